//! ANSI TCAP (T1.114.3), as far as the package type and the transaction IDs.

use crate::ber::{self, Reader, Tag};

const TRANSACTION_IDS: Tag = 0xc7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Package<'a> {
    /// Such as `query_with_permission`.
    pub name: &'static str,
    pub otid: Option<&'a [u8]>,
    /// The responding ID.
    pub dtid: Option<&'a [u8]>,
}

impl<'a> Package<'a> {
    /// `None` if the first octet is no package type.
    pub fn decode(octets: &'a [u8]) -> Option<Result<Self, ber::Error>> {
        let tag = *octets.first()?;
        let (name, has_otid, has_dtid) = match tag {
            0xe1 => ("unidirectional", false, false),
            0xe2 => ("query_with_permission", true, false),
            0xe3 => ("query_without_permission", true, false),
            0xe4 => ("response", false, true),
            0xe5 => ("conversation_with_permission", true, true),
            0xe6 => ("conversation_without_permission", true, true),
            0xf6 => ("abort", false, true),
            _ => return None,
        };
        let package = Reader::new(octets).required(tag.into(), "package");
        let ids = package.and_then(|p| p.reader().required(TRANSACTION_IDS, "transaction ID"));
        Some(ids.map(|ids| {
            let ids = ids.contents;
            let (otid, dtid) =
                if has_otid && has_dtid { ids.split_at(ids.len() / 2) } else { (ids, ids) };
            Self { name, otid: has_otid.then_some(otid), dtid: has_dtid.then_some(dtid) }
        }))
    }
}
