//! Reading a service's totals into periods.

use std::sync::Arc;
use std::time::Duration;

use ss7lab_lab::Service;
use ss7lab_measure::{Collector, Period, Reading, Row, Span};
use ss7lab_proto::measure::v1::*;
use ss7lab_proto::omap::v1::{MeasurementSource, WatchMeasurementsResponse};
use ss7lab_proto::{link, network, tcap};
use ss7lab_runtime::{Channel, Context, MAX_ANSWER};
use tokio::sync::Mutex;
use tokio::time::{sleep, timeout};
use tonic::Status;

use super::{Post, since_1970, time_of_day, timestamp};

/// Besides at each boundary, so that a service that dies takes little with it.
const READING_INTERVAL: Duration = Duration::from_mins(1);
const PATIENCE: Duration = Duration::from_secs(5);
/// A service that has frozen must not hold up a stop.
const LAST_PATIENCE: Duration = Duration::from_secs(1);
/// Longer than a service keeps a caller waiting for indicators.
const INDICATOR_PATIENCE: Duration = Duration::from_secs(30);
const VALUES_PER_MESSAGE: usize = 1000;

pub(super) struct Source {
    pub(super) service: Service,
    channel: Channel,
    collectors: Mutex<Collectors>,
}

struct Collectors {
    main: Collector,
    /// Table 6 has its own, because it is counted only while it is collected.
    distribution: Option<Collector>,
}

impl Collectors {
    fn new() -> Self {
        Self { main: Collector::new(time_of_day()), distribution: None }
    }
}

/// The same call on any of the three services.
macro_rules! call {
    ($source:expr, $method:ident($request:expr), $patience:expr) => {
        match $source.service {
            Service::Link => call!(link, $source, $method($request), $patience),
            Service::Network => call!(network, $source, $method($request), $patience),
            _ => call!(tcap, $source, $method($request), $patience),
        }
    };
    ($package:ident, $source:expr, $method:ident($request:expr), $patience:expr) => {{
        let client =
            $package::v1::meter_service_client::MeterServiceClient::new($source.channel.clone());
        let mut client = client.max_decoding_message_size(MAX_ANSWER);
        match timeout($patience, client.$method($request)).await {
            Ok(answer) => answer.map(tonic::Response::into_inner),
            Err(_) => Err(Status::unavailable("it does not answer")),
        }
    }};
}

impl Source {
    pub(super) fn all(context: &Context, point: &str) -> [Self; 3] {
        [Service::Link, Service::Network, Service::Tcap].map(|service| {
            let channel = context.mesh.channel(service, Some(point));
            Self { service, channel, collectors: Collectors::new().into() }
        })
    }

    pub(super) async fn indicators(
        &self,
        request: AwaitIndicatorsRequest,
    ) -> Result<AwaitIndicatorsResponse, Status> {
        call!(self, await_indicators(request), INDICATOR_PATIENCE)
    }

    /// The periods in progress, as last read.
    pub(super) async fn open(&self, span: Span) -> Vec<Period> {
        let Collectors { main, distribution } = &*self.collectors.lock().await;
        distribution.iter().chain([main]).map(|collector| collector.open(span).clone()).collect()
    }
}

impl Post {
    pub(super) async fn collect(self: Arc<Self>, source: usize) {
        let source = &self.sources[source];
        let reading = async {
            loop {
                let now = time_of_day();
                self.read(source).await;
                let due = Span::Short.end(now).min(now + READING_INTERVAL);
                sleep(due.saturating_sub(time_of_day())).await;
            }
        };
        tokio::select! {
            () = reading => {}
            () = self.management.context().stopping() => {}
        }
        let _ = timeout(LAST_PATIENCE, self.read(source)).await;
        let ended = std::mem::replace(&mut *source.collectors.lock().await, Collectors::new());
        let collectors = ended.distribution.into_iter().chain([ended.main]);
        self.transfer(collectors.flat_map(Collector::finish));
        self.store.flush().await;
    }

