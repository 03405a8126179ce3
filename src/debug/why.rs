//! `why` and `why-not` in words.

use super::debugger::Debugger;
use super::describe::{self, Description, TERM_LENGTH, count, grouped};
use super::obstacles::{MAX_CONDITION_STEPS, Obstacle};
use super::pace::{Halt, Pace};
use super::reply::{Item, Reply};
use crate::machine::{Case, Engine, Family, Level, Model, Node, Step};
use crate::matching::{self, Demand, Disagreement};
use crate::module::Statement;
use crate::syntax::ast::StatementKind;
use crate::syntax::mixfix::Fragment;
use crate::term::{Position, Signature, Style, Term};

/// A final term is searched this far for a call that is left in it.
const MAX_SEARCHED: usize = 20_000;
const MAX_LISTED: usize = 50;

/// The innermost call that has been evaluated and is still there.
pub fn stuck_call(signature: &Signature, term: &Term) -> Option<Vec<u32>> {
    innermost_call(signature, term, Term::is_spent)
}

pub(super) fn innermost_call(
    signature: &Signature,
    term: &Term,
    is_wanted: fn(&Term) -> bool,
) -> Option<Vec<u32>> {
    let (mut path, mut open): (Vec<u32>, Vec<&Term>) = (vec![0], vec![term]);
    for _ in 0..MAX_SEARCHED {
        let (term, next): (&Term, &mut u32) = (open.last()?, path.last_mut()?);
        if (*next as usize) < term.width() {
            open.push(term.operand(*next as usize));
            *next += 1;
            path.push(0);
            continue;
        }
        let symbol = &signature[term.symbol()];
        let is_data: bool = symbol.is_constructor
            || symbol.axioms.assoc && symbol.builtin.is_none()
            || signature.is_rational(term);
        path.pop();
        if is_wanted(term)
            && symbol.defined
            && !is_data
            && term.operands().take(8).all(|operand| operand.variable_name().is_none())
        {
            return Some(path);
        }
        open.pop();
    }
    None
}

/// `term` with the subterm at `path` in brackets.
fn marked(signature: &Signature, term: &Term, path: &[u32]) -> String {
    let reachable: usize = path
        .iter()
        .scan(term, |term, &index| {
            (index as usize <= term.width()).then(|| *term = term.operand(index as usize - 1))
        })
        .count();
    signature.excerpt(term, &path[..reachable], 2 * TERM_LENGTH).bracketed()
}

struct Explainer<'a> {
    engine: &'a Engine,
    subject: &'a Node,
    /// The subject's own position.
    site: &'a [u32],
}

