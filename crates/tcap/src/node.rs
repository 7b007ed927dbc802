//! TCAP on top of SCCP.

use std::time::Duration;

use enum_map::EnumMap;
use ss7lab_sccp::{
    self as sccp, Address, Envelope, Event, MtpEvent, ReturnCause, Sccp, WithdrawalError,
};
use ss7lab_types::{PointCode, Time};

use crate::outbox::Outbox;
use crate::transactions::{Arrival, Transactions};
use crate::{Counter, Request, RequestError, Settings, Sink};

/// The TCAP and SCCP of one signalling point, for all its subsystems.
pub struct Node {
    sccp: Sccp,
    transactions: Transactions,
    /// Changes places with the outbox, which can fill again while it is being emptied.
    sending: Outbox,
}

/// What SCCP sees above and below itself.
struct Between<'a, S> {
    now: Time,
    transactions: &'a mut Transactions,
    sink: &'a mut S,
}

impl<S: Sink> sccp::Sink for Between<'_, S> {
    fn transfer(&mut self, dpc: PointCode, sls: u8, data: &[u8]) {
        self.sink.transfer(dpc, sls, data);
    }

    fn deliver(&mut self, ssn: u8, opc: PointCode, envelope: &Envelope, data: &[u8]) {
        self.transactions.receive(Arrival { now: self.now, ssn, opc, envelope }, data, self.sink);
    }

    fn notice(&mut self, ssn: u8, called: &Address, cause: ReturnCause, data: &[u8]) {
        self.transactions.notice(ssn, (called, cause), data, self.sink);
    }

    fn event(&mut self, event: Event) {
        self.sink.event(event);
    }
}

impl Node {
    pub fn new(sccp: sccp::Settings, tcap: Settings) -> Self {
        let transactions = Transactions::new(sccp.variant, sccp.pc, tcap);
        Self { sccp: Sccp::new(sccp), transactions, sending: Outbox::default() }
    }

    /// For its counts, states and translations.
    pub fn sccp(&self) -> &Sccp {
        &self.sccp
    }

    pub fn counts(&self) -> &EnumMap<Counter, u64> {
        &self.transactions.counts
    }

    pub fn open_dialogues(&self) -> usize {
        self.transactions.open_dialogues()
    }

    /// Gives a subsystem, from 2 up, a user, who may have a dialogue timeout of its own.
    pub fn bind(&mut self, now: Time, ssn: u8, timeout: Option<Duration>, sink: &mut impl Sink) {
        self.transactions.set_timeout(ssn, timeout);
        self.set_in_service(now, ssn, true, sink);
    }

    /// Aborts the dialogues of a user that has gone.
    pub fn unbind(&mut self, now: Time, ssn: u8, sink: &mut impl Sink) {
        self.transactions.abort_all(ssn);
        self.flush(now, sink);
        self.set_in_service(now, ssn, false, sink);
    }

    pub fn request(
        &mut self,
        now: Time,
        ssn: u8,
        request: &Request<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), RequestError> {
        self.transactions.request(now, ssn, request).map(|()| self.flush(now, sink))
    }

    pub fn set_in_service(&mut self, now: Time, ssn: u8, in_service: bool, sink: &mut impl Sink) {
        self.below(now, sink, |sccp, sink| sccp.set_in_service(now, ssn, in_service, sink));
    }

    pub fn request_withdrawal(
        &mut self,
        now: Time,
        ssn: u8,
        sink: &mut impl Sink,
    ) -> Result<(), WithdrawalError> {
        self.below(now, sink, |sccp, sink| sccp.request_withdrawal(now, ssn, sink))
    }

    pub fn grant_withdrawal(
        &mut self,
        now: Time,
        ssn: u8,
        sink: &mut impl Sink,
    ) -> Result<(), WithdrawalError> {
        self.below(now, sink, |sccp, sink| sccp.grant_withdrawal(now, ssn, sink))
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
        self.below(now, sink, |sccp, sink| sccp.receive(now, opc, sls, octets, sink));
    }

    /// Takes back a transfer that MTP could not send.
    pub fn undelivered(&mut self, now: Time, dpc: PointCode, octets: &[u8], sink: &mut impl Sink) {
        self.below(now, sink, |sccp, sink| sccp.undelivered(now, dpc, octets, sink));
    }

    pub fn handle_mtp(&mut self, now: Time, pc: PointCode, event: MtpEvent, sink: &mut impl Sink) {
        self.below(now, sink, |sccp, sink| sccp.handle_mtp(now, pc, event, sink));
    }

    pub fn deadline(&self) -> Option<Time> {
        self.sccp.deadline().into_iter().chain(self.transactions.deadline()).min()
    }

    pub fn handle_deadline(&mut self, now: Time, sink: &mut impl Sink) {
        self.transactions.handle_deadline(now, sink);
        self.below(now, sink, |sccp, sink| sccp.handle_deadline(now, sink));
    }

    fn below<S: Sink, T>(
        &mut self,
        now: Time,
        sink: &mut S,
        action: impl FnOnce(&mut Sccp, &mut Between<'_, S>) -> T,
    ) -> T {
        let transactions = &mut self.transactions;
        let outcome = action(&mut self.sccp, &mut Between { now, transactions, sink });
        self.flush(now, sink);
        outcome
    }

    /// This ends, since all that TCAP sends unasked is an abort, which gets no answer.
    fn flush(&mut self, now: Time, sink: &mut impl Sink) {
        while !self.transactions.outbox.is_empty() {
            std::mem::swap(&mut self.sending, &mut self.transactions.outbox);
            let mut between = Between { now, transactions: &mut self.transactions, sink };
            self.sending.drain(|envelope, data| self.sccp.send(now, envelope, data, &mut between));
        }
    }
}
