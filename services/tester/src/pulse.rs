//! Finds the times in which the tester, or a service between it and the wire, did not run.

use std::pin::Pin;
use std::time::Duration;

use ss7lab_lab::Service;
use ss7lab_runtime::{Channel, Context, now};
use ss7lab_types::Time;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

const INTERVAL: Duration = Duration::from_millis(250);
/// Far below T3, so that no test can end unanswered in a stall that goes unseen.
const PATIENCE: Duration = Duration::from_secs(1);

pub(crate) struct Pulse {
    below: [HealthClient<Channel>; 2],
    round: Option<Round>,
}

struct Round {
    due: Time,
    answers: Pin<Box<dyn Future<Output = ()> + Send>>,
}

impl Pulse {
    pub(crate) fn new(context: &Context, point: &str) -> Self {
        let client = |service| HealthClient::new(context.mesh.channel(service, Some(point)));
        Self { below: [Service::Network, Service::Link].map(client), round: None }
    }

    /// Begins a round, unless one is under way.
    pub(crate) fn take(&mut self) {
        self.round.get_or_insert_with(|| {
            let below = self.below.clone();
            let answers = Box::pin(async {
                tokio::time::sleep(INTERVAL).await;
                for mut service in below {
                    // A refusal is an answer too, and a service that has died is told of by its stream.
                    let _ = service.check(HealthCheckRequest::default()).await;
                }
            });
            Round { due: now() + INTERVAL + PATIENCE, answers }
        });
    }

    /// Waits for the round's answers, after which it must be [ended](Self::end). Safe to cancel.
    pub(crate) async fn answered(&mut self) {
        match &mut self.round {
            Some(round) => round.answers.as_mut().await,
            None => std::future::pending().await,
        }
    }

    pub(crate) fn end(&mut self) {
        self.round = None;
    }

    pub(crate) fn is_overdue(&self, now: Time) -> bool {
        self.round.as_ref().is_some_and(|round| round.due < now)
    }
}
