//! How a service offers one point's measurements: the two methods of a MeterService.

use std::collections::VecDeque;
use std::time::{Duration, SystemTime};

use ss7lab_measure::{Indicator, Meter, Totals};
use ss7lab_proto::measure::v1 as api;
use ss7lab_types::{PointCode, Time};
use tokio::sync::watch;

use crate::{now, timestamp};

const LONGEST_WAIT: Duration = Duration::from_secs(20);
const INDICATORS_PER_RESPONSE: usize = 1000;

#[derive(Clone)]
pub struct Feed {
    epoch: u64,
    kept: watch::Sender<VecDeque<api::Indicator>>,
}

impl Default for Feed {
    fn default() -> Self {
        let epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as u64;
        Self { epoch, kept: watch::Sender::default() }
    }
}

impl Feed {
    /// Takes the meter's indicators. It costs nothing if there are none.
    #[inline]
    pub fn publish(&self, meter: &mut Meter) {
        if !meter.indicators().is_empty() {
            self.keep(meter.take_indicators());
        }
    }

    fn keep(&self, indicators: VecDeque<Indicator>) {
        let (now, time_of_day) = (now(), SystemTime::now());
        self.kept.send_modify(|kept| {
            kept.extend(indicators.into_iter().map(|it| api::Indicator {
                row: it.row.number().into(),
                object: it.object,
                affected_pc: it.affected.map(PointCode::value),
                time: Some((time_of_day - (now - it.at)).into()),
                count: it.count,
                detail: it.detail,
                epoch: self.epoch,
                sequence: it.sequence,
                ..api::Indicator::default()
            }));
            kept.drain(..kept.len().saturating_sub(Meter::MOST_INDICATORS));
        });
    }

    /// Totals run from the origin of protocol time.
    pub fn reading(&self, totals: Totals) -> api::ReadTotalsResponse {
        let totals = totals.into_iter().map(|((row, object), total)| api::Total {
            row: row.number().into(),
            object,
            total,
        });
        api::ReadTotalsResponse {
            epoch: self.epoch,
            age: (now() - Time::ZERO).try_into().ok(),
            clock: Some(timestamp()),
            totals: totals.collect(),
        }
    }

    pub async fn wait(
        &self,
        request: &api::AwaitIndicatorsRequest,
    ) -> api::AwaitIndicatorsResponse {
        let (mut kept, mut after) = (self.kept.subscribe(), 0);
        if request.epoch == self.epoch {
            after = request.after;
            let news = kept.wait_for(|kept| kept.back().is_some_and(|last| last.sequence > after));
            let _ = tokio::time::timeout(LONGEST_WAIT, news).await;
        }
        let kept = kept.borrow();
        let later = kept.range(kept.partition_point(|it| it.sequence <= after)..);
        let indicators = later.take(INDICATORS_PER_RESPONSE).cloned().collect();
        api::AwaitIndicatorsResponse { epoch: self.epoch, indicators }
    }
}
