//! Link activation, restoration and deactivation, by the basic procedures (Q.704 12.2).

use ss7lab_types::Time;

use crate::agenda::Due;
use crate::{Level2Order, Level3, LinkState, Sink, Timer};

/// How far level 3 has brought an MTP link's level 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Level 2 cannot be reached.
    Detached,
    Idle,
    /// Until the start is answered, a report that the link is down is about the time before it.
    Starting,
    Aligning,
    InService,
}

impl Level3 {
    /// The links' level 2 has gone, with all that it held. Each link is started again when its
    /// state is next reported.
    pub fn lose_links(&mut self, now: Time, reason: &str, sink: &mut dyn Sink) {
        self.links.iter_mut().for_each(|link| link.stopping = link.is_mtp);
        for link in 0..self.links.len() {
            self.set_link_state(now, link, LinkState::failed(reason), sink);
        }
        for link in 0..self.links.len() {
            let lost = &mut self.links[link];
            (lost.phase, lost.stopping, lost.fault) = (Phase::Detached, false, None);
            lost.state = LinkState::failed(reason);
            self.agenda.stop(Due::Realignment(link));
            self.end_changeover(link, sink);
        }
    }

    pub(crate) fn follow_level2(&mut self, link: usize, state: LinkState, sink: &mut dyn Sink) {
        use {LinkState::*, Phase as P};
        match (self.links[link].phase, state) {
            (P::Detached | P::Idle, state @ Down { .. }) => {
                if self.links[link].phase == P::Detached {
                    (self.links[link].phase, self.links[link].state) = (P::Idle, state);
                    self.start_link(link, sink);
                }
            }
            (P::Starting | P::Aligning, state @ Aligning(_)) => {
                (self.links[link].phase, self.links[link].state) = (P::Aligning, state);
            }
            (P::Aligning | P::InService, Down { reason, bsnt, by_order }) => {
                self.went_down(link, reason, bsnt, by_order, sink);
            }
            (P::Aligning | P::InService, state @ (Up | LocalOutage | RemoteOutage)) => {
                self.follow_service(link, state, sink);
            }
            (P::Detached | P::Idle | P::Starting, _)
            | (P::InService, Aligning(_))
            | (_, Recovering { .. }) => {}
        }
    }

    /// Does nothing unless the link is down, wanted, emptied of its messages, and past T17.
    pub(crate) fn start_link(&mut self, link: usize, sink: &mut dyn Sink) {
        let idle = &mut self.links[link];
        let must_wait =
            idle.changeover.is_running() || self.agenda.is_running(Due::Realignment(link));
        if idle.phase == Phase::Idle && !idle.deactivated && !must_wait {
            idle.phase = Phase::Starting;
            self.order_emergency(link, sink);
            sink.order(link, Level2Order::Start);
        }
    }

    /// The link carries traffic until it reports that it is down.
    pub(crate) fn stop_link(&mut self, link: usize, fault: Option<String>, sink: &mut dyn Sink) {
        let running = &mut self.links[link];
        if !matches!(running.phase, Phase::Detached | Phase::Idle) && !running.stopping {
            (running.stopping, running.fault) = (true, fault);
            sink.order(link, Level2Order::Stop);
        }
    }

    /// A link set with no available link is restarted in emergency (12.2.4.2).
    pub(crate) fn follow_emergency(&self, linkset: usize, sink: &mut dyn Sink) {
        for link in self.linksets[linkset].links.clone() {
            if matches!(self.links[link].phase, Phase::Starting | Phase::Aligning) {
                self.order_emergency(link, sink);
            }
        }
    }

    fn order_emergency(&self, link: usize, sink: &mut dyn Sink) {
        match self.linksets[self.links[link].linkset].is_available() {
            true => sink.order(link, Level2Order::EmergencyCeases),
            false => sink.order(link, Level2Order::Emergency),
        }
    }

    /// Level 2 is in service, with or without a processor outage.
    fn follow_service(&mut self, link: usize, state: LinkState, sink: &mut dyn Sink) {
        let serving = &mut self.links[link];
        let (was_up, was_blocked) = (serving.state == LinkState::Up, serving.is_blocked());
        let by_order = state == LinkState::LocalOutage;
        if std::mem::replace(&mut serving.phase, Phase::InService) != Phase::InService {
            serving.changeover.forget();
        }
        let was_out_here = std::mem::replace(&mut serving.state, state) == LinkState::LocalOutage;
        if serving.is_blocked() {
            // M2PA tells of its recovery only after this order, so two outages would never end.
            if was_out_here && serving.state == LinkState::RemoteOutage {
                sink.order(link, Level2Order::Continue);
            }
            self.abandon_test(link, sink);
        } else if !was_up {
            if was_blocked {
                sink.order(link, Level2Order::Continue);
            }
            self.resume_testing(link, sink);
        }
        self.refresh_link(link, by_order, sink);
        if was_blocked {
            self.uninhibit_if_needed(self.links[link].linkset, sink);
        }
    }

    fn went_down(
        &mut self,
        link: usize,
        reason: String,
        bsnt: Option<u32>,
        by_order: bool,
        sink: &mut dyn Sink,
    ) {
        let down = &mut self.links[link];
        let was_in_service = std::mem::replace(&mut down.phase, Phase::Idle) == Phase::InService;
        // Level 2 calls every stop an order, but level 3 also stops a link for a fault.
        let own_fault = down.fault.clone().filter(|_| down.stopping);
        let (by_order, reason) = (by_order && own_fault.is_none(), own_fault.unwrap_or(reason));
        let is_own_order = std::mem::take(&mut down.stopping) && by_order;
        if was_in_service || down.fault.is_none() {
            down.fault = (!by_order).then(|| reason.clone());
        }
        (down.state, down.test.passed) = (LinkState::Down { reason, bsnt, by_order }, false);
        if !is_own_order {
            self.start_timer(Due::Realignment(link), Timer::T17);
        }
        self.abandon_test(link, sink);
        self.refresh_link(link, by_order, sink);
        if was_in_service {
            self.change_over_from_failure(link, bsnt, sink);
        }
        self.start_link(link, sink);
    }
}
