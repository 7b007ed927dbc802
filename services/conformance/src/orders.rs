//! Carries orders to the equipment: by its adapter, by a command, or by an operator.

use std::collections::BTreeMap;
use std::future::pending;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use ss7lab_engine::{Event, Order, Seconds};
use ss7lab_lab::Address;
use ss7lab_proto::adapter::v1::PerformRequest;
use ss7lab_proto::adapter::v1::adapter_service_client::AdapterServiceClient;
use ss7lab_runtime::root_cause;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::time::timeout;
use tokio_util::task::AbortOnDropHandle;
use tonic::transport::Endpoint;

use crate::board::Board;

/// Octets kept of what the equipment says.
const MAX_TEXT: usize = 500;
/// For a command's output once it has ended, since a child of its own may keep the pipe open.
const OUTPUT_PATIENCE: Duration = Duration::from_secs(1);

/// By the name of the order.
pub(crate) type Ways = BTreeMap<&'static str, Arc<Way>>;

pub(crate) struct Way {
    pub(crate) means: Means,
    pub(crate) time_limit: Duration,
}

/// The texts can name an order's [`fields`] in braces.
pub(crate) enum Means {
    Adapter(Address),
    Command(Command),
    Prompt(String),
}

pub(crate) struct Command {
    pub(crate) program: String,
    pub(crate) arguments: Vec<String>,
    pub(crate) folder: PathBuf,
}

type Fields = Vec<(&'static str, String)>;

pub(crate) fn fields(order: &impl Order) -> Fields {
    let own = [("order", order.name().into()), ("instruction", order.to_string())];
    own.into_iter().chain(order.arguments()).collect()
}

fn filled(template: &str, fields: &Fields) -> String {
    let fill =
        |text: String, (name, value): &(_, String)| text.replace(&format!("{{{name}}}"), value);
    fields.iter().fold(template.into(), fill)
}

/// The choice that an observation names. With no choices, there is nothing to observe.
pub(crate) fn chosen<'a, T: AsRef<str>>(
    choices: &'a [T],
    observation: &str,
) -> Result<Option<&'a T>, String> {
    let observation = observation.trim();
    match choices.iter().find(|choice| choice.as_ref().eq_ignore_ascii_case(observation)) {
        None if !choices.is_empty() => {
            let choices: Vec<_> = choices.iter().map(AsRef::as_ref).collect();
            Err(format!("{observation:?} is not one of: {}", choices.join(", ")))
        }
        choice => Ok(choice),
    }
}

/// The half of a live world that gives orders, one at a time.
pub(crate) struct Orders<O> {
    suite: &'static str,
    ways: Ways,
    board: Board,
    under_way: Option<AbortOnDropHandle<Result<Option<&'static str>, String>>>,
    _order: std::marker::PhantomData<fn(O)>,
}

impl<O: Order> Orders<O> {
    pub(crate) fn new(suite: &'static str, ways: Ways, board: Board) -> Self {
        Self { suite, ways, board, under_way: None, _order: std::marker::PhantomData }
    }

    /// Gives up the order before it, if that is unfinished.
    pub(crate) fn begin(&mut self, order: &O) {
        let (way, board) = (self.ways.get(order.name()).cloned(), self.board.clone());
        let (fields, choices) = (fields(order), order.choices());
        let request = PerformRequest {
            suite: self.suite.into(),
            order: order.name().into(),
            arguments: order
                .arguments()
                .into_iter()
                .map(|(name, value)| (name.into(), value))
                .collect(),
            instruction: order.to_string(),
            choices: choices.iter().map(|&choice| choice.into()).collect(),
        };
        self.under_way = Some(AbortOnDropHandle::new(tokio::spawn(async move {
            let way = way.ok_or("the profile does not have it")?;
            let answer = timeout(way.time_limit, async {
                match &way.means {
                    Means::Adapter(address) => call(address, request).await,
                    Means::Command(command) => command.run(&fields, !choices.is_empty()).await,
                    Means::Prompt(text) => board.ask(filled(text, &fields), choices).await,
                }
            });
            let late = |_| format!("it was not done in {}", Seconds(way.time_limit));
            Ok(chosen(choices, &answer.await.map_err(late)??)?.copied())
        })));
    }

    /// Waits for the end of the order under way, and gives its events. Safe to cancel.
    pub(crate) async fn ended(&mut self) -> impl Iterator<Item = Event> + use<O> {
        let Some(under_way) = &mut self.under_way else { return pending().await };
        let result = under_way.await.unwrap_or_else(|error| Err(error.to_string()));
        self.under_way = None;
        let observed = result.clone().ok().flatten().map(Event::Observed);
        let shortened = |cause: String| cause[..cause.floor_char_boundary(MAX_TEXT)].into();
        observed.into_iter().chain([Event::Ordered(result.map(drop).map_err(shortened))])
    }
}

/// Connects afresh for each order, since one may be to restart the adapter's own machine.
async fn call(address: &Address, request: PerformRequest) -> Result<String, String> {
    let connect = async { Endpoint::from_shared(format!("http://{address}"))?.connect().await };
    let channel = connect.await.map_err(|error| {
        format!("cannot reach the adapter at {address}: {}", root_cause(&error))
    })?;
    match AdapterServiceClient::new(channel).perform(request).await {
        Ok(response) => Ok(response.into_inner().observation),
        Err(status) => Err(format!("the adapter says {:?}: {}", status.code(), status.message())),
    }
}

impl Command {
    /// Gives its output, if that is `wanted`. The process is killed when this is dropped.
    async fn run(&self, fields: &Fields, wanted: bool) -> Result<String, String> {
        let program = filled(&self.program, fields);
        let path =
            if program.contains('/') { self.folder.join(&program) } else { (&program).into() };
        let mut child = tokio::process::Command::new(path)
            .args(self.arguments.iter().map(|argument| filled(argument, fields)))
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()
            .map_err(|error| format!("cannot run {program}: {error}"))?;
        let (output, errors) = (beginning(child.stdout.take()), beginning(child.stderr.take()));
        match child.wait().await.map_err(|error| error.to_string())? {
            status if !status.success() => {
                let complaint = format!("{program} ended with {status}: {}", errors.await.trim());
                Err(complaint.trim_end_matches([':', ' ']).into())
            }
            _ if wanted => Ok(output.await),
            _ => Ok(String::new()),
        }
    }
}

/// Reads a pipe to its end from now on, so that the writer never waits, and keeps the beginning.
fn beginning(
    pipe: Option<impl AsyncRead + Unpin + Send + 'static>,
) -> impl Future<Output = String> {
    let reader = tokio::spawn(async move {
        let (mut pipe, mut octets) = (pipe?, Vec::new());
        (&mut pipe).take(MAX_TEXT as u64).read_to_end(&mut octets).await.ok()?;
        tokio::spawn(async move { tokio::io::copy(&mut pipe, &mut tokio::io::sink()).await });
        Some(String::from_utf8_lossy(&octets).into_owned())
    });
    async {
        timeout(OUTPUT_PATIENCE, reader)
            .await
            .ok()
            .and_then(Result::ok)
            .flatten()
            .unwrap_or_default()
    }
}
