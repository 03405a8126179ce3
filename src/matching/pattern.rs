//! Patterns, laid out for matching.

use super::Reach;
use crate::term::{Signature, SortId, Symbol, SymbolId, Term};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// In larger kinds, no operand is ruled out of a portion in advance.
const MAX_PRUNED_SORTS: usize = 64;

/// The variables of one statement, numbered.
#[derive(Clone, Default)]
pub struct Slots {
    pub variables: Vec<Term>,
    numbers: FxHashMap<Term, u32>,
}

impl Slots {
    pub fn of(&mut self, variable: &Term) -> u32 {
        *self.numbers.entry(variable.clone()).or_insert_with(|| {
            self.variables.push(variable.clone());
            self.variables.len() as u32 - 1
        })
    }

    /// `None` for a term that is no variable, too.
    pub fn get(&self, variable: &Term) -> Option<u32> {
        (variable.symbol() == SymbolId::VARIABLE).then(|| self.numbers.get(variable).copied())?
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Variable {
        slot: u32,
        sort: SortId,
    },
    Ground,
    Free,
    /// An `iter` operator, applied one or more times.
    Tower,
    /// `- N`, which matches negative numerals too.
    Negative,
    /// Any of `comm`, `id:` and `idem`, without `assoc`.
    Binary,
    Sequence,
    Multiset,
}

pub(super) struct Operand {
    pub node: usize,
    /// How often it stands in a multiset.
    pub multiplicity: usize,
    /// It can match the identity element, and so no operand of the subject.
    pub can_vanish: bool,
    /// It can match several operands of the subject.
    pub can_spread: bool,
    /// By a sort's place in its kind: whether an operand of that sort can be among them.
    admitted: OnceCell<Box<[bool]>>,
}

pub(super) struct Node {
    pub shape: Shape,
    pub term: Term,
    pub operands: Box<[Operand]>,
}

pub struct Pattern {
    /// Operands come before their parents.
    pub(super) nodes: Vec<Node>,
    /// Variables whose sorts only memberships can decide. The pattern checks their kinds alone.
    pub undecided: Vec<Term>,
    /// The sorts of the variables at the two ends that could take in any extension.
    absorbing: [Option<SortId>; 2],
    has_choices: bool,
}

impl Pattern {
    /// `can_lower(f, S)` tells whether a membership can give sort `S` to a term with root `f`.
    pub fn new(
        signature: &Signature,
        written: &Term,
        slots: &mut Slots,
        can_lower: &dyn Fn(SymbolId, SortId) -> bool,
    ) -> Pattern {
        written.variables().for_each(|variable| _ = slots.of(variable));
        let mut pattern =
            Pattern { nodes: Vec::new(), undecided: Vec::new(), absorbing: [None; 2], has_choices: false };
        let term: Term = signature.label(written);
        term.map_up(|term, operands: &mut [usize]| {
            let node: Node = pattern.node(signature, term, operands, slots, can_lower);
            pattern.nodes.push(node);
            pattern.nodes.len() - 1
        });
        // Portions of the subject may still match a root with axioms and no variables.
        if let Some(root) = pattern.nodes.last_mut().filter(|root| root.term.width() > 0) {
            root.shape = shape_of(signature, &root.term);
        }
        let has_theory =
            |node: &Node| matches!(node.shape, Shape::Binary | Shape::Sequence | Shape::Multiset);
        pattern.has_choices = pattern.root().shape == Shape::Tower || pattern.nodes.iter().any(has_theory);
        pattern
    }

    fn node(
        &mut self,
        signature: &Signature,
        term: &Term,
        children: &[usize],
        slots: &mut Slots,
        can_lower: &dyn Fn(SymbolId, SortId) -> bool,
    ) -> Node {
        let (id, symbol): (SymbolId, &Symbol) = (term.symbol(), &signature[term.symbol()]);
        let theory: Shape = shape_of(signature, term);
        let mut operands: Vec<Operand> = Vec::with_capacity(children.len());
        for &child in children {
            if let Some(last) = operands.last_mut().filter(|last| {
                theory == Shape::Multiset && self.nodes[last.node].term == self.nodes[child].term
            }) {
                last.multiplicity += 1;
                continue;
            }
            let node: &mut Node = &mut self.nodes[child];
            let makes_terms = |sort: SortId| {
                (symbol.axioms.assoc || symbol.axioms.iter) && can_lower(id, sort)
                    || signature.builds_numerals(id) && can_lower(SymbolId::INTEGER, sort)
            };
            if let Shape::Variable { sort, .. } = &mut node.shape
                && !signature.sorts.is_kind(*sort)
                && makes_terms(*sort)
            {
                *sort = signature.sorts.kind(*sort);
                self.undecided.extend((!self.undecided.contains(&node.term)).then(|| node.term.clone()));
            }
            let can_spread: bool = match node.shape {
                Shape::Variable { sort, .. } => {
                    signature.sorts.is_kind(sort)
                        || symbol.ranks.iter().any(|rank| signature.sorts.leq(rank.range, sort))
                }
                Shape::Ground => false,
                _ => signature[node.term.symbol()].axioms.collapses(),
            };
            let can_vanish: bool = symbol.can_vanish(signature, &node.term);
            operands.push(Operand {
                node: child,
                multiplicity: 1,
                can_vanish,
                can_spread,
                admitted: OnceCell::new(),
            });
        }
        if theory == Shape::Multiset {
            // The operand that is free to take all the rest comes last.
            let is_variable =
                |operand: &Operand| matches!(self.nodes[operand.node].shape, Shape::Variable { .. });
            operands.sort_by_key(|operand| {
                (
                    operand.can_spread,
                    is_variable(operand),
                    operand.can_vanish,
                    usize::MAX - operand.multiplicity,
                )
            });
        }
        let shape: Shape = match id {
            SymbolId::VARIABLE => Shape::Variable { slot: slots.of(term), sort: term.sort() },
            _ if children.iter().all(|&child| self.nodes[child].shape == Shape::Ground) => Shape::Ground,
            _ => theory,
        };
        Node { shape, term: term.clone(), operands: operands.into() }
    }

