//! The control function of the MTP tester (Q.755.1 6.1.4).

mod conduct;
mod far_end;
mod judge;
mod setup;
mod tester;

pub(crate) use far_end::FarEnds;
pub(crate) use setup::generate;
pub(crate) use tester::Tester;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Generator,
    Turnaround,
}
