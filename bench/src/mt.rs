//! MT round trips between two of our points, each one checked by the generator.

use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::client::retry;
use crate::report::Measurement;
use crate::servers::Servers;
use crate::{Load, Result};

/// Messages a second, at which the window sets the pace.
pub(crate) const UNREACHABLE_RATE: u64 = 10_000_000;

pub(crate) fn lab(port: u16) -> String {
    format!(
        "[points.a]
        pc = 1
        [points.a.linksets.b]
        adjacent = 2
        links = [{{ protocol = 'm3ua', role = 'asp', connect = 'tcp://127.0.0.1:{port}' }}]
        [points.b]
        pc = 2
        turnaround = {{ accept_from = [1] }}
        [points.b.linksets.a]
        adjacent = 1
        links = [{{ protocol = 'm3ua', role = 'sg', listen = 'tcp://127.0.0.1:{port}' }}]"
    )
}

/// Waits until every point has a link.
pub(crate) fn await_points(ss7lab: impl Fn() -> Command) -> Result<()> {
    retry(|| {
        let status = report(ss7lab().arg("status"))?;
        let points = status["points"].as_array().ok_or("the status has no points")?;
        let down = points.iter().find(|point| point["available"] != true);
        down.map_or(Ok(()), |point| Err(format!("a point is down: {point}").into()))
    })
}

/// With none in flight, there is no window.
pub(crate) fn measure(
    servers: &Servers,
    ss7lab: impl Fn() -> Command,
    rate: u64,
    load: Load,
) -> Result<Measurement> {
    await_points(&ss7lab)?;
    let (seconds, Load { octets, in_flight, .. }) = (load.duration.as_secs().max(1), load);
    let window = if in_flight > 0 { format!("--window {in_flight}") } else { String::new() };
    let test = format!(
        "mt run --from a --to 2 --rate {rate} --length {octets} --duration {seconds} {window}"
    );
    Measurement::take(servers, || {
        let run = report(ss7lab().args(test.split_whitespace()))?;
        let sound = run["state"] == "finished" && run["verdict"] != "fail";
        match run["received"].as_u64() {
            Some(received @ 1..) if sound && run["sent"] == received => {
                Ok((received, Duration::from_secs(seconds)))
            }
            _ => Err(format!("the test went wrong: {run}").into()),
        }
    })
}

pub(crate) fn report(command: &mut Command) -> Result<Value> {
    let output = command.arg("--json").output()?;
    let report = serde_json::from_slice(&output.stdout);
    report.map_err(|_| String::from_utf8_lossy(&output.stderr).into())
}
