use std::io::Write;

use etherparse::{IpHeaders, IpNumber, Ipv4Header, PacketBuilder};
use flate2::write::GzEncoder;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use ss7lab_capture::{Frame, Protocol, Writer};
use ss7lab_types::{Batch, Message, Units, Variant};

use super::user_parts::{self, SSN, msu, udt};
use super::{behind, header, links, transactions, written};

const IN_MEMORY: &str = "it is written to memory";
const HOSTS: [[u8; 4]; 2] = [[10, 0, 0, 2], [10, 0, 0, 1]];

/// Some messages of each user part.
fn msus() -> Vec<Vec<Vec<u8>>> {
    let of = |si, all: Vec<Vec<u8>>| Vec::from_iter(all.iter().map(|it| msu(Variant::Itu, si, it)));
    let in_udts = |ssn, all: Vec<Vec<u8>>| of(3, all.iter().map(|it| udt(ssn, it)).collect());
    let parts = [
        user_parts::management(Variant::Itu),
        of(3, user_parts::sccp(Variant::Itu, SSN)),
        in_udts(SSN, transactions::tcap()),
        in_udts(ss7lab_omap_protocol::SSN, transactions::omap()),
        of(4, user_parts::tup().iter().map(|message| message[1..].into()).collect()),
        of(8, user_parts::mt()),
    ];
    parts.iter().flat_map(|part| part.chunks(8).map(Vec::from)).collect()
}

fn data_chunk(flags: u8, tsn: u32, ppid: u32, payload: &[u8]) -> Vec<u8> {
    let words = [u32::from(flags) << 16 | (16 + payload.len() as u32), tsn, 1 << 16, ppid];
    let mut chunk = [words.map(u32::to_be_bytes).as_flattened(), payload].concat();
    chunk.resize(chunk.len().next_multiple_of(4), 0);
    chunk
}

/// M2UA, M2PA, and M3UA in two fragments.
fn sctp(m3ua: &[u8]) -> Vec<u8> {
    let release = msu(Variant::Itu, 5, &[1, 0, 0x16]);
    let m2ua = [&[1, 0, 6, 1, 0, 0, 0, 20, 3, 0, 0, 12], &release[..]].concat();
    let parts = [
        vec![0x13, 0x88, 0x13, 0x89, 0, 0, 0, 7, 0, 0, 0, 0],
        data_chunk(3, 1, 2, &m2ua),
        data_chunk(3, 2, ss7lab_m2pa::PPID, &links::m2pa()[0]),
        data_chunk(2, 3, ss7lab_m3ua::PPID, &m3ua[..20]),
        data_chunk(1, 4, ss7lab_m3ua::PPID, &m3ua[20..]),
    ];
    parts.concat()
}

fn ip_fragments(sctp: &[u8]) -> Vec<Vec<u8>> {
    let fragment = |(offset, part): (u16, &[u8])| {
        let header = Ipv4Header::new(0, 64, IpNumber::SCTP, HOSTS[0], HOSTS[1]);
        let mut header = header.expect("it is empty");
        (header.dont_fragment, header.more_fragments) = (false, offset == 0);
        header.fragment_offset = offset.try_into().expect("it is small");
        let builder = PacketBuilder::ip(IpHeaders::Ipv4(header, Default::default()));
        written(|out| builder.write(out, IpNumber::SCTP, part).expect(IN_MEMORY))
    };
    [(0, &sctp[..64]), (8, &sctp[64..])].map(fragment).into()
}

/// Out of order, behind a VLAN tag.
fn tcp_segments(stream: &[u8]) -> Vec<Vec<u8>> {
    let segment = |part: std::ops::Range<usize>| {
        let ethernet = PacketBuilder::ethernet2([2; 6], [4; 6]).single_vlan(Default::default());
        let builder = ethernet.ipv4(HOSTS[0], HOSTS[1], 64).tcp(5000, 5001, part.start as u32, 9);
        written(|out| builder.ack(0).write(out, &stream[part]).expect(IN_MEMORY))
    };
    [0..30, 60..stream.len(), 30..60].map(segment).into()
}

/// Each is a link type in one octet, and its frames as a batch.
pub(crate) fn frames() -> Vec<Vec<u8>> {
    let data = udt(SSN, &transactions::tcap()[0]);
    let m3ua = links::m3ua_data(Message { header: header(3), data: &data });
    let sctp = sctp(&m3ua);
    let udp = PacketBuilder::ipv6([2; 16], [4; 16], 64).udp(5000, 5001);
    let with_check_bits = |unit: &Vec<u8>| [&unit[..], &ss7lab_hdlc::fcs(unit)].concat();
    let captures = [
        (1, tcp_segments(&m3ua.repeat(2))),
        (101, ip_fragments(&sctp)),
        (101, vec![written(|out| udp.write(out, &sctp).expect(IN_MEMORY))]),
        (139, behind(&[1, 0, 0, 7], links::mtp2())),
        (140, links::mtp2().iter().map(with_check_bits).collect()),
        (142, vec![data]),
        (248, vec![sctp]),
    ];
    let pack = |(link_type, frames): (u8, Vec<Vec<u8>>)| {
        let mut batch = Batch::default();
        frames.iter().for_each(|frame| batch.push(frame));
        [&[link_type], &batch.take()[..]].concat()
    };
    captures.into_iter().chain(msus().into_iter().map(|msus| (141, msus))).map(pack).collect()
}

/// From one of [`frames`]. They are 3 seconds apart, so that reassembly can run out of time.
pub(crate) fn pcap(link_type: u8, batch: &[u8]) -> Vec<u8> {
    let header = PcapHeader { datalink: u32::from(link_type).into(), ..PcapHeader::default() };
    let mut file = PcapWriter::with_header(Vec::new(), header).expect(IN_MEMORY);
    for (frame, number) in Units::new(batch).zip(0..) {
        let time = std::time::Duration::from_secs(3 * number);
        file.write_packet(&PcapPacket::new(time, frame.len() as u32, frame)).expect(IN_MEMORY);
    }
    file.into_writer()
}

fn pcapng(protocol: Protocol, messages: &[Vec<u8>]) -> Vec<u8> {
    let mut file = Writer::new(Vec::new()).expect(IN_MEMORY);
    file.add_link("a/0", protocol, Variant::Itu).expect(IN_MEMORY);
    let ends = Some(((HOSTS[1], 2905).into(), (HOSTS[0], 5000).into()));
    for octets in messages {
        file.write(&Frame { octets, ends, ..Frame::default() }).expect(IN_MEMORY);
    }
    file.into_inner()
}

pub(crate) fn files() -> Vec<Vec<u8>> {
    let mut files = Vec::from_iter(frames().iter().map(|it| pcap(it[0], &it[1..])));
    files.push(pcapng(Protocol::Mtp2, &links::mtp2()));
    files.push(pcapng(Protocol::M2pa, &links::m2pa()[..6]));
    files.extend(links::m3ua().chunks(6).map(|messages| pcapng(Protocol::M3ua, messages)));
    let mut gzip = GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&files[0]).expect(IN_MEMORY);
    files.push(gzip.finish().expect(IN_MEMORY));
    files
}
