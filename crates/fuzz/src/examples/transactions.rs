use ss7lab_omap_protocol::{Failure, Fault, Form, Operation, Probe, Report, TitleTest};
use ss7lab_tcap::{
    AbortCause, Code, Component, Diagnostic, DialoguePortion, Message, MessageType, Oid, Problem,
};
use ss7lab_types::Variant;

use super::user_parts::titled;
use super::{pc, written};

pub(crate) fn context() -> Oid<'static> {
    Oid::new(&[4, 0, 0, 1, 0, 21, 3]).expect("it is sound")
}

/// Both ends' first transaction is 0.
fn message(
    kind: MessageType,
    portion: Option<DialoguePortion<'_>>,
    components: &[Component<'_>],
) -> Vec<u8> {
    use MessageType::*;
    let dialogue = portion.map(|portion| written(|out| portion.encode(out)));
    let message = Message {
        kind,
        otid: matches!(kind, Begin | Continue).then_some(0.into()),
        dtid: matches!(kind, Continue | End | Abort).then_some(0.into()),
        cause: (kind == Abort && portion.is_none()).then_some(AbortCause::INCORRECT),
        dialogue: dialogue.as_deref(),
        components: &written(|out| components.iter().for_each(|each| each.encode(out))),
    };
    written(|out| message.encode(out))
}

pub(crate) fn tcap() -> Vec<Vec<u8>> {
    use DialoguePortion::{Request, Response};
    use MessageType::*;
    let (context, information, parameter) = (context(), &[0x28, 0][..], &[0x30, 2, 5, 0][..]);
    let request = |structured| Some(Request { structured, version_1: true, context, information });
    let response =
        |accepted| Some(Response { context, accepted, diagnostic: Diagnostic::NULL, information });
    let invoke =
        |linked| Component::Invoke { id: 1, linked, operation: Code::Local(46), parameter };
    let operation = Some(Code::Global(context));
    let result = |last| Component::Result { id: 1, last, operation, parameter };
    let error = Component::Error { id: 1, code: Code::Local(-300), parameter };
    let reject = Component::Reject { id: None, problem: Problem::MISTYPED_COMPONENT };
    vec![
        message(Begin, request(true), &[invoke(None)]),
        message(Begin, None, &[]),
        message(Unidirectional, request(false), &[invoke(None)]),
        message(Continue, response(true), &[invoke(Some(1)), result(false)]),
        message(Continue, None, &[result(true), reject]),
        message(End, None, &[error]),
        message(Abort, None, &[]),
        message(Abort, response(false), &[]),
        message(Abort, Some(DialoguePortion::Abort { by_provider: true, information }), &[]),
        // We only read these: indefinite lengths, and ANSI's query.
        vec![0x62, 0x80, 0x48, 1, 7, 0x6c, 0x80, 0xa1, 0x80, 2, 1, 1, 2, 1, 1, 0, 0, 0, 0, 0, 0],
        vec![0xe2, 8, 0xc7, 4, 1, 2, 3, 4, 0xe8, 0],
    ]
}

fn operations() -> Vec<Operation> {
    let crossed = vec![pc(7).into()];
    let probe = Probe { initiator: pc(2).into(), trace: true, threshold: 4, crossed };
    let (tested, points) = (titled("123"), vec![pc(1), pc(3)]);
    let forms = [
        Form::Request,
        Form::Verify { points: points.clone() },
        Form::Compare { points: points.clone(), translated: tested },
    ];
    let mut all = vec![Operation::Cvt { cic: 1 }];
    for destination in [1, 3].map(|point| pc(point).into()) {
        all.push(Operation::Mrvt { destination, probe: probe.clone() });
    }
    for form in forms {
        let (probe, near_end) = (probe.clone(), Some(titled("2")));
        all.push(Operation::Srvt(
            TitleTest { tested, probe, called: tested, near_end, form }.into(),
        ));
    }
    for fault in
        [None, Some(Fault::Loop), Some(Fault::UnknownDestination), Some(Fault::Inaccessible)]
    {
        let report = Report { fault, points: points.clone() };
        all.push(Operation::Mrvr { destination: pc(3), report: report.clone() });
        all.push(Operation::Srvr { tested, report });
    }
    all
}

fn failure() -> Vec<u8> {
    Failure { partial: true, faults: Fault::UnknownInitiator.into(), reported: false }.encode()
}

pub(crate) fn omap_parameters() -> Vec<Vec<u8>> {
    let in_variant = |variant| operations().into_iter().map(move |each| each.encode(variant));
    [Variant::Itu, Variant::Ansi].into_iter().flat_map(in_variant).chain([failure()]).collect()
}

/// In TCAP messages.
pub(crate) fn omap() -> Vec<Vec<u8>> {
    let begin = |each: &Operation| {
        let (operation, parameter) = (Code::Local(each.code()), &each.encode(Variant::Itu));
        let invoke = Component::Invoke { id: 1, linked: None, operation, parameter };
        message(MessageType::Begin, None, &[invoke])
    };
    let failure = failure();
    let answers = [
        Component::Result { id: 1, last: true, operation: None, parameter: &[] },
        Component::Error { id: 1, code: Code::Local(Failure::CODE), parameter: &failure },
    ];
    let ends = answers.map(|answer| message(MessageType::End, None, &[answer]));
    operations().iter().map(begin).chain(ends).collect()
}
