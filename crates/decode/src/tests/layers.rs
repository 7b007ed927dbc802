use serde_json::json;
use ss7lab_types::PointCode;

use super::*;

fn signalling(messages: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let chunks = messages.iter().zip(0..).map(|((ppid, octets), tsn)| chunk(3, tsn, *ppid, octets));
    pcap(RAW_IP, &[ipv4(132, &sctp(&Vec::from_iter(chunks)))])
}

#[test]
fn one_message_in_each_style() {
    let file = signalling(&[(3, m3ua(5))]);
    let expected = json!({
        "frame": 1, "time": "1970-01-01T00:00:01.000001000Z",
        "from": "10.0.0.1:5000", "to": "10.0.0.2:5001", "stream": 1,
        "m3ua": {"type": "DATA"},
        "mtp3": {"opc": 1, "dpc": 2, "si": 3, "ni": 2, "sls": 5, "priority": 0},
        "sccp": {
            "type": "UDT", "class": 1, "return_on_error": true,
            "called": {
                "ssn": 6, "digits": "12345", "translation_type": 0, "numbering_plan": 1,
                "nature": 4, "route_on": "title", "national": false
            },
            "calling": {"pc": 9, "ssn": 8, "route_on": "ssn", "national": false}
        },
        "tcap": {
            "type": "begin", "otid": "0a0b",
            "dialogue": {"type": "request", "context": "0.4.0.0.1.0.21.3", "version_1": true},
            "components": [{"type": "invoke", "id": 1, "operation": 46, "parameter": "3000"}]
        }
    });
    assert_eq!(read(&file).messages(), [expected]);
    assert_eq!(
        styled(&file, Style::Line).text,
        "1 00:00:01.000001  M3UA DATA  MTP3 opc=1 dpc=2 sls=5  SCCP UDT called(ssn=6 digits=12345) \
         calling(pc=9 ssn=8)  TCAP begin otid=0a0b dialogue(request context=0.4.0.0.1.0.21.3) \
         (invoke id=1 operation=46)\n"
    );
    let fields = styled(&file, Style::Fields).text;
    assert!(fields.starts_with("Frame 1\n  time: 1970-01-01T00:00:01.000001000Z\n"), "{fields}");
    assert!(fields.contains("\n    calling\n      pc: 9 (0-1-1)\n      ssn: 8\n"), "{fields}");
    assert!(fields.contains("\n    components[0]\n      type: invoke\n"), "{fields}");
}

