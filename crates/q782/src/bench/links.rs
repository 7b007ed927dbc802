//! The bench's ends of the links: their activation, their failure, and its own changeover.

use std::time::Duration;

use ss7lab_engine::{Control, Indication, Outcome, Script, Signal};
use ss7lab_types::Time;

use super::{Arrival, Bench, ms};
use crate::message::Kind::{Coa, Eca, Sltm};
use crate::network::NONE;
use crate::{Links, Sp};

/// For a link to align, which may take several tries with normal proving.
const ALIGNMENT: Duration = ms(40_000);
/// A learns of a failure this late, so that messages are on their way and must be retrieved.
/// It is well below the least T7 of level 2.
const NEWS_OF_FAILURE: Duration = ms(200);
/// For A's changeover message, and for its first SLTM; and between the bench's own SLTMs.
const PATIENCE: Duration = ms(2500);
/// The bench's own test pattern at activation, which a case's differs from.
pub(super) const OWN_TEST: &[u8] = b"\x50bench";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Down,
    Aligning,
    InService,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Changeover {
    #[default]
    None,
    /// For A's FSN, until this time.
    Waiting(Time),
    Retrieving,
}

#[derive(Debug, Default)]
pub(crate) struct End {
    /// `NONE` if the configuration does not have it.
    pub(super) name: Links,
    pub(super) phase: Phase,
    /// It is started whenever it is down.
    wanted: bool,
    /// A has no cause to fail it.
    pub(super) steady: bool,
    pub(super) available: bool,
    /// When it last became available, or last failed.
    pub(crate) changed: Time,
    pub(super) test: Test,
    pub(super) inhibited_by_a: bool,
    pub(super) inhibited_by_b: bool,
    blocked: bool,
    pub(super) changeover: Changeover,
    /// A's changeover order is answered once level 2 has told its BSNT.
    pub(super) owes_answer: bool,
    pub(super) bsnt: Option<u32>,
    /// The messages accepted and sent since alignment.
    pub(crate) accepted: u32,
    pub(crate) sent: u32,
    /// The FSN that stands before the first message. M2PA's has two readings, so it is learnt.
    first_fsn: Option<u32>,
    /// The control that ends a hindrance.
    relief: Option<Control>,
}

#[derive(Debug, Default)]
pub(super) struct Test {
    /// When the bench sends its SLTM, unless one has been acknowledged.
    pub(super) due: Option<Time>,
    /// Until then, A's own is waited for.
    pub(super) awaited: Option<Time>,
    /// A has begun its test and has had no good answer.
    pub(super) is_open: bool,
}

impl End {
    pub(super) fn named(name: Links) -> Self {
        Self { name, ..Self::default() }
    }

    /// The bench takes no message after the one that it has named in a changeover order.
    pub(super) fn is_heard(&self) -> bool {
        self.name != NONE && self.changeover == Changeover::None
    }

    fn is_tested(&self) -> bool {
        let Test { due, awaited, is_open } = self.test;
        self.phase == Phase::InService && due.is_none() && awaited.is_none() && !is_open
    }

    pub(super) fn should_be_available(&self) -> bool {
        let is_barred = self.inhibited_by_a || self.inhibited_by_b || self.blocked;
        self.is_tested() && !is_barred && self.changeover == Changeover::None
    }
}

impl Bench {
    pub(super) fn number(&self, link: Links) -> usize {
        let number = self.ends.iter().position(|end| end.name.meets(link));
        number.expect("a case names in its setup the links that it uses")
    }

    pub(crate) fn end(&self, link: Links) -> &End {
        &self.ends[self.number(link)]
    }

    pub(super) fn end_mut(&mut self, link: Links) -> &mut End {
        let number = self.number(link);
        &mut self.ends[number]
    }

    pub(super) fn slc(&self, link: Links) -> u8 {
        self.profile.links[self.number(link)].slc
    }

    pub(crate) fn is_m2pa(&self, link: Links) -> bool {
        self.profile.links[self.number(link)].is_m2pa
    }

    pub(crate) fn is_bit_stream(&self, link: Links) -> bool {
        self.session.line(self.number(link)).bit_stream.is_some()
    }

    pub(super) fn adjacent(&self, link: Links) -> Sp {
        self.scene.configuration.adjacent(link)
    }

    pub(super) fn links_that(&self, are: impl Fn(&End) -> bool) -> Links {
        self.ends.iter().filter(|end| are(end)).map(|end| end.name).collect()
    }

    pub(crate) fn available(&self) -> Links {
        self.links_that(|end| end.available)
    }

