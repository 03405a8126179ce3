//! A program with the tables that running it needs, each built when it is first used.

use super::fast::Compiled;
use super::models::Window;
use super::{Clause, Family, Model, Setup, Tally};
use crate::module::{Command, Module, Program, Statement, Variant};
use crate::syntax::Diagnostic;
use crate::term::{Signature, SortId, SymbolId, Term};
use std::cell::OnceCell;
use std::rc::Rc;

pub struct Engine {
    pub module: Rc<Module>,
    pub program: Rc<Program>,
    pub model: Model,
    pub(super) needs: Option<super::need::Needs>,
    window: OnceCell<Window>,
    /// Whether equal subterms of a right-hand side are evaluated once.
    pub sharing: bool,
    pub(super) has_memberships: bool,
    /// The pattern and condition of a `match` or `search`. It counts as one more statement.
    goal: Option<Rc<Statement>>,
    clauses: Vec<OnceCell<Box<Clause>>>,
    pub tally: Option<Tally>,
    /// By symbol.
    can_demand: Vec<OnceCell<bool>>,
    /// By sort id, for kinds.
    holds_redexes: OnceCell<Vec<bool>>,
    pub(super) compiled: Compiled,
}

impl Engine {
    pub fn new(command: &Command, setup: &Setup, sharing: bool) -> Result<Rc<Engine>, Diagnostic> {
        let program: Rc<Program> = match setup.variant() {
            variant
                if variant == Variant::default()
                    && !Program::needs_retracts(&command.module, &command.term) =>
            {
                command.module.program()?
            }
            variant => Rc::new(Program::runnable(&command.module, variant, Some(&command.term))?),
        };
        setup.model.refusal(&program, command).map_or(Ok(()), Err)?;
        let sharing: bool = sharing && setup.model.family() == Family::Lists;
        Ok(Rc::new(Engine::of(command.module.clone(), program, setup.model, Some(command), sharing)))
    }

    /// For a run that keeps no history. OBJ's sharing is then call by need.
    pub fn for_one_pass(command: &Command, setup: &Setup, sharing: bool) -> Result<Rc<Engine>, Diagnostic> {
        let is_by_need: bool =
            sharing && command.module.signature().is_obj && setup.model.family() == Family::Lists;
        let mut engine: Rc<Engine> = Engine::new(command, setup, sharing && !is_by_need)?;
        Rc::get_mut(&mut engine)
            .into_iter()
            .for_each(|engine| engine.needs = is_by_need.then(Default::default));
        Ok(engine)
    }

    /// An engine for the same command that counts what each statement does.
    pub fn counting(&self, command: &Command) -> Rc<Engine> {
        let tally: Option<Tally> = Some(Tally::new(self.clauses.len()));
        Rc::new(Engine {
            tally,
            ..Engine::of(self.module.clone(), self.program.clone(), self.model, Some(command), self.sharing)
        })
    }

    /// For looking things up before there is a term.
    pub fn idle(module: Rc<Module>) -> Result<Rc<Engine>, Diagnostic> {
        Ok(Rc::new(Engine::of(module.clone(), module.program()?, Model::Ode, None, false)))
    }

    fn of(
        module: Rc<Module>,
        program: Rc<Program>,
        model: Model,
        command: Option<&Command>,
        sharing: bool,
    ) -> Engine {
        let model: Model = if program.aplan.is_some() { Model::Aplan } else { model };
        let goal: Option<Rc<Statement>> = command.and_then(Command::goal).cloned();
        let start: Term =
            program.term.as_ref().or(command.map(|command| &command.term)).cloned().unwrap_or_default();
        let given: Vec<&Term> = goal.iter().flat_map(|goal| goal.terms().skip(1)).chain([&start]).collect();
        let mut compiled: Compiled =
            Compiled::new(&program, &Term::tuple(given.len(), |index| given[index].clone()));
        compiled.is_usable &= model.family() == Family::Lists;
        Engine {
            needs: None,
            module,
            model,
            window: OnceCell::new(),
            sharing,
            has_memberships: program.signature.symbols.iter().any(|symbol| symbol.has_memberships),
            goal,
            clauses: (0..=program.statements.len()).map(|_| OnceCell::new()).collect(),
            tally: None,
            can_demand: vec![OnceCell::new(); program.definitions.len()],
            holds_redexes: OnceCell::new(),
            compiled,
            program,
        }
    }

    #[inline]
    pub fn signature(&self) -> &Signature {
        &self.program.signature
    }

    pub fn goal_index(&self) -> u32 {
        self.program.statements.len() as u32
    }

    #[inline]
    pub fn statement(&self, index: u32) -> &Statement {
        self.program
            .statements
            .get(index as usize)
            .or(self.goal.as_deref())
            .expect("only a goal has the index after the last")
    }

    #[inline]
    pub fn clause(&self, index: u32) -> &Clause {
        self.clauses[index as usize]
            .get_or_init(|| Box::new(Clause::new(&self.program, self.statement(index), self.sharing)))
    }

    pub(super) fn window(&self) -> &Window {
        self.window.get_or_init(|| Window::new(&self.program))
    }

    /// Only a negative index makes a position active without making it positive.
    #[inline]
    pub(super) fn can_demand(&self, symbol: SymbolId) -> bool {
        *self.can_demand[symbol.index()].get_or_init(|| {
            let is_on_demand = |symbol: SymbolId| self.signature()[symbol].strategy.has_negative();
            let mut sides =
                self.program.definition(symbol).candidates.iter().map(|&index| &self.statement(index).left);
            self.model == Model::Ode
                && self.signature()[symbol].defined
                && (is_on_demand(symbol)
                    || sides.any(|left| left.subterms().any(|term| is_on_demand(term.symbol()))))
        })
    }

    /// Whether a rule could apply in or at a term of this kind.
    #[inline]
    pub(super) fn can_hold_redex(&self, term: &Term) -> bool {
        self.holds_redexes.get_or_init(|| self.kinds_with_redexes())[term.sort().index()]
    }

    fn kinds_with_redexes(&self) -> Vec<bool> {
        let (signature, sorts) = (self.signature(), &self.signature().sorts);
        let mut holds: Vec<bool> = sorts.ids().map(|_| false).collect();
        for &rule in self.program.definitions.iter().flat_map(|definition| &definition.rules) {
            holds[signature.kind_of(&self.statement(rule).left).index()] = true;
        }
        // A polymorphic place takes any kind.
        holds[SortId::NONE.index()] = true;
        let spreads = |holds: &[bool], symbol: SymbolId| {
            !holds[signature.range_kind(symbol).index()]
                && (0..signature[symbol].arity)
                    .any(|place| holds[signature.domain_kind(symbol, place).index()])
        };
        while let Some((symbol, _)) = signature.operators().find(|(symbol, _)| spreads(&holds, *symbol)) {
            holds[signature.range_kind(symbol).index()] = true;
        }
        sorts.ids().map(|sort| holds[sorts.kind(sort).index()]).collect()
    }
}
