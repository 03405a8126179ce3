//! The strategy that OBJ3 computes for an operator without `strat`, and the reason for each index.

use crate::module::{Definition, Statement};
use crate::syntax::mixfix::Fragment;
use crate::term::{Label, Rank, Signature, Strategy, Symbol, SymbolId, Term};

/// Each index of a computed list, in order, with why it stands there.
pub type Reasons = Vec<(i32, String)>;

fn keeps_root(statement: &Statement) -> bool {
    statement.right.symbol() == statement.left.symbol()
}

/// Whether it comes from `idr:` or `idem`.
fn is_law(statement: &Statement) -> bool {
    statement.label.as_deref() == Some(super::statements::LAW)
}

/// Why the equation needs the argument, from 0, before it can be tried.
fn need(signature: &Signature, symbol: &Symbol, statement: &Statement, argument: usize) -> Option<String> {
    let (operand, title) = (statement.left.operand(argument), statement.title());
    let rank: Option<&Rank> =
        symbol.ranks.iter().find(|rank| signature.admits(rank, |index| statement.left.operand(index).sort()));
    let is_above = |other: &Rank| {
        rank.is_some_and(|rank| {
            other.domain != rank.domain && signature.admits(other, |index| rank.domain[index])
        })
    };
    if operand.symbol() != SymbolId::VARIABLE {
        Some(format!("{title} has {} there", signature.brief_root(operand)))
    } else if symbol.ranks.iter().any(is_above) {
        Some(format!("{title} is for an overloading on lower sorts"))
    } else {
        let is_lower: bool =
            rank.is_some_and(|rank| rank.domain[argument] != operand.sort()) && !keeps_root(statement);
        is_lower.then(|| {
            format!("{title} has a variable of the lower sort {} there", signature.sort_text(operand.sort()))
        })
    }
}

fn reasons(signature: &Signature, id: SymbolId, equations: &[&Statement]) -> Reasons {
    let symbol: &Symbol = &signature[id];
    let all = |reason: &str| {
        (1..=symbol.arity as i32)
            .map(|index| (index, format!("is evaluated first, since {reason}")))
            .collect::<Reasons>()
    };
    let (zero, own) = ([(0, "tries the equations".to_owned())], || {
        equations.iter().filter(|statement| statement.left.symbol() == id)
    });
    if !symbol.defined {
        return all("the operator has no equations");
    } else if symbol.builtin.is_some() {
        return [all("the operator is built in"), zero.into()].concat();
    } else if symbol.memo {
        return [all("results are remembered by the values of the arguments"), zero.into()].concat();
    } else if !symbol.axioms.is_free() || own().any(|statement| is_law(statement)) {
        return [all("the operator has an equational attribute"), zero.into()].concat();
    } else if own().all(|statement| keeps_root(statement)) {
        return [all("every equation keeps the operator on top"), zero.into()].concat();
    }
    let needs: Vec<Option<String>> = (0..symbol.arity)
        .map(|argument| own().find_map(|statement| need(signature, symbol, statement, argument)))
        .collect();
    let needed = (1..)
        .zip(&needs)
        .filter_map(|(index, need)| Some((index, format!("comes before the 0, since {}", need.as_ref()?))));
    let others = (1..)
        .zip(&needs)
        .filter(|(_, need)| need.is_none())
        .map(|(index, _)| (index, "comes after the 0, since no left-hand side looks at it".to_owned()));
    needed.chain(zero).chain(others).collect()
}

/// Returns the reasons by symbol. A list that was written has none.
pub fn compute_strategies(
    signature: &mut Signature,
    statements: &[Statement],
    definitions: &mut [Definition],
) -> Vec<Reasons> {
    let compute = |(index, definition): (u32, &mut Definition)| {
        // Equations that keep the operator on top are tried first.
        definition.candidates[..definition.owise_from]
            .sort_by_key(|&index| !keeps_root(&statements[index as usize]));
        let symbol: &Symbol = &signature[SymbolId(index)];
        if symbol.annotation.is_some()
            || !matches!(symbol.strategy, Strategy::Listed(_))
            || SymbolId(index).is_reserved()
            || symbol.builtin.is_some() && !symbol.defined
        {
            return Reasons::new();
        }
        let equations: Vec<&Statement> = definition.candidates[..definition.memberships_from]
            .iter()
            .map(|&index| &statements[index as usize])
            .collect();
        let reasons: Reasons = reasons(signature, SymbolId(index), &equations);
        signature.symbols[index as usize].strategy =
            Strategy::Listed(reasons.iter().map(|reason| reason.0).collect());
        reasons
    };
    (0..).zip(definitions).map(compute).collect()
}

/// After an equation that keeps its operator on top, OBJ3 evaluates the new arguments before it tries the
/// equations again. Each that the strategy would leave until later becomes a last, matching condition.
pub fn evaluate_new_arguments(signature: &Signature, statement: &mut Statement) {
    let (id, symbol): (SymbolId, &Symbol) = (statement.left.symbol(), &signature[statement.left.symbol()]);
    let is_exempt: bool = symbol.annotation.as_ref().is_some_and(|list| list.first() != Some(&0));
    if is_exempt || !keeps_root(statement) || id.is_reserved() || !symbol.axioms.is_free() {
        return;
    }
    let mut operands: Vec<Term> = statement.right.operands().cloned().collect();
    for (index, operand) in operands.iter_mut().enumerate() {
        let is_late: bool = symbol.strategy.has(symbol.arity, index as i32 + 1)
            && !symbol.strategy.is_eager_in(symbol.arity, index);
        if is_late && operand.subterms().any(|part| signature[part.symbol()].defined) {
            let value: Term =
                Term::variable(format!("argument#{}", index + 1).into(), signature.kind_of(operand));
            statement.condition.push(Fragment::Match(value.clone(), std::mem::replace(operand, value)));
        }
    }
    statement.right = signature.raw(id, Label::FRESH, &mut operands);
}
