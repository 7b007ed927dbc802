use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::pin::pin;
use std::time::Duration;

use clap::{Args, value_parser};
use serde_json::json;
use ss7lab_capture::{Frame, Protocol, Writer, wireshark_preference};
use ss7lab_proto::link::v1::{CaptureRequest, CaptureResponse};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::counted;
use ss7lab_types::Variant;
use tonic::Status;

use super::Client;
use crate::exit::{Outcome, wrong_input};
use crate::options::{Options, answer};
use crate::show;
use crate::signals::StopSignals;

#[derive(Args)]
pub(crate) struct Capture {
    /// The point's name in the lab file
    point: String,
    /// Each as LINKSET/NUMBER [default: all the point's links]
    links: Vec<String>,
    /// The file to write, or - for standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// End by itself after this long
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u32).range(1..))]
    duration: Option<u32>,
}

impl Capture {
    pub(super) async fn run(self, mut client: Client, options: &Options) -> Outcome {
        let mut signals = StopSignals::listen()?;
        let request = CaptureRequest { point: self.point.clone(), links: self.links.clone() };
        let mut responses = answer(client.capture(request)).await?;
        // Only now, so that a slip in a name leaves an earlier capture as it was.
        let mut recording = self.create().map_err(|error| wrong_input(self.cannot_write(error)))?;
        let seconds = self.duration.unwrap_or(u32::MAX).into();
        let mut limit = pin!(tokio::time::sleep(Duration::from_secs(seconds)));
        let end = loop {
            let response = tokio::select! {
                response = responses.message() => response,
                () = signals.next() => break Ok(Verdict::Pass),
                () = &mut limit => break Ok(Verdict::Pass),
            };
            match response.map(|response| response.map(|response| recording.add(&response))) {
                Ok(Some(Ok(()))) => {}
                Ok(Some(Err(error))) if error.kind() == ErrorKind::BrokenPipe => {
                    break Ok(Verdict::Pass);
                }
                Ok(Some(Err(error))) => break Err(Status::unavailable(self.cannot_write(error))),
                Ok(None) => break Err(Status::unavailable("the link service has stopped")),
                Err(status) => break Err(status),
            }
        };
        let Recording { frames, dropped, .. } = recording;
        let text = format!("{} captured, {dropped} dropped", counted(frames, "frame"));
        match self.is_piped() {
            true => show::remark(&text),
            false => {
                show::report(options, || json!({ "frames": frames, "dropped": dropped }), || text)?
            }
        }
        end
    }

    fn is_piped(&self) -> bool {
        self.output.as_os_str() == "-"
    }

    fn create(&self) -> io::Result<Recording> {
        let out: Box<dyn Write> = match self.is_piped() {
            true => Box::new(io::stdout()),
            false => Box::new(File::create(&self.output)?),
        };
        let writer = Writer::new(BufWriter::new(out))?;
        Ok(Recording { writer, ends: Vec::new(), frames: 0, dropped: 0, gap: 0 })
    }

    fn cannot_write(&self, error: io::Error) -> String {
        format!("cannot write {}: {error}", self.output.display())
    }
}

struct Recording {
    writer: Writer<BufWriter<Box<dyn Write>>>,
    /// By link.
    ends: Vec<Option<(SocketAddr, SocketAddr)>>,
    frames: u64,
    dropped: u64,
    /// Those dropped since the last frame.
    gap: u64,
}

impl Recording {
    /// The file is whole after each response.
    fn add(&mut self, response: &CaptureResponse) -> io::Result<()> {
        let unknown = || io::Error::other("the lab has a link of a kind that this program lacks");
        let mut preference = None;
        for link in &response.links {
            let protocol = Protocol::from_name(&link.protocol).ok_or_else(unknown)?;
            let variant = Variant::from_name(&link.variant).ok_or_else(unknown)?;
            self.writer.add_link(&link.name, protocol, variant)?;
            self.ends.push(None);
            preference = wireshark_preference(variant);
        }
        for frame in &response.frames {
            let link = frame.link as usize;
            let ends = self.ends.get_mut(link).ok_or_else(unknown)?;
            *ends = frame.local.parse().ok().zip(frame.peer.parse().ok()).or(*ends);
            self.writer.write(&Frame {
                link,
                time: Duration::from_nanos(frame.time),
                sent: frame.sent,
                octets: &frame.octets,
                ends: *ends,
                comment: None,
                dropped: std::mem::take(&mut self.gap),
            })?;
        }
        self.frames += response.frames.len() as u64;
        self.dropped += response.dropped;
        self.gap += response.dropped;
        self.writer.flush()?;
        if !response.links.is_empty() {
            let advice =
                preference.map(|each| format!("; Wireshark needs -o \"{each}\" for this variant"));
            let links = counted(response.links.len() as u64, "link");
            show::remark(&format!("capturing {links}{}", advice.unwrap_or_default()));
        }
        Ok(())
    }
}
