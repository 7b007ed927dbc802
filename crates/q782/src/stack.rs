//! Our own level 3 as the equipment under test, with a user part for the test traffic.

mod rig;

use std::collections::BTreeMap;
use std::time::Duration;

use ss7lab_engine::{Capabilities, Order as _};
use ss7lab_mtp2::TimerSet;
use ss7lab_mtp3::{
    self as mtp3, Config, Event, EventKind, LinkConfig, LinksetConfig, LinksetKind, Options,
    RouteConfig,
};
use ss7lab_sim::{LineConfig, Output, Stack};
use ss7lab_types::{Header, Message, PointCode, Time, Variant};

pub(crate) use self::rig::Rig;
use crate::order::{CORRECT, DISORDERED, LOST, NO, YES};
use crate::traffic::varied_filler;
use crate::{
    Action, Bench, Configuration, Format, Function, Indication, Order, Profile, ProfileLink, Sp,
};

/// A bench joined to our own stack in virtual time, by MTP2 links.
pub fn own_stack() -> Bench {
    let profile = profile(false);
    let rig = Rig::new(Point::new(profile.clone(), Options::new(Variant::Itu)));
    Bench::new(Box::new(rig), profile)
}

/// With every order, and the links of every configuration.
pub(crate) fn profile(is_m2pa: bool) -> Profile {
    use Sp::*;
    let links = [(B, 0), (B, 13), (B, 2), (B, 7), (C, 5), (C, 0), (D, 1), (D, 15), (F, 3)];
    let orders = Order::ALL.iter().map(|order| order.name().into()).collect();
    Profile {
        capabilities: Capabilities { orders, ..Capabilities::default() },
        network_indicator: 0,
        points: enum_map::EnumMap::from_fn(|point| PointCode::new(point as u32 + 1)),
        links: links.map(|(point, slc)| ProfileLink { point, slc, is_m2pa }).into(),
        configurations: Configuration::ALL.into(),
        functions: Function::ALL.into(),
        format: Format::Test,
    }
}

fn line(link: &ProfileLink) -> LineConfig {
    if link.is_m2pa { LineConfig::m2pa(TimerSet::Itu) } else { LineConfig::mtp2(TimerSet::Itu) }
}

/// Point A.
pub(crate) struct Point {
    profile: Profile,
    options: Options,
    setting: (Configuration, Function),
    stack: Stack,
    /// The world's number for each of the stack's links.
    links: Vec<usize>,
    user: UserPart,
}

#[derive(Default)]
struct UserPart {
    is_stopped: bool,
    destinations: Vec<PointCode>,
    interval: Duration,
    due: Option<Time>,
    sent: u32,
    received: u64,
    /// The last number from each origin with each SLS.
    latest: BTreeMap<(PointCode, u8), u32>,
    is_disordered: bool,
    indications: Vec<Indication>,
}

impl Point {
    pub(crate) fn new(profile: Profile, options: Options) -> Self {
        let setting = (profile.configurations[0], profile.functions[0]);
        Self::powered_on(Time::ZERO, profile, options, setting)
    }

    fn powered_on(
        now: Time,
        profile: Profile,
        options: Options,
        setting: (Configuration, Function),
    ) -> Self {
        let (configuration, function) = setting;
        let names = profile.links_in(configuration).each();
        let links: Vec<_> = names.filter_map(|link| profile.number(configuration, link)).collect();
        let linkset = |&(point, _): &(Sp, usize)| {
            let own = links.iter().map(|&link| profile.links[link]).filter(|it| it.point == point);
            LinksetConfig {
                name: point.to_string(),
                adjacent: profile.pc(point),
                kind: LinksetKind::Mtp,
                links: own
                    .map(|link| LinkConfig { slc: link.slc, extended: link.is_m2pa })
                    .collect(),
            }
        };
        let route =
            |&(to, set, priority)| RouteConfig { to: profile.pc(to), via: set - 1, priority };
        let config = Config {
            pc: profile.pc(Sp::A),
            variant: Variant::Itu,
            network_indicator: profile.network_indicator,
            stp: function == Function::Stp,
            linksets: configuration.linksets().iter().map(linkset).collect(),
            routes: configuration.routes().iter().map(route).collect(),
            options: options.clone(),
        };
        let level2 = links.iter().map(|&link| line(&profile.links[link]).level2).collect();
        let mut stack = Stack::new(now, config, level2);
        stack.set_bound(profile.format.si(), true);
        Self { profile, options, setting, stack, links, user: UserPart::default() }
    }

    /// The stack's number for one of the world's links.
    fn link(&self, number: usize) -> Option<usize> {
        self.links.iter().position(|&link| link == number)
    }

