//! Faults of a level 2, each made by tampering with what passes between the bench and our stack.

use std::mem::replace;

use ss7lab_engine::{Equipment, Fate, Mutation, Passing};
use ss7lab_hdlc::{Fault as LineFault, Received};
use ss7lab_mtp2::{Body, Buffers, Config, Correction, Link, Sequence, State, Unit};
use ss7lab_types::Time;

use crate::Order;
use crate::bench::ms;
use crate::stack::Stack;
use crate::su::{FISU, Kind, MSU, Su};

pub(super) type Fault = Mutation<Stack>;

const FIRST_MSU: [u8; 6] = [0xff, 0x80, 3, 8, 0, 0];
const FIRST_FISU: [u8; 3] = [0xff, 0xff, 0];

fn is(su: Su, octets: &[u8]) -> bool {
    Unit::parse(octets).is_ok_and(|unit| match (su.kind, unit.body) {
        (Kind::Msu | Kind::Fisu, Body::Message(_)) => su.kind == Kind::Msu,
        _ => su.matches(&unit, true),
    })
}

fn feed(a: &mut Stack, now: Time, unit: &[u8]) {
    a.receive(now, 0, Received::Unit(unit));
}

fn give(a: &mut Stack, now: Time, order: Order) {
    a.order(now, order).unwrap();
}

fn make_fisu(unit: &mut Vec<u8>) {
    unit.splice(2.., [0]);
}

