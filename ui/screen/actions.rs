//! The actions that the screen knows by name. Each moves the view or comes down to a command.

use super::app::{App, Overlay, Request};
use super::editor;
use super::list::List;
use super::panes::{Motion, Pane};
use super::prompt::{Prompt, Purpose};
use super::scene::Scene;
use crate::completion::Vocabulary;
use overline::internal::{Item, Position, Question};

impl App<'_> {
    /// Moves so many panes on, among those in sight.
    fn change_pane(&mut self, distance: usize) {
        let last: Pane = if self.history.is_open { Pane::History } else { Pane::Source };
        let panes: [Pane; 3] = [Pane::Term, last, Pane::Step];
        self.pane =
            panes[(panes.iter().position(|pane| *pane == self.pane).unwrap_or(0) + distance) % panes.len()];
    }

    pub(super) fn find(&mut self, text: &str) {
        let is_found: bool = match &self.scene {
            _ if self.pane == Pane::History => {
                self.history.find(text);
                true
            }
            Some(scene) if self.pane == Pane::Term => self.term.find(scene, text),
            _ => self.source.find(text),
        };
        self.say(if is_found {
            "/ and Enter finds the next.".to_owned()
        } else {
            format!("`{text}` is not in this pane.")
        });
    }

    fn ask(&mut self, purpose: Purpose, label: String, text: &str) {
        let history: Vec<String> =
            self.entered.iter().filter(|entry| entry.0 == purpose).map(|entry| entry.1.clone()).collect();
        self.overlays.push(Overlay::Prompt(Box::new(Prompt::new(
            purpose,
            label,
            text,
            Vocabulary::of(&mut self.host.debugger),
            history,
        ))));
    }

    pub(super) fn perform(&mut self, action: &str) -> Option<Request> {
        match action {
            "ask" => self.ask(Purpose::Command, ":".to_owned(), ""),
            "find" => self.ask(Purpose::Find, "/".to_owned(), ""),
            "ask-term" => {
                let module: String = self
                    .host
                    .debugger
                    .script
                    .selected()
                    .map(|module| format!(" in {}", module.name))
                    .unwrap_or_default();
                self.ask(Purpose::Term, format!("term{module}: "), "");
            }
            "keys" => self.overlays.push(Overlay::List(List::new("Keys", self.keys.help()))),
            "diagnostics" if self.host.diagnostics.is_empty() => {
                self.say("The files gave no errors or warnings.")
            }
            "diagnostics" => self.overlays.push(Overlay::List(List::new(
                "Diagnostics",
                self.host.diagnostics.iter().map(|each| Item::plain(format!("{each}\n"))).collect(),
            ))),
            "next-pane" => self.change_pane(1),
            "previous-pane" => self.change_pane(2),
            "toggle-history" => {
                self.history.is_open ^= true;
                self.pane = if self.history.is_open { Pane::History } else { Pane::Term };
            }
            "recenter" => self.follow_machine(),
            "why-not-here" | "origin-here" => {
                let position: String = self.chosen_position().unwrap_or_default();
                return Some(Request::Command(format!("{} {position}", action.trim_end_matches("-here"))));
            }
            "edit" => {
                let is_file = |(file, _): &(String, usize)| {
                    self.host.has_files()
                        && self.host.debugger.script.sources.iter().any(|source| source.name() == file)
                };
                match self
                    .source
                    .selected_line()
                    .filter(is_file)
                    .ok_or_else(|| "this text is not in a file".to_owned())
                    .and_then(|(file, line)| editor::edit(&file, line))
                {
                    Ok(()) => return self.host.take_change().then(|| Request::Command("reload".to_owned())),
                    Err(fault) => self.message = Some((fault, true)),
                }
            }
            "ask-strat" => {
                let symbol = self
                    .scene
                    .as_ref()
                    .and_then(|scene| self.term.selected_term(scene))
                    .map(|term| term.symbol());
                let command: String = symbol
                    .and_then(|symbol| self.host.debugger.strat_command(symbol))
                    .unwrap_or_else(|| "strat ".to_owned());
                self.ask(Purpose::Command, ":".to_owned(), &command);
            }
            "toggle-break" => return self.toggle_break(),
            "toggle-prelude" => {
                return Some(Request::Command(format!(
                    "prelude {}",
                    if self.host.debugger.options.enters_prelude { "off" } else { "on" }
                )));
            }
            "suspend" => return Some(Request::Suspend),
            "fold" if self.pane != Pane::History && self.host.debugger.page().is_some() => {
                return self.proceed();
            }
            "ask note" => {
                let text: &str =
                    self.host.debugger.note_at(self.host.debugger.place()).map_or("", |note| &note.text);
                self.ask(Purpose::Command, ":".to_owned(), &format!("note {}", text.replace('\n', "\\n")));
            }
            _ => match (Motion::named(action), action.strip_prefix("ask ")) {
                (Some(motion), _) => return self.go(self.pane, motion),
                (_, Some(command)) => self.ask(Purpose::Command, ":".to_owned(), &format!("{command} ")),
                _ => return Some(Request::Command(action.to_owned())),
            },
        }
        None
    }

    pub(super) fn go(&mut self, pane: Pane, motion: Motion) -> Option<Request> {
        match (pane, &self.scene) {
            (Pane::History, _) => return self.history.go(motion).map(Request::Command),
            (Pane::Source, _) => self.source.go(motion),
            (Pane::Step, _) => self.step.go(motion),
            (Pane::Term, Some(scene)) => {
                self.term.go(scene, motion);
                if scene.is_cut() && self.term.is_near_root() {
                    let known: usize = scene.level().path.len();
                    self.frames *= 2;
                    self.scene = Scene::of(&self.host.debugger, self.frames);
                    self.scene.iter().for_each(|wider| {
                        self.term.deepen(&wider.level().path[..wider.level().path.len() - known])
                    });
                }
            }
            (Pane::Term, None) => {}
        }
        None
    }

    pub(super) fn toggle_break(&mut self) -> Option<Request> {
        let command: Result<String, String> = match &self.scene {
            Some(scene) if self.pane == Pane::Term => self
                .term
                .selected_term(scene)
                .ok_or_else(String::new)
                .and_then(|term| self.host.debugger.toggle_on_operator(term.symbol())),
            _ => {
                let (file, line) = self.source.selected_line()?;
                self.host.debugger.toggle_on_line(&file, line)
            }
        };
        command.map_err(|fault| self.message = Some((fault, true))).ok().map(Request::Command)
    }

    /// The selection's position, unless it is the machine's own.
    fn chosen_position(&self) -> Option<String> {
        self.term.chosen_position(self.scene.as_ref()?, self.host.debugger.machine()?)
    }

    /// What Enter does on a page: answer with the selection, or go on.
    fn proceed(&mut self) -> Option<Request> {
        let debugger = &self.host.debugger;
        Some(Request::Command(match debugger.open_question() {
            Some(Question::Case) => "answer".to_owned(),
            Some(Question::Repair(_)) => return self.perform("ask-strat"),
            Some(_) => format!(
                "answer {}",
                self.chosen_position().unwrap_or(Position(debugger.machine()?.position()).to_string())
            ),
            None if debugger.unanswered().is_some() => "resume".to_owned(),
            None => "next-note".to_owned(),
        }))
    }
}
