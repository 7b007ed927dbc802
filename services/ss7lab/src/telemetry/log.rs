//! The log, on standard error.

use std::io::IsTerminal;

use clap::ValueEnum;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum LogFormat {
    #[default]
    Text,
    Json,
}

/// Below their warnings, these libraries log headers and settings, which hold secrets.
const INDISCREET: [&str; 5] = ["h2", "hyper", "opentelemetry", "reqwest", "rustls"];

/// `usual` is the filter, unless RUST_LOG has one.
pub(crate) fn start(format: LogFormat, usual: &str) {
    let wanted = EnvFilter::try_from_default_env().unwrap_or_else(|_| usual.into());
    let discreet = filter_fn(|line| {
        *line.level() <= tracing::Level::WARN
            || !INDISCREET.iter().any(|library| line.target().starts_with(library))
    });
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let lines = match format {
        LogFormat::Text => lines.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(discreet).with(wanted).init();
}
