//! What the messages say (2.3.2, B.2.2).

use ss7lab_sccp::Address;
use ss7lab_types::PointCode;

use crate::{Fault, Faults};

/// What a test is of. A point initiates one test of each at a time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Destination(PointCode),
    Title(Address),
    Circuit { far_end: PointCode, cic: u16 },
}

/// A point code with the spare bits of its last octet, which are ignored and sent on (2.3.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coded {
    pub pc: PointCode,
    pub spare: u8,
}

/// The parameter of an invoke.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Operation {
    Mrvt { destination: Coded, probe: Probe },
    Mrvr { destination: PointCode, report: Report },
    Srvt(Box<TitleTest>),
    Srvr { tested: Address, report: Report },
    Cvt { cic: u16 },
}

/// What an MRVT and an SRVT have in common.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Probe {
    pub initiator: Coded,
    pub trace: bool,
    /// N: how many STPs, or translation points, a route may cross.
    pub threshold: u8,
    pub crossed: Vec<Coded>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TitleTest {
    /// As the initiator had it.
    pub tested: Address,
    pub probe: Probe,
    /// As the translations so far have left it.
    pub called: Address,
    /// A title of the initiator's, which each translation point must know.
    pub near_end: Option<Address>,
    pub form: Form,
}

/// B.2.2.1. The points are a translation's primary and its backups.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Form {
    Request,
    Verify { points: Vec<PointCode> },
    Compare { points: Vec<PointCode>, translated: Address },
}

/// The contents of an MRVR or an SRVR. With no fault, it traces a route that is sound.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Report {
    pub fault: Option<Fault>,
    pub points: Vec<PointCode>,
}

/// An MRVA or an SRVA that is not a success.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Failure {
    /// Whether some route was sound.
    pub partial: bool,
    pub faults: Faults,
    /// Whether the initiator has been sent a report.
    pub reported: bool,
}

impl From<PointCode> for Coded {
    fn from(pc: PointCode) -> Self {
        Self { pc, spare: 0 }
    }
}

impl Subject {
    /// The faults that the bits of a failure string stand for.
    pub(crate) fn faults(self) -> &'static [Fault] {
        if matches!(self, Self::Title(_)) { Fault::OF_SRVT } else { Fault::OF_MRVT }
    }
}

impl Probe {
    pub(crate) fn crossed(&self) -> Vec<PointCode> {
        self.crossed.iter().map(|coded| coded.pc).collect()
    }

    /// As it leaves a point that it has crossed.
    pub(crate) fn through(&self, pc: PointCode) -> Self {
        let mut onward = self.clone();
        onward.crossed.push(pc.into());
        onward
    }

    /// The points of the loop, if `here` or one of `next` has been crossed.
    pub(crate) fn loop_among(&self, here: PointCode, next: &[PointCode]) -> Option<Vec<PointCode>> {
        let mut crossed = self.crossed();
        let start = crossed.iter().rposition(|pc| *pc == here || next.contains(pc))?;
        let mut points = crossed.split_off(start);
        points.extend((points[0] != here).then_some(here));
        Some(points)
    }

    pub(crate) fn is_at_threshold(&self) -> bool {
        self.crossed.len() >= self.threshold.into()
    }

    /// T1 at the point that receives this, in units of D: one less for each hop (6.1).
    pub(crate) fn steps_left(&self) -> u32 {
        let relays = self.crossed.iter().filter(|coded| coded.pc != self.initiator.pc).count();
        u32::from(self.threshold).saturating_sub(relays as u32).max(1)
    }
}

impl Report {
    pub(crate) fn of(fault: Fault, points: impl Into<Vec<PointCode>>) -> Self {
        Self { fault: Some(fault), points: points.into() }
    }
}
