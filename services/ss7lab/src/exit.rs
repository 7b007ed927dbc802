//! How a command ends.

use std::process::ExitCode;

use ss7lab_lab::Address;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::root_cause;
use tonic::{Code, Status};

use crate::show;

pub(crate) const SILENT_API: &str = "the API does not answer";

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
    match (status.code(), std::error::Error::source(status)) {
        (_, Some(_)) => format!("the connection to the lab broke: {}", root_cause(status)),
        (Code::Unauthenticated, _) => format!("{}: see --token-file", status.message()),
        (Code::Unimplemented, _) => {
            "the service at that address does not offer this API: call the omap service".into()
        }
        _ => status.message().into(),
    }
}

/// Adds what to do if nothing, or something else, listens at the API's address.
pub(crate) fn advise(status: Status, api: &Address) -> Status {
    let message = status.message();
    let advice = if message.contains(&format!(" at {api}: Connection refused")) {
        "Start a lab with `ss7lab up LAB`, or give a running one's address with --api"
    } else if message.contains(&format!("the API on {api}: Address already in use")) {
        "Stop the lab that is running there, or choose another address with --api"
    } else if message == SILENT_API {
        &format!("Is it ss7lab that listens on {api}?")
    } else {
        return status;
    };
    Status::new(status.code(), format!("{message}. {advice}"))
}

pub(crate) fn wrong_input(error: impl ToString) -> Status {
    Status::invalid_argument(error.to_string())
}
