//! Route management over M3UA (RFC 4666 4.5): an ASP audits and listens, and an SG tells.

use std::time::Duration;

use ss7lab_types::{PointCode, PointCodeRange, Time};

use crate::level3::Rerouted;
use crate::routing::RouteStatus;
use crate::{Indication, Level3, LinksetKind, Notice, Sink};

/// Answering an audit is optional, so after this long a silent gateway is taken to have the route.
const AUDIT_PATIENCE: Duration = Duration::from_secs(2);
const AUDIT_PERIOD: Duration = Duration::from_secs(10);
/// Keeps a message within what other stacks take.
const MOST_IN_A_NOTICE: usize = 64;

impl Level3 {
    pub fn handle_notice(&mut self, link: usize, notice: Notice, sink: &mut impl Sink) {
        let Some(from) = self.links.get(link).map(|link| link.linkset) else { return };
        match notice {
            Notice::Available(ranges) => self.learn(from, &ranges, RouteStatus::Allowed, sink),
            Notice::Restricted(ranges) => self.learn(from, &ranges, RouteStatus::Restricted, sink),
            Notice::Unavailable(ranges) => self.learn(from, &ranges, RouteStatus::Prohibited, sink),
            Notice::Audit(ranges) => self.answer_audit(from, &ranges, sink),
            // Level 0 is "no congestion" (3.4.4).
            Notice::Congested { level: Some(0), .. } => {}
            Notice::Congested { affected, level, concerned } => {
                self.spread_congestion(from, affected, level, concerned, sink);
            }
            Notice::UserUnavailable { pc, user, cause } => {
                sink.indicate(Indication::UserUnavailable { pc, user, cause });
                self.served().for_each(|linkset| self.notify(linkset, notice.clone(), sink));
            }
        }
    }

    pub(crate) fn notify(&self, linkset: usize, notice: Notice, sink: &mut impl Sink) {
        if let Some(&link) = self.linksets[linkset].available.first() {
            sink.notify(link, notice);
        }
    }

    fn notify_of(
        &self,
        linkset: usize,
        notice: fn(Vec<PointCodeRange>) -> Notice,
        pcs: &[PointCode],
        sink: &mut impl Sink,
    ) {
        for pcs in pcs.chunks(MOST_IN_A_NOTICE) {
            self.notify(linkset, notice(pcs.iter().map(|&pc| pc.into()).collect()), sink);
        }
    }

    /// SCON goes to our users, and on to the application servers that it concerns.
    fn spread_congestion(
        &self,
        from: usize,
        affected: Vec<PointCodeRange>,
        level: Option<u8>,
        concerned: Option<PointCode>,
        sink: &mut impl Sink,
    ) {
        if concerned.is_none_or(|concerned| concerned == self.config.pc) {
            for pc in self.table.within(&affected) {
                sink.indicate(Indication::Congestion { pc, level: level.unwrap_or(0), user: None });
            }
        }
        let is_concerned = |&linkset: &usize| match concerned {
            Some(pc) => self.table.get(pc).is_some_and(|route| route.current.contains(&linkset)),
            None => linkset != from,
        };
        let notice = Notice::Congested { affected, level, concerned: None };
        for linkset in self.served().filter(is_concerned) {
            self.notify(linkset, notice.clone(), sink);
        }
    }
}

/// As an ASP.
impl Level3 {
    /// Follows a link set's coming or going. What its gateway said before no longer holds.
    pub(crate) fn restart_audit(&mut self, now: Time, position: usize, sink: &mut impl Sink) {
        let linkset = &self.linksets[position];
        if linkset.kind != LinksetKind::M3uaAsp {
            return;
        }
        let (adjacent, is_available) = (linkset.adjacent, linkset.is_available());
        let beyond: Vec<_> =
            linkset.destinations.iter().copied().filter(|&pc| pc != adjacent).collect();
        self.set_status(position, &[adjacent], RouteStatus::Allowed);
        self.set_status(position, &beyond, RouteStatus::Unconfirmed);
        self.notify_of(position, Notice::Audit, &beyond, sink);
        self.schedule_audit(position, is_available.then(|| now + AUDIT_PATIENCE));
    }

