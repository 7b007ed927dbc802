//! Fetches from the results service what each format needs.

use std::error::Error;

use ss7lab_proto::results::v1::results_service_client::ResultsServiceClient;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{
    Case, Event, GetEvidenceRequest, GetRunResponse, ListSamplesRequest, Run, Sample,
};
use ss7lab_runtime::Channel;
use tonic::Status;

use crate::spreadsheet::{self, Sheet};
use crate::timeline::Timeline;
use crate::{Format, capture, html, junit};

pub type Client = ResultsServiceClient<Channel>;

/// A stored run, or one case of it.
#[derive(Default)]
pub struct Report {
    pub run: Run,
    pub(crate) events: Vec<Event>,
    pub(crate) cases: Vec<Case>,
    pub(crate) only_case: Option<String>,
    pub(crate) timeline: Timeline,
}

impl Report {
    pub fn new(stored: GetRunResponse, only_case: Option<String>) -> Result<Self, Status> {
        let GetRunResponse { run, events, mut cases } = stored;
        let run = run.unwrap_or_default();
        if let Some(number) = &only_case {
            cases.retain(|case| case.number == *number);
            if cases.is_empty() {
                return Err(Status::not_found(format!("run {} has no case {number:?}", run.id)));
            }
        }
        Ok(Self { run, events, cases, only_case, timeline: Timeline::default() })
    }

    /// Such as `ss7lab-mt-5b1c9e2f.html`. It is safe in a path and in a header.
    pub fn file_name(&self, format: Format) -> String {
        let case = self.only_case.as_ref().map(|number| format!("-{number}")).unwrap_or_default();
        let (kind, id) = (&self.run.kind, html::short_id(&self.run));
        let is_unsafe = |it: char| !it.is_ascii_alphanumeric() && !"-.".contains(it);
        format!("ss7lab-{kind}-{id}{case}.{}", format.extension()).replace(is_unsafe, "_")
    }

    pub async fn file(mut self, client: &mut Client, format: Format) -> Result<Vec<u8>, Status> {
        match format {
            Format::Html => {
                self.read_timeline(client).await?;
                self.read_evidence(client).await?;
                aside(move || Ok(html::file(&self).into_bytes())).await
            }
            Format::Junit => junit::file(&self).map_err(unwritten),
            Format::Csv if self.is_mt() => {
                let mut sheet = Sheet::of_samples(&self.run).map_err(unwritten)?;
                let add = |sample: &Sample| sheet.add_sample(sample).map_err(unwritten);
                each_sample(client, &self.run, add).await?;
                sheet.finish().map_err(unwritten)
            }
            Format::Csv => spreadsheet::file(&self).map_err(unwritten),
            Format::Pcapng => {
                self.read_evidence(client).await?;
                aside(move || capture::file(&self)).await
            }
        }
    }

    /// For the charts of an MT test.
    pub async fn read_timeline(&mut self, client: &mut Client) -> Result<(), Status> {
        if !self.is_mt() {
            return Ok(());
        }
        let add = |sample: &Sample| {
            self.timeline.add(sample);
            Ok(())
        };
        each_sample(client, &self.run, add).await
    }

    /// For the ladders and the capture of a conformance run.
    pub async fn read_evidence(&mut self, client: &mut Client) -> Result<(), Status> {
        for case in &mut self.cases {
            let request = GetEvidenceRequest { id: self.run.id.clone(), case: case.number.clone() };
            case.evidence = client.get_evidence(request).await?.into_inner().evidence;
        }
        Ok(())
    }

    fn is_mt(&self) -> bool {
        matches!(self.run.detail, Some(Detail::Mt(_)))
    }
}

async fn each_sample(
    client: &mut Client,
    run: &Run,
    mut take: impl FnMut(&Sample) -> Result<(), Status>,
) -> Result<(), Status> {
    let request = ListSamplesRequest { id: run.id.clone() };
    let mut pages = client.list_samples(request).await?.into_inner();
    while let Some(page) = pages.message().await? {
        page.samples.iter().try_for_each(&mut take)?;
    }
    Ok(())
}

/// Megabytes of work must not hold up the signalling that shares these threads.
async fn aside(
    write: impl FnOnce() -> Result<Vec<u8>, Status> + Send + 'static,
) -> Result<Vec<u8>, Status> {
    tokio::task::spawn_blocking(write).await.map_err(unwritten)?
}

pub(crate) fn unwritten(error: impl Error) -> Status {
    Status::internal(format!("the report could not be made: {error}"))
}
