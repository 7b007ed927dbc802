//! The answers of the TITAN MTP3 test port (Tables 5 and 6 of its function specification), which
//! stand in for network management under [`Options::answers_only`](crate::Options).

use ss7lab_types::{Message, Variant};

use crate::{Discard, Heading, Level3, Sink};

/// The real port sends neither the tables' TRA for SLTA nor their LUA for LUN.
const ANSWERS: [(Heading, Option<Heading>); 7] = [
    (Heading::Sltm, Some(Heading::Slta)),
    (Heading::Srt, Some(Heading::Sra)),
    (Heading::Cbd, Some(Heading::Cba)),
    (Heading::Lin, Some(Heading::Lid)),
    (Heading::Slta, None),
    (Heading::Sra, None),
    (Heading::Tra, None),
];

impl Level3 {
    /// The answer is the message itself with another heading and its point codes exchanged,
    /// whatever they are.
    #[cold]
    pub(crate) fn answer_simply(&mut self, link: usize, message: Message<'_>, sink: &mut dyn Sink) {
        let Message { header, data } = message;
        let has_spare = self.config.variant == Variant::Ttc && data.first() == Some(&0);
        let at = usize::from(has_spare);
        let is_it = |heading: Heading| {
            data.get(at) == Some(&heading.code())
                && if heading.is_test() { matches!(header.si.0, 1 | 2) } else { header.si.0 == 0 }
        };
        match ANSWERS.into_iter().find(|&(heading, _)| is_it(heading)) {
            Some((_, Some(answer))) => {
                let data = &[&data[..at], &[answer.code()], &data[at + 1..]].concat();
                let answer = Message { header: header.reversed(), data };
                self.count_own_message(link, answer);
                self.put(link, answer, sink);
            }
            Some((_, None)) => {}
            None => self.discards.count(Discard::UnexpectedManagement, header),
        }
    }
}
