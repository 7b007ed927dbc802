//! A point's state, and how a change in a link spreads through it.

use rustc_hash::FxHashMap;
use ss7lab_types::{PointCode, ServiceIndicator, Time, Variant};

use crate::agenda::{Agenda, Due};
use crate::changeback::Changebacks;
use crate::discards::Discards;
use crate::diversion::Buffers;
use crate::links::{self, Linkset};
use crate::measuring::Measures;
use crate::rerouting::Cause;
use crate::restart::OwnRestart;
use crate::routing::{MOST_FLOWS, RoutingTable};
use crate::routing_data::Unknown;
use crate::throttle::Throttle;
use crate::{Config, Discarded, Event, EventKind, Link, LinkState, LinksetKind, Sink, Timer};

pub struct Level3 {
    pub(crate) config: Config,
    pub(crate) now: Time,
    /// The variant whose routing label the links carry.
    pub(crate) label: Variant,
    /// How many flows each destination has.
    pub(crate) flows: usize,
    pub(crate) linksets: Vec<Linkset>,
    pub(crate) links: Vec<Link>,
    /// The MTP link set to each adjacent point.
    pub(crate) neighbours: FxHashMap<PointCode, usize>,
    /// The same link sets, in order.
    pub(crate) mtp_linksets: Vec<usize>,
    pub(crate) table: RoutingTable,
    /// By service indicator: whether it has a user, if it ever had one.
    pub(crate) bound: [Option<bool>; 16],
    pub(crate) has_ports: bool,
    pub(crate) buffers: Buffers,
    pub(crate) changebacks: Changebacks,
    pub(crate) restart: Option<OwnRestart>,
    pub(crate) agenda: Agenda,
    pub(crate) discards: Discards,
    pub(crate) measures: Measures,
    pub(crate) throttle: Throttle,
    pub(crate) unknown: Unknown,
}

