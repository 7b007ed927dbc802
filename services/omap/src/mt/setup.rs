//! Starting our own tests, and deciding on other points' (6.2.1).

use ss7lab_lab::Point;
use ss7lab_proto::omap::v1::StartMtTestRequest;
use ss7lab_proto::omap::v1::start_mt_test_request::Destination;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{MtRun, Run};
use ss7lab_proto::tester::v1::control_request::Signal;
use ss7lab_proto::tester::v1::{CongestionResponse, Counts, Parameters, Refusal};
use ss7lab_types::PointCode;
use tonic::Status;

use super::conduct::Conductor;
use super::{Role, Tester};
use crate::management::Site;

/// Returns the run as it was stored, with its test under way.
pub(crate) async fn generate(
    tester: &Tester,
    site: &Site,
    request: StartMtTestRequest,
) -> Result<Run, Status> {
    let peer = destination(site, request.destination).map_err(Status::invalid_argument)?;
    let mut parameters = request.parameters.unwrap_or_default();
    check(&tester.point, parameters).map_err(Status::invalid_argument)?;
    if parameters.congestion_response() != CongestionResponse::Continue {
        parameters.set_congestion_response(CongestionResponse::Terminate);
    }

    let test = tester.open(peer.value()).await?;
    let mt = described(&tester.point, peer.value(), parameters);
    let live = tester.runs.begin(Role::Generator.kind(), Detail::Mt(mt.clone())).await?;
    let run = live.run.clone();
    let conductor = Conductor::new(Role::Generator, tester.clone(), test, live, mt);
    tester.runs.context.spawn_graceful(conductor.run());
    Ok(run)
}

fn destination(site: &Site, destination: Option<Destination>) -> Result<PointCode, String> {
    let point = &site.lab;
    let pc = match destination.ok_or("the destination is missing")? {
        Destination::Dpc(value) => point.pc_format.check(value.into()),
        Destination::DpcText(text) => point.pc_format.parse(&text),
    };
    let pc = pc.map_err(|error| error.to_string())?;
    let name = &point.name;
    if pc == point.pc {
        return Err(format!("{pc} is the code of point {name} itself: a test needs two points"));
    }
    let is_closed = match &site.services.borrow().table {
        Ok(table) => table.relations.iter().find(|it| it.dpc == pc.value()).map(|it| it.closed),
        Err(_) => point.routes.iter().any(|route| route.to == pc).then_some(false),
    };
    match is_closed {
        None => {
            Err(format!("point {name} has no route to {pc}: add one to its routes in the lab file"))
        }
        Some(true) => {
            Err(format!("the relation from {name} to {pc} is closed until its MRVT passes"))
        }
        Some(false) => Ok(pc),
    }
}

fn check(point: &Point, parameters: Parameters) -> Result<(), String> {
    let Parameters { rate, length, duration_seconds, sls, window, .. } = parameters;
    let congestion = ss7lab_mt::CongestionResponse::default();
    let parameters =
        ss7lab_mt::Parameters { rate, length, duration_seconds, sls, congestion, window };
    parameters.check(point.variant).map_err(|error| error.to_string())
}

fn described(point: &Point, peer_pc: u32, parameters: Parameters) -> MtRun {
    MtRun {
        point: point.name.clone(),
        pc: point.pc.value(),
        peer_pc,
        parameters: Some(parameters),
        counts: Some(Counts::default()),
        delay: None,
    }
}

/// Accepts or refuses an incoming test. One that cannot be stored is refused.
pub(super) async fn answer(tester: Tester, peer: u32, mut parameters: Parameters) {
    let Ok(test) = tester.open(peer).await else { return };
    let policy = &tester.point.turnaround;
    let response = match policy.continue_on_congestion {
        true => parameters.congestion_response(),
        false => CongestionResponse::Terminate,
    };
    parameters.set_congestion_response(response);
    let mt = described(&tester.point, peer, parameters);

    let begun = if policy.accept_from.iter().all(|pc| pc.value() != peer) {
        Err("it is not in turnaround.accept_from".into())
    } else if parameters.duration_seconds == 0 {
        Err("its duration is 0".into())
    } else {
        let begun = tester.runs.begin(Role::Turnaround.kind(), Detail::Mt(mt.clone())).await;
        begun.map_err(|status| status.message().to_owned())
    };
    match begun {
        Ok(live) => {
            Conductor::new(Role::Turnaround, tester, test, live, mt).run().await;
        }
        Err(reason) => {
            tracing::warn!(point = tester.point.name, "refused a test from {peer}: {reason}");
            test.send(Signal::TestRefusal(Refusal { reason, ..Refusal::default() }));
        }
    }
}
