//! Routing control and the connectionless procedures (Q.714 2 and 4).

mod management;
mod transmission;

use ss7lab_types::{PointCode, Time, Variant};

use self::management::Management;
use crate::translation::Table;
use crate::{
    Address, Assembly, Counter, Counts, Envelope, Form, Message, Progress, Purpose, Quality,
    Reassembler, ReturnCause, Scmg, Settings, Sink, Translation, Unitdata,
};

/// The connectionless SCCP of one signalling point. Until MTP resumes a point, it is inaccessible.
pub struct Sccp {
    variant: Variant,
    pc: PointCode,
    table: Table,
    management: Management,
    reassembler: Reassembler,
    counts: Counts,
    next_reference: u32,
    has_relayed: bool,
    buffer: Vec<u8>,
}

/// Where a message that is being routed came from.
#[derive(Clone, Copy)]
struct Origin {
    opc: PointCode,
    sls: u8,
    /// Its length, if it came from MTP.
    received: Option<usize>,
}

impl Sccp {
    /// What 16 segments hold between the shortest addresses.
    pub const MAX_DATA: usize = 3952;
    /// What they hold between any addresses.
    pub const ASSURED_DATA: usize = 3072;

    pub fn new(mut settings: Settings) -> Self {
        Self {
            variant: settings.variant,
            pc: settings.pc,
            table: Table::new(std::mem::take(&mut settings.rules)),
            reassembler: Reassembler::new(settings.reassembly_timeout),
            management: Management::new(settings),
            counts: Counts::default(),
            next_reference: 0,
            has_relayed: false,
            buffer: Vec::new(),
        }
    }

    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// How the title of `called` would be translated. Nothing is sent or counted.
    pub fn translate(&self, called: &Address) -> Result<Translation<'_>, ReturnCause> {
        self.table.translate(called)
    }

    /// N-UNITDATA request. Data that cannot leave this point always gives a notice.
    pub fn send(&mut self, now: Time, envelope: &Envelope, data: &[u8], sink: &mut impl Sink) {
        let Quality { in_sequence, return_on_error, sls, hop_counter } = envelope.quality;
        let purpose = Purpose::Data { in_sequence, return_on_error };
        let mut message = Unitdata::plain(purpose, envelope.called, envelope.calling, data);
        if let Some(hop_counter) = hop_counter {
            message = Unitdata { form: Form::Extended, hop_counter, ..message };
        }
        self.route(now, self.here(sls), &message, sink);
    }

    /// MTP-TRANSFER indication.
    pub fn receive(
        &mut self,
        now: Time,
        opc: PointCode,
        sls: u8,
        octets: &[u8],
        sink: &mut impl Sink,
    ) {
        match Message::decode(self.variant, octets) {
            Ok(Message::Unitdata(message)) => {
                self.counts.add(match message.purpose {
                    Purpose::Data { in_sequence: false, .. } => Counter::ReceivedClass0,
                    Purpose::Data { in_sequence: true, .. } => Counter::ReceivedClass1,
                    Purpose::Returned(_) => Counter::ReturnsReceived,
                });
                self.heard_from(opc, sink);
                self.route(now, Origin { opc, sls, received: Some(octets.len()) }, &message, sink);
            }
            Ok(Message::Connection(_)) => self.counts.add(Counter::ConnectionOriented),
            Err(error) => self.counts.add_syntax_error(error, opc),
        }
    }

    /// Takes back a transfer that MTP could not send.
    pub fn undelivered(&mut self, now: Time, dpc: PointCode, octets: &[u8], sink: &mut impl Sink) {
        let Ok(Message::Unitdata(message)) = Message::decode(self.variant, octets) else { return };
        let cause = self.management.point_obstacle(dpc).unwrap_or(ReturnCause::NETWORK_CONGESTION);
        let received = (!self.began_here(&message)).then_some(octets.len());
        let origin = Origin { received, ..self.here(0) };
        self.counts.add_failure(cause, message.called);
        if message.segment.is_none_or(|segment| segment.first) {
            self.give_back(now, origin, &message, cause, sink);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.reassembler.deadline().into_iter().chain(self.management.deadline()).min()
    }

    pub fn handle_deadline(&mut self, now: Time, sink: &mut impl Sink) {
        while let Some(assembly) = self.reassembler.pop_expired(now) {
            self.abandon(now, Some(assembly), sink);
        }
        self.handle_management_deadline(now, sink);
    }

    fn here(&self, sls: u8) -> Origin {
        Origin { opc: self.pc, sls: sls & self.variant.max_sls(), received: None }
    }

    /// Of a message that we sent. Our users may call from a title, or from any address at all.
    fn began_here(&self, Unitdata { called, calling, .. }: &Unitdata<'_>) -> bool {
        let may_be_relayed = self.has_relayed && called.title.is_some();
        let leads_here = |translation: Translation<'_>| translation.rule.to.contains(&self.pc);
        !may_be_relayed
            || calling.sent_from(self.variant, self.pc).pc == Some(self.pc)
            || !calling.route_on_ssn && self.translate(calling).is_ok_and(leads_here)
    }

    fn route(&mut self, now: Time, origin: Origin, message: &Unitdata<'_>, sink: &mut impl Sink) {
        self.counts.add(Counter::Handled);
        if let Err(cause) = self.forward(now, origin, *message, sink) {
            self.counts.add_failure(cause, message.called);
            self.give_back(now, origin, message, cause, sink);
        }
    }

    fn forward(
        &mut self,
        now: Time,
        origin: Origin,
        mut message: Unitdata<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), ReturnCause> {
        let named = message.called.pc.filter(|&pc| origin.received.is_none() && pc != self.pc);
        let dpc = match named {
            Some(dpc) => dpc,
            None if message.called.route_on_ssn => self.pc,
            None => self.follow_title(origin, &mut message)?,
        };
        if dpc == self.pc {
            return self.arrive(now, origin, &message, sink);
        }
        self.obstacle(dpc, &message.called).map_or(Ok(()), Err)?;
        // Beyond a translation, the label no longer tells where the message began.
        if origin.received.is_some() || !message.called.route_on_ssn {
            message.calling = message.calling.sent_from(self.variant, origin.opc);
        }
        self.transmit(dpc, origin, &message, sink)
    }

    /// Translates the called address, and chooses among the rule's points.
    fn follow_title(
        &mut self,
        origin: Origin,
        message: &mut Unitdata<'_>,
    ) -> Result<PointCode, ReturnCause> {
        if origin.received.is_some() && message.form != Form::Plain {
            let left = message.hop_counter.checked_sub(1).filter(|&left| left > 0);
            message.hop_counter = left.ok_or(ReturnCause::HOP_COUNTER_VIOLATION)?;
        }
        self.counts.add(Counter::Translated);
        let Translation { rule, called } = self.table.translate(&message.called)?;
        let first = if rule.share { usize::from(origin.sls) } else { 0 };
        let mut points = (0..rule.to.len()).map(|turn| rule.to[(first + turn) % rule.to.len()]);
        let preferred = points.clone().next().ok_or(ReturnCause::NO_TRANSLATION_FOR_ADDRESS)?;
        let dpc = points.find(|&pc| self.obstacle(pc, &called).is_none()).unwrap_or(preferred);
        if dpc != preferred && !rule.share {
            let ssn = called.ssn.filter(|_| called.route_on_ssn).unwrap_or(0);
            *self.counts.sent_to_backup.entry((dpc, ssn)).or_default() += 1;
        }
        message.called = Address { pc: called.pc.and(Some(dpc)), ..called };
        self.has_relayed |= origin.received.is_some() && dpc != self.pc;
        Ok(dpc)
    }

    fn arrive(
        &mut self,
        now: Time,
        origin: Origin,
        message: &Unitdata<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), ReturnCause> {
        self.counts.add(Counter::ForLocalSubsystems);
        let ssn = message.called.ssn.unwrap_or(0);
        if let Some(cause) = self.obstacle(self.pc, &message.called) {
            self.answer_for_absent_subsystem(now, origin.opc, ssn, sink);
            return Err(cause);
        }
        let (Some(segment), Purpose::Data { .. }) = (message.segment, message.purpose) else {
            self.hand_over(now, ssn, origin, message, sink);
            return Ok(());
        };
        match self.reassembler.accept(now, (origin.opc, self.pc), 0, message, segment) {
            Progress::Waiting => {}
            Progress::Whole(whole) => self.hand_over(now, ssn, origin, &whole.message(), sink),
            Progress::Failed(_, assembly) => self.abandon(now, assembly, sink),
        }
        Ok(())
    }

    fn hand_over(
        &mut self,
        now: Time,
        ssn: u8,
        Origin { opc, sls, .. }: Origin,
        message: &Unitdata<'_>,
        sink: &mut impl Sink,
    ) {
        match (message.purpose, ssn) {
            (Purpose::Returned(_), Scmg::SSN) => {}
            (Purpose::Returned(cause), _) => {
                sink.notice(ssn, &message.calling, cause, message.data)
            }
            (Purpose::Data { .. }, Scmg::SSN) => self.manage(now, opc, message.data, sink),
            (Purpose::Data { in_sequence, return_on_error }, _) => {
                let envelope = Envelope {
                    called: message.called,
                    calling: message.calling.sent_from(self.variant, opc),
                    quality: Quality { in_sequence, return_on_error, sls, hop_counter: None },
                };
                sink.deliver(ssn, opc, &envelope, message.data);
            }
        }
    }

    fn abandon(&mut self, now: Time, assembly: Option<Assembly>, sink: &mut impl Sink) {
        self.counts.add(Counter::ReassemblyFailure);
        let Some(assembly) = assembly else { return };
        let origin = Origin { opc: assembly.opc, sls: 0, received: Some(0) };
        let cause = ReturnCause::ERROR_IN_TRANSPORT;
        self.give_back(now, origin, &assembly.first_segment(), cause, sink);
    }

    /// The message return procedure (Q.714 4.2). A returned message is never returned.
    fn give_back(
        &mut self,
        now: Time,
        origin: Origin,
        message: &Unitdata<'_>,
        cause: ReturnCause,
        sink: &mut impl Sink,
    ) {
        let Purpose::Data { return_on_error, .. } = message.purpose else { return };
        if origin.received.is_none() {
            if let Some(ssn) = message.calling.ssn.filter(|&ssn| ssn != Scmg::SSN) {
                sink.notice(ssn, &message.called, cause, message.data);
            }
        } else if return_on_error {
            let returned = Unitdata {
                purpose: Purpose::Returned(cause),
                hop_counter: Unitdata::MAX_HOPS,
                called: message.calling.sent_from(self.variant, origin.opc),
                calling: message.called,
                ..*message
            };
            self.route(now, self.here(origin.sls), &returned, sink);
        }
    }
}
