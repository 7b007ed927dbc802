//! One association: the state of its ASP, and what is common to every role.

mod answering;
mod asking;
mod registration;

use std::time::Duration;

use ss7lab_types::{Message, Time};

use self::answering::Activation;
use crate::config::T_ACK;
use crate::heartbeat::Heartbeat;
use crate::queue::Queue;
use crate::{
    Config, Counts, ErrorCode, Fault, Kind, LinkConfig, Notice, Pdu, Reason, Role, Stage, Tag,
    TrafficMode, Trouble, Writer,
};

/// How much of a refused message goes back in the ERR (RFC 4666 3.8.1).
const DIAGNOSTIC: usize = 40;
/// The most routing contexts or keys that one answer lists.
const MAX_LISTED: usize = 32;

/// RFC 4666 4.3.1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum AspState {
    #[default]
    Down,
    Inactive,
    Active,
}

#[derive(Debug, Clone, Copy, Default)]
struct Asp {
    state: AspState,
    /// What registration gave it, in place of the configured routing context.
    registered: Option<u32>,
}

/// The ASP that we ask for, or the one that the peer asks for. Only in double exchange are they two.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum End {
    Own,
    Peer,
}

/// Why an ASP that could be active does not ask to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Standby {
    Overridden,
    /// In single exchange, the end that withdrew is the one to return.
    PeerWithdrew,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level3 {
    /// It has never attached, and is expected at any moment.
    Awaited,
    Attached,
    Absent,
    Stopping,
}

/// What a message asks of the link set.
pub(crate) enum Upward {
    Notice(Notice),
    /// The peer's ASP Active is sound, and waits in [`Association::activation`].
    Activation,
}

/// What lasts only as long as the transport's association.
#[derive(Debug, Default)]
struct Session {
    asps: [Asp; 2],
    /// Our request that has had no answer.
    awaiting: Option<Kind>,
    /// T(ack). We make no request while it runs.
    ask_at: Option<Time>,
    standby: Option<Standby>,
    activation: Option<Activation>,
    /// Whether the peer has made a request, and so is told the state of its AS.
    served: bool,
    told: Option<u32>,
    peer_identifier: Option<u32>,
    heartbeat: Option<Heartbeat>,
    trouble: Option<Trouble>,
}

#[derive(Debug)]
pub(crate) struct Association {
    set: Config,
    config: LinkConfig,
    level3: Level3,
    connected: bool,
    session: Session,
    pub(crate) queue: Queue,
    pub(crate) counts: Counts,
    /// The first trouble that the driver has not yet been told of.
    pub(crate) unreported: Option<Trouble>,
}

impl Association {
    pub(crate) fn new(set: Config, config: LinkConfig) -> Self {
        Self {
            set,
            config,
            level3: Level3::Awaited,
            connected: false,
            session: Session::default(),
            queue: Queue::default(),
            counts: Counts::default(),
            unreported: None,
        }
    }

    pub(crate) fn connect(&mut self, now: Time) {
        self.connected = true;
        self.session.heartbeat = self.config.heartbeat.map(|period| Heartbeat::new(now, period));
        self.let_peer_lead(now);
    }

    /// Returns what was not sent, and the last trouble.
    pub(crate) fn disconnect(&mut self) -> (Queue, Option<Trouble>) {
        self.connected = false;
        (std::mem::take(&mut self.queue), std::mem::take(&mut self.session).trouble)
    }

    pub(crate) fn set_level3(&mut self, level3: Level3) {
        if std::mem::replace(&mut self.level3, level3) == level3 {
            return;
        }
        if matches!(level3, Level3::Absent | Level3::Stopping) {
            self.turn_peer_away();
        }
        if level3 == Level3::Stopping && !self.awaits(Kind::Inactive) {
            self.stop_waiting();
        }
    }

    #[inline]
    fn index(&self, end: End) -> usize {
        usize::from(end == End::Peer && self.set.role == Role::IpspDouble)
    }

    #[inline]
    fn asp(&self, end: End) -> &Asp {
        &self.session.asps[self.index(end)]
    }

    fn asp_mut(&mut self, end: End) -> &mut Asp {
        &mut self.session.asps[self.index(end)]
    }

    /// The routing context of the traffic towards an end.
    #[inline]
    fn context(&self, end: End) -> Option<u32> {
        let configured = [self.config.routing_context, self.config.peer_routing_context];
        self.asp(end).registered.or(configured[self.index(end)])
    }

    fn enter(&mut self, end: End, state: AspState) {
        if self.asp(end).state != state {
            self.session.trouble = None;
        }
        self.asp_mut(end).state = state;
        if state == AspState::Down {
            self.asp_mut(end).registered = None;
        }
        if self.asp(End::Peer).state == AspState::Down {
            self.session.told = None;
        }
    }

    pub(crate) fn can_send(&self) -> bool {
        self.asp(End::Peer).state == AspState::Active && self.level3 == Level3::Attached
    }

