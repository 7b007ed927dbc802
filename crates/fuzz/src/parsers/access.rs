//! What holds a secret, or decides who is let in.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::net::{IpAddr, SocketAddr};

use base64::prelude::*;
use http::{HeaderName, HeaderValue, Request};
use ss7lab_results::DatabaseUrl;
use ss7lab_runtime::{Access, SameOrigin, Token};

use crate::examples::text::{TOKEN, authorizations};

pub(crate) fn database_url(input: &[u8]) {
    let show = |url: &str| DatabaseUrl::parse(url, |_| Ok(())).map(|url| url.to_string());
    let text = String::from_utf8_lossy(input);
    // No input can hold its own hash.
    let password = format!("x{:016x}", BuildHasherDefault::<DefaultHasher>::new().hash_one(input));
    // With no password, sqlx would look for one in the user's files.
    let whole = (!text.starts_with("postgres")).then(|| text.to_string());
    for url in whole.into_iter().chain([format!("postgres://lab:{password}@{text}")]) {
        match show(&url) {
            Ok(shown) => {
                assert!(!shown.contains(&password), "{shown}");
                assert_eq!(show(&shown), Ok(shown));
            }
            Err(error) => assert!(!error.to_string().contains(&password), "{error}"),
        }
    }
}

pub(crate) fn token(input: &[u8]) {
    as_file(input);
    as_authorization(input);
}

/// The token is the file's only word, and nothing shorter or longer passes for it.
fn as_file(content: &[u8]) {
    let Ok(token) = Token::new(content) else { return };
    let word =
        String::from_iter(content.iter().filter(|it| it.is_ascii_graphic()).map(|&it| it as char));
    for (offered, is_right) in
        [(&word[..], true), (&word[1..], false), (&format!("{word}0"), false)]
    {
        for header in authorizations(offered) {
            let header = HeaderValue::try_from(header).expect("it is all printable");
            assert_eq!(token.is_in(&header), is_right);
        }
    }
}

/// A header that is let in has a known scheme, and then the token and nothing else.
fn as_authorization(header: &[u8]) {
    let token = Token::new(TOKEN.as_bytes()).expect("the example is a token");
    if !HeaderValue::from_bytes(header).is_ok_and(|header| token.is_in(&header)) {
        return;
    }
    let header = String::from_utf8_lossy(header);
    let password = match Vec::from_iter(header.split_ascii_whitespace())[..] {
        [scheme, word] if scheme.eq_ignore_ascii_case("bearer") => Some(word.to_owned()),
        [scheme, word] if scheme.eq_ignore_ascii_case("basic") => {
            let pair = BASE64_STANDARD.decode(word).unwrap_or_default();
            String::from_utf8_lossy(&pair).split_once(':').map(|(_, it)| it.trim_ascii().into())
        }
        _ => None,
    };
    assert_eq!(password.as_deref(), Some(TOKEN));
}

/// The headers of a request to a lab with no authentication, one on each line.
pub(crate) fn origin(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let mut request = Request::new(());
    for (name, value) in text.lines().filter_map(|line| line.split_once(':')) {
        if let (Ok(name), Ok(value)) = (name.parse::<HeaderName>(), value.trim().parse()) {
            request.headers_mut().insert(name, value);
        }
    }
    let header = |name| request.headers().get(name).map(|it| String::from_utf8_lossy(it.as_ref()));
    let is_from_elsewhere =
        header("sec-fetch-site").is_some_and(|site| site != "none" && site != "same-origin");
    let is_scripted = header("origin").is_some()
        || (is_from_elsewhere && header("sec-fetch-dest").as_deref() != Some("document"));
    let host = header("host").unwrap_or("localhost".into());
    if SameOrigin::new(&Access::default()).admit(&request).is_ok() {
        let is_ip = |text: &str| text.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        let has_port = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok());
        let is_address = is_ip(&host) || has_port.is_some_and(|(ip, _)| is_ip(ip));
        assert!(!is_scripted && (is_address || !host.contains('.')), "{host}");
    } else {
        // An address with a zone is not one that a browser takes.
        let is_address = host.parse::<SocketAddr>().is_ok() && !host.contains('%');
        assert!(is_scripted || !(is_address || host == "localhost"), "{host}");
    }
}
