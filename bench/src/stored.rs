//! Listing runs and opening one, in a database that holds many.

use std::cell::OnceCell;
use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use serde_json::Value;
use sqlx::{AnyConnection, AssertSqlSafe, Connection};
use tempfile::TempDir;

use crate::report::{Measurement, Row};
use crate::servers::{Servers, free_ports};
use crate::subject::Subject;
use crate::{Load, Result, mt};

/// Run n starts n minutes into 2020, and has ten samples. The first is interrupted, and has more.
const FILL: &str = include_str!("stored.sql");
/// Of the first run.
const FIRST_ID: &str = "00000001-0000-7000-8000-002654435761";
/// The options of `results list`, and how many runs each finds. Those that find few must search all.
const LISTS: [(&str, usize); 8] = [
    ("", 100),
    ("--kind mrvt", 0),
    ("--verdict pass", 100),
    ("--state interrupted", 1),
    ("--kind mt --state finished --verdict inconclusive", 0),
    ("--since 2019-01-01 --until 2100-01-01", 100),
    ("--since 2100-01-01", 0),
    ("--verdict pass --until 2020-01-01T00:05Z", 3),
];

#[derive(Clone, Copy, PartialEq)]
enum Action {
    List,
    Open,
}

pub(crate) struct Query {
    action: Action,
    database: Rc<Database>,
}

/// It is filled when it is first needed, and removed at the end.
struct Database {
    binary: PathBuf,
    /// A PostgreSQL server's URL, or none for SQLite.
    server: Option<String>,
    runs: u32,
    first_run_samples: usize,
    folder: OnceCell<TempDir>,
}

/// The smaller size comes first.
pub(crate) fn rows(binary: &Path, postgres: Option<&str>, quick: bool) -> Vec<Row> {
    let (runs, first_run_samples) = if quick { (2000, 20) } else { (100_000, 3600) };
    let mut rows = Vec::new();
    for server in [None].into_iter().chain(postgres.map(Some)) {
        for runs in [runs / 10, runs] {
            let (binary, server) = (binary.into(), server.map(String::from));
            let folder = OnceCell::new();
            let database = Rc::new(Database { binary, server, runs, first_run_samples, folder });
            rows.extend([Action::List, Action::Open].map(|action| Row {
                subject: Subject::Stored(Query { action, database: database.clone() }),
                load: Load { octets: 0, in_flight: 1, duration: Duration::ZERO },
                measurements: Vec::new(),
            }));
        }
    }
    rows
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let action = if self.action == Action::List { "list among" } else { "open one of" };
        let name = if self.database.server.is_some() { "PostgreSQL" } else { "SQLite" };
        write!(f, "{name}: {action} {} runs", self.database.runs)
    }
}

impl Query {
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.action == other.action && self.database.server == other.database.server
    }

    /// The rate is that of the slowest command, from its start to its exit.
    pub(crate) fn measure(&self, servers: &mut Servers) -> Result<Measurement> {
        let (Database { binary, first_run_samples, .. }, [api, link]) =
            (&*self.database, free_ports()?);
        let (url, lab) = (self.database.filled()?, servers.write("lab.toml", &mt::lab(link))?);
        servers.start(servers.ss7lab(binary, api).args(["up", "--db", &url]).arg(lab))?;
        mt::await_points(|| servers.ss7lab(binary, api))?;

        let commands: Vec<_> = match self.action {
            Action::List => LISTS.map(|(filter, runs)| (format!("list {filter}"), "", runs)).into(),
            Action::Open => [FIRST_ID, &FIRST_ID[..8], &FIRST_ID[28..]]
                .map(|id| (format!("show {id}"), "/samples", *first_run_samples))
                .into(),
        };
        Measurement::take(servers, || {
            let mut slowest = Duration::ZERO;
            for (words, pointer, expected) in &commands {
                let mut command = servers.ss7lab(binary, api);
                command.env_remove("SS7LAB_DB").arg("results").args(words.split_whitespace());
                let began = Instant::now();
                let output = command.arg("--json").output()?;
                slowest = slowest.max(began.elapsed());
                let answer: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
                let found = answer.pointer(pointer).and_then(Value::as_array).map(Vec::len);
                if found != Some(*expected) {
                    let errors = String::from_utf8_lossy(&output.stderr);
                    return Err(format!("`{words}` gave {found:?} of {expected}: {errors}").into());
                }
            }
            Ok((commands.len() as u64, slowest * commands.len() as u32))
        })
    }
}

impl Database {
    fn name(&self) -> String {
        format!("ss7lab_bench_{}_{}", std::process::id(), self.runs)
    }

    fn url(&self, folder: &TempDir) -> String {
        match &self.server {
            Some(server) => format!("{server}/{}", self.name()),
            None => format!("sqlite://{}/runs.db", folder.path().display()),
        }
    }

    /// Its URL.
    fn filled(&self) -> Result<String> {
        if let Some(folder) = self.folder.get() {
            return Ok(self.url(folder));
        }
        let folder = TempDir::new()?;
        let url = self.url(self.folder.get_or_init(|| folder));
        let mut create = std::process::Command::new(&self.binary);
        let created = create.args(["results", "list", "--db", &url]).output()?;
        if !created.status.success() {
            return Err(String::from_utf8_lossy(&created.stderr).into_owned().into());
        }
        let time = match self.server {
            Some(_) => "to_timestamp(1577836800 + 60 * n)",
            None => "(1577836800 + 60 * n) * 1000000",
        };
        let fill = FILL.replace(":time", time).replace(":runs", &self.runs.to_string());
        execute(&url, fill.replace(":samples", &self.first_run_samples.to_string()))?;
        if self.server.is_some() {
            // The server would otherwise do it by itself, during the measurements.
            execute(&url, "VACUUM ANALYZE".into())?;
        }
        Ok(url)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let (Some(server), Some(_)) = (&self.server, self.folder.get()) {
            let drop = format!("DROP DATABASE IF EXISTS {} WITH (FORCE)", self.name());
            if let Err(error) = execute(&format!("{server}/postgres"), drop) {
                eprintln!("the database {} is left behind: {error}", self.name());
            }
        }
    }
}

fn execute(url: &str, sql: String) -> Result<()> {
    sqlx::any::install_default_drivers();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let mut connection = AnyConnection::connect(url).await?;
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await?;
        Ok(connection.close().await?)
    })
}
