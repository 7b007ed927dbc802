//! Group 5. Signal unit delimitation, alignment, error detection and correction.

use ss7lab_hdlc::{Damage, MAX_UNIT, MIN_UNIT};

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("5.1", Validation, "Seven ones between the flags of an MSU",
        "discarding" => discarded(ABORTED), "octet counting" => counts_octets_after(ABORTED)),
    case!("5.2", Validation, "Greater than the maximum length",
        "discarding" => discarded(of_length(MAX_UNIT + 1)),
        "octet counting" => counts_octets_after(of_length(MAX_UNIT + 8))),
    case!("5.3", Validation, "Below the minimum length", discarded(of_length(MIN_UNIT - 1))),
    case!("5.4", Validation, "Single and multiple flags between FISUs",
        "one flag" => flags_between_fisus(1), "two flags" => flags_between_fisus(2),
        "seven flags" => flags_between_fisus(7)),
    case!("5.5", Validation, "Single and multiple flags between MSUs",
        "one flag" => flags_between_msus(1), "two flags" => flags_between_msus(2),
        "seven flags" => flags_between_msus(7)),
];

const ABORTED: Su = MSU.damaged(Damage::Abort);

const fn of_length(length: usize) -> Su {
    Su::of(Kind::MsuOfLength(length))
}

async fn discarded(b: &mut Bench, bad: Su) -> Outcome {
    if bad.damage.is_some() {
        b.needs_bit_stream()?;
    }
    b.reach(InService).await?;
    let last = b.take_numbering();
    b.insert(&[bad.fib_fsn(last.plus(1))]).await?;
    // Octet counting that went on in spite of the FISUs would fail the link in 128 ms.
    b.stays(FISU.bib_bsn(last), ms(1000)).await?;
    b.acknowledges().await
}

/// Octet counting shows only by failing the link: flags, which are otherwise harmless, do not end it.
async fn counts_octets_after(b: &mut Bench, bad: Su) -> Outcome {
    b.needs_bit_stream()?;
    b.reach(InService).await?;
    let next = b.take_numbering().plus(1);
    b.insert(&[bad.fib_fsn(next), FLAG.times(2000)]).await?;
    b.expect(SIOS).await.map(drop)
}

/// The flags beyond the one that closes a unit and opens the next.
fn more_flags(flags: u32) -> Option<Su> {
    (flags > 1).then_some(FLAG.times(flags - 1))
}

async fn flags_between_fisus(b: &mut Bench, flags: u32) -> Outcome {
    b.needs_bit_stream()?;
    b.reach(InService).await?;
    let spaced = |fisu| [Some(fisu), more_flags(flags)].into_iter().flatten().collect::<Vec<_>>();
    b.send_then(&[], &spaced(FISU)).await?;
    b.stays(FISU, ms(1000)).await?;
    if b.correction() == Correction::Basic {
        // A shows that it reads these FISUs by asking for a message that they say it has missed.
        let last = b.take_numbering();
        b.send_then(&[], &spaced(FISU.fib_fsn(last.plus(1)))).await?;
        b.expect(FISU.bib_bsn(last.inverted())).await?;
    }
    b.acknowledges().await
}

async fn flags_between_msus(b: &mut Bench, flags: u32) -> Outcome {
    b.needs_bit_stream()?;
    b.reach(InService).await?;
    let last = b.take_numbering();
    let spaced = |n| [Some(MSU.fib_fsn(last.plus(n))), more_flags(flags)];
    let messages: Vec<_> = (1..=3).flat_map(spaced).flatten().collect();
    b.send_then(&messages, &[FISU.fib_fsn(last.plus(3))]).await?;
    b.expect(FISU.bib_bsn(last.plus(3))).await?;
    b.stays_in_service().await
}
