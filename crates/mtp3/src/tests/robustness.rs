//! Bad input. Numbers are the sheets of Q.782.

use proptest::prelude::*;
use ss7lab_seeded::seeded;

use super::*;

#[test]
fn messages_about_unknown_links_or_from_unknown_points_change_nothing_13() {
    let mut rig = Rig::running(configuration_a(2));
    let headings = [Coo, Eco, Coa, Eca, Cbd, Cba, Lin, Lia, Lid, Lun, Lua, Lfu, Llt, Lrt];
    for heading in headings {
        rig.hear(1, numbered(heading, 9, 0));
        rig.hear_from(99, 1, numbered(heading, 0, 0));
    }
    rig.hear_from(99, 1, about(Tfp, C));
    rig.hear_from(99, 1, bare(Tra, 0));
    rig.hear(1, about(Tfp, 99));
    rig.hear(1, Management { slc: 1, ..about(Tfp, C) });
    let header = about(Tfp, C).header(Variant::Itu, 2, pc(B), pc(OWN));
    for data in [&[0x14, 3, 0x40][..], &[0x14, 3], &[], &[0xff]] {
        rig.arrive(1, Message { header, data });
    }
    use Discard::*;
    let count = 2 * headings.len() as u64 + 3;
    assert_eq!(
        rig.discards(),
        [(UnknownManagement, 1), (MalformedManagement, 4), (UnknownSubject, count)]
    );
    assert!(rig.sent().is_empty() && rig.orders().is_empty() && rig.out.told.is_empty());
}

#[test]
fn a_notice_with_as_many_ranges_as_fit_concerns_only_the_destinations_in_them() {
    let routes = Vec::from_iter((100..16_000).map(|to| (to, 0, 0)));
    let mut rig = Rig::new(false, &[(M3uaAsp, 7, 1)], &routes).in_service();
    let range = |value, mask| PointCodeRange { pc: pc(value), mask };
    let others = (0..16_000).map(|n| range(1 << 16 | n << 8, 1 + n as u8 % 8));
    rig.notice(0, Notice::Unavailable(others.chain([range(200, 1), range(201, 2)]).collect()));
    let lost =
        |rig: &Rig| Vec::from_iter((100..16_000).filter(|&n| !rig.level3.is_accessible(pc(n))));
    assert_eq!(lost(&rig), [200, 201, 202, 203]);
    rig.notice(0, Notice::Available(vec![range(0xff_ffff, 255)]));
    assert!(lost(&rig).is_empty());
}

fn state(choice: u8) -> LinkState {
    match choice % 6 {
        0 => LinkState::Up,
        1 => LinkState::Aligning(String::new()),
        2 => LinkState::LocalOutage,
        3 => LinkState::RemoteOutage,
        4 => LinkState::failed("cut"),
        _ => {
            LinkState::Down { reason: "stopped".into(), bsnt: Some(choice.into()), by_order: true }
        }
    }
}

fn step(rig: &mut Rig, [kind, link, a, b, c]: [u8; 5]) {
    let link = usize::from(link) % rig.level3.links().len();
    let heading = Heading::ALL[usize::from(a) % Heading::ALL.len()];
    let orders =
        [Order::Activate, Order::Deactivate, Order::Inhibit, Order::Uninhibit, Order::Test];
    match kind % 12 {
        0 | 1 => rig.set(link, state(a)),
        2 => drop(rig.order(link, orders[usize::from(a) % orders.len()])),
        3 => rig.pass(u64::from(a) * u64::from(b)),
        4 => rig.give_back(link, b"a", Retrieved::default()),
        5 => rig.level3.set_link_congestion(link, a % 5, &mut rig.out),
        6 => rig.arrive(link, message(B, u32::from(a % 8), b)),
        7 => rig.send(u32::from(a % 8), b, c),
        8 => rig.hear(link, Management { slc: b % 2, ..about(heading, u32::from(c % 8)) }),
        9 => rig.hear(link, numbered(heading, b % 2, u32::from(c % 4))),
        10 if a == 0 => rig.level3.lose_links(rig.now, "lost", &mut rig.out),
        _ => {
            let header = bare(heading, b % 2).header(rig.level3.label, 2, pc(B), pc(OWN));
            rig.arrive(
                link,
                Message { header, data: &[heading.code(), b, c, 0, 0][..usize::from(c % 6)] },
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn whatever_happens_no_message_is_held_for_ever(
        variant in 0..Variant::ALL.len(),
        stp: bool,
        steps in prop::collection::vec(any::<[u8; 5]>(), 0..200),
    ) {
        let config = Config { stp, ..configuration_b() };
        let mut rig = Rig::running(in_variant(Variant::ALL[variant], config));
        steps.into_iter().for_each(|each| step(&mut rig, each));
        rig.pass(5000);
        (0..6).for_each(|link| rig.give_back(link, b"", Retrieved::default()));
        prop_assert_eq!((rig.level3.held(), rig.level3.buffers.octets), (0, 0));
    }
}
