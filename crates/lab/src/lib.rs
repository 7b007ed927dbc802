//! The lab file. Internal to ss7lab.

mod address;
pub mod document;
mod link;
mod loops;
mod model;
mod omap;
mod read;
mod tcap;

pub use address::{Address, AddressError};
pub use link::{
    DataLink, Endpoint, Link, M2pa, M3ua, Medium, Mtp2, Protocol, Role, Side, TrafficMode,
    Transport,
};
pub use model::{
    Lab, Linkset, MtTimers, Placement, Point, Route, Service, StcDestination, TestPort, Turnaround,
};
pub use omap::{CircuitGroup, CircuitMedium, Omap, cic_range};
pub use tcap::Tcap;
