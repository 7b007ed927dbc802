//! The SCCP routing verification test (B.2.4).

use ss7lab_sccp::{Address, Translation};
use ss7lab_types::PointCode;

use crate::step::{Here, Onward, Step};
use crate::{Fault, Form, Operation, Tables, TitleTest};

/// A translation, in the form that two points can compare.
struct Translated {
    points: Vec<PointCode>,
    called: Address,
}

impl<T: Tables> Here<'_, T> {
    /// The initiator is its own sender: it translates first (B.2.4.1.1).
    pub(crate) fn examine_srvt(&self, sender: PointCode, test: &TitleTest) -> Step {
        if !self.knows(test.probe.initiator.pc) {
            return Step::stop(Fault::UnknownInitiator, [self.settings.pc]);
        }
        let fault = match &test.form {
            Form::Request => return self.pass_on(test),
            Form::Verify { points } => self.verify(&test.called, points),
            Form::Compare { .. } if self.settings.mate != Some(sender) => Some(Fault::NotMate),
            Form::Compare { points, translated } => self.compare(&test.called, points, translated),
        };
        match (fault, &test.form) {
            (Some(fault), _) => Step::stop(fault, test.probe.crossed()),
            (None, Form::Compare { .. }) => Step::Agreed,
            (None, _) => Step::Arrived,
        }
    }

    fn translate(&self, called: &Address) -> Option<Translated> {
        let Translation { rule, called } = self.tables.translate(called)?;
        // SCCP cannot send an address that its variant has no format for.
        called.title_indicator(self.settings.variant).ok()?;
        let mut points = rule.to.clone();
        if rule.share {
            points.sort_unstable();
        }
        Some(Translated { points, called })
    }

    /// B.2.4.2.1.
    fn pass_on(&self, test: &TitleTest) -> Step {
        let (here, mate, probe) = (self.settings.pc, self.settings.mate, &test.probe);
        let is_unknown = |title| self.tables.translate(&title).is_none();
        if probe.initiator.pc != here && test.near_end.is_some_and(is_unknown) {
            return Step::stop(Fault::UnknownInitiator, [here]);
        }
        let Some(Translated { points, called }) = self.translate(&test.called) else {
            return Step::stop(Fault::UnknownDestination, []);
        };
        let is_final = |pc| called.route_on_ssn || pc == here;
        let translators = points.iter().copied().filter(|&pc| !is_final(pc)).chain(mate);
        if let Some(points) = probe.loop_among(here, &Vec::from_iter(translators)) {
            return Step::stop(Fault::Loop, points);
        }
        if probe.is_at_threshold() {
            return Step::stop(Fault::ExcessiveLength, probe.crossed());
        }
        let onward = |to, called, form| {
            let test = TitleTest { probe: probe.through(here), called, form, ..*test };
            Onward { to, operation: Operation::Srvt(test.into()) }
        };
        let next = points.iter().map(|&to| match is_final(to) {
            true => onward(to, called, Form::Verify { points: points.clone() }),
            false => onward(to, called, Form::Request),
        });
        let compare = || Form::Compare { points: points.clone(), translated: called };
        Step::Forward(next.chain(mate.map(|to| onward(to, test.called, compare()))).collect())
    }

    /// B.2.4.2.3.
    fn compare(&self, called: &Address, points: &[PointCode], theirs: &Address) -> Option<Fault> {
        let Some(ours) = self.translate(called) else { return Some(Fault::UnknownDestination) };
        if ours.points == points && ours.called == *theirs {
            None
        } else if !(ours.called.route_on_ssn && theirs.route_on_ssn) {
            Some(Fault::WrongIntermediate)
        } else if ours.points.first() != points.first() || ours.called != *theirs {
            Some(Fault::WrongPrimary)
        } else {
            Some(Fault::WrongSecondary)
        }
    }

    /// B.2.4.3. Who serves a title is told by our own final translation of it. Without one, the
    /// subsystem takes either part, and the other must be its replica.
    fn verify(&self, called: &Address, points: &[PointCode]) -> Option<Fault> {
        let here = self.settings.pc;
        let place = |points: &[PointCode]| points.iter().position(|&pc| pc == here);
        let (not_served, partner_unknown) = match place(points) {
            Some(0) => (Fault::NotPrimary, Fault::UnknownSecondary),
            _ => (Fault::NotSecondary, Fault::UnknownPrimary),
        };
        let subsystem = self.settings.subsystems.iter().find(|own| Some(own.ssn) == called.ssn);
        let Some(subsystem) = subsystem else { return Some(not_served) };
        let is_final = |ours: &Translated| ours.called.route_on_ssn || ours.points.contains(&here);
        let is_partner = |&pc: &PointCode| pc == here || Some(pc) == subsystem.replica;
        match self.translate(called).filter(is_final) {
            Some(ours) if place(&ours.points) != place(points) || ours.called.ssn != called.ssn => {
                Some(not_served)
            }
            Some(ours) => (ours.points != points).then_some(partner_unknown),
            None => (!points.iter().all(is_partner)).then_some(partner_unknown),
        }
    }
}
