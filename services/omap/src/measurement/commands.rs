//! The commands of Q.795 2.6.1 and 2.7.1, from and to the API.

use std::collections::BTreeMap;

use ss7lab_lab::Point;
use ss7lab_measure::Outlet::{Logging, Reporting};
use ss7lab_measure::{Action, Command, Controller, Refusal, Row, Rule, UnknownRow};
use ss7lab_proto::omap::v1::control_measurements_request::Command as Kind;
use ss7lab_proto::omap::v1::*;
use tonic::Status;

pub(super) fn refused(refusal: Refusal) -> Status {
    match refusal {
        Refusal::UnknownController(_) => Status::not_found(refusal.to_string()),
        _ => Status::invalid_argument(refusal.to_string()),
    }
}

/// `None` if the request only asks how things stand.
pub(super) fn read(
    request: &ControlMeasurementsRequest,
    point: &Point,
) -> Result<Option<Command>, Status> {
    let kind = Kind::try_from(request.command);
    let kind = kind.map_err(|_| Status::invalid_argument("the command is of no known kind"))?;
    let thresholds = request.rows.iter().map(threshold).collect::<Result<Vec<_>, _>>()?;
    let (rows, name) = (thresholds.iter().map(|&(row, _)| row).collect(), request.name.clone());
    Ok(Some(match kind {
        Kind::Unspecified => return Ok(None),
        Kind::Initialize => Command::Initialize,
        Kind::Remove => Command::Remove,
        Kind::ChangeAddress => Command::ChangeAddress(name),
        Kind::TransferOnSchedule => Command::Schedule(true),
        Kind::TransferOnDemand => Command::Schedule(false),
        Kind::AllowCollection => Command::Collect { rows, allow: true },
        Kind::InhibitCollection => Command::Collect { rows, allow: false },
        Kind::CreateLog => Command::CreateLog { name, size: request.size },
        Kind::AllowLogging => Command::Allow(Logging, thresholds),
        Kind::InhibitLogging => Command::Inhibit(Logging, rows),
        Kind::ChangeLoggingThreshold => Command::ChangeThreshold(Logging, thresholds),
        Kind::AllowReporting => Command::Allow(Reporting, thresholds),
        Kind::InhibitReporting => Command::Inhibit(Reporting, rows),
        Kind::ChangeReportingThreshold => Command::ChangeThreshold(Reporting, thresholds),
        Kind::SetRules => {
            let rules = request.rules.iter().map(|it| rule(it, point));
            Command::SetRules(rules.collect::<Result<_, _>>()?)
        }
    }))
}

fn threshold(given: &RowThreshold) -> Result<(Row, u32), Status> {
    let unknown = |error: UnknownRow| Status::invalid_argument(error.to_string());
    Ok((given.row.parse().map_err(unknown)?, given.threshold.max(1)))
}

fn rule(given: &MeasurementRule, point: &Point) -> Result<Rule, Status> {
    let (on, threshold) = threshold(&given.on.clone().unwrap_or_default())?;
    let Some(&(_, action)) = Action::NAMES.iter().find(|(name, _)| *name == given.action) else {
        let names = Action::NAMES.map(|(name, _)| name).join(", ");
        return Err(Status::invalid_argument(format!("an action is one of: {names}")));
    };
    let link = Some(given.link.clone()).filter(|link| !link.is_empty());
    let rule = Rule { on, threshold, action, link };
    rule.check(|name| point.has_link(name)).map_err(refused)?;
    Ok(rule)
}

pub(super) fn describe<E>((address, it): (&String, &Controller<E>)) -> MeasurementController {
    let row = |row: Row, threshold| RowThreshold { row: row.number().into(), threshold };
    let rows = |all: &BTreeMap<Row, u32>| all.iter().map(|(&it, &least)| row(it, least)).collect();
    let rule = |rule: &Rule| MeasurementRule {
        on: Some(row(rule.on, rule.threshold)),
        action: rule.action.name().into(),
        link: rule.link.clone().unwrap_or_default(),
    };
    MeasurementController {
        address: address.clone(),
        scheduled: it.scheduled,
        collected: it.collected.iter().map(Row::to_string).collect(),
        logged: rows(&it.thresholds[Logging as usize]),
        reported: rows(&it.thresholds[Reporting as usize]),
        logs: it.logs.iter().map(|(name, log)| (name.clone(), log.size)).collect(),
        rules: it.rules.iter().map(rule).collect(),
    }
}
