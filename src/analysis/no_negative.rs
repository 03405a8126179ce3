//! The transformation of section 7: each demand becomes an equation and an operator that is eager there.

use super::Draft;
use crate::module::{Program, Statement};
use crate::syntax::Diagnostic;
use crate::term::{Signature, Strategy, SymbolId, Term};
use rustc_hash::FxHashMap;

/// Its output grows with the square of a left-hand side.
const MAX_SYMBOLS: usize = 2000;

/// The active positions below the root, in the order that the strategies give, and whether each is
/// reached by a negative index.
pub(super) fn active_positions(signature: &Signature, left: &Term) -> Vec<(Vec<u32>, bool)> {
    let (mut found, mut todo) = (Vec::new(), vec![(Vec::new(), false)]);
    while let Some((path, is_negative)) = todo.pop() {
        let (term, start): (&Term, usize) = (left.at(&path), todo.len());
        let strategy: &Strategy = &signature[term.symbol()].strategy;
        for index in strategy.indices(term.width()).filter(|&index| index != 0) {
            let below =
                ([&path[..], &[index.unsigned_abs()]].concat(), !strategy.has(term.width(), index.abs()));
            todo.extend((!todo[start..].contains(&below)).then_some(below));
        }
        todo[start..].reverse();
        found.extend((!path.is_empty()).then_some((path, is_negative)));
    }
    found
}

struct Transformer {
    draft: Draft,
    /// The paper's f_i.
    eager: FxHashMap<(SymbolId, u32), SymbolId>,
}

impl Transformer {
    fn replaced(&self, term: &Term, path: &[u32], change: impl FnOnce(&Term) -> Term) -> Term {
        let ancestors = (0..path.len()).rev().map(|depth| (term.at(&path[..depth]), path[depth]));
        ancestors.fold(change(term.at(path)), |below, (parent, index)| {
            let mut operands: Vec<Term> = parent.operands().cloned().collect();
            operands[index as usize - 1] = below;
            self.draft.like(parent, parent.symbol(), &mut operands)
        })
    }

    fn eager_at(&mut self, symbol: SymbolId, index: u32) -> SymbolId {
        *self.eager.entry((symbol, index)).or_insert_with(|| {
            let info = &self.draft.signature[symbol];
            let indices: Vec<i32> = info
                .strategy
                .indices(info.arity)
                .map(|own| if own == -(index as i32) { -own } else { own })
                .collect();
            self.draft.copy(symbol, &format!("@{index}"), indices)
        })
    }

    /// Takes the first demand out of the statement, and returns the equation that stands for it.
    fn split(&mut self, statement: &mut Statement) -> Option<Statement> {
        let (left, positions): (Term, _) =
            (statement.left.clone(), active_positions(&self.draft.signature, &statement.left));
        let first: usize = positions
            .iter()
            .position(|(path, is_negative)| *is_negative && left.at(path).symbol() != SymbolId::VARIABLE)?;
        let (&index, above) = positions[first].0.split_last()?;
        let symbol: SymbolId = self.eager_at(left.at(above).symbol(), index);
        let rename =
            |old: &Term| self.draft.like(old, symbol, &mut old.operands().cloned().collect::<Vec<Term>>());
        let mut general: Term = left.clone();
        let is_unused = |name: &String| {
            left.variables().all(|variable| variable.variable_name().is_none_or(|own| **own != **name))
        };
        let mut names = (1..).map(|number| format!("V{number}")).filter(is_unused);
        for (path, _) in positions[first..].iter().filter(|position| position.1) {
            if general.get(path).is_some_and(|term| term.symbol() != SymbolId::VARIABLE) {
                let ranks = &self.draft.signature[left.at(&path[..path.len() - 1]).symbol()].ranks;
                let variable: Term = Term::variable(
                    names.next()?.into(),
                    ranks[ranks.len() - 1].domain[path[path.len() - 1] as usize - 1],
                );
                general = self.replaced(&general, path, |_| variable);
            }
        }
        statement.left = self.replaced(&left, above, rename);
        Some(Statement::equation(general.clone(), self.replaced(&general, above, rename), &statement.span))
    }
}

/// Whether two left-hand sides differ in the names of variables alone.
fn is_variant(first: &Term, second: &Term) -> bool {
    let is_alike = |(a, b): (&Term, &Term)| {
        a.symbol() == b.symbol()
            && if a.symbol() == SymbolId::VARIABLE { a.sort() == b.sort() } else { a.width() > 0 || a == b }
    };
    first.subterms().zip(second.subterms()).all(is_alike)
}

pub fn without_negatives(program: &Program) -> Result<Draft, Diagnostic> {
    let mut transformer =
        Transformer { draft: Draft::of(program, "", "-NONEG"), eager: FxHashMap::default() };
    let (mut statements, mut demands): (Vec<Statement>, Vec<Statement>) =
        (std::mem::take(&mut transformer.draft.statements), Vec::new());
    for statement in &mut statements {
        let is_on_demand = |term: &Term| program.signature[term.symbol()].strategy.has_negative();
        if statement
            .left
            .subterms()
            .any(|term| program.signature[term.symbol()].strategy == Strategy::OnDemand)
        {
            return Err(Diagnostic::unsupported(
                &statement.span,
                "removing a negative index from an operator with axioms",
            ));
        } else if statement.left.subterms().any(is_on_demand)
            && statement.left.subterms().nth(MAX_SYMBOLS).is_some()
        {
            return Err(Diagnostic::error(
                &statement.span,
                format!("a left-hand side can be transformed up to {MAX_SYMBOLS} symbols"),
            ));
        }
        while statement.kind == crate::syntax::ast::StatementKind::Equation
            && let Some(demand) = transformer.split(statement)
        {
            demands
                .extend(demands.iter().all(|known| !is_variant(&known.left, &demand.left)).then_some(demand));
        }
    }
    // Definition 3 demands nothing while some equation matches, so the demands come last.
    let mut draft: Draft = transformer.draft;
    draft.statements = [statements, demands].concat();
    for symbol in draft.signature.symbols.iter_mut().filter(|symbol| symbol.strategy.has_negative()) {
        symbol.strategy =
            Strategy::Listed(symbol.strategy.indices(symbol.arity).filter(|&index| index >= 0).collect());
    }
    Ok(draft)
}
