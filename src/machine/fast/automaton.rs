//! Choosing an operator's equation by a decision tree, whose states are built as they are reached.

use super::code::{Code, Entry, Head, MAX_UNPACKED, Path, follow};
use crate::machine::{Clause, Engine};
use crate::term::{Label, Signature, SortId, SymbolId, Term};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

const MAX_PATTERN_DEPTH: usize = 64;
const MAX_ARITY: usize = 100;
/// With more edges than this, a state looks its symbol up in a table.
const SCANNED_EDGES: usize = 6;

/// What to do with a symbol whose eager arguments are finished.
pub enum Procedure {
    /// Free and not built in. If no equation matches, `normal_form` finishes it in one step.
    Equations {
        start: State,
        normal_form: Option<Head>,
    },
    /// Normalised, and given its built-in meaning if it has one.
    Theory,
    Single,
}

impl Procedure {
    pub fn new(engine: &Engine, symbol: SymbolId) -> Procedure {
        let (info, definition) = (&engine.signature()[symbol], engine.program.definition(symbol));
        let head: Option<Head> = engine.compiled.sorting.head(&engine.program, symbol, Label::FINISHED);
        if info.memo || info.arity > MAX_ARITY {
            return Procedure::Single;
        } else if head.is_none() || info.builtin.is_some() {
            return Procedure::Theory;
        }
        let is_last_zero: bool = info.strategy.after_prefix(info.arity) == 1 && !engine.can_demand(symbol);
        let count: usize = if is_last_zero { definition.memberships_from } else { definition.owise_from };
        let rows = definition.candidates[..count]
            .iter()
            .enumerate()
            .map(|(position, &statement)| Row::new(engine, symbol, position, statement));
        Procedure::Equations {
            start: State::of(rows.collect(), None),
            normal_form: head.filter(|_| is_last_zero && !info.has_memberships),
        }
    }
}

/// What is left to check once the symbols agree.
#[derive(Clone)]
pub enum Check {
    Sort(Path, SortId),
    Same(Path, Path),
    Literal(Path, Term),
    /// `s^count(V)`, where `V` has this sort.
    Numeral(Path, i64, SortId),
    Finished(Path),
}

impl Check {
    /// `None` if only single steps can tell.
    #[inline(always)]
    pub fn holds(&self, signature: &Signature, arguments: &[Term]) -> Option<bool> {
        match self {
            Check::Sort(path, sort) => Some(signature.has_sort(follow(arguments, path), *sort)),
            Check::Same(first, second) => Some(follow(arguments, first) == follow(arguments, second)),
            Check::Literal(path, value) => Some(follow(arguments, path) == value),
            Check::Numeral(path, count, sort) => {
                let value: i64 = follow(arguments, path).as_small()?;
                Some(value >= *count && signature.sorts.leq(SortId::of_integer(value.cmp(count)), *sort))
            }
            Check::Finished(path) => follow(arguments, path).is_finished().then_some(true),
        }
    }
}

/// A left-hand side as tests on symbols, parents first, and what remains.
#[derive(Default)]
pub struct Layout {
    tests: Vec<(Path, SymbolId)>,
    checks: Vec<Check>,
    /// By slot: where the variable first stands, and under how many `s_`.
    pub places: FxHashMap<u32, (Path, i64)>,
    /// Whether the tests and checks decide the match.
    pub is_complete: bool,
}

