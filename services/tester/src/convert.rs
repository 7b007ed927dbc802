//! Between the API's messages and the tester's signals.

use bytes::Bytes;
use ss7lab_mt as mt;
use ss7lab_proto::tester::v1::indication::Signal;
use ss7lab_proto::tester::v1::notification::Kind;
use ss7lab_proto::tester::v1::refusal::Cause;
use ss7lab_proto::tester::v1::{self as api, CongestionResponse};

pub(crate) fn congestion(response: CongestionResponse) -> mt::CongestionResponse {
    match response {
        CongestionResponse::Continue => mt::CongestionResponse::Continue,
        CongestionResponse::Terminate | CongestionResponse::Unspecified => {
            mt::CongestionResponse::Terminate
        }
    }
}

fn congestion_response(response: mt::CongestionResponse) -> i32 {
    match response {
        mt::CongestionResponse::Continue => CongestionResponse::Continue.into(),
        mt::CongestionResponse::Terminate => CongestionResponse::Terminate.into(),
    }
}

pub(crate) fn parameters(parameters: api::Parameters) -> mt::Parameters {
    let api::Parameters { rate, length, duration_seconds, sls, window, .. } = parameters;
    let congestion = congestion(parameters.congestion_response());
    mt::Parameters { rate, length, duration_seconds, sls, congestion, window }
}

pub(crate) fn refusal(cause: Cause, reason: String) -> Signal {
    Signal::TestRefusal(api::Refusal { reason, cause: cause.into() })
}

/// `pause_reason` is why the other point is unavailable, if it is.
pub(crate) fn signal(indication: mt::Indication<'_>, pause_reason: Option<&str>) -> Signal {
    let notification = |kind: Kind, detail: &str| {
        Signal::Notification(api::Notification { kind: kind.into(), detail: detail.into() })
    };
    match indication {
        mt::Indication::Request { sls, duration_seconds, congestion } => {
            Signal::TestRequest(api::Parameters {
                sls: sls.into(),
                duration_seconds,
                congestion_response: congestion_response(congestion),
                ..api::Parameters::default()
            })
        }
        mt::Indication::Acceptance(agreed) => Signal::TestAcceptance(api::Acceptance {
            congestion_response: congestion_response(agreed),
        }),
        mt::Indication::Refusal(refused) => {
            let cause = match refused {
                mt::Refusal::ByPeer => Cause::Peer,
                mt::Refusal::Clash => Cause::Clash,
                mt::Refusal::Parameter(_) => Cause::InvalidParameter,
                mt::Refusal::NotRequested | mt::Refusal::TooMany => Cause::LocalConditions,
            };
            refusal(cause, refused.to_string())
        }
        mt::Indication::Termination { acknowledged, reasons, report: last } => {
            let reasons = reasons.iter().map(|each| reason(each).into()).collect();
            Signal::TestTermination(api::Termination {
                acknowledged,
                reasons,
                report: Some(report(last)),
            })
        }
        mt::Indication::SequenceError(found) => Signal::Error(fault(found)),
        mt::Indication::TrafficError(found) => Signal::TrafficError(fault(found)),
        mt::Indication::Mtp(mt::MtpEvent::Pause) => {
            notification(Kind::MtpPause, pause_reason.unwrap_or(""))
        }
        mt::Indication::Mtp(mt::MtpEvent::Resume) => notification(Kind::MtpResume, ""),
        mt::Indication::Mtp(mt::MtpEvent::Congestion) => notification(Kind::Congestion, ""),
        mt::Indication::Mtp(mt::MtpEvent::UserUnavailable) => {
            notification(Kind::UserPartUnavailable, "")
        }
        mt::Indication::TrafficWhenIdle => notification(Kind::TrafficWhenIdle, ""),
        mt::Indication::Progress(so_far) => Signal::Progress(report(so_far)),
    }
}

fn reason(reason: mt::Reason) -> api::Reason {
    match reason {
        mt::Reason::CfRequest => api::Reason::ControlFunctionRequest,
        mt::Reason::PeerRequest => api::Reason::PeerRequest,
        mt::Reason::Clash => api::Reason::Clash,
        mt::Reason::GpcClash => api::Reason::GpcClash,
        mt::Reason::MtpPause => api::Reason::MtpPause,
        mt::Reason::Congestion => api::Reason::Congestion,
        mt::Reason::UserUnavailable => api::Reason::UserPartUnavailable,
        mt::Reason::T1Expiry => api::Reason::T1Expiry,
        mt::Reason::T2Expiry => api::Reason::T2Expiry,
        mt::Reason::T3Expiry => api::Reason::T3Expiry,
        mt::Reason::T4Expiry => api::Reason::T4Expiry,
    }
}

fn fault(fault: mt::Fault<'_>) -> api::TrafficFault {
    api::TrafficFault {
        sls: fault.sls.into(),
        serial_number: fault.serial,
        expected_serial_number: fault.expected,
        received: fault.received,
        contents: Bytes::copy_from_slice(fault.contents),
    }
}

fn report(report: mt::Report) -> api::Report {
    let mt::Counts { sent, received, lost, duplicated, missequenced, corrupted, unsent, unread } =
        report.counts;
    api::Report {
        counts: Some(api::Counts {
            sent,
            received,
            lost,
            duplicated,
            missequenced,
            corrupted,
            unsent,
            unread,
        }),
        delay: report.delay.map(delay),
        recent_delay: report.recent_delay.map(delay),
        elapsed: report.elapsed.try_into().ok(),
        held: report.held.try_into().ok(),
        congestion_indications: report.congestion_indications,
        unreported_faults: report.unreported_faults,
        discarded: report.discarded,
        service_lost: report.service_lost,
        approximate: report.approximate,
    }
}

fn delay(delay: mt::Delay) -> api::Delay {
    api::Delay {
        min_micros: delay.min.into(),
        median_micros: delay.median.into(),
        p99_micros: delay.p99.into(),
        max_micros: delay.max.into(),
    }
}
