//! Many MT tests at once, all generated at one of our points and turned around at another.

use std::path::Path;
use std::time::Instant;

use ss7lab_proto::omap::v1::omap_service_client::OmapServiceClient;
use ss7lab_proto::omap::v1::start_mt_test_request::Destination;
use ss7lab_proto::omap::v1::{StartMtTestRequest, StopRunRequest, WatchRunRequest};
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Run, RunState, Verdict};
use ss7lab_proto::tester::v1::{Counts, Parameters};
use tonic::transport::{Channel, Endpoint};

use super::mirror::Mirror;
use crate::client::retry;
use crate::m3ua::{A, Asp, B};
use crate::report::Measurement;
use crate::servers::{Servers, free_ports};
use crate::subject::up;
use crate::{Load, Result, mt};

type Omap = OmapServiceClient<Channel>;

const FIRST_PEER: u32 = 100;
/// The tests are stopped long before.
const SECONDS: u32 = 500;

pub(super) fn measure(
    servers: &mut Servers,
    binary: &Path,
    count: u32,
    load: Load,
) -> Result<Measurement> {
    let [api, a, b] = free_ports()?;
    let peers: Vec<_> = (FIRST_PEER..FIRST_PEER + count).collect();
    up(servers, binary, api, &lab([a, b], &peers))?;
    let mirror = Mirror::start([a, b])?;
    mt::await_points(|| servers.ss7lab(binary, api))?;

    let runtime = tokio::runtime::Runtime::new()?;
    let endpoint = Endpoint::from_shared(format!("http://127.0.0.1:{api}"))?;
    let omap = Omap::new(runtime.block_on(endpoint.connect())?);
    let parameters = Parameters {
        rate: mt::UNREACHABLE_RATE as u32,
        length: load.octets as u32,
        duration_seconds: SECONDS,
        window: load.in_flight as u32 / count,
        ..Parameters::default()
    };
    let starts = peers.iter().map(|&peer| start(omap.clone(), peer, parameters));
    let ids = runtime.block_on(futures_util::future::try_join_all(starts))?;
    let measurement = Measurement::take(servers, || {
        let (began, before) = (Instant::now(), mirror.returned());
        std::thread::sleep(load.duration);
        retry(|| match mirror.returned() - before {
            0 => Err("no traffic comes back".into()),
            round_trips => Ok((round_trips, began.elapsed())),
        })
    });
    let stops = ids.into_iter().map(|id| stop(omap.clone(), id));
    runtime.block_on(futures_util::future::try_join_all(stops))?;
    measurement
}

fn lab([a, b]: [u16; 2], peers: &[u32]) -> String {
    let routes: String =
        peers.iter().map(|pc| format!("{{ to = {pc}, via = 'mirror' }},")).collect();
    let point = |(name, asp, port): (&str, Asp, u16)| {
        format!(
            "[points.{name}]
            pc = {}
            routes = [{routes}]
            turnaround.accept_from = {peers:?}
            [points.{name}.linksets.mirror]
            adjacent = 7
            [[points.{name}.linksets.mirror.links]]
            protocol = 'm3ua'
            role = 'sg'
            listen = 'tcp://127.0.0.1:{port}'
            routing_context = {}
            heartbeat = 'off'\n",
            asp.pc, asp.context
        )
    };
    [("a", A, a), ("b", B, b)].map(point).concat()
}

/// Gives the run's ID once traffic has come back.
async fn start(mut omap: Omap, peer: u32, parameters: Parameters) -> Result<String> {
    let (destination, parameters) = (Some(Destination::Dpc(peer)), Some(parameters));
    let request = StartMtTestRequest { point: "a".into(), destination, parameters };
    let id = omap.start_mt_test(request).await?.into_inner().run.unwrap_or_default().id;
    watch(omap, &id, |run| run.state() == RunState::Running && counts(run).received > 0).await?;
    Ok(id)
}

async fn stop(mut omap: Omap, id: String) -> Result<()> {
    omap.stop_run(StopRunRequest { id: id.clone() }).await?;
    let is_sound = |run: &Run| {
        let Counts { sent, received, .. } = counts(run);
        run.state() == RunState::Finished && run.verdict() != Verdict::Fail && sent == received
    };
    watch(omap, &id, is_sound).await
}

async fn watch(mut omap: Omap, id: &str, is_awaited: impl Fn(&Run) -> bool) -> Result<()> {
    let mut updates = omap.watch_run(WatchRunRequest { id: id.into() }).await?.into_inner();
    let mut run = Run::default();
    while !is_awaited(&run) {
        let update = updates.message().await?;
        run = update.and_then(|it| it.run).ok_or_else(|| format!("a test went wrong: {run:?}"))?;
    }
    Ok(())
}

fn counts(run: &Run) -> Counts {
    match &run.detail {
        Some(Detail::Mt(mt)) => mt.counts.unwrap_or_default(),
        _ => Counts::default(),
    }
}
