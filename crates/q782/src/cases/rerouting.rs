//! Groups 5 and 6: forced and controlled rerouting.

use super::words::*;

pub(super) const FORCED: Cases = &[case!("5", Compatibility, "Forced rerouting", forced())];
pub(super) const CONTROLLED: Cases =
    &[case!("6", Compatibility, "Controlled rerouting", controlled())];

async fn forced(b: &mut Bench) -> Outcome {
    b.start(in_b(L21 | L22 | L31 | L32).without(&[4])).await?;
    b.may_lose(Some(E));
    b.set_linkset(6, false)?;
    b.traffic_to(E, L31 | L32).await?;
    b.unmoved(Some(D))?;
    b.finish().await?;
    b.expect_indication(Indication::ForcedRerouting).await
}

async fn controlled(b: &mut Bench) -> Outcome {
    b.start(in_b(L21 | L22 | L31 | L32).without(&[4, 6])).await?;
    let allowed = b.now();
    b.set_linkset(6, true)?;
    let first = b.first_move(L31 | L32, L21 | L22, b.longest(&[T6])).await?;
    b.measure(&[T6], allowed, first.after.at)?;
    b.finish().await
}
