//! A TUP message with its SIO and routing label, as it passes through the world.

use ss7lab_tup::{Message, SERVICE, VARIANT};
use ss7lab_types::Header;

pub(crate) fn write(header: Header, message: Message, unit: &mut Vec<u8>) {
    let header = Header { si: SERVICE, sls: message.sls(), ..header };
    ss7lab_types::Message { header, data: &[] }.write_msu(VARIANT, unit);
    message.encode(unit);
}

pub(crate) fn read(unit: &[u8]) -> Result<Message, String> {
    let labelled = ss7lab_types::Message::from_msu(VARIANT, unit).ok_or("it has no label")?;
    Message::decode(labelled.header.sls, labelled.data).map_err(|error| error.to_string())
}

/// For a trace.
pub fn describe(unit: &[u8]) -> String {
    read(unit)
        .map_or_else(|cause| format!("a malformed message ({cause})"), |read| read.to_string())
}
