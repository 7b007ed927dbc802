//! Figures 4 and 5. Every field is sent least significant bit first.

use ss7lab_types::PointCode;

use crate::CongestionResponse;

// H1 in the high half of the octet, H0 in the low.
const REQUEST: u8 = 0x00;
const ACCEPTANCE: u8 = 0x10;
const REFUSAL: u8 = 0x20;
const TERMINATION_REQUEST: u8 = 0x30;
const TERMINATION_ACK: u8 = 0x40;
const TRAFFIC: u8 = 0x01;

const GPC_BITS: u32 = 14;
const CONTINUE: u16 = 0b01;

/// The heading, GPC and serial number of a TEST TRAFFIC message.
pub(crate) const TRAFFIC_HEADER: usize = 7;

/// What follows the routing label, less the GPC that every message has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pdu<'a> {
    Request { congestion: CongestionResponse, duration_seconds: u32 },
    Acceptance { congestion: CongestionResponse },
    Refusal,
    TerminationRequest,
    TerminationAck,
    Traffic { serial: u32, information: &'a [u8] },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("heading {0:#04x} is reserved")]
    Reserved(u8),
    #[error("the test control message is too short")]
    ShortControl,
    #[error("the test traffic message is too short")]
    ShortTraffic,
}

impl<'a> Pdu<'a> {
    /// Returns the GPC too.
    #[inline]
    pub fn decode(octets: &'a [u8]) -> Result<(PointCode, Self), DecodeError> {
        let short = match octets.first() {
            Some(&TRAFFIC) => DecodeError::ShortTraffic,
            _ => DecodeError::ShortControl,
        };
        let (&[heading, low, high], rest) = octets.split_first_chunk().ok_or(short)?;
        let field = u16::from_le_bytes([low, high]);
        // A reserved indicator gets the safe response.
        let congestion = match field >> GPC_BITS {
            CONTINUE => CongestionResponse::Continue,
            _ => CongestionResponse::Terminate,
        };
        let pdu = match heading {
            TRAFFIC => {
                let (serial, information) = rest.split_first_chunk().ok_or(short)?;
                Self::Traffic { serial: u32::from_le_bytes(*serial), information }
            }
            REQUEST => {
                let &[low, middle, high] = rest.first_chunk().ok_or(short)?;
                let duration_seconds = u32::from_le_bytes([low, middle, high, 0]);
                Self::Request { congestion, duration_seconds }
            }
            ACCEPTANCE => Self::Acceptance { congestion },
            REFUSAL => Self::Refusal,
            TERMINATION_REQUEST => Self::TerminationRequest,
            TERMINATION_ACK => Self::TerminationAck,
            other => return Err(DecodeError::Reserved(other)),
        };
        Ok((PointCode::from_low_bits(field.into(), GPC_BITS), pdu))
    }

    /// Of a wider point code, the GPC holds the low 14 bits: the label identifies the test.
    #[inline]
    pub fn encode(&self, gpc: PointCode, out: &mut Vec<u8>) {
        let (heading, congestion) = match *self {
            Self::Request { congestion, .. } => (REQUEST, Some(congestion)),
            Self::Acceptance { congestion } => (ACCEPTANCE, Some(congestion)),
            Self::Refusal => (REFUSAL, None),
            Self::TerminationRequest => (TERMINATION_REQUEST, None),
            Self::TerminationAck => (TERMINATION_ACK, None),
            Self::Traffic { .. } => (TRAFFIC, None),
        };
        let indicator = if congestion == Some(CongestionResponse::Continue) { CONTINUE } else { 0 };
        let gpc = PointCode::from_low_bits(gpc.value().into(), GPC_BITS).value() as u16;
        out.push(heading);
        out.extend_from_slice(&(gpc | indicator << GPC_BITS).to_le_bytes());
        match *self {
            Self::Request { duration_seconds, .. } => {
                out.extend_from_slice(&duration_seconds.to_le_bytes()[..3]);
            }
            Self::Traffic { serial, information } => {
                out.extend_from_slice(&serial.to_le_bytes());
                out.extend_from_slice(information);
            }
            _ => {}
        }
    }
}
