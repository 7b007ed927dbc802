//! Group 9: signalling route management.

use self::Change::*;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("9.1.1", Compatibility, "TFP on an alternative route: failure of the normal linkset",
        tfp_on_linkset_failure()),
    case!("9.1.2", Compatibility, "TFP on an alternative route: reception of a TFP", tfp_on_tfp()),
    case!("9.2.1", Compatibility, "Broadcast of TFPs: one linkset failure",
        tfps(L11 | L21 | L31, &[], Own(L31), &[F], &[B, C])),
    case!("9.2.2", Compatibility, "Broadcast of TFPs: multiple failures",
        "1 is unavailable, and 2 fails" => tfps(L21 | L31, &[], Own(L21), &[B, C, D, E], &[F]),
        "2 is unavailable, and 1 fails" => tfps(L11 | L31, &[], Own(L11), &[B, C, D, E], &[F]),
        "1 and 4 are unavailable, and 8 fails" => tfps(L21 | L31, &[4], Beyond(8), &[D], &[F]),
        "2 and 4 are unavailable, and 5 fails" => tfps(L11 | L31, &[4], Beyond(5), &[D], &[F]),
        "4 and 8 are unavailable, and 1 fails" => tfps(L11 | L21 | L31, &[4, 8], Own(L11), &[B, D], &[C, F]),
        "4 and 5 are unavailable, and 2 fails" => tfps(L11 | L21 | L31, &[4, 5], Own(L21), &[C, D], &[B, F])),
    case!("9.3", Validation, "Message for an inaccessible destination",
        "the response method" => response_method(),
        "within T8 of a broadcast" => tfps(L21 | L31, &[8], Own(L31), &[F], &[C])),
    case!("9.4.1", Compatibility, "TFA on an alternative route: recovery of the normal linkset",
        tfa_on_linkset_recovery()),
    case!("9.4.2", Compatibility, "TFA on an alternative route: reception of a TFA", tfa_on_tfa()),
    case!("9.5.1", Compatibility, "Broadcast of TFAs: one linkset recovery",
        tfas(L11 | L21, &[], Own(L31), &[F], &[B, C], &[])),
    case!("9.5.2", Compatibility, "Broadcast of TFAs: various reasons",
        "1 is unavailable, and 2 recovers" => tfas(L31, &[], Own(L21), &[B, C, D, E], &[F], &[(B, C), (D, C), (E, C)]),
        "2 is unavailable, and 1 recovers" => tfas(L31, &[], Own(L11), &[B, C, D, E], &[F], &[(C, B), (D, B), (E, B)]),
        "1 and 4 are unavailable, and 8 recovers" => tfas(L21 | L31, &[4, 8], Beyond(8), &[D], &[F], &[(D, C)]),
        "2 and 4 are unavailable, and 5 recovers" => tfas(L11 | L31, &[4, 5], Beyond(5), &[D], &[F], &[(D, B)]),
        "4 and 8 are unavailable, and 1 recovers" => tfas(L21 | L31, &[4, 8], Own(L11), &[B, D], &[C, F], &[(D, B)]),
        "4 and 5 are unavailable, and 2 recovers" => tfas(L11 | L31, &[4, 5], Own(L21), &[C, D], &[B, F], &[(D, C)])),
    case!("9.6", Validation, "Periodic route set test",
        "with a TFA at once" => periodic_test(Answered),
        "with a TFA in answer to the test" => periodic_test(Unanswered)),
    case!("9.7", Validation, "Reception of a route set test",
        "from B" => receives_test(B, L11),
        "from C" => receives_test(C, L21)),
];

/// A link set that fails or recovers: one of A's, or one beyond it by its number.
#[derive(Clone, Copy)]
enum Change {
    Own(Links),
    Beyond(u8),
}

/// The pairs of a destination and the point that is told of it.
fn each(destinations: &[Sp], told: &[Sp]) -> Vec<(Sp, Sp)> {
    destinations.iter().flat_map(|&about| told.iter().map(move |&peer| (about, peer))).collect()
}

pub(super) async fn expect_all(b: &mut Bench, kind: Kind, pairs: &[(Sp, Sp)]) -> Outcome {
    for &(about, peer) in pairs {
        b.expect_within(b.longest(&[T2]), kind.about(about).at(peer)).await?;
    }
    Ok(())
}

async fn tfp_on_linkset_failure(b: &mut Bench) -> Outcome {
    b.start(in_d(L11 | L21 | L31)).await?;
    b.deactivate(L11).await?;
    expect_all(b, Tfp, &[(B, C), (D, C)]).await?;
    b.traffic_to(D, L21).await?;
    b.traffic_to(E, L21).await?;
    for about in [E, B, D] {
        b.never(Tfp.about(about).at(C))?;
    }
    b.finish().await
}

