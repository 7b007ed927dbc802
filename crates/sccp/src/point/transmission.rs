//! Fits a routed message to MTP, in segments if need be (Q.714 4.1.1.1).

use ss7lab_types::{PointCode, Variant};

use super::{Origin, Sccp};
use crate::{Counter, EncodeError, Form, Purpose, ReturnCause, Segment, Sink, Unitdata};

const MAX_SEGMENTS: usize = 16;

impl Sccp {
    /// This comes after translation, which can lengthen an address.
    pub(super) fn transmit(
        &mut self,
        dpc: PointCode,
        origin: Origin,
        message: &Unitdata<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), ReturnCause> {
        let narrowband = Variant::NARROWBAND_SIF - self.variant.label_length();
        // A longer message has come over links that take it, and may go on over such links.
        let limit = narrowband.max(origin.received.unwrap_or(0));
        let mut send = |sccp: &mut Self, message: &Unitdata<'_>| {
            let fits = sccp.encode(message)?.is_some_and(|length| length <= limit);
            if fits {
                sccp.count_sent(message.purpose);
                sink.transfer(dpc, origin.sls, &sccp.buffer);
            }
            Ok(fits)
        };
        if send(self, message)? {
            return Ok(());
        }
        let failure = ReturnCause::SEGMENTATION_FAILURE;
        let Purpose::Data { in_sequence, return_on_error } = message.purpose else {
            let data = &message.data[..self.room(message, narrowband)?.min(message.data.len())];
            return send(self, &Unitdata { data, ..*message })?.then_some(()).ok_or(failure);
        };

        self.next_reference = (self.next_reference + 1) & 0xff_ffff;
        let first =
            Segment { first: true, in_sequence, remaining: 0, reference: self.next_reference };
        let template = Unitdata { form: Form::Extended, segment: Some(first), ..*message };
        let count = message.data.len().div_ceil(self.room(&template, narrowband)?);
        if count > MAX_SEGMENTS || message.segment.is_some() {
            return Err(failure);
        }
        // The first segment must be the longest: the receiver may size its buffer by it.
        for (index, data) in message.data.chunks(message.data.len().div_ceil(count)).enumerate() {
            let segment =
                Segment { first: index == 0, remaining: (count - 1 - index) as u8, ..first };
            let return_on_error = return_on_error && segment.first;
            let purpose = Purpose::Data { in_sequence: true, return_on_error };
            let piece = Unitdata { purpose, data, segment: Some(segment), ..template };
            send(self, &piece)?.then_some(()).ok_or(failure)?;
        }
        Ok(())
    }

    /// Leaves the message in the buffer and gives its length, unless its form cannot hold it.
    fn encode(&mut self, message: &Unitdata<'_>) -> Result<Option<usize>, ReturnCause> {
        self.buffer.clear();
        match message.encode(self.variant, &mut self.buffer) {
            Ok(()) => Ok(Some(self.buffer.len())),
            Err(EncodeError::TooLong) => Ok(None),
            Err(_) => Err(ReturnCause::ERROR_IN_PROCESSING),
        }
    }

    /// How much data a message like this one holds within `limit`: an octet at least.
    fn room(&mut self, message: &Unitdata<'_>, limit: usize) -> Result<usize, ReturnCause> {
        let overhead = self.encode(&Unitdata { data: &[], ..*message })?;
        let room = overhead.and_then(|overhead| limit.checked_sub(overhead));
        room.filter(|&room| room > 0).ok_or(ReturnCause::SEGMENTATION_FAILURE)
    }

    fn count_sent(&mut self, purpose: Purpose) {
        self.counts.add(match purpose {
            Purpose::Data { in_sequence: false, .. } => Counter::SentClass0,
            Purpose::Data { in_sequence: true, .. } => Counter::SentClass1,
            Purpose::Returned(_) => Counter::ReturnsSent,
        });
    }
}