    pub(crate) fn can_receive(&self) -> bool {
        self.asp(End::Own).state == AspState::Active
    }

    /// DATA and notices can overtake the ASP Active Ack (RFC 4666 4.3.4.3, 4.5.1).
    #[inline]
    fn takes_traffic(&self) -> bool {
        self.can_receive() || self.session.awaiting == Some(Kind::Active)
    }

    pub(crate) fn stands_by(&self) -> bool {
        self.session.standby == Some(Standby::Overridden)
    }

    pub(crate) fn is_stopping(&self) -> bool {
        self.level3 == Level3::Stopping
    }

    /// Whether a stop has nothing left to say or to wait for.
    pub(crate) fn is_finished(&self) -> bool {
        self.is_stopping()
            && self.asp(End::Own).state == AspState::Down
            && self.queue.output().is_empty()
    }

    pub(crate) fn reason(&self) -> Reason {
        let stage = match (self.level3, self.session.awaiting) {
            (Level3::Stopping, _) => return Reason { stage: Stage::Stopped, trouble: None },
            _ if !self.connected => Stage::NoAssociation,
            (Level3::Awaited | Level3::Absent, _) => Stage::NoLevel3,
            (Level3::Attached, Some(request)) => Stage::Unanswered(request),
            _ if self.stands_by() => Stage::Standby,
            _ if self.asp(End::Peer).state == AspState::Down => Stage::Awaited(Kind::Up),
            _ => Stage::Awaited(Kind::Active),
        };
        Reason { stage, trouble: self.session.trouble }
    }

    /// Whether a DATA goes to level 3.
    #[inline]
    pub(crate) fn accept_data(&mut self, pdu: &Pdu<'_>) -> Result<bool, Fault> {
        let length = pdu.protocol_data.len() - Message::PROTOCOL_DATA_HEADER;
        if length > Message::MAX_DATA {
            return Err(Fault::TooMuchData(length));
        }
        if self.takes_traffic() {
            self.check_appearance(pdu)?;
            self.check_context(pdu, End::Own)?;
            self.counts.received += 1;
            return Ok(true);
        }
        self.discard_traffic().map(|()| false)
    }

    /// An inactive ASP discards in silence; the other roles say why (RFC 4666 3.8.1).
    fn discard_traffic(&mut self) -> Result<(), Fault> {
        if self.set.role.answers() {
            return Err(Fault::Unexpected);
        }
        self.counts.discarded += 1;
        Ok(())
    }

    /// Handles anything but DATA. `mode` is the traffic mode in force.
    pub(crate) fn handle(
        &mut self,
        now: Time,
        pdu: &Pdu<'_>,
        mode: Option<TrafficMode>,
    ) -> Result<Option<Upward>, Fault> {
        use Kind::*;
        let role = self.set.role;
        match pdu.kind {
            Beat => self.send(BeatAck, |out| out.verbatim(pdu.body)),
            BeatAck => {}
            Error => self.note(Trouble::PeerError {
                code: ErrorCode(pdu.word(Tag::ERROR_CODE).unwrap_or_default()),
                context: pdu.routing_contexts().next(),
                appearance: pdu.network_appearance,
            }),
            Duna | Dava | Drst if role == Role::Sg => return Err(Fault::Unexpected),
            Daud if role == Role::Asp => return Err(Fault::Unexpected),
            Duna | Dava | Drst | Daud | Scon | Dupu => return self.accept_notice(pdu),
            Up | Down | Active | Inactive | RegReq | DeregReq if role.answers() => {
                return self.answer(now, pdu, mode);
            }
            UpAck | DownAck | ActiveAck | InactiveAck | RegRsp | DeregRsp | Notify
                if role.asks() =>
            {
                self.accept_answer(pdu)?;
            }
            _ => return Err(Fault::Unexpected),
        }
        Ok(None)
    }

    fn accept_notice(&mut self, pdu: &Pdu<'_>) -> Result<Option<Upward>, Fault> {
        let notice = Notice::read(pdu)?;
        if !self.takes_traffic() {
            return self.discard_traffic().map(|()| None);
        }
        self.check_appearance(pdu)?;
        self.check_context(pdu, End::Own).or_else(|_| self.check_context(pdu, End::Peer))?;
        Ok(Some(Upward::Notice(notice)))
    }

    #[inline]
    fn check_appearance(&self, pdu: &Pdu<'_>) -> Result<(), Fault> {
        let expected = self.config.network_appearance;
        match pdu.network_appearance {
            Some(found) if !self.agrees(found, expected) => {
                Err(Fault::Appearance { found, expected })
            }
            _ => Ok(()),
        }
    }

