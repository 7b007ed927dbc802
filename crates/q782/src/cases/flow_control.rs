//! Group 8: signalling traffic flow control.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("8.1", Validation, "Reception of a TFC", receives_tfc()),
    case!("8.2", Validation, "Sending of TFCs", sends_tfcs()),
    case!("8.3", Validation, "Reception of a UPU", receives_upu()),
    case!("8.4", Validation, "Sending of a UPU", sends_upu()),
];

/// The shortest messages at this interval load each of two 64 kbit/s links with 0.85 erlang.
const OVERLOAD: Duration = Duration::from_micros(1250);
/// M2PA has no line rate to exceed, so C is busy while B sends this fast.
const FLOOD: Duration = Duration::from_micros(200);
/// For A's buffers to fill. A link that is busy for 3 s may fail (T6 of Q.703).
const FILLING: Duration = ms(30_000);
const BUSY: Duration = ms(2300);
const COUNTING: Duration = ms(400);
const MESSAGES_FOR_A_TFC: u32 = 8;

async fn receives_tfc(b: &mut Bench) -> Outcome {
    b.start(in_a(L11)).await?;
    b.disregard(C);
    b.send(Tfc.about(C))?;
    b.finish_undisturbed().await?;
    b.expect_indication(Indication::Congestion).await
}

async fn sends_tfcs(b: &mut Bench) -> Outcome {
    b.start(in_c(L11 | L12 | L21)).await?;
    let (usual, is_m2pa) = (b.flow_from(B).source.interval, b.is_m2pa(L21));
    b.step("B overloads link 2-1".into());
    b.load(B, if is_m2pa { FLOOD } else { OVERLOAD }, |_| 0);
    b.flow_from(B).may_lose = true;
    if is_m2pa {
        b.hinder(L21, Control::Busy(true));
    }
    let tfc = Tfc.about(C).at(B);
    if b.until(if is_m2pa { BUSY } else { FILLING }, |b| b.take(tfc)).await?.is_none() {
        return Err(match is_m2pa {
            true => {
                NotPassed::Unreached("A's buffers took all that B sent while C was busy".into())
            }
            false => b.failure(tfc, "none under overload"),
        });
    }
    one_for_eight_messages(b, tfc).await?;

    b.step("B reduces its load".into());
    b.relieve(L21);
    b.load(B, usual, |_| 0);
    let backlog = b.flow_from(B).source.sent;
    let drained =
        |b: &mut Bench| b.flow_from(B).seen().any(|it| it.number >= backlog).then_some(());
    b.until(FILLING, drained).await?;
    b.calm().await?;
    b.take_all(tfc);
    b.never_in(&[], tfc).await?;
    b.unmoved(Some(B))?;
    b.finish().await
}

async fn one_for_eight_messages(b: &mut Bench, tfc: Spec) -> Outcome {
    b.take_all(tfc);
    let before = b.flow_from(B).source.sent;
    b.wait(COUNTING).await?;
    let (sent, tfcs) = (b.flow_from(B).source.sent - before, b.take_all(tfc).len() as u32);
    let due = sent / MESSAGES_FOR_A_TFC;
    // Each link may keep a count of its own, and some messages are always on their way.
    let slack = 2 + (f64::from(due) * 2.0 * b.error().div_duration_f64(COUNTING)) as u32;
    match tfcs.abs_diff(due) <= slack {
        true => Ok(()),
        false => Err(b.failure("one TFC for each 8 messages", format!("{tfcs} for {sent}"))),
    }
}

async fn receives_upu(b: &mut Bench) -> Outcome {
    b.start(in_a(L11)).await?;
    b.disregard(B);
    b.send(Upu.about(B))?;
    b.finish_undisturbed().await?;
    b.expect_indication(Indication::UserUnavailable).await
}

async fn sends_upu(b: &mut Bench) -> Outcome {
    b.needs(&[Order::StopUserPart, Order::StartUserPart])?;
    b.start(in_a(L11)).await?;
    b.pause_traffic(true);
    b.calm().await?;
    b.order(Order::StopUserPart).await?;
    b.wait(AT_ONCE).await?;
    for origin in [B, C, B] {
        b.send_message(origin, A);
        b.expect(Upu.about(A).at(origin)).await?;
        b.wait(b.guard()).await?;
    }
    b.order(Order::StartUserPart).await?;
    b.wait(AT_ONCE).await?;
    b.pause_traffic(false);
    b.never_in(&[], Upu.into()).await?;
    b.may_lose_from(A);
    b.finish().await
}
