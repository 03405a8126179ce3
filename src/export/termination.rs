//! A program as a context-sensitive rewriting system, in the formats of the termination competition.

use crate::analysis::{Draft, without_negatives};
use crate::module::{Program, Statement};
use crate::syntax::Diagnostic;
use crate::syntax::ast::StatementKind;
use crate::term::{Signature, SymbolId, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A numeral is written out as so many applications of the successor.
const MAX_NUMERAL: i64 = 1000;
const KEYWORDS: [&str; 12] = [
    "format",
    "fun",
    "rule",
    "sort",
    "theory",
    "VAR",
    "RULES",
    "STRATEGY",
    "COMMENT",
    "THEORY",
    "CONTEXTSENSITIVE",
    "INNERMOST",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SystemFormat {
    Ari,
    Trs,
}

/// Names that both formats take as they stand, and that no two things share.
#[derive(Default)]
struct Names {
    taken: FxHashSet<String>,
    of_symbols: FxHashMap<SymbolId, String>,
    of_variables: FxHashMap<Term, String>,
}

fn fresh(taken: &mut FxHashSet<String>, wanted: &str) -> String {
    let words: Vec<&str> = wanted
        .split(|c: char| !c.is_ascii_alphanumeric() && !"+-*/<>=!?.@$%&^~".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    let base: String = words.join("-").replace("->", "to").replace("==", "eq");
    let is_plain: bool = !base.is_empty()
        && !KEYWORDS.contains(&&*base)
        && !base.starts_with(|c: char| c.is_ascii_digit() || c == '@')
        && base != "="
        && base != ".";
    let base: String = if is_plain {
        base
    } else if base == "0" {
        "zero".to_owned()
    } else {
        format!("op{base}")
    };
    (1..)
        .map(|number| if number == 1 { base.clone() } else { format!("{base}{number}") })
        .find(|name| taken.insert(name.clone()))
        .unwrap_or_default()
}

fn unsupported(signature: &Signature, statement: &Statement) -> Option<String> {
    let of_term = |term: &Term| match &signature[term.symbol()] {
        _ if term.symbol() == SymbolId::VARIABLE
            || term.as_small().is_some_and(|value| (0..=MAX_NUMERAL).contains(&value)) =>
        {
            None
        }
        _ if term.symbol().is_reserved() || term.iterations() > MAX_NUMERAL as u64 => {
            Some(format!("the value {}", signature.brief_root(term)))
        }
        symbol if symbol.builtin.is_some() && symbol.defined => Some(format!("the built-in {}", symbol.name)),
        symbol => (!symbol.axioms.is_free() && !symbol.axioms.iter)
            .then(|| format!("the axioms of {}", symbol.name)),
    };
    match statement.kind {
        StatementKind::Equation if !statement.condition.is_empty() => Some("a condition".to_owned()),
        StatementKind::Equation if statement.left.symbol().is_reserved() => {
            Some("an equation on a variable or a value".to_owned())
        }
        StatementKind::Equation => statement.terms().flat_map(Term::subterms).find_map(of_term),
        _ => Some(format!("a {}", statement.noun())),
    }
}

/// Sorts, `owise` and the order of equations are left out. That only allows more steps, so a proof of
/// termination holds for the program too.
pub fn system_text(program: &Program, format: SystemFormat) -> Result<String, Diagnostic> {
    let Draft { signature, statements, .. } = without_negatives(program)?;
    if let Some((statement, what)) =
        statements.iter().find_map(|statement| Some((statement, unsupported(&signature, statement)?)))
    {
        return Err(Diagnostic::error(
            &statement.span,
            format!("a context-sensitive system cannot express {what}"),
        ));
    }
    let (parts, mut names) =
        (|| statements.iter().flat_map(Statement::terms).flat_map(Term::subterms), Names::default());
    let numerals = [signature.hooks.zero, signature.hooks.successor]
        .into_iter()
        .flatten()
        .filter(|_| parts().any(|term| term.as_small().is_some()));
    let is_own = |symbol: &SymbolId| {
        program.declarations[symbol.index()].as_ref().is_some_and(|span| !span.source.is_built_in())
    };
    let declared = program.signature.operators().map(|(id, _)| id).filter(is_own);
    let symbols: BTreeSet<SymbolId> = parts()
        .map(Term::symbol)
        .filter(|symbol| !symbol.is_reserved())
        .chain(numerals)
        .chain(declared)
        .collect();
    symbols.iter().for_each(|&symbol| {
        _ = names.of_symbols.insert(symbol, fresh(&mut names.taken, &signature[symbol].name))
    });
    for (variable, name) in parts().filter_map(|term| Some((term, term.variable_name()?))) {
        names.of_variables.entry(variable.clone()).or_insert_with(|| fresh(&mut names.taken, name));
    }
    let call = |symbol: SymbolId, operands: &[String]| match (&names.of_symbols[&symbol], format) {
        (name, _) if operands.is_empty() => name.clone(),
        (name, SystemFormat::Ari) => format!("({name} {})", operands.join(" ")),
        (name, SystemFormat::Trs) => format!("{name}({})", operands.join(", ")),
    };
    let tower = |symbol: SymbolId, base: String, height: u64| {
        (0..height).fold(base, |below, _| call(symbol, &[below]))
    };
    let text = |term: &Term| {
        term.map_up(|term, operands: &mut [String]| {
            match (term.as_small(), signature.hooks.zero.zip(signature.hooks.successor)) {
                (Some(value), Some((zero, successor))) => tower(successor, call(zero, &[]), value as u64),
                _ if term.symbol() == SymbolId::VARIABLE => names.of_variables[term].clone(),
                _ => tower(term.symbol(), call(term.symbol(), operands), term.iterations() - 1),
            }
        })
    };
    let entries = symbols.iter().map(|symbol| {
        let (name, info) = (&names.of_symbols[symbol], &signature[*symbol]);
        let map: Vec<String> = (1..=info.arity as i32)
            .filter(|&index| info.strategy.has(info.arity, index))
            .map(|index| index.to_string())
            .collect();
        match format {
            SystemFormat::Ari => {
                format!("(fun {name} {} :replacement-map ({}))\n", info.arity, map.join(" "))
            }
            SystemFormat::Trs => format!("  ({})\n", [vec![name.clone()], map].concat().join(" ")),
        }
    });
    let (entries, rules) = (
        entries.collect::<String>(),
        statements.iter().map(|statement| (text(&statement.left), text(&statement.right))),
    );
    Ok(match format {
        SystemFormat::Ari => format!(
            "(format CSTRS)\n{entries}{}",
            rules.map(|(left, right)| format!("(rule {left} {right})\n")).collect::<String>()
        ),
        SystemFormat::Trs => {
            let variables: String = names
                .of_variables
                .values()
                .collect::<BTreeSet<&String>>()
                .into_iter()
                .map(|name| format!(" {name}"))
                .collect();
            let rules: String = rules.map(|(left, right)| format!("  {left} -> {right}\n")).collect();
            format!("(VAR{variables})\n(STRATEGY CONTEXTSENSITIVE\n{entries})\n(RULES\n{rules})\n")
        }
    })
}
