//! An open database: reading it and writing to it, within a time limit.

use std::sync::Arc;
use std::time::Duration;

use sqlx::{AnyConnection, Connection};
use tonic::Status;

use crate::error::{Error, within};
use crate::lease::Leases;
use crate::pool::{self, Pool};
use crate::sql::Dialect;
use crate::url::{DatabaseUrl, Location};
use crate::{opening, runs};

/// For one query or one transaction.
pub(crate) const WORK_LIMIT: Duration = Duration::from_secs(10);
/// For those who read the views. Our own reads sweep first.
const SWEEP_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub(crate) struct Database {
    url: Arc<DatabaseUrl>,
    pool: Arc<Pool>,
    pub(crate) leases: Leases,
}

impl Database {
    pub(crate) async fn open(url: &DatabaseUrl) -> Result<Self, Status> {
        sqlx::any::install_default_drivers();
        let opened = match &url.0 {
            Location::Postgres(options) => opening::postgres(options).await,
            Location::Sqlite(path) => opening::sqlite(path).await,
        };
        let (pool, leases) = opened.map_err(|error| unavailable("open", url, &error))?;
        Ok(Self { url: url.clone().into(), pool: pool.into(), leases })
    }

    pub(crate) async fn close(&self) {
        self.pool.close().await;
    }

    /// A connection of the caller's own.
    pub(crate) async fn connect(&self) -> Result<AnyConnection, Error> {
        pool::connect(&self.pool.options).await
    }

    /// Runs queries, once the runs of dead writers are marked as interrupted.
    pub(crate) async fn read<T>(
        &self,
        queries: impl AsyncFnOnce(&mut AnyConnection) -> Result<T, Error>,
    ) -> Result<T, Status> {
        let read = within(WORK_LIMIT, async {
            let mut loan = self.pool.lend().await?;
            self.sweep(&mut loan.connection).await?;
            let found = queries(&mut loan.connection).await?;
            loan.give_back().await;
            Ok(found)
        });
        read.await.map_err(|error| self.failure("read", &error))
    }

    /// Runs statements in one transaction. After an error it may have been committed even so.
    pub(crate) async fn write<T>(
        &self,
        statements: impl AsyncFnOnce(&mut AnyConnection) -> Result<T, Error>,
    ) -> Result<T, Error> {
        within(WORK_LIMIT, async {
            let mut loan = self.pool.lend().await?;
            let begin = Dialect::of(&loan.connection).begin();
            let mut transaction = loan.connection.begin_with(begin).await?;
            let written = statements(&mut *transaction).await?;
            transaction.commit().await?;
            loan.give_back().await;
            Ok(written)
        })
        .await
    }

    async fn sweep(&self, connection: &mut AnyConnection) -> Result<(), Error> {
        for writer in runs::writers(connection).await? {
            if self.leases.is_held(connection, writer).await? {
                continue;
            }
            match runs::interrupt_writer(connection, writer).await {
                Ok(()) => self.leases.forget(writer),
                // A database that is full, locked or read-only can still be read.
                Err(error) if error.code().is_some() => {
                    tracing::debug!("could not mark interrupted runs: {error}");
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub(crate) async fn keep_swept(self) {
        loop {
            tokio::time::sleep(SWEEP_INTERVAL).await;
            if let Err(status) = self.read(async |_| Ok(())).await {
                tracing::debug!("could not look for interrupted runs: {}", status.message());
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
