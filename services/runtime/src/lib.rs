//! Internal to ss7lab: what every service shares.
