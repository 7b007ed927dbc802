use ss7lab_mtp3::{Dialect, Management};
use ss7lab_sccp::{
    Address, Form, GlobalTitle, Purpose, Scmg, ScmgType, Segment, TitleKind, Unitdata,
};
use ss7lab_types::{Message, Variant};

use super::{header, pc, transactions, written};

pub(crate) const SSN: u8 = 6;

pub(crate) fn msu(variant: Variant, si: u8, data: &[u8]) -> Vec<u8> {
    written(|out| Message { header: header(si), data }.write_msu(variant, out))
}

/// Every management message of a variant, about two points or links.
pub(crate) fn management(variant: Variant) -> Vec<Vec<u8>> {
    use ss7lab_mtp3::Fields;
    use ss7lab_mtp3::Heading::{self, *};
    let dialect = Dialect::from(variant);
    let headings = Heading::ALL.iter().filter(|&&heading| dialect.has(heading));
    let write = |(heading, slc): (Heading, u8)| {
        let pc = pc(3 + slc);
        let fields = match heading {
            Tfp | Tfr | Tfa | Tcp | Tcr | Tca | Rst | Rsr | Rcp | Rcr => {
                Fields::Destinations(vec![pc])
            }
            Tfc => Fields::Congestion { pc, level: 1 },
            Upu => {
                let cause = ss7lab_types::UserUnavailable::Unequipped;
                Fields::User { pc, user: header(5).si, cause }
            }
            _ if heading.is_test() => Fields::Pattern(vec![0xaa, 0x55]),
            _ => Fields::Number(slc.into()),
        };
        let message = Management::new(heading, slc * u8::from(heading.concerns_a_link()), fields);
        let header = message.header(variant, super::NATIONAL, header(0).opc, header(0).dpc);
        written(|out| Message { header, data: &message.encode(dialect) }.write_msu(variant, out))
    };
    headings.flat_map(|&heading| [(heading, 0), (heading, 1)]).map(write).collect()
}

pub(crate) fn msus_of_every_variant() -> Vec<Vec<u8>> {
    Variant::ALL.into_iter().flat_map(management).collect()
}

pub(crate) fn mt() -> Vec<Vec<u8>> {
    use ss7lab_mt::CongestionResponse::{Continue, Terminate};
    use ss7lab_mt::Pdu::*;
    let controls = [
        Request { congestion: Continue, duration_seconds: 10 },
        Acceptance { congestion: Terminate },
        Refusal,
        TerminationRequest,
        TerminationAck,
    ];
    let traffic = [1, 2, 500, 501, u32::MAX].map(|serial| Traffic { serial, information: &[7; 9] });
    controls.iter().chain(&traffic).map(|pdu| written(|out| pdu.encode(pc(2), out))).collect()
}

/// Each behind its SLS.
pub(crate) fn tup() -> Vec<Vec<u8>> {
    use ss7lab_tup::Signal::{self, *};
    use ss7lab_tup::{Body, Digits, Initial, LINES, Message};
    let initial = Initial { category: 10, indicators: 2, digits: LINES[0].0, user_group: None };
    let message = |&signal: &Signal| match signal {
        IAM => Message::initial(1, initial),
        IAI => Message::initial(1, Initial { user_group: Some(1), ..initial }),
        SAM | SAO => Message { cic: 1, signal, body: Body::Subsequent(Digits::ST) },
        ACM | GRQ | GSM | CHG | EUM | ACC => Message { cic: 1, signal, body: Body::Indicators(0) },
        _ if signal.is_for_group() => Message::for_group(1, signal, 3),
        _ => Message::bare(1, signal),
    };
    Signal::ALL.iter().map(message).map(|message| tup_behind_sls(&message)).collect()
}

pub(crate) fn tup_behind_sls(message: &ss7lab_tup::Message) -> Vec<u8> {
    let mut octets = vec![message.sls()];
    message.encode(&mut octets);
    octets
}

pub(crate) fn titled(digits: &str) -> Address {
    let kind = TitleKind { translation_type: Some(0), numbering_plan: Some(1), nature: None };
    let digits = digits.parse().expect("they are digits");
    let title = Some(GlobalTitle { kind, other_encoding: None, digits });
    Address { title, ssn: Some(SSN), ..Address::default() }
}

fn plain(variant: Variant, ssn: u8, data: &[u8]) -> Unitdata<'_> {
    let [called, calling] = [1, 2].map(|point| Address::of_subsystem(variant, pc(point), ssn));
    let purpose = Purpose::Data { in_sequence: false, return_on_error: true };
    Unitdata::plain(purpose, called, calling, data)
}

fn encoded(variant: Variant, message: Unitdata<'_>) -> Vec<u8> {
    written(|out| message.encode(variant, out).expect("it fits"))
}

pub(crate) fn udt(ssn: u8, data: &[u8]) -> Vec<u8> {
    encoded(Variant::Itu, plain(Variant::Itu, ssn, data))
}

/// Every form of message, the segments of one, and management.
pub(crate) fn sccp(variant: Variant, ssn: u8) -> Vec<Vec<u8>> {
    let data = &transactions::tcap()[0];
    let whole = plain(variant, ssn, data);
    let returned = Purpose::Returned(ss7lab_sccp::ReturnCause::SUBSYSTEM_FAILURE);
    let mut all = Vec::new();
    for (form, digits) in [(Form::Plain, "123"), (Form::Extended, "9234"), (Form::Long, "2")] {
        all.push(encoded(variant, Unitdata { form, called: titled(digits), ..whole }));
        all.push(encoded(variant, Unitdata { form, purpose: returned, ..whole }));
    }
    for (remaining, data) in [(1, &data[..20]), (0, &data[20..])] {
        let segment = Segment { first: remaining == 1, in_sequence: true, remaining, reference: 9 };
        let segment = Some(segment);
        all.push(encoded(variant, Unitdata { form: Form::Extended, data, segment, ..whole }));
    }
    for (kind, point) in (1..=6).map(ScmgType).zip([2, 2, 1, 2, 1, 2]) {
        let congestion_level = (kind == ScmgType::CONGESTED).then_some(1);
        let message = Scmg { kind, ssn, pc: pc(point), multiplicity: 0, congestion_level };
        let data = written(|out| message.encode(variant, out));
        all.push(encoded(variant, plain(variant, Scmg::SSN, &data)));
    }
    // We only read the connection-oriented messages: a CR and a DT1.
    all.push(vec![1, 1, 2, 3, 2, 2, 4, 2, 0x42, 0xfe, 0x0f, 1, 0, 0]);
    all.push(vec![6, 1, 2, 3, 0, 1, 2, 0xab, 0xcd]);
    all
}

pub(crate) fn sccp_of_every_variant() -> Vec<Vec<u8>> {
    Variant::ALL.into_iter().flat_map(|variant| sccp(variant, SSN)).collect()
}
