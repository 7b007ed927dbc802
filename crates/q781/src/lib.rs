//! Internal to ss7lab: the level 2 test suite (Q.781).
