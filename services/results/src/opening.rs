//! Creates and migrates the database, which other processes may be doing too.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sqlx::any::AnyConnectOptions;
use sqlx::migrate::{MigrateDatabase, Migrator};
use sqlx::{AnyConnection, ConnectOptions, Executor, Postgres};
use tracing::Dispatch;
use tracing::instrument::WithSubscriber;

use crate::database::WORK_LIMIT;
use crate::error::{Error, within};
use crate::lease::Leases;
use crate::pool::{Pool, configure, connect};
use crate::sql::Statement;

static POSTGRES_MIGRATIONS: Migrator = sqlx::migrate!("../../migrations/postgres");
static SQLITE_MIGRATIONS: Migrator = sqlx::migrate!("../../migrations/sqlite");
const READER_ROLE: &str = include_str!("../../../migrations/reader_role.sql");

/// For our own migration or another process's, which may have to index a large table.
const MIGRATION_LIMIT: Duration = Duration::from_secs(600);
/// PostgreSQL's invalid_catalog_name and undefined_table.
const NO_SUCH_DATABASE: &str = "3D000";
const NO_SUCH_TABLE: &str = "42P01";

pub(crate) async fn postgres(options: &AnyConnectOptions) -> Result<(Pool, Leases), Error> {
    let options = options.clone().disable_statement_logging();
    let mut connection = match connect(&options).await {
        Err(error) if error.code().as_deref() == Some(NO_SUCH_DATABASE) => {
            let create =
                async { Ok(Postgres::create_database(options.database_url.as_str()).await?) };
            // Unlogged, for the reason that `connect` gives.
            let created = within(MIGRATION_LIMIT, create).with_subscriber(Dispatch::none()).await;
            // It fails if another process has just created it.
            connect(&options).await.map_err(|error| created.err().unwrap_or(error))?
        }
        connection => connection?,
    };
    within(WORK_LIMIT, check_encoding(&mut connection)).await?;
    if !within(WORK_LIMIT, is_migrated(&mut connection)).await? {
        within(MIGRATION_LIMIT, migrate(&mut connection)).await?;
    }
    within(WORK_LIMIT, admit_readers(&mut connection)).await?;
    Ok((Pool::new(options, connection), Leases::Advisory))
}

async fn check_encoding(connection: &mut AnyConnection) -> Result<(), Error> {
    for row in Statement::new(connection, "SHOW server_encoding").run().await? {
        let encoding = row.text("server_encoding")?;
        if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
            return Err(Error::Encoding(encoding));
        }
    }
    Ok(())
}

/// The migrator would take a lock and ask to create its table, even with nothing to do.
async fn is_migrated(connection: &mut AnyConnection) -> Result<bool, Error> {
    let select = "SELECT version, checksum FROM _sqlx_migrations WHERE success ORDER BY version";
    let rows = match Statement::new(connection, select).run().await {
        Err(error) if error.code().as_deref() == Some(NO_SUCH_TABLE) => return Ok(false),
        rows => rows?,
    };
    let mut applied: Vec<(i64, Vec<u8>)> = Vec::new();
    for row in rows {
        applied.push((row.number("version")?, row.octets("checksum")?));
    }
    Ok(POSTGRES_MIGRATIONS.iter().map(|it| (it.version, it.checksum.to_vec())).eq(applied))
}

async fn migrate(connection: &mut AnyConnection) -> Result<(), Error> {
    // These limits would also cut short the wait for another process's migration.
    connection.execute("SET lock_timeout = 0; SET statement_timeout = 0").await?;
    POSTGRES_MIGRATIONS.run_direct(None, &mut *connection, false).await?;
    configure(connection).await
}

/// A lab works without its dashboards, so the server's refusal does not stop it.
async fn admit_readers(connection: &mut AnyConnection) -> Result<(), Error> {
    match connection.execute(READER_ROLE).await.map_err(Error::from) {
        Err(error) if error.code().is_some() => {
            tracing::warn!("the role ss7lab_reader could not be given the views: {error}");
            Ok(())
        }
        granted => granted.map(drop),
    }
}

pub(crate) async fn sqlite(path: &Path) -> Result<(Pool, Leases), Error> {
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
    let _alone = within(MIGRATION_LIMIT, lock(beside(&path, "lock"))).await?;
    let mut connection = connect(&options).await?;
    connection.execute("PRAGMA journal_mode = WAL").await?;
    SQLITE_MIGRATIONS.run_direct(None, &mut connection, false).await?;
    Ok((Pool::new(options, connection), Leases::Files(path.into())))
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
