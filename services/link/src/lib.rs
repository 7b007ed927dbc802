//! Internal to ss7lab: the link service.
