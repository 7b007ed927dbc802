//! The sheets' pre-test conditions, and the way back from them.

use std::time::Duration;

use ss7lab_engine::{Control, NotPassed, Outcome};

use super::links::{Changeover, End};
use super::{Bench, Scene};
use crate::Timer::{T1, T2, T18, T19, T20, T21};
use crate::message::Kind::*;
use crate::message::Spec;
use crate::network::{ALL, NONE};
use crate::traffic::Flow;
use crate::{Action, Configuration, Format, Function, Links, Order, Sp};

/// One end of a link set of configuration A.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    A,
    B,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Setup {
    configuration: Configuration,
    function: Option<Function>,
    /// `ALL` is as many as the profile has.
    available: Links,
    /// Those that the case uses, though they are unavailable at first.
    later: Links,
    broken: &'static [u8],
    /// By A, and by B.
    inhibited: [Links; 2],
    /// The one remote point whose traffic flows.
    only: Option<Sp>,
}

const fn setup(configuration: Configuration, function: Option<Function>, links: Links) -> Setup {
    let (later, broken, inhibited, only) = (NONE, &[], [NONE; 2], None);
    Setup { configuration, function, available: links, later, broken, inhibited, only }
}

/// Configuration A, with these links available.
pub(crate) const fn in_a(links: Links) -> Setup {
    setup(Configuration::A, None, links)
}

pub(crate) const fn in_b(links: Links) -> Setup {
    setup(Configuration::B, None, links)
}

pub(crate) const fn in_c(links: Links) -> Setup {
    setup(Configuration::C, Some(Function::Stp), links)
}

pub(crate) const fn in_d(links: Links) -> Setup {
    setup(Configuration::D, Some(Function::Stp), links)
}

impl Setup {
    pub(crate) fn later(self, later: Links) -> Self {
        Self { later, ..self }
    }

    /// These link sets beyond A are unavailable.
    pub(crate) fn without(self, broken: &'static [u8]) -> Self {
        Self { broken, ..self }
    }

    pub(crate) fn function(self, function: Function) -> Self {
        Self { function: Some(function), ..self }
    }

    pub(crate) fn inhibited(mut self, side: Side, links: Links) -> Self {
        self.inhibited[side as usize] = links;
        self
    }

    pub(crate) fn only(self, point: Sp) -> Self {
        Self { only: Some(point), ..self }
    }
}

impl Bench {
    /// Reaches the pre-test conditions, and starts traffic.
    pub(crate) async fn start(&mut self, setup: Setup) -> Outcome {
        self.check_fit(setup)?;
        if matches!(setup.configuration, Configuration::A | Configuration::B) {
            self.needs_generator()?;
        }
        self.reach(setup).await?;
        if !self.has_traffic() {
            self.needs_generator()?;
        }
        self.reach_traffic().await
    }

    /// Starts traffic as part of the pre-test conditions. Only what follows is judged.
    pub(crate) async fn reach_traffic(&mut self) -> Outcome {
        self.start_traffic().await.map_err(NotPassed::in_precondition)?;
        self.scene.flows.iter_mut().for_each(|flow| (flow.loss, flow.disorder) = (None, None));
        self.forget();
        Ok(())
    }

    pub(crate) fn needs_generator(&self) -> Outcome {
        self.needs(&[Order::START_TRAFFIC, Order::StopTraffic])
    }

    /// Returns once the traffic has found its links.
    pub(crate) async fn start_traffic(&mut self) -> Outcome {
        self.offer_traffic().await?;
        self.traffic_flows(self.longest(&[T21])).await?;
        self.offer_traffic_to_a();
        self.calm().await?;
        self.traffic_flows(Duration::ZERO).await
    }

    /// Reaches the pre-test conditions.
    pub(crate) async fn reach(&mut self, setup: Setup) -> Outcome {
        let function = self.check_fit(setup)?;
        self.prepare(setup, function).await.map_err(NotPassed::in_precondition)
    }

    /// The function that A will have.
    fn check_fit(&self, setup: Setup) -> Outcome<Function> {
        let (profile, configuration) = (&self.profile, setup.configuration);
        let function = setup.function.or(profile.functions.first().copied());
        let function = function.filter(|function| profile.functions.contains(function));
        let needed = if setup.available == ALL { Links::one(1, 0) } else { setup.available };
        let missing = ((needed | setup.later) - profile.links_in(configuration)).each().last();
        let mut points = configuration.routes().iter().map(|route| route.0);
        let lack = match (function, missing, points.find(|&it| profile.points[it].is_none())) {
            (None, ..) if setup.function == Some(Function::Sp) => {
                "is for a point with no STP function".into()
            }
            (None, ..) => "is for an STP".into(),
            _ if !profile.configurations.contains(&configuration) => {
                format!("needs configuration {configuration:?}")
            }
            (_, _, Some(point)) => format!("needs point {point}"),
            (_, Some(link), _) => format!(
                "needs link {link}, which is link {} to point {}",
                link.position() + 1,
                configuration.adjacent(link)
            ),
            (Some(function), None, None) => {
                let actions = [Action::Inhibit, Action::Uninhibit];
                let needed =
                    if setup.inhibited[Side::A as usize] == NONE { &[][..] } else { &actions };
                return self.needs_to(needed).map(|()| function);
            }
        };
        Err(NotPassed::NotApplicable(format!("the sheet {lack}")))
    }

