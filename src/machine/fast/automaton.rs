//! Choosing an operator's equation by a decision tree, whose states are built as they are reached.

use super::code::{Code, Entry, Head, MAX_UNPACKED, Path, follow};
use super::interpret::Window;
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
        // In OBJ a list can lack its 0, and then no equation is ever tried.
        let is_never_tried: bool = info.defined && info.strategy.after_prefix(info.arity) == 0;
        if info.memo || is_never_tried || engine.has_lazy_sorts(symbol) || info.arity > MAX_ARITY {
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
        engine.compiled.starts[symbol.index()].sow(rows.collect(), None);
        Procedure::Equations { normal_form: head.filter(|_| is_last_zero && !info.has_memberships) }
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
            if let Some(slot) = clause.slots.get(variable) {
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
    checks: Box<[Check]>,
    is_cheap: bool,
    pub body: Body,
    pub otherwise: State,
}

impl Leaf {
    /// `None` if only single steps can tell.
    #[inline]
    pub fn holds(&self, signature: &Signature, arguments: &Window) -> Option<bool> {
        let mut holds: Option<bool> = Some(true);
        for check in &self.checks {
            match check.holds(signature, arguments) {
                Some(false) => return Some(false),
                Some(true) => {}
                None => holds = None,
            }
        }
        holds
    }

    /// Comparing two subterms is work that has to be counted, so the inner loop leaves it.
    #[inline(never)]
    fn holds_cheaply(&self, signature: &Signature, arguments: &Window) -> Option<bool> {
        self.is_cheap.then(|| self.holds(signature, arguments))?
    }
}

/// Looks at the symbol at `path` and takes the edge for it.
struct Switch {
    path: Box<[u8]>,
    /// The path's last index, and whether that is all of it.
    index: u8,
    is_argument: bool,
    /// The path ends one below that of the switch before, whose term is still at hand.
    is_below: bool,
    /// The first edge stands apart, since it is mostly the only one or one of two.
    first: (SymbolId, State),
    edges: Box<[(SymbolId, State)]>,
    /// Where there are many edges: by symbol, the index of its own.
    indices: Box<[u32]>,
    otherwise: State,
}

/// Apart from a switch, a state is a leaf or a failure.
#[derive(Default)]
pub struct State {
    switch: OnceCell<Box<Switch>>,
    leaf: OnceCell<Box<Leaf>>,
    seed: OnceCell<Box<(Vec<Row>, Option<Path>)>>,
}

impl State {
    /// `previous` is the path that was tested last.
    fn of(rows: Vec<Row>, previous: Option<Path>) -> State {
        let state: State = State::default();
        state.sow(rows, previous);
        state
    }

    fn sow(&self, rows: Vec<Row>, previous: Option<Path>) {
        if !rows.is_empty() {
            _ = self.seed.set(Box::new((rows, previous)));
        }
    }

    /// The first equation from this state on whose symbols all agree with the arguments.
    pub fn select<'e>(&'e self, engine: &Engine, arguments: &Window) -> Option<&'e Leaf> {
        loop {
            let state: &State = self.walk(arguments);
            match state.leaf.get() {
                Some(leaf) => return Some(leaf),
                None => state.seed.get().map(|seed| state.build(engine, &seed.0, seed.1.as_ref()))?,
            }
        }
    }

    /// The code of the equation that applies, in the common case that nothing else has to be done.
    #[inline(always)]
    pub fn select_quickly<'e>(
        &'e self,
        signature: &Signature,
        arguments: &Window,
        watched: &[bool],
    ) -> Option<&'e Code> {
        let mut state: &State = self;
        loop {
            let leaf: &Leaf = state.walk(arguments).leaf.get()?;
            let Body::Arguments(code) = &leaf.body else { return None };
            if leaf.checks.is_empty() || leaf.holds_cheaply(signature, arguments)? {
                return (!watched[leaf.statement as usize]).then_some(code);
            }
            state = &leaf.otherwise;
        }
    }

    /// Follows the switches that have been built.
    #[inline(always)]
    fn walk(&self, arguments: &Window) -> &State {
        let (mut state, mut last): (&State, &Term) = (self, &arguments[0]);
        while let Some(switch) = state.switch.get() {
            last = if switch.is_argument {
                &arguments[usize::from(switch.index)]
            } else if switch.is_below {
                &last.args()[usize::from(switch.index)]
            } else {
                follow(arguments, &switch.path)
            };
            let symbol: SymbolId = last.symbol();
            state = if symbol == switch.first.0 {
                &switch.first.1
            } else if switch.indices.is_empty() {
                switch.edges.iter().find(|edge| edge.0 == symbol).map_or(&switch.otherwise, |edge| &edge.1)
            } else {
                switch
                    .indices
                    .get(symbol.index())
                    .and_then(|&index| switch.edges.get(index as usize))
                    .map_or(&switch.otherwise, |edge| &edge.1)
            };
        }
        state
    }

    #[cold]
    fn build(&self, engine: &Engine, rows: &[Row], previous: Option<&Path>) {
        match rows[0].test(0) {
            None => _ = self.leaf.set(Box::new(leaf(engine, &rows[0], State::of(rows[1..].to_vec(), None)))),
            Some((path, _)) => _ = self.switch.set(Box::new(switch(rows, path, previous))),
        }
    }
}

/// A long chain of failed leaves must not be dropped by recursion.
impl Drop for Leaf {
    fn drop(&mut self) {
        let mut next: Option<Box<Leaf>> = self.otherwise.leaf.take();
        while let Some(mut leaf) = next {
            next = leaf.otherwise.leaf.take();
        }
    }
}

fn switch(rows: &[Row], path: &Path, previous: Option<&Path>) -> Switch {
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
    let state = |rows: Vec<Row>| State::of(rows, Some(path.clone()));
    let tabled: u32 =
        numbers.keys().map(|symbol| symbol.0 + 1).max().filter(|_| groups.len() > SCANNED_EDGES).unwrap_or(0);
    let indices: Box<[u32]> = (0..tabled)
        .map(|symbol| {
            numbers.get(&SymbolId(symbol)).map_or(u32::MAX, |&number| (number as u32).wrapping_sub(1))
        })
        .collect();
    let mut edges = groups.into_iter().map(|(symbol, rows)| (symbol, state(rows)));
    let (first, is_below) = (
        edges.next().expect("the first row tests this path"),
        previous.is_some_and(|previous| previous[..] == path[..path.len() - 1]),
    );
    Switch {
        path: path[..].into(),
        index: path[path.len() - 1],
        is_argument: path.len() == 1,
        is_below,
        first,
        edges: edges.collect(),
        indices,
        otherwise: state(others),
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
        is_cheap: !checks.iter().any(|check| matches!(check, Check::Same(..))),
        checks: checks.into(),
        body: body.unwrap_or(Body::Single),
        otherwise,
    }
}
