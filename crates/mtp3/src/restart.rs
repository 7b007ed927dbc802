//! Signalling point restart (Q.704 9, in the edition that Q.782 tests).
//!
//! A point that could not be reached is taken to have restarted. Traffic to it starts at once, and
//! traffic through it waits until its TRA says that its TFPs have all been sent. Every point sends
//! TRA, as later editions have it, since their implementations wait for it.

use ss7lab_types::PointCode;

use crate::agenda::Due;
use crate::rerouting::Cause;
use crate::routing::RouteStatus;
use crate::{Event, EventKind, Fields, Heading, Level3, Management, Sink, Timer};

/// The adjacent point of an MTP link set.
#[derive(Debug, Default)]
pub(crate) struct Neighbour {
    standing: Standing,
    permission: Permission,
    /// It gets our TRA when our own restart ends.
    is_owed_tra: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Standing {
    #[default]
    Inaccessible,
    /// T21 runs.
    Restarting,
    Running,
}

/// The neighbour's TRA.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Permission {
    #[default]
    Settled,
    Expected,
    /// It came before this end could reach the neighbour.
    Early,
}

impl Neighbour {
    pub(crate) fn is_restarting(&self) -> bool {
        self.standing == Standing::Restarting
    }
}

/// The phases of an STP that was cut off from all its neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OwnRestart {
    /// T18.
    AwaitingLinks,
    /// T19.
    AwaitingPermissions,
    /// T20.
    Broadcasting,
}

impl Level3 {
    /// A link set has come up, and its routes have not yet been chosen. True if that is a restart.
    pub(crate) fn begin_restart(&mut self, linkset: usize, sink: &mut dyn Sink) -> bool {
        self.agenda.stop(Due::NextRestartAnswer { linkset });
        let is_joining = self.restart == Some(OwnRestart::AwaitingLinks);
        let neighbour = &mut self.linksets[linkset].neighbour;
        if !self.config.has_restart() || (neighbour.standing == Standing::Running && !is_joining) {
            (neighbour.standing, neighbour.permission) = (Standing::Running, Permission::Settled);
            return false;
        }
        if self.config.stp && self.available_mtp_linksets() == 1 {
            self.enter(OwnRestart::AwaitingLinks, Timer::T18);
            let detail = "this STP waits for its links and its neighbours";
            Event::new(EventKind::RestartBegan, self.config.pc, detail).report(sink);
        }
        // Only an STP has anything to say before its TRA.
        let set = &self.linksets[linkset];
        let is_stp = set.destinations.iter().any(|&pc| pc != set.adjacent);
        self.expect_permission(linkset, is_stp, sink);
        true
    }

    /// The link set's routes have been chosen.
    pub(crate) fn greet(&mut self, linkset: usize, restarts: bool, sink: &mut dyn Sink) {
        if self.restart == Some(OwnRestart::AwaitingLinks) {
            self.linksets[linkset].neighbour.is_owed_tra = true;
        } else {
            self.brief(linkset, sink);
            if restarts {
                self.allow_traffic(linkset, sink);
            }
        }
        self.advance_own_restart(sink);
    }

    /// A link set has gone down.
    pub(crate) fn abandon_restart(&mut self, linkset: usize) {
        let set = &mut self.linksets[linkset];
        (set.briefed, set.neighbour.is_owed_tra) = (false, false);
        if self.available_mtp_linksets() == 0 {
            self.restart = None;
            self.agenda.stop(Due::OwnRestart);
        }
    }

    /// Follows whether any route reaches an adjacent point. True if one now does, by another way
    /// than its own link set.
    pub(crate) fn follow_neighbour(
        &mut self,
        linkset: usize,
        is_reached: bool,
        sink: &mut dyn Sink,
    ) -> bool {
        let was_reached = self.linksets[linkset].neighbour.standing != Standing::Inaccessible;
        if was_reached && !is_reached {
            // It will say afresh what it cannot reach.
            self.linksets[linkset].neighbour = Neighbour::default();
            self.linksets[linkset].told.clear();
            self.agenda.stop(Due::AdjacentRestart { linkset });
            for pc in self.linksets[linkset].destinations.clone() {
                self.set_route_status(linkset, pc, RouteStatus::Allowed);
            }
        } else if is_reached && !was_reached {
            // Q.782 10.3 and 10.4: a point waits for it, and an STP does not.
            let must_wait = !self.config.stp && self.config.has_restart();
            self.expect_permission(linkset, must_wait, sink);
        }
        is_reached && !was_reached
    }

    /// Whether `pc` is an adjacent point that can be reached only by another way, and is restarting.
    pub(crate) fn awaits_distant_restart(&self, pc: PointCode) -> bool {
        let set = self.neighbours.get(&pc).map(|&linkset| &self.linksets[linkset]);
        !self.config.stp && set.is_some_and(|it| it.neighbour.is_restarting() && !it.is_available())
    }

    pub(crate) fn greet_indirectly(&mut self, linkset: usize, sink: &mut dyn Sink) {
        if self.restart.is_some() {
            self.linksets[linkset].neighbour.is_owed_tra = true;
        } else {
            self.tell_inaccessible(linkset, sink);
            self.allow_traffic(linkset, sink);
        }
    }

