//! Group 9. Transmission and reception control with preventive cyclic retransmission.

use std::ops::RangeInclusive;

use ss7lab_hdlc::LINE_OCTET;
use ss7lab_types::Variant;

use super::basic::{
    all_is_acknowledged, first_message, ready_to_receive, ready_to_send, receives_a_message,
    stopped_with, timer_t7,
};
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("9.1", Compatibility, "MSU transmission and reception",
        "from A" => sends_a_message(), "from B" => receives_a_message(PCR)),
    case!("9.2", Validation, "Priority control", priority()),
    case!("9.3", Validation, "Forced retransmission with N1", forced_by_n1()),
    case!("9.4", Validation, "Forced retransmission with N2", forced_by_n2()),
    case!("9.5", Validation, "Forced retransmission cancelled", forced_cancelled()),
    case!("9.6", Validation, "Forced retransmission repeated", forced_repeated()),
    case!("9.7", Validation, "MSU transmission while RPO is set", transmission_during_rpo()),
    case!("9.8", Validation, "Abnormal BSN: single MSU", one_abnormal_bsn()),
    case!("9.9", Validation, "Abnormal BSN: two MSUs", two_abnormal_bsns()),
    case!("9.10", Validation, "Unexpected FSN", unexpected_fsn()),
    case!("9.11", Validation, "Excessive delay of acknowledgement", timer_t7(PCR)),
    case!("9.12", Validation, "FISU with the FSN expected for an MSU", fisu_with_next_fsn()),
    case!("9.13", Validation, "Level 3 stop command", stopped_with(PCR)),
];

const PCR: Correction = Correction::PCR;
/// The octets of a unit, beside its SIO and SIF, that some count towards N2.
const OVERHEAD: usize = 6;

/// N1 and N2.
fn limits(b: &Bench) -> (usize, usize) {
    match b.correction() {
        Correction::Pcr { n1, n2 } => (n1, n2),
        Correction::Basic => unreachable!("every case of this group begins by choosing PCR"),
    }
}

/// These messages, counted from `last`, with no other between them.
async fn in_a_row(b: &mut Bench, last: Sequence, numbers: RangeInclusive<usize>) -> Outcome {
    for n in numbers {
        b.expect(MSU.fib_fsn(last.plus(n))).await?;
    }
    Ok(())
}

async fn sends_a_message(b: &mut Bench) -> Outcome {
    let last = ready_to_send(b, PCR).await?;
    first_message(b, Order::send(1), last).await?;
    b.expect(MSU.fib_fsn(last.plus(1))).await?;
    b.send(FISU.bib_bsn(last.plus(1))).await?;
    all_is_acknowledged(b, last.plus(1)).await
}

async fn priority(b: &mut Bench) -> Outcome {
    let last = ready_to_send(b, PCR).await?;
    first_message(b, Order::send(2), last).await?;
    b.expect_among_retransmissions(MSU.fib_fsn(last.plus(2))).await?;
    whole_cycle(b, last, 2).await?;
    b.begin_order(Order::send(1)).await?;
    b.expect_among_retransmissions(MSU.fib_fsn(last.plus(3))).await?;
    whole_cycle(b, last, 3).await?;
    let [first, second, third] = [1, 2, 3].map(|n| FISU.bib_bsn(last.plus(n)));
    b.send_then(&[first, second], &[third]).await?;
    all_is_acknowledged(b, last.plus(3)).await
}

async fn whole_cycle(b: &mut Bench, last: Sequence, count: usize) -> Outcome {
    b.expect_among_retransmissions(MSU.fib_fsn(last.plus(1))).await?;
    in_a_row(b, last, 2..=count).await
}

/// Has A send one message more than N1, up to the first of the forced retransmission. Returns the
/// FSN before them all, and N1.
async fn fill_to_n1(b: &mut Bench) -> Outcome<(Sequence, usize)> {
    let last = ready_to_send(b, PCR).await?;
    let (n1, n2) = limits(b);
    first_message(b, Order::send(n1 + 1), last).await?;
    if (n1 - 1) * (b.current().message().len() + OVERHEAD) >= n2 {
        return Err(NotPassed::Inconclusive("A's messages may reach N2 before N1".into()));
    }
    for n in 2..=n1 {
        b.expect_among_retransmissions(MSU.fib_fsn(last.plus(n))).await?;
    }
    b.expect(MSU.fib_fsn(last.plus(1))).await?;
    Ok((last, n1))
}

async fn forced_by_n1(b: &mut Bench) -> Outcome {
    let (last, n1) = fill_to_n1(b).await?;
    b.send(FISU.bib_bsn(last.plus(1))).await?;
    in_a_row(b, last, 2..=n1 + 1).await
}

