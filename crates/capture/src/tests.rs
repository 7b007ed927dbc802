use pcap_file::pcapng::{Block, PcapNgReader};

use super::*;

fn packet(protocol: Protocol, frame: Frame<'_>) -> EnhancedPacketBlock<'static> {
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.add_link("a/0", Protocol::M2pa, Variant::Ansi).unwrap();
    writer.add_link("a/1", protocol, Variant::Ansi).unwrap();
    writer.write(&Frame { link: 1, ..frame }).unwrap();
    let file = writer.into_inner();
    let mut reader = PcapNgReader::new(&file[..]).unwrap();
    loop {
        if let Block::EnhancedPacket(packet) = reader.next_block().unwrap().unwrap().into_owned() {
            return packet;
        }
    }
}

#[test]
fn a_signal_unit_has_its_direction_and_link_before_it() {
    let time = Duration::new(1_700_000_000, 5);
    let frame = Frame { time, sent: true, octets: b"\xff\xff\0", dropped: 3, ..Frame::default() };
    let packet = packet(Protocol::Mtp2, frame);
    assert_eq!((packet.timestamp, &packet.data[..]), (time, &b"\x01\0\0\x01\xff\xff\0"[..]));
    assert_eq!(
        packet.options,
        [EnhancedPacketOption::Flags(2), EnhancedPacketOption::DropCount(3)]
    );
}

#[test]
fn a_received_message_is_exported_from_the_peer() {
    let ends = Some(("10.0.0.1:1".parse().unwrap(), "10.0.0.2:2".parse().unwrap()));
    let packet = packet(Protocol::M3ua, Frame { octets: b"message", ends, ..Frame::default() });
    let expected = b"\0\x0c\0\x04m3ua\0\x14\0\x04\x0a\0\0\x02\0\x19\0\x04\0\0\0\x02\
        \0\x15\0\x04\x0a\0\0\x01\0\x1a\0\x04\0\0\0\x01\0\0\0\0message";
    assert_eq!(&packet.data[..], expected);
}

#[test]
fn a_frame_of_an_unknown_link_is_refused() {
    let error = Writer::new(Vec::new()).unwrap().write(&Frame::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
}
