//! The captures of a run's cases, as one pcapng file.

use pcap_file::PcapError;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketOption;
use pcap_file::pcapng::{Block, PcapNgParser, PcapNgWriter};
use ss7lab_runtime::printable;
use tonic::Status;

use crate::Report;
use crate::report::unwritten;

pub(crate) fn file(report: &Report) -> Result<Vec<u8>, Status> {
    let (mut file, mut frames) = (PcapNgWriter::new(Vec::new()).map_err(unwritten)?, 0);
    for case in &report.cases {
        let captures = case.evidence.as_ref().map(|evidence| &evidence.capture);
        let Some(capture) = captures.filter(|capture| !capture.is_empty()) else { continue };
        let label = report.only_case.is_none().then(|| printable(&case.number));
        frames += append(&mut file, capture, label.as_deref()).map_err(|error| {
            Status::data_loss(format!("the capture of case {:?} is damaged: {error}", case.number))
        })?;
    }
    if frames > 0 {
        return Ok(file.into_inner());
    }
    let id = &report.run.id;
    Err(Status::not_found(match &report.only_case {
        Some(number) => format!("case {number:?} of run {id} captured no frame"),
        None if report.run.kind == "conformance" => format!("run {id} captured no frame"),
        None => format!(
            "run {id} has no capture: only conformance runs keep one. \
             To capture another test, run `ss7lab link capture` beside it"
        ),
    }))
}

/// Gives the number of frames. With a `case`, a comment ties each frame to that case's ladder.
fn append(
    file: &mut PcapNgWriter<Vec<u8>>,
    capture: &[u8],
    case: Option<&str>,
) -> Result<u64, PcapError> {
    let (mut rest, mut parser) = PcapNgParser::new(capture)?;
    let (mut interfaces, mut frames) = (Vec::new(), 0);
    while !rest.is_empty() {
        let (after, block) = parser.next_block(rest)?;
        rest = after;
        match block {
            Block::InterfaceDescription(link) => {
                let known = file.interfaces().iter().position(|other| *other == link);
                interfaces.push(known.unwrap_or(file.interfaces().len()) as u32);
                if known.is_none() {
                    file.write_pcapng_block(link)?;
                }
            }
            Block::EnhancedPacket(mut packet) => {
                frames += 1;
                let interface = interfaces.get(packet.interface_id as usize);
                packet.interface_id =
                    *interface.ok_or(PcapError::InvalidInterfaceId(packet.interface_id))?;
                let comment = case.map(|case| format!("case {case}, frame {frames}"));
                packet.options.extend(comment.map(|it| EnhancedPacketOption::Comment(it.into())));
                file.write_pcapng_block(packet)?;
            }
            _ => {}
        }
    }
    Ok(frames)
}