impl Layout {
    pub fn new(engine: &Engine, clause: &Clause) -> Layout {
        let signature: &Signature = engine.signature();
        let mut layout = Layout { is_complete: clause.left.undecided.is_empty(), ..Layout::default() };
        let mut todo: Vec<(&Term, Path)> = vec![(clause.left.term(), Path::new())];
        while let Some((term, path)) = todo.pop() {
            let (symbol, axioms) = (term.symbol(), signature[term.symbol()].axioms);
            let is_tower: bool = signature.hooks.successor == Some(symbol);
            let variable: &Term = if is_tower { term.operand(0) } else { term };
            if let Some(slot) = clause.slots.get(variable).filter(|_| variable.symbol() == SymbolId::VARIABLE)
            {
                layout.bind(
                    engine,
                    slot,
                    variable.sort(),
                    path,
                    if is_tower { term.iterations() as i64 } else { 0 },
                );
            } else if symbol.is_reserved() {
                layout.tests.push((path.clone(), symbol));
                layout.checks.push(Check::Literal(path, term.clone()));
            } else if axioms.collapses() || signature.builds_numerals(symbol) {
                layout.is_complete = false;
            } else {
                let is_opened: bool = axioms.is_free()
                    && path.len() < MAX_PATTERN_DEPTH
                    && (path.is_empty() || term.width() <= MAX_UNPACKED);
                let below = |index: usize| path.iter().copied().chain([index as u8]).collect::<Path>();
                todo.extend(
                    term.args()
                        .iter()
                        .enumerate()
                        .rev()
                        .filter(|_| is_opened)
                        .map(|(index, operand)| (operand, below(index))),
                );
                layout.is_complete &= is_opened;
                layout.tests.extend((!path.is_empty()).then_some((path, symbol)));
            }
        }
        layout
    }

    fn bind(&mut self, engine: &Engine, slot: u32, sort: SortId, path: Path, count: i64) {
        match self.places.get(&slot) {
            Some((first, 0)) if count == 0 => return self.checks.push(Check::Same(first.clone(), path)),
            Some(_) => return self.is_complete = false,
            None if count > 0 => self.checks.push(Check::Numeral(path.clone(), count, sort)),
            None if engine.compiled.sorting.always_holds(&engine.program, sort) => {}
            None => self.checks.push(Check::Sort(path.clone(), sort)),
        }
        self.places.insert(slot, (path, count));
    }
}

#[derive(Clone)]
struct Row {
    position: usize,
    statement: u32,
    /// `None` if the left-hand side has another root, and matches by collapsing.
    layout: Option<Rc<Layout>>,
    /// Indices of the tests that are still to be made.
    open: Vec<u16>,
}

impl Row {
    fn new(engine: &Engine, symbol: SymbolId, position: usize, statement: u32) -> Row {
        let clause: &Clause = engine.clause(statement);
        let layout = (clause.left.term().symbol() == symbol)
            .then(|| Rc::new(Layout::new(engine, clause)))
            .filter(|layout| layout.tests.len() <= u16::MAX.into());
        Row {
            position,
            statement,
            open: (0..layout.as_ref().map_or(0, |layout| layout.tests.len() as u16)).collect(),
            layout,
        }
    }

    fn test(&self, open: usize) -> Option<&(Path, SymbolId)> {
        Some(&self.layout.as_ref()?.tests[usize::from(*self.open.get(open)?)])
    }
}

pub enum Body {
    Arguments(Rc<Code>),
    /// The general matcher has to find the bindings.
    Bindings(Rc<Code>),
    Single,
}

pub struct Leaf {
    pub position: usize,
    pub statement: u32,
    pub checks: Box<[Check]>,
    pub body: Body,
    pub otherwise: State,
}

enum Place {
    Argument(u8),
    /// An operand of the term that the state before looked at.
    Below(u8),
    Path(Box<[u8]>),
}

enum Test {
    Scan {
        place: Place,
        edges: Box<[(SymbolId, State)]>,
        otherwise: Box<State>,
    },
    /// By symbol, the index of a state; those beyond the table go to the last state.
    Table {
        place: Place,
        indices: Box<[u32]>,
        states: Box<[State]>,
    },
    Accept(Box<Leaf>),
    Fail,
}

pub struct State {
    test: OnceCell<Test>,
    seed: Box<(Vec<Row>, Option<Path>)>,
}

impl State {
    /// `previous` is the path that was tested last.
    fn of(rows: Vec<Row>, previous: Option<Path>) -> State {
        State { test: OnceCell::new(), seed: Box::new((rows, previous)) }
    }

