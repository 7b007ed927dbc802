//! Internal to ss7lab: the results service.
