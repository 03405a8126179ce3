//! Whether an operator is completely defined, and if not, a call that no equation covers.

use crate::module::{Program, Statement};
use crate::term::{Label, Signature, SortId, SymbolId, Term};

/// The search splits one argument after another, which can take exponential time.
const MAX_SPLITS: usize = 200_000;
/// It also recurses once for each symbol of a pattern.
const MAX_DEPTH: usize = 2000;

pub enum Coverage {
    Complete,
    Missing(Term),
    /// Conditions, repeated variables or axioms leave it open.
    Unknown,
}

/// Patterns for the arguments still to be looked at, the next one last. A hole matches anything.
type Row = Vec<Term>;

struct TooLarge;

struct Search<'a> {
    signature: &'a Signature,
    splits: usize,
}

impl Search<'_> {
    fn covers(&self, pattern: &Term, sort: SortId) -> bool {
        pattern.is_hole()
            || pattern.symbol() == SymbolId::VARIABLE && self.signature.sorts.leq(sort, pattern.sort())
    }

    /// The root and the operands of a pattern, with a numeral taken as a term over `0`, `s_` and `-_`.
    fn opened(&self, pattern: &Term) -> (Option<SymbolId>, Vec<Term>) {
        let hooks = &self.signature.hooks;
        match (pattern.as_small(), pattern.iterations()) {
            (Some(0), _) => (hooks.zero, Vec::new()),
            (Some(value @ 1..), _) => (hooks.successor, Term::small(value - 1).into_iter().collect()),
            (Some(value), _) => (hooks.negate, Term::small(-value).into_iter().collect()),
            (_, 1) => (Some(pattern.symbol()), pattern.operands().cloned().collect()),
            (_, count) => (
                Some(pattern.symbol()),
                vec![self.signature.raw_iterated(
                    pattern.symbol(),
                    Label::FRESH,
                    pattern.operand(0).clone(),
                    count - 1,
                )],
            ),
        }
    }

    /// Arguments of these sorts that no row matches, the next one last.
    fn missing(&mut self, rows: &[Row], sorts: &[SortId], depth: usize) -> Result<Option<Row>, TooLarge> {
        let (signature, any) = (self.signature, |sort: &SortId| Term::variable("_".into(), *sort));
        self.splits += 1 + rows.len() / 16;
        let Some((&sort, rest)) = sorts.split_last().filter(|_| !rows.is_empty()) else {
            return Ok(rows.is_empty().then(|| sorts.iter().map(any).collect()));
        };
        if self.splits > MAX_SPLITS || depth > MAX_DEPTH {
            return Err(TooLarge);
        }
        let general: Vec<Row> = rows
            .iter()
            .filter(|row| self.covers(&row[rest.len()], sort))
            .map(|row| row[..rest.len()].to_vec())
            .collect();
        let Some(unmatched) = self.missing(&general, rest, depth + 1)? else { return Ok(None) };
        // No list of patterns covers the strings, floats or identifiers.
        let literals = [
            signature.hooks.floats.map(|own| own[0]),
            signature.hooks.strings.map(|own| own[1]),
            signature.hooks.qids,
        ];
        let is_uncovered = |own: &SortId| {
            signature.sorts.leq(*own, sort) && !rows.iter().any(|row| self.covers(&row[rest.len()], *own))
        };
        if let Some(own) = (general.len() == rows.len())
            .then_some(sort)
            .or_else(|| literals.into_iter().flatten().find(is_uncovered))
        {
            return Ok(Some([unmatched, vec![any(&own)]].concat()));
        }
        let constructors = signature.operators().filter(|(id, symbol)| {
            !symbol.defined || symbol.is_constructor || signature.hooks.negate == Some(*id)
        });
        for (id, symbol) in constructors {
            let ranks = symbol.ranks.iter().filter(|rank| signature.sorts.leq(rank.range, sort));
            for rank in
                ranks.filter(|rank| signature.hooks.negate != Some(id) || rank.domain[0] == SortId::POSITIVE)
            {
                let specialised = |row: &Row| {
                    let operands: Vec<Term> = match self.opened(&row[rest.len()]) {
                        _ if self.covers(&row[rest.len()], rank.range) => vec![Term::HOLE; symbol.arity],
                        (root, operands) => (root == Some(id)).then_some(operands)?,
                    };
                    Some(row[..rest.len()].iter().cloned().chain(operands.into_iter().rev()).collect())
                };
                let (rows, sorts): (Vec<Row>, Vec<SortId>) = (
                    rows.iter().filter_map(specialised).collect(),
                    rest.iter().chain(rank.domain.iter().rev()).copied().collect(),
                );
                if let Some(mut found) = self.missing(&rows, &sorts, depth + 1)? {
                    let mut operands: Vec<Term> = found.drain(rest.len()..).rev().collect();
                    found.push(signature.raw(id, Label::FRESH, &mut operands));
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }
}

pub fn coverage(program: &Program, symbol: SymbolId) -> Coverage {
    let (signature, definition): (&Signature, _) = (&program.signature, program.definition(symbol));
    let equations: Vec<&Statement> = definition.candidates[..definition.memberships_from]
        .iter()
        .map(|&index| &program.statements[index as usize])
        .collect();
    let missing = |is_counted: &dyn Fn(&Statement) -> bool| -> Result<Option<Term>, TooLarge> {
        let own =
            equations.iter().filter(|statement| statement.left.symbol() == symbol && is_counted(statement));
        let rows: Vec<Row> = own
            .map(|statement| statement.left.args()[..signature[symbol].arity].iter().rev().cloned().collect())
            .collect();
        let mut search = Search { signature, splits: 0 };
        for rank in &signature[symbol].ranks {
            if let Some(mut found) =
                search.missing(&rows, &rank.domain.iter().rev().copied().collect::<Vec<SortId>>(), 0)?
            {
                found.reverse();
                return Ok(Some(signature.raw(symbol, Label::FRESH, &mut found)));
            }
        }
        Ok(None)
    };
    let is_free = |term: &Term| {
        term.subterms()
            .all(|part| signature[part.symbol()].axioms.is_free() || signature[part.symbol()].axioms.iter)
    };
    let is_syntactic: bool = equations.iter().all(|statement| is_free(&statement.left))
        && !signature.symbols.iter().any(|symbol| symbol.has_memberships);
    match (
        missing(&|statement| statement.condition.is_empty() && statement.repeated_variable().is_none()),
        missing(&|_| true),
    ) {
        (Ok(None), _) => Coverage::Complete,
        (_, Ok(Some(call))) if is_syntactic && is_free(&call) => Coverage::Missing(call),
        _ => Coverage::Unknown,
    }
}
