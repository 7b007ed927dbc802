//! Group 2: signalling message handling.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("2.1", Validation, "Message received with an invalid SSF", invalid_ssf()),
    case!("2.2", Validation, "Message received with an invalid DPC", invalid_dpc()),
    case!("2.3", Validation, "Message received with an invalid SI", invalid_si()),
    case!("2.4.1", Compatibility, "Load sharing within a linkset: all links available",
        within_linkset(L11 | L12 | L13 | L14)),
    case!("2.4.2", Validation, "Load sharing within a linkset: one link unavailable",
        within_linkset(L11 | L12 | L14)),
    case!("2.5.1", Compatibility, "Load sharing between two linksets",
        between_linksets(in_b(ALL), E, L21 | L22 | L31 | L32)),
    case!("2.5.2", Validation, "Load sharing between three linksets",
        between_linksets(in_b(ALL), D, L11 | L12 | L21 | L22 | L31 | L32)),
    case!("2.5.3", Validation, "Load sharing between three linksets, one route unavailable",
        between_linksets(in_b(ALL).without(&[4, 8]), D, L11 | L12 | L21 | L22)),
    case!("2.5.4", Validation, "Load sharing between three linksets, one of them unavailable",
        between_linksets(in_b(L21 | L22 | L31 | L32), D, L21 | L22 | L31 | L32)),
    case!("2.6.1", Validation, "Inaccessible destination: linkset failure", linkset_failure()),
    case!("2.6.2", Validation, "Inaccessible destination: route failure", route_failure()),
    case!("2.6.3", Validation, "Inaccessible destination: linkset and route failure", both_failures()),
    case!("2.7", Compatibility, "Message transfer function", transfer()),
];

async fn invalid_ssf(b: &mut Bench) -> Outcome {
    b.reach(in_a(ALL)).await?;
    b.ignores(Sltm.of(L11).with(Flaw::Ssf)).await
}

async fn invalid_dpc(b: &mut Bench) -> Outcome {
    let stray = Eco.of(L11).with(Flaw::Dpc);
    for function in b.profile().functions.clone() {
        b.reach(in_a(ALL).function(function)).await?;
        if function == Stp {
            b.send(stray)?;
            b.expect(Spec::from(Tfp).at(B).with(Flaw::Pc)).await?;
            b.wait(b.guard()).await?;
            b.no_response()?;
        } else {
            b.ignores(stray).await?;
        }
    }
    Ok(())
}

async fn invalid_si(b: &mut Bench) -> Outcome {
    b.reach(in_a(ALL)).await?;
    b.send(Sltm.of(L11).with(Flaw::Si))?;
    b.wait(b.guard()).await?;
    if b.take(Upu.about(A).with(Flaw::UserPart)).is_some() {
        b.note("A answered with a UPU, as later editions of Q.704 have it");
    }
    b.no_response()
}

async fn within_linkset(b: &mut Bench, links: Links) -> Outcome {
    b.start(in_a(links)).await?;
    b.shared(B, links).await?;
    b.shared(C, links).await?;
    b.finish().await
}

async fn between_linksets(b: &mut Bench, setup: Setup, point: Sp, links: Links) -> Outcome {
    b.needs_generator()?;
    b.reach(setup.later(links | L31).only(point)).await?;
    b.offer_traffic().await?;
    b.first_message_to(point, b.now(), b.longest(&[T21]))
        .await
        .map_err(NotPassed::in_precondition)?;
    b.offer_traffic_to_a();
    b.shared(point, links).await?;
    b.finish().await
}

async fn linkset_failure(b: &mut Bench) -> Outcome {
    b.start(in_a(L11)).await?;
    b.may_lose(None);
    b.deactivate(L11).await?;
    b.wait(b.longest(&[T1, T2])).await?;
    b.finish().await?;
    let stopped = b.now();
    b.activate(L11).await.map_err(NotPassed::in_precondition)?;
    discarded(b, None, stopped).await
}

async fn route_failure(b: &mut Bench) -> Outcome {
    b.start(in_a(ALL)).await?;
    b.may_lose(Some(C));
    b.set_linkset(2, false)?;
    b.no_traffic(Some(C), ALL).await?;
    b.unmoved(Some(B))?;
    b.finish().await?;
    let stopped = b.now();
    b.set_linkset(2, true)?;
    discarded(b, Some(C), stopped).await
}

async fn both_failures(b: &mut Bench) -> Outcome {
    b.start(in_b(L11 | L12 | L21 | L22 | L31 | L32).without(&[4])).await?;
    b.may_lose(Some(E));
    b.set_linkset(7, false)?;
    b.traffic_to(E, L21 | L22).await?;
    b.unmoved(Some(D))?;
    b.no_loss()?;
    b.may_lose(Some(D));
    b.deactivate(L21 | L22).await?;
    b.no_traffic(Some(E), ALL).await?;
    b.finish().await?;
    let stopped = b.now();
    b.set_linkset(7, true)?;
    discarded(b, Some(E), stopped).await
}

/// The destination is back, and what A was given for it meanwhile must not come now.
async fn discarded(b: &mut Bench, point: Option<Sp>, stopped: ss7lab_types::Time) -> Outcome {
    b.wait(b.longest(&[T6]) + b.guard()).await?;
    b.no_traffic_since(point, ALL, stopped)
}

async fn transfer(b: &mut Bench) -> Outcome {
    b.reach(in_c(L11 | L12 | L21)).await?;
    b.offer_traffic().await?;
    b.must_pass_all_from(B);
    b.must_pass_all_from(C);
    b.traffic_to(C, L21).await?;
    b.traffic_to(B, L11 | L12).await?;
    b.finish().await
}
