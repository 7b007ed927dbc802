//! Seeded damage to what A sends.

use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_engine::assert_recovers;
use ss7lab_seeded::{Garbler, seeded};
use ss7lab_types::{Message, Variant};

use super::mutant::{Fault, Item, faulty_bench};
use crate::message::msu;
use crate::{Bench, SUITE};

/// Of the traffic, which is most messages, only one stream is damaged.
fn garbled(garbler: Garbler) -> Bench {
    faulty_bench(Fault::Rule(Box::new(move |item| match item {
        Item::Out(link, header, data) if !header.si.is_user_part() || header.sls == 0 => {
            let mut unit = msu(header, &data);
            garbler.pass(&mut unit);
            let message = Message::from_msu(Variant::Itu, &unit);
            Vec::from_iter(message.map(|it| Item::Out(link, it.header, it.data.into())))
        }
        other => vec![other],
    })))
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_garbled_case_ends_and_does_not_spoil_the_next(
        number in select(Vec::from_iter(SUITE.cases().map(|case| case.number))),
        garbler in Garbler::any(20),
    ) {
        assert_recovers(garbled(garbler.clone()), &SUITE, number, || garbler.stop());
    }
}
