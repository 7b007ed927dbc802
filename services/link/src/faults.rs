//! Seeded line faults: which make sense on a link, and what they strike.

use std::time::Duration;

use bytes::Bytes;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use ss7lab_lab::{DataLink, Mtp2, Protocol};
use ss7lab_proto::link::v1::Faults;
use ss7lab_proto::link::v1::faults::Direction;
use ss7lab_types::{Batch, Units};
use tonic::Status;

pub(crate) const CUT: &str = "cut by a line fault";
const MAX_DELAY: Duration = Duration::from_secs(10);

pub(crate) fn check(faults: &Faults, protocol: &Protocol) -> Result<(), Status> {
    check_values(faults).map_err(Status::invalid_argument)?;
    let data_link = match protocol {
        Protocol::Mtp2(Mtp2 { data_link, .. }) => Some(*data_link),
        Protocol::M2pa(_) | Protocol::M3ua(_) => None,
    };
    let has_bits = data_link == Some(DataLink::Bits);
    let (loses, one_way) = (faults.loss > 0.0, faults.direction() != Direction::Unspecified);
    Err(Status::failed_precondition(if faults.bit_error_rate > 0.0 && !has_bits {
        "bit errors need an MTP2 bit stream: on this link no check bits of ours would find them"
    } else if faults.cut && one_way && !has_bits {
        "only an MTP2 bit stream can be cut in one direction"
    } else if loses && matches!(protocol, Protocol::M2pa(_)) {
        "M2PA loses nothing but by failing, as SCTP sends again what is lost: use a delay or a cut"
    } else if loses && data_link == Some(DataLink::Packets { changes_only: true }) {
        "loss needs fill = \"repeated\": on this link a lost FISU or LSSU is never sent again"
    } else {
        return Ok(());
    }))
}

fn check_values(faults: &Faults) -> Result<(), &'static str> {
    if ![faults.bit_error_rate, faults.loss].iter().all(|chance| (0.0..=1.0).contains(chance)) {
        return Err("a bit error rate or a loss is from 0 to 1");
    }
    Direction::try_from(faults.direction).or(Err("the direction is of no known kind"))?;
    delay(faults).filter(|delay| *delay <= MAX_DELAY).map(drop).ok_or("a delay is from 0 to 10 s")
}

fn delay(faults: &Faults) -> Option<Duration> {
    faults.delay.unwrap_or_default().try_into().ok()
}

pub(crate) fn are_none(faults: &Faults) -> bool {
    let Faults { bit_error_rate, loss, cut, .. } = *faults;
    bit_error_rate == 0.0 && loss == 0.0 && !cut && delay(faults) == Some(Duration::ZERO)
}

/// Strikes each of a row of things with one probability, at a cost for each strike only.
struct Chance {
    random: SmallRng,
    /// The logarithm of the chance that a thing is spared.
    spared: f64,
    /// How many are spared before the next strike.
    skip: u64,
}

impl Chance {
    fn new(probability: f64, seed: u64) -> Option<Self> {
        let random = SmallRng::seed_from_u64(seed);
        let mut chance = Self { random, spared: (-probability).ln_1p(), skip: 0 };
        chance.skip = chance.draw();
        (probability > 0.0).then_some(chance)
    }

    /// The geometric distribution, by inversion.
    fn draw(&mut self) -> u64 {
        ((1.0 - self.random.random::<f64>()).ln() / self.spared) as u64
    }

    /// Shows `strike` the positions that are struck among the next `count`.
    fn pass(&mut self, count: u64, mut strike: impl FnMut(u64)) {
        while self.skip < count {
            strike(self.skip);
            self.skip = self.draw().saturating_add(self.skip + 1);
        }
        self.skip -= count;
    }
}

/// The faults of one direction.
#[derive(Default)]
pub(crate) struct Impairment {
    bits: Option<Chance>,
    units: Option<Chance>,
    pub(crate) delay: Duration,
    pub(crate) cut: bool,
    injected: u64,
}

impl Impairment {
    /// Whether the next unit is lost.
    #[inline]
    pub(crate) fn loses(&mut self) -> bool {
        let before = self.injected;
        if let Some(units) = &mut self.units {
            units.pass(1, |_| self.injected += 1);
        }
        self.injected != before
    }

    /// The units of a batch that are not lost.
    pub(crate) fn thin(&mut self, packed: Bytes) -> Bytes {
        if self.units.is_none() {
            return packed;
        }
        let (mut units, mut kept) = (Units::new(&packed), Batch::default());
        units.by_ref().filter(|_| !self.loses()).for_each(|unit| kept.push(unit));
        // A unit that was cut short stays so, for the reader to refuse.
        [&kept.take(), units.remainder()].concat().into()
    }

    /// Applies bit errors and a cut to line octets.
    pub(crate) fn corrupt(&mut self, line: &mut [u8]) {
        if self.cut {
            line.fill(0xff);
        } else if let Some(bits) = &mut self.bits {
            bits.pass(8 * line.len() as u64, |bit| {
                line[bit as usize / 8] ^= 0x80 >> (bit % 8);
                self.injected += 1;
            });
        }
    }
}

#[derive(Default)]
pub(crate) struct Impairments {
    pub(crate) sent: Impairment,
    pub(crate) received: Impairment,
}

impl Impairments {
    pub(crate) fn set(&mut self, faults: &Faults) {
        // Each chance has a seed of its own, so that no two strike alike.
        let seed = |stream: u64| faults.seed ^ stream.rotate_right(2);
        let ways = [(&mut self.sent, Direction::Received), (&mut self.received, Direction::Sent)];
        for (stream, (way, spared_by)) in [0, 2].into_iter().zip(ways) {
            let faults = if faults.direction() == spared_by { &Faults::default() } else { faults };
            *way = Impairment {
                bits: Chance::new(faults.bit_error_rate, seed(stream)),
                units: Chance::new(faults.loss, seed(stream + 1)),
                delay: delay(faults).unwrap_or_default(),
                cut: faults.cut,
                injected: way.injected,
            };
        }
    }

    pub(crate) fn injected(&self) -> u64 {
        self.sent.injected + self.received.injected
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corrupted(bit_error_rate: f64, seed: u64, piece: usize) -> (Vec<u8>, u64) {
        let (mut impairments, mut line) = (Impairments::default(), vec![0; 125_000]);
        impairments.set(&Faults { bit_error_rate, seed, ..Faults::default() });
        line.chunks_mut(piece).for_each(|piece| impairments.sent.corrupt(piece));
        (line, impairments.injected())
    }

    #[test]
    fn a_seed_strikes_the_same_bits_however_the_line_is_split() {
        assert!(corrupted(0.001, 1, 7) == corrupted(0.001, 1, 1000));
        assert!(corrupted(0.001, 1, 7).0 != corrupted(0.001, 2, 7).0);
    }

    #[test]
    fn bits_are_struck_at_their_rate_and_counted() {
        // Of a million bits, within four standard deviations.
        for (rate, expected) in [
            (0.0, 0..=0),
            (1e-300, 0..=0),
            (0.001, 874..=1126),
            (0.5, 498_000..=502_000),
            (1.0, 1_000_000..=1_000_000),
        ] {
            let (line, injected) = corrupted(rate, 1, 32);
            assert_eq!(
                line.iter().map(|octet| u64::from(octet.count_ones())).sum::<u64>(),
                injected
            );
            assert!(expected.contains(&injected), "{rate}: {injected}");
        }
    }
}
