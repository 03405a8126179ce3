//! Commands on terms, parsed in their modules.

use super::{Module, Statement};
use crate::syntax::ast::{CommandText, StatementKind, Verb};
use crate::syntax::mixfix::{Arrow, Fragment, Goal, Reading};
use crate::syntax::{Bubble, Diagnostic, Span};
use crate::term::{SortId, SymbolId, Term};
use std::rc::Rc;

/// What a command asks about its term.
#[derive(Clone)]
pub enum Query {
    /// The statements of an APLAN program, which has no term of its own.
    Task,
    Parse,
    Reduce,
    Norm,
    /// The transformation is made for this operator, or else for those at the top of the term.
    Eval {
        operator: Option<SymbolId>,
    },
    Rewrite,
    /// At most `gas` rule steps at a position in each pass.
    FairRewrite {
        gas: u64,
    },
    /// The pattern and condition are those of `goal`.
    Match {
        goal: Rc<Statement>,
        is_extended: bool,
    },
    Search {
        goal: Rc<Statement>,
        arrow: Arrow,
        max_depth: Option<u64>,
    },
}

#[derive(Clone)]
pub struct Command {
    pub module: Rc<Module>,
    pub query: Query,
    /// As parsed.
    pub term: Term,
    /// At most so many rule steps, or solutions.
    pub bound: Option<u64>,
    pub span: Span,
}

impl Command {
    pub(super) fn parse(
        text: &CommandText,
        module: Rc<Module>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Command, Diagnostic> {
        let goal: Goal = match text.verb {
            Verb::Match | Verb::ExtendedMatch => Goal::Match,
            Verb::Search => Goal::Search,
            _ => Goal::Term(SortId::NONE),
        };
        let (body, operator) =
            if text.verb == Verb::Eval { without_for(&text.body, &module)? } else { (None, None) };
        let mut reading: Reading =
            module.grammar().parse(body.as_ref().unwrap_or(&text.body), goal, warnings)?;
        let term: Term = reading.terms.remove(usize::from(goal == Goal::Match));
        let arrow: Arrow = reading.arrow.unwrap_or(Arrow::Any);
        let goal = Rc::new(Statement::new(StatementKind::Rule, reading, &text.span));
        goal.check(&text.body)?;
        if goal.condition.iter().any(|fragment| matches!(fragment, Fragment::Rewrites(..))) {
            return Err(Diagnostic::error(&text.span, "a command's condition cannot rewrite with `=>`"));
        }
        let query: Query = match text.verb {
            Verb::Parse => Query::Parse,
            Verb::Reduce => Query::Reduce,
            Verb::Norm => Query::Norm,
            Verb::Eval => Query::Eval { operator },
            Verb::Rewrite => Query::Rewrite,
            Verb::FairRewrite if text.bounds[1] == Some(0) => {
                return Err(Diagnostic::error(
                    &text.span,
                    "`frewrite` needs at least one step for each position",
                ));
            }
            Verb::FairRewrite => Query::FairRewrite { gas: text.bounds[1].unwrap_or(1) },
            Verb::Match | Verb::ExtendedMatch => {
                Query::Match { goal, is_extended: text.verb == Verb::ExtendedMatch }
            }
            Verb::Search => Query::Search { goal, arrow, max_depth: text.bounds[1] },
        };
        Ok(Command { module, query, term, bound: text.bounds[0], span: text.span.clone() })
    }

    pub fn verb(&self) -> &'static str {
        match self.query {
            Query::Task => "task",
            Query::Parse => "parse",
            Query::Reduce => "reduce",
            Query::Norm => "norm",
            Query::Eval { .. } => "eval",
            Query::Rewrite => "rewrite",
            Query::FairRewrite { .. } => "frewrite",
            Query::Match { is_extended: false, .. } => "match",
            Query::Match { is_extended: true, .. } => "xmatch",
            Query::Search { .. } => "search",
        }
    }

    pub fn goal(&self) -> Option<&Rc<Statement>> {
        match &self.query {
            Query::Match { goal, .. } | Query::Search { goal, .. } => Some(goal),
            _ => None,
        }
    }

    /// The command in full, with each term written by `show`.
    pub fn text(&self, show: impl Fn(&Term) -> String) -> String {
        if let Query::Task = self.query {
            return format!("the task of {}", self.module.name);
        }
        let second: Option<u64> = match self.query {
            Query::FairRewrite { gas } => (gas != 1).then_some(gas),
            Query::Search { max_depth, .. } => max_depth,
            _ => None,
        };
        let bounds: String = match (self.bound.map(|bound| bound.to_string()), second) {
            (None, None) => String::new(),
            (Some(first), None) => format!(" [{first}]"),
            (first, Some(second)) => format!(" [{}, {second}]", first.unwrap_or_default()),
        };
        let body: String = match &self.query {
            Query::Match { goal, .. } => format!("{} <=? {}", show(&goal.left), show(&self.term)),
            Query::Search { goal, arrow, .. } => {
                format!("{} {} {}", show(&self.term), arrow.text(), show(&goal.left))
            }
            Query::Eval { operator: Some(symbol) } => {
                format!("{} for {}", show(&self.term), self.module.signature()[*symbol].name)
            }
            _ => show(&self.term),
        };
        let fragments = self.goal().into_iter().flat_map(|goal| &goal.condition);
        let condition: Vec<String> =
            fragments.map(|fragment| fragment.text(self.module.signature(), &show)).collect();
        let such_that: &str = if condition.is_empty() { "" } else { " such that " };
        format!(
            "{}{bounds} in {} : {body}{such_that}{} .",
            self.verb(),
            self.module.name,
            condition.join(" /\\ ")
        )
    }
}

/// Takes `for OPERATOR` off the end of `eval`, unless the `for` belongs to the term.
fn without_for(body: &Bubble, module: &Module) -> Result<(Option<Bubble>, Option<SymbolId>), Diagnostic> {
    let at: Option<usize> = body.words().rposition(|word| word == "for");
    let Some(at) =
        at.filter(|_| module.grammar().parse(body, Goal::Term(SortId::NONE), &mut Vec::new()).is_err())
    else {
        return Ok((None, None));
    };
    let (name, signature) = (body.span(at + 1..body.tokens.len()), module.signature());
    let fault = || {
        Diagnostic::error(&name, format!("{} has no operator `{}`", module.name, name.text()))
            .suggesting(name.text(), signature.operators().map(|(_, symbol)| &*symbol.name))
    };
    let mut symbols: Vec<SymbolId> = signature.called(name.text());
    symbols.sort_by_key(|&symbol| std::cmp::Reverse(symbol));
    Ok((Some(body.part(0..at)), Some(*symbols.first().ok_or_else(fault)?)))
}
