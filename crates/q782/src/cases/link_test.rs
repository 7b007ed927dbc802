//! Group 12: the signalling link test (Q.707).

use self::Link::*;
use super::words::*;
use crate::bench::Arrival;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("12.1", Compatibility, "Link test after activation",
        "uninhibited" => after_activation(Free),
        "inhibited" => after_activation(Inhibited)),
    case!("12.2", Validation, "No acknowledgement to the first SLTM",
        "uninhibited" => first_fails(Free, None),
        "inhibited" => first_fails(Inhibited, None)),
    case!("12.3", Validation, "No acknowledgement to the second SLTM",
        "uninhibited" => both_fail(Free, None),
        "inhibited" => both_fail(Inhibited, None)),
    case!("12.4", Validation, "Unreasonable field in an SLTA",
        "test pattern" => first_fails(Free, Some(Flaw::Pattern)),
        "SLC" => first_fails(Free, Some(Flaw::Slc)),
        "OPC" => first_fails(Free, Some(Flaw::Opc)),
        "in both SLTAs" => both_fail(Free, Some(Flaw::Pattern))),
    case!("12.5", Validation, "Reception of an SLTM during an attempt", during_attempt()),
    case!("12.6", Compatibility, "Additional SLTA and SLTM", additional()),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    Free,
    Inhibited,
}

/// Activates link 1-1, and gives A's first SLTM.
async fn first_test(b: &mut Bench, link: Link) -> Outcome<Arrival> {
    let inhibited = if link == Inhibited { L11 } else { NONE };
    b.start(in_a(L12).later(L11).inhibited(Side::B, inhibited)).await?;
    b.withhold(Sltm.of(L11));
    b.align(L11).await?;
    b.expect(Sltm.of(L11)).await
}

async fn answers_test(b: &mut Bench, link: Links) -> Outcome {
    b.send(Sltm.of(link))?;
    b.expect(Slta.of(link)).await.map(drop)
}

/// An inhibited link shows that it has passed by taking traffic once it is uninhibited.
async fn passes(b: &mut Bench, link: Link, test: &Arrival) -> Outcome {
    b.unmoved(None)?;
    b.release(Sltm);
    b.answer(test, None);
    answers_test(b, L11).await?;
    if link == Inhibited {
        b.no_traffic(None, L11).await?;
        b.uninhibit(Side::B, L11).await?;
    }
    b.uses(None, L11 | L12).await?;
    b.finish().await
}

async fn after_activation(b: &mut Bench, link: Link) -> Outcome {
    let test = first_test(b, link).await?;
    passes(b, link, &test).await
}

/// Gives the second SLTM. After a wrong answer, A need not wait for T1.
async fn second_test(b: &mut Bench, link: Link, flaw: Option<Flaw>) -> Outcome<Arrival> {
    let first = first_test(b, link).await?;
    if flaw.is_none() {
        return b.expect_after(first.at, TestT1, Sltm.of(L11)).await;
    }
    b.answer(&first, flaw);
    b.expect_within(b.longest(&[TestT1]), Sltm.of(L11)).await
}

async fn first_fails(b: &mut Bench, link: Link, flaw: Option<Flaw>) -> Outcome {
    let second = second_test(b, link, flaw).await?;
    passes(b, link, &second).await
}

async fn both_fail(b: &mut Bench, link: Link, flaw: Option<Flaw>) -> Outcome {
    let second = second_test(b, link, flaw).await?;
    b.give_up(L11);
    if flaw.is_some() {
        b.answer(&second, flaw);
    }
    b.expect_out_of_service(L11, b.longest(&[TestT1]) + b.guard()).await?;
    if flaw.is_none() {
        b.measure(&[TestT1], second.at, b.now())?;
    }
    b.finish_undisturbed().await?;
    b.expect_indication(Indication::LinkTestFailed).await
}

async fn during_attempt(b: &mut Bench) -> Outcome {
    first_test(b, Free).await?;
    answers_test(b, L11).await?;
    let second = b.expect_within(b.longest(&[TestT1]), Sltm.of(L11)).await?;
    answers_test(b, L11).await?;
    passes(b, Free, &second).await
}

async fn additional(b: &mut Bench) -> Outcome {
    b.start(in_a(L12)).await?;
    b.ignores(Slta.of(L12)).await?;
    answers_test(b, L12).await?;
    b.finish_undisturbed().await
}
