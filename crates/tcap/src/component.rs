//! The component portion (Q.773 6).

use std::fmt;

use crate::ber::{self, Element, INTEGER, NULL, OBJECT_IDENTIFIER, Reader, SEQUENCE, Tag};
use crate::{Oid, Problem, ProblemType};

const INVOKE: u8 = 0xa1;
const RESULT_LAST: u8 = 0xa2;
const ERROR: u8 = 0xa3;
const REJECT: u8 = 0xa4;
const RESULT_NOT_LAST: u8 = 0xa7;
const LINKED_ID: Tag = 0x80;

/// An operation code or an error code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code<'a> {
    Local(i64),
    Global(Oid<'a>),
}

/// A parameter is one whole element, from its tag on, or empty.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Component<'a> {
    Invoke {
        id: i8,
        linked: Option<i8>,
        operation: Code<'a>,
        parameter: &'a [u8],
    },
    /// Only a result with an operation can have a parameter.
    Result {
        id: i8,
        last: bool,
        operation: Option<Code<'a>>,
        parameter: &'a [u8],
    },
    Error {
        id: i8,
        code: Code<'a>,
        parameter: &'a [u8],
    },
    Reject {
        id: Option<i8>,
        problem: Problem,
    },
}

/// A malformed component, and what can be derived from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{problem}: {error}")]
pub struct BadComponent {
    pub id: Option<i8>,
    pub problem: Problem,
    pub error: ber::Error,
    pub(crate) is_reject: bool,
    /// Whether `id` names an operation of the receiver's, which this ends (Q.774 Table 4).
    pub(crate) ends_operation: bool,
}

/// The components of a message. Nothing follows a malformed one (Q.774 3.2.2.2).
#[derive(Debug, Clone)]
pub struct Components<'a>(Reader<'a>);

impl<'a> Components<'a> {
    pub fn new(portion: &'a [u8]) -> Self {
        Self(Reader::new(portion))
    }
}

impl<'a> Iterator for Components<'a> {
    type Item = Result<Component<'a>, BadComponent>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, tag) = (self.0, self.0.first_octet()?);
        let element = self.0.any().transpose()?;
        Some(element.and_then(|element| Component::read(tag, element.reader())).map_err(|error| {
            self.0 = Reader::default();
            BadComponent::new(tag, start.salvage(), error)
        }))
    }
}

impl BadComponent {
    fn new(tag: u8, mut fields: Reader<'_>, error: ber::Error) -> Self {
        let problem = match tag {
            INVOKE..=REJECT | RESULT_NOT_LAST if error.is_mistyped() => Problem::MISTYPED_COMPONENT,
            INVOKE..=REJECT | RESULT_NOT_LAST => Problem::BADLY_STRUCTURED_COMPONENT,
            _ => Problem::UNRECOGNIZED_COMPONENT,
        };
        let id = invoke_id(&mut fields).ok();
        let ends_operation = match tag {
            REJECT => fields.first_octet() == Some(ProblemType::Invoke as u8),
            _ => matches!(tag, RESULT_LAST | RESULT_NOT_LAST | ERROR),
        };
        Self { id, problem, error, is_reject: tag == REJECT, ends_operation }
    }
}

impl<'a> Component<'a> {
    fn read(tag: u8, mut fields: Reader<'a>) -> Result<Self, ber::Error> {
        Ok(match tag {
            INVOKE => Self::Invoke {
                id: invoke_id(&mut fields)?,
                linked: fields
                    .optional(LINKED_ID)?
                    .map(|id| one_octet(id, "linked ID"))
                    .transpose()?,
                operation: Code::read(&mut fields, "operation code")?,
                parameter: parameter(fields)?,
            },
            RESULT_LAST | RESULT_NOT_LAST => {
                let id = invoke_id(&mut fields)?;
                let mut result = fields.optional(SEQUENCE)?.map(|sequence| sequence.reader());
                fields.finish("result")?;
                let operation = result.as_mut().map(|result| Code::read(result, "operation code"));
                Self::Result {
                    id,
                    last: tag == RESULT_LAST,
                    operation: operation.transpose()?,
                    parameter: parameter(result.unwrap_or_default())?,
                }
            }
            ERROR => Self::Error {
                id: invoke_id(&mut fields)?,
                code: Code::read(&mut fields, "error code")?,
                parameter: parameter(fields)?,
            },
            REJECT => Self::read_reject(fields)?,
            _ => return Err(ber::Error::Mistyped("component type")),
        })
    }

