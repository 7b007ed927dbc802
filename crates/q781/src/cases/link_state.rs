//! Group 1. Link state control: expected signal units and orders.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("1.1", Compatibility, "Initialization (power-up)",
        "power on at A" => power_on_at_a(), "power on at B" => power_on_at_b()),
    case!("1.2", Compatibility, "Timer T2", timer_t2()),
    case!("1.3", Validation, "Timer T3", timer_t3()),
    case!("1.4", Validation, "Timers T1 and T4 (normal)", timers_t4_and_t1()),
    case!("1.5", Compatibility, "Normal alignment (FISU)", normal_alignment(FISU)),
    case!("1.6", Validation, "Normal alignment (MSU)", normal_alignment(MSU)),
    case!("1.7", Validation, "SIO received during normal proving", sio_during_proving()),
    case!("1.8", Validation, "Normal alignment with processor outage (FISU)",
        "LPO at A" => alignment_with_lpo(FISU), "LPO at B" => alignment_with_rpo()),
    case!("1.9", Validation, "Normal alignment with processor outage (MSU)",
        "LPO at A" => alignment_with_lpo(MSU), "LPO at B" => message_waits_for_rpo()),
    case!("1.10", Validation, "Normal alignment with processor outage set and cleared",
        set_and_cleared_before_start(SetLpo, ClearLpo)),
    case!("1.11", Validation, "RPO set when aligned not ready", alignment_with_lpo(SIPO)),
    case!("1.12", Validation, "SIOS received when aligned not ready",
        "LPO at A" => taken_down_by(AlignedNotReady, SIOS),
        "LPO at B" => taken_down_in_rpo_by(AlignedReady, SIOS)),
    case!("1.13", Validation, "SIO received when aligned not ready",
        "LPO at A" => taken_down_by(AlignedNotReady, SIO),
        "LPO at B" => taken_down_in_rpo_by(AlignedReady, SIO)),
    case!("1.14", Validation, "LPO set and cleared during initial alignment",
        "at A" => lpo_during_alignment(), "at B" => aligns_into_service()),
    case!("1.15", Validation, "LPO set and cleared when aligned ready", lpo_when_aligned_ready()),
    case!("1.16", Validation, "Timer T1 when aligned not ready", timer_t1_when_not_ready()),
    case!("1.17", Validation, "No SIO sent during normal alignment", normal_without_sio()),
    case!("1.18", Validation, "Emergency set and ceased before start", emergency_ceased()),
    case!("1.19", Compatibility, "Emergency set when not aligned", emergency_when_not_aligned()),
    case!("1.20", Validation, "Emergency set when aligned", emergency_when_aligned()),
    case!("1.21", Validation, "Both ends set emergency", emergency_at_both_ends()),
    case!("1.22", Validation, "One end sets emergency", emergency_at_b()),
    case!("1.23", Validation, "Emergency set during normal proving",
        "at A" => emergency_during_proving_at_a(), "at B" => emergency_during_proving_at_b()),
    case!("1.24", Validation, "No SIO sent during emergency alignment", emergency_without_sio()),
    case!("1.25", Compatibility, "Deactivation during initial alignment",
        "stop" => stop_when_not_aligned(), "timer T2" => time_to_stop(NotAligned)),
    case!("1.26", Validation, "Deactivation when aligned",
        "stop" => stopped(Aligned), "timer T3" => time_to_stop(Aligned)),
    case!("1.27", Validation, "Deactivation when aligned not ready",
        "LPO at A" => stopped(AlignedNotReady), "LPO at B" => stopped_in_rpo(AlignedReady)),
    case!("1.28", Validation, "SIO received in service", taken_down_by(InService, SIO)),
    case!("1.29", Compatibility, "Deactivation in service",
        "stop at B" => taken_down_by(InService, SIOS), "stop at A" => stopped(InService)),
    case!("1.30", Validation, "Deactivation during LPO",
        "at A" => stopped(ProcessorOutage), "at B" => taken_down_in_rpo_by(InService, SIOS)),
    case!("1.31", Validation, "Deactivation during RPO",
        "at A" => stopped_in_rpo(InService), "at B" => taken_down_by(ProcessorOutage, SIOS)),
    case!("1.32", Compatibility, "Deactivation during proving",
        "stop at B" => taken_down_by(Proving, SIOS), "stop at A" => stopped(Proving)),
    case!("1.33", Validation, "SIO received instead of FISUs", taken_down_by(AlignedReady, SIO)),
    case!("1.34", Validation, "SIOS received instead of FISUs", taken_down_by(AlignedReady, SIOS)),
    case!("1.35", Validation, "SIPO received instead of FISUs", sipo_instead_of_fisu()),
];

