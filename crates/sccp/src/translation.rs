//! Global title translation (Q.714 2.4).

use ss7lab_types::PointCode;

use crate::{Address, Digits, GlobalTitle, ReturnCause, TitleKind};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rule {
    /// A field that is left out matches any title.
    pub kind: TitleKind,
    pub prefix: Digits,
    /// The primary, then its backups in turn.
    pub to: Vec<PointCode>,
    /// Whether the points of `to` share the load by SLS instead.
    pub share: bool,
    /// Replaces the subsystem of the address.
    pub ssn: Option<u8>,
    /// Whether this is the final translation.
    pub route_on_ssn: bool,
    pub rewrite: Rewrite,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rewrite {
    /// Leading digits to take off.
    pub strip: u8,
    pub prepend: Digits,
    /// A field that is left out keeps its value.
    pub kind: TitleKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Translation<'a> {
    pub rule: &'a Rule,
    /// The address that goes on to one of the rule's points.
    pub called: Address,
}

/// The rules, in a tree of their prefixes whose root is the first node.
#[derive(Debug)]
pub(crate) struct Table {
    nodes: Vec<Node>,
    kinds: Vec<TitleKind>,
}

#[derive(Debug, Default)]
struct Node {
    /// Zero for none.
    next: [u32; 16],
    /// Those that name the most fields come first.
    rules: Vec<Rule>,
}

impl Table {
    pub(crate) fn new(mut rules: Vec<Rule>) -> Self {
        rules.sort_by_key(|rule| rule.kind.fields().iter().filter(|f| f.is_none()).count());
        let mut table = Self { nodes: vec![Node::default()], kinds: Vec::new() };
        for rule in rules {
            if !table.kinds.contains(&rule.kind) {
                table.kinds.push(rule.kind);
            }
            let node = rule.prefix.signals().fold(0, |node, digit| table.child(node, digit));
            table.nodes[node].rules.push(rule);
        }
        table
    }

    fn child(&mut self, parent: usize, digit: u8) -> usize {
        let digit = usize::from(digit);
        if self.nodes[parent].next[digit] == 0 {
            self.nodes[parent].next[digit] = self.nodes.len() as u32;
            self.nodes.push(Node::default());
        }
        self.nodes[parent].next[digit] as usize
    }

    pub(crate) fn translate(&self, called: &Address) -> Result<Translation<'_>, ReturnCause> {
        let known = |title: &GlobalTitle| self.kinds.iter().any(|kind| covers(*kind, title.kind));
        let title = called.title.filter(known).ok_or(ReturnCause::NO_TRANSLATION_FOR_NATURE)?;
        let rule = self.longest_match(&title).ok_or(ReturnCause::NO_TRANSLATION_FOR_ADDRESS)?;
        let called = Address {
            route_on_ssn: rule.route_on_ssn,
            ssn: rule.ssn.or(called.ssn),
            title: Some(rule.rewrite.apply(title)?),
            ..*called
        };
        Ok(Translation { rule, called })
    }

    fn longest_match(&self, title: &GlobalTitle) -> Option<&Rule> {
        let mut digits = title.digits.signals();
        let path = std::iter::successors(self.nodes.first(), |node| {
            let next = node.next[usize::from(digits.next()?)] as usize;
            (next != 0).then(|| &self.nodes[next])
        });
        path.filter_map(|node| node.rules.iter().find(|rule| covers(rule.kind, title.kind))).last()
    }
}

fn covers(selector: TitleKind, kind: TitleKind) -> bool {
    selector
        .fields()
        .into_iter()
        .zip(kind.fields())
        .all(|(want, has)| want.is_none() || want == has)
}

impl Rewrite {
    fn apply(&self, title: GlobalTitle) -> Result<GlobalTitle, ReturnCause> {
        let kept = title.digits.signals().skip(self.strip.into());
        let digits = Digits::from_signals(self.prepend.signals().chain(kept));
        Ok(GlobalTitle {
            kind: TitleKind {
                translation_type: self.kind.translation_type.or(title.kind.translation_type),
                numbering_plan: self.kind.numbering_plan.or(title.kind.numbering_plan),
                nature: self.kind.nature.or(title.kind.nature),
            },
            digits: digits.map_err(|_| ReturnCause::ERROR_IN_PROCESSING)?,
            ..title
        })
    }
}
