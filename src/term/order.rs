//! Equality, hashing and the order of commutative operands. Labels count in none of them.

use super::effort::add_effort;
use super::{Atom, Signature, SymbolId, Term};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// Hashing stops after this many nodes, since a shared term can be exponentially large.
const HASHED_NODES: usize = 4096;

const NEAR_LEVELS: u8 = 8;

/// A comparison that has passed so many nodes starts to remember the shared ones.
const FORGETFUL_NODES: usize = 1024;

/// Whether this pair was met before. It was equal then, or the comparison would have ended.
#[cold]
fn is_repeated(met: &mut Option<FxHashSet<[usize; 2]>>, left: &Term, right: &Term) -> bool {
    left.width() > 0
        && (left.is_shared() || right.is_shared())
        && !met.get_or_insert_default().insert([left.word(), right.word()])
}

/// Compares the values of two leaves with the same symbol.
fn compare_values(left: &Term, right: &Term) -> Ordering {
    match (left.atom(), right.atom()) {
        (Some(Atom::Variable(a)), Some(Atom::Variable(b))) => (left.sort(), a).cmp(&(right.sort(), b)),
        (Some(a), Some(b)) => a.partial_cmp(b).unwrap_or(Ordering::Equal),
        _ => left.as_integer().cmp(&right.as_integer()),
    }
}

/// Compares in preorder. `roots` orders two terms whose symbols differ.
#[inline(always)]
fn compare_with<'a>(
    mut left: &'a Term,
    mut right: &'a Term,
    roots: impl Fn(&Term, &Term) -> Ordering,
) -> Ordering {
    let mut later: SmallVec<[(&Term, &Term, usize); 8]> = SmallVec::new();
    let (mut passed, mut met): (usize, Option<FxHashSet<[usize; 2]>>) = (0, None);
    loop {
        passed += 1;
        if left.word() != right.word() && !(passed > FORGETFUL_NODES && is_repeated(&mut met, left, right)) {
            let order: Ordering = if let (Some(a), Some(b)) = (left.as_small(), right.as_small()) {
                a.cmp(&b)
            } else if left.symbol() != right.symbol() {
                roots(left, right)
            } else if left.symbol().is_reserved() && left.symbol() != SymbolId::TUPLE {
                compare_values(left, right)
            } else if left.is_plain() && right.is_plain() {
                left.args().len().cmp(&right.args().len())
            } else {
                (left.width(), left.iterations()).cmp(&(right.width(), right.iterations()))
            };
            if order.is_ne() {
                return order;
            }
            add_effort(1);
            if left.width() > 1 {
                later.push((left, right, 1));
            }
            if left.width() > 0 {
                (left, right) = (left.operand(0), right.operand(0));
                continue;
            }
        }
        let Some((a, b, index)) = later.pop() else { return Ordering::Equal };
        if index + 1 < a.width() {
            later.push((a, b, index + 1));
        }
        (left, right) = (a.operand(index), b.operand(index));
    }
}

#[inline(never)]
fn deep_equal(left: &Term, right: &Term) -> bool {
    is_equal_near(left, right, NEAR_LEVELS)
}

/// The top levels of two terms are compared by recursion, which is cheaper than keeping a stack.
fn is_equal_near(left: &Term, right: &Term, levels: u8) -> bool {
    if levels == 0 || left.args().is_empty() || !left.is_plain() || !right.is_plain() {
        return compare_with(left, right, |_, _| Ordering::Less).is_eq();
    }
    add_effort(1);
    let is_equal = |(a, b): (&Term, &Term)| {
        a.word() == b.word()
            || a.symbol() == b.symbol()
                && (a.as_small().is_none() || b.as_small().is_none())
                && is_equal_near(a, b, levels - 1)
    };
    left.args().len() == right.args().len() && left.args().iter().zip(right.args()).all(is_equal)
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        self.word() == other.word()
            || self.symbol() == other.symbol()
                && (self.as_small().is_none() || other.as_small().is_none())
                && deep_equal(self, other)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut todo: SmallVec<[&Term; 32]> = smallvec::smallvec![self];
        for _ in 0..HASHED_NODES {
            let Some(term) = todo.pop() else { return };
            add_effort(1);
            state.write_u32(term.symbol().0);
            match (term.as_small(), term.atom()) {
                (Some(value), _) => value.hash(state),
                (_, Some(Atom::Integer(value))) => match i64::try_from(value) {
                    Ok(small) => small.hash(state),
                    Err(_) => value.hash(state),
                },
                (_, Some(Atom::Float(value))) => (value + 0.0).to_bits().hash(state),
                (_, Some(Atom::String(bytes))) => bytes.hash(state),
                (_, Some(Atom::Qid(name) | Atom::Variable(name))) => name.hash(state),
                _ if term.is_plain() => term.args().iter().for_each(|arg| todo.push(arg)),
                _ => {
                    // A long list may be stored plainly too, and has to hash alike.
                    (term.iterations() > 1).then(|| state.write_u64(term.iterations()));
                    todo.extend(term.operands());
                }
            }
        }
    }
}

impl Signature {
    /// Maude keeps zero among the constants and the positive numbers with `s_`. Negative numbers
    /// go with zero here, so that numbers ascend.
    #[inline]
    pub fn root_order(&self, term: &Term) -> u32 {
        match (term.symbol(), self.hooks.successor) {
            (SymbolId::INTEGER, Some(successor)) if term.sign() == Some(Ordering::Greater) => {
                self[successor].order + 1
            }
            (symbol, _) => self[symbol].order,
        }
    }

    /// The total order that commutative operands are kept in.
    #[inline]
    pub fn compare(&self, left: &Term, right: &Term) -> Ordering {
        match (left.as_small(), right.as_small()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.compare_deeply(left, right),
        }
    }

    #[inline(never)]
    fn compare_deeply(&self, left: &Term, right: &Term) -> Ordering {
        if left.symbol() != right.symbol() {
            return self.root_order(left).cmp(&self.root_order(right));
        }
        compare_with(left, right, |a, b| self.root_order(a).cmp(&self.root_order(b)))
    }
}
