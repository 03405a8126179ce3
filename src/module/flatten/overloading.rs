//! Operators that share a name.

use super::Builder;
use crate::module::unit::Operator;
use crate::syntax::Diagnostic;
use crate::syntax::ast::Attributes;
use crate::term::{Rank, SortId, Strategy, Symbol, SymbolId};

/// The check for preregularity looks at this many tuples of sorts for each pair of ranks.
const MAX_TUPLES: usize = 256;

impl Builder<'_> {
    pub(super) fn overload(
        &mut self,
        id: SymbolId,
        operator: &Operator,
        rank: Rank,
    ) -> Result<(), Diagnostic> {
        if operator.span.is_obj() {
            self.merge(id, operator, &rank)?;
        } else if !operator.attributes.ditto {
            let (old, new): (Symbol, Symbol) =
                (self.signature[id].clone(), self.new_symbol(operator, rank.clone())?);
            let differences = [
                (old.axioms != new.axioms, "axioms"),
                (old.strategy != new.strategy, "strategy"),
                ((old.precedence, &old.gather) != (new.precedence, &new.gather), "precedence or gathering"),
                ((old.memo, &old.frozen) != (new.memo, &new.frozen), "`memo` or `frozen` attribute"),
            ];
            if let Some((_, what)) = differences.into_iter().find(|difference| difference.0) {
                let earlier: String =
                    self.first[id.index()].map_or(String::new(), |first| format!(" at {}", first.span));
                let message: String = format!(
                    "`{}` is declared with related sorts{earlier}, but with different {what}",
                    old.name
                );
                return Err(Diagnostic::error(&operator.span, message)
                    .with_help("`[ditto]` repeats the earlier attributes"));
            }
        }
        let ranks: &mut Vec<Rank> = &mut self.signature.symbols[id.index()].ranks;
        if !ranks.contains(&rank) {
            ranks.push(rank);
        }
        Ok(())
    }

    /// In OBJ each overloading has attributes of its own. Here they share what any of them says.
    fn merge(&mut self, id: SymbolId, operator: &Operator, rank: &Rank) -> Result<(), Diagnostic> {
        let (new, attributes): (Symbol, &Attributes) =
            (self.new_symbol(operator, rank.clone())?, &operator.attributes);
        let old: &mut Symbol = &mut self.signature.symbols[id.index()];
        let is_wider: bool = !self.signature.sorts.leq(rank.range, old.ranks[0].range);
        if is_wider
            && !operator.span.source.is_built_in()
            && (old.axioms.assoc && !new.axioms.assoc || old.axioms.comm && !new.axioms.comm)
        {
            let message: String =
                format!("`{}` is associative or commutative on related sorts, so it is here too", old.name);
            self.diagnostics.push(
                Diagnostic::warning(&operator.span, message).with_help("another name keeps the two apart"),
            );
        }
        let (own, other) = (&mut old.axioms, new.axioms);
        (own.assoc, own.comm) = (own.assoc || other.assoc, own.comm || other.comm);
        (own.left_id, own.right_id) = (own.left_id || other.left_id, own.right_id || other.right_id);
        if old.builtin.is_none()
            && (attributes.precedence.is_some() || attributes.gather.is_some() || other.assoc)
        {
            (old.precedence, old.gather) =
                if attributes.precedence.is_some() || old.precedence == new.precedence {
                    (new.precedence, new.gather)
                } else {
                    (old.precedence, old.gather.clone())
                };
        }
        (old.memo, old.annotation) = (old.memo || new.memo, new.annotation.or(old.annotation.take()));
        old.strategy = Strategy::declared(old);
        Ok(())
    }

    pub(super) fn note_overloading(&mut self, id: SymbolId) {
        let (signature, arity) = (&self.signature, self.signature[id].arity);
        let namesakes = || {
            signature
                .named(&signature[id].name)
                .iter()
                .copied()
                .filter(|&other| other != id && signature[other].arity == arity)
        };
        let same_domain = |other: SymbolId| {
            (0..arity).all(|index| signature.domain_kind(id, index) == signature.domain_kind(other, index))
        };
        let is_numeral: bool = arity == 0
            && signature.hooks.zero.is_some_and(|zero| zero != id)
            && signature[id].name.parse::<i64>().is_ok();
        let flags: (bool, bool, bool) = (
            namesakes().next().is_some(),
            namesakes().any(same_domain) || is_numeral,
            namesakes().any(|other| signature.range_kind(other) == signature.range_kind(id)),
        );
        self.signature.symbols[SymbolId::INTEGER.index()].range_overloaded |= is_numeral;
        let symbol: &mut Symbol = &mut self.signature.symbols[id.index()];
        (symbol.name_overloaded, symbol.range_overloaded, symbol.domain_overloaded) = flags;
    }

    /// Warns if some arguments fit two ranks and no rank gives a sort below both results.
    pub(super) fn check_preregular(&mut self, id: SymbolId) {
        let (signature, sorts) = (&self.signature, &self.signature.sorts);
        let ranks: &[Rank] = &signature[id].ranks;
        let pairs = ranks
            .iter()
            .enumerate()
            .flat_map(|(index, first)| ranks[index + 1..].iter().map(move |second| (first, second)));
        for (first, second) in pairs.filter(|(first, second)| !sorts.leq(first.range, second.range)) {
            let mut tuples: Vec<Vec<SortId>> = vec![Vec::new()];
            for (&a, &b) in first.domain.iter().zip(&second.domain) {
                let common: Vec<SortId> = sorts.at_or_below(a).filter(|&sort| sorts.leq(sort, b)).collect();
                let highest = || {
                    common
                        .iter()
                        .filter(|&&sort| common.iter().all(|&other| other == sort || !sorts.leq(sort, other)))
                };
                tuples = tuples
                    .iter()
                    .flat_map(|tuple| highest().map(move |&sort| [&tuple[..], &[sort]].concat()))
                    .take(MAX_TUPLES)
                    .collect();
            }
            let is_below_both =
                |rank: &Rank| sorts.leq(rank.range, first.range) && sorts.leq(rank.range, second.range);
            let has_least = |tuple: &&Vec<SortId>| {
                ranks.iter().any(|rank| is_below_both(rank) && signature.admits(rank, |index| tuple[index]))
            };
            if let (Some(tuple), Some(operator)) =
                (tuples.iter().find(|tuple| !has_least(tuple)), self.first[id.index()])
            {
                let arguments: Vec<&str> = tuple.iter().map(|&sort| &**sorts.name(sort)).collect();
                let (name, taken, other) =
                    (&signature[id].name, sorts.name(first.range), sorts.name(second.range));
                let message: String = format!(
                    "`{name}` is not preregular: on ({}) it has the sorts {taken} and {other}, and no least one",
                    arguments.join(", ")
                );
                return self.diagnostics.push(Diagnostic::warning(&operator.span, message));
            }
        }
    }
}
