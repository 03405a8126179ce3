//! The transformation behind `eval`: `quote` copies a value's constructors to eager ones, and `unquote`
//! copies them back.

use super::Draft;
use super::canonical::Canonical;
use crate::machine::Setup;
use crate::module::{Command, Program, Query, Statement};
use crate::syntax::ast::StatementKind;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Builtin, Name, Rank, Signature, SortId, Symbol, SymbolId, Term};
use std::collections::{BTreeMap, BTreeSet};

/// An identity element or an extension would let a copy's equations match where the original's do not.
fn can_be_copied(symbol: &Symbol) -> bool {
    symbol.builtin.is_none() && !symbol.axioms.collapses() && (!symbol.defined || symbol.axioms.is_free())
}

/// The operators whose terms can have one of these sorts, or lie in a constructor term of one.
fn symbols_of_sorts(signature: &Signature, mut todo: Vec<SortId>) -> BTreeSet<SymbolId> {
    let (mut found, mut seen): (BTreeSet<SymbolId>, BTreeSet<SortId>) = Default::default();
    while let Some(sort) = todo.pop() {
        for (id, symbol) in
            signature.operators().filter(|(_, symbol)| !seen.contains(&sort) && symbol.builtin.is_none())
        {
            for rank in symbol.ranks.iter().filter(|rank| signature.sorts.leq(rank.range, sort)) {
                found.insert(id);
                todo.extend(rank.domain.iter().filter(|_| !symbol.defined));
            }
        }
        seen.insert(sort);
    }
    found
}

/// The subterms that only constructors and the branches of conditionals lie above.
fn outermost<'a>(signature: &Signature, term: &'a Term) -> Vec<&'a Term> {
    let (mut found, mut todo): (Vec<&Term>, Vec<&Term>) = (Vec::new(), vec![term]);
    while let Some(term) = todo.pop() {
        match &signature[term.symbol()] {
            symbol if symbol.builtin == Some(Builtin::Branch) => todo.extend(term.operands().skip(1)),
            symbol if symbol.defined || term.symbol() == SymbolId::VARIABLE => found.push(term),
            _ => todo.extend(term.operands()),
        }
    }
    found
}

/// The defined operators that can come to stand at the top of what these compute.
fn heads(program: &Program, mut todo: Vec<SymbolId>) -> BTreeSet<SymbolId> {
    let (signature, mut found): (&Signature, BTreeSet<SymbolId>) = (&program.signature, BTreeSet::new());
    while let Some(symbol) = todo.pop() {
        if signature[symbol].defined && can_be_copied(&signature[symbol]) && found.insert(symbol) {
            let sides = program
                .definition(symbol)
                .candidates
                .iter()
                .map(|&index| &program.statements[index as usize].right);
            for term in sides.flat_map(|side| outermost(signature, side)) {
                match term.symbol() {
                    // Its value may hold any call of a fitting sort.
                    SymbolId::VARIABLE => todo.extend(symbols_of_sorts(signature, vec![term.sort()])),
                    symbol => todo.push(symbol),
                }
            }
        }
    }
    found
}

struct Quoter {
    draft: Draft,
    /// By kind: `quote` and `unquote`.
    pairs: BTreeMap<SortId, [SymbolId; 2]>,
    primed: BTreeMap<SymbolId, SymbolId>,
    span: Span,
}

impl Quoter {
    /// `direction` is 0 for `quote` and 1 for `unquote`.
    fn wrapped(&mut self, direction: usize, term: Term) -> Term {
        let (kind, draft): (SortId, &mut Draft) = (self.draft.signature.kind_of(&term), &mut self.draft);
        let pair: [SymbolId; 2] = *self.pairs.entry(kind).or_insert_with(|| {
            [("quote", vec![0]), ("unquote", vec![1, 0])].map(|(name, indices)| {
                let mut symbol: Symbol = Symbol::new(draft.unused(|primes| format!("{name}{primes}")), 1);
                (symbol.ranks, symbol.name_overloaded, symbol.domain_overloaded) =
                    (vec![Rank { domain: [kind].into(), range: kind }], true, true);
                draft.add(symbol, indices)
            })
        });
        self.draft.term(pair[direction], [term])
    }

    fn equate(&mut self, left: Term, right: Term) {
        self.draft.statements.push(Statement::equation(left, right, &self.span));
    }

    /// What `quote(term)` comes to, as far as the text of the term tells.
    fn quoted(&mut self, term: &Term) -> Term {
        let pairs = term.map_up(|term, below: &mut [[Term; 2]]| {
            let (symbol, info) = (term.symbol(), &self.draft.signature[term.symbol()]);
            let plain_count: usize = if info.builtin == Some(Builtin::Branch) {
                1
            } else if info.defined {
                below.len()
            } else {
                0
            };
            let mut operands: Vec<Term> = below
                .iter()
                .enumerate()
                .map(|(index, pair)| pair[usize::from(index >= plain_count)].clone())
                .collect();
            let quoted: Term = match self.primed.get(&symbol) {
                Some(&primed) => self.draft.like(term, primed, &mut operands),
                None if info.builtin == Some(Builtin::Branch) => self.draft.like(term, symbol, &mut operands),
                None if symbol == SymbolId::VARIABLE
                    && self.pairs.contains_key(&self.draft.signature.kind_of(term)) =>
                {
                    self.wrapped(0, term.clone())
                }
                None => term.clone(),
            };
            [term.clone(), quoted]
        });
        pairs[1].clone()
    }

