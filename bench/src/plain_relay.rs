//! The limit for any relay: it writes what each read gives, and parses nothing.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener};

use crate::Result;

/// Copies from the first connection to the second.
pub(crate) fn run(port: u16) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
    let (mut source, mut sink) = (listener.accept()?.0, listener.accept()?.0);
    sink.set_nodelay(true)?;
    let mut buffer = vec![0; 1 << 18];
    loop {
        match source.read(&mut buffer)? {
            0 => return Ok(()),
            length => sink.write_all(&buffer[..length])?,
        }
    }
}
