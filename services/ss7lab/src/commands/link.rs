mod capture;

use std::time::Duration;

use clap::{Args, Subcommand, ValueEnum, value_parser};
use serde_json::Value;
use ss7lab_lab::Service;
use ss7lab_proto::link::v1::faults::Direction;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::{
    self as api, Link, ListLinksRequest, OperatorOrder, OrderLinkRequest, SetFaultsRequest,
};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::{Channel, MAX_ANSWER};
use tonic::{Code, Status};

use crate::exit::{Outcome, wrong_input};
use crate::options::{Options, answer};
use crate::show;

type Client = LinkServiceClient<Channel>;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show every link at level 2, with its counters, orders and faults
    List,
    /// Let a stopped link come into service again
    Start(Name),
    /// Hold a link out of service, with no alarm
    Stop(Name),
    /// Align in emergency, whatever level 3 says (MTP2 and M2PA)
    Emergency(Switch),
    /// Local processor outage (MTP2 and M2PA)
    Outage(Switch),
    /// Tell the far end that this end is busy (MTP2 and M2PA)
    Busy(Switch),
    /// Replace a link's line faults. With no options, end them
    Faults(Faults),
    /// Write what links send and receive to a pcapng file, until Ctrl-C
    Capture(capture::Capture),
}

#[derive(Args)]
pub(crate) struct Name {
    /// The point's name in the lab file
    point: String,
    /// LINKSET/NUMBER, counted from 0
    link: String,
}

#[derive(Args)]
pub(crate) struct Switch {
    #[command(flatten)]
    name: Name,
    #[arg(value_parser = ["on", "off"])]
    position: String,
}

#[derive(Args)]
pub(crate) struct Faults {
    #[command(flatten)]
    name: Name,
    /// The chance that a bit is inverted, such as 1e-5 (MTP2 bit streams)
    #[arg(long, value_name = "RATE", default_value_t = 0.0)]
    bit_errors: f64,
    /// The chance that a signal unit or a DATA message is dropped, such as 0.01
    #[arg(long, value_name = "RATE", default_value_t = 0.0)]
    loss: f64,
    /// Milliseconds, in each direction
    #[arg(long, value_name = "MS", default_value_t = 0, value_parser = value_parser!(u64).range(..=10_000))]
    delay: u64,
    /// Break the line
    #[arg(long)]
    cut: bool,
    /// Spare the other direction
    #[arg(long, value_enum)]
    only: Option<Way>,
    /// The same seed strikes the same bits and units
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Way {
    Sent,
    Received,
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        use OperatorOrder::*;
        let mut client =
            Client::new(options.channel(Service::Link)).max_decoding_message_size(MAX_ANSWER);
        let link = match self {
            Self::List => {
                let links = answer(client.list_links(ListLinksRequest {})).await?.links;
                let json = || links.iter().map(show::link::json).collect::<Value>();
                show::report(options, json, || show::link::text(&links))?;
                return Ok(Verdict::Pass);
            }
            Self::Capture(capture) => return capture.run(client, options).await,
            Self::Start(name) => name.order(client, Start).await,
            Self::Stop(name) => name.order(client, Stop).await,
            Self::Emergency(switch) => switch.order(client, Emergency, EmergencyCeases).await,
            Self::Outage(switch) => switch.order(client, Outage, OutageCeases).await,
            Self::Busy(switch) => switch.order(client, Busy, BusyCeases).await,
            Self::Faults(faults) => faults.set(client).await,
        };
        // To ask of a link what its protocol lacks is wrong usage.
        let link = link.map_err(|status| match status.code() {
            Code::FailedPrecondition => wrong_input(status.message()),
            _ => status,
        })?;
        let text = || show::link::text(std::slice::from_ref(&link));
        show::report(options, || show::link::json(&link), text)?;
        Ok(Verdict::Pass)
    }
}

impl Name {
    async fn order(self, mut client: Client, order: OperatorOrder) -> Result<Link, Status> {
        let request = OrderLinkRequest { point: self.point, link: self.link, order: order.into() };
        Ok(answer(client.order_link(request)).await?.link.unwrap_or_default())
    }
}

impl Switch {
    async fn order(
        self,
        client: Client,
        on: OperatorOrder,
        off: OperatorOrder,
    ) -> Result<Link, Status> {
        self.name.order(client, if self.position == "on" { on } else { off }).await
    }
}

impl Faults {
    async fn set(self, mut client: Client) -> Result<Link, Status> {
        let direction = match self.only {
            None => Direction::Unspecified,
            Some(Way::Sent) => Direction::Sent,
            Some(Way::Received) => Direction::Received,
        };
        let faults = Some(api::Faults {
            bit_error_rate: self.bit_errors,
            loss: self.loss,
            delay: Duration::from_millis(self.delay).try_into().ok(),
            cut: self.cut,
            direction: direction.into(),
            seed: self.seed,
        });
        let request = SetFaultsRequest { point: self.name.point, link: self.name.link, faults };
        Ok(answer(client.set_faults(request)).await?.link.unwrap_or_default())
    }
}
