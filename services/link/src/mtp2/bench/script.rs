//! Scripts, between the API's form and the player's.

use bytes::Bytes;
use ss7lab_engine::{Script, Signal};
use ss7lab_hdlc::Damage;
use ss7lab_proto::link::v1::signal::Kind;
use ss7lab_proto::link::v1::{self as api, script::Run};

const MAX_UNIT: usize = 4096;
const DAMAGES: [(Kind, Damage); 3] = [
    (Kind::BadFcs, Damage::BadFcs),
    (Kind::Abort, Damage::Abort),
    (Kind::NotOctetAligned, Damage::NotOctetAligned),
];

/// The error says why the line cannot play it.
pub(super) fn from_api(script: api::Script, has_bits: bool) -> Result<Script, &'static str> {
    let run = |run: Run| Ok((signal(run.signal.unwrap_or_default(), has_bits)?, run.count));
    let runs = |runs: Vec<Run>| runs.into_iter().map(run).collect::<Result<_, &str>>();
    Ok(Script { once: runs(script.once)?, held: runs(script.held)? })
}

fn signal(signal: api::Signal, has_bits: bool) -> Result<Signal, &'static str> {
    let kind = signal.kind();
    let damage = DAMAGES.into_iter().find(|each| each.0 == kind);
    Ok(match (kind, damage) {
        _ if signal.unit.len() > MAX_UNIT => Err("a unit has at most 4,096 octets")?,
        (Kind::Unit, _) => Signal::Unit(signal.unit.into()),
        _ if !has_bits => Err("a line of packets can send only whole, correct units")?,
        (Kind::Flag, _) => Signal::Flag,
        (Kind::Ones, _) => Signal::Ones,
        (_, Some((_, damage))) => Signal::Damaged(signal.unit.into(), damage),
        (_, None) => Err("a signal is of no known kind")?,
    })
}

pub(super) fn signal_to_api(signal: &Signal) -> api::Signal {
    let kind = match signal {
        Signal::Unit(_) => Kind::Unit,
        Signal::Damaged(_, damage) => DAMAGES
            .into_iter()
            .find(|each| each.1 == *damage)
            .map(|each| each.0)
            .unwrap_or_default(),
        Signal::Flag => Kind::Flag,
        Signal::Ones => Kind::Ones,
    };
    api::Signal { kind: kind.into(), unit: Bytes::copy_from_slice(unit(signal)) }
}

/// About how many octets it takes up.
pub(super) fn size(script: &Script) -> usize {
    let runs = script.once.iter().chain(&script.held);
    runs.map(|run| size_of_val(run) + unit(&run.0).len()).sum()
}

fn unit(signal: &Signal) -> &[u8] {
    match signal {
        Signal::Unit(unit) | Signal::Damaged(unit, _) => unit,
        Signal::Flag | Signal::Ones => &[],
    }
}
