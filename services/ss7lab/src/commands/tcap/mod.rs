//! `tcap`: clients of the tcap service.

mod begin;
mod echo;
mod status;
mod tally;

use bytes::Bytes;
use clap::builder::RangedI64ValueParser;
use clap::{Subcommand, value_parser};
use http::uri::PathAndQuery;
use prost::Message;
use ss7lab_lab::Service;
use ss7lab_proto::tcap::v1::indication::Primitive;
use ss7lab_proto::tcap::v1::{BindRequest, Binding, Bound, Indication, Request, request};
use ss7lab_runtime::Outlet;
use ss7lab_tcap_service::encoded::{self, Codec, Draft, Indications};
use tonic::client::Grpc;
use tonic::{IntoStreamingRequest, Status, Streaming};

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
    outlet: Outlet<Bytes>,
    responses: Streaming<Indications>,
    waiting: Draft,
    /// What came with `bound`.
    early: Vec<Bytes>,
}

impl User {
    const CAPACITY: usize = 256 << 10;

    async fn bind(options: &Options, point: &str, ssn: u8) -> Result<(Self, Bound), Status> {
        let (outlet, requests) = Outlet::<Bytes>::of_requests(Self::CAPACITY);
        let binding = Binding { point: point.into(), ssn: ssn.into(), dialogue_timeout: None };
        outlet.send(
            BindRequest { binding: Some(binding), requests: Vec::new() }.encode_to_vec().into(),
        );
        let mut client = Grpc::new(options.channel(Service::Tcap));
        let (requests, method) =
            (requests.into_streaming_request(), PathAndQuery::from_static(encoded::BIND));
        let responses = answer(client.streaming(requests, method, Codec::default())).await?;
        let mut user = Self { outlet, responses, waiting: Draft::default(), early: Vec::new() };
        loop {
            user.early = user.exchange().await?;
            if let Some(Indication { primitive: Some(Primitive::Bound(bound)), .. }) =
                user.early.first().cloned().map(encoded::decode).transpose()?
            {
                return Ok((user, bound));
            }
        }
    }

    fn request(&mut self, dialogue_id: u64, primitive: request::Primitive) {
        self.send(&Request { dialogue_id, primitive: Some(primitive) });
    }

    fn send(&mut self, request: &Request) {
        self.waiting.add_request(request);
        if self.waiting.is_full() {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.waiting.take().into_iter().for_each(|requests| self.outlet.send(requests));
    }

    /// Sends what is waiting. Gives the next indications to [decode](encoded::decode), or none once a
    /// full stream has room. Safe to cancel.
    async fn exchange(&mut self) -> Result<Vec<Bytes>, Status> {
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
