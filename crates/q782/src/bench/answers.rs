//! What the bench's points do by themselves, unless a case withholds it.

use ss7lab_engine::Outcome;

use super::links::{Changeover, OWN_TEST, Phase};
use super::{Arrival, Bench, REMEMBERED};
use crate::message::Kind::{self, *};
use crate::message::{Flaw, Spec};
use crate::{Function, Links, Sp};

impl Bench {
    /// From now on the case answers such messages itself, or leaves them unanswered.
    pub(crate) fn withhold(&mut self, spec: impl Into<Spec>) {
        self.scene.withheld.push(spec.into());
    }

    pub(crate) fn release(&mut self, kind: Kind) {
        self.scene.withheld.retain(|spec| spec.kind != kind);
    }

    /// Gives the usual answer, with a flaw if there is one.
    pub(crate) fn answer(&mut self, arrival: &Arrival, flaw: Option<Flaw>) {
        if let Some(spec) = self.usual_answer(arrival) {
            self.announce(Spec { flaw, ..spec });
            self.transmit(Spec { flaw, ..spec }, echo(arrival));
        }
    }

    pub(super) fn take_management(&mut self, arrival: Arrival) {
        if self.is_own_test_answer(&arrival) {
            self.end_mut(arrival.link).test.due = None;
            return self.refresh();
        }
        if self.is_from_a(&arrival) {
            self.heed(&arrival);
            if !self.scene.withheld.iter().any(|&spec| self.fits(spec, &arrival)) {
                self.answer_unprompted(&arrival);
            }
            self.refresh();
        }
        if self.scene.inbox.len() == REMEMBERED {
            self.scene.inbox.pop_front();
        }
        self.scene.inbox.push_back(arrival);
    }

    fn is_own_test_answer(&self, arrival: &Arrival) -> bool {
        arrival.message.kind == Some(Slta)
            && self.concerned_link(arrival) == Some(arrival.link)
            && arrival.message.body == OWN_TEST
    }

    pub(super) fn is_from_a(&self, arrival: &Arrival) -> bool {
        let header = arrival.message.header;
        (header.opc, header.ni) == (self.profile.pc(Sp::A), self.profile.network_indicator)
    }

    pub(super) fn peer(&self, arrival: &Arrival) -> Option<Sp> {
        self.profile.point(arrival.message.header.dpc)
    }

    pub(super) fn concerned_link(&self, arrival: &Arrival) -> Option<Links> {
        let peer = self.peer(arrival)?;
        let links = self.scene.configuration.links_to(|point| point == peer);
        let mut links = (links & self.links_that(|_| true)).each();
        links.find(|&link| self.slc(link) == arrival.message.header.sls)
    }

    pub(super) fn concerned_point(&self, arrival: &Arrival) -> Option<Sp> {
        self.profile.point(arrival.message.destination()?)
    }

    /// Follows what a message says, whether or not it is answered.
    fn heed(&mut self, arrival: &Arrival) -> Option<()> {
        let kind = arrival.message.kind?;
        if matches!(kind, Tfp | Tfa) {
            let told = (self.peer(arrival)?, self.concerned_point(arrival)?);
            self.scene.prohibited.retain(|&known| known != told);
            self.scene.prohibited.extend((kind == Tfp).then_some(told));
            return None;
        }
        let link = self.concerned_link(arrival)?;
        let end = self.end_mut(link);
        match (kind, end.changeover) {
            (Coo | Coa | Eco | Eca, Changeover::Waiting(_)) => {
                self.retrieve(link, arrival.message.number())
            }
            (Coo | Eco, Changeover::None) if end.phase == Phase::InService => {
                self.retrieve(link, arrival.message.number())
            }
            // A periodic test does not take the link out of use.
            (Sltm, _) if !end.available => (end.test.awaited, end.test.is_open) = (None, true),
            (Lia, _) => end.inhibited_by_b = true,
            (Lua, _) => end.inhibited_by_b = false,
            _ => {}
        }
        None
    }

    fn answer_unprompted(&mut self, arrival: &Arrival) {
        let Some(spec) = self.usual_answer(arrival) else { return };
        match spec.link.filter(|_| matches!(spec.kind, Coa | Eca)) {
            Some(link) if self.end(link).phase == Phase::InService => {
                self.end_mut(link).owes_answer = true
            }
            _ => self.transmit(spec, echo(arrival)),
        }
    }

