//! The `ss7lab` command: the services, and the clients that drive them.

mod commands;
mod exit;
mod host;
mod options;
mod show;
mod signals;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tracing_subscriber::EnvFilter;

use crate::commands::{
    conformance, decode, demo, link, measurements, monitor, mt, network, results, routes, serve,
    status, tcap, verify,
};
use crate::exit::Outcome;
use crate::options::Options;

/// The open test and management lab for Signalling System No. 7
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 pass, 1 fail, 2 wrong usage or input, 3 inconclusive or could not run."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    /// Start a built-in lab, run an MT test across its STP, and store the result
    Demo,
    /// Run every service until stopped
    Up(serve::Up),
    /// Run one service until stopped
    Serve(serve::Serve),
    /// Show points, links and destinations, each with the reason it is down
    Status,
    /// Give links orders and line faults, and capture them
    #[command(subcommand)]
    Link(link::Command),
    /// Manage MTP level 3: its links, its events and its routes
    #[command(subcommand)]
    Network(network::Command),
    /// Prove a route with the MTP tester of Q.755.1
    #[command(subcommand)]
    Mt(mt::Command),
    /// Verify that the MTP routing tables on the way to a destination agree
    Mrvt(verify::Mrvt),
    /// Verify the translations of a global title
    Srvt(verify::Srvt),
    /// Verify that two exchanges agree on a circuit
    Cvt(verify::Cvt),
    /// Show and change routing tables
    #[command(subcommand)]
    Routes(routes::Command),
    /// Show the measurements of Q.791, and choose which are collected
    #[command(subcommand)]
    Measurements(measurements::Command),
    /// Begin and answer TCAP dialogues
    #[command(subcommand)]
    Tcap(tcap::Command),
    /// Simulate a telephone exchange
    #[command(subcommand)]
    Tup(commands::tup::Command),
    /// Judge an implementation by the test suites of Q.780
    #[command(subcommand)]
    Conformance(conformance::Command),
    /// Show the messages in a capture
    Decode(decode::Decode),
    /// Show the messages on live links
    Monitor(monitor::Watch),
    /// Read stored runs
    #[command(subcommand)]
    Results(results::Command),
}

impl Command {
    async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Demo => demo::run(options).await,
            Self::Up(up) => up.run(options).await,
            Self::Serve(serve) => serve.run(options).await,
            Self::Status => status::run(options).await,
            Self::Link(command) => command.run(options).await,
            Self::Network(command) => command.run(options).await,
            Self::Mt(command) => command.run(options).await,
            Self::Mrvt(test) => test.run(options).await,
            Self::Srvt(test) => test.run(options).await,
            Self::Cvt(test) => test.run(options).await,
            Self::Routes(command) => command.run(options).await,
            Self::Measurements(command) => command.run(options).await,
            Self::Tcap(command) => command.run(options).await,
            Self::Tup(command) => command.run(options).await,
            Self::Conformance(command) => command.run(options).await,
            Self::Decode(decode) => decode.run(options),
            Self::Monitor(watch) => watch.run(options).await,
            Self::Results(command) => command.run(options).await,
        }
    }

    /// What is logged unless RUST_LOG says otherwise.
    fn log_filter(&self) -> &'static str {
        match self {
            Self::Up(_) | Self::Serve(_) => "error,ss7lab=info",
            _ => "error",
        }
    }
}

#[tokio::main]
async fn main() -> ExitCode {
    let Cli { command, options } = Cli::parse();
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| command.log_filter().into());
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false)
        .log_internal_errors(false)
        .init();
    exit::code(command.run(&options).await)
}