    fn variables(&self, symbol: SymbolId) -> Vec<Term> {
        let variable = |index: usize| {
            Term::variable(format!("V{}", index + 1).into(), self.draft.signature.domain_kind(symbol, index))
        };
        (0..self.draft.signature[symbol].arity).map(variable).collect()
    }

    fn copy_constructor(&mut self, symbol: SymbolId) {
        let (variables, primed): (Vec<Term>, SymbolId) = (self.variables(symbol), self.primed[&symbol]);
        let (plain, eager): (Term, Term) =
            (self.draft.term(symbol, variables.clone()), self.draft.term(primed, variables.clone()));
        let [quoted, unquoted] = [0, 1].map(|direction| {
            variables.iter().map(|variable| self.wrapped(direction, variable.clone())).collect::<Vec<Term>>()
        });
        let left: Term = self.wrapped(0, plain.clone());
        self.equate(left, self.draft.term(primed, quoted));
        // A lazy constructor would leave `unquote` unevaluated under it, so an eager operator builds it.
        let builder: SymbolId = if is_eager(&self.draft.signature[symbol]) {
            symbol
        } else {
            let builder: SymbolId =
                self.draft.copy(symbol, "!", (1..=variables.len() as i32).chain([0]).collect());
            (
                self.draft.signature.symbols[builder.index()].axioms,
                self.draft.signature.symbols[builder.index()].is_constructor,
            ) = Default::default();
            self.equate(self.draft.term(builder, variables), plain);
            builder
        };
        let left: Term = self.wrapped(1, eager);
        self.equate(left, self.draft.term(builder, unquoted));
    }

    fn copy_definition(&mut self, program: &Program, symbol: SymbolId) {
        let (variables, primed): (Vec<Term>, SymbolId) = (self.variables(symbol), self.primed[&symbol]);
        let (plain, copy): (Term, Term) =
            (self.draft.term(symbol, variables.clone()), self.draft.term(primed, variables));
        let (quoted, stuck): (Term, Term) = (self.wrapped(0, plain.clone()), self.wrapped(1, copy.clone()));
        self.equate(quoted, copy);
        self.equate(stuck, plain);
        let statements =
            program.definition(symbol).candidates.iter().map(|&index| &program.statements[index as usize]);
        for statement in statements.filter(|statement| {
            statement.kind == StatementKind::Equation && statement.left.symbol() == symbol
        }) {
            let (left, right): (Term, Term) =
                (self.draft.term(primed, statement.left.operands().cloned()), self.quoted(&statement.right));
            self.draft.statements.push(Statement { left, right, ..statement.clone() });
        }
    }

    fn new(program: &Program, seeds: Vec<SymbolId>, sorts: Vec<SortId>, span: &Span) -> Quoter {
        let signature: &Signature = &program.signature;
        let mut quoter = Quoter {
            draft: Draft::of(program, "Q", ""),
            pairs: BTreeMap::new(),
            primed: BTreeMap::new(),
            span: span.clone(),
        };
        let constructors = symbols_of_sorts(signature, sorts.clone())
            .into_iter()
            .filter(|&id| !signature[id].defined && can_be_copied(&signature[id]));
        let (constructors, defined): (Vec<SymbolId>, BTreeSet<SymbolId>) =
            (constructors.collect(), heads(program, seeds));
        for &id in constructors.iter().chain(&defined) {
            let arity: usize = signature[id].arity;
            let indices: Vec<i32> = if signature[id].defined {
                signature[id].strategy.indices(arity).collect()
            } else {
                (1..=arity as i32).chain((arity > 0).then_some(0)).collect()
            };
            let primed: SymbolId = quoter.draft.copy(id, "'", indices);
            quoter.primed.insert(id, primed);
        }
        sorts.into_iter().for_each(|sort| _ = quoter.wrapped(0, Term::variable("V".into(), sort)));
        constructors.into_iter().for_each(|symbol| quoter.copy_constructor(symbol));
        defined.into_iter().for_each(|symbol| quoter.copy_definition(program, symbol));
        let branch: Option<SymbolId> = signature
            .operators()
            .find(|(_, symbol)| symbol.builtin == Some(Builtin::Branch))
            .map(|(id, _)| id);
        for kind in quoter.pairs.keys().copied().collect::<Vec<SortId>>() {
            let [first, second]: [Term; 2] = ["V1", "V2"].map(|name| Term::variable(name.into(), kind));
            if let Some(branch) = branch {
                let conditional: Term = quoter.draft.term(
                    branch,
                    [Term::variable("V0".into(), signature.domain_kind(branch, 0)), first.clone(), second],
                );
                let (left, right): (Term, Term) =
                    (quoter.wrapped(0, conditional.clone()), quoter.quoted(&conditional));
                quoter.equate(left, right);
            }
            for direction in [0, 1] {
                let left: Term = quoter.wrapped(direction, first.clone());
                quoter
                    .draft
                    .statements
                    .push(Statement { owise: true, ..Statement::equation(left, first.clone(), span) });
            }
        }
        quoter
    }

