//! A link set: one application server, and the associations that serve it.

mod distribution;
mod events;

use ss7lab_types::{Batch, Time};

use self::distribution::Distribution;
use self::events::Events;
use crate::association::{Association, Level3, Upward};
use crate::codes::notify;
use crate::config::{T_R, T_START};
use crate::queue::{ABATEMENT, ONSET};
use crate::{
    Config, Counts, Event, Fault, Framer, Kind, LinkConfig, PPID, Pdu, ReturnCause, Role, Status,
    TrafficMode, Trouble,
};

/// The procedures of RFC 4666 clause 4 for one link set. Links are named by their position.
///
/// After any input, write each link's [`output`](Self::output), then take every
/// [event](Self::poll_event), then wait for more input or the [`deadline`](Self::deadline).
#[derive(Debug)]
pub struct LinkSet {
    config: Config,
    links: Vec<Link>,
    /// Only single links are ever stopping.
    level3: Level3,
    /// When level 3 is no longer awaited.
    start_ends: Time,
    /// The mode in force: as configured, or else as chosen by the first ASP to turn active.
    mode: Option<TrafficMode>,
    distribution: Distribution,
    recovery: Option<Recovery>,
    paused_since: Option<Time>,
    events: Events,
}

#[derive(Debug)]
struct Link {
    association: Association,
    framer: Framer,
    /// As last reported.
    status: Status,
    congested: bool,
}

/// AS-PENDING (RFC 4666 4.3.2).
#[derive(Debug)]
struct Recovery {
    /// The link that was the last to be active.
    link: usize,
    ends: Time,
    queued: Batch,
}

impl LinkSet {
    /// Every link starts without an association.
    pub fn new(now: Time, config: Config, links: impl IntoIterator<Item = LinkConfig>) -> Self {
        let link = |link_config| {
            let association = Association::new(config, link_config);
            let status = Status::Down(association.reason());
            Link { association, framer: Framer::default(), status, congested: false }
        };
        Self {
            config,
            links: links.into_iter().map(link).collect(),
            level3: Level3::Awaited,
            start_ends: now + T_START,
            mode: config.traffic_mode,
            distribution: Distribution::default(),
            recovery: None,
            paused_since: None,
            events: Events::default(),
        }
    }

    pub fn role(&self) -> Role {
        self.config.role
    }

    pub fn status(&self, link: usize) -> Status {
        self.links[link].status
    }

    /// What was counted since the last call.
    pub fn take_counts(&mut self, link: usize) -> Counts {
        std::mem::take(&mut self.links[link].association.counts)
    }

    /// Level 3 has come or gone. Without it the links carry no traffic (RFC 4666 4.7).
    pub fn set_attached(&mut self, now: Time, attached: bool) {
        self.set_level3(now, if attached { Level3::Attached } else { Level3::Absent });
    }

    /// Begins to take a link down in order (RFC 4666 4.9), or lets it come up again.
    pub fn set_stopped(&mut self, now: Time, link: usize, stopped: bool) {
        let level3 = if stopped { Level3::Stopping } else { self.level3 };
        self.links[link].association.set_level3(level3);
        self.settle(now);
    }

    /// The same for all links at once, so that none is told of the others.
    pub fn stop(&mut self, now: Time) {
        self.links.iter_mut().for_each(|link| link.association.set_level3(Level3::Stopping));
        self.settle(now);
    }

    /// Whether a link's stop has nothing left to say or to wait for, so that it can be closed.
    pub fn is_finished(&self, link: usize) -> bool {
        self.links[link].association.is_finished()
    }

    fn set_level3(&mut self, now: Time, level3: Level3) {
        self.level3 = level3;
        for link in 0..self.links.len() {
            if !self.links[link].association.is_stopping() {
                self.links[link].association.set_level3(level3);
                self.activate(link);
            }
        }
        self.settle(now);
    }

    /// While the driver does not read, the peers' silence is not held against them.
    pub fn set_reading(&mut self, now: Time, reading: bool) {
        if !reading {
            self.paused_since.get_or_insert(now);
        } else if let Some(since) = self.paused_since.take() {
            let heartbeats = self.links.iter_mut().filter_map(|link| link.association.heartbeat());
            heartbeats.for_each(|heartbeat| heartbeat.excuse(now, now - since));
        }
    }

    /// The link, which had none, has an association.
    pub fn connected(&mut self, now: Time, link: usize) {
        self.links[link].association.connect(now);
        self.settle(now);
    }

    /// The association is lost. Returns the trouble that kept the link down.
    pub fn disconnected(&mut self, now: Time, link: usize) -> Option<Trouble> {
        self.part(now, link, None)
    }

