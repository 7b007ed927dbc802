//! The measurements of Q.791.

use clap::{Args, Subcommand};
use ss7lab_lab::Service;
use ss7lab_proto::omap::v1::control_measurements_request::Command as Order;
use ss7lab_proto::omap::v1::measurement_service_client::MeasurementServiceClient;
use ss7lab_proto::omap::v1::{
    ControlMeasurementsRequest, GetMeasurementsRequest, RowThreshold, WatchMeasurementsRequest,
};
use ss7lab_proto::results::v1::measurement_store_service_client::MeasurementStoreServiceClient;
use ss7lab_proto::results::v1::{
    ListIndicatorsRequest, ListMeasurementsRequest, MeasurementFilter, Verdict,
};
use ss7lab_runtime::{Channel, MAX_ANSWER, counted};
use tonic::Status;

use crate::exit::Outcome;
use crate::options::{Options, answer};
use crate::show::{self, measurements as shown};
use crate::signals::StopSignals;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show a point's period in progress, and how far its clocks are out
    Show {
        /// The point's name in the lab file
        point: String,
        /// The length of the period: 5 or 30
        #[arg(long, value_name = "N", default_value_t = 30)]
        minutes: u32,
    },
    /// List stored periods, the latest first
    History {
        #[command(flatten)]
        filter: Filter,
        /// The length of the periods: 5 or 30
        #[arg(long, value_name = "N", default_value_t = 30)]
        minutes: u32,
    },
    /// List stored events, the latest first
    Events(Filter),
    /// Show a point's events and periods as they come, until Ctrl-C
    Watch {
        /// The point's name in the lab file
        point: String,
    },
    /// Collect more rows, such as those of Table 6
    Allow(Rows),
    /// Stop collecting rows that are not obligatory
    Inhibit(Rows),
}

#[derive(Args)]
pub(crate) struct Filter {
    /// Only this point's
    point: Option<String>,
    /// Only this row of Q.791, such as 3.1
    #[arg(long)]
    row: Option<String>,
    /// The most to list
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: u32,
}

#[derive(Args)]
pub(crate) struct Rows {
    /// The point's name in the lab file
    point: String,
    /// Rows of Q.791, such as 6.1
    #[arg(required = true)]
    rows: Vec<String>,
}

fn omap(options: &Options) -> MeasurementServiceClient<Channel> {
    MeasurementServiceClient::new(options.channel(Service::Omap))
        .max_decoding_message_size(MAX_ANSWER)
}

fn store(options: &Options) -> MeasurementStoreServiceClient<Channel> {
    let client = MeasurementStoreServiceClient::new(options.channel(Service::Results));
    client.max_decoding_message_size(MAX_ANSWER)
}

impl Command {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Show { point, minutes } => {
                let request = GetMeasurementsRequest { point, minutes, ..Default::default() };
                let now = answer(omap(options).get_measurements(request)).await?;
                show::report(options, || shown::current_json(&now), || shown::current_text(&now))?;
                if now.sources.iter().any(|source| !source.error.is_empty()) {
                    return Ok(Verdict::Inconclusive);
                }
            }
            Self::History { filter, minutes } => {
                let request = ListMeasurementsRequest { filter: filter.into_api(), minutes };
                let found = answer(store(options).list_measurements(request)).await?.measurements;
                show::report(
                    options,
                    || shown::values_json(&found),
                    || shown::values_text(&found),
                )?;
            }
            Self::Events(filter) => {
                let request = ListIndicatorsRequest { filter: filter.into_api() };
                let found = answer(store(options).list_indicators(request)).await?.indicators;
                let json = || found.iter().map(shown::event_json).collect();
                show::report(options, json, || shown::events_text(&found))?;
            }
            Self::Watch { point } => watch(point, options).await?,
            Self::Allow(rows) => rows.order(Order::AllowCollection, options).await?,
            Self::Inhibit(rows) => rows.order(Order::InhibitCollection, options).await?,
        }
        Ok(Verdict::Pass)
    }
}

impl Filter {
    fn into_api(self) -> Option<MeasurementFilter> {
        let (point, row) = (self.point.unwrap_or_default(), self.row.unwrap_or_default());
        Some(MeasurementFilter { point, row, limit: self.limit, ..Default::default() })
    }
}

impl Rows {
    async fn order(self, order: Order, options: &Options) -> Result<(), Status> {
        let rows = self.rows.into_iter().map(|row| RowThreshold { row, threshold: 0 }).collect();
        let (point, command) = (self.point, order.into());
        let request = ControlMeasurementsRequest { point, command, rows, ..Default::default() };
        let controllers = answer(omap(options).control_measurements(request)).await?.controllers;
        let own = controllers.into_iter().find(|controller| controller.address == "lab");
        let collected = own.unwrap_or_default().collected;
        let json = || serde_json::json!({ "collected": collected });
        show::report(options, json, || format!("collecting {}", collected.join(" ")))
    }
}

async fn watch(point: String, options: &Options) -> Result<(), Status> {
    let mut signals = StopSignals::listen()?;
    let request = WatchMeasurementsRequest { point, ..Default::default() };
    let mut reports = answer(omap(options).watch_measurements(request)).await?;
    loop {
        let report = tokio::select! {
            report = reports.message() => report?,
            () = signals.next() => return Ok(()),
        };
        let report = report.ok_or_else(|| Status::unavailable("the lab has stopped"))?;
        match (&report.indicator, &report.measurements[..], report.missed) {
            (Some(event), ..) => {
                show::report(options, || shown::event_json(event), || shown::event_text(event))?;
            }
            (None, [], 0) => show::remark("watching"),
            (None, [], missed) => show::remark(&format!("missed {}", counted(missed, "report"))),
            (None, values, _) => {
                show::report(
                    options,
                    || shown::values_json(values),
                    || shown::values_text(values),
                )?;
            }
        }
    }
}
