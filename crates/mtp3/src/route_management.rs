//! Transfer prohibited, allowed and restricted, and the route set test (Q.704 13.2 to 13.5).

use ss7lab_types::{Header, PointCode, PointCodeRange};

use crate::agenda::Due;
use crate::management::Handled;
use crate::rerouting::Cause;
use crate::routing::RouteStatus::{self, Allowed, Prohibited, Restricted};
use crate::throttle::Answer;
use crate::{Discard, Heading, Level3, Management, Sink, Timer};

/// The bits of an ANSI point code that number the members of a cluster.
const CLUSTER_MEMBERS: u8 = 8;

/// How well this point can take others' traffic to a destination.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Offer {
    status: RouteStatus,
    via: Vec<usize>,
}

impl Default for Offer {
    fn default() -> Self {
        Self { status: Prohibited, via: Vec::new() }
    }
}

/// As an STP.
impl Level3 {
    /// Works out the offer again, and returns the old one if it has changed.
    pub(crate) fn renew_offer(&mut self, pc: PointCode) -> Option<Offer> {
        let is_restarting = self
            .neighbours
            .get(&pc)
            .is_some_and(|&set| self.linksets[set].neighbour.is_restarting());
        let options = &self.config.options;
        let routes = &mut self.table.get_mut(pc).filter(|_| self.config.stp)?.routes;
        let in_use = routes.in_use().map(|route| (route.priority, route.status));
        // 13.4.2: an alternative route is restricted once it has been in use for T11.
        let normal = routes.all.iter().map(|route| route.priority).min();
        if !options.transfer_restricted || in_use.is_none_or(|(used, _)| Some(used) == normal) {
            routes.long_diverted = false;
            self.agenda.stop(Due::Restriction(pc));
        } else if !routes.long_diverted && !self.agenda.is_running(Due::Restriction(pc)) {
            self.agenda.start(Due::Restriction(pc), self.now + options.timers[Timer::T11]);
        }
        let status = match in_use.filter(|_| !is_restarting) {
            None => Prohibited,
            Some(_) if routes.long_diverted => Restricted,
            Some((_, Restricted)) if options.transfer_restricted => Restricted,
            Some(_) => Allowed,
        };
        let offer = Offer { status, via: routes.current.clone() };
        (offer != routes.offer).then(|| std::mem::replace(&mut routes.offer, offer))
    }

    pub(crate) fn restrict(&mut self, pc: PointCode, sink: &mut dyn Sink) {
        if let Some(destination) = self.table.get_mut(pc) {
            destination.routes.long_diverted = true;
            self.reroute(&[pc], Cause::RouteStatus, sink);
        }
    }

    /// What `offer` means to one neighbour. A route back through it is of no use to it (13.2.2 i).
    pub(crate) fn offered(&self, linkset: usize, pc: PointCode, offer: &Offer) -> RouteStatus {
        if pc == self.config.pc || pc == self.linksets[linkset].adjacent {
            Allowed
        } else if offer.via.contains(&linkset) {
            Prohibited
        } else {
            offer.status
        }
    }

    pub(crate) fn offered_now(&self, linkset: usize, pc: PointCode) -> RouteStatus {
        match self.table.get(pc) {
            Some(destination) => self.offered(linkset, pc, &destination.routes.offer),
            None => self.offered(linkset, pc, &Offer::default()),
        }
    }

    pub(crate) fn announce(&mut self, changes: &[(PointCode, Offer)], sink: &mut dyn Sink) {
        self.announce_to_servers(changes, sink);
        for (pc, before) in changes {
            self.measure_offer(*pc, before);
            // Two STPs that prefer each other would trade TFP and TFA as fast as their links allow.
            let is_flapping =
                before.status != Prohibited && self.agenda.is_running(Due::NextTfp(*pc));
            // Q.782 9.5.2: the route that is taken gets its TFP even after the broadcast one.
            if let Some(found) = self.table.get(*pc).filter(|_| before.status == Prohibited) {
                for &linkset in found.routes.offer.via.iter().filter(|it| !before.via.contains(it))
                {
                    self.linksets[linkset].told.remove(pc);
                }
            }
            self.tell_neighbours(*pc, is_flapping, sink);
        }
    }

    fn measure_offer(&mut self, pc: PointCode, before: &Offer) {
        let Some(offer) = self.table.get(pc).map(|it| it.routes.offer.clone()) else { return };
        match (before.status == Prohibited, offer.status == Prohibited) {
            (false, true) => self.measure_broadcast(true, &before.via),
            (true, false) => self.measure_broadcast(false, &offer.via),
            _ => {}
        }
    }

    /// Tells each adjacent point that believes otherwise. What is left out is told after T8.
    pub(crate) fn tell_neighbours(&mut self, pc: PointCode, only_tfp: bool, sink: &mut dyn Sink) {
        if self.table.get(pc).is_none() {
            return;
        }
        for position in 0..self.mtp_linksets.len() {
            let linkset = self.mtp_linksets[position];
            let (set, status) = (&self.linksets[linkset], self.offered_now(linkset, pc));
            let is_news = set.told.get(&pc).copied().unwrap_or(Allowed) != status;
            if set.briefed && is_news && (status == Prohibited || !only_tfp) {
                self.tell(linkset, pc, sink);
            }
        }
    }

