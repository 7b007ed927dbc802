//! Internal to ss7lab: M2PA (RFC 4165).
