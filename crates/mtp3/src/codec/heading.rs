use std::fmt;

use ss7lab_types::{ServiceIndicator, Variant};

/// The fields that follow a heading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Bare,
    /// It concerns a link, and has a number of so many bits.
    Link(u32),
    Destinations,
    Congestion,
    User,
    LinkTest,
    RouteTest,
}

macro_rules! headings {
    ($($(#[$doc:meta])* $name:ident = $code:literal, $shape:expr;)*) => {
        /// The kind of a management or test message (Q.704 Table 1, Q.707 5.4).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Heading { $($(#[$doc])* $name),* }

        impl Heading {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// H1 in the high half, and H0 in the low.
            pub const fn code(self) -> u8 {
                match self { $(Self::$name => $code),* }
            }

            pub(super) const fn shape(self) -> Shape {
                use Shape::*;
                match self { $(Self::$name => $shape),* }
            }
        }
    };
}

headings! {
    /// Changeover order.
    Coo = 0x11, Link(7);
    /// Changeover acknowledgement.
    Coa = 0x21, Link(7);
    /// Extended changeover order (Q.2210).
    Xco = 0x31, Link(24);
    Xca = 0x41, Link(24);
    /// Changeback declaration.
    Cbd = 0x51, Link(8);
    Cba = 0x61, Link(8);
    /// Emergency changeover order.
    Eco = 0x12, Link(0);
    Eca = 0x22, Link(0);
    /// Route set congestion test.
    Rct = 0x13, Bare;
    /// Transfer controlled.
    Tfc = 0x23, Congestion;
    /// Transfer prohibited.
    Tfp = 0x14, Destinations;
    /// Transfer restricted.
    Tfr = 0x34, Destinations;
    /// Transfer allowed.
    Tfa = 0x54, Destinations;
    /// The same three for an ANSI cluster.
    Tcp = 0x24, Destinations;
    Tcr = 0x44, Destinations;
    Tca = 0x64, Destinations;
    /// Route set test, for a prohibited and for a restricted destination.
    Rst = 0x15, Destinations;
    Rsr = 0x25, Destinations;
    /// The same two for an ANSI cluster.
    Rcp = 0x35, Destinations;
    Rcr = 0x45, Destinations;
    /// Inhibit, uninhibit, and their acknowledgements.
    Lin = 0x16, Link(0);
    Lun = 0x26, Link(0);
    Lia = 0x36, Link(0);
    Lua = 0x46, Link(0);
    /// Inhibit denied.
    Lid = 0x56, Link(0);
    /// Forced uninhibit.
    Lfu = 0x66, Link(0);
    /// Local and remote inhibit test.
    Llt = 0x76, Link(0);
    Lrt = 0x86, Link(0);
    /// Traffic restart allowed.
    Tra = 0x17, Bare;
    /// Traffic restart waiting, in ANSI.
    Trw = 0x27, Bare;
    /// Data link connection order, and: successful, not successful, not possible.
    Dlc = 0x18, Link(12);
    Css = 0x28, Link(0);
    Cns = 0x38, Link(0);
    Cnp = 0x48, Link(0);
    /// User part unavailable.
    Upu = 0x1a, User;
    /// Signalling link test.
    Sltm = 0x11, LinkTest;
    Slta = 0x21, LinkTest;
    /// Signalling route test, in Japan.
    Srt = 0x23, RouteTest;
    Sra = 0x84, RouteTest;
}

impl Heading {
    pub const fn is_test(self) -> bool {
        matches!(self.shape(), Shape::LinkTest | Shape::RouteTest)
    }

    /// Whether the message's signalling link code names a link.
    pub const fn concerns_a_link(self) -> bool {
        matches!(self.shape(), Shape::Link(_)) || self.is_test()
    }

    pub fn service_indicator(self, variant: Variant) -> ServiceIndicator {
        match (self.is_test(), variant) {
            (false, _) => ServiceIndicator::MANAGEMENT,
            (true, Variant::Ansi) => ServiceIndicator::SPECIAL_TESTING,
            (true, _) => ServiceIndicator::TESTING,
        }
    }
}

impl fmt::Display for Heading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}
