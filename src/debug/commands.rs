//! The debugger's commands. Line mode and the screen both go through `execute`.

use super::debugger::Debugger;
use super::pace::{Monitor, Pace};
use super::travel::{Landing, Stop};
use super::{Origin, Session};
use crate::machine::{Family, Setup};
use crate::syntax::nearest;

/// Name, arguments and meaning.
pub const COMMANDS: &[(&str, &str, &str)] = &[
    ("step", "[N]", "take a step, or N"),
    ("back", "[N]", "go back a step, or N"),
    ("next", "[N]", "go to the next rewrite"),
    ("prev", "[N]", "go to the previous rewrite"),
    ("over", "", "finish what the next step enters"),
    ("out", "", "finish the present argument or condition"),
    ("continue", "", "run to a breakpoint or the end"),
    ("reverse-continue", "", "run back to a breakpoint or the start"),
    ("goto", "N", "go to any step"),
    (
        "break",
        "SPEC",
        "rule LABEL|FILE:LINE, op NAME, enter NAME, case N, at POS, match PATTERN [if C], fail LABEL; then [after N]",
    ),
    ("breaks", "", "list the breakpoints"),
    ("delete", "N", "delete a breakpoint"),
    ("disable", "N", "switch a breakpoint off"),
    ("enable", "N", "switch a breakpoint on"),
    ("print", "[POS]", "the whole term, or a subterm"),
    ("state", "", "the last step and the present state"),
    ("stack", "", "the open conditions, or an APLAN program's calls"),
    ("output", "", "what an APLAN program has printed lately"),
    ("why", "", "the last and the next step in full"),
    ("why-not", "[POS]", "what keeps each statement from applying there"),
    ("origin", "[POS]", "the step that created the symbol there"),
    ("history", "[from N] [TEXT]", "the call tree of rewrites, or those of them with a text"),
    ("filter", "[depth N] [TEXT]", "keep the history to shallow rewrites, or to those with a text"),
    ("fold", "N", "hide or show the rewrites under the one at that step"),
    ("profile", "", "how often each statement was tried and used so far"),
    ("aside", "TERM", "evaluate a term in a branch of its own"),
    ("reload", "", "read the files again, keeping the term and the breakpoints"),
    ("matches", "[PAGE]", "every match of this step's statement"),
    ("choices", "[PAGE]", "every rule application, or a relation's every redex, that is possible here"),
    ("choose", "N", "apply one of them, in a new branch"),
    ("branches", "", "the tree of branches"),
    ("branch", "N", "switch to a branch"),
    ("solutions", "[PAGE]", "what the search has found so far"),
    ("solution", "N", "open the path to a solution"),
    ("graph", "FILE", "write the search graph as DOT"),
    ("reduce", "TERM", "start anew; so do norm, eval, rewrite, frewrite, search, match and xmatch"),
    ("evaluate", "TERM", "the same as reduce"),
    ("commands", "", "list the files' commands"),
    ("command", "N", "start anew on one of them"),
    ("example", "[NAME]", "list the built-in examples, or open one"),
    ("select", "MODULE", "read terms in this module"),
    ("model", "[NAME]", "list the evaluation models, or start anew under one"),
    ("strat", "OP=(…)", "start anew with another annotation; `strat off` goes back to the file's"),
    ("compare", "[SETUP]", "a second run beside the first; the setup is [MODEL] [OP=(…)]…, or off"),
    ("differ", "", "go to the first rewrite in which the two runs differ"),
    ("strategy", "[OP]", "an operator's strategy, and in OBJ the reason for each index"),
    ("advice", "", "what the annotations guarantee, and others to try"),
    ("prelude", "on|off", "whether a step enters the prelude's equations"),
    ("loops", "on|off", "whether running stops at a proven loop"),
    ("note", "TEXT", "attach a note to this step; without text, remove it"),
    ("notes", "", "list the notes"),
    ("save", "FILE", "save the session"),
    ("help", "", "this list"),
    ("quit", "", "leave"),
];

const SHORT_FORMS: [(&str, &str); 18] = [
    ("s", "step"),
    ("S", "back"),
    ("n", "next"),
    ("N", "prev"),
    ("o", "over"),
    ("O", "out"),
    ("c", "continue"),
    ("C", "reverse-continue"),
    ("g", "goto"),
    ("b", "break"),
    ("p", "print"),
    ("w", "why"),
    ("W", "why-not"),
    ("u", "origin"),
    ("r", "reload"),
    ("?", "help"),
    ("q", "quit"),
    ("exit", "quit"),
];

/// What the caller has to do, since the library touches no file.
#[derive(Clone)]
pub enum Effect {
    Write {
        path: String,
        contents: String,
    },
    /// Open the built-in example of this name, or list them.
    Examples(String),
    Reload,
    Quit,
}

/// A row of a list, with the command that picking it stands for.
#[derive(Clone)]
pub struct Item {
    pub text: String,
    pub command: Option<String>,
}

impl Item {
    pub fn plain(text: String) -> Item {
        Item { text, command: None }
    }

    /// The last row of a page.
    pub fn more(command: &str) -> Item {
        Item::leading_to(format!("More: `{command}`"), command.to_owned())
    }

