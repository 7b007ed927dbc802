//! Level 3's events, on their way to the log and to those who watch.

use ss7lab_mtp3::{Event, EventKind, Level3};
use ss7lab_proto::network::v1::{self as api, WatchEventsResponse};
use ss7lab_runtime::{Responses, printable, timestamp};
use tokio::sync::broadcast;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::BroadcastStream;
use tokio_stream::wrappers::errors::BroadcastStreamRecvError::Lagged;

/// The events kept for the slowest watcher.
const BACKLOG: usize = 1 << 14;

#[derive(Clone)]
pub(crate) struct Events(broadcast::Sender<api::Event>);

impl Events {
    pub(crate) fn new() -> Self {
        Self(broadcast::Sender::new(BACKLOG))
    }

    pub(crate) fn publish(&self, point: &str, level3: &Level3, event: Event) {
        let link = event.link.map_or("", |link| &level3.links()[link].name);
        log(point, link, &event);
        if self.0.receiver_count() > 0 {
            // The last watcher may just have gone.
            let _ = self.0.send(api::Event {
                time: Some(timestamp()),
                point: point.into(),
                kind: event.kind.name().into(),
                link: link.into(),
                pc: event.pc.value(),
                alarm: event.alarm,
                detail: event.detail,
            });
        }
    }

    /// An empty `point` is every point.
    pub(crate) fn watch(&self, point: String) -> Responses<WatchEventsResponse> {
        let responses =
            BroadcastStream::new(self.0.subscribe()).filter_map(move |item| match item {
                Ok(event) if !point.is_empty() && event.point != point => None,
                Ok(event) => Some(WatchEventsResponse { event: Some(event), missed: 0 }),
                Err(Lagged(missed)) => Some(WatchEventsResponse { event: None, missed }),
            });
        Box::pin(tokio_stream::once(WatchEventsResponse::default()).chain(responses).map(Ok))
    }
}

/// The link service logs the links, and there can be thousands of destinations.
fn log(point: &str, link: &str, event: &Event) {
    use EventKind::*;
    let is_logged = matches!(
        event.kind,
        Changeover
            | Changeback
            | Inhibited
            | InhibitFailed
            | Uninhibited
            | UninhibitFailed
            | RemotelyInhibited
            | RemotelyUninhibited
            | TestPassed
            | TestFailed
    );
    if is_logged {
        let what = format!("{}: {}", event.kind.name(), printable(&event.detail));
        let what = what.trim_end_matches([':', ' ']);
        match event.alarm {
            true => tracing::warn!("level 3 of point {point}, link {link}: {what}"),
            false => tracing::info!("level 3 of point {point}, link {link}: {what}"),
        }
    }
}
