//! Choosing among rule applications, and opening the paths that a search has found.

use super::branches::{self, Branch, Origin};
use super::debugger::{Debugger, Run};
use super::describe::{self, TERM_LENGTH};
use super::history::Goal;
use super::pace::{Halt, Monitor, Pace};
use super::reply::{Item, Reply};
use crate::machine::{Case, Choices, Engine, Machine, Step, Watch};
use crate::module::Query;
use crate::syntax::ast::StatementKind;
use crate::term::{Position, Style, Term};
use std::rc::Rc;

const ITEMS_A_PAGE: usize = 100;

/// Where the user can choose: a term in normal form, and the rule step that is next there.
struct Junction {
    term: Term,
    /// `None` if this command has no choice to make there, so that a new `rewrite` has to.
    rule_steps: Option<u64>,
    step: u64,
}

/// Whether the step begins the command's own search for a rule to apply.
fn leaves_junction(step: &Step, machine: &Machine) -> bool {
    match (step.case, step.statement) {
        (Case::Rule | Case::End | Case::State, _) => machine.open_contexts(2) == 1,
        (Case::Enter, Some(index)) => {
            machine.engine().statement(index).kind == StatementKind::Rule && machine.open_contexts(3) == 2
        }
        _ => false,
    }
}

impl Debugger {
    /// The junction at the cursor, or the next one if the equations are still at work.
    fn junction(&self, pace: Pace<'_>) -> Result<Junction, String> {
        let mut machine: Machine = self.present()?.clone();
        let watch: Watch = Watch::nothing(machine.engine());
        if !machine.is_in_rule_condition() {
            let mut ahead: Machine = machine.clone();
            let found: Option<Step> =
                pace.run(&mut ahead, &watch, &mut leaves_junction).map_err(|halt| halt.to_string())?;
            let limits = super::Limits {
                max_steps: Some(ahead.steps() - u64::from(found.is_some())),
                max_memory: None,
            };
            if let Err(halt @ Halt::Interrupt) =
                (Pace { limits, ..pace }).run(&mut machine, &watch, &mut |_, _| false)
            {
                return Err(halt.to_string());
            }
        }
        let outermost: Term =
            machine.view(usize::MAX, usize::MAX).levels.pop().map(|level| level.term).unwrap_or_default();
        let can_choose: bool = self.command().is_some_and(|command| {
            matches!(command.query, Query::Rewrite) && command.bound != machine.rule_steps()
        });
        let term: Term = if can_choose || machine.graph().is_some() {
            outermost
        } else {
            machine.signature().label(&outermost)
        };
        Ok(Junction { term, rule_steps: machine.rule_steps().filter(|_| can_choose), step: machine.steps() })
    }

    /// The first `count` rule applications at a junction, each with the term that it leads to.
    fn applications(
        &self,
        junction: &Junction,
        count: usize,
        pace: Pace<'_>,
    ) -> Result<Vec<(Step, Term)>, String> {
        let mut machine: Machine =
            Machine::exploring(self.present()?.engine().clone(), junction.term.clone());
        let (mut watch, mut found, mut rule) = (Watch::nothing(machine.engine()), Vec::new(), None);
        watch.wants_detail = true;
        let mut collect = |step: &Step, machine: &Machine| {
            match step.case {
                Case::Rule if machine.open_contexts(2) == 1 => rule = Some(step.clone()),
                Case::State if machine.open_contexts(2) == 1 => {
                    found.extend(rule.take().map(|rule| (rule, machine.focus().term.clone())))
                }
                _ => {}
            }
            found.len() >= count
        };
        pace.run(&mut machine, &watch, &mut collect).map_err(|halt| halt.to_string())?;
        Ok(found)
    }

