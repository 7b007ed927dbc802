//! Test ports: users that stand ahead of message discrimination, and write their own labels.

use ss7lab_types::{Message, Time};

use crate::handling::Origin;
use crate::{Discard, Level3, LinkState, Sink};

/// What the ports did with a message from a link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Taking {
    /// Level 3 handles it as usual.
    Declined,
    Taken,
    /// It is a port's, and that port is not reading.
    Dropped,
}

impl Level3 {
    /// Whether [`Sink::offer`] and [`Sink::give_back`] are called.
    pub fn set_ports(&mut self, any: bool) {
        self.has_ports = any;
    }

    /// Sends a port's message with the header that it has: on `link`, or else by its route.
    #[inline]
    pub fn transfer_unchanged(
        &mut self,
        now: Time,
        link: Option<usize>,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) {
        self.now = now;
        match link {
            _ if message.data.len() > Message::MAX_DATA => {
                self.discard(Discard::TooLong, message, sink);
            }
            Some(link) if self.links.get(link).is_some_and(|it| it.state == LinkState::Up) => {
                self.count_own_message(link, message);
                self.put(link, message, sink);
            }
            Some(_) => self.discard(Discard::LinkDown, message, sink),
            None if message.header.dpc == self.config.pc => self.distribute(None, message, sink),
            None => self.route(Origin::User, message, sink),
        }
    }

    /// For a port's message whose label no variant could hold.
    pub fn refuse_label(&mut self, message: Message<'_>, sink: &mut dyn Sink) {
        self.discard(Discard::DoesNotFit, message, sink);
    }

    /// True if the message was a port's.
    pub(crate) fn offer_to_ports(
        &mut self,
        link: usize,
        message: Message<'_>,
        sink: &mut dyn Sink,
    ) -> bool {
        let taking = sink.offer(link, message);
        if taking == Taking::Dropped {
            self.discards.count(Discard::UserNotReading, message.header);
        }
        taking != Taking::Declined
    }
}
