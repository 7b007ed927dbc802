//! How management messages reach their procedures, and how this point's own leave it.

use ss7lab_types::{Header, Message, PointCode, Variant};

use crate::handling::Origin;
use crate::throttle::Answer;
use crate::{
    DecodeError, Discard, Event, EventKind, Fields, Heading, Indication, Level3, Management, Sink,
};

/// A message that no procedure takes is discarded, for this cause.
pub(crate) type Handled = Result<(), Discard>;

impl Level3 {
    #[cold]
    pub(crate) fn handle_management(
        &mut self,
        link: usize,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) {
        if self.config.options.answers_only {
            return self.answer_simply(link, message, sink);
        }
        let header = message.header;
        let (cause, what) = match Management::decode(self.config.dialect(), message) {
            Ok(decoded) => match self.dispatch(link, header, decoded.clone(), sink) {
                Ok(()) => return,
                Err(cause) => (cause, decoded.to_string()),
            },
            Err(error @ (DecodeError::NotManagement(_) | DecodeError::UnknownHeading(_))) => {
                (Discard::UnknownManagement, error.to_string())
            }
            Err(error) => (Discard::MalformedManagement, error.to_string()),
        };
        self.discards.count(cause, header);
        if self.throttle.allows(self.now, Answer::Event, header) {
            let detail = format!("{} from {}: {what}", cause.name(), header.opc);
            self.event(EventKind::BadMessage, link, detail).report(sink);
        }
    }

    fn dispatch(
        &mut self,
        arrival: usize,
        header: Header,
        message: Management,
        sink: &mut dyn Sink,
    ) -> Handled {
        use Heading::*;
        // Q.782 13.6 to 13.8. Other variants' equipment spreads these messages over its links.
        let is_strict = matches!(self.config.variant, Variant::Itu | Variant::Iup);
        let is_known = !self.links[arrival].is_mtp || self.table.get(header.opc).is_some();
        let neighbour = self.neighbours.get(&header.opc).copied().ok_or(Discard::UnknownSubject);
        match (message.heading, &message.fields) {
            (Sltm | Srt, _) => self.answer_test(arrival, header, message, sink),
            (Slta | Sra, _) => self.check_test_answer(arrival, header, &message, sink),
            (Tfc | Tfp | Tfr | Tfa | Rst | Rsr, _) if is_strict && message.slc != 0 => {
                Err(Discard::MalformedManagement)
            }
            _ if !is_known => Err(Discard::UnknownSubject),
            // It has done its work on the way here (13.9.3).
            (Rct, _) => Ok(()),
            (_, &Fields::Congestion { pc, level }) => {
                self.handle_transfer_controlled(pc, level, sink)
            }
            (_, &Fields::User { pc, user, cause }) if self.has_user(user) => {
                sink.indicate(Indication::UserUnavailable { pc, user, cause });
                if self.throttle.allows(self.now, Answer::Event, header) {
                    let detail = format!("service indicator {user}");
                    Event::new(EventKind::UserUnavailable, pc, detail).report(sink);
                }
                Ok(())
            }
            (_, Fields::User { .. }) => Err(Discard::UnexpectedManagement),
            (heading @ (Rst | Rsr | Rcp | Rcr), Fields::Destinations(pcs)) => {
                self.answer_route_test(neighbour?, heading, pcs, sink)
            }
            (heading, Fields::Destinations(pcs)) => {
                self.handle_transfer_status(neighbour?, heading, pcs, sink)
            }
            (Tra, _) => neighbour.map(|linkset| self.handle_permission(linkset, sink)),
            (Trw, _) => neighbour.map(|linkset| self.prolong_restart(linkset)),
            _ => {
                let mut links = self.linksets[neighbour?].links.clone();
                let link = links.find(|&link| self.links[link].slc == message.slc);
                self.dispatch_for_link(link.ok_or(Discard::UnknownSubject)?, arrival, message, sink)
            }
        }
    }

