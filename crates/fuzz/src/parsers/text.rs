use ss7lab_lab::{Address, Lab};
use ss7lab_tcap::Oid;
use ss7lab_types::{PointCodeFormat, Variant};

fn reads_back<T>(text: &str)
where
    T: std::str::FromStr + std::fmt::Display + std::fmt::Debug + PartialEq,
{
    let Ok(value) = text.parse::<T>() else { return };
    assert_eq!(value.to_string().parse().ok(), Some(value));
}

/// What is written as one word: point codes and their forms, addresses, titles and the like.
pub(crate) fn words(input: &[u8]) {
    let text = &*String::from_utf8_lossy(input);
    reads_back::<PointCodeFormat>(text);
    reads_back::<Address>(text);
    reads_back::<ss7lab_sccp::Digits>(text);
    reads_back::<ss7lab_tup::Digits>(text);
    reads_back::<ss7lab_measure::Row>(text);
    if let Ok(address) = Address::with_optional_port(text) {
        assert_eq!(address.to_string().parse(), Ok(address));
    }
    if let Ok(oid) = Oid::parse(text, &mut Vec::new()) {
        assert_eq!(Oid::parse(&oid.to_string(), &mut Vec::new()), Ok(oid));
    }
    let service = |text: &str| text.parse::<ss7lab_decode::Service>().ok();
    assert_eq!(service(text), service(&text.to_ascii_uppercase()));
    for format in Variant::ALL.map(Variant::point_code_format).into_iter().chain(text.parse()) {
        match format.parse(text) {
            Ok(pc) => assert_eq!(format.parse(&format.show(pc)), Ok(pc)),
            Err(error) => assert!(error.to_string().contains("point code")),
        }
    }
}

pub(crate) fn lab(input: &[u8]) {
    let text = String::from_utf8_lossy(input).replace('\r', "");
    let lab = Lab::parse(&text, "lab.toml");
    assert_eq!(lab, Lab::parse(&format!("\u{feff}{}", text.replace('\n', "\r\n")), "lab.toml"));
    match lab {
        Ok(lab) => {
            let routes: usize = lab.points.iter().map(|point| point.routes.len()).sum();
            assert!(lab.warnings().len() <= routes);
        }
        Err(error) => {
            let lines = 1..=text.split('\n').count();
            assert!(error.line.is_some_and(|line| lines.contains(&line)), "{error}");
        }
    }
}
