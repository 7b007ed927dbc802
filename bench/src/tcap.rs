//! TCAP dialogues between two of our points, with a gRPC client at each end.

use std::path::Path;
use std::time::Duration;

use crate::client::retry;
use crate::mt::report;
use crate::report::Measurement;
use crate::servers::{Servers, free_ports};
use crate::subject::up;
use crate::{Load, Result, mt};

/// Dialogues of a begin and an end, with both points in one process.
pub(crate) fn rate(servers: &mut Servers, binary: &Path, load: Load) -> Result<Measurement> {
    let [link, api] = free_ports()?;
    up(servers, binary, api, &mt::lab(link))?;
    let _echo = echo(binary, api, &[])?;
    let seconds = load.duration.as_secs().max(1);
    begin(servers, binary, api, load, &format!("--duration {seconds} --window {}", load.in_flight))
}

/// Dialogues that are all open at once. The process measured has the point that begins them, which
/// keeps more for each than the other.
pub(crate) fn memory(servers: &mut Servers, binary: &Path, load: Load) -> Result<Measurement> {
    let [link, api, far_api] = free_ports()?;
    let lab = mt::lab(link);
    let (near, far) = lab.split_at(lab.find("[points.b]").ok_or("the lab has no point b")?);
    let mut far_end = Servers::new()?;
    up(&mut far_end, binary, far_api, far)?;
    up(servers, binary, api, near)?;
    let _echo = echo(binary, far_api, &["--keep-open"])?;
    begin(servers, binary, api, load, &format!("--count {} --hold", load.in_flight))
}

/// Like the other client, it is not among the processes that are measured.
fn echo(binary: &Path, api: u16, more: &[&str]) -> Result<Servers> {
    let mut client = Servers::new()?;
    retry(|| report(client.ss7lab(binary, api).args(["tcap", "status"])))?;
    client.start(
        client.ss7lab(binary, api).args(["tcap", "echo", "--at", "b", "--ssn", "6"]).args(more),
    )?;
    Ok(client)
}

fn begin(
    servers: &Servers,
    binary: &Path,
    api: u16,
    load: Load,
    amount: &str,
) -> Result<Measurement> {
    let contents = load.octets - 2;
    let parameter = format!("04{contents:02x}{}", "5a".repeat(contents));
    let run = |amount: &str| -> Result<(u64, Duration)> {
        let command =
            format!("tcap begin --from a --to 2 --ssn 6 --parameter {parameter} {amount}");
        let run = report(servers.ss7lab(binary, api).args(command.split_whitespace()))?;
        match (run["answered"].as_u64(), run["seconds"].as_f64()) {
            (Some(answered), Some(seconds))
                if run["verdict"] == "pass" && run["result"] == parameter =>
            {
                Ok((answered, Duration::from_secs_f64(seconds)))
            }
            _ => Err(format!("the dialogues went wrong: {run}").into()),
        }
    };
    retry(|| run("--timeout 1"))?;
    Measurement::take(servers, || run(amount))
}
