//! Seeded damage to what A sends.

use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_engine::{Fate, Passing, Verdict, assert_recovers, block_on, run};
use ss7lab_seeded::{Garbler, seeded};
use ss7lab_tup::Signal::{self, BLO, GRS, IAM, RSC, UBL};

use crate::{Bench, SUITE};

fn garbled(garbler: Garbler) -> Bench {
    super::mutant(Box::new(move |_, _, passing| {
        if let Passing::Outward { unit, .. } = passing {
            garbler.pass(unit);
        }
        Fate::Pass
    }))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_garbled_case_ends_and_does_not_spoil_the_next(
        number in select(Vec::from_iter(SUITE.cases().map(|case| case.number))),
        garbler in Garbler::any(6),
    ) {
        assert_recovers(garbled(garbler.clone()), &SUITE, number, || garbler.stop());
    }
}

/// The case fails if `damage` is done to the first of each of these signals, and then passes.
fn recovers(number: &str, signals: &[Signal], damage: fn(&mut Vec<u8>)) {
    let mut signals = signals.to_vec();
    let mut bench = super::mutant(Box::new(move |_, _, passing| {
        let Passing::Outward { unit, .. } = passing else { return Fate::Pass };
        let sent = crate::unit::read(unit).unwrap().signal;
        if let Some(index) = signals.iter().position(|&signal| signal == sent) {
            signals.remove(index);
            damage(unit);
        }
        Fate::Pass
    }));
    let case = SUITE.cases().find(|case| case.number == number).unwrap();
    assert_eq!(block_on(run(&mut bench, case)).verdict, Verdict::Fail, "{number}");
    for case in [case, SUITE.cases().find(|case| case.number == "5.2").unwrap()] {
        let report = block_on(run(&mut bench, case));
        assert_eq!(report.verdict, Verdict::Pass, "after {number}: {}", report.reason);
    }
}

#[test]
fn a_case_passes_after_one_in_which_the_bench_missed_what_a_had_begun() {
    recovers("5.3.6", &[IAM], Vec::clear);
    for (number, missed) in [
        ("6.2.3", &[RSC][..]),
        ("1.3.2.4", &[BLO]),
        ("5.2", &[BLO, UBL]),
        ("5.2", &[BLO, UBL, UBL, UBL]),
        ("1.2.4", &[GRS, GRS]),
    ] {
        recovers(number, missed, |unit| unit.truncate(1));
    }
}

#[test]
fn a_case_passes_after_one_in_which_a_named_the_wrong_circuit() {
    // The bench's answer to the IAM makes A reset a circuit outside the group.
    for (number, misplaced) in [("5.2", &[BLO, UBL][..]), ("6.2.3", &[RSC]), ("5.3.6", &[IAM, RSC])]
    {
        // The last octet of the routing label begins with the circuit's low four bits.
        recovers(number, misplaced, |unit| unit[4] ^= 4 << 4);
    }
}