    /// Gives the state of every destination to a point that may have missed some changes.
    pub(crate) fn brief(&mut self, linkset: usize, sink: &mut dyn Sink) {
        if !self.config.stp || std::mem::replace(&mut self.linksets[linkset].briefed, true) {
            return;
        }
        for pc in self.table.all() {
            let was_told = self.linksets[linkset].told.contains_key(&pc);
            if was_told || self.offered_now(linkset, pc) != Allowed {
                self.tell(linkset, pc, sink);
            }
        }
    }

    pub(crate) fn tell_inaccessible(&mut self, linkset: usize, sink: &mut dyn Sink) {
        for pc in self.table.all() {
            if self.config.stp && !self.is_accessible(pc) && pc != self.linksets[linkset].adjacent {
                self.tell(linkset, pc, sink);
            }
        }
    }

    /// Sends TFP, TFR or TFA, whichever is true.
    pub(crate) fn tell(&mut self, linkset: usize, pc: PointCode, sink: &mut dyn Sink) {
        let status = self.offered_now(linkset, pc);
        let heading = match status {
            Allowed => Heading::Tfa,
            Restricted => Heading::Tfr,
            _ => Heading::Tfp,
        };
        self.send_to_adjacent(linkset, &Management::about(heading, pc), sink);
        if status == Prohibited {
            self.start_timer(Due::NextTfp(pc), Timer::T8);
        }
        let told = &mut self.linksets[linkset].told;
        match status != Allowed && self.table.get(pc).is_some() {
            true => told.insert(pc, status),
            false => told.remove(&pc),
        };
    }

    /// The response method (13.2.2 iii), for a message that could not be sent on.
    pub(crate) fn refuse_transfer(&mut self, linkset: usize, header: Header, sink: &mut dyn Sink) {
        if self.config.stp
            && !self.agenda.is_running(Due::NextTfp(header.dpc))
            && self.offered_now(linkset, header.dpc) == Prohibited
            && self.throttle.allows(self.now, Answer::Unreachable, header)
        {
            self.tell(linkset, header.dpc, sink);
        }
    }

    /// A test is answered only if what it supposes is no longer true (13.5.4).
    pub(crate) fn answer_route_test(
        &mut self,
        linkset: usize,
        heading: Heading,
        pcs: &[PointCode],
        sink: &mut dyn Sink,
    ) -> Handled {
        if !self.config.stp {
            return Err(Discard::UnexpectedManagement);
        }
        let supposed = match heading {
            Heading::Rst | Heading::Rcp => Prohibited,
            _ => Restricted,
        };
        for pc in self.concerned(heading, pcs)? {
            if self.offered_now(linkset, pc) != supposed {
                self.tell(linkset, pc, sink);
            }
        }
        Ok(())
    }
}

/// As a point that routes through an STP.
impl Level3 {
    /// TFP, TFR or TFA, or the same for a cluster.
    pub(crate) fn handle_transfer_status(
        &mut self,
        linkset: usize,
        heading: Heading,
        pcs: &[PointCode],
        sink: &mut dyn Sink,
    ) -> Handled {
        let status = match heading {
            Heading::Tfa | Heading::Tca => Allowed,
            Heading::Tfr | Heading::Tcr => Restricted,
            _ => Prohibited,
        };
        let mut changed = self.concerned(heading, pcs)?;
        // A point does not speak of itself, and a repeated message changes nothing (13.2.4).
        changed.retain(|&pc| pc != self.linksets[linkset].adjacent);
        changed.retain(|&pc| self.set_route_status(linkset, pc, status));
        for &pc in &changed {
            match status {
                Allowed => drop(self.agenda.stop(Due::RouteTest { pc, linkset })),
                _ => self.start_timer(Due::RouteTest { pc, linkset }, Timer::T10),
            }
        }
        self.reroute(&changed, Cause::RouteStatus, sink);
        if status != Prohibited && !changed.is_empty() {
            self.uninhibit_if_needed(linkset, sink);
        }
        Ok(())
    }

    /// Whether there is such a route, and it has changed.
    pub(crate) fn set_route_status(
        &mut self,
        linkset: usize,
        pc: PointCode,
        status: RouteStatus,
    ) -> bool {
        let route = self.table.get_mut(pc).and_then(|found| found.routes.via_mut(linkset));
        route.is_some_and(|route| std::mem::replace(&mut route.status, status) != status)
    }

    /// 13.5.2.
    pub(crate) fn test_route(&mut self, pc: PointCode, linkset: usize, sink: &mut dyn Sink) {
        let heading = match self.table.get(pc).and_then(|found| found.routes.via(linkset)) {
            Some(route) if route.status == Prohibited => Heading::Rst,
            Some(route) if route.status == Restricted => Heading::Rsr,
            _ => return,
        };
        if self.linksets[linkset].is_available() {
            self.send_to_adjacent(linkset, &Management::about(heading, pc), sink);
        }
        self.start_timer(Due::RouteTest { pc, linkset }, Timer::T10);
    }

    /// The known destinations that a message names.
    fn concerned(&self, heading: Heading, pcs: &[PointCode]) -> Result<Vec<PointCode>, Discard> {
        use Heading::{Rcp, Rcr, Tca, Tcp, Tcr};
        let mask = if matches!(heading, Tcp | Tcr | Tca | Rcp | Rcr) { CLUSTER_MEMBERS } else { 0 };
        let ranges: Vec<_> = pcs.iter().map(|&pc| PointCodeRange { pc, mask }).collect();
        Some(self.table.within(&ranges)).filter(|it| !it.is_empty()).ok_or(Discard::UnknownSubject)
    }
}