impl Explainer<'_> {
    fn position(&self, path: &[u32]) -> Position {
        Position([self.site, path].concat())
    }

    fn brief(&self, path: &[u32]) -> String {
        self.engine.signature().brief(self.subject.term.at(path), TERM_LENGTH)
    }

    /// `winner` is the equation that applies before it, if any.
    fn item(&self, index: u32, obstacle: &Obstacle, winner: Option<u32>) -> Item {
        let (signature, statement): (&Signature, &Statement) =
            (self.engine.signature(), self.engine.statement(index));
        let (reason, command): (String, Option<String>) = match obstacle {
            Obstacle::None => {
                match winner.filter(|&winner| winner != index && statement.kind != StatementKind::Rule) {
                    Some(winner) => (
                        format!("it would apply, but {} comes first.", self.engine.statement(winner).title()),
                        None,
                    ),
                    None => ("it applies.".to_owned(), None),
                }
            }
            Obstacle::Undecided => (
                format!(
                    "it matches, but its condition is not decided within {} steps.",
                    grouped(MAX_CONDITION_STEPS)
                ),
                None,
            ),
            Obstacle::Condition(step) => self.condition(index, step),
            Obstacle::Repeated(variable, [first, second]) => {
                let (name, places) = (
                    describe::written(signature, variable, TERM_LENGTH),
                    [first, second].map(|path| format!("{} at {:#}", self.brief(path), self.position(path))),
                );
                (format!("{name} would have to be both {} and {}.", places[0], places[1]), None)
            }
            Obstacle::Missing(path, part) => (
                format!(
                    "nothing in {} at {:#} matches {}.",
                    self.brief(path),
                    self.position(path),
                    describe::written(signature, part, TERM_LENGTH)
                ),
                None,
            ),
            Obstacle::Symbols(demand, _) => self.symbols(index, demand),
            Obstacle::Axioms => (
                format!(
                    "no arrangement of the arguments matches {} with one value for each variable.",
                    describe::written(signature, &statement.left, 2 * TERM_LENGTH)
                ),
                None,
            ),
        };
        Item { text: format!("{}: {reason}", statement.title()), command }
    }

    fn condition(&self, index: u32, step: &Step) -> (String, Option<String>) {
        let (signature, clause) = (self.engine.signature(), self.engine.clause(index));
        let (Some(detail), fragment) = (&step.detail, &clause.fragments[step.index as usize]) else {
            return (String::new(), None);
        };
        let instance =
            |term: &Term| clause.instance(signature, &signature.label(term), &detail.solution.bindings);
        let text: String = match fragment {
            Fragment::Equal(left, right) if signature.as_truth(right) == Some(true) => {
                signature.brief(&instance(left), TERM_LENGTH)
            }
            _ => fragment.text(signature, |term| describe::written(signature, &instance(term), TERM_LENGTH)),
        };
        let side: Option<Term> =
            fragment.sides().next().map(instance).filter(|side| side.subterms().nth(MAX_SEARCHED).is_none());
        let verb: &str = if matches!(fragment, Fragment::Rewrites(..)) { "rewrite" } else { "reduce" };
        let command: Option<String> =
            side.map(|side| format!("aside {verb} {}", signature.display(&side, Style::ONE_LINE)));
        (
            format!(
                "it matches, but its condition {text} fails: {}.",
                describe::outcome(signature, fragment, step, detail)
            ),
            command,
        )
    }

    fn symbols(&self, index: u32, demand: &Demand) -> (String, Option<String>) {
        let signature: &Signature = self.engine.signature();
        let (Demand::Position(place, _)
        | Demand::ConstructorClash(place)
        | Demand::Positive(place)
        | Demand::Evaluated(place)
        | Demand::Inactive(place, _)) = demand
        else {
            return (String::new(), None);
        };
        let (found, position): (String, Position) =
            (signature.brief_root(&place.subject), self.position(&place.path));
        let (because, command): (String, Option<String>) = match demand {
            Demand::Position(..) | Demand::Inactive(..) | Demand::Positive(_)
                if self.engine.model != Model::Ode && !place.subject.is_spent() =>
            {
                (self.reach(place), None)
            }
            Demand::Position(..) => (
                "It demands that position, so the call is evaluated before it is tried again.".to_owned(),
                None,
            ),
            Demand::ConstructorClash(_) => {
                (format!("No equation rewrites {found}, so evaluation cannot change that."), None)
            }
            Demand::Inactive(_, depth) => (self.advice(place, *depth), None),
            _ if place.subject.is_spent() => (
                format!("That call is already evaluated, and is stuck itself: `why-not {position}`."),
                Some(format!("why-not {position}")),
            ),
            _ => ("The strategy evaluates that position by itself, so it is not demanded.".to_owned(), None),
        };
        let clash: String = match place.pattern.variable_name() {
            Some(name) => format!(
                "{name} needs sort {} at {position:#}, and {found} has {}.",
                signature.sorts.name(place.pattern.sort()),
                signature.sorts.name(place.subject.sort())
            ),
            None => format!(
                "it needs {} at {position:#} and finds {found}.",
                signature.brief_root(&place.pattern)
            ),
        };
        let (pattern, term) = (
            marked(signature, self.engine.clause(index).left.term(), &place.path),
            marked(signature, &self.subject.term, &place.path),
        );
        (format!("{clash} {because}\n  pattern  {pattern}\n  term     {term}"), command)
    }

    /// Whether a model other than Definition 3 gets to a call that is not evaluated.
    fn reach(&self, place: &Disagreement) -> String {
        let (signature, term): (&Signature, &Term) = (self.engine.signature(), &self.subject.term);
        let lacks = |&depth: &usize, signs: &[i32]| {
            let owner: &Term = term.at(&place.path[..depth]);
            !signs.iter().any(|sign| {
                signature[owner.symbol()].strategy.has(owner.width(), sign * place.path[depth] as i32)
            })
        };
        let Some(depth) = (0..place.path.len()).find(|depth| lacks(depth, &[1])) else {
            return "The model evaluates that position by itself.".to_owned();
        };
        match self.engine.model {
            Model::NakamuraOgata | Model::OgataFutatsugi if place.subject.is_flagged() => {
                "It is marked, so it can be demanded.".to_owned()
            }
            Model::NakamuraOgata | Model::OgataFutatsugi => {
                "It has no mark, so it is not demanded.".to_owned()
            }
            Model::Lazy => "It is lazy, and is activated only if the eager part matches.".to_owned(),
            Model::OnDemandRewriting if !(0..place.path.len()).any(|depth| lacks(&depth, &[1, -1])) => {
                "It is on demand, and is rewritten only if the replacing part matches.".to_owned()
            }
            model => format!(
                "Under {}, {} does not evaluate argument {}.",
                model.name(),
                signature.brief_root(term.at(&place.path[..depth])),
                place.path[depth]
            ),
        }
    }

    /// Which annotation would let the position be demanded.
    fn advice(&self, place: &Disagreement, depth: usize) -> String {
        let owner: &Term = self.subject.term.at(&place.path[..depth]);
        let (symbol, index) = (&self.engine.signature()[owner.symbol()], place.path[depth] as i32);
        let mut indices: Vec<i32> =
            symbol.strategy.indices(symbol.arity).filter(|own| own.abs() != index).collect();
        let cause: &str = if indices.len() == symbol.strategy.len(symbol.arity) {
            "has no index for"
        } else {
            "has not yet reached"
        };
        indices.insert(indices.iter().position(|&own| own == 0).unwrap_or(indices.len()), -index);
        let written: Vec<String> = indices.iter().map(i32::to_string).collect();
        format!(
            "The strategy of {0} {cause} argument {index}, so the call is not demanded. With `strat ({1})` on {0} it would be.",
            symbol.name,
            written.join(" ")
        )
    }
}

