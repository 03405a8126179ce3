//! The hypotheses of the paper's theorems, and what follows from them (Theorem 4 and Figure 9).

use super::advice::Finding;
use super::canonical::equations;
use super::coverage::{Coverage, coverage};
use crate::module::{Program, Statement};
use crate::term::{Signature, Strategy, Symbol, SymbolId, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hypothesis {
    Plain,
    LeftLinear,
    ConstructorSystem,
    CompletelyDefined,
    Canonical,
    Positive,
    Standard,
    Lexicographic,
    InOrder,
    LazyConstructors,
    EndsInZero,
}

use Hypothesis::*;

/// In the order of the enum.
pub const NAMES: [&str; 11] = [
    "unconditional and free of axioms",
    "left-linear",
    "a constructor system",
    "completely defined",
    "annotated canonically",
    "annotated positively",
    "annotated with one 0, at the end",
    "annotated in ascending order",
    "in the order of its annotations",
    "lazy in all arguments of constructors",
    "annotated with a final 0",
];

const GUARANTEES: [(&str, &[Hypothesis]); 5] = [
    (
        "Results are head-normal forms (Theorem 4)",
        &[Plain, LeftLinear, ConstructorSystem, Canonical, EndsInZero],
    ),
    ("nagaya takes the same steps (Theorem 2)", &[Positive]),
    (
        "nakamura-ogata gives the same results (Theorem 5)",
        &[
            Plain,
            LeftLinear,
            CompletelyDefined,
            ConstructorSystem,
            Canonical,
            Standard,
            Lexicographic,
            InOrder,
        ],
    ),
    (
        "lazy gives the same results, if every evaluation ends (Theorem 8)",
        &[Plain, LeftLinear, CompletelyDefined, ConstructorSystem, Canonical, EndsInZero],
    ),
    (
        "on-demand-rewriting gives the same results, if every evaluation ends (Theorem 10)",
        &[Plain, LeftLinear, CompletelyDefined, ConstructorSystem, Canonical, EndsInZero, LazyConstructors],
    ),
];

/// The operators that the user declared, each with its place.
pub fn own_operators(program: &Program) -> impl Iterator<Item = (SymbolId, &Symbol, String)> + Clone {
    let place = |(index, span): (u32, &Option<crate::syntax::Span>)| {
        let span = span.as_ref().filter(|span| !span.source.is_built_in())?;
        Some((
            SymbolId(index),
            &program.signature[SymbolId(index)],
            format!("{}:{}", crate::syntax::file_name(span.source.name()), span.line()),
        ))
    };
    (0..).zip(&program.declarations).filter_map(place)
}

/// Whether no variable at a negative index comes before a symbol, in the order of the strategies. A positive
/// argument is evaluated whatever faces it.
fn is_in_order(signature: &Signature, left: &Term) -> bool {
    let positions: Vec<(Vec<u32>, bool)> = super::no_negative::active_positions(signature, left);
    let is_variable = |path: &[u32]| left.at(path).symbol() == SymbolId::VARIABLE;
    positions
        .iter()
        .skip_while(|(path, is_negative)| !(*is_negative && is_variable(path)))
        .all(|(path, _)| is_variable(path))
}

impl Hypothesis {
    pub const ALL: [Hypothesis; 11] = [
        Plain,
        LeftLinear,
        ConstructorSystem,
        CompletelyDefined,
        Canonical,
        Positive,
        Standard,
        Lexicographic,
        InOrder,
        LazyConstructors,
        EndsInZero,
    ];

    /// Where it fails or cannot be told; nothing if it holds.
    pub fn failures(self, program: &Program) -> Vec<String> {
        let signature: &Signature = &program.signature;
        let of_equations = |fault: &dyn Fn(&Statement) -> Option<String>| -> Vec<String> {
            equations(program)
                .filter_map(|statement| Some(format!("{} {}", statement.title(), fault(statement)?)))
                .collect()
        };
        let of_lists = |is_faulty: &dyn Fn(&Symbol, &[i32]) -> bool| -> Vec<String> {
            let lists = own_operators(program).map(|(_, symbol, place)| {
                (symbol, place, symbol.strategy.indices(symbol.arity).collect::<Vec<i32>>())
            });
            lists
                .filter(|(symbol, _, list)| is_faulty(symbol, list))
                .map(|(symbol, place, list)| {
                    format!("{} at {place} has {}", symbol.name, Strategy::text(list))
                })
                .collect()
        };
        let named = |statement: &Statement, skipped: usize, is_wanted: &dyn Fn(&Symbol) -> bool| {
            statement
                .left
                .subterms()
                .skip(skipped)
                .map(|term| &signature[term.symbol()])
                .find(|symbol| is_wanted(symbol))
                .map(|symbol| symbol.name.clone())
        };
        match self {
            Plain => of_equations(&|statement| match named(statement, 0, &|symbol| {
                !symbol.axioms.is_free() && !symbol.axioms.iter
            }) {
                Some(name) => Some(format!("matches modulo the axioms of {name}")),
                None => {
                    (statement.owise || !statement.condition.is_empty()).then(|| "has a condition".to_owned())
                }
            }),
            LeftLinear => of_equations(&|statement| {
                Some(format!("repeats {}", signature.brief_pattern(statement.repeated_variable()?, 60)))
            }),
            ConstructorSystem => of_equations(&|statement| {
                let is_call =
                    |symbol: &Symbol| symbol.defined && symbol.builtin != Some(crate::term::Builtin::Negate);
                Some(format!("has the defined {} in an argument", named(statement, 1, &is_call)?))
            }),
            CompletelyDefined => own_operators(program)
                .filter(|(_, symbol, _)| symbol.defined && !symbol.is_constructor)
                .filter_map(|(id, symbol, place)| match coverage(program, id) {
                    Coverage::Complete => None,
                    Coverage::Missing(call) => Some(format!(
                        "no equation covers {}, declared at {place}",
                        signature.brief_pattern(&call, 100)
                    )),
                    Coverage::Unknown => Some(format!("it cannot be told for {} at {place}", symbol.name)),
                })
                .collect(),
            Canonical => super::canonical::Canonical::of(program)
                .uncovered(signature)
                .map(|(symbol, index, statement)| {
                    format!(
                        "{} lacks {index} or -{index}, which {} needs",
                        signature[symbol].name,
                        statement.title()
                    )
                })
                .collect(),
            Positive => of_lists(&|symbol, _| symbol.strategy.has_negative()),
            Standard => of_lists(&|symbol, list| {
                symbol.defined
                    && list.iter().position(|&index| index == 0).is_none_or(|at| at + 1 < list.len())
            }),
            EndsInZero => of_lists(&|symbol, list| symbol.defined && list.last() != Some(&0)),
            Lexicographic => of_lists(&|_, list| {
                !list.iter().filter(|&&index| index != 0).is_sorted_by_key(|index| index.abs())
            }),
            InOrder => of_equations(&|statement| {
                (!is_in_order(signature, &statement.left))
                    .then(|| "has a variable where the annotations go first, and a symbol later".to_owned())
            }),
            LazyConstructors => {
                let successor = equations(program)
                    .flat_map(Statement::terms)
                    .flat_map(Term::subterms)
                    .any(|term| signature.hooks.successor == Some(term.symbol()));
                of_lists(&|symbol, list| !symbol.defined && list.iter().any(|&index| index > 0))
                    .into_iter()
                    .chain(successor.then(|| "the built-in s_ has (1 0)".to_owned()))
                    .collect()
            }
        }
    }
}

/// `failures` are by hypothesis.
pub fn guarantees(failures: &[Vec<String>]) -> impl Iterator<Item = Finding> {
    GUARANTEES.into_iter().map(|(claim, hypotheses)| {
        let failed = hypotheses
            .iter()
            .find_map(|&hypothesis| Some((hypothesis, failures[hypothesis as usize].first()?)));
        Finding::plain(match failed {
            None => format!("yes  {claim}."),
            Some((hypothesis, place)) => {
                format!("no   {claim}: the program has to be {}, but {place}.", NAMES[hypothesis as usize])
            }
        })
    })
}
