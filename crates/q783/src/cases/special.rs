//! Group 6. Special call set-up.

use super::supervision::keeps_rechecking;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("6.1.1", Compatibility, "Continuity check on an outgoing circuit",
        "A calls" => checked_call(A, Checked), "B calls" => checked_call(B, Checked)),
    case!("6.1.2", Compatibility, "Continuity check on a previous circuit",
        "A calls" => checked_call(A, CheckedBefore), "B calls" => checked_call(B, CheckedBefore)),
    case!("6.1.3", Compatibility, "Continuity check on a satellite circuit",
        "A calls" => checked_call(A, SatelliteChecked), "B calls" => checked_call(B, SatelliteChecked)),
    case!("6.1.4", Validation, "Calling party clears during a continuity check",
        "A calls" => a_clears_during_check(), "B calls" => b_clears_during_check()),
    case!("6.1.5", Compatibility, "Delay of through-connection",
        "A calls" => check_tone_is_not_heard(A), "B calls" => check_tone_is_not_heard(B)),
    case!("6.1.6", Validation, "Continuity check unsuccessful", check_fails()),
    case!("6.1.7", Compatibility, "Continuity check on an incoming circuit",
        "B calls" => checked_call(B, Checked), "A calls" => checked_call(A, Checked)),
    case!("6.2.1", Validation, "Repeat attempt after a dual seizure", repeats_after_dual_seizure()),
    case!("6.2.2", Validation, "Repeat attempt after a circuit reset", repeats_after_reset()),
    case!("6.2.3", Validation, "Repeat attempt after unreasonable information", repeats_after_nonsense()),
    case!("6.2.4", Compatibility, "Repeat attempt after blocking", repeats_after_blocking()),
    case!("6.2.5", Validation, "Repeat attempt after a continuity failure", repeats_after_failed_check()),
    case!("6.3.1", Validation, "Dual seizure for the controlling side",
        "B controls" => gives_way(), "A controls" => holds_its_call()),
];

/// From the IAM to the COT.
async fn passes_check(b: &mut Bench, caller: Side, x: Cic, way: Way) -> Outcome {
    let is_on_this_circuit = way != CheckedBefore;
    if caller == A {
        if is_on_this_circuit {
            b.return_tones().await?;
        }
        b.seize(A, x, way).await?;
        return b.expect_continuity(x, COT).await.map(drop);
    }
    b.seize(B, x, way).await?;
    if is_on_this_circuit {
        b.is_looped(x).await?;
    }
    b.expect_nothing(x, b.guard() / 4).await?;
    b.send(x, COT);
    Ok(())
}

async fn checked_call(b: &mut Bench, caller: Side, way: Way) -> Outcome {
    let x = b.circuit();
    passes_check(b, caller, x, way).await?;
    b.connects(caller, x).await?;
    if caller == A && way != CheckedBefore {
        b.confirms(ObserveCheckTone, x).await?;
    }
    b.clears(caller, x).await
}

async fn a_clears_during_check(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.order_and_wait(WithholdTone.on(x)).await?;
    b.seize(A, x, Checked).await?;
    b.order_and_wait(Clear.on(x)).await?;
    if b.has_come(x, CCF) {
        return Err(NotPassed::Inconclusive(
            "the check ended before the calling party cleared".into(),
        ));
    }
    b.reply(x, CLF, RLG).await?;
    b.confirms(ObserveCheckTone, x).await?;
    b.expect_nothing(x, *b.range(T8).end()).await?;
    b.is_idle(x).await
}

async fn b_clears_during_check(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(B, x, Checked).await?;
    b.is_looped(x).await?;
    b.clears(B, x).await
}

async fn check_tone_is_not_heard(b: &mut Bench, caller: Side) -> Outcome {
    let x = b.circuit();
    passes_check(b, caller, x, Checked).await?;
    b.connects(caller, x).await?;
    b.observes(ObserveOverhearing, x, &["no"]).await?;
    b.clears(caller, x).await
}

/// Gives the time of the CCF. The other circuits pass their checks.
async fn fails_check(b: &mut Bench, x: Cic) -> Outcome<Time> {
    b.return_tones().await?;
    b.order_and_wait(WithholdTone.on(x)).await?;
    b.seize(A, x, Checked).await?;
    b.expect_continuity(x, CCF).await
}

/// The repeat attempt is for 6.2.5 to judge.
async fn check_fails(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.forget_alerts(x).await?;
    b.excuse(|other| other != x);
    let failed = fails_check(b, x).await?;
    keeps_rechecking(b, x, (T9, failed)).await
}

/// To A, an IAM that comes before any backward signal is one that crossed its own.
async fn both_seize(b: &mut Bench, controller: Side) -> Outcome<Cic> {
    let x = b.circuit_controlled_by(controller);
    b.seize(A, x, Ordinary).await?;
    b.seize(B, x, Ordinary).await.map(|()| x)
}

async fn repeats_after_dual_seizure(b: &mut Bench) -> Outcome {
    let x = both_seize(b, B).await?;
    b.expect(x, ACM).await?;
    let y = b.repeat_attempt(x, Ordinary, true).await?;
    b.connects(A, y).await?;
    b.hears_ringing(x).await?;
    b.is_answered(B, x).await?;
    b.clears(A, y).await?;
    b.clears(B, x).await
}

async fn repeats_after_reset(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.send(x, RSC);
    b.reply(x, CLF, RLG).await?;
    completes_repeat_attempt(b, x).await
}

async fn repeats_after_nonsense(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.send(x, RAN);
    b.reply(x, RSC, RLG).await?;
    completes_repeat_attempt(b, x).await
}

async fn completes_repeat_attempt(b: &mut Bench, x: Cic) -> Outcome {
    let y = b.repeat_attempt(x, Ordinary, false).await?;
    b.completes(A, y).await?;
    b.is_idle(x).await
}

async fn repeats_after_blocking(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.send(x, BLO);
    let first = b.expect_any(x, &[BLA, CLF]).await?.message.signal;
    b.expect(x, if first == BLA { CLF } else { BLA }).await?;
    b.send(x, RLG);
    let y = b.repeat_attempt(x, Ordinary, true).await?;
    b.completes(A, y).await
}

async fn repeats_after_failed_check(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    let failed = fails_check(b, x).await?;
    let y = b.repeat_attempt(x, Checked, true).await?;
    b.expect_continuity(y, COT).await?;
    b.connects(A, y).await?;
    b.expect_after((T9, failed), x, CCR).await?;
    b.excuse(|other| other == x);
    b.clears(A, y).await
}

async fn gives_way(b: &mut Bench) -> Outcome {
    let x = both_seize(b, B).await?;
    b.expect(x, ACM).await?;
    let y = b.repeat_attempt(x, Ordinary, true).await?;
    b.completes_address(A, y).await?;
    b.releases(A, y).await?;
    b.hears_ringing(x).await?;
    b.is_answered(B, x).await?;
    b.clears(B, x).await
}

async fn holds_its_call(b: &mut Bench) -> Outcome {
    let (x, y) = (both_seize(b, A).await?, b.circuit_controlled_by(B));
    b.expect_nothing(x, b.guard()).await?;
    b.completes(A, x).await?;
    b.seize(B, y, Ordinary).await?;
    b.completes_address(B, y).await?;
    b.releases(B, y).await
}
