//! What a driver shares with the API.

use std::sync::{Arc, Mutex, MutexGuard};

use ss7lab_proto::link::v1::{Link, LinkCounters, LinkState, LinkStatus};

use crate::lock;
use crate::tap::Tap;

pub(crate) struct Record {
    /// What ListLinks says.
    link: Mutex<Link>,
    pub(crate) tap: Arc<Tap>,
}

impl Record {
    pub(crate) fn new(point: &str, link: &ss7lab_lab::Link) -> Self {
        let (state, reason) = (LinkState::Down.into(), "starting".into());
        let link = Link {
            point: point.into(),
            name: link.name.clone(),
            protocol: link.protocol.name().into(),
            address: link.medium.to_string(),
            status: Some(LinkStatus { state, reason, ..LinkStatus::default() }),
            counters: Some(LinkCounters::default()),
            ..Link::default()
        };
        Self { link: Mutex::new(link), tap: Arc::default() }
    }

    pub(crate) fn read(&self) -> Link {
        self.lock().clone()
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Link> {
        lock(&self.link)
    }
}
