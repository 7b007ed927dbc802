use std::fmt;

/// Why a transaction sub-layer aborted (Q.773 Table 13).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AbortCause(pub u8);

impl AbortCause {
    pub const UNRECOGNIZED_TYPE: Self = Self(0);
    pub const UNRECOGNIZED_ID: Self = Self(1);
    pub const BADLY_FORMATTED: Self = Self(2);
    pub const INCORRECT: Self = Self(3);
    pub const RESOURCE_LIMITATION: Self = Self(4);
}

impl fmt::Display for AbortCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::UNRECOGNIZED_TYPE => "unrecognized message type",
            Self::UNRECOGNIZED_ID => "unrecognized transaction ID",
            Self::BADLY_FORMATTED => "badly formatted transaction portion",
            Self::INCORRECT => "incorrect transaction portion",
            Self::RESOURCE_LIMITATION => "resource limitation",
            Self(code) => return write!(f, "abort cause {code}"),
        })
    }
}

/// Its value is its tag (Q.773 Table 26).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProblemType {
    General = 0x80,
    Invoke,
    Result,
    Error,
}

impl ProblemType {
    pub const ALL: [Self; 4] = [Self::General, Self::Invoke, Self::Result, Self::Error];
}

/// Why a component was rejected (Q.773 Tables 27 to 30).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Problem(pub ProblemType, pub u8);

impl Problem {
    pub const UNRECOGNIZED_COMPONENT: Self = Self(ProblemType::General, 0);
    pub const MISTYPED_COMPONENT: Self = Self(ProblemType::General, 1);
    pub const BADLY_STRUCTURED_COMPONENT: Self = Self(ProblemType::General, 2);
    pub const UNRECOGNIZED_LINKED_ID: Self = Self(ProblemType::Invoke, 5);
    /// The code of a result or an error that answers nothing.
    pub(crate) const UNRECOGNIZED_INVOKE_ID: u8 = 0;
    /// The code of a result or an error that the operation's class does not report.
    pub(crate) const UNEXPECTED: u8 = 1;

    /// Whether a TC-user finds such problems, rather than the component sub-layer (Q.772 3.8).
    pub fn is_the_users(self) -> bool {
        match self.0 {
            ProblemType::General => false,
            ProblemType::Invoke => self != Self::UNRECOGNIZED_LINKED_ID,
            ProblemType::Result | ProblemType::Error => self.1 > Self::UNEXPECTED,
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, names): (_, &[_]) = match self.0 {
            ProblemType::General => (
                "general",
                &["unrecognized component", "mistyped component", "badly structured component"],
            ),
            ProblemType::Invoke => (
                "invoke",
                &[
                    "duplicate invoke ID",
                    "unrecognized operation",
                    "mistyped parameter",
                    "resource limitation",
                    "initiating release",
                    "unrecognized linked ID",
                    "linked response unexpected",
                    "unexpected linked operation",
                ],
            ),
            ProblemType::Result => (
                "result",
                &["unrecognized invoke ID", "return result unexpected", "mistyped parameter"],
            ),
            ProblemType::Error => (
                "error",
                &[
                    "unrecognized invoke ID",
                    "return error unexpected",
                    "unrecognized error",
                    "unexpected error",
                    "mistyped parameter",
                ],
            ),
        };
        match names.get(usize::from(self.1)) {
            Some(name) => write!(f, "{kind} problem: {name}"),
            None => write!(f, "{kind} problem {}", self.1),
        }
    }
}
