use tokio::signal::unix::{Signal, SignalKind, signal};
use tonic::Status;

/// Ctrl-C and SIGTERM. From the moment that this exists, neither ends the process by itself.
pub(crate) struct StopSignals([Signal; 2]);

impl StopSignals {
    pub(crate) fn listen() -> Result<Self, Status> {
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    /// Safe to cancel.
    pub(crate) async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}
