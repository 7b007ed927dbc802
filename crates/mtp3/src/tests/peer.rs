//! The far ends of MTP links, and the configurations of Q.782. We are A, which is point 1.

use super::*;

pub(super) const B: u32 = 2;
pub(super) const C: u32 = 3;
pub(super) const D: u32 = 4;
pub(super) const E: u32 = 5;
pub(super) const F: u32 = 6;
pub(super) const NOTHING: [&str; 0] = [];

/// C is behind B.
pub(super) fn configuration_a(links: usize) -> Config {
    config(false, &[(Mtp, B, links)], &[(C, 0, 0)])
}

/// Links 0 and 1 go to D, 2 and 3 to B, and 4 and 5 to C.
pub(super) fn configuration_b() -> Config {
    let routes = [(B, 2, 1), (C, 1, 1), (D, 1, 0), (D, 2, 0), (E, 1, 0), (E, 2, 0)];
    config(false, &[(Mtp, D, 2), (Mtp, B, 2), (Mtp, C, 2)], &routes)
}

/// Link 0 goes to B, 1 to C, and 2 to F.
pub(super) fn configuration_d() -> Config {
    let routes = [(B, 1, 1), (C, 0, 1), (D, 0, 0), (D, 1, 1), (E, 0, 0), (E, 1, 0)];
    config(true, &[(Mtp, B, 1), (Mtp, C, 1), (Mtp, F, 1)], &routes)
}

pub(super) fn in_variant(variant: Variant, config: Config) -> Config {
    Config { variant, options: Options::new(variant), ..config }
}

pub(super) fn bare(heading: Heading, slc: u8) -> Management {
    Management::new(heading, slc, Fields::None)
}

pub(super) fn numbered(heading: Heading, slc: u8, number: u32) -> Management {
    Management::new(heading, slc, Fields::Number(number))
}

pub(super) fn about(heading: Heading, destination: u32) -> Management {
    Management::about(heading, pc(destination))
}

impl Rig {
    /// With these links available, each neighbour's TRA received, and nothing in the output.
    pub(super) fn with_links(config: Config, links: impl IntoIterator<Item = usize>) -> Self {
        let mut rig = Self::of(config);
        for link in links {
            rig.activate(link);
            if rig.level3.linksets[rig.level3.links[link].linkset].available == [link] {
                rig.hear(link, bare(Tra, 0));
            }
        }
        rig.pass(33_000);
        rig.take();
        rig
    }

    pub(super) fn running(config: Config) -> Self {
        let count = config.linksets.iter().map(|set| set.links.len()).sum();
        Self::with_links(config, 0..count)
    }

    /// Brings level 2 into service, and returns the test message that follows.
    pub(super) fn align(&mut self, link: usize) -> Management {
        self.cut(link);
        self.set(link, LinkState::Aligning(String::new()));
        self.set(link, LinkState::Up);
        let batch = self.out.batches.remove(&link).expect("the link was started and tested");
        self.decode(link, batch.units().last().unwrap()).1.unwrap()
    }

    pub(super) fn activate(&mut self, link: usize) {
        let test = self.align(link);
        self.hear(
            link,
            Management { heading: if test.heading == Srt { Sra } else { Slta }, ..test },
        );
    }

    pub(super) fn fail(&mut self, link: usize, bsnt: Option<u32>) {
        self.set(link, LinkState::Down { reason: "cut".into(), bsnt, by_order: false });
    }

    pub(super) fn order(&mut self, link: usize, order: Order) -> Result<Progress, Refusal> {
        self.level3.order(self.now, link, order, &mut self.out)
    }

    /// From the link's adjacent point.
    pub(super) fn hear(&mut self, link: usize, message: Management) {
        self.hear_from(self.level3.links[link].adjacent.value(), link, message);
    }

    pub(super) fn hear_from(&mut self, opc: u32, link: usize, message: Management) {
        let config = self.level3.config();
        let header = message.header(config.variant, 2, pc(opc), pc(OWN));
        self.arrive(link, Message { header, data: &message.encode(config.dialect()) });
    }

    pub(super) fn arrive(&mut self, link: usize, message: Message<'_>) {
        self.level3.receive(self.now, link, &self.msu(message), &mut self.out);
    }

    pub(super) fn msu(&self, message: Message<'_>) -> Vec<u8> {
        let mut unit = Vec::new();
        message.write_msu(self.level3.label, &mut unit);
        unit
    }

    /// A user's message, known by its one letter.
    pub(super) fn send(&mut self, dpc: u32, sls: u8, letter: u8) {
        let message = Message { data: &[letter], ..message(OWN, dpc, sls) };
        self.level3.transfer(self.now, message, &mut self.out);
    }

    /// Level 2 gives back a message to B for each letter.
    pub(super) fn give_back(&mut self, link: usize, letters: &[u8], part: Retrieved<'_>) {
        let mut batch = Batch::default();
        for data in letters.chunks(1) {
            batch.push(&self.msu(Message { data, ..message(OWN, B, 0) }));
        }
        let part = Retrieved { units: &batch.take(), last: true, ..part };
        self.level3.retrieved(self.now, link, part, &mut self.out);
    }

    /// Each timer expires at its own time.
    pub(super) fn pass(&mut self, milliseconds: u64) {
        let end = self.now + Duration::from_millis(milliseconds);
        while let Some(due) = self.level3.deadline().filter(|&due| due <= end) {
            self.now = due;
            self.level3.handle_deadline(due, &mut self.out);
        }
        self.now = end;
    }

    /// Takes what each MTP link was given, such as `1: COO SLC 0 (5)`. Link tests are left out.
    pub(super) fn sent(&mut self) -> Vec<String> {
        let batches = std::mem::take(&mut self.out.batches);
        let units =
            batches.iter().flat_map(|(link, batch)| batch.units().map(move |it| (*link, it)));
        let lines = units.map(|(link, unit)| match self.decode(link, unit) {
            (message, None) => format!("{link}: {}", message.data.escape_ascii()),
            (message, Some(it)) if message.header.dpc == self.level3.links[link].adjacent => {
                format!("{link}: {it}")
            }
            (message, Some(it)) => format!("{link}: {it} to {}", message.header.dpc),
        });
        lines.filter(|line| !line.contains("SLTM")).collect()
    }

    pub(super) fn orders(&mut self) -> Vec<(usize, Level2Order)> {
        std::mem::take(&mut self.out.orders)
    }

    /// Takes the events, and gives the names of those that were alarms.
    pub(super) fn alarms(&mut self) -> Vec<&'static str> {
        self.out.events.drain(..).filter(|it| it.alarm).map(|it| it.kind.name()).collect()
    }

    pub(super) fn reason(&self, link: usize) -> String {
        self.level3.links()[link].reason()
    }

    pub(super) fn why_not(&self, destination: u32) -> String {
        self.level3.reason(pc(destination))
    }

    pub(super) fn decode<'a>(
        &self,
        link: usize,
        unit: &'a [u8],
    ) -> (Message<'a>, Option<Management>) {
        let message = match self.level3.links[link].is_mtp {
            true => Message::from_msu(self.level3.label, unit),
            false => Message::from_protocol_data(unit),
        };
        (
            message.unwrap(),
            Management::decode(self.level3.config().dialect(), message.unwrap()).ok(),
        )
    }
}
