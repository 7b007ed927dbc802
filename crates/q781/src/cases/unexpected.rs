//! Group 2. Link state control: unexpected signal units and orders.

use ss7lab_engine::Seconds;
use ss7lab_mtp2::Status::{Spare6, Spare7};

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("2.1", Validation, "Unexpected units and orders when out of service",
        "units" => units(OutOfService, &[SIO, SIN, SIE, SIPO, SIB, FISU, STRAY_MSU]),
        "orders" => orders(OutOfService, &[Stop])),
    case!("2.2", Validation, "Unexpected units and orders when not aligned",
        "units" => units(NotAligned, &[SIOS, SIPO, SIB, FISU, STRAY_MSU]),
        "orders" => orders(NotAligned, &[ClearEmergency, Start])),
    case!("2.3", Validation, "Unexpected units and orders when aligned",
        "units" => units(Aligned, &[SIO, SIPO, SIB, FISU, STRAY_MSU]),
        "orders" => orders(Aligned, &[ClearEmergency, Start])),
    case!("2.4", Validation, "Unexpected units and orders when proving",
        "units" => units(Proving, &[SIPO, FISU, STRAY_MSU]),
        "SIB" => sib_before_service(Proving),
        "in the middle" => proving_goes_on(&[SIPO, SIB, FISU, STRAY_MSU]),
        "orders" => orders(Proving, &[ClearEmergency, Start])),
    case!("2.5", Validation, "Unexpected units and orders when aligned ready",
        "units" => units(AlignedReady, &[]),
        "SIB" => sib_before_service(AlignedReady),
        "orders" => orders(AlignedReady, &[SetEmergency, ClearEmergency, ClearLpo, Start])),
    case!("2.6", Validation, "Unexpected units and orders when aligned not ready",
        "units" => units(AlignedNotReady, &[SIB]),
        "orders" => orders(AlignedNotReady, &[SetEmergency, ClearEmergency, SetLpo, Start])),
    case!("2.7", Validation, "Unexpected units and orders in service",
        "units" => units(InService, &[]),
        "orders" => orders(InService, &[SetEmergency, ClearEmergency, ClearLpo, Start])),
    case!("2.8", Validation, "Unexpected units and orders in processor outage",
        "units" => units(ProcessorOutage, &[SIB]),
        "orders" => orders(ProcessorOutage, &[SetEmergency, ClearEmergency, Start])),
];

const STRAY_MSU: Su = MSU.fib_fsn(Sequence::INITIAL.plus(1));
/// Every sheet has these.
const ABERRANT: [Su; 4] = [
    Su::of(Kind::Lssu(Spare6)),
    Su::of(Kind::Lssu(Spare7)),
    Su::of(Kind::LongLssu(Spare6)),
    Su::of(Kind::LongLssu(Spare7)),
];

/// Returns when A entered the state, and what it sends there.
async fn reach(b: &mut Bench, state: State) -> Outcome<(Time, Su)> {
    let entered = match state {
        OutOfService => b.reach_rest().await.map(|()| b.now())?,
        _ => b.reach(state).await?,
    };
    let fill = [SIOS, SIO, SIN, SIE, SIPO].into_iter().find(|&su| b.sends(su)).unwrap_or(FISU);
    b.stays(fill, b.moment()).await.map_err(NotPassed::in_precondition)?;
    Ok((entered, fill))
}

async fn units(b: &mut Bench, state: State, unexpected: &[Su]) -> Outcome {
    let (entered, fill) = reach(b, state).await?;
    for &su in unexpected.iter().chain(&ABERRANT) {
        b.insert(&[su]).await?;
        b.stays(fill, b.moment()).await?;
    }
    carries_on(b, state, entered, fill).await
}

/// A new proving period would show only by its length. An emergency one is too short to tell.
async fn proving_goes_on(b: &mut Bench, unexpected: &[Su]) -> Outcome {
    if reach(b, Proving).await?.1 == SIE {
        return Ok(());
    }
    let period = b.reach_middle_of_proving(Normal).await?;
    let middle = b.now();
    for &su in unexpected.iter().chain(&ABERRANT) {
        b.insert(&[su]).await?;
    }
    let at = b.proved(FISU).await?;
    if at - middle <= period * 3 / 4 {
        return Ok(());
    }
    let expected = format!("the rest of the proving period, {}", Seconds(period / 2));
    Err(b.fault(expected, format!("FISU after {}", Seconds(at - middle)), at))
}

/// Runs the orders that there are, and then names any that is missing.
async fn orders(b: &mut Bench, state: State, unexpected: &[Order]) -> Outcome {
    let possible: Vec<_> = unexpected.iter().filter(|&&order| b.needs(&[order]).is_ok()).collect();
    if !possible.is_empty() {
        let (entered, fill) = reach(b, state).await?;
        for &order in possible {
            b.order(order).await?;
            b.stays(fill, b.moment()).await?;
        }
        carries_on(b, state, entered, fill).await?;
    }
    b.needs(unexpected)
}

async fn carries_on(b: &mut Bench, state: State, entered: Time, fill: Su) -> Outcome {
    if fill == SIPO {
        b.enter_service(FISU).await?;
        // Long enough for a timer that a SIB might have started.
        return b.stays(SIPO, b.longest(T6) + b.moment()).await;
    }
    completes_alignment(b, state, entered).await?;
    b.stays_in_service().await
}

async fn completes_alignment(b: &mut Bench, state: State, entered: Time) -> Outcome {
    if state < NotAligned {
        b.start().await?;
    }
    if state < Aligned {
        b.align(SIO, SIN_OR_SIE).await?;
    }
    let proving = if state < Proving { b.prove(SIN).await? } else { entered };
    if state < AlignedReady {
        let period = if b.sends(SIE) { Emergency } else { Normal };
        b.proved_after(period, proving, FISU).await?;
        // An MSU that was not ignored would show here.
        b.stays(FISU.bib_bsn(Sequence::INITIAL), b.moment()).await?;
    }
    b.enter_service(FISU).await.map(drop)
}

/// The sheets allow that this SIB fails the link later, once it is in service.
async fn sib_before_service(b: &mut Bench, state: State) -> Outcome {
    let (entered, fill) = reach(b, state).await?;
    b.insert(&[SIB]).await?;
    b.stays(fill, b.moment()).await?;
    completes_alignment(b, state, entered).await?;
    b.stays(FISU, b.moment()).await
}