const FRESH_SIOS: Su = SIOS.bib_bsn(Sequence::INITIAL).fib_fsn(Sequence::INITIAL);

async fn power_on_at_a(b: &mut Bench) -> Outcome {
    b.needs(&[PowerOn])?;
    // From sequence numbers that have moved, so that the first unit after power-up can be told.
    b.reach(InService).await?;
    b.acknowledges().await.map_err(NotPassed::in_precondition)?;
    b.order(PowerOn).await?;
    b.first_after_power_on(FRESH_SIOS).await?;
    b.send(FRESH_SIOS).await?;
    match b.profile().restarts {
        true => Ok(()),
        false => b.stays(FRESH_SIOS, ms(1000)).await,
    }
}

async fn power_on_at_b(b: &mut Bench) -> Outcome {
    b.reach_rest().await?;
    b.send_then(&[], &[]).await?;
    b.stays(SIOS, ms(500)).await?;
    b.send(FRESH_SIOS).await?;
    b.stays(SIOS, ms(1000)).await
}

async fn timer_t2(b: &mut Bench) -> Outcome {
    let sio = b.reach(NotAligned).await?;
    b.expect_after(T2, sio, SIOS).await.map(drop)
}

async fn timer_t3(b: &mut Bench) -> Outcome {
    b.reach(Aligned).await?;
    b.expect_after(T3, b.current().at, SIOS).await.map(drop)
}

async fn timers_t4_and_t1(b: &mut Bench) -> Outcome {
    let proving = b.reach_normal_proving().await?;
    let ready = b.expect_after(T4Normal, proving, FISU).await?;
    b.expect_after(T1, ready, SIOS).await.map(drop)
}

/// From out of service to A's first FISU or SIPO.
async fn aligns_normally(b: &mut Bench, fill: Su) -> Outcome<Time> {
    b.start().await?;
    b.align(SIO, SIN).await?;
    let proving = b.prove(SIN).await?;
    b.proved_after(Normal, proving, fill).await
}

/// A sends the same in service as before it, but there T1 would end the wait.
async fn outlasts_t1(b: &mut Bench, ready: Time, fill: Su) -> Outcome {
    b.stays(fill, ready + b.longest(T1) + b.guard() - b.now()).await
}

/// The same during an outage, which keeps a level 3 from testing the link.
async fn outage_outlasts_t1(b: &mut Bench, ready: Time, fill: Su) -> Outcome {
    let outcome = outlasts_t1(b, ready, fill).await;
    let after = b.current().at - ready;
    if b.profile().level3
        && b.sends(SIOS)
        && (ms(4000)..b.shortest(T1) - b.error()).contains(&after)
    {
        let reason = format!("A's level 3 may have given the link up, after {}", Seconds(after));
        return Err(NotPassed::Inconclusive(reason));
    }
    outcome
}

async fn normal_alignment(b: &mut Bench, first: Su) -> Outcome {
    b.reach(OutOfService).await?;
    let ready = aligns_normally(b, FISU).await?;
    b.enter_service(first).await?;
    if first == MSU {
        b.expect(FISU.bib_bsn(Sequence::INITIAL.plus(1))).await?;
        b.send(FISU).await?;
    }
    outlasts_t1(b, ready, FISU).await?;
    b.acknowledges().await
}