    /// Brings the source's periods up to now, and transfers those that have ended.
    pub(super) async fn read(&self, source: &Source) -> MeasurementSource {
        let Collectors { main, distribution } = &mut *source.collectors.lock().await;
        let wanted = |row: &Row| row.is_distribution() && self.control().collects(*row);
        let has_flows = source.service == Service::Network && Row::ALL.iter().any(wanted);
        let point = self.site.lab.name.clone();
        let request = ReadTotalsRequest { point, distribution: Some(has_flows) };
        let asked = time_of_day();
        let answer = call!(source, read_totals(request), PATIENCE);
        let now = time_of_day();

        let part = |flows| answer.as_ref().ok().map(|response| reading(response, flows));
        self.transfer(main.read(now, part(false)));
        if has_flows {
            let collector = distribution.get_or_insert_with(|| Collector::new(now));
            self.transfer(collector.read(now, part(true)));
        } else {
            *distribution = None;
        }
        let status =
            MeasurementSource { service: source.service.to_string(), ..Default::default() };
        match answer {
            Ok(response) => with_clock(status, asked..now, since_1970(response.clock)),
            Err(error) => MeasurementSource { error: error.message().into(), ..status },
        }
    }

    /// To the database, and to each controlling address that has it on schedule.
    fn transfer(&self, periods: impl IntoIterator<Item = Period>) {
        for period in periods {
            let control = self.control();
            let stored = self.measurements(&period, |row| control.collects(row));
            for part in stored.chunks(VALUES_PER_MESSAGE) {
                self.store.measurements(&self.site.lab, part.into());
            }
            for (address, controller) in control.controllers().iter().filter(|it| it.1.scheduled) {
                let all = self.measurements(&period, |row| controller.collected.contains(&row));
                for measurements in all.chunks(VALUES_PER_MESSAGE).map(Vec::from) {
                    let report = WatchMeasurementsResponse { measurements, ..Default::default() };
                    self.report(address.clone(), report);
                }
            }
        }
    }

    pub(super) fn measurements(
        &self,
        period: &Period,
        wants: impl Fn(Row) -> bool,
    ) -> Vec<Measurement> {
        let values = period.values.iter().filter(|((row, _), _)| wants(*row));
        let measurements = values.map(|((row, object), &total)| Measurement {
            point: self.site.lab.name.clone(),
            row: row.number().into(),
            title: row.title().into(),
            object: object.clone(),
            unit: row.unit().into(),
            value: row.value(total),
            minutes: period.span.minutes(),
            start: timestamp(period.start),
            observed_from: timestamp(period.observed_from),
            partial: period.partial,
        });
        measurements.collect()
    }
}

/// Of Table 6, or of the rest.
fn reading(response: &ReadTotalsResponse, distribution: bool) -> Reading {
    let totals = response.totals.iter().filter_map(|total| {
        let row =
            total.row.parse::<Row>().ok().filter(|row| row.is_distribution() == distribution)?;
        Some(((row, total.object.clone()), total.total))
    });
    let age = response.age.and_then(|age| age.try_into().ok()).unwrap_or(Duration::MAX);
    Reading { epoch: response.epoch, age, totals: totals.collect() }
}

/// The service read its clock at some time during the call (Q.795 2.9).
fn with_clock(
    source: MeasurementSource,
    call: std::ops::Range<Duration>,
    clock: Duration,
) -> MeasurementSource {
    let uncertainty = call.end.saturating_sub(call.start) / 2;
    let ahead = clock.as_nanos() as i128 - (call.start + uncertainty).as_nanos() as i128;
    let (seconds, nanos) = ((ahead / 1_000_000_000) as i64, (ahead % 1_000_000_000) as i32);
    let clock_offset = Some(ss7lab_proto::Duration { seconds, nanos });
    MeasurementSource { clock_offset, clock_uncertainty: uncertainty.try_into().ok(), ..source }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_is_compared_with_the_middle_of_the_call() {
        let ms = Duration::from_millis;
        for (clock, seconds, nanos) in [(12_600, 2, 500_000_000), (8_600, -1, -500_000_000)] {
            let source = with_clock(Default::default(), ms(10_000)..ms(10_200), ms(clock));
            assert_eq!(source.clock_offset, Some(ss7lab_proto::Duration { seconds, nanos }));
            assert_eq!(source.clock_uncertainty, ms(100).try_into().ok());
        }
    }
}
