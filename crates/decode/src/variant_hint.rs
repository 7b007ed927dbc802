//! Notices a wrong variant, by reading the first messages in every variant.

use ss7lab_types::{Message, Variant};

use crate::layers::{Fit, fit};

const SAMPLE: u32 = 200;

#[derive(Default)]
pub(crate) struct Scores {
    sampled: u32,
    /// In the order of [`Variant::ALL`].
    totals: [u32; Variant::ALL.len()],
}

impl Scores {
    /// From the SIO on.
    pub(crate) fn add_msu(&mut self, octets: &[u8]) {
        self.add(|variant| fit(variant, Message::from_msu(variant, octets)?));
    }

    /// From M3UA, whose label reads the same in every variant.
    pub(crate) fn add_labelled(&mut self, message: Message<'_>) {
        let widest = message.header.opc.max(message.header.dpc).value();
        self.add(|variant| match widest >> variant.point_code_bits() {
            0 => fit(variant, message).or(Some(Fit::Possible)),
            _ => None,
        });
    }

    fn add(&mut self, fit: impl Fn(Variant) -> Option<Fit>) {
        if self.sampled < SAMPLE {
            self.sampled += 1;
            for (total, variant) in self.totals.iter_mut().zip(Variant::ALL) {
                *total += fit(variant).map_or(0, |fit| fit as u32);
            }
        }
    }

    /// Only if another variant scores twice as much, on a fair share of the messages.
    pub(crate) fn hint(&self, chosen: Variant) -> Option<String> {
        let scores = || Variant::ALL.into_iter().zip(self.totals);
        let (_, own) = scores().find(|&(variant, _)| variant == chosen)?;
        let best = self.totals.into_iter().max()?;
        // IUP has ITU's label.
        let better = scores().filter(|&(variant, total)| total == best && variant != Variant::Iup);
        (best > own && best >= 2 * own && 4 * best >= self.sampled).then(|| {
            let names = Vec::from_iter(better.map(|(variant, _)| variant.name())).join(" or ");
            format!("warning: the variant looks wrong: the messages fit {names}, not {chosen}")
        })
    }
}
