use std::io::{self, Read, Write};

use flate2::write::GzEncoder;
use serde_json::json;

use super::*;

fn three_frames() -> Vec<Vec<u8>> {
    vec![msu(3, &udt(&hex(BEGIN))); 3]
}

fn gzip(file: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

fn monitor() -> Monitor {
    Monitor::new(Variant::Itu, Style::Json, Filter::default())
}

#[test]
fn a_cut_anywhere_yields_the_whole_frames_and_a_warning() {
    let frames = three_frames();
    for write in [pcap, |link_type, frames: &[_]| pcapng(link_type, &[], frames)] {
        let ends = Vec::from_iter((0..=3).map(|count| write(MTP3, &frames[..count]).len()));
        let file = write(MTP3, &frames);
        for length in ends[0]..=file.len() {
            let decoded = read(&file[..length]);
            let whole = ends[1..].iter().filter(|&&end| end <= length).count();
            assert_eq!(decoded.messages().len(), whole);
            let warning = format!("after frame {whole}, the capture is cut short");
            assert_eq!(decoded.remarks.contains(&warning), !ends.contains(&length), "{length}");
        }
    }
}

#[test]
fn gzip_may_have_several_members_or_be_cut() {
    let file = pcap(MTP3, &three_frames());
    let members = [gzip(&file[..10]), gzip(&file[10..])].concat();
    assert_eq!(read(&members).text, read(&file).text);
    let cut = read(&members[..members.len() - 20]);
    assert_eq!(cut.messages().len(), 2);
    assert_eq!(cut.remarks, "warning: after frame 2, the capture is cut short");
}

#[test]
fn a_pipe_may_give_one_octet_at_a_time() {
    struct Drip<'a>(&'a [u8]);
    impl Read for Drip<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            Read::take(&mut self.0, 1).read(buffer)
        }
    }
    let file = pcapng(MTP3, &[], &three_frames());
    for input in [gzip(&file), file.clone()] {
        let mut output = Vec::new();
        assert!(decode(Drip(&input), monitor(), &mut output).unwrap().is_empty());
        assert_eq!(output, read(&file).text.as_bytes());
    }
}

#[test]
fn what_is_no_capture_is_refused() {
    let text = b"This is a letter, and long enough for a header.";
    for file in [&b""[..], text, &gzip(text), &pcap(MTP3, &[])[..23]] {
        assert!(matches!(decode(file, monitor(), io::sink()), Err(Error::NoCapture)));
    }
    let radio = pcap(105, &three_frames());
    assert!(matches!(decode(&radio[..], monitor(), io::sink()), Err(Error::LinkType(105))));
}

#[test]
fn a_damaged_record_ends_the_capture_with_its_cause() {
    let good = pcapng(MTP3, &[], &three_frames());
    for (damage, cause) in [
        (hex("00000006 7fffffff 00000000"), "more than 16 MiB"),
        (hex("00000006 00000000 00000000"), "too short"),
        (hex("00000006 0000000c 00000010"), "two lengths"),
        (block(6, &[0, 0, 0, 99, 99], &[]), "too short"),
        (block(6, &[1, 0, 0, 0, 0], &[]), "not described"),
    ] {
        let decoded = read(&[&good[..], &damage, &good].concat());
        assert_eq!(decoded.messages().len(), 3);
        assert!(decoded.remarks.contains(cause), "{}", decoded.remarks);
    }
}

#[test]
fn times_follow_the_interface() {
    for (options, time) in [
        ("", "1970-01-01T00:00:00.001536000Z"),
        ("0009 0001 09000000", "1970-01-01T00:00:00.000001536Z"),
        ("0009 0001 8a000000 000e 0008 00000000 00015180", "1970-01-02T00:00:01.500000000Z"),
    ] {
        let file = pcapng(MTP3, &hex(options), &three_frames()[..1]);
        assert_eq!(read(&file).column("/time"), json!([time]));
    }
}

#[test]
fn only_a_closed_output_is_no_error() {
    struct Failing(io::ErrorKind);
    impl Write for Failing {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(self.0.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let file = pcap(MTP3, &three_frames());
    let outcome = |kind| decode(&file[..], monitor(), Failing(kind));
    assert!(outcome(io::ErrorKind::BrokenPipe).unwrap().is_empty());
    assert!(matches!(outcome(io::ErrorKind::StorageFull), Err(Error::Write(_))));
}
