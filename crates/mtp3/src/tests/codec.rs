use super::*;

const TITAN_TTC: Dialect = Dialect { variant: Variant::Ttc, titan: true };

fn decode(dialect: Dialect, like: &Management, data: &[u8]) -> Result<Management, DecodeError> {
    let header = like.header(dialect.variant, 2, pc(1), pc(2));
    Management::decode(dialect, Message { header, data })
}

/// With a value in every field, and link code 9.
fn sample(heading: Heading) -> Management {
    let pc = pc(0x1234);
    let fields = match heading {
        Coo | Coa | Xco | Xca | Dlc => Fields::Number(0x55),
        Cbd | Cba => Fields::Number(3),
        Tfp | Tfr | Tfa | Tcp | Tcr | Tca | Rst | Rsr | Rcp | Rcr => Fields::Destinations(vec![pc]),
        Tfc => Fields::Congestion { pc, level: 2 },
        Upu => Fields::User { pc, user: USER, cause: UserUnavailable::Unequipped },
        Sltm | Slta | Srt | Sra => Fields::Pattern(vec![0x11, 0x77]),
        _ => Fields::None,
    };
    Management::new(heading, 9, fields)
}

#[test]
fn every_message_of_every_dialect_comes_back_whole_and_is_refused_when_cut_short() {
    let both = |variant| [false, true].map(|titan| Dialect { variant, titan });
    for dialect in Variant::ALL.into_iter().flat_map(both) {
        for message in Heading::ALL.iter().filter(|&&it| dialect.has(it)).map(|&it| sample(it)) {
            let data = message.encode(dialect);
            assert_eq!(decode(dialect, &message, &data).as_ref(), Ok(&message), "{dialect:?}");
            assert!(decode(dialect, &message, &data[..data.len() - 1]).is_err(), "{message}");
        }
    }
}

/// tshark reads these same octets in e2e/tests/test_variants.py, which takes them from this file.
#[test]
fn each_variant_has_its_octets() {
    let table = include_str!("octets.txt").lines().filter(|line| !line.starts_with('#'));
    let mut rows = 0;
    for row in table {
        let [variant, name, hex] = row.split(' ').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let heading = Heading::ALL.iter().find(|heading| heading.to_string() == name).unwrap();
        let data = sample(*heading).encode(Variant::from_name(variant).unwrap().into());
        assert_eq!(
            data.iter().map(|octet| format!("{octet:02x}")).collect::<String>(),
            hex,
            "{row}"
        );
        rows += 1;
    }
    let count =
        |variant: Variant| Heading::ALL.iter().filter(move |&&it| Dialect::from(variant).has(it));
    assert_eq!(
        rows,
        Variant::ALL.into_iter().filter(|&it| it != Variant::Iup).flat_map(count).count()
    );
}

#[test]
fn ansi_takes_the_link_code_from_its_own_field_and_not_from_the_sls() {
    let header = Header { sls: 0xe3, ..sample(Coo).header(Variant::Ansi, 2, pc(1), pc(2)) };
    let message = Message { header, data: &[0x11, 0x59, 0x05] };
    assert_eq!(Management::decode(Variant::Ansi.into(), message), Ok(sample(Coo)));
}

#[test]
fn ansi_has_an_sls_of_8_bits_or_of_5_and_shares_the_load_alike() {
    for (short_sls, sls) in [(false, 0xe3), (true, 0x03)] {
        let mut config = in_variant(Variant::Ansi, configuration_a(4));
        config.options.short_sls = short_sls;
        let mut rig = Rig::running(config);
        rig.send(B, 0xe3, b'a');
        let unit = rig.out.batches[&3].units().next().unwrap();
        assert_eq!(unit, [0x85, 2, 0, 0, 1, 0, 0, sls, b'a']);
    }
}

/// The octets are those that the port was seen to send.
#[test]
fn the_titan_dialect_has_the_test_port_s_forms() {
    let greeting = Management::new(Sltm, 0, Fields::Pattern(b"TTCN-3 Executor".into()));
    let plain = b"\x11\xf0TTCN-3 Executor";
    assert_eq!(greeting.encode(TITAN_TTC), plain);
    assert_eq!(decode(TITAN_TTC, &greeting, &[&[0], &plain[..]].concat()), Ok(greeting));
    let srt = Management::new(Srt, 0, Fields::Pattern(vec![0x54, 0x54]));
    assert_eq!(srt.encode(Dialect { variant: Variant::Ttc3b, ..TITAN_TTC }), [0x23, 0x54, 0x54]);
    assert_eq!(Dialect { variant: Variant::China, ..TITAN_TTC }.label().max_sls(), 255);
}
