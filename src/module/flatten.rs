//! The signature that a list of units declares.

use super::unit::{Operator, Unit};
use crate::syntax::ast::Attributes;
use crate::syntax::obj::OBJ2_ZERO;
use crate::syntax::{Diagnostic, Language, Span};
use crate::term::{
    Builtin, Gather, Hooks, Name, Piece, Rank, Signature, SortId, Sorts, Strategy, Symbol, SymbolId,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The parser counts the parts of a prefix form in 16 bits.
const MAX_ARITY: usize = 10_000;
/// The check for preregularity looks at this many tuples of sorts for each pair of ranks.
const MAX_TUPLES: usize = 256;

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

    fn overload(&mut self, id: SymbolId, operator: &Operator, rank: Rank) -> Result<(), Diagnostic> {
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

    fn set_syntax(&mut self, symbol: &mut Symbol, operator: &Operator) -> Result<(), Diagnostic> {
        let (attributes, pieces): (&Attributes, Vec<Piece>) =
            (&operator.attributes, Symbol::pieces(&symbol.name));
        let places: usize = pieces.iter().filter(|piece| **piece == Piece::Argument).count();
        if places > 0 && places != symbol.arity || pieces == [Piece::Argument] || pieces.len() > 3 * MAX_ARITY
        {
            let message: String = match pieces.len() {
                1 => "an operator's name needs more than one underscore alone".to_owned(),
                _ => {
                    format!("`{}` has {places} underscores but {} argument sorts", symbol.name, symbol.arity)
                }
            };
            return Err(Diagnostic::error(&operator.span, message)
                .with_help("each `_` in a name is the place of one argument"));
        }
        if places == 0 && symbol.arity > 0 && pieces.len() > 1 {
            // Written with its own tokens and then its arguments in parentheses.
            let token = |text: &str| Piece::Token(text.into());
            let arguments = (0..symbol.arity)
                .flat_map(|index| [token(if index == 0 { "(" } else { "," }), Piece::Argument]);
            symbol.syntax = pieces.into_iter().chain(arguments).chain([token(")")]).collect();
            symbol.gather = vec![Symbol::PREFIX_GATHER; symbol.arity];
            return Ok(());
        }
        if places > 0 || pieces.len() > 1 || symbol.arity == 0 && attributes.format.is_some() {
            symbol.syntax = pieces;
        }
        match &attributes.format {
            Some(words) if words.len() == symbol.syntax.len() + 1 => symbol.format = words.clone(),
            Some(_) if !symbol.syntax.is_empty() => {
                let message: String =
                    format!("`format` needs {} words here, so it is ignored", symbol.syntax.len() + 1);
                self.diagnostics.push(Diagnostic::warning(&operator.span, message));
            }
            _ => {}
        }
        if places == 0 {
            return Ok(());
        }
        let default: i16 = match (symbol.starts_bare() || symbol.ends_bare(), symbol.arity) {
            (false, _) => 0,
            (true, 1) if symbol.ends_bare() || !operator.span.is_obj() => 15,
            (true, _) => 41,
        };
        symbol.precedence = attributes.precedence.unwrap_or(default);
        let letters: Vec<char> = attributes.gather.clone().unwrap_or_else(|| self.default_gathering(symbol));
        if letters.len() != symbol.arity {
            return Err(Diagnostic::error(
                &operator.span,
                format!("`gather` needs one letter for each of the {} arguments", symbol.arity),
            ));
        }
        let highest = |letter: char| -> Gather {
            match letter {
                'e' => (symbol.precedence - 1).max(0),
                'E' => symbol.precedence,
                _ => Symbol::ANY_GATHER,
            }
        };
        symbol.gather = letters.into_iter().map(highest).collect();
        // In OBJ2 a prefix operator has precedence 0 like the rest, so its argument may be any of those.
        if operator.span.source.language() == Language::Obj2
            && default == 15
            && attributes.precedence.is_none()
        {
            symbol.gather = vec![OBJ2_ZERO];
        }
        Ok(())
    }

    fn default_gathering(&self, symbol: &Symbol) -> Vec<char> {
        let is_token = |index: Option<usize>| {
            matches!(index.and_then(|index| symbol.syntax.get(index)), Some(Piece::Token(_)))
        };
        let places = (0..symbol.syntax.len()).filter(|&index| symbol.syntax[index] == Piece::Argument);
        let mut letters: Vec<char> = places
            .map(|at| if is_token(at.checked_sub(1)) && is_token(Some(at + 1)) { '&' } else { 'E' })
            .collect();
        if symbol.starts_bare() && symbol.ends_bare() && symbol.precedence > 0 {
            let (sorts, rank, last) = (&self.signature.sorts, &symbol.ranks[0], symbol.arity - 1);
            let are_related: bool =
                [0, last].iter().all(|&index| sorts.kind(rank.domain[index]) == sorts.kind(rank.range));
            match (sorts.leq(rank.range, rank.domain[0]), sorts.leq(rank.range, rank.domain[last])) {
                _ if symbol.axioms.assoc => letters[0] = 'e',
                (false, true) if are_related => letters[0] = 'e',
                (true, false) if are_related => letters[last] = 'e',
                _ => {}
            }
        }
        letters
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

    fn note_overloading(&mut self, id: SymbolId) {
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
    fn check_preregular(&mut self, id: SymbolId) {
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