    pub(super) fn control(&mut self, link: Links, control: Control) {
        self.end_mut(link).sent += u32::from(matches!(control, Control::Send(_)));
        self.session.control(self.number(link), control);
    }

    /// Returns once both ends' link tests are over.
    pub(crate) async fn activate(&mut self, links: Links) -> Outcome {
        self.align(links).await?;
        let untested = |b: &Self| links - b.links_that(End::is_tested);
        match self.until(2 * PATIENCE, |b| (untested(b) == NONE).then_some(())).await? {
            Some(()) => Ok(()),
            None => Err(self.failure(format!("SLTA on {}", untested(self)), "none")),
        }
    }

    /// Returns once level 2 is in service.
    pub(crate) async fn align(&mut self, links: Links) -> Outcome {
        self.session.step(format!("{links}: activate"));
        links.each().for_each(|link| self.end_mut(link).wanted = true);
        let late = |b: &Self| links - b.links_that(|end| end.phase == Phase::InService);
        match self.until(ALIGNMENT, |b| (late(b) == NONE).then_some(())).await? {
            Some(()) => Ok(()),
            None => Err(self.failure(format!("link {} in service", late(self)), "no alignment")),
        }
    }

    /// Fails links from the bench's end. Returns when the news will reach A.
    pub(crate) async fn deactivate(&mut self, links: Links) -> Outcome<Time> {
        self.session.step(format!("{links}: deactivate"));
        links.each().for_each(|link| self.hinder(link, Control::Delay(NEWS_OF_FAILURE)));
        self.wait(NEWS_OF_FAILURE / 2).await?;
        let news = self.now() + NEWS_OF_FAILURE;
        self.stop(links).await.map(|()| news)
    }

    pub(super) async fn stop(&mut self, links: Links) -> Outcome {
        for link in links.each() {
            self.give_up(link);
            self.control(link, Control::Stop);
        }
        self.expect_out_of_service(links, PATIENCE).await
    }

    pub(crate) async fn expect_out_of_service(&mut self, links: Links, time: Duration) -> Outcome {
        let running = |b: &Self| links & b.links_that(|end| end.phase != Phase::Down);
        match self.until(time, |b| (running(b) == NONE).then_some(())).await? {
            Some(()) => Ok(()),
            None => {
                Err(self.failure(format!("link {} out of service", running(self)), "no change"))
            }
        }
    }

    /// Starts a link that A should keep out of service.
    pub(crate) async fn expect_no_alignment(&mut self, link: Links) -> Outcome {
        self.end_mut(link).wanted = true;
        let aligned = |b: &mut Self| (b.end(link).phase == Phase::InService).then_some(());
        match self.until(ALIGNMENT / 3, aligned).await? {
            Some(()) => {
                Err(self.failure(format!("link {link} to stay out of service"), "alignment"))
            }
            None => Ok(()),
        }
    }

    /// The link may fail now, and is then not started again.
    pub(crate) fn give_up(&mut self, link: Links) {
        let end = self.end_mut(link);
        (end.wanted, end.steady) = (false, false);
    }

    /// A delay, an outage or congestion, which lasts until it is relieved or the link starts again.
    pub(crate) fn hinder(&mut self, link: Links, control: Control) {
        self.relieve(link);
        let end = self.end_mut(link);
        end.steady = false;
        end.blocked = control == Control::Outage(true);
        end.relief = Some(match control {
            Control::Outage(_) => Control::Outage(false),
            Control::Busy(_) => Control::Busy(false),
            _ => Control::Delay(Duration::ZERO),
        });
        self.control(link, control);
        self.refresh();
    }

    pub(crate) fn relieve(&mut self, link: Links) {
        self.end_mut(link).blocked = false;
        if let Some(relief) = self.end_mut(link).relief.take() {
            self.control(link, relief);
        }
    }

    /// Repeats a signal in place of the bench's level 2.
    pub(crate) fn seize(&mut self, link: Links, signal: Signal) {
        self.session.play(self.number(link), Script { once: vec![], held: vec![(signal, 1)] });
    }

    pub(crate) fn step(&mut self, step: String) {
        self.session.step(step);
    }

    /// Begins a changeover from a link that stays in service. Gives the FSN of the last message
    /// taken, which on M2PA is known only if the link has failed once before.
    pub(crate) async fn abandon(&mut self, link: Links) -> Outcome<u32> {
        self.give_up(link);
        // Level 2 goes on acknowledging, and must not get ahead of the FSN that is named.
        self.hinder(link, Control::Delay(NEWS_OF_FAILURE));
        self.wait(NEWS_OF_FAILURE / 2).await?;
        let (deadline, mask) = (self.now() + PATIENCE, self.fsn_mask(link));
        let end = self.end_mut(link);
        end.changeover = Changeover::Waiting(deadline);
        let fsn = end.first_fsn.unwrap_or(mask).wrapping_add(end.accepted) & mask;
        self.refresh();
        Ok(fsn)
    }

