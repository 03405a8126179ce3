//! Right-hand sides and the sides of conditions, ready to be built with fresh labels.

use crate::matching::Slots;
use crate::module::Program;
use crate::term::{Builtin, Label, Signature, SortId, SymbolId, Term};
use smallvec::SmallVec;

#[derive(Clone)]
pub enum Form {
    Variable(u32),
    /// A constant or a literal.
    Value(Term),
    Operator {
        symbol: SymbolId,
        width: usize,
        iterations: u64,
        kind: SortId,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    None,
    /// The first of several equal subterms to be evaluated.
    First(usize),
    Again(usize),
}

#[derive(Clone)]
pub struct Part {
    pub form: Form,
    /// The index after its last descendant.
    pub end: usize,
    /// Arguments are evaluated before anything looks at it, so until then it needs no sort, and
    /// its operands stay as they were written.
    pub is_raw: bool,
    pub sharing: Sharing,
}

/// Parents come before their operands.
#[derive(Clone)]
pub struct Template {
    pub parts: Vec<Part>,
    /// The built-in conditional, unless the program has statements of its own about it.
    pub branch: Option<SymbolId>,
}

impl Template {
    pub fn new(program: &Program, written: &Term, slots: &Slots) -> Template {
        let signature: &Signature = &program.signature;
        let mut template = Template { parts: Vec::new(), branch: None };
        let mut todo: Vec<(&Term, bool)> = vec![(written, !program.builds_whole)];
        while let Some((term, is_eager)) = todo.pop() {
            let (symbol, info) = (term.symbol(), &signature[term.symbol()]);
            let mut part = Part { form: Form::Variable(0), end: 0, is_raw: false, sharing: Sharing::None };
            if let Some(slot) = slots.get(term) {
                part.form = Form::Variable(slot);
            } else if term.width() == 0 || is_numeral(signature, term) {
                part.form = Form::Value(signature.label(term));
            } else {
                let operands: Vec<&Term> = flattened(signature, term);
                let width: usize = operands.len();
                if info.builtin == Some(Builtin::Branch)
                    && program.definition(symbol).candidates.is_empty()
                    && !info.memo
                {
                    template.branch = Some(symbol);
                }
                let is_branch: bool = template.branch == Some(symbol);
                part.form = Form::Operator {
                    symbol,
                    width,
                    iterations: term.iterations(),
                    kind: signature.kind_of(term),
                };
                part.is_raw = is_eager && info.strategy.prefix(width).any(|index| index > 0);
                let is_eager_at =
                    |index: usize| part.is_raw && (is_branch || info.strategy.is_eager_in(width, index));
                todo.extend(
                    operands
                        .into_iter()
                        .enumerate()
                        .rev()
                        .map(|(index, operand)| (operand, is_eager_at(index))),
                );
            }
            template.parts.push(part);
        }
        for index in (0..template.parts.len()).rev() {
            template.parts[index].end =
                template.operands(index).last().map_or(index + 1, |last| template.parts[last].end);
        }
        template
    }

    /// The parts that are the operands of the one at `index`.
    pub fn operands(&self, index: usize) -> impl Iterator<Item = usize> {
        let width: usize = match self.parts[index].form {
            Form::Operator { width, .. } => width,
            _ => 0,
        };
        (0..width).scan(index + 1, |next, _| Some(std::mem::replace(next, self.parts[*next].end)))
    }

    /// The value, if the whole template is one that needs no evaluation.
    pub fn as_value(&self) -> Option<&Term> {
        match &self.parts[0].form {
            Form::Value(value) if value.is_finished() => Some(value),
            _ => None,
        }
    }

    /// The paper's σ(φ(r)), for a place where it is evaluated at once.
    #[inline]
    pub fn build(&self, signature: &Signature, bindings: &[Term]) -> Term {
        self.build_part(signature, 0, bindings, true)
    }

    /// For a place where it may never be evaluated, a part is built in normal form throughout.
    pub fn build_part(&self, signature: &Signature, index: usize, bindings: &[Term], is_eager: bool) -> Term {
        let mut values: SmallVec<[Term; 16]> = SmallVec::new();
        for part in self.parts[index..self.parts[index].end].iter().rev() {
            let mut value: Term = match part.form {
                Form::Variable(slot) => bindings[slot as usize].clone(),
                Form::Value(ref value) => value.clone(),
                Form::Operator { symbol, width, .. } => {
                    let start: usize = values.len() - width;
                    values[start..].reverse();
                    let node: Term =
                        part.node(signature, signature.fresh_label(symbol), &mut values[start..], is_eager);
                    values.truncate(start);
                    node
                }
            };
            if let Sharing::First(share) | Sharing::Again(share) = part.sharing
                && is_eager
                && value.label() == Label::FRESH
            {
                value = value.labelled(Label::shared(share).unwrap_or(Label::FRESH));
            }
            values.push(value);
        }
        values.pop().unwrap_or_default()
    }
}

impl Part {
    /// An operator's part over these operands.
    #[inline]
    pub fn node(&self, signature: &Signature, label: Label, operands: &mut [Term], is_eager: bool) -> Term {
        match self.form {
            Form::Operator { symbol, iterations: 1, kind, .. } if self.is_raw && is_eager => {
                Term::new(symbol, kind, label, operands)
            }
            Form::Operator { symbol, iterations: 1, .. } => signature.apply(symbol, label, operands),
            Form::Operator { symbol, iterations, kind, .. } if self.is_raw && is_eager => {
                Term::iterated(symbol, kind, label, operands[0].take(), iterations)
            }
            Form::Operator { symbol, iterations, .. } => {
                signature.iterate(symbol, label, operands[0].take(), iterations)
            }
            _ => Term::HOLE,
        }
    }
}

/// `s 0` and `- 1` are numerals as they stand.
fn is_numeral(signature: &Signature, term: &Term) -> bool {
    const MAX_HEIGHT: usize = 64;
    let spine = std::iter::successors(Some(term), |term| {
        signature.builds_numerals(term.symbol()).then(|| term.operand(0))
    });
    let is_base =
        |base: &Term| base.symbol() == SymbolId::INTEGER || signature.hooks.zero == Some(base.symbol());
    spine.take(MAX_HEIGHT).last().is_some_and(is_base) && signature.label(term).symbol() == SymbolId::INTEGER
}

fn flattened<'a>(signature: &Signature, term: &'a Term) -> Vec<&'a Term> {
    let (mut operands, mut todo): (Vec<&Term>, Vec<&Term>) = (Vec::new(), term.operands().collect());
    while let Some(operand) = todo.pop() {
        match operand.symbol() == term.symbol() && signature[term.symbol()].axioms.assoc {
            true => todo.extend(operand.operands()),
            false => operands.push(operand),
        }
    }
    operands.reverse();
    operands
}
