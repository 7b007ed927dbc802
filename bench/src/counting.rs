//! What measuring adds to a relayed message: the production code that counts it in and out, alone.

use std::hint::black_box;
use std::process::Command;

use ss7lab_measure::{Direction, Row, Totals, Traffic};
use ss7lab_types::{Header, PointCode};

use crate::report::Measurement;
use crate::servers::Servers;
use crate::{Load, Result};

/// Without Table 6, and with it over this many flows.
pub(crate) const FLOWS: [usize; 2] = [0, 1000];
pub(crate) const OCTETS: usize = 32;
/// For each second of a measurement.
const MESSAGES: u64 = 50_000_000;
const QUICK_MESSAGES: u64 = 100_000;

pub(crate) fn measure(servers: &mut Servers, flows: usize, load: Load) -> Result<Measurement> {
    let messages = (MESSAGES * load.duration.as_secs()).max(QUICK_MESSAGES);
    let mut this = Command::new(std::env::current_exe()?);
    servers.start(this.args(["--counting", &flows.to_string(), &messages.to_string()]))?;
    let measurement = Measurement::to_the_end(servers, messages)?;
    servers.log().starts_with("counted").then_some(measurement).ok_or("it did not finish".into())
}

pub(crate) fn run(flows: usize, messages: usize) -> Result<()> {
    let (mut traffic, mut totals) = (Traffic::new(PointCode::default(), 2), Totals::new());
    traffic.count_flows(flows > 0);
    let origins = (1..=flows.max(1) as u32).filter_map(PointCode::new);
    let headers: Vec<_> = origins.map(|opc| Header { opc, ..Header::default() }).collect();
    for header in headers.iter().cycle().take(messages) {
        // The compiler must do each count in memory, as it must in a relay.
        black_box(&mut traffic).count(black_box(0), Direction::Received, header, OCTETS);
        black_box(&mut traffic).count(black_box(1), Direction::Sent, header, OCTETS);
    }
    traffic.read(["in", "out"].into_iter(), &mut totals);
    let total =
        |row, object: &str| totals.get(&(row, object.into())).copied().unwrap_or(0) as usize;
    let handled = if flows > 0 { messages * OCTETS } else { 0 };
    if (total(Row::MessagesSent, "out"), total(Row::BySio, "sio 0")) != (messages, handled) {
        return Err("messages were not counted".into());
    }
    println!("counted");
    Ok(())
}
