//! The words that the mutations are written in.

use std::collections::BTreeSet;
use std::time::Duration;

use ss7lab_engine::{Control, Order as _};
use ss7lab_types::{Header, PointCode, ServiceIndicator};

use super::mutant::{Fault, Item};
use crate::message::Kind;
use crate::stack::profile;
use crate::{Action, Format, Links, Order, Sp, Target};

/// The world's numbers for the links to each point.
pub(super) const B1: usize = 0;
pub(super) const B2: usize = 1;
pub(super) const B4: usize = 3;
pub(super) const C1: usize = 4;
pub(super) const C2: usize = 5;
pub(super) const D1: usize = 6;
pub(super) const D2: usize = 7;
pub(super) const F1: usize = 8;

pub(super) struct When(Box<dyn FnMut(&Item) -> bool + Send>);

fn when(test: impl FnMut(&Item) -> bool + Send + 'static) -> When {
    When(Box::new(test))
}

fn pc(point: Sp) -> PointCode {
    PointCode::new(point as u32 + 1).unwrap()
}

fn parts(item: &Item) -> Option<(usize, &Header, &[u8])> {
    match item {
        Item::In(link, header, data) | Item::Out(link, header, data) => Some((*link, header, data)),
        _ => None,
    }
}

fn is(kind: Kind, header: &Header, data: &[u8]) -> bool {
    (header.si, data[0]) == (kind.si(), kind.heading())
}

pub(super) fn gets(kind: Kind) -> When {
    when(move |item| matches!(item, Item::In(_, header, data) if is(kind, header, data)))
}

pub(super) fn gets_anything() -> When {
    when(|item| matches!(item, Item::In(_, header, _) if !header.si.is_user_part()))
}

pub(super) fn sends(kind: Kind) -> When {
    when(move |item| matches!(item, Item::Out(_, header, data) if is(kind, header, data)))
}

pub(super) fn gets_traffic() -> When {
    when(|item| matches!(item, Item::In(_, header, _) if header.si.is_user_part()))
}

pub(super) fn traffic() -> When {
    when(|item| matches!(item, Item::Out(_, header, _) if header.si.is_user_part()))
}

pub(super) fn order(name: &'static str) -> When {
    when(move |item| matches!(item, Item::Order(order) if order.name() == name))
}

pub(super) fn aligned(link: usize) -> When {
    when(move |item| matches!(item, Item::InService(it) if *it == link))
}

pub(super) fn control(control: Control) -> When {
    when(move |item| matches!(item, Item::Control(it) if *it == control))
}

/// The bench begins to fail a link.
pub(super) fn failure() -> When {
    when(|item| matches!(item, Item::Control(Control::Delay(delay)) if !delay.is_zero()))
}

pub(super) fn seizure() -> When {
    when(|item| matches!(item, Item::Seizure))
}

impl When {
    fn and(mut self, test: impl Fn(usize, &Header, &[u8]) -> bool + Send + 'static) -> Self {
        when(move |item| {
            self.0(item) && parts(item).is_some_and(|(link, header, data)| test(link, header, data))
        })
    }

    pub(super) fn on(self, links: &'static [usize]) -> Self {
        self.and(|link, _, _| links.contains(&link))
    }

    pub(super) fn of(self, link: usize) -> Self {
        let slc = profile(false).links[link].slc;
        self.and(move |_, header, _| header.sls == slc)
    }

    pub(super) fn to(self, point: Sp) -> Self {
        self.and(move |_, header, _| header.dpc == pc(point))
    }

    pub(super) fn about(self, point: Sp) -> Self {
        self.and(move |_, _, data| u32::from(data[1]) == pc(point).value())
    }

    /// A case's link test, whose pattern is longer than that of the bench's routine one.
    pub(super) fn long(self) -> Self {
        self.and(|_, _, data| data.len() == 17)
    }

    /// The first test message of each stream.
    pub(super) fn first_round(self) -> Self {
        self.and(|_, header, data| data.starts_with(&[header.sls, 0, 0, 0]))
    }

    /// From the trigger until the next restart.
    pub(super) fn after(mut self, mut trigger: Self) -> Self {
        let mut is_armed = false;
        when(move |item| {
            is_armed &= !matches!(item, Item::Order(Order::Restart));
            let holds = is_armed && self.0(item);
            is_armed |= trigger.0(item);
            holds
        })
    }

    pub(super) fn under_traffic(self) -> Self {
        self.after(traffic())
    }

