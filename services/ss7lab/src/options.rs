//! The options that every command takes.

use std::io::ErrorKind;
use std::sync::OnceLock;
use std::time::Duration;

use clap::Args;
use ss7lab_lab::{Address, Service};
use ss7lab_results::DatabaseUrl;
use ss7lab_runtime::{Channel, Credentials, Mesh};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tonic::{Response, Status};

use crate::access::CredentialFiles;
use crate::exit::wrong_input;
use crate::telemetry::log::LogFormat;

/// Longer than any service makes a caller wait.
const ANSWER_PATIENCE: Duration = Duration::from_secs(15);
const KNOCK_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Args, Default)]
#[command(next_help_heading = "Common options")]
pub(crate) struct Options {
    /// Where the lab offers its API [default: 127.0.0.1:7700]
    #[arg(long, global = true, env = "SS7LAB_API", value_name = "HOST:PORT")]
    pub(crate) api: Option<Address>,

    /// postgres://... or sqlite://PATH [default: a file in your data folder]
    // Read later, because clap would repeat a wrong URL with its password.
    #[arg(long, global = true, env = "SS7LAB_DB", value_name = "URL", hide_env_values = true)]
    pub(crate) db: Option<String>,

    /// Report in JSON
    #[arg(long, global = true)]
    pub(crate) json: bool,

    /// The form of the log, which RUST_LOG filters
    #[arg(
        long,
        global = true,
        env = "SS7LAB_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text"
    )]
    pub(crate) log_format: LogFormat,

    #[command(flatten)]
    pub(crate) credential_files: CredentialFiles,

    /// What those files hold, for a command that calls or serves.
    #[arg(skip)]
    pub(crate) credentials: Credentials,

    /// The way to the running lab, once the command has called it.
    #[arg(skip)]
    lab: OnceLock<Mesh>,
}

impl Options {
    pub(crate) fn api(&self) -> Address {
        self.api.clone().unwrap_or_else(|| Address { host: "127.0.0.1".into(), port: 7700 })
    }

    pub(crate) fn database(&self) -> Result<DatabaseUrl, Status> {
        match &self.db {
            Some(url) => url.parse().map_err(wrong_input),
            None => Ok(DatabaseUrl::default_location()),
        }
    }

    /// To a service of the running lab.
    pub(crate) fn channel(&self, service: Service) -> Channel {
        let api = self.api();
        let lab = || Mesh::new(self.credentials.clone(), move |_, _| Some(api.clone()));
        self.lab.get_or_init(lab).channel(service, None)
    }

    pub(crate) fn has_called(&self) -> bool {
        self.lab.get().is_some()
    }

    /// Whether anything listens at the API's address, or why not.
    pub(crate) async fn knock(&self) -> Result<(), ErrorKind> {
        let Address { host, port } = self.api();
        let knocked = timeout(KNOCK_PATIENCE, TcpStream::connect((host, port))).await;
        knocked.map_err(|_| ErrorKind::TimedOut)?.map(drop).map_err(|error| error.kind())
    }
}

/// The answer to a call, unless what listens at the address stays silent.
pub(crate) async fn answer<T>(
    call: impl Future<Output = Result<Response<T>, Status>>,
) -> Result<T, Status> {
    answer_within(ANSWER_PATIENCE, call).await
}

pub(crate) async fn answer_within<T>(
    patience: Duration,
    call: impl Future<Output = Result<Response<T>, Status>>,
) -> Result<T, Status> {
    let silent = |_| Status::deadline_exceeded("the API does not answer");
    Ok(timeout(patience, call).await.map_err(silent)??.into_inner())
}
