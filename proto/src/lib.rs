//! The gRPC APIs of ss7lab.
