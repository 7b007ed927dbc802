//! Level 3's rows of Q.791, and rows 1.1 and 1.2, which it knows for every kind of link.

use std::cell::RefCell;

use ss7lab_measure::{Direction, Indicator, Meter, Row, Totals, Traffic};
use ss7lab_types::{Message, PointCode, Time};

use crate::{Config, CongestionMethod, Discard, Level3, Link, LinkState};

pub(crate) struct Measures {
    meter: Meter,
    /// Management messages are sent through a shared reference.
    traffic: RefCell<Traffic>,
    links: Vec<LinkMeasures>,
    /// By link set: the broadcast that would next be put down to it.
    broadcasts: Vec<Option<Row>>,
}

#[derive(Clone, Default)]
struct LinkMeasures {
    /// From a failure until it works again or is deactivated.
    failed: bool,
    discards: u64,
    /// In the present congestion.
    has_discarded: bool,
}

impl Measures {
    pub(crate) fn new(config: &Config, links: usize) -> Self {
        Self {
            meter: Meter::default(),
            traffic: Traffic::new(config.pc, links).into(),
            links: vec![LinkMeasures::default(); links],
            broadcasts: vec![None; config.linksets.len()],
        }
    }
}

impl Level3 {
    /// For the inputs that do not bring the time themselves.
    pub fn set_time(&mut self, now: Time) {
        self.now = now;
    }

    pub fn meter(&self) -> &Meter {
        &self.measures.meter
    }

    pub fn meter_mut(&mut self) -> &mut Meter {
        &mut self.measures.meter
    }

    /// Starts or pauses Table 6.
    pub fn count_flows(&mut self, counts: bool) {
        self.measures.traffic.get_mut().count_flows(counts);
    }

    /// Since [`Time::ZERO`].
    pub fn totals(&self, now: Time) -> Totals {
        use Discard::{Circular, NoRoute, NotAnStp};
        let mut totals = self.measures.meter.totals(now);
        let names = self.links.iter().map(|link| link.name.as_str());
        self.measures.traffic.borrow().read(names.clone(), &mut totals);
        for (name, link) in names.zip(&self.measures.links) {
            totals.insert((Row::CongestionDiscards, name.into()), link.discards);
        }
        let discards = self.discards().into_iter();
        let misrouted = discards.filter(|it| matches!(it.cause, NoRoute | NotAnStp | Circular));
        totals.insert((Row::RoutingDiscards, String::new()), misrouted.map(|it| it.count).sum());
        totals
    }

    /// Everything starts unavailable, which is no event, and every count shows its zero.
    pub(crate) fn begin_measuring(mut self) -> Self {
        use Row::*;
        for link in 0..self.links.len() {
            let name = &self.links[link].name;
            for row in [Changeover, Inhibits, Uninhibits, CongestionWithLoss] {
                self.measures.meter.add(row, name, 0);
            }
            self.measure_link(link, true);
            self.measure_congestion(link);
        }
        for set in &self.linksets {
            let (meter, adjacent) = (&mut self.measures.meter, set.adjacent.to_string());
            meter.time(Time::ZERO, LinksetUnavailable, &set.name, true);
            meter.time(Time::ZERO, AdjacentInaccessible, &adjacent, true);
            meter.add(AdjacentLost, &adjacent, 0);
            for destination in set.destinations.iter().map(PointCode::to_string) {
                meter.time(Time::ZERO, RouteSetUnavailable, &destination, true);
                meter.add(RouteSetFailures, &destination, 0);
            }
        }
        self
    }

    /// The SIO and SIF, as they would be on an MTP link.
    #[inline]
    fn octets(&self, message: Message<'_>) -> usize {
        1 + self.label.label_length() + message.data.len()
    }

    #[inline]
    pub(crate) fn count(&mut self, link: usize, direction: Direction, message: Message<'_>) {
        let octets = self.octets(message);
        self.measures.traffic.get_mut().count(link, direction, &message.header, octets);
    }

    pub(crate) fn count_own_message(&self, link: usize, message: Message<'_>) {
        let mut traffic = self.measures.traffic.borrow_mut();
        traffic.count(link, Direction::Sent, &message.header, self.octets(message));
    }

    fn indicate(&mut self, row: Row, object: &str, affected: PointCode) -> &mut Indicator {
        let indicator = self.measures.meter.indicate(self.now, row, object, 1);
        indicator.affected = Some(affected);
        indicator
    }

    pub(crate) fn indicate_link(&mut self, row: Row, link: usize) -> &mut Indicator {
        let Link { ref name, adjacent, .. } = self.links[link];
        self.indicate(row, &name.clone(), adjacent)
    }

    fn indicate_linkset(&mut self, row: Row, linkset: usize) {
        let set = &self.linksets[linkset];
        self.indicate(row, &set.name.clone(), set.adjacent);
    }

    /// True if it is a change.
    fn time_link(&mut self, row: Row, link: usize, runs: bool) -> bool {
        self.measures.meter.time(self.now, row, &self.links[link].name, runs)
    }

