//! The ASP's side of state and traffic maintenance (RFC 4666 4.3.4).

use ss7lab_types::Time;

use super::AspState::{Active, Down, Inactive};
use super::End::{Own, Peer};
use super::{AspState, Association, Level3, Standby};
use crate::codes::notify;
use crate::config::T_ACK;
use crate::{Fault, Kind, Pdu, Role, Tag, TrafficMode, Trouble};

impl Association {
    /// Makes the request that takes our ASP towards the state that level 3 calls for.
    pub(crate) fn ask(&mut self, now: Time) {
        if !self.connected || !self.set.role.asks() || self.session.ask_at.is_some() {
            return;
        }
        let Some(request) = self.next_request() else { return };
        (self.session.awaiting, self.session.ask_at) = (Some(request), Some(now + T_ACK));
        let (set, config, context) = (self.set, self.config, self.context(Own));
        self.send(request, |out| match request {
            Kind::Up => out.word(Tag::ASP_IDENTIFIER, config.asp_identifier),
            Kind::RegReq => super::registration::write_key(&set, &config, out),
            Kind::Active => {
                out.word(Tag::TRAFFIC_MODE, set.traffic_mode.map(TrafficMode::code));
                out.word(Tag::ROUTING_CONTEXT, context);
            }
            Kind::Inactive | Kind::DeregReq => out.word(Tag::ROUTING_CONTEXT, context),
            _ => {}
        });
    }

    fn next_request(&self) -> Option<Kind> {
        let registered = self.asp(Own).registered.is_some();
        match (self.asp(Own).state, self.level3) {
            (Active, Level3::Attached) | (Down, Level3::Stopping) => None,
            (Active, _) => Some(Kind::Inactive),
            (Inactive, Level3::Stopping) if registered && self.config.register => {
                Some(Kind::DeregReq)
            }
            (Inactive, Level3::Stopping) => Some(Kind::Down),
            _ if self.session.standby.is_some() => None,
            (Down, _) => Some(Kind::Up),
            (Inactive, _) if self.config.register && !registered => Some(Kind::RegReq),
            (Inactive, Level3::Attached) => Some(Kind::Active),
            (Inactive, Level3::Awaited | Level3::Absent) => None,
        }
    }

    pub(super) fn stop_waiting(&mut self) {
        (self.session.awaiting, self.session.ask_at) = (None, None);
    }

    /// In single exchange, gives a peer that leads the time to take the next step.
    pub(super) fn let_peer_lead(&mut self, now: Time) {
        if self.set.role == Role::IpspSingle && self.config.follows {
            self.session.ask_at = Some(now + T_ACK);
        }
    }

    pub(super) fn accept_answer(&mut self, pdu: &Pdu<'_>) -> Result<(), Fault> {
        let state = self.asp(Own).state;
        match (pdu.kind, state) {
            (Kind::Notify, _) => self.accept_notify(pdu),
            (Kind::UpAck, Down | Active) => self.accept_up_ack()?,
            (Kind::DownAck, Inactive | Active) => self.fall(Down, Kind::Down, pdu.kind),
            // A request that was repeated is answered twice.
            (Kind::UpAck, Inactive) | (Kind::DownAck, Down) => {}
            (Kind::InactiveAck, Inactive) | (Kind::ActiveAck, Active) => {
                self.check_context(pdu, Own)?;
            }
            (Kind::ActiveAck, Inactive) if self.awaits(Kind::Active) => {
                self.check_context(pdu, Own)?;
                self.reach(Active);
            }
            (Kind::InactiveAck, Active) => {
                self.check_context(pdu, Own)?;
                self.fall(Inactive, Kind::Inactive, pdu.kind);
            }
            (Kind::RegRsp, Inactive | Active) => self.accept_registration(pdu)?,
            (Kind::DeregRsp, Inactive) if self.awaits(Kind::DeregReq) => {
                self.asp_mut(Own).registered = None;
                self.stop_waiting();
            }
            // A stop abandons requests, and their answers may yet come.
            _ if self.level3 == Level3::Stopping => {}
            _ => return Err(Fault::Unexpected),
        }
        Ok(())
    }

    pub(super) fn awaits(&self, request: Kind) -> bool {
        self.session.awaiting == Some(request)
    }

    fn reach(&mut self, state: AspState) {
        self.enter(Own, state);
        self.stop_waiting();
    }

    /// Unasked, it still makes the ASP inactive, and gets an ERR (4.3.4.1).
    fn accept_up_ack(&mut self) -> Result<(), Fault> {
        let asked = self.awaits(Kind::Up);
        self.reach(Inactive);
        self.asp_mut(Own).registered = None;
        // A peer in double exchange may leave out its own ASP Up (5.6.2).
        self.enter(Peer, self.asp(Peer).state.max(Inactive));
        if asked { Ok(()) } else { Err(Fault::Unexpected) }
    }

    /// The peer can put the ASP down or make it inactive unasked (4.3.4.2, 4.3.4.4).
    fn fall(&mut self, state: AspState, request: Kind, answer: Kind) {
        let asked = self.awaits(request);
        self.reach(state);
        self.session.standby = None;
        if !asked {
            self.note(Trouble::Unasked(answer));
        }
    }

    fn accept_notify(&mut self, pdu: &Pdu<'_>) {
        // An SG also tells of the other application servers that it has put this ASP in.
        if self.context(Own).is_some() && self.check_context(pdu, Own).is_err() {
            return;
        }
        match pdu.word(Tag::STATUS).unwrap_or_default() {
            notify::ALTERNATE_ASP_ACTIVE if self.can_receive() => {
                self.reach(Inactive);
                self.session.standby = Some(Standby::Overridden);
            }
            notify::AS_INACTIVE | notify::AS_PENDING | notify::INSUFFICIENT_ASPS
                if self.stands_by() =>
            {
                self.session.standby = None;
            }
            _ => {}
        }
    }
}
