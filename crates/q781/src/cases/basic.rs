//! Group 8. Transmission and reception control with basic error correction.

use super::link_state::stopped;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("8.1", Compatibility, "MSU transmission and reception",
        "from B" => receives_a_message(BASIC), "from A" => sends_a_message()),
    case!("8.2", Validation, "Negative acknowledgement of an MSU", retransmits(2)),
    case!("8.3", Validation, "Retransmission buffer full", retransmits(WINDOW + 1)),
    case!("8.4", Validation, "Single MSU with an erroneous FIB", erroneous_fib(false)),
    case!("8.5", Validation, "Duplicated FSN", duplicated_fsn()),
    case!("8.6", Validation, "Erroneous retransmission: single MSU", erroneous_fib(true)),
    case!("8.7", Validation, "Erroneous retransmission: multiple FISUs", two_corrupt_fibs_of_three()),
    case!("8.8", Validation, "Single FISU with a corrupt FIB", one_corrupt_fib()),
    case!("8.9", Validation, "Single corrupt FISU before RPO", corrupt_fib_before_rpo()),
    case!("8.10", Validation, "Abnormal BSN: single MSU", one_abnormal_bsn()),
    case!("8.11", Validation, "Abnormal BSN: two consecutive FISUs", two_abnormal_bsns()),
    case!("8.12", Validation, "Excessive delay of acknowledgement", timer_t7(BASIC)),
    case!("8.13", Validation, "Level 3 stop command", stopped_with(BASIC)),
];

const BASIC: Correction = Correction::Basic;
const WINDOW: usize = 127;

/// In service. Returns B's FIB and last FSN, which the case then chooses.
pub(super) async fn ready_to_receive(b: &mut Bench, correction: Correction) -> Outcome<Sequence> {
    b.needs_correction(correction).await?;
    b.reach(InService).await?;
    Ok(b.take_numbering())
}

/// In service. Returns A's FIB and last FSN, beyond which B acknowledges only what the case says.
pub(super) async fn ready_to_send(b: &mut Bench, correction: Correction) -> Outcome<Sequence> {
    b.needs(&[Order::send(1)])?;
    ready_to_receive(b, correction).await?;
    Ok(b.withhold_acknowledgements())
}

/// Gives the order and waits for its first message, which starts T7.
pub(super) async fn first_message(b: &mut Bench, order: Order, last: Sequence) -> Outcome<Time> {
    let at = b.cause(order, MSU.fib_fsn(last.plus(1))).await?;
    b.race(T7, at);
    Ok(at)
}

/// A sends FISUs, and does not wait for any further acknowledgement.
pub(super) async fn all_is_acknowledged(b: &mut Bench, last: Sequence) -> Outcome {
    b.expect(FISU.fib_fsn(last)).await?;
    b.end_race();
    b.stays(FISU.fib_fsn(last), b.longest(T7) + b.moment()).await
}

pub(super) async fn delivers(b: &mut Bench, number: Sequence) -> Outcome {
    b.send_then(&[MSU.fib_fsn(number)], &[FISU.fib_fsn(number)]).await?;
    b.expect(FISU.bib_bsn(number)).await.map(drop)
}

pub(super) async fn receives_a_message(b: &mut Bench, correction: Correction) -> Outcome {
    let next = ready_to_receive(b, correction).await?.plus(1);
    delivers(b, next).await?;
    b.stays(FISU.bib_bsn(next), ms(500)).await
}

async fn sends_a_message(b: &mut Bench) -> Outcome {
    let last = ready_to_send(b, BASIC).await?;
    first_message(b, Order::send(1), last).await?;
    b.send(FISU.bib_bsn(last.plus(1))).await?;
    all_is_acknowledged(b, last.plus(1)).await
}

