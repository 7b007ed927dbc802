//! Between OMAP and the primitives of the tcap service.

use ss7lab_omap_protocol::{Answer, Invoke, Reply, Request};
use ss7lab_proto::tcap::v1::code::Value;
use ss7lab_proto::tcap::v1::component::Primitive as Kind;
use ss7lab_proto::tcap::v1::reject::ProblemType;
use ss7lab_proto::tcap::v1::{self as api, Component, request};

fn code(value: i64) -> api::Code {
    api::Code { value: Some(Value::LocalValue(value)) }
}

fn local(code: Option<&api::Code>) -> Option<i64> {
    match code?.value.as_ref()? {
        Value::LocalValue(value) => Some(*value),
        Value::GlobalValue(_) => None,
    }
}

fn only(kind: Option<Kind>) -> Vec<Component> {
    Vec::from_iter(kind.map(|kind| Component { primitive: Some(kind) }))
}

pub(super) fn request(request: Request, ssn: u8) -> request::Primitive {
    let end = |prearranged, components| {
        request::Primitive::TcEnd(api::End { prearranged, components, ..Default::default() })
    };
    match request {
        Request::Begin { to, operation, parameter, timeout } => {
            let (pc, ssn) = (Some(to.value()), Some(ssn.into()));
            let invoke = api::Invoke {
                invoke_id: 1,
                linked_id: None,
                operation: Some(code(operation)),
                parameter: parameter.into(),
                operation_class: if timeout.is_some() { 1 } else { 4 },
                timeout: timeout.and_then(|timeout| timeout.try_into().ok()),
            };
            let return_on_error = timeout.is_some();
            request::Primitive::TcBegin(api::Begin {
                destination: Some(api::Address { pc, ssn, ..Default::default() }),
                quality: Some(api::Quality { return_on_error, ..Default::default() }),
                components: only(Some(Kind::TcInvoke(invoke))),
                ..Default::default()
            })
        }
        Request::End(reply) => end(false, only(reply.map(component))),
        Request::PrearrangedEnd => end(true, Vec::new()),
    }
}

fn component((id, reply): (i8, Reply)) -> Kind {
    let invoke_id = id.into();
    match reply {
        Reply::Result { operation, parameter } => Kind::TcResultL(api::ReturnResult {
            invoke_id,
            operation: operation.map(code),
            parameter: parameter.into(),
        }),
        Reply::Error { code: error, parameter } => Kind::TcUError(api::ReturnError {
            invoke_id,
            error: Some(code(error)),
            parameter: parameter.into(),
        }),
        Reply::Reject { invoke_problem } => Kind::TcUReject(api::Reject {
            invoke_id: Some(invoke_id),
            problem_type: ProblemType::Invoke.into(),
            problem_code: invoke_problem.into(),
            reason: String::new(),
        }),
    }
}

pub(super) fn invoke(components: &[Component]) -> Option<Invoke<'_>> {
    components.iter().find_map(|component| match component.primitive.as_ref()? {
        Kind::TcInvoke(invoke) => Some(Invoke {
            id: invoke.invoke_id.try_into().ok()?,
            operation: local(invoke.operation.as_ref()),
            parameter: &invoke.parameter,
        }),
        _ => None,
    })
}

/// What ends our operation, if anything does.
pub(super) fn answer(components: &[Component]) -> Option<Answer<'_>> {
    components.iter().find_map(|component| match component.primitive.as_ref()? {
        Kind::TcResultL(result) => Some(Answer::Result(&result.parameter)),
        Kind::TcUError(error) => {
            Some(local(error.error.as_ref()).map_or(Answer::Invalid, |code| Answer::Error {
                code,
                parameter: &error.parameter,
            }))
        }
        Kind::TcUReject(_) | Kind::TcRReject(_) => Some(Answer::Invalid),
        Kind::TcInvoke(_) | Kind::TcResultNl(_) | Kind::TcLReject(_) => None,
    })
}
