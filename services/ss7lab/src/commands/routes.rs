//! `routes`: the management of routing data.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use ss7lab_lab::Service;
use ss7lab_lab::document::Document;
use ss7lab_omap::plan;
use ss7lab_proto::Timestamp;
use ss7lab_proto::network::v1::Via;
use ss7lab_proto::omap::v1::routing_service_client::RoutingServiceClient;
use ss7lab_proto::omap::v1::*;
use ss7lab_proto::results::v1::routing_entry::Action;
use ss7lab_proto::results::v1::{RoutingEntry, RoutingPlan, RoutingStep, Verdict};
use ss7lab_runtime::{Channel, MAX_ANSWER};
use tonic::Code;

use super::runs::{ended, overall};
use crate::exit::{Outcome, wrong_input};
use crate::options::{Options, answer};
use crate::show::{self, routes};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show the routing tables that are in use
    Show {
        /// By default, every point
        point: Option<String>,
        /// Only the relation to this point code
        #[arg(long, value_name = "PC")]
        to: Option<String>,
    },
    /// Add relations. Each opens to traffic when its MRVT passes
    Add(Routed),
    /// Replace the routes of relations
    Modify(Routed),
    /// Delete relations
    Delete(Relations),
    /// Take the steps in a file in turn, and undo them all if one fails
    Apply {
        /// A TOML file of [[steps]]
        file: PathBuf,
        #[command(flatten)]
        timing: Timing,
    },
    /// Activate a scheduled change now
    Activate {
        /// The change's ID, as `routes history` shows it
        id: String,
    },
    /// Cancel a scheduled change
    Cancel {
        /// The change's ID, as `routes history` shows it
        id: String,
    },
    /// Go back to a point's previous routing data
    Deactivate {
        #[command(flatten)]
        target: Target,
        /// Run no MRVT
        #[arg(long)]
        no_mrvt: bool,
    },
    /// Show the latest versions and changes
    History {
        /// By default, every point
        point: Option<String>,
    },
}

#[derive(Args)]
pub(crate) struct Target {
    /// The point's name in the lab file
    point: String,
    /// Refuse unless this is still the point's version
    #[arg(long, value_name = "N")]
    if_version: Option<u32>,
}

#[derive(Args)]
pub(crate) struct Relations {
    #[command(flatten)]
    target: Target,
    /// A destination's point code; can be repeated
    #[arg(long, value_name = "PC", required = true)]
    to: Vec<String>,
    #[command(flatten)]
    timing: Timing,
}

#[derive(Args)]
pub(crate) struct Routed {
    #[command(flatten)]
    relations: Relations,
    /// A route; can be repeated. The lowest priority is preferred, and the default is 0
    #[arg(long, value_name = "LINKSET[:PRIORITY]", required = true, value_parser = plan::via)]
    via: Vec<Via>,
}

#[derive(Args)]
pub(crate) struct Timing {
    /// Activate at this time, such as 2030-01-31T02:00:00Z, rather than now
    #[arg(long, value_name = "TIME")]
    at: Option<jiff::Timestamp>,
    /// Run no MRVT, and open new relations at once: for equipment that has no OMAP
    #[arg(long)]
    no_mrvt: bool,
}

struct Session<'a> {
    client: RoutingServiceClient<Channel>,
    channel: Channel,
    options: &'a Options,
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let channel = options.channel(Service::Omap);
        let client =
            RoutingServiceClient::new(channel.clone()).max_decoding_message_size(MAX_ANSWER);
        let outcome = self.run_in(Session { client, channel, options }).await;
        outcome
            .map_err(|it| if it.code() == Code::Aborted { wrong_input(it.message()) } else { it })
    }

    async fn run_in(self, mut session: Session<'_>) -> Outcome {
        let Session { client, options, .. } = &mut session;
        match self {
            Self::Show { point, to } => {
                let (point, destination) = (point.unwrap_or_default(), to.unwrap_or_default());
                let found =
                    answer(client.get_routes(GetRoutesRequest { point, destination })).await?;
                show::report(
                    options,
                    || routes::json(&found.points),
                    || routes::text(&found.points),
                )?;
                Ok(Verdict::Pass)
            }
            Self::Add(it) => session.change_one(it.relations, Action::Add, it.via).await,
            Self::Modify(it) => session.change_one(it.relations, Action::Modify, it.via).await,
            Self::Delete(relations) => {
                session.change_one(relations, Action::Delete, Vec::new()).await
            }
            Self::Apply { file, timing } => {
                let steps = Document::open(&file).and_then(|document| plan::read(&document));
                session.change(steps.map_err(wrong_input)?, timing).await
            }
            Self::Activate { id } => {
                let request = ActivateChangeRequest { id: id.clone() };
                let activation = answer(client.activate_change(request)).await?.activation;
                session.report(Some(id), "activated", activation).await
            }
            Self::Cancel { id } => {
                answer(client.cancel_change(CancelChangeRequest { id: id.clone() })).await?;
                session.report(Some(id), "cancelled", None).await
            }
            Self::Deactivate { target: Target { point, if_version }, no_mrvt } => {
                let request = DeactivateRoutesRequest { point, if_version, waive_mrvt: no_mrvt };
                let activation = answer(client.deactivate_routes(request)).await?.activation;
                session.report(None, "activated", activation).await
            }
            Self::History { point } => {
                let request = GetRoutingHistoryRequest { point: point.unwrap_or_default() };
                let history = answer(client.get_routing_history(request)).await?;
                show::report(
                    options,
                    || routes::history_json(&history),
                    || routes::history(&history),
                )?;
                Ok(Verdict::Pass)
            }
        }
    }
}

impl Session<'_> {
    async fn change_one(self, relations: Relations, action: Action, routes: Vec<Via>) -> Outcome {
        let Relations { target: Target { point, if_version }, to, timing } = relations;
        let entry = |destination| RoutingEntry {
            action: action.into(),
            destination,
            routes: routes.clone(),
        };
        let entries = to.into_iter().map(entry).collect();
        self.change(vec![RoutingStep { point, entries, if_version }], timing).await
    }

    async fn change(mut self, steps: Vec<RoutingStep>, timing: Timing) -> Outcome {
        let time = |at: jiff::Timestamp| Timestamp {
            seconds: at.as_second(),
            nanos: at.subsec_nanosecond(),
        };
        let plan = Some(RoutingPlan { steps, waive_mrvt: timing.no_mrvt });
        let request = ChangeRoutesRequest { plan, activate_at: timing.at.map(time) };
        let response = answer(self.client.change_routes(request)).await?;
        let state = if response.activation.is_some() { "activated" } else { "scheduled" };
        self.report(Some(response.change_id), state, response.activation).await
    }

    /// The verdict is that of the MRVTs. The change stands, whatever they find.
    async fn report(
        self,
        id: Option<String>,
        state: &str,
        activation: Option<Activation>,
    ) -> Outcome {
        let Activation { versions, run_ids, mut untested } = activation.unwrap_or_default();
        let mut tests = Vec::new();
        for id in run_ids {
            match ended(self.channel.clone(), id.clone()).await {
                Ok(run) => tests.push(run),
                Err(status) => {
                    untested.push(format!("the end of {id} was not seen: {}", status.message()))
                }
            }
        }
        let verdict = match overall(&tests) {
            Verdict::Pass if !untested.is_empty() => Verdict::Inconclusive,
            verdict => verdict,
        };
        let change = routes::Change { id, state, versions, tests, untested, verdict };
        show::report(self.options, || change.json(), || change.text()).map(|()| verdict)
    }
}
