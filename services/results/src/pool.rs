//! Connections to the database.
//!
//! sqlx's own pool waits without limit for an answer on each connection that comes back to it, so
//! a database that is cut off silently would use up all its places. This one takes back only a
//! connection whose work succeeded. Any other is closed, which also ends its transaction.

use std::time::Duration;

use sqlx::any::AnyConnectOptions;
use sqlx::{AnyConnection, ConnectOptions, Connection, Executor};
use tokio::sync::{Mutex, Semaphore, SemaphorePermit};
use tracing::Dispatch;
use tracing::instrument::WithSubscriber;

use crate::error::{Error, within};
use crate::sql::Dialect;

const CONNECT_LIMIT: Duration = Duration::from_secs(4);
const PING_LIMIT: Duration = Duration::from_secs(2);
pub(crate) const PLACES: usize = 6;

/// The limits make the server end work that we have given up, and free the locks of a client that
/// has vanished. The rest undo defaults that would refuse a waiting writer, or lose a commit.
const POSTGRES_SETTINGS: &str = "SET client_min_messages = warning;
    SET lock_timeout = '5s'; SET statement_timeout = '10s';
    SET idle_in_transaction_session_timeout = '10s'; SET tcp_user_timeout = '11s';
    SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') = 'off'";
/// With less, a commit in WAL mode can be lost with the power.
const SQLITE_SETTINGS: &str = "PRAGMA synchronous = FULL";

pub(crate) async fn connect(options: &AnyConnectOptions) -> Result<AnyConnection, Error> {
    within(CONNECT_LIMIT, async {
        // sqlx would log a malformed line of the password file, password and all.
        let mut connection = options.connect().with_subscriber(Dispatch::none()).await?;
        configure(&mut connection).await?;
        Ok(connection)
    })
    .await
}

pub(crate) async fn configure(connection: &mut AnyConnection) -> Result<(), Error> {
    let settings = match Dialect::of(connection) {
        Dialect::Postgres => POSTGRES_SETTINGS,
        Dialect::Sqlite => SQLITE_SETTINGS,
    };
    connection.execute(settings).await?;
    Ok(())
}

pub(crate) struct Pool {
    pub(crate) options: AnyConnectOptions,
    idle: Mutex<Vec<AnyConnection>>,
    places: Semaphore,
}

pub(crate) struct Loan<'p> {
    pub(crate) connection: AnyConnection,
    pool: &'p Pool,
    _place: SemaphorePermit<'p>,
}

impl Pool {
    pub(crate) fn new(options: AnyConnectOptions, first: AnyConnection) -> Self {
        Self { options, idle: Mutex::new(vec![first]), places: Semaphore::new(PLACES) }
    }

    pub(crate) async fn lend(&self) -> Result<Loan<'_>, Error> {
        let place = self.places.acquire().await.map_err(|_| sqlx::Error::PoolClosed)?;
        let connection = match self.living().await {
            Some(connection) => connection,
            None => connect(&self.options).await?,
        };
        Ok(Loan { connection, pool: self, _place: place })
    }

    /// The latest to be used. If it is dead, so are the older ones.
    async fn living(&self) -> Option<AnyConnection> {
        let mut connection = self.idle.lock().await.pop()?;
        if matches!(tokio::time::timeout(PING_LIMIT, connection.ping()).await, Ok(Ok(()))) {
            return Some(connection);
        }
        self.idle.lock().await.clear();
        None
    }

    /// SQLite moves its log into the database's own file as the last connection closes.
    pub(crate) async fn close(&self) {
        let idle = std::mem::take(&mut *self.idle.lock().await);
        let close_each = async {
            for connection in idle {
                let _ = connection.close().await;
            }
        };
        let _ = tokio::time::timeout(CONNECT_LIMIT, close_each).await;
    }
}

impl Loan<'_> {
    pub(crate) async fn give_back(self) {
        self.pool.idle.lock().await.push(self.connection);
    }
}
