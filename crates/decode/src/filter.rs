//! Which messages are shown.

use std::str::FromStr;

use hashlink::LruCache;
use ss7lab_types::{PointCode, ServiceIndicator};

const MAX_PARTNERS: usize = 1024;

/// A message must match each list that is not empty, in any one of its items.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    /// Anywhere in the message.
    pub points: Vec<PointCode>,
    pub services: Vec<Service>,
    /// The other ID of a dialogue matches too, from the message that has both.
    pub transactions: Vec<Vec<u8>>,
}

impl Filter {
    /// In hex, and also as Wireshark writes it, with colons.
    pub fn transaction_id(text: &str) -> Result<Box<[u8]>, &'static str> {
        let text = text.trim().to_ascii_lowercase();
        let octets = hex::decode(text.strip_prefix("0x").unwrap_or(&text).replace(':', "")).ok();
        let octets = octets.filter(|octets| (1..=4).contains(&octets.len()));
        octets.map(Box::from).ok_or("a transaction ID is 2, 4, 6 or 8 hex digits")
    }
}

/// Service indicators, one bit each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Service(u16);

impl Service {
    const NAMES: [(&str, u16); 7] = [
        ("snm", 1 << 0),
        ("test", 1 << 1 | 1 << 2),
        ("sccp", 1 << 3),
        ("tup", 1 << 4),
        ("isup", 1 << 5),
        ("mt", 1 << 8),
        ("bicc", 1 << 13),
    ];

    fn bit(number: u8) -> Option<u16> {
        1u16.checked_shl(number.into())
    }
}

impl FromStr for Service {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = Self::NAMES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        let bits = named.map(|(_, bits)| bits).or_else(|| Self::bit(text.parse().ok()?));
        let names = Self::NAMES.map(|(name, _)| name).join(", ");
        bits.map(Self).ok_or(format!("give a service indicator from 0 to 15, or one of {names}"))
    }
}

/// A filter, and what the current message has matched so far.
pub(crate) struct Sieve {
    filter: Filter,
    partners: LruCache<Vec<u8>, ()>,
    point: bool,
    service: bool,
    transaction: bool,
}

impl Sieve {
    pub(crate) fn new(filter: Filter) -> Self {
        let partners = LruCache::new(MAX_PARTNERS);
        Self { filter, partners, point: false, service: false, transaction: false }
    }

    pub(crate) fn begin(&mut self) {
        self.point = self.filter.points.is_empty();
        self.service = self.filter.services.is_empty();
        self.transaction = self.filter.transactions.is_empty();
    }

    pub(crate) fn passes(&self) -> bool {
        self.point && self.service && self.transaction
    }

    pub(crate) fn note_point(&mut self, pc: PointCode) {
        self.point |= self.filter.points.contains(&pc);
    }

    pub(crate) fn note_service(&mut self, si: ServiceIndicator) {
        let bit = Service::bit(si.0).unwrap_or(0);
        self.service |= self.filter.services.iter().any(|service| service.0 & bit != 0);
    }

    pub(crate) fn note_transaction(&mut self, ids: [Option<&[u8]>; 2]) {
        if self.transaction {
            return;
        }
        let mut ids = ids.into_iter().flatten();
        if ids.clone().any(|id| self.filter.transactions.iter().any(|wanted| wanted == id)) {
            self.transaction = true;
            ids.for_each(|id| _ = self.partners.insert(id.into(), ()));
        } else {
            self.transaction = ids.any(|id| self.partners.contains_key(id));
        }
    }
}
