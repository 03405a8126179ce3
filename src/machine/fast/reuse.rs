//! Constructor terms that an equation matches and then builds again are kept instead.

use super::code::{Cost, Path};
use crate::machine::Clause;
use crate::machine::template::{Form, Template};
use crate::term::{Signature, SymbolId, Term};

/// Larger patterns are not looked into.
const MAX_NODES: usize = 64;

/// A subpattern whose instance is finished, and would be finished again by `steps` steps.
pub struct Kept {
    pub pattern: Term,
    pub path: Path,
    pub steps: Cost,
}

pub fn candidates(signature: &Signature, clause: &Clause) -> Vec<Kept> {
    let (mut found, mut todo): (Vec<Kept>, Vec<(&Term, Path)>) =
        (Vec::new(), vec![(clause.left.term(), Path::new())]);
    while let Some((term, path)) =
        todo.pop().filter(|_| clause.left.term().subterms().nth(MAX_NODES).is_none())
    {
        let symbol = &signature[term.symbol()];
        let eager = (0..term.width())
            .filter(|&index| symbol.axioms.is_free() && symbol.strategy.is_eager_in(symbol.arity, index));
        todo.extend(
            eager.map(|index| (term.operand(index), path.iter().copied().chain([index as u8]).collect())),
        );
        let steps: Option<Cost> = term.subterms().map(|part| steps_at(signature, clause, part)).sum();
        found.extend(steps.filter(|_| term.width() > 0 && !path.is_empty()).map(|steps| Kept {
            pattern: term.clone(),
            path,
            steps,
        }));
    }
    found
}

fn steps_at(signature: &Signature, clause: &Clause, term: &Term) -> Option<Cost> {
    let symbol = &signature[term.symbol()];
    let is_plain = || symbol.strategy.indices(symbol.arity).eq((1..=symbol.arity as i32).chain([0]));
    let is_inert: bool = symbol.axioms.is_free()
        && !symbol.defined
        && !symbol.has_memberships
        && !symbol.memo
        && symbol.builtin.is_none();
    match term.width() {
        _ if term.symbol() == SymbolId::VARIABLE => {
            clause.is_evaluated[clause.slots.get(term)? as usize].then_some(0)
        }
        0 => term.is_finished().then_some(0),
        width => (is_inert && is_plain()).then_some(2 * width as Cost + 1),
    }
}

impl Kept {
    pub fn is_built_by(&self, clause: &Clause, template: &Template, index: usize) -> bool {
        let parts = &template.parts[index..template.parts[index].end];
        let is_same = |(form, term): (&Form, &Term)| match form {
            Form::Variable(slot) => clause.slots.variables[*slot as usize] == *term,
            Form::Value(value) => value == term,
            Form::Operator { symbol, .. } => *symbol == term.symbol(),
        };
        parts[0].is_raw && parts.iter().map(|part| &part.form).zip(self.pattern.subterms()).all(is_same)
    }

    /// Gives the pattern's variables their values in its instance.
    pub fn bind(&self, clause: &Clause, instance: &Term, bindings: &mut [Term]) {
        let mut todo: Vec<(&Term, &Term)> = vec![(&self.pattern, instance)];
        while let Some((pattern, value)) = todo.pop() {
            match clause.slots.get(pattern) {
                Some(slot) => bindings[slot as usize] = value.clone(),
                None => todo.extend(pattern.args().iter().zip(value.args())),
            }
        }
    }
}
