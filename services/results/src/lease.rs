//! A writer's proof of life: a lock that cannot outlive it.
//!
//! A lease is taken before any run names it, and its number is never used again. So a lease that
//! is once seen to be free is free for ever, and marking its runs races with nothing.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sqlx::AnyConnection;

use crate::error::Error;
use crate::opening::beside;
use crate::sql::Statement;

/// A writer is heard every 2 s. Keep-alives cannot tell that one has frozen, or that it has vanished
/// from behind a proxy. PostgreSQL has this setting from version 14.
const END_WHEN_SILENT: &str = "SELECT set_config('idle_session_timeout', '15s', false)
    WHERE current_setting('idle_session_timeout', true) IS NOT NULL";

#[derive(Clone)]
pub(crate) enum Leases {
    /// PostgreSQL's advisory locks, held by the writing connection.
    Advisory,
    /// Locked files beside this SQLite database.
    Files(Arc<Path>),
}

pub(crate) struct Lease {
    pub(crate) writer: i64,
    file: Option<(PathBuf, File)>,
}

impl Leases {
    pub(crate) async fn take(&self, connection: &mut AnyConnection) -> Result<Lease, Error> {
        let writer = rand::random_range(0..i64::MAX);
        let file = match self {
            Self::Advisory => {
                Statement::new(connection, END_WHEN_SILENT).run().await?;
                let lock = Statement::new(connection, "SELECT 1 FROM pg_advisory_lock(");
                lock.value(writer).sql(")").run().await?;
                None
            }
            Self::Files(database) => {
                let path = lease_file(database, writer);
                let file = File::create_new(&path)?;
                file.try_lock().map_err(io::Error::from)?;
                Some((path, file))
            }
        };
        Ok(Lease { writer, file })
    }

    /// Asks for a shared lock, so that two who ask at once do not take each other for the writer.
    pub(crate) async fn is_held(
        &self,
        connection: &mut AnyConnection,
        writer: i64,
    ) -> Result<bool, Error> {
        match self {
            Self::Advisory => {
                let ask = "SELECT 1 WHERE pg_try_advisory_xact_lock_shared(";
                Ok(Statement::new(connection, ask).value(writer).sql(")").run().await?.is_empty())
            }
            Self::Files(database) => match File::open(lease_file(database, writer)) {
                Ok(file) => match file.try_lock_shared() {
                    Ok(()) => Ok(false),
                    Err(TryLockError::WouldBlock) => Ok(true),
                    Err(TryLockError::Error(error)) => Err(error.into()),
                },
                Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
                Err(error) => Err(error.into()),
            },
        }
    }

    /// Removes what a dead writer left behind, unless another process has just done so.
    pub(crate) fn forget(&self, writer: i64) {
        if let Self::Files(database) = self {
            let _ = fs::remove_file(lease_file(database, writer));
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((path, _)) = &self.file {
            let _ = fs::remove_file(path);
        }
    }
}

fn lease_file(database: &Path, writer: i64) -> PathBuf {
    beside(database, &format!("writer-{writer:016x}"))
}
