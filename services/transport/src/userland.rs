//! SCTP without the kernel, over UDP (RFC 6951) or raw IP.
//!
//! The library's associations cannot move between threads, so all of them live on one thread. A
//! [`hub::Hub`] there owns each socket and sorts its packets to [`session::Session`]s, and a [`Pipe`]
//! carries batches of messages between a session and its user.

mod carrier;
mod hub;
pub mod packet;
mod pipe;
mod session;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use std::io;
use std::net::SocketAddr;
use std::sync::LazyLock;

use tokio::sync::{mpsc, oneshot};
use tokio::task::{LocalSet, spawn_local};
use tokio_util::task::TaskTracker;

pub(crate) use self::carrier::Carrier;
use self::hub::Port;
pub(crate) use self::pipe::Pipe;
use self::session::Session;
use crate::Association;

const BACKLOG: usize = 1024;

type Job = Box<dyn FnOnce() + Send>;

static THREAD: LazyLock<io::Result<mpsc::Sender<Job>>> = LazyLock::new(|| {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let (jobs, mut inbox) = mpsc::channel::<Job>(BACKLOG);
    std::thread::Builder::new().name("sctp".into()).spawn(move || {
        LocalSet::new().block_on(&runtime, async {
            while let Some(job) = inbox.recv().await {
                job();
            }
        });
    })?;
    Ok(jobs)
});

static SESSIONS: LazyLock<TaskTracker> = LazyLock::new(TaskTracker::new);

/// Waits until every association without the kernel has been dropped and has told its peer, which
/// nothing would do once the process has ended.
pub async fn linger() {
    SESSIONS.close();
    SESSIONS.wait().await;
}

/// Runs `work` on the thread, and waits for the answer that it gives.
async fn on_thread<T: Send + 'static>(
    work: impl FnOnce(oneshot::Sender<io::Result<T>>) + Send + 'static,
) -> io::Result<T> {
    let gone = || io::Error::other("the SCTP library has failed");
    let jobs = THREAD.as_ref().map_err(|error| io::Error::other(error.to_string()))?;
    let (reply, answer) = oneshot::channel();
    jobs.send(Box::new(|| work(reply))).await.map_err(|_| gone())?;
    answer.await.map_err(|_| gone())?
}

pub(crate) async fn check(carrier: Carrier, local: SocketAddr) -> io::Result<()> {
    on_thread(move |reply| drop(reply.send(Port::open(carrier, local).map(drop)))).await
}

pub(crate) async fn connect(
    carrier: Carrier,
    local: SocketAddr,
    remote: SocketAddr,
) -> io::Result<Association> {
    on_thread(move |reply| match Port::open(carrier, local) {
        Ok(port) => {
            let session = Session::new(port, remote, carrier.path_to(remote));
            spawn_local(SESSIONS.track_future(session.call(reply)));
        }
        Err(error) => drop(reply.send(Err(error))),
    })
    .await
}

/// The address that is listened on, and those who call it. Dropping the receiver stops listening.
pub(crate) async fn listen(
    carrier: Carrier,
    local: SocketAddr,
) -> io::Result<(SocketAddr, mpsc::Receiver<io::Result<Association>>)> {
    on_thread(move |reply| {
        let listening = Port::open(carrier, local).and_then(|port| {
            let (callers, backlog) = mpsc::channel(BACKLOG);
            let address = port.address();
            port.listen(callers)?;
            Ok((address, backlog))
        });
        drop(reply.send(listening));
    })
    .await
}
