//! The SG's side of state and traffic maintenance (RFC 4666 4.3.4).

use ss7lab_types::Time;

use super::AspState::{Active, Down, Inactive};
use super::End::Peer;
use super::{AspState, Association, Level3, Standby, Upward};
use crate::codes::notify;
use crate::{Fault, Kind, Pdu, Role, Tag, TrafficMode};

/// A sound ASP Active that is not yet answered.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Activation {
    pub(crate) mode: Option<TrafficMode>,
    context: Option<u32>,
}

impl Association {
    pub(super) fn answer(
        &mut self,
        now: Time,
        pdu: &Pdu<'_>,
        mode: Option<TrafficMode>,
    ) -> Result<Option<Upward>, Fault> {
        self.session.served = true;
        match (pdu.kind, self.asp(Peer).state) {
            (Kind::Up, _) => self.answer_up(now, pdu)?,
            (Kind::Down, _) => {
                self.follow_peer(Down, Some(Standby::PeerWithdrew));
                self.send(Kind::DownAck, |_| {});
            }
            (Kind::Active, Inactive | Active) => {
                self.session.activation = Some(self.check_active(pdu, mode)?);
                return Ok(Some(Upward::Activation));
            }
            (Kind::Inactive, Inactive | Active) => {
                let context = self.named_context(pdu)?;
                self.follow_peer(Inactive, Some(Standby::PeerWithdrew));
                self.send(Kind::InactiveAck, |out| out.word(Tag::ROUTING_CONTEXT, context));
            }
            (Kind::RegReq, Inactive | Active) => self.register(pdu, mode)?,
            (Kind::DeregReq, Inactive | Active) => self.deregister(pdu),
            _ => return Err(Fault::Unexpected),
        }
        Ok(None)
    }

    /// In single exchange the peer's request stands for ours too.
    fn follow_peer(&mut self, state: AspState, standby: Option<Standby>) {
        self.enter(Peer, state);
        self.session.activation = None;
        if self.set.role == Role::IpspSingle {
            // If both ends withdrew, and each left the other to return, neither would.
            let withdrew_too = self.level3 != Level3::Attached || self.awaits(Kind::Inactive);
            self.session.standby = standby.filter(|_| !withdrew_too);
            self.stop_waiting();
        }
    }

    fn answer_up(&mut self, now: Time, pdu: &Pdu<'_>) -> Result<(), Fault> {
        let isolated = self.level3 == Level3::Absent && self.set.role == Role::Sg;
        if isolated || self.level3 == Level3::Stopping {
            return Err(Fault::Blocked);
        }
        let was = self.asp(Peer).state;
        self.session.peer_identifier = pdu.word(Tag::ASP_IDENTIFIER);
        if was != Inactive {
            self.follow_peer(Inactive, None);
            self.let_peer_lead(now);
            self.asp_mut(Peer).registered = None;
        }
        let identifier = self.config.asp_identifier;
        self.send(Kind::UpAck, |out| out.word(Tag::ASP_IDENTIFIER, identifier));
        if was == Active { Err(Fault::Unexpected) } else { Ok(()) }
    }

    fn check_active(
        &mut self,
        pdu: &Pdu<'_>,
        in_force: Option<TrafficMode>,
    ) -> Result<Activation, Fault> {
        let mode =
            pdu.word(Tag::TRAFFIC_MODE).map(|code| check_mode(code, in_force)).transpose()?;
        let context = self.named_context(pdu)?;
        match self.level3 {
            Level3::Awaited | Level3::Attached => Ok(Activation { mode, context }),
            Level3::Absent | Level3::Stopping => Err(Fault::Blocked),
        }
    }

    /// The context for the acknowledgement. Any others beside it get an ERR of their own.
    fn named_context(&mut self, pdu: &Pdu<'_>) -> Result<Option<u32>, Fault> {
        self.check_context(pdu, Peer)?;
        let expected = self.context(Peer);
        if let Some(found) = pdu.routing_contexts().find(|&found| Some(found) != expected) {
            self.refuse(pdu.octets, Fault::Context { found, expected });
        }
        Ok(pdu.routing_contexts().next().and(expected))
    }

    pub(crate) fn activation(&self) -> Option<Activation> {
        self.session.activation
    }

    /// Acknowledges an ASP Active.
    pub(crate) fn activate(&mut self, Activation { mode, context }: Activation) {
        self.follow_peer(Active, None);
        self.send(Kind::ActiveAck, |out| {
            out.word(Tag::TRAFFIC_MODE, mode.map(TrafficMode::code));
            out.word(Tag::ROUTING_CONTEXT, context);
        });
    }

    /// Another ASP has taken the traffic over.
    pub(crate) fn override_by(&mut self, identifier: Option<u32>) {
        if self.asp(Peer).state == Active {
            self.follow_peer(Inactive, Some(Standby::PeerWithdrew));
            self.notify(notify::ALTERNATE_ASP_ACTIVE, identifier);
        }
    }

    /// RFC 4666 4.7. In single exchange our own ASP Inactive says it.
    pub(super) fn turn_peer_away(&mut self) {
        self.session.activation = None;
        match (self.set.role, self.asp(Peer).state) {
            (Role::Sg, Inactive | Active) => {
                self.enter(Peer, Down);
                self.send(Kind::DownAck, |_| {});
            }
            (Role::IpspDouble, Active) => {
                let context = self.context(Peer);
                self.enter(Peer, Inactive);
                self.send(Kind::InactiveAck, |out| out.word(Tag::ROUTING_CONTEXT, context));
            }
            _ => {}
        }
    }

    pub(crate) fn peer_identifier(&self) -> Option<u32> {
        self.session.peer_identifier
    }

    /// Whether the peer is an ASP of ours that is not down.
    pub(crate) fn serves_peer(&self) -> bool {
        self.session.served && self.asp(Peer).state != Down
    }

    /// Tells the peer the state of its application server, if that is news (4.3.4.5).
    pub(crate) fn tell_state(&mut self, status: u32) {
        if self.serves_peer() && self.session.told.replace(status) != Some(status) {
            self.notify(status, None);
        }
    }

    pub(crate) fn notify(&mut self, status: u32, identifier: Option<u32>) {
        let context = self.context(Peer);
        self.send(Kind::Notify, |out| {
            out.word(Tag::STATUS, status);
            out.word(Tag::ASP_IDENTIFIER, identifier);
            out.word(Tag::ROUTING_CONTEXT, context);
        });
    }
}

pub(super) fn check_mode(code: u32, in_force: Option<TrafficMode>) -> Result<TrafficMode, Fault> {
    let mode = TrafficMode::from_code(code);
    mode.filter(|_| in_force.is_none() || in_force == mode).ok_or(Fault::Mode(code))
}
