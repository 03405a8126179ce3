//! Equations, memberships and rules as terms.

use super::vocabulary::{Translator, Vocabulary};
use crate::syntax::ast::{self, StatementKind};
use crate::syntax::mixfix::{Fragment, Goal, Grammar, Reading};
use crate::syntax::{Bubble, Diagnostic, Span, file_name};
use crate::term::{Atom, Name, Signature, SortId, Style, Term};
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub enum Printed {
    Text(Name),
    Variable(Term),
}

/// Its terms are nested as they were written.
#[derive(Clone)]
pub struct Statement {
    pub kind: StatementKind,
    pub label: Option<Name>,
    pub owise: bool,
    pub left: Term,
    /// A hole in a membership.
    pub right: Term,
    /// The sort that a membership gives.
    pub sort: SortId,
    pub condition: Vec<Fragment>,
    /// The `print` attribute.
    pub print: Vec<Printed>,
    pub span: Span,
}

impl Statement {
    pub fn equation(left: Term, right: Term, span: &Span) -> Statement {
        Statement::new(
            StatementKind::Equation,
            Reading { terms: vec![left, right], ..Reading::default() },
            span,
        )
    }

    pub(super) fn new(kind: StatementKind, reading: Reading, span: &Span) -> Statement {
        let mut terms = reading.terms.into_iter();
        Statement {
            kind,
            label: None,
            owise: false,
            left: terms.next().unwrap_or_default(),
            right: terms.next().unwrap_or_default(),
            sort: reading.sort.unwrap_or(SortId::NONE),
            condition: reading.condition,
            print: Vec::new(),
            span: span.clone(),
        }
    }

    pub(super) fn parse(
        text: &ast::Statement,
        grammar: &Grammar,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Statement, Diagnostic> {
        let goal = Goal::Statement { kind: text.kind, is_conditional: text.is_conditional };
        let mut statement = Statement::new(text.kind, grammar.parse(&text.body, goal, warnings)?, &text.span);
        (statement.label, statement.owise) =
            (text.label.clone(), text.owise && text.kind == StatementKind::Equation);
        if text.owise && !statement.owise {
            warnings.push(Diagnostic::warning(&text.span, "`owise` has an effect on equations only"));
        }
        if let Some(items) = &text.print {
            statement.print = printed(items, grammar)?;
        }
        Ok(statement)
    }

    /// Checks that each variable has a value where it is used. `body` holds the statement's tokens.
    pub(super) fn check(&self, body: &Bubble) -> Result<(), Diagnostic> {
        let mut bound: FxHashSet<&Term> = self.left.variables().collect();
        let all_bound =
            |bound: &FxHashSet<&Term>, term: &Term| match term.variables().find(|each| !bound.contains(each))
            {
                Some(variable) => Err(unbound(variable, body)),
                None => Ok(()),
            };
        for fragment in &self.condition {
            if self.kind != StatementKind::Rule && matches!(fragment, Fragment::Rewrites(..)) {
                let arrow: usize = body.words().position(|word| word == "=>").unwrap_or(0);
                return Err(Diagnostic::error(
                    &body.at(arrow),
                    "only a rule's condition may rewrite with `=>`",
                ));
            }
            fragment.sides().try_for_each(|side| all_bound(&bound, side))?;
            bound.extend(fragment.pattern().into_iter().flat_map(Term::variables));
        }
        self.printed_variables().chain([&self.right]).try_for_each(|term| all_bound(&bound, term))
    }

    fn printed_variables(&self) -> impl Iterator<Item = &Term> {
        self.print.iter().filter_map(|item| match item {
            Printed::Variable(variable) => Some(variable),
            Printed::Text(_) => None,
        })
    }

    /// Its terms in the order of evaluation: the left-hand side, the condition, the right-hand side.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let condition = self.condition.iter().flat_map(|fragment| fragment.sides().chain(fragment.pattern()));
        [&self.left].into_iter().chain(condition).chain([&self.right]).filter(|term| !term.is_hole())
    }

    pub(super) fn note_in(&self, vocabulary: &mut Vocabulary, signature: &Signature) {
        self.terms().for_each(|term| vocabulary.note(signature, term));
        let tested = self.condition.iter().filter_map(|fragment| match fragment {
            Fragment::HasSort(_, sort) => Some(*sort),
            _ => None,
        });
        tested.chain([self.sort]).for_each(|sort| vocabulary.note_sort(signature, sort));
    }

