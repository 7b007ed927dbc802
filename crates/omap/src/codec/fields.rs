//! The types that parameters are made of.

use ss7lab_sccp::Address;
use ss7lab_tcap::ber::{self, Element, Error, Reader, SEQUENCE, Tag};
use ss7lab_types::{PointCode, Variant};

use crate::Coded;

pub(crate) const OCTET_STRING: Tag = 0x04;

fn point_code_octets(variant: Variant) -> usize {
    variant.point_code_bits().div_ceil(8) as usize
}

/// A series of sound elements. They are found by tag, so others among them do no harm.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    variant: Variant,
    octets: &'a [u8],
}

impl<'a> Fields<'a> {
    pub(crate) fn new(variant: Variant, octets: &'a [u8]) -> Result<Self, Error> {
        let mut reader = Reader::new(octets);
        while reader.any()?.is_some() {}
        Ok(Self { variant, octets })
    }

    fn all(self, tag: Tag) -> impl Iterator<Item = Element<'a>> {
        let mut reader = Reader::new(self.octets);
        std::iter::from_fn(move || reader.any().ok()?).filter(move |element| element.tag == tag)
    }

    pub(crate) fn optional(self, tag: Tag) -> Option<Element<'a>> {
        self.all(tag).next()
    }

    pub(crate) fn required(self, tag: Tag, name: &'static str) -> Result<Element<'a>, Error> {
        self.optional(tag).ok_or(Error::Mistyped(name))
    }

    pub(crate) fn inner(self, tag: Tag, name: &'static str) -> Result<Self, Error> {
        Self::new(self.variant, self.required(tag, name)?.contents)
    }

    pub(crate) fn integer(self, tag: Tag, name: &'static str) -> Result<i64, Error> {
        self.required(tag, name)?.integer(name)
    }

    pub(crate) fn boolean(self, tag: Tag, name: &'static str) -> Result<bool, Error> {
        match self.required(tag, name)?.contents {
            [octet] => Ok(*octet != 0),
            _ => Err(Error::Mistyped(name)),
        }
    }

    /// Low octet first (8.1.1.1.1).
    pub(crate) fn coded(self, element: Element<'_>) -> Result<Coded, Error> {
        if element.contents.len() != point_code_octets(self.variant) {
            return Err(Error::Mistyped("length of a point code"));
        }
        let value = element.contents.iter().rfold(0, |high, &low| high << 8 | u64::from(low));
        let bits = self.variant.point_code_bits();
        Ok(Coded { pc: PointCode::from_low_bits(value, bits), spare: (value >> bits) as u8 })
    }

    /// Every item must be a point code: to skip one could hide a loop.
    pub(crate) fn list(self, list: Element<'_>) -> Result<Vec<Coded>, Error> {
        let (mut items, mut points) = (list.reader(), Vec::new());
        while !items.is_empty() {
            points.push(self.coded(items.required(OCTET_STRING, "point code")?)?);
        }
        Ok(points)
    }

    pub(crate) fn points(self, list: Element<'_>) -> Result<Vec<PointCode>, Error> {
        Ok(self.list(list)?.iter().map(|coded| coded.pc).collect())
    }

    /// An SCCP address with a title.
    pub(crate) fn address(self, element: Element<'_>) -> Result<Address, Error> {
        let address = Address::decode(self.variant, element.contents).ok();
        address.filter(|address| address.title.is_some()).ok_or(Error::Mistyped("address"))
    }
}

pub(crate) struct Writer {
    variant: Variant,
    octets: Vec<u8>,
}

impl Writer {
    pub(crate) fn sequence(variant: Variant, write: impl FnOnce(&mut Self)) -> Vec<u8> {
        let mut writer = Self { variant, octets: Vec::with_capacity(64) };
        writer.nested(SEQUENCE, write);
        writer.octets
    }

    pub(crate) fn nested(&mut self, tag: Tag, write: impl FnOnce(&mut Self)) {
        let variant = self.variant;
        ber::write_with(&mut self.octets, tag, |octets| {
            let mut inner = Self { variant, octets: std::mem::take(octets) };
            write(&mut inner);
            *octets = inner.octets;
        });
    }

    pub(crate) fn octets(&mut self, tag: Tag, contents: &[u8]) {
        ber::write(&mut self.octets, tag, contents);
    }

    /// Also for a BOOLEAN, whose TRUE is 1 (8.1.1.1.2).
    pub(crate) fn integer(&mut self, tag: Tag, value: impl Into<i64>) {
        ber::write_integer(&mut self.octets, tag, value);
    }

    pub(crate) fn coded(&mut self, tag: Tag, coded: impl Into<Coded>) {
        let Coded { pc, spare } = coded.into();
        let value = pc.value() | u32::from(spare) << self.variant.point_code_bits();
        self.octets(tag, &value.to_le_bytes()[..point_code_octets(self.variant)]);
    }

    pub(crate) fn list(&mut self, tag: Tag, points: &[impl Into<Coded> + Copy]) {
        self.nested(tag, |out| points.iter().for_each(|&point| out.coded(OCTET_STRING, point)));
    }

    /// One that the variant cannot carry comes out empty. The procedures send none such.
    pub(crate) fn address(&mut self, tag: Tag, address: &Address) {
        let variant = self.variant;
        ber::write_with(&mut self.octets, tag, |out| address.encode(variant, out).unwrap_or(()));
    }
}