    fn dispatch_for_link(
        &mut self,
        link: usize,
        arrival: usize,
        message: Management,
        sink: &mut dyn Sink,
    ) -> Handled {
        use Heading::*;
        match (message.heading, &message.fields) {
            (Coo | Xco | Eco, _) => self.handle_changeover_order(link, message, sink),
            (Coa | Xca | Eca, _) => return self.handle_changeover_answer(link, &message, sink),
            (Cbd, _) => self.answer_changeback(link, arrival, message, sink),
            (Cba, &Fields::Number(code)) => return self.handle_changeback_answer(link, code, sink),
            // 12.6: data links are not allocated automatically.
            (Dlc, _) => {
                let answer = Management::new(Cnp, message.slc, Fields::None);
                self.send_to_adjacent(self.links[link].linkset, &answer, sink);
            }
            (heading, _) => return self.handle_inhibiting(link, heading, sink),
        }
        Ok(())
    }

    /// One of our own that a failed link gave back. Those about links have their own repetition.
    pub(crate) fn repeat_retrieved(
        &mut self,
        to: PointCode,
        message: &Management,
        sink: &mut dyn Sink,
    ) {
        use Heading::*;
        match (message.heading, &message.fields, self.neighbours.get(&to).copied()) {
            // What it said may no longer be true.
            (Tfp | Tfr | Tfa, Fields::Destinations(pcs), Some(linkset)) => {
                pcs.iter().for_each(|&pc| self.tell(linkset, pc, sink));
            }
            (Tra, _, Some(linkset)) => self.allow_traffic(linkset, sink),
            (Cba, _, Some(linkset)) => self.send_to_adjacent(linkset, message, sink),
            (Tfc | Upu, ..) => self.send_routed(to, message, sink),
            _ => {}
        }
    }

    pub(crate) fn header_for(&self, to: PointCode, message: &Management) -> Header {
        message.header(self.config.variant, self.config.network_indicator, self.config.pc, to)
    }

    pub(crate) fn send_on(
        &self,
        link: usize,
        to: PointCode,
        message: &Management,
        sink: &mut dyn Sink,
    ) {
        let (header, data) = (self.header_for(to, message), &message.encode(self.config.dialect()));
        self.count_own_message(link, Message { header, data });
        self.put(link, Message { header, data }, sink);
    }

    /// Like a user's message.
    pub(crate) fn send_routed(&mut self, to: PointCode, message: &Management, sink: &mut dyn Sink) {
        if self.config.options.answers_only {
            return;
        }
        let (header, data) = (self.header_for(to, message), &message.encode(self.config.dialect()));
        self.route(Origin::Level3, Message { header, data }, sink);
    }

    /// It is never held. A point that cannot be reached learns all afresh when it returns.
    pub(crate) fn send_to_adjacent(
        &self,
        linkset: usize,
        message: &Management,
        sink: &mut dyn Sink,
    ) {
        if let Some(link) = self.path_to_adjacent(linkset, None) {
            self.send_on(link, self.linksets[linkset].adjacent, message, sink);
        }
    }

    /// A link of the set if there is one, and otherwise of the best other route (2.3.4.2).
    pub(crate) fn path_to_adjacent(&self, linkset: usize, avoid: Option<usize>) -> Option<usize> {
        if self.config.options.answers_only {
            return None;
        }
        let link_of = |linkset: usize| {
            let mut links = self.linksets[linkset].available.iter().copied();
            links.find(|&link| Some(link) != avoid && !self.links[link].stopping)
        };
        link_of(linkset).or_else(|| {
            let adjacent = self.linksets[linkset].adjacent;
            let paths = self.table.get(adjacent)?.routes.all.iter().filter_map(|route| {
                Some((route.rank(adjacent, &self.linksets)?, link_of(route.linkset)?))
            });
            paths.min().map(|(_, link)| link)
        })
    }
}
