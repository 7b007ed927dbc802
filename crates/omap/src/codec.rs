//! The parameters of Figure 6, encoded as in Annex A. The SRVT and the CVT, which the text leaves
//! without an encoding, use the same operations on a resource class of our own.

mod answers;
pub(crate) mod fields;

use ss7lab_tcap::ber::{self, Element, INTEGER, OBJECT_IDENTIFIER, SEQUENCE, Tag};
use ss7lab_types::Variant;

use self::fields::{Fields, OCTET_STRING, Writer};
use crate::{Fault, Form, Operation, Probe, Reply, Report, TitleTest};

pub(crate) const EVENT_REPORT: i64 = 0;
pub(crate) const CONFIRMED_ACTION: i64 = 7;

/// 0.0.17.795.0
const MTP_ROUTING_TABLES: &[u8] = b"\x00\x11\x86\x1b\x00";
/// 2.25.132577279880403401832990459357840060521, which as a UUID needs no registration.
const OUR_TESTS: &[u8] =
    b"\x69\x81\xc7\xbd\xba\xa4\x89\xa8\xb2\x9c\x9d\xb4\xbd\xad\xfc\xb3\xe9\x92\xe0\x69";

const ACTION_TYPE: Tag = 0x81;
const EVENT_TYPE: Tag = 0x80;
const ARGUMENT: Tag = 0xa2;
const TEST_ROUTE: i64 = 1;
const ROUTE_TRACE: i64 = 2;
const TEST_CIRCUIT: i64 = 3;

/// Why an invoke cannot be carried out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Unacceptable {
    #[error("the operation is not one of OMAP's")]
    Operation,
    #[error(transparent)]
    Parameter(#[from] ber::Error),
    /// With the element at fault.
    #[error("the resource class is unknown")]
    Class(Vec<u8>),
    #[error("action or event {0} is unknown")]
    Action(i64),
    #[error("the threshold is out of range")]
    Threshold(Vec<u8>),
}

impl Unacceptable {
    /// Q.772 3.8.2, and the errors of Figure 6.
    pub(crate) fn reply(self) -> Reply {
        let error = |code, parameter| Reply::Error { code, parameter };
        match self {
            Self::Operation => Reply::Reject { invoke_problem: 1 },
            Self::Parameter(_) => Reply::Reject { invoke_problem: 2 },
            Self::Class(class) => error(0, class),
            Self::Threshold(attribute) => error(5, attribute),
            Self::Action(action) => {
                let mut parameter = Vec::new();
                ber::write_integer(&mut parameter, INTEGER, action);
                error(6, parameter)
            }
        }
    }
}

impl Operation {
    /// Elements that are not defined are ignored (2.3.1).
    pub fn decode(variant: Variant, code: i64, parameter: &[u8]) -> Result<Self, Unacceptable> {
        let kind = match code {
            CONFIRMED_ACTION => ACTION_TYPE,
            EVENT_REPORT => EVENT_TYPE,
            _ => return Err(Unacceptable::Operation),
        };
        let outer = Fields::new(variant, parameter)?.inner(SEQUENCE, "parameter")?;
        let class = outer.required(OBJECT_IDENTIFIER, "resource class")?;
        let instance = outer.required(OCTET_STRING, "resource instance")?;
        let action = outer.integer(kind, "action or event type")?;
        let argument = || outer.inner(ARGUMENT, "argument");
        let test = || argument()?.inner(SEQUENCE, "argument");
        Ok(match (class.contents, code, action) {
            (MTP_ROUTING_TABLES, CONFIRMED_ACTION, TEST_ROUTE) => {
                Self::Mrvt { destination: outer.coded(instance)?, probe: read_probe(test()?)? }
            }
            (MTP_ROUTING_TABLES, EVENT_REPORT, ROUTE_TRACE) => Self::Mrvr {
                destination: outer.coded(instance)?.pc,
                report: read_report(argument()?, Fault::OF_MRVT)?,
            },
            (OUR_TESTS, CONFIRMED_ACTION, TEST_ROUTE) => {
                Self::Srvt(read_title_test(instance, test()?)?.into())
            }
            (OUR_TESTS, EVENT_REPORT, ROUTE_TRACE) => Self::Srvr {
                tested: outer.address(instance)?,
                report: read_report(argument()?, Fault::OF_SRVT)?,
            },
            (OUR_TESTS, CONFIRMED_ACTION, TEST_CIRCUIT) => {
                let cic = instance.contents.try_into().map_err(|_| ber::Error::Mistyped("CIC"))?;
                Self::Cvt { cic: u16::from_le_bytes(cic) }
            }
            (MTP_ROUTING_TABLES | OUR_TESTS, ..) => return Err(Unacceptable::Action(action)),
            _ => return Err(Unacceptable::Class(class.octets.into())),
        })
    }

    /// Its local operation code.
    pub fn code(&self) -> i64 {
        match self {
            Self::Mrvt { .. } | Self::Srvt(_) | Self::Cvt { .. } => CONFIRMED_ACTION,
            Self::Mrvr { .. } | Self::Srvr { .. } => EVENT_REPORT,
        }
    }

