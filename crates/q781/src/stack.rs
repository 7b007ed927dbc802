//! Our own level 2 as the equipment under test.

use ss7lab_engine::{Capabilities, Conditions, Equipment, Order as _, Virtual};
use ss7lab_hdlc::Received;
use ss7lab_mtp2::{self as mtp2, Buffers, Config, Correction, Link};
use ss7lab_types::{ServiceIndicator, Time};

use crate::{Bench, Order, Profile};

/// A bench joined to our own level 2 in virtual time.
pub fn own_stack() -> Bench {
    let world = Virtual::new(Stack::new(Config::default()), Conditions::default());
    Bench::new(Box::new(world), Stack::profile())
}

pub(crate) struct Stack {
    pub(crate) link: Link,
    config: Config,
    serial: u8,
}

impl Stack {
    pub(crate) fn new(config: Config) -> Self {
        Self { link: Link::new(config.clone()), config, serial: 0 }
    }

    pub(crate) fn profile() -> Profile {
        let orders = Order::ALL.iter().map(|order| order.name().into()).collect();
        Profile {
            capabilities: Capabilities { orders, ..Default::default() },
            ..Default::default()
        }
    }

    fn power_on(&mut self, correction: Correction) {
        self.config.correction = correction;
        self.link = Link::new(self.config.clone());
    }

    fn send_message(&mut self, length: usize) -> Result<(), String> {
        self.serial = self.serial.wrapping_add(1);
        let mut message = vec![self.serial; 1 + length];
        message[0] = ServiceIndicator::MTP_TESTER.0;
        self.link.send(&message).map_err(|error| error.to_string())
    }
}

impl Equipment for Stack {
    type Order = Order;

    fn order(&mut self, now: Time, order: Order) -> Result<(), String> {
        match order {
            Order::PowerOn => self.power_on(self.config.correction),
            Order::UseBasic => self.power_on(Correction::Basic),
            Order::UsePcr => self.power_on(Correction::PCR),
            Order::Start => self.link.order(now, mtp2::Order::Start),
            Order::Stop => self.link.order(now, mtp2::Order::Stop),
            Order::SetEmergency => self.link.order(now, mtp2::Order::Emergency),
            Order::ClearEmergency => self.link.order(now, mtp2::Order::EmergencyCeases),
            Order::SetLpo => self.link.order(now, mtp2::Order::LocalProcessorOutage),
            Order::ClearLpo => self.link.order(now, mtp2::Order::LocalProcessorRecovered),
            Order::SetCongestion => self.link.order(now, mtp2::Order::Congestion),
            Order::ClearCongestion => self.link.order(now, mtp2::Order::CongestionCeases),
            Order::SendMessages { count, length } => {
                (0..count).try_for_each(|_| self.send_message(length))?
            }
        }
        Ok(())
    }

    fn receive(&mut self, now: Time, _link: usize, received: Received<'_>) {
        match received {
            Received::Unit(unit) => _ = self.link.handle_unit(now, unit),
            Received::Errored(_) => self.link.handle_errored_unit(),
            Received::OctetsCounted => self.link.handle_octets_counted(),
            Received::AlignmentLost(_) => {}
        }
    }

    fn transmit(&mut self, now: Time, _link: usize, unit: &mut Vec<u8>) {
        unit.extend_from_slice(self.link.next_unit(now));
    }

    fn deadline(&self) -> Option<Time> {
        self.link.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.link.handle_deadline(now);
    }
}
