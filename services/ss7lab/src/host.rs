//! Runs services in this process: all of them for `up`, one for `serve`.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use ss7lab_conformance::Rig;
use ss7lab_lab::{Lab, Service};
use ss7lab_runtime::{Context, Lanes, Mesh, Needs};
use tokio::time::timeout;
use tonic::Status;

use crate::options::Options;

/// Each comes after those that it calls, so it starts after them and stops before them.
pub(crate) const ALL: [Service; Service::ALL.len()] = [
    Service::Results,
    Service::Link,
    Service::Network,
    Service::Tester,
    Service::Tcap,
    Service::Conformance,
    Service::Omap,
];

/// After this, a lab whose services have not joined each other answers, so that it can say why.
const JOIN_PATIENCE: Duration = Duration::from_secs(30);

pub(crate) struct Host {
    pub(crate) mesh: Mesh,
    pub(crate) needs: Needs,
    pub(crate) lanes: Lanes,
    running: Vec<(Service, Context)>,
}

impl Host {
    /// With no `points`, the services host every point. If they are [`ALL`], it returns once every
    /// point has its user parts and its stored routes.
    pub(crate) async fn start(
        services: &[Service],
        lab: Arc<Lab>,
        points: &[String],
        mesh: Mesh,
        options: &Options,
    ) -> Result<Self, Status> {
        let lanes = if services == ALL { Lanes::on_half_the_cores() } else { Lanes::default() };
        let mut host = Self { mesh, needs: Needs::default(), lanes, running: Vec::new() };
        for &service in services {
            let mut context = Context::new(lab.clone(), host.mesh.clone(), points);
            (context.needs, context.lanes) = (host.needs.clone(), host.lanes.clone());
            host.running.push((service, context.clone()));
            let started = match service {
                Service::Results => ss7lab_results::start(context, &options.database()?).await,
                Service::Link => ss7lab_link::start(context).await,
                Service::Network => ss7lab_network::start(context).await,
                Service::Tester => ss7lab_tester::start(context).await,
                Service::Tcap => ss7lab_tcap_service::start(context).await,
                Service::Conformance => ss7lab_conformance::start(context, start_rig).await,
                Service::Omap => ss7lab_omap::start(context).await,
            };
            match started {
                Ok(routes) => host.mesh.offer(service, routes),
                Err(status) => {
                    host.stop().await;
                    return Err(status);
                }
            }
        }
        if services == ALL && timeout(JOIN_PATIENCE, host.needs.all_met()).await.is_err() {
            tracing::warn!("the services have not all joined each other yet");
        }
        Ok(host)
    }

    pub(crate) async fn stop(self) {
        for (service, context) in self.running.into_iter().rev() {
            context.stop().await;
            self.mesh.withdraw(service);
        }
    }
}

/// The services that host a profile's points during one conformance run.
fn start_rig(
    services: &'static [Service],
    bench: Arc<Lab>,
) -> Pin<Box<dyn Future<Output = Result<Rig, Status>> + Send>> {
    Box::pin(async move {
        let host = Host::start(services, bench, &[], Mesh::local(), &Options::default()).await?;
        Ok(Rig { mesh: host.mesh.clone(), stop: Box::pin(host.stop()) })
    })
}