    /// Ends the session with the peer. If there is a cause for a `restart`, another begins.
    fn part(&mut self, now: Time, link: usize, restart: Option<Trouble>) -> Option<Trouble> {
        let Link { association, framer, .. } = &mut self.links[link];
        let failed = association.serves_peer().then(|| association.peer_identifier());
        let (queue, trouble) = association.disconnect();
        *framer = Framer::default();
        if let Some(cause) = restart {
            association.connect(now);
            association.note(cause);
        }
        if let Some(identifier) = failed {
            let served = self.links.iter_mut().filter(|link| link.association.serves_peer());
            served.for_each(|link| link.association.notify(notify::ASP_FAILURE, identifier));
        }
        self.settle(now);
        self.return_unsent(link, &queue);
        trouble
    }

    /// The SCTP peer has restarted: everything begins again from ASP-DOWN (RFC 4666 4.3.3).
    pub fn restarted(&mut self, now: Time, link: usize) {
        self.part(now, link, Some(Trouble::Restarted));
    }

    /// Takes the next octets of a TCP stream.
    pub fn receive_octets(&mut self, now: Time, link: usize, octets: &[u8]) {
        self.hear(now, link);
        let mut framer = std::mem::take(&mut self.links[link].framer);
        let framing = framer.feed(octets, |message| self.receive(now, link, None, message));
        self.links[link].framer = framer;
        if let Err(lost) = framing {
            self.links[link].association.counts.malformed += 1;
            self.events.push(link, Event::Close(Trouble::Framing(lost)));
        }
    }

    /// Takes one SCTP message.
    pub fn receive_message(
        &mut self,
        now: Time,
        link: usize,
        stream: u16,
        ppid: u32,
        octets: &[u8],
    ) {
        self.hear(now, link);
        // 0 is "unspecified", which RFC 4666 7.1 allows.
        match ppid {
            0 | PPID => self.receive(now, link, Some(stream), octets),
            other => self.refuse(now, link, octets, Fault::PayloadProtocol(other)),
        }
    }

    fn hear(&mut self, now: Time, link: usize) {
        if let Some(heartbeat) = self.links[link].association.heartbeat() {
            heartbeat.hear(now);
        }
    }

    #[inline]
    fn receive(&mut self, now: Time, link: usize, stream: Option<u16>, octets: &[u8]) {
        let outcome = Pdu::parse(octets).and_then(|pdu| {
            stream.map_or(Ok(()), |stream| check_stream(pdu.kind, stream))?;
            if pdu.kind != Kind::Data {
                return self.receive_control(now, link, &pdu);
            }
            if self.links[link].association.accept_data(&pdu)? {
                self.events.push_unit(link, None, pdu.protocol_data);
            }
            Ok(())
        });
        if let Err(fault) = outcome {
            self.refuse(now, link, octets, fault);
        }
    }

    #[inline(never)]
    fn receive_control(&mut self, now: Time, link: usize, pdu: &Pdu<'_>) -> Result<(), Fault> {
        match self.links[link].association.handle(now, pdu, self.mode)? {
            Some(Upward::Notice(notice)) => self.events.push(link, Event::Notice(notice)),
            Some(Upward::Activation) => self.activate(link),
            None => {}
        }
        self.settle(now);
        Ok(())
    }

    #[cold]
    fn refuse(&mut self, now: Time, link: usize, octets: &[u8], fault: Fault) {
        self.links[link].association.refuse(octets, fault);
        self.settle(now);
    }

    /// Answers the link's ASP Active, if it has one and level 3 is there (RFC 4666 4.3.4.3).
    fn activate(&mut self, link: usize) {
        let association = &mut self.links[link].association;
        let (Some(activation), Level3::Attached) = (association.activation(), self.level3) else {
            return;
        };
        association.activate(activation);
        let identifier = association.peer_identifier();
        match *self.mode.get_or_insert(activation.mode.unwrap_or(TrafficMode::Loadshare)) {
            TrafficMode::Override => {
                let others = self.links.iter_mut().enumerate().filter(|(each, _)| *each != link);
                others.for_each(|(_, other)| other.association.override_by(identifier));
            }
            TrafficMode::Broadcast => self.distribution.correlate_anew(),
            TrafficMode::Loadshare => {}
        }
    }

    /// Draws the consequences of any change of state.
    fn settle(&mut self, now: Time) {
        let queued = self.update_active(now);
        let state = match (self.distribution.active(), &self.recovery) {
            ([_, ..], _) => notify::AS_ACTIVE,
            ([], Some(_)) => notify::AS_PENDING,
            ([], None) => notify::AS_INACTIVE,
        };
        for Link { association, .. } in &mut self.links {
            association.tell_state(state);
            association.ask(now);
        }
        self.report_statuses();
        if let Some(Recovery { link, queued, .. }) = queued {
            self.transmit(link, queued.units());
        }
    }

