//! The task that drives one point's level 3.

use ss7lab_lab as lab;
use ss7lab_mtp3::{Discard, Indication, Level3, LinkState, Notice, Sink};
use ss7lab_proto::link::v1::link_indication::Kind;
use ss7lab_proto::link::v1::returned::Cause;
use ss7lab_proto::link::v1::{self as link, AttachResponse, LinkIndication};
use ss7lab_proto::network::v1::{self as api, BindRequest, BindResponse};
use ss7lab_runtime::{Alarm, Callers, Context, Inbox, Responses, UpstreamEvent, now};
use ss7lab_types::{Batch, Message, ServiceIndicator, Time, Units};
use tonic::{Status, Streaming};

use crate::links::Links;
use crate::users::{self, Users};
use crate::{config, notice, status};

pub(crate) type Handle = ss7lab_runtime::Handle<Point>;

pub(crate) struct Point {
    lab: lab::Point,
    level3: Level3,
    outputs: Outputs,
    requests: Callers<ServiceIndicator, BindRequest>,
}

struct Outputs {
    links: Links,
    users: Users,
}

impl Sink for Outputs {
    #[inline]
    fn batch(&mut self, link: usize) -> &mut Batch {
        self.links.batch(link)
    }

    fn notify(&mut self, link: usize, notice: Notice) {
        self.links.notify(link, notice::to_api(notice));
    }

    #[inline]
    fn deliver(&mut self, message: Message<'_>) -> bool {
        self.users.deliver(message)
    }

    fn indicate(&mut self, indication: Indication<'_>) {
        self.users.indicate(indication);
    }
}

pub(crate) fn start(context: &Context, lab: &lab::Point) -> Handle {
    let point = Point {
        lab: lab.clone(),
        level3: Level3::new(config::of(lab)),
        outputs: Outputs { links: Links::attach(context, lab), users: Users::default() },
        requests: Callers::default(),
    };
    let (handle, inbox) = Handle::new();
    context.spawn(point.run(inbox));
    handle
}

impl Point {
    async fn run(mut self, mut inbox: Inbox<Self>) {
        let mut alarm = Alarm::default();
        loop {
            let has_room = !self.outputs.links.is_full();
            let deadline = self.level3.deadline().into_iter().chain(self.outputs.users.deadline());
            tokio::select! {
                event = self.outputs.links.next() => match event {
                    UpstreamEvent::Reply(response) => self.handle_links(now(), response),
                    UpstreamEvent::Lost(reason) => self.lose_links(now(), &reason),
                    UpstreamEvent::Room => {}
                },
                (user, request) = self.requests.next(), if has_room => match request {
                    Some(request) => self.handle_request(now(), user, request),
                    None => self.unbind(user),
                },
                question = inbox.next() => question(&mut self),
                () = alarm.until(deadline.min()) => self.level3.handle_deadline(now(), &mut self.outputs),
            }
            self.outputs.links.flush();
            while let Some(gone) = self.outputs.users.flush() {
                self.unbind(gone);
            }
        }
    }

    fn handle_links(&mut self, now: Time, response: AttachResponse) {
        let Self { level3, outputs, .. } = self;
        outputs.users.link_service_lost = false;
        for LinkIndication { link, kind } in response.indications {
            let link = link as usize;
            match kind {
                Some(Kind::Units(units)) => {
                    Units::new(&units).for_each(|unit| level3.receive(now, link, unit, outputs));
                }
                Some(Kind::Notice(received)) => {
                    if let Some(notice) = notice::from_api(received) {
                        level3.handle_notice(link, notice, outputs);
                    }
                }
                Some(Kind::Status(status)) => {
                    level3.set_link_state(now, link, link_state(status), outputs);
                }
                Some(Kind::Congested(congested)) => level3.set_link_congestion(link, congested),
                Some(Kind::Returned(returned)) => {
                    let cause = match returned.cause() {
                        Cause::QueueFull => Discard::LinkFull,
                        Cause::TooLong => Discard::TooLong,
                        Cause::OutOfService | Cause::Unspecified => Discard::LinkDown,
                    };
                    Units::new(&returned.units)
                        .for_each(|unit| level3.returned(cause, unit, outputs));
                }
                None => {}
            }
        }
    }

    /// To level 3, a lost link service is failed links.
    fn lose_links(&mut self, now: Time, reason: &str) {
        self.outputs.users.link_service_lost = true;
        for link in 0..self.level3.links().len() {
            let down = LinkState::Down(format!("no link service: {reason}"));
            self.level3.set_link_state(now, link, down, &mut self.outputs);
        }
    }

    pub(crate) fn bind(
        &mut self,
        user: ServiceIndicator,
        first: BindRequest,
        requests: Streaming<BindRequest>,
    ) -> Result<Responses<BindResponse>, Status> {
        let bound = api::Bound {
            pc: self.lab.pc.value(),
            destinations: status::destinations(&self.level3),
        };
        let responses = self.outputs.users.bind(user, bound).ok_or_else(|| {
            let point = &self.lab.name;
            Status::already_exists(format!("service indicator {user} of point {point} has a user"))
        })?;
        self.level3.set_bound(user, true);
        self.requests.insert(user, Some(first), requests);
        Ok(responses)
    }

    fn unbind(&mut self, user: ServiceIndicator) {
        self.level3.set_bound(user, false);
        self.outputs.users.unbind(user);
        self.requests.remove(&user);
    }

    fn handle_request(&mut self, now: Time, user: ServiceIndicator, request: BindRequest) {
        match users::check(&request, self.lab.variant) {
            Ok(()) => request.transfers.iter().for_each(|transfer| {
                self.level3.transfer(now, users::message(user, transfer), &mut self.outputs);
            }),
            Err(status) => {
                self.outputs.users.fail(user, status);
                self.unbind(user);
            }
        }
    }

    pub(crate) fn status(&self) -> api::Point {
        status::point(&self.lab, &self.level3)
    }
}

fn link_state(status: link::LinkStatus) -> LinkState {
    match status.state() {
        link::LinkState::Up => LinkState::Up,
        link::LinkState::Recovering => LinkState::Recovering(status.reason),
        link::LinkState::Down | link::LinkState::Unspecified => LinkState::Down(status.reason),
    }
}
