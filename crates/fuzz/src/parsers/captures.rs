use std::io::{self, Read};

use ss7lab_decode::{Filter, Monitor, Style};
use ss7lab_types::Variant;

/// The most that an octet may grow to: a message of 8 octets is shown with its link's long name.
const GROWTH: usize = 256;

/// With the remarks. `None` if the file is refused.
pub(crate) fn report(
    file: impl Read,
    variant: Variant,
    style: Style,
) -> Option<(String, Vec<String>)> {
    let (monitor, mut output) = (Monitor::new(variant, style, Filter::default()), Vec::new());
    let remarks = ss7lab_decode::decode(file, monitor, &mut output).ok()?;
    Some((String::from_utf8(output).expect("a report is text"), remarks))
}

/// The report is well formed, and in proportion to the file.
fn check(file: &[u8], is_packed: bool) -> (Variant, Style, Option<(String, Vec<String>)>) {
    // Most examples are ITU's.
    let choice = file.iter().fold(0u8, |sum, &octet| sum.wrapping_add(octet));
    let variant = Variant::ALL.get(usize::from(choice % 16)).copied().unwrap_or_default();
    let style =
        [Style::Json, Style::Json, Style::Line, Style::Fields][usize::from(choice / 16 % 4)];
    let report = report(file, variant, style);
    if let Some((text, _)) = &report {
        assert!(is_packed || text.len() <= GROWTH * file.len());
        assert!(!text.contains(|found: char| found.is_control() && found != '\n'));
        for line in text.lines().filter(|_| style == Style::Json) {
            let message: serde_json::Value = serde_json::from_str(line).expect(line);
            assert!(message["frame"].is_u64(), "{line}");
        }
    }
    (variant, style, report)
}

pub(crate) fn file(file: &[u8]) {
    // How much comes before damage in a packed file is the library's affair.
    let is_packed = file.starts_with(&[0x1f, 0x8b]);
    let (variant, style, whole) = check(file, is_packed);
    if !is_packed {
        assert_eq!(whole, report(Pipe(file, 7 * super::read_size(file)), variant, style));
    }
}

/// The file around the frames is always sound, so that changes reach the layers above.
pub(crate) fn frames(input: &[u8]) {
    if let Some((&link_type, batch)) = input.split_first() {
        check(&crate::examples::captures::pcap(link_type, batch), false);
    }
}

/// It gives only so many octets in a read.
struct Pipe<'a>(&'a [u8], usize);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(self.1 as u64).read(buffer)
    }
}
