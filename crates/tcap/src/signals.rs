//! The primitives of Q.771. A dialogue primitive and its components make one request.

use std::time::Duration;

use enum_map::Enum;
use ss7lab_sccp::{Address, EncodeError, Envelope, Event, Quality, ReturnCause, Sccp};
use ss7lab_types::PointCode;

use crate::{AbortCause, Component, Oid, Problem};

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub max_dialogues: u32,
    /// A dialogue with no message in either direction for this long is aborted.
    pub dialogue_timeout: Duration,
    /// How long the user has to reject a last result or an error.
    pub reject_timeout: Duration,
    /// Vary it, so that a restarted point does not take late messages for its new dialogues.
    pub first_transaction: u32,
}

/// A user numbers the dialogues that it begins, from 1 to `u32::MAX`. Those that peers begin have
/// higher numbers, and 0 stands for none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DialogueId(pub u64);

/// What the outcome of an operation reports (Q.774 Table 2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Class {
    #[default]
    SuccessOrFailure,
    FailureOnly,
    SuccessOnly,
    Nothing,
}

/// A component to send. The class and the timeout matter for an invoke only.
#[derive(Debug, Clone, Copy)]
pub struct Submitted<'a> {
    pub component: Component<'a>,
    pub class: Class,
    pub timeout: Duration,
}

/// What a primitive takes from or gives to the dialogue portion.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Details<'a> {
    pub context: Option<Oid<'a>>,
    pub information: &'a [u8],
}

/// Why a user refuses a dialogue that proposed an application context.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    NoReasonGiven,
    ContextNotSupported,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Primitive {
    Unidirectional(Address),
    Begin(Address),
    #[default]
    Continue,
    End,
    PrearrangedEnd,
    Abort(Option<Refusal>),
    Cancel(i8),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Request<'a> {
    pub dialogue: DialogueId,
    pub primitive: Primitive,
    /// For the first message from this end. By default it is the user's point and subsystem, or
    /// the address that the peer called.
    pub calling: Option<Address>,
    /// For this message and the later ones. Its SLS is not used.
    pub quality: Option<Quality>,
    /// By default dialogues take the values in turn, or that of the peer's begin.
    pub sls: Option<u8>,
    pub details: Details<'a>,
    pub components: &'a [Submitted<'a>],
}

/// A refused request has no effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum RequestError {
    #[error("there is no such dialogue: it has ended, or never began")]
    NoDialogue,
    #[error("a new dialogue needs an ID from 1 to {} that is not in use", u32::MAX)]
    UnusableId,
    #[error("the point has its limit of {0} open dialogues")]
    Full(u32),
    #[error("nothing more can be sent until the peer has answered the begin")]
    Unanswered,
    #[error("invoke ID {0} is in use")]
    InvokeIdInUse(i8),
    #[error("no operation with invoke ID {0} is in progress")]
    NoOperation(i8),
    #[error("a result with a parameter needs its operation code")]
    NoOperationCode,
    #[error("a unidirectional message has one or more class 4 invokes or rejects, and no other")]
    NotUnidirectional,
    #[error("this needs a dialogue that began with an application context")]
    NoContext,
    #[error("this is only for the first answer to a begin")]
    NotFirstAnswer,
    #[error("the message has {0} octets, and the limit is {limit}", limit = Sccp::MAX_DATA)]
    TooLong(usize),
    #[error(transparent)]
    Address(#[from] EncodeError),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Opening<'a> {
    pub opc: PointCode,
    pub envelope: &'a Envelope,
    pub details: Details<'a>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AbortReason {
    /// Found here, or reported by the peer.
    Transaction {
        cause: AbortCause,
        by_peer: bool,
    },
    AbnormalDialogue {
        by_peer: bool,
    },
    NoCommonDialoguePortion,
    Timeout,
}

/// The components of a message directly follow its dialogue primitive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Indication<'a> {
    Unidirectional(Opening<'a>),
    Begin(Opening<'a>),
    /// The first answer has the peer's address.
    Continue(Option<&'a Address>, Details<'a>),
    End(Option<&'a Address>, Details<'a>),
    UserAbort(Option<Refusal>, Details<'a>),
    ProviderAbort(AbortReason),
    /// SCCP could not deliver a message to this address. The dialogue stays open.
    Notice(&'a Address, ReturnCause),
    Component(Component<'a>),
    LocalReject(Option<i8>, Problem),
    LocalCancel(i8),
}

pub trait Sink {
    /// MTP-TRANSFER request.
    fn transfer(&mut self, dpc: PointCode, sls: u8, data: &[u8]);

    fn indicate(&mut self, ssn: u8, dialogue: DialogueId, indication: Indication<'_>);

    /// From SCCP management.
    fn event(&mut self, event: Event);

    /// Whether the user of `ssn` is too far behind to be given a new dialogue.
    fn is_busy(&self, ssn: u8) -> bool;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Counter {
    /// By either end.
    DialoguesBegun,
    DialoguesTimedOut,
    /// Begins and unidirectional messages that a limit turned away.
    ResourceLimitation,
    /// Wrong in their transaction or dialogue portion.
    BadMessages,
    UnknownTransaction,
    ComponentsRejected,
    /// Rejects for which the dialogue's store or its last message had no room.
    RejectsNotSent,
}