    pub(super) fn root(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    /// In normal form.
    pub fn term(&self) -> &Term {
        &self.root().term
    }

    /// A quick look at the free symbols near the root. False rules a match out.
    #[inline]
    pub fn may_match(&self, subject: &Term) -> bool {
        self.agrees(self.root(), subject, 3)
    }

    fn agrees(&self, node: &Node, subject: &Term, levels: u8) -> bool {
        let agrees = |(operand, argument): (&Operand, &Term)| match &self.nodes[operand.node] {
            Node { shape: Shape::Ground, term, .. } => term.symbol() == argument.symbol(),
            below => below.shape != Shape::Free || levels == 0 || self.agrees(below, argument, levels - 1),
        };
        node.shape != Shape::Free
            || node.term.symbol() == subject.symbol() && node.operands.iter().zip(subject.args()).all(agrees)
    }

    /// Whether it can match a subject in more than one way.
    pub fn has_choices(&self) -> bool {
        self.has_choices
    }

    /// Notes the variables beside the root that nothing depends on, as `is_spare` tells them.
    pub fn allow_absorbing(&mut self, is_spare: impl Fn(&Term) -> bool) {
        let root: &Node = self.root();
        let sort = |operand: &Operand| {
            let variable: &Term = &self.nodes[operand.node].term;
            let is_alone: bool = root.term.variables().filter(|other| *other == variable).count() == 1;
            (operand.can_spread && is_alone && !self.undecided.contains(variable) && is_spare(variable))
                .then(|| variable.sort())
        };
        self.absorbing = match (root.shape, &root.operands[..]) {
            (Shape::Multiset, [.., last]) => [sort(last); 2],
            (Shape::Sequence, [first, .., last]) => [sort(first), sort(last)],
            _ => [None; 2],
        };
    }

    /// Whether operands of the subject may be left over before and after the match.
    pub(super) fn open_ends(&self, signature: &Signature, subject: &Term, reach: Reach) -> [bool; 2] {
        self.absorbing.map(|absorbing| match reach {
            _ if subject.symbol() != self.term().symbol() => false,
            Reach::Whole => false,
            Reach::Extended => true,
            Reach::Sufficient => !absorbing.is_some_and(|sort| signature.has_sort(subject, sort)),
        })
    }
}

fn shape_of(signature: &Signature, term: &Term) -> Shape {
    let axioms = signature[term.symbol()].axioms;
    match (axioms.assoc, axioms.comm) {
        (true, true) => Shape::Multiset,
        (true, false) => Shape::Sequence,
        _ if axioms.iter => Shape::Tower,
        _ if !axioms.is_free() => Shape::Binary,
        _ if signature.hooks.negate == Some(term.symbol()) => Shape::Negative,
        _ => Shape::Free,
    }
}

impl Operand {
    /// Whether `element` can be one of the operands of `symbol` that this operand matches.
    pub fn admits(&self, signature: &Signature, symbol: SymbolId, node: &Node, element: &Term) -> bool {
        let members: &[SortId] = signature.sorts.members(element.sort());
        let (Shape::Variable { sort, .. }, true) = (node.shape, members.len() <= MAX_PRUNED_SORTS) else {
            return true;
        };
        let admitted: &[bool] = self.admitted.get_or_init(|| {
            let mut admitted: Box<[bool]> =
                members.iter().map(|&member| signature.sorts.leq(member, sort)).collect();
            let joins = |admitted: &[bool], own: SortId| {
                let pairs = members.iter().flat_map(|&other| [(own, other), (other, own)]);
                pairs.into_iter().any(|(left, right)| {
                    admitted[signature.sorts.local(signature.pair_sort(symbol, left, right))]
                })
            };
            while let Some(index) =
                (0..members.len()).find(|&index| !admitted[index] && joins(&admitted, members[index]))
            {
                admitted[index] = true;
            }
            admitted
        });
        admitted[signature.sorts.local(element.sort())]
    }
}