    async fn prepare(&mut self, setup: Setup, function: Function) -> Outcome {
        self.isolate().await?;
        self.configure(setup.configuration, function).await?;
        self.set_scene(setup);
        self.scene.function = Some(function);
        let available = setup.available & self.links_that(|_| true);
        if available != NONE {
            self.activate(available).await?;
            self.end_restart(function).await?;
        }
        self.calm().await?;
        for side in [Side::A, Side::B] {
            for link in setup.inhibited[side as usize].each() {
                self.inhibit(side, link).await?;
                self.calm().await?;
            }
        }
        self.scene.preparing = false;
        self.forget();
        Ok(())
    }

    /// Stops every link, and leaves nothing to retrieve.
    async fn isolate(&mut self) -> Outcome {
        self.scene.flows.clear();
        let links = self.links_that(|_| true);
        self.stop(links).await?;
        for link in links.each() {
            self.relieve(link);
            self.control(link, Control::Retrieve(None));
            self.end_mut(link).changeover = Changeover::Retrieving;
        }
        let is_over = |b: &mut Self| b.ends.iter().all(|end| end.changeover == Changeover::None);
        self.until(self.guard(), |b| is_over(b).then_some(())).await.map(drop)
    }

    async fn configure(&mut self, configuration: Configuration, function: Function) -> Outcome {
        let order = Order::Configure(configuration, function);
        if self.session.has(&order) && self.configured != Some((configuration, function)) {
            self.configured = None;
            self.order(order).await?;
            self.wait(Duration::ZERO).await?;
            self.configured = Some((configuration, function));
        }
        if !self.session.has(&Order::Restart) {
            // A must give up on the links that have just failed.
            return self.wait(self.longest(&[T1, T2])).await;
        }
        self.order(Order::Restart).await?;
        self.wait(Duration::ZERO).await
    }

    fn set_scene(&mut self, Setup { configuration, broken, only, .. }: Setup) {
        self.ends.fill_with(End::default);
        for link in configuration.links().each() {
            if let Some(number) = self.profile.number(configuration, link) {
                self.ends[number] = End::named(link);
            }
        }
        let has_generator = self.needs_generator().is_ok();
        let flow = |&(origin, destination): &(Sp, Sp)| {
            let is_own = origin == Sp::A || destination == Sp::A;
            let is_chosen = only.is_none_or(|point| point == origin || point == destination);
            let format = if is_own { self.profile.format } else { Format::Test };
            (is_chosen && (has_generator || !is_own))
                .then(|| Flow::new(origin, destination, format))
        };
        let flows = configuration.flows().iter().filter_map(flow).collect();
        let (broken, preparing) = (broken.into(), true);
        self.scene = Scene { configuration, broken, preparing, flows, ..Scene::default() };
    }

    /// Adjacent points that are reached only through others allow traffic too. An STP has its own
    /// restart to finish.
    async fn end_restart(&mut self, function: Function) -> Outcome {
        for &(point, _) in self.scene.configuration.linksets() {
            if !self.available().meets(self.scene.configuration.links_to(|it| it == point)) {
                self.transmit(Spec::from(Tra).at(point), None);
            }
        }
        if function == Function::Stp {
            self.until(self.longest(&[T18, T19, T20]), |b| b.take(Tra)).await?;
        }
        Ok(())
    }

    pub(crate) async fn inhibit(&mut self, side: Side, link: Links) -> Outcome {
        self.request(side, link, Action::Inhibit, [Lin, Lia]).await
    }

    pub(crate) async fn uninhibit(&mut self, side: Side, link: Links) -> Outcome {
        self.request(side, link, Action::Uninhibit, [Lun, Lua]).await
    }

    async fn request(
        &mut self,
        side: Side,
        link: Links,
        action: Action,
        [request, answer]: [crate::message::Kind; 2],
    ) -> Outcome {
        match side {
            Side::A => self.order_link(action, link).await?,
            Side::B => self.send(request.of(link))?,
        }
        self.expect(if side == Side::A { request } else { answer }.of(link)).await.map(drop)
    }

    pub(super) async fn take_back(&mut self) -> Outcome {
        self.scene.flows.clear();
        self.scene.withheld.clear();
        self.ends.iter_mut().for_each(|end| end.steady = false);
        while let Some(order) = self.undo.pop() {
            self.order(order).await?;
        }
        let touched = std::mem::take(&mut self.touched);
        if touched != NONE && self.session.has(&Order::Restart) {
            self.order(Order::Restart).await?;
        } else if touched != NONE {
            self.clear_inhibitions(touched).await?;
        }
        self.wait(Duration::ZERO).await
    }

    async fn clear_inhibitions(&mut self, links: Links) -> Outcome {
        self.isolate().await?;
        self.activate(self.links_that(|_| true)).await?;
        for link in links.each() {
            self.send(Lun.of(link))?;
            if self.can(Action::Uninhibit) {
                self.order_link(Action::Uninhibit, link).await?;
            }
        }
        self.calm().await
    }
}