    /// Counted from 1.
    pub(super) fn nth(mut self, wanted: impl Fn(u32) -> bool + Send + 'static) -> Self {
        let mut count = 0;
        when(move |item| {
            let holds = self.0(item);
            count += u32::from(holds);
            holds && wanted(count)
        })
    }

    pub(super) fn becomes(
        mut self,
        mut make: impl FnMut(Item) -> Vec<Item> + Send + 'static,
    ) -> Fault {
        Fault::Rule(Box::new(move |item| if self.0(&item) { make(item) } else { vec![item] }))
    }

    pub(super) fn dropped(self) -> Fault {
        self.becomes(|_| vec![])
    }

    pub(super) fn twice(self) -> Fault {
        self.becomes(|item| vec![item.clone(), item])
    }

    pub(super) fn late(self, milliseconds: u64) -> Fault {
        self.becomes(move |item| vec![Item::Late(Duration::from_millis(milliseconds), item.into())])
    }

    pub(super) fn draws(self, added: Item) -> Fault {
        self.becomes(move |item| vec![item, added.clone()])
    }

    pub(super) fn altered(
        self,
        mut alter: impl FnMut(&mut usize, &mut Header, &mut Vec<u8>) + Send + 'static,
    ) -> Fault {
        self.becomes(move |mut item| {
            if let Item::In(link, header, data) | Item::Out(link, header, data) = &mut item {
                alter(link, header, data);
            }
            vec![item]
        })
    }

    pub(super) fn moved_to(self, other: usize) -> Fault {
        self.altered(move |link, _, _| *link = other)
    }

    pub(super) fn taken_for(self, kind: Kind) -> Fault {
        self.altered(move |_, _, data| data[0] = kind.heading())
    }

    /// A overlooks a flaw in these fields.
    pub(super) fn mended(self, mend: fn(&mut Header)) -> Fault {
        self.altered(move |_, header, _| mend(header))
    }

    pub(super) fn last_bit_inverted(self) -> Fault {
        self.altered(|_, _, data| *data.last_mut().unwrap() ^= 0x80)
    }

    /// A goes on as if the answer had come.
    pub(super) fn answers_itself(self, kind: Kind) -> Fault {
        self.becomes(move |item| {
            let (link, header, data) = parts(&item).unwrap();
            let answer =
                Item::In(link, header.reversed(), [&[kind.heading()], &data[1..]].concat());
            vec![item, answer]
        })
    }
}

pub(super) fn from_b(header: &mut Header) {
    header.opc = pc(Sp::B);
}

pub(super) fn for_a(header: &mut Header) {
    header.dpc = pc(Sp::A);
}

pub(super) fn with_slc_0(header: &mut Header) {
    header.sls = 0;
}

fn header(si: ServiceIndicator, to: Sp) -> Header {
    Header { opc: pc(Sp::A), dpc: pc(to), si, ..Header::default() }
}

/// From A on a link, about link 1-1.
pub(super) fn message(link: usize, kind: Kind) -> Item {
    Item::Out(link, header(kind.si(), Sp::B), vec![kind.heading(), 0])
}

pub(super) fn message_about(link: usize, kind: Kind, point: Sp, to: Sp) -> Item {
    Item::Out(link, header(kind.si(), to), vec![kind.heading(), pc(point).value() as u8, 0])
}

/// The same message, to A.
pub(super) fn received(link: usize, kind: Kind) -> Item {
    Item::In(link, header(kind.si(), Sp::B).reversed(), vec![kind.heading()])
}

/// Traffic that A has kept for too long.
pub(super) fn stale(link: usize, to: Sp) -> Item {
    let data = [&(1u32 << 20).to_le_bytes()[..], &[0, 0]].concat();
    Item::Late(
        Duration::from_millis(300),
        Item::Out(link, header(Format::Test.si(), to), data).into(),
    )
}

pub(super) fn act(action: Action, position: usize) -> Item {
    let link = Links::one(1, position);
    Item::Order(Order::Link(action, Target { link, adjacent: pc(Sp::B), slc: 0 }))
}

/// After a failure, all that one link carried goes to just one other.
pub(super) fn diverts_all(from: usize, to: usize) -> Fault {
    let (mut streams, mut failed, mut has_failed) = (BTreeSet::new(), failure(), false);
    Fault::Rule(Box::new(move |mut item| {
        has_failed |= failed.0(&item);
        if let Item::Out(link, header, _) = &mut item
            && header.si.is_user_part()
        {
            if *link == from {
                streams.insert((header.dpc, header.sls));
            } else if has_failed && streams.contains(&(header.dpc, header.sls)) {
                *link = to;
            }
        }
        vec![item]
    }))
}
