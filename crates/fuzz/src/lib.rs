//! The fuzz targets and their seeds. Internal to ss7lab.
//!
//! A target panics if the product does, or if a property fails. `fuzz/` gives the targets to
//! libFuzzer, and this crate's tests give them seeded input.

mod examples;
mod machines;
mod parsers;
#[cfg(test)]
mod tests;

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
    kind: Kind,
}

enum Kind {
    /// With inputs that are sound.
    Parser(fn() -> Vec<Vec<u8>>),
    /// Its input is a script. With messages that a peer could send.
    Machine(fn() -> Vec<Vec<u8>>),
}

impl Target {
    pub fn seeds(&self) -> Vec<Vec<u8>> {
        match self.kind {
            Kind::Parser(examples) => examples(),
            Kind::Machine(messages) => machines::script::seeds(&messages()),
        }
    }
}

macro_rules! targets {
    ($($name:ident: $check:path, $kind:ident($examples:path);)*) => {
        pub const TARGETS: &[Target] = &[
            $(Target { name: stringify!($name), check: $check, kind: Kind::$kind($examples) }),*
        ];

        #[cfg(test)]
        mod seeded {
            $(#[test]
            fn $name() {
                crate::tests::run(stringify!($name));
            })*
        }
    };
}

use machines::{level2, m3ua, measurements, mt, mtp3, omap, supervisor, tcap, tup};
use parsers::{access, captures, links, sctp, text, user_parts};

targets! {
    hdlc: links::hdlc, Parser(examples::links::lines);
    mtp2: links::mtp2, Parser(examples::links::mtp2);
    m2pa: links::m2pa, Parser(examples::links::m2pa);
    m3ua: links::m3ua, Parser(examples::links::m3ua);
    m3ua_stream: links::m3ua_stream, Parser(examples::links::m3ua_streams);
    test_port: links::test_port, Parser(examples::links::test_port);
    sctp_packet: sctp::packet, Parser(sctp::packets);
    mtp3: user_parts::mtp3, Parser(examples::user_parts::msus_of_every_variant);
    mt: user_parts::mt, Parser(examples::user_parts::mt);
    tup: user_parts::tup, Parser(examples::user_parts::tup);
    sccp: user_parts::sccp, Parser(examples::user_parts::sccp_of_every_variant);
    ber: user_parts::ber, Parser(examples::transactions::tcap);
    tcap: user_parts::tcap, Parser(examples::transactions::tcap);
    omap: user_parts::omap, Parser(examples::transactions::omap_parameters);
    capture: captures::file, Parser(examples::captures::files);
    frames: captures::frames, Parser(examples::captures::frames);
    words: text::words, Parser(examples::text::words);
    flags: text::flags, Parser(examples::text::flags);
    text_file: text::file, Parser(examples::text::files);
    lab: text::lab, Parser(examples::text::labs);
    profile: text::profile, Parser(examples::text::profiles);
    routing_plan: text::routing_plan, Parser(examples::text::routing_plans);
    verdicts: text::verdicts, Parser(examples::text::verdicts);
    tup_order: text::tup_order, Parser(examples::text::tup_orders);
    database_url: access::database_url, Parser(examples::text::database_urls);
    token: access::token, Parser(examples::text::tokens);
    origin: access::origin, Parser(examples::text::browser_headers);
    mtp2_link: level2::mtp2, Machine(examples::links::mtp2);
    m2pa_link: level2::m2pa, Machine(level2::m2pa_messages);
    supervisor: supervisor::check, Machine(supervisor::messages);
    m3ua_set: m3ua::check, Machine(m3ua::messages);
    mtp3_point: mtp3::check, Machine(mtp3::messages);
    mt_tester: mt::check, Machine(examples::user_parts::mt);
    tcap_node: tcap::check, Machine(tcap::messages);
    omap_point: omap::check, Machine(omap::messages);
    tup_exchange: tup::check, Machine(examples::user_parts::tup);
    measurement_periods: measurements::periods, Machine(measurements::messages);
    measurement_control: measurements::control, Machine(measurements::messages);
}
