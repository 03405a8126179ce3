//! From a clause to code. The compiler walks a template as single steps would, and counts them.
//!
//! Each function gives `None` for what is left to single steps.

mod calls;
mod entry;
mod evaluate;
mod values;

use super::MAX_OVERSHOOT;
use super::code::{Ancestor, Code, Cost, Entry, Op, REWRITE, Site, Value};
use super::registers::Assembler;
use super::reuse::{self, Kept};
use crate::machine::template::{Form, Sharing, Template};
use crate::machine::{Clause, Engine};
use crate::term::{Signature, SymbolId};

/// This also bounds the compiler's recursion.
const MAX_PARTS: usize = 500;

struct Compiler<'a> {
    engine: &'a Engine,
    signature: &'a Signature,
    clause: &'a Clause,
    assembler: Assembler<'a>,
    sites: Vec<(usize, Site)>,
    /// By slot.
    is_finished: Vec<bool>,
    /// Steps that no instruction has counted yet, and all steps so far.
    owed: Cost,
    total: u64,
    /// The template in hand, with its number.
    template: (usize, &'a Template),
    fragment: Option<(usize, Option<Value>)>,
    ancestors: Vec<Ancestor>,
}

pub fn compile(engine: &Engine, entry: Entry, id: u32) -> Option<Code> {
    engine.with_clause(entry, |clause| {
        let is_whole: bool = matches!(entry, Entry::Arguments(_));
        let templates: Vec<&Template> = clause.templates().collect();
        let compiled: &[&Template] = &templates[if is_whole { 0 } else { templates.len() - 1 }..];
        (compiled.iter().map(|template| template.parts.len()).sum::<usize>() <= MAX_PARTS).then_some(())?;
        let mut compiler: Compiler<'_> = Compiler::new(
            engine,
            clause,
            if is_whole { reuse::candidates(engine.signature(), clause) } else { Vec::new() },
        );
        let mentions: Vec<usize> =
            compiled.iter().flat_map(|template| compiler.assembler.mentions(template, 0)).collect();
        mentions.into_iter().for_each(|name| compiler.assembler.live.uses[name] += 1);
        // A shared variable costs a step more when it is not finished.
        let shared =
            compiled.iter().flat_map(|template| &template.parts).filter(|part| part.sharing != Sharing::None);
        let mut assumed: Vec<u32> = shared
            .filter_map(|part| if let Form::Variable(slot) = part.form { Some(slot) } else { None })
            .collect();
        assumed.extend(
            (0..)
                .zip(&clause.is_evaluated)
                .filter(|(_, is_evaluated)| **is_evaluated && !is_whole)
                .map(|(slot, _)| slot),
        );
        assumed.sort_unstable();
        assumed.dedup();
        assumed.iter().for_each(|&slot| compiler.is_finished[slot as usize] = true);
        match is_whole {
            true => compiler.start_from_arguments(&assumed)?,
            false => compiler.start_from_bindings()?,
        }
        if let Entry::Arguments(statement) | Entry::Bindings(statement) = entry {
            compiler.owe(REWRITE);
            compiler.assembler.ops.extend(engine.tally.as_ref().map(|_| Op::Count { statement }));
        }
        compiler.template = (templates.len() - 1, &clause.right);
        compiler.finish(0)?;
        let root: SymbolId = clause.left.term().symbol();
        let candidates: &[u32] = &engine.program.definition(root).candidates;
        let position: usize = match entry {
            Entry::Arguments(own) if !clause.condition.is_empty() => {
                candidates.iter().position(|&other| other == own)?
            }
            _ => 0,
        };
        let Assembler { ops, register_count, kept, .. } = compiler.assembler;
        let mut sites: Box<[Option<Box<Site>>]> = (0..=ops.len()).map(|_| None).collect();
        compiler.sites.into_iter().for_each(|(next_op, site)| sites[next_op] = Some(Box::new(site)));
        let code = Code {
            id,
            entry,
            ops: ops.into(),
            sites,
            register_count,
            kept,
            assumed: assumed.into(),
            next_candidate: (root, position + 1),
        };
        (compiler.total + 8 < MAX_OVERSHOOT).then_some(code)
    })
}

impl<'a> Compiler<'a> {
    fn new(engine: &'a Engine, clause: &'a Clause, kept: Vec<Kept>) -> Compiler<'a> {
        let (signature, assembler, is_finished) =
            (engine.signature(), Assembler::new(clause, kept), clause.is_evaluated.clone());
        let (sites, template, ancestors) = (Vec::new(), (0, &clause.right), Vec::new());
        Compiler {
            engine,
            signature,
            clause,
            assembler,
            sites,
            is_finished,
            owed: 0,
            total: 0,
            template,
            fragment: None,
            ancestors,
        }
    }

    fn owe(&mut self, cost: Cost) {
        self.owed += cost;
        self.total += u64::from(cost as u32);
    }

    fn pay(&mut self) -> Cost {
        std::mem::take(&mut self.owed)
    }

    fn emit(&mut self, op: Op) {
        self.assembler.ops.push(op);
    }

    fn pay_with(&mut self, cost: Cost) -> Cost {
        self.owe(cost);
        self.pay()
    }
}
