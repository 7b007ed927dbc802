//! Group 1. Circuit supervision.

use std::time::Duration;

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("1.1", Compatibility, "Non-allocated circuits", unallocated()),
    case!("1.2.1", Validation, "RSC received on an idle circuit", reset_received()),
    case!("1.2.2", Validation, "RSC sent on an idle circuit", reset_sent()),
    case!("1.2.3", Validation, "Group reset received", group_reset_received()),
    case!("1.2.4", Validation, "Group reset sent", group_reset_sent()),
    case!("1.3.1.1", Validation, "HGB received", group_blocking_received([HGB, HBA, HGU, HUA])),
    case!("1.3.1.2", Validation, "HGB sent", group_blocking_sent(BlockHardware, UnblockHardware, [HGB, HBA, HGU, HUA])),
    case!("1.3.1.3", Compatibility, "MGB received", group_blocking_received([MGB, MBA, MGU, MUA])),
    case!("1.3.1.4", Compatibility, "MGB sent", group_blocking_sent(BlockGroup, UnblockGroup, [MGB, MBA, MGU, MUA])),
    case!("1.3.2.1", Compatibility, "BLO received", blocking(B)),
    case!("1.3.2.2", Compatibility, "BLO sent", blocking(A)),
    case!("1.3.2.3", Compatibility, "Blocking from both ends, removed from one", blocking_from_both_ends()),
    case!("1.3.2.4", Validation, "Interruption of an FDM circuit's pilot", pilot_interrupted()),
    case!("1.4.1", Compatibility, "Continuity test call received: successful", test_call_received()),
    case!("1.4.2", Compatibility, "Continuity test call sent: successful", test_call_sent()),
    case!("1.4.3", Validation, "Continuity test call received: unsuccessful", failing_test_call_received()),
    case!("1.4.4", Validation, "Continuity test call sent: unsuccessful", failing_test_call_sent()),
    case!("1.5.1", Validation, "Unreasonable information on an idle circuit", unreasonable()),
];

const RANGE: u8 = Profile::GROUP as u8 - 1;

async fn unallocated(b: &mut Bench) -> Outcome {
    let x = b.unallocated_circuit()?;
    b.forget_alerts(x).await?;
    b.seize(B, x, Ordinary).await?;
    b.expect_nothing(x, b.guard()).await?;
    b.is_idle(x).await?;
    b.confirms(ObserveAlert, x).await
}

async fn reset_received(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.ask(x, RSC, RLG).await?;
    b.is_idle(x).await
}

async fn reset_sent(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.order(Reset.on(x)).await?;
    b.reply(x, RSC, RLG).await?;
    b.ends_idle(x).await
}

async fn group_reset_received(b: &mut Bench) -> Outcome {
    group_message_received(b, GRS, GRA).await?;
    group_is_idle(b).await
}

async fn group_reset_sent(b: &mut Bench) -> Outcome {
    group_message_sent(b, ResetGroup, GRS, GRA).await?;
    group_is_idle(b).await
}

async fn group_blocking_received(b: &mut Bench, signals: [Signal; 4]) -> Outcome {
    let [blocking, blocked, unblocking, unblocked] = signals;
    group_message_received(b, blocking, blocked).await?;
    group_calls_only_from(b, &[B]).await?;
    group_message_received(b, unblocking, unblocked).await?;
    group_calls_only_from(b, &[A, B]).await
}

async fn group_blocking_sent(
    b: &mut Bench,
    block: Act,
    unblock: Act,
    signals: [Signal; 4],
) -> Outcome {
    let [blocking, blocked, unblocking, unblocked] = signals;
    group_message_sent(b, block, blocking, blocked).await?;
    group_calls_only_from(b, &[A]).await?;
    group_message_sent(b, unblock, unblocking, unblocked).await?;
    group_calls_only_from(b, &[A, B]).await
}

async fn group_message_received(b: &mut Bench, signal: Signal, answer: Signal) -> Outcome {
    b.send_twice(Message::for_group(b.circuit(), signal, RANGE)).await?;
    b.expect_exactly(Message::for_group(b.circuit(), answer, RANGE)).await.map(drop)
}

async fn group_message_sent(b: &mut Bench, act: Act, signal: Signal, answer: Signal) -> Outcome {
    b.order(Order { count: Profile::GROUP, ..act.on(b.circuit()) }).await?;
    b.expect_twice(Message::for_group(b.circuit(), signal, RANGE)).await?;
    b.send_message(Message::for_group(b.circuit(), answer, RANGE));
    Ok(())
}