/// Acknowledges `count` messages early in a forced retransmission, which must skip to the next.
async fn skips_acknowledged(b: &mut Bench, last: Sequence, count: usize) -> Outcome {
    let message_time = LINE_OCTET * (b.current().message().len() + OVERHEAD) as u32;
    let acknowledged = b.send(FISU.bib_bsn(last.plus(count))).await?;
    let heeded = acknowledged + b.moment() + 2 * message_time;
    let next = MSU.fib_fsn(last.plus(count + 1));
    for n in 2..=count {
        let at = b.expect(MSU).await?;
        if b.sends(next) {
            return Ok(());
        }
        if at > heeded || !b.sends(MSU.fib_fsn(last.plus(n))) {
            return Err(b.unexpected(next.to_string()));
        }
    }
    Err(NotPassed::Inconclusive(
        "the retransmission was over before B's acknowledgement came".into(),
    ))
}

async fn forced_by_n2(b: &mut Bench) -> Outcome {
    let last = ready_to_send(b, PCR).await?;
    let (n1, n2) = limits(b);
    let length = (n2 / 32).clamp(8, Variant::NARROWBAND_SIF);
    first_message(b, SendMessages { count: n2.div_ceil(length) + 1, length }, last).await?;
    let octets = b.current().message().len();
    let (least, most) = (n2 / (octets + OVERHEAD), n2 / octets + 1);
    if octets < length || most >= n1 {
        return Err(NotPassed::Inconclusive("A's messages are too short to reach N2".into()));
    }
    for n in 2..=least {
        b.expect_among_retransmissions(MSU.fib_fsn(last.plus(n))).await?;
    }
    // Where forcing begins depends on which octets A counts.
    let mut sent = least;
    b.expect(MSU).await?;
    while sent < most && b.sends(MSU.fib_fsn(last.plus(sent + 1))) {
        sent += 1;
        b.expect(MSU).await?;
    }
    if !b.sends(MSU.fib_fsn(last.plus(1))) {
        return Err(b.unexpected(format!("a forced retransmission after {n2} octets")));
    }
    skips_acknowledged(b, last, sent - 1).await?;
    b.expect(MSU.fib_fsn(last.plus(sent + 1))).await.map(drop)
}

async fn forced_cancelled(b: &mut Bench) -> Outcome {
    let (last, n1) = fill_to_n1(b).await?;
    skips_acknowledged(b, last, n1).await
}

async fn forced_repeated(b: &mut Bench) -> Outcome {
    let (last, n1) = fill_to_n1(b).await?;
    in_a_row(b, last, 2..=n1).await?;
    in_a_row(b, last, 1..=2).await
}

async fn transmission_during_rpo(b: &mut Bench) -> Outcome {
    let last = ready_to_send(b, PCR).await?;
    let (own, message) = (b.take_numbering().plus(1), last.plus(1));
    first_message(b, Order::send(1), last).await?;
    b.send(SIPO).await?;
    all_is_acknowledged(b, message).await?;
    b.send(MSU.fib_fsn(own)).await?;
    let again = b.expect(MSU.fib_fsn(message)).await?;
    b.race(T7, again);
    b.send_then(&[MSU.fib_fsn(own).bib_bsn(message)], &[FISU.fib_fsn(own).bib_bsn(message)])
        .await?;
    b.expect(FISU.fib_fsn(message).bib_bsn(own)).await.map(drop)
}

async fn one_abnormal_bsn(b: &mut Bench) -> Outcome {
    let next = ready_to_receive(b, PCR).await?.plus(1);
    let message = MSU.fib_fsn(next);
    let units = [message.bib_bsn(b.bib_bsn().plus(1)), message.times(2)];
    b.send_then(&units, &[FISU.fib_fsn(next)]).await?;
    b.expect(FISU.bib_bsn(next)).await?;
    b.stays_in_service().await
}

async fn two_abnormal_bsns(b: &mut Bench) -> Outcome {
    let last = ready_to_receive(b, PCR).await?;
    let message = MSU.fib_fsn(last.plus(1));
    let abnormal = message.bib_bsn(b.bib_bsn().plus(127));
    b.insert(&[abnormal, message, abnormal]).await?;
    let change = b.departs_from(FISU.bib_bsn(last), b.guard()).await?;
    if change
        .is_some_and(|arrival| arrival.unit().is_some_and(|unit| unit.backward.since(last) == 1))
    {
        b.look();
        return Err(b.unexpected("all three MSUs to be discarded".into()));
    }
    b.expect(SIOS).await.map(drop)
}

async fn unexpected_fsn(b: &mut Bench) -> Outcome {
    let next = ready_to_receive(b, PCR).await?.plus(1);
    b.send_then(&[MSU.fib_fsn(next), MSU.fib_fsn(next.plus(2))], &[FISU.fib_fsn(next.plus(2))])
        .await?;
    b.expect(FISU.bib_bsn(next)).await?;
    b.stays(FISU.bib_bsn(next), ms(1000)).await
}

async fn fisu_with_next_fsn(b: &mut Bench) -> Outcome {
    let last = ready_to_receive(b, PCR).await?;
    b.send(FISU.fib_fsn(last.plus(1))).await?;
    b.stays(FISU.bib_bsn(last), ms(1000)).await
}
