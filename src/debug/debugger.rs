//! The debugger's state: the program, the history in view, and what the user has added to it.

use super::branches::{Branch, Origin};
use super::breakpoints::{Breakpoint, Breakpoints};
use super::calls::Filter;
use super::history::History;
use super::pace::{Limits, Monitor, Pace};
use super::teach::{Guide, Note};
use crate::analysis::resolve_eval;
use crate::machine::{Engine, Machine, Setup, Step};
use crate::module::{Command, Module, Query, Script};
use crate::syntax::{Diagnostic, Span};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Options {
    pub sharing: bool,
    pub limits: Limits,
    /// Bytes that a history may hold beyond the live term.
    pub history_budget: usize,
    pub finds_loops: bool,
    pub enters_prelude: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            sharing: false,
            limits: Limits::default(),
            history_budget: 256 << 20,
            finds_loops: true,
            enters_prelude: false,
        }
    }
}

/// A command under evaluation.
pub(super) struct Run {
    pub command: Command,
    /// The module that the command was given in, and what `eval` made of it.
    module: Rc<Module>,
    remark: Option<String>,
    pub history: History,
    /// The step that led to the cursor.
    pub last: Option<Step>,
    /// The stretches of prelude steps that were passed over, from end to start.
    pub passed: BTreeMap<u64, u64>,
    pub filter: Filter,
}

pub struct Debugger {
    pub script: Script,
    pub options: Options,
    pub setup: Setup,
    pub(super) rival: Option<super::rival::Rival>,
    pub breakpoints: Breakpoints,
    pub branches: Vec<Branch>,
    pub branch: usize,
    pub guide: Guide,
    /// Whether a note or question has changed since the session was saved.
    pub has_unsaved_notes: bool,
    /// The statements that the latest profile found unused.
    pub unused: Vec<Span>,
    pub(super) run: Option<Run>,
    /// A search whose solutions are being looked at, with its branch.
    pub(super) parked: Option<(usize, Run)>,
}

pub(super) const NO_TERM: &str = "there is no term yet; `reduce TERM` starts one";

impl Debugger {
    pub fn new(script: Script, options: Options) -> Debugger {
        Debugger {
            script,
            options,
            setup: Setup::default(),
            rival: None,
            breakpoints: Breakpoints::default(),
            branches: Vec::new(),
            branch: 0,
            guide: Guide::default(),
            has_unsaved_notes: false,
            unused: Vec::new(),
            run: None,
            parked: None,
        }
    }

    /// The files' first command that has steps to show.
    pub fn first_command(&self) -> Option<Origin> {
        self.script.commands().position(|command| !matches!(command.query, Query::Parse)).map(Origin::File)
    }

    /// A command or a term, to be read in the module in view.
    pub fn typed(&mut self, text: &str) -> Origin {
        Origin::Typed {
            module: self.script.selected().map(|module| module.name.to_string()).unwrap_or_default(),
            text: text.to_owned(),
        }
    }

    /// Starts anew, and returns any warnings. Branches stay as far as the last that has a note. On an
    /// error nothing changes.
    pub fn start(&mut self, origin: Origin) -> Result<Vec<Diagnostic>, String> {
        let mut branch: Branch = Branch::new(origin, self.setup.clone());
        let (run, warnings) = self.prepare(&branch)?;
        let kept: usize =
            self.branches.iter().rposition(|branch| !branch.notes.is_empty()).map_or(0, |last| last + 1);
        if kept > 0 {
            branch.title = format!(
                "{}  ({})",
                run.command.text(|term| run.command.module.signature().brief(term, 40)),
                self.setup
            );
        }
        if let Some(left) = self.install(run) {
            self.branches[self.branch].cursor = left.history.step();
        }
        self.branches.truncate(kept);
        self.branches.push(branch);
        (self.branch, self.parked) = (kept, None);
        // A second run that cannot follow to the new command is given up.
        self.rival.take().into_iter().for_each(|rival| _ = self.set_rival(rival.setup));
        Ok(warnings)
    }

    /// The command from which the branch in view descends.
    pub(super) fn root_origin(&self) -> Option<Origin> {
        let ancestors =
            std::iter::successors(self.branches.get(self.branch), |branch| self.branches.get(branch.fork?.0));
        ancestors.last().map(|root| root.origin.clone())
    }

