//! Signalling message handling: discrimination, distribution and routing (Q.704 2).

use ss7lab_measure::Direction;
use ss7lab_types::{Header, Message, ServiceIndicator, Time, UserUnavailable};

use crate::throttle::Answer;
use crate::{Discard, Fields, Heading, Indication, Level3, LinksetKind, Management, Notice, Sink};

/// Where a message came from, which is who is told if it meets trouble.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    User,
    Linkset(usize),
    /// Level 3's own, or one that it has held.
    Level3,
}

const SHORT_SLS: u8 = 0x1f;

impl Level3 {
    /// MTP-TRANSFER request. The OPC and the network indicator are set here.
    #[inline]
    pub fn transfer(&mut self, now: Time, mut message: Message<'_>, sink: &mut dyn Sink) {
        self.now = now;
        (message.header.opc, message.header.ni) = (self.config.pc, self.config.network_indicator);
        if self.config.options.short_sls {
            message.header.sls &= SHORT_SLS;
        }
        match message.header.dpc == self.config.pc {
            true => self.distribute(None, message, sink),
            false => self.route(Origin::User, message, sink),
        }
    }

    #[inline]
    pub fn receive(&mut self, now: Time, link: usize, unit: &[u8], sink: &mut dyn Sink) {
        self.now = now;
        let Some(message) = self.parse(link, unit) else {
            return self.discards.count(Discard::Malformed, Header::default());
        };
        self.count(link, Direction::Received, message);
        let (origin, header) = (Origin::Linkset(self.links[link].linkset), message.header);
        if header.ni != self.config.network_indicator {
            self.discards.count(Discard::WrongNetwork, header);
        } else if self.has_ports && self.offer_to_ports(link, message, sink) {
            // A port has taken it.
        } else if header.dpc == self.config.pc {
            self.distribute(Some(link), message, sink);
        } else if self.config.stp {
            self.route(origin, message, sink);
        } else if self.config.options.answers_only && !header.si.is_user_part() {
            self.answer_simply(link, message, sink);
        } else {
            self.unreachable(Discard::NotAnStp, origin, message, sink);
        }
    }

    /// A link gave back a message that it could not send.
    pub fn returned(&mut self, link: usize, cause: Discard, unit: &[u8], sink: &mut dyn Sink) {
        if cause == Discard::LinkFull {
            self.measure_congestion_discard(link);
        }
        match self.parse(link, unit) {
            Some(message) => self.discard(cause, message, sink),
            None => self.discards.count(cause, Header::default()),
        }
    }

