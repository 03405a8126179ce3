//! The signature that a list of units declares.

mod overloading;
mod syntax;

use super::unit::{Operator, Unit};
use crate::syntax::ast::Attributes;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Builtin, Hooks, Name, Piece, Rank, Signature, SortId, Sorts, Strategy, Symbol, SymbolId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The parser counts the parts of a prefix form in 16 bits.
const MAX_ARITY: usize = 10_000;
struct Builder<'a> {
    signature: Signature,
    /// By symbol: its first declaration.
    first: Vec<Option<&'a Operator>>,
    /// By symbol: when it was declared.
    turns: Vec<usize>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// A faulty declaration is reported and left out.
pub fn signature(units: &[Rc<Unit>], diagnostics: &mut Vec<Diagnostic>) -> Signature {
    let sorts: Sorts = sort_order(units, diagnostics);
    let symbols: Vec<Symbol> = vec![Symbol::new("".into(), 0); SymbolId::RESERVED];
    let signature = Signature {
        sorts,
        symbols,
        by_name: FxHashMap::default(),
        hooks: Hooks::default(),
        is_obj: units.last().is_some_and(|unit| unit.origin.is_obj()),
        is_aplan: false,
        variables: FxHashMap::default(),
    };
    let (first, turns) = (vec![None; SymbolId::RESERVED], vec![usize::MAX; SymbolId::RESERVED]);
    let mut builder = Builder { signature, first, turns, diagnostics };
    for (turn, operator) in units.iter().flat_map(|unit| &unit.operators).enumerate() {
        if let Err(fault) = builder.declare(operator, turn) {
            builder.diagnostics.push(fault);
        }
    }
    builder.add_sort_tests();
    builder.finish()
}

fn sort_order(units: &[Rc<Unit>], diagnostics: &mut Vec<Diagnostic>) -> Sorts {
    let declared = || units.iter().flat_map(|unit| &unit.sorts);
    if let Some(extra) = declared().nth(Sorts::MAX) {
        diagnostics
            .push(Diagnostic::error(&extra.span, format!("a module can have at most {} sorts", Sorts::MAX)));
    }
    let names: Vec<Name> = declared().take(Sorts::MAX).map(|sort| sort.name.clone()).collect();
    let mut pinned: Vec<(Name, SortId)> = Vec::new();
    for operator in units.iter().flat_map(|unit| &unit.operators) {
        let id: SortId = match operator.attributes.builtin {
            Some(Builtin::Zero) => SortId::ZERO,
            Some(Builtin::Successor) => SortId::POSITIVE,
            Some(Builtin::Negate) => SortId::NEGATIVE,
            _ => continue,
        };
        let name: &Name = &operator.name.range.name;
        match pinned.iter().find(|pin| pin.1 == id) {
            None => pinned.push((name.clone(), id)),
            Some(pin) if pin.0 != *name => {
                let importer: &Span = units.last().map_or(&operator.span, |unit| &unit.origin);
                diagnostics.push(Diagnostic::unsupported(
                    importer,
                    "a second, renamed copy of the built-in numbers",
                ));
            }
            Some(_) => {}
        }
    }
    let mut subsorts: Vec<_> = units.iter().flat_map(|unit| &unit.subsorts).collect();
    loop {
        let pairs: Vec<(Name, Name)> =
            subsorts.iter().map(|(lower, upper)| (lower.name.clone(), upper.clone())).collect();
        match Sorts::new(&names, &pairs, &pinned) {
            Ok(sorts) => return sorts,
            Err(index) => {
                let (lower, upper) = subsorts.remove(index);
                diagnostics.push(Diagnostic::error(
                    &lower.span,
                    format!("`{} < {upper}` closes a cycle of subsorts", lower.name),
                ));
            }
        }
    }
}

