//! The lab file. Internal to ss7lab.

mod address;
pub mod document;
mod link;
mod model;
mod read;

pub use address::{Address, AddressError};
pub use link::{Endpoint, Link, M3ua, Protocol, Role, Side, TrafficMode, Transport};
pub use model::{Lab, Linkset, MtTimers, Placement, Point, Route, Service, TestPort, Turnaround};