impl Debugger {
    pub(super) fn why(&self) -> Result<Reply, String> {
        let engine: &Engine = self.present()?.engine();
        let steps = [("Last", self.last_step().cloned()), ("Next", self.next_step())]
            .into_iter()
            .filter_map(|(when, step)| Some((when, step?)));
        let mut items: Vec<Item> = steps
            .map(|(when, step)| {
                Item::plain(format!(
                    "{when}: {}{}",
                    Description::of(engine, &step).text(),
                    rivals(engine, &step)
                ))
            })
            .collect();
        items.extend(items.is_empty().then(|| Item::plain("The term needs no step.".to_owned())));
        Ok(Reply::list("Why", items))
    }

    /// Each statement of the operator at `path` with its obstacle, closest first.
    pub fn obstacles(&self, subject: &Node, pace: Pace<'_>) -> Result<Vec<(u32, Obstacle)>, String> {
        let engine = self.present()?.engine();
        let definition = engine.program.definition(subject.term.symbol());
        let statements = definition.candidates.iter().chain(&definition.rules);
        let found: Result<Vec<(u32, Obstacle)>, Halt> =
            statements.map(|&index| Ok((index, Obstacle::of(engine, index, subject, pace)?))).collect();
        let mut found: Vec<(u32, Obstacle)> = found.map_err(|halt| halt.to_string())?;
        found.sort_by_key(|(_, obstacle)| obstacle.distance());
        Ok(found)
    }

    pub(super) fn why_not(&self, position: &str, pace: Pace<'_>) -> Result<Reply, String> {
        let ((level, path), machine): ((Level, Vec<u32>), _) = (self.locate(position)?, self.present()?);
        let (engine, signature): (&Engine, &Signature) = (machine.engine(), machine.signature());
        let path: Vec<u32> = (position.is_empty() && machine.is_done())
            .then(|| stuck_call(signature, &level.term))
            .flatten()
            .unwrap_or(path);
        let mut subject: Node = level.node_at(signature, &path).unwrap_or_default();
        let symbol = &signature[subject.term.symbol()];
        let is_early: bool = subject.pending as usize > symbol.strategy.after_prefix(subject.term.width())
            || level.path.len() > path.len() && level.path.starts_with(&path);
        if is_early
            && engine.model.family() == Family::Lists
            && subject.term.subterms().nth(100 * MAX_SEARCHED).is_none()
        {
            subject.term = signature.label(&subject.term);
        }
        let (obstacles, term): (Vec<(u32, Obstacle)>, String) =
            (self.obstacles(&subject, pace)?, signature.brief(&subject.term, 2 * TERM_LENGTH));
        let mut heading: String = format!("{term} at {:#}", Position(path.clone()));
        heading += match () {
            () if obstacles.is_empty() && symbol.defined => {
                ": the built-in operator is defined only on values, and not on all of them."
            }
            () if obstacles.is_empty() => ": nothing rewrites this symbol.",
            () if is_early && engine.model.family() != Family::Relation => {
                ", whose arguments are not evaluated yet. As it stands:"
            }
            () => ":",
        };
        let applies = |(index, obstacle): &&(u32, Obstacle)| {
            matches!(obstacle, Obstacle::None) && engine.statement(*index).kind == StatementKind::Equation
        };
        let (winner, explainer) = (
            obstacles.iter().find(applies).map(|found| found.0),
            Explainer { engine, subject: &subject, site: &path },
        );
        let reasons = obstacles
            .iter()
            .take(MAX_LISTED)
            .map(|(index, obstacle)| explainer.item(*index, obstacle, winner));
        let rest = (obstacles.len() > MAX_LISTED).then(|| {
            Item::plain(format!(
                "… and {} further away.",
                count((obstacles.len() - MAX_LISTED) as u64, "statement")
            ))
        });
        Ok(Reply::list("Why not", [Item::plain(heading)].into_iter().chain(reasons).chain(rest).collect()))
    }
}

/// For a demand, the other positions that were demanded, and why they wait.
pub(super) fn rivals(engine: &Engine, step: &Step) -> String {
    let (Case::Demand, Some(detail), Model::Ode) = (step.case, &step.detail, engine.model) else {
        return String::new();
    };
    let (signature, subject) =
        (engine.signature(), Node { term: detail.subject.clone(), pending: detail.pending, marked: false });
    let rival = |&index: &u32| match matching::demand(
        signature,
        engine.clause(index).left.term(),
        &subject.term,
        &subject.lookout(signature),
    ) {
        Demand::Position(place, _)
            if detail.demand.as_ref().is_some_and(|chosen| chosen.path != place.path) =>
        {
            Some(format!(
                "\n  {} demands {:#}, which comes later in the order of the strategies.",
                engine.statement(index).title(),
                Position(place.path)
            ))
        }
        _ => None,
    };
    let definition = engine.program.definition(step.symbol);
    definition.candidates[..definition.memberships_from].iter().filter_map(rival).take(MAX_LISTED).collect()
}
