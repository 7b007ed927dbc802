//! Internal to ss7lab: the MTP tester (Q.755.1).
