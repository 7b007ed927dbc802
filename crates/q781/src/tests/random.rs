//! Seeded damage to what A sends.

use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_engine::{Changes, Conditions, Fate, Mutant, Passing, assert_recovers};
use ss7lab_seeded::{Garbler, seeded};

use crate::stack::Stack;
use crate::{Bench, SUITE};

/// Repetitions of a fill unit are let through.
fn garbled(garbler: Garbler) -> Bench {
    let mut changes = Changes::default();
    let mutation = move |_: &mut Stack, _, passing: Passing<'_, _>| {
        if let Passing::Outward { unit, .. } = passing
            && changes.is_news(unit)
        {
            garbler.pass(unit);
        }
        Fate::Pass
    };
    let mutant = Mutant { equipment: Stack::new(Default::default()), mutation: Box::new(mutation) };
    super::bench(mutant, Conditions::default(), Stack::profile())
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_garbled_case_ends_and_does_not_spoil_the_next(
        number in select(Vec::from_iter(SUITE.cases().map(|case| case.number))),
        garbler in Garbler::any(4),
    ) {
        assert_recovers(garbled(garbler.clone()), &SUITE, number, || garbler.stop());
    }
}
