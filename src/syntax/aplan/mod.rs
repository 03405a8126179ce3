//! APLAN. Programs, rules and data all have the syntax of terms, so a file is read into one graph.

mod expressions;
mod marks;
mod sentences;
mod tokens;

pub use marks::{Mark, Marks};
pub use sentences::Include;

use super::Span;
use crate::term::{Label, SortId, SymbolId, Term};
use rustc_hash::FxHashMap;

/// The number of a node in a graph.
pub type NodeId = u32;

/// A node's decomposition: a leaf, or a mark with the numbers of its arguments.
pub fn cell(symbol: SymbolId, arguments: &[NodeId]) -> Term {
    match arguments {
        [] => Term::constant(symbol, SortId::NONE, Label::FINISHED),
        _ => Term::build(symbol, SortId::NONE, Label::FINISHED, arguments.len(), |index| {
            Term::count(arguments[index] as usize)
        }),
    }
}

/// A fraction holds its own two integers, and is a leaf.
#[inline]
pub fn children(cell: &Term) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone {
    let words: &[Term] = if cell.symbol() == Mark::Fraction.id() { &[] } else { cell.args() };
    words.iter().map(|word| word.as_small().unwrap_or(0) as NodeId)
}

/// An `rs` or a `proc`. In the graph it is a leaf with a symbol of its own.
pub struct Definition {
    pub symbol: SymbolId,
    pub is_system: bool,
    /// What follows the keyword.
    pub text: NodeId,
    pub span: Span,
}

/// The library's names and the user's are apart, so that a program may reuse any identifier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Library,
    User,
}

impl Owner {
    pub fn of(span: &Span) -> Owner {
        if span.source.is_built_in() { Owner::Library } else { Owner::User }
    }
}

/// All that some files say.
pub struct Text {
    pub marks: Marks,
    pub cells: Vec<Term>,
    pub spans: Vec<Span>,
    pub definitions: Vec<Definition>,
    /// Each name's place in `values`.
    pub names: FxHashMap<(Owner, SymbolId), usize>,
    pub values: Vec<NodeId>,
    included: Vec<String>,
}

impl Text {
    pub fn add(&mut self, cell: Term, span: Span) -> NodeId {
        self.cells.push(cell);
        self.spans.push(span);
        self.cells.len() as NodeId - 1
    }

    pub fn symbol(&self, node: NodeId) -> SymbolId {
        self.cells[node as usize].symbol()
    }

    pub fn arguments(&self, node: NodeId) -> Vec<NodeId> {
        children(&self.cells[node as usize]).collect()
    }

    /// The two arguments, if the node has this mark.
    pub fn pair(&self, node: NodeId, mark: Mark) -> Option<(NodeId, NodeId)> {
        let mut arguments = children(&self.cells[node as usize]).filter(|_| self.symbol(node) == mark.id());
        arguments.next().zip(arguments.next())
    }

    /// The members of a list that is nested to the right.
    pub fn members(&self, mut node: NodeId, separators: &[Mark]) -> Vec<NodeId> {
        let mut members: Vec<NodeId> = Vec::new();
        while let Some((first, rest)) = separators.iter().find_map(|&mark| self.pair(node, mark)) {
            members.push(first);
            node = rest;
        }
        members.push(node);
        members
    }

    pub fn identifier(&self, node: NodeId) -> Option<&str> {
        self.marks.spelling(self.symbol(node))
    }

    /// `x`, if the node is `word x`.
    pub fn after_word(&self, node: NodeId, word: &str) -> Option<NodeId> {
        self.pair(node, Mark::Apply).filter(|pair| self.identifier(pair.0) == Some(word)).map(|pair| pair.1)
    }
}
