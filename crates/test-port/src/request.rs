//! What a port sends, and how it is cut from the stream.

use bytes::{Bytes, BytesMut};
use ss7lab_types::{Header, Message, PointCode};

use crate::{FIXED, HEADER, REGISTER, TRANSFER_REQUEST, UNREGISTER, from_sio};

/// Far more than a link carries, so that a transfer that is merely too long costs no connection.
const LONGEST: usize = FIXED + u16::MAX as usize;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    Transfers(Transfers),
    Register(Registration),
    Unregister,
    /// A type that ports do not send.
    Unknown(u8),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Registration {
    pub ni: u8,
    /// The system under test.
    pub sut: u32,
    pub tester: u32,
    /// M3UA version 0. Only the name then means anything.
    pub is_stc: bool,
    pub name: String,
}

/// The stream cannot be followed beyond it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a message of type {kind} has length {length}, and must have {shortest} to {LONGEST}")]
pub struct ImpossibleLength {
    kind: u8,
    length: usize,
    shortest: usize,
}

impl Request {
    /// Takes the next request from the front of `stream`, if all of it has come. Transfers that
    /// follow each other are taken together.
    pub fn take(stream: &mut BytesMut) -> Result<Option<Self>, ImpossibleLength> {
        let mut run = 0;
        while let Ok(Some(message @ [TRANSFER_REQUEST, ..])) = first_message(&stream[run..]) {
            run += message.len();
        }
        if run > 0 {
            return Ok(Some(Self::Transfers(Transfers(stream.split_to(run).freeze()))));
        }
        let Some(length) = first_message(stream)?.map(<[u8]>::len) else { return Ok(None) };
        let message = stream.split_to(length);
        Ok(Some(match message[0] {
            REGISTER => {
                let Body { first, codes: [sut, tester], last, rest } = Body::of(&message);
                let name = String::from_utf8_lossy(rest).into();
                Self::Register(Registration { ni: first, sut, tester, is_stc: last == 0, name })
            }
            UNREGISTER => Self::Unregister,
            kind => Self::Unknown(kind),
        }))
    }
}

/// One or more whole TRANSFERreq messages.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Transfers(Bytes);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transfer<'a> {
    pub message: Message<'a>,
    /// False if a point code had more than 24 bits, and was cut.
    pub fits: bool,
}

impl Transfers {
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Transfer<'_>> {
        let mut stream = &self.0[..];
        std::iter::from_fn(move || {
            let message = first_message(stream).ok()??;
            stream = &stream[message.len()..];
            let Body { first, codes, last: sls, rest: data } = Body::of(message);
            let [opc, dpc] =
                codes.map(|pc| PointCode::from_low_bits(pc.into(), PointCode::MAX_BITS));
            let header = Header { opc, dpc, sls, ..from_sio(first) };
            let fits = codes == [opc.value(), dpc.value()];
            Some(Transfer { message: Message { header, data }, fits })
        })
    }
}

#[inline]
fn first_message(stream: &[u8]) -> Result<Option<&[u8]>, ImpossibleLength> {
    let Some(&[kind, ref length @ ..]) = stream.first_chunk::<HEADER>() else { return Ok(None) };
    let length = u32::from_be_bytes(*length) as usize;
    let shortest = if matches!(kind, TRANSFER_REQUEST | REGISTER) { FIXED } else { HEADER };
    match (shortest..=LONGEST).contains(&length) {
        true => Ok(stream.get(..length)),
        false => Err(ImpossibleLength { kind, length, shortest }),
    }
}

/// The layout that a transfer and a registration share.
struct Body<'a> {
    first: u8,
    codes: [u32; 2],
    last: u8,
    rest: &'a [u8],
}

impl<'a> Body<'a> {
    /// For a message that has passed [`first_message`].
    #[inline]
    fn of(message: &'a [u8]) -> Self {
        let (fixed, rest) = message.split_first_chunk::<FIXED>().expect("the length was checked");
        let [.., first, a, b, c, d, e, f, g, h, last] = *fixed;
        Self { first, codes: [[a, b, c, d], [e, f, g, h]].map(u32::from_be_bytes), last, rest }
    }
}