    pub fn leading_to(text: String, command: String) -> Item {
        Item { text, command: Some(command) }
    }
}

#[derive(Clone, Default)]
pub struct Reply {
    /// `Some` if the cursor moved; the state is then part of the answer.
    pub stop: Option<Stop>,
    pub message: String,
    /// A titled list.
    pub list: Option<(&'static str, Vec<Item>)>,
    pub effect: Option<Effect>,
}

impl Reply {
    pub fn text(message: String) -> Reply {
        Reply { message, ..Reply::default() }
    }

    pub fn list(title: &'static str, items: Vec<Item>) -> Reply {
        Reply { list: Some((title, items)), ..Reply::default() }
    }

    /// What line mode prints.
    pub fn full_text(&self, debugger: &Debugger) -> String {
        let items = self.list.iter().flat_map(|list| &list.1).map(|item| item.text.clone());
        let parts =
            [self.message.clone()].into_iter().chain(items).chain(self.stop.map(|_| debugger.summary()));
        parts.filter(|part| !part.is_empty()).collect::<Vec<String>>().join("\n")
    }
}

impl From<Landing> for Reply {
    fn from(Landing(stop, message): Landing) -> Reply {
        Reply { stop: Some(stop), ..Reply::text(message) }
    }
}

fn usage(name: &str) -> String {
    format!(
        "write `{name} {}`",
        COMMANDS.iter().find(|command| command.0 == name).map_or("", |command| command.1)
    )
}

fn or_else(items: Vec<Item>, nothing: &str) -> Vec<Item> {
    if items.is_empty() { vec![Item::plain(nothing.to_owned())] } else { items }
}

impl Debugger {
    /// Carries out one command. After an error, nothing has changed.
    pub fn execute(&mut self, line: &str, monitor: Monitor<'_>) -> Result<Reply, String> {
        let reply: Reply = self.carry_out(line.trim(), monitor)?;
        if reply.stop.is_some() {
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
            "breaks" => Reply::list("Breakpoints", or_else(self.breakpoint_items(), "No breakpoints.")),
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
            "reload" => Reply { effect: Some(Effect::Reload), ..Reply::default() },
            "matches" => self.matches(count()?.unwrap_or(1), pace)?,
            "choices" if is_relation => self.list_redexes(pace)?,
            "choose" if is_relation => {
                self.choose_redex(number()?, monitor).and_then(|()| self.arrive_in_branch())?
            }
            "choices" => self.list_choices(count()?.unwrap_or(1), pace)?,
            "choose" => self.choose(number()?, monitor).and_then(|()| self.arrive_in_branch())?,
            "branches" => Reply::list("Branches", or_else(self.branch_items(), "No branches.")),
            "branch" => self
                .switch_to((number()? as usize).wrapping_sub(1), monitor)
                .and_then(|()| self.arrive_in_branch())?,
            "solutions" => self.list_solutions(count()?.unwrap_or(1))?,
            "solution" => self.open_solution(number()?, monitor).and_then(|()| self.arrive_in_branch())?,
            "graph" => write(rest, "dot", self.searched_machine()?.graph_as_dot().to_string()),
            "commands" => {
                Reply::list("Commands", or_else(self.command_items(), "The files have no commands."))
            }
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
            "strat" if rest == "off" => {
                self.start_under(Setup { model: self.setup.model, edits: Vec::new() })?
            }
            "strat" => {
                self.start_under(self.setup.changed(&format!("{} {rest}", self.setup.model.name()))?)?
            }
            "compare" if rest.is_empty() => self.list_models("compare", "Compare with"),
            "compare" if rest == "off" => {
                self.rival = None;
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
            "note" => self.note(rest)?,
            "notes" => Reply::list(
                "Notes",
                or_else(
                    self.notes()
                        .map(|(step, text)| {
                            Item::leading_to(format!("step {step}: {text}"), format!("goto {step}"))
                        })
                        .collect(),
                    "No notes.",
                ),
            ),
            "save" => write(rest, "ron", Session::of(self, pace)?.to_text()?),
            "help" => Reply::list(
                "Commands",
                COMMANDS
                    .iter()
                    .map(|(name, arguments, meaning)| {
                        Item::plain(format!("{:<25}{meaning}", format!("{name} {arguments}")))
                    })
                    .collect(),
            ),
            "example" => Reply { effect: Some(Effect::Examples(rest.to_owned())), ..Reply::default() },
            "quit" => Reply { effect: Some(Effect::Quit), ..Reply::default() },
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

    fn stay(&mut self, message: String) -> Result<Reply, String> {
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

    fn note(&mut self, text: &str) -> Result<Reply, String> {
        let step: u64 = self.present()?.steps();
        let notes = &mut self.branches[self.branch].notes;
        if text.is_empty() {
            return notes
                .remove(&step)
                .map(|_| Reply::text(format!("Removed the note at step {step}.")))
                .ok_or_else(|| usage("note"));
        }
        notes.insert(step, text.to_owned());
        Ok(Reply::text(format!("Noted at step {step}.")))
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
    Reply {
        message: format!("Saved {path}."),
        effect: Some(Effect::Write { path, contents }),
        ..Reply::default()
    }
}
