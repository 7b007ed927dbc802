//! Internal to ss7lab: the omap service.
