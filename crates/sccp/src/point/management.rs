//! SCCP management (Q.714 5): the state of points and subsystems.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, Time};

use super::Sccp;
use crate::{
    Address, Counter, Envelope, Event, MtpEvent, PointState, Quality, ReturnCause, Scmg, ScmgType,
    Settings, Sink, WithdrawalError,
};

pub(super) struct Management {
    /// The points that MTP can reach. Nothing is kept about any other.
    accessible: FxHashMap<PointCode, Remote>,
    local: BTreeMap<u8, Local>,
    /// The next status test of each prohibited subsystem.
    tests: BTreeSet<(Time, PointCode, u8)>,
    concerned: Vec<PointCode>,
    test_interval: Duration,
    withdrawal_timeout: Duration,
}

#[derive(Default)]
struct Remote {
    /// Each with the time of its next test. Subsystem 1 stands for the point's SCCP.
    prohibited: BTreeMap<u8, Time>,
    /// Whether the SCCP has been tested since MTP last called it unavailable.
    sccp_tested: bool,
}

#[derive(Default)]
struct Local {
    in_service: bool,
    replica: Option<PointCode>,
    /// T(coord.chg), while our request waits for its grant.
    withdrawing: Option<Time>,
    replica_asked: bool,
    /// The points that were answered with SSP, and so are told of the recovery.
    turned_away: BTreeSet<PointCode>,
}

impl Management {
    pub(super) fn new(settings: Settings) -> Self {
        let local = settings.subsystems.iter();
        let local = local.map(|s| (s.ssn, Local { replica: s.replica, ..Local::default() }));
        let own = (Scmg::SSN, Local { in_service: true, ..Local::default() });
        Self {
            accessible: FxHashMap::default(),
            local: local.chain([own]).collect(),
            tests: BTreeSet::new(),
            concerned: settings.concerned,
            test_interval: settings.status_test_interval,
            withdrawal_timeout: settings.withdrawal_timeout,
        }
    }

    pub(super) fn point_obstacle(&self, pc: PointCode) -> Option<ReturnCause> {
        (!self.accessible.contains_key(&pc)).then_some(ReturnCause::MTP_FAILURE)
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        let withdrawals = self.local.values().filter_map(|local| local.withdrawing);
        withdrawals.chain(self.tests.first().map(|&(time, ..)| time)).min()
    }

    /// Starts the tests of a subsystem, or with `None` stops them. Says whether that is a change.
    fn set_prohibited(&mut self, pc: PointCode, ssn: u8, since: Option<Time>) -> bool {
        let Some(remote) = self.accessible.get_mut(&pc) else { return false };
        match since {
            Some(_) if remote.prohibited.contains_key(&ssn) => false,
            Some(now) => {
                remote.prohibited.insert(ssn, now + self.test_interval);
                self.tests.insert((now + self.test_interval, pc, ssn))
            }
            None => {
                remote.prohibited.remove(&ssn).is_some_and(|t| self.tests.remove(&(t, pc, ssn)))
            }
        }
    }
}

impl Sccp {
    /// Why a message for `called` cannot be given to the point `pc` now.
    pub fn obstacle(&self, pc: PointCode, called: &Address) -> Option<ReturnCause> {
        let ssn = called.ssn.unwrap_or(0);
        if pc == self.pc {
            return match self.management.local.get(&ssn) {
                Some(local) => (!local.in_service).then_some(ReturnCause::SUBSYSTEM_FAILURE),
                None => Some(ReturnCause::UNEQUIPPED_USER),
            };
        }
        let Some(Remote { prohibited, .. }) = self.management.accessible.get(&pc) else {
            return Some(ReturnCause::MTP_FAILURE);
        };
        if prohibited.contains_key(&Scmg::SSN) {
            return (ssn != Scmg::SSN).then_some(ReturnCause::SCCP_FAILURE);
        }
        let failed = called.route_on_ssn && prohibited.contains_key(&ssn);
        failed.then_some(ReturnCause::SUBSYSTEM_FAILURE)
    }

    /// The events that bring a new user up to date: every accessible point, and every remote
    /// subsystem that is out of service.
    pub fn states(&self) -> Vec<Event> {
        let points: BTreeMap<_, _> = self.management.accessible.iter().collect();
        let events = points.into_iter().flat_map(|(&pc, remote)| {
            let point = Event::Point { pc, state: PointState::Accessible };
            let rest = remote.prohibited.keys().map(move |&ssn| event_of(pc, ssn, false));
            [point].into_iter().chain(rest)
        });
        events.collect()
    }

