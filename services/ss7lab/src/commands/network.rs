//! Level 3's management: links, events and routes.

use clap::{Args, Subcommand};
use ss7lab_lab::Service;
use ss7lab_proto::network::v1::explain_route_response::Outcome as Fate;
use ss7lab_proto::network::v1::manage_link_request::Order;
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::network::v1::{
    ExplainRouteRequest, GetStatusRequest, ManageLinkRequest, WatchEventsRequest,
};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::{Channel, MAX_ANSWER, counted};
use ss7lab_types::{PointCode, PointCodeFormat};
use tonic::Status;

use crate::exit::{Outcome, wrong_input};
use crate::options::{Options, answer};
use crate::show;
use crate::signals::StopSignals;

type Client = NetworkServiceClient<Channel>;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Bring a deactivated MTP2 or M2PA link into service
    Activate(Name),
    /// Take a link out of service, with changeover and no alarm
    Deactivate(Name),
    /// Move traffic off a link that stays in service, if the far end agrees
    Inhibit(Name),
    /// Let an inhibited link carry traffic again
    Uninhibit(Name),
    /// Run the signalling link test of Q.707 now
    Test(Name),
    /// Show level 3's events as they happen, until Ctrl-C
    Watch(Watch),
    /// Show how a message would be routed, and why
    Route(Route),
}

#[derive(Args)]
pub(crate) struct Name {
    /// The point's name in the lab file
    point: String,
    /// LINKSET/NUMBER, counted from 0
    link: String,
}

#[derive(Args)]
pub(crate) struct Watch {
    /// Only this point's events
    point: Option<String>,
}

#[derive(Args)]
pub(crate) struct Route {
    /// The point's name in the lab file
    #[arg(long, value_name = "POINT")]
    from: String,
    /// The destination's point code
    #[arg(long, value_name = "PC")]
    to: String,
    /// The signalling link selection
    #[arg(long, value_name = "N", default_value_t = 0)]
    sls: u32,
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let client =
            Client::new(options.channel(Service::Network)).max_decoding_message_size(MAX_ANSWER);
        match self {
            Self::Activate(name) => name.order(Order::Activate, client, options).await,
            Self::Deactivate(name) => name.order(Order::Deactivate, client, options).await,
            Self::Inhibit(name) => name.order(Order::Inhibit, client, options).await,
            Self::Uninhibit(name) => name.order(Order::Uninhibit, client, options).await,
            Self::Test(name) => name.order(Order::Test, client, options).await,
            Self::Watch(watch) => watch.run(client, options).await,
            Self::Route(route) => route.run(client, options).await,
        }
    }
}

impl Name {
    async fn order(self, order: Order, mut client: Client, options: &Options) -> Outcome {
        // A link test can take longer than a call is given, so a quick call finds a silent API.
        answer(client.get_status(GetStatusRequest {})).await?;
        let request = ManageLinkRequest { point: self.point, link: self.link, order: order.into() };
        let response = client.manage_link(request.clone()).await?.into_inner();
        let json = || show::network::order_json(&request, &response);
        show::report(options, json, || show::network::order_text(&request, &response))?;
        Ok(if response.done { Verdict::Pass } else { Verdict::Fail })
    }
}

impl Watch {
    async fn run(self, mut client: Client, options: &Options) -> Outcome {
        let mut signals = StopSignals::listen()?;
        let request = WatchEventsRequest { point: self.point.unwrap_or_default() };
        let mut responses = answer(client.watch_events(request)).await?;
        loop {
            let response = tokio::select! {
                response = responses.message() => response?,
                () = signals.next() => return Ok(Verdict::Pass),
            };
            let response = response.ok_or_else(|| Status::unavailable("the lab has stopped"))?;
            match (response.event, response.missed) {
                (Some(event), _) => {
                    let json = || show::network::event_json(&event);
                    show::report(options, json, || show::network::event_text(&event))?;
                }
                (None, 0) => show::remark("watching"),
                (None, missed) => show::remark(&format!("missed {}", counted(missed, "event"))),
            }
        }
    }
}

impl Route {
    async fn run(self, mut client: Client, options: &Options) -> Outcome {
        let points = answer(client.get_status(GetStatusRequest {})).await?.points;
        // The service says what is wrong with an unknown point.
        let dpc = match points.iter().find(|point| point.name == self.from) {
            Some(point) => {
                let format: PointCodeFormat = point.pc_format.parse().map_err(wrong_input)?;
                format.parse(&self.to).map_err(wrong_input)?
            }
            None => PointCode::default(),
        };
        let request = ExplainRouteRequest { point: self.from, dpc: dpc.value(), sls: self.sls };
        let route = answer(client.explain_route(request)).await?;
        let json = || show::network::route_json(&route);
        show::report(options, json, || show::network::route_text(&route))?;
        Ok(if route.outcome() == Fate::Discarded { Verdict::Fail } else { Verdict::Pass })
    }
}
