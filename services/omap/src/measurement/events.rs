//! On-occurrence reporting, and the rules that answer events (Q.795 2.7, 2.10).

use std::sync::Arc;
use std::time::Duration;

use ss7lab_lab::Service;
use ss7lab_measure::{Action, Row, Rule};
use ss7lab_proto::measure::v1::{AwaitIndicatorsRequest, Indicator};
use ss7lab_proto::network::v1::ManageLinkRequest;
use ss7lab_proto::network::v1::manage_link_request::Order;
use ss7lab_proto::network::v1::network_service_client::NetworkServiceClient;
use ss7lab_proto::omap::v1::WatchMeasurementsResponse;
use ss7lab_types::PointCode;
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tonic::Status;

use super::{Post, since_1970, time_of_day};
use crate::verification::Cause;

const RETRY: Duration = Duration::from_secs(1);
/// Between calls, so that a storm of events comes in batches.
const PAUSE: Duration = Duration::from_millis(50);
/// Longer than two link tests.
const ORDER_PATIENCE: Duration = Duration::from_secs(30);

type Firing = (Arc<Indicator>, Vec<Rule>);

impl Post {
    /// A service keeps its recent indicators, so those of the time without omap are recovered.
    pub(super) async fn follow_indicators(
        self: Arc<Self>,
        source: usize,
        firings: mpsc::Sender<Firing>,
    ) {
        let (source, point, began) = (&self.sources[source], &self.site.lab.name, time_of_day());
        let mut request = AwaitIndicatorsRequest { point: point.clone(), epoch: 0, after: 0 };
        loop {
            let Ok(mut response) = source.indicators(request.clone()).await else {
                sleep(RETRY).await;
                continue;
            };
            if response.epoch != request.epoch {
                (request.epoch, request.after) = (response.epoch, 0);
                // A service that has just started has yet to be told about Table 6.
                self.read(source).await;
            }
            for indicator in &mut response.indicators {
                let before = std::mem::replace(&mut request.after, indicator.sequence);
                if let missed @ 1.. = indicator.sequence.saturating_sub(before + 1) {
                    tracing::warn!(
                        point,
                        "missed {missed} indicators of the {} service",
                        source.service
                    );
                }
                let firing = self.occur(indicator).filter(|_| since_1970(indicator.time) >= began);
                if firing.is_some_and(|firing| firings.try_send(firing).is_err()) {
                    self.note(
                        indicator,
                        "not carried out: too many events wait for their rules".into(),
                    );
                }
            }
            if !response.indicators.is_empty() {
                self.store.indicators(&self.site.lab, response.indicators);
            }
            sleep(PAUSE).await;
        }
    }

    /// Completes, logs and reports it.
    fn occur(&self, indicator: &mut Indicator) -> Option<Firing> {
        let row: Row = indicator.row.parse().ok()?;
        (indicator.point, indicator.title) = (self.site.lab.name.clone(), row.title().into());
        let record = Arc::new(indicator.clone());
        let occurrence = (row, indicator.object.as_str(), indicator.count);
        let (addresses, rules) =
            self.control().occur(since_1970(indicator.time), occurrence, &record);
        for address in addresses {
            let indicator = Some(indicator.clone());
            self.report(address, WatchMeasurementsResponse { indicator, ..Default::default() });
        }
        (!rules.is_empty()).then_some((record, rules))
    }

    pub(super) async fn carry_out_rules(self: Arc<Self>, mut fired: mpsc::Receiver<Firing>) {
        while let Some((indicator, rules)) = fired.recv().await {
            let mut outcomes = Vec::new();
            for rule in rules {
                let outcome = self.act(&rule, &indicator).await;
                let outcome =
                    outcome.unwrap_or_else(|error| format!("failed: {}", error.message()));
                outcomes.push(format!("{} {outcome}", rule.action.name()));
            }
            self.note(&indicator, outcomes.join("; "));
        }
    }

    fn note(&self, cause: &Indicator, outcome: String) {
        let detail = format!("on {}: {outcome}", cause.row);
        tracing::info!(point = self.site.lab.name, "rule {detail}");
        let time = Some(ss7lab_runtime::timestamp());
        let note = Indicator { row: "rule".into(), time, count: 1, detail, ..cause.clone() };
        self.store.indicators(&self.site.lab, vec![note]);
    }

    async fn act(&self, rule: &Rule, indicator: &Indicator) -> Result<String, Status> {
        let order = match rule.action {
            Action::Activate => Order::Activate,
            Action::Deactivate => Order::Deactivate,
            Action::Inhibit => Order::Inhibit,
            Action::Uninhibit => Order::Uninhibit,
            Action::Test => Order::Test,
            Action::Mrvt => return self.start_mrvt(indicator).await,
        };
        let (point, link) = (self.site.lab.name.clone(), rule.link_for(&indicator.object));
        let channel = self.management.context().mesh.channel(Service::Network, Some(&point));
        let mut client = NetworkServiceClient::new(channel);
        let request = ManageLinkRequest { point, link: link.into(), order: order.into() };
        let silent = |_| Status::unavailable("the network service does not answer");
        let answer =
            timeout(ORDER_PATIENCE, client.manage_link(request)).await.map_err(silent)??;
        Ok(match answer.into_inner() {
            answer if answer.done => format!("{link}: done"),
            answer => format!("{link}: {}", answer.reason),
        })
    }

    async fn start_mrvt(&self, indicator: &Indicator) -> Result<String, Status> {
        let to = indicator.affected_pc.and_then(PointCode::new);
        let to = to.ok_or_else(|| Status::invalid_argument("the event affects no point"))?;
        let test = self.management.clone().prepare_mrvt(self.site.clone(), to, Cause::Rule).await?;
        Ok(format!("to {to}: run {}", test.launch().id))
    }
}
