//! Group 10: signalling point restart.

use super::changeback::diverted_after_restart;
use super::route_management::expect_all;
use super::words::*;
use crate::bench::Arrival;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("10.1.1", Compatibility, "Recovery of a linkset at an SP, with restart",
        "with TRA" => sp_with_restart(Answered),
        "without TRA" => sp_with_restart(Unanswered)),
    case!("10.1.2", Validation, "Recovery of a linkset at an SP, without restart", sp_without_restart()),
    case!("10.2.1", Compatibility, "Recovery of a linkset at an STP, with restart",
        "with TRA" => stp_with_restart(Answered),
        "without TRA" => stp_with_restart(Unanswered),
        "to a point with no STP function" => terminal_linkset()),
    case!("10.2.2", Validation, "Recovery of a linkset at an STP, without restart", stp_without_restart()),
    case!("10.3", Validation, "An adjacent point becomes accessible via another, at an SP", sp_via_another()),
    case!("10.4", Validation, "An adjacent point becomes accessible via another, at an STP", stp_via_another()),
    case!("10.5", Compatibility, "Restart of an SP",
        "all links at once" => sp_restart(),
        "link by link" => sp_restart_by_links()),
    case!("10.6", Compatibility, "Restart of an STP",
        "all links at once" => stp_restart(false),
        "with traffic from F at once" => stp_restart(true),
        "without linkset 2" => stp_restart_in_part(NONE),
        "with linkset 2 during T19" => stp_restart_in_part(L21)),
    case!("10.7.1", Validation, "Unexpected TRA at an SP", unexpected_at_sp()),
    case!("10.7.2", Validation, "Unexpected TRA at an STP", unexpected_at_stp()),
];

fn sp_in_b(links: Links) -> Setup {
    in_b(links).function(Function::Sp)
}

/// A's TRA tells a point that it has had every TFP, so these must come before it.
async fn allows_traffic(
    b: &mut Bench,
    time: Duration,
    peer: Sp,
    prohibited: &[Sp],
) -> Outcome<Arrival> {
    let allowed = b.expect_within(time, Spec::from(Tra).at(peer)).await?;
    for &point in prohibited {
        let tfp = Tfp.about(point).at(peer);
        if b.expect(tfp).await?.at > allowed.at {
            return Err(b.failure(format!("{tfp} before the TRA"), "the TRA first"));
        }
    }
    Ok(allowed)
}

async fn sp_with_restart(b: &mut Bench, tra: Reply) -> Outcome {
    diverted_after_restart(b, sp_in_b(L31 | L32).without(&[4, 6]), L21, tra).await?;
    b.calm().await?;
    b.unmoved(Some(E))?;
    b.finish().await
}

async fn sp_without_restart(b: &mut Bench) -> Outcome {
    without_restart(b, sp_in_b(L31 | L32).without(&[6]), L21).await?;
    no_route_test(b).await
}

async fn stp_without_restart(b: &mut Bench) -> Outcome {
    without_restart(b, in_d(L21 | L31), L11).await?;
    b.traffic_to(D, L11).await?;
    no_route_test(b).await
}

/// B was accessible all along, so it sends no TRA and A must not wait for one.
async fn without_restart(b: &mut Bench, setup: Setup, link: Links) -> Outcome {
    b.start(setup.later(link)).await?;
    b.activate(link).await?;
    b.expect(Cbd.of(link)).await?;
    b.uses(Some(D), link).await?;
    b.uses(Some(E), link).await?;
    b.never(Tra)
}

async fn no_route_test(b: &mut Bench) -> Outcome {
    b.finish().await?;
    b.never_in(&[T10], Spec::from(Rst).at(B)).await
}

async fn stp_with_restart(b: &mut Bench, tra: Reply) -> Outcome {
    diverted_after_restart(b, in_d(L21).without(&[4, 6]), L11, tra).await?;
    allows_traffic(b, AT_ONCE, B, &[F]).await?;
    b.expect(Tfa.about(B).at(C)).await?;
    b.expect(Tfp.about(D).at(B)).await?;
    b.traffic_to(D, L11).await?;
    b.unmoved(Some(E))?;
    b.finish().await
}

async fn terminal_linkset(b: &mut Bench) -> Outcome {
    b.start(in_d(L11 | L21).later(L31).without(&[4, 6])).await?;
    b.withhold(Tra);
    b.activate(L31).await?;
    b.traffic_to(F, L31).await?;
    b.expect_within(b.longest(&[T21]), Spec::from(Tra).at(F)).await?;
    expect_all(b, Tfa, &[(F, B), (F, C)]).await?;
    b.finish().await
}

/// Reaches the pre-test conditions, with traffic offered that cannot yet go anywhere.
async fn cut_off(b: &mut Bench, setup: Setup) -> Outcome {
    b.needs_generator()?;
    b.reach(setup).await?;
    b.offer_traffic().await?;
    b.offer_traffic_to_a();
    Ok(())
}

