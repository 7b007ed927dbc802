use ss7lab_hdlc::{Damage, Encoder, Rate};
use ss7lab_m3ua::{Kind, Tag, Writer};
use ss7lab_test_port::Reply;
use ss7lab_types::{Message, Variant};

use super::{header, written};

fn traffic() -> Message<'static> {
    Message { header: header(5), data: &[1, 0, 0x10, 0] }
}

pub(crate) fn mtp2() -> Vec<Vec<u8>> {
    use ss7lab_mtp2::{Body, Sequence, Status, Unit};
    let short = written(|out| traffic().write_msu(Variant::Itu, out));
    let long = [&short[..], &[0xff; 70]].concat();
    let statuses = (0..8).map(|field| Body::Status(Status::from_field(field)));
    let bodies = statuses.chain([Body::Fill, Body::Message(&short), Body::Message(&long)]);
    let write = |body| {
        let forward = Sequence::INITIAL.plus(matches!(body, Body::Message(_)).into());
        written(|out| Unit { backward: Sequence::INITIAL, forward, body }.write(out))
    };
    bodies.map(write).collect()
}

pub(crate) fn lines() -> Vec<Vec<u8>> {
    let line = |rate| {
        let (mut encoder, mut line) = (Encoder::new(rate), Vec::new());
        mtp2().iter().for_each(|unit| encoder.unit(unit, &mut line));
        for damage in [Damage::BadFcs, Damage::Abort, Damage::NotOctetAligned] {
            encoder.damaged_unit(&[0xff, 0xff, 0], damage, &mut line);
        }
        encoder.unit(&[0; 280], &mut line);
        encoder.ones(20, &mut line);
        line
    };
    [Rate::Kbit64, Rate::Kbit56].map(line).into()
}

pub(crate) fn m2pa() -> Vec<Vec<u8>> {
    use ss7lab_m2pa::{Body, Pdu, Sequence, Status};
    let msu = written(|out| traffic().write_msu(Variant::Itu, out));
    let data = Body::Data { priority: 0, sio: msu[0], sif: &msu[1..] };
    let statuses = Status::ALL.map(|status| Body::Status { status, filler: &[] });
    let bodies = [data, Body::Acknowledgement].into_iter().chain(statuses);
    let numbers = [Sequence::INITIAL, Sequence::new(0)];
    let pdus = bodies.flat_map(|body| numbers.map(|fsn| Pdu { bsn: Sequence::INITIAL, fsn, body }));
    pdus.map(|pdu| written(|out| pdu.write(out))).collect()
}

pub(crate) fn m3ua_data(message: Message<'_>) -> Vec<u8> {
    let data = written(|out| message.write_protocol_data(out));
    written(|out| Writer::message(out, Kind::Data, |out| out.octets(Tag::PROTOCOL_DATA, &data)))
}

pub(crate) fn m3ua() -> Vec<Vec<u8>> {
    use Kind::*;
    type Words<'a> = &'a [(Tag, u32)];
    const CONTEXT: (Tag, u32) = (Tag::ROUTING_CONTEXT, 10);
    const KEY: (Tag, u32) = (Tag::KEY_IDENTIFIER, 1);
    const POINT: (Tag, u32) = (Tag::AFFECTED, 3);
    let put = |out: &mut Writer<'_>, words: Words<'_>| {
        words.iter().for_each(|&(tag, word)| out.word(tag, word));
    };
    let plain: [(&[Kind], Words<'_>); 10] = [
        (&[Down, DownAck, Beat, BeatAck], &[]),
        (&[Up, UpAck], &[(Tag::ASP_IDENTIFIER, 7)]),
        (&[Active, ActiveAck], &[(Tag::TRAFFIC_MODE, 2), CONTEXT]),
        (&[Inactive, InactiveAck, DeregReq], &[CONTEXT]),
        (&[Error], &[(Tag::ERROR_CODE, 6), (Tag::NETWORK_APPEARANCE, 1)]),
        (&[Notify], &[(Tag::STATUS, 0x1_0004), CONTEXT]),
        (&[Notify], &[(Tag::STATUS, 0x2_0002), CONTEXT]),
        (&[Duna, Dava, Daud, Drst], &[CONTEXT, (Tag::AFFECTED, 2 << 24 | 4)]),
        (&[Scon], &[POINT, (Tag::CONCERNED, 2), (Tag::CONGESTION, 1)]),
        (&[Dupu], &[POINT, (Tag::USER_CAUSE, 0x1_0005)]),
    ];
    let grouped: [(Kind, Tag, Words<'_>); 3] = [
        (RegReq, Tag::ROUTING_KEY, &[KEY, (Tag::DESTINATION, 2)]),
        (RegRsp, Tag::REGISTRATION_RESULT, &[KEY, (Tag::REGISTRATION_STATUS, 0), CONTEXT]),
        (DeregRsp, Tag::DEREGISTRATION_RESULT, &[CONTEXT, (Tag::DEREGISTRATION_STATUS, 0)]),
    ];
    let mut all = vec![m3ua_data(traffic())];
    for (kinds, words) in plain {
        let write = |&kind| written(|out| Writer::message(out, kind, |out| put(out, words)));
        all.extend(kinds.iter().map(write));
    }
    for (kind, tag, words) in grouped {
        let group = |out: &mut Writer<'_>| out.group(tag, |out| put(out, words));
        all.push(written(|out| Writer::message(out, kind, group)));
    }
    all
}

pub(crate) fn m3ua_streams() -> Vec<Vec<u8>> {
    m3ua().chunks(4).map(<[_]>::concat).collect()
}

/// We encode only the server's messages. A port's have the same layout, and other types.
pub(crate) fn test_port() -> Vec<Vec<u8>> {
    let transfer = written(|out| Reply::Transfer(traffic()).write(out));
    let stream =
        |kinds: &[u8]| kinds.iter().flat_map(|&kind| [&[kind], &transfer[1..]].concat()).collect();
    vec![stream(&[2, 1, 1, 3]), stream(&[1, 9, 1])]
}
