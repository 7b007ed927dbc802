//! Notices, between the API's form and the protocol's.

use ss7lab_m3ua::{Notice, NoticeKind};
use ss7lab_proto::link::v1::DestinationNotice;
use ss7lab_proto::link::v1::destination_notice::{Affected, Kind};
use ss7lab_types::{PointCode, PointCodeRange};

pub(super) fn to_api(notice: &Notice) -> DestinationNotice {
    let affected =
        |range: &PointCodeRange| Affected { pc: range.pc.value(), mask: range.mask.into() };
    let affected = notice.affected.iter().map(affected).collect();
    let mut api = DestinationNotice { affected, ..DestinationNotice::default() };
    let kind = match notice.kind {
        NoticeKind::Unavailable => Kind::Unavailable,
        NoticeKind::Available => Kind::Available,
        NoticeKind::Audit => Kind::Audit,
        NoticeKind::Restricted => Kind::Restricted,
        NoticeKind::Congested { level, concerned } => {
            api.congestion_level = level.map(u32::from);
            api.concerned_pc = concerned.map(PointCode::value);
            Kind::Congested
        }
        NoticeKind::UserUnavailable { user, cause } => {
            (api.service_indicator, api.cause) = (user.into(), cause.into());
            Kind::UserUnavailable
        }
    };
    api.set_kind(kind);
    api
}

/// The error says what is wrong with the notice.
pub(super) fn from_api(api: &DestinationNotice) -> Result<Notice, &'static str> {
    let kind = match api.kind() {
        Kind::Unspecified => return Err("its notice is of no known kind"),
        Kind::Unavailable => NoticeKind::Unavailable,
        Kind::Available => NoticeKind::Available,
        Kind::Audit => NoticeKind::Audit,
        Kind::Restricted => NoticeKind::Restricted,
        Kind::Congested => NoticeKind::Congested {
            level: api.congestion_level.map(level).transpose()?,
            concerned: api.concerned_pc.map(point_code).transpose()?,
        },
        Kind::UserUnavailable if api.affected.iter().any(|affected| affected.mask != 0) => {
            return Err("a user part is unavailable at single points, with no mask");
        }
        Kind::UserUnavailable => NoticeKind::UserUnavailable {
            user: api.service_indicator.try_into().or(Err("the service indicator is too large"))?,
            cause: api.cause.try_into().or(Err("the cause is too large"))?,
        },
    };
    Ok(Notice { kind, affected: api.affected.iter().map(range).collect::<Result<_, _>>()? })
}

fn range(affected: &Affected) -> Result<PointCodeRange, &'static str> {
    let mask = affected.mask.try_into().or(Err("a mask is above 255"))?;
    Ok(PointCodeRange { pc: point_code(affected.pc)?, mask })
}

fn point_code(value: u32) -> Result<PointCode, &'static str> {
    PointCode::new(value).ok_or("a point code has more than 24 bits")
}

fn level(value: u32) -> Result<u8, &'static str> {
    let level = u8::try_from(value).ok().filter(|&level| level <= Notice::MAX_CONGESTION_LEVEL);
    level.ok_or("the congestion level is above 3")
}
