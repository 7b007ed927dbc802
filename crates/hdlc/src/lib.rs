//! Internal to ss7lab: bit-level HDLC framing (Q.703).
