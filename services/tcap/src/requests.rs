//! From the API's messages to TCAP's requests. An error is the reason that the caller is given.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::time::Duration;

use ss7lab_lab::Tcap;
use ss7lab_proto::tcap::v1::code::Value;
use ss7lab_proto::tcap::v1::component::Primitive as Kind;
use ss7lab_proto::tcap::v1::{self as api, reject, user_abort};
use ss7lab_runtime::within;
use ss7lab_sccp::{Address, GlobalTitle, Quality, TitleKind, Unitdata};
use ss7lab_tcap::{
    Class, Code, Component, Details, DialogueId, Oid, Primitive, Problem, ProblemType, Refusal,
    Request, RequestError, Submitted,
};
use ss7lab_types::{PointCode, Variant};

const INVOKE_TIMEOUT: Duration = Duration::from_secs(30);

/// What the dialogue primitives have in common.
#[derive(Default)]
pub(crate) struct Parts<'a> {
    primitive: Primitive,
    originating: Option<&'a api::Address>,
    quality: Option<api::Quality>,
    context: &'a str,
    information: &'a [u8],
    components: &'a [api::Component],
}

macro_rules! parts {
    ($primitive:expr, $message:ident) => {
        Parts {
            primitive: $primitive,
            originating: $message.originating.as_ref(),
            quality: $message.quality,
            context: &$message.application_context,
            information: &$message.user_information,
            components: &$message.components,
        }
    };
}

impl<'a> Parts<'a> {
    pub(crate) fn of(
        primitive: Option<&'a api::request::Primitive>,
        variant: Variant,
    ) -> Result<Self, String> {
        use api::request::Primitive::*;
        let called = |begin: &api::Begin| {
            address(begin.destination.as_ref().ok_or("the destination is missing")?, variant)
        };
        Ok(match primitive {
            Some(TcUni(uni)) => parts!(Primitive::Unidirectional(called(uni)?), uni),
            Some(TcBegin(begin)) => parts!(Primitive::Begin(called(begin)?), begin),
            Some(TcContinue(next)) => parts!(Primitive::Continue, next),
            Some(TcEnd(end)) if end.prearranged => parts!(Primitive::PrearrangedEnd, end),
            Some(TcEnd(end)) => parts!(Primitive::End, end),
            Some(TcUAbort(abort)) => Self {
                primitive: Primitive::Abort(match abort.refusal() {
                    user_abort::Refusal::Unspecified => None,
                    user_abort::Refusal::NoReasonGiven => Some(Refusal::NoReasonGiven),
                    user_abort::Refusal::ContextNotSupported => Some(Refusal::ContextNotSupported),
                }),
                context: &abort.application_context,
                information: &abort.user_information,
                ..Self::default()
            },
            Some(TcUCancel(cancel)) => Self {
                primitive: Primitive::Cancel(invoke_id(cancel.invoke_id)?),
                ..Self::default()
            },
            Some(NState(_) | NCoord(_)) | None => return Err("a request needs a primitive".into()),
        })
    }

