//! Internal to ss7lab: MTP level 2 (Q.703).
