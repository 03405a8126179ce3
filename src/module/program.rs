//! A module ready to run: its statements in its own signature, and each symbol's final strategy.

use super::obj::{Reasons, Retracts, compute_strategies, evaluate_new_arguments};
use super::unit::{Module, Unit};
use super::{Annotations, Edit, Statement, Variant};
use crate::syntax::ast::StatementKind;
use crate::syntax::{Diagnostic, Severity, Span};
use crate::term::{Builtin, Name, Signature, SortId, Strategy, Symbol, SymbolId, Term};
use std::rc::Rc;

/// Collapse is followed this many levels into a left-hand side.
const MAX_COLLAPSE_DEPTH: usize = 64;

/// The statements that can apply at one symbol, as indices in the order in which they are tried.
#[derive(Clone, Default)]
pub struct Definition {
    /// Ordinary equations, then those with `owise`, then memberships.
    pub candidates: Vec<u32>,
    pub owise_from: usize,
    pub memberships_from: usize,
    pub rules: Vec<u32>,
}

pub struct Program {
    pub name: Name,
    pub signature: Signature,
    pub statements: Vec<Statement>,
    /// By symbol.
    pub definitions: Vec<Definition>,
    /// By symbol: its first declaration.
    pub declarations: Vec<Option<Span>>,
    /// Whether each right-hand side is built in normal form throughout.
    pub builds_whole: bool,
    /// In OBJ, by symbol: why its computed strategy is what it is.
    pub reasons: Vec<Reasons>,
    /// The term that it was made for, with its retracts.
    pub term: Option<Term>,
    /// In APLAN, what runs. The statements then give only the places of its rules and statements.
    pub aplan: Option<Rc<super::aplan::Code>>,
}

impl Program {
    /// The program as it is written, with other annotations for some operators.
    pub fn written(module: &Module, edits: &[Edit]) -> Result<Program, Diagnostic> {
        Program::new(module, Variant { edits, ..Variant::default() }, false, None)
    }

    /// In OBJ it has retracts, for `term` too.
    pub fn runnable(
        module: &Module,
        variant: Variant<'_>,
        term: Option<&Term>,
    ) -> Result<Program, Diagnostic> {
        Program::new(module, variant, module.signature().is_obj, term)
    }

    pub fn needs_retracts(module: &Module, term: &Term) -> bool {
        Retracts::are_needed(module.signature(), term)
    }

