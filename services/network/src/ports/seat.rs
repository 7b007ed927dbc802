//! A port's hold on its point.

use std::time::Duration;

use ss7lab_mtp3::{Level3, Sink};
use ss7lab_proto::network::v1::Destination;
use tonic::{Code, Status};

use super::{Claim, Port, Sender};
use crate::point::{Handle, Point};
use crate::status;

/// A port that reconnects can overtake the end of its old connection, so a claim that is taken is
/// tried again. TITAN waits 3 s for the answer.
const RETRIES: usize = 10;
const RETRY: Duration = Duration::from_millis(50);

/// The port is disconnected when this is dropped.
pub(super) struct Seat {
    point: Handle,
    traffic: Handle,
    claim: Claim,
}

impl Seat {
    pub(super) async fn take<P: Port + 'static>(
        point: &Handle,
        claim: Claim,
        port: impl Fn() -> P,
    ) -> Result<Self, Status> {
        let mut retries = 0..RETRIES;
        loop {
            let (handle, port) = (point.clone(), Box::new(port()));
            match point.ask(move |point| Self::connect(point, handle, claim, port)).await? {
                Err(taken) if taken.code() == Code::AlreadyExists && retries.next().is_some() => {
                    tokio::time::sleep(RETRY).await;
                }
                outcome => return outcome,
            }
        }
    }

    fn connect(
        point: &mut Point,
        handle: Handle,
        claim: Claim,
        mut port: Box<dyn Port>,
    ) -> Result<Self, Status> {
        let connected = &mut point.outputs.ports.connected;
        if let Some(taken) = connected.keys().find(|other| other.overlaps(claim)) {
            return Err(Status::already_exists(format!("another port has {taken}")));
        }
        let mut destinations = status::destinations(&point.level3);
        destinations.retain(|destination| claim.hears_of(destination.pc));
        if let (Claim::Relation { sut, .. }, []) = (claim, &destinations[..]) {
            let (pc, reason) = (sut.value(), format!("there is no route to {sut}"));
            destinations.push(Destination { pc, reason, ..Destination::default() });
        }
        port.connected(destinations);
        connected.insert(claim, port);
        point.level3.set_ports(true);
        Ok(Self { point: handle, traffic: point.port_traffic.clone(), claim })
    }

    /// Waits until the links have room and `send` has run.
    pub(super) async fn send(
        &self,
        send: impl FnOnce(&mut Level3, &mut dyn Sink) + Send + 'static,
    ) -> Result<(), Status> {
        let claim = self.claim;
        let send = move |point: &mut Point| {
            point.outputs.ports.sender = Sender::Port(claim);
            send(&mut point.level3, &mut point.outputs);
        };
        self.traffic.ask(send).await
    }

    /// Returns once the point has queued its last indication for the port.
    pub(super) async fn leave(self) -> Result<(), Status> {
        let point = self.point.clone();
        drop(self);
        point.ask(|_| ()).await
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let claim = self.claim;
        self.point.tell(move |point| {
            let connected = &mut point.outputs.ports.connected;
            connected.remove(&claim);
            point.level3.set_ports(!connected.is_empty());
        });
    }
}
