//! Group 7: management inhibiting.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("7.1.1", Compatibility, "Inhibition of an available link",
        "by A" => available_link(Side::A),
        "by B" => available_link(Side::B)),
    case!("7.1.2", Compatibility, "Inhibition of an unavailable link",
        "by A" => unavailable_link(Side::A),
        "by B" => unavailable_link(Side::B)),
    case!("7.2.1", Compatibility, "Inhibition not permitted: local reject on an available link",
        "the only link" => rejected(in_a(L11)),
        "the other is inhibited by B" => rejected(in_a(L11 | L12).inhibited(Side::B, L12))),
    case!("7.2.2", Compatibility, "Inhibition not permitted: local reject on an unavailable link",
        rejected_when_isolated()),
    case!("7.2.3", Validation, "Inhibition not permitted: sending of LID", sends_lid()),
    case!("7.2.4", Validation, "Inhibition not permitted: reception of LID", receives_lid()),
    case!("7.3.1", Validation, "Expiration of T14 on an available link",
        "with LIA" => t14(L11 | L12, L11, Answered),
        "without LIA" => t14(L11 | L12, L11, Unanswered)),
    case!("7.3.2", Validation, "Expiration of T14 on an unavailable link",
        "with LIA" => t14(L11, L12, Answered),
        "without LIA" => t14(L11, L12, Unanswered)),
    case!("7.4", Validation, "Additional inhibition messages (LIA, LID, LIN)", additional_inhibition()),
    case!("7.5", Validation, "Inhibition asked by both ends", both_ends()),
    case!("7.6.1", Compatibility, "Manual uninhibition with changeback",
        "by A" => with_changeback(Side::A),
        "by B" => with_changeback(Side::B)),
    case!("7.6.2", Compatibility, "Manual uninhibition without changeback",
        "by A" => without_changeback(Side::A),
        "by B" => without_changeback(Side::B)),
    case!("7.7", Validation, "Expiration of T12",
        "with LUA" => t12(Answered),
        "without LUA" => t12(Unanswered)),
    case!("7.8", Compatibility, "Uninhibition not possible", not_possible()),
    case!("7.9", Validation, "Automatic uninhibition",
        "with LUA" => automatic(L11, L12),
        "without LUA" => automatic_unanswered()),
    case!("7.10.1", Validation, "Forced uninhibition: sending of LFU", sends_lfu()),
    case!("7.10.2", Validation, "Forced uninhibition: reception of LFU", receives_lfu()),
    case!("7.11", Validation, "Expiration of T13",
        "with LUN" => t13(Answered),
        "without LUN" => t13(Unanswered)),
    case!("7.12", Validation, "Additional uninhibition messages (LUA, LUN, LFU)", additional_uninhibition()),
    case!("7.13", Validation, "Uninhibition at one side of a link inhibited by both",
        "by A" => one_side(Side::A),
        "by B" => one_side(Side::B)),
    case!("7.14", Validation, "Automatic uninhibition of a link inhibited by both", automatic_at_both()),
    case!("7.15", Validation, "Automatic uninhibition with two links inhibited", automatic(L11 | L12, L13)),
    case!("7.16", Validation, "Reception of traffic on an inhibited link", traffic_on_inhibited_link()),
    case!("7.17.1", Compatibility, "Inhibit test: normal procedure",
        "inhibited by A" => inhibit_test(by(Side::A), &[(Llt, T22, Lrt)]),
        "inhibited by B" => inhibit_test(by(Side::B), &[(Lrt, T23, Llt)]),
        "inhibited by both" => inhibit_test(by_both(), &[(Llt, T22, Lrt), (Lrt, T23, Llt)])),
    case!("7.17.2", Validation, "Inhibit test: LLT or LRT on an uninhibited link",
        "LLT" => wrong_llt(in_a(L11)),
        "LRT" => wrong_lrt(in_a(L11))),
    case!("7.17.3", Validation, "Inhibit test: LLT on a link locally inhibited", wrong_llt(by(Side::A))),
    case!("7.17.4", Validation, "Inhibit test: LRT on a link remotely inhibited", wrong_lrt(by(Side::B))),
];

/// The end of test 7.1.1.
fn by(side: Side) -> Setup {
    in_a(L11 | L12).inhibited(side, L11)
}