impl<'a> Builder<'a> {
    fn declare(&mut self, operator: &'a Operator, turn: usize) -> Result<(), Diagnostic> {
        let Some(rank) = operator.name.rank(&self.signature) else { return Ok(()) };
        let hooks: &mut Hooks = &mut self.signature.hooks;
        let literals: Option<SymbolId> = match operator.attributes.builtin {
            Some(Builtin::Floats) => {
                Some((hooks.floats = Some([rank.domain[0], rank.range]), SymbolId::FLOAT).1)
            }
            Some(Builtin::Strings) => {
                Some((hooks.strings = Some([rank.domain[0], rank.range]), SymbolId::STRING).1)
            }
            Some(kind @ (Builtin::Qids | Builtin::Names)) => {
                (hooks.qids, hooks.has_bare_names) = (Some(rank.range), kind == Builtin::Names);
                Some(SymbolId::QID)
            }
            _ => None,
        };
        if let Some(symbol) = literals {
            self.turns[symbol.index()] = turn;
            return Ok(());
        }
        match self.signature.find(&operator.name.name, &rank) {
            Some(symbol) => self.overload(symbol, operator, rank),
            None if operator.attributes.ditto => Err(Diagnostic::error(
                &operator.span,
                "`ditto` needs an earlier declaration with related sorts",
            )),
            None => {
                let symbol: Symbol = self.new_symbol(operator, rank)?;
                self.add(symbol, Some(operator), turn);
                Ok(())
            }
        }
    }

    fn add(&mut self, symbol: Symbol, operator: Option<&'a Operator>, turn: usize) {
        let (id, hooks) = (SymbolId(self.signature.symbols.len() as u32), &mut self.signature.hooks);
        match symbol.builtin {
            Some(Builtin::False) => hooks.truth[0] = Some(id),
            Some(Builtin::True) => hooks.truth[1] = Some(id),
            Some(Builtin::Zero) => (hooks.zero, self.turns[SymbolId::INTEGER.index()]) = (Some(id), turn),
            Some(Builtin::Successor) => hooks.successor = Some(id),
            Some(Builtin::Negate) => hooks.negate = Some(id),
            Some(Builtin::Fraction) => hooks.fraction = Some(id),
            Some(Builtin::NotFound) => hooks.not_found = Some(id),
            Some(Builtin::Decimal) => hooks.decimal = Some(id),
            _ => {}
        }
        self.signature.by_name.entry(symbol.name.clone()).or_default().push(id);
        self.signature.symbols.push(symbol);
        self.first.push(operator);
        self.turns.push(turn);
    }

    fn new_symbol(&mut self, operator: &Operator, rank: Rank) -> Result<Symbol, Diagnostic> {
        let (attributes, arity): (&Attributes, usize) = (&operator.attributes, rank.domain.len());
        let fault = |message: String| Err(Diagnostic::error(&operator.span, message));
        let mut symbol = Symbol::new(operator.name.name.clone(), arity);
        (symbol.axioms, symbol.memo, symbol.builtin) =
            (attributes.axioms, attributes.memo, attributes.builtin);
        symbol.is_constructor = attributes.is_constructor;
        symbol.role = attributes.role.filter(|_| arity > 0);
        if arity > MAX_ARITY {
            return fault(format!("an operator can have at most {MAX_ARITY} arguments"));
        }
        self.check_axioms(operator, &rank)?;
        if symbol.axioms.assoc && std::mem::take(&mut symbol.axioms.idem) {
            let warning = Diagnostic::warning(
                &operator.span,
                "`idem` has no effect together with `assoc`, as in Maude",
            );
            self.diagnostics.push(warning.with_help("write an equation for it"));
        }
        if symbol.axioms.comm && symbol.axioms.has_identity() {
            (symbol.axioms.left_id, symbol.axioms.right_id) = (true, true);
        }
        symbol.frozen = match attributes.frozen.as_deref() {
            None => Vec::new(),
            Some([]) => (0..arity).collect(),
            Some(listed) => match listed.iter().find(|index| !(1..=arity).contains(index)) {
                Some(index) => return fault(format!("`{}` has no argument {index} to freeze", symbol.name)),
                None => listed.iter().map(|index| index - 1).collect(),
            },
        };
        if let Some((index, span)) =
            attributes.strategy.iter().flatten().find(|entry| entry.0.unsigned_abs() as usize > arity)
        {
            let message: String =
                format!("the index {index} is out of range: `{}` has arity {arity}", symbol.name);
            return Err(Diagnostic::error(span, message));
        }
        symbol.annotation =
            attributes.strategy.as_ref().map(|list| list.iter().map(|entry| entry.0).collect());
        symbol.strategy = Strategy::declared(&symbol);
        symbol.ranks = vec![rank];
        self.set_syntax(&mut symbol, operator)?;
        Ok(symbol)
    }

