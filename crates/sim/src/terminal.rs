//! One link as level 3 sees it. It keeps the contract of the link service's API.

use std::collections::VecDeque;

use ss7lab_mtp2::Order;
use ss7lab_mtp3::{Discard, Level2Order, LinkState};
use ss7lab_types::{Batch, Time};

use crate::level2::{Event, Frame, Level2, Level2Config};

/// What a link tells level 3.
pub enum Report {
    Received(Vec<u8>),
    State(LinkState),
    Congestion(u8),
    Returned(Discard, Vec<u8>),
    Retrieved { units: Batch, unreasonable_fsnc: bool, abandoned: u32 },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Down,
    /// Started, with no line to align on.
    Waiting,
    Aligning,
    InService {
        remote_outage: bool,
    },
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
    capacity: usize,
    phase: Phase,
    local_outage: bool,
    /// From a failure until retrieval: the messages that came too late for level 2's buffers.
    late: Option<Vec<Vec<u8>>>,
    congestion: u8,
}

impl Terminal {
    pub fn new(config: Level2Config) -> Self {
        let (level2, capacity) = Level2::new(config);
        Self {
            level2,
            reports: [Report::State(LinkState::failed("it has not been started"))].into(),
            has_line: true,
            loses_bsnt: false,
            deadline: None,
            is_idle: false,
            capacity,
            phase: Phase::Down,
            local_outage: false,
            late: None,
            congestion: 0,
        }
    }

    pub fn send(&mut self, message: Vec<u8>) {
        match (self.level2.send(&message), &mut self.late) {
            (Ok(()), _) => {}
            (Err(Discard::LinkDown), Some(late)) => late.push(message),
            (Err(cause), _) => self.reports.push_back(Report::Returned(cause, message)),
        }
    }

    pub fn obey(&mut self, now: Time, order: Level2Order) {
        match order {
            Level2Order::Start => {
                self.stop(now, "started again by level 3", true);
                let (units, ..) = self.empty_buffers(None);
                let returned = |unit: &[u8]| Report::Returned(Discard::LinkDown, unit.into());
                self.reports.extend(units.units().map(returned));
                self.phase = Phase::Waiting;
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
                let (units, unreasonable_fsnc, abandoned) = self.empty_buffers(fsnc);
                self.reports.push_back(Report::Retrieved { units, unreasonable_fsnc, abandoned });
            }
        }
    }

    pub fn set_line(&mut self, now: Time, has_line: bool) {
        if std::mem::replace(&mut self.has_line, has_line) && !has_line {
            self.level2.handle_line_lost();
        } else if has_line && self.phase == Phase::Waiting {
            self.phase = Phase::Aligning;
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
        if self.phase != Phase::Down {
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
                _ if matches!(self.phase, Phase::Down | Phase::Waiting) => {}
                Event::OutOfService(reason) => self.go_down(reason, false, true),
                Event::InService => self.serve(false),
                Event::RemoteOutage(remote_outage) => self.serve(remote_outage),
            }
        }
        self.pass_up();
        // Onset is at each quarter of the buffers, and abatement an eighth lower.
        let (eighths, present) = (8 * self.level2.occupancy(), self.congestion);
        let threshold = |level: u8| usize::from(2 * level - u8::from(level <= present));
        let passed = (1..=3).take_while(|&level| eighths > threshold(level) * self.capacity);
        let level = passed.count() as u8;
        if level != present && matches!(self.phase, Phase::InService { .. }) {
            self.congestion = level;
            self.reports.push_back(Report::Congestion(level));
        }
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
        self.level2.occupancy() + self.late.as_ref().map_or(0, Vec::len)
    }

    fn pass_up(&mut self) {
        while let Some(message) = self.level2.poll_received() {
            self.reports.push_back(Report::Received(message));
        }
    }

    fn serve(&mut self, remote_outage: bool) {
        self.phase = Phase::InService { remote_outage };
        self.publish_service();
    }

    fn publish_service(&mut self) {
        if let Phase::InService { remote_outage } = self.phase {
            self.publish(match (self.local_outage, remote_outage) {
                (true, _) => LinkState::LocalOutage,
                (false, true) => LinkState::RemoteOutage,
                (false, false) => LinkState::Up,
            });
        }
    }

    fn go_down(&mut self, reason: String, by_order: bool, knows_bsnt: bool) {
        self.pass_up();
        let was_in_service = matches!(self.phase, Phase::InService { .. });
        let knows_bsnt = !std::mem::take(&mut self.loses_bsnt) && knows_bsnt;
        let bsnt = (was_in_service && knows_bsnt).then(|| self.level2.bsnt());
        (self.phase, self.late) = (Phase::Down, was_in_service.then(Vec::new));
        self.publish(LinkState::Down { reason, bsnt, by_order });
    }

    fn publish(&mut self, state: LinkState) {
        self.congestion = 0;
        self.reports.push_back(Report::State(state));
    }

    /// The messages, whether `fsnc` was unreasonable, and how many were abandoned.
    fn empty_buffers(&mut self, fsnc: Option<u32>) -> (Batch, bool, u32) {
        let (mut units, held) = (Batch::default(), self.level2.occupancy());
        let is_updated = fsnc.is_some() && self.level2.retrieve(fsnc, |unit| units.push(unit));
        self.level2.retrieve(None, |unit| units.push(unit));
        let abandoned = if is_updated { 0 } else { held - units.units().count() };
        self.late.take().iter().flatten().for_each(|unit| units.push(unit));
        (units, fsnc.is_some() && !is_updated, abandoned as u32)
    }
}
