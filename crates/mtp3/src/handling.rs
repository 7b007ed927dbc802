//! Signalling message handling: discrimination, distribution and routing (Q.704 2).

use ss7lab_types::{Header, Message, ServiceIndicator, Time, UserUnavailable};

use crate::management::UserPartUnavailable;
use crate::throttle::Answer;
use crate::{Discard, Indication, Level3, LinksetKind, Notice, Sink};

/// Where a message came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Origin {
    Here,
    Linkset(usize),
}

impl Level3 {
    /// MTP-TRANSFER request. The OPC and the network indicator are set here.
    #[inline]
    pub fn transfer(&mut self, now: Time, mut message: Message<'_>, sink: &mut impl Sink) {
        (message.header.opc, message.header.ni) = (self.config.pc, self.config.network_indicator);
        match message.header.dpc == self.config.pc {
            true => self.distribute(now, Origin::Here, message, sink),
            false => self.route(now, Origin::Here, message, sink),
        }
    }

    #[inline]
    pub fn receive(&mut self, now: Time, link: usize, unit: &[u8], sink: &mut impl Sink) {
        let (Some(link), Some(message)) = (self.links.get(link), Message::from_protocol_data(unit))
        else {
            return self.discards.count(Discard::Malformed, Header::default());
        };
        let (origin, header) = (Origin::Linkset(link.linkset), message.header);
        if header.ni != self.config.network_indicator {
            self.discards.count(Discard::WrongNetwork, header);
        } else if header.dpc == self.config.pc {
            self.distribute(now, origin, message, sink);
        } else if self.config.stp {
            self.route(now, origin, message, sink);
        } else {
            self.unreachable(now, Discard::NotAnStp, origin, message, sink);
        }
    }

    /// A link gave back a message that it could not send.
    pub fn returned(&mut self, cause: Discard, unit: &[u8], sink: &mut impl Sink) {
        let message = Message::from_protocol_data(unit);
        self.discards.count(cause, message.map(|message| message.header).unwrap_or_default());
        if let Some(message) = message.filter(|message| message.header.opc == self.config.pc) {
            sink.indicate(Indication::Undelivered(message));
        }
    }

    #[inline]
    fn route(&mut self, now: Time, origin: Origin, message: Message<'_>, sink: &mut impl Sink) {
        let Header { dpc, sls, si, .. } = message.header;
        let Some(destination) = self.table.get(dpc) else {
            return self.unreachable(now, Discard::NoRoute, origin, message, sink);
        };
        let Some((linkset, link)) = destination.choose(sls, &self.linksets) else {
            return self.unreachable(now, Discard::Unavailable, origin, message, sink);
        };
        let linkset = &self.linksets[linkset];
        // An application server learns of an absent user part by DUPU (RFC 4666 3.4.5).
        if si == ServiceIndicator::MANAGEMENT
            && (linkset.kind, linkset.adjacent) == (LinksetKind::M3uaSg, dpc)
            && let Some(UserPartUnavailable { pc, user, cause }) =
                UserPartUnavailable::decode(self.config.variant, message.data)
        {
            return sink.notify(link, Notice::UserUnavailable { pc, user, cause });
        }
        sink.batch(link).push_with(|octets| message.write_protocol_data(octets));
        if linkset.congested {
            self.congested(now, origin, message.header, sink);
        }
    }

    #[inline]
    fn distribute(
        &mut self,
        now: Time,
        origin: Origin,
        message: Message<'_>,
        sink: &mut impl Sink,
    ) {
        let header = message.header;
        if self.bound.get(usize::from(header.si.0)) == Some(&true) {
            if !sink.deliver(message) {
                self.discards.count(Discard::UserNotReading, header);
            }
        } else if header.si.is_user_part() {
            self.no_user(now, origin, header, sink);
        } else if header.si == ServiceIndicator::MANAGEMENT
            && let Some(UserPartUnavailable { pc, user, cause }) =
                UserPartUnavailable::decode(self.config.variant, message.data)
        {
            sink.indicate(Indication::UserUnavailable { pc, user, cause });
        } else {
            self.discards.count(Discard::UnknownManagement, header);
        }
    }

    /// Q.704 11.2.7. Whether a user will bind later is not known, so neither is the cause.
    #[cold]
    fn no_user(&mut self, now: Time, origin: Origin, header: Header, sink: &mut impl Sink) {
        self.discards.count(Discard::NoUser, header);
        if !self.throttle.allows(now, Answer::NoUser, header) {
            return;
        }
        let (pc, user, cause) = (self.config.pc, header.si, UserUnavailable::Unknown);
        if origin == Origin::Here {
            return sink.indicate(Indication::UserUnavailable { pc, user, cause });
        }
        let data = &UserPartUnavailable { pc, user, cause }.encode(self.config.variant);
        let header = Header { si: ServiceIndicator::MANAGEMENT, sls: 0, ..header.reversed() };
        self.route(now, Origin::Here, Message { header, data }, sink);
    }

    #[cold]
    fn unreachable(
        &mut self,
        now: Time,
        cause: Discard,
        origin: Origin,
        message: Message<'_>,
        sink: &mut impl Sink,
    ) {
        self.discards.count(cause, message.header);
        match origin {
            Origin::Here => sink.indicate(Indication::Undelivered(message)),
            // The response method (RFC 4666 3.4.1).
            Origin::Linkset(linkset) => {
                if self.linksets[linkset].kind == LinksetKind::M3uaSg
                    && self.throttle.allows(now, Answer::Unreachable, message.header)
                {
                    let notice = Notice::Unavailable(vec![message.header.dpc.into()]);
                    self.notify(linkset, notice, sink);
                }
            }
        }
    }

    /// Tells the sender that its message met a congested link (Q.704 11.2.3).
    #[cold]
    fn congested(&mut self, now: Time, origin: Origin, header: Header, sink: &mut impl Sink) {
        if !self.throttle.allows(now, Answer::Congested, header) {
            return;
        }
        match origin {
            Origin::Here => {
                sink.indicate(Indication::Congestion {
                    pc: header.dpc,
                    level: 0,
                    user: Some(header.si),
                });
            }
            Origin::Linkset(linkset) => {
                let is_asp = self.linksets[linkset].kind == LinksetKind::M3uaAsp;
                let (affected, concerned) = (vec![header.dpc.into()], is_asp.then_some(header.opc));
                self.notify(linkset, Notice::Congested { affected, level: None, concerned }, sink);
            }
        }
    }
}
