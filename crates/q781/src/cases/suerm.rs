//! Group 6. The signal unit error rate monitor, which fails a link at 64 errors and forgives one
//! in every 256 units.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("6.1", Validation, "Error rate of 1 in 256: the link stays in service", one_in_256()),
    case!("6.2", Validation, "Error rate of 1 in 254: the link fails", one_in_254()),
    case!("6.3", Validation, "Consecutive corrupt units",
        "below the threshold" => survives(FISU.corrupt().times(THRESHOLD - 1)),
        // One of them may be forgiven on the way.
        "at the threshold" => fails(FISU.corrupt().times(THRESHOLD + 1))),
    case!("6.4", Validation, "Timed break of the link",
        "short break" => break_survived(10), "break below the threshold" => break_survived(56),
        "break above the threshold" => break_fails(72)),
];

const THRESHOLD: u32 = 64;
/// From an empty monitor, 1 in 254 takes 25 minutes to fail a link. These errors come first.
const HEAD_START: u32 = 60;
/// At 1 in 254 the count gains one for every 128 errors. This many leave one gain to spare.
const ERRORS_TO_FAIL: u32 = (THRESHOLD - HEAD_START + 1) * 128;

/// Sends one corrupt FISU in every `units`. Returns how many it took to fail the link, if they did.
async fn errors_until_failure(b: &mut Bench, units: u32) -> Outcome<Option<u32>> {
    b.needs_bit_stream()?;
    b.reach(InService).await?;
    b.send_then(&[FISU.corrupt().times(HEAD_START)], &[FISU.times(units - 1), FISU.corrupt()])
        .await?;
    let before = b.corrupt_units_sent();
    while b.corrupt_units_sent() - before < ERRORS_TO_FAIL {
        if b.departs_from(FISU, ms(200)).await?.is_some() {
            return Ok(Some(b.corrupt_units_sent() - before));
        }
    }
    Ok(None)
}

async fn one_in_256(b: &mut Bench) -> Outcome {
    errors_until_failure(b, 256).await?;
    b.stays_in_service().await
}

async fn one_in_254(b: &mut Bench) -> Outcome {
    match errors_until_failure(b, 254).await? {
        Some(errors) if errors < 128 => {
            b.look();
            Err(b.unexpected(format!("FISU to go on for longer than {errors} of these errors")))
        }
        _ => b.expect(SIOS).await.map(drop),
    }
}

async fn survives(b: &mut Bench, errors: Su) -> Outcome {
    b.needs_bit_stream()?;
    b.reach(InService).await?;
    b.insert(&[errors]).await?;
    b.stays_in_service().await
}

async fn fails(b: &mut Bench, errors: Su) -> Outcome {
    b.needs_bit_stream()?;
    b.reach(InService).await?;
    b.insert(&[errors]).await?;
    b.expect(SIOS).await.map(drop)
}

/// Octet counting makes one error of every 16 octets.
fn break_worth(b: &Bench, errors: u32) -> Outcome<Su> {
    Ok(BREAK.times(errors * 16 * 8 / b.needs_bit_stream()?.bits()))
}

async fn break_survived(b: &mut Bench, errors: u32) -> Outcome {
    survives(b, break_worth(b, errors)?).await
}

async fn break_fails(b: &mut Bench, errors: u32) -> Outcome {
    fails(b, break_worth(b, errors)?).await
}