/// The end of test 7.5.
fn by_both() -> Setup {
    by(Side::A).inhibited(Side::B, L11)
}

async fn start(b: &mut Bench, side: Side, setup: Setup) -> Outcome {
    if side == Side::A {
        b.needs_to(&[Inhibit, Uninhibit])?;
    }
    b.start(setup).await
}

/// The far end's inhibit test gets no protest if A holds the link to be inhibited by this side.
async fn is_inhibited_by(b: &mut Bench, side: Side, link: Links) -> Outcome {
    let (test, protest) = if side == Side::A { (Lrt, Lun) } else { (Llt, Lfu) };
    b.send(test.of(link))?;
    b.never_in(&[], protest.of(link)).await
}

async fn stays_inhibited_when_activated(b: &mut Bench, link: Links) -> Outcome {
    b.activate(link).await?;
    b.no_traffic(None, link).await
}

async fn available_link(b: &mut Bench, side: Side) -> Outcome {
    start(b, side, in_a(L11 | L12)).await?;
    b.inhibit(side, L11).await?;
    b.traffic_on(L12).await?;
    is_inhibited_by(b, side, L11).await?;
    b.finish().await
}

async fn unavailable_link(b: &mut Bench, side: Side) -> Outcome {
    start(b, side, in_a(L11).later(L12)).await?;
    b.inhibit(side, L12).await?;
    stays_inhibited_when_activated(b, L12).await?;
    b.finish_undisturbed().await
}

async fn rejected(b: &mut Bench, setup: Setup) -> Outcome {
    start(b, Side::A, setup).await?;
    b.withhold(Lin);
    b.order_link(Inhibit, L11).await?;
    b.never_in(&[], Lin.of(L11)).await?;
    b.finish_undisturbed().await
}

async fn rejected_when_isolated(b: &mut Bench) -> Outcome {
    b.needs_to(&[Inhibit, Uninhibit])?;
    b.needs_generator()?;
    b.reach(in_a(NONE).later(L11)).await?;
    b.order_link(Inhibit, L11).await?;
    b.wait(AT_ONCE).await?;
    b.activate(L11).await?;
    b.never_in(&[T14], Lin.of(L11)).await?;
    b.never(Lun.of(L11))?;
    b.start_traffic().await
}

async fn sends_lid(b: &mut Bench) -> Outcome {
    b.start(in_a(L11)).await?;
    b.send(Lin.of(L11))?;
    b.expect(Lid.of(L11)).await?;
    b.finish_undisturbed().await
}

async fn receives_lid(b: &mut Bench) -> Outcome {
    start(b, Side::A, in_a(L11 | L12)).await?;
    b.withhold(Lin);
    b.inhibit(Side::A, L11).await?;
    b.send(Lid.of(L11))?;
    b.never_in(&[T14], Lin.of(L11)).await?;
    b.finish_undisturbed().await
}

/// A sends its request again after the timer. B answers that, or else A must give up.
async fn repeats(b: &mut Bench, request: Spec, timer: Timer, reply: Reply) -> Outcome {
    let first = b.expect(request).await?;
    let second = b.expect_after(first.at, timer, request).await?;
    match reply {
        Answered => b.answer(&second, None),
        Unanswered => b.never_in(&[timer], request).await?,
    }
    Ok(())
}

async fn t14(b: &mut Bench, available: Links, link: Links, reply: Reply) -> Outcome {
    start(b, Side::A, in_a(available).later(link)).await?;
    b.withhold(Lin);
    b.order_link(Inhibit, link).await?;
    repeats(b, Lin.of(link), T14, reply).await?;
    match (reply, available.meets(link)) {
        (Answered, true) => b.traffic_on(available - link).await?,
        (Answered, false) => stays_inhibited_when_activated(b, link).await?,
        (Unanswered, true) => b.undisturbed().await?,
        (Unanswered, false) => {
            b.activate(link).await?;
            b.uses(None, link).await?;
        }
    }
    b.finish().await
}

async fn additional_inhibition(b: &mut Bench) -> Outcome {
    b.start(by(Side::A)).await?;
    b.ignores(Lia.of(L11)).await?;
    b.ignores(Lid.of(L11)).await?;
    b.inhibit(Side::B, L11).await?;
    is_inhibited_by_both(b).await?;
    b.finish_undisturbed().await
}

