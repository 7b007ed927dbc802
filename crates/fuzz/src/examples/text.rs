use std::path::Path;

use base64::prelude::*;
use serde_json::json;
use ss7lab_engine::Order as _;
use ss7lab_q783::Order;
use ss7lab_report::words;

pub(crate) const TOKEN: &str = "open:sesame-01234";

pub(crate) fn words() -> Vec<Vec<u8>> {
    let words = "4903 0x1327 2-100-7 4.2.3.5 127.0.0.1:2905 [::1]:2905 stp.example \
                 0.4.0.0.1.0.1.3 2.999.1 44123abc 5550100 3.1 isup \
                 2030-01-31 2030-01-31T09:30:00.5+01:00";
    words.split(' ').map(Vec::from).collect()
}

pub(crate) fn flags() -> Vec<Vec<u8>> {
    let flags = "1-31 4095 0x0a0b 0a:0b:0c:0d stp.example 127.0.0.1 [::1] east:1 not-applicable \
                 interrupted";
    flags.split(' ').map(Vec::from).collect()
}

/// In each encoding, with and without a byte-order mark.
pub(crate) fn files() -> Vec<Vec<u8>> {
    let marked = "\u{feff}# K\u{f6}ln \u{1f4de}\r\npc =\u{a0}1\r\u{1a}";
    let encoded = |text: &str| {
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        [Vec::from(text), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    };
    [marked, marked.trim_start_matches('\u{feff}')].map(encoded).concat()
}

pub(crate) fn labs() -> Vec<Vec<u8>> {
    toml_files("labs")
}

pub(crate) fn profiles() -> Vec<Vec<u8>> {
    let mut files = [toml_files("labs/profiles"), toml_files("labs/profiles/q782")].concat();
    files.retain(|file| String::from_utf8_lossy(file).contains("\n[q78"));
    files
}

/// The repository's examples.
fn toml_files(folder: &str) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder);
    let entries = folder.read_dir().expect("the labs are there").flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).expect("a lab can be read")).collect()
}

pub(crate) fn routing_plans() -> Vec<Vec<u8>> {
    let step = "[[steps]]\npoint = 'west'\nif_version = 3\n";
    let entries = [
        "add = [{ to = '2-100-7', via = 'west' }]",
        "modify = [{ to = 2, via = ['north', 'east:1'] }]",
        "delete = [8]",
    ];
    entries.map(|entry| format!("{step}{entry}\n").into()).into()
}

/// Two runs of each kind, which differ in their verdicts.
pub(crate) fn verdicts() -> Vec<Vec<u8>> {
    let runs = |state, verdict| {
        let (state, verdict) = (words::state(state), words::verdict(verdict));
        let case = json!({ "case": "1.3", "verdict": verdict, "reason": "T3" });
        let mut mt = json!({ "kind": "mt", "state": state, "verdict": verdict, "reasons": ["a"] });
        words::counts(None).iter().for_each(|(count, _)| mt[count] = 1.into());
        let mrvt = json!({
            "kind": "mrvt", "state": state, "verdict": verdict, "pc": 1, "peer_pc": 2,
            "trace": true, "findings": [{ "kind": "loop", "pc": 3 }], "routes": [[1, 3, 2]],
        });
        [json!({ "suite": "q781", "state": state, "selected": 1, "cases": [case] }), mt, mrvt]
    };
    let [pass, fail, ..] = words::VERDICTS;
    let [_, finished, _] = words::STATES;
    let pairs = |state| runs(finished, pass).into_iter().zip(runs(state, fail));
    let pairs = words::STATES.into_iter().flat_map(pairs);
    pairs.map(|(before, after)| format!("{before}\n{after}").into()).collect()
}

pub(crate) fn tup_order_line(order: Order) -> String {
    let arguments = order.arguments().into_iter().map(|(key, value)| format!(" {key}={value}"));
    order.name().to_owned() + &String::from_iter(arguments)
}

pub(crate) fn tup_orders() -> Vec<Vec<u8>> {
    let dialled = |order| tup_order_line(order).replace("number=", "number=5550100").into();
    Order::ALL.map(dialled).into()
}

/// Whole, or what follows a password.
pub(crate) fn database_urls() -> Vec<Vec<u8>> {
    let urls = [
        "sqlite://a b/c.db",
        "db:5433/runs?sslmode=require&options=-c%20a=b",
        "[::1]/runs?sslmode=allow&sslrootcert=ca.pem&port=1&hostaddr=127.0.0.1",
        "%2Frun/runs?sslmode=require&sslrootcert=-----BEGIN&user=a&application_name=b",
    ];
    urls.map(Vec::from).into()
}

/// Files, and Authorization headers.
pub(crate) fn tokens() -> Vec<Vec<u8>> {
    let files = [TOKEN.into(), format!("\u{feff} {TOKEN}\r\n")];
    files.into_iter().chain(authorizations(TOKEN)).map(Vec::from).collect()
}

pub(crate) fn authorizations(token: &str) -> [String; 2] {
    [format!("Bearer {token}"), format!("Basic {}", BASE64_STANDARD.encode(format!("me:{token}")))]
}

/// A header on each line.
pub(crate) fn browser_headers() -> Vec<Vec<u8>> {
    let headers = [
        "host:127.0.0.1:7700\nsec-fetch-site:same-origin",
        "host:[::1]:7700\nsec-fetch-site:none",
        "host:localhost:7700\nsec-fetch-site:cross-site\nsec-fetch-dest:document",
        "host:localhost\nsec-fetch-site:same-site\nsec-fetch-dest:image",
        "host:lab.example:7700",
        "host:lab\norigin:null",
    ];
    headers.map(Vec::from).into()
}