/// `instead` gets all that arrives in this state, and decides whether A gets it too.
fn on_receipt(
    state: State,
    mut instead: impl FnMut(&mut Stack, Time, Received<'_>) -> Fate + Send + 'static,
) -> Fault {
    Box::new(move |a, now, passing| match passing {
        Passing::Inward { received, .. } if a.link.state() == state => instead(a, now, received),
        _ => Fate::Pass,
    })
}

/// `instead` gets these units in this state, and A does not.
fn on_unit(
    state: State,
    su: Su,
    mut instead: impl FnMut(&mut Stack, Time, &[u8]) + Send + 'static,
) -> Fault {
    on_receipt(state, move |a, now, received| match received {
        Received::Unit(unit) if is(su, unit) => {
            instead(a, now, unit);
            Fate::Drop
        }
        _ => Fate::Pass,
    })
}

fn on_order(state: State, order: Order, instead: fn(&mut Stack, Time)) -> Fault {
    Box::new(move |a, now, passing| match passing {
        Passing::Order(&given) if given == order && a.link.state() == state => {
            instead(a, now);
            Fate::Drop
        }
        _ => Fate::Pass,
    })
}

fn on_sending(mut alter: impl FnMut(&mut Stack, Time, &mut Vec<u8>) + Send + 'static) -> Fault {
    Box::new(move |a, now, passing| {
        if let Passing::Outward { unit, .. } = passing {
            alter(a, now, unit);
        }
        Fate::Pass
    })
}

pub(super) fn ignores(state: State, order: Order) -> Fault {
    on_order(state, order, |_, _| ())
}

pub(super) fn fails_on_order(state: State, order: Order) -> Fault {
    on_order(state, order, |a, now| give(a, now, Order::Stop))
}

pub(super) fn enters_service_when_lpo_clears() -> Fault {
    on_order(State::AlignedNotReady, Order::ClearLpo, |a, now| {
        give(a, now, Order::ClearLpo);
        feed(a, now, &FIRST_FISU);
    })
}

pub(super) fn deaf_to(state: State, su: Su) -> Fault {
    on_unit(state, su, |_, _, _| ())
}

pub(super) fn takes_for(state: State, su: Su, other: Su) -> Fault {
    let Kind::Lssu(status) = other.kind else { panic!("{other} is no LSSU") };
    on_unit(state, su, move |a, now, _| feed(a, now, &[0xff, 0xff, 1, status as u8]))
}

pub(super) fn takes_for_order(state: State, su: Su, order: Order) -> Fault {
    on_unit(state, su, move |a, now, _| give(a, now, order))
}

pub(super) fn takes_twice(su: Su) -> Fault {
    on_unit(State::InService, su, |a, now, unit| (0..2).for_each(|_| feed(a, now, unit)))
}

/// Alters these units on their way into a link that is in this state.
fn misreads(state: State, su: Su, alter: fn(&Stack, &mut [u8])) -> Fault {
    on_unit(state, su, move |a, now, unit| {
        let mut unit = unit.to_vec();
        alter(a, &mut unit);
        feed(a, now, &unit);
    })
}

pub(super) fn overlooks_fib(state: State) -> Fault {
    misreads(state, FISU, |_, unit| unit[1] |= 0x80)
}

pub(super) fn overlooks_fib_of_msu() -> Fault {
    misreads(State::InService, MSU, |a, unit| {
        let bib = a.link.counters().negative_acknowledgements_sent.is_multiple_of(2);
        unit[1] = unit[1] & 0x7f | u8::from(bib) << 7;
    })
}

pub(super) fn overlooks_bib() -> Fault {
    misreads(State::InService, FISU, |_, unit| unit[0] |= 0x80)
}

pub(super) fn overlooks_bsn(su: Su) -> Fault {
    misreads(State::InService, su, |_, unit| unit[0] = 0xff)
}

pub(super) fn overlooks_fsn() -> Fault {
    misreads(State::InService, MSU, |a, unit| {
        unit[1] = Sequence(unit[1] & 0x80 | a.link.bsnt() as u8).plus(1).0
    })
}

pub(super) fn acknowledges_fisu() -> Fault {
    on_unit(State::InService, FISU.fib_fsn(Sequence(0x80)), |a, now, _| feed(a, now, &FIRST_MSU))
}

/// This unit only clears the record of abnormal ones.
pub(super) fn forgets_abnormal_fib_on(su: Su) -> Fault {
    on_unit(State::InService, su, |a, now, _| (0..2).for_each(|_| feed(a, now, &FIRST_FISU)))
}

pub(super) fn accepts_during_lpo() -> Fault {
    on_unit(State::ProcessorOutage, MSU, |a, now, unit| {
        give(a, now, Order::ClearLpo);
        feed(a, now, unit);
        give(a, now, Order::SetLpo);
    })
}

pub(super) fn accepts_msu_that_is(fault: LineFault) -> Fault {
    on_receipt(State::InService, move |a, now, received| {
        if received == Received::Errored(fault) || received == Received::AlignmentLost(fault) {
            feed(a, now, &FIRST_MSU);
        }
        Fate::Pass
    })
}

/// Counts `weight(n)` errors in place of the nth, from 1.
pub(super) fn weighs_errors(state: State, weight: fn(u32) -> u32) -> Fault {
    let mut errors = 0;
    on_receipt(state, move |a, now, received| match received {
        Received::Errored(_) | Received::OctetsCounted => {
            errors += 1;
            (0..weight(errors)).for_each(|_| a.receive(now, 0, received));
            Fate::Drop
        }
        _ => Fate::Pass,
    })
}

pub(super) fn counts_no_errors(state: State) -> Fault {
    weighs_errors(state, |_| 0)
}

/// Units that come late again and again have had many flags before them.
pub(super) fn takes_extra_flags_for_errors() -> Fault {
    let (mut last, mut was_late) = (Time::ZERO, false);
    on_receipt(State::InService, move |a, now, _| {
        let late = (now - replace(&mut last, now)).as_micros() > 1400;
        if replace(&mut was_late, late) && late {
            a.link.handle_errored_unit();
        }
        Fate::Pass
    })
}

pub(super) fn loses_msu_that_follows_another() -> Fault {
    let mut after_msu = false;
    on_receipt(State::InService, move |_, _, received| {
        let msu = matches!(received, Received::Unit(unit) if is(MSU, unit));
        if replace(&mut after_msu, msu) && msu { Fate::Drop } else { Fate::Pass }
    })
}

/// The timer of this state runs on for longer: A goes on with its old unit.
pub(super) fn leaves_late(state: State, milliseconds: u64) -> Fault {
    let (mut old, mut until) = (Vec::new(), Time::ZERO);
    on_sending(move |a, now, unit| {
        if a.link.state() == state {
            old.clone_from(unit);
            until = now + ms(milliseconds);
        } else if now < until {
            unit.clone_from(&old);
        }
    })
}

/// The link fails this long after it first entered the state, even if it has left it.
pub(super) fn fails_after(state: State, milliseconds: u64) -> Fault {
    let mut due = None;
    on_sending(move |a, now, _| {
        if a.link.state() == state {
            due.get_or_insert(now + ms(milliseconds));
        }
        if due.take_if(|due| *due <= now).is_some() {
            give(a, now, Order::Stop);
        }
    })
}

pub(super) fn powers_up_with_zeros() -> Fault {
    on_sending(|_, _, unit| {
        if *unit == [0xff, 0xff, 1, 3] {
            unit[..2].fill(0);
        }
    })
}

pub(super) fn never_acknowledges() -> Fault {
    on_sending(|_, _, unit| unit[0] = 0xff)
}

/// Alters the nth of these units that A sends, from 1.
fn alters_nth(su: Su, alter: fn(usize, &mut Vec<u8>)) -> Fault {
    let mut sent = 0;
    on_sending(move |_, _, unit| {
        if is(su, unit) {
            sent += 1;
            alter(sent, unit);
        }
    })
}

pub(super) fn sends_only_messages<const COUNT: usize>() -> Fault {
    alters_nth(MSU, |n, unit| {
        if n > COUNT {
            make_fisu(unit)
        }
    })
}

pub(super) fn skips_every_other(su: Su) -> Fault {
    alters_nth(su, |n, unit| {
        if n.is_multiple_of(2) {
            make_fisu(unit)
        }
    })
}

pub(super) fn retransmits_other_content() -> Fault {
    alters_nth(MSU, |n, unit| unit[5] ^= u8::from(n == 4))
}

/// Sends a 128th message in place of the unit that follows the 127th.
pub(super) fn overruns_its_window() -> Fault {
    let mut full = false;
    on_sending(move |_, _, unit| {
        full |= unit[1] == 0xfe && unit.len() > 5;
        if full && (is(FISU, unit) || unit[1] == 0x80) {
            *unit = vec![0xff, 0xff, 3, 8, 0, 0];
        }
    })
}

pub(super) fn has_no_n2() -> Fault {
    on_order(State::OutOfService, Order::UsePcr, |a, _| {
        let correction = Correction::Pcr { n1: 127, n2: usize::MAX };
        a.link = Link::new(Config { correction, ..Config::default() });
    })
}