    /// TRA.
    pub(crate) fn handle_permission(&mut self, linkset: usize, sink: &mut dyn Sink) {
        let neighbour = &mut self.linksets[linkset].neighbour;
        let was_expected = std::mem::take(&mut neighbour.permission) == Permission::Expected;
        let guard = Due::NextRestartAnswer { linkset };
        match neighbour.standing {
            Standing::Inaccessible => neighbour.permission = Permission::Early,
            Standing::Restarting => self.end_adjacent_restart(linkset, false, sink),
            Standing::Running if was_expected || neighbour.is_owed_tra || !self.config.stp => {}
            // Two STPs would otherwise answer each other for ever.
            Standing::Running if self.agenda.is_running(guard) => {}
            // Q.782 10.7.2: it has restarted unnoticed.
            Standing::Running => {
                self.start_timer(guard, Timer::T21);
                self.tell_inaccessible(linkset, sink);
                self.allow_traffic(linkset, sink);
            }
        }
    }

    /// ANSI's TRW asks for more time.
    pub(crate) fn prolong_restart(&mut self, linkset: usize) {
        if self.linksets[linkset].neighbour.is_restarting() {
            self.start_timer(Due::AdjacentRestart { linkset }, Timer::T21);
        }
    }

    pub(crate) fn end_adjacent_restart(
        &mut self,
        linkset: usize,
        expired: bool,
        sink: &mut dyn Sink,
    ) {
        self.agenda.stop(Due::AdjacentRestart { linkset });
        self.linksets[linkset].neighbour.standing = Standing::Running;
        let detail = if expired { "it sent no TRA in time" } else { "it sent TRA" };
        Event::new(EventKind::RestartEnded, self.linksets[linkset].adjacent, detail).report(sink);
        self.reroute_linkset(linkset, Cause::AdjacentRestarted, sink);
        self.advance_own_restart(sink);
    }

    pub(crate) fn own_restart_expired(&mut self, sink: &mut dyn Sink) {
        match self.restart {
            Some(OwnRestart::AwaitingLinks) => {
                self.enter(OwnRestart::AwaitingPermissions, Timer::T19)
            }
            Some(OwnRestart::AwaitingPermissions) if !self.has_every_linkset() => {
                self.enter(OwnRestart::Broadcasting, Timer::T20);
                for linkset in self.mtp_linksets.clone() {
                    if self.linksets[linkset].is_available() {
                        self.brief(linkset, sink);
                    }
                }
            }
            _ => self.end_own_restart(sink),
        }
    }

    /// Whether this is an STP that has not yet allowed its neighbours to send through it.
    pub fn is_restarting(&self) -> bool {
        self.restart.is_some()
    }

    /// TRA has the code of the link that it takes, because libss7 drops one with any other.
    pub(crate) fn allow_traffic(&self, linkset: usize, sink: &mut dyn Sink) {
        if self.config.dialect().has(Heading::Tra)
            && let Some(link) = self.path_to_adjacent(linkset, None)
        {
            let slc = if self.links[link].linkset == linkset { self.links[link].slc } else { 0 };
            let permission = Management::new(Heading::Tra, slc, Fields::None);
            self.send_on(link, self.linksets[linkset].adjacent, &permission, sink);
        }
    }

    fn expect_permission(&mut self, linkset: usize, must_wait: bool, sink: &mut dyn Sink) {
        let set = &mut self.linksets[linkset];
        let is_early = set.neighbour.permission == Permission::Early;
        set.neighbour.permission =
            if is_early { Permission::Settled } else { Permission::Expected };
        if must_wait && !is_early {
            set.neighbour.standing = Standing::Restarting;
            Event::new(EventKind::RestartBegan, set.adjacent, "waiting for its TRA").report(sink);
            self.start_timer(Due::AdjacentRestart { linkset }, Timer::T21);
        } else {
            set.neighbour.standing = Standing::Running;
            self.agenda.stop(Due::AdjacentRestart { linkset });
        }
    }

    /// A phase ends early when all that it waits for has come.
    fn advance_own_restart(&mut self, sink: &mut dyn Sink) {
        if self.restart.is_none() || !self.has_every_linkset() {
            return;
        }
        if !self.mtp_linksets.iter().any(|&set| self.linksets[set].neighbour.is_restarting()) {
            self.end_own_restart(sink);
        } else if self.restart == Some(OwnRestart::AwaitingLinks) {
            self.enter(OwnRestart::AwaitingPermissions, Timer::T19);
        }
    }

    fn end_own_restart(&mut self, sink: &mut dyn Sink) {
        self.restart = None;
        self.agenda.stop(Due::OwnRestart);
        for linkset in self.mtp_linksets.clone() {
            if std::mem::take(&mut self.linksets[linkset].neighbour.is_owed_tra) {
                match self.linksets[linkset].is_available() {
                    true => self.brief(linkset, sink),
                    false => self.tell_inaccessible(linkset, sink),
                }
                self.allow_traffic(linkset, sink);
            }
        }
        Event::new(EventKind::RestartEnded, self.config.pc, "this STP sent TRA").report(sink);
    }

    fn enter(&mut self, phase: OwnRestart, timer: Timer) {
        self.restart = Some(phase);
        self.start_timer(Due::OwnRestart, timer);
    }

    fn available_mtp_linksets(&self) -> usize {
        self.mtp_linksets.iter().filter(|&&linkset| self.linksets[linkset].is_available()).count()
    }

    fn has_every_linkset(&self) -> bool {
        self.available_mtp_linksets() == self.mtp_linksets.len()
    }
}
