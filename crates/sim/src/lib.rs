//! Internal to ss7lab: the production MTP code in virtual time.
//!
//! A [`Stack`] is one point: a level 3 joined to its MTP2 and M2PA links. A [`Network`] joins stacks
//! by lines that can be cut or noisy. [`simulate`] builds a random network from a seed, breaks it
//! under traffic, and checks what became of every message.

mod faults;
mod ledger;
mod level2;
#[cfg(test)]
mod measured;
mod network;
mod plan;
mod simulation;
mod stack;
mod terminal;
#[cfg(test)]
mod tests;
mod topology;

pub use ledger::{Summary, Violation};
pub use level2::{Frame, Level2, Level2Config};
pub use network::{End, Network, Record};
pub use plan::{LineConfig, Plan};
pub use simulation::{Failure, simulate, trace};
pub use stack::{Filter, Output, Request, Stack};
pub use terminal::{Report, Terminal};
