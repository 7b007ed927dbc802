//! Management inhibiting (Q.704 10): a link stays in service and carries no user traffic.

use ss7lab_types::PointCode;

use crate::agenda::Due;
use crate::management::Handled;
use crate::routing::{Route, RouteStatus};
use crate::{
    Discard, EventKind, Fields, Heading, Level3, Management, Progress, Refusal, Sink, Timer,
};

#[derive(Debug, Default)]
pub(crate) struct Inhibiting {
    pub(crate) local: bool,
    pub(crate) remote: bool,
    /// By [`Request`]: whether it has been sent a second time.
    repeated: [bool; 3],
}

/// A message that is sent twice if it is not answered.
#[derive(Debug, Clone, Copy)]
enum Request {
    Inhibit,
    Uninhibit,
    Force,
}

impl Request {
    fn parts(self, link: usize) -> (Heading, Due, Timer) {
        match self {
            Self::Inhibit => (Heading::Lin, Due::InhibitAnswer(link), Timer::T14),
            Self::Uninhibit => (Heading::Lun, Due::UninhibitAnswer(link), Timer::T12),
            Self::Force => (Heading::Lfu, Due::ForcedAnswer(link), Timer::T13),
        }
    }
}

const UNANSWERED: &str = "the far end did not answer";

impl Level3 {
    /// 10.2.
    pub(crate) fn inhibit(
        &mut self,
        link: usize,
        sink: &mut dyn Sink,
    ) -> Result<Progress, Refusal> {
        let adjacent = self.links[link].adjacent;
        if self.links[link].inhibiting.local {
            return Ok(Progress::Done);
        } else if let Some(pc) = self.would_isolate(link) {
            return Err(Refusal::WouldIsolate(pc));
        } else if !self.is_accessible(adjacent) {
            return Err(Refusal::Unreachable(adjacent));
        }
        self.request(link, Request::Inhibit, sink);
        Ok(Progress::Pending)
    }

    /// 10.3.1.
    pub(crate) fn uninhibit(
        &mut self,
        link: usize,
        sink: &mut dyn Sink,
    ) -> Result<Progress, Refusal> {
        let (adjacent, inhibiting) = (self.links[link].adjacent, &self.links[link].inhibiting);
        match (inhibiting.local, inhibiting.remote) {
            (false, false) => Ok(Progress::Done),
            (false, true) => Err(Refusal::InhibitedByFarEnd(adjacent)),
            (true, _) if self.inhibiting_path(link).is_none() => {
                Err(Refusal::Unreachable(adjacent))
            }
            (true, _) => {
                self.request(link, Request::Uninhibit, sink);
                Ok(Progress::Pending)
            }
        }
    }

    /// 10.3.2: an inhibited link is taken back when a destination has no other.
    pub(crate) fn uninhibit_if_needed(&mut self, linkset: usize, sink: &mut dyn Sink) {
        let set = &self.linksets[linkset];
        let working = set.links.clone().filter(|&link| self.links[link].is_working());
        let link = working.min_by_key(|&link| self.links[link].inhibiting.remote);
        let is_needed = |&pc: &PointCode| {
            let route = self.table.get(pc).and_then(|found| found.routes.via(linkset));
            !self.is_accessible(pc) && route.is_some_and(|it| it.status != RouteStatus::Prohibited)
        };
        if let Some(link) = link.filter(|_| !set.is_available())
            && set.destinations.iter().any(is_needed)
        {
            match self.links[link].inhibiting.remote {
                true => self.request(link, Request::Force, sink),
                false => self.request(link, Request::Uninhibit, sink),
            }
        }
    }

    pub(crate) fn handle_inhibiting(
        &mut self,
        link: usize,
        heading: Heading,
        sink: &mut dyn Sink,
    ) -> Handled {
        let Inhibiting { local, remote, .. } = self.links[link].inhibiting;
        match heading {
            Heading::Lin if self.would_isolate(link).is_some() => {
                self.send_inhibiting(link, Heading::Lid, sink);
            }
            Heading::Lin => {
                self.send_inhibiting(link, Heading::Lia, sink);
                self.set_remote_inhibit(link, true, sink);
            }
            Heading::Lia if self.agenda.stop(Due::InhibitAnswer(link)) => self.granted(link, sink),
            Heading::Lid if self.agenda.stop(Due::InhibitAnswer(link)) => {
                self.event(EventKind::InhibitFailed, link, "the far end denied it").report(sink);
            }
            Heading::Lun => {
                self.agenda.stop(Due::ForcedAnswer(link));
                self.send_inhibiting(link, Heading::Lua, sink);
                self.set_remote_inhibit(link, false, sink);
            }
            Heading::Lua if self.agenda.stop(Due::UninhibitAnswer(link)) => {
                self.set_local_inhibit(link, false, sink);
            }
            Heading::Lfu => self.request(link, Request::Uninhibit, sink),
            // 10.5: the tests find a link that only one end takes to be inhibited.
            Heading::Llt if !remote => self.request(link, Request::Force, sink),
            Heading::Lrt if !local => self.request(link, Request::Uninhibit, sink),
            Heading::Llt | Heading::Lrt => {}
            _ => return Err(Discard::UnexpectedManagement),
        }
        Ok(())
    }

