//! One link, as the API sees it.

use std::sync::Arc;

use ss7lab_lab::Protocol;
use ss7lab_proto::link::v1::{Faults, Link, OperatorOrder, link_request};
use tokio::sync::{mpsc, oneshot};
use tonic::Status;

use crate::faults;
use crate::mtp2::Door;
use crate::port::{Command, Operation, Record};

pub(crate) struct HostedLink {
    pub(crate) config: ss7lab_lab::Link,
    pub(crate) record: Arc<Record>,
    pub(crate) driver: mpsc::Sender<Command>,
    /// The link's position among those of its driver.
    pub(crate) position: usize,
    pub(crate) door: Option<Door>,
}

impl HostedLink {
    /// A driver never waits for anything before it takes a command, so this wait is short.
    pub(crate) async fn request(&self, kind: link_request::Kind) {
        let _ = self.driver.send(Command::Request(self.position, kind)).await;
    }

    pub(crate) async fn order(&self, order: OperatorOrder) -> Result<Link, Status> {
        match (order, &self.config.protocol) {
            (OperatorOrder::Unspecified, _) => {
                Err(Status::invalid_argument("the order is of no known kind"))
            }
            (OperatorOrder::Start | OperatorOrder::Stop, _)
            | (_, Protocol::Mtp2(_) | Protocol::M2pa(_)) => {
                self.operate(Operation::Order(order)).await
            }
            (_, Protocol::M3ua(_)) => Err(self.unfit("has no level 2: it can only start and stop")),
        }
    }

    pub(crate) async fn set_faults(&self, faults: Faults) -> Result<Link, Status> {
        faults::check(&faults, &self.config.protocol)?;
        self.operate(Operation::Faults(faults)).await
    }

    pub(crate) fn door(&self) -> Result<&Door, Status> {
        self.door
            .as_ref()
            .ok_or_else(|| self.unfit("has no data link for a bench: that needs mtp2"))
    }

    fn unfit(&self, complaint: &str) -> Status {
        let (name, protocol) = (&self.config.name, self.config.protocol.name());
        Status::failed_precondition(format!("link {name} runs {protocol}, which {complaint}"))
    }

    async fn operate(&self, operation: Operation) -> Result<Link, Status> {
        let (done, awaited) = oneshot::channel();
        let _ = self.driver.send(Command::Operate(self.position, operation, done)).await;
        awaited.await.or(Err(crate::stopping()))?;
        Ok(self.record.read())
    }
}
