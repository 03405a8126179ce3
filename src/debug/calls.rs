//! The rewrites of a history as a call tree. No row is stored: each stretch is replayed when it is asked for.

use super::debugger::{Debugger, Run};
use super::describe::TERM_LENGTH;
use super::history::{Goal, History};
use super::pace::{Halt, Monitor, Pace, Progress};
use super::reply::{Item, Reply};
use crate::machine::{Case, Engine, Machine, Step, Watch};
use crate::matching::Meter;
use std::collections::{BTreeMap, VecDeque};

const ROWS_A_PAGE: usize = 200;
const MAX_INDENT: usize = 24;
/// A rewrite counts as a leaf if no other follows within this many steps.
const STEPS_AHEAD: usize = 2000;

/// Which rewrites are left out.
#[derive(Clone, Default)]
pub struct Filter {
    pub text: String,
    pub depth: Option<usize>,
    /// From each folded rewrite to the last step that it hides.
    folds: BTreeMap<u64, u64>,
}

pub struct Call {
    pub step: u64,
    pub depth: usize,
    /// `None` if no rewrite lies under it.
    pub is_folded: Option<bool>,
    pub text: String,
}

impl Call {
    /// Indented from the depth of the shallowest row in sight.
    pub fn line(&self, shallowest: usize) -> String {
        let mark: &str = self.is_folded.map_or(" ", |is_folded| if is_folded { "▸" } else { "▾" });
        format!("{}{mark} {}", " ".repeat((self.depth - shallowest).min(MAX_INDENT)), self.text)
    }
}

/// The command's own rule steps are the roots of the equations that follow them.
fn depth_of(step: &Step, machine: &Machine) -> usize {
    if step.case == Case::Rule && machine.open_contexts(2) == 1 { 0 } else { machine.depth() }
}

fn text_of(engine: &Engine, step: &Step) -> String {
    let title: String = step.statement.map_or("built in".to_owned(), |index| engine.statement(index).title());
    let terms = step.detail.iter().flat_map(|detail| [&detail.subject, &detail.result]);
    let terms: Vec<String> =
        terms
            .map(|term| {
                if term.is_hole() {
                    "…".to_owned()
                } else {
                    engine.signature().brief(term, TERM_LENGTH / 2)
                }
            })
            .collect();
    format!("{}  {title}", terms.join(" → "))
}

/// A text to look for. Names are found at full speed, since only their steps are taken singly.
enum Wanted<'a> {
    Named { statements: Vec<bool>, symbols: Vec<bool> },
    InRow(&'a str),
}

impl<'a> Wanted<'a> {
    fn new(engine: &Engine, text: &'a str) -> Wanted<'a> {
        let statements: Vec<bool> = engine
            .program
            .statements
            .iter()
            .map(|statement| {
                statement.label.as_deref() == Some(text.trim_matches(['[', ']']))
                    || text.contains(':') && statement.title().ends_with(text)
            })
            .collect();
        let symbols: Vec<bool> = engine
            .signature()
            .symbols
            .iter()
            .map(|symbol| symbol.defined && symbol.name.trim_matches('_') == text.trim_matches('_'))
            .collect();
        if statements.contains(&true) || symbols.contains(&true) {
            Wanted::Named { statements, symbols }
        } else {
            Wanted::InRow(text)
        }
    }

    fn watch(&self, engine: &Engine, watch: &mut Watch) {
        let Wanted::Named { statements, symbols } = self else {
            return (watch.everything, watch.wants_detail) = (true, true);
        };
        (0..).zip(statements).filter(|each| *each.1).for_each(|(index, _)| watch.statement(index));
        engine
            .signature()
            .operators()
            .filter(|(id, _)| symbols[id.index()])
            .for_each(|(id, _)| watch.rewrites_of(engine, id));
    }

    fn holds(&self, engine: &Engine, step: &Step) -> bool {
        match self {
            Wanted::Named { statements, symbols } => {
                symbols[step.symbol.index()] || step.statement.is_some_and(|index| statements[index as usize])
            }
            Wanted::InRow(text) => text_of(engine, step).contains(text),
        }
    }
}

struct Reader<'a> {
    history: &'a mut History,
    filter: &'a Filter,
    wanted: Vec<Wanted<'a>>,
    watch: Watch,
    pace: Pace<'a>,
}

