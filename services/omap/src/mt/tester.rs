//! The stream to one point's tester, shared by all the tests of that point.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use ss7lab_lab::{Point, Service};
use ss7lab_proto::tester::v1::tester_service_client::TesterServiceClient;
use ss7lab_proto::tester::v1::{
    Bind, ControlRequest, ControlResponse, Indication, control_request, indication, notification,
};
use ss7lab_runtime::{Handle, Inbox, Need, Upstream, UpstreamEvent};
use tokio::sync::{mpsc, watch};
use tonic::Status;

use super::{FarEnds, setup};
use crate::runs::Runs;

/// How long a new test waits for a tester that is starting.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub(crate) struct Tester {
    pub(super) runs: Runs,
    pub(super) far_ends: FarEnds,
    pub(super) point: Arc<Point>,
    stream: Handle<Stream>,
    /// Why the tester cannot be reached, if it cannot.
    absence: watch::Receiver<Option<String>>,
}

/// One test's part of the stream.
pub(super) struct Test {
    stream: Handle<Stream>,
    reference: u64,
    peer: u32,
    pub(super) traceparent: String,
    signals: mpsc::Receiver<indication::Signal>,
}

struct Stream {
    upstream: Upstream<ControlRequest, ControlResponse>,
    tests: HashMap<u64, mpsc::Sender<indication::Signal>>,
    last_reference: u64,
    absence: watch::Sender<Option<String>>,
}

impl Tester {
    pub(crate) fn start(runs: &Runs, far_ends: &FarEnds, point: &Point) -> Self {
        let client =
            TesterServiceClient::new(runs.context.mesh.channel(Service::Tester, Some(&point.name)));
        let bind = Bind { point: point.name.clone(), takes_incoming_tests: true };
        let first = ControlRequest {
            signal: Some(control_request::Signal::Bind(bind)),
            ..Default::default()
        };
        let name = format!("the control function of point {}", point.name);
        let upstream = Upstream::new(name, first, move |requests| {
            let mut client = client.clone();
            async move { client.control(requests).await }
        });
        let (report, absence) = watch::channel(Some("the tester has not answered".into()));
        let (handle, inbox) = Handle::new();
        let tester = Self {
            runs: runs.clone(),
            far_ends: far_ends.clone(),
            point: Arc::new(point.clone()),
            stream: handle,
            absence,
        };
        let stream = Stream { upstream, tests: HashMap::new(), last_reference: 0, absence: report };
        let need = runs.context.needs.add(Service::Tester);
        runs.context.spawn_graceful(stream.run(tester.clone(), inbox, need));
        tester
    }

    /// Makes a reference for a test with `peer`. Nothing is sent yet.
    pub(super) async fn open(&self, peer: u32) -> Result<Test, Status> {
        let mut absence = self.absence.clone();
        let _ = tokio::time::timeout(PATIENCE, absence.wait_for(Option::is_none)).await;
        let (sender, signals) = mpsc::channel(256);
        let handle = self.stream.clone();
        let open = move |stream: &mut Stream| {
            let (reference, traceparent) = (stream.add(sender)?, String::new());
            Ok(Test { reference, stream: handle, peer, traceparent, signals })
        };
        self.stream.ask(open).await?
    }
}

impl Test {
    /// If the tester has gone, [`Self::next`] says so.
    pub(super) fn send(&self, signal: control_request::Signal) {
        let request = ControlRequest {
            reference: self.reference,
            dpc: self.peer,
            signal: Some(signal),
            traceparent: self.traceparent.clone(),
        };
        self.stream.tell(move |stream| {
            // A reference from before the stream was lost means nothing now.
            if stream.tests.contains_key(&request.reference) {
                stream.upstream.send(request);
            }
        });
    }

    /// `None` if the tester has gone. Safe to cancel.
    pub(super) async fn next(&mut self) -> Option<indication::Signal> {
        self.signals.recv().await
    }
}

impl Drop for Test {
    fn drop(&mut self) {
        let reference = self.reference;
        self.stream.tell(move |stream| drop(stream.tests.remove(&reference)));
    }
}

impl Stream {
    /// Outlives the order to stop for as long as tests are ending.
    async fn run(mut self, tester: Tester, mut inbox: Inbox<Self>, mut need: Need) {
        let context = &tester.runs.context;
        while !(context.is_stopping() && self.tests.is_empty()) {
            tokio::select! {
                event = self.upstream.next() => match need.follow(event) {
                    UpstreamEvent::Reply(response) => self.dispatch(&tester, response).await,
                    UpstreamEvent::Lost(reason) => {
                        self.tests.clear();
                        self.absence.send_replace(Some(reason));
                    }
                    UpstreamEvent::Room => {}
                },
                question = inbox.next() => question(&mut self),
                () = context.stopping(), if self.tests.is_empty() => {}
            }
        }
    }

    fn add(&mut self, test: mpsc::Sender<indication::Signal>) -> Result<u64, Status> {
        if let Some(reason) = &*self.absence.borrow() {
            return Err(Status::unavailable(format!("no tester: {reason}")));
        }
        self.last_reference += 1;
        self.tests.insert(self.last_reference, test);
        Ok(self.last_reference)
    }

    async fn dispatch(&mut self, tester: &Tester, response: ControlResponse) {
        use indication::Signal;

        for Indication { reference, opc, signal } in response.indications {
            match (self.tests.get(&reference), signal) {
                (Some(test), Some(signal)) => drop(test.send(signal).await),
                (None, Some(Signal::Bound(_))) => drop(self.absence.send_replace(None)),
                (None, Some(Signal::TestRequest(parameters))) => {
                    tester.runs.context.spawn_graceful(setup::answer(
                        tester.clone(),
                        opc,
                        parameters,
                    ));
                }
                (None, Some(Signal::Notification(notice)))
                    if notice.kind() == notification::Kind::TrafficWhenIdle =>
                {
                    tracing::warn!(
                        point = tester.point.name,
                        "test traffic came from {opc}, which has no test"
                    );
                }
                (_, _) => {}
            }
        }
    }
}
