//! Group 4. Processor outage control.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("4.1", Validation, "LPO set and cleared in service",
        "discarding" => discards_during_lpo(), "sending" => sends_after_lpo()),
    case!("4.2", Validation, "RPO during LPO", rpo_ends_during_lpo()),
    case!("4.3", Validation, "LPO cleared when both ends have an outage", both_outages_end()),
];

async fn discards_during_lpo(b: &mut Bench) -> Outcome {
    b.needs(&[SetLpo])?;
    b.reach(InService).await?;
    b.cause(SetLpo, SIPO).await?;
    let last = b.take_numbering();
    b.insert(&[MSU.fib_fsn(last.plus(1))]).await?;
    b.stays(SIPO, ms(200)).await?;
    b.cause(ClearLpo, FISU).await?;
    b.stays(FISU.bib_bsn(last), ms(200)).await?;
    b.acknowledges().await
}

async fn sends_after_lpo(b: &mut Bench) -> Outcome {
    b.needs(&[SetLpo, Order::send(1)])?;
    b.reach(ProcessorOutage).await?;
    b.cause(ClearLpo, FISU).await?;
    b.finish_order().await?;
    b.acknowledges().await?;
    let last = b.withhold_acknowledgements();
    b.cause(Order::send(1), MSU.fib_fsn(last.plus(1))).await.map(drop)
}

async fn rpo_ends_during_lpo(b: &mut Bench) -> Outcome {
    b.needs(&[SetLpo])?;
    b.reach_remote_outage(InService).await?;
    b.cause(SetLpo, SIPO).await?;
    b.send(FISU).await?;
    b.stays(SIPO, ms(1000)).await
}

async fn both_outages_end(b: &mut Bench) -> Outcome {
    b.reach(ProcessorOutage).await?;
    b.send(SIPO).await?;
    b.stays(SIPO, ms(200)).await.map_err(NotPassed::in_precondition)?;
    b.cause(ClearLpo, FISU).await?;
    b.stays(FISU, ms(200)).await?;
    b.send(FISU).await?;
    b.stays_in_service().await
}