impl Reader<'_> {
    /// The outermost fold that hides the step after this one.
    fn fold_over(&self, step: u64) -> Option<(u64, u64)> {
        self.filter.folds.range(..=step).map(|(start, end)| (*start, *end)).find(|fold| fold.1 > step)
    }

    /// Shows `take` each wanted rewrite after `first` and up to `last`, until it returns true.
    fn scan(&mut self, mut first: u64, last: u64, take: &mut dyn FnMut(u64) -> bool) -> Result<(), Halt> {
        let (nothing, deepest): (Watch, usize) =
            (self.history.nothing.clone(), self.filter.depth.unwrap_or(usize::MAX));
        let is_too_deep = |machine: &Machine| machine.depth() > deepest && !machine.has_rules();
        let mut is_full: bool = false;
        while first < last && !is_full {
            if let Some((_, end)) = self.fold_over(first) {
                first = end;
                continue;
            }
            let step: u64 = self.filter.folds.range(first + 1..last).next().map_or(last, |fold| *fold.0);
            self.history.seek(first, self.pace)?;
            let (depth, watch) =
                if is_too_deep(self.history.machine()) { (deepest + 1, &nothing) } else { (0, &self.watch) };
            self.history.run(
                &Goal { step, depth, watch, finds_loops: false },
                self.pace,
                &mut |step, machine| {
                    is_full = step.case.is_rewrite()
                        && depth_of(step, machine) <= deepest
                        && self.wanted.iter().all(|wanted| wanted.holds(machine.engine(), step))
                        && take(machine.steps());
                    is_full || depth == 0 && is_too_deep(machine)
                },
            )?;
            self.pace.check(&Progress::of(self.history.machine()))?;
            first = self.history.step();
        }
        Ok(())
    }

    fn after(&mut self, step: u64, count: usize) -> Result<Vec<u64>, Halt> {
        let mut found: Vec<u64> = Vec::new();
        self.scan(step, self.history.furthest, &mut |step| {
            found.push(step);
            found.len() == count
        })?;
        Ok(found)
    }

    fn up_to(&mut self, mut last: u64, count: usize) -> Result<Vec<u64>, Halt> {
        let (mut found, mut window): (Vec<u64>, u64) = (Vec::new(), 16 * count as u64);
        while last > 0 && found.len() < count {
            last = self.fold_over(last - 1).map_or(last, |fold| fold.0);
            let (first, mut latest): (u64, VecDeque<u64>) = (last.saturating_sub(window), VecDeque::new());
            self.scan(first, last, &mut |step| {
                latest.drain(..usize::from(latest.len() + found.len() == count));
                latest.push_back(step);
                false
            })?;
            found.splice(..0, latest);
            (last, window) = (first, window.saturating_mul(4));
        }
        Ok(found)
    }

    fn call(&mut self, number: u64) -> Result<Option<Call>, Halt> {
        self.history.seek(number - 1, self.pace)?;
        let Some(step) = self.history.step_in_detail(self.pace)? else { return Ok(None) };
        let (mut ahead, meter) = (self.history.machine().clone(), Meter::new(&|work| work > 1 << 16));
        let (depth, floor): (usize, usize) = (depth_of(&step, &ahead), floor_of(&step));
        let mut steps = (0..STEPS_AHEAD).map_while(|_| {
            (!ahead.has_finished(floor)).then(|| Some((ahead.step(&meter).ok()??, ahead.depth())))?
        });
        let has_children: bool =
            steps.find(|next| next.0.case.is_rewrite()).is_some_and(|next| next.1 > depth);
        let is_folded: Option<bool> = has_children.then(|| self.filter.folds.contains_key(&number));
        Ok(Some(Call {
            step: number,
            depth,
            is_folded,
            text: text_of(self.history.machine().engine(), &step),
        }))
    }
}

/// The depth at which a rewrite's work is finished.
fn floor_of(step: &Step) -> usize {
    step.detail.as_ref().map_or(0, |detail| detail.depth)
}

/// The last step under the rewrite at `number`: its subterm is finished there, or rewritten again next.
fn end_of_call(history: &mut History, number: u64, pace: Pace<'_>) -> Result<Option<u64>, Halt> {
    history.seek(number - 1, pace)?;
    let Some(step) = history.step_in_detail(pace)?.filter(|step| step.case.is_rewrite()) else {
        return Ok(None);
    };
    let (floor, last, watch): (usize, u64, Watch) =
        (floor_of(&step), history.furthest, history.nothing.clone());
    while history.step() < last && !history.machine().has_finished(floor) {
        if history.machine().depth() > floor {
            history.run(
                &Goal { step: last, depth: floor + 1, watch: &watch, finds_loops: false },
                pace,
                &mut |_, _| false,
            )?;
        } else if history
            .step_in_detail(pace)?
            .is_none_or(|next| next.case.is_rewrite() && step.case != Case::Rule)
        {
            return Ok(Some(history.step() - 1));
        }
        pace.check(&Progress::of(history.machine()))?;
    }
    Ok(Some(history.step()))
}