async fn tfp_on_tfp(b: &mut Bench) -> Outcome {
    b.start(in_d(L11 | L21 | L31).without(&[4])).await?;
    b.may_lose(Some(D));
    b.set_linkset(5, false)?;
    b.expect(Tfp.about(D).at(C)).await?;
    b.traffic_to(D, L21).await?;
    b.never(Tfp.about(D).at(C))?;
    b.unmoved(Some(E))?;
    b.finish().await
}

/// `lost` become inaccessible. T8 shows in that a message for one of them draws no second TFP.
async fn tfps(
    b: &mut Bench,
    available: Links,
    broken: &'static [u8],
    change: Change,
    lost: &[Sp],
    told: &[Sp],
) -> Outcome {
    b.start(in_d(available).without(broken)).await?;
    match change {
        Own(link) => {
            b.may_lose(None);
            b.deactivate(link).await?;
        }
        Beyond(set) => {
            b.may_lose(Some(D));
            b.set_linkset(set, false)?;
        }
    }
    for (about, peer) in each(lost, told) {
        expect_all(b, Tfp, &[(about, peer)]).await?;
        b.send_message(peer, about);
    }
    b.wait(b.guard()).await?;
    for (about, peer) in each(lost, told) {
        b.never(Tfp.about(about).at(peer))?;
    }
    b.finish().await
}

async fn response_method(b: &mut Bench) -> Outcome {
    b.reach(in_d(L21 | L31).without(&[4, 8])).await?;
    b.wait(b.longest(&[T8])).await?;
    b.send_message(F, D);
    b.expect(Tfp.about(D).at(F)).await?;
    b.wait(b.shortest(&[T8]) / 2).await?;
    b.send_message(F, D);
    b.never_in(&[T8], Tfp.about(D).at(F)).await
}

async fn tfa_on_linkset_recovery(b: &mut Bench) -> Outcome {
    b.start(in_d(L21 | L31).later(L11)).await?;
    b.activate(L11).await?;
    expect_all(b, Tfa, &[(B, C), (D, C)]).await?;
    expect_all(b, Tfp, &[(D, B), (E, B)]).await?;
    b.traffic_to(D, L11).await?;
    b.uses(Some(E), L11 | L21).await?;
    b.never(Tfa.about(E).at(C))?;
    b.finish().await
}

async fn tfa_on_tfa(b: &mut Bench) -> Outcome {
    b.start(in_d(L11 | L21 | L31).without(&[4, 5])).await?;
    b.set_linkset(5, true)?;
    expect_all(b, Tfp, &[(D, B)]).await?;
    expect_all(b, Tfa, &[(D, C)]).await?;
    b.traffic_to(D, L11).await?;
    b.finish().await
}

/// `found` become accessible. `prohibited` are the TFPs to the point that A now reaches them through.
async fn tfas(
    b: &mut Bench,
    available: Links,
    broken: &'static [u8],
    change: Change,
    found: &[Sp],
    told: &[Sp],
    prohibited: &[(Sp, Sp)],
) -> Outcome {
    let later = if let Own(link) = change { link } else { NONE };
    b.reach(in_d(available).later(later).without(broken)).await?;
    b.reach_traffic().await?;
    match change {
        Own(link) => b.activate(link).await?,
        Beyond(set) => b.set_linkset(set, true)?,
    }
    expect_all(b, Tfa, &each(found, told)).await?;
    expect_all(b, Tfp, prohibited).await?;
    b.finish().await
}

async fn periodic_test(b: &mut Bench, tfa: Reply) -> Outcome {
    b.start(in_a(L11).without(&[2])).await?;
    let test = Rst.about(C).at(B);
    let first = b.expect_within(b.longest(&[T10]), test).await?;
    if tfa == Answered {
        b.expect_after(first.at, T10, test).await?;
        b.set_linkset(2, true)?;
    } else {
        b.set_linkset_silently(2, true);
        b.expect_after(first.at, T10, test).await?;
    }
    b.traffic_to(C, L11).await?;
    b.finish().await?;
    b.never_in(&[T10], test).await
}

async fn receives_test(b: &mut Bench, point: Sp, link: Links) -> Outcome {
    b.reach(in_d(link).later(L31)).await?;
    let [test, allowed] = [Rst, Tfa].map(|kind| kind.about(F).at(point));
    b.ignores(test).await?;
    b.activate(L31).await?;
    b.expect(allowed).await?;
    b.calm().await?;
    b.take_all(allowed);
    b.send(test)?;
    b.expect(allowed).await?;
    b.start_traffic().await?;
    b.finish().await
}
