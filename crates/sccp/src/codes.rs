use std::fmt;

/// Q.713 Table 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MessageType(pub u8);

impl MessageType {
    /// Such as `UDT`. `None` for a code that is not assigned.
    pub fn name(self) -> Option<&'static str> {
        const NAMES: [&str; 20] = [
            "CR", "CC", "CREF", "RLSD", "RLC", "DT1", "DT2", "AK", "UDT", "UDTS", "ED", "EA",
            "RSR", "RSC", "ERR", "IT", "XUDT", "XUDTS", "LUDT", "LUDTS",
        ];
        NAMES.get(usize::from(self.0).checked_sub(1)?).copied()
    }
}

/// Why a message was not delivered (Q.713 3.12).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReturnCause(pub u8);

impl ReturnCause {
    pub const NO_TRANSLATION_FOR_NATURE: Self = Self(0);
    pub const NO_TRANSLATION_FOR_ADDRESS: Self = Self(1);
    pub const SUBSYSTEM_CONGESTION: Self = Self(2);
    pub const SUBSYSTEM_FAILURE: Self = Self(3);
    pub const UNEQUIPPED_USER: Self = Self(4);
    pub const MTP_FAILURE: Self = Self(5);
    pub const NETWORK_CONGESTION: Self = Self(6);
    pub const ERROR_IN_TRANSPORT: Self = Self(8);
    pub const ERROR_IN_PROCESSING: Self = Self(9);
    pub const SCCP_FAILURE: Self = Self(11);
    pub const HOP_COUNTER_VIOLATION: Self = Self(12);
    pub const SEGMENTATION_FAILURE: Self = Self(14);
}

impl fmt::Display for ReturnCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 15] = [
            "no translation for an address of such nature",
            "no translation for this specific address",
            "subsystem congestion",
            "subsystem failure",
            "unequipped user",
            "MTP failure",
            "network congestion",
            "unqualified",
            "error in message transport",
            "error in local processing",
            "destination cannot perform reassembly",
            "SCCP failure",
            "hop counter violation",
            "segmentation not supported",
            "segmentation failure",
        ];
        match NAMES.get(usize::from(self.0)) {
            Some(name) => f.write_str(name),
            None => write!(f, "return cause {}", self.0),
        }
    }
}
