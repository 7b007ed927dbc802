pub(crate) mod conformance;
pub(crate) mod demo;
pub(crate) mod mt;
pub(crate) mod results;
pub(crate) mod serve;
pub(crate) mod status;
pub(crate) mod tcap;
