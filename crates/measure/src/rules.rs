//! Real-time control (Q.795 2.10): what answers an event.

use crate::{Refusal, Row};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Activate,
    Deactivate,
    Inhibit,
    Uninhibit,
    Test,
    /// To the point that the event affects.
    Mrvt,
}

impl Action {
    pub const NAMES: [(&str, Self); 6] = [
        ("activate", Self::Activate),
        ("deactivate", Self::Deactivate),
        ("inhibit", Self::Inhibit),
        ("uninhibit", Self::Uninhibit),
        ("test", Self::Test),
        ("mrvt", Self::Mrvt),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// It fires once for an object in a short period, so rules that cause each other's events end.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rule {
    pub on: Row,
    pub threshold: u32,
    pub action: Action,
    /// By default the event's.
    pub link: Option<String>,
}

impl Rule {
    /// Of one controlling address.
    pub const MOST: usize = 64;

    pub fn check(&self, has_link: impl Fn(&str) -> bool) -> Result<(), Refusal> {
        let (is_of_link, is_of_sccp) =
            (self.on.unit().ends_with("/SL"), self.on >= Row::NoTranslationForNature);
        let is_of_level2 = (Row::AbnormalSequence..=Row::LongCongestion).contains(&self.on);
        let complaint = match (self.action, &self.link) {
            _ if !self.on.is_event() => return Err(Refusal::NotAnEvent(self.on)),
            _ if self.threshold == 0 => return Err(Refusal::NoThreshold),
            (Action::Mrvt, Some(_)) => "an MRVT takes no link".into(),
            (Action::Mrvt, None) if is_of_sccp || is_of_level2 => {
                "it names no point to verify".into()
            }
            (Action::Mrvt, None) => return Ok(()),
            (_, Some(link)) if !has_link(link) => format!("the point has no link {link:?}"),
            (_, None) if !is_of_link => "it is not about a link, so the rule must name one".into(),
            _ => return Ok(()),
        };
        Err(Refusal::Rule(self.on, complaint))
    }

    /// The link to order. The object of a congestion event may have a level after the link's name.
    pub fn link_for<'a>(&'a self, object: &'a str) -> &'a str {
        self.link.as_deref().unwrap_or_else(|| object.split(' ').next().unwrap_or(object))
    }
}
