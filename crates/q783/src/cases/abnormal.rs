//! Group 5. Abnormal situations during a call.

use super::supervision::blocks;
use super::unsuccessful::calls_without_last_digit;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("5.1", Validation, "Inability to release after a CLF",
        "A cannot release" => a_is_stuck_after_clf(), "B cannot release" => b_is_stuck_after_clf()),
    case!("5.2", Validation, "Inability to release after a backward signal",
        "A cannot release" => a_is_stuck_after_adi(), "B cannot release" => b_is_stuck_after_adi()),
    case!("5.3.1", Validation, "Timer T2", t2()),
    case!("5.3.2", Validation, "Timer T3", t3()),
    case!("5.3.3", Validation, "Timer T4", t4()),
    case!("5.3.4", Validation, "Timer T5", t5()),
    case!("5.3.5", Validation, "Timer T6", t6()),
    case!("5.3.6", Compatibility, "Answer signal not received", no_answer()),
    case!("5.3.7", Compatibility, "Delay in clearing by the calling party", caller_does_not_clear()),
    case!("5.4.1", Validation, "Reset of an outgoing circuit in a call", outgoing_call_reset()),
    case!("5.4.2", Validation, "Reset of an incoming circuit in a call", incoming_call_reset()),
    case!("5.5.1", Validation, "Unreasonable information in a call", unreasonable()),
];

async fn a_is_stuck_after_clf(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.order_and_wait(PreventRelease.on(x)).await?;
    b.sets_up(B, x).await?;
    b.send(x, CLF);
    b.reply(x, BLO, BLA).await?;
    b.expect(x, RLG).await?;
    b.take_back(HangUp.on(x)).await?;
    b.calls_only_from(&[], x).await
}

async fn b_is_stuck_after_clf(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.sets_up(A, x).await?;
    b.order(Clear.on(x)).await?;
    b.expect(x, CLF).await?;
    blocks(b, B, x).await?;
    b.send(x, RLG);
    b.calls_only_from(&[], x).await
}

async fn a_is_stuck_after_adi(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.order_and_wait(PreventRelease.on(x)).await?;
    b.call(x, Ordinary, b.number(Number::B)?.without_last()).await?;
    b.send(x, ADI);
    b.reply(x, BLO, BLA).await?;
    b.reply(x, CLF, RLG).await?;
    b.take_back(Clear.on(x)).await?;
    b.calls_only_from(&[], x).await
}

async fn b_is_stuck_after_adi(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    calls_without_last_digit(b, x).await?;
    blocks(b, B, x).await?;
    b.ask(x, CLF, RLG).await?;
    b.calls_only_from(&[], x).await
}

/// A's CLF ends a timer, and the circuit is then idle.
async fn times_out(b: &mut Bench, x: Cic, timer: (crate::Timer, Time)) -> Outcome {
    b.expect_after(timer, x, CLF).await?;
    b.send(x, RLG);
    b.ends_idle(x).await
}

async fn t2(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    let address = b.call(x, Ordinary, b.number(Number::B)?).await?;
    times_out(b, x, (T2, address.last.at)).await
}

/// Gives the time of the first CFL.
async fn call_fails(b: &mut Bench, x: Cic) -> Outcome<Time> {
    let refused = calls_without_last_digit(b, x).await?;
    b.expect_after((T3, refused), x, CFL).await
}

async fn t3(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    call_fails(b, x).await?;
    b.clears(B, x).await
}

async fn t4(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    let failed = call_fails(b, x).await?;
    b.expect_after((T4, failed), x, CFL).await.map(drop)
}

async fn t5(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    let first = call_fails(b, x).await?;
    let mut last = b.expect_after((T4, first), x, CFL).await?;
    loop {
        let is_overdue = last - first > *b.range(T5).end() + b.guard();
        let signals: &[Signal] = if is_overdue { &[RSC] } else { &[CFL, RSC] };
        let next = b.expect_within(x, signals, *b.range(T4).end()).await?;
        if next.message.signal == RSC {
            b.send(x, RLG);
            return b.measure(T5, first..=first, next.at);
        }
        b.measure(T4, last..=last, next.at)?;
        last = next.at;
    }
}

async fn t6(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.rings(A, x).await?;
    b.order(Clear.on(x)).await?;
    let cleared = b.expect(x, CLF).await?.at;
    b.expect_after((T6, cleared), x, CLF).await?;
    b.send(x, RLG);
    Ok(())
}

async fn no_answer(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    let completed = b.send_acm(x, acm::CHARGE | acm::SUBSCRIBER_FREE);
    b.hears_ringing(x).await?;
    times_out(b, x, (NoAnswer, completed)).await
}

async fn caller_does_not_clear(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.sets_up(A, x).await?;
    let cleared = b.clears_back(A, x).await?;
    times_out(b, x, (ClearBack, cleared)).await
}

async fn outgoing_call_reset(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.sets_up(A, x).await?;
    b.send(x, RSC);
    b.reply(x, CLF, RLG).await?;
    b.ends_idle(x).await
}

async fn incoming_call_reset(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.sets_up(B, x).await?;
    b.ask(x, RSC, RLG).await?;
    b.is_idle(x).await
}

async fn unreasonable(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.rings(A, x).await?;
    b.is_discarded(Message::bare(x, COT)).await?;
    b.is_answered(A, x).await?;
    b.is_discarded(Message { cic: x, signal: ACM, body: Body::Indicators(acm::PLAIN) }).await?;
    b.clears(A, x).await
}
