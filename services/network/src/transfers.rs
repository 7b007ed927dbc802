//! The two forms of a user part's transfers: one by one, and packed.

use bytes::Bytes;
use ss7lab_proto::network::v1::{BindRequest, Transfer, Transfers};
use ss7lab_types::{Header, Message, PointCode, ServiceIndicator, Units, Variant};
use tonic::Status;

pub(crate) fn check(request: &BindRequest, variant: Variant) -> Result<(), Status> {
    let refuse =
        |index, fault: String| Status::invalid_argument(format!("transfer {index} {fault}"));
    let check = |index, dpc: u32, sls: u32, priority: u32, data: &[u8]| {
        let fields = [
            ("DPC", dpc as usize, (1 << PointCode::MAX_BITS) - 1),
            ("SLS", sls as usize, variant.max_sls().into()),
            ("priority", priority as usize, 3),
            ("data length", data.len(), Message::MAX_DATA),
        ];
        match fields.into_iter().find(|(_, value, max)| value > max) {
            Some((field, value, max)) => {
                Err(refuse(index, format!("has {field} {value}, and the most is {max}")))
            }
            None => Ok(()),
        }
    };
    for (index, transfer) in request.transfers.iter().enumerate() {
        check(index, transfer.dpc, transfer.sls, transfer.priority, &transfer.data)?;
    }
    let (mut index, mut units) = (request.transfers.len(), Units::new(&request.packed));
    for unit in &mut units {
        let Message { header, data } = Message::from_protocol_data(unit).ok_or_else(|| {
            refuse(index, "has under 12 octets, or a point code of over 24 bits".into())
        })?;
        check(index, header.dpc.value(), header.sls.into(), header.priority.into(), data)?;
        index += 1;
    }
    if units.remainder().is_empty() { Ok(()) } else { Err(refuse(index, "is cut short".into())) }
}

/// For a request that has passed [`check`].
#[inline]
pub(crate) fn messages(
    si: ServiceIndicator,
    request: &BindRequest,
) -> impl Iterator<Item = Message<'_>> {
    let listed = request.transfers.iter().map(|transfer| {
        let dpc = PointCode::from_low_bits(transfer.dpc.into(), PointCode::MAX_BITS);
        let (sls, priority) = (transfer.sls as u8, transfer.priority as u8);
        Message { header: Header { dpc, sls, priority, ..Header::default() }, data: &transfer.data }
    });
    let all = listed.chain(Units::new(&request.packed).messages());
    all.map(move |message| Message { header: Header { si, ..message.header }, ..message })
}

pub(crate) fn to_api(packed: Bytes, stays_packed: bool) -> Transfers {
    if stays_packed {
        return Transfers { transfers: Vec::new(), packed };
    }
    let transfers = Units::new(&packed).messages().map(|Message { header, data }| Transfer {
        opc: header.opc.value(),
        dpc: header.dpc.value(),
        sls: header.sls.into(),
        priority: header.priority.into(),
        data: packed.slice_ref(data),
    });
    Transfers { transfers: transfers.collect(), packed: Bytes::new() }
}
