//! One link as level 3 sees it. It keeps the contract of the link service's API.

use std::collections::VecDeque;

use ss7lab_mtp2::{Buffers, Event, Order, Phase, Retrieval, SendError, Supervisor};
use ss7lab_mtp3::{Discard, Level2Order, LinkState};
use ss7lab_types::{Batch, Time};

use crate::level2::{Frame, Level2, Level2Config};

/// What a link tells level 3.
pub enum Report {
    Received(Vec<u8>),
    State(LinkState),
    Congestion(u8),
    Returned(Discard, Vec<u8>),
    Retrieved { units: Batch, unreasonable_fsnc: bool, abandoned: u32 },
}

pub struct Terminal {
    pub level2: Level2,
    pub reports: VecDeque<Report>,
    pub(crate) has_line: bool,
    /// Its next failure leaves it unable to tell what it last accepted.
    pub(crate) loses_bsnt: bool,
    /// As level 2 last gave it.
    pub(crate) deadline: Option<Time>,
    /// Level 2 had no frame, and nothing has happened to it since.
    is_idle: bool,
    supervisor: Supervisor,
    local_outage: bool,
}

impl Terminal {
    pub fn new(config: Level2Config) -> Self {
        Self {
            level2: Level2::new(config),
            reports: [Report::State(LinkState::failed("it has not been started"))].into(),
            has_line: true,
            loses_bsnt: false,
            deadline: None,
            is_idle: false,
            supervisor: Supervisor::default(),
            local_outage: false,
        }
    }

    pub fn send(&mut self, message: Vec<u8>) {
        let cause = match self.supervisor.send(&mut self.level2, &message) {
            Ok(()) => return,
            Err(SendError::NotInService) => Discard::LinkDown,
            Err(SendError::Full) => Discard::LinkFull,
            Err(SendError::Length(_)) => Discard::TooLong,
        };
        self.reports.push_back(Report::Returned(cause, message));
    }

    pub fn obey(&mut self, now: Time, order: Level2Order) {
        match order {
            Level2Order::Start => {
                self.stop(now, "started again by level 3", true);
                self.supervisor.retrieve(&mut self.level2, None, |unit| {
                    self.reports.push_back(Report::Returned(Discard::LinkDown, unit.into()));
                });
                self.supervisor.phase = Phase::Waiting;
                self.publish(LinkState::Aligning("aligning".into()));
                self.set_line(now, self.has_line);
            }
            Level2Order::Stop => self.stop(now, "stopped by level 3", true),
            Level2Order::Emergency => self.level2.order(now, Order::Emergency),
            Level2Order::EmergencyCeases => self.level2.order(now, Order::EmergencyCeases),
            Level2Order::FlushBuffers => self.level2.order(now, Order::FlushBuffers),
            Level2Order::Continue => self.level2.order(now, Order::Continue),
            Level2Order::Retrieve { fsnc } => {
                self.stop(now, "stopped by level 3 for retrieval", true);
                let mut units = Batch::default();
                let Retrieval { unreasonable_fsnc, abandoned } =
                    self.supervisor.retrieve(&mut self.level2, fsnc, |unit| units.push(unit));
                self.reports.push_back(Report::Retrieved { units, unreasonable_fsnc, abandoned });
            }
        }
    }

    pub fn set_line(&mut self, now: Time, has_line: bool) {
        if std::mem::replace(&mut self.has_line, has_line) && !has_line {
            self.level2.handle_line_lost();
        } else if has_line && self.supervisor.phase == Phase::Waiting {
            self.supervisor.phase = Phase::Aligning;
            self.level2.order(now, Order::Start);
        }
    }

    pub fn set_outage(&mut self, now: Time, outage: bool) {
        if std::mem::replace(&mut self.local_outage, outage) != outage {
            let order =
                if outage { Order::LocalProcessorOutage } else { Order::LocalProcessorRecovered };
            self.level2.order(now, order);
            self.publish_service();
        }
    }

    /// A stop that is not by order is the terminal's own failure, which loses its sequence numbers.
    pub(crate) fn stop(&mut self, now: Time, reason: &str, by_order: bool) {
        if self.supervisor.phase != Phase::Down {
            self.go_down(reason.into(), by_order, by_order);
            self.level2.order(now, Order::Stop);
            while self.level2.poll_event().is_some() {}
        }
    }

    /// Turns what level 2 has to say into reports. Call it after every other call.
    pub fn settle(&mut self) {
        (self.deadline, self.is_idle) = (self.level2.deadline(), false);
        while let Some(event) = self.level2.poll_event() {
            match event {
                _ if !self.supervisor.phase.is_running() => {}
                Event::OutOfService(reason) => self.go_down(reason, false, true),
                Event::InService | Event::RemoteProcessorRecovered => self.serve(false),
                Event::RemoteProcessorOutage => self.serve(true),
            }
        }
        self.pass_up();
        let load = self.level2.occupancy() as f32 / self.level2.capacity() as f32;
        self.reports.extend(self.supervisor.follow_load(load).map(Report::Congestion));
    }

    pub(crate) fn next_frame(&mut self, now: Time) -> Option<Frame> {
        if self.is_idle || !self.has_line {
            return None;
        }
        let frame = self.level2.next_frame(now);
        (self.deadline, self.is_idle) = (self.level2.deadline(), frame.is_none());
        frame
    }

    /// The messages that it has taken from level 3 and is not yet rid of.
    pub(crate) fn held(&self) -> usize {
        self.supervisor.held(&self.level2)
    }

    fn pass_up(&mut self) {
        while let Some(message) = self.level2.poll_received() {
            self.reports.push_back(Report::Received(message));
        }
    }

    fn serve(&mut self, remote_outage: bool) {
        self.supervisor.phase = Phase::InService { remote_outage };
        self.publish_service();
    }

    fn publish_service(&mut self) {
        if let Phase::InService { remote_outage } = self.supervisor.phase {
            self.publish(match (self.local_outage, remote_outage) {
                (true, _) => LinkState::LocalOutage,
                (false, true) => LinkState::RemoteOutage,
                (false, false) => LinkState::Up,
            });
        }
    }

    fn go_down(&mut self, reason: String, by_order: bool, knows_bsnt: bool) {
        self.pass_up();
        let knows_bsnt = !std::mem::take(&mut self.loses_bsnt) && knows_bsnt;
        let bsnt = self.supervisor.go_down(&self.level2).filter(|_| knows_bsnt);
        self.publish(LinkState::Down { reason, bsnt, by_order });
    }

    fn publish(&mut self, state: LinkState) {
        self.supervisor.forget_congestion();
        self.reports.push_back(Report::State(state));
    }
}