impl Level3 {
    /// Every link starts down, so every destination starts unavailable.
    pub fn new(config: Config) -> Self {
        let (linksets, links) = links::build(&config);
        let mtp_linksets: Vec<_> =
            (0..linksets.len()).filter(|&set| linksets[set].kind == LinksetKind::Mtp).collect();
        let label = config.dialect().label();
        Self {
            now: Time::ZERO,
            label,
            flows: MOST_FLOWS.min(usize::from(label.max_sls()) + 1),
            neighbours: mtp_linksets.iter().map(|&set| (linksets[set].adjacent, set)).collect(),
            mtp_linksets,
            table: RoutingTable::new(&config.routes),
            measures: Measures::new(&config, links.len()),
            config,
            linksets,
            links,
            bound: [None; 16],
            has_ports: false,
            buffers: Buffers::default(),
            changebacks: Changebacks::default(),
            restart: None,
            agenda: Agenda::default(),
            discards: Discards::default(),
            throttle: Throttle::default(),
            unknown: Unknown::default(),
        }
        .begin_measuring()
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn discards(&self) -> Vec<Discarded> {
        self.discards.list(&self.config)
    }

    pub fn set_bound(&mut self, user: ServiceIndicator, bound: bool) {
        if let Some(slot) = self.bound.get_mut(usize::from(user.0)) {
            *slot = Some(bound);
        }
    }

    pub fn set_link_state(
        &mut self,
        now: Time,
        link: usize,
        state: LinkState,
        sink: &mut dyn Sink,
    ) {
        self.now = now;
        let Some(known) = self.links.get(link) else { return };
        let (is_mtp, linkset) = (known.is_mtp, known.linkset);
        let came_up = state == LinkState::Up && known.state != LinkState::Up;
        self.set_link_congestion(link, 0, sink);
        if is_mtp {
            return self.follow_level2(link, state, sink);
        }
        let by_order = matches!(
            state,
            LinkState::Down { by_order: true, .. } | LinkState::Recovering { by_order: true, .. }
        );
        self.links[link].state = state;
        self.refresh_link(link, by_order, sink);
        if came_up {
            self.introduce_destinations(linkset, sink);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.agenda.deadline()
    }

    pub fn handle_deadline(&mut self, now: Time, sink: &mut dyn Sink) {
        self.now = now;
        while let Some(due) = self.agenda.pop_expired(now) {
            match due {
                Due::Audit { linkset } => self.audit_again(linkset, sink),
                Due::Realignment(link) => self.start_link(link, sink),
                Due::TestAnswer(link) => self.test_unanswered(link, sink),
                Due::NextTest(link) => self.begin_test(link, sink),
                Due::Changeover(link) => self.changeover_expired(link, sink),
                Due::Changeback { id } => self.changeback_expired(id, sink),
                Due::Rerouting(pc) => self.end_controlled_rerouting(pc, sink),
                Due::NextTfp(pc) => self.tell_neighbours(pc, false, sink),
                Due::RouteTest { pc, linkset } => self.test_route(pc, linkset, sink),
                Due::Restriction(pc) => self.restrict(pc, sink),
                Due::InhibitAnswer(link) => self.inhibit_unanswered(link, sink),
                Due::UninhibitAnswer(link) => self.uninhibit_unanswered(link, sink),
                Due::ForcedAnswer(link) => self.forced_uninhibit_unanswered(link, sink),
                Due::LocalInhibitTest(link) => self.test_local_inhibit(link, sink),
                Due::RemoteInhibitTest(link) => self.test_remote_inhibit(link, sink),
                Due::CongestionTest(pc) => self.test_congestion(pc, sink),
                Due::CongestionAnswer(pc) => self.abate_congestion(pc, sink),
                Due::OwnRestart => self.own_restart_expired(sink),
                Due::AdjacentRestart { linkset } => self.end_adjacent_restart(linkset, true, sink),
                Due::NextRestartAnswer { .. } => {}
            }
        }
    }

    pub(crate) fn start_timer(&mut self, due: Due, timer: Timer) {
        self.agenda.start(due, self.now + self.config.options.timers[timer]);
    }

    /// Follows any change that may have made a link available or unavailable (Q.704 3.3).
    pub(crate) fn refresh_link(&mut self, link: usize, by_order: bool, sink: &mut dyn Sink) {
        self.measure_link(link, by_order);
        let available = self.links[link].should_be_available();
        if std::mem::replace(&mut self.links[link].available, available) == available {
            return;
        }
        let linkset = self.links[link].linkset;
        let was_available = self.linksets[linkset].is_available();
        self.linksets[linkset].refresh(&self.links);
        let set_changed = self.linksets[linkset].is_available() != was_available;
        if set_changed {
            self.measure_linkset(linkset);
        }
        match available {
            true => self.link_recovered(link, set_changed, sink),
            false => self.link_lost(link, set_changed, !by_order, sink),
        }
        if set_changed {
            self.follow_emergency(linkset, sink);
        }
    }

    fn link_recovered(&mut self, link: usize, is_first: bool, sink: &mut dyn Sink) {
        let Link { linkset, adjacent, is_mtp, .. } = self.links[link];
        self.links[link].fault = None;
        self.event(EventKind::LinkAvailable, link, "").report(sink);
        if is_first {
            let name = &self.linksets[linkset].name;
            Event::new(EventKind::LinksetAvailable, adjacent, name).report(sink);
            self.restart_audit(linkset, sink);
        }
        let restarts = is_first && is_mtp && self.begin_restart(linkset, sink);
        self.reroute_linkset(linkset, Cause::LinkAvailable(link), sink);
        if is_first && is_mtp {
            self.greet(linkset, restarts, sink);
        }
    }

    fn link_lost(&mut self, link: usize, was_last: bool, alarm: bool, sink: &mut dyn Sink) {
        let Link { linkset, adjacent, is_mtp, .. } = self.links[link];
        let reason = self.links[link].reason();
        self.event(EventKind::LinkUnavailable, link, reason).alarm_if(alarm).report(sink);
        if is_mtp {
            self.begin_changeover(link);
        }
        if was_last {
            let name = &self.linksets[linkset].name;
            Event::new(EventKind::LinksetUnavailable, adjacent, name).alarm_if(alarm).report(sink);
            self.restart_audit(linkset, sink);
            self.abandon_restart(linkset);
        }
        self.reroute_linkset(linkset, Cause::LinkUnavailable { alarm }, sink);
    }
}
