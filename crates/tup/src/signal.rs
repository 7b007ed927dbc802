use std::fmt;

macro_rules! signals {
    ($($name:ident = $code:literal),+ $(,)?) => {
        /// A kind of message. Its value is its heading, with H0 in the low half (Q.723 Table 3).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Signal {
            $($name = $code),+
        }

        impl Signal {
            pub const ALL: &[Self] = &[$(Self::$name),+];

            pub const fn from_heading(heading: u8) -> Option<Self> {
                match heading {
                    $($code => Some(Self::$name),)+
                    _ => None,
                }
            }

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name)),+
                }
            }
        }
    };
}

signals! {
    IAM = 0x11, IAI = 0x21, SAM = 0x31, SAO = 0x41,
    GSM = 0x12, COT = 0x32, CCF = 0x42,
    GRQ = 0x13,
    ACM = 0x14, CHG = 0x24,
    SEC = 0x15, CGC = 0x25, NNC = 0x35, ADI = 0x45, CFL = 0x55, SSB = 0x65,
    UNN = 0x75, LOS = 0x85, SST = 0x95, ACB = 0xa5, DPN = 0xb5, EUM = 0xf5,
    ANU = 0x06, ANC = 0x16, ANN = 0x26, CBK = 0x36, CLF = 0x46, RAN = 0x56, FOT = 0x66, CCL = 0x76,
    RLG = 0x17, BLO = 0x27, BLA = 0x37, UBL = 0x47, UBA = 0x57, CCR = 0x67, RSC = 0x77,
    MGB = 0x18, MBA = 0x28, MGU = 0x38, MUA = 0x48, HGB = 0x58, HBA = 0x68, HGU = 0x78, HUA = 0x88,
    GRS = 0x98, GRA = 0xa8, SGB = 0xb8, SBA = 0xc8, SGU = 0xd8, SUA = 0xe8,
    ACC = 0x1a,
}

impl Signal {
    /// Whether it says that a call cannot be set up.
    pub const fn is_refusal(self) -> bool {
        self as u8 & 0x0f == 5
    }

    pub const fn is_for_group(self) -> bool {
        self as u8 & 0x0f == 8
    }

    pub const fn acknowledgement(self) -> Option<Self> {
        use Signal::*;
        match self {
            CLF | RSC => Some(RLG),
            BLO | UBL | MGB | MGU | HGB | HGU | SGB | SGU | GRS => {
                Self::from_heading(self as u8 + 0x10)
            }
            _ => None,
        }
    }

    /// The signal that ends the blocking which this one begins.
    pub const fn unblocking(self) -> Option<Self> {
        match self {
            Self::BLO | Self::MGB | Self::HGB | Self::SGB => Self::from_heading(self as u8 + 0x20),
            _ => None,
        }
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
