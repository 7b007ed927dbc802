//! The circuit validation test (2.2).

use ss7lab_tcap::ber::{Error, SEQUENCE, Tag};
use ss7lab_types::{PointCode, Variant};

use crate::codec::fields::{Fields, Writer};
use crate::{Fault, Finding};

/// What an exchange knows of a circuit whose CIC is assigned.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Circuit {
    /// Whether it has a physical appearance.
    pub equipped: bool,
    /// The identification code that the two exchanges have agreed.
    pub name: Option<String>,
    pub group: Characteristics,
}

/// Each can be unavailable.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Characteristics {
    /// Whether this end controls the odd CICs in a dual seizure, rather than the even.
    pub controls_odd: Option<bool>,
    /// Whether blocking releases a call at once, rather than waiting for its end.
    pub releases_at_once: Option<bool>,
    pub medium: Option<Medium>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Analogue,
    Digital,
    Mixed,
}

/// The checks that each end makes by itself.
pub(crate) fn check(circuit: Option<Circuit>) -> Result<(String, Characteristics), Fault> {
    match circuit.ok_or(Fault::CircuitUnassigned)? {
        Circuit { equipped: false, .. } => Err(Fault::CircuitUnequipped),
        Circuit { name, group, .. } => Ok((name.ok_or(Fault::CircuitUnnamed)?, group)),
    }
}

/// The CVT response.
pub(crate) struct Response(pub(crate) Result<(String, Characteristics), Fault>);

const EXCHANGE: Tag = 0x80;
const FAILURE: Tag = 0x81;
const NAME: Tag = 0x82;
const CONTROL: Tag = 0x83;
const BLOCKING: Tag = 0x84;
const MEDIUM: Tag = 0x85;

// Values count from 1 in these lists. 0 is no failure, or unavailable.
const FAILURES: &[Fault] =
    &[Fault::CircuitUnassigned, Fault::CircuitUnequipped, Fault::CircuitUnnamed];
const TRUTHS: &[bool] = &[true, false];
const MEDIA: &[Medium] = &[Medium::Analogue, Medium::Digital, Medium::Mixed];

fn number<T: PartialEq>(values: &[T], value: Option<T>) -> i64 {
    (1..).zip(values).find(|(_, known)| Some(*known) == value.as_ref()).map_or(0, |(n, _)| n)
}

fn value<T: Copy>(values: &[T], fields: Fields<'_>, tag: Tag) -> Result<Option<T>, Error> {
    let index =
        fields.required(tag, "enumeration")?.integer::<usize>("enumeration")?.checked_sub(1);
    index.map(|index| values.get(index).copied().ok_or(Error::Mistyped("enumeration"))).transpose()
}

impl Response {
    pub(crate) fn encode(&self, variant: Variant, exchange: PointCode) -> Vec<u8> {
        Writer::sequence(variant, |out| {
            out.coded(EXCHANGE, exchange);
            out.integer(FAILURE, number(FAILURES, self.0.as_ref().err().copied()));
            if let Ok((name, group)) = &self.0 {
                out.octets(NAME, name.as_bytes());
                out.integer(CONTROL, number(TRUTHS, group.controls_odd));
                out.integer(BLOCKING, number(TRUTHS, group.releases_at_once));
                out.integer(MEDIUM, number(MEDIA, group.medium));
            }
        })
    }

    pub(crate) fn decode(variant: Variant, parameter: &[u8]) -> Result<Self, Error> {
        let fields = Fields::new(variant, parameter)?.inner(SEQUENCE, "parameter")?;
        if let Some(fault) = value(FAILURES, fields, FAILURE)? {
            return Ok(Self(Err(fault)));
        }
        let name = String::from_utf8_lossy(fields.required(NAME, "name")?.contents).into();
        let group = Characteristics {
            controls_odd: value(TRUTHS, fields, CONTROL)?,
            releases_at_once: value(TRUTHS, fields, BLOCKING)?,
            medium: value(MEDIA, fields, MEDIUM)?,
        };
        Ok(Self(Ok((name, group))))
    }
}

impl Characteristics {
    /// Each with its subject and its value in words. The ends control opposite CICs, so both are
    /// put as the near end would have them.
    fn in_words(self, is_near: bool) -> [(&'static str, Option<&'static str>); 3] {
        let control = |odd| if odd == is_near { "the odd CICs" } else { "the even CICs" };
        let blocking = |at_once| if at_once { "immediate" } else { "on release" };
        let medium = |medium| ["analogue", "digital", "mixed"][medium as usize];
        [
            ("what the near end controls in a dual seizure", self.controls_odd.map(control)),
            ("blocking", self.releases_at_once.map(blocking)),
            ("the medium", self.medium.map(medium)),
        ]
    }
}

/// What differs between the ends, and notes on what could not be compared.
pub(crate) fn compare(
    far_end: PointCode,
    (near_name, near): (String, Characteristics),
    (far_name, far): (String, Characteristics),
) -> (Vec<Finding>, Vec<String>) {
    let (mut findings, mut notes) = (Vec::new(), Vec::new());
    let mut differs = |fault, subject: &str, near: &str, far: &str| {
        let detail = format!("the ends disagree on {subject}: {near} here, {far} at {far_end}");
        findings.push(Finding { fault, at: far_end, route: Vec::new(), detail });
    };
    if near_name != far_name {
        differs(Fault::CircuitMismatch, "which circuit it is", &near_name, &far_name);
    }
    for ((subject, near), (_, far)) in near.in_words(true).into_iter().zip(far.in_words(false)) {
        match (near, far) {
            (Some(near), Some(far)) if near == far => {}
            (Some(near), Some(far)) => differs(Fault::GroupMismatch, subject, near, far),
            (None, _) => notes.push(format!("not compared, as it is unavailable here: {subject}")),
            (_, None) => {
                notes.push(format!("not compared, as it is unavailable at {far_end}: {subject}"));
            }
        }
    }
    (findings, notes)
}