    pub(super) fn translated(&self, into: &Translator<'_>) -> Result<Statement, Name> {
        let fragment = |fragment: &Fragment| {
            Ok(match fragment {
                Fragment::Equal(left, right) => Fragment::Equal(into.term(left)?, into.term(right)?),
                Fragment::Match(pattern, side) => Fragment::Match(into.term(pattern)?, into.term(side)?),
                Fragment::HasSort(side, sort) => Fragment::HasSort(into.term(side)?, into.sort(*sort)),
                Fragment::Rewrites(side, pattern) => {
                    Fragment::Rewrites(into.term(side)?, into.term(pattern)?)
                }
            })
        };
        let item = |item: &Printed| match item {
            Printed::Variable(variable) => into.term(variable).map(Printed::Variable),
            text => Ok(text.clone()),
        };
        Ok(Statement {
            left: into.term(&self.left)?,
            right: into.term(&self.right)?,
            sort: into.sort(self.sort),
            condition: self.condition.iter().map(fragment).collect::<Result<Vec<Fragment>, Name>>()?,
            print: self.print.iter().map(item).collect::<Result<Vec<Printed>, Name>>()?,
            label: self.label.clone(),
            span: self.span.clone(),
            ..*self
        })
    }

    /// A variable that the left-hand side has more than once.
    pub fn repeated_variable(&self) -> Option<&Term> {
        let mut seen: FxHashSet<&Term> = FxHashSet::default();
        self.left.variables().find(|variable| !seen.insert(variable))
    }

    /// What users call it: its label, if any, and `FILE:LINE`.
    pub fn title(&self) -> String {
        let file: &str = file_name(self.span.source.name());
        match &self.label {
            Some(label) => format!("[{label}] at {file}:{}", self.span.line()),
            None => format!("{file}:{}", self.span.line()),
        }
    }

    pub fn noun(&self) -> &'static str {
        match self.kind {
            StatementKind::Equation => "equation",
            StatementKind::Membership => "membership",
            StatementKind::Rule => "rule",
        }
    }

    /// The statement as Maude would show it, with each term written by `show`.
    pub fn text_with(&self, signature: &Signature, show: impl Fn(&Term) -> String) -> String {
        let (keyword, middle, right) = match self.kind {
            StatementKind::Equation => ("eq", "=", show(&self.right)),
            StatementKind::Membership => ("mb", ":", signature.sorts.name(self.sort).to_string()),
            StatementKind::Rule => ("rl", "=>", show(&self.right)),
        };
        let fragments: Vec<String> =
            self.condition.iter().map(|fragment| fragment.text(signature, &show)).collect();
        let (prefix, condition) = if fragments.is_empty() { ("", "") } else { ("c", " if ") };
        let attributes: Vec<String> = self
            .owise
            .then(|| "owise".to_owned())
            .into_iter()
            .chain(self.label.iter().map(|label| format!("label {label}")))
            .collect();
        let attributes: String =
            if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(" ")) };
        format!(
            "{prefix}{keyword} {} {middle} {right}{condition}{}{attributes} .",
            show(&self.left),
            fragments.join(" /\\ ")
        )
    }

    pub fn text(&self, signature: &Signature) -> String {
        self.text_with(signature, |term| signature.display(term, Style::ONE_LINE).to_string())
    }
}

fn unbound(variable: &Term, body: &Bubble) -> Diagnostic {
    let name: &str = variable.variable_name().map_or("", |name| name);
    let at: Option<usize> = body.words().position(|word| word.split(':').next() == Some(name));
    let fault = Diagnostic::error(
        &body.at(at.unwrap_or(0)),
        format!("the variable `{name}` is used before it has a value"),
    );
    fault
        .with_help("bind it in the left-hand side or by `PATTERN := TERM`, or mark the statement `[nonexec]`")
}

fn printed(items: &Bubble, grammar: &Grammar) -> Result<Vec<Printed>, Diagnostic> {
    let (mut all, mut start) = (Vec::new(), 0);
    while start < items.tokens.len() {
        // A variable with a sort such as `List{X}` is several tokens with no space between them.
        let is_apart = |&index: &usize| items.tokens[index - 1].end < items.tokens[index].start;
        let end: usize = (start + 1..items.tokens.len()).find(is_apart).unwrap_or(items.tokens.len());
        all.push(match Atom::parse_string(items.text(start)) {
            Some(Atom::String(bytes)) => Printed::Text(String::from_utf8_lossy(&bytes).into()),
            _ => match grammar
                .parse(&items.part(start..end), Goal::Term(SortId::NONE), &mut Vec::new())?
                .terms
                .pop()
            {
                Some(variable) if variable.variable_name().is_some() => Printed::Variable(variable),
                _ => {
                    return Err(Diagnostic::error(
                        &items.at(start),
                        "`print` takes only strings and variables",
                    ));
                }
            },
        });
        start = end;
    }
    Ok(all)
}
