//! Runs an MT test in the lab of labs/three-points.toml or docker-compose.yml:
//! `cargo run -p ss7lab-example`.
//!
//! Like the command line, it reads SS7LAB_API, SS7LAB_TLS_CA and SS7LAB_TOKEN_FILE.

use std::error::Error;
use std::process::ExitCode;
use std::{env, fs};

use ss7lab_proto::omap::v1::omap_service_client::OmapServiceClient;
use ss7lab_proto::omap::v1::start_mt_test_request::Destination;
use ss7lab_proto::omap::v1::{StartMtTestRequest, WatchRunRequest};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::tester::v1::Parameters;
use tonic::Request;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{Certificate, Channel, ClientTlsConfig};

async fn connect() -> Result<Channel, Box<dyn Error>> {
    let address = env::var("SS7LAB_API").unwrap_or_else(|_| "127.0.0.1:7700".into());
    let endpoint = match env::var_os("SS7LAB_TLS_CA") {
        None => Channel::from_shared(format!("http://{address}"))?,
        Some(ca) => Channel::from_shared(format!("https://{address}"))?.tls_config(
            ClientTlsConfig::new().ca_certificate(Certificate::from_pem(fs::read(ca)?)),
        )?,
    };
    Ok(endpoint.connect().await?)
}

fn token() -> Result<Option<AsciiMetadataValue>, Box<dyn Error>> {
    let Some(file) = env::var_os("SS7LAB_TOKEN_FILE") else { return Ok(None) };
    Ok(Some(format!("Bearer {}", fs::read_to_string(file)?.trim()).parse()?))
}

#[tokio::main]
async fn main() -> Result<ExitCode, Box<dyn Error>> {
    let token = token()?;
    let authorize = move |mut request: Request<()>| {
        if let Some(token) = &token {
            request.metadata_mut().insert("authorization", token.clone());
        }
        Ok(request)
    };
    let mut lab = OmapServiceClient::with_interceptor(connect().await?, authorize);

    let parameters =
        Parameters { rate: 100, length: 40, duration_seconds: 2, ..Default::default() };
    let request = StartMtTestRequest {
        point: "a".into(),
        destination: Some(Destination::Dpc(2)),
        parameters: Some(parameters),
    };
    let mut run = lab.start_mt_test(request).await?.into_inner().run.unwrap_or_default();
    let mut changes = lab.watch_run(WatchRunRequest { id: run.id.clone() }).await?.into_inner();
    while let Some(change) = changes.message().await? {
        run = change.run.unwrap_or_default();
    }

    let Some(Detail::Mt(mt)) = &run.detail else { return Err("the run is not an MT test".into()) };
    let (counts, verdict) = (mt.counts.unwrap_or_default(), run.verdict().as_str_name());
    println!("{}: {} sent, {} received, {verdict}", run.id, counts.sent, counts.received);
    Ok(if run.verdict() == Verdict::Pass { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
