//! Group 7. The alignment error rate monitor.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("7.1", Validation, "Error rate below the normal threshold", below_the_threshold()),
    case!("7.2", Validation, "Error rate at the normal threshold",
        proving_restarts(Normal, SIN.corrupt().times(TIN))),
    case!("7.3", Validation, "Error rate above the normal threshold", five_attempts()),
    case!("7.4", Validation, "Error rate at the emergency threshold",
        "one error" => proving_restarts(Emergency, SIE.corrupt()),
        "four errors" => four_emergency_errors()),
];

/// The errors that abort a normal proving period. One aborts an emergency period.
const TIN: u32 = 4;
const ATTEMPTS: u32 = 5;

async fn below_the_threshold(b: &mut Bench) -> Outcome {
    b.needs_bit_stream()?;
    let period = b.reach_middle_of_proving(Normal).await?;
    b.insert(&[SIN.corrupt().times(TIN - 1)]).await?;
    b.expect_within(FISU, period * 3 / 4).await.map(drop)
}

async fn proving_restarts(b: &mut Bench, kind: Period, errors: Su) -> Outcome {
    b.needs_bit_stream()?;
    let period = b.reach_middle_of_proving(kind).await?;
    let again = b.insert(&[errors]).await?;
    b.proves_anew(again, period).await
}

/// Aborts all proving periods but the last.
async fn abort_four_periods(b: &mut Bench, kind: Period, errors: Su) -> Outcome {
    b.needs_bit_stream()?;
    b.reach_proving(kind).await?;
    let t4 = if kind == Normal { T4Normal } else { T4Emergency };
    let pause = b.shortest(t4) / 5;
    b.stays(SIN_OR_SIE, pause).await.map_err(NotPassed::in_precondition)?;
    for _ in 1..ATTEMPTS {
        b.check_race_is_open()?;
        let again = b.insert(&[errors]).await?;
        b.race(t4, again);
        b.stays(SIN_OR_SIE, pause).await?;
    }
    Ok(())
}

async fn five_attempts(b: &mut Bench) -> Outcome {
    let errors = SIN.corrupt().times(TIN);
    abort_four_periods(b, Normal, errors).await?;
    b.insert(&[errors]).await?;
    b.expect(SIOS).await.map(drop)
}

async fn four_emergency_errors(b: &mut Bench) -> Outcome {
    abort_four_periods(b, Emergency, SIE.corrupt()).await?;
    b.proved(FISU).await.map(drop)
}