    /// Finds the links that carry traffic. Returns the recovery that has just ended, if any.
    fn update_active(&mut self, now: Time) -> Option<Recovery> {
        let associations = || self.links.iter().map(|link| &link.association);
        let receives = associations().any(Association::can_receive);
        let senders = associations().enumerate().filter(|(_, each)| each.can_send() && receives);
        let was_active = self.distribution.active().first().copied();
        let may_recover = self.config.role.answers() || associations().any(Association::stands_by);
        let can_serve =
            self.level3 == Level3::Attached && !associations().all(Association::is_stopping);
        if !associations().any(Association::can_send) {
            self.mode = self.config.traffic_mode;
        }
        self.distribution.set_active(senders.map(|(link, _)| link), self.links.len());
        if !self.distribution.active().is_empty() || !can_serve {
            return self.recovery.take();
        }
        if let Some(link) = was_active.filter(|_| may_recover) {
            self.recovery = Some(Recovery { link, ends: now + T_R, queued: Batch::default() });
        }
        self.recovery.take_if(|recovery| recovery.ends <= now)
    }

    /// Links that came up go first, so that a handover never shows level 3 an empty set.
    fn report_statuses(&mut self) {
        for rising in [true, false] {
            for (index, link) in self.links.iter_mut().enumerate() {
                let reason = link.association.reason();
                let status = match &self.recovery {
                    _ if self.distribution.active().contains(&index) => Status::Up,
                    Some(recovery) if recovery.link == index => Status::Recovering(reason),
                    _ => Status::Down(reason),
                };
                if status != link.status && rising != matches!(status, Status::Down(_)) {
                    (link.status, link.congested) = (status, false);
                    self.events.push(index, Event::Status(status));
                }
            }
        }
    }

    /// What the link has to send: whole messages, but for the rest of one that was partly written.
    pub fn output(&self, link: usize) -> &[u8] {
        self.links[link].association.queue.output()
    }

    /// The transport has taken the first `count` octets of the output.
    pub fn written(&mut self, link: usize, count: usize) {
        let association = &mut self.links[link].association;
        association.counts.sent += association.queue.advance(count);
    }

    pub fn deadline(&self) -> Option<Time> {
        let reading = self.paused_since.is_none();
        let links = self.links.iter().filter_map(|link| link.association.deadline(reading));
        let start = (self.level3 == Level3::Awaited).then_some(self.start_ends);
        links.chain(start).chain(self.recovery.as_ref().map(|recovery| recovery.ends)).min()
    }

    pub fn handle_deadline(&mut self, now: Time) {
        if self.level3 == Level3::Awaited && self.start_ends <= now {
            self.set_level3(now, Level3::Absent);
        }
        let reading = self.paused_since.is_none();
        for (index, link) in self.links.iter_mut().enumerate() {
            if let Err(trouble) = link.association.handle_deadline(now, reading) {
                self.events.push(index, Event::Close(trouble));
            }
        }
        self.settle(now);
    }

    /// The next event, and its link.
    pub fn poll_event(&mut self) -> Option<(usize, Event)> {
        self.events.pop().or_else(|| {
            (0..self.links.len()).find_map(|link| Some((link, self.standing_event(link)?)))
        })
    }

    /// Congestion is judged last, on what the transport would not take.
    fn standing_event(&mut self, index: usize) -> Option<Event> {
        let link = &mut self.links[index];
        if let Some(trouble) = link.association.unreported.take() {
            return Some(Event::Trouble(trouble));
        }
        let backlog = match (link.status, &self.recovery) {
            (Status::Up, _) => link.association.queue.backlog(),
            (Status::Recovering(_), Some(recovery)) => recovery.queued.size(),
            _ => 0,
        };
        let congested = backlog > if link.congested { ABATEMENT } else { ONSET };
        (std::mem::replace(&mut link.congested, congested) != congested)
            .then_some(Event::Congested(congested))
    }

    fn give_back(&mut self, link: usize, cause: ReturnCause, unit: &[u8]) {
        self.links[link].association.counts.discarded += 1;
        self.events.push_unit(link, Some(cause), unit);
    }
}

/// RFC 4666 1.4.7. An ERR is heard wherever it comes, since it could not be refused.
#[inline]
fn check_stream(kind: Kind, stream: u16) -> Result<(), Fault> {
    use Kind::*;
    let allowed = match kind {
        Data => stream != 0,
        Up | Down | UpAck | DownAck | RegReq | RegRsp | DeregReq | DeregRsp => stream == 0,
        _ => true,
    };
    if allowed { Ok(()) } else { Err(Fault::Stream(stream)) }
}