    /// The first equation from this state on whose symbols all agree with the arguments.
    #[inline(always)]
    pub fn select<'e>(&'e self, engine: &Engine, arguments: &[Term]) -> Option<&'e Leaf> {
        let (mut state, mut last): (&State, &Term) = (self, &arguments[0]);
        let mut look = |place: &Place| {
            last = match place {
                Place::Argument(index) => &arguments[usize::from(*index)],
                Place::Below(index) => &last.args()[usize::from(*index)],
                Place::Path(path) => follow(arguments, path),
            };
            last.symbol()
        };
        loop {
            state = match state.test.get().unwrap_or_else(|| state.build(engine)) {
                Test::Scan { place, edges, otherwise } => {
                    let symbol: SymbolId = look(place);
                    edges.iter().find(|edge| edge.0 == symbol).map_or(otherwise, |edge| &edge.1)
                }
                Test::Table { place, indices, states } => {
                    &states
                        [indices.get(look(place).index()).map_or(states.len() - 1, |&index| index as usize)]
                }
                Test::Accept(leaf) => return Some(leaf),
                Test::Fail => return None,
            };
        }
    }

    #[cold]
    fn build(&self, engine: &Engine) -> &Test {
        let (rows, previous) = &*self.seed;
        self.test.get_or_init(|| match rows.first().map(|first| (first, first.test(0))) {
            None => Test::Fail,
            Some((first, None)) => {
                Test::Accept(Box::new(leaf(engine, first, State::of(rows[1..].to_vec(), None))))
            }
            Some((_, Some((path, _)))) => switch(rows, path, previous.as_ref()),
        })
    }
}

/// A long chain of failed leaves must not be dropped by recursion.
impl Drop for Leaf {
    fn drop(&mut self) {
        let mut next: Option<Test> = self.otherwise.test.take();
        while let Some(Test::Accept(mut leaf)) = next {
            next = leaf.otherwise.test.take();
        }
    }
}

fn switch(rows: &[Row], path: &Path, previous: Option<&Path>) -> Test {
    let (mut groups, mut others): (Vec<(SymbolId, Vec<Row>)>, Vec<Row>) = (Vec::new(), Vec::new());
    let mut numbers: FxHashMap<SymbolId, usize> = FxHashMap::default();
    for row in rows {
        let mut row: Row = row.clone();
        match (0..row.open.len())
            .find_map(|open| row.test(open).filter(|test| test.0 == *path).map(|test| (open, test.1)))
        {
            Some((open, symbol)) => {
                row.open.remove(open);
                let number: usize = *numbers.entry(symbol).or_insert(groups.len());
                groups.extend((number == groups.len()).then(|| (symbol, others.clone())));
                groups[number].1.push(row);
            }
            None => {
                groups.iter_mut().for_each(|group| group.1.push(row.clone()));
                others.push(row);
            }
        }
    }
    let place: Place = match &path[..] {
        [index] => Place::Argument(*index),
        [parent @ .., index] if previous.is_some_and(|previous| previous[..] == *parent) => {
            Place::Below(*index)
        }
        _ => Place::Path(path[..].into()),
    };
    let state = |rows: Vec<Row>| State::of(rows, Some(path.clone()));
    if groups.len() <= SCANNED_EDGES {
        return Test::Scan {
            place,
            edges: groups.into_iter().map(|(symbol, rows)| (symbol, state(rows))).collect(),
            otherwise: Box::new(state(others)),
        };
    }
    let last: u32 = numbers.keys().map(|symbol| symbol.0).max().unwrap_or(0);
    let indices: Box<[u32]> = (0..=last)
        .map(|symbol| numbers.get(&SymbolId(symbol)).map_or(groups.len(), |number| *number) as u32)
        .collect();
    Test::Table {
        place,
        indices,
        states: groups.into_iter().map(|group| group.1).chain([others]).map(state).collect(),
    }
}

fn leaf(engine: &Engine, row: &Row, otherwise: State) -> Leaf {
    let (mut checks, clause): (Vec<Check>, &Clause) = (Vec::new(), engine.clause(row.statement));
    let body: Option<Body> = row.layout.as_ref().and_then(|layout| {
        if !layout.is_complete {
            return engine
                .code(Entry::Bindings(row.statement))
                .filter(|_| clause.condition.is_empty())
                .cloned()
                .map(Body::Bindings);
        }
        checks.clone_from(&layout.checks);
        let code: &Rc<Code> = engine.code(Entry::Arguments(row.statement))?;
        checks.extend(code.assumed.iter().map(|slot| Check::Finished(layout.places[slot].0.clone())));
        Some(Body::Arguments(code.clone()))
    });
    Leaf {
        position: row.position,
        statement: row.statement,
        checks: checks.into(),
        body: body.unwrap_or(Body::Single),
        otherwise,
    }
}
