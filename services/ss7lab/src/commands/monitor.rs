use std::io::{self, ErrorKind};
use std::net::SocketAddr;

use clap::Args;
use ss7lab_decode::{Error, Monitor, Origin, Protocol};
use ss7lab_lab::Service;
use ss7lab_proto::link::v1::link_service_client::LinkServiceClient;
use ss7lab_proto::link::v1::{CaptureRequest, CaptureResponse, CapturedLink, Frame};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_runtime::counted;
use ss7lab_types::Time;
use tonic::Status;

use super::decode::{View, variant};
use crate::exit::Outcome;
use crate::options::{Options, answer};
use crate::show;
use crate::signals::StopSignals;

#[derive(Args)]
pub(crate) struct Watch {
    /// A point of the running lab
    point: String,
    /// Each as LINKSET/NUMBER [default: all the point's links]
    #[arg(value_name = "LINK")]
    links: Vec<String>,
    #[command(flatten)]
    view: View,
}

struct Link {
    name: String,
    protocol: Protocol,
    /// This end of its association, and the peer's.
    ends: Option<[SocketAddr; 2]>,
}

struct Session {
    monitor: Monitor,
    links: Vec<Link>,
    frames: u64,
}

impl Watch {
    pub(crate) async fn run(self, options: &Options) -> Outcome {
        let request = CaptureRequest { point: self.point, links: self.links };
        let mut client = LinkServiceClient::new(options.channel(Service::Link));
        let mut stream = answer(client.capture(request)).await?;
        let stopped = || Status::unavailable("the lab has stopped");
        let mut response = stream.message().await?.ok_or_else(stopped)?;
        let links = std::mem::take(&mut response.links);
        let first = links.first().ok_or(Status::invalid_argument("the point has no links"))?;
        let mut session = Session {
            monitor: self
                .view
                .monitor(variant(&first.variant).map_err(Status::internal)?, options)?,
            links: links.into_iter().map(Link::new).collect::<Result<_, _>>()?,
            frames: 0,
        };
        let mut signals = StopSignals::listen()?;
        let watched = counted(session.links.len() as u64, "link");
        show::remark(&format!("watching {watched}; Ctrl-C ends it"));
        loop {
            match session.show(response) {
                Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(Verdict::Pass),
                shown => {
                    shown.map_err(|error| Status::unavailable(Error::Write(error).to_string()))?
                }
            }
            tokio::select! {
                next = stream.message() => response = next?.ok_or_else(stopped)?,
                () = signals.next() => break,
            }
        }
        session.monitor.variant_hint().inspect(|hint| show::remark(hint));
        Ok(Verdict::Pass)
    }
}

impl Link {
    fn new(CapturedLink { name, protocol, .. }: CapturedLink) -> Result<Self, Status> {
        let protocol = match protocol.as_str() {
            "mtp2" => Protocol::Mtp2 { check_bits: false, extended: false },
            "m2pa" => Protocol::M2pa,
            "m3ua" => Protocol::M3ua,
            _ => return Err(Status::unavailable(format!("this version cannot read {protocol}"))),
        };
        Ok(Self { name, protocol, ends: None })
    }
}

impl Session {
    fn show(&mut self, response: CaptureResponse) -> io::Result<()> {
        if response.dropped > 0 {
            let missed = counted(response.dropped, "frame");
            show::remark(&format!("warning: the monitor fell behind and missed {missed}"));
        }
        for Frame { link, time, sent, octets, local, peer } in response.frames {
            let Some(link) = self.links.get_mut(link as usize) else { continue };
            if let (Ok(local), Ok(peer)) = (local.parse(), peer.parse()) {
                link.ends = Some([local, peer]);
            }
            self.frames += 1;
            let origin = Origin {
                frame: self.frames,
                time: Some(Time::from_nanos(time)),
                link: Some(&link.name),
                sent: Some(sent),
                ends: link
                    .ends
                    .map(|[local, peer]| if sent { [local, peer] } else { [peer, local] }),
                ..Origin::default()
            };
            self.monitor.show(&origin, link.protocol, &octets);
        }
        self.monitor.flush(&mut io::stdout())
    }
}
