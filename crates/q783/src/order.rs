//! What the sheets have done to a circuit, and what they ask about it.

use std::fmt;

use ss7lab_tup::{Cic, Digits, Initial, MAX_CIC, iam};

/// What is special about a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Ordinary,
    Overlap,
    Satellite,
    Echo,
    Checked,
    CheckedBefore,
    SatelliteChecked,
    Digital,
    UserGroup,
}

impl Way {
    /// Those that the initial message must have set.
    pub(crate) fn indicators(self) -> u16 {
        match self {
            Self::Ordinary | Self::Overlap | Self::UserGroup => 0,
            Self::Satellite => iam::SATELLITE,
            Self::Echo => iam::ECHO_SUPPRESSOR,
            Self::Checked => iam::CHECK_THIS_CIRCUIT,
            Self::CheckedBefore => iam::CHECK_PREVIOUS_CIRCUIT,
            Self::SatelliteChecked => iam::SATELLITE | iam::CHECK_THIS_CIRCUIT,
            Self::Digital => iam::DIGITAL_PATH,
        }
    }

    pub(crate) fn initial(self, nature: u16, digits: Digits) -> Initial {
        let (category, indicators) = (Initial::ORDINARY_SUBSCRIBER, nature | self.indicators());
        Initial { category, indicators, digits, user_group: (self == Self::UserGroup).then_some(1) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Act {
    Call(Way),
    Clear,
    Answer,
    AnswerNoCharge,
    HangUp,
    Block,
    Unblock,
    Reset,
    BlockGroup,
    UnblockGroup,
    BlockHardware,
    UnblockHardware,
    ResetGroup,
    TestContinuity,
    ReturnTone,
    WithholdTone,
    InterruptPilot,
    RestorePilot,
    PreventRelease,
    AllowRelease,
    ObserveState,
    ObserveTone,
    ObserveSpeech,
    ObserveEcho,
    ObserveAlert,
    ObserveLoop,
    ObserveCheckTone,
    ObserveOverhearing,
}

use Act::*;

/// Each one's name and instruction. In that, @ stands for the circuits and # for the number.
#[rustfmt::skip]
const WORDS: [(Act, &str, &str); 36] = [
    (Call(Way::Ordinary), "call", "call # over @"),
    (Call(Way::Overlap), "call_overlap", "call # over @, in overlap"),
    (Call(Way::Satellite), "call_satellite", "call # over @, by satellite"),
    (Call(Way::Echo), "call_echo", "call # over @, with an echo suppressor"),
    (Call(Way::Checked), "call_checked", "call # over @, with a continuity check"),
    (Call(Way::CheckedBefore), "call_checked_before", "call # over @, with a continuity check on a previous circuit"),
    (Call(Way::SatelliteChecked), "call_satellite_checked", "call # over @, by satellite and with a continuity check"),
    (Call(Way::Digital), "call_digital", "call # over @, requiring a digital path"),
    (Call(Way::UserGroup), "call_user_group", "call # over @, from a closed user group"),
    (Clear, "clear", "have the calling party of @ clear"),
    (Answer, "answer", "have the called party of @ answer"),
    (AnswerNoCharge, "answer_no_charge", "have the called party of @ answer, with no charge"),
    (HangUp, "hang_up", "have the called party of @ clear"),
    (Block, "block", "block @"),
    (Unblock, "unblock", "unblock @"),
    (Reset, "reset", "reset @"),
    (BlockGroup, "block_group", "block @ for maintenance"),
    (UnblockGroup, "unblock_group", "unblock @ after maintenance"),
    (BlockHardware, "block_hardware", "block @ for a hardware failure"),
    (UnblockHardware, "unblock_hardware", "unblock @ after a hardware failure"),
    (ResetGroup, "reset_group", "reset @ as a group"),
    (TestContinuity, "test_continuity", "make a continuity test call on @"),
    (ReturnTone, "return_tone", "have B's end of @ return check tones"),
    (WithholdTone, "withhold_tone", "have B's end of @ return no check tone"),
    (InterruptPilot, "interrupt_pilot", "interrupt the pilot of @"),
    (RestorePilot, "restore_pilot", "restore the pilot of @"),
    (PreventRelease, "prevent_release", "make @ unable to return to idle"),
    (AllowRelease, "allow_release", "let @ return to idle and to service"),
    (ObserveState, "observe_state", "what is the state of @?"),
    (ObserveTone, "observe_tone", "what does the calling party of @ hear?"),
    (ObserveSpeech, "observe_speech", "is speech possible on @?"),
    (ObserveEcho, "observe_echo", "does either party of @ hear an echo?"),
    (ObserveAlert, "observe_alert", "were the staff alerted about @ since this was last asked?"),
    (ObserveLoop, "observe_loop", "does a check tone from B's end of @ come back now?"),
    (ObserveCheckTone, "observe_check_tone", "has A sent the check tone on @ since it last seized it?"),
    (ObserveOverhearing, "observe_overhearing", "did either party of @ hear the check tone?"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Order {
    pub(crate) act: Act,
    pub(crate) circuit: Cic,
    /// Of circuits, from that one on.
    pub(crate) count: u16,
    /// The one to call.
    pub(crate) number: Digits,
}

impl Act {
    pub(crate) const fn on(self, circuit: Cic) -> Order {
        Order { act: self, circuit, count: 1, number: Digits::NONE }
    }

    fn has_count(self) -> bool {
        let group = matches!(self, BlockGroup | UnblockGroup | BlockHardware | UnblockHardware);
        group || matches!(self, ResetGroup | ReturnTone | WithholdTone)
    }

    fn words(self) -> (&'static str, &'static str) {
        let row = WORDS.iter().find(|(act, ..)| *act == self);
        row.map(|&(_, name, instruction)| (name, instruction)).expect("every act has its words")
    }
}

impl Order {
    /// One of each kind.
    pub const ALL: [Self; WORDS.len()] = {
        let (mut all, mut index) = ([Clear.on(0); WORDS.len()], 0);
        while index < all.len() {
            all[index].act = WORDS[index].0;
            index += 1;
        }
        all
    };

    /// From what an adapter is given.
    pub fn parse<'a>(
        name: &str,
        argument: impl Fn(&str) -> Option<&'a str>,
    ) -> Result<Self, String> {
        let row = WORDS.iter().find(|(_, known, _)| *known == name);
        let &(act, ..) = row.ok_or_else(|| format!("there is no order {name:?}"))?;
        let text = |key| argument(key).ok_or_else(|| format!("{name} needs the argument {key}"));
        let integer = |key, most| {
            let value = text(key)?.parse().ok().filter(|&value| value <= most);
            value.ok_or_else(|| format!("{key}: expected a number up to {most}"))
        };
        let mut order = act.on(integer("circuit", MAX_CIC)?);
        if act.has_count() {
            order.count = integer("count", MAX_CIC + 1)?;
        }
        if let Call(_) = act {
            order.number = text("number")?.parse().map_err(|cause| format!("number: {cause}"))?;
        }
        Ok(order)
    }

    /// The order that takes this one back, if its effect stands.
    pub(crate) fn undo(self) -> Option<Self> {
        let act = match self.act {
            Call(_) => Clear,
            Answer | AnswerNoCharge => HangUp,
            Block => Unblock,
            BlockGroup => UnblockGroup,
            BlockHardware => UnblockHardware,
            ReturnTone => WithholdTone,
            InterruptPilot => RestorePilot,
            PreventRelease => AllowRelease,
            _ => return None,
        };
        Some(Self { act, number: Digits::NONE, ..self })
    }
}

impl ss7lab_engine::Order for Order {
    fn name(&self) -> &'static str {
        self.act.words().0
    }

    fn arguments(&self) -> Vec<(&'static str, String)> {
        let mut arguments = vec![("circuit", self.circuit.to_string())];
        arguments.extend(self.act.has_count().then(|| ("count", self.count.to_string())));
        arguments.extend(matches!(self.act, Call(_)).then(|| ("number", self.number.to_string())));
        arguments
    }

    fn choices(&self) -> &'static [&'static str] {
        match self.act {
            ObserveState => &["idle", "busy", "blocked"],
            ObserveTone => &[
                "silence",
                "ringing",
                "busy",
                "congestion",
                "unobtainable",
                "special_information",
                "announcement",
                "retransmitted",
            ],
            ObserveSpeech | ObserveEcho | ObserveAlert | ObserveLoop | ObserveCheckTone
            | ObserveOverhearing => &["yes", "no"],
            _ => &[],
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let circuits = match (self.circuit, self.count) {
            (only, 0 | 1) => format!("circuit {only}"),
            (first, count) => format!("circuits {first} to {}", first + count - 1),
        };
        f.write_str(
            &self.act.words().1.replace('@', &circuits).replace('#', &self.number.to_string()),
        )
    }
}
