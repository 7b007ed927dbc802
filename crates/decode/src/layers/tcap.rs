//! TCAP: ITU's in full (Q.773), and ANSI's as far as the transaction IDs.

use ss7lab_tcap::{
    Code, Component, Components, DialoguePortion, Message, MessageType, TransactionId, ansi,
};

use crate::report::{Coded, Hex, Report, Text, Value};

pub(super) fn begins(data: &[u8]) -> bool {
    let is_itu = data.first().is_some_and(|&tag| MessageType::from_tag(tag).is_some());
    is_itu || ansi::Package::decode(data).is_some()
}

pub(crate) fn show(report: &mut Report, data: &[u8]) {
    report.layer("tcap");
    match ansi::Package::decode(data) {
        None => show_itu(report, data),
        Some(Ok(package)) => {
            show_transaction(report, Some(package.name), [package.otid, package.dtid]);
            report.field("ansi", true);
            report.field("data", Hex(data));
        }
        Some(Err(cause)) => {
            report.field("ansi", true);
            report.field("data", Hex(data));
            report.fault(cause);
        }
    }
}

fn show_itu(report: &mut Report, data: &[u8]) {
    let decoded = Message::decode(data);
    let (kind, ids) = match decoded {
        Ok(message) => (Some(message.kind), [message.otid, message.dtid]),
        Err(bad) => (bad.kind, [bad.otid, bad.dtid]),
    };
    let ids = ids.each_ref().map(|id| id.as_ref().map(TransactionId::octets));
    show_transaction(report, kind.map(MessageType::name), ids);
    let message = match decoded {
        Ok(message) => message,
        Err(bad) => {
            report.field("data", Hex(data));
            return report.fault(bad);
        }
    };
    report.key("cause", message.cause.map(|cause| Coded(cause.0, cause)));
    match message.dialogue.map(DialoguePortion::decode) {
        Some(Ok(portion)) => report.group("dialogue", |report| show_dialogue(report, portion)),
        Some(Err(cause)) => report.fault(format_args!("in the dialogue portion, {cause}")),
        None => {}
    }
    let components = Components::new(message.components);
    report.groups("components", components, |report, component| match component {
        Ok(component) => show_component(report, component),
        Err(bad) => {
            report.kind("malformed");
            report.key("id", bad.id);
            report.fault(bad);
        }
    });
}

fn show_transaction(report: &mut Report, kind: Option<&str>, [otid, dtid]: [Option<&[u8]>; 2]) {
    report.sieve.note_transaction([otid, dtid]);
    report.kind(kind);
    report.key("otid", otid.map(Hex));
    report.key("dtid", dtid.map(Hex));
}

fn show_dialogue(report: &mut Report, portion: DialoguePortion<'_>) {
    let source = |by_provider| if by_provider { "provider" } else { "user" };
    let information = match portion {
        DialoguePortion::Request { structured, version_1, context, information } => {
            report.kind(if structured { "request" } else { "unidirectional" });
            report.key("context", Text(context));
            report.field("version_1", version_1);
            information
        }
        DialoguePortion::Response { context, accepted, diagnostic, information } => {
            report.kind("response");
            report.key("context", Text(context));
            report.put("accepted", !accepted, accepted);
            report.put("source", !accepted, source(diagnostic.by_provider));
            report.put("diagnostic", !accepted, diagnostic.code);
            information
        }
        DialoguePortion::Abort { by_provider, information } => {
            report.kind("abort");
            report.key("source", source(by_provider));
            information
        }
        DialoguePortion::Other(information) => {
            report.kind("other");
            information
        }
    };
    report.field("information", Hex(information));
}

fn show_component(report: &mut Report, component: Component<'_>) {
    let (kind, id, parameter) = match component {
        Component::Invoke { id, parameter, .. } => ("invoke", Some(id), parameter),
        Component::Result { id, last: true, parameter, .. } => ("result_last", Some(id), parameter),
        Component::Result { id, parameter, .. } => ("result_not_last", Some(id), parameter),
        Component::Error { id, parameter, .. } => ("error", Some(id), parameter),
        Component::Reject { id, .. } => ("reject", id, &[][..]),
    };
    report.kind(kind);
    report.key("id", id);
    match component {
        Component::Invoke { linked, operation, .. } => {
            report.key("linked_id", linked);
            report.key("operation", operation);
        }
        Component::Result { operation, .. } => report.key("operation", operation),
        Component::Error { code, .. } => report.key("code", code),
        Component::Reject { problem, .. } => {
            report.field("problem_type", problem.0 as u8 & 3);
            report.key("problem", Coded(problem.1, problem));
        }
    }
    report.field("parameter", Hex(parameter));
}

impl Value for Code<'_> {
    fn write(self, report: &mut Report) {
        match self {
            Self::Local(number) => number.write(report),
            Self::Global(oid) => Text(oid).write(report),
        }
    }
}
