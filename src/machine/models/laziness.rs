//! Matching modulo laziness: Definition 4 for lazy rewriting, and condition 2(1) of Definition 6.

use crate::matching::disagreements;
use crate::term::{Signature, SymbolId, Term};

/// Whether the strategy of the root of `parent` has this index.
pub fn has_index(signature: &Signature, parent: &Term, index: i32) -> bool {
    signature[parent.symbol()].strategy.has(parent.width(), index)
}

/// The label ℓ. A value has nothing to activate, so it counts as eager.
pub fn is_lazy(signature: &Signature, parent: &Term, index: u32) -> bool {
    let operand: &Term = parent.operand(index as usize - 1);
    !has_index(signature, parent, index as i32) && !operand.is_flagged() && !operand.symbol().is_reserved()
}

/// Each parent on the way to `path`, with the number of the next operand.
fn route<'a>(term: &'a Term, path: &'a [u32]) -> impl Iterator<Item = (&'a Term, u32)> {
    path.iter()
        .scan(term, |term, &index| Some((std::mem::replace(term, term.operand(index as usize - 1)), index)))
}

/// The essential positions, from the left; none unless the pattern matches modulo laziness.
pub fn essential(signature: &Signature, pattern: &Term, subject: &Term) -> Vec<Vec<u32>> {
    let is_excused =
        |path: &[u32]| route(subject, path).any(|(parent, index)| is_lazy(signature, parent, index));
    let (mut found, mut todo) = (Vec::new(), vec![(pattern, subject, Vec::new(), false)]);
    if !disagreements(signature, pattern, subject).iter().all(|each| is_excused(&each.path)) {
        return found;
    }
    while let Some((pattern, subject, path, is_lazy_here)) = todo.pop() {
        if pattern.symbol() == SymbolId::VARIABLE && signature.has_sort(subject, pattern.sort()) {
            continue;
        } else if is_lazy_here {
            found.push(path);
        } else if pattern.symbol() == subject.symbol() && pattern.width() == subject.width() {
            todo.extend((1..=subject.width() as u32).rev().map(|index| {
                (
                    pattern.at(&[index]),
                    subject.at(&[index]),
                    [&path[..], &[index]].concat(),
                    is_lazy(signature, subject, index),
                )
            }));
        }
    }
    found
}

/// Whether the pattern would match, if each topmost on-demand subterm could be replaced at will.
pub fn could_match(signature: &Signature, pattern: &Term, subject: &Term) -> bool {
    disagreements(signature, pattern, subject).iter().all(|each| {
        let topmost =
            route(subject, &each.path).find(|(parent, index)| !has_index(signature, parent, *index as i32));
        topmost.is_some_and(|(parent, index)| has_index(signature, parent, -(index as i32)))
    })
}
