//! Group 10. Congestion control.

use super::basic::first_message;
use super::words::*;

pub(super) const CASES: Cases = &[
    case!("10.1", Validation, "Congestion abatement", abatement()),
    case!("10.2", Validation, "Timer T7", sibs_restart_t7()),
    case!("10.3", Validation, "Timer T6", timer_t6()),
];

/// A SIB about every 100 ms.
const BUSY: [Su; 2] = [SIB, FISU.times(120)];

async fn abatement(b: &mut Bench) -> Outcome {
    b.needs(&[SetCongestion])?;
    b.reach(InService).await?;
    let mut sib = b.cause(SetCongestion, SIB).await?;
    for _ in 0..5 {
        b.expect(FISU).await?;
        sib = b.expect_after(T5, sib, SIB).await?;
    }
    b.order(ClearCongestion).await?;
    b.wait(2 * b.longest(T5)).await?;
    b.comes_to(&[FISU], b.guard()).await?;
    b.stays_in_service().await
}

/// In service, with one message of A's unacknowledged. Returns its FSN and FIB.
async fn reach_unacknowledged(b: &mut Bench) -> Outcome<Sequence> {
    b.needs(&[Order::send(1)])?;
    b.reach(InService).await?;
    let last = b.withhold_acknowledgements();
    first_message(b, Order::send(1), last).await.map_err(NotPassed::in_precondition)?;
    Ok(last.plus(1))
}

async fn sibs_restart_t7(b: &mut Bench) -> Outcome {
    // Ct is more than T7, and Ct + Bt less than T6, whatever their values within their ranges.
    let (t6, t7) = (b.shortest(T6), b.longest(T7));
    let bt = b.shortest(T7) / 4;
    if t7 + bt + ms(500) > t6 {
        let reason =
            "the ranges of T6 and T7 leave no time between them: narrow them in the profile";
        return Err(NotPassed::NotApplicable(reason.into()));
    }
    let message = reach_unacknowledged(b).await?;
    b.send_then(&[], &BUSY).await?;
    b.end_race();
    b.stays(FISU_OR_MSU, t7 + ms(200)).await?;
    let last_sib = b.send_then(&[SIB], &[FISU]).await?;
    b.race(T7, last_sib);
    b.stays(FISU_OR_MSU, bt).await?;
    b.send(FISU.bib_bsn(message)).await?;
    b.end_race();
    b.stays(FISU_OR_MSU, b.longest(T6)).await?;
    b.acknowledges().await
}

async fn timer_t6(b: &mut Bench) -> Outcome {
    b.reach(InService).await?;
    let mut busy = b.send_then(&[], &BUSY).await?;
    if b.departs_from(FISU, b.longest(T6) * 5 / 4).await?.is_none() {
        b.note("A ignores SIB while no message awaits acknowledgement".into());
        reach_unacknowledged(b).await?;
        busy = b.send_then(&[], &BUSY).await?;
    }
    b.expect_after(T6, busy, SIOS).await.map(drop)
}
