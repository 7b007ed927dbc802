//! The collection and control of measurements (Q.795 2.6 to 2.10).
//!
//! Three services count for each point. For each, one task reads its totals into periods, and
//! another follows its indicators.

mod api;
mod commands;
mod events;
mod source;
mod store;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use ss7lab_measure::Control;
use ss7lab_proto::measure::v1::Indicator;
use ss7lab_proto::omap::v1::WatchMeasurementsResponse;
use tokio::sync::{broadcast, mpsc};

pub(crate) use self::api::Api;
use self::source::Source;
use self::store::Store;
use crate::management::{Management, Site};

/// The reports that a watcher may be behind, and the events that may wait for their rules.
const REPORTS: usize = 256;
const FIRINGS: usize = 256;

/// A hosted point.
struct Post {
    management: Arc<Management>,
    site: Arc<Site>,
    sources: [Source; 3],
    control: Mutex<Control<Arc<Indicator>>>,
    /// Each with its controlling address.
    reports: broadcast::Sender<Arc<(String, WatchMeasurementsResponse)>>,
    store: Store,
}

pub(crate) fn start(management: &Arc<Management>) -> Api {
    let context = management.context();
    let store = Store::start(context);
    let start = |site: &Arc<Site>| {
        let post = Arc::new(Post {
            management: management.clone(),
            site: site.clone(),
            sources: Source::all(context, &site.lab.name),
            control: Control::new(&site.lab.measurements).into(),
            reports: broadcast::Sender::new(REPORTS),
            store: store.clone(),
        });
        let (firings, fired) = mpsc::channel(FIRINGS);
        for source in 0..post.sources.len() {
            context.spawn_graceful(post.clone().collect(source));
            context.spawn(post.clone().follow_indicators(source, firings.clone()));
        }
        context.spawn(post.clone().carry_out_rules(fired));
        post
    };
    Api { context: context.clone(), posts: management.sites.iter().map(start).collect() }
}

impl Post {
    fn control(&self) -> MutexGuard<'_, Control<Arc<Indicator>>> {
        self.control.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self, address: String, report: WatchMeasurementsResponse) {
        // It fails only if nobody watches.
        let _ = self.reports.send(Arc::new((address, report)));
    }
}

fn time_of_day() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn since_1970(time: Option<ss7lab_proto::Timestamp>) -> Duration {
    let time = time.and_then(|time| SystemTime::try_from(time).ok());
    time.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok()).unwrap_or_default()
}

fn timestamp(since_1970: Duration) -> Option<ss7lab_proto::Timestamp> {
    Some((SystemTime::UNIX_EPOCH + since_1970).into())
}
