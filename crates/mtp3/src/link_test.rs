//! The signalling link test (Q.707 2.2). Japan uses its route test for this.

use ss7lab_types::{Header, Variant};

use crate::agenda::Due;
use crate::management::Handled;
use crate::{
    Discard, EventKind, Fields, Heading, Level3, LinkState, Management, Progress, Refusal, Sink,
    Timer,
};

/// The one pattern of SRT.
const JAPANESE_PATTERN: [u8; 2] = [0x11, 0x77];

#[derive(Debug, Default)]
pub(crate) struct LinkTest {
    /// Since the link last came into service.
    pub(crate) passed: bool,
    /// It goes into the pattern, so that an answer to an earlier test does not pass.
    serial: u8,
    repeated: bool,
    on_demand: bool,
}

impl Level3 {
    /// The link has come into service, or out of a processor outage.
    pub(crate) fn resume_testing(&mut self, link: usize, sink: &mut dyn Sink) {
        match self.links[link].test.passed {
            // The test port sends one test, and waits for no answer.
            _ if self.config.options.answers_only => {
                self.links[link].test.passed = true;
                self.send_on(link, self.links[link].adjacent, &self.test_message(link), sink);
            }
            true => self.start_timer(Due::NextTest(link), Timer::TestT2),
            false => self.begin_test(link, sink),
        }
    }

    pub(crate) fn test_on_demand(
        &mut self,
        link: usize,
        sink: &mut dyn Sink,
    ) -> Result<Progress, Refusal> {
        if self.links[link].state != LinkState::Up {
            return Err(Refusal::NotInService(self.links[link].reason()));
        }
        self.links[link].test.on_demand = true;
        if !self.agenda.is_running(Due::TestAnswer(link)) {
            self.begin_test(link, sink);
        }
        Ok(Progress::Pending)
    }

    pub(crate) fn begin_test(&mut self, link: usize, sink: &mut dyn Sink) {
        let test = &mut self.links[link].test;
        (test.serial, test.repeated) = (test.serial.wrapping_add(1), false);
        self.agenda.stop(Due::NextTest(link));
        self.send_test(link, sink);
    }

    pub(crate) fn abandon_test(&mut self, link: usize, sink: &mut dyn Sink) {
        self.agenda.stop(Due::NextTest(link));
        self.agenda.stop(Due::TestAnswer(link));
        if std::mem::take(&mut self.links[link].test.on_demand) {
            self.event(EventKind::TestFailed, link, self.links[link].reason()).report(sink);
        }
    }

    pub(crate) fn test_unanswered(&mut self, link: usize, sink: &mut dyn Sink) {
        let why = "no answer came; check that the far end has the same point codes, link code, \
                   network indicator and variant";
        self.fail_attempt(link, why.into(), sink);
    }

    /// SLTM or SRT.
    pub(crate) fn answer_test(
        &mut self,
        link: usize,
        header: Header,
        test: Management,
        sink: &mut dyn Sink,
    ) -> Handled {
        let heading = if test.heading == Heading::Srt { Heading::Sra } else { Heading::Slta };
        let answer = Management { heading, ..test };
        let arrival = &self.links[link];
        if arrival.is_mtp && (header.opc, answer.slc) == (arrival.adjacent, arrival.slc) {
            self.send_on(link, header.opc, &answer, sink);
        } else if heading == Heading::Sra && self.table.get(header.opc).is_some() {
            // A route test may come from any point.
            self.send_routed(header.opc, &answer, sink);
        } else {
            return Err(Discard::UnknownSubject);
        }
        Ok(())
    }

    /// SLTA or SRA.
    pub(crate) fn check_test_answer(
        &mut self,
        link: usize,
        header: Header,
        answer: &Management,
        sink: &mut dyn Sink,
    ) -> Handled {
        if !self.agenda.stop(Due::TestAnswer(link)) {
            return Err(Discard::UnexpectedManagement);
        }
        let (slc, adjacent) = (self.links[link].slc, self.links[link].adjacent);
        let why = if answer.slc != slc {
            format!("the answer has link code {}, and ours is {slc}", answer.slc)
        } else if header.opc != adjacent {
            format!("the answer came from {}, not from {adjacent}", header.opc)
        } else if answer.fields != self.test_message(link).fields {
            "the answer has the wrong pattern".into()
        } else {
            self.pass_test(link, sink);
            return Ok(());
        };
        self.fail_attempt(link, why, sink);
        Ok(())
    }

    fn test_message(&self, link: usize) -> Management {
        let (dialect, link) = (self.config.dialect(), &self.links[link]);
        let (heading, pattern) =
            match dialect.has(Heading::Sltm) && dialect.variant != Variant::Ttc3b {
                true => (Heading::Sltm, [b"ss7lab", &[link.slc, link.test.serial][..]].concat()),
                false => (Heading::Srt, JAPANESE_PATTERN.into()),
            };
        Management::new(heading, link.slc, Fields::Pattern(pattern))
    }

    fn send_test(&mut self, link: usize, sink: &mut dyn Sink) {
        self.send_on(link, self.links[link].adjacent, &self.test_message(link), sink);
        self.start_timer(Due::TestAnswer(link), Timer::TestT1);
    }

    fn pass_test(&mut self, link: usize, sink: &mut dyn Sink) {
        self.start_timer(Due::NextTest(link), Timer::TestT2);
        let test = &mut self.links[link].test;
        let is_first = !std::mem::replace(&mut test.passed, true);
        if std::mem::take(&mut test.on_demand) || is_first {
            self.event(EventKind::TestPassed, link, "").report(sink);
        }
        if is_first {
            self.refresh_link(link, false, sink);
            self.uninhibit_if_needed(self.links[link].linkset, sink);
        }
    }

    /// A test is repeated once. Then the link is restarted, whether it was new or in use.
    fn fail_attempt(&mut self, link: usize, why: String, sink: &mut dyn Sink) {
        let test = &mut self.links[link].test;
        if !std::mem::replace(&mut test.repeated, true) {
            return self.send_test(link, sink);
        }
        test.on_demand = false;
        self.event(EventKind::TestFailed, link, &why).alarm_if(true).report(sink);
        self.stop_link(link, Some(format!("the link test failed: {why}")), sink);
    }
}
