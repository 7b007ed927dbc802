use std::time::Duration;

use sqlx::migrate::MigrateError;

/// Why the database could not be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{}", describe(.0))]
    Sql(#[from] sqlx::Error),
    #[error(transparent)]
    File(#[from] std::io::Error),
    #[error("no answer within {} s", .0.as_secs())]
    Silent(Duration),
    #[error("it was written by a newer release of ss7lab (migration {0}): upgrade this one")]
    Newer(i64),
    #[error("its tables are not those of ss7lab: migration {0} differs")]
    Foreign(i64),
    #[error("its encoding is {0}, which cannot hold all text: create it with UTF8")]
    Encoding(String),
    #[error("the column {0} holds a value that ss7lab never writes")]
    Damaged(&'static str),
    #[error(transparent)]
    Migration(MigrateError),
}

impl From<MigrateError> for Error {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::VersionMissing(version) => Self::Newer(version),
            MigrateError::VersionMismatch(version) => Self::Foreign(version),
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
            error => Self::Migration(error),
        }
    }
}

impl Error {
    /// PostgreSQL's SQLSTATE or SQLite's extended result code, if the database itself refused.
    pub(crate) fn code(&self) -> Option<String> {
        match self {
            Self::Sql(sqlx::Error::Database(error)) => error.code().map(String::from),
            _ => None,
        }
    }
}

fn describe(error: &sqlx::Error) -> String {
    let sqlx::Error::Database(error) = error else { return ss7lab_runtime::root_cause(error) };
    let message = error.message();
    match error.code().as_deref() {
        // disk_full, SQLITE_FULL and SQLITE_IOERR_SHMSIZE.
        Some("53100" | "13" | "4874") => format!("the disk is full ({message})"),
        // invalid_password.
        Some("28P01") if std::env::var_os("PGPASSFILE").is_some() => format!(
            "{message}; PGPASSFILE must name a file of mode 0600 with HOST:PORT:NAME:USER:PASSWORD"
        ),
        _ => message.to_owned(),
    }
}

/// Gives up on a database that has gone silent.
pub(crate) async fn within<T>(
    limit: Duration,
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    tokio::time::timeout(limit, work).await.map_err(|_| Error::Silent(limit))?
}
