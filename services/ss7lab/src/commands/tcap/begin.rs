use std::time::{Duration, Instant};

use clap::{ArgGroup, Args, value_parser};
use ss7lab_proto::tcap::v1::{
    self as api, Address, Bound, Code, Component, End, GlobalTitle, Invoke, Quality, code,
    component, request,
};
use ss7lab_tcap_service::encoded::decode;
use ss7lab_types::PointCodeFormat;
use tonic::Status;

use super::tally::Tally;
use super::{User, positive};
use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;
use crate::signals::StopSignals;

#[derive(Args)]
#[command(group = ArgGroup::new("destination").required(true).multiple(true))]
pub(crate) struct Begin {
    /// The calling point's name in the lab file
    #[arg(long, value_name = "POINT")]
    from: String,
    /// The called point code. With --title, the point that translates it
    #[arg(long, value_name = "PC", group = "destination")]
    to: Option<String>,
    /// Route on this global title: international E.164, or the digits alone in an ANSI network
    #[arg(long, value_name = "DIGITS", group = "destination")]
    title: Option<String>,
    /// The title's translation type
    #[arg(long, value_name = "N", default_value_t = 0, requires = "title")]
    translation_type: u8,
    /// The called subsystem
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(2..))]
    ssn: u8,
    /// The calling subsystem [default: the same as --ssn]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(2..))]
    from_ssn: Option<u8>,
    /// The application context to propose, such as 0.4.0.0.1.0.1.3
    #[arg(long, value_name = "OID")]
    context: Option<String>,
    /// The local operation code
    #[arg(long, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    operation: i64,
    /// The operation's parameter: one encoded element, from its tag on
    #[arg(long, value_name = "HEX")]
    parameter: Option<String>,
    /// How long to wait for each result
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = positive())]
    timeout: u32,
    /// How many dialogues to begin
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = positive())]
    count: u32,
    /// Begin dialogues for this long instead
    #[arg(long, value_name = "SECONDS", conflicts_with = "count", value_parser = positive())]
    duration: Option<u32>,
    /// The most that wait for their result at once
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = positive())]
    window: u32,
    /// Keep open the dialogues that the peer continues, until all are answered
    #[arg(long, conflicts_with = "duration")]
    hold: bool,
}

impl Begin {
    pub(super) async fn run(self, options: &Options) -> Outcome {
        let mut signals = StopSignals::listen()?;
        let invoke = self.invoke()?;
        let (mut user, bound) =
            User::bind(options, &self.from, self.from_ssn.unwrap_or(self.ssn)).await?;
        let begin = api::Begin {
            destination: Some(self.destination(&bound)?),
            quality: Some(Quality { return_on_error: true, ..Quality::default() }),
            application_context: self.context.clone().unwrap_or_default(),
            components: vec![Component { primitive: Some(component::Primitive::TcInvoke(invoke)) }],
            ..api::Begin::default()
        };
        let (mut tally, start) = (Tally::new(self.title.is_none()), Instant::now());
        let driven = tokio::select! {
            driven = async {
                self.drive(&mut user, begin, &mut tally, start).await?;
                user.unbind().await
            } => driven,
            () = signals.next() => Err(Status::cancelled("stopped before the end")),
        };
        if let Some(reason) = tally.wrong_request {
            return Err(wrong_input(reason));
        }
        let report = tally.report(start.elapsed(), driven.err());
        show::report(options, || report.json(), || report.text())?;
        Ok(report.verdict)
    }

    async fn drive(
        &self,
        user: &mut User,
        begin: api::Begin,
        tally: &mut Tally,
        start: Instant,
    ) -> Result<(), Status> {
        let end = || request::Primitive::TcEnd(End::default());
        let mut begin =
            api::Request { dialogue_id: 0, primitive: Some(request::Primitive::TcBegin(begin)) };
        let mut held = Vec::new();
        loop {
            let count = match self.duration {
                None => self.count,
                Some(seconds) if start.elapsed() < Duration::from_secs(seconds.into()) => u32::MAX,
                Some(_) => 0,
            };
            let more = |tally: &Tally| tally.begun() < count && tally.wrong_request.is_none();
            while more(tally) && tally.waiting() < self.window as usize && !user.outlet.is_full() {
                begin.dialogue_id = tally.begin();
                user.send(&begin);
            }
            if tally.waiting() == 0 && !more(tally) {
                held.into_iter().for_each(|dialogue| user.request(dialogue, end()));
                return Ok(());
            }
            for indication in user.exchange().await? {
                match tally.take(decode(indication)?) {
                    Some(still_open) if self.hold => held.push(still_open),
                    Some(still_open) => user.request(still_open, end()),
                    None => {}
                }
            }
        }
    }

    fn invoke(&self) -> Result<Invoke, Status> {
        let parameter = self.parameter.as_deref().unwrap_or_default().replace(' ', "");
        let parameter = hex::decode(parameter)
            .map_err(|error| wrong_input(format!("--parameter is not hex: {error}")))?;
        Ok(Invoke {
            invoke_id: 1,
            operation: Some(Code { value: Some(code::Value::LocalValue(self.operation)) }),
            parameter: parameter.into(),
            timeout: Some(ss7lab_proto::Duration { seconds: self.timeout.into(), nanos: 0 }),
            ..Invoke::default()
        })
    }

    fn destination(&self, bound: &Bound) -> Result<Address, Status> {
        let pc = self.to.as_ref().map(|to| bound.pc_format.parse::<PointCodeFormat>()?.parse(to));
        let e164 = |field: u32| (bound.variant != "ansi").then_some(field);
        Ok(Address {
            pc: pc.transpose().map_err(wrong_input)?.map(|pc| pc.value()),
            ssn: Some(self.ssn.into()),
            title: self.title.clone().map(|digits| GlobalTitle {
                digits,
                translation_type: Some(self.translation_type.into()),
                numbering_plan: e164(1),
                nature: e164(4),
                encoding_scheme: None,
            }),
            ..Address::default()
        })
    }
}
