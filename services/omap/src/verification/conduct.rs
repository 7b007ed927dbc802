//! Takes a test from its stored run to its verdict.

use std::sync::Arc;

use ss7lab_omap_protocol::{Fault, Order, Outcome, Standing, Subject};
use ss7lab_proto::network::v1::Relation;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Finding, Run, RunState, TracedRoute, Verdict, VerificationRun};
use ss7lab_runtime::Backoff;
use ss7lab_types::PointCode;
use tonic::Status;

use super::Station;
use crate::management::{Management, Services, Site};
use crate::runs::{LiveRun, Stop};

/// What starts a test (2.3.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Demand,
    Change,
    /// Of a relation that is still closed.
    Retry,
    Period,
    UnexpectedMrvr,
    /// A rule that answers an event (2.10).
    Rule,
}

impl Cause {
    fn name(self) -> &'static str {
        match self {
            Self::Demand => "demand",
            Self::Change => "change",
            Self::Retry => "retry",
            Self::Period => "period",
            Self::UnexpectedMrvr => "unexpected_mrvr",
            Self::Rule => "rule",
        }
    }
}

/// A test whose run is stored.
pub(crate) struct Test {
    management: Arc<Management>,
    site: Arc<Site>,
    order: Order,
    detail: VerificationRun,
    live: LiveRun,
}

impl Management {
    pub(super) async fn prepare(
        self: Arc<Self>,
        site: Arc<Site>,
        order: Order,
        cause: Cause,
    ) -> Result<Test, Status> {
        if !site.lab.omap.enabled {
            let message = format!("the lab file gives point {} no OMAP", site.lab.name);
            return Err(Status::invalid_argument(message));
        }
        site.when(Services::can_test).await?;
        let (kind, detail) = describe(&site, order, cause);
        let live = self.runs.begin(kind, Detail::Verification(detail.clone())).await?;
        Ok(Test { management: self, site, order, detail, live })
    }

    /// An MRVT that nobody has asked for. Only that of a change is traced (2.3.3).
    pub(crate) async fn prepare_mrvt(
        self: Arc<Self>,
        site: Arc<Site>,
        destination: PointCode,
        cause: Cause,
    ) -> Result<Test, Status> {
        let (subject, threshold) = (Subject::Destination(destination), site.lab.omap.threshold);
        let order = Order { subject, trace: cause == Cause::Change, threshold, near_end: None };
        self.prepare(site, order, cause).await
    }

    /// The same, to its end.
    pub(crate) async fn verify(self: Arc<Self>, site: Arc<Site>, to: PointCode, cause: Cause) {
        match self.prepare_mrvt(site.clone(), to, cause).await {
            Ok(test) => test.conduct().await,
            Err(status) => {
                tracing::warn!(point = site.lab.name, "no MRVT to {to}: {}", status.message());
            }
        }
    }

    /// One relation at a time, so as not to load the network (2.3.3 f).
    pub(crate) async fn test_periodically(self: Arc<Self>, site: Arc<Site>) {
        while let Some(period) = site.lab.omap.period.filter(|_| site.lab.omap.enabled) {
            tokio::time::sleep(period).await;
            let table = site.when(Services::table).await.unwrap_or_default();
            for to in table.relations.iter().filter_map(|relation| PointCode::new(relation.dpc)) {
                self.clone().verify(site.clone(), to, Cause::Period).await;
            }
        }
    }
}

fn describe(site: &Site, order: Order, cause: Cause) -> (&'static str, VerificationRun) {
    let common = VerificationRun {
        point: site.lab.name.clone(),
        pc: site.lab.pc.value(),
        cause: cause.name().into(),
        threshold: order.threshold.into(),
        trace: order.trace,
        ..VerificationRun::default()
    };
    match order.subject {
        Subject::Destination(pc) => {
            ("mrvt", VerificationRun { peer_pc: Some(pc.value()), ..common })
        }
        Subject::Title(address) => {
            let title = address.title.unwrap_or_default().digits.to_string();
            ("srvt", VerificationRun { title, ..common })
        }
        Subject::Circuit { far_end, cic } => {
            let (peer_pc, cic) = (Some(far_end.value()), Some(cic.into()));
            ("cvt", VerificationRun { peer_pc, cic, ..common })
        }
    }
}

impl Test {
    /// It goes on without the caller.
    pub(crate) fn launch(self) -> Run {
        let (run, context) = (self.live.run.clone(), self.management.context().clone());
        context.spawn_graceful(self.conduct());
        run
    }

    async fn conduct(mut self) {
        use RunState::{Finished, Interrupted};
        let ended = tokio::select! {
            biased;
            stop = self.live.stop_requested() => Err(match stop {
                Stop::Requested => (Finished, "stopped before the test ended"),
                Stop::LabStopping => (Interrupted, "interrupted: the lab stopped before the test ended"),
            }),
            outcome = carry_out(&self.site, self.order) => {
                outcome.ok_or((Interrupted, "interrupted: a service stopped before the test ended"))
            }
        };
        let (outcome, closed) = match ended {
            Ok(ended) => ended,
            Err((state, reason)) => {
                self.site.station.tell(Station::cancel_abandoned);
                return self.live.end(state, Verdict::Inconclusive, vec![reason.into()]).await;
            }
        };
        let (verdict, reasons) = self.judge(outcome);
        if let Some(relation) = closed {
            let note = match verdict {
                Verdict::Pass => self.management.open(&self.site, relation).await,
                _ => "the relation stays closed to traffic".into(),
            };
            self.live.run.notes.push(note);
        }
        self.live.run.detail = Some(Detail::Verification(self.detail));
        self.live.end(Finished, verdict, reasons).await;
    }

    fn judge(&mut self, outcome: Outcome) -> (Verdict, Vec<String>) {
        let values = |points: &[PointCode]| points.iter().map(|pc| pc.value()).collect();
        let Outcome { standing, first_hops, routes, findings, notes, .. } = outcome;
        // A point that was too busy has shown nothing about any table.
        let is_untested = findings.iter().all(|finding| finding.fault == Fault::LocalConditions);
        let failure = if is_untested { Verdict::Inconclusive } else { Verdict::Fail };
        let (verdict, result) = match standing {
            Standing::Success => (Verdict::Pass, "success"),
            Standing::PartialSuccess => (failure, "partial_success"),
            Standing::Failure => (failure, "failure"),
        };
        let findings = findings.into_iter().map(|finding| Finding {
            kind: finding.fault.name().into(),
            pc: finding.at.value(),
            route: values(&finding.route),
            detail: finding.detail,
        });
        self.live.run.notes = notes;
        self.detail.result = result.into();
        self.detail.first_hops = values(&first_hops);
        self.detail.routes =
            routes.iter().map(|route| TracedRoute { pcs: values(route) }).collect();
        self.detail.findings = findings.collect();
        let mut reasons = Vec::from_iter(self.detail.findings.iter().map(|it| it.detail.clone()));
        reasons.dedup();
        (verdict, reasons)
    }
}

/// With the relation, if it was closed when the test began. `None` if a service is lost.
async fn carry_out(site: &Site, order: Order) -> Option<(Outcome, Option<Relation>)> {
    let (_turn, mut backoff) = (site.turns.acquire().await.ok()?, Backoff::default());
    loop {
        match site.station.ask(move |station| station.start(order)).await.ok()? {
            Some(started) => return Some((started.outcome.await.ok()?, started.closed)),
            None => backoff.wait().await,
        }
    }
}
