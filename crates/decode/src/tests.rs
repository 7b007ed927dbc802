//! Captures that are built here. The end-to-end tests compare with tshark.

mod files;
mod layers;
mod mutations;
mod transports;

use serde_json::Value;
use ss7lab_types::Variant;

use crate::{Error, Filter, Monitor, Style, decode};

const ETHERNET: u32 = 1;
const RAW_IP: u32 = 101;
const MTP2: u32 = 140;
const MTP3: u32 = 141;

/// A BEGIN with ID 0a0b, a dialogue request, and an invoke of operation 46.
const BEGIN: &str = "6230 48020a0b 6b1e 281c 060700118605010101 a011 600f 80020780 \
                     a109 060704000001001503 6c0a a108 020101 02012e 3000";

fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect()
}

/// From point 1 to point 2 with SLS 5, in ITU's form.
fn msu(si: u8, data: &[u8]) -> Vec<u8> {
    [&[0x80 | si, 2, 0x40, 0, 0x50], data].concat()
}

/// To title 12345 and subsystem 6, from subsystem 8 at point 9.
fn udt(data: &[u8]) -> Vec<u8> {
    [&hex("0981 030b0f 08 1206001104214305 04 43090008"), &[data.len() as u8][..], data].concat()
}

fn xudt_segment(flags: u8, reference: u16, data: &[u8]) -> Vec<u8> {
    let ([low, high], length) = (reference.to_le_bytes(), data.len() as u8);
    let head = [0x11, 1, 15, 4, 6, 8, 8 + length, 2, 0x42, 6, 2, 0x42, 8, length];
    [&head, data, &[0x10, 4, flags, low, high, 0, 0]].concat()
}

fn adaptation(class: u8, kind: u8, parameters: &[(u16, &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for (tag, value) in parameters {
        body.extend([*tag, 4 + value.len() as u16].map(u16::to_be_bytes).concat());
        body.extend(*value);
        body.resize(body.len().next_multiple_of(4), 0);
    }
    [&[1, 0, class, kind], &(8 + body.len() as u32).to_be_bytes(), &body[..]].concat()
}

/// A BEGIN whose SLS tells it from others.
fn m3ua(sls: u8) -> Vec<u8> {
    let data = [&hex("00000001 00000002 030200"), &[sls][..], &udt(&hex(BEGIN))].concat();
    adaptation(1, 1, &[(0x210, &data)])
}

fn chunk(flags: u8, tsn: u32, ppid: u32, payload: &[u8]) -> Vec<u8> {
    let header = [u32::from(flags) << 16 | (16 + payload.len() as u32), tsn, 1 << 16, ppid];
    let mut chunk = [&header.map(u32::to_be_bytes).concat(), payload].concat();
    chunk.resize(chunk.len().next_multiple_of(4), 0);
    chunk
}

fn sctp(chunks: &[Vec<u8>]) -> Vec<u8> {
    [hex("1388 1389 00000007 00000000"), chunks.concat()].concat()
}

fn tcp(sequence: u32, payload: &[u8]) -> Vec<u8> {
    let rest = hex("00000000 5010 ffff 0000 0000");
    ipv4(6, &[&hex("1388 1389"), &sequence.to_be_bytes()[..], &rest, payload].concat())
}

fn ipv4(protocol: u8, payload: &[u8]) -> Vec<u8> {
    ipv4_fragment(protocol, 0, 0, payload)
}

fn ipv4_fragment(protocol: u8, identification: u16, offset: u16, payload: &[u8]) -> Vec<u8> {
    let fields = [0x4500, 20 + payload.len() as u16, identification, offset, protocol.into(), 0];
    [&fields.map(u16::to_be_bytes).concat(), &hex("0a000001 0a000002"), payload].concat()
}

/// Frame N is at N seconds and N microseconds.
fn pcap(link_type: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file =
        [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, link_type].map(u32::to_le_bytes).concat();
    for (frame, number) in frames.iter().zip(1..) {
        let length = frame.len() as u32;
        file.extend([number, number, length, length].map(u32::to_le_bytes).concat());
        file.extend(frame);
    }
    file
}

fn block(kind: u32, words: &[u32], rest: &[u8]) -> Vec<u8> {
    let mut body: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    body.extend(rest);
    body.resize(body.len().next_multiple_of(4), 0);
    let length = (12 + body.len() as u32).to_be_bytes();
    [&kind.to_be_bytes(), &length, &body[..], &length].concat()
}

/// Big-endian, with one interface. Every frame is at 1536 ticks.
fn pcapng(link_type: u32, options: &[u8], frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file = block(0x0a0d_0d0a, &[0x1a2b_3c4d, 1 << 16, !0, !0], &[]);
    file.extend(block(1, &[link_type << 16, 0], options));
    for frame in frames {
        file.extend(block(6, &[0, 0, 1536, frame.len() as u32, frame.len() as u32], frame));
    }
    file
}

struct Decoded {
    text: String,
    remarks: String,
}

impl Decoded {
    fn new(file: &[u8], variant: Variant, style: Style, filter: Filter) -> Result<Self, Error> {
        let mut output = Vec::new();
        let remarks = decode(file, Monitor::new(variant, style, filter), &mut output)?.join("\n");
        Ok(Self { text: String::from_utf8(output).unwrap(), remarks })
    }

    fn messages(&self) -> Vec<Value> {
        self.text.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    /// One field of every message, as an array with null where it is absent.
    fn column(&self, pointer: &str) -> Value {
        let field = |message: &Value| message.pointer(pointer).cloned().unwrap_or_default();
        self.messages().iter().map(field).collect()
    }
}

fn styled(file: &[u8], style: Style) -> Decoded {
    Decoded::new(file, Variant::Itu, style, Filter::default()).unwrap()
}

fn read(file: &[u8]) -> Decoded {
    styled(file, Style::Json)
}