async fn is_inhibited_by_both(b: &mut Bench) -> Outcome {
    is_inhibited_by(b, Side::A, L11).await?;
    is_inhibited_by(b, Side::B, L11).await
}

async fn both_ends(b: &mut Bench) -> Outcome {
    start(b, Side::A, in_a(L11 | L12)).await?;
    b.withhold(Lin);
    b.inhibit(Side::A, L11).await?;
    b.inhibit(Side::B, L11).await?;
    b.send(Lia.of(L11))?;
    b.traffic_on(L12).await?;
    is_inhibited_by_both(b).await?;
    b.finish().await
}

/// Only the side that inhibited a link can uninhibit it.
async fn uninhibit_by_its_owner(b: &mut Bench, side: Side, link: Links) -> Outcome {
    if side == Side::B && b.may_try(Uninhibit) {
        b.withhold(Lun);
        b.withhold(Lfu);
        b.order_link(Uninhibit, link).await?;
        b.never_in(&[], Lun.of(link)).await?;
        b.no_response()?;
        b.undisturbed().await?;
    }
    b.uninhibit(side, link).await
}

async fn with_changeback(b: &mut Bench, side: Side) -> Outcome {
    b.start(by(side)).await?;
    uninhibit_by_its_owner(b, side, L11).await?;
    b.uses(None, L11 | L12).await?;
    b.finish().await?;
    b.expect_indication(Indication::Uninhibited).await
}

async fn without_changeback(b: &mut Bench, side: Side) -> Outcome {
    b.start(in_a(L11).later(L12).inhibited(side, L12)).await?;
    uninhibit_by_its_owner(b, side, L12).await?;
    b.wait(b.guard()).await?;
    b.undisturbed().await?;
    b.activate(L12).await?;
    b.uses(None, L12).await?;
    b.finish().await
}

async fn t12(b: &mut Bench, reply: Reply) -> Outcome {
    b.start(by(Side::A)).await?;
    b.withhold(Lun);
    b.order_link(Uninhibit, L11).await?;
    repeats(b, Lun.of(L11), T12, reply).await?;
    if reply == Answered {
        b.uses(None, L11 | L12).await?;
        return b.finish().await;
    }
    b.finish_undisturbed().await?;
    b.expect_indication(Indication::UninhibitFailed).await
}

/// Link 1-2 is inhibited before it fails, so that the traffic shows the inhibition.
async fn not_possible(b: &mut Bench) -> Outcome {
    b.start(with_12_inhibited_by(Side::A)).await?;
    b.deactivate(L12).await.map_err(NotPassed::in_precondition)?;
    b.calm().await?;
    b.deactivate(L11).await?;
    b.wait(b.longest(&[T2])).await?;
    b.order_link(Uninhibit, L12).await?;
    b.wait(2 * b.longest(&[T12])).await?;
    b.activate(L11).await.map_err(NotPassed::in_precondition)?;
    b.never_in(&[], Lun.of(L12)).await?;
    b.traffic_flows(b.longest(&[T21])).await.map_err(NotPassed::in_precondition)?;
    stays_inhibited_when_activated(b, L12).await
}

/// The last available link fails.
async fn isolate(b: &mut Bench, setup: Setup, last: Links, withheld: &[Kind]) -> Outcome {
    b.start(setup).await?;
    b.may_lose(None);
    withheld.iter().for_each(|&kind| b.withhold(kind));
    b.deactivate(last).await.map(drop)
}

async fn restarted_on(b: &mut Bench, links: Links) -> Outcome {
    b.first_message_to(C, b.now(), b.longest(&[T21])).await?;
    b.traffic_on(links).await?;
    b.finish().await
}

async fn automatic(b: &mut Bench, inhibited: Links, last: Links) -> Outcome {
    isolate(b, in_a(inhibited | last).inhibited(Side::A, inhibited), last, &[]).await?;
    b.expect_within(b.longest(&[T2]), Lun.of(inhibited).on(inhibited)).await?;
    restarted_on(b, inhibited).await
}