    /// Gives the observation, if the order asks for one.
    fn order(&mut self, now: Time, order: Order) -> Option<&'static str> {
        match order {
            Order::Configure(configuration, function) => {
                self.restart(now, (configuration, function))
            }
            Order::Restart => self.restart(now, self.setting),
            Order::Link(action, target) => {
                let link = self.link(self.profile.number(self.setting.0, target.link)?)?;
                self.act(now, link, action);
            }
            Order::StartTraffic { destinations, rate } => {
                let (interval, due) = (Duration::from_secs(1) / rate, Some(now));
                self.user = UserPart { destinations, interval, due, ..UserPart::default() };
            }
            Order::StopTraffic => self.user.due = None,
            Order::StopUserPart | Order::StartUserPart => {
                self.user.is_stopped = order == Order::StopUserPart;
                self.stack.set_bound(self.profile.format.si(), !self.user.is_stopped);
            }
            Order::CheckTraffic { count } => return Some(self.user.reception(count)),
            Order::CheckIndication(it) => {
                return Some(if self.user.indications.contains(&it) { YES } else { NO });
            }
        }
        None
    }

    fn restart(&mut self, now: Time, setting: (Configuration, Function)) {
        *self = Self::powered_on(now, self.profile.clone(), self.options.clone(), setting);
    }

    fn act(&mut self, now: Time, link: usize, action: Action) {
        let order = match action {
            Action::Activate => mtp3::Order::Activate,
            Action::Deactivate => mtp3::Order::Deactivate,
            Action::Inhibit => mtp3::Order::Inhibit,
            Action::Uninhibit => mtp3::Order::Uninhibit,
            Action::LoseFsn => return self.stack.lose_bsnt(link),
        };
        if self.stack.order(now, link, order).is_err() && action == Action::Uninhibit {
            self.user.note(Indication::UninhibitFailed);
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.stack.deadline().into_iter().chain(self.user.due).min()
    }

    fn run(&mut self, now: Time) {
        if self.stack.deadline().is_some_and(|due| due <= now) {
            self.stack.handle_deadline(now);
        }
        if self.user.due.is_some_and(|due| due <= now) {
            self.user.due = Some(now + self.user.interval);
            self.generate(now);
        }
        while let Some(output) = self.stack.poll_output() {
            self.user.take(output);
        }
    }

    fn generate(&mut self, now: Time) {
        let UserPart { is_stopped: false, destinations, sent, .. } = &mut self.user else { return };
        for &dpc in destinations.iter() {
            let (opc, ni) = (self.profile.pc(Sp::A), self.profile.network_indicator);
            let header = Header { opc, dpc, ni, ..Header::default() };
            let octets = self.profile.format.write(header, *sent, varied_filler(*sent));
            if let Some(message) = Message::from_msu(Variant::Itu, &octets) {
                self.stack.transfer(now, message);
            }
        }
        *sent += 1;
    }
}

impl UserPart {
    fn take(&mut self, output: Output) {
        match output {
            Output::Delivered(header, data) => self.receive(Message { header, data: &data }),
            Output::Told(mtp3::Indication::Congestion { .. }) => self.note(Indication::Congestion),
            Output::Told(mtp3::Indication::UserUnavailable { .. }) => {
                self.note(Indication::UserUnavailable)
            }
            Output::Event(event) => reported(&event).into_iter().for_each(|it| self.note(it)),
            Output::Told(_) | Output::Undelivered(..) | Output::Accepted { .. } => {}
        }
    }

    fn note(&mut self, indication: Indication) {
        if !self.indications.contains(&indication) {
            self.indications.push(indication);
        }
    }

    fn receive(&mut self, message: Message<'_>) {
        self.received += 1;
        let is_next = Format::read(message).is_some_and(|(format, number)| {
            let before = self.latest.insert((message.header.opc, message.header.sls), number);
            before.is_none_or(|before| format.advance(before, number).is_some())
        });
        self.is_disordered |= !is_next;
    }

    fn reception(&self, sent: u64) -> &'static str {
        match self.received {
            received if self.is_disordered || received > sent => DISORDERED,
            received if received < sent => LOST,
            _ => CORRECT,
        }
    }
}

fn reported(event: &Event) -> Option<Indication> {
    Some(match event.kind {
        EventKind::Changeover if event.detail.contains("unreasonable") => {
            Indication::UnreasonableFsn
        }
        EventKind::Changeback if event.alarm => Indication::ChangebackUnanswered,
        EventKind::BadMessage => Indication::UnexpectedMessage,
        EventKind::ForcedRerouting => Indication::ForcedRerouting,
        EventKind::Uninhibited | EventKind::RemotelyUninhibited => Indication::Uninhibited,
        EventKind::UninhibitFailed => Indication::UninhibitFailed,
        EventKind::TestFailed => Indication::LinkTestFailed,
        _ => return None,
    })
}
