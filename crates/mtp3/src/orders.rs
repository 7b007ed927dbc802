//! What an operator can ask of an MTP2 or M2PA link.

use ss7lab_types::{PointCode, Time};

use crate::agenda::Due;
use crate::{Heading, Level3, Sink};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Activate,
    Deactivate,
    Inhibit,
    Uninhibit,
    /// The link test of Q.707.
    Test,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Done,
    /// The far end has been asked. An event of the link will say how it ended.
    Pending,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("level 3 manages only MTP2 and M2PA links")]
    NotManaged,
    #[error("this variant has no inhibiting")]
    NoInhibiting,
    #[error("this point only answers: it has mtp3.management = \"answers\"")]
    AnswersOnly,
    #[error("inhibiting it would make {0} unavailable")]
    WouldIsolate(PointCode),
    #[error("{0} cannot be reached to ask it")]
    Unreachable(PointCode),
    #[error("{0} inhibited it, and only that point can uninhibit it")]
    InhibitedByFarEnd(PointCode),
    #[error("the link is not in service: {0}")]
    NotInService(String),
}

impl Level3 {
    /// An order that changes nothing is done.
    pub fn order(
        &mut self,
        now: Time,
        link: usize,
        order: Order,
        sink: &mut dyn Sink,
    ) -> Result<Progress, Refusal> {
        self.now = now;
        let ordered = self.links.get_mut(link).filter(|link| link.is_mtp);
        let ordered = ordered.ok_or(Refusal::NotManaged)?;
        match order {
            Order::Activate => {
                ordered.deactivated = false;
                self.start_link(link, sink);
                Ok(Progress::Done)
            }
            Order::Deactivate => {
                ordered.deactivated = true;
                self.agenda.stop(Due::Realignment(link));
                self.stop_link(link, None, sink);
                Ok(Progress::Done)
            }
            _ if self.config.options.answers_only => Err(Refusal::AnswersOnly),
            Order::Inhibit | Order::Uninhibit if !self.config.dialect().has(Heading::Lin) => {
                Err(Refusal::NoInhibiting)
            }
            Order::Inhibit => self.inhibit(link, sink),
            Order::Uninhibit => self.uninhibit(link, sink),
            Order::Test => self.test_on_demand(link, sink),
        }
    }
}
