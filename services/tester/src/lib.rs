//! Internal to ss7lab: the tester service.