async fn sp_via_another(b: &mut Bench) -> Outcome {
    cut_off(b, sp_in_b(L21 | L22).without(&[4, 5, 6])).await?;
    let allowed = b.now();
    b.set_linkset(4, true)?;
    b.traffic_to(E, L21 | L22).await?;
    let first = b.first_message_to(D, allowed, b.longest(&[T21])).await?;
    // A may hold the traffic for T6 as well, as in any controlled rerouting.
    b.judge("T21", first - allowed, b.shortest(&[T21])..=b.longest(&[T21, T6]))?;
    b.finish().await
}

async fn stp_via_another(b: &mut Bench) -> Outcome {
    b.start(in_d(L21).without(&[4])).await?;
    b.set_linkset(4, true)?;
    b.expect(Tfp.about(F).at(B).on(L21)).await?;
    b.finish_undisturbed().await
}

async fn sp_restart(b: &mut Bench) -> Outcome {
    let (direct, through) = (L11 | L12, L21 | L22 | L31 | L32);
    cut_off(b, sp_in_b(NONE).later(direct | through)).await?;
    b.withhold(Tra);
    b.activate(direct | through).await?;
    b.no_traffic(None, through).await?;
    b.send(Spec::from(Tra).at(B))?;
    b.send(Spec::from(Tra).at(C))?;
    b.uses(Some(D), direct | through).await?;
    b.uses(Some(E), through).await?;
    b.finish().await
}

async fn sp_restart_by_links(b: &mut Bench) -> Outcome {
    let all = L11 | L12 | L21 | L22 | L31 | L32;
    cut_off(b, sp_in_b(NONE).later(all).without(&[6, 7])).await?;
    b.withhold(Tra);
    b.activate(L11).await?;
    b.traffic_to(D, L11).await?;
    b.activate(L12).await?;
    b.uses(Some(D), L11 | L12).await?;
    b.activate(L21).await?;
    b.no_traffic(None, L21).await?;
    b.send(Tra)?;
    b.uses(Some(D), L21).await?;
    b.activate(L22 | L31 | L32).await?;
    b.first_move(ALL, L31 | L32, b.longest(&[T21])).await?;
    b.uses(Some(D), all).await?;
    b.no_traffic(Some(E), ALL).await?;
    b.finish().await
}

async fn stp_restart(b: &mut Bench, has_early_traffic: bool) -> Outcome {
    let all = L11 | L21 | L31;
    b.reach(in_d(NONE).later(all)).await?;
    b.withhold(Tra);
    if has_early_traffic {
        b.activate(L11 | L21).await?;
    } else {
        b.activate(all).await?;
        b.wait(b.shortest(&[T19]) / 2).await?;
        b.never(Tra)?;
    }
    b.send(Spec::from(Tra).at(B))?;
    b.send(Spec::from(Tra).at(C))?;
    if has_early_traffic {
        b.offer_traffic().await?;
        b.must_pass_all_from(F);
        b.activate(L31).await?;
        b.traffic_to(D, L11).await?;
    }
    for (peer, prohibited) in [(B, &[D, E][..]), (C, &[E]), (F, &[])] {
        allows_traffic(b, b.longest(&[T20]), peer, prohibited).await?;
    }
    if !has_early_traffic {
        b.start_traffic().await?;
    }
    b.finish().await
}

/// `late` is activated while T19 runs.
async fn stp_restart_in_part(b: &mut Bench, late: Links) -> Outcome {
    b.reach(in_d(NONE).later(L11 | L31 | late).without(&[4])).await?;
    b.withhold(Tra);
    b.activate(L31).await?;
    let began = b.end(L31).changed;
    b.release(Tra);
    b.activate(L11).await?;
    if late == NONE {
        let first = b.expect_within(b.longest(&[T18, T19]), Tfp.about(C).at(F)).await?;
        let earliest = b.shortest(&[T18, T19]);
        b.judge("T18 + T19", first.at - began, earliest..=b.longest(&[T18, T19, T20]))?;
        let allowed = allows_traffic(b, b.longest(&[T20]), F, &[]).await?;
        b.measure(&[T18, T19, T20], began, allowed.at)?;
        allows_traffic(b, AT_ONCE, B, &[C, D, E]).await?;
    } else {
        b.wait((began + b.longest(&[T18])) - b.now()).await?;
        b.activate(late).await?;
        let (left, whole) = (b.longest(&[T19, T20]), b.longest(&[T18, T19, T20]));
        allows_traffic(b, left, C, &[]).await?;
        for peer in [B, F] {
            let allowed = allows_traffic(b, left, peer, &[]).await?;
            b.judge("restart time", allowed.at - began, AT_ONCE..=whole)?;
        }
    }
    b.start_traffic().await?;
    b.finish().await
}

async fn unexpected_at_sp(b: &mut Bench) -> Outcome {
    b.start(in_a(L11).function(Function::Sp)).await?;
    b.ignores(Tra).await?;
    b.finish().await
}

async fn unexpected_at_stp(b: &mut Bench) -> Outcome {
    b.start(in_d(L21 | L31).without(&[4, 8])).await?;
    b.send(Spec::from(Tra).at(C))?;
    allows_traffic(b, b.longest(&[T2]), C, &[B, D]).await?;
    b.finish_undisturbed().await
}
