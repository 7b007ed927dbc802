//! The control function of the MTP tester (Q.755.1 6.1.4).

mod conduct;
mod judge;
mod setup;
mod tester;

pub(crate) use setup::generate;
pub(crate) use tester::Tester;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Generator,
    Turnaround,
}
