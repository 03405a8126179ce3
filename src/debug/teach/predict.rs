//! Guesses about what the machine does next, judged by letting a copy of it do so.

use super::Question;
use crate::debug::describe::{Description, TERM_LENGTH};
use crate::debug::{Debugger, Item, Limits, Pace, Progress, Reply, why};
use crate::machine::{Case, Machine, Model, Step, Watch};
use crate::syntax::ast::StatementKind;
use crate::term::Position;

/// How far ahead the next rewrite is looked for.
const MAX_STEPS_AHEAD: u64 = 1_000_000;

/// When each case of Definition 3 applies.
const PREMISES: [&str; 7] = [
    "nothing is pending",
    "the pending list starts with a positive index",
    "the pending list starts with a negative index",
    "a 0 is next, and an equation matches",
    "a 0 is next, and nothing matches or is demanded",
    "a 0 is next, and an equation demands a subterm",
    "the symbol is overlined",
];

fn premise(model: Model, case: Case) -> Option<&'static str> {
    PREMISES.get(case as usize).copied().filter(|_| matches!(model, Model::Ode | Model::Maude))
}

/// Such as `case 6, demand`.
fn case_title(model: Model, case: Case) -> String {
    match model.case(case) {
        (name, gloss) if name == gloss => name.to_owned(),
        (name, gloss) if name.starts_with(|first: char| first.is_ascii_digit()) => {
            format!("case {name}, {gloss}")
        }
        (name, gloss) => format!("{name} ({gloss})"),
    }
}

impl Debugger {
    /// The step that a question is about, and the machine after it.
    pub(super) fn truth(&self, question: Question, pace: Pace<'_>) -> Result<(Step, Machine), String> {
        let present: &Machine = self.present()?;
        let (mut ahead, mut watch): (Machine, Watch) = (present.clone(), Watch::nothing(present.engine()));
        (watch.everything, watch.wants_detail) = (true, true);
        let pace = Pace {
            limits: Limits { max_steps: Some(present.steps() + MAX_STEPS_AHEAD), ..pace.limits },
            ..pace
        };
        let found: Option<Step> = pace
            .run(&mut ahead, &watch, &mut |step, _| question != Question::Redex || step.case.is_rewrite())
            .map_err(|halt| halt.to_string())?;
        pace.check(&Progress::of(&ahead)).map_err(|halt| halt.to_string())?;
        match (found, question) {
            (None, Question::Redex) => Err("no rewrite is left".to_owned()),
            (None, _) => Err("no step is left".to_owned()),
            (Some(step), Question::Demand) if step.case != Case::Demand => {
                Err("the next step demands nothing; `break case 6` finds one that does".to_owned())
            }
            (Some(step), _) => Ok((step, ahead)),
        }
    }

