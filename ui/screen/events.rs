//! Where a key or a click goes: to the overlay on top, or to an action.

use super::app::{App, Overlay, Request};
use super::panes::{Motion, Pane};
use super::prompt::Purpose;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use overline::internal::{Question, is_verb};
use ratatui::layout::Position;

impl App<'_> {
    pub fn handle(&mut self, event: &Event) -> Option<Request> {
        let action: Option<String> = event.as_key_event().and_then(|key| self.keys.action(&key));
        match (event, self.overlays.last_mut()) {
            (Event::Key(key), _) if key.kind == KeyEventKind::Release => None,
            (Event::Mouse(mouse), _) => self.point(mouse),
            (Event::Key(key), Some(Overlay::List(_))) => self.key_in_list(key, action),
            (Event::Key(key), Some(Overlay::Prompt(_))) if key.code == KeyCode::Enter => self.submit(),
            (Event::Key(key), Some(Overlay::Prompt(_)))
                if action.as_deref() == Some("recenter")
                    && (key.code == KeyCode::Esc || !key.modifiers.is_empty()) =>
            {
                self.overlays.pop().and(None)
            }
            (_, Some(Overlay::Prompt(prompt))) => {
                prompt.edit(event);
                None
            }
            (Event::Key(key), None) => {
                self.message = None;
                match (key.code, self.player.take()) {
                    (KeyCode::Char(sign @ ('+' | '-')), Some(player)) => Some(Request::Command(format!(
                        "play {}",
                        (player.speed * if sign == '+' { 2.0 } else { 0.5 }).clamp(0.01, 1000.0)
                    ))),
                    (_, Some(_)) => None,
                    (KeyCode::Char(digit @ '1'..='7'), _)
                        if self.host.debugger.open_question() == Some(Question::Case) =>
                    {
                        Some(Request::Command(format!("answer {digit}")))
                    }
                    _ => self.perform(&action?),
                }
            }
            _ => None,
        }
    }

    fn key_in_list(&mut self, key: &KeyEvent, action: Option<String>) -> Option<Request> {
        let Some(Overlay::List(list)) = self.overlays.last_mut() else { return None };
        match (key.code, action.as_deref()) {
            (KeyCode::Enter, _) if list.selected.is_some() => list.command().map(Request::Command),
            (KeyCode::Char('d') | KeyCode::Delete, _) if list.title == "Breakpoints" => {
                Some(Request::Command(format!("delete {}", list.command()?.split(' ').nth(1)?)))
            }
            (_, Some("quit"))
                if list.title == "Lessons" || list.title == "Examples" && !self.host.has_program() =>
            {
                Some(Request::Command("quit".to_owned()))
            }
            (_, Some("recenter" | "quit" | "fold" | "keys")) => self.overlays.pop().and(None),
            (_, Some(action)) => match Motion::named(action) {
                Some(motion) => {
                    list.go(motion);
                    None
                }
                None => {
                    self.overlays.pop();
                    self.perform(action)
                }
            },
            _ => None,
        }
    }

    fn submit(&mut self) -> Option<Request> {
        let Some(Overlay::Prompt(prompt)) = self.overlays.last() else { return None };
        let (purpose, text): (Purpose, String) = (prompt.purpose, prompt.input.value().trim().to_owned());
        let previous: Option<String> =
            self.entered.iter().rev().find(|entry| entry.0 == purpose).map(|entry| entry.1.clone());
        self.entered
            .extend((!text.is_empty() && previous.as_ref() != Some(&text)).then(|| (purpose, text.clone())));
        match purpose {
            Purpose::Find => {
                self.overlays.pop();
                self.find(&if text.is_empty() { previous? } else { text });
                None
            }
            _ if text.is_empty() => self.overlays.pop().and(None),
            Purpose::Term if !text.split_once(' ').is_some_and(|(word, _)| is_verb(word)) => {
                Some(Request::Command(format!("evaluate {text}")))
            }
            _ => Some(Request::Command(text)),
        }
    }

    fn point(&mut self, mouse: &MouseEvent) -> Option<Request> {
        let point = Position { x: mouse.column, y: mouse.row };
        let motion: Option<Motion> = match mouse.kind {
            MouseEventKind::ScrollUp => Some(Motion::Up),
            MouseEventKind::ScrollDown => Some(Motion::Down),
            MouseEventKind::Down(MouseButton::Left) => None,
            _ => return None,
        };
        let areas = [
            (Pane::Term, self.term.area),
            (Pane::Step, self.step.area),
            if self.history.is_open {
                (Pane::History, self.history.area)
            } else {
                (Pane::Source, self.source.area)
            },
        ];
        let pane: Option<Pane> =
            areas.into_iter().find(|(_, area)| area.contains(point)).map(|(pane, _)| pane);
        match (self.overlays.last_mut(), motion, pane) {
            (Some(Overlay::List(list)), Some(motion), _) => list.go(motion),
            (Some(Overlay::List(list)), None, _) => {
                return list.click(point).then(|| list.command())?.map(Request::Command);
            }
            (Some(Overlay::Prompt(_)), ..) | (None, Some(_), None) => {}
            (None, Some(motion), Some(pane)) => return self.go(pane, motion),
            (None, None, None) => {
                return self.timeline.step_at(point).map(|step| Request::Command(format!("goto {step}")));
            }
            (None, None, Some(pane)) => {
                (self.pane, self.message) = (pane, None);
                match pane {
                    Pane::Term => self.term.click(point),
                    Pane::History => return self.history.click(point).map(Request::Command),
                    Pane::Source if self.source.click(point) => return self.toggle_break(),
                    _ => {}
                }
            }
        }
        None
    }
}
