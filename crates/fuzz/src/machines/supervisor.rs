//! The supervisor of an MTP2 link, driven as the link service drives it. Every message that it
//! takes is delivered, retrieved or owned up to, once and in order.

use std::mem::take;
use std::time::Duration;

use ss7lab_mtp2::Order::{Emergency, Start, Stop};
use ss7lab_mtp2::{Buffers, Config, Correction, Event, Link, Phase, SendError, Supervisor};
use ss7lab_types::Time;

use super::choose;
use super::script::{self, Step};

const BUFFER: usize = 20;
const UNIT_TIME: Duration = Duration::from_millis(50);
const UNITS_TO_ALIGN: u8 = 40;
const UNREASONABLE_FSNC: u32 = 200;

struct Rig {
    supervisor: Supervisor,
    near: Link,
    far: Link,
    now: Time,
    /// Since the last retrieval.
    taken: Vec<Vec<u8>>,
    delivered: Vec<Vec<u8>>,
    /// The link has left service, and nothing has been retrieved since.
    awaits_retrieval: bool,
    /// Whether each level has had its onset, and no abatement since.
    levels: [bool; 3],
}

impl Rig {
    fn send(&mut self) {
        let expected = match self.supervisor.phase {
            Phase::InService { .. } if self.near.occupancy() == BUFFER => Err(SendError::Full),
            phase if phase.is_in_service() || self.awaits_retrieval => Ok(()),
            _ => Err(SendError::NotInService),
        };
        let message = self.taken.len().to_be_bytes();
        assert_eq!(self.supervisor.send(&mut self.near, &message), expected);
        self.taken.extend(expected.ok().map(|()| message.into()));
    }

    /// `reaches` is whether units arrive at the far end, and at the near one.
    fn run(&mut self, units: u8, reaches: [bool; 2]) {
        for _ in 0..units {
            self.now += UNIT_TIME;
            let now = self.now;
            self.near.handle_deadline(now);
            self.far.handle_deadline(now);
            if let (unit, true) = (self.near.next_unit(now), reaches[0]) {
                self.delivered.extend(self.far.handle_unit(now, unit).map(Vec::from));
            }
            if let (unit, true) = (self.far.next_unit(now), reaches[1]) {
                assert_eq!(self.near.handle_unit(now, unit), None);
            }
            while let Some(event) = self.near.poll_event() {
                match event {
                    Event::OutOfService(_) => self.stop(),
                    _ => self.supervisor.phase = Phase::InService { remote_outage: false },
                }
            }
        }
    }

    fn stop(&mut self) {
        if self.supervisor.phase.is_running() {
            self.awaits_retrieval = self.supervisor.phase.is_in_service();
            assert_eq!(self.supervisor.go_down(&self.near).is_some(), self.awaits_retrieval);
            self.forget_congestion();
            self.near.order(self.now, Stop);
            while self.near.poll_event().is_some() {}
        }
    }

    fn start(&mut self, units: u8) {
        self.stop();
        self.retrieve(None);
        self.supervisor.phase = Phase::Aligning;
        for link in [&mut self.near, &mut self.far] {
            [Emergency, Start].into_iter().for_each(|order| link.order(self.now, order));
        }
        self.run(units, [true; 2]);
    }

    fn retrieve(&mut self, fsnc: Option<u32>) {
        let (held, mut retrieved) = (self.supervisor.held(&self.near), Vec::new());
        let keep = |message: &[u8]| retrieved.push(message.to_vec());
        let retrieval = self.supervisor.retrieve(&mut self.near, fsnc, keep);
        let left = self.supervisor.held(&self.near);
        if self.supervisor.phase.is_running() {
            return assert!(retrieved.is_empty() && left == held);
        }
        self.far.order(self.now, Stop);
        let (taken, delivered) = (take(&mut self.taken), take(&mut self.delivered));
        assert!(left == 0 && taken.starts_with(&delivered));
        assert!(taken[delivered.len()..].ends_with(&retrieved));
        let lost = taken.len() - delivered.len() - retrieved.len();
        let abandoned = retrieval.abandoned as usize;
        if take(&mut self.awaits_retrieval) {
            assert_eq!(retrieval.unreasonable_fsnc, fsnc == Some(UNREASONABLE_FSNC));
        }
        match fsnc {
            None | Some(UNREASONABLE_FSNC) => {
                assert!(lost <= abandoned && abandoned + retrieved.len() == held);
            }
            Some(_) => assert_eq!((lost, abandoned), (0, 0)),
        }
    }

    /// Level n begins above 4n sixteenths, and ends at two fewer.
    fn load(&mut self, sixteenths: u8) {
        let before = self.levels;
        if self.supervisor.phase.is_in_service() {
            for (level, onset) in self.levels.iter_mut().zip([4, 8, 12]) {
                *level = sixteenths > onset || (*level && sixteenths > onset - 2);
            }
        }
        let expected = (self.levels != before).then(|| self.levels.map(u8::from).iter().sum());
        assert_eq!(self.supervisor.follow_load(f32::from(sixteenths) / 16.0), expected);
    }

    fn forget_congestion(&mut self) {
        self.supervisor.forget_congestion();
        self.levels = [false; 3];
    }
}

/// It reads no message, so there is none to forge.
pub(crate) fn messages() -> Vec<Vec<u8>> {
    vec![Vec::new()]
}

pub(crate) fn check(input: &[u8]) {
    let (setting, steps) = script::read(input);
    let correction = choose(&[Correction::Basic, Correction::PCR], setting);
    let link = || Link::new(Config { correction, buffer: BUFFER, ..Default::default() });
    let mut rig = Rig {
        supervisor: Supervisor::default(),
        near: link(),
        far: link(),
        now: Time::ZERO,
        taken: Vec::new(),
        delivered: Vec::new(),
        awaits_retrieval: false,
        levels: [false; 3],
    };
    rig.start(UNITS_TO_ALIGN);
    for Step { action, argument, .. } in steps {
        match action % 16 {
            0..4 => (0..argument % 24).for_each(|_| rig.send()),
            4..6 => rig.run(argument % 8, [true; 2]),
            6 => rig.run(argument / 8, [argument & 1 == 1, argument & 2 == 2]),
            7 => rig.stop(),
            8..10 => rig.start(argument % 64),
            10..12 => {
                let bsnt = Some(rig.far.bsnt());
                rig.retrieve(choose(&[bsnt, bsnt, None, Some(UNREASONABLE_FSNC)], argument));
            }
            12 => rig.forget_congestion(),
            _ => rig.load(argument % 17),
        }
    }
    rig.start(UNITS_TO_ALIGN);
    rig.send();
    rig.run(4, [true; 2]);
    assert_eq!((rig.delivered.len(), rig.supervisor.held(&rig.near)), (1, 0));
}
