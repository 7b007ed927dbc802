//! OMAP's verification tests (Q.795 8), as the first component of a TCAP message.

use ss7lab_omap_protocol::{self as omap, Failure, Fault, Form, Operation, Probe, Unacceptable};
use ss7lab_sccp::Address;
use ss7lab_tcap::{Code, Component, Components, Message};
use ss7lab_types::Variant;

use crate::report::{List, Report, Text};

/// On other subsystems an invoke is known by its resource class, and an answer is not known.
pub(super) fn show(report: &mut Report, variant: Variant, ssn: Option<u8>, data: &[u8]) {
    let is_omap = ssn == Some(omap::SSN);
    let first = Message::decode(data).ok().and_then(|it| Components::new(it.components).next());
    match first {
        Some(Ok(Component::Invoke { operation: Code::Local(code), parameter, .. })) => {
            match Operation::decode(variant, code, parameter) {
                Ok(operation) => show_operation(report, &operation),
                Err(cause @ Unacceptable::Parameter(_)) if is_omap => {
                    report.layer("omap");
                    report.fault(cause);
                }
                Err(_) => {}
            }
        }
        Some(Ok(Component::Result { last: true, parameter: [], .. })) if is_omap => {
            report.layer("omap");
            report.kind("acknowledgement");
            report.key("result", "success");
        }
        Some(Ok(Component::Error { code: Code::Local(Failure::CODE), parameter, .. }))
            if is_omap =>
        {
            report.layer("omap");
            report.kind("acknowledgement");
            match Failure::decode(parameter) {
                Ok(Failure { partial, faults, reported }) => {
                    report.key("result", if partial { "partial_success" } else { "failure" });
                    report.key("faults", List(faults.named().map(Fault::name)));
                    report.key("reported", reported);
                }
                Err(cause) => report.fault(cause),
            }
        }
        _ => {}
    }
}

fn show_operation(report: &mut Report, operation: &Operation) {
    let digits = |address: &Address| address.title.map(|title| Text(title.digits));
    report.layer("omap");
    match operation {
        Operation::Mrvt { destination, probe } => {
            report.kind("mrvt");
            report.key("destination", destination.pc);
            show_probe(report, probe);
        }
        Operation::Mrvr { destination, report: result } => {
            report.kind("mrvr");
            report.key("destination", *destination);
            show_result(report, result);
        }
        Operation::Srvt(test) => {
            report.kind("srvt");
            report.key("title", digits(&test.tested));
            let form = match test.form {
                Form::Request => "request",
                Form::Verify { .. } => "verify",
                Form::Compare { .. } => "compare",
            };
            report.key("form", form);
            show_probe(report, &test.probe);
        }
        Operation::Srvr { tested, report: result } => {
            report.kind("srvr");
            report.key("title", digits(tested));
            show_result(report, result);
        }
        Operation::Cvt { cic } => {
            report.kind("cvt");
            report.key("cic", *cic);
        }
    }
}

fn show_probe(report: &mut Report, probe: &Probe) {
    report.key("initiator", probe.initiator.pc);
    report.key("trace", probe.trace);
    report.key("threshold", probe.threshold);
    report.key("crossed", List(probe.crossed.iter().map(|coded| coded.pc)));
}

fn show_result(report: &mut Report, result: &omap::Report) {
    report.key("result", result.fault.map_or("success", Fault::name));
    report.key("points", List(result.points.iter().copied()));
}