/// Which rewrites to fetch.
#[derive(Clone, Copy)]
pub enum Stretch {
    After(u64),
    UpTo(u64),
}

impl Debugger {
    pub fn filter(&self) -> Option<&Filter> {
        self.run.as_ref().map(|run| &run.filter)
    }

    /// At most `count` of the rewrites that the filter lets through and that have `text`.
    pub fn calls(
        &mut self,
        stretch: Stretch,
        count: usize,
        text: &str,
        monitor: Monitor<'_>,
    ) -> Result<Vec<Call>, String> {
        let Run { history, filter, .. } = self.run()?;
        let (engine, mut watch) = (history.machine().engine().clone(), history.nothing.clone());
        let texts = [&filter.text, text].into_iter().filter(|text| !text.is_empty());
        let wanted: Vec<Wanted<'_>> = texts.map(|text| Wanted::new(&engine, text)).collect();
        wanted.iter().for_each(|wanted| wanted.watch(&engine, &mut watch));
        watch.everything |= wanted.is_empty();
        let calls: Result<Vec<Call>, Halt> = history.excursion(|history| {
            let mut reader = Reader { history, filter, wanted, watch, pace: Pace { monitor, ..Pace::FREE } };
            let steps: Vec<u64> = match stretch {
                Stretch::After(step) => reader.after(step, count)?,
                Stretch::UpTo(step) => reader.up_to(step.min(reader.history.furthest), count)?,
            };
            steps.into_iter().filter_map(|step| reader.call(step).transpose()).collect()
        });
        calls.map_err(|halt| halt.to_string())
    }

    /// `[depth N] [TEXT]`.
    pub(super) fn set_filter(&mut self, mut text: &str) -> Result<Reply, String> {
        let depth: Option<usize> = option(&mut text, "depth ").map(|depth| depth as usize);
        let filter: &mut Filter = &mut self.run()?.filter;
        (filter.depth, filter.text) = (depth, text.to_owned());
        Ok(Reply::text(if depth.is_none() && text.is_empty() {
            "The history shows every rewrite.".to_owned()
        } else {
            String::new()
        }))
    }

    pub(super) fn toggle_fold(&mut self, step: u64, pace: Pace<'_>) -> Result<Reply, String> {
        let Run { history, filter, .. } = self.run()?;
        if filter.folds.remove(&step).is_none() {
            let end = (1..=history.furthest)
                .contains(&step)
                .then(|| history.excursion(|history| end_of_call(history, step, pace.without_limits())));
            let end: Option<u64> = end.transpose().map_err(|halt| halt.to_string())?.flatten();
            filter
                .folds
                .insert(step, end.ok_or_else(|| format!("step {step} is no rewrite that has been reached"))?);
        }
        Ok(Reply::default())
    }

    /// `history [from STEP] [TEXT]`: a page of the tree.
    pub(super) fn list_calls(&mut self, mut text: &str, monitor: Monitor<'_>) -> Result<Reply, String> {
        let (from, here): (Option<u64>, u64) = (option(&mut text, "from "), self.step());
        let mut calls: Vec<Call> = if from.is_none() {
            self.calls(Stretch::UpTo(here), ROWS_A_PAGE / 2, text, monitor)?
        } else {
            Vec::new()
        };
        calls.extend(self.calls(
            Stretch::After(from.unwrap_or(here)),
            ROWS_A_PAGE - calls.len(),
            text,
            monitor,
        )?);
        let shallowest: usize = calls.iter().map(|call| call.depth).min().unwrap_or(0);
        let item = |call: &Call| {
            let line: String = format!(
                "{}{:>8} {}",
                if call.step == here { "➤" } else { " " },
                call.step,
                call.line(shallowest)
            );
            Item::leading_to(line, format!("goto {}", call.step))
        };
        let later = calls
            .get(ROWS_A_PAGE - 1)
            .map(|last| Item::more(format!("history from {} {text}", last.step).trim_end()));
        let none = calls.is_empty().then(|| Item::plain("No such rewrite has been reached.".to_owned()));
        Ok(Reply::list("History", calls.iter().map(item).chain(later).chain(none).collect()))
    }
}

/// Takes `NAME NUMBER` off the front of `text`.
fn option(text: &mut &str, name: &str) -> Option<u64> {
    let (number, rest) = text.strip_prefix(name).map(|rest| rest.split_once(' ').unwrap_or((rest, "")))?;
    number.parse().ok().inspect(|_| *text = rest)
}
