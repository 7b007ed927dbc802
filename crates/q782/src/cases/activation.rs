//! Group 1: signalling link management.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("1.1", Compatibility, "First signalling link activation",
        "link 1-1" => first_link(L11),
        "another SLC" => first_link(L12)),
    case!("1.2", Compatibility, "Signalling linkset deactivation", deactivation()),
    case!("1.3", Compatibility, "Signalling linkset activation", linkset(L11 | L12 | L13 | L14)),
];

async fn first_link(b: &mut Bench, link: Links) -> Outcome {
    activate_after_traffic(b, link).await?;
    b.expect(Sltm.of(link)).await?;
    b.send(Sltm.of(link))?;
    b.expect(Slta.of(link)).await?;
    b.start_traffic().await?;
    b.finish().await
}

async fn deactivation(b: &mut Bench) -> Outcome {
    b.needs_to(&[Deactivate, Activate])?;
    b.reach(in_a(L11)).await?;
    b.order_link(Deactivate, L11).await?;
    b.expect_out_of_service(L11, b.guard()).await?;
    b.expect_no_alignment(L11).await
}

async fn linkset(b: &mut Bench, links: Links) -> Outcome {
    activate_after_traffic(b, links).await?;
    b.start_traffic().await?;
    b.uses(None, links).await?;
    b.finish().await
}

/// What A was given to send while its links were deactivated must never come.
async fn activate_after_traffic(b: &mut Bench, links: Links) -> Outcome {
    b.needs_generator()?;
    b.reach(in_a(NONE).later(links)).await?;
    let ordered = if b.can(Deactivate) && b.can(Activate) { links } else { NONE };
    for link in ordered.each() {
        b.order_link(Deactivate, link).await?;
    }
    b.offer_traffic().await?;
    b.wait(ms(500)).await?;
    b.stop_traffic().await?;
    let stopped = b.now();
    for link in ordered.each() {
        b.order_link(Activate, link).await?;
    }
    b.activate(links).await?;
    b.wait(b.guard()).await?;
    b.no_traffic_since(None, ALL, stopped)
}
