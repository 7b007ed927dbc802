//! Internal to ss7lab: the network service.
