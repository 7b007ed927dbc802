//! `tcap`: clients of the tcap service.

mod begin;
mod echo;
mod status;
mod tally;

use clap::builder::RangedI64ValueParser;
use clap::{Subcommand, value_parser};
use ss7lab_lab::Service;
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::tcap_service_client::TcapServiceClient;
use ss7lab_proto::tcap::v1::{
    BindRequest, BindResponse, Binding, Bound, Indication, Request, request,
};
use ss7lab_runtime::Outlet;
use tonic::{Status, Streaming};

use crate::exit::Outcome;
use crate::options::{Options, answer};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Begin a dialogue that invokes one operation, or many for load
    Begin(Box<begin::Begin>),
    /// Answer every invoke with a result that has its parameter, until stopped
    Echo(echo::Echo),
    /// Show each point's subsystems, dialogues and counts
    Status,
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Begin(begin) => begin.run(options).await,
            Self::Echo(echo) => echo.run(options).await,
            Self::Status => status::run(options).await,
        }
    }
}

fn positive() -> RangedI64ValueParser<u32> {
    value_parser!(u32).range(1..)
}

/// A stream that is bound to a subsystem.
struct User {
    outlet: Outlet<BindRequest>,
    responses: Streaming<BindResponse>,
    waiting: Vec<Request>,
    /// What came with `bound`.
    early: Vec<Indication>,
}

impl User {
    const CAPACITY: usize = 256 << 10;
    const MOST_IN_A_REQUEST: usize = 128;

    async fn bind(options: &Options, point: &str, ssn: u8) -> Result<(Self, Bound), Status> {
        let (outlet, requests) = Outlet::of_requests(Self::CAPACITY);
        let binding = Binding { point: point.into(), ssn: ssn.into(), dialogue_timeout: None };
        outlet.send(BindRequest { binding: Some(binding), requests: Vec::new() });
        let mut client = TcapServiceClient::new(options.channel(Service::Tcap));
        let responses = answer(client.bind(requests)).await?;
        let mut user = Self { outlet, responses, waiting: Vec::new(), early: Vec::new() };
        loop {
            user.early = user.exchange().await?;
            if let Some(Indication { primitive: Some(Primitive::Bound(bound)), .. }) =
                user.early.first()
            {
                let bound = bound.clone();
                return Ok((user, bound));
            }
        }
    }

    fn request(&mut self, dialogue_id: u64, primitive: request::Primitive) {
        self.waiting.push(Request { dialogue_id, primitive: Some(primitive) });
        if self.waiting.len() >= Self::MOST_IN_A_REQUEST {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if !self.waiting.is_empty() {
            self.outlet
                .send(BindRequest { binding: None, requests: std::mem::take(&mut self.waiting) });
        }
    }

    /// Sends what is waiting. Gives the next indications, or none once a full stream has room.
    /// Safe to cancel.
    async fn exchange(&mut self) -> Result<Vec<Indication>, Status> {
        self.flush();
        if !self.early.is_empty() {
            return Ok(std::mem::take(&mut self.early));
        }
        if self.outlet.is_full() && !self.outlet.is_closed() {
            self.outlet.room().await;
            return Ok(Vec::new());
        }
        let response = self.responses.message().await?;
        Ok(response.ok_or_else(|| Status::unavailable("the tcap service has stopped"))?.indications)
    }

    /// Returns once the service has acted on every request.
    async fn unbind(mut self) -> Result<(), Status> {
        self.flush();
        drop(self.outlet);
        while self.responses.message().await?.is_some() {}
        Ok(())
    }
}
