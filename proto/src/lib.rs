//! The gRPC APIs of ss7lab: messages, clients and servers. Each stream's contract is in the
//! comments of its RPC.

macro_rules! packages {
    ($($service:ident: $package:tt),* $(,)?) => {$(
        pub mod $service {
            #[allow(clippy::large_enum_variant, reason = "generated code")]
            pub mod v1 {
                tonic::include_proto!($package);
            }
        }
    )*};
}

packages! {
    adapter: "ss7lab.adapter.v1",
    conformance: "ss7lab.conformance.v1",
    link: "ss7lab.link.v1",
    measure: "ss7lab.measure.v1",
    network: "ss7lab.network.v1",
    omap: "ss7lab.omap.v1",
    results: "ss7lab.results.v1",
    tcap: "ss7lab.tcap.v1",
    tester: "ss7lab.tester.v1",
}

/// The well-known types that the messages use.
pub use prost_types::{Duration, Timestamp};

/// An encoded `FileDescriptorSet` of every API, for reflection.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
