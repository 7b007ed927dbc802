use clap::{Args, value_parser};
use serde_json::json;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_proto::tcap::v1::{
    Component, Continue, End, Indication, ReturnResult, component, indication, request,
};
use ss7lab_runtime::counted;
use ss7lab_tcap_service::encoded::decode;
use tonic::Status;

use super::{User, positive};
use crate::exit::Outcome;
use crate::options::Options;
use crate::show;
use crate::signals::StopSignals;

#[derive(Args)]
pub(crate) struct Echo {
    /// The answering point's name in the lab file
    #[arg(long, value_name = "POINT")]
    at: String,
    /// The subsystem to answer for
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(2..))]
    ssn: u8,
    /// Answer with a continue, and leave the end of the dialogue to the peer
    #[arg(long)]
    keep_open: bool,
    /// Stop after answering this many dialogues
    #[arg(long, value_name = "N", value_parser = positive(), conflicts_with = "keep_open")]
    count: Option<u32>,
}

#[derive(Default)]
struct Tally {
    dialogues: u64,
    operations: u64,
}

impl Echo {
    pub(super) async fn run(self, options: &Options) -> Outcome {
        let mut signals = StopSignals::listen()?;
        let (mut user, bound) = User::bind(options, &self.at, self.ssn).await?;
        show::remark(&format!("answering at point {}, subsystem {}", bound.pc, self.ssn));
        let mut tally = Tally::default();
        let served = tokio::select! {
            served = self.serve(&mut user, &mut tally) => served,
            () = signals.next() => Ok(()),
        };
        let Tally { dialogues, operations } = tally;
        let text = || {
            format!(
                "answered {} in {}",
                counted(operations, "operation"),
                counted(dialogues, "dialogue")
            )
        };
        show::report(
            options,
            || json!({ "dialogues": dialogues, "operations": operations }),
            text,
        )?;
        served?;
        tokio::select! {
            unbound = user.unbind() => unbound?,
            () = signals.next() => {}
        }
        Ok(Verdict::Pass)
    }

    async fn serve(&self, user: &mut User, tally: &mut Tally) -> Result<(), Status> {
        loop {
            for indication in user.exchange().await? {
                let Indication { dialogue_id, primitive } = decode(indication)?;
                let (is_new, received) = match primitive {
                    Some(indication::Primitive::TcBegin(begin)) => (true, begin.components),
                    Some(indication::Primitive::TcContinue(next)) => (false, next.components),
                    _ => continue,
                };
                let rejected = received
                    .iter()
                    .any(|it| matches!(it.primitive, Some(component::Primitive::TcLReject(_))));
                let components: Vec<_> = received.into_iter().filter_map(result_of).collect();
                tally.dialogues += u64::from(is_new);
                tally.operations += components.len() as u64;
                if !self.keep_open {
                    user.request(
                        dialogue_id,
                        request::Primitive::TcEnd(End { components, ..End::default() }),
                    );
                } else if is_new || rejected || !components.is_empty() {
                    let next = Continue { components, ..Continue::default() };
                    user.request(dialogue_id, request::Primitive::TcContinue(next));
                }
                if Some(tally.dialogues) == self.count.map(u64::from) {
                    return Ok(());
                }
            }
        }
    }
}

fn result_of(received: Component) -> Option<Component> {
    let Some(component::Primitive::TcInvoke(invoke)) = received.primitive else { return None };
    // Q.773 Table 17 leaves out the operation of a result that has no parameter.
    let operation = invoke.operation.filter(|_| !invoke.parameter.is_empty());
    let result =
        ReturnResult { invoke_id: invoke.invoke_id, operation, parameter: invoke.parameter };
    Some(Component { primitive: Some(component::Primitive::TcResultL(result)) })
}
