//! `up` and `serve`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ss7lab_lab::{Address, Lab, Service};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::{Context, Mesh, Server};

use crate::access::AccessFiles;
use crate::exit::{Outcome, wrong_input};
use crate::host::{self, Host};
use crate::options::Options;
use crate::signals::StopSignals;
use crate::telemetry;

#[derive(Args)]
pub(crate) struct Up {
    /// The lab file
    lab: PathBuf,
    #[command(flatten)]
    access: AccessFiles,
}

#[derive(Args)]
pub(crate) struct Serve {
    #[arg(value_parser = service_parser())]
    pub(crate) service: Service,
    /// The lab file
    #[arg(long)]
    lab: PathBuf,
    /// Host this point, rather than all; can be repeated
    #[arg(long = "point", value_name = "NAME")]
    points: Vec<String>,
    /// Listen here, rather than at the address where the others look for this service
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<Address>,
    #[command(flatten)]
    access: AccessFiles,
}

pub(super) fn service_parser() -> impl TypedValueParser<Value = Service> {
    PossibleValuesParser::new(Service::ALL.map(Service::name)).try_map(|name| {
        Service::ALL.into_iter().find(|service| service.name() == name).ok_or("no such service")
    })
}

impl Up {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let lab = Arc::new(Lab::load(&self.lab).map_err(wrong_input)?);
        run(&host::ALL, lab, &[], Mesh::local(), (&options.api(), &self.access), options).await
    }
}

impl Serve {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let lab = Arc::new(Lab::load(&self.lab).map_err(wrong_input)?);
        if let Some(unknown) = self.points.iter().find(|name| lab.point(name).is_none()) {
            return Err(Context::new(lab, Mesh::local(), &[]).unknown_point(unknown));
        }
        let (placed, api) = (lab.clone(), options.api());
        let locate = move |service, point: Option<&str>| placed.locate(service, point, &api);
        let own =
            self.listen.or_else(|| locate(self.service, self.points.first().map(String::as_str)));
        let own = own.ok_or_else(|| {
            wrong_input("the API's port leaves no room for the services after it")
        })?;
        let credentials = options.credentials.clone();
        if credentials.identity.is_some() && credentials.trusted.is_none() {
            return Err(wrong_input(
                "with --tls-cert, a service needs --tls-ca to call the others",
            ));
        }
        let mesh = Mesh::new(credentials, locate);
        run(&[self.service], lab, &self.points, mesh, (&own, &self.access), options).await
    }
}

async fn run(
    services: &[Service],
    lab: Arc<Lab>,
    points: &[String],
    mesh: Mesh,
    (address, access): (&Address, &AccessFiles),
    options: &Options,
) -> Outcome {
    let mut signals = StopSignals::listen()?;
    ss7lab_transport::allow_many_sockets();
    lab.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    let server = Server::bind(address, access.load(&options.credentials)?).await?;
    let host = Host::start(services, lab, points, mesh, options).await?;
    telemetry::metrics::offer(&host.mesh, &host.lanes);
    let names: Vec<_> = services.iter().map(|service| service.name()).collect();
    tracing::info!("serving {} on {}", names.join(", "), server.address()?);

    // Clients need only omap's address: it passes on the calls for the other services.
    let offered = if services.contains(&Service::Omap) { &Service::ALL } else { services };
    let point = points.first().map(String::as_str);
    let mut serving =
        std::pin::pin!(server.run(host.mesh.clone(), host.needs.clone(), offered, point));
    tokio::select! {
        ended = &mut serving => ended?,
        () = signals.next() => {}
    }
    tracing::info!("stopping");
    tokio::select! {
        () = host.stop() => {}
        // Meanwhile a new caller is answered, if only to say that the lab is stopping.
        ended = serving => ended?,
        () = signals.next() => tracing::warn!("stopping at once"),
    }
    Ok(Verdict::Pass)
}
