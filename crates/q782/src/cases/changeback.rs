//! Group 4: changeback.

use super::words::*;
use crate::bench::Arrival;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("4.1", Compatibility, "Changeback within a linkset",
        "link 1-1" => within_linkset(L12, &[L11]),
        "then 1-3 and 1-4" => within_linkset(L11 | L12, &[L13, L14]),
        "another reason" => after_outage()),
    case!("4.2", Validation, "Additional CBA", additional_cba()),
    case!("4.3", Validation, "Additional CBD", additional_cbd()),
    case!("4.4", Validation, "No acknowledgement to the first CBD", first_unanswered(None)),
    case!("4.5", Validation, "No acknowledgement of the repeated CBD", both_unanswered()),
    case!("4.6", Validation, "Simultaneous changeback", simultaneous()),
    case!("4.7", Validation, "Changeback from several links of a linkset",
        from_several(in_a(L12 | L13 | L14), L11, &[L12, L13, L14])),
    case!("4.8", Compatibility, "Changeback from another linkset",
        from_several(in_b(L21 | L22), L32, &[L21, L22])),
    case!("4.9", Validation, "Changeback from two linksets",
        from_two_linksets()),
    case!("4.10", Validation, "Changeback due to various reasons",
        "initial alignment" => within_linkset(L12, &[L11]),
        "end of a remote processor outage" => after_outage(),
        "management request" => by_management()),
    case!("4.11", Compatibility, "Time-controlled diversion",
        "with TRA" => time_controlled(Answered),
        "without TRA" => time_controlled(Unanswered)),
];

async fn within_linkset(b: &mut Bench, first: Links, then: &[Links]) -> Outcome {
    b.start(in_a(first).later(then.iter().copied().collect())).await?;
    for &link in then {
        b.withhold(Cbd);
        b.activate(link).await?;
        changed_back(b, link).await?;
        b.change_back(link).await?;
    }
    b.finish().await
}

/// A declares a changeback on each link that gives up traffic, each time with a code of its own,
/// and waits for the answer. Gives those links.
async fn changed_back(b: &mut Bench, link: Links) -> Outcome<Links> {
    let mut declarations = vec![b.expect(Cbd.of(link)).await?];
    b.wait(b.shortest(&[T4]) / 2).await?;
    if let Some(early) = b.moves().iter().find(|it| it.after.link == link) {
        let came = format!("message {} to {}", early.after.number, early.destination);
        return Err(b.failure(format!("no traffic on {link} before the CBA"), came));
    }
    declarations.extend(b.take_all(Cbd.of(link)));
    b.release(Cbd);
    declarations.iter().for_each(|declaration| b.answer(declaration, None));
    b.uses(None, link).await?;
    b.calm().await?;
    declarations.extend(b.take_all(Cbd.of(link)));

    let moves = b.moves().iter().filter(|it| it.after.link == link);
    let sources: Links = moves.map(|it| it.before.link).collect();
    let silent = sources - declarations.iter().map(|declaration| declaration.link).collect();
    if silent != NONE {
        return Err(b.failure(Cbd.of(link).on(silent), "its traffic without one"));
    }
    let clash = |one: &Arrival, other: &Arrival| {
        one.link != other.link && one.message.number() == other.message.number()
    };
    if declarations.iter().any(|one| declarations.iter().any(|other| clash(one, other))) {
        return Err(b.failure("a different changeback code in each CBD", "the same code twice"));
    }
    b.forget();
    Ok(sources)
}

async fn additional_cba(b: &mut Bench) -> Outcome {
    b.start(in_a(ALL)).await?;
    b.ignores(Cba.of(L11)).await?;
    b.finish().await
}

async fn additional_cbd(b: &mut Bench) -> Outcome {
    b.start(in_a(ALL)).await?;
    b.send(Cbd.of(L11).numbered(0xa5))?;
    b.expect(Cba.of(L11).numbered(0xa5)).await?;
    b.finish_undisturbed().await
}

