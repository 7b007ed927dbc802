//! Internal to ss7lab: TCP and SCTP associations.
