//! The measurements of Q.791, and their control (Q.795 2.6, 2.7, 2.10). Internal to ss7lab.
//!
//! Each protocol keeps running totals and event indicators in a [`Meter`], and counts messages in a
//! [`Traffic`]. A [`Collector`] turns readings of the totals into periods. A point's [`Control`]
//! decides who is told what, and which [`Rule`] answers an event.

mod control;
mod meter;
mod periods;
mod rows;
mod rules;
#[cfg(test)]
mod tests;
mod traffic;

pub use control::{Command, Control, Controller, Log, Outlet, Refusal, Settings};
pub use meter::{Indicator, Meter, Totals};
pub use periods::{Collector, Period, Reading, Span};
pub use rows::{Row, UnknownRow};
pub use rules::{Action, Rule};
pub use traffic::{Direction, Traffic};