    pub(super) fn list_choices(&self, page: u64, pace: Pace<'_>) -> Result<Reply, String> {
        let (junction, engine): (Junction, &Engine) = (self.junction(pace)?, self.present()?.engine());
        let last: usize = (page.max(1) as usize).saturating_mul(ITEMS_A_PAGE);
        let (found, brief) = (self.applications(&junction, last.saturating_add(1), pace)?, |term: &Term| {
            engine.signature().brief(term, 3 * TERM_LENGTH)
        });
        let heading: &str = if found.is_empty() { "No rule applies to" } else { "Rules that apply to" };
        let mut items: Vec<Item> = vec![Item::plain(format!("{heading} {}", brief(&junction.term)))];
        for (number, (step, result)) in (1..).zip(&found).take(last).skip(last - ITEMS_A_PAGE) {
            let Some((index, detail)) = step.statement.zip(step.detail.as_deref()) else { continue };
            let bindings: String = describe::substitution(engine, index, &detail.solution)
                .iter()
                .map(|binding| format!(", {binding}"))
                .collect();
            let text: String = format!(
                "{number:>3}  {}, position {:#}{bindings}\n     gives {}",
                engine.statement(index).title(),
                Position(detail.path.clone()),
                brief(result)
            );
            items.push(Item::leading_to(text, format!("choose {number}")));
        }
        items.extend((found.len() > last).then(|| Item::more(&format!("choices {}", page.max(1) + 1))));
        Ok(Reply::list("Choose a rule", items))
    }

