//! Internal to ss7lab: MTP level 3 (Q.704, Q.707).
