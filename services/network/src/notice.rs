//! M3UA's network management messages, between the link API and level 3.

use ss7lab_mtp3::Notice;
use ss7lab_proto::link::v1::DestinationNotice;
use ss7lab_proto::link::v1::destination_notice::{Affected, Kind};
use ss7lab_types::{PointCode, PointCodeRange, ServiceIndicator, UserUnavailable};

/// `None` for what level 3 cannot act on, such as a user part that has no service indicator.
pub(crate) fn from_api(notice: DestinationNotice) -> Option<Notice> {
    let narrow = |value: u32| u8::try_from(value).unwrap_or(u8::MAX);
    let range = |&Affected { pc, mask }| {
        Some(PointCodeRange { pc: PointCode::new(pc)?, mask: narrow(mask) })
    };
    let affected: Vec<_> = notice.affected.iter().filter_map(range).collect();
    Some(match notice.kind() {
        Kind::Unavailable => Notice::Unavailable(affected),
        Kind::Available => Notice::Available(affected),
        Kind::Restricted => Notice::Restricted(affected),
        Kind::Audit => Notice::Audit(affected),
        Kind::Congested => Notice::Congested {
            affected,
            level: notice.congestion_level.map(narrow),
            concerned: notice.concerned_pc.and_then(PointCode::new),
        },
        Kind::UserUnavailable => Notice::UserUnavailable {
            pc: affected.first()?.pc,
            user: ServiceIndicator(notice.service_indicator.try_into().ok()?),
            cause: UserUnavailable::from_code(narrow(notice.cause).into()),
        },
        Kind::Unspecified => return None,
    })
}

pub(crate) fn to_api(notice: Notice) -> DestinationNotice {
    let plain = |kind: Kind, ranges: Vec<PointCodeRange>| {
        let affected =
            |range: PointCodeRange| Affected { pc: range.pc.value(), mask: range.mask.into() };
        let affected = ranges.into_iter().map(affected).collect();
        DestinationNotice { kind: kind.into(), affected, ..DestinationNotice::default() }
    };
    match notice {
        Notice::Unavailable(ranges) => plain(Kind::Unavailable, ranges),
        Notice::Available(ranges) => plain(Kind::Available, ranges),
        Notice::Restricted(ranges) => plain(Kind::Restricted, ranges),
        Notice::Audit(ranges) => plain(Kind::Audit, ranges),
        Notice::Congested { affected, level, concerned } => DestinationNotice {
            congestion_level: level.map(u32::from),
            concerned_pc: concerned.map(PointCode::value),
            ..plain(Kind::Congested, affected)
        },
        Notice::UserUnavailable { pc, user, cause } => DestinationNotice {
            service_indicator: user.0.into(),
            cause: cause.code().into(),
            ..plain(Kind::UserUnavailable, vec![pc.into()])
        },
    }
}
