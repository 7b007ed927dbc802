//! `ss7lab decode` and tshark, each printing the messages of one generated capture.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::thread;

use crate::Result;
use crate::report::Measurement;
use crate::servers::Servers;

/// Those of the contract of `decode --json`, which prints many more.
const TSHARK_FIELDS: &str = "frame.number m3ua.protocol_data_opc m3ua.protocol_data_dpc \
    m3ua.protocol_data_si m3ua.protocol_data_ni m3ua.protocol_data_sls sccp.message_type \
    sccp.called.ssn sccp.called.pc sccp.called.digits sccp.calling.ssn sccp.calling.pc \
    sccp.calling.digits tcap.begin_element tcap.end_element tcap.otid tcap.dtid";

/// The octets after the label.
pub(crate) const OCTETS: usize = 93;

pub(crate) fn ours(servers: &mut Servers, binary: &Path, frames: u32) -> Result<Measurement> {
    measure(servers, Command::new(binary).args(["decode", "--json"]), frames)
}

/// The subsystem is given to TCAP alone, so that tshark spends no time on an application.
pub(crate) fn tshark(servers: &mut Servers, program: &Path, frames: u32) -> Result<Measurement> {
    let mut command = Command::new(program);
    command.args(["-n", "-o", "tcap.ssn:100", "-T", "fields"]);
    command.args(TSHARK_FIELDS.split_whitespace().map(|field| format!("-e{field}")));
    measure(servers, command.arg("-r"), frames)
}

fn measure(servers: &mut Servers, command: &mut Command, frames: u32) -> Result<Measurement> {
    let capture = servers.write("capture.pcap", "")?;
    write_capture(&capture, frames)?;
    let output = BufReader::with_capacity(1 << 16, servers.start_piped(command.arg(capture))?);
    let checker = thread::spawn(move || right_lines(output));
    let measurement = Measurement::to_the_end(servers, frames.into())?;
    match checker.join() {
        Ok(Ok(lines)) if lines == frames => Ok(measurement),
        _ => Err("not every frame was printed with its transaction ID".into()),
    }
}

fn right_lines(mut output: impl BufRead) -> io::Result<u32> {
    let (mut line, mut count, mut right) = (String::new(), 0, 0);
    while output.read_line(&mut line)? > 0 {
        right += u32::from(line.contains(&format!("{:08x}", transaction(count))));
        count += 1;
        line.clear();
    }
    Ok(right)
}

/// Each BEGIN is followed by its END.
fn transaction(frame: u32) -> u32 {
    0xa000_0000 | (frame / 2)
}

fn write_capture(path: &Path, frames: u32) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(&words([0xa1b2_c3d4, 0x0002_0004, 0, 0, 65535, 1]))?;
    for number in 0..frames {
        let frame = frame(number);
        let length = frame.len() as u32;
        file.write_all(&words([
            1_700_000_000 + number / 1000,
            number % 1000 * 1000,
            length,
            length,
        ]))?;
        file.write_all(&frame)?;
    }
    file.flush()
}

/// Ethernet, IPv4, one SCTP chunk, M3UA, a UDT between two titles, and one component.
fn frame(number: u32) -> Vec<u8> {
    let is_begin = number.is_multiple_of(2);
    let [kind, id_tag] = if is_begin { [0x62, 0x48] } else { [0x64, 0x49] };
    let invoke = [0x6c, 53, 0xa1, 51, 2, 1, 1, 2, 1, 99, 4, 43];
    let tcap = [&[kind, 61, id_tag, 4], &transaction(number).to_be_bytes(), &invoke[..], &[7; 43]];
    let title = |last: u8| [11, 0x12, 100, 0, 0x12, 4, 0x94, 0x71, 0x02, 0x21, 0x43, last];
    let sccp = [&[9, 0x80, 3, 14, 25][..], &title(0x65), &title(0x87), &[63], &tcap.concat()];
    let [opc, dpc] = if is_begin { [1, 2] } else { [2, 1] };
    let (parameter, padded) = (16 + OCTETS as u32, (16 + OCTETS as u32).next_multiple_of(4));
    let m3ua = words([0x0100_0101, 8 + padded, 0x0210_0000 | parameter, opc, dpc, 0x0302_0000]);
    let sctp = words([0x0b59_0b59, opc, 0, 0x0003_0018 + padded, number / 2, 1 << 16, 3]);
    let ip = words([0x4500_0038 + padded, 0, 0x4084_0000, 0xc000_0200 | opc, 0xc000_0200 | dpc]);
    let ethernet = [2, 0, 0, 0, 0, dpc as u8, 2, 0, 0, 0, 0, opc as u8, 8, 0];
    let padding = &[0; 3][..(padded - parameter) as usize];
    [&ethernet[..], &ip, &sctp, &m3ua, &sccp.concat(), padding].concat()
}

fn words<const N: usize>(words: [u32; N]) -> Vec<u8> {
    words.map(u32::to_be_bytes).concat()
}
