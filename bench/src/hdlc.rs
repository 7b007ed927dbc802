//! How many links of 64 kbit/s one thread can frame and unframe.

use std::process::Command;
use std::time::Duration;

use ss7lab_hdlc::{Decoder, Encoder, LINE_OCTET, Rate, Received};

use crate::report::Measurement;
use crate::servers::Servers;
use crate::{Load, Result};

/// FISUs, and the longest MSUs.
pub(crate) const OCTETS: [usize; 2] = [0, 272];
const LINKS: usize = 1000;
/// Each link is served for this long in its turn, as in the link service.
const SLICE: Duration = Duration::from_millis(4);
/// Different units, so that no branch predictor learns them.
const UNITS: usize = 1021;
/// Line time for each second of a measurement.
const SPEED: u64 = 10;

/// It counts seconds of one link, so the rate is the number of links.
pub(crate) fn measure(servers: &mut Servers, load: Load) -> Result<Measurement> {
    let seconds = (SPEED * load.duration.as_secs()).max(1);
    let mut this = Command::new(std::env::current_exe()?);
    this.arg("--hdlc").args([load.octets as u64, seconds].map(|number| number.to_string()));
    servers.start(&mut this)?;
    let measurement = Measurement::to_the_end(servers, LINKS as u64 * seconds)?;
    servers.log().starts_with("carried").then_some(measurement).ok_or("it did not finish".into())
}

struct Link {
    encoder: Encoder,
    decoder: Decoder,
    line: Vec<u8>,
    /// Positions in the round of units.
    sent: usize,
    received: usize,
}

/// Carries `seconds` of line time on every link, in units with a SIF of `octets`.
pub(crate) fn run(octets: usize, seconds: usize) -> Result<()> {
    let mut state = 1u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    };
    let length = if octets == 0 { 3 } else { 4 + octets };
    let units: Vec<Vec<u8>> = (0..UNITS).map(|_| (0..length).map(|_| random()).collect()).collect();
    let link = |first| {
        let (encoder, decoder) = (Encoder::new(Rate::Kbit64), Decoder::new(Rate::Kbit64));
        Link { encoder, decoder, line: Vec::new(), sent: first, received: first }
    };
    let mut links: Vec<_> = (0..LINKS).map(link).collect();
    let (slice, mut wrong) = ((SLICE.as_nanos() / LINE_OCTET.as_nanos()) as usize, 0);
    for _ in 0..seconds * 1000 / SLICE.as_millis() as usize {
        for Link { encoder, decoder, line, sent, received } in &mut links {
            while line.len() < slice {
                encoder.unit(&units[*sent % UNITS], line);
                *sent += 1;
            }
            decoder.decode(line.drain(..slice).as_slice(), |_, found| {
                wrong += usize::from(found != Received::Unit(&units[*received % UNITS]));
                *received += 1;
            });
        }
    }
    // The last unit is still on the line, and a part of the flag before it may be.
    if wrong > 0 || links.iter().any(|link| link.sent - link.received > 2) {
        return Err("units were damaged or lost".into());
    }
    println!("carried");
    Ok(())
}