async fn group_is_idle(b: &mut Bench) -> Outcome {
    for x in b.group() {
        b.ends_idle(x).await?;
    }
    Ok(())
}

async fn group_calls_only_from(b: &mut Bench, callers: &[Side]) -> Outcome {
    for x in b.group() {
        b.calls_only_from(callers, x).await?;
    }
    Ok(())
}

pub(super) async fn blocks(b: &mut Bench, side: Side, x: Cic) -> Outcome {
    if side == B {
        return b.ask(x, BLO, BLA).await;
    }
    b.order(Block.on(x)).await?;
    b.reply(x, BLO, BLA).await
}

pub(super) async fn unblocks(b: &mut Bench, side: Side, x: Cic) -> Outcome {
    if side == B {
        return b.ask(x, UBL, UBA).await;
    }
    b.order(Unblock.on(x)).await?;
    b.reply(x, UBL, UBA).await
}

async fn blocking(b: &mut Bench, side: Side) -> Outcome {
    let x = b.circuit();
    blocks(b, side, x).await?;
    b.calls_only_from(&[side], x).await?;
    unblocks(b, side, x).await?;
    b.calls_only_from(&[A, B], x).await
}

async fn blocking_from_both_ends(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    blocks(b, A, x).await?;
    b.calls_only_from(&[A], x).await?;
    blocks(b, B, x).await?;
    b.calls_only_from(&[], x).await?;
    unblocks(b, A, x).await?;
    b.calls_only_from(&[B], x).await?;
    unblocks(b, B, x).await
}

async fn pilot_interrupted(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.order(InterruptPilot.on(x)).await?;
    b.expect_after_order(Pilot, x, BLO).await?;
    b.send(x, BLA);
    b.calls_only_from(&[], x).await?;
    b.order(RestorePilot.on(x)).await?;
    b.expect_after_order(Pilot, x, UBL).await?;
    b.send(x, UBA);
    b.calls_only_from(&[A, B], x).await
}

async fn test_call_received(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.send(x, CCR);
    b.is_looped(x).await?;
    b.clears(B, x).await
}

async fn test_call_sent(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.return_tones().await?;
    b.order(TestContinuity.on(x)).await?;
    b.expect(x, CCR).await?;
    b.expect_continuity(x, CLF).await?;
    b.send(x, RLG);
    b.confirms(ObserveCheckTone, x).await?;
    b.ends_idle(x).await
}

async fn failing_test_call_received(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.note("checks A to C are of SP B, which is the bench");
    for pause in [Duration::from_secs(61), Duration::from_secs(61), b.guard()] {
        b.send(x, CCR);
        b.is_looped(x).await?;
        b.send(x, CCF);
        b.expect_nothing(x, pause).await?;
    }
    Ok(())
}

async fn failing_test_call_sent(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.forget_alerts(x).await?;
    b.order_and_wait(WithholdTone.on(x)).await?;
    b.order(TestContinuity.on(x)).await?;
    b.expect(x, CCR).await?;
    let failed = b.expect_continuity(x, CCF).await?;
    keeps_rechecking(b, x, (T10, failed)).await
}

/// The second check, the alert that its failure gives, and the third.
pub(super) async fn keeps_rechecking(
    b: &mut Bench,
    x: Cic,
    pause: (crate::Timer, Time),
) -> Outcome {
    // An alert about the first failure does not count, but a slow answer may be about the second.
    let is_alerted = b.forget_alerts(x).await? && b.has_come(x, CCR);
    b.expect_after(pause, x, CCR).await?;
    let failed = b.expect_continuity(x, CCF).await?;
    if !is_alerted {
        b.confirms(ObserveAlert, x).await?;
    }
    b.expect_after((T10, failed), x, CCR).await?;
    b.expect_continuity(x, CCF).await?;
    b.excuse(|other| other == x);
    b.confirms(ObserveCheckTone, x).await
}

async fn unreasonable(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.ask(x, CLF, RLG).await?;
    b.is_idle(x).await?;
    b.is_discarded(Message::bare(x, RLG)).await?;
    b.is_idle(x).await?;
    b.ask(x, UBL, UBA).await?;
    b.is_idle(x).await
}
