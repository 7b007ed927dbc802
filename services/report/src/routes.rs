//! The routes and findings of a verification test, as a tree from its initiator.

use std::collections::VecDeque;

use ss7lab_proto::results::v1::VerificationRun;

/// Above any way that a test can report, which crosses 48 STPs at most.
const MAX_DEPTH: usize = 128;

pub(crate) fn written(route: &[u32]) -> String {
    Vec::from_iter(route.iter().map(u32::to_string)).join(" > ")
}

/// A point on the way, or with no code a stretch that no report has described.
#[derive(Default)]
pub struct Node {
    pub pc: Option<u32>,
    pub ends_sound_route: bool,
    /// The findings whose way ends here, by their positions in the test.
    pub ends_findings: Vec<usize>,
    /// The findings that name this as the point to look at.
    pub(crate) blamed_by: Vec<usize>,
    pub next: Vec<Node>,
    depth: usize,
}

impl Node {
    /// A report seldom has the whole way to its fault, so it hangs from the first point that it
    /// names.
    pub fn tree(test: &VerificationRun) -> Self {
        let mut root = Self { pc: Some(test.pc), ..Self::default() };
        let far_end = test.peer_pc.filter(|_| test.cic.is_some());
        for &pc in test.first_hops.iter().chain(&far_end).filter(|&&pc| pc != test.pc) {
            root.child(Some(pc));
        }
        for route in &test.routes {
            let way = Vec::from_iter(route.pcs.iter().skip(1).copied().map(Some));
            root.follow(&way).ends_sound_route = true;
        }
        for (index, finding) in test.findings.iter().enumerate() {
            let (&start, rest) = finding.route.split_first().unwrap_or((&finding.pc, &[]));
            let mut way = root.way_to(start).unwrap_or(vec![None, Some(start)]);
            way.extend(rest.iter().copied().map(Some));
            root.follow(&way).ends_findings.push(index);
            let blamed = way.iter().rposition(|&pc| pc == Some(finding.pc)).map(|at| at + 1);
            if let Some(length) = blamed.or((finding.pc == test.pc).then_some(0)) {
                root.follow(&way[..length]).blamed_by.push(index);
            }
        }
        root
    }

    fn child(&mut self, pc: Option<u32>) -> &mut Self {
        if self.depth == MAX_DEPTH {
            return self;
        }
        let depth = self.depth + 1;
        let pc = pc.filter(|_| depth < MAX_DEPTH);
        let found = self.next.iter().position(|node| node.pc == pc);
        let index = found.unwrap_or_else(|| {
            self.next.push(Self { pc, depth, ..Self::default() });
            self.next.len() - 1
        });
        &mut self.next[index]
    }

    fn follow(&mut self, way: &[Option<u32>]) -> &mut Self {
        way.iter().fold(self, |node, &pc| node.child(pc))
    }

    /// The shortest way to a point that is in the tree.
    fn way_to(&self, pc: u32) -> Option<Vec<Option<u32>>> {
        let mut queue = VecDeque::from([(self, Vec::new())]);
        while let Some((node, way)) = queue.pop_front() {
            if node.pc == Some(pc) {
                return Some(way);
            }
            queue.extend(node.next.iter().map(|next| (next, [&way[..], &[next.pc]].concat())));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use ss7lab_proto::results::v1::TracedRoute;

    use super::*;

    #[test]
    fn an_endless_route_is_cut_short() {
        let routes = vec![TracedRoute { pcs: (0..500_000).collect() }];
        let root = Node::tree(&VerificationRun { routes, ..VerificationRun::default() });
        let last = std::iter::successors(Some(&root), |node| node.next.first()).last().unwrap();
        assert_eq!((last.depth, last.pc), (MAX_DEPTH, None));
    }
}