    /// A message must name no context, or the end's among any others.
    #[inline]
    fn check_context(&self, pdu: &Pdu<'_>, end: End) -> Result<(), Fault> {
        let expected = self.context(end);
        match pdu.routing_contexts().next() {
            Some(found) if !pdu.routing_contexts().any(|each| self.agrees(each, expected)) => {
                Err(Fault::Context { found, expected })
            }
            _ => Ok(()),
        }
    }

    /// An ASP that was given no value takes whichever its SG uses.
    #[inline]
    fn agrees(&self, found: u32, expected: Option<u32>) -> bool {
        expected.map_or(self.set.role == Role::Asp, |expected| expected == found)
    }

    /// Counts a refused message, and answers it unless it is an ERR (RFC 4666 3.8.1).
    #[cold]
    pub(crate) fn refuse(&mut self, octets: &[u8], fault: Fault) {
        let kind = Kind::of(octets);
        match (fault, kind) {
            (Fault::Blocked, _) | (Fault::Unexpected, Some(Kind::Data)) => {
                self.counts.discarded += 1;
            }
            _ => self.counts.malformed += 1,
        }
        self.note(Trouble::Refused { kind, fault });
        let Some(code) = fault.code().filter(|_| kind != Some(Kind::Error)) else { return };
        let contexts = Pdu::parse(octets).into_iter().flat_map(|pdu| pdu.routing_contexts());
        let at_fault = |context: &u32| match fault {
            Fault::Context { expected, .. } => Some(*context) != expected,
            _ => true,
        };
        self.send(Kind::Error, |out| {
            out.word(Tag::ERROR_CODE, code.0);
            out.words(Tag::ROUTING_CONTEXT, contexts.filter(at_fault).take(MAX_LISTED));
            if let Fault::Appearance { found, .. } = fault {
                out.word(Tag::NETWORK_APPEARANCE, found);
            }
            out.octets(Tag::DIAGNOSTIC, &octets[..octets.len().min(DIAGNOSTIC)]);
        });
    }

    pub(crate) fn note(&mut self, trouble: Trouble) {
        self.unreported.get_or_insert(trouble);
        // What an active link survives does not explain its later failure.
        if !(self.can_send() && self.can_receive()) {
            self.session.trouble = Some(trouble);
        }
    }

    fn send(&mut self, kind: Kind, write: impl FnOnce(&mut Writer<'_>)) {
        self.counts.discarded += u64::from(!self.queue.push(kind, write));
    }

    /// False if the queue is full.
    #[inline]
    pub(crate) fn send_data(&mut self, protocol_data: &[u8], correlation: Option<u32>) -> bool {
        let (appearance, context) = (self.config.network_appearance, self.context(End::Peer));
        self.queue.push(Kind::Data, |out| {
            out.word(Tag::NETWORK_APPEARANCE, appearance);
            out.word(Tag::ROUTING_CONTEXT, context);
            out.octets(Tag::PROTOCOL_DATA, protocol_data);
            out.word(Tag::CORRELATION, correlation);
        })
    }

    pub(crate) fn send_notice(&mut self, notice: &Notice) {
        let (appearance, context) = (self.config.network_appearance, self.context(End::Peer));
        for affected in notice.parts() {
            self.send(notice.kind.message(), |out| {
                out.word(Tag::NETWORK_APPEARANCE, appearance);
                out.word(Tag::ROUTING_CONTEXT, context);
                notice.kind.write(affected, out);
            });
        }
    }

    pub(crate) fn heartbeat(&mut self) -> Option<&mut Heartbeat> {
        self.session.heartbeat.as_mut()
    }

    /// Nothing may precede the ASP Up Ack (RFC 4666 4.3.4.1), so until then ASP Up is the probe.
    fn other_probe(&self) -> Option<Duration> {
        (self.session.awaiting == Some(Kind::Up)).then_some(T_ACK)
    }

    pub(crate) fn deadline(&self, reading: bool) -> Option<Time> {
        let heartbeat = self.session.heartbeat.as_ref();
        let probe = self.other_probe().unwrap_or_default();
        let give_up = heartbeat.filter(|_| reading).map(|heartbeat| heartbeat.give_up_at(probe));
        [self.session.ask_at, heartbeat.map(Heartbeat::next_beat), give_up]
            .into_iter()
            .flatten()
            .min()
    }

    /// An error means that the association must be closed.
    pub(crate) fn handle_deadline(&mut self, now: Time, reading: bool) -> Result<(), Trouble> {
        let probe = self.other_probe();
        if self.session.ask_at.is_some_and(|due| due <= now) {
            self.stop_waiting();
        }
        let Some(heartbeat) = self.heartbeat() else { return Ok(()) };
        let beat = heartbeat.beat(now);
        if reading && heartbeat.give_up_at(probe.unwrap_or_default()) <= now {
            let silence = heartbeat.patience(probe.unwrap_or_default());
            self.session.heartbeat = None;
            return Err(Trouble::Silent(silence));
        }
        if beat && probe.is_none() {
            self.send(Kind::Beat, |_| {});
        }
        Ok(())
    }
}
