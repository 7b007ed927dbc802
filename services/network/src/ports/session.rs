//! The target protocol on one connection.

use ss7lab_lab as lab;
use ss7lab_proto::network::v1::Destination;
use ss7lab_runtime::{now, printable};
use ss7lab_test_port::{Registration, Reply, Request, Status, Transfer, Transfers};
use ss7lab_types::{Header, Message, PointCode};

use super::queue::{BATCH, Queue};
use super::seat::Seat;
use super::{Claim, Port};
use crate::point::Handle;

/// Of one connection, so that a client cannot fill the log.
const MOST_WARNINGS: usize = 16;
const LONGEST_NAME_SHOWN: usize = 64;

pub(super) struct Session<'a> {
    name: &'a str,
    lab: &'a lab::Point,
    point: Handle,
    queue: Queue<Vec<u8>>,
    /// In STC mode, with the header that its data is sent under.
    registered: Option<(Seat, Option<Header>)>,
    warnings: usize,
}

impl<'a> Session<'a> {
    pub(super) fn new(
        name: &'a str,
        lab: &'a lab::Point,
        point: Handle,
        queue: Queue<Vec<u8>>,
    ) -> Self {
        Self { name, lab, point, queue, registered: None, warnings: 0 }
    }

    /// Fails only when the service is stopping.
    pub(super) async fn handle(&mut self, request: Request) -> Result<(), tonic::Status> {
        match request {
            Request::Transfers(transfers) => self.transfer(transfers).await?,
            Request::Register(registration) => {
                let name: String = registration.name.chars().take(LONGEST_NAME_SHOWN).collect();
                let name = printable(&name);
                match self.register(&registration).await {
                    Ok(claim) => tracing::info!("{}: {name} registered for {claim}", self.name),
                    Err(why) => {
                        self.refuse(Status::NotRegistered, 1, &format!("{name} refused: {why}"));
                    }
                }
            }
            Request::Unregister => match self.registered.take() {
                Some((seat, _)) => {
                    seat.leave().await?;
                    self.answer(Status::Unregistered, 1);
                }
                None => self.refuse(Status::NotUnregistered, 1, "UNREGISTER before REGISTER"),
            },
            Request::Unknown(kind) => self.warn(&format!("ignored a message of type {kind}")),
        }
        Ok(())
    }

    async fn register(&mut self, registration: &Registration) -> Result<Claim, String> {
        if self.registered.is_some() {
            return Err("this connection is registered already".into());
        }
        let (claim, stc) = match registration.is_stc {
            true => stc_claim(self.lab, &registration.name)?,
            false => (claim(self.lab, registration)?, None),
        };
        let port =
            || Replies { queue: self.queue.clone(), batch: Vec::new(), is_stc: stc.is_some() };
        let seat = Seat::take(&self.point, claim, port).await;
        self.registered = Some((seat.map_err(|status| status.message().to_owned())?, stc));
        Ok(claim)
    }

    async fn transfer(&mut self, transfers: Transfers) -> Result<(), tonic::Status> {
        let Some((ref seat, stc)) = self.registered else {
            self.refuse(Status::NotSent, transfers.iter().count(), "a transfer before REGISTER");
            return Ok(());
        };
        seat.send(move |level3, sink| {
            let now = now();
            for Transfer { message, fits } in transfers.iter() {
                let message = Message { header: stc.unwrap_or(message.header), ..message };
                match fits || stc.is_some() {
                    true => level3.transfer_unchanged(now, None, message, sink),
                    false => level3.refuse_label(message, sink),
                }
            }
        })
        .await
    }

    fn refuse(&mut self, status: Status, count: usize, why: &str) {
        self.warn(why);
        self.answer(status, count);
    }

    fn answer(&self, status: Status, count: usize) {
        let mut batch = Vec::new();
        (0..count).for_each(|_| Reply::Status(status).write(&mut batch));
        self.queue.send(batch);
    }

    fn warn(&mut self, what: &str) {
        self.warnings += 1;
        match self.warnings {
            ..MOST_WARNINGS => tracing::warn!("{}: {what}", self.name),
            MOST_WARNINGS => tracing::warn!("{}: {what}; no more will be logged", self.name),
            _ => {}
        }
    }
}

fn claim(lab: &lab::Point, registration: &Registration) -> Result<Claim, String> {
    let &Registration { ni, sut, tester, .. } = registration;
    let pc = |parameter: &str, value: u32| -> Result<PointCode, String> {
        lab.pc_format.check(value.into()).map_err(|error| format!("{parameter}: {error}"))
    };
    let (sut, tester) = (pc("SUT_Pc", sut)?, pc("TESTER_Pc", tester)?);
    if ni != lab.network_indicator {
        Err(format!("NI is {ni}, and the point's is {}", lab.network_indicator))
    } else if sut == lab.pc {
        Err(format!("SUT_Pc is {sut}, which is the point's own code"))
    } else {
        Ok(Claim::Relation { sut, tester, si: None })
    }
}

fn stc_claim(lab: &lab::Point, name: &str) -> Result<(Claim, Option<Header>), String> {
    let mut known = lab.test_port.iter().flat_map(|port| &port.stc);
    let found = known.find(|destination| destination.name.eq_ignore_ascii_case(name));
    let &lab::StcDestination { to, si, .. } = found.ok_or("test_port.stc has no such name")?;
    let header =
        Header { opc: lab.pc, dpc: to, si, ni: lab.network_indicator, priority: 0, sls: 0 };
    Ok((Claim::Relation { sut: to, tester: lab.pc, si: Some(si) }, Some(header)))
}

struct Replies {
    queue: Queue<Vec<u8>>,
    batch: Vec<u8>,
    is_stc: bool,
}

impl Replies {
    #[inline]
    fn add(&mut self, reply: Reply<'_>) {
        reply.write(&mut self.batch);
        if self.batch.len() >= BATCH {
            self.flush();
        }
    }
}

impl Port for Replies {
    fn connected(&mut self, destinations: Vec<Destination>) {
        self.add(Reply::Status(Status::Registered));
        if destinations.iter().any(|destination| !destination.available) {
            self.add(Reply::Pause);
        }
    }

    fn wants_management(&self) -> bool {
        false
    }

    fn deliver(&mut self, _: usize, message: Message<'_>) -> bool {
        let has_room = !self.queue.outlet.is_full();
        if has_room {
            let header = if self.is_stc { Header::default() } else { message.header };
            self.add(Reply::Transfer(Message { header, ..message }));
        }
        has_room
    }

    fn give_back(&mut self, _: Message<'_>) {
        self.add(Reply::Status(Status::NotSent));
    }

    fn follow(&mut self, destination: Destination) {
        self.add(if destination.available { Reply::Resume } else { Reply::Pause });
    }

    fn flush(&mut self) {
        if !self.batch.is_empty() {
            let next = Vec::with_capacity(self.batch.len());
            let mut batch = std::mem::replace(&mut self.batch, next);
            // The queue is bounded by length, not by capacity.
            batch.shrink_to_fit();
            self.queue.send(batch);
        }
    }
}