/// Gives the second CBD. The first has no answer, or one with a flaw.
async fn declared_twice(b: &mut Bench, flaw: Option<Flaw>) -> Outcome<Arrival> {
    b.start(in_a(L12).later(L11)).await?;
    b.withhold(Cbd);
    b.activate(L11).await?;
    let first = b.expect(Cbd.of(L11).on(L12)).await?;
    if flaw.is_some() {
        b.answer(&first, flaw);
    }
    b.expect_after(first.at, T4, Cbd.of(L11).on(L12)).await
}

pub(super) async fn first_unanswered(b: &mut Bench, flaw: Option<Flaw>) -> Outcome {
    let second = declared_twice(b, flaw).await?;
    b.unmoved(None)?;
    b.answer(&second, None);
    b.uses(None, L11 | L12).await?;
    b.finish().await
}

async fn both_unanswered(b: &mut Bench) -> Outcome {
    let second = declared_twice(b, None).await?;
    let first = b.first_move(L12, L11, AT_ONCE).await?;
    b.measure(&[T5], second.at, first.after.at)?;
    b.finish().await?;
    b.expect_indication(Indication::ChangebackUnanswered).await
}

async fn simultaneous(b: &mut Bench) -> Outcome {
    b.start(in_a(L13).later(L11 | L12)).await?;
    b.activate(L11 | L12).await?;
    b.expect(Cbd.of(L11)).await?;
    b.expect(Cbd.of(L12)).await?;
    b.calm().await?;
    b.uses(None, L11 | L12 | L13).await?;
    b.finish().await
}

async fn from_several(b: &mut Bench, setup: Setup, link: Links, from: &[Links]) -> Outcome {
    b.start(setup.later(link)).await?;
    b.withhold(Cbd);
    b.activate(link).await?;
    let sources = changed_back(b, link).await?;
    if let Some(&links) = from.iter().find(|links| !links.meets(sources)) {
        return Err(b.failure(Cbd.of(link).on(links), format!("a changeback from {sources} only")));
    }
    b.finish().await
}

async fn from_two_linksets(b: &mut Bench) -> Outcome {
    from_several(b, in_b(L21 | L22 | L31 | L32).only(D), L12, &[L21 | L22, L31 | L32]).await
}

async fn after_outage(b: &mut Bench) -> Outcome {
    b.needs_generator()?;
    b.reach(in_a(L11 | L12)).await?;
    b.hinder(L11, Control::Outage(true));
    b.calm().await?;
    b.reach_traffic().await?;
    b.withhold(Cbd);
    b.step("1-1: end the processor outage".into());
    b.relieve(L11);
    restored(b).await
}

async fn by_management(b: &mut Bench) -> Outcome {
    b.needs_to(&[Deactivate, Activate])?;
    b.start(in_a(L12).later(L11)).await?;
    b.order_link(Deactivate, L11).await?;
    b.withhold(Cbd);
    b.order_link(Activate, L11).await?;
    b.activate(L11).await?;
    restored(b).await
}

async fn restored(b: &mut Bench) -> Outcome {
    changed_back(b, L11).await?;
    b.change_back(L11).await?;
    b.finish().await
}

/// B restarts. Traffic through it waits for its TRA or for T21, and is then held for T3.
async fn time_controlled(b: &mut Bench, tra: Reply) -> Outcome {
    diverted_after_restart(b, in_b(L31 | L32).without(&[4]), L21, tra).await?;
    b.finish().await
}

pub(super) async fn diverted_after_restart(
    b: &mut Bench,
    setup: Setup,
    link: Links,
    tra: Reply,
) -> Outcome {
    b.start(setup.later(link)).await?;
    b.withhold(Tra);
    b.activate(link).await?;
    let (mut start, mut timers) = (b.end(link).changed, &[T21, T3][..]);
    if tra == Answered {
        b.wait(b.longest(&[T3]) + b.guard()).await?;
        b.unmoved(None)?;
        (start, timers) = (b.now(), &[T3]);
        b.send(Tra)?;
    }
    let first = b.first_move(ALL, link, b.longest(timers)).await?;
    b.measure(timers, start, first.after.at)?;
    let pause = first.after.at - first.before.at + b.error();
    match pause < b.shortest(&[T3]) {
        true => Err(b.failure("the traffic to stop for T3", format!("a pause of {pause:.2?}"))),
        false => Ok(()),
    }
}
