//! The control function of the MTP tester (Q.755.1 6.1.4).

mod conduct;
mod far_end;
mod judge;
mod setup;
mod tester;

pub(crate) use far_end::FarEnds;
pub(crate) use setup::generate;
pub(crate) use tester::Tester;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Generator,
    Turnaround,
}

impl Role {
    /// Of its runs.
    fn kind(self) -> &'static str {
        match self {
            Self::Generator => "mt",
            Self::Turnaround => "mt_turnaround",
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Generator => Self::Turnaround,
            Self::Turnaround => Self::Generator,
        }
    }
}
