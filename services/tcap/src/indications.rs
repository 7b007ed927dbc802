//! From what TCAP and SCCP tell to the API's messages.

use bytes::Bytes;
use ss7lab_proto::tcap::v1::code::Value;
use ss7lab_proto::tcap::v1::component::Primitive as Kind;
use ss7lab_proto::tcap::v1::coordination::Step;
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::{self as api, point_state, provider_abort, reject, user_abort};
use ss7lab_sccp::{Address, Event, PointState, Quality, ReturnCause};
use ss7lab_tcap::{
    AbortReason, Code, Component, Details, Indication, Opening, Problem, ProblemType, Refusal,
};

pub(crate) enum Told {
    Primitive(Primitive),
    /// It belongs to the primitive before it.
    Component(Kind),
}

pub(crate) fn told(indication: Indication<'_>) -> Told {
    Told::Primitive(match indication {
        Indication::Component(received) => return Told::Component(component(received)),
        Indication::LocalReject(id, problem) => {
            return Told::Component(Kind::TcLReject(reject(id, problem)));
        }
        Indication::Unidirectional(opening) => Primitive::TcUni(begin(opening)),
        Indication::Begin(opening) => Primitive::TcBegin(begin(opening)),
        Indication::Continue(originating, details) => {
            let (application_context, user_information) = portion(details);
            let originating = originating.map(address);
            Primitive::TcContinue(api::Continue {
                originating,
                application_context,
                user_information,
                ..Default::default()
            })
        }
        Indication::End(originating, details) => {
            let (application_context, user_information) = portion(details);
            let originating = originating.map(address);
            Primitive::TcEnd(api::End {
                originating,
                application_context,
                user_information,
                ..Default::default()
            })
        }
        Indication::UserAbort(refusal, details) => {
            Primitive::TcUAbort(user_abort(refusal, details))
        }
        Indication::ProviderAbort(reason) => Primitive::TcPAbort(provider_abort(reason)),
        Indication::Notice(called, cause) => Primitive::TcNotice(api::Notice {
            destination: Some(address(called)),
            failure: Some(failure(cause)),
        }),
        Indication::LocalCancel(id) => Primitive::TcLCancel(api::Cancel { invoke_id: id.into() }),
    })
}

/// With the one subsystem that it is for, unless it is for all.
pub(crate) fn event(event: Event) -> (Option<u8>, Primitive) {
    let coordination =
        |ssn, step: Step| (Some(ssn), Primitive::NCoord(api::Coordination { step: step.into() }));
    match event {
        Event::Point { pc, state } => {
            let state = match state {
                PointState::Accessible => point_state::State::Accessible,
                PointState::Inaccessible => point_state::State::Inaccessible,
                PointState::SccpUnavailable => point_state::State::SccpUnavailable,
                PointState::Congested => point_state::State::Congested,
            };
            (None, Primitive::NPcstate(api::PointState { pc: pc.value(), state: state.into() }))
        }
        Event::Subsystem { pc, ssn, in_service } => (
            None,
            Primitive::NState(api::SubsystemState { pc: pc.value(), ssn: ssn.into(), in_service }),
        ),
        Event::WithdrawalRequested { ssn } => coordination(ssn, Step::Request),
        Event::WithdrawalAnswered { ssn, granted: true } => coordination(ssn, Step::Grant),
        Event::WithdrawalAnswered { ssn, granted: false } => coordination(ssn, Step::Denial),
    }
}

pub(crate) fn address(address: &Address) -> api::Address {
    api::Address {
        route_on_ssn: address.route_on_ssn,
        pc: address.pc.map(|pc| pc.value()),
        ssn: address.ssn.map(u32::from),
        national: Some(address.national),
        title: address.title.map(|title| api::GlobalTitle {
            digits: title.digits.to_string(),
            translation_type: title.kind.translation_type.map(u32::from),
            numbering_plan: title.kind.numbering_plan.map(u32::from),
            nature: title.kind.nature.map(u32::from),
            encoding_scheme: title.other_encoding.map(u32::from),
        }),
    }
}

