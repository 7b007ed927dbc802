//! Changeback (Q.704 6): traffic returns to a link that has become available.

use std::collections::BTreeMap;

use ss7lab_measure::Row;

use crate::agenda::Due;
use crate::diversion::Wait;
use crate::management::Handled;
use crate::{Discard, EventKind, Fields, Heading, Level3, Management, Sink, Timer};

/// One for each alternative link that gives up traffic (6.3.2).
#[derive(Debug)]
struct Changeback {
    to: usize,
    from: usize,
    /// Without one, the diversion is time-controlled (6.4).
    code: Option<u32>,
    repeated: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Changebacks {
    running: BTreeMap<u32, Changeback>,
    next_id: u32,
}

impl Level3 {
    /// `may_declare` is false after a restart, when the two ends had no way to each other.
    pub(crate) fn begin_changeback(
        &mut self,
        from: usize,
        to: usize,
        may_declare: bool,
        sink: &mut dyn Sink,
    ) -> Wait {
        // 6.2.5: the declaration must be able to follow the traffic out over the same link.
        let adjacent = self.links[to].adjacent;
        let route = self.table.get(adjacent).and_then(|it| it.routes.via(self.links[from].linkset));
        let can_follow = route.is_some_and(|route| route.rank(adjacent, &self.linksets).is_some());
        let is_managed = self.links[to].is_mtp && !self.config.options.answers_only;
        let is_declared = may_declare && can_follow && is_managed;
        let code = if is_declared { self.free_changeback_code(to) } else { None };

        let id = self.changebacks.next_id;
        self.changebacks.next_id = id.wrapping_add(1);
        self.changebacks.running.insert(id, Changeback { to, from, code, repeated: false });
        self.declare_changeback(id, sink);
        self.start_timer(
            Due::Changeback { id },
            if code.is_some() { Timer::T4 } else { Timer::T3 },
        );
        Wait::Changeback { id }
    }

    /// Their flows now wait for the link's changeover instead.
    pub(crate) fn abandon_changebacks_from(&mut self, link: usize) {
        let abandoned = self.changebacks.running.extract_if(.., |_, it| it.from == link);
        for id in abandoned.map(|(id, _)| id).collect::<Vec<_>>() {
            self.agenda.stop(Due::Changeback { id });
            self.free_flows(Wait::Changeback { id });
        }
    }

    /// Every declaration is answered, expected or not (6.5.2).
    pub(crate) fn answer_changeback(
        &mut self,
        link: usize,
        arrival: usize,
        declaration: Management,
        sink: &mut dyn Sink,
    ) {
        let via = self.path_to_adjacent(self.links[link].linkset, Some(link)).unwrap_or(arrival);
        let answer = Management { heading: Heading::Cba, ..declaration };
        self.send_on(via, self.links[link].adjacent, &answer, sink);
    }

    /// An acknowledgement that fits no declaration changes nothing (6.5.1).
    pub(crate) fn handle_changeback_answer(
        &mut self,
        link: usize,
        code: u32,
        sink: &mut dyn Sink,
    ) -> Handled {
        let id = self.changeback_with(link, code).ok_or(Discard::UnexpectedManagement)?;
        self.end_changeback(id, "acknowledged", false, sink);
        Ok(())
    }

    /// 6.5.3.
    pub(crate) fn changeback_expired(&mut self, id: u32, sink: &mut dyn Sink) {
        let Some(changeback) = self.changebacks.running.get_mut(&id) else { return };
        if changeback.code.is_none() {
            self.end_changeback(id, "time-controlled", false, sink);
        } else if std::mem::replace(&mut changeback.repeated, true) {
            self.end_changeback(id, "the far end did not answer", true, sink);
        } else {
            self.declare_changeback(id, sink);
            self.start_timer(Due::Changeback { id }, Timer::T5);
        }
    }

    fn changeback_with(&self, link: usize, code: u32) -> Option<u32> {
        let mut running = self.changebacks.running.iter();
        running.find(|(_, it)| (it.to, it.code) == (link, Some(code))).map(|(&id, _)| id)
    }

    /// Codes are taken in turn, so that a late acknowledgement fits no later declaration.
    fn free_changeback_code(&mut self, link: usize) -> Option<u32> {
        let (next, codes) =
            (self.links[link].next_changeback_code, self.config.dialect().changeback_codes());
        let mut candidates = (next..next + codes).map(|code| code % codes);
        let code = candidates.find(|&code| self.changeback_with(link, code).is_none())?;
        self.links[link].next_changeback_code = code + 1;
        Some(code)
    }

    fn declare_changeback(&self, id: u32, sink: &mut dyn Sink) {
        if let Changeback { to, from, code: Some(code), .. } = self.changebacks.running[&id] {
            let declaration =
                Management::new(Heading::Cbd, self.links[to].slc, Fields::Number(code));
            self.send_on(from, self.links[to].adjacent, &declaration, sink);
        }
    }

    fn end_changeback(&mut self, id: u32, how: &str, alarm: bool, sink: &mut dyn Sink) {
        self.agenda.stop(Due::Changeback { id });
        if let Some(Changeback { to, from, .. }) = self.changebacks.running.remove(&id) {
            let detail = format!("from {}; {how}", self.links[from].name);
            self.indicate_link(Row::Changeback, to).detail.clone_from(&detail);
            self.event(EventKind::Changeback, to, detail).alarm_if(alarm).report(sink);
        }
        self.release(Wait::Changeback { id }, sink);
    }
}
