//! Internal to ss7lab: the conformance service.
