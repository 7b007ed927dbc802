//! Reset and blocking of circuit groups (Q.724 1.15.2, 5.2).

use std::time::Duration;

use enum_map::Enum;
use ss7lab_types::Time;

use super::Exchange;
use super::circuit::{Circuit, State, Turn};
use crate::Signal::{self, *};
use crate::{Body, Cic, Group, Message};

/// A group message counts only if the same one comes again within this time.
const TWIN_PATIENCE: Duration = Duration::from_secs(5);
const MAX_RESET_RANGE: u8 = 31;

/// Why circuits are blocked. Each is lifted by its own message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Reason {
    Maintenance,
    Hardware,
    Software,
}

impl Reason {
    fn signal(self, blocks: bool) -> Signal {
        let [unblocking, blocking] = match self {
            Self::Maintenance => [MGU, MGB],
            Self::Hardware => [HGU, HGB],
            Self::Software => [SGU, SGB],
        };
        if blocks { blocking } else { unblocking }
    }
}

impl Exchange {
    pub fn block_group(
        &mut self,
        now: Time,
        first: Cic,
        count: u16,
        reason: Reason,
        blocks: bool,
    ) -> Result<(), String> {
        let range = self.range(first, count, u8::MAX)?;
        self.office.outbox.request(now, Message::for_group(first, reason.signal(blocks), range));
        self.turn_group(now, first..first + count, |turn| {
            turn.circuit.blocked_here[reason] = blocks;
            if blocks && reason != Reason::Maintenance {
                turn.drop_call();
            }
        });
        Ok(())
    }

    pub fn reset_group(&mut self, now: Time, first: Cic, count: u16) -> Result<(), String> {
        let range = self.range(first, count, MAX_RESET_RANGE)?;
        self.office.outbox.request(now, Message::for_group(first, GRS, range));
        self.turn_group(now, first..first + count, |turn| {
            turn.drop_call();
            turn.enter(State::Resetting);
        });
        Ok(())
    }

    fn range(&self, first: Cic, count: u16, most: u8) -> Result<u8, String> {
        let range =
            u8::try_from(count.wrapping_sub(1)).ok().filter(|range| (1..=most).contains(range));
        let range = range.ok_or(format!("a group has 2 to {} circuits", u16::from(most) + 1))?;
        match [first, first.saturating_add(range.into())].map(|cic| self.circuit(cic).ok_or(cic)) {
            [Err(cic), _] | [_, Err(cic)] => Err(format!("circuit {cic} does not exist")),
            _ => Ok(range),
        }
    }

    /// Repeat attempts wait for the whole group, so that none takes a circuit about to be lost.
    fn turn_group(
        &mut self,
        now: Time,
        circuits: impl Iterator<Item = Cic>,
        work: impl Fn(&mut Turn<'_>),
    ) {
        let mut displaced = Vec::new();
        for cic in circuits {
            self.turn(now, cic, |turn| {
                work(turn);
                displaced.extend(turn.displaced.take().map(|call| (cic, call)));
            });
        }
        for (cic, call) in displaced {
            self.repeat_attempt(now, cic, call);
        }
    }

    pub(super) fn receive_for_group(&mut self, now: Time, message: Message) {
        let (group, first) = match message.body {
            Body::Group(group) if group.range > 0 => (group, message.cic),
            _ => return self.office.counts.unreasonable += 1,
        };
        match message.signal {
            GRS if group.range > MAX_RESET_RANGE => self.office.counts.unreasonable += 1,
            MBA | MUA | HBA | HUA | SBA | SUA | GRA => self.group_acknowledged(now, message, group),
            _ if self.turn(now, first, |turn| turn.confirms(message)) != Some(true) => {}
            GRS => self.receive_group_reset(now, first, group.range),
            MGB | MGU => self.receive_group_blocking(now, message, group, Reason::Maintenance),
            HGB | HGU => self.receive_group_blocking(now, message, group, Reason::Hardware),
            _ => self.receive_group_blocking(now, message, group, Reason::Software),
        }
    }

    fn receive_group_reset(&mut self, now: Time, first: Cic, range: u8) {
        let is_withdrawn = |offset| self.circuit(first + offset).is_some_and(Circuit::is_withdrawn);
        let body = Body::Group(Group::new(range, is_withdrawn));
        self.office.outbox.push(Message { cic: first, signal: GRA, body });
        self.turn_group(now, first..=first + Cic::from(range), |turn| {
            turn.circuit.blocked_there[Reason::Maintenance] = false;
            turn.drop_call();
        });
    }

    fn receive_group_blocking(
        &mut self,
        now: Time,
        message: Message,
        group: Group,
        reason: Reason,
    ) {
        let blocks = message.signal == reason.signal(true);
        let acknowledgement = message.signal.acknowledgement();
        self.office.outbox.extend(acknowledgement.map(|signal| Message { signal, ..message }));
        self.turn_group(now, group.marked(message.cic), |turn| {
            turn.circuit.blocked_there[reason] = blocks;
            match reason {
                Reason::Maintenance => turn.leave_if_blocked(),
                _ if blocks => turn.drop_call(),
                _ => {}
            }
        });
    }

    fn group_acknowledged(&mut self, now: Time, message: Message, group: Group) {
        if !self.office.outbox.acknowledge(message) {
            self.office.counts.unreasonable += 1;
        } else if message.signal == GRA {
            self.turn_group(now, message.cic..=message.cic + Cic::from(group.range), |turn| {
                let is_blocked = group.marked(message.cic).any(|cic| cic == turn.circuit.cic);
                turn.circuit.blocked_there[Reason::Maintenance] = is_blocked;
                if turn.circuit.state == State::Resetting {
                    turn.reset_acknowledged(GRA);
                }
            });
        }
    }
}

impl Turn<'_> {
    fn confirms(&mut self, message: Message) -> bool {
        let earlier = self.circuit.unconfirmed.take();
        let is_twin = earlier.is_some_and(|(twin, until)| twin == message && self.now <= until);
        self.circuit.unconfirmed = (!is_twin).then_some((message, self.now + TWIN_PATIENCE));
        is_twin
    }

    /// Without a clearing signal, since the far end does the same.
    fn drop_call(&mut self) {
        self.displace();
        if self.circuit.state != State::Resetting {
            self.enter(State::Idle);
        }
    }
}
