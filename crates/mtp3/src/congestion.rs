//! Link congestion, transfer controlled and the route set congestion test (Q.704 3.8, 11.2.3,
//! 13.6 to 13.9).

use ss7lab_types::{Header, Message, PointCode};

use crate::agenda::Due;
use crate::handling::Origin;
use crate::management::Handled;
use crate::throttle::Answer;
use crate::{
    CongestionMethod, Discard, Event, EventKind, Fields, Heading, Indication, Level3, LinksetKind,
    Management, Notice, Sink, Timer,
};

/// In the international method, one message in so many brings a TFC (11.2.3.1).
const MESSAGES_FOR_A_TFC: u32 = 8;

impl Level3 {
    pub fn set_link_congestion(&mut self, link: usize, level: u8, sink: &mut dyn Sink) {
        let level = level.min(3);
        let Some(changed) = self.links.get_mut(link).filter(|it| it.congestion != level) else {
            return;
        };
        if std::mem::replace(&mut changed.congestion, level) == 0 {
            changed.relayed_in_congestion = 0;
        }
        let linkset = changed.linkset;
        self.linksets[linkset].refresh(&self.links);
        self.measure_congestion(link);
        match level {
            0 => self.event(EventKind::CongestionCeased, link, ""),
            _ => self.event(EventKind::Congestion, link, format!("level {level}")),
        }
        .report(sink);
    }

    /// Tells the sender that its message met congestion. False if the message is discarded.
    #[cold]
    pub(crate) fn admit(
        &mut self,
        link: usize,
        origin: Origin,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) -> bool {
        let (header, out) = (message.header, &self.links[link]);
        // An M3UA set chooses the association itself, so one congested link counts for all.
        let level = if out.is_mtp { out.congestion } else { self.linksets[out.linkset].congestion };
        let has_priorities = out.is_mtp && self.has_priorities();
        if level == 0 || (has_priorities && header.priority >= level) {
            return true;
        }
        self.warn_sender(link, origin, header, has_priorities.then_some(level), sink);
        // 2.3.5.2. The discard threshold of each level is the onset of the next.
        let is_discarded = has_priorities && header.priority + 1 < level;
        if is_discarded {
            self.measure_congestion_discard(link);
            self.discard(Discard::Congestion, message, sink);
        }
        !is_discarded
    }

    /// A user's message whose priority is below the level that a TFC gave (13.7.3).
    #[cold]
    pub(crate) fn refuse_user(&mut self, message: Message<'_>, level: u8, sink: &mut dyn Sink) {
        self.warn_user(message.header, level, sink);
        self.discard(Discard::Congestion, message, sink);
    }

    /// TFC.
    pub(crate) fn handle_transfer_controlled(
        &mut self,
        pc: PointCode,
        level: u8,
        sink: &mut dyn Sink,
    ) -> Handled {
        let has_priorities = self.has_priorities();
        let destination = self.table.get_mut(pc).ok_or(Discard::UnknownSubject)?;
        // The level's bits are spare in the international network.
        if level != 0 && !has_priorities && self.config.network_indicator < 2 {
            return Err(Discard::MalformedManagement);
        }
        if has_priorities && level > 0 && destination.is_available() {
            destination.congestion = level;
            self.agenda.stop(Due::CongestionAnswer(pc));
            self.start_timer(Due::CongestionTest(pc), Timer::T15);
        }
        if self.throttle.allows(self.now, Answer::Event, Header { dpc: pc, ..Header::default() }) {
            Event::new(EventKind::Congestion, pc, format!("TFC with level {level}")).report(sink);
        }
        self.spread_congestion(None, vec![pc.into()], (level > 0).then_some(level), None, sink);
        Ok(())
    }

    /// 13.9: the test has the highest priority that would still bring a TFC.
    pub(crate) fn test_congestion(&mut self, pc: PointCode, sink: &mut dyn Sink) {
        let level = self.table.get(pc).map_or(0, |destination| destination.congestion);
        let Some(priority) = level.checked_sub(1) else {
            return Event::new(EventKind::CongestionCeased, pc, "").report(sink);
        };
        let test = Management::new(Heading::Rct, 0, Fields::None);
        let header = Header { priority, ..self.header_for(pc, &test) };
        let data = &test.encode(self.config.dialect());
        self.route(Origin::Level3, Message { header, data }, sink);
        self.start_timer(Due::CongestionAnswer(pc), Timer::T16);
    }

    /// No TFC answered the test.
    pub(crate) fn abate_congestion(&mut self, pc: PointCode, sink: &mut dyn Sink) {
        if let Some(destination) = self.table.get_mut(pc) {
            destination.congestion = destination.congestion.saturating_sub(1);
            self.test_congestion(pc, sink);
        }
    }

    pub(crate) fn forget_congestion(&mut self, pc: PointCode) {
        if let Some(destination) = self.table.get_mut(pc) {
            destination.congestion = 0;
            self.agenda.stop(Due::CongestionTest(pc));
            self.agenda.stop(Due::CongestionAnswer(pc));
        }
    }

    /// Tells `sender` that the way to `pc` is congested. An M3UA peer may have given no level.
    pub(crate) fn control_transfer(
        &mut self,
        sender: PointCode,
        pc: PointCode,
        level: Option<u8>,
        sink: &mut dyn Sink,
    ) {
        let level = if self.has_priorities() { level.unwrap_or(1) } else { 0 };
        let message = Management::new(Heading::Tfc, 0, Fields::Congestion { pc, level });
        self.send_routed(sender, &message, sink);
    }

    fn has_priorities(&self) -> bool {
        self.config.options.congestion == CongestionMethod::Priorities
    }

    fn warn_user(&mut self, header: Header, level: u8, sink: &mut dyn Sink) {
        if self.throttle.allows(self.now, Answer::Congested, header) {
            sink.indicate(Indication::Congestion { pc: header.dpc, level, user: Some(header.si) });
        }
    }

    fn warn_sender(
        &mut self,
        link: usize,
        origin: Origin,
        header: Header,
        level: Option<u8>,
        sink: &mut dyn Sink,
    ) {
        let linkset = match origin {
            Origin::User => return self.warn_user(header, level.unwrap_or(0), sink),
            Origin::Level3 => return,
            Origin::Linkset(linkset) => linkset,
        };
        let kind = self.linksets[linkset].kind;
        let is_due = if kind == LinksetKind::Mtp && !self.has_priorities() {
            let relayed = &mut self.links[link].relayed_in_congestion;
            *relayed = (*relayed + 1) % MESSAGES_FOR_A_TFC;
            *relayed == 1
        } else {
            self.throttle.allows(self.now, Answer::Congested, header)
        };
        if is_due && kind == LinksetKind::Mtp {
            self.control_transfer(header.opc, header.dpc, level, sink);
        } else if is_due {
            let concerned = (kind == LinksetKind::M3uaAsp).then_some(header.opc);
            let affected = vec![header.dpc.into()];
            self.notify(linkset, Notice::Congested { affected, level, concerned }, sink);
        }
    }
}
