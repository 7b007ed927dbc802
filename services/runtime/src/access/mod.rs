//! Who may call a server, and how a caller proves who it is.

mod gate;
mod origin;
mod rights;
mod token;

use tonic::transport::{Certificate, Identity};

pub use self::gate::is_call;
pub(crate) use self::gate::{Gate, refused_page};
pub use self::origin::SameOrigin;
pub(crate) use self::origin::confine_page;
pub(crate) use self::rights::Rights;
pub use self::token::Token;

/// What a process shows to the services that it calls.
#[derive(Clone, Default)]
pub struct Credentials {
    /// With this, calls go by TLS.
    pub trusted: Option<Certificate>,
    pub identity: Option<Identity>,
    pub token: Option<Token>,
}

/// What a server asks of its callers. By default it asks nothing, and keeps to loopback.
#[derive(Clone, Default)]
pub struct Access {
    /// With this, the server speaks TLS.
    pub identity: Option<Identity>,
    /// A caller with a certificate from this authority has control.
    pub client_ca: Option<Certificate>,
    pub control_token: Option<Token>,
    pub read_token: Option<Token>,
    /// It may listen beyond loopback without authentication.
    pub insecure: bool,
}

impl Access {
    pub(crate) fn takes_tokens(&self) -> bool {
        self.control_token.is_some() || self.read_token.is_some()
    }

    pub(crate) fn authenticates(&self) -> bool {
        self.takes_tokens() || self.client_ca.is_some()
    }
}