    pub(crate) fn audit_again(&mut self, now: Time, linkset: usize, sink: &mut impl Sink) {
        let (mut unanswered, mut doubtful) = (Vec::new(), Vec::new());
        for &pc in &self.linksets[linkset].destinations {
            let route =
                self.table.get_mut(pc).and_then(|destination| destination.route_via(linkset));
            match route.map(|route| route.status) {
                Some(RouteStatus::Unconfirmed) => unanswered.push(pc),
                Some(RouteStatus::Prohibited | RouteStatus::Restricted) => doubtful.push(pc),
                Some(RouteStatus::Allowed) | None => {}
            }
        }
        self.set_status(linkset, &unanswered, RouteStatus::Allowed);
        self.reroute(&unanswered, sink);
        self.notify_of(linkset, Notice::Audit, &doubtful, sink);
        self.schedule_audit(linkset, Some(now + AUDIT_PERIOD));
    }

    fn schedule_audit(&mut self, linkset: usize, due: Option<Time>) {
        if let Some(booked) = std::mem::replace(&mut self.linksets[linkset].audit_due, due) {
            self.audits.remove(&(booked, linkset));
        }
        self.audits.extend(due.map(|due| (due, linkset)));
    }

    fn learn(
        &mut self,
        from: usize,
        ranges: &[PointCodeRange],
        status: RouteStatus,
        sink: &mut impl Sink,
    ) {
        if self.linksets[from].kind == LinksetKind::M3uaAsp {
            let affected = self.table.within(ranges);
            self.set_status(from, &affected, status);
            self.reroute(&affected, sink);
        }
    }

    fn set_status(&mut self, linkset: usize, pcs: &[PointCode], status: RouteStatus) {
        for &pc in pcs {
            if let Some(route) = self.table.get_mut(pc).and_then(|found| found.route_via(linkset)) {
                route.status = status;
            }
        }
    }
}

/// As an SG.
impl Level3 {
    /// The application servers that we relay for now.
    fn served(&self) -> impl Iterator<Item = usize> {
        let count = if self.config.stp { self.linksets.len() } else { 0 };
        (0..count).filter(|&linkset| {
            let linkset = &self.linksets[linkset];
            linkset.kind == LinksetKind::M3uaSg && linkset.is_available()
        })
    }

    /// Whether a neighbour can reach `pc` through us, when our traffic for it takes `routes`. A
    /// route back through that neighbour is of no use to it (Q.704 13.2.2 i).
    fn offers(&self, linkset: usize, pc: PointCode, routes: &[usize]) -> bool {
        let is_own = pc == self.config.pc || pc == self.linksets[linkset].adjacent;
        is_own || (self.config.stp && !routes.is_empty() && !routes.contains(&linkset))
    }

    fn offers_now(&self, linkset: usize, pc: PointCode) -> bool {
        self.offers(linkset, pc, self.table.get(pc).map_or(&[], |found| &found.current))
    }

    fn tell_state(
        &self,
        linkset: usize,
        pcs: impl Iterator<Item = PointCode>,
        sink: &mut impl Sink,
    ) {
        let (available, unavailable): (Vec<_>, Vec<_>) =
            pcs.partition(|&pc| self.offers_now(linkset, pc));
        self.notify_of(linkset, Notice::Unavailable, &unavailable, sink);
        self.notify_of(linkset, Notice::Available, &available, sink);
    }

    /// An ASP that has just become active is told the current state first (4.5.1).
    pub(crate) fn introduce_destinations(&self, linkset: usize, sink: &mut impl Sink) {
        let set = &self.linksets[linkset];
        if self.config.stp && set.kind == LinksetKind::M3uaSg {
            let others = self.table.all().into_iter().filter(|pc| !set.destinations.contains(pc));
            self.tell_state(linkset, others, sink);
        }
    }

    pub(crate) fn announce(&self, moved: &[Rerouted], sink: &mut impl Sink) {
        for linkset in self.served().take_while(|_| !moved.is_empty()) {
            let changed = moved.iter().filter(|Rerouted { pc, before }| {
                self.offers(linkset, *pc, before) != self.offers_now(linkset, *pc)
            });
            self.tell_state(linkset, changed.map(|moved| moved.pc), sink);
        }
    }

    /// A point code that we do not know is unavailable (4.5.3).
    fn answer_audit(&self, from: usize, ranges: &[PointCodeRange], sink: &mut impl Sink) {
        if self.linksets[from].kind == LinksetKind::M3uaSg {
            let mut pcs = self.table.within(ranges);
            pcs.extend(ranges.iter().filter(|range| range.mask == 0).map(|range| range.pc));
            pcs.sort_unstable();
            pcs.dedup();
            self.tell_state(from, pcs.into_iter(), sink);
        }
    }
}