    fn new(
        module: &Module,
        variant: Variant<'_>,
        has_retracts: bool,
        term: Option<&Term>,
    ) -> Result<Program, Diagnostic> {
        if module.signature().is_aplan {
            return Err(Diagnostic::error(
                &Span::of("program", &module.name),
                "an APLAN program has no annotations or models, since its strategies are procedures",
            ));
        }
        let mut signature: Signature = Signature::clone(module.signature());
        let edits = || variant.edits.iter().map(ToString::to_string).collect::<Vec<String>>().join(" ");
        variant
            .apply(&mut signature)
            .map_err(|fault| Diagnostic::error(&Span::of("strat", &edits()), fault))?;
        let lacking = |unit: &Unit, name: Name| {
            Diagnostic::error(
                &unit.origin,
                format!(
                    "`{name}` is used here, but a renaming or a view has removed it from {}",
                    module.name
                ),
            )
        };
        let mut declarations: Vec<Option<Span>> = vec![None; signature.symbols.len()];
        for (unit, operator) in
            module.units.iter().flat_map(|unit| unit.operators.iter().map(move |operator| (unit, operator)))
        {
            let Some(id) = operator.name.find(&signature) else { continue };
            declarations[id.index()].get_or_insert_with(|| operator.span.clone());
            if let Some(phrase) = operator.identity.as_ref().filter(|_| signature[id].identity.is_none()) {
                let identity =
                    phrase.vocabulary.translator(&signature).and_then(|into| into.term(&phrase.term));
                signature.symbols[id.index()].identity =
                    Some(signature.label(&identity.map_err(|name| lacking(unit, name))?));
            }
        }
        for symbol in signature.symbols.iter_mut().filter(|symbol| symbol.identity.is_none()) {
            (symbol.axioms.left_id, symbol.axioms.right_id) = (false, false);
        }
        // As in Maude, a module's own statements are tried before those that it imports.
        let has_own_unit =
            |unit: &&Rc<Unit>| unit.origin.text() == &*module.name || module.name.starts_with('%');
        let own: Option<&Rc<Unit>> = module.units.last().filter(has_own_unit);
        let imported: &[Rc<Unit>] = &module.units[..module.units.len() - usize::from(own.is_some())];
        let mut statements: Vec<Statement> = Vec::new();
        for unit in own.into_iter().chain(imported) {
            let into = unit.vocabulary.translator(&signature).map_err(|name| lacking(unit, name))?;
            for (statement, label) in unit.statements.iter().zip(&unit.labels) {
                statements.push(Statement {
                    label: label.clone(),
                    ..statement.translated(&into).map_err(|name| lacking(unit, name))?
                });
            }
        }
        let mut retracts = Retracts { signature: &mut signature, equations: Vec::new() };
        statements.iter_mut().filter(|_| has_retracts).for_each(|statement| retracts.insert_into(statement));
        let term: Option<Term> = term.filter(|_| has_retracts).map(|term| retracts.inserted(term));
        statements.append(&mut retracts.equations);
        declarations.resize(signature.symbols.len(), None);
        let mut definitions: Vec<Definition> = index(&signature, &statements);
        for (symbol, definition) in signature.symbols.iter_mut().zip(&definitions) {
            symbol.defined = definition.memberships_from > 0 || symbol.builtin.is_some_and(Builtin::rewrites);
            symbol.has_memberships = definition.candidates.len() > definition.memberships_from;
        }
        let is_computed: bool = signature.is_obj && variant.annotations != Annotations::Ignored;
        let reasons: Vec<Reasons> = if is_computed {
            compute_strategies(&mut signature, &statements, &mut definitions)
        } else {
            Vec::new()
        };
        statements
            .iter_mut()
            .filter(|_| is_computed && has_retracts)
            .for_each(|statement| evaluate_new_arguments(&signature, statement));
        for symbol in signature
            .symbols
            .iter_mut()
            .filter(|symbol| symbol.has_memberships || symbol.defined && (!is_computed || symbol.arity == 0))
        {
            symbol.strategy = std::mem::replace(&mut symbol.strategy, Strategy::Lazy).ending_in_zero();
        }
        for index in 0..signature.symbols.len() {
            signature.symbols[index].identity =
                signature.symbols[index].identity.as_ref().map(|identity| signature.label(identity));
        }
        Ok(Program {
            name: module.name.clone(),
            signature,
            statements,
            definitions,
            declarations,
            builds_whole: variant.is_plain,
            reasons,
            term,
            aplan: None,
        })
    }

    /// Annotations that do not run as they are written.
    pub(super) fn advice(&self) -> impl Iterator<Item = Diagnostic> {
        self.signature.operators().filter_map(|(id, symbol)| {
            let span: &Span =
                self.declarations[id.index()].as_ref().filter(|span| !span.source.is_built_in())?;
            let message: String =
                format!("`{}` has equations, so a 0 is added at the end of its `strat`", symbol.name);
            (symbol.defined && !self.signature.is_obj && symbol.annotation.as_ref()?.last() != Some(&0))
                .then(|| Diagnostic::new(Severity::Advice, span, message))
        })
    }

    /// Whether an equation, membership, rule or built-in meaning can apply at the symbol.
    pub fn can_rewrite(&self, symbol: SymbolId) -> bool {
        let info: &Symbol = &self.signature[symbol];
        info.defined || info.has_memberships || !self.definition(symbol).rules.is_empty()
    }

