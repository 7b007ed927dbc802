//! Logs, and OpenTelemetry's traces and metrics.

pub(crate) mod log;
pub(crate) mod metrics;

use std::fmt::Display;

use opentelemetry::{KeyValue, global};
use opentelemetry_otlp::{MetricExporter, SpanExporter, WithTonicConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tonic::Status;
use tonic::transport::ClientTlsConfig;

use crate::exit::wrong_input;

/// The exporters that the standard OTEL_ variables ask for.
#[derive(Default)]
pub(crate) struct Exporters {
    traces: Option<SdkTracerProvider>,
    metrics: Option<SdkMeterProvider>,
}

impl Exporters {
    /// `name` is the service's, unless the variables give one.
    pub(crate) fn start(name: String) -> Result<Self, Status> {
        let mut exporters = Self::default();
        if let Some(way) = Way::of("TRACES")? {
            let exporter = match way {
                Way::Plain => SpanExporter::builder().build(),
                Way::Tls => SpanExporter::builder().with_tonic().with_tls_config(tls()).build(),
            };
            let traces = SdkTracerProvider::builder()
                .with_resource(resource(&name))
                .with_batch_exporter(exporter.map_err(refused)?);
            global::set_tracer_provider(exporters.traces.insert(traces.build()).clone());
            global::set_text_map_propagator(TraceContextPropagator::new());
        }
        if let Some(way) = Way::of("METRICS")? {
            let exporter = match way {
                Way::Plain => MetricExporter::builder().build(),
                Way::Tls => MetricExporter::builder().with_tonic().with_tls_config(tls()).build(),
            };
            let metrics = SdkMeterProvider::builder()
                .with_resource(resource(&name))
                .with_periodic_exporter(exporter.map_err(refused)?);
            global::set_meter_provider(exporters.metrics.insert(metrics.build()).clone());
        }
        Ok(exporters)
    }

    /// Sends what is waiting. A collector that is away changes no result, and is in the log.
    pub(crate) async fn stop(self) {
        let traces = tokio::task::spawn_blocking(|| self.traces.map(|it| it.shutdown()));
        let metrics = tokio::task::spawn_blocking(|| self.metrics.map(|it| it.shutdown()));
        let _ = tokio::join!(traces, metrics);
    }
}

enum Way {
    Plain,
    Tls,
}

impl Way {
    /// Nothing is exported unless an endpoint or the exporter is named.
    fn of(signal: &str) -> Result<Option<Self>, Status> {
        let otlp = |setting| {
            variable(&format!("EXPORTER_OTLP_{signal}_{setting}"))
                .or_else(|| variable(&format!("EXPORTER_OTLP_{setting}")))
        };
        let is_wanted = match variable(&format!("{signal}_EXPORTER")).as_deref() {
            None => otlp("ENDPOINT").is_some(),
            Some("otlp") => true,
            Some("none") => false,
            Some(_) => return Err(refused(format!("OTEL_{signal}_EXPORTER can be otlp or none"))),
        };
        if !is_wanted || variable("SDK_DISABLED").as_deref() == Some("true") {
            return Ok(None);
        }
        let is_tls = otlp("ENDPOINT").is_some_and(|url| url.starts_with("https:"));
        match (otlp("PROTOCOL").as_deref(), is_tls) {
            (Some("grpc"), true) => Ok(Some(Self::Tls)),
            (_, true) => Err(refused("an https endpoint needs OTEL_EXPORTER_OTLP_PROTOCOL=grpc")),
            (None | Some("grpc" | "http/protobuf"), _) => Ok(Some(Self::Plain)),
            _ => Err(refused("OTEL_EXPORTER_OTLP_PROTOCOL can be grpc or http/protobuf")),
        }
    }
}

fn variable(name: &str) -> Option<String> {
    let value = std::env::var(format!("OTEL_{name}")).ok()?;
    Some(value.trim().to_lowercase()).filter(|value| !value.is_empty())
}

fn tls() -> ClientTlsConfig {
    ClientTlsConfig::new().with_native_roots()
}

fn resource(name: &str) -> Resource {
    let version = KeyValue::new("service.version", env!("CARGO_PKG_VERSION"));
    let resource = Resource::builder().with_attribute(version);
    let is_named = variable("SERVICE_NAME").is_some()
        || variable("RESOURCE_ATTRIBUTES").is_some_and(|all| all.contains("service.name"));
    if is_named { resource } else { resource.with_service_name(name.to_owned()) }.build()
}

fn refused(cause: impl Display) -> Status {
    wrong_input(format!("cannot export telemetry: {cause}"))
}
