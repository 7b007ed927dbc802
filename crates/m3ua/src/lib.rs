//! Internal to ss7lab: M3UA (RFC 4666).