    fn usual_answer(&self, arrival: &Arrival) -> Option<Spec> {
        let link = self.concerned_link(arrival);
        let kind = match arrival.message.kind? {
            Rst => {
                let (peer, point) = (self.peer(arrival)?, self.concerned_point(arrival)?);
                return self.reaches(peer, point).then(|| Tfa.about(point).at(peer));
            }
            Coo | Eco => self.changeover_answer(link?),
            Sltm => Slta,
            Cbd => Cba,
            Lin => Lia,
            Lun => Lua,
            Lfu => Lun,
            _ => return None,
        };
        Some(kind.of(link?))
    }

    pub(super) fn reaches(&self, adjacent: Sp, point: Sp) -> bool {
        self.scene.configuration.reaches(&self.scene.broken, adjacent, point)
    }

    /// The links by which messages can pass between A and a point, if they are available.
    pub(super) fn ways_to(&self, point: Sp) -> Links {
        self.scene.configuration.links_to(|adjacent| self.reaches(adjacent, point))
    }

    /// The destinations that A routes through an adjacent point.
    fn beyond(&self, adjacent: Sp) -> Vec<Sp> {
        let configuration = self.scene.configuration;
        let is_via = |set| configuration.adjacent(Links::of_set(set)) == adjacent;
        let routes = configuration.routes().iter().filter(|route| is_via(route.1));
        routes.map(|route| route.0).filter(|&point| point != adjacent).collect()
    }

    /// A link set has become available. If its point had no other way to A, that is a restart.
    pub(super) fn greet(&mut self, point: Sp, available_before: Links) {
        self.prohibit_what_is_lost(point);
        let restarts = self.scene.preparing || !available_before.meets(self.ways_to(point));
        if restarts && !self.scene.withheld.iter().any(|spec| spec.kind == Tra) {
            self.transmit(Spec::from(Tra).at(point), None);
            self.allow_traffic_by_slc(point);
        }
    }

    /// Some points heed a TFP only on the link whose SLC is 0. Whether they keep to a precondition
    /// should not depend on which link came up first.
    pub(super) fn greet_again(&mut self, point: Sp, new_links: Links) {
        if self.scene.preparing && new_links.each().any(|link| self.slc(link) == 0) {
            self.prohibit_what_is_lost(point);
        }
    }

    fn prohibit_what_is_lost(&mut self, point: Sp) {
        for lost in self.beyond(point) {
            if !self.reaches(point, lost) {
                self.transmit(Tfp.about(lost).at(point), None);
            }
        }
    }

    /// Some points heed a TRA only if it bears the SLC of its link, which should not fail sheets
    /// about other things. The rest ignore a second one (10.7.1).
    fn allow_traffic_by_slc(&mut self, point: Sp) {
        let own = self.available() & self.scene.configuration.links_to(|it| it == point);
        let link = own.each().min_by_key(|&link| self.slc(link));
        let is_sp = self.scene.function == Some(Function::Sp);
        if let Some(link) = link.filter(|&link| is_sp && self.slc(link) != 0) {
            self.transmit(Tra.of(link).on(link), None);
        }
    }

    /// A link set beyond A fails or recovers, and A's neighbours send the TFPs or TFAs that follow.
    pub(crate) fn set_linkset(&mut self, set: u8, available: bool) -> Outcome {
        let reach = |b: &Self| {
            let sets = b.scene.configuration.linksets().iter();
            let pairs =
                sets.flat_map(|&(via, _)| b.beyond(via).into_iter().map(move |to| (via, to)));
            pairs.map(|(via, to)| (via, to, b.reaches(via, to))).collect::<Vec<_>>()
        };
        let before = reach(self);
        self.set_linkset_silently(set, available);
        for (via, to, is_reached) in reach(self).into_iter().filter(|it| !before.contains(it)) {
            if self.available().meets(self.scene.configuration.links_to(|it| it == via)) {
                self.send(if is_reached { Tfa } else { Tfp }.about(to).at(via))?;
            }
        }
        Ok(())
    }

    pub(crate) fn set_linkset_silently(&mut self, set: u8, available: bool) {
        let verb = if available { "activate" } else { "deactivate" };
        self.session.step(format!("link set {set}: {verb}"));
        self.scene.broken.retain(|&broken| broken != set);
        self.scene.broken.extend((!available).then_some(set));
    }
}

/// The fields that an answer repeats.
fn echo(arrival: &Arrival) -> Option<&[u8]> {
    matches!(arrival.message.kind, Some(Sltm | Cbd)).then_some(&arrival.message.body)
}
