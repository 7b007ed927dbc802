use std::path::Path;

use ss7lab_lab::document::Document;
use tonic::Code;

use crate::profile::Profile;

const BENCH: &str = r#"[points.b]
pc = 2
[points.b.linksets.a]
adjacent = 1
links = [{ protocol = "mtp2", data_link = "bits", connect = "tcp://127.0.0.1:7" }]
"#;

fn read(text: &str) -> Result<Profile, String> {
    Profile::read("card", &Document::new("card.toml", text), Path::new("/"))
        .map_err(|error| error.to_string())
}

#[test]
fn a_wrong_profile_is_refused_with_its_place_and_cause() {
    let rows = [
        ("level = true", "q781.level: unknown key: did you mean level3?"),
        ("timers = { t9 = ['1s', '2s'] }", "q781.timers.t9: unknown key"),
        ("timers = { t3 = '1s' }", "q781.timers.t3: expected the least time and a greater one"),
        ("timers = { t3 = ['2s', '1s'] }", "q781.timers.t3: expected the least time"),
        ("latency = 10", "q781.latency: expected a time"),
        ("orders = [{ names = 'begin', prompt = 'x' }]", "names: expected power_on, start"),
        ("orders = [{ names = 'start' }]", "orders[0]: give one of adapter, command and prompt"),
        ("orders = [{ names = 'start', prompt = 'x', command = 'y' }]", "give one of"),
        ("orders = [{ names = 'start', comand = 'x' }]", "did you mean command?"),
        ("orders = [{ names = ['stop', 'STOP'], prompt = 'x' }]", "names[1]: stop is given twice"),
        ("orders = [{ names = 'start', command = 'card start' }]", "no shell reads a command"),
        ("orders = [{ names = 'start', command = [] }]", "no shell reads a command"),
        ("orders = [{ names = 'start', adapter = 'card' }]", "orders[0].adapter: "),
        (
            "orders = [{ names = ['send_messages', 'stop'], command = ['x', '{count}'] }]",
            "command[1]: the order stop has no {count}, only {order}, {instruction}",
        ),
    ];
    for (line, expected) in rows {
        let error = read(&format!("{BENCH}[q781]\n{line}")).err().unwrap();
        assert!(error.starts_with("card.toml:7: ") && error.contains(expected), "{error}");
    }
    let error = read("[points.b]\npc = 2\n[q781]").err().unwrap();
    assert_eq!(error, "card.toml:3: q781: this suite needs a link with protocol = \"mtp2\"");
}

#[test]
fn a_wrong_tup_profile_is_refused() {
    for (keys, expected) in [
        ("", "circuits"),
        ("circuits = [1, 3]", "q783.circuits: expected the first and the last of 4 or more"),
        ("circuits = [1, 4096]", "q783.circuits[1]: "),
        ("circuits = [1, 4], unallocated = 4", "q783.unallocated: 4 is one of the circuits"),
        ("circuits = [1, 4], pc = 2", "q783.pc: this is the bench's own"),
        ("circuits = [1, 4], numbers.b = '12'", "expected 3 to 15 digits"),
        ("circuits = [1, 4], numbers.adi = '123'", "q783.numbers.adi: unknown key"),
    ] {
        let error = read(&format!("q783 = {{ {keys} }}\n{BENCH}")).err().unwrap();
        assert!(error.contains(expected), "{error}");
    }
    let ansi = BENCH.replace("pc = 2", "pc = 2\nvariant = 'ansi'");
    assert!(read(&format!("{ansi}[q783]")).err().unwrap().contains("needs variant"));
}

#[test]
fn no_point_of_a_q782_profile_is_ignored() {
    let with =
        |point: &str| read(&format!("{BENCH}[points.{point}]\npc = 1\n[q782]")).err().unwrap();
    assert!(with("C").ends_with("point c has the point code of the equipment"));
    assert!(with("cc").ends_with("the sheets have no point cc: theirs are b to f"));
}

#[test]
fn no_misspelt_key_of_an_example_profile_is_ignored() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../labs/profiles");
    for name in ["adapter", "commands", "operator", "tup", "q782/profile"] {
        let text = std::fs::read_to_string(folder.join(format!("{name}.toml"))).unwrap();
        let text =
            Vec::from_iter(text.lines().filter_map(|line| line.split('#').next())).join("\n");
        assert_eq!(read(&text.replace('\n', " \r\n")).err(), None);
        for (end, _) in text.match_indices(" = ") {
            let wrong = format!("{}q{}", &text[..end], &text[end..]);
            assert!(read(&wrong).is_err(), "{name}: {}", &text[..end]);
        }
    }
}

#[test]
fn a_profile_serves_its_own_suites_and_one_run_at_a_time() {
    let refusal = |profile: &Profile| profile.book("q781").err().map(|status| status.code());
    assert_eq!(refusal(&read(BENCH).unwrap()), Some(Code::InvalidArgument));
    let profile = read(&format!("{BENCH}[q781]")).unwrap();
    let booking = profile.book("q781").unwrap();
    assert_eq!(refusal(&profile), Some(Code::FailedPrecondition));
    drop(booking);
    assert_eq!(refusal(&profile), None);
}