    pub fn encode(&self, variant: Variant) -> Vec<u8> {
        let is_ours = !matches!(self, Self::Mrvt { .. } | Self::Mrvr { .. });
        Writer::sequence(variant, |out| {
            out.octets(OBJECT_IDENTIFIER, if is_ours { OUR_TESTS } else { MTP_ROUTING_TABLES });
            match self {
                Self::Mrvt { destination, probe } => {
                    out.coded(OCTET_STRING, *destination);
                    write_test(out, |out| write_probe(out, probe));
                }
                Self::Mrvr { destination, report } => {
                    out.coded(OCTET_STRING, *destination);
                    write_report(out, report);
                }
                Self::Srvt(test) => {
                    out.address(OCTET_STRING, &test.tested);
                    write_test(out, |out| write_title_test(out, test));
                }
                Self::Srvr { tested, report } => {
                    out.address(OCTET_STRING, tested);
                    write_report(out, report);
                }
                Self::Cvt { cic } => {
                    out.octets(OCTET_STRING, &cic.to_le_bytes());
                    out.integer(ACTION_TYPE, TEST_CIRCUIT);
                }
            }
        })
    }
}

fn write_test(out: &mut Writer, write: impl FnOnce(&mut Writer)) {
    out.integer(ACTION_TYPE, TEST_ROUTE);
    out.nested(ARGUMENT, |out| out.nested(SEQUENCE, write));
}

const INITIATOR: Tag = 0x80;
const TRACE: Tag = 0x81;
const THRESHOLD: Tag = 0x82;
const CROSSED: Tag = 0xa3;

fn read_probe(fields: Fields<'_>) -> Result<Probe, Unacceptable> {
    let threshold = fields.required(THRESHOLD, "threshold")?;
    let out_of_range = |_| Unacceptable::Threshold(threshold.octets.into());
    Ok(Probe {
        initiator: fields.coded(fields.required(INITIATOR, "initiating point")?)?,
        trace: fields.boolean(TRACE, "trace request")?,
        crossed: fields.list(fields.required(CROSSED, "list of points crossed")?)?,
        threshold: threshold.integer::<i64>("threshold")?.try_into().map_err(out_of_range)?,
    })
}

fn write_probe(out: &mut Writer, probe: &Probe) {
    out.coded(INITIATOR, probe.initiator);
    out.integer(TRACE, probe.trace);
    out.integer(THRESHOLD, probe.threshold);
    out.list(CROSSED, &probe.crossed);
}

const CALLED: Tag = 0x84;
const NEAR_END: Tag = 0x85;
const POINTS: Tag = 0xa6;
const TRANSLATED: Tag = 0x87;

fn read_title_test(tested: Element<'_>, fields: Fields<'_>) -> Result<TitleTest, Unacceptable> {
    let address = |tag| fields.optional(tag).map(|element| fields.address(element)).transpose();
    let points = fields.optional(POINTS).map(|list| fields.points(list)).transpose()?;
    Ok(TitleTest {
        tested: fields.address(tested)?,
        probe: read_probe(fields)?,
        called: fields.address(fields.required(CALLED, "called address")?)?,
        near_end: address(NEAR_END)?,
        form: match (points, address(TRANSLATED)?) {
            (None, _) => Form::Request,
            (Some(points), None) => Form::Verify { points },
            (Some(points), Some(translated)) => Form::Compare { points, translated },
        },
    })
}

fn write_title_test(out: &mut Writer, test: &TitleTest) {
    write_probe(out, &test.probe);
    out.address(CALLED, &test.called);
    if let Some(near_end) = &test.near_end {
        out.address(NEAR_END, near_end);
    }
    if let Form::Verify { points } | Form::Compare { points, .. } = &test.form {
        out.list(POINTS, points);
    }
    if let Form::Compare { translated, .. } = &test.form {
        out.address(TRANSLATED, translated);
    }
}

/// What goes with each result (8.1.2).
enum Information {
    Nothing,
    Point,
    List,
}

fn choice(fault: Option<Fault>) -> (Tag, Information) {
    let number = fault.map_or(0, |fault| fault as Tag + 1);
    match fault {
        Some(Fault::UnknownDestination | Fault::LocalConditions) => {
            (0x80 | number, Information::Nothing)
        }
        Some(Fault::Inaccessible | Fault::UnknownInitiator) => (0x80 | number, Information::Point),
        _ => (0xa0 | number, Information::List),
    }
}

fn read_report(fields: Fields<'_>, faults: &[Fault]) -> Result<Report, ber::Error> {
    // Success comes last, so that a report which also names a fault is not taken for one.
    let mut results = faults.iter().copied().map(Some).chain([None]);
    let found = results.find_map(|fault| Some((fault, fields.optional(choice(fault).0)?)));
    let (fault, element) = found.ok_or(ber::Error::Mistyped("result"))?;
    let points = match choice(fault).1 {
        Information::Nothing => Vec::new(),
        Information::Point => vec![fields.coded(element)?.pc],
        Information::List => fields.points(element)?,
    };
    Ok(Report { fault, points })
}

fn write_report(out: &mut Writer, report: &Report) {
    out.integer(EVENT_TYPE, ROUTE_TRACE);
    out.nested(ARGUMENT, |out| match (choice(report.fault), report.points.first()) {
        ((tag, Information::List), _) => out.list(tag, &report.points),
        ((tag, Information::Point), Some(&pc)) => out.coded(tag, pc),
        ((tag, _), _) => out.octets(tag, &[]),
    });
}
