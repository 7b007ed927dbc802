//! What goes into and comes out of the SCCP of a point.

use std::time::Duration;

use ss7lab_types::{PointCode, Variant};

use crate::{Address, ReturnCause, Rule};

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub variant: Variant,
    pub pc: PointCode,
    pub rules: Vec<Rule>,
    /// Those that count as failed, rather than unequipped, before they first come into service.
    pub subsystems: Vec<Subsystem>,
    /// The points that are told when a subsystem changes state.
    pub concerned: Vec<PointCode>,
    /// T(stat.info)
    pub status_test_interval: Duration,
    /// T(coord.chg)
    pub withdrawal_timeout: Duration,
    /// T(reassembly)
    pub reassembly_timeout: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Subsystem {
    pub ssn: u8,
    /// The point whose subsystem of the same number can take over.
    pub replica: Option<PointCode>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Quality {
    /// Class 1.
    pub in_sequence: bool,
    pub return_on_error: bool,
    pub sls: u8,
    /// With one, even short data goes in an XUDT.
    pub hop_counter: Option<u8>,
}

/// The parameters of N-UNITDATA, less the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Envelope {
    pub called: Address,
    pub calling: Address,
    pub quality: Quality,
}

/// What MTP says of a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MtpEvent {
    Pause,
    Resume,
    Congestion,
    UserUnavailable,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PointState {
    Accessible,
    Inaccessible,
    /// MTP reaches the point, but its SCCP does not answer.
    SccpUnavailable,
    /// A passing report: the point stays accessible.
    Congested,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// N-PCSTATE.
    Point { pc: PointCode, state: PointState },
    /// N-STATE, of a local or a remote subsystem.
    Subsystem { pc: PointCode, ssn: u8, in_service: bool },
    /// N-COORD indication: the replica of `ssn` asks to go out of service.
    WithdrawalRequested { ssn: u8 },
    /// N-COORD confirmation, or the lack of one.
    WithdrawalAnswered { ssn: u8, granted: bool },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum WithdrawalError {
    #[error("the lab file gives this subsystem no replica")]
    NoReplica,
    #[error("the subsystem is out of service, or has asked to be")]
    NotInService,
    #[error("the replica has not asked to go out of service")]
    NotAsked,
}

pub trait Sink {
    /// MTP-TRANSFER request.
    fn transfer(&mut self, dpc: PointCode, sls: u8, data: &[u8]);

    /// N-UNITDATA indication. A calling address that is routed on its subsystem has a point code.
    fn deliver(&mut self, ssn: u8, opc: PointCode, envelope: &Envelope, data: &[u8]);

    /// N-NOTICE: `data` from `ssn` did not reach `called`. It may be only the start of the data.
    fn notice(&mut self, ssn: u8, called: &Address, cause: ReturnCause, data: &[u8]);

    fn event(&mut self, event: Event);
}
