//! Makes each of our two points seem to the other to be many. What one sends to any point code,
//! the other gets from that code.

use std::io::Write;
use std::net::{Ipv4Addr, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Result;
use crate::client::End;
use crate::m3ua::{self, A, Association, B};

pub(super) struct Mirror {
    returned: Arc<AtomicU64>,
}

impl Mirror {
    /// Is an ASP of points a and b, on these ports, until they close.
    pub(super) fn start([a, b]: [u16; 2]) -> Result<Self> {
        let source = (Ipv4Addr::LOCALHOST, 0).into();
        let (a, b) = (End { asp: A, source }.join(a, true)?, End { asp: B, source }.join(b, true)?);
        let (to_a, to_b) = (a.socket.try_clone()?, b.socket.try_clone()?);
        let returned = Arc::<AtomicU64>::default();
        for (from, to, dpc, count) in
            [(a, to_b, B.pc, Arc::default()), (b, to_a, A.pc, returned.clone())]
        {
            // Whatever ends it early shows in the tests' results.
            std::thread::spawn(move || reflect(from, to, dpc, &count).is_ok());
        }
        Ok(Self { returned })
    }

    /// The messages that have gone from b to a.
    pub(super) fn returned(&self) -> u64 {
        self.returned.load(Ordering::Relaxed)
    }
}

fn reflect(mut from: Association, mut to: TcpStream, dpc: u32, count: &AtomicU64) -> Result<()> {
    let mut batch = Vec::new();
    loop {
        let mut messages = 0;
        from.read(|kind, parameters| {
            if kind == m3ua::DATA {
                let data = m3ua::parameter(parameters, m3ua::PROTOCOL_DATA);
                let (codes, rest) =
                    data.and_then(<[u8]>::split_first_chunk::<8>).ok_or("a label is missing")?;
                m3ua::write_data(&[&codes[4..], &dpc.to_be_bytes(), rest], &mut batch);
                messages += 1;
            }
            Ok(())
        })?;
        to.write_all(&batch)?;
        batch.clear();
        count.fetch_add(messages, Ordering::Relaxed);
    }
}
