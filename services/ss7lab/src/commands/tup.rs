//! `tup exchange`: the simulated exchange as a user part of a running lab.

use std::ops::RangeInclusive;

use clap::{Args, Subcommand};
use serde_json::json;
use ss7lab_lab::{Address, Service};
use ss7lab_proto::adapter::v1::adapter_service_server::{AdapterService, AdapterServiceServer};
use ss7lab_proto::adapter::v1::{PerformRequest, PerformResponse};
use ss7lab_proto::network::v1::bind_response::Indication;
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::network::v1::{BindResponse, GetStatusRequest};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_q783::{Order, SUITE, perform};
use ss7lab_runtime::{
    Access, Alarm, Handle, Inbox, MAX_ANSWER, Server, UpstreamEvent, UserPart, counted, now,
};
use ss7lab_tup::{Cic, Counts, Exchange, MAX_CIC, SERVICE, VARIANT};
use ss7lab_types::{Message, PointCode, Units};
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use crate::exit::{Outcome, wrong_input};
use crate::options::{Options, answer};
use crate::show;
use crate::signals::StopSignals;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Be a simulated exchange until stopped, and take the orders of Q.783 by the adapter API
    Exchange(Simulate),
}

#[derive(Args)]
pub(crate) struct Simulate {
    /// The exchange's point in the lab file
    #[arg(long, value_name = "POINT")]
    at: String,
    /// The point code at the far end of the circuits
    #[arg(long, value_name = "PC", value_parser = point_code)]
    to: PointCode,
    /// The circuits between the two
    #[arg(long, value_name = "FIRST-LAST", default_value = "1-31", value_parser = circuits)]
    circuits: RangeInclusive<Cic>,
    /// Where to offer the adapter API
    #[arg(long, value_name = "HOST:PORT")]
    listen: Address,
    /// Allow that to be beyond loopback. The adapter API has no authentication
    #[arg(long)]
    insecure: bool,
}

fn point_code(text: &str) -> Result<PointCode, String> {
    VARIANT.point_code_format().parse(text).map_err(|error| error.to_string())
}

fn circuits(text: &str) -> Result<RangeInclusive<Cic>, String> {
    ss7lab_lab::cic_range(text, MAX_CIC)
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let Self::Exchange(simulate) = self;
        simulate.run(options).await
    }
}

impl Simulate {
    async fn run(self, options: &Options) -> Outcome {
        let mut signals = StopSignals::listen()?;
        let mut exchange =
            Exchange::new(self.own_point_code(options).await?, self.to, self.circuits.clone());
        let access = Access { insecure: self.insecure, ..Access::default() };
        let server = Server::bind(&self.listen, access).await?;
        let mut user =
            UserPart::bind_through(options.channel(Service::Network), &self.at, VARIANT, SERVICE);
        // A first failure is the user's to know, such as another exchange at this point.
        if let UpstreamEvent::Lost(cause) = user.next().await {
            return Err(Status::unavailable(cause));
        }
        show::remark(&format!(
            "exchange at point {}, taking orders on {}",
            self.at,
            server.address()?
        ));
        let (handle, orders) = Handle::new();
        tokio::select! {
            served = server.run_alone(Routes::new(AdapterServiceServer::new(Adapter(handle)))) => served?,
            () = self.serve(&mut exchange, user, orders) => {}
            () = signals.next() => {}
        }
        report(exchange.counts(), options).map(|()| Verdict::Pass)
    }

    async fn own_point_code(&self, options: &Options) -> Result<PointCode, Status> {
        let mut network = NetworkServiceClient::new(options.channel(Service::Network))
            .max_decoding_message_size(MAX_ANSWER);
        let points = answer(network.get_status(GetStatusRequest {})).await?.points;
        let at = &self.at;
        match points.iter().find(|point| point.name == *at) {
            None => Err(wrong_input(format!("the lab has no point {at:?}"))),
            Some(point) if point.variant != VARIANT.name() => Err(wrong_input(format!(
                "TUP needs the variant {VARIANT}, which point {at} is not"
            ))),
            Some(point) if !point.destinations.iter().any(|far| far.pc == self.to.value()) => {
                Err(wrong_input(format!("point {at} has no route to {}", self.to.value())))
            }
            Some(point) => Ok(PointCode::from_low_bits(point.pc.into(), VARIANT.point_code_bits())),
        }
    }

    /// What MTP loses is made good by TUP's own timers.
    async fn serve(
        &self,
        exchange: &mut Exchange,
        mut user: UserPart,
        mut orders: Inbox<Exchange>,
    ) {
        let (mut alarm, mut data) = (Alarm::default(), Vec::new());
        loop {
            tokio::select! {
                order = orders.next() => order(exchange),
                () = alarm.until(exchange.deadline()) => exchange.handle_deadline(now()),
                news = user.next() => self.take(news, exchange),
            }
            while let Some(message) = (!user.is_full()).then(|| exchange.poll_message()).flatten() {
                data.clear();
                message.encode(&mut data);
                user.transfer(self.to, message.sls(), 0, &data);
            }
            user.flush();
        }
    }

    fn take(&self, news: UpstreamEvent<BindResponse>, exchange: &mut Exchange) {
        if let UpstreamEvent::Reply(BindResponse { indication: Some(Indication::Transfers(all)) }) =
            news
        {
            let now = now();
            for Message { header, data } in Units::new(&all.packed).messages() {
                match header.opc == self.to {
                    true => exchange.receive(now, header.sls, data),
                    false => exchange.receive_from_stranger(),
                }
            }
        }
    }
}

fn report(counts: Counts, options: &Options) -> Result<(), Status> {
    let Counts { received, sent, malformed, unallocated, unreasonable, overflowed } = counts;
    let json = || {
        json!({
            "received": received, "sent": sent, "malformed": malformed, "unallocated": unallocated,
            "unreasonable": unreasonable, "overflowed": overflowed,
        })
    };
    show::report(options, json, || {
        format!(
            "received {} ({malformed} malformed, {unallocated} for no circuit, {unreasonable} \
             unreasonable), sent {sent}, and dropped {overflowed}",
            counted(received, "message")
        )
    })
}

struct Adapter(Handle<Exchange>);

#[tonic::async_trait]
impl AdapterService for Adapter {
    async fn perform(
        &self,
        request: Request<PerformRequest>,
    ) -> Result<Response<PerformResponse>, Status> {
        let PerformRequest { suite, order, arguments, .. } = request.into_inner();
        if suite != SUITE.name {
            return Err(Status::invalid_argument(format!(
                "only the orders of {} are taken",
                SUITE.name
            )));
        }
        let order = Order::parse(&order, |name| arguments.get(name).map(String::as_str));
        let order = order.map_err(Status::invalid_argument)?;
        let observed = self.0.ask(move |exchange| perform(exchange, now(), order)).await?;
        let observation = observed.map_err(Status::failed_precondition)?.unwrap_or_default().into();
        Ok(Response::new(PerformResponse { observation }))
    }
}
