//! Changeover (Q.704 5): a link's traffic moves to others, with what the link had not delivered.

use ss7lab_types::{Batch, Header, Message, Time, Units};

use crate::activation::Phase;
use crate::agenda::Due;
use crate::diversion::{Freed, Wait};
use crate::handling::Origin;
use crate::management::Handled;
use crate::{
    Discard, EventKind, Fields, Heading, Level2Order, Level3, Management, Retrieved, Sink, Timer,
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Idle,
    /// T1 runs, because the far end cannot be asked or the link has not failed (5.6.2).
    Delaying,
    /// T2 runs.
    AwaitingAnswer,
    Retrieving(Ending),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ending {
    Normal,
    Emergency,
    TimeControlled,
    Unanswered,
    /// The link had no traffic, and is only emptied.
    Unused,
}

#[derive(Debug, Default)]
pub(crate) struct Changeover {
    stage: Stage,
    /// Kept for the far end's order until the changeover is over.
    bsnt: Option<u32>,
    /// The far end's order, while the link that it named is being stopped.
    received: Option<Management>,
    sent: Option<Sent>,
    /// An answer may still come, though the far end's own order has served as one (5.4.1).
    ordered: bool,
    pub(crate) retrieved: Batch,
}

/// The last order or answer, in case the link that took it fails too.
#[derive(Debug)]
struct Sent {
    message: Management,
    via: usize,
    at: Time,
}

impl Changeover {
    pub(crate) fn is_running(&self) -> bool {
        self.stage != Stage::Idle
    }

    /// The link is in service again, with new sequence numbers.
    pub(crate) fn forget(&mut self) {
        *self = Self::default();
    }
}

impl Level3 {
    /// Holds the flows of a link that has become unavailable, for T1 unless it has failed.
    pub(crate) fn begin_changeover(&mut self, link: usize) {
        for pc in self.linksets[self.links[link].linkset].destinations.clone() {
            for flow in 0..self.flows {
                if self.table.get(pc).is_some_and(|found| found.link(flow) == Some(link)) {
                    self.hold_flow(pc, flow, Wait::Changeover { link });
                }
            }
        }
        self.abandon_changebacks_from(link);
        self.delay_changeover(link);
    }

    /// The link has gone down from service.
    pub(crate) fn change_over_from_failure(
        &mut self,
        link: usize,
        bsnt: Option<u32>,
        sink: &mut dyn Sink,
    ) {
        let changeover = &mut self.links[link].changeover;
        changeover.bsnt = bsnt;
        if let Some(order) = changeover.received.take() {
            // Q.782 3.21: an emergency order for a link in service has an emergency answer.
            changeover.bsnt = bsnt.filter(|_| order.heading != Heading::Eco);
            self.answer_changeover(link, &order, sink);
            self.retrieve_after(link, &order, sink);
        } else if changeover.is_running() {
            let heading = if self.links[link].extended { Heading::Xco } else { Heading::Coo };
            let order = self.changeover_message(link, heading, Heading::Eco);
            self.send_order(link, order, sink);
        } else {
            self.retrieve(link, None, Ending::Unused, sink);
        }
        self.repeat_changeover_messages(link, sink);
    }

    /// COO, XCO or ECO.
    pub(crate) fn handle_changeover_order(
        &mut self,
        link: usize,
        order: Management,
        sink: &mut dyn Sink,
    ) {
        let named = &self.links[link];
        let lost_answer = named.changeover.sent.as_ref().filter(|it| self.links[it.via].stopping);
        if named.phase == Phase::InService {
            // 3.2.2: the order is itself the news of the failure.
            let fault = format!("{} ordered a changeover", named.adjacent);
            self.links[link].changeover.received = Some(order);
            self.stop_link(link, Some(fault), sink);
        } else if matches!(named.changeover.stage, Stage::Delaying | Stage::AwaitingAnswer) {
            self.answer_changeover(link, &order, sink);
            self.retrieve_after(link, &order, sink);
        } else if let Some(answer) = lost_answer.map(|sent| sent.message.clone()) {
            self.send_changeover_message(link, answer, sink);
        } else {
            // 5.7.5: once the changeover is over, the answer is ECA.
            let is_late = named.changeover.bsnt.is_none();
            self.answer_changeover(link, &order, sink);
            if is_late {
                let detail = format!("{order} came for a link with no changeover in progress");
                self.event(EventKind::BadMessage, link, detail).report(sink);
            }
        }
    }

    /// COA, XCA or ECA. One that was not asked for changes nothing (5.7.4).
    pub(crate) fn handle_changeover_answer(
        &mut self,
        link: usize,
        answer: &Management,
        sink: &mut dyn Sink,
    ) -> Handled {
        let changeover = &mut self.links[link].changeover;
        if !changeover.ordered {
            return Err(Discard::UnexpectedManagement);
        }
        if matches!(changeover.stage, Stage::Delaying | Stage::AwaitingAnswer) {
            changeover.sent = None;
            self.retrieve_after(link, answer, sink);
        }
        Ok(())
    }

    pub(crate) fn changeover_expired(&mut self, link: usize, sink: &mut dyn Sink) {
        let expired = &mut self.links[link];
        expired.changeover.sent = None;
        if expired.phase != Phase::InService {
            // 5.7.2: with no answer, only what was never sent can go on.
            let was_asked = expired.changeover.stage == Stage::AwaitingAnswer;
            let ending = if was_asked { Ending::Unanswered } else { Ending::TimeControlled };
            return self.retrieve(link, None, ending, sink);
        }
        // 5.6.2: what a long outage held up would now arrive after later messages.
        if expired.is_blocked() {
            sink.order(link, Level2Order::FlushBuffers);
            let detail = "time-controlled; level 2 drops the messages that the outage held up";
            self.event(EventKind::Changeover, link, detail).report(sink);
        } else if !expired.available {
            self.event(EventKind::Changeover, link, "time-controlled").report(sink);
        }
        self.end_changeover(link, sink);
    }

    pub fn retrieved(&mut self, now: Time, link: usize, part: Retrieved<'_>, sink: &mut dyn Sink) {
        self.now = now;
        let stage = self.links.get(link).map(|link| link.changeover.stage);
        let Some(Stage::Retrieving(ending)) = stage else { return };
        for unit in Units::new(part.units) {
            if self.buffers.octets >= self.config.options.buffer {
                self.returned(link, Discard::BufferFull, unit, sink);
                continue;
            }
            let kept = &mut self.links[link].changeover.retrieved;
            let before = kept.size();
            kept.push(unit);
            self.buffers.octets += kept.size() - before;
        }
        if part.last {
            self.account_for_changeover(link, ending, part, sink);
            self.end_changeover(link, sink);
            self.start_link(link, sink);
        }
    }

    /// Sends on what was retrieved, and then what was held (5.5).
    pub(crate) fn end_changeover(&mut self, link: usize, sink: &mut dyn Sink) {
        self.agenda.stop(Due::Changeover(link));
        let changeover = &mut self.links[link].changeover;
        changeover.stage = Stage::Idle;
        let retrieved = std::mem::take(&mut changeover.retrieved);
        self.buffers.octets -= retrieved.size();
        let (freed, label) = (self.free_flows(Wait::Changeover { link }), self.label);
        for message in retrieved.units().filter_map(|unit| Message::from_msu(label, unit)) {
            self.divert(message, &freed, sink);
        }
        self.drain_freed(&freed, sink);
    }

    fn divert(&mut self, message: Message<'_>, freed: &Freed, sink: &mut dyn Sink) {
        let Header { opc, dpc, sls, .. } = message.header;
        if opc == self.config.pc
            && let Ok(own) = Management::decode(self.config.dialect(), message)
        {
            self.repeat_retrieved(dpc, &own, sink);
        } else if freed.contains(dpc, self.flow(sls)) || !self.is_accessible(dpc) {
            self.route(Origin::Level3, message, sink);
        } else {
            self.discard(Discard::Overtaken, message, sink);
        }
    }

    fn account_for_changeover(
        &mut self,
        link: usize,
        ending: Ending,
        last: Retrieved<'_>,
        sink: &mut dyn Sink,
    ) {
        let to = Header { dpc: self.links[link].adjacent, ..Header::default() };
        if last.abandoned > 0 {
            self.discards.add(Discard::Unacknowledged, to, last.abandoned.into());
        }
        let (how, alarm) = match ending {
            Ending::Unused => return,
            // 5.7.3.
            _ if last.unreasonable_fsnc => ("the far end gave an unreasonable FSN", true),
            Ending::Normal => ("normal", false),
            Ending::Emergency => ("emergency", false),
            Ending::TimeControlled => ("time-controlled", false),
            Ending::Unanswered => ("the far end did not answer", true),
        };
        let retrieved = self.links[link].changeover.retrieved.units().count();
        let detail = format!("{how}; {retrieved} retrieved, {} possibly lost", last.abandoned);
        self.event(EventKind::Changeover, link, detail).alarm_if(alarm).report(sink);
    }

    fn delay_changeover(&mut self, link: usize) {
        self.links[link].changeover.stage = Stage::Delaying;
        self.start_timer(Due::Changeover(link), Timer::T1);
    }

    fn send_order(&mut self, link: usize, order: Management, sink: &mut dyn Sink) {
        if self.send_changeover_message(link, order, sink) {
            let changeover = &mut self.links[link].changeover;
            (changeover.stage, changeover.ordered) = (Stage::AwaitingAnswer, true);
            self.start_timer(Due::Changeover(link), Timer::T2);
        } else {
            self.delay_changeover(link);
        }
    }

    fn answer_changeover(&mut self, link: usize, order: &Management, sink: &mut dyn Sink) {
        let is_extended = match order.heading {
            Heading::Eco => self.links[link].extended,
            heading => heading == Heading::Xco,
        };
        let heading = if is_extended { Heading::Xca } else { Heading::Coa };
        let answer = self.changeover_message(link, heading, Heading::Eca);
        self.send_changeover_message(link, answer, sink);
    }

    /// Without the number of the last message accepted, it is an emergency message (5.6.1).
    fn changeover_message(&self, link: usize, normal: Heading, emergency: Heading) -> Management {
        let link = &self.links[link];
        match link.changeover.bsnt {
            Some(bsnt) => Management::new(normal, link.slc, Fields::Number(bsnt)),
            None => Management::new(emergency, link.slc, Fields::None),
        }
    }

    fn send_changeover_message(
        &mut self,
        link: usize,
        message: Management,
        sink: &mut dyn Sink,
    ) -> bool {
        let via = self.path_to_adjacent(self.links[link].linkset, Some(link));
        if let Some(via) = via {
            self.send_on(via, self.links[link].adjacent, &message, sink);
        }
        self.links[link].changeover.sent = via.map(|via| Sent { message, via, at: self.now });
        via.is_some()
    }

    /// Links often fail together. What went by `failed` for the others is sent another way.
    fn repeat_changeover_messages(&mut self, failed: usize, sink: &mut dyn Sink) {
        let (now, patience) = (self.now, self.config.options.timers[Timer::T2]);
        for link in 0..self.links.len() {
            let changeover = &mut self.links[link].changeover;
            let sent = changeover.sent.take_if(|sent| sent.via == failed);
            match sent.filter(|sent| now - sent.at < patience) {
                Some(sent) if changeover.stage == Stage::AwaitingAnswer => {
                    self.send_order(link, sent.message, sink);
                }
                Some(sent) => drop(self.send_changeover_message(link, sent.message, sink)),
                None => {}
            }
        }
    }

    /// Buffer updating and retrieval (5.4), by the far end's order or answer.
    fn retrieve_after(&mut self, link: usize, message: &Management, sink: &mut dyn Sink) {
        match message.fields {
            Fields::Number(fsnc) => self.retrieve(link, Some(fsnc), Ending::Normal, sink),
            _ => self.retrieve(link, None, Ending::Emergency, sink),
        }
    }

    fn retrieve(&mut self, link: usize, fsnc: Option<u32>, ending: Ending, sink: &mut dyn Sink) {
        self.agenda.stop(Due::Changeover(link));
        let changeover = &mut self.links[link].changeover;
        changeover.stage = Stage::Retrieving(ending);
        // The far end may have been using a link that this end was not.
        changeover.bsnt.take_if(|_| ending != Ending::Unused);
        sink.order(link, Level2Order::Retrieve { fsnc });
    }
}
