//! The messages of `Bind`, with their requests and indications left encoded.
//!
//! On the wire they are the same. But a decoded primitive is many times its encoding and has several
//! allocations, so each is decoded or encoded on its own, and dropped before the next is made.

use std::marker::PhantomData;

use bytes::{BufMut, Bytes};
use prost::Message;
use ss7lab_proto::tcap::v1::{Binding, Indication, Request};
use tonic::Status;
use tonic::codec::{BufferSettings, EncodeBuf, Encoder};
use tonic_prost::ProstDecoder;

pub const BIND: &str = "/ss7lab.tcap.v1.TcapService/Bind";

/// A `BindRequest` as it is received.
#[derive(Message)]
pub(crate) struct Requests {
    #[prost(message, optional, tag = "1")]
    pub(crate) binding: Option<Binding>,
    #[prost(bytes = "bytes", repeated, tag = "2")]
    pub(crate) requests: Vec<Bytes>,
}

/// A `BindResponse` as it is received.
#[derive(Message)]
pub struct Indications {
    #[prost(bytes = "bytes", repeated, tag = "1")]
    pub indications: Vec<Bytes>,
}

/// The error is what tonic gives for a message that does not decode.
pub fn decode<T: Message + Default>(item: Bytes) -> Result<T, Status> {
    T::decode(item).map_err(|error| Status::internal(error.to_string()))
}

/// A `BindRequest` or a `BindResponse` in the making.
#[derive(Default)]
pub struct Draft {
    octets: Vec<u8>,
    count: usize,
}

impl Draft {
    /// It keeps a message within gRPC's usual 4 MiB.
    const MOST: usize = 128;
    const LENGTH_DELIMITED: u8 = 2;

    pub fn add_request(&mut self, request: &Request) {
        self.add(2, request);
    }

    pub(crate) fn add_indication(&mut self, indication: &Indication) {
        self.add(1, indication);
    }

    fn add(&mut self, field: u8, item: &impl Message) {
        self.octets.push(field << 3 | Self::LENGTH_DELIMITED);
        item.encode_length_delimited(&mut self.octets).expect("a vector grows as needed");
        self.count += 1;
    }

    pub fn is_full(&self) -> bool {
        self.count >= Self::MOST
    }

    /// `None` if it is empty.
    pub fn take(&mut self) -> Option<Bytes> {
        (std::mem::take(&mut self.count) > 0).then(|| {
            let message = Bytes::copy_from_slice(&self.octets);
            self.octets.clear();
            message
        })
    }
}

/// Sends messages that are already encoded, and receives `T`.
#[derive(Default)]
pub struct Codec<T>(PhantomData<T>);

pub struct Verbatim;

impl<T: Message + Default + 'static> tonic::codec::Codec for Codec<T> {
    type Encode = Bytes;
    type Decode = T;
    type Encoder = Verbatim;
    type Decoder = ProstDecoder<T>;

    fn encoder(&mut self) -> Verbatim {
        Verbatim
    }

    fn decoder(&mut self) -> Self::Decoder {
        ProstDecoder::new(BufferSettings::default())
    }
}

impl Encoder for Verbatim {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, message: Bytes, out: &mut EncodeBuf<'_>) -> Result<(), Status> {
        out.put_slice(&message);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ss7lab_proto::tcap::v1::{BindRequest, BindResponse};

    use super::*;

    #[test]
    fn requests_are_on_the_wire_what_the_proto_says() {
        let requests = [0, 1 << 40].map(|dialogue_id| Request { dialogue_id, primitive: None });
        let mut draft = Draft::default();
        requests.iter().for_each(|request| draft.add_request(request));
        let mut whole = BindRequest { binding: None, requests: requests.to_vec() };
        assert_eq!([draft.take(), draft.take()], [Some(whole.encode_to_vec().into()), None]);

        whole.binding = Some(Binding { ssn: 6, ..Binding::default() });
        let Requests { binding, requests } = decode(whole.encode_to_vec().into()).unwrap();
        let requests = requests.into_iter().map(|request| decode(request).unwrap()).collect();
        assert_eq!(BindRequest { binding, requests }, whole);
    }

    #[test]
    fn indications_are_on_the_wire_what_the_proto_says() {
        let (indication, mut draft) =
            (Indication { dialogue_id: 7, primitive: None }, Draft::default());
        draft.add_indication(&indication);
        let octets = draft.take().unwrap();
        assert_eq!(octets, BindResponse { indications: vec![indication.clone()] }.encode_to_vec());
        assert_eq!(
            decode::<Indications>(octets).unwrap().indications,
            [indication.encode_to_vec()]
        );
    }
}
