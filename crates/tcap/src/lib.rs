//! The Transaction Capabilities Application Part. Internal to ss7lab.
//!
//! The codec ([`Message`], [`Components`], [`DialoguePortion`], [`ansi`], [`ber`]) stands alone. A
//! [`Node`] is the TCAP and SCCP of one point: give it each input with the time, and call
//! [`Node::handle_deadline`] at [`Node::deadline`]. What it sends and tells goes to a [`Sink`]
//! before the call returns.

pub mod ansi;
pub mod ber;
mod codes;
mod component;
mod invocations;
mod message;
mod node;
mod oid;
mod outbox;
mod portion;
mod signals;
#[cfg(test)]
mod tests;
mod transactions;

pub use codes::{AbortCause, Problem, ProblemType};
pub use component::{BadComponent, Code, Component, Components};
pub use message::{BadMessage, Message, MessageType, TransactionId};
pub use node::Node;
pub use oid::{Oid, OidError};
pub use portion::{Diagnostic, DialoguePortion};
pub use signals::{
    AbortReason, Class, Counter, Details, DialogueId, Indication, Opening, Primitive, Refusal,
    Request, RequestError, Settings, Sink, Submitted,
};