async fn automatic_unanswered(b: &mut Bench) -> Outcome {
    isolate(b, by(Side::A), L12, &[Lun]).await?;
    repeats(b, Lun.of(L11).on(L11), T12, Unanswered).await?;
    b.no_traffic(None, L11).await?;
    b.expect_indication(Indication::UninhibitFailed).await
}

fn with_12_inhibited_by(side: Side) -> Setup {
    in_a(L11 | L12).inhibited(side, L12)
}

async fn sends_lfu(b: &mut Bench) -> Outcome {
    isolate(b, with_12_inhibited_by(Side::B), L11, &[Lfu]).await?;
    b.expect_within(b.longest(&[T2]), Lfu.of(L12).on(L12)).await?;
    b.uninhibit(Side::B, L12).await?;
    b.never_in(&[T13], Lfu.of(L12)).await?;
    restarted_on(b, L12).await
}

async fn receives_lfu(b: &mut Bench) -> Outcome {
    b.start(with_12_inhibited_by(Side::A)).await?;
    b.is_answered_in(T13, Lfu.of(L12).on(L12), Lun.of(L12)).await?;
    b.uses(None, L11 | L12).await?;
    b.finish().await
}

async fn t13(b: &mut Bench, reply: Reply) -> Outcome {
    isolate(b, with_12_inhibited_by(Side::B), L11, &[Lfu]).await?;
    repeats(b, Lfu.of(L12).on(L12), T13, reply).await?;
    match reply {
        Answered => _ = b.expect(Lua.of(L12)).await?,
        Unanswered => b.expect_indication(Indication::UninhibitFailed).await?,
    }
    restarted_on(b, L12).await
}

async fn additional_uninhibition(b: &mut Bench) -> Outcome {
    b.start(in_a(L11 | L12)).await?;
    b.ignores(Lua.of(L11).on(L12)).await?;
    b.send(Lun.of(L11).on(L12))?;
    b.expect(Lua.of(L11)).await?;
    b.send(Lfu.of(L11).on(L12))?;
    b.expect(Lun.of(L11)).await?;
    b.finish_undisturbed().await
}

async fn one_side(b: &mut Bench, side: Side) -> Outcome {
    b.start(by_both()).await?;
    b.uninhibit(side, L11).await?;
    b.finish_undisturbed().await
}

async fn automatic_at_both(b: &mut Bench) -> Outcome {
    isolate(b, by_both(), L12, &[Lfu]).await?;
    b.expect_within(b.longest(&[T2]), Lfu.of(L11).on(L11)).await?;
    b.send(Lfu.of(L11))?;
    b.send(Lun.of(L11))?;
    b.expect(Lun.of(L11)).await?;
    b.expect(Lua.of(L11)).await?;
    restarted_on(b, L11).await
}

async fn traffic_on_inhibited_link(b: &mut Bench) -> Outcome {
    b.needs(&[Order::CheckTraffic { count: 0 }])?;
    b.start(by(Side::A)).await?;
    b.send_traffic_on(L11);
    b.finish_undisturbed().await
}

/// Each test is A's message, its timer, and B's own message.
async fn inhibit_test(b: &mut Bench, setup: Setup, tests: &[(Kind, Timer, Kind)]) -> Outcome {
    b.reach(setup).await?;
    let mut previous = Vec::new();
    for &(test, timer, from_b) in tests {
        previous.push(b.expect_within(b.longest(&[timer]), test.of(L11)).await?.at);
        b.send(from_b.of(L11))?;
    }
    for (&(test, timer, from_b), previous) in tests.iter().zip(previous) {
        b.expect_after(previous, timer, test.of(L11)).await?;
        b.send(from_b.of(L11))?;
    }
    b.wait(b.guard()).await?;
    b.no_response()
}

async fn wrong_llt(b: &mut Bench, setup: Setup) -> Outcome {
    b.reach(setup).await?;
    b.send(Llt.of(L11))?;
    b.expect(Lfu.of(L11)).await?;
    b.expect(Lua.of(L11)).await?;
    b.never_in(&[T13], Lfu.of(L11)).await
}

async fn wrong_lrt(b: &mut Bench, setup: Setup) -> Outcome {
    b.reach(setup).await?;
    b.send(Lrt.of(L11))?;
    b.expect(Lun.of(L11)).await?;
    b.never_in(&[T12], Lun.of(L11)).await
}