    /// Lends the request to `carry_out`, since it refers to identifiers that are encoded here.
    pub(crate) fn lend(
        self,
        dialogue: DialogueId,
        variant: Variant,
        carry_out: impl FnOnce(&Request<'_>) -> Result<(), RequestError>,
    ) -> Result<(), String> {
        let Self { primitive, originating, quality, context, information, components } = self;
        let (mut context_octets, mut code_octets) =
            (Vec::new(), vec![Vec::new(); components.len()]);
        let context = (!context.is_empty()).then(|| Oid::parse(context, &mut context_octets));
        let default_class = if matches!(primitive, Primitive::Unidirectional(_)) { 4 } else { 1 };
        let components = components.iter().zip(&mut code_octets);
        let components =
            components.map(|(component, buffer)| submitted(component, default_class, buffer));
        let request = Request {
            dialogue,
            primitive,
            calling: originating.map(|calling| address(calling, variant)).transpose()?,
            quality: quality.map(self::quality).transpose()?,
            sls: optional(quality.and_then(|quality| quality.sls), 0..=u8::MAX, "sls")?,
            details: Details { context: context.transpose().map_err(text)?, information },
            components: &components.collect::<Result<Vec<_>, _>>()?,
        };
        carry_out(&request).map_err(text)
    }
}

pub(crate) fn address(address: &api::Address, variant: Variant) -> Result<Address, String> {
    let pc = address.pc.map(|pc| variant.point_code_format().check(pc.into()));
    let pc: Option<PointCode> = pc.transpose().map_err(text)?;
    Ok(Address {
        route_on_ssn: address.route_on_ssn || address.title.is_none(),
        national: address.national.unwrap_or(variant == Variant::Ansi),
        pc,
        ssn: optional(address.ssn, 0..=u8::MAX, "ssn")?,
        title: address.title.as_ref().map(title).transpose()?,
    })
}

fn title(title: &api::GlobalTitle) -> Result<GlobalTitle, String> {
    Ok(GlobalTitle {
        kind: TitleKind {
            translation_type: optional(title.translation_type, 0..=u8::MAX, "translation_type")?,
            numbering_plan: optional(title.numbering_plan, 0..=15, "numbering_plan")?,
            nature: optional(title.nature, 0..=127, "nature")?,
        },
        other_encoding: optional(title.encoding_scheme, 0..=15, "encoding_scheme")?,
        digits: title.digits.parse().map_err(text)?,
    })
}

fn quality(quality: api::Quality) -> Result<Quality, String> {
    let api::Quality { in_sequence, return_on_error, hop_counter, .. } = quality;
    let hop_counter = optional(hop_counter, 1..=Unitdata::MAX_HOPS, "hop_counter")?;
    Ok(Quality { in_sequence, return_on_error, hop_counter, ..Quality::default() })
}

fn submitted<'a>(
    component: &'a api::Component,
    default_class: u32,
    buffer: &'a mut Vec<u8>,
) -> Result<Submitted<'a>, String> {
    let (mut class, mut timeout) = (default_class, INVOKE_TIMEOUT);
    let component = match component.primitive.as_ref().ok_or("a component needs a primitive")? {
        Kind::TcInvoke(invoke) => {
            class = Some(invoke.operation_class).filter(|&class| class != 0).unwrap_or(class);
            timeout = duration(invoke.timeout)?.unwrap_or(timeout);
            Component::Invoke {
                id: invoke_id(invoke.invoke_id)?,
                linked: invoke.linked_id.map(invoke_id).transpose()?,
                operation: code(invoke.operation.as_ref(), buffer)?
                    .ok_or("an invoke needs an operation")?,
                parameter: &invoke.parameter,
            }
        }
        kind @ (Kind::TcResultL(result) | Kind::TcResultNl(result)) => Component::Result {
            id: invoke_id(result.invoke_id)?,
            last: matches!(kind, Kind::TcResultL(_)),
            operation: code(result.operation.as_ref(), buffer)?,
            parameter: &result.parameter,
        },
        Kind::TcUError(error) => Component::Error {
            id: invoke_id(error.invoke_id)?,
            code: code(error.error.as_ref(), buffer)?.ok_or("an error needs its code")?,
            parameter: &error.parameter,
        },
        Kind::TcUReject(reject) => Component::Reject {
            id: reject.invoke_id.map(invoke_id).transpose()?,
            problem: problem(reject)?,
        },
        Kind::TcRReject(_) | Kind::TcLReject(_) => {
            return Err("a user's reject is tc_u_reject".into());
        }
    };
    let classes = [Class::SuccessOrFailure, Class::FailureOnly, Class::SuccessOnly, Class::Nothing];
    let class = classes[usize::from(within(class, 1..=4u8, "operation_class")?) - 1];
    Ok(Submitted { component, class, timeout })
}

fn code<'a>(code: Option<&api::Code>, buffer: &'a mut Vec<u8>) -> Result<Option<Code<'a>>, String> {
    Ok(match code.and_then(|code| code.value.as_ref()) {
        Some(Value::LocalValue(value)) => Some(Code::Local(*value)),
        Some(Value::GlobalValue(oid)) => Some(Code::Global(Oid::parse(oid, buffer).map_err(text)?)),
        None => None,
    })
}

fn problem(reject: &api::Reject) -> Result<Problem, String> {
    let kind = match reject.problem_type() {
        reject::ProblemType::General => ProblemType::General,
        reject::ProblemType::Invoke => ProblemType::Invoke,
        reject::ProblemType::Result => ProblemType::Result,
        reject::ProblemType::Error => ProblemType::Error,
        reject::ProblemType::Unspecified => return Err("a reject needs a problem type".into()),
    };
    Ok(Problem(kind, within(reject.problem_code, 0..=u8::MAX, "problem_code")?))
}

fn invoke_id(id: i32) -> Result<i8, String> {
    within(id, i8::MIN..=i8::MAX, "an invoke ID")
}

pub(crate) fn duration(
    duration: Option<ss7lab_proto::Duration>,
) -> Result<Option<Duration>, String> {
    let fits = |time: &Duration| !time.is_zero() && *time <= Tcap::MAX_TIMEOUT;
    let hours = Tcap::MAX_TIMEOUT.as_secs() / 3600;
    let wrong = || format!("a timeout must be above zero, and {hours} hours at most");
    duration.map(|given| given.try_into().ok().filter(fits).ok_or_else(wrong)).transpose()
}

fn optional(
    value: Option<u32>,
    range: RangeInclusive<u8>,
    name: &str,
) -> Result<Option<u8>, String> {
    value.map(|value| within(value, range, name)).transpose()
}

pub(crate) fn text(error: impl Display) -> String {
    error.to_string()
}