    /// The FSN in A's changeover message must be that of a message that the bench has sent.
    pub(crate) fn check_fsn(&self, link: Links, arrival: &Arrival) -> Outcome {
        let (mask, fsn) = (self.fsn_mask(link), arrival.message.number().unwrap_or_default());
        let last = self.end(link).sent.wrapping_sub(1) & mask;
        match last.wrapping_sub(fsn) & mask <= mask / 2 {
            true => Ok(()),
            false => Err(self.failure(format!("an FSN up to {last}"), format!("FSN {fsn}"))),
        }
    }

    pub(super) fn fsn_mask(&self, link: Links) -> u32 {
        if self.is_m2pa(link) { 0xff_ffff } else { 0x7f }
    }

    pub(super) fn tend_links(&mut self) {
        let now = self.now();
        for link in self.links_that(|_| true).each() {
            let end = self.end_mut(link);
            end.test.awaited.take_if(|awaited| *awaited <= now);
            match (end.phase, end.changeover) {
                (_, Changeover::Waiting(deadline)) if deadline <= now => self.retrieve(link, None),
                (Phase::Down, Changeover::None) if end.wanted => {
                    end.phase = Phase::Aligning;
                    self.relieve(link);
                    self.control(link, Control::Start);
                }
                (Phase::InService, _) if end.test.due.is_some_and(|due| due <= now) => {
                    end.test.due = Some(now + PATIENCE);
                    self.transmit(Sltm.of(link), Some(OWN_TEST));
                }
                _ => {}
            }
        }
        self.refresh();
    }

    pub(super) fn retrieve(&mut self, link: Links, fsnc: Option<u32>) {
        self.end_mut(link).changeover = Changeover::Retrieving;
        self.control(link, Control::Stop);
        self.control(link, Control::Retrieve(fsnc));
    }

    pub(super) fn follow_level2(&mut self, at: Time, number: usize, news: Indication) -> Outcome {
        let end = &mut self.ends[number];
        let (link, was_steady) = (end.name, end.steady);
        match news {
            Indication::InService if end.phase == Phase::Aligning => {
                (end.phase, end.bsnt, end.accepted, end.sent) = (Phase::InService, None, 0, 0);
                end.test = Test { due: Some(at), awaited: Some(at + PATIENCE), is_open: false };
            }
            Indication::InService => {}
            Indication::OutOfService { bsnt, reason } => {
                if end.available {
                    end.changeover = Changeover::Waiting(at + PATIENCE);
                }
                if let Some(bsnt) = bsnt {
                    (end.bsnt, end.first_fsn) = (Some(bsnt), Some(bsnt.wrapping_sub(end.accepted)));
                }
                (end.phase, end.steady, end.changed) = (Phase::Down, false, at);
                let owes_answer = std::mem::take(&mut end.owes_answer);
                self.refresh();
                if owes_answer {
                    self.transmit(self.changeover_answer(link).of(link), None);
                }
                if was_steady {
                    let came = format!("its failure ({reason})");
                    return Err(self.failure(format!("link {link} to stay in service"), came));
                }
            }
            Indication::Retrieved(messages) => {
                end.changeover = Changeover::None;
                messages.iter().for_each(|message| _ = self.divert(message));
            }
        }
        Ok(())
    }

    pub(super) fn changeover_answer(&self, link: Links) -> crate::message::Kind {
        if self.end(link).bsnt.is_some() { Coa } else { Eca }
    }

    /// Follows any change that may have made a link available or unavailable.
    pub(super) fn refresh(&mut self) {
        let (before, now) = (self.available(), self.now());
        for end in &mut self.ends {
            let available = end.should_be_available();
            if available && !end.available {
                (end.changed, end.steady) = (now, end.wanted);
            }
            end.available = available;
        }
        let after = self.available();
        if after == before {
            return;
        }
        for (set, &(point, _)) in (1..).zip(self.scene.configuration.linksets()) {
            match [before, after].map(|links| links.meets(Links::of_set(set))) {
                [false, true] => self.greet(point, before),
                [true, false] => self.scene.prohibited.retain(|&(told, _)| told != point),
                [true, true] => self.greet_again(point, (after - before) & Links::of_set(set)),
                [false, false] => {}
            }
        }
    }
}