pub(crate) fn failure(cause: ReturnCause) -> api::Failure {
    api::Failure { cause: cause.0.into(), reason: cause.to_string() }
}

fn begin(Opening { opc, envelope, details }: Opening<'_>) -> api::Begin {
    let Quality { in_sequence, return_on_error, sls, .. } = envelope.quality;
    let (application_context, user_information) = portion(details);
    api::Begin {
        destination: Some(address(&envelope.called)),
        originating: Some(address(&envelope.calling)),
        quality: Some(api::Quality {
            in_sequence,
            return_on_error,
            sls: Some(sls.into()),
            hop_counter: None,
        }),
        application_context,
        user_information,
        components: Vec::new(),
        opc: opc.value(),
    }
}

fn portion(Details { context, information }: Details<'_>) -> (String, Bytes) {
    (context.map(|oid| oid.to_string()).unwrap_or_default(), Bytes::copy_from_slice(information))
}

fn user_abort(refusal: Option<Refusal>, details: Details<'_>) -> api::UserAbort {
    let (application_context, user_information) = portion(details);
    let refusal = match refusal {
        None => user_abort::Refusal::Unspecified,
        Some(Refusal::NoReasonGiven) => user_abort::Refusal::NoReasonGiven,
        Some(Refusal::ContextNotSupported) => user_abort::Refusal::ContextNotSupported,
    };
    api::UserAbort { refusal: refusal.into(), application_context, user_information }
}

fn provider_abort(reason: AbortReason) -> api::ProviderAbort {
    use provider_abort::Kind::*;
    let (kind, cause, by_peer, reason) = match reason {
        AbortReason::Transaction { cause, by_peer } => {
            (Transaction, Some(cause.0.into()), by_peer, cause.to_string())
        }
        AbortReason::AbnormalDialogue { by_peer } => {
            (AbnormalDialogue, None, by_peer, "abnormal dialogue".into())
        }
        AbortReason::NoCommonDialoguePortion => {
            (NoCommonDialoguePortion, None, true, "no common dialogue portion".into())
        }
        AbortReason::Timeout => (Timeout, None, false, "the dialogue timed out".into()),
    };
    api::ProviderAbort { kind: kind.into(), cause, by_peer, reason }
}

fn component(component: Component<'_>) -> Kind {
    match component {
        Component::Invoke { id, linked, operation, parameter } => Kind::TcInvoke(api::Invoke {
            invoke_id: id.into(),
            linked_id: linked.map(i32::from),
            operation: Some(code(operation)),
            parameter: Bytes::copy_from_slice(parameter),
            ..Default::default()
        }),
        Component::Result { id, last, operation, parameter } => {
            let kind = if last { Kind::TcResultL } else { Kind::TcResultNl };
            let parameter = Bytes::copy_from_slice(parameter);
            kind(api::ReturnResult {
                invoke_id: id.into(),
                operation: operation.map(code),
                parameter,
            })
        }
        Component::Error { id, code: error, parameter } => Kind::TcUError(api::ReturnError {
            invoke_id: id.into(),
            error: Some(code(error)),
            parameter: Bytes::copy_from_slice(parameter),
        }),
        Component::Reject { id, problem } if problem.is_the_users() => {
            Kind::TcUReject(reject(id, problem))
        }
        Component::Reject { id, problem } => Kind::TcRReject(reject(id, problem)),
    }
}

fn code(code: Code<'_>) -> api::Code {
    let value = match code {
        Code::Local(value) => Value::LocalValue(value),
        Code::Global(oid) => Value::GlobalValue(oid.to_string()),
    };
    api::Code { value: Some(value) }
}

fn reject(id: Option<i8>, problem: Problem) -> api::Reject {
    let kind = match problem.0 {
        ProblemType::General => reject::ProblemType::General,
        ProblemType::Invoke => reject::ProblemType::Invoke,
        ProblemType::Result => reject::ProblemType::Result,
        ProblemType::Error => reject::ProblemType::Error,
    };
    api::Reject {
        invoke_id: id.map(i32::from),
        problem_type: kind.into(),
        problem_code: problem.1.into(),
        reason: problem.to_string(),
    }
}