#[test]
fn a_peers_text_stays_text() {
    let text = "é\"}\n2 \x1b[2J\u{9b}\u{202e}\\";
    let file = signalling(&[(3, adaptation(3, 1, &[(4, text.as_bytes())]))]);
    assert_eq!(read(&file).column("/m3ua/info"), json!([text]));
    let line = styled(&file, Style::Line).text;
    assert!(line.contains(r#"info="é\"}\u000a2 \u001b[2J\u009b\u202e\\" from="#), "{line}");
}

#[test]
fn parameters_that_are_unknown_misshapen_or_repeated_are_kept() {
    let parameters = [(0x12, &hex("03000108")[..]), (0x12, &[0; 4]), (0x205, &[1]), (0x99, &[7])];
    let message = &read(&signalling(&[(3, adaptation(2, 4, &parameters))])).messages()[0];
    let others = [(0x12, "00000000"), (0x205, "01"), (0x99, "07")];
    let others = others.map(|(tag, value)| json!({"tag": tag, "value": value}));
    let affected = [json!({"pc": 0x108, "mask": 3})];
    assert_eq!(
        message["m3ua"],
        json!({"type": "SCON", "affected": affected, "other_parameters": others})
    );
    assert_eq!(message["error"], "M3UA: its Affected Point Code is repeated");
}

#[test]
fn check_bits_are_found_without_being_told() {
    let unit = |body: &[u8]| [&[0x81, 0x02, body.len().min(63) as u8], body].concat();
    let units = [unit(&msu(3, &udt(&hex(BEGIN)))), unit(&[]), unit(&[3]), unit(&[1, 0])];
    let kinds = json!(["MSU", "FISU", "LSSU", "LSSU"]);
    let bare = read(&pcap(MTP2, &units));
    assert_eq!(bare.column("/mtp2/type"), kinds);
    assert!(!bare.text.contains("fcs") && !bare.text.contains("MTP2:"), "{}", bare.text);

    let mut checked = units.map(|unit| [&unit[..], &ss7lab_hdlc::fcs(&unit)].concat()).to_vec();
    assert_eq!(read(&pcap(MTP2, &checked)).column("/mtp2/type"), kinds);
    checked.push(checked[0].clone());
    checked[4][0] ^= 1;
    let decoded = read(&pcap(MTP2, &checked));
    assert_eq!(decoded.column("/mtp2/fcs_correct"), json!([true, true, true, true, false]));
    assert_eq!(decoded.column("/error")[4], "MTP2: the check bits are wrong");
    assert_eq!(decoded.column("/tcap/otid")[4], "0a0b");
}

#[test]
fn a_wrong_length_indicator_hides_nothing() {
    let decoded = read(&pcap(MTP2, &[[hex("00002f"), msu(3, &udt(&hex(BEGIN)))].concat()]));
    assert_eq!(decoded.column("/tcap/otid"), json!(["0a0b"]));
    assert_eq!(
        decoded.column("/error")[0],
        "MTP2: the length indicator is 47, but 75 octets follow"
    );
}

#[test]
fn the_testers_messages_are_read_as_in_the_figures() {
    let frames = ["00 0140 3c0000", "01 0100 02010000 abcd", "77 0100"].map(|x| msu(8, &hex(x)));
    let expected = json!([
        {"type": "request", "gpc": 1, "on_congestion": "continue", "duration_seconds": 60},
        {"type": "traffic", "gpc": 1, "serial": 258, "information": "abcd"},
        {"data": "770100"}
    ]);
    assert_eq!(read(&pcap(MTP3, &frames)).column("/mt"), expected);
}

#[test]
fn segments_are_joined_even_after_many_that_never_ended() {
    let begin = hex(BEGIN);
    let firsts = (0..5000).map(|reference| xudt_segment(0x81, reference, &begin[..20]));
    let lasts = [0, 4999].map(|reference| xudt_segment(0, reference, &begin[20..]));
    let frames = Vec::from_iter(firsts.chain(lasts).map(|segment| msu(3, &segment)));
    let decoded = read(&pcapng(MTP3, &[], &frames));
    let lines = Vec::from_iter(decoded.text.lines().skip(5000));
    assert!(lines[0].contains("SCCP: the first segment is missing"), "{}", lines[0]);
    assert!(lines[1].contains(r#""otid":"0a0b""#), "{}", lines[1]);
    assert!(decoded.remarks.ends_with("never completed: 4999"), "{}", decoded.remarks);
}

#[test]
fn segments_are_joined_for_each_link_that_carries_them() {
    const PSEUDO_HEADER: u32 = 139;
    let begin = hex(BEGIN);
    let parts = [(0x82, &begin[..20]), (1, &begin[20..40]), (0, &begin[40..])];
    // Each sighting is a link and a part.
    let decode = |sightings: &[(u8, usize)]| {
        let frames = sightings.iter().map(|&(link, part)| {
            let unit = msu(3, &xudt_segment(parts[part].0, 9, parts[part].1));
            [&[0, 0, 0, link, 0, 0, unit.len() as u8], &unit[..]].concat()
        });
        read(&pcap(PSEUDO_HEADER, &Vec::from_iter(frames)))
    };
    let transferred = decode(&[(1, 0), (2, 0), (1, 1), (2, 1), (1, 2), (2, 2)]);
    assert_eq!(transferred.column("/tcap/otid"), json!([null, null, null, null, "0a0b", "0a0b"]));
    assert!(!transferred.text.contains("\"error\""), "{}", transferred.text);
    let changed_over = decode(&[(1, 0), (2, 1), (2, 2)]);
    assert_eq!(changed_over.column("/tcap/otid"), json!([null, null, "0a0b"]));
    let repeated = decode(&[(1, 0), (1, 1), (1, 1)]);
    assert_eq!(
        repeated.column("/error")[2],
        "SCCP: a segment is missing, repeated or out of order"
    );
}

#[test]
fn odd_titles_are_read_as_far_as_they_go() {
    let addresses =
        ["1206001004 214305", "1206001004 214365", "1206001204 214305", "1606000000 000000"];
    let frames =
        addresses.map(|called| msu(3, &hex(&format!("0900 030b0d 08{called} 024208 0100"))));
    let decoded = read(&pcap(MTP3, &frames));
    assert_eq!(decoded.column("/sccp/called/digits"), json!(["12345", "123456", "123450", null]));
    assert_eq!(decoded.column("/sccp/called/ssn"), json!([6, 6, 6, 6]));
    assert_eq!(decoded.column("/error")[3], "SCCP: global title indicator 5 is not assigned");
}

#[test]
fn filters_choose_by_point_service_and_dialogue() {
    let tcap = ["6203 48010a", "6203 48010c", "6506 48010b 49010a", "6403 49010b", "6403 49010c"];
    let mut frames = tcap.map(|message| msu(3, &udt(&hex(message)))).to_vec();
    frames.push(msu(5, &hex("0100 1000")));
    let shown = |points: &[u32], services: &[&str], transactions: &[&str]| {
        let filter = Filter {
            points: points.iter().map(|&pc| PointCode::new(pc).unwrap()).collect(),
            services: services.iter().map(|service| service.parse().unwrap()).collect(),
            transactions: transactions.iter().map(|id| hex(id)).collect(),
        };
        let text =
            Decoded::new(&pcap(MTP3, &frames), Variant::Itu, Style::Line, filter).unwrap().text;
        String::from_iter(text.lines().map(|line| &line[..1]))
    };
    assert_eq!(shown(&[2], &[], &[]), "123456");
    assert_eq!(shown(&[3, 9], &[], &[]), "12345");
    assert_eq!(shown(&[], &["ISUP", "8"], &[]), "6");
    assert_eq!(shown(&[9], &["isup"], &[]), "");
    assert_eq!(shown(&[], &[], &["0a"]), "134");
    assert!("16".parse::<crate::Service>().is_err());
}

#[test]
fn a_wrong_variant_is_noticed_and_a_right_one_is_not() {
    let ansi = hex("83 030201 060504 00 0980 03080d 05c306030201 05c308060504 01 00");
    let ttc = hex("03 aa0a bb0b 00 0900 030709 0443aa0a01 024201 05 0105bb0b01");
    let release = msu(5, &hex("0100 0c 0200 028090"));
    for (frame, right, named) in [
        (ansi, Variant::Ansi, "ansi"),
        (ttc, Variant::Ttc, "ttc"),
        (release, Variant::Itu, "itu"),
        (msu(3, &udt(&hex(BEGIN))), Variant::Itu, "itu"),
    ] {
        let file = pcap(MTP3, &[frame]);
        for variant in [Variant::Itu, Variant::Ansi, Variant::Ttc, Variant::China] {
            let decoded = Decoded::new(&file, variant, Style::Line, Filter::default()).unwrap();
            let hint = format!(
                "warning: the variant looks wrong: the messages fit {named}, not {variant}"
            );
            assert_eq!(decoded.remarks, if variant == right { "" } else { &hint });
        }
    }
}

#[test]
fn tup_has_its_circuit_in_the_sls_and_the_octet_after_it() {
    let data = |tup| hex(&format!("00000001 00000002 0402000c ab{tup}"));
    let messages = ["110a2652 21430f", "180205", "22"];
    let messages = messages.map(|tup| (3, adaptation(1, 1, &[(0x210, &data(tup))])));
    let read = read(&signalling(&messages));
    assert_eq!(read.column("/tup/type"), json!(["IAM", "MGB", null]));
    assert_eq!(read.column("/tup/cic"), json!([0xabc, 0xabc, null]));
    let [iam, mgb, unknown] = &read.messages()[..] else { panic!() };
    assert_eq!([&iam["tup"]["digits"], &iam["tup"]["continuity"]], [&json!("1234f"), &json!(2)]);
    assert_eq!(mgb["tup"]["marked"], json!([0xabc, 0xabe]));
    assert!(unknown["error"].to_string().contains("unknown heading 0x22"), "{unknown}");
}
