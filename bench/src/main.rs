//! Measures ss7lab beside osmo-stp and a plain relay, in one run and with one client.
//! docs/performance.md has the method.

mod client;
mod m3ua;
mod mt;
mod plain_relay;
mod report;
mod servers;
mod subject;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

use crate::report::Row;
use crate::subject::Subject;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Octets in each message, and messages in flight.
const LOADS: [(usize, u64); 3] = [(32, 256), (272, 256), (32, 1)];

/// Measures ss7lab beside osmo-stp and a plain relay.
#[derive(Parser)]
struct Options {
    /// The binary to measure
    #[arg(long, required_unless_present = "plain_relay")]
    ss7lab: Option<PathBuf>,
    /// osmo-stp 2.1.0; it is left out if not given
    #[arg(long)]
    osmo_stp: Option<PathBuf>,
    /// How often each row is measured
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The length of each measurement
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u64).range(1..))]
    seconds: u64,
    /// One short round, which shows only that the benchmark works
    #[arg(long, conflicts_with_all = ["rounds", "seconds"])]
    quick: bool,
    /// Print every figure as JSON
    #[arg(long)]
    json: bool,
    /// Be the plain relay, on this port
    #[arg(long, hide = true)]
    plain_relay: Option<u16>,
}

#[derive(Clone, Copy, PartialEq)]
struct Load {
    octets: usize,
    in_flight: u64,
    duration: Duration,
}

fn main() -> ExitCode {
    let options = Options::parse();
    match options.plain_relay.map_or_else(|| run(&options), plain_relay::run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(options: &Options) -> Result<()> {
    let (rounds, duration) = match options.quick {
        true => (1, Duration::from_millis(100)),
        false => (options.rounds, Duration::from_secs(options.seconds)),
    };
    let mut rows = rows(options, duration)?;
    // Each round visits every row, so that a change in the machine's load falls on all alike.
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        for Row { subject, load, measurements } in &mut rows {
            let failed = |error| format!("{subject}, {} octets: {error}", load.octets);
            measurements.push(subject.measure(*load).map_err(failed)?);
        }
    }
    println!("{}", if options.json { report::json(&rows) } else { report::table(&rows) });
    Ok(())
}

fn rows(options: &Options, duration: Duration) -> Result<Vec<Row>> {
    let ss7lab = options.ss7lab.as_ref().ok_or("--ss7lab is missing")?;
    let mut rows = Vec::new();
    for (octets, in_flight) in LOADS {
        let subjects = [
            Some(Subject::PlainRelay),
            options.osmo_stp.clone().map(Subject::OsmoStp),
            Some(Subject::Up(ss7lab.clone())),
            Some(Subject::Serve(ss7lab.clone())),
            (in_flight > 1).then(|| Subject::Mt(ss7lab.clone())),
        ];
        let load = Load { octets, in_flight, duration };
        let row = |subject| Row { subject, load, measurements: Vec::new() };
        rows.extend(subjects.into_iter().flatten().map(row));
    }
    Ok(rows)
}
