//! Retracts: `r:A>B(t)` stands where a term of sort A has to have sort B, and goes once it has.

use crate::module::Statement;
use crate::syntax::Span;
use crate::syntax::mixfix::Fragment;
use crate::term::{Label, Rank, Signature, SortId, Strategy, Symbol, SymbolId, Term};

/// Puts retracts into terms, and declares each when it is first needed.
pub struct Retracts<'a> {
    pub signature: &'a mut Signature,
    /// The equations that remove them.
    pub equations: Vec<Statement>,
}

/// The rank that needs the fewest retracts, and of those the widest.
fn nearest_rank<'a>(signature: &'a Signature, symbol: SymbolId, sorts: &[SortId]) -> Option<&'a Rank> {
    let misfits = |rank: &&Rank| {
        rank.domain
            .iter()
            .zip(sorts)
            .filter(|(wanted, sort)| **wanted != SortId::NONE && !signature.sorts.leq(**sort, **wanted))
            .count()
    };
    let narrowness = |rank: &Rank| rank.domain.iter().map(|&sort| signature.sorts.depth(sort)).sum::<u32>();
    signature[symbol]
        .ranks
        .iter()
        .min_by_key(|rank| (misfits(rank), narrowness(rank)))
        .filter(|rank| misfits(rank) > 0)
}

impl Retracts<'_> {
    pub fn are_needed(signature: &Signature, term: &Term) -> bool {
        signature.is_obj && term.subterms().any(|part| signature.sorts.is_kind(part.sort()))
    }

    pub fn sort_after(signature: &Signature, term: &Term) -> SortId {
        Retracts { signature: &mut signature.clone(), equations: Vec::new() }.inserted(term).sort()
    }

    /// A term that has only a kind comes from a transformation, and is left as it is.
    fn lowered(&mut self, term: Term, wanted: SortId) -> Term {
        let (signature, sort): (&mut Signature, SortId) = (self.signature, term.sort());
        if wanted == SortId::NONE || signature.sorts.leq(sort, wanted) || signature.sorts.is_kind(sort) {
            return term;
        }
        let (name, rank) = (
            format!("r:{}>{}", signature.sort_text(sort), signature.sort_text(wanted)),
            Rank { domain: [signature.sorts.kind(sort)].into(), range: wanted },
        );
        let known: Option<SymbolId> =
            signature.named(&name).iter().copied().find(|&symbol| signature[symbol].ranks[0] == rank);
        let id: SymbolId = known.unwrap_or(SymbolId(signature.symbols.len() as u32));
        if known.is_none() {
            let mut symbol: Symbol = Symbol::new(name.as_str().into(), 1);
            (symbol.ranks, symbol.annotation, symbol.order) = (vec![rank], Some([1, 0].into()), 2 * id.0);
            symbol.strategy = Strategy::declared(&symbol);
            signature.by_name.entry(symbol.name.clone()).or_default().push(id);
            signature.symbols.push(symbol);
            let variable: Term = Term::variable("X".into(), wanted);
            let span: Span = Span::of(&name, &format!("eq {name}(X:{}) = X .", signature.sort_text(wanted)));
            self.equations.push(Statement {
                label: Some("retract".into()),
                ..Statement::equation(
                    signature.raw(id, Label::FRESH, &mut [variable.clone()]),
                    variable,
                    &span,
                )
            });
        }
        signature.raw(id, Label::FRESH, &mut [term])
    }

    pub fn inserted(&mut self, term: &Term) -> Term {
        term.map_up(|term, operands: &mut [Term]| {
            let sorts: Vec<SortId> = operands.iter().map(Term::sort).collect();
            let wanted: Box<[SortId]> = nearest_rank(self.signature, term.symbol(), &sorts)
                .map(|rank| rank.domain.clone())
                .unwrap_or_default();
            operands
                .iter_mut()
                .zip(wanted)
                .for_each(|(operand, sort)| *operand = self.lowered(operand.take(), sort));
            match term.iterations() {
                _ if operands.is_empty() => term.clone(),
                1 => self.signature.raw(term.symbol(), Label::FRESH, operands),
                count => self.signature.raw_iterated(term.symbol(), Label::FRESH, operands[0].take(), count),
            }
        })
    }

    /// A right-hand side must not raise the sort of the left.
    pub fn insert_into(&mut self, statement: &mut Statement) {
        if !statement.right.is_hole() && !statement.span.source.is_built_in() {
            let right: Term = self.inserted(&statement.right);
            statement.right = self.lowered(right, statement.left.sort());
        }
        for fragment in &mut statement.condition {
            if let Fragment::Equal(side, _) = fragment {
                *side = self.inserted(side);
            }
        }
    }
}