async fn aligns_into_service(b: &mut Bench) -> Outcome {
    b.reach(OutOfService).await?;
    aligns_normally(b, FISU).await?;
    b.enter_service(FISU).await?;
    b.stays_in_service().await
}

async fn sio_during_proving(b: &mut Bench) -> Outcome {
    let period = b.reach_middle_of_proving(Normal).await?;
    let again = b.insert(&[SIO]).await?;
    b.proves_anew(again, period).await
}

async fn alignment_with_lpo(b: &mut Bench, first: Su) -> Outcome {
    b.needs(&[SetLpo])?;
    b.reach(OutOfService).await?;
    b.order(SetLpo).await?;
    let ready = aligns_normally(b, SIPO).await?;
    b.enter_service(first).await?;
    outage_outlasts_t1(b, ready, SIPO).await
}

async fn alignment_with_rpo(b: &mut Bench) -> Outcome {
    b.reach(OutOfService).await?;
    let ready = aligns_normally(b, FISU).await?;
    b.enter_service(SIPO).await?;
    outage_outlasts_t1(b, ready, FISU).await
}

async fn message_waits_for_rpo(b: &mut Bench) -> Outcome {
    b.needs(&[Order::send(1)])?;
    b.reach(OutOfService).await?;
    let ready = aligns_normally(b, FISU).await?;
    b.enter_service(SIPO).await?;
    b.stays(FISU, b.moment()).await?;
    b.order(Order::send(1)).await?;
    outage_outlasts_t1(b, ready, FISU).await
}

async fn set_and_cleared_before_start(b: &mut Bench, set: Order, clear: Order) -> Outcome {
    b.needs(&[set])?;
    b.reach(OutOfService).await?;
    b.order(set).await?;
    b.order(clear).await?;
    aligns_normally(b, FISU).await?;
    b.enter_service(FISU).await?;
    b.stays_in_service().await
}

async fn lpo_during_alignment(b: &mut Bench) -> Outcome {
    b.needs(&[SetLpo])?;
    b.reach_normally_aligned().await?;
    b.order(SetLpo).await?;
    let proving = b.prove(SIN).await?;
    b.stays(SIN, b.shortest(T4Normal) / 8).await?;
    b.order(ClearLpo).await?;
    b.proved_after(Normal, proving, FISU).await?;
    b.enter_service(FISU).await?;
    b.stays_in_service().await
}

async fn lpo_when_aligned_ready(b: &mut Bench) -> Outcome {
    b.needs(&[SetLpo])?;
    b.reach(AlignedReady).await?;
    b.cause(SetLpo, SIPO).await?;
    b.stays(SIPO, ms(5000)).await?;
    b.cause(ClearLpo, FISU).await?;
    // B still sends SIN, which would fail a link in service.
    b.stays(FISU, ms(1000)).await
}

async fn timer_t1_when_not_ready(b: &mut Bench) -> Outcome {
    b.needs(&[SetLpo])?;
    b.reach(OutOfService).await?;
    b.order(SetLpo).await?;
    b.go_on_to(Proving).await?;
    let not_ready = b.proved(SIPO).await?;
    b.expect_after(T1, not_ready, SIOS).await.map(drop)
}

async fn normal_without_sio(b: &mut Bench) -> Outcome {
    b.reach(NotAligned).await?;
    let proving = b.align(SIN, SIN).await?;
    b.end_race();
    b.proved_after(Normal, proving, FISU).await.map(drop)
}

async fn emergency_ceased(b: &mut Bench) -> Outcome {
    b.needs(&[SetEmergency])?;
    b.reach_rest().await?;
    set_and_cleared_before_start(b, SetEmergency, ClearEmergency).await
}

async fn emergency_when_not_aligned(b: &mut Bench) -> Outcome {
    b.needs(&[SetEmergency])?;
    b.reach(NotAligned).await?;
    b.order(SetEmergency).await?;
    b.align(SIO, SIE).await?;
    let proving = b.prove(SIN).await?;
    b.expect_after(T4Emergency, proving, FISU).await.map(drop)
}

