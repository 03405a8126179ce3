//! Local strategies: the lists that the paper calls φ(f).

use super::Symbol;

/// The order in which a symbol's arguments and root are tried.
///
/// Operands that axioms can move have no index of their own, so one annotation covers them all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Strategy {
    Listed(Box<[i32]>),
    /// `(1 … n 0)`
    Eager,
    /// `(0 1 … n 0)`
    RootFirst,
    /// `(0)`
    Lazy,
    /// `(-1 … -n 0)`
    OnDemand,
}

impl Strategy {
    /// What the declaration says, before it is known whether any equation defines the symbol.
    pub fn declared(symbol: &Symbol) -> Strategy {
        let is_uniform: bool = symbol.axioms.assoc || symbol.axioms.comm;
        match &symbol.annotation {
            Some(indices) if is_uniform => Strategy::uniform(indices),
            Some(indices) => Strategy::Listed(indices.clone()),
            None if is_uniform => Strategy::Eager,
            None if symbol.arity == 0 => Strategy::Listed(Box::new([])),
            None => Strategy::Listed((1..=symbol.arity as i32).chain([0]).collect()),
        }
    }

    pub fn ending_in_zero(self) -> Strategy {
        match self {
            Strategy::Listed(indices) if indices.last() != Some(&0) => {
                Strategy::Listed([&indices[..], &[0]].concat().into())
            }
            other => other,
        }
    }

    /// What an annotation means on an operator with axioms.
    fn uniform(indices: &[i32]) -> Strategy {
        match indices.iter().position(|&index| index > 0) {
            Some(first) if indices[..first].contains(&0) => Strategy::RootFirst,
            Some(_) => Strategy::Eager,
            None if indices.iter().any(|&index| index < 0) => Strategy::OnDemand,
            None => Strategy::Lazy,
        }
    }

    #[inline]
    pub fn len(&self, arity: usize) -> usize {
        match self {
            Strategy::Listed(indices) => indices.len(),
            Strategy::Eager | Strategy::OnDemand => arity + 1,
            Strategy::RootFirst => arity + 2,
            Strategy::Lazy => 1,
        }
    }

    /// The head of the pending list, when `pending` indices are left.
    #[inline]
    pub fn next(&self, arity: usize, pending: usize) -> i32 {
        match self {
            Strategy::Listed(indices) => indices[indices.len() - pending],
            _ if pending == 1 => 0,
            Strategy::OnDemand => -((arity + 2 - pending) as i32),
            _ => (arity + 2 - pending) as i32,
        }
    }

    /// The last `pending` indices.
    pub fn pending(&self, arity: usize, pending: usize) -> impl Iterator<Item = i32> + Clone {
        (1..=pending).rev().map(move |left| self.next(arity, left))
    }

    pub fn indices(&self, arity: usize) -> impl Iterator<Item = i32> + Clone {
        self.pending(arity, self.len(arity))
    }

    /// The indices before the pending ones, less the zeros.
    pub fn memory(&self, arity: usize, pending: usize) -> impl Iterator<Item = i32> + Clone {
        self.indices(arity).take(self.len(arity) - pending).filter(|&index| index != 0)
    }

    /// The indices up to the first 0.
    pub fn prefix(&self, arity: usize) -> impl Iterator<Item = i32> + Clone {
        self.indices(arity).take_while(|&index| index != 0)
    }

    /// How many indices are pending at the first 0.
    #[inline]
    pub fn after_prefix(&self, arity: usize) -> usize {
        match self {
            Strategy::Listed(indices) => {
                indices.len() - indices.iter().take_while(|&&index| index != 0).count()
            }
            Strategy::RootFirst => arity + 2,
            _ => 1,
        }
    }

    /// Whether the argument (from 0) is evaluated before any equation is tried.
    pub fn is_eager_in(&self, arity: usize, argument: usize) -> bool {
        *self == Strategy::Eager || self.prefix(arity).any(|index| index == argument as i32 + 1)
    }

    /// Whether the list has this very index.
    pub fn has(&self, arity: usize, index: i32) -> bool {
        match self {
            Strategy::Listed(indices) => indices.contains(&index),
            _ => self.indices(1).any(|own| own == index.signum()) && index.unsigned_abs() as usize <= arity,
        }
    }

    /// A list as the papers write it.
    pub fn text(indices: impl IntoIterator<Item = i32>) -> String {
        let words: Vec<String> = indices.into_iter().map(|index| index.to_string()).collect();
        if words.is_empty() { "nil".to_owned() } else { format!("({})", words.join(" ")) }
    }

    pub fn has_negative(&self) -> bool {
        self.indices(1).any(|index| index < 0)
    }
}
