//! Which association takes what level 3 sends (RFC 4666 4.1.1).

use ss7lab_types::Message;

use super::LinkSet;
use crate::queue::{LIMIT, Queue};
use crate::{Notice, NoticeKind, ReturnCause, TrafficMode};

const SLS_VALUES: usize = 1 << u8::BITS;

#[derive(Debug, Default)]
pub(super) struct Distribution {
    active: Vec<usize>,
    /// The link for each SLS. Empty while none is active.
    by_sls: Vec<usize>,
    /// For each SLS, whether its next broadcast carries a Correlation Id.
    uncorrelated: Vec<bool>,
    last_correlation: u32,
}

impl Distribution {
    pub(super) fn active(&self) -> &[usize] {
        &self.active
    }

    /// An SLS keeps to its own link while that is active, whatever becomes of the others.
    pub(super) fn set_active(&mut self, active: impl Iterator<Item = usize> + Clone, links: usize) {
        if active.clone().eq(self.active.iter().copied()) {
            return;
        }
        self.active = active.collect();
        let link = |sls: usize| match sls % links {
            own if self.active.contains(&own) => Some(own),
            own => Some(self.active[(own + sls / links).checked_rem(self.active.len())?]),
        };
        self.by_sls = (0..SLS_VALUES).map_while(link).collect();
    }

    /// An ASP has joined the broadcast, and needs a mark in each flow (RFC 4666 4.3.4.3).
    pub(super) fn correlate_anew(&mut self) {
        self.uncorrelated = vec![true; SLS_VALUES];
    }

    fn correlation(&mut self, sls: u8) -> Option<u32> {
        std::mem::take(self.uncorrelated.get_mut(usize::from(sls))?).then(|| {
            self.last_correlation = self.last_correlation.wrapping_add(1);
            self.last_correlation
        })
    }
}

impl LinkSet {
    /// Sends Protocol Data values to the set. What it cannot take is returned on `link`.
    pub fn transmit<'a>(&mut self, link: usize, units: impl Iterator<Item = &'a [u8]>) {
        for unit in units {
            if let Err(cause) = self.distribute(unit) {
                self.give_back(link, cause, unit);
            }
        }
    }

    #[inline]
    fn distribute(&mut self, unit: &[u8]) -> Result<(), ReturnCause> {
        let message = Message::from_protocol_data(unit).ok_or(ReturnCause::NotProtocolData)?;
        if message.data.len() > Message::MAX_DATA {
            return Err(ReturnCause::TooLong);
        }
        let sls = message.header.sls;
        let taken = match self.distribution.by_sls.get(usize::from(sls)) {
            Some(_) if self.broadcasts() => self.broadcast(unit, sls),
            Some(&link) => self.links[link].association.send_data(unit, None),
            None => {
                let queued = &mut self.recovery.as_mut().ok_or(ReturnCause::OutOfService)?.queued;
                (queued.size() < LIMIT).then(|| queued.push(unit)).is_some()
            }
        };
        if taken { Ok(()) } else { Err(ReturnCause::QueueFull) }
    }

    /// The mode is that of traffic towards ASPs: an ASP itself sends each message once.
    #[inline]
    fn broadcasts(&self) -> bool {
        self.mode == Some(TrafficMode::Broadcast) && self.config.role.answers()
    }

    /// False if no link took the message. Otherwise each copy that was left out is counted.
    fn broadcast(&mut self, unit: &[u8], sls: u8) -> bool {
        let has_room = |&link: &usize| self.links[link].association.queue.backlog() < LIMIT;
        if !self.distribution.active.iter().any(has_room) {
            return false;
        }
        let correlation = self.distribution.correlation(sls);
        for &link in &self.distribution.active {
            let association = &mut self.links[link].association;
            association.counts.discarded += u64::from(!association.send_data(unit, correlation));
        }
        true
    }

    /// An audit goes over one active link, `link` if it can; any other notice goes over all.
    pub fn send_notice(&mut self, link: usize, notice: &Notice) {
        let active = self.distribution.active();
        let chosen = match notice.kind {
            NoticeKind::Audit if active.contains(&link) => &[link],
            NoticeKind::Audit => &active[..active.len().min(1)],
            _ => active,
        };
        for &each in chosen {
            self.links[each].association.send_notice(notice);
        }
        self.links[link].association.counts.discarded += u64::from(chosen.is_empty());
    }

    /// Returns what a lost association had queued. Broadcasts that other links carry are only counted.
    pub(super) fn return_unsent(&mut self, link: usize, queue: &Queue) {
        if self.broadcasts() && !self.distribution.active.is_empty() {
            self.links[link].association.counts.discarded += queue.unsent().count() as u64;
        } else {
            queue.unsent().for_each(|unit| self.give_back(link, ReturnCause::OutOfService, unit));
        }
    }
}