    /// The module with what has been added, whose text is one line for each declaration and equation.
    fn command(mut self, command: &Command, own_statements: usize) -> Option<Command> {
        let quoted: Term = self.wrapped(0, command.term.clone());
        let (term, mut statements) =
            (self.wrapped(1, quoted), self.draft.statements.split_off(own_statements));
        let Draft { name, signature, added, .. } = &self.draft;
        let declarations = added.iter().map(|&id| self.draft.declaration(id, &signature[id].ranks[0]));
        let lines: Vec<String> =
            declarations.chain(statements.iter().map(|statement| statement.text(signature))).collect();
        let whole: Span = Span::of(name, &lines.join("\n"));
        let mut spans = lines.iter().scan(0, |start, line| {
            let end: u32 = *start + line.len() as u32;
            Some(Span { start: std::mem::replace(start, end + 1), end, source: whole.source.clone() })
        });
        let operators: Vec<(SymbolId, Span)> = added.iter().copied().zip(&mut spans).collect();
        statements.iter_mut().zip(spans).for_each(|(statement, span)| statement.span = span);
        let (module, term) = command.module.extended(signature, &operators, statements, term)?;
        Some(Command { module, term, query: Query::Eval { operator: None }, ..command.clone() })
    }
}

fn is_eager(symbol: &Symbol) -> bool {
    (1..=symbol.arity as i32).all(|index| symbol.strategy.has(symbol.arity, index))
}

fn ranges(signature: &Signature, symbols: &[SymbolId]) -> Vec<SortId> {
    symbols
        .iter()
        .flat_map(|&symbol| &signature[symbol].ranks)
        .map(|rank| rank.range)
        .filter(|&sort| sort != SortId::NONE)
        .collect()
}

/// The program in which `unquote(quote(t))` gives the value of a call `t` of the operator.
pub fn quoting(program: &Program, operator: &str) -> Result<Draft, Diagnostic> {
    let (signature, span): (&Signature, Span) = (&program.signature, Span::of("--quote", operator));
    let symbols: Vec<SymbolId> = signature
        .called(operator)
        .into_iter()
        .filter(|&symbol| signature[symbol].defined && can_be_copied(&signature[symbol]))
        .collect();
    if symbols.is_empty() {
        let fault = Diagnostic::error(
            &span,
            format!("{} has no operator `{operator}` with equations and without axioms", program.name),
        );
        return Err(fault.suggesting(operator, signature.operators().map(|(_, symbol)| &*symbol.name)));
    }
    Ok(Quoter::new(program, symbols.clone(), ranges(signature, &symbols), &span).draft)
}

/// The command that an `eval` stands for, and what was done. Any other command is left as it is.
pub fn resolve_eval(command: &Command, setup: &Setup) -> Result<(Command, Option<String>), Diagnostic> {
    let Query::Eval { operator } = command.query else { return Ok((command.clone(), None)) };
    let program: Program = Program::written(&command.module, &setup.edits)?;
    let (signature, name): (&Signature, &Name) = (&program.signature, &program.name);
    let seeds: Vec<SymbolId> = operator.map_or_else(
        || outermost(signature, &command.term).into_iter().map(Term::symbol).collect(),
        |symbol| vec![symbol],
    );
    let sorts: Vec<SortId> = [ranges(signature, &seeds), vec![command.term.sort()]].concat();
    let refusal: Option<String> = match Canonical::of(&program).uncovered(signature).next() {
        Some((symbol, index, statement)) => Some(format!(
            "the annotations are not canonical: {} lacks index {index}, which {} needs",
            signature[symbol].name,
            statement.title()
        )),
        None => symbols_of_sorts(signature, sorts.clone())
            .into_iter()
            .all(|id| signature[id].defined || is_eager(&signature[id]))
            .then(|| "the constructors of the result evaluate all of their arguments".to_owned()),
    };
    if let Some(reason) = refusal {
        return Ok((
            Command { query: Query::Reduce, ..command.clone() },
            Some(format!("{name} is not transformed, since {reason}.")),
        ));
    }
    let (own_statements, quoter) =
        (Draft::of(&program, "", "").statements.len(), Quoter::new(&program, seeds, sorts, &command.span));
    let defined: Vec<&str> =
        quoter.primed.keys().filter(|&&id| signature[id].defined).map(|&id| &*signature[id].name).collect();
    let note: String = format!(
        "{name} is transformed for {}.",
        if defined.is_empty() { "its constructors".to_owned() } else { defined.join(", ") }
    );
    let resolved: Command = quoter
        .command(command, own_statements)
        .ok_or_else(|| Diagnostic::unsupported(&command.span, "`eval` on a term of this kind"))?;
    Ok((resolved, Some(note)))
}