    pub fn handle_mtp(&mut self, now: Time, pc: PointCode, event: MtpEvent, sink: &mut impl Sink) {
        let known = self.management.accessible.get_mut(&pc);
        match (event, known) {
            (MtpEvent::Resume, None) if pc != self.pc => {
                self.management.accessible.insert(pc, Remote::default());
                sink.event(Event::Point { pc, state: PointState::Accessible });
                if self.management.concerned.contains(&pc) {
                    self.tell(now, pc, ScmgType::ALLOWED, (self.pc, Scmg::SSN), sink);
                }
            }
            (MtpEvent::Pause, Some(remote)) => {
                for (&ssn, &time) in &remote.prohibited {
                    self.management.tests.remove(&(time, pc, ssn));
                }
                self.management.accessible.remove(&pc);
                sink.event(Event::Point { pc, state: PointState::Inaccessible });
            }
            (MtpEvent::Congestion, Some(_)) => {
                sink.event(Event::Point { pc, state: PointState::Congested });
            }
            (MtpEvent::UserUnavailable, Some(remote)) => {
                remote.sccp_tested = false;
                self.set_remote(pc, Scmg::SSN, Some(now), sink);
            }
            (MtpEvent::Resume, _) | (_, None) => {}
        }
    }

    /// N-STATE request, for a subsystem from 2 up.
    pub fn set_in_service(&mut self, now: Time, ssn: u8, in_service: bool, sink: &mut impl Sink) {
        let local = self.management.local.entry(ssn).or_default();
        if local.in_service == in_service {
            return;
        }
        let changed = Local { in_service, replica: local.replica, ..Local::default() };
        let Local { mut turned_away, withdrawing, .. } = std::mem::replace(local, changed);
        if withdrawing.is_some() {
            self.answer_withdrawal(ssn, false, sink);
        }
        sink.event(Event::Subsystem { pc: self.pc, ssn, in_service });
        turned_away.extend(&self.management.concerned);
        let kind = if in_service { ScmgType::ALLOWED } else { ScmgType::PROHIBITED };
        for pc in turned_away {
            self.tell(now, pc, kind, (self.pc, ssn), sink);
        }
    }

    /// N-COORD request. Once it is granted, the subsystem is out of service.
    pub fn request_withdrawal(
        &mut self,
        now: Time,
        ssn: u8,
        sink: &mut impl Sink,
    ) -> Result<(), WithdrawalError> {
        let expiry = now + self.management.withdrawal_timeout;
        let (local, replica) = self.replicated(ssn)?;
        local.withdrawing = Some(expiry);
        self.tell(now, replica, ScmgType::OUT_OF_SERVICE_REQUEST, (self.pc, ssn), sink);
        Ok(())
    }

    /// N-COORD response.
    pub fn grant_withdrawal(
        &mut self,
        now: Time,
        ssn: u8,
        sink: &mut impl Sink,
    ) -> Result<(), WithdrawalError> {
        let (local, replica) = self.replicated(ssn)?;
        if !std::mem::take(&mut local.replica_asked) {
            return Err(WithdrawalError::NotAsked);
        }
        self.tell(now, replica, ScmgType::OUT_OF_SERVICE_GRANT, (replica, ssn), sink);
        Ok(())
    }

    /// A subsystem that is leaving can neither ask again nor take over, so both never leave.
    fn replicated(&mut self, ssn: u8) -> Result<(&mut Local, PointCode), WithdrawalError> {
        let local = self.management.local.get_mut(&ssn).ok_or(WithdrawalError::NoReplica)?;
        let replica = local.replica.ok_or(WithdrawalError::NoReplica)?;
        let staying = local.in_service && local.withdrawing.is_none();
        staying.then_some((local, replica)).ok_or(WithdrawalError::NotInService)
    }

    /// Takes a message for subsystem 1.
    pub(super) fn manage(&mut self, now: Time, opc: PointCode, data: &[u8], sink: &mut impl Sink) {
        let Scmg { kind, ssn, pc, .. } = match Scmg::decode(self.variant, data) {
            Ok(message) => message,
            Err(error) => return self.counts.add_syntax_error(error, opc),
        };
        let local = self.management.local.get_mut(&ssn).filter(|local| local.in_service);
        match (kind, local) {
            (ScmgType::PROHIBITED, _) if ssn <= Scmg::SSN => {}
            (ScmgType::ALLOWED | ScmgType::PROHIBITED, _) => {
                let since = (kind == ScmgType::PROHIBITED).then_some(now);
                // Only first-hand news is passed on (5.3.7).
                if self.set_remote(pc, ssn, since, sink) && pc == opc {
                    for concerned in self.management.concerned.clone() {
                        if concerned != opc {
                            self.tell(now, concerned, kind, (pc, ssn), sink);
                        }
                    }
                }
            }
            (ScmgType::STATUS_TEST, Some(_)) if pc == self.pc => {
                self.tell(now, opc, ScmgType::ALLOWED, (pc, ssn), sink);
            }
            (ScmgType::OUT_OF_SERVICE_REQUEST, Some(local))
                if local.replica == Some(pc) && local.withdrawing.is_none() =>
            {
                local.replica_asked = true;
                sink.event(Event::WithdrawalRequested { ssn });
            }
            (ScmgType::OUT_OF_SERVICE_GRANT, Some(local))
                if local.replica == Some(opc) && local.withdrawing.is_some() =>
            {
                local.withdrawing = None;
                self.answer_withdrawal(ssn, true, sink);
                self.set_in_service(now, ssn, false, sink);
            }
            (ScmgType::CONGESTED, _) => self.handle_mtp(now, pc, MtpEvent::Congestion, sink),
            _ => {}
        }
    }

