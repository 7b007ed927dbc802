//! The parameter of a processing failure (8.1.1.3, Figure A-5).

use ss7lab_tcap::ber::{Error, INTEGER, SEQUENCE, Tag};
use ss7lab_types::Variant;

use super::fields::{Fields, Writer};
use crate::{Failure, Fault, Faults};

const ERROR_TYPE: Tag = 0x80;
const EXPLICIT_ERROR_TYPE: Tag = 0xa0;
const ERROR_PARAMETER: Tag = 0xa1;
const FAILURE_TYPE: Tag = 0x80;
const TRACE_SENT: Tag = 0x81;
const FAILURE: i64 = 1;
const PARTIAL_SUCCESS: i64 = 2;

impl Failure {
    /// The local error code that carries it: processingFailure.
    pub const CODE: i64 = 3;

    /// Reads the form of Figure A-5, and that of the ASN.1 in Figure 6.
    pub fn decode(parameter: &[u8]) -> Result<Self, Error> {
        if parameter.is_empty() {
            return Ok(Self { faults: Fault::LocalConditions.into(), ..Self::default() });
        }
        let outer = Fields::new(Variant::default(), parameter)?.inner(SEQUENCE, "parameter")?;
        let explicit =
            |_| outer.inner(EXPLICIT_ERROR_TYPE, "error type")?.integer(INTEGER, "error type");
        let partial = match outer.integer(ERROR_TYPE, "error type").or_else(explicit)? {
            FAILURE => false,
            PARTIAL_SUCCESS => true,
            _ => return Err(Error::Mistyped("error type")),
        };
        let fields = outer.inner(ERROR_PARAMETER, "error parameter")?;
        let fields = fields.inner(SEQUENCE, "error parameter").unwrap_or(fields);
        let faults = read_bits(fields.required(FAILURE_TYPE, "failure type")?.contents);
        let faults = faults.ok_or(Error::Mistyped("failure type"))?;
        Ok(Self { partial, faults, reported: fields.boolean(TRACE_SENT, "trace indicator")? })
    }

    pub fn encode(self) -> Vec<u8> {
        let bits = (u64::BITS - self.faults.0.trailing_zeros()).max(Fault::OF_MRVT.len() as u32);
        let mut string = vec![(bits.next_multiple_of(8) - bits) as u8];
        string.extend(&self.faults.0.to_be_bytes()[..bits.div_ceil(8) as usize]);
        Writer::sequence(Variant::default(), |out| {
            out.integer(ERROR_TYPE, if self.partial { PARTIAL_SUCCESS } else { FAILURE });
            out.nested(ERROR_PARAMETER, |out| {
                out.octets(FAILURE_TYPE, &string);
                out.integer(TRACE_SENT, self.reported);
            });
        })
    }
}

/// The first 64 bits of a BIT STRING. Its unused bits can have any value.
fn read_bits(contents: &[u8]) -> Option<Faults> {
    let (&unused, octets) = contents.split_first().filter(|(unused, _)| **unused < 8)?;
    let used = (octets.len() * 8).checked_sub(unused.into())?;
    let value = (0..8).fold(0, |high, n| high << 8 | u64::from(*octets.get(n).unwrap_or(&0)));
    Some(Faults(value & !u64::MAX.unbounded_shr(used as u32)))
}
