//! Route management over M3UA (RFC 4666 4.5): an ASP audits and listens, and an SG tells.

use std::time::Duration;

use ss7lab_types::{Message, PointCode, PointCodeRange, Time};

use crate::agenda::Due;
use crate::rerouting::Cause;
use crate::route_management::Offer;
use crate::routing::RouteStatus;
use crate::{Fields, Indication, Level3, LinksetKind, Management, Notice, Sink};

/// Answering an audit is optional, so after this long a silent gateway is taken to have the route.
const AUDIT_PATIENCE: Duration = Duration::from_secs(2);
const AUDIT_PERIOD: Duration = Duration::from_secs(10);
/// Keeps a message within what other stacks take.
const MOST_IN_A_NOTICE: usize = 64;

impl Level3 {
    pub fn handle_notice(&mut self, now: Time, link: usize, notice: Notice, sink: &mut dyn Sink) {
        self.now = now;
        let Some(from) = self.links.get(link).map(|link| link.linkset) else { return };
        if self.config.options.answers_only && !matches!(notice, Notice::Audit(_)) {
            return;
        }
        match notice {
            Notice::Available(ranges) => self.learn(from, &ranges, RouteStatus::Allowed, sink),
            Notice::Restricted(ranges) => self.learn(from, &ranges, RouteStatus::Restricted, sink),
            Notice::Unavailable(ranges) => self.learn(from, &ranges, RouteStatus::Prohibited, sink),
            Notice::Audit(ranges) => self.answer_audit(from, &ranges, sink),
            // Level 0 is "no congestion" (3.4.4).
            Notice::Congested { level: Some(0), .. } => {}
            Notice::Congested { affected, level, concerned } => {
                self.spread_congestion(Some(from), affected, level, concerned, sink);
            }
            Notice::UserUnavailable { pc, user, cause } => {
                sink.indicate(Indication::UserUnavailable { pc, user, cause });
                self.served().for_each(|linkset| self.notify(linkset, notice.clone(), sink));
            }
        }
    }

    pub(crate) fn notify(&self, linkset: usize, notice: Notice, sink: &mut dyn Sink) {
        if let Some(&link) = self.linksets[linkset].available.first() {
            sink.notify(link, notice);
        }
    }

    pub(crate) fn notify_of(
        &self,
        linkset: usize,
        notice: fn(Vec<PointCodeRange>) -> Notice,
        pcs: &[PointCode],
        sink: &mut dyn Sink,
    ) {
        for pcs in pcs.chunks(MOST_IN_A_NOTICE) {
            self.notify(linkset, notice(pcs.iter().map(|&pc| pc.into()).collect()), sink);
        }
    }