    pub(crate) fn inhibit_unanswered(&mut self, link: usize, sink: &mut dyn Sink) {
        if !self.repeat(link, Request::Inhibit, sink) {
            self.event(EventKind::InhibitFailed, link, UNANSWERED).alarm_if(true).report(sink);
        }
    }

    pub(crate) fn uninhibit_unanswered(&mut self, link: usize, sink: &mut dyn Sink) {
        if !self.repeat(link, Request::Uninhibit, sink) {
            self.event(EventKind::UninhibitFailed, link, UNANSWERED).alarm_if(true).report(sink);
        }
    }

    /// Q.782 7.11: this end then uses the link all the same.
    pub(crate) fn forced_uninhibit_unanswered(&mut self, link: usize, sink: &mut dyn Sink) {
        if !self.repeat(link, Request::Force, sink) {
            let detail = format!("{UNANSWERED} a forced uninhibit");
            self.event(EventKind::UninhibitFailed, link, detail).alarm_if(true).report(sink);
            self.set_remote_inhibit(link, false, sink);
        }
    }

    pub(crate) fn test_local_inhibit(&mut self, link: usize, sink: &mut dyn Sink) {
        self.send_inhibiting(link, Heading::Llt, sink);
        self.start_timer(Due::LocalInhibitTest(link), Timer::T22);
    }

    pub(crate) fn test_remote_inhibit(&mut self, link: usize, sink: &mut dyn Sink) {
        self.send_inhibiting(link, Heading::Lrt, sink);
        self.start_timer(Due::RemoteInhibitTest(link), Timer::T23);
    }

    /// Another link may have gone while the far end was being asked.
    fn granted(&mut self, link: usize, sink: &mut dyn Sink) {
        match self.would_isolate(link) {
            Some(pc) => {
                let detail = Refusal::WouldIsolate(pc).to_string();
                self.event(EventKind::InhibitFailed, link, detail).report(sink);
                self.request(link, Request::Uninhibit, sink);
            }
            None => self.set_local_inhibit(link, true, sink),
        }
    }

    fn set_local_inhibit(&mut self, link: usize, inhibited: bool, sink: &mut dyn Sink) {
        if std::mem::replace(&mut self.links[link].inhibiting.local, inhibited) != inhibited {
            let kind = if inhibited { EventKind::Inhibited } else { EventKind::Uninhibited };
            self.event(kind, link, "").report(sink);
            self.follow_inhibit(link, inhibited, Due::LocalInhibitTest(link), Timer::T22, sink);
        }
    }

    fn set_remote_inhibit(&mut self, link: usize, inhibited: bool, sink: &mut dyn Sink) {
        if std::mem::replace(&mut self.links[link].inhibiting.remote, inhibited) != inhibited {
            use EventKind::{RemotelyInhibited, RemotelyUninhibited};
            let kind = if inhibited { RemotelyInhibited } else { RemotelyUninhibited };
            self.event(kind, link, "").report(sink);
            self.follow_inhibit(link, inhibited, Due::RemoteInhibitTest(link), Timer::T23, sink);
        }
    }

    fn follow_inhibit(
        &mut self,
        link: usize,
        inhibited: bool,
        test: Due,
        period: Timer,
        sink: &mut dyn Sink,
    ) {
        self.agenda.stop(test);
        if inhibited {
            self.start_timer(test, period);
        }
        self.refresh_link(link, true, sink);
        self.uninhibit_if_needed(self.links[link].linkset, sink);
    }

    /// A destination that only this link reaches.
    fn would_isolate(&self, link: usize) -> Option<PointCode> {
        let linkset = self.links[link].linkset;
        let set = Some(&self.linksets[linkset]).filter(|set| set.available == [link])?;
        set.destinations.iter().copied().find(|&pc| {
            let is_other = |route: &Route| {
                route.linkset != linkset && route.rank(pc, &self.linksets).is_some()
            };
            let has_other = self.table.get(pc).is_some_and(|it| it.routes.all.iter().any(is_other));
            self.is_accessible(pc) && !has_other
        })
    }

    /// Does nothing if the same request is waiting for its answer.
    fn request(&mut self, link: usize, request: Request, sink: &mut dyn Sink) {
        let (heading, due, timer) = request.parts(link);
        if !self.agenda.is_running(due) {
            self.links[link].inhibiting.repeated[request as usize] = false;
            self.send_inhibiting(link, heading, sink);
            self.start_timer(due, timer);
        }
    }

    /// False if it has been repeated already.
    fn repeat(&mut self, link: usize, request: Request, sink: &mut dyn Sink) -> bool {
        let is_first = !self.links[link].inhibiting.repeated[request as usize];
        if is_first {
            self.request(link, request, sink);
            self.links[link].inhibiting.repeated[request as usize] = true;
        }
        is_first
    }

    fn send_inhibiting(&self, link: usize, heading: Heading, sink: &mut dyn Sink) {
        if let Some(via) = self.inhibiting_path(link) {
            let message = Management::new(heading, self.links[link].slc, Fields::None);
            self.send_on(via, self.links[link].adjacent, &message, sink);
        }
    }

    /// These messages may take an inhibited link, and take the link that they name as a last resort.
    fn inhibiting_path(&self, link: usize) -> Option<usize> {
        let linkset = self.links[link].linkset;
        let mut own_first = std::iter::once(link).chain(self.linksets[linkset].links.clone());
        self.path_to_adjacent(linkset, Some(link))
            .or_else(|| own_first.find(|&link| self.links[link].is_working()))
    }
}