    fn check_axioms(&self, operator: &Operator, rank: &Rank) -> Result<(), Diagnostic> {
        let axioms = operator.attributes.axioms;
        let kinds: Vec<SortId> =
            rank.domain.iter().chain([&rank.range]).map(|&sort| self.signature.sorts.kind(sort)).collect();
        let binary =
            |same: &[usize]| kinds.len() == 3 && same.iter().all(|&index| kinds[index] == kinds[same[0]]);
        let all_related: &str = "two arguments whose sorts are related to the result's";
        let needs = [
            (axioms.assoc && !binary(&[0, 1, 2]), "assoc", all_related),
            (axioms.comm && !binary(&[0, 1]), "comm", "two arguments of related sorts"),
            (axioms.idem && !binary(&[0, 1, 2]), "idem", all_related),
            (
                axioms.left_id && !binary(&[1, 2]),
                "id:",
                "two arguments, the second related to the result's sort",
            ),
            (
                axioms.right_id && !binary(&[0, 2]),
                "id:",
                "two arguments, the first related to the result's sort",
            ),
            (
                axioms.iter && (kinds.len() != 2 || kinds[0] != kinds[1]),
                "iter",
                "one argument whose sort is related to the result's",
            ),
        ];
        match needs.into_iter().find(|need| need.0) {
            Some((_, axiom, shape)) => {
                Err(Diagnostic::error(&operator.span, format!("an operator with `{axiom}` needs {shape}")))
            }
            None => Ok(()),
        }
    }

    /// `t :: S`, for each sort, in modules that have `==`.
    fn add_sort_tests(&mut self) {
        let equal = self.signature.operators().find(|(_, symbol)| symbol.builtin == Some(Builtin::Equal));
        let Some((range, precedence)) = equal
            .filter(|_| !self.signature.is_obj)
            .map(|(_, symbol)| (symbol.ranks[0].range, symbol.precedence))
        else {
            return;
        };
        for sort in self.signature.sorts.declared().collect::<Vec<SortId>>() {
            let name: &Name = self.signature.sorts.name(sort);
            let mut symbol = Symbol::new(format!("_:: {name}").into(), 1);
            symbol.syntax = [Piece::Argument, Piece::Token("::".into())]
                .into_iter()
                .chain(Symbol::sort_pieces(name))
                .collect();
            (symbol.precedence, symbol.gather) = (precedence, vec![precedence]);
            symbol.ranks = vec![Rank { domain: [self.signature.sorts.kind(sort)].into(), range }];
            symbol.builtin = Some(Builtin::SortTest(sort));
            symbol.strategy = Strategy::declared(&symbol);
            self.add(symbol, None, usize::MAX);
        }
    }

    fn finish(mut self) -> Signature {
        let mut ordered: Vec<usize> = (0..self.turns.len()).collect();
        ordered.sort_by_key(|&index| (self.signature.symbols[index].arity, self.turns[index]));
        for (place, index) in ordered.into_iter().enumerate() {
            // Odd places stay free for the positive numerals.
            self.signature.symbols[index].order = 2 * place as u32;
        }
        for index in SymbolId::RESERVED..self.turns.len() {
            let (sorts, symbol) = (&self.signature.sorts, &mut self.signature.symbols[index]);
            if symbol.axioms.comm {
                let swapped =
                    |rank: &Rank| Rank { domain: [rank.domain[1], rank.domain[0]].into(), range: rank.range };
                let missing: Vec<Rank> =
                    symbol.ranks.iter().map(swapped).filter(|rank| !symbol.ranks.contains(rank)).collect();
                symbol.ranks.extend(missing);
            }
            symbol.ranks.sort_by_key(|rank| std::cmp::Reverse(sorts.depth(rank.range)));
            self.note_overloading(SymbolId(index as u32));
            self.check_preregular(SymbolId(index as u32));
        }
        self.signature
    }
}
