//! What level 3 tells the operator.

use ss7lab_types::PointCode;

use crate::{Level3, Sink};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    LinkAvailable,
    LinkUnavailable,
    LinksetAvailable,
    LinksetUnavailable,
    DestinationAvailable,
    DestinationUnavailable,
    Changeover,
    Changeback,
    ForcedRerouting,
    ControlledRerouting,
    Inhibited,
    InhibitFailed,
    Uninhibited,
    UninhibitFailed,
    RemotelyInhibited,
    RemotelyUninhibited,
    TestPassed,
    TestFailed,
    Congestion,
    CongestionCeased,
    RestartBegan,
    RestartEnded,
    UserUnavailable,
    /// A management message was malformed, unexpected, or about something unknown.
    BadMessage,
    /// An STP had no route for a message.
    UnknownDestination,
}

impl EventKind {
    /// The fixed name that the API gives.
    pub const fn name(self) -> &'static str {
        match self {
            Self::LinkAvailable => "link_available",
            Self::LinkUnavailable => "link_unavailable",
            Self::LinksetAvailable => "linkset_available",
            Self::LinksetUnavailable => "linkset_unavailable",
            Self::DestinationAvailable => "destination_available",
            Self::DestinationUnavailable => "destination_unavailable",
            Self::Changeover => "changeover",
            Self::Changeback => "changeback",
            Self::ForcedRerouting => "forced_rerouting",
            Self::ControlledRerouting => "controlled_rerouting",
            Self::Inhibited => "inhibited",
            Self::InhibitFailed => "inhibit_failed",
            Self::Uninhibited => "uninhibited",
            Self::UninhibitFailed => "uninhibit_failed",
            Self::RemotelyInhibited => "remotely_inhibited",
            Self::RemotelyUninhibited => "remotely_uninhibited",
            Self::TestPassed => "test_passed",
            Self::TestFailed => "test_failed",
            Self::Congestion => "congestion",
            Self::CongestionCeased => "congestion_ceased",
            Self::RestartBegan => "restart_began",
            Self::RestartEnded => "restart_ended",
            Self::UserUnavailable => "user_unavailable",
            Self::BadMessage => "bad_message",
            Self::UnknownDestination => "unknown_destination",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub kind: EventKind,
    pub link: Option<usize>,
    /// The destination, or the link's adjacent point.
    pub pc: PointCode,
    /// For an unknown destination alone: where the message came from.
    pub origin: Option<PointCode>,
    /// Something went wrong. What follows from an operator's order is never an alarm.
    pub alarm: bool,
    /// For people.
    pub detail: String,
}

impl Event {
    pub(crate) fn new(kind: EventKind, pc: PointCode, detail: impl Into<String>) -> Self {
        Self { kind, link: None, pc, origin: None, alarm: false, detail: detail.into() }
    }

    pub(crate) fn alarm_if(self, alarm: bool) -> Self {
        Self { alarm, ..self }
    }

    pub(crate) fn report(self, sink: &mut dyn Sink) {
        sink.report(self);
    }
}

impl Level3 {
    pub(crate) fn event(&self, kind: EventKind, link: usize, detail: impl Into<String>) -> Event {
        Event { link: Some(link), ..Event::new(kind, self.links[link].adjacent, detail) }
    }
}
