use ss7lab_types::Message;

use crate::{ErrorCode, MAX_LENGTH, PPID, Tag};

/// Why a message from the peer is refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("it is shorter than a header")]
    NoHeader,
    #[error("its version is {0}, not 1")]
    Version(u8),
    #[error("M3UA has no message class {0}")]
    Class(u8),
    #[error("message class {class} has no type {number}")]
    Type { class: u8, number: u8 },
    #[error("it states {stated} octets and has {actual}")]
    Length { stated: usize, actual: usize },
    #[error("it has {0} octets, and the limit is {MAX_LENGTH}")]
    Oversized(usize),
    #[error("it has {0} octets of user data, and the limit is {max}", max = Message::MAX_DATA)]
    TooMuchData(usize),
    #[error("its {0} has a wrong length")]
    ParameterLength(Tag),
    #[error("its {0} is repeated")]
    Repeated(Tag),
    #[error("it has no {0}")]
    Missing(Tag),
    #[error("its {0} has an invalid value")]
    Value(Tag),
    #[error("it came on stream {0}")]
    Stream(u16),
    #[error("its payload protocol identifier is {0}, not {PPID}")]
    PayloadProtocol(u32),
    #[error("it is not expected in this role and state")]
    Unexpected,
    #[error("its routing context is {found}, and this link has {}", shown(*.expected))]
    Context { found: u32, expected: Option<u32> },
    #[error("its network appearance is {found}, and this link has {}", shown(*.expected))]
    Appearance { found: u32, expected: Option<u32> },
    #[error("its traffic mode {0} is not that of the link set")]
    Mode(u32),
    #[error("level 3 was not attached")]
    Blocked,
}

fn shown(value: Option<u32>) -> String {
    value.map_or_else(|| "none".into(), |value| value.to_string())
}

impl Fault {
    /// The ERR that answers it (RFC 4666 3.8.1). Another protocol's message gets none.
    pub const fn code(self) -> Option<ErrorCode> {
        Some(match self {
            Self::PayloadProtocol(_) => return None,
            Self::NoHeader | Self::Length { .. } | Self::Oversized(_) => ErrorCode::PROTOCOL_ERROR,
            Self::Version(_) => ErrorCode::INVALID_VERSION,
            Self::Class(_) => ErrorCode::UNSUPPORTED_CLASS,
            Self::Type { .. } => ErrorCode::UNSUPPORTED_TYPE,
            Self::ParameterLength(_) => ErrorCode::PARAMETER_FIELD_ERROR,
            Self::Repeated(_) => ErrorCode::UNEXPECTED_PARAMETER,
            Self::Missing(_) => ErrorCode::MISSING_PARAMETER,
            Self::Value(_) | Self::TooMuchData(_) => ErrorCode::INVALID_PARAMETER_VALUE,
            Self::Stream(_) => ErrorCode::INVALID_STREAM,
            Self::Unexpected => ErrorCode::UNEXPECTED_MESSAGE,
            Self::Context { .. } => ErrorCode::INVALID_ROUTING_CONTEXT,
            Self::Appearance { .. } => ErrorCode::INVALID_NETWORK_APPEARANCE,
            Self::Mode(_) => ErrorCode::UNSUPPORTED_TRAFFIC_MODE,
            Self::Blocked => ErrorCode::MANAGEMENT_BLOCKING,
        })
    }
}
