//! Carrying out a command. Line mode and the screen both go through `execute`.

use super::commands::{COMMANDS, SHORT_FORMS, usage};
use super::debugger::Debugger;
use super::pace::{Monitor, Pace};
use super::reply::{Effect, Item, Reply};
use super::{Guide, Origin, Page, Question, Session};
use crate::machine::{Family, Setup};
use crate::syntax::nearest;

impl Debugger {
    /// Carries out one command. After an error, nothing has changed.
    pub fn execute(&mut self, line: &str, monitor: Monitor<'_>) -> Result<Reply, String> {
        let before: Guide = self.guide.clone();
        let reply: Reply = self.carry_out(line.trim(), monitor)?;
        if reply.stop.is_some() {
            self.follow_guide(&before);
            self.align_rival(self.pace(monitor));
        }
        Ok(reply)
    }

    fn carry_out(&mut self, line: &str, monitor: Monitor<'_>) -> Result<Reply, String> {
        let (word, rest): (&str, &str) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let name: &str = SHORT_FORMS.iter().find(|form| form.0 == word).map_or(word, |form| form.1);
        let arguments: Option<&str> =
            COMMANDS.iter().find(|command| command.0 == name).map(|command| command.1);
        if arguments == Some("") && !rest.is_empty() {
            return Err(format!("`{name}` takes no argument"));
        } else if arguments.is_some_and(|arguments| arguments.starts_with(char::is_alphabetic))
            && rest.is_empty()
            && name != "note"
        {
            return Err(if name == "break" { super::breakpoints::USAGE.to_owned() } else { usage(name) });
        }
        let number = || {
            rest.replace([',', '_'], "")
                .parse::<u64>()
                .map_err(|_| format!("`{rest}` is not a number; {}", usage(name)))
        };
        let count = || if rest.is_empty() { Ok(None) } else { number().map(Some) };
        let switch = || {
            [("on", true), ("off", false)]
                .into_iter()
                .find(|state| state.0 == rest)
                .map(|state| state.1)
                .ok_or_else(|| usage(name))
        };
        let (pace, is_relation): (Pace<'_>, bool) =
            (self.pace(monitor), self.setup.model.family() == Family::Relation);
        let is_aplan: bool = self.script.is_aplan();
        Ok(match name {
            _ if is_aplan && super::aplan::FOREIGN_COMMANDS.contains(&name) => {
                return Err(format!("`{name}` does not work on an APLAN program"));
            }
            "why-not" if is_aplan => self.why_no_rule(rest, pace)?,
            "compare" if is_aplan => Reply::list(
                "Strategies",
                super::compare_strategies(&mut self.script, rest, &super::STRATEGIES, pace)?
                    .into_iter()
                    .map(Item::plain)
                    .collect(),
            ),
            "output" => Reply::text(
                Some(super::aplan::output(self.present()?, usize::MAX))
                    .filter(|text| !text.is_empty())
                    .unwrap_or("Nothing has been printed.".to_owned()),
            ),
            "" | "state" => self.stay(String::new())?,
            "step" => self.step_forward(count()?, pace)?.into(),
            "back" => self.step_back(count()?, pace)?.into(),
            "next" => self.next_rewrite(count()?.unwrap_or(1), pace)?.into(),
            "prev" => self.previous_rewrite(count()?.unwrap_or(1), pace)?.into(),
            "over" => self.step_over(pace)?.into(),
            "out" => self.step_out(pace)?.into(),
            "continue" => self.run_until(0, pace)?.into(),
            "reverse-continue" => self.reverse_continue(pace)?.into(),
            "goto" => self.go_to(number()?, pace)?.into(),
            "break" => self
                .add_breakpoint(rest)
                .map(|added| Reply::text(format!("Breakpoint {} set: {}.", added.number, added.spec)))?,
            "breaks" => Reply::list_or("Breakpoints", self.breakpoint_items(), "No breakpoints."),
            "delete" | "disable" | "enable" => self.change_breakpoint(name, rest)?,
            "print" => self.print(rest)?,
            "stack" => self.stack()?,
            "why" => self.why()?,
            "why-not" => self.why_not(rest, pace)?,
            "origin" => self.origin(rest, pace)?,
            "history" => self.list_calls(rest, monitor)?,
            "filter" => self.set_filter(rest)?,
            "fold" => self.toggle_fold(number()?, pace)?,
            "profile" => self.profile(pace)?,
            "aside" => self.aside(rest, monitor).and_then(|()| self.arrive_in_branch())?,
            "reload" => Reply::effect(Effect::Reload),
            "matches" => self.matches(count()?.unwrap_or(1), pace)?,
            "choices" if is_relation => self.list_redexes(pace)?,
            "choose" if is_relation => {
                self.choose_redex(number()?, monitor).and_then(|()| self.arrive_in_branch())?
            }
            "choices" => self.list_choices(count()?.unwrap_or(1), pace)?,
            "choose" => self.choose(number()?, monitor).and_then(|()| self.arrive_in_branch())?,
            "branches" => Reply::list_or("Branches", self.branch_items(), "No branches."),
            "branch" => self
                .switch_to((number()? as usize).wrapping_sub(1), monitor)
                .and_then(|()| self.arrive_in_branch())?,
            "solutions" => self.list_solutions(count()?.unwrap_or(1))?,
            "solution" => self.open_solution(number()?, monitor).and_then(|()| self.arrive_in_branch())?,
            "graph" => write(rest, "dot", self.searched_machine()?.graph_as_dot().to_string()),
            "commands" => Reply::list_or("Commands", self.command_items(), "The files have no commands."),
            "command" => self.start_anew(Origin::File(
                (number()? as usize).checked_sub(1).ok_or("commands count from 1")?,
            ))?,
            "select" => Reply::text(format!(
                "Terms are read in {}.",
                self.script
                    .select("module", rest.trim_end_matches(" ."))
                    .map_err(|fault| fault.to_string())?
                    .name
            )),
            "model" if rest.is_empty() => self.list_models("model", "Models"),
            "model" => self.start_under(Setup { model: rest.parse()?, ..self.setup.clone() })?,
            "strat" if rest != "off" && self.open_question().is_some_and(Question::is_repair) => {
                self.answer(rest, pace)?
            }
            "strat" if rest == "off" => {
                self.start_under(Setup { model: self.setup.model, edits: Vec::new() })?
            }
            "strat" => {
                self.start_under(self.setup.changed(&format!("{} {rest}", self.setup.model.name()))?)?
            }
            "compare" if rest.is_empty() => self.list_models("compare", "Compare with"),
            "compare" if rest == "off" => {
                self.present()?;
                (self.rival, self.branches[self.branch].compared) = (None, None);
                self.stay(String::new())?
            }
            "compare" => self.set_rival(self.setup.changed(rest)?).and_then(|()| self.stay(String::new()))?,
            "differ" => self.first_difference(pace)?,
            "strategy" => self.explain_strategy(rest)?,
            "advice" => self.advice()?,
            "prelude" => {
                self.options.enters_prelude = switch()?;
                Reply::text(format!(
                    "Steps {} the prelude's equations.",
                    if self.options.enters_prelude { "enter" } else { "pass over" }
                ))
            }
            "loops" => {
                self.options.finds_loops = switch()?;
                Reply::text(format!("Loop detection is {rest}."))
            }
            "note" => self.set_note(rest)?,
            "question" => self.set_question(rest, pace)?,
            "title" => self.set_title(rest),
            "notes" => Reply::list_or("Notes", self.note_items(), "No notes."),
            "page" => Reply::list(
                "Page",
                vec![Item::plain(
                    self.page()
                        .map(|page| Page { is_away: false, ..page }.to_string())
                        .ok_or("no note is being read; `next-note` goes to the first")?,
                )],
            ),
            "next-note" => self.next_note(monitor)?,
            "prev-note" => self.previous_note(monitor)?,
            "resume" => self.resume(count()?, monitor)?,
            "advance" => self.advance(monitor)?,
            "play" => self.play(rest)?,
            "predict" => self.set_predicting(rest)?,
            "answer" => self.answer(rest, pace)?,
            "reveal" => self.reveal(pace)?,
            "learn" => Reply::effect(Effect::Learn(rest.to_owned())),
            "revert" => Reply::effect(Effect::Revert),
            "export" => self.export(rest, pace).map(|(path, text)| write(path, "txt", text))?,
            "save" => write(rest, "ron", Session::of(self, monitor)?.to_text()?),
            "help" => Reply::list(
                "Commands",
                COMMANDS
                    .iter()
                    .map(|(name, arguments, meaning)| {
                        Item::plain(format!("{:<25}{meaning}", format!("{name} {arguments}")))
                    })
                    .collect(),
            ),
            "example" => Reply::effect(Effect::Examples(rest.to_owned())),
            "quit" => Reply::effect(Effect::Quit),
            _ if name == "evaluate" || crate::syntax::maude::is_verb(name) => {
                let origin: Origin = self.typed(if name == "evaluate" || is_aplan { rest } else { line });
                self.start_anew(origin)?
            }
            _ => {
                let near: Option<&str> = nearest(name, COMMANDS.iter().map(|command| command.0));
                return Err(format!(
                    "there is no command `{name}`; {}",
                    near.map_or("`help` lists them".to_owned(), |near| format!("did you mean `{near}`?"))
                ));
            }
        })
    }

    pub(super) fn stay(&mut self, message: String) -> Result<Reply, String> {
        Ok(Reply { message, ..self.go_to(self.step(), Pace::FREE)?.into() })
    }

    fn arrive_in_branch(&mut self) -> Result<Reply, String> {
        self.stay(format!("Branch {}: {}.", self.branch + 1, self.branches[self.branch].title))
    }

    fn start_under(&mut self, setup: Setup) -> Result<Reply, String> {
        self.change_setup(setup)?;
        let message: String = format!("The model is {}.", self.setup);
        if self.machine().is_some() { self.stay(message) } else { Ok(Reply::text(message)) }
    }

    fn start_anew(&mut self, origin: Origin) -> Result<Reply, String> {
        let warnings: Vec<String> = self.start(origin)?.iter().map(ToString::to_string).collect();
        self.stay(warnings.join("\n"))
    }

    fn change_breakpoint(&mut self, change: &str, number: &str) -> Result<Reply, String> {
        let breakpoint = self.breakpoints.find(number)?;
        let (number, spec): (u32, String) = (breakpoint.number, breakpoint.spec.clone());
        breakpoint.is_enabled = change == "enable";
        self.breakpoints.all.retain(|breakpoint| change != "delete" || breakpoint.number != number);
        Ok(Reply::text(format!("Breakpoint {number} {change}d: {spec}.")))
    }

    pub fn breakpoint_items(&self) -> Vec<Item> {
        let item = |breakpoint: &super::Breakpoint| {
            let (mark, state, change) =
                if breakpoint.is_enabled { ("●", "", "disable") } else { ("○", " (disabled)", "enable") };
            let meaning: &str = if breakpoint.is_resolved() { "" } else { " (not in this module)" };
            Item::leading_to(
                format!("{mark} {} {}{state}{meaning}", breakpoint.number, breakpoint.spec),
                format!("{change} {}", breakpoint.number),
            )
        };
        self.breakpoints.all.iter().map(item).collect()
    }

    fn command_items(&self) -> Vec<Item> {
        let item = |(number, command): (usize, &crate::module::Command)| {
            let text: String = command.text(|term| command.module.signature().brief(term, 100));
            Item::leading_to(format!("{number:>3}  {text}  ({})", command.span), format!("command {number}"))
        };
        (1..).zip(self.script.commands()).map(item).collect()
    }
}

/// A name without a suffix gets the usual one.
fn write(path: &str, suffix: &str, contents: String) -> Reply {
    let path: &str = path.trim_matches('"');
    let path: String = if std::path::Path::new(path).extension().is_some() {
        path.to_owned()
    } else {
        format!("{path}.{suffix}")
    };
    let message: String = format!("Saved {path}.");
    Reply {
        message,
        ..Reply::effect(if suffix == "ron" {
            Effect::Save { path, contents }
        } else {
            Effect::Write { path, contents }
        })
    }
}
