use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

/// RFC 1035 2.3.4.
const MAX_NAME: usize = 253;

/// A host and a port. A host name is looked up each time that it is used.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Address {
    pub host: String,
    pub port: u16,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not an address: write HOST:PORT, such as 127.0.0.1:2905 or [::1]:2905")]
pub struct AddressError(String);

impl Address {
    /// Reads `HOST:PORT`, or `HOST` alone, which gives port 0.
    pub fn with_optional_port(text: &str) -> Result<Self, AddressError> {
        text.parse().or_else(|error| Ok(Self { host: host(text.trim()).ok_or(error)?, port: 0 }))
    }

    /// Reads `HOST` alone.
    pub fn parse_host(text: &str) -> Result<String, &'static str> {
        host(text.trim()).ok_or("expected a host's name or address, with no port")
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let parts = text.trim().rsplit_once(':').and_then(|(name, port)| {
            // Without brackets, the end of an IPv6 address would be taken for a port.
            let unambiguous = name.starts_with('[') || !name.contains(':');
            Some(Self { host: host(name).filter(|_| unambiguous)?, port: port.parse().ok()? })
        });
        parts.ok_or_else(|| AddressError(text.into()))
    }
}

fn host(text: &str) -> Option<String> {
    let bare = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    if let Ok(ip) = bare.parse::<IpAddr>() {
        return Some(ip.to_string());
    }
    let is_name = text.len() <= MAX_NAME
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
        && text.chars().any(|c| c.is_ascii_alphabetic());
    is_name.then(|| text.to_ascii_lowercase())
}

impl From<SocketAddr> for Address {
    fn from(address: SocketAddr) -> Self {
        Self { host: address.ip().to_string(), port: address.port() }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_read_back() {
        for text in ["127.0.0.1:2905", "[::1]:2905", "stp.example:1"] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn what_is_no_address_is_refused() {
        for text in ["127.0.0.1", ":2905", "::1:2905", "a b:1", "host:65536", "127.0.0.256:1"] {
            assert!(text.parse::<Address>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_port_can_be_optional() {
        assert_eq!(Address::with_optional_port("::1").unwrap().to_string(), "[::1]:0");
        assert_eq!(Address::with_optional_port("a:7").unwrap().port, 7);
    }

    #[test]
    fn a_host_alone_has_no_port_at_all() {
        assert_eq!(Address::parse_host(" Lab.Example"), Ok("lab.example".into()));
        assert!(Address::parse_host("lab:0").is_err());
    }
}