    /// Any message shows that its sender's SCCP is at work.
    pub(super) fn heard_from(&mut self, opc: PointCode, sink: &mut impl Sink) {
        if !self.management.tests.is_empty() {
            self.set_remote(opc, Scmg::SSN, None, sink);
        }
    }

    /// The response method (5.3.2.1). An unequipped subsystem has no state to report.
    pub(super) fn answer_for_absent_subsystem(
        &mut self,
        now: Time,
        opc: PointCode,
        ssn: u8,
        sink: &mut impl Sink,
    ) {
        if let Some(local) = self.management.local.get_mut(&ssn)
            && self.management.accessible.contains_key(&opc)
        {
            local.turned_away.insert(opc);
            self.tell(now, opc, ScmgType::PROHIBITED, (self.pc, ssn), sink);
        }
    }

    pub(super) fn handle_management_deadline(&mut self, now: Time, sink: &mut impl Sink) {
        while let Some(&(_, pc, ssn)) = self.management.tests.first().filter(|test| test.0 <= now) {
            self.test(now, pc, ssn, sink);
        }
        let expired = self.management.local.iter_mut().filter_map(|(&ssn, local)| {
            local.withdrawing.take_if(|expiry| *expiry <= now).map(|_| ssn)
        });
        for ssn in expired.collect::<Vec<_>>() {
            self.answer_withdrawal(ssn, false, sink);
        }
    }

    /// An older SCCP ignores a test of subsystem 1, so silence from MTP passes it (5.3.4.2).
    fn test(&mut self, now: Time, pc: PointCode, ssn: u8, sink: &mut impl Sink) {
        let remote = self.management.accessible.get_mut(&pc).filter(|_| ssn == Scmg::SSN);
        if remote.is_some_and(|remote| std::mem::replace(&mut remote.sccp_tested, true)) {
            self.set_remote(pc, ssn, None, sink);
        } else {
            self.management.set_prohibited(pc, ssn, None);
            self.management.set_prohibited(pc, ssn, Some(now));
            self.tell(now, pc, ScmgType::STATUS_TEST, (pc, ssn), sink);
        }
    }

    fn set_remote(
        &mut self,
        pc: PointCode,
        ssn: u8,
        prohibited_since: Option<Time>,
        sink: &mut impl Sink,
    ) -> bool {
        let changed = self.management.set_prohibited(pc, ssn, prohibited_since);
        if changed {
            sink.event(event_of(pc, ssn, prohibited_since.is_none()));
        }
        changed
    }

    fn answer_withdrawal(&mut self, ssn: u8, granted: bool, sink: &mut impl Sink) {
        self.counts.add(if granted {
            Counter::WithdrawalGranted
        } else {
            Counter::WithdrawalDenied
        });
        sink.event(Event::WithdrawalAnswered { ssn, granted });
    }

    fn tell(
        &mut self,
        now: Time,
        dpc: PointCode,
        kind: ScmgType,
        (pc, ssn): (PointCode, u8),
        sink: &mut impl Sink,
    ) {
        if self.management.accessible.contains_key(&dpc) {
            let mut data = Vec::new();
            Scmg { kind, ssn, pc, multiplicity: 0, congestion_level: None }
                .encode(self.variant, &mut data);
            let [called, calling] =
                [dpc, self.pc].map(|pc| Address::of_subsystem(self.variant, pc, Scmg::SSN));
            self.send(now, &Envelope { called, calling, quality: Quality::default() }, &data, sink);
        }
    }
}

fn event_of(pc: PointCode, ssn: u8, in_service: bool) -> Event {
    match (ssn, in_service) {
        (Scmg::SSN, true) => Event::Point { pc, state: PointState::Accessible },
        (Scmg::SSN, false) => Event::Point { pc, state: PointState::SccpUnavailable },
        _ => Event::Subsystem { pc, ssn, in_service },
    }
}