    #[inline]
    fn parse<'a>(&self, link: usize, unit: &'a [u8]) -> Option<Message<'a>> {
        match self.links.get(link)?.is_mtp {
            true => Message::from_msu(self.label, unit),
            false => Message::from_protocol_data(unit),
        }
    }

    #[inline]
    pub(crate) fn put(&self, link: usize, message: Message<'_>, sink: &mut dyn Sink) {
        sink.batch(link).push_with(|octets| match self.links[link].is_mtp {
            true => message.write_msu(self.label, octets),
            false => message.write_protocol_data(octets),
        });
    }

    #[inline]
    pub(crate) fn flow(&self, sls: u8) -> usize {
        usize::from(sls) & (self.flows - 1)
    }

    #[inline]
    pub(crate) fn route(&mut self, origin: Origin, message: Message<'_>, sink: &mut dyn Sink) {
        let Header { opc, dpc, sls, si, .. } = message.header;
        let shortcut = self.table.shortcut(dpc, self.flow(sls));
        let Some(link) = shortcut.or_else(|| self.choose_link(origin, message, sink)) else {
            return;
        };
        let (linkset, is_mtp) = (self.links[link].linkset, self.links[link].is_mtp);
        if is_mtp && origin == Origin::Linkset(linkset) {
            return self.unreachable(Discard::Circular, origin, message, sink);
        } else if is_mtp && (opc.value() >> self.label.point_code_bits() != 0 || si.0 > 15) {
            return self.discard(Discard::DoesNotFit, message, sink);
        } else if si == ServiceIndicator::MANAGEMENT
            && let Some(notice) = self.as_notice(linkset, message)
        {
            return sink.notify(link, notice);
        }
        if self.linksets[linkset].congestion == 0 || self.admit(link, origin, message, sink) {
            self.count(link, Direction::Sent, message);
            self.put(link, message, sink);
        }
    }

    /// `None` if the message has been held or discarded instead.
    #[cold]
    fn choose_link(
        &mut self,
        origin: Origin,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) -> Option<usize> {
        let Header { dpc, sls, priority, .. } = message.header;
        let flow = self.flow(sls);
        match self.table.get(dpc).map(|to| (to.link(flow), to.congestion, to.wait(flow))) {
            None => self.unreachable(Discard::NoRoute, origin, message, sink),
            Some((None, ..)) => self.unreachable(Discard::Unavailable, origin, message, sink),
            Some((_, congestion, _)) if congestion > priority && origin == Origin::User => {
                self.refuse_user(message, congestion, sink);
            }
            Some((.., Some(_))) => self.hold_message(message, sink),
            Some((link, ..)) => {
                self.table.learn_shortcut(dpc);
                return link;
            }
        }
        None
    }

    /// A user gets its own message back.
    #[cold]
    pub(crate) fn discard(&mut self, cause: Discard, message: Message<'_>, sink: &mut dyn Sink) {
        self.discards.count(cause, message.header);
        let is_from_a_port = self.has_ports && sink.give_back(message);
        if !is_from_a_port
            && message.header.opc == self.config.pc
            && message.header.si.is_user_part()
        {
            sink.indicate(Indication::Undelivered(message));
        }
    }

    #[inline]
    pub(crate) fn has_user(&self, user: ServiceIndicator) -> bool {
        self.bound.get(usize::from(user.0)) == Some(&Some(true))
    }

    /// `link` is the one that the message came by, unless it is a user's own.
    #[inline]
    pub(crate) fn distribute(
        &mut self,
        link: Option<usize>,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) {
        let header = message.header;
        if self.has_user(header.si) {
            if !sink.deliver(message) {
                self.discards.count(Discard::UserNotReading, header);
            }
        } else if let Some(link) = link.filter(|_| !header.si.is_user_part()) {
            self.handle_management(link, message, sink);
        } else {
            self.no_user(link, header, sink);
        }
    }

    /// Q.704 11.2.7. Whether a user will bind later is not known, so neither is the cause.
    #[cold]
    fn no_user(&mut self, link: Option<usize>, header: Header, sink: &mut dyn Sink) {
        self.discards.count(Discard::NoUser, header);
        if !self.throttle.allows(self.now, Answer::NoUser, header) {
            return;
        }
        let (pc, user, cause) = (self.config.pc, header.si, UserUnavailable::Unknown);
        let Some(link) = link else {
            return sink.indicate(Indication::UserUnavailable { pc, user, cause });
        };
        // Q.782 2.3: a service indicator that names no user part gets no answer.
        let is_allocated =
            user.0 <= ServiceIndicator::MTP_TESTER.0 || self.bound[usize::from(user.0)].is_some();
        if !self.links[link].is_mtp || (is_allocated && self.config.dialect().has(Heading::Upu)) {
            let message = Management::new(Heading::Upu, 0, Fields::User { pc, user, cause });
            self.send_routed(header.opc, &message, sink);
        }
    }

    #[cold]
    fn unreachable(
        &mut self,
        cause: Discard,
        origin: Origin,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) {
        let Origin::Linkset(linkset) = origin else { return self.discard(cause, message, sink) };
        let header = message.header;
        self.discards.count(cause, header);
        if cause == Discard::NoRoute {
            self.report_unknown(header, sink);
        }
        match self.linksets[linkset].kind {
            LinksetKind::Mtp => self.refuse_transfer(linkset, header, sink),
            // The response method (RFC 4666 3.4.1).
            LinksetKind::M3uaSg if self.throttle.allows(self.now, Answer::Unreachable, header) => {
                self.notify(linkset, Notice::Unavailable(vec![header.dpc.into()]), sink);
            }
            _ => {}
        }
    }
}
