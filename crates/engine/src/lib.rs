//! Internal to ss7lab: the conformance engine (Q.780).