async fn retransmits(b: &mut Bench, count: usize) -> Outcome {
    let last = ready_to_send(b, BASIC).await?;
    let sent = count.min(WINDOW);
    first_message(b, Order::send(count), last).await?;
    let mut messages = vec![b.current().message().to_vec()];
    for n in 2..=sent {
        b.expect(MSU.fib_fsn(last.plus(n))).await?;
        messages.push(b.current().message().to_vec());
    }
    b.expect_next(FISU).await?;
    b.stays(FISU.fib_fsn(last.plus(sent)), b.moment()).await?;
    b.send(FISU.bib_bsn(last.inverted())).await?;
    for (n, message) in (1..).zip(&messages) {
        let again = MSU.fib_fsn(last.inverted().plus(n));
        let at = b.expect(again).await?;
        if b.current().message() != message {
            return Err(b.fault(
                format!("{again} as it was first sent"),
                "other content".into(),
                at,
            ));
        }
    }
    Ok(())
}

/// After `last`, A has missed a message: it asks for it and takes the retransmission.
async fn asks_again(b: &mut Bench, last: Sequence) -> Outcome {
    b.expect(FISU.bib_bsn(last.inverted())).await?;
    delivers(b, last.inverted().plus(1)).await
}

/// The two sheets differ in the FIB that they start from.
async fn erroneous_fib(b: &mut Bench, fib: bool) -> Outcome {
    let mut last = ready_to_receive(b, BASIC).await?;
    if last.indicator() != fib {
        b.send(FISU.fib_fsn(last.plus(1))).await?;
        asks_again(b, last).await.map_err(NotPassed::in_precondition)?;
        last = last.inverted().plus(1);
    }
    b.send_then(&[MSU.fib_fsn(last.plus(1).inverted())], &[FISU.fib_fsn(last.plus(1))]).await?;
    asks_again(b, last).await
}

async fn duplicated_fsn(b: &mut Bench) -> Outcome {
    let first = ready_to_receive(b, BASIC).await?.plus(1);
    delivers(b, first).await?;
    b.send_then(&[MSU.fib_fsn(first)], &[FISU.fib_fsn(first.plus(1))]).await?;
    asks_again(b, first).await
}

async fn two_corrupt_fibs_of_three(b: &mut Bench) -> Outcome {
    let corrupt = FISU.fib_fsn(ready_to_receive(b, BASIC).await?.inverted());
    b.insert(&[corrupt, FISU, corrupt]).await?;
    b.expect(SIOS).await.map(drop)
}

async fn one_corrupt_fib(b: &mut Bench) -> Outcome {
    let last = ready_to_receive(b, BASIC).await?;
    b.insert(&[FISU.fib_fsn(last.inverted())]).await?;
    b.stays(FISU.bib_bsn(last), ms(1000)).await?;
    b.acknowledges().await
}

async fn corrupt_fib_before_rpo(b: &mut Bench) -> Outcome {
    let last = ready_to_receive(b, BASIC).await?;
    let units = [FISU.fib_fsn(last.inverted()), SIPO, MSU.fib_fsn(last.plus(1))];
    b.send_then(&units, &[FISU.fib_fsn(last.plus(1))]).await?;
    asks_again(b, last).await
}

async fn one_abnormal_bsn(b: &mut Bench) -> Outcome {
    let last = ready_to_receive(b, BASIC).await?;
    let abnormal = MSU.fib_fsn(last.plus(1)).bib_bsn(b.bib_bsn().plus(64));
    b.send_then(&[abnormal], &[FISU.fib_fsn(last.plus(1))]).await?;
    asks_again(b, last).await
}

async fn two_abnormal_bsns(b: &mut Bench) -> Outcome {
    ready_to_receive(b, BASIC).await?;
    b.insert(&[FISU.bib_bsn(b.bib_bsn().plus(64)).times(2)]).await?;
    b.expect(SIOS).await.map(drop)
}

pub(super) async fn timer_t7(b: &mut Bench, correction: Correction) -> Outcome {
    let last = ready_to_send(b, correction).await?;
    let sent = first_message(b, Order::send(1), last).await?;
    b.expect_after(T7, sent, SIOS).await.map(drop)
}

pub(super) async fn stopped_with(b: &mut Bench, correction: Correction) -> Outcome {
    b.needs(&[Stop])?;
    b.needs_correction(correction).await?;
    stopped(b, InService).await
}
