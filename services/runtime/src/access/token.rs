use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use http::HeaderValue;
use subtle::ConstantTimeEq;

const SCHEME: &str = "Bearer ";
const LENGTHS: std::ops::RangeInclusive<usize> = 16..=1024;

/// A bearer token. It has no `Debug` or `Display`, so that it cannot reach a log.
#[derive(Clone, PartialEq, Eq)]
pub struct Token(HeaderValue);

impl Token {
    /// From the content of a file. The error does not repeat it.
    pub fn new(content: &[u8]) -> Result<Self, String> {
        let token = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(content).trim_ascii();
        let (least, most) = LENGTHS.into_inner();
        let header = HeaderValue::from_bytes(&[SCHEME.as_bytes(), token].concat()).ok();
        let is_sound = LENGTHS.contains(&token.len()) && token.iter().all(u8::is_ascii_graphic);
        let mut header = header.filter(|_| is_sound).ok_or_else(|| {
            format!("a token is one word of {least} to {most} characters, saved as ASCII or UTF-8")
        })?;
        header.set_sensitive(true);
        Ok(Self(header))
    }

    pub(crate) fn header(&self) -> HeaderValue {
        self.0.clone()
    }

    /// A browser gives it as the password of HTTP Basic (RFC 7617), with any name.
    pub fn is_in(&self, authorization: &HeaderValue) -> bool {
        let own = &self.0.as_bytes()[SCHEME.len()..];
        offered(authorization).is_some_and(|offered| offered.ct_eq(own).into())
    }
}

fn offered(authorization: &HeaderValue) -> Option<Vec<u8>> {
    let (scheme, value) = authorization.to_str().ok()?.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(value.trim().into()),
        "basic" => {
            let pair = BASE64_STANDARD.decode(value.trim()).ok()?;
            Some(pair.splitn(2, |&octet| octet == b':').nth(1)?.trim_ascii().into())
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_token_is_taken() {
        let token = Token::new(b"\xef\xbb\xbf open:sesame-01234 \r\n").unwrap();
        for (authorization, is_in) in [
            ("Bearer open:sesame-01234", true),
            ("bearer  open:sesame-01234", true),
            ("Basic bWU6b3BlbjpzZXNhbWUtMDEyMzQ=", true),
            ("Bearer open:sesame-0123", false),
            ("Bearer open:sesame-012345", false),
            ("Bearer ", false),
            ("Basic open:sesame-01234", false),
            ("open:sesame-01234", false),
        ] {
            let header = HeaderValue::from_static(authorization);
            assert_eq!(token.is_in(&header), is_in, "{authorization}");
        }
    }

    #[test]
    fn what_is_no_token_is_refused() {
        let utf16: Vec<u8> = "0123456789abcdef".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for content in [&b""[..], b"short", b"two words of a long enough kind", &utf16] {
            assert!(Token::new(content).is_err(), "{content:?}");
        }
    }
}
