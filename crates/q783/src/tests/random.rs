//! Seeded damage to what A sends.

use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_engine::{Fate, Passing, Verdict, block_on, run};
use ss7lab_seeded::{Garbler, seeded};
use ss7lab_tup::Signal::{BLO, IAM, RSC};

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
        let case = SUITE.cases().find(|case| case.number == number).unwrap();
        let mut bench = garbled(garbler.clone());
        let report = block_on(run(&mut bench, case));
        prop_assert!(report.verdict == Verdict::Pass || !report.reason.is_empty());
        garbler.stop();
        let report = block_on(run(&mut bench, case));
        prop_assert_eq!(report.verdict, Verdict::Pass, "{}", report.reason);
    }
}

#[test]
fn a_case_passes_after_one_in_which_the_bench_missed_what_a_had_begun() {
    for (number, missed, kept) in [("5.3.6", IAM, 0), ("6.2.3", RSC, 1), ("1.3.2.4", BLO, 1)] {
        let mut is_first = true;
        let mut bench = super::mutant(Box::new(move |_, _, passing| {
            let Passing::Outward { unit, .. } = passing else { return Fate::Pass };
            let is_missed = crate::unit::read(unit).unwrap().signal == missed;
            if is_missed && std::mem::take(&mut is_first) {
                unit.truncate(kept);
            }
            Fate::Pass
        }));
        let case = SUITE.cases().find(|case| case.number == number).unwrap();
        let verdicts = [(); 2].map(|()| block_on(run(&mut bench, case)).verdict);
        assert_eq!(verdicts, [Verdict::Fail, Verdict::Pass], "{number}");
    }
}
