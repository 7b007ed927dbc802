//! Routing key management (RFC 4666 3.6, 4.4). A key is one destination point code.

use super::End::{Own, Peer};
use super::answering::check_mode;
use super::{AspState, Association, MAX_LISTED};
use crate::{
    Config, Fault, Kind, LinkConfig, Parameters, Pdu, RegistrationStatus as Status, Tag,
    TrafficMode, Trouble, Writer,
};

/// We register one key on an association, so this is always its Local-RK-Identifier.
const OWN_KEY: u32 = 1;

/// RFC 4666 3.6.4.
enum Deregistration {
    Done = 0,
    InvalidContext = 2,
    NotRegistered = 4,
    StillActive = 5,
}

pub(super) fn write_key(set: &Config, link: &LinkConfig, out: &mut Writer<'_>) {
    out.group(Tag::ROUTING_KEY, |key| {
        key.word(Tag::KEY_IDENTIFIER, OWN_KEY);
        key.word(Tag::TRAFFIC_MODE, set.traffic_mode.map(TrafficMode::code));
        key.word(Tag::DESTINATION, set.own_pc.value());
        key.word(Tag::NETWORK_APPEARANCE, link.network_appearance);
    });
}

/// The groups with this tag, each with its Local-RK-Identifier.
fn identified<'a>(pdu: &Pdu<'a>, tag: Tag) -> Result<Vec<(u32, Parameters<'a>)>, Fault> {
    let read = |group: Parameters<'a>| {
        group.check(|_, _| Ok(()))?;
        Ok((required(group, Tag::KEY_IDENTIFIER)?, group))
    };
    pdu.parameters().values(tag).map(Parameters::new).map(read).collect()
}

fn required(group: Parameters<'_>, tag: Tag) -> Result<u32, Fault> {
    group.word(tag).ok_or(Fault::Missing(tag))
}

impl Association {
    pub(super) fn accept_registration(&mut self, pdu: &Pdu<'_>) -> Result<(), Fault> {
        if !self.awaits(Kind::RegReq) {
            // A request that was repeated is answered twice.
            return self.asp(Own).registered.map(drop).ok_or(Fault::Unexpected);
        }
        let results = identified(pdu, Tag::REGISTRATION_RESULT)?;
        let ours = results.into_iter().find(|&(identifier, _)| identifier == OWN_KEY);
        let (_, result) = ours.ok_or(Fault::Value(Tag::KEY_IDENTIFIER))?;
        match Status(required(result, Tag::REGISTRATION_STATUS)?) {
            Status::REGISTERED | Status::ALREADY_REGISTERED => {
                self.asp_mut(Own).registered = Some(required(result, Tag::ROUTING_CONTEXT)?);
                self.session.trouble = None;
                self.stop_waiting();
            }
            refusal => self.note(Trouble::OwnKeyRefused(refusal)),
        }
        Ok(())
    }

    pub(super) fn register(
        &mut self,
        pdu: &Pdu<'_>,
        mode: Option<TrafficMode>,
    ) -> Result<(), Fault> {
        for keys in identified(pdu, Tag::ROUTING_KEY)?.chunks(MAX_LISTED) {
            let results: Vec<_> =
                keys.iter().map(|&(id, key)| (id, self.register_key(key, mode))).collect();
            self.send(Kind::RegRsp, |out| {
                for (identifier, (status, context)) in results {
                    out.group(Tag::REGISTRATION_RESULT, |result| {
                        result.word(Tag::KEY_IDENTIFIER, identifier);
                        result.word(Tag::REGISTRATION_STATUS, status.0);
                        result.word(Tag::ROUTING_CONTEXT, context);
                    });
                }
            });
        }
        Ok(())
    }

    fn register_key(&mut self, key: Parameters<'_>, mode: Option<TrafficMode>) -> (Status, u32) {
        if let Some(refusal) = self.objection(key, mode) {
            self.note(Trouble::PeerKeyRefused(refusal));
            return (refusal, 0);
        }
        let context = self.context(Peer).unwrap_or(self.set.spare_context);
        match self.asp_mut(Peer).registered.replace(context) {
            Some(_) => (Status::ALREADY_REGISTERED, context),
            None => (Status::REGISTERED, context),
        }
    }

    /// The only key that is provisioned is the whole of the adjacent point.
    fn objection(&self, key: Parameters<'_>, mode: Option<TrafficMode>) -> Option<Status> {
        let has = |tag| key.values(tag).next().is_some();
        let differs = |tag, ours| has(tag) && key.word(tag) != ours;
        let adjacent = self.set.adjacent_pc.value();
        let wrong_mode = |code| check_mode(code, mode).is_err();
        let objections = [
            (!has(Tag::DESTINATION), Status::INVALID_KEY),
            (key.words(Tag::DESTINATION).any(|pc| pc != adjacent), Status::NOT_PROVISIONED),
            (
                differs(Tag::NETWORK_APPEARANCE, self.config.network_appearance),
                Status::INVALID_NETWORK_APPEARANCE,
            ),
            (has(Tag::SERVICE_INDICATORS) || has(Tag::ORIGINS), Status::UNSUPPORTED_FIELD),
            (key.word(Tag::TRAFFIC_MODE).is_some_and(wrong_mode), Status::UNSUPPORTED_TRAFFIC_MODE),
            (differs(Tag::ROUTING_CONTEXT, self.context(Peer)), Status::CHANGE_REFUSED),
        ];
        objections.into_iter().find_map(|(holds, status)| holds.then_some(status))
    }

    pub(super) fn deregister(&mut self, pdu: &Pdu<'_>) {
        let results: Vec<_> =
            pdu.routing_contexts().map(|each| (each, self.deregister_key(each) as u32)).collect();
        for results in results.chunks(MAX_LISTED) {
            self.send(Kind::DeregRsp, |out| {
                for &(context, status) in results {
                    out.group(Tag::DEREGISTRATION_RESULT, |result| {
                        result.word(Tag::ROUTING_CONTEXT, context);
                        result.word(Tag::DEREGISTRATION_STATUS, status);
                    });
                }
            });
        }
    }

    fn deregister_key(&mut self, context: u32) -> Deregistration {
        if self.context(Peer) != Some(context) {
            Deregistration::InvalidContext
        } else if self.asp(Peer).state == AspState::Active {
            Deregistration::StillActive
        } else if self.asp_mut(Peer).registered.take().is_none() {
            Deregistration::NotRegistered
        } else {
            Deregistration::Done
        }
    }
}
