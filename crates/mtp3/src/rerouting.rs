//! How a destination follows a change in its routes, with forced and controlled rerouting
//! (Q.704 4, 7, 8).

use ss7lab_types::PointCode;

use crate::agenda::Due;
use crate::diversion::Wait;
use crate::route_management::Offer;
use crate::{Event, EventKind, Indication, Level3, Sink, Timer};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    LinkAvailable(usize),
    LinkUnavailable {
        alarm: bool,
    },
    AdjacentRestarted,
    RouteStatus,
    /// An operator has replaced them.
    NewRoutes,
}

/// What is left to do once every destination has chosen its routes.
#[derive(Default)]
struct Sequel {
    /// The changebacks begun, by the link that gives up traffic.
    changebacks: Vec<(usize, Wait)>,
    /// Each with what was offered before.
    offers: Vec<(PointCode, Offer)>,
    to_drain: Vec<PointCode>,
    /// The link sets of the destinations that became unavailable.
    needed: Vec<usize>,
    /// The link sets whose adjacent points became accessible by another way.
    reached: Vec<usize>,
}

impl Level3 {
    pub fn is_accessible(&self, pc: PointCode) -> bool {
        self.table.get(pc).is_some_and(|destination| destination.is_available())
    }

    pub(crate) fn reroute_linkset(&mut self, linkset: usize, cause: Cause, sink: &mut dyn Sink) {
        self.reroute(&self.linksets[linkset].destinations.clone(), cause, sink);
    }

    /// Chooses routes afresh, and tells the users and the neighbours what changed.
    pub(crate) fn reroute(&mut self, pcs: &[PointCode], cause: Cause, sink: &mut dyn Sink) {
        let mut sequel = Sequel::default();
        for &pc in pcs {
            self.reselect(pc, cause, &mut sequel, sink);
            self.measure_destination(pc);
            self.move_flows(pc, cause, &mut sequel, sink);
            sequel.offers.extend(self.renew_offer(pc).map(|before| (pc, before)));
        }
        // 4.4: a TFP goes to the new next hop before the traffic does.
        self.announce(&sequel.offers, sink);
        sequel.to_drain.iter().for_each(|&pc| self.drain(pc, sink));
        sequel.reached.iter().for_each(|&linkset| self.greet_indirectly(linkset, sink));
        sequel.needed.sort_unstable();
        sequel.needed.dedup();
        sequel.needed.iter().for_each(|&linkset| self.uninhibit_if_needed(linkset, sink));
    }

    pub(crate) fn end_controlled_rerouting(&mut self, pc: PointCode, sink: &mut dyn Sink) {
        Event::new(EventKind::ControlledRerouting, pc, self.routes_in_use(pc)).report(sink);
        self.release(Wait::Rerouting(pc), sink);
    }

    fn reselect(&mut self, pc: PointCode, cause: Cause, sequel: &mut Sequel, sink: &mut dyn Sink) {
        let Some(destination) = self.table.get(pc) else { return };
        let mut best = destination.routes.best(pc, &self.linksets);
        if let Some(&linkset) = self.neighbours.get(&pc) {
            if self.follow_neighbour(linkset, !best.is_empty(), sink) {
                sequel.reached.push(linkset);
            }
            if self.awaits_distant_restart(pc) {
                best.clear();
            }
        }
        let Some(destination) = self.table.get_mut(pc) else { return };
        let was_available = destination.is_available();
        destination.routes.current = best;
        match (was_available, destination.is_available()) {
            (false, true) => {
                sink.indicate(Indication::Resume { pc });
                Event::new(EventKind::DestinationAvailable, pc, self.routes_in_use(pc))
                    .report(sink);
            }
            (true, false) => {
                sequel.needed.extend(destination.routes.all.iter().map(|route| route.linkset));
                self.forget_congestion(pc);
                let reason = self.reason(pc);
                let alarm =
                    !matches!(cause, Cause::LinkUnavailable { alarm: false } | Cause::NewRoutes);
                Event::new(EventKind::DestinationUnavailable, pc, &reason)
                    .alarm_if(alarm)
                    .report(sink);
                sink.indicate(Indication::Pause { pc, reason });
            }
            _ => {}
        }
    }

    fn move_flows(
        &mut self,
        pc: PointCode,
        cause: Cause,
        sequel: &mut Sequel,
        sink: &mut dyn Sink,
    ) {
        let Some(destination) = self.table.get_mut(pc) else { return };
        let targets = destination.routes.share(self.flows, &self.linksets, &self.links);
        let (mut to_hold, mut forced, mut freed) = (Vec::new(), false, false);
        for (flow, target) in targets.into_iter().enumerate().take(self.flows) {
            let (old, is_held) = (destination.link(flow), destination.wait(flow).is_some());
            let (Some(old), Some(new)) = (old.filter(|&old| Some(old) != target), target) else {
                // Nothing can be overtaken by a flow that stays, begins or ends.
                let wait = destination.holding.as_mut().and_then(|it| it.waits[flow].take());
                freed |= wait.is_some();
                destination.set_link(flow, target);
                continue;
            };
            let route = destination.routes.via(self.links[old].linkset);
            // A route that has been deleted still delivers what took it.
            let is_usable = route.map_or(self.links[old].available, |route| {
                route.rank(pc, &self.linksets).is_some()
            });
            if is_held {
                continue;
            } else if is_usable && self.links[old].is_mtp {
                to_hold.push((flow, old, new));
            } else {
                // 7.2: what took a prohibited route is lost, so there is nothing to wait for.
                forced |= !is_usable && cause == Cause::RouteStatus;
                destination.set_link(flow, target);
            }
        }
        sequel.to_drain.extend(freed.then_some(pc));
        if forced {
            Event::new(EventKind::ForcedRerouting, pc, self.routes_in_use(pc)).report(sink);
        }
        for (flow, old, new) in to_hold {
            let wait = self.wait_to_move(pc, (old, new), cause, sequel, sink);
            self.hold_flow(pc, flow, wait);
        }
    }

    /// What a flow must wait for to leave a link that still works.
    fn wait_to_move(
        &mut self,
        pc: PointCode,
        (old, new): (usize, usize),
        cause: Cause,
        sequel: &mut Sequel,
        sink: &mut dyn Sink,
    ) -> Wait {
        if matches!(cause, Cause::RouteStatus | Cause::NewRoutes | Cause::LinkUnavailable { .. }) {
            // 8.2.
            self.start_timer(Due::Rerouting(pc), Timer::T6);
            return Wait::Rerouting(pc);
        }
        if let Some(&(_, begun)) = sequel.changebacks.iter().find(|&&(from, _)| from == old) {
            return begun;
        }
        let wait = self.begin_changeback(old, new, cause == Cause::LinkAvailable(new), sink);
        sequel.changebacks.push((old, wait));
        wait
    }
}
