//! The text of one symbol, value or variable.

use crate::term::{Atom, Signature, SymbolId, Term};
use dashu_base::{Gcd, UnsignedAbs};

impl Signature {
    /// The root alone: an operator's name, a value or a variable.
    pub fn root_text(&self, term: &Term) -> String {
        match (term.as_small(), term.atom(), term.iterations()) {
            (Some(value), ..) => value.to_string(),
            (_, Some(atom), _) => match term.variable_name() {
                Some(name) if self.variables.get(name) != Some(&term.sort()) => {
                    format!("{name}:{}", self.sorts.name(term.sort()))
                }
                _ => match atom {
                    Atom::Float(value) if self.is_obj => format!("{value:?}"),
                    Atom::Qid(name) if self.hooks.has_bare_names => name.to_string(),
                    _ => atom.to_string(),
                },
            },
            (.., 1) => self[term.symbol()].name.to_string(),
            (.., count) => format!("{}^{count}", self[term.symbol()].name),
        }
    }

    /// `root_text`, unless the value is too long to be worth converting.
    pub fn brief_root(&self, term: &Term) -> String {
        const LONG_BYTES: usize = 2000;
        const SHOWN: usize = 60;
        if term.atom().is_some() && term.root_bytes() > LONG_BYTES {
            return format!("‹{} of {} bytes›", self.sorts.name(term.sort()), term.root_bytes());
        }
        let text: String = self.root_text(term);
        match text.char_indices().nth(SHOWN) {
            Some((end, _)) if term.atom().is_some() => format!("{}…", &text[..end]),
            _ => text,
        }
    }

    /// Whether the term is a fraction in lowest terms, which is written as one token.
    pub fn is_rational(&self, term: &Term) -> bool {
        self.hooks.fraction == Some(term.symbol())
            && match (term.args()[0].as_integer(), term.args()[1].as_integer()) {
                (Some(top), Some(bottom)) => {
                    bottom > 1.into() && top.unsigned_abs().gcd(bottom.unsigned_abs()).is_one()
                }
                _ => false,
            }
    }

    /// Whether the term's text could be read in another kind too.
    pub(super) fn is_ambiguous(&self, term: &Term) -> bool {
        match term.symbol() {
            SymbolId::INTEGER if self[SymbolId::INTEGER].range_overloaded => {
                let is_other =
                    |symbol: &SymbolId| self[*symbol].arity == 0 && self.hooks.zero != Some(*symbol);
                term.as_small().is_some_and(|value| self.named(&value.to_string()).iter().any(is_other))
            }
            symbol => self[symbol].range_overloaded,
        }
    }
}

/// A numeral as the term that it stands for.
pub(super) fn tower_text(numeral: &str) -> String {
    match (numeral, numeral.strip_prefix('-')) {
        (_, Some(magnitude)) => format!("- {}", tower_text(magnitude)),
        ("0", _) => "0".to_owned(),
        ("1", _) => "s 0".to_owned(),
        _ => format!("s_^{numeral}(0)"),
    }
}
