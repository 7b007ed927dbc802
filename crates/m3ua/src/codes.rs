//! The values that parameters take.

use std::fmt;

macro_rules! codes {
    ($(#[$doc:meta])* $type:ident, $format:literal { $($name:ident = $code:literal, $text:literal;)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct $type(pub u32);

        impl $type {
            $(pub const $name: Self = Self($code);)*
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let text = match self.0 {
                    $($code => $text,)*
                    _ => "not defined",
                };
                write!(f, $format, self.0, text)
            }
        }
    };
}

codes! {
    /// RFC 4666 3.8.1.
    ErrorCode, "ERR {:#04x} ({})" {
        INVALID_VERSION = 0x01, "invalid version";
        UNSUPPORTED_CLASS = 0x03, "unsupported message class";
        UNSUPPORTED_TYPE = 0x04, "unsupported message type";
        UNSUPPORTED_TRAFFIC_MODE = 0x05, "unsupported traffic mode type";
        UNEXPECTED_MESSAGE = 0x06, "unexpected message";
        PROTOCOL_ERROR = 0x07, "protocol error";
        INVALID_STREAM = 0x09, "invalid stream identifier";
        MANAGEMENT_BLOCKING = 0x0d, "refused, management blocking";
        ASP_IDENTIFIER_REQUIRED = 0x0e, "ASP identifier required";
        INVALID_ASP_IDENTIFIER = 0x0f, "invalid ASP identifier";
        INVALID_PARAMETER_VALUE = 0x11, "invalid parameter value";
        PARAMETER_FIELD_ERROR = 0x12, "parameter field error";
        UNEXPECTED_PARAMETER = 0x13, "unexpected parameter";
        DESTINATION_STATUS_UNKNOWN = 0x14, "destination status unknown";
        INVALID_NETWORK_APPEARANCE = 0x15, "invalid network appearance";
        MISSING_PARAMETER = 0x16, "missing parameter";
        INVALID_ROUTING_CONTEXT = 0x19, "invalid routing context";
        NO_CONFIGURED_AS = 0x1a, "no configured AS for ASP";
    }
}

codes! {
    /// RFC 4666 3.6.2.
    RegistrationStatus, "status {} ({})" {
        REGISTERED = 0, "registered";
        UNKNOWN = 1, "unknown error";
        INVALID_DPC = 2, "invalid DPC";
        INVALID_NETWORK_APPEARANCE = 3, "invalid network appearance";
        INVALID_KEY = 4, "invalid routing key";
        PERMISSION_DENIED = 5, "permission denied";
        NOT_UNIQUE = 6, "cannot support unique routing";
        NOT_PROVISIONED = 7, "routing key not provisioned";
        INSUFFICIENT_RESOURCES = 8, "insufficient resources";
        UNSUPPORTED_FIELD = 9, "unsupported routing key field";
        UNSUPPORTED_TRAFFIC_MODE = 10, "unsupported traffic mode";
        CHANGE_REFUSED = 11, "routing key change refused";
        ALREADY_REGISTERED = 12, "already registered";
    }
}

/// How an application server's traffic is spread over its ASPs (RFC 4666 3.7.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrafficMode {
    Override = 1,
    Loadshare = 2,
    Broadcast = 3,
}

impl TrafficMode {
    pub fn from_code(code: u32) -> Option<Self> {
        [Self::Override, Self::Loadshare, Self::Broadcast].into_iter().find(|m| m.code() == code)
    }

    pub const fn code(self) -> u32 {
        self as u32
    }
}

/// The Status parameter of NTFY: its type, then its information (RFC 4666 3.8.2).
pub(crate) mod notify {
    pub(crate) const AS_INACTIVE: u32 = 0x0001_0002;
    pub(crate) const AS_ACTIVE: u32 = 0x0001_0003;
    pub(crate) const AS_PENDING: u32 = 0x0001_0004;
    pub(crate) const INSUFFICIENT_ASPS: u32 = 0x0002_0001;
    pub(crate) const ALTERNATE_ASP_ACTIVE: u32 = 0x0002_0002;
    pub(crate) const ASP_FAILURE: u32 = 0x0002_0003;
}