    /// After any change in a link, before its availability follows.
    pub(crate) fn measure_link(&mut self, link: usize, by_order: bool) {
        let it = &self.links[link];
        let (available, is_up) = (it.should_be_available(), it.state == LinkState::Up);
        let (in_service, works) =
            (is_up || it.is_blocked(), it.is_working() || is_up && !it.is_mtp);
        let (local, remote) = (it.is_locally_inhibited(), it.is_remotely_inhibited());
        let (outage, deactivated) = (it.state == LinkState::RemoteOutage, it.deactivated);
        let changes_over = it.is_mtp && it.available && !available && !by_order;

        let mut failed = self.measures.links[link].failed && !deactivated;
        if self.time_link(Row::InService, link, in_service) && !in_service && !by_order {
            self.indicate_link(Row::Failure, link).detail = self.links[link].reason();
            failed = true;
        } else if failed && works {
            self.indicate_link(Row::Restoration, link);
            failed = false;
        }
        self.measures.links[link].failed = failed;
        self.time_link(Row::Failed, link, failed && !available);
        self.time_link(Row::Unavailable, link, !available);
        self.time_link(Row::RemotelyInhibited, link, remote);
        if self.time_link(Row::LocallyInhibited, link, local) {
            let row = if local { Row::Inhibits } else { Row::Uninhibits };
            self.measures.meter.add(row, &self.links[link].name, 1);
        }
        if self.time_link(Row::RemoteOutage, link, outage) {
            let row = if outage { Row::RemoteOutageStart } else { Row::RemoteOutageStop };
            self.indicate_link(row, link);
        }
        if changes_over {
            self.indicate_link(Row::Changeover, link);
        }
    }

    /// With priorities, each threshold is an object of its own (Q.791 3.4.3).
    pub(crate) fn measure_congestion(&mut self, link: usize) {
        let Link { congestion, adjacent, is_mtp, .. } = self.links[link];
        self.measures.links[link].has_discarded &= congestion > 0;
        let has_levels = is_mtp && self.config.options.congestion == CongestionMethod::Priorities;
        for level in 1..=if has_levels { 3 } else { 1 } {
            let (name, congested) = (&self.links[link].name, congestion >= level);
            let object = if has_levels { format!("{name} level {level}") } else { name.clone() };
            self.measures.meter.add(Row::CongestionStart, &object, 0);
            if self.measures.meter.time(self.now, Row::Congested, &object, congested) {
                let row = if congested { Row::CongestionStart } else { Row::CongestionStop };
                self.indicate(row, &object, adjacent);
            }
        }
    }

    pub(crate) fn measure_congestion_discard(&mut self, link: usize) {
        let Some(measures) = self.measures.links.get_mut(link) else { return };
        measures.discards += 1;
        if !std::mem::replace(&mut measures.has_discarded, true) {
            self.indicate_link(Row::CongestionWithLoss, link);
        }
    }

    /// After its availability has changed.
    pub(crate) fn measure_linkset(&mut self, linkset: usize) {
        let set = &self.linksets[linkset];
        let failed = !set.is_available();
        self.measures.meter.time(self.now, Row::LinksetUnavailable, &set.name, failed);
        if failed {
            self.measures.broadcasts[linkset] = Some(Row::BroadcastTfp);
        }
        let row = if failed { Row::LinksetFailureStart } else { Row::LinksetFailureStop };
        self.indicate_linkset(row, linkset);
    }

    /// A destination that was reached by these link sets is prohibited, or is allowed by them.
    pub(crate) fn measure_broadcast(&mut self, prohibits: bool, linksets: &[usize]) {
        let row = if prohibits { Row::BroadcastTfp } else { Row::BroadcastTfa };
        for &linkset in linksets {
            let is_cause = self.linksets[linkset].is_available() != prohibits;
            if is_cause && self.measures.broadcasts[linkset] == Some(row) {
                self.measures.broadcasts[linkset] = prohibits.then_some(Row::BroadcastTfa);
                self.indicate_linkset(row, linkset);
            }
        }
    }

    /// A destination whose routes have all been deleted is no longer measured.
    pub(crate) fn measure_destination(&mut self, pc: PointCode) {
        let is_known = self.table.get(pc).is_some_and(|it| !it.routes.all.is_empty());
        let (lost, object) = (is_known && !self.is_accessible(pc), pc.to_string());
        let meter = &mut self.measures.meter;
        let changed = meter.time(self.now, Row::RouteSetUnavailable, &object, lost);
        meter.add(Row::RouteSetFailures, &object, u64::from(changed && lost));
        if changed && is_known {
            let row = if lost { Row::RouteSetFailureStart } else { Row::RouteSetFailureStop };
            self.indicate(row, &object, pc);
        }
        let is_adjacent = self.linksets.iter().any(|set| set.adjacent == pc);
        let meter = &mut self.measures.meter;
        if is_adjacent && meter.time(self.now, Row::AdjacentInaccessible, &object, lost) {
            self.indicate(
                if lost { Row::AdjacentLost } else { Row::AdjacentRegained },
                &object,
                pc,
            );
        }
    }
}
