//! Following the omap service's runs, of any kind, to their end.

use ss7lab_proto::omap::v1::omap_service_client::OmapServiceClient;
use ss7lab_proto::omap::v1::{StopRunRequest, WatchRunRequest, WatchRunResponse};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Run, RunState, Verdict};
use ss7lab_runtime::Channel;
use tonic::Status;

use crate::exit::{Outcome, explain};
use crate::options::{Options, answer};
use crate::show::{self, mt::Progress};
use crate::signals::StopSignals;

/// Starts a run of any kind, and reports it when it has ended. Ctrl-C stops it.
pub(super) async fn follow(
    channel: Channel,
    start: impl Future<Output = Result<Option<Run>, Status>>,
    options: &Options,
) -> Outcome {
    let mut omap = OmapServiceClient::new(channel);
    let mut signals = StopSignals::listen()?;
    let mut run = start.await?;
    let id = run.as_ref().map(|run| run.id.clone()).unwrap_or_default();

    let (mut stopper, stop) = (omap.clone(), StopRunRequest { id: id.clone() });
    let interrupted_twice = async {
        signals.next().await;
        // If the test has just ended by itself, watching it shows that.
        tokio::spawn(async move { stopper.stop_run(stop).await });
        signals.next().await;
    };
    let watched = tokio::select! {
        watched = watch(&mut omap, id, &mut run) => watched,
        () = interrupted_twice => Err(Status::cancelled("gave up waiting for the test to end")),
    };
    report(run, watched, options)
}

/// Reports a run that was started elsewhere, when it has ended.
pub(super) async fn join(channel: Channel, id: String, options: &Options) -> Outcome {
    let mut run = None;
    let watched = watch(&mut OmapServiceClient::new(channel), id, &mut run).await;
    report(run, watched, options)
}

pub(super) async fn ended(channel: Channel, id: String) -> Result<Run, Status> {
    let mut run = None;
    watch(&mut OmapServiceClient::new(channel), id, &mut run).await?;
    Ok(run.unwrap_or_default())
}

/// A failure outweighs a doubt.
pub(super) fn overall(runs: &[Run]) -> Verdict {
    let any = |verdict: &Verdict| runs.iter().any(|run| run.verdict() == *verdict);
    [Verdict::Fail, Verdict::Inconclusive].into_iter().find(any).unwrap_or(Verdict::Pass)
}

/// Keeps `latest` up to date until the run ends.
async fn watch(
    omap: &mut OmapServiceClient<Channel>,
    id: String,
    latest: &mut Option<Run>,
) -> Result<(), Status> {
    let mut updates = answer(omap.watch_run(WatchRunRequest { id })).await?;
    let mut progress = None;
    while let Some(WatchRunResponse { run, storage_error }) = updates.message().await? {
        let run = latest.insert(run.unwrap_or_default());
        if !storage_error.is_empty() {
            return Err(Status::unavailable(format!(
                "the result is not stored yet: {storage_error}"
            )));
        }
        if run.state() != RunState::Running {
            return Ok(());
        }
        if let Some(Detail::Mt(_)) = run.detail {
            progress.get_or_insert_with(Progress::start).show(run);
        }
    }
    Err(Status::unavailable(
        "the run is in progress in another omap service, or this one has stopped",
    ))
}

/// What is known of a run is shown even if the lab was lost before its end.
fn report(run: Option<Run>, watched: Result<(), Status>, options: &Options) -> Outcome {
    let Some(mut run) = run else { return watched.map(|()| Default::default()) };
    if let (Err(status), RunState::Running) = (&watched, run.state()) {
        run.reasons.push(format!("the end of the test was not seen: {}", explain(status)));
    }
    show::report(options, || show::run::json(&run), || show::run::text(&run))?;
    watched.map(|()| run.verdict())
}
