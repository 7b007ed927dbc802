//! Which of a listener's places describe a caller.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, SocketAddr};

use futures_util::future::join_all;
use ss7lab_lab::Address;

use crate::socket::resolve;

#[derive(Debug, Default)]
pub(crate) struct Directory {
    /// By host and port, where `None` is any host and 0 is any port.
    numeric: HashMap<(Option<IpAddr>, u16), Vec<usize>>,
    /// Those whose host is a name, which is looked up for each call.
    named: Vec<(Address, usize)>,
}

pub(crate) struct Fit {
    pub(crate) places: Vec<usize>,
    /// False if these places take anyone.
    pub(crate) is_named: bool,
    /// Why a name that might have been the caller's could not be looked up.
    pub(crate) doubt: Option<io::Error>,
}

impl Directory {
    pub(crate) fn add(&mut self, peer: Vec<Address>, place: usize) {
        if peer.is_empty() {
            self.numeric.entry((None, 0)).or_default().push(place);
        }
        for home in peer {
            match home.host.parse::<IpAddr>() {
                Ok(ip) => {
                    let host = (!ip.is_unspecified()).then(|| ip.to_canonical());
                    self.numeric.entry((host, home.port)).or_default().push(place);
                }
                Err(_) => self.named.push((home, place)),
            }
        }
    }

    /// The places that describe the caller most closely.
    pub(crate) async fn closest(&self, caller: SocketAddr) -> Fit {
        let mut doubt = None;
        for port in [caller.port(), 0] {
            let mut places = self.listed(Some(caller.ip()), port);
            // All at once, for other callers wait meanwhile.
            let named = || self.named.iter().filter(move |(peer, _)| peer.port == port);
            let lookups: Vec<_> = named().map(|(peer, _)| resolve(peer)).collect();
            for (found, (_, place)) in join_all(lookups).await.into_iter().zip(named()) {
                let addresses = found.map_err(|error| doubt = Some(error)).unwrap_or_default();
                let is_caller =
                    addresses.iter().any(|each| each.ip().to_canonical() == caller.ip());
                places.extend(is_caller.then_some(place));
            }
            if places.is_empty() && port != 0 {
                places = self.listed(None, port);
            }
            if !places.is_empty() {
                places.dedup();
                return Fit { places, is_named: true, doubt };
            }
        }
        Fit { places: self.listed(None, 0), is_named: false, doubt }
    }

    fn listed(&self, host: Option<IpAddr>, port: u16) -> Vec<usize> {
        self.numeric.get(&(host, port)).cloned().unwrap_or_default()
    }
}
