//! Breakpoints: what the user wrote, and what that means for a program.

use super::pace::{Limits, Pace};
use crate::machine::{Case, Engine, Family, Machine, Setup, Step, Watch};
use crate::module::{Command, Script, Statement};
use crate::syntax::ast::StatementKind;
use crate::syntax::{Span, nearest};
use crate::term::{Position, SymbolId, Term};
use std::rc::Rc;

/// The condition of `break match` counts as false if it takes more steps than this.
const MAX_CONDITION_STEPS: u64 = 1_000_000;
pub const USAGE: &str = "write `break rule LABEL`, `rule FILE:LINE`, `op NAME`, `enter NAME`, `case N`, `at POSITION`, `match PATTERN [if CONDITION]` or `fail LABEL`";

#[derive(Clone)]
enum Trigger {
    Rule(Vec<u32>),
    Fail(Vec<u32>),
    Operator(Vec<SymbolId>),
    Enter(Vec<SymbolId>),
    Case(Case),
    At(Position),
    Match(Rc<Engine>, Command),
}

#[derive(Clone)]
pub struct Breakpoint {
    pub number: u32,
    /// As the user wrote it.
    pub spec: String,
    pub is_enabled: bool,
    /// The statements or declarations that it is set on.
    pub places: Vec<Span>,
    /// `None` while the program has nothing of that name.
    trigger: Option<Trigger>,
    /// It holds from the hit after this many, counted from step 0.
    after: u64,
    /// The hits in the steps up to `counted_to`, and the state of the first that holds.
    hits: u64,
    counted_to: u64,
    armed_from: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Breakpoints {
    pub all: Vec<Breakpoint>,
}

impl Breakpoint {
    pub fn new(number: u32, spec: &str, is_enabled: bool) -> Breakpoint {
        let spec: String = spec.split_whitespace().collect::<Vec<&str>>().join(" ");
        Breakpoint {
            number,
            spec,
            is_enabled,
            places: Vec::new(),
            trigger: None,
            after: 0,
            hits: 0,
            counted_to: 0,
            armed_from: None,
        }
    }

    /// Looks its names up in a program, and starts counting anew.
    pub fn resolve(&mut self, engine: &Engine, script: &mut Script) -> Result<(), String> {
        *self = Breakpoint::new(self.number, &self.spec, self.is_enabled);
        let counted = self
            .spec
            .rsplit_once(" after ")
            .and_then(|(spec, count)| Some((spec, count.parse::<u64>().ok()?)));
        let (spec, after): (&str, u64) = counted.unwrap_or((&self.spec, 0));
        (self.after, self.armed_from) = (after, (after == 0).then_some(0));
        self.trigger = Some(match spec.split_once(' ').ok_or(USAGE)? {
            ("at" | "match", _) if engine.signature().is_aplan => {
                return Err("in APLAN, write `break rule SYSTEM[.N]`, `mark NAME`, `proc NAME` or `line N`"
                    .to_owned());
            }
            ("rule" | "eq" | "line", name) => Trigger::Rule(statements(engine, name)?),
            ("fail", name) => Trigger::Fail(conditional(engine, statements(engine, name)?, name)?),
            ("op" | "mark", name) => Trigger::Operator(rewritable(engine, operators(engine, name)?, name)?),
            ("enter" | "proc", name) => Trigger::Enter(operators(engine, name)?),
            ("case", name) => Trigger::Case(
                engine.model.cases().find(|&case| engine.model.case(case).0 == name).ok_or_else(|| {
                    format!(
                        "the cases of {} are {}",
                        engine.model.name(),
                        engine
                            .model
                            .cases()
                            .map(|case| engine.model.case(case).0)
                            .collect::<Vec<&str>>()
                            .join(", ")
                    )
                })?,
            ),
            ("at", position) => Trigger::At(position.parse()?),
            ("match", text) => matching(engine, script, text)?,
            _ => return Err(USAGE.to_owned()),
        });
        self.places = match &self.trigger {
            Some(Trigger::Operator(symbols) | Trigger::Enter(symbols)) => symbols
                .iter()
                .filter_map(|symbol| engine.program.declarations[symbol.index()].clone())
                .collect(),
            _ => self.statements().iter().map(|&index| engine.statement(index).span.clone()).collect(),
        };
        Ok(())
    }

    pub fn is_resolved(&self) -> bool {
        self.trigger.is_some()
    }

    /// The statements that it is set on.
    pub fn statements(&self) -> &[u32] {
        match &self.trigger {
            Some(Trigger::Rule(statements) | Trigger::Fail(statements)) => statements,
            _ => &[],
        }
    }

    pub fn is_on_operator(&self, symbol: SymbolId) -> bool {
        matches!(&self.trigger, Some(Trigger::Operator(symbols) | Trigger::Enter(symbols)) if symbols.contains(&symbol))
    }

