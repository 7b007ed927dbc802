//! Measures ss7lab beside osmo-stp and a plain relay, in one run and with one client.
//! docs/performance.md has the method.

mod client;
mod conformance;
mod counting;
mod decode;
mod hdlc;
mod m3ua;
mod mrvt;
mod mt;
mod plain_relay;
mod report;
mod routing;
mod scale;
mod servers;
mod stored;
mod subject;
mod tcap;
mod test_port;

use std::path::{Path, PathBuf};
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
    #[arg(long, required_unless_present_any = ["plain_relay", "hdlc", "mrvt", "routing", "counting"])]
    ss7lab: Option<PathBuf>,
    /// osmo-stp 2.1.0; it is left out if not given
    #[arg(long)]
    osmo_stp: Option<PathBuf>,
    /// tshark, which `decode` is compared with; it is left out if not given
    #[arg(long)]
    tshark: Option<PathBuf>,
    /// A PostgreSQL server to make databases on, as postgres://USER:PASSWORD@HOST:PORT; it is left
    /// out if not given
    #[arg(long, value_name = "URL", env = "SS7LAB_TEST_POSTGRES", hide_env_values = true)]
    postgres: Option<String>,
    /// How often each row is measured
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The length of each measurement
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u64).range(1..))]
    seconds: u64,
    /// One short round, which shows only that the benchmark works
    #[arg(long, conflicts_with_all = ["rounds", "seconds"])]
    quick: bool,
    /// Measure only the subjects whose names contain this; can be repeated
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Leave out the subjects whose names contain this, such as `growth`; can be repeated
    #[arg(long, value_name = "TEXT")]
    skip: Vec<String>,
    /// Print every figure as JSON
    #[arg(long)]
    json: bool,
    /// Be the plain relay, on this port
    #[arg(long, hide = true)]
    plain_relay: Option<u16>,
    /// Be the HDLC links: the octets of a SIF, and the seconds of line time
    #[arg(long, hide = true, num_args = 2)]
    hdlc: Vec<usize>,
    /// Be the simulated network, of this many points
    #[arg(long, hide = true)]
    mrvt: Option<usize>,
    /// Be level 3: the routes, and the passes over the traffic
    #[arg(long, hide = true, num_args = 2)]
    routing: Vec<usize>,
    /// Be the counters: the flows, and the messages
    #[arg(long, hide = true, num_args = 2)]
    counting: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
struct Load {
    octets: usize,
    in_flight: u64,
    duration: Duration,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let outcome = match (&options.hdlc[..], options.mrvt) {
        (&[octets, seconds], _) => hdlc::run(octets, seconds),
        (_, Some(points)) => mrvt::run(points),
        _ if let [routes, passes] = options.routing[..] => routing::run(routes, passes),
        _ if let [flows, messages] = options.counting[..] => counting::run(flows, messages),
        _ => options.plain_relay.map_or_else(|| run(&options), plain_relay::run),
    };
    match outcome {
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
    rows.retain(|row| {
        let is_named =
            |texts: &[String]| texts.iter().any(|it| row.subject.to_string().contains(it));
        (options.only.is_empty() || is_named(&options.only)) && !is_named(&options.skip)
    });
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
    let whole_suite = |suite| Row {
        subject: Subject::Suite(ss7lab.clone(), suite),
        load: Load { octets: 0, in_flight: 1, duration },
        measurements: Vec::new(),
    };
    let mut rows = Vec::from(conformance::SUITES.map(whole_suite));
    rows.extend(hdlc::OCTETS.map(|octets| Row {
        subject: Subject::Hdlc,
        load: Load { octets, in_flight: 0, duration },
        measurements: Vec::new(),
    }));
    rows.extend(routing::ROUTES.map(|routes| Row {
        subject: Subject::Routing(routes),
        load: Load { octets: routing::OCTETS, in_flight: 0, duration },
        measurements: Vec::new(),
    }));
    rows.extend(counting::FLOWS.map(|flows| Row {
        subject: Subject::Counting(flows),
        load: Load { octets: counting::OCTETS, in_flight: 0, duration },
        measurements: Vec::new(),
    }));
    for (octets, in_flight) in LOADS {
        let subjects = [
            Some(Subject::PlainRelay),
            options.osmo_stp.clone().map(Subject::OsmoStp),
            Some(Subject::Up(ss7lab.clone())),
            Some(Subject::Serve(ss7lab.clone())),
            Some(Subject::TestPort(ss7lab.clone())),
            (in_flight > 1).then(|| Subject::Mt(ss7lab.clone())),
            (in_flight > 1 && octets == 32).then(|| Subject::Dialogues(ss7lab.clone())),
        ];
        let load = Load { octets, in_flight, duration };
        let row = |subject| Row { subject, load, measurements: Vec::new() };
        rows.extend(subjects.into_iter().flatten().map(row));
    }
    let load = Load { octets: 32, in_flight: if options.quick { 1000 } else { 100_000 }, duration };
    rows.push(Row {
        subject: Subject::OpenDialogues(ss7lab.clone()),
        load,
        measurements: Vec::new(),
    });
    rows.push(Row {
        subject: Subject::Mrvt(if options.quick { 24 } else { 100 }),
        load: Load { octets: 0, in_flight: 0, duration },
        measurements: Vec::new(),
    });
    rows.extend(scale::rows(ss7lab, options.quick, duration));
    rows.extend(decoders(options, ss7lab, duration));
    rows.extend(stored::rows(ss7lab, options.postgres.as_deref(), options.quick));
    Ok(rows)
}

/// Two sizes of capture show whether the memory grows.
fn decoders(options: &Options, ss7lab: &Path, duration: Duration) -> impl Iterator<Item = Row> {
    let frames = if options.quick { 2000 } else { 200_000 };
    let load = Load { octets: decode::OCTETS, in_flight: 1, duration };
    let tshark = options.tshark.clone().map(|program| Subject::Tshark(program, frames));
    let ours = [frames, 10 * frames].map(|frames| Subject::Decode(ss7lab.into(), frames));
    let row = move |subject| Row { subject, load, measurements: Vec::new() };
    tshark.into_iter().chain(ours).map(row)
}
