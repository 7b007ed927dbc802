//! The dialogue portion, which the editions of Q.773 after 1988 added.

use crate::Oid;
use crate::ber::{self, EXTERNAL, INTEGER, OBJECT_IDENTIFIER, Reader, Tag};

/// The abstract syntaxes 0.0.17.773.1.1.1 and 0.0.17.773.1.2.1.
const STRUCTURED: &[u8] = &[0x00, 0x11, 0x86, 0x05, 0x01, 0x01, 0x01];
const UNSTRUCTURED: &[u8] = &[0x00, 0x11, 0x86, 0x05, 0x01, 0x02, 0x01];

const SINGLE_TYPE: Tag = 0xa0;
const REQUEST: Tag = 0x60;
const RESPONSE: Tag = 0x61;
const ABORT: Tag = 0x64;
const VERSION: Tag = 0x80;
const VERSION_1: u8 = 0x80;
const CONTEXT: Tag = 0xa1;
const RESULT: Tag = 0xa2;
const DIAGNOSTIC: Tag = 0xa3;
const BY_USER: Tag = 0xa1;
const BY_PROVIDER: Tag = 0xa2;
const ABORT_SOURCE: Tag = 0x80;
const USER_INFORMATION: Tag = 0xbe;

/// `information` is the contents of the user information, a series of EXTERNAL values, or empty.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DialoguePortion<'a> {
    /// AARQ, or AUDT if it is not `structured`. An absent version means version 1.
    Request { structured: bool, version_1: bool, context: Oid<'a>, information: &'a [u8] },
    /// AARE.
    Response { context: Oid<'a>, accepted: bool, diagnostic: Diagnostic, information: &'a [u8] },
    /// ABRT.
    Abort { by_provider: bool, information: &'a [u8] },
    /// The user's own octets: an EXTERNAL in another syntax, or the abort information of 1988.
    Other(&'a [u8]),
}

/// The result source diagnostic of a response.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Diagnostic {
    pub by_provider: bool,
    pub code: u8,
}

impl Diagnostic {
    pub const NULL: Self = Self { by_provider: false, code: 0 };
    pub const NO_REASON_GIVEN: Self = Self { by_provider: false, code: 1 };
    pub const CONTEXT_NOT_SUPPORTED: Self = Self { by_provider: false, code: 2 };
    pub const NO_COMMON_DIALOGUE_PORTION: Self = Self { by_provider: true, code: 2 };
}

impl<'a> DialoguePortion<'a> {
    pub fn decode(contents: &'a [u8]) -> Result<Self, ber::Error> {
        let mut whole = Reader::new(contents);
        if whole.first_octet().map(Tag::from) != Some(EXTERNAL) {
            return Ok(Self::Other(contents));
        }
        let mut external = whole.required(EXTERNAL, "dialogue portion")?.reader();
        let structured = match external.optional(OBJECT_IDENTIFIER)?.map(|oid| oid.contents) {
            Some(STRUCTURED) => true,
            Some(UNSTRUCTURED) => false,
            _ => return Ok(Self::Other(contents)),
        };
        let wrong = ber::Error::Mistyped("dialogue PDU");
        let pdu = external.required(SINGLE_TYPE, "dialogue PDU")?.reader().any()?.ok_or(wrong)?;
        let fields = &mut pdu.reader();
        let portion = match (pdu.tag, structured) {
            (REQUEST, _) => {
                let (version_1, context) = read_context(fields)?;
                Self::Request { structured, version_1, context, information: information(fields)? }
            }
            (RESPONSE, true) => Self::Response {
                context: read_context(fields)?.1,
                accepted: explicit(fields, RESULT, "result")? == 0,
                diagnostic: Diagnostic::read(fields)?,
                information: information(fields)?,
            },
            (ABORT, true) => {
                let source = fields.required(ABORT_SOURCE, "abort source")?;
                let by_provider = source.integer::<u8>("abort source")? != 0;
                Self::Abort { by_provider, information: information(fields)? }
            }
            _ => return Err(wrong),
        };
        let rests = [*fields, external, whole];
        rests.into_iter().try_for_each(|rest| rest.finish("end of the dialogue portion"))?;
        Ok(portion)
    }

