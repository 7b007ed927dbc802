use bytes::BytesMut;
use ss7lab_hdlc::{Decoder, Encoder, MAX_UNIT, MIN_UNIT, Rate, Received};
use ss7lab_m3ua::{Framer, Notice, Writer};
use ss7lab_test_port::{Reply, Request};

use super::read_size;
use crate::examples::written;

pub(crate) fn hdlc(line: &[u8]) {
    for rate in [Rate::Kbit64, Rate::Kbit56] {
        let decode = |line: &[u8], size| {
            let (mut decoder, mut found) = (Decoder::new(rate), Vec::new());
            for (read, start) in line.chunks(size).zip((0..).step_by(size)) {
                decoder.decode(read, |at, received| {
                    found.push(match received {
                        Received::Unit(unit) => Ok(unit.to_vec()),
                        Received::Errored(fault) | Received::AlignmentLost(fault) => {
                            Err((start + at, Some(fault)))
                        }
                        Received::OctetsCounted => Err((start + at, None)),
                    });
                });
            }
            found
        };
        let found = decode(line, line.len().max(1));
        assert_eq!(found, decode(line, read_size(line)));
        assert!(found.iter().flatten().all(|unit| (MIN_UNIT..=MAX_UNIT).contains(&unit.len())));

        // After any noise, the decoder finds the next unit.
        let unit = &line[..line.len().min(MAX_UNIT)];
        let (mut encoder, mut line) = (Encoder::new(rate), line.to_vec());
        encoder.flags(2, &mut line);
        encoder.unit(unit, &mut line);
        encoder.flags(1, &mut line);
        let last = decode(&line, line.len()).into_iter().flatten().next_back();
        assert!(unit.len() < MIN_UNIT || last.as_deref() == Some(unit));
    }
}

pub(crate) fn mtp2(octets: &[u8]) {
    let Ok(unit) = ss7lab_mtp2::Unit::parse(octets) else { return };
    assert_eq!(ss7lab_mtp2::Unit::parse(&written(|out| unit.write(out))), Ok(unit));
}

pub(crate) fn m2pa(octets: &[u8]) {
    let Ok(pdu) = ss7lab_m2pa::Pdu::parse(octets) else { return };
    assert_eq!(ss7lab_m2pa::Pdu::parse(&written(|out| pdu.write(out))), Ok(pdu));
}

pub(crate) fn m3ua(octets: &[u8]) {
    let Ok(pdu) = ss7lab_m3ua::Pdu::parse(octets) else { return };
    let parameters = |out: &mut Writer<'_>| pdu.parameters().for_each(|it| out.octets(it.0, it.1));
    let written = written(|out| Writer::message(out, pdu.kind, parameters));
    let again = ss7lab_m3ua::Pdu::parse(&written).expect("what we write is sound");
    assert!(again.parameters().eq(pdu.parameters()));
    assert_eq!((again.message(), Notice::read(&again)), (pdu.message(), Notice::read(&pdu)));
    assert!(pdu.kind != ss7lab_m3ua::Kind::Data || pdu.message().is_some());
    assert_eq!(ss7lab_m3ua::first_message(&written, 16).0, written.len());
}

pub(crate) fn m3ua_stream(stream: &[u8]) {
    let frame = |size| {
        let (mut framer, mut messages) = (Framer::default(), Vec::new());
        let feed = |read| framer.feed(read, |message| messages.push(message.to_vec()));
        let outcome = stream.chunks(size).try_for_each(feed);
        (messages, outcome)
    };
    let whole = frame(usize::MAX);
    assert_eq!(whole, frame(read_size(stream)));
    assert!(whole.0.concat().len() <= stream.len());
}

pub(crate) fn test_port(stream: &[u8]) {
    let take = |size| {
        let (mut held, mut taken) = (BytesMut::new(), Vec::new());
        let outcome = stream.chunks(size).try_for_each(|read| {
            held.extend_from_slice(read);
            while let Some(request) = Request::take(&mut held)? {
                match request {
                    Request::Transfers(transfers) => taken.extend(transfers.iter().map(|it| {
                        Ok((it.fits, written(|out| Reply::Transfer(it.message).write(out))))
                    })),
                    other => taken.push(Err(other)),
                }
            }
            Ok::<_, ss7lab_test_port::ImpossibleLength>(())
        });
        (taken, outcome)
    };
    let whole = take(usize::MAX);
    assert_eq!(whole, take(read_size(stream)));
    if let Some(Ok((true, indication))) = whole.0.first() {
        // An indication differs from a request only in its type.
        assert_eq!(indication[1..], stream[1..indication.len()]);
    }
}