async fn emergency_when_aligned(b: &mut Bench) -> Outcome {
    b.needs(&[SetEmergency])?;
    b.reach_normally_aligned().await?;
    b.cause(SetEmergency, SIE).await?;
    let proving = b.prove(SIN).await?;
    b.proved_after(Emergency, proving, FISU).await.map(drop)
}

async fn starts_in_emergency(b: &mut Bench) -> Outcome {
    b.needs(&[SetEmergency])?;
    b.reach(OutOfService).await?;
    b.order(SetEmergency).await?;
    b.start().await.map(drop)
}

async fn emergency_at_both_ends(b: &mut Bench) -> Outcome {
    starts_in_emergency(b).await?;
    b.align(SIO, SIE).await?;
    let proving = b.prove(SIE).await?;
    b.expect_after(T4Emergency, proving, FISU).await.map(drop)
}

async fn emergency_at_b(b: &mut Bench) -> Outcome {
    b.reach(OutOfService).await?;
    b.start_after_b().await?;
    let proving = b.prove(SIE).await?;
    b.proved_after(Emergency, proving, FISU).await.map(drop)
}

async fn emergency_during_proving_at_a(b: &mut Bench) -> Outcome {
    b.needs(&[SetEmergency])?;
    b.reach_normal_proving().await?;
    b.stays(SIN, b.shortest(T4Normal) / 8).await?;
    let again = b.cause(SetEmergency, SIE).await?;
    b.proved_after(Emergency, again, FISU).await.map(drop)
}

async fn emergency_during_proving_at_b(b: &mut Bench) -> Outcome {
    b.reach_normal_proving().await?;
    b.stays(SIN, b.shortest(T4Normal) / 8).await?;
    let again = b.prove(SIE).await?;
    b.proved_after(Emergency, again, FISU).await.map(drop)
}

async fn emergency_without_sio(b: &mut Bench) -> Outcome {
    starts_in_emergency(b).await?;
    let proving = b.align(SIE, SIE).await?;
    b.end_race();
    b.proved_after(Emergency, proving, FISU).await.map(drop)
}

async fn stop_when_not_aligned(b: &mut Bench) -> Outcome {
    b.needs(&[Stop])?;
    b.reach(NotAligned).await?;
    b.stays(SIO, ms(5000).min(b.shortest(T2) * 3 / 4)).await?;
    b.cause(Stop, SIOS).await.map(drop)
}

/// The range of the timer that a stop must beat. What else A does on its expiry is for 1.2 and 1.3.
async fn time_to_stop(b: &mut Bench, state: State) -> Outcome {
    b.needs(&[Stop])?;
    match if state == NotAligned { timer_t2(b).await } else { timer_t3(b).await } {
        Err(NotPassed::Failed(failure)) if !b.sends(SIOS) => {
            Err(NotPassed::Inconclusive(format!("not measured: {failure}")))
        }
        outcome => outcome,
    }
}

pub(super) async fn stopped(b: &mut Bench, state: State) -> Outcome {
    b.needs(&[Stop])?;
    b.reach(state).await?;
    b.cause(Stop, SIOS).await.map(drop)
}

pub(super) async fn taken_down_by(b: &mut Bench, state: State, su: Su) -> Outcome {
    b.reach(state).await?;
    b.send(su).await?;
    b.expect(SIOS).await.map(drop)
}

async fn stopped_in_rpo(b: &mut Bench, from: State) -> Outcome {
    b.needs(&[Stop])?;
    b.reach_remote_outage(from).await?;
    b.cause(Stop, SIOS).await.map(drop)
}

async fn taken_down_in_rpo_by(b: &mut Bench, from: State, su: Su) -> Outcome {
    b.reach_remote_outage(from).await?;
    b.send(su).await?;
    b.expect(SIOS).await.map(drop)
}

async fn sipo_instead_of_fisu(b: &mut Bench) -> Outcome {
    let ready = b.reach(AlignedReady).await?;
    b.enter_service(SIPO).await?;
    outage_outlasts_t1(b, ready, FISU).await
}