    /// Applies the numbered application in a branch of its own, and stops right after it.
    pub(super) fn choose(&mut self, number: u64, monitor: Monitor<'_>) -> Result<(), String> {
        let (pace, engine): (Pace<'_>, Rc<Engine>) = (self.pace(monitor), self.present()?.engine().clone());
        let junction: Junction = self.junction(pace)?;
        let found: Vec<(Step, Term)> = self.applications(&junction, number.max(1) as usize, pace)?;
        let rule: Option<u32> =
            (number as usize).checked_sub(1).and_then(|index| found.get(index)?.0.statement);
        let rule = engine.statement(
            rule.ok_or_else(|| format!("there is no application {number}; `choices` lists them"))?,
        );
        let mut branch: Branch = match junction.rule_steps {
            Some(_) => self.branches[self.branch].clone(),
            None => Branch::new(
                self.typed(&format!(
                    "rewrite {}",
                    engine.signature().display(&junction.term, Style::ONE_LINE)
                )),
                self.setup.clone(),
            ),
        };
        let at: u64 = junction.rule_steps.unwrap_or(0);
        branch.choices = Choices::new(
            branch
                .choices
                .range(..at)
                .map(|(at, choice)| (*at, *choice))
                .chain([(at, number as u32 - 1)])
                .collect(),
        );
        branch.notes.clear();
        (branch.fork, branch.cursor) = (Some((self.branch, junction.step)), 0);
        branch.title = format!("choice {number}, {}", rule.title());
        self.open_branch(branch, monitor)?;
        let history = &mut self.run()?.history;
        let watch: Watch = history.nothing.clone();
        history.seek(0, Pace::FREE).map_err(|halt| halt.to_string())?;
        let mut is_chosen =
            |step: &Step, machine: &Machine| step.case == Case::Rule && machine.rule_steps() > Some(at);
        _ = history.run(
            &Goal { step: u64::MAX, depth: 0, watch: &watch, finds_loops: false },
            pace.without_limits(),
            &mut is_chosen,
        );
        self.go_to(self.step(), Pace::FREE).map(drop)
    }

    pub(super) fn aside(&mut self, text: &str, monitor: Monitor<'_>) -> Result<(), String> {
        let (fork, title) =
            (Some((self.branch, self.present()?.steps())), text.chars().take(TERM_LENGTH).collect());
        let branch = Branch { fork, title, ..Branch::new(self.typed(text), self.setup.clone()) };
        self.open_branch(branch, monitor)
    }

    pub(super) fn open_branch(&mut self, branch: Branch, monitor: Monitor<'_>) -> Result<(), String> {
        let count: usize = self.branches.len();
        let index: usize =
            self.branches.iter().position(|known| known.is_same_history(&branch)).unwrap_or(count);
        self.branches.extend((index == count).then_some(branch));
        self.switch_to(index, monitor).inspect_err(|_| self.branches.truncate(count))
    }

    pub fn branch_items(&self) -> Vec<Item> {
        let item = |(index, depth): (usize, usize)| {
            let branch: &Branch = &self.branches[index];
            let fork: String = branch.fork.map(|fork| format!("└ step {}: ", fork.1)).unwrap_or_default();
            let mark: &str = if index == self.branch { "➤" } else { " " };
            Item::leading_to(
                format!(
                    "{mark} {} {}{fork}{}",
                    index + 1,
                    "  ".repeat(depth.saturating_sub(1).min(12)),
                    branch.title
                ),
                format!("branch {}", index + 1),
            )
        };
        branches::tree(&self.branches).into_iter().map(item).collect()
    }

    /// The search in view, or the one that the path in view was taken from.
    fn search(&self) -> Result<(usize, &Run), String> {
        let runs = self
            .run
            .iter()
            .map(|run| (self.branch, run))
            .chain(self.parked.iter().map(|(branch, run)| (*branch, run)));
        let mut searches = runs.filter(|(_, run)| run.history.machine().graph().is_some());
        searches
            .next()
            .ok_or_else(|| "no search is open; start one with `search TERM =>* PATTERN`".to_owned())
    }

    pub(super) fn list_solutions(&self, page: u64) -> Result<Reply, String> {
        let machine: &Machine = self.search()?.1.history.machine();
        let Some(known) = machine.graph() else { return Ok(Reply::default()) };
        let (graph, last) = (known.graph.borrow(), (page.max(1) as usize).saturating_mul(ITEMS_A_PAGE));
        let solutions =
            (1..).zip(&graph.solutions[..known.solutions as usize]).take(last).skip(last - ITEMS_A_PAGE);
        let mut items: Vec<Item> = vec![Item::plain(format!(
            "{} by step {}",
            describe::count(known.solutions, "solution"),
            machine.steps()
        ))];
        items.extend(solutions.map(|(number, &state)| {
            let (term, depth) = (&graph.states[state as usize].term, graph.states[state as usize].depth);
            let text: String = format!(
                "{number:>3}  state {state}, {}: {}",
                describe::count(depth.into(), "rule step"),
                machine.signature().brief(term, 3 * TERM_LENGTH)
            );
            Item::leading_to(text, format!("solution {number}"))
        }));
        items.extend(
            (known.solutions as usize > last).then(|| Item::more(&format!("solutions {}", page.max(1) + 1))),
        );
        Ok(Reply::list("Solutions", items))
    }

    /// Opens the path to a solution as a `rewrite` that makes the same choices.
    pub(super) fn open_solution(&mut self, number: u64, monitor: Monitor<'_>) -> Result<(), String> {
        let (parent, run): (usize, &Run) = self.search()?;
        let known = run.history.machine().graph().filter(|known| (1..=known.solutions).contains(&number));
        let known =
            known.ok_or_else(|| format!("there is no solution {number} yet; `solutions` lists them"))?;
        let state: u32 = known.graph.borrow().solutions[number as usize - 1];
        let choices: Choices = Choices::new(
            (0..)
                .zip(known.graph.borrow().path(state as usize).iter().skip(1).map(|state| state.choice))
                .collect(),
        );
        let origin: Origin = self.branches[parent].origin.clone();
        let (fork, title) = (Some((parent, run.history.step())), format!("the path to state {state}"));
        self.open_branch(
            Branch {
                path_length: Some(choices.len() as u64),
                choices,
                fork,
                title,
                ..Branch::new(origin, self.setup.clone())
            },
            monitor,
        )
    }

    pub(super) fn searched_machine(&self) -> Result<&Machine, String> {
        Ok(self.search()?.1.history.machine())
    }
}
