//! The MRVT, the SRVT and the CVT (Q.795 2.2 to 2.5), on the tcap service.

mod api;
mod conduct;
mod primitives;
mod station;
mod tables;

pub(crate) use api::Api;
pub(crate) use conduct::Cause;
pub(crate) use station::Station;
