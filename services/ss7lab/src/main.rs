//! The `ss7lab` command: the services, and the clients that drive them.

mod access;
mod commands;
mod exit;
mod host;
mod options;
mod show;
mod signals;
mod telemetry;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tokio::runtime::Builder;

use crate::commands::{
    check, conformance, decode, demo, health, link, manual, measurements, monitor, mt, network,
    results, routes, secrets, serve, status, tcap, verify,
};
use crate::exit::Outcome;
use crate::options::Options;
use crate::telemetry::Exporters;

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
    /// Check a lab file and its profiles, without starting anything
    Check(check::Check),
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
    /// Make the tokens and the certificate that a shared lab needs
    Secrets(secrets::Secrets),
    /// Ask whether the process at --api is serving
    Health(health::Health),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the man pages to a folder
    Manpages { folder: PathBuf },
}

impl Command {
    async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Demo => demo::run(options).await,
            Self::Check(check) => check.run(options),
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
            Self::Secrets(secrets) => secrets.run(options),
            Self::Health(health) => health.run(options).await,
            Self::Completions { shell } => manual::completions(shell),
            Self::Manpages { folder } => manual::manpages(&folder),
        }
    }

    /// What is logged unless RUST_LOG says otherwise.
    fn log_filter(&self) -> &'static str {
        match self {
            Self::Up(_) | Self::Serve(_) => "error,ss7lab=info",
            _ => "error",
        }
    }

    /// The others work before there are any secrets.
    fn needs_credentials(&self) -> bool {
        use Command::{Check, Completions, Conformance, Decode, Demo, Manpages, Secrets};
        !matches!(
            self,
            Check(_)
                | Completions { .. }
                | Conformance(_)
                | Decode(_)
                | Demo
                | Manpages { .. }
                | Secrets(_)
        )
    }

    /// Its name in telemetry, if it runs services.
    fn service_name(&self) -> Option<String> {
        match self {
            Self::Serve(serve) => Some(format!("ss7lab-{}", serve.service)),
            Self::Up(_) | Self::Demo | Self::Conformance(_) => Some("ss7lab".into()),
            _ => None,
        }
    }
}

impl Cli {
    async fn run(self) -> Outcome {
        let Self { command, mut options } = self;
        telemetry::log::start(options.log_format, command.log_filter());
        if command.needs_credentials() {
            options.credentials = options.credential_files.load()?;
        }
        let exporters = command.service_name().map(Exporters::start).transpose()?;
        let outcome = command.run(&options).await;
        exporters.unwrap_or_default().stop().await;
        match outcome {
            Err(status) => Err(exit::advise(status, &options).await),
            verdict => verdict,
        }
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    // With one thread, each batch of dialogues is spared two hand-overs.
    let mut runtime = match cli.command {
        Command::Tcap(_) => Builder::new_current_thread(),
        _ => Builder::new_multi_thread(),
    };
    let runtime = runtime.enable_all().build().map_err(Into::into);
    exit::code(runtime.and_then(|runtime| runtime.block_on(cli.run())))
}
