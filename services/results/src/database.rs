//! Opening the database, and connections to it.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::any::{AnyConnectOptions, AnyPoolOptions};
use sqlx::migrate::{MigrateDatabase, Migrator};
use sqlx::pool::PoolConnection;
use sqlx::{Any, AnyConnection, AnyPool, ConnectOptions, Connection, Executor, Postgres};
use tonic::Status;

use crate::error::{Error, within};
use crate::lease::Leases;
use crate::runs;
use crate::sql::{Dialect, Statement};
use crate::url::{DatabaseUrl, Location};

static POSTGRES_MIGRATIONS: Migrator = sqlx::migrate!("../../migrations/postgres");
static SQLITE_MIGRATIONS: Migrator = sqlx::migrate!("../../migrations/sqlite");

const CONNECT_LIMIT: Duration = Duration::from_secs(4);
/// For one query or one transaction.
pub(crate) const WORK_LIMIT: Duration = Duration::from_secs(10);
/// For those who read the tables directly. Our own reads sweep first.
const SWEEP_INTERVAL: Duration = Duration::from_secs(5);
const READERS: u32 = 4;
/// PostgreSQL's invalid_catalog_name.
const NO_SUCH_DATABASE: &str = "3D000";

/// The keep-alives make the server release the lease of a writer whose machine has vanished.
const POSTGRES_SETTINGS: &str = "SET lock_timeout = '5s'; SET client_min_messages = warning;
    SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3";

#[derive(Clone)]
pub(crate) struct Database {
    url: Arc<DatabaseUrl>,
    readers: AnyPool,
    pub(crate) leases: Leases,
}

impl Database {
    pub(crate) async fn open(url: &DatabaseUrl) -> Result<Self, Status> {
        sqlx::any::install_default_drivers();
        let opened = match &url.0 {
            Location::Postgres(options) => prepare_postgres(options).await,
            Location::Sqlite(path) => prepare_sqlite(path).await,
        };
        let (options, leases) = opened.map_err(|error| unavailable("open", url, &error))?;
        let readers = AnyPoolOptions::new().max_connections(READERS).acquire_timeout(CONNECT_LIMIT);
        Ok(Self { url: url.clone().into(), readers: readers.connect_lazy_with(options), leases })
    }

    /// A connection of the caller's own.
    pub(crate) async fn connect(&self) -> Result<AnyConnection, Error> {
        connect(&self.readers.connect_options()).await
    }

    /// Runs queries, once the runs of dead writers are marked as interrupted.
    pub(crate) async fn read<T>(
        &self,
        queries: impl AsyncFnOnce(&mut AnyConnection) -> Result<T, Error>,
    ) -> Result<T, Status> {
        let read = within(WORK_LIMIT, async { queries(&mut *self.swept().await?).await });
        read.await.map_err(|error| self.failure("read", &error))
    }

    async fn swept(&self) -> Result<PoolConnection<Any>, Error> {
        let mut connection = match self.readers.acquire().await {
            Err(sqlx::Error::PoolTimedOut) => {
                // The pool does not say why it could not connect.
                return Err(self.connect().await.err().unwrap_or(Error::Silent(CONNECT_LIMIT)));
            }
            connection => connection?,
        };
        for writer in runs::writers(&mut connection).await? {
            if !self.leases.is_held(&mut connection, writer).await? {
                runs::interrupt_writer(&mut connection, writer).await?;
                self.leases.forget(writer);
            }
        }
        Ok(connection)
    }

    pub(crate) async fn keep_swept(self) {
        loop {
            tokio::time::sleep(SWEEP_INTERVAL).await;
            if let Err(error) = within(WORK_LIMIT, self.swept()).await {
                tracing::debug!("could not look for interrupted runs: {error}");
            }
        }
    }

    pub(crate) fn failure(&self, action: &str, error: &Error) -> Status {
        unavailable(action, &self.url, error)
    }
}

fn unavailable(action: &str, url: &DatabaseUrl, error: &Error) -> Status {
    Status::unavailable(format!("cannot {action} the database {url}: {error}"))
}

async fn connect(options: &AnyConnectOptions) -> Result<AnyConnection, Error> {
    within(CONNECT_LIMIT, async {
        let mut connection = options.connect().await?;
        if Dialect::of(&connection) == Dialect::Postgres {
            connection.execute(POSTGRES_SETTINGS).await?;
        }
        Ok(connection)
    })
    .await
}

async fn prepare_postgres(
    options: &AnyConnectOptions,
) -> Result<(AnyConnectOptions, Leases), Error> {
    let options = options.clone().disable_statement_logging();
    let mut connection = match connect(&options).await {
        Err(Error::Sql(sqlx::Error::Database(error)))
            if error.code().as_deref() == Some(NO_SUCH_DATABASE) =>
        {
            let create =
                async { Ok(Postgres::create_database(options.database_url.as_str()).await?) };
            let created = within(WORK_LIMIT, create).await;
            // It fails if another process has just created it.
            connect(&options).await.map_err(|error| created.err().unwrap_or(error))?
        }
        connection => connection?,
    };
    for row in Statement::new(&mut connection, "SHOW server_encoding").run().await? {
        let encoding = row.text("server_encoding")?;
        if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
            return Err(Error::Encoding(encoding));
        }
    }
    POSTGRES_MIGRATIONS.run_direct(None, &mut connection, false).await?;
    connection.close().await?;
    Ok((options, Leases::Advisory))
}

async fn prepare_sqlite(path: &Path) -> Result<(AnyConnectOptions, Leases), Error> {
    let path = std::path::absolute(path)?;
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    // The file is never opened here if it exists: closing it would drop SQLite's own locks.
    if !path.try_exists()? {
        File::options().append(true).create(true).open(&path)?;
    }
    // Every process must find the same lock files, by whatever path it came.
    let path = fs::canonicalize(path)?;
    if path.is_dir() {
        return Err(io::Error::from(io::ErrorKind::IsADirectory).into());
    }
    let options = sqlite_options(&path)?;

    // Neither the change of journal mode nor sqlx's migrator is safe against a second process.
    let _alone = within(CONNECT_LIMIT, lock(beside(&path, "lock"))).await?;
    let mut connection = connect(&options).await?;
    connection.execute("PRAGMA journal_mode = WAL").await?;
    SQLITE_MIGRATIONS.run_direct(None, &mut connection, false).await?;
    connection.close().await?;
    Ok((options, Leases::Files(path.into())))
}

fn sqlite_options(path: &Path) -> Result<AnyConnectOptions, sqlx::Error> {
    let escape = |&octet: &u8| match octet {
        b'/' => "/".to_owned(),
        _ => format!("%{octet:02x}"),
    };
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    Ok(format!("sqlite://{escaped}").parse::<AnyConnectOptions>()?.disable_statement_logging())
}

/// A file named as SQLite names its own: `results.db-SUFFIX`.
pub(crate) fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut path = database.as_os_str().to_owned();
    path.push(format!("-{suffix}"));
    path.into()
}

async fn lock(path: PathBuf) -> Result<File, Error> {
    let file = File::options().append(true).create(true).open(path)?;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => tokio::time::sleep(Duration::from_millis(5)).await,
            Err(TryLockError::Error(error)) => return Err(error.into()),
        }
    }
}