    /// Appends what goes in [`crate::Message::dialogue`].
    pub fn encode(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Request { structured, version_1, context, information } => {
                let syntax = if structured { STRUCTURED } else { UNSTRUCTURED };
                write_pdu(out, syntax, REQUEST, information, |out| {
                    write_context(out, version_1, context);
                });
            }
            Self::Response { context, accepted, diagnostic, information } => {
                write_pdu(out, STRUCTURED, RESPONSE, information, |out| {
                    write_context(out, true, context);
                    write_explicit(out, RESULT, (!accepted).into());
                    let source = if diagnostic.by_provider { BY_PROVIDER } else { BY_USER };
                    ber::write_with(out, DIAGNOSTIC, |out| {
                        write_explicit(out, source, diagnostic.code)
                    });
                });
            }
            Self::Abort { by_provider, information } => {
                write_pdu(out, STRUCTURED, ABORT, information, |out| {
                    ber::write_integer(out, ABORT_SOURCE, by_provider);
                });
            }
            Self::Other(octets) => out.extend_from_slice(octets),
        }
    }
}

impl Diagnostic {
    fn read(fields: &mut Reader<'_>) -> Result<Self, ber::Error> {
        let mut choice = fields.required(DIAGNOSTIC, "diagnostic")?.reader();
        let by_provider = choice.first_octet().map(Tag::from) == Some(BY_PROVIDER);
        let source = if by_provider { BY_PROVIDER } else { BY_USER };
        Ok(Self { by_provider, code: explicit(&mut choice, source, "diagnostic")? })
    }
}

/// With whether the versions include version 1.
fn read_context<'a>(fields: &mut Reader<'a>) -> Result<(bool, Oid<'a>), ber::Error> {
    let name = "application context";
    let versions = fields.optional(VERSION)?.map(|bits| bits.contents.get(1).copied().unwrap_or(0));
    let context = fields.required(CONTEXT, name)?.reader().required(OBJECT_IDENTIFIER, name)?;
    Ok((versions.is_none_or(|bits| bits & VERSION_1 != 0), Oid::read(context, name)?))
}

fn explicit(fields: &mut Reader<'_>, tag: Tag, name: &'static str) -> Result<u8, ber::Error> {
    fields.required(tag, name)?.reader().required(INTEGER, name)?.integer(name)
}

fn information<'a>(fields: &mut Reader<'a>) -> Result<&'a [u8], ber::Error> {
    Ok(fields.optional(USER_INFORMATION)?.map_or(&[], |element| element.contents))
}

fn write_pdu(
    out: &mut Vec<u8>,
    syntax: &[u8],
    tag: Tag,
    information: &[u8],
    write_fields: impl FnOnce(&mut Vec<u8>),
) {
    let write_pdu = |out: &mut Vec<u8>| {
        write_fields(out);
        if !information.is_empty() {
            ber::write(out, USER_INFORMATION, information);
        }
    };
    ber::write_with(out, EXTERNAL, |out| {
        ber::write(out, OBJECT_IDENTIFIER, syntax);
        ber::write_with(out, SINGLE_TYPE, |out| ber::write_with(out, tag, write_pdu));
    });
}

fn write_context(out: &mut Vec<u8>, version_1: bool, context: Oid<'_>) {
    ber::write(out, VERSION, &[7, if version_1 { VERSION_1 } else { 0 }]);
    ber::write_with(out, CONTEXT, |out| ber::write(out, OBJECT_IDENTIFIER, context.contents()));
}

fn write_explicit(out: &mut Vec<u8>, tag: Tag, value: u8) {
    ber::write_with(out, tag, |out| ber::write_integer(out, INTEGER, value));
}
