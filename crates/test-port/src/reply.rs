//! What the server sends.

use ss7lab_types::Message;

use crate::{FIXED, HEADER, PAUSE, RESUME, STATUS, TRANSFER_INDICATION, sio};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Registered = 0,
    NotRegistered = 1,
    Unregistered = 2,
    NotUnregistered = 3,
    NotSent = 5,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reply<'a> {
    Transfer(Message<'a>),
    Status(Status),
    Pause,
    Resume,
}

impl Reply<'_> {
    #[inline]
    pub fn write(self, out: &mut Vec<u8>) {
        let short = |kind, code| [kind, 0, 0, 0, HEADER as u8 + 1, code];
        match self {
            Self::Transfer(Message { header, data }) => {
                out.push(TRANSFER_INDICATION);
                out.extend_from_slice(&((FIXED + data.len()) as u32).to_be_bytes());
                out.push(sio(header));
                out.extend_from_slice(&header.opc.value().to_be_bytes());
                out.extend_from_slice(&header.dpc.value().to_be_bytes());
                out.push(header.sls);
                out.extend_from_slice(data);
            }
            Self::Status(status) => out.extend_from_slice(&short(STATUS, status as u8)),
            Self::Pause => out.extend_from_slice(&short(PAUSE, 0)),
            Self::Resume => out.extend_from_slice(&short(RESUME, 0)),
        }
    }
}
