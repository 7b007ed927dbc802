//! A point that only answers. The octets are those of the TITAN MTP3 test port.

use super::*;

fn answering(variant: Variant, config: Config) -> Rig {
    let mut config = in_variant(variant, config);
    (config.options.answers_only, config.options.titan) = (true, true);
    Rig::of(config)
}

#[test]
fn every_flavour_answers_alike_whatever_the_point_codes() {
    for variant in Variant::ALL {
        let mut rig = answering(variant, configuration_a(1));
        rig.align(0);
        for (si, heard, answer) in [
            (1, &[0x11, 0x20, 7, 8][..], Some(0x21)),
            (2, &[0x11, 0x10, 7], Some(0x21)),
            (1, &[0x23, 0x54, 0x54], Some(0x84)),
            (0, &[0x51, 9, 1], Some(0x61)),
            (0, &[0x16], Some(0x56)),
            (1, &[0x21, 0], None),
            (0, &[0x17], None),
            (0, &[0x26], None),
            (0, &[0x11, 5], None),
            (0, &[], None),
        ] {
            for (opc, dpc) in [(B, OWN), (77, 88)] {
                let header = Header { si: ServiceIndicator(si), ..message(opc, dpc, 9).header };
                rig.arrive(0, Message { header, data: heard });
                let expected = answer.map(|heading| {
                    let data = &[&[heading], &heard[1..]].concat();
                    rig.msu(Message { header: header.reversed(), data })
                });
                let sent = rig.take().batches.remove(&0).unwrap_or_default();
                assert_eq!(sent.units().collect::<Vec<_>>(), Vec::from_iter(&expected));
            }
        }
        assert_eq!(rig.discards(), [(Discard::UnexpectedManagement, 6)], "{variant}");
    }
}

#[test]
fn it_waits_for_no_test_or_restart_and_starts_no_procedure() {
    let mut rig = answering(Variant::Itu, configuration_a(2));
    assert_eq!(rig.align(0).heading, Sltm);
    assert!(rig.level3.is_accessible(pc(C)));
    rig.align(1);
    rig.hear(0, about(Tfp, C));
    let unequipped = Header { si: ServiceIndicator(4), ..message(B, OWN, 0).header };
    rig.arrive(0, Message { header: unequipped, data: &[] });
    rig.pass(200_000);
    assert_eq!(rig.alarms(), NOTHING);
    rig.fail(1, Some(3));
    rig.pass(5000);
    assert!(rig.level3.is_accessible(pc(C)));
    assert!(rig.out.batches.is_empty());
    assert_eq!(rig.order(0, Order::Inhibit), Err(Refusal::AnswersOnly));
}

#[test]
fn an_asp_neither_audits_nor_follows_its_gateway() {
    let mut rig = answering(Variant::Itu, config(false, &[(M3uaAsp, B, 1)], &[(C, 0, 0)]));
    rig.set(0, LinkState::Up);
    rig.notice(0, Notice::Unavailable(ranges(&[C])));
    assert!(rig.level3.is_accessible(pc(C)));
    rig.advance(30);
    assert_eq!(rig.take().notices, []);
}