    fn add_to(&self, watch: &mut Watch, engine: &Engine) {
        match &self.trigger {
            Some(Trigger::Rule(statements) | Trigger::Fail(statements)) => {
                statements.iter().for_each(|&index| watch.statement(index))
            }
            Some(Trigger::Operator(symbols)) => {
                symbols.iter().for_each(|&symbol| watch.rewrites_of(engine, symbol))
            }
            Some(Trigger::Enter(symbols)) => symbols.iter().for_each(|&symbol| watch.symbol(engine, symbol)),
            Some(Trigger::Match(matcher, _)) => {
                match matcher.clause(matcher.goal_index()).left.term().symbol() {
                    root if root.is_reserved() || engine.signature()[root].axioms.collapses() => {
                        watch.everything = true
                    }
                    root => watch.symbol(engine, root),
                }
            }
            Some(Trigger::Case(_) | Trigger::At(_)) => watch.everything = true,
            None => {}
        }
        watch.wants_detail |= matches!(self.trigger, Some(Trigger::Enter(_) | Trigger::Match(..)));
    }

    /// The state in which it is hit: the one before `step`, or for a position the one after.
    #[inline]
    fn hit(&self, step: &Step, machine: &Machine) -> Option<u64> {
        let is_of = |statements: &[u32]| step.statement.is_some_and(|index| statements.contains(&index));
        let is_hit: bool = match self.trigger.as_ref()? {
            Trigger::Rule(statements) => {
                is_of(statements)
                    && (step.case.is_rewrite()
                        || machine.procedures().is_some() && starts_statement(step, machine))
            }
            Trigger::Fail(statements) => step.case == Case::Fail && is_of(statements),
            Trigger::Operator(symbols) => step.case.is_rewrite() && symbols.contains(&step.symbol),
            Trigger::Enter(symbols) => {
                symbols.contains(&step.symbol)
                    && (step.case == Case::Call || step.detail.as_ref()?.was_untouched)
            }
            Trigger::Case(case) => step.case == *case,
            Trigger::Match(matcher, command) => step
                .detail
                .as_ref()
                .is_some_and(|detail| detail.was_at_zero && matches(matcher, command, &detail.subject)),
            Trigger::At(position) => {
                let has_moved: bool = matches!(
                    step.case,
                    Case::Descend
                        | Case::Demand
                        | Case::Return
                        | Case::Unmark
                        | Case::Rule
                        | Case::Resume
                        | Case::GiveUp
                        | Case::Layer
                ) || machine.engine().model.family() == Family::Relation;
                return (has_moved
                    && machine.depth() == position.0.len()
                    && machine.state().path == position.0)
                    .then_some(machine.steps());
            }
        };
        is_hit.then(|| machine.steps() - 1)
    }

    /// `hit`, after the first `after` hits. Steps have to be shown to it without a gap until it is armed.
    #[inline]
    fn holds(&mut self, step: &Step, machine: &Machine) -> Option<u64> {
        let state: u64 = self.hit(step, machine)?;
        if self.armed_from.is_none() && machine.steps() > self.counted_to {
            (self.hits, self.counted_to) = (self.hits + 1, machine.steps());
            self.armed_from = (self.hits > self.after).then_some(state);
        }
        self.armed_from.filter(|&first| state >= first).map(|_| state)
    }
}

impl Breakpoints {
    fn enabled(&mut self) -> impl Iterator<Item = &mut Breakpoint> {
        self.all.iter_mut().filter(|breakpoint| breakpoint.is_enabled && breakpoint.is_resolved())
    }

    pub fn watch(&mut self, engine: &Engine) -> Watch {
        let mut watch: Watch = Watch::nothing(engine);
        self.enabled().for_each(|breakpoint| breakpoint.add_to(&mut watch, engine));
        watch
    }

    /// The states in which breakpoints hold because of this step, with their numbers.
    #[inline]
    pub fn hits<'a>(&'a mut self, step: &'a Step, machine: &'a Machine) -> impl Iterator<Item = (u64, u32)> {
        self.enabled().filter_map(|breakpoint| Some((breakpoint.holds(step, machine)?, breakpoint.number)))
    }

    /// The step from which some breakpoint with `after` has still to count.
    pub fn uncounted_from(&mut self) -> Option<u64> {
        self.enabled()
            .filter(|breakpoint| breakpoint.armed_from.is_none())
            .map(|breakpoint| breakpoint.counted_to)
            .min()
    }

    pub fn note_counted_to(&mut self, step: u64) {
        self.enabled().for_each(|breakpoint| breakpoint.counted_to = breakpoint.counted_to.max(step));
    }

    pub fn find(&mut self, number: &str) -> Result<&mut Breakpoint, String> {
        let found = self.all.iter_mut().find(|breakpoint| Ok(breakpoint.number) == number.parse());
        found.ok_or_else(|| format!("there is no breakpoint `{number}`; `breaks` lists them"))
    }
}