    /// SCON or TFC goes to our users, and on to the application servers or the point that it
    /// concerns.
    pub(crate) fn spread_congestion(
        &mut self,
        from: Option<usize>,
        affected: Vec<PointCodeRange>,
        level: Option<u8>,
        concerned: Option<PointCode>,
        sink: &mut dyn Sink,
    ) {
        let routes = concerned.and_then(|pc| self.table.get(pc));
        let routes = routes.map(|found| found.routes.current.clone()).unwrap_or_default();
        let is_beyond_mtp = routes.iter().any(|&set| self.linksets[set].kind == LinksetKind::Mtp);
        for pc in self.table.within(&affected) {
            match concerned.filter(|&concerned| concerned != self.config.pc) {
                None => {
                    sink.indicate(Indication::Congestion {
                        pc,
                        level: level.unwrap_or(0),
                        user: None,
                    });
                }
                Some(sender) if self.config.stp && is_beyond_mtp => {
                    self.control_transfer(sender, pc, level, sink);
                }
                Some(_) => {}
            }
        }
        let is_concerned = |linkset: &usize| match concerned {
            Some(_) => routes.contains(linkset),
            None => Some(*linkset) != from,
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
    pub(crate) fn restart_audit(&mut self, linkset: usize, sink: &mut dyn Sink) {
        let set = &self.linksets[linkset];
        if set.kind != LinksetKind::M3uaAsp || self.config.options.answers_only {
            return;
        }
        let (adjacent, is_available) = (set.adjacent, set.is_available());
        let beyond: Vec<_> =
            set.destinations.iter().copied().filter(|&pc| pc != adjacent).collect();
        self.set_status(linkset, &[adjacent], RouteStatus::Allowed);
        self.set_status(linkset, &beyond, RouteStatus::Unconfirmed);
        self.notify_of(linkset, Notice::Audit, &beyond, sink);
        self.agenda.stop(Due::Audit { linkset });
        if is_available {
            self.agenda.start(Due::Audit { linkset }, self.now + AUDIT_PATIENCE);
        }
    }

    pub(crate) fn audit_again(&mut self, linkset: usize, sink: &mut dyn Sink) {
        let (mut unanswered, mut doubtful) = (Vec::new(), Vec::new());
        for &pc in &self.linksets[linkset].destinations {
            let route = self.table.get(pc).and_then(|destination| destination.routes.via(linkset));
            match route.map(|route| route.status) {
                Some(RouteStatus::Unconfirmed) => unanswered.push(pc),
                Some(RouteStatus::Prohibited | RouteStatus::Restricted) => doubtful.push(pc),
                Some(RouteStatus::Allowed) | None => {}
            }
        }
        self.set_status(linkset, &unanswered, RouteStatus::Allowed);
        self.reroute(&unanswered, Cause::RouteStatus, sink);
        self.notify_of(linkset, Notice::Audit, &doubtful, sink);
        self.agenda.start(Due::Audit { linkset }, self.now + AUDIT_PERIOD);
    }

    fn learn(
        &mut self,
        from: usize,
        ranges: &[PointCodeRange],
        status: RouteStatus,
        sink: &mut dyn Sink,
    ) {
        if self.linksets[from].kind == LinksetKind::M3uaAsp {
            let affected = self.table.within(ranges);
            self.set_status(from, &affected, status);
            self.reroute(&affected, Cause::RouteStatus, sink);
        }
    }

    fn set_status(&mut self, linkset: usize, pcs: &[PointCode], status: RouteStatus) {
        for &pc in pcs {
            self.set_route_status(linkset, pc, status);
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

    /// An application server gets UPU as DUPU, and TFC as SCON (RFC 4666 3.4.4, 3.4.5).
    #[cold]
    pub(crate) fn as_notice(&self, linkset: usize, message: Message<'_>) -> Option<Notice> {
        let set = &self.linksets[linkset];
        if (set.kind, set.adjacent) != (LinksetKind::M3uaSg, message.header.dpc) {
            return None;
        }
        match Management::decode(self.config.dialect(), message).ok()?.fields {
            Fields::User { pc, user, cause } => Some(Notice::UserUnavailable { pc, user, cause }),
            Fields::Congestion { pc, level } => {
                let (affected, level) = (vec![pc.into()], (level > 0).then_some(level));
                Some(Notice::Congested { affected, level, concerned: None })
            }
            _ => None,
        }
    }

    fn tell_state(
        &self,
        linkset: usize,
        pcs: impl Iterator<Item = PointCode>,
        sink: &mut dyn Sink,
    ) {
        let (mut unavailable, mut restricted, mut available) = (Vec::new(), Vec::new(), Vec::new());
        for pc in pcs {
            match self.offered_now(linkset, pc) {
                RouteStatus::Allowed => available.push(pc),
                RouteStatus::Restricted => restricted.push(pc),
                RouteStatus::Prohibited | RouteStatus::Unconfirmed => unavailable.push(pc),
            }
        }
        self.notify_of(linkset, Notice::Unavailable, &unavailable, sink);
        self.notify_of(linkset, Notice::Restricted, &restricted, sink);
        self.notify_of(linkset, Notice::Available, &available, sink);
    }

    /// An ASP that has just become active is told the current state first (4.5.1).
    pub(crate) fn introduce_destinations(&self, linkset: usize, sink: &mut dyn Sink) {
        let set = &self.linksets[linkset];
        if self.config.stp && set.kind == LinksetKind::M3uaSg {
            let others = self.table.all().into_iter().filter(|pc| !set.destinations.contains(pc));
            self.tell_state(linkset, others, sink);
        }
    }

    pub(crate) fn announce_to_servers(&self, changes: &[(PointCode, Offer)], sink: &mut dyn Sink) {
        for linkset in self.served().take_while(|_| !changes.is_empty()) {
            let changed = changes.iter().filter(|(pc, before)| {
                self.offered(linkset, *pc, before) != self.offered_now(linkset, *pc)
            });
            self.tell_state(linkset, changed.map(|&(pc, _)| pc), sink);
        }
    }

    /// A point code that we do not know is unavailable (4.5.3).
    fn answer_audit(&self, from: usize, ranges: &[PointCodeRange], sink: &mut dyn Sink) {
        if self.linksets[from].kind == LinksetKind::M3uaSg {
            let mut pcs = self.table.within(ranges);
            pcs.extend(ranges.iter().filter(|range| range.mask == 0).map(|range| range.pc));
            pcs.sort_unstable();
            pcs.dedup();
            self.tell_state(from, pcs.into_iter(), sink);
        }
    }
}
