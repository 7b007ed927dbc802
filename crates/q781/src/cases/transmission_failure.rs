//! Group 3. Transmission failure.

use super::link_state::taken_down_by;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("3.1", Validation, "Aligned ready: broken path",
        "break at B" => break_at_b(AlignedReady), "break at A" => break_at_a(AlignedReady)),
    case!("3.2", Validation, "Aligned ready: corrupt FIBs", corrupt_fibs(AlignedReady)),
    case!("3.3", Validation, "Aligned not ready: broken path",
        "break at B" => break_at_b(AlignedNotReady), "break at A" => break_at_a_in_rpo(AlignedReady)),
    case!("3.4", Validation, "Aligned not ready: corrupt FIBs", corrupt_fibs(AlignedNotReady)),
    case!("3.5", Compatibility, "In service: broken path",
        "break at B" => break_at_b(InService), "break at A" => break_at_a(InService)),
    case!("3.6", Validation, "In service: corrupt FIBs", corrupt_fibs(InService)),
    case!("3.7", Validation, "Processor outage: broken path",
        "break at B" => break_at_b(ProcessorOutage), "break at A" => break_at_a(ProcessorOutage)),
    case!("3.8", Validation, "Processor outage: corrupt FIBs", corrupt_fibs(ProcessorOutage)),
];

/// How long B's own monitor would take to find a break.
const DETECTION: Duration = ms(128);

async fn break_at_b(b: &mut Bench, state: State) -> Outcome {
    b.needs_bit_stream()?;
    taken_down_by(b, state, BREAK).await
}

async fn break_at_a(b: &mut Bench, state: State) -> Outcome {
    b.reach(state).await?;
    b_finds_the_break(b).await
}

async fn break_at_a_in_rpo(b: &mut Bench, from: State) -> Outcome {
    b.reach_remote_outage(from).await?;
    b_finds_the_break(b).await
}

/// All that A can know of a break in its own sending path is the SIOS that follows.
async fn b_finds_the_break(b: &mut Bench) -> Outcome {
    b.wait(DETECTION).await?;
    b.send(SIOS).await?;
    b.expect(SIOS).await.map(drop)
}

async fn corrupt_fibs(b: &mut Bench, state: State) -> Outcome {
    b.needs_correction(Correction::Basic).await?;
    b.reach(state).await?;
    let corrupt = FISU.fib_fsn(b.take_numbering().inverted());
    b.send_then(&[corrupt.times(2)], &[FISU]).await?;
    b.expect(SIOS).await.map(drop)
}
