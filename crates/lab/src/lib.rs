//! Internal to ss7lab: the lab file.
