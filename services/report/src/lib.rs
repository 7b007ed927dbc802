//! Stored runs as HTML, JUnit XML, CSV and pcapng. Internal to ss7lab.
//!
//! A [`Report`] fetches what a [`Format`] needs from the results service. All else is a pure
//! function of the messages. The terminal shares [`words`], [`routes`] and [`compare`].

mod capture;
pub mod compare;
mod format;
pub mod html;
mod junit;
mod report;
pub mod routes;
mod spreadsheet;
mod timeline;
pub mod words;

pub use format::Format;
pub use report::{Client, Report};
