//! What is done to a network, and when.

use std::ops::Range;
use std::time::Duration;

use rand::Rng;
use rand::rngs::SmallRng;

use crate::Plan;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// Each end finds out after its own time.
    Cut([Duration; 2]),
    BitErrors(f64),
    Outage,
    Busy,
    Deactivation,
    Inhibiting,
    TerminalFailure,
    /// So many messages at once, from this end to anywhere.
    Burst(usize),
    /// This end's point stops, and starts again with no memory.
    Crash,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fault {
    pub(crate) kind: Kind,
    pub(crate) line: usize,
    pub(crate) side: usize,
    /// From the start of the traffic.
    pub(crate) during: Range<Duration>,
}

/// Faults that Q.704 must ride out with nothing lost or reordered: one link of each set is spared,
/// each of the others has one fault at a time, and none lasts long enough to flush a buffer.
pub(crate) fn gentle(rng: &mut SmallRng, plan: &Plan, span: Duration) -> Vec<Fault> {
    let lines: Vec<_> = (0..plan.lines.len()).collect();
    let mut faults = Vec::new();
    for linkset in lines.chunk_by(|&one, &other| points(plan, one) == points(plan, other)) {
        let spared = linkset[rng.random_range(0..linkset.len())];
        // Links often fail together.
        let shared_start = millis(rng, 0..8_000);
        for &line in linkset.iter().filter(|&&line| line != spared) {
            let mut start = if rng.random() { shared_start } else { millis(rng, 0..20_000) };
            while start < span {
                let (kind, length) = match rng.random_range(0..7) {
                    0..=2 => (cut(rng), millis(rng, 1..3_000)),
                    3 => (Kind::Deactivation, millis(rng, 1..3_000)),
                    4 => (Kind::Inhibiting, millis(rng, 1..3_000)),
                    5 => (Kind::BitErrors(1e-4), millis(rng, 1..5_000)),
                    _ => {
                        (if rng.random() { Kind::Outage } else { Kind::Busy }, millis(rng, 1..250))
                    }
                };
                let (side, during) = (rng.random_range(0..2), start..start + length);
                start = during.end + millis(rng, 3_000..15_000);
                faults.push(Fault { kind, line, side, during });
            }
        }
    }
    faults
}

/// Anything at any time, and often to a whole link set.
pub(crate) fn harsh(rng: &mut SmallRng, plan: &Plan, span: Duration) -> Vec<Fault> {
    let mut faults = Vec::new();
    for _ in 0..rng.random_range(1..=12) {
        let kind = match rng.random_range(0..12) {
            0..=3 => cut(rng),
            4 => Kind::BitErrors(10f64.powf(rng.random_range(-4.0..-2.0))),
            5 => Kind::Outage,
            6 => Kind::Busy,
            7 => Kind::Deactivation,
            8 => Kind::Inhibiting,
            9 => Kind::TerminalFailure,
            10 => Kind::Burst(rng.random_range(50..500)),
            _ => Kind::Crash,
        };
        let (struck, start) =
            (rng.random_range(0..plan.lines.len()), rng.random_range(Duration::ZERO..span));
        let takes_all = rng.random() && !matches!(kind, Kind::Burst(_) | Kind::Crash);
        let in_set = |line| points(plan, line) == points(plan, struck);
        for line in (0..plan.lines.len()).filter(|&it| it == struck || (takes_all && in_set(it))) {
            let start = start + if rng.random() { Duration::ZERO } else { millis(rng, 0..1_000) };
            let during = start..start + millis(rng, 1..12_000);
            faults.push(Fault { kind, line, side: rng.random_range(0..2), during });
        }
    }
    faults
}

fn points(plan: &Plan, line: usize) -> [usize; 2] {
    plan.lines[line].0.map(|end| end.point)
}

fn cut(rng: &mut SmallRng) -> Kind {
    Kind::Cut([millis(rng, 0..200), millis(rng, 0..200)])
}

fn millis(rng: &mut SmallRng, range: Range<u64>) -> Duration {
    Duration::from_millis(rng.random_range(range))
}