    /// The statements that evaluating these terms can come to use, in order.
    pub fn reachable<'a>(&'a self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<u32> {
        let (mut todo, mut found): (Vec<&Term>, Vec<u32>) = (terms.into_iter().collect(), Vec::new());
        let mut is_seen: Vec<bool> = vec![false; self.definitions.len()];
        while let Some(term) = todo.pop() {
            for symbol in term
                .subterms()
                .map(Term::symbol)
                .filter(|symbol| !std::mem::replace(&mut is_seen[symbol.index()], true))
            {
                let statements: &[u32] = &self.definition(symbol).candidates;
                todo.extend(
                    statements.iter().flat_map(|&index| self.statements[index as usize].terms().skip(1)),
                );
                found.extend(statements);
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Those that are not the prelude's.
    pub fn own_statements(&self) -> impl Iterator<Item = &Statement> + Clone {
        self.statements.iter().filter(|statement| !statement.span.source.is_built_in())
    }

    pub fn definition(&self, symbol: SymbolId) -> &Definition {
        &self.definitions[symbol.index()]
    }
}

fn index(signature: &Signature, statements: &[Statement]) -> Vec<Definition> {
    let mut definitions: Vec<Definition> = vec![Definition::default(); signature.symbols.len()];
    for (index, statement) in (0..).zip(statements) {
        let mut found: Vec<SymbolId> = Vec::new();
        roots(signature, &signature.label(&statement.left), 0, &mut found);
        found.sort_unstable();
        found.dedup();
        for root in found {
            let definition: &mut Definition = &mut definitions[root.index()];
            if statement.kind == StatementKind::Rule {
                &mut definition.rules
            } else {
                &mut definition.candidates
            }
            .push(index);
        }
    }
    // Lower sorts come first among memberships, so that the first to hold is the best.
    let stage = |index: &u32| match &statements[*index as usize] {
        Statement { kind: StatementKind::Membership, sort, .. } => {
            (2, u32::MAX - signature.sorts.depth(*sort))
        }
        statement => (u8::from(statement.owise), 0),
    };
    for definition in &mut definitions {
        definition.candidates.sort_by_key(stage);
        definition.owise_from = definition.candidates.partition_point(|index| stage(index).0 < 1);
        definition.memberships_from = definition.candidates.partition_point(|index| stage(index).0 < 2);
    }
    definitions
}

/// The symbols that an instance of `pattern` can have at its root.
fn roots(signature: &Signature, pattern: &Term, depth: usize, found: &mut Vec<SymbolId>) {
    let (id, symbol): (SymbolId, &Symbol) = (pattern.symbol(), &signature[pattern.symbol()]);
    if id == SymbolId::VARIABLE {
        return found.extend(symbols_of_sort(signature, pattern.sort()));
    }
    found.push(id);
    if matches!(symbol.builtin, Some(Builtin::Successor | Builtin::Negate)) && depth < MAX_COLLAPSE_DEPTH {
        let mut below: Vec<SymbolId> = Vec::new();
        roots(signature, pattern.operand(0), depth + 1, &mut below);
        found.extend(below.contains(&SymbolId::INTEGER).then_some(SymbolId::INTEGER));
    } else if symbol.axioms.collapses() && depth < MAX_COLLAPSE_DEPTH {
        let solid: Vec<&Term> =
            pattern.operands().filter(|operand| !symbol.can_vanish(signature, operand)).collect();
        let survivors: Vec<&Term> = match solid.len() {
            _ if symbol.axioms.idem => pattern.operands().collect(),
            0 => pattern
                .operands()
                .filter(|operand| pattern.operands().filter(|other| other == operand).count() == 1)
                .chain(&symbol.identity)
                .collect(),
            1 => solid,
            _ => Vec::new(),
        };
        survivors.into_iter().for_each(|operand| roots(signature, operand, depth + 1, found));
    }
}

/// A membership may lower any term of the kind into `sort`, so only literals are told apart by sort.
fn symbols_of_sort(signature: &Signature, sort: SortId) -> impl Iterator<Item = SymbolId> {
    let (sorts, hooks) = (&signature.sorts, &signature.hooks);
    let literals = [
        (
            SymbolId::INTEGER,
            [SortId::ZERO, SortId::POSITIVE, SortId::NEGATIVE].into_iter().find(|&own| sorts.leq(own, sort)),
        ),
        (SymbolId::FLOAT, hooks.floats.map(|own| own[0])),
        (SymbolId::STRING, hooks.strings.map(|own| own[0])),
        (SymbolId::QID, hooks.qids),
        (SymbolId::VARIABLE, Some(sort)),
    ];
    let literals = literals
        .into_iter()
        .filter(move |(_, own)| own.is_some_and(|own| sorts.leq(own, sort)))
        .map(|(symbol, _)| symbol);
    literals.chain(
        signature
            .operators()
            .map(|(id, _)| id)
            .filter(move |&id| signature.range_kind(id) == sorts.kind(sort)),
    )
}