    /// `None` if the guess is right, and else what it would have meant.
    fn miss(
        &self,
        question: Question,
        guess: &str,
        step: &Step,
        after: &Machine,
    ) -> Result<Option<String>, String> {
        let model: Model = after.engine().model;
        if question == Question::Case {
            let guess: &str = guess.trim_start_matches("case ");
            let named = |name: fn((&'static str, &'static str)) -> &'static str| {
                model.cases().find(|&case| name(model.case(case)) == guess)
            };
            let case: Case = named(|names| names.0)
                .or(named(|names| names.1))
                .ok_or_else(|| format!("{} has no case `{guess}`; `answer` lists them", model.name()))?;
            return Ok((case != step.case).then(|| match premise(model, case) {
                Some(premise) => format!("case {} is for when {premise}", model.case(case).0),
                None => format!("it is not {}", case_title(model, case)),
            }));
        }
        let path: Vec<u32> = guess.parse::<Position>()?.0;
        if path == after.position() {
            return Ok(None);
        }
        let (level, path) = self.locate(guess)?;
        Ok(Some(format!(
            "you chose {} at {:#}",
            after.signature().brief(level.term.at(&path), TERM_LENGTH / 2),
            Position(path)
        )))
    }

    /// Judges a guess, or does without one, and takes the step.
    fn guess(&mut self, question: Question, guess: Option<&str>, pace: Pace<'_>) -> Result<Reply, String> {
        let (step, after): (Step, Machine) = self.truth(question, pace)?;
        let miss: Option<Option<String>> =
            guess.map(|guess| self.miss(question, guess, &step, &after)).transpose()?;
        let (engine, is_right) = (after.engine(), miss == Some(None));
        let opening: String = match miss {
            Some(None) => "Right: it".to_owned(),
            Some(Some(miss)) => format!("No: {miss}. It"),
            None => "It".to_owned(),
        };
        let fact: String = match (question, premise(engine.model, step.case)) {
            (Question::Case, Some(premise)) if is_right => {
                format!("{}, since {premise}", case_title(engine.model, step.case))
            }
            (Question::Case, _) => case_title(engine.model, step.case),
            _ => format!("position {:#}", Position(after.position())),
        };
        let mut verdict: String = format!(
            "{opening} is {fact}. {}{}",
            Description::of(engine, &step).sentence,
            why::rivals(engine, &step)
        );
        if step.case == Case::DropZero && question != Question::Redex && !is_right {
            let closest: Option<Item> =
                self.why_not("", pace)?.list.and_then(|list| list.1.into_iter().nth(1));
            verdict.extend(
                closest.iter().flat_map(|item| item.text.lines().next()).map(|line| format!("\n{line}")),
            );
        }
        match self.note_question() {
            Some(_) => {
                self.guide.is_answered = true;
                self.guide.solved.extend(self.guide.place.filter(|_| is_right));
            }
            None => self.guide.score[usize::from(!is_right)] += u64::from(guess.is_some()),
        }
        self.guide.judge(verdict);
        Ok(self.go_to(after.steps(), pace.without_limits())?.into())
    }

    fn asked(&self) -> Result<Question, String> {
        self.open_question().ok_or_else(|| match self.unanswered() {
            Some(_) => "the question is about another step; `resume` goes back to it".to_owned(),
            None => "no question is open; `predict` asks one at every step".to_owned(),
        })
    }

    pub(in crate::debug) fn answer(&mut self, text: &str, pace: Pace<'_>) -> Result<Reply, String> {
        let (question, model): (Question, Model) = (self.asked()?, self.present()?.engine().model);
        let choice = |case: Case| {
            let (name, gloss): (&str, &str) = model.case(case);
            Item::leading_to(
                format!(
                    "{name:<11}{gloss}{}",
                    premise(model, case).map(|premise| format!(": {premise}")).unwrap_or_default()
                ),
                format!("answer {name}"),
            )
        };
        match question {
            Question::Case if text.is_empty() => {
                let (step, after): (Step, Machine) = self.truth(question, pace)?;
                // The cases for conditions and rules would only bewilder someone whose program has none.
                let is_further = |case: &Case| (Case::Enter as u8..=Case::End as u8).contains(&(*case as u8));
                let is_plain: bool = !is_further(&step.case)
                    && after.engine().program.own_statements().all(|statement| {
                        statement.kind == StatementKind::Equation && statement.condition.is_empty()
                    });
                Ok(Reply::list(
                    "Which case?",
                    model.cases().filter(|case| !(is_plain && is_further(case))).map(choice).collect(),
                ))
            }
            _ if text.is_empty() => Err(format!("write {}", question.usage())),
            Question::Repair(most) => {
                self.try_repair(self.setup.changed(&format!("{} {text}", model.name()))?, most, pace)
            }
            _ => self.guess(question, Some(text), pace),
        }
    }

    pub(in crate::debug) fn reveal(&mut self, pace: Pace<'_>) -> Result<Reply, String> {
        match self.asked()? {
            Question::Repair(most) => self.reveal_repair(most, pace),
            question => self.guess(question, None, pace),
        }
    }

    /// Without a kind it switches the mode on or off.
    pub(in crate::debug) fn set_predicting(&mut self, kind: &str) -> Result<Reply, String> {
        self.present()?;
        self.guide.predicting = match (kind, self.guide.predicting) {
            ("off", _) | ("", Some(_)) => None,
            ("on" | "", _) => Some(Question::Case),
            ("case" | "position" | "redex", _) => Some(kind.parse()?),
            _ => return Err("write `predict case`, `position`, `redex` or `off`".to_owned()),
        };
        self.guide.score = [0, 0];
        self.stay(String::new())
    }
}
