//! Whether a process has joined the services that it calls.

use std::collections::HashMap;
use std::convert::Infallible;

use ss7lab_lab::Service;
use tokio::sync::watch;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use crate::UpstreamEvent;

/// For each service, how many of this process's needs it has yet to meet.
#[derive(Clone, Default)]
pub struct Needs(watch::Sender<HashMap<Service, usize>>);

/// Something that one point has from another service, such as a binding.
pub struct Need {
    needs: Needs,
    service: Service,
    is_met: bool,
}

impl Needs {
    /// What the health check is asked for, to learn whether `service` meets every need.
    pub fn health_name(service: Service) -> String {
        format!("joined.{service}")
    }

    /// Call it before spawning the task that will meet it, so that no gap looks like readiness.
    pub fn add(&self, service: Service) -> Need {
        let mut need = Need { needs: self.clone(), service, is_met: true };
        need.set_met(false);
        need
    }

    pub async fn all_met(&self) {
        let _ = self.0.subscribe().wait_for(|unmet| unmet.values().all(|&count| count == 0)).await;
    }

    pub(crate) async fn report(&self, health: &HealthReporter) -> Infallible {
        let mut changes = self.0.subscribe();
        loop {
            let unmet = changes.borrow_and_update().clone();
            for service in Service::ALL {
                let status = match unmet.get(&service) {
                    None | Some(0) => ServingStatus::Serving,
                    Some(_) => ServingStatus::NotServing,
                };
                health.set_service_status(Self::health_name(service), status).await;
            }
            let _ = changes.changed().await;
        }
    }
}

impl Need {
    pub fn set_met(&mut self, is_met: bool) {
        if std::mem::replace(&mut self.is_met, is_met) != is_met {
            self.needs.0.send_modify(|unmet| {
                let count = unmet.entry(self.service).or_default();
                *count = if is_met { *count - 1 } else { *count + 1 };
            });
        }
    }

    /// A stream meets the need from its first reply until it is lost. Gives the event back.
    #[inline]
    pub fn follow<Reply>(&mut self, event: UpstreamEvent<Reply>) -> UpstreamEvent<Reply> {
        match event {
            UpstreamEvent::Reply(_) => self.set_met(true),
            UpstreamEvent::Lost(_) => self.set_met(false),
            UpstreamEvent::Room => {}
        }
        event
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn needs_are_met_only_while_every_stream_is_open() {
        let needs = Needs::default();
        let mut streams =
            [Service::Network, Service::Network, Service::Tcap].map(|it| needs.add(it));
        let lost = || UpstreamEvent::Lost(String::new());
        for (stream, event, all_met) in [
            (0, UpstreamEvent::Reply(()), false),
            (0, UpstreamEvent::Reply(()), false),
            (2, UpstreamEvent::Reply(()), false),
            (1, lost(), false),
            (1, UpstreamEvent::Room, false),
            (1, UpstreamEvent::Reply(()), true),
            (2, lost(), false),
            (2, UpstreamEvent::Reply(()), true),
        ] {
            streams[stream].follow(event);
            assert_eq!(needs.all_met().now_or_never().is_some(), all_met);
        }
    }
}