    fn read_reject(mut fields: Reader<'a>) -> Result<Self, ber::Error> {
        let id = match fields.optional(NULL)?.map(|null| null.contents) {
            Some([]) => None,
            Some(_) => return Err(ber::Error::Mistyped("invoke ID")),
            None => Some(invoke_id(&mut fields)?),
        };
        let wrong = ber::Error::Mistyped("problem code");
        let code = fields.any()?.ok_or(wrong)?;
        let kind = ProblemType::ALL.into_iter().find(|&kind| kind as Tag == code.tag);
        let problem = Problem(kind.ok_or(wrong)?, code.integer("problem code")?);
        // Table 19 allows a parameter, which no primitive carries.
        parameter(fields).map(|_| Self::Reject { id, problem })
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        let (tag, id) = match *self {
            Self::Invoke { id, .. } => (INVOKE, Some(id)),
            Self::Result { id, last: true, .. } => (RESULT_LAST, Some(id)),
            Self::Result { id, last: false, .. } => (RESULT_NOT_LAST, Some(id)),
            Self::Error { id, .. } => (ERROR, Some(id)),
            Self::Reject { id, .. } => (REJECT, id),
        };
        ber::write_with(out, tag.into(), |out| {
            match id {
                Some(id) => ber::write_integer(out, INTEGER, id),
                None => ber::write(out, NULL, &[]),
            }
            match *self {
                Self::Invoke { linked, operation, parameter, .. } => {
                    linked.inspect(|&linked| ber::write_integer(out, LINKED_ID, linked));
                    operation.encode(parameter, out);
                }
                Self::Result { operation: Some(operation), parameter, .. } => {
                    ber::write_with(out, SEQUENCE, |out| operation.encode(parameter, out));
                }
                Self::Result { operation: None, .. } => {}
                Self::Error { code, parameter, .. } => code.encode(parameter, out),
                Self::Reject { problem, .. } => {
                    ber::write_integer(out, problem.0 as Tag, problem.1)
                }
            }
        });
    }
}

impl<'a> Code<'a> {
    fn read(fields: &mut Reader<'a>, name: &'static str) -> Result<Self, ber::Error> {
        match fields.optional(OBJECT_IDENTIFIER)? {
            Some(global) => Oid::read(global, name).map(Self::Global),
            None => fields.required(INTEGER, name)?.integer(name).map(Self::Local),
        }
    }

    fn encode(self, parameter: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Local(value) => ber::write_integer(out, INTEGER, value),
            Self::Global(oid) => ber::write(out, OBJECT_IDENTIFIER, oid.contents()),
        }
        out.extend_from_slice(parameter);
    }
}

impl fmt::Display for Code<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(value) => value.fmt(f),
            Self::Global(oid) => oid.fmt(f),
        }
    }
}

fn invoke_id(fields: &mut Reader<'_>) -> Result<i8, ber::Error> {
    one_octet(fields.required(INTEGER, "invoke ID")?, "invoke ID")
}

fn one_octet(element: Element<'_>, name: &'static str) -> Result<i8, ber::Error> {
    match element.contents {
        &[octet] => Ok(octet as i8),
        _ => Err(ber::Error::Mistyped(name)),
    }
}

fn parameter(mut rest: Reader<'_>) -> Result<&[u8], ber::Error> {
    let parameter = rest.any()?.map_or(&[][..], |element| element.octets);
    rest.finish("end of the component").map(|()| parameter)
}
