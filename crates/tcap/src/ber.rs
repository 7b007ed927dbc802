//! The basic encoding rules (Q.773 3). Nothing is copied, and an element's contents are examined
//! only as far as it takes to find its end.

/// The identifier octets as a big-endian number, such as `0x30` or `0xbf34`: four at most.
pub type Tag = u32;

pub const INTEGER: Tag = 0x02;
pub const NULL: Tag = 0x05;
pub const OBJECT_IDENTIFIER: Tag = 0x06;
pub const EXTERNAL: Tag = 0x28;
pub const SEQUENCE: Tag = 0x30;

/// How deeply indefinite lengths can nest. Definite lengths can nest to any depth.
pub const MAX_DEPTH: usize = 32;

const CONSTRUCTOR: u8 = 0x20;
const MORE: u8 = 0x80;
const END_OF_CONTENTS: [u8; 2] = [0, 0];

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("an element is cut short")]
    Short,
    #[error("a tag is zero or has more than 4 octets")]
    Tag,
    #[error("a primitive element has an indefinite length")]
    Indefinite,
    #[error("indefinite lengths nest more than {MAX_DEPTH} deep")]
    Depth,
    #[error("octets follow the last element")]
    Trailing,
    /// Unlike the others, this is sound BER.
    #[error("the {0} is missing or wrong")]
    Mistyped(&'static str),
}

impl Error {
    pub fn is_mistyped(self) -> bool {
        matches!(self, Self::Mistyped(_))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Element<'a> {
    pub tag: Tag,
    pub contents: &'a [u8],
    /// The whole element as it came, from its tag on.
    pub octets: &'a [u8],
}

impl<'a> Element<'a> {
    pub fn reader(&self) -> Reader<'a> {
        Reader(self.contents)
    }

    /// `name` is for the error, if the contents are empty or do not fit `T`.
    pub fn integer<T: TryFrom<i64>>(&self, name: &'static str) -> Result<T, Error> {
        let value = match self.contents {
            [first, rest @ ..] if rest.len() < 8 => {
                rest.iter().fold(i64::from(*first as i8), |high, &low| high << 8 | i64::from(low))
            }
            _ => return Err(Error::Mistyped(name)),
        };
        T::try_from(value).map_err(|_| Error::Mistyped(name))
    }
}

/// Reads a series of elements. Each `name` is for the error.
#[derive(Debug, Clone, Copy, Default)]
pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self(octets)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The next element, whatever its tag. After an error the reader has not moved.
    pub fn any(&mut self) -> Result<Option<Element<'a>>, Error> {
        if self.is_empty() {
            return Ok(None);
        }
        let (tag, length, body) = header(self.0)?;
        let (length, closing) = match length {
            Some(length) => (length, 0),
            None => (indefinite_length(body)?, END_OF_CONTENTS.len()),
        };
        let contents = body.get(..length).ok_or(Error::Short)?;
        let (octets, rest) = self.0.split_at(self.0.len() - body.len() + length + closing);
        self.0 = rest;
        Ok(Some(Element { tag, contents, octets }))
    }

    /// The next element, if it has this tag.
    pub fn optional(&mut self, tag: Tag) -> Result<Option<Element<'a>>, Error> {
        let mut ahead = *self;
        Ok(ahead.any()?.filter(|element| element.tag == tag).inspect(|_| *self = ahead))
    }

    pub fn required(&mut self, tag: Tag, name: &'static str) -> Result<Element<'a>, Error> {
        self.optional(tag)?.ok_or(Error::Mistyped(name))
    }

    /// Checks that no element is left.
    pub fn finish(mut self, name: &'static str) -> Result<(), Error> {
        self.any()?.map_or(Ok(()), |_| Err(Error::Mistyped(name)))
    }

    /// What can be read inside the next element even if its length is wrong.
    pub(crate) fn salvage(mut self) -> Self {
        match self.any() {
            Ok(Some(element)) => element.reader(),
            _ => header(self.0).map(|(_, _, body)| Self(body)).unwrap_or_default(),
        }
    }

    pub(crate) fn first_octet(&self) -> Option<u8> {
        self.0.first().copied()
    }
}

/// The tag, the length unless it is indefinite, and all that follows.
fn header(mut octets: &[u8]) -> Result<(Tag, Option<usize>, &[u8]), Error> {
    let mut next = || octets.split_off_first().copied().ok_or(Error::Short);
    let first = next()?;
    let (mut tag, mut more) = (Tag::from(first), first & 0x1f == 0x1f);
    while more {
        let octet = next()?;
        tag = tag.checked_mul(256).ok_or(Error::Tag)? | Tag::from(octet);
        more = octet & MORE != 0;
    }
    let length = match next()? {
        _ if tag == 0 => return Err(Error::Tag),
        MORE if first & CONSTRUCTOR == 0 => return Err(Error::Indefinite),
        MORE => None,
        short @ ..MORE => Some(short.into()),
        long => Some((0..long - MORE).try_fold(0usize, |high, _| {
            Ok(high.checked_mul(256).ok_or(Error::Short)? | usize::from(next()?))
        })?),
    };
    Ok((tag, length, octets))
}

fn indefinite_length(body: &[u8]) -> Result<usize, Error> {
    let (mut rest, mut depth) = (body, 1);
    while depth > 0 {
        if let Some(after) = rest.strip_prefix(&END_OF_CONTENTS) {
            (rest, depth) = (after, depth - 1);
            continue;
        }
        (rest, depth) = match header(rest)? {
            (_, Some(length), inner) => (inner.get(length..).ok_or(Error::Short)?, depth),
            (_, None, _) if depth == MAX_DEPTH => return Err(Error::Depth),
            (_, None, inner) => (inner, depth + 1),
        };
    }
    Ok(body.len() - rest.len() - END_OF_CONTENTS.len())
}

pub fn write(out: &mut Vec<u8>, tag: Tag, contents: &[u8]) {
    write_with(out, tag, |out| out.extend_from_slice(contents));
}

/// Appends an element whose contents `write` appends, with the shortest definite length.
pub fn write_with(out: &mut Vec<u8>, tag: Tag, write: impl FnOnce(&mut Vec<u8>)) {
    out.extend_from_slice(&tag.to_be_bytes()[tag.leading_zeros() as usize / 8..]);
    out.push(0);
    let start = out.len();
    write(out);
    let length = out.len() - start;
    if length < usize::from(MORE) {
        out[start - 1] = length as u8;
    } else {
        let octets = &length.to_be_bytes()[length.leading_zeros() as usize / 8..];
        out[start - 1] = MORE | octets.len() as u8;
        out.splice(start..start, octets.iter().copied());
    }
}

pub fn write_integer(out: &mut Vec<u8>, tag: Tag, value: impl Into<i64>) {
    let value = value.into();
    let sign_bits = value.leading_zeros().max(value.leading_ones()) as usize;
    write(out, tag, &value.to_be_bytes()[(sign_bits - 1) / 8..]);
}