    pub(super) fn prepare(&mut self, branch: &Branch) -> Result<(Run, Vec<Diagnostic>), String> {
        let (mut command, warnings): (Command, Vec<Diagnostic>) = match &branch.origin {
            Origin::File(number) => (
                self.script
                    .commands()
                    .nth(*number)
                    .cloned()
                    .ok_or_else(|| format!("the files have no command {}", number + 1))?,
                Vec::new(),
            ),
            Origin::Typed { module, text } => {
                if !module.is_empty()
                    && self.script.selected().is_none_or(|selected| *selected.name != **module)
                {
                    self.script.select("module", module).map_err(|fault| fault.to_string())?;
                }
                self.script.typed("term", text).map_err(|fault| fault.to_string())?
            }
        };
        if branch.path_length.is_some() {
            (command.query, command.bound) = (Query::Rewrite, branch.path_length);
        }
        let module: Rc<Module> = command.module.clone();
        let (command, remark) = resolve_eval(&command, &branch.setup).map_err(|fault| fault.to_string())?;
        let engine: Rc<Engine> =
            Engine::new(&command, &branch.setup, self.options.sharing).map_err(|fault| fault.to_string())?;
        let history: History = History::new(
            Machine::start(engine, &command, branch.choices.clone()),
            self.options.history_budget,
        );
        Ok((
            Run {
                command,
                module,
                remark,
                history,
                last: None,
                passed: BTreeMap::new(),
                filter: Filter::default(),
            },
            warnings,
        ))
    }

    /// Puts a run in view and returns the one that was.
    pub(super) fn install(&mut self, run: Run) -> Option<Run> {
        self.unused.clear();
        for breakpoint in &mut self.breakpoints.all {
            _ = breakpoint.resolve(run.history.machine().engine(), &mut self.script);
        }
        self.script.adopt(run.module.clone());
        self.run.replace(run)
    }

    /// Puts another branch in view, at the step where it was left.
    pub(super) fn switch_to(&mut self, index: usize, monitor: Monitor<'_>) -> Result<(), String> {
        let branch: Branch = self
            .branches
            .get(index)
            .cloned()
            .ok_or_else(|| format!("there is no branch {}; `branches` lists them", index + 1))?;
        let run: Run = match self.parked.take_if(|parked| parked.0 == index) {
            Some(parked) => parked.1,
            None => self.prepare(&branch)?.0,
        };
        if let Some(left) = self.install(run) {
            self.branches[self.branch].cursor = left.history.step();
            if left.history.machine().graph().is_some() {
                self.parked = Some((self.branch, left));
            }
        }
        (self.branch, self.setup, self.rival) = (index, branch.setup, None);
        branch.compared.into_iter().for_each(|setup| _ = self.set_rival(setup));
        self.go_to(branch.cursor, self.pace(monitor).without_limits()).map(drop)
    }

    pub fn add_breakpoint(&mut self, spec: &str) -> Result<&Breakpoint, String> {
        let number: u32 = self
            .breakpoints
            .all
            .iter()
            .map(|breakpoint| breakpoint.number)
            .max()
            .unwrap_or(0)
            .saturating_add(1);
        let (mut breakpoint, engine): (Breakpoint, Rc<Engine>) =
            (Breakpoint::new(number, spec, true), self.engine()?);
        breakpoint.resolve(&engine, &mut self.script)?;
        self.breakpoints.all.push(breakpoint);
        Ok(&self.breakpoints.all[self.breakpoints.all.len() - 1])
    }

    /// The program in view: that of the run, or else that of the selected module.
    pub fn engine(&mut self) -> Result<Rc<Engine>, String> {
        match self.machine() {
            Some(machine) => Ok(machine.engine().clone()),
            None => {
                let module = self.script.selected().ok_or("the module has errors")?;
                Engine::idle(module).map_err(|fault| fault.to_string())
            }
        }
    }

    pub(super) fn pace<'a>(&self, monitor: Monitor<'a>) -> Pace<'a> {
        Pace { limits: self.options.limits, monitor }
    }

    pub(super) fn run(&mut self) -> Result<&mut Run, String> {
        self.run.as_mut().ok_or_else(|| NO_TERM.to_owned())
    }

    pub fn machine(&self) -> Option<&Machine> {
        self.run.as_ref().map(|run| run.history.machine())
    }

    pub fn command(&self) -> Option<&Command> {
        self.run.as_ref().map(|run| &run.command)
    }

    /// What was done to the program for the command.
    pub fn remark(&self) -> Option<&str> {
        self.run.as_ref()?.remark.as_deref()
    }

    pub fn step(&self) -> u64 {
        self.machine().map_or(0, Machine::steps)
    }

    /// The furthest step reached, and whether it is the end.
    pub fn extent(&self) -> (u64, bool) {
        self.run.as_ref().map_or((0, false), |run| (run.history.furthest, run.history.end.is_some()))
    }

    pub fn last_step(&self) -> Option<&Step> {
        self.run.as_ref()?.last.as_ref()
    }

    pub fn next_step(&self) -> Option<Step> {
        self.machine()?.next_step()
    }

    /// Those of the branch in view.
    pub fn notes(&self) -> impl Iterator<Item = (u64, &Note)> {
        self.branches
            .get(self.branch)
            .into_iter()
            .flat_map(|branch| &branch.notes)
            .map(|(step, note)| (*step, note))
    }
}