/// Whether the step is one of an APLAN procedure's statement, and not of a rule.
fn starts_statement(step: &Step, machine: &Machine) -> bool {
    step.statement.is_some_and(|index| machine.engine().statement(index).kind != StatementKind::Rule)
}

fn unknown<'a>(what: &str, name: &str, engine: &Engine, known: impl IntoIterator<Item = &'a str>) -> String {
    let suggestion: String =
        nearest(name, known).map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
    format!("{} has no {what} `{name}`{suggestion}", engine.program.name)
}

/// By label, `FILE:LINE` or `LINE`. Each instance of a parameterised module's statement counts.
fn statements(engine: &Engine, name: &str) -> Result<Vec<u32>, String> {
    let all: &[Statement] = &engine.program.statements;
    let select = |is_meant: &dyn Fn(&Statement) -> bool| -> Vec<u32> {
        (0..).zip(all).filter(|(_, statement)| is_meant(statement)).map(|(index, _)| index).collect()
    };
    let label: &str = name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(name);
    let is_system =
        |own: &str| engine.signature().is_aplan && own.rsplit_once('.').is_some_and(|parts| parts.0 == label);
    let labelled: Vec<u32> =
        select(&|statement| statement.label.as_deref().is_some_and(|own| own == label || is_system(own)));
    let (file, line): (&str, &str) = name.rsplit_once(':').unwrap_or(("", name));
    let (Ok(line), true) = (line.parse::<usize>(), labelled.is_empty()) else {
        let labels = all.iter().filter_map(|statement| statement.label.as_deref());
        return Some(labelled)
            .filter(|found| !found.is_empty())
            .ok_or_else(|| unknown("statement labelled", label, engine, labels));
    };
    let is_in_file = |statement: &Statement| {
        let source = &statement.span.source;
        if file.is_empty() {
            !source.is_built_in()
        } else {
            std::path::Path::new(source.name()).ends_with(file)
                || std::path::Path::new(file).ends_with(source.name())
        }
    };
    let found: Vec<u32> =
        select(&|statement| is_in_file(statement) && statement.span.lines().contains(&line));
    Some(found)
        .filter(|found| !found.is_empty())
        .ok_or_else(|| format!("{} has no equation, membership or rule at `{name}`", engine.program.name))
}

fn conditional(engine: &Engine, statements: Vec<u32>, name: &str) -> Result<Vec<u32>, String> {
    let can_fail: bool = engine.signature().is_aplan
        || statements.iter().any(|&index| !engine.clause(index).fragments.is_empty());
    can_fail.then_some(statements).ok_or_else(|| format!("`{name}` has no condition that could fail"))
}

fn operators(engine: &Engine, name: &str) -> Result<Vec<SymbolId>, String> {
    Some(engine.signature().called(name)).filter(|found| !found.is_empty()).ok_or_else(|| {
        unknown("operator", name, engine, engine.signature().operators().map(|(_, symbol)| &*symbol.name))
    })
}

fn rewritable(engine: &Engine, symbols: Vec<SymbolId>, name: &str) -> Result<Vec<SymbolId>, String> {
    symbols.iter().any(|&symbol| engine.program.can_rewrite(symbol)).then_some(symbols).ok_or_else(|| {
        format!("nothing rewrites `{name}`; `break enter {name}` stops where control reaches it")
    })
}

/// An `if` may belong to the pattern or the condition, so each is tried as the divider.
fn matching(engine: &Engine, script: &mut Script, text: &str) -> Result<Trigger, String> {
    let splits =
        text.match_indices(" if ").map(|(at, _)| (&text[..at], format!(" such that {}", &text[at + 4..])));
    let mut fault: Option<String> = None;
    for (pattern, condition) in splits.chain([(text, String::new())]) {
        match script
            .typed_in(
                engine.module.clone(),
                "breakpoint",
                &format!("match {pattern} <=? {pattern}{condition}"),
            )
            .and_then(|command| Ok((Engine::new(&command, &Setup::default(), true)?, command)))
        {
            Ok((matcher, command)) => return Ok(Trigger::Match(matcher, command)),
            Err(diagnostic) => _ = fault.get_or_insert_with(|| diagnostic.message().to_owned()),
        }
    }
    Err(fault.unwrap_or_default())
}

fn matches(matcher: &Rc<Engine>, command: &Command, subject: &Term) -> bool {
    let kind = |term: &Term| matcher.signature().kind_of(term);
    let pace =
        Pace { limits: Limits { max_steps: Some(MAX_CONDITION_STEPS), max_memory: None }, ..Pace::FREE };
    kind(subject) == kind(&command.term) && {
        let mut machine: Machine = Machine::matching(matcher.clone(), command, subject.clone());
        pace.run(&mut machine, &Watch::nothing(matcher), &mut |step, _| step.case == Case::Solution)
            .is_ok_and(|found| found.is_some())
    }
}
