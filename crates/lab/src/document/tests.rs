//! Files as people really save them.

use std::path::Path;

use crate::Lab;
use crate::document::{Error, abridged};

const LAB: &str = r#"[points.a]
pc = "0-0-1"
routes = [{ to = 2, via = "stp" }]
omap.period = "60min"
measurements.rules = { on = "1.10", action = "test", link = "stp/0" }

[points.a.linksets.stp]
adjacent = 7
links = [{ protocol = "m3ua", role = "asp", connect = "tcp://127.0.0.1:2905" }]
"#;

fn load(octets: impl AsRef<[u8]>) -> Result<Lab, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, octets).unwrap();
    Lab::load(file.path()).map(|lab| Lab { name: String::new(), ..lab })
}

#[test]
fn any_usual_encoding_and_line_ending_reads_like_a_clean_file() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{LAB}");
    for octets in [
        marked.clone().into_bytes(),
        LAB.replace('\n', "\r\n").into_bytes(),
        LAB.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(LAB, u16::to_le_bytes),
        utf16(LAB, u16::to_be_bytes),
        [b"# K\xf6ln \x83\\\n", LAB.as_bytes(), b"\x1a"].concat(),
    ] {
        assert_eq!(load(octets), Ok(Lab::parse(LAB, "").unwrap()));
    }
}

#[test]
fn letter_case_spaces_and_quotes_make_no_difference() {
    for (clean, typed) in [
        ("adjacent = 7", "Adjacent =\u{a0}' 7 '\u{3000}\u{200b}"),
        ("adjacent = 7", "adjacent = 0x0_7"),
        ("\"asp\"", "' ASP'"),
        ("\"60min\"", "'1 H'"),
        ("\"1.10\"", "1.10"),
        ("\"stp\"", "'STP '"),
        ("\"stp/0\"", "'STP/0'"),
        ("tcp://", "TCP://"),
        ("[points.a.linksets", "\u{feff}[Points.A.LinkSets"),
    ] {
        assert_eq!(load(LAB.replace(clean, typed)), Ok(Lab::parse(LAB, "").unwrap()), "{typed}");
    }
}

#[test]
fn what_cannot_be_told_is_refused_with_its_line_and_cause() {
    let utf32 =
        Vec::from_iter("\u{feff}[points.a]".chars().flat_map(|c| u32::from(c).to_le_bytes()));
    for (octets, line, cause) in [
        (&b"[points.a]\npc = 1\npc_format = '\xf6'"[..], 3, "not UTF-8"),
        (b"[points.a]\npc =\xa01", 2, "not UTF-8"),
        (b"[points.'K\xf6ln']\npc = 1", 1, "not UTF-8"),
        (b"[profiles]\n'K\xf6ln' = 'a.toml'", 2, "not UTF-8"),
        (&utf32, 1, "not text in UTF-8 or UTF-16"),
        ("[points.a]\npc = \u{201c}1\u{201d}".as_bytes(), 2, "quotes are curly"),
        (b"[points.a]\npc = 1\n[points.A]\npc = 2", 4, "see points.a.pc on line 2"),
        (b"[profiles]\ncard = 'a'\nCard = 'b'", 3, "Card is given twice"),
    ] {
        let error = load(octets).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(cause), "{error}");
    }
}

#[test]
fn the_example_labs_load_and_no_misspelt_key_of_theirs_is_ignored() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../labs");
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut misspelt = 0;
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "toml")) {
        Lab::load(&path).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let text =
            Vec::from_iter(text.lines().filter_map(|line| line.split('#').next())).join("\n");
        let is_users_own = |end: usize| {
            let key = text[..end].split_whitespace().next_back().unwrap();
            matches!(key.rsplit('.').nth(1), Some("linksets" | "stc"))
        };
        for (end, _) in text.match_indices(" = ").filter(|&(end, _)| !is_users_own(end)) {
            let wrong = format!("{}q{}", &text[..end], &text[end..]);
            assert!(Lab::parse(&wrong, "").is_err(), "{}: {}", path.display(), &text[..end]);
            misspelt += 1;
        }
    }
    assert!(misspelt > 100, "{misspelt}");
}

#[test]
fn signs_in_quotes_and_comments_are_not_items() {
    let signs = "[{.".repeat(200_000);
    assert!(load(format!("# {signs}\n{LAB}[profiles]\ncard = '{signs}'")).is_ok());
    let error = load(format!("{LAB}{signs}")).unwrap_err();
    assert!(error.line == Some(10) && error.message.contains("500000 tables"), "{error}");
}

#[test]
fn a_long_text_keeps_its_ends() {
    assert_eq!(abridged("abcdef", 6), "abcdef");
    assert_eq!(abridged("aéééb", 4), "a…b");
}
