//! How a command ends.

use std::error::Error;
use std::io::ErrorKind;
use std::process::ExitCode;

use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::{Unbound, root_cause};
use tonic::{Code, Status};

use crate::options::Options;
use crate::show;

/// A command that judges nothing passes when it has done its work. Errors are gRPC's, whether they
/// come from a service or from here.
pub(crate) type Outcome = Result<Verdict, Status>;

pub(crate) fn code(outcome: Outcome) -> ExitCode {
    ExitCode::from(match outcome {
        Ok(Verdict::Pass) => 0,
        Ok(Verdict::Fail) => 1,
        Ok(Verdict::Inconclusive | Verdict::NotApplicable | Verdict::Unspecified) => 3,
        Err(status) => {
            show::remark(&format!("error: {}", explain(&status)));
            if matches!(status.code(), Code::InvalidArgument | Code::NotFound) { 2 } else { 3 }
        }
    })
}

pub(crate) fn explain(status: &Status) -> String {
    match (status.code(), status.source()) {
        (_, Some(cause)) if !cause.is::<Unbound>() => {
            format!("the connection to the lab broke: {}", root_cause(status))
        }
        (Code::Unauthenticated, _) => format!("{}: see --token-file", status.message()),
        (Code::Unimplemented, _) => {
            "the service at that address does not offer this API: call the omap service".into()
        }
        _ => status.message().into(),
    }
}

/// Adds what to do if nothing, or something else, listens at the API's address.
pub(crate) async fn advise(status: Status, options: &Options) -> Status {
    let api = options.api();
    let unbound = status.source().and_then(|cause| cause.downcast_ref::<Unbound>());
    let is_taken = |it: &Unbound| it.address == api && it.cause.kind() == ErrorKind::AddrInUse;
    let advice = if unbound.is_some_and(is_taken) {
        "Stop the lab that is running there, or choose another address with --api"
    } else if !options.has_called() || status.source().is_some() {
        return status;
    } else if status.code() == Code::DeadlineExceeded {
        &format!("Is it ss7lab that listens on {api}?")
    } else if status.code() == Code::Unavailable
        // The code is the same when the lab answers that it cannot reach one of its own services.
        && options.knock().await == Err(ErrorKind::ConnectionRefused)
    {
        "Start a lab with `ss7lab up LAB`, or give a running one's address with --api"
    } else {
        return status;
    };
    Status::new(status.code(), format!("{}. {advice}", status.message()))
}

pub(crate) fn wrong_input(error: impl ToString) -> Status {
    Status::invalid_argument(error.to_string())
}
