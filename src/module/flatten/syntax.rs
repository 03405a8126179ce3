//! How an operator is written: its pieces, precedence and gathering.

use super::{Builder, MAX_ARITY};
use crate::module::unit::Operator;
use crate::syntax::ast::Attributes;
use crate::syntax::obj::OBJ2_ZERO;
use crate::syntax::{Diagnostic, Language};
use crate::term::{Gather, Piece, Symbol};

impl Builder<'_> {
    pub(super) fn set_syntax(&mut self, symbol: &mut Symbol, operator: &Operator) -> Result<(), Diagnostic> {
        let (attributes, pieces): (&Attributes, Vec<Piece>) =
            (&operator.attributes, Symbol::pieces(&symbol.name));
        let places: usize = pieces.iter().filter(|piece| **piece == Piece::Argument).count();
        if places > 0 && places != symbol.arity || pieces == [Piece::Argument] || pieces.len() > 3 * MAX_ARITY
        {
            let message: String = match pieces.len() {
                1 => "an operator's name needs more than one underscore alone".to_owned(),
                _ => {
                    format!("`{}` has {places} underscores but {} argument sorts", symbol.name, symbol.arity)
                }
            };
            return Err(Diagnostic::error(&operator.span, message)
                .with_help("each `_` in a name is the place of one argument"));
        }
        if places == 0 && symbol.arity > 0 && pieces.len() > 1 {
            // Written with its own tokens and then its arguments in parentheses.
            let token = |text: &str| Piece::Token(text.into());
            let arguments = (0..symbol.arity)
                .flat_map(|index| [token(if index == 0 { "(" } else { "," }), Piece::Argument]);
            symbol.syntax = pieces.into_iter().chain(arguments).chain([token(")")]).collect();
            symbol.gather = vec![Symbol::PREFIX_GATHER; symbol.arity];
            return Ok(());
        }
        if places > 0 || pieces.len() > 1 || symbol.arity == 0 && attributes.format.is_some() {
            symbol.syntax = pieces;
        }
        match &attributes.format {
            Some(words) if words.len() == symbol.syntax.len() + 1 => symbol.format = words.clone(),
            Some(_) if !symbol.syntax.is_empty() => {
                let message: String =
                    format!("`format` needs {} words here, so it is ignored", symbol.syntax.len() + 1);
                self.diagnostics.push(Diagnostic::warning(&operator.span, message));
            }
            _ => {}
        }
        if places == 0 {
            return Ok(());
        }
        let default: i16 = match (symbol.starts_bare() || symbol.ends_bare(), symbol.arity) {
            (false, _) => 0,
            (true, 1) if symbol.ends_bare() || !operator.span.is_obj() => 15,
            (true, _) => 41,
        };
        symbol.precedence = attributes.precedence.unwrap_or(default);
        let letters: Vec<char> = attributes.gather.clone().unwrap_or_else(|| self.default_gathering(symbol));
        if letters.len() != symbol.arity {
            return Err(Diagnostic::error(
                &operator.span,
                format!("`gather` needs one letter for each of the {} arguments", symbol.arity),
            ));
        }
        let highest = |letter: char| -> Gather {
            match letter {
                'e' => (symbol.precedence - 1).max(0),
                'E' => symbol.precedence,
                _ => Symbol::ANY_GATHER,
            }
        };
        symbol.gather = letters.into_iter().map(highest).collect();
        // In OBJ2 a prefix operator has precedence 0 like the rest, so its argument may be any of those.
        if operator.span.source.language() == Language::Obj2
            && default == 15
            && attributes.precedence.is_none()
        {
            symbol.gather = vec![OBJ2_ZERO];
        }
        Ok(())
    }

    fn default_gathering(&self, symbol: &Symbol) -> Vec<char> {
        let is_token = |index: Option<usize>| {
            matches!(index.and_then(|index| symbol.syntax.get(index)), Some(Piece::Token(_)))
        };
        let places = (0..symbol.syntax.len()).filter(|&index| symbol.syntax[index] == Piece::Argument);
        let mut letters: Vec<char> = places
            .map(|at| if is_token(at.checked_sub(1)) && is_token(Some(at + 1)) { '&' } else { 'E' })
            .collect();
        if symbol.starts_bare() && symbol.ends_bare() && symbol.precedence > 0 {
            let (sorts, rank, last) = (&self.signature.sorts, &symbol.ranks[0], symbol.arity - 1);
            let are_related: bool =
                [0, last].iter().all(|&index| sorts.kind(rank.domain[index]) == sorts.kind(rank.range));
            match (sorts.leq(rank.range, rank.domain[0]), sorts.leq(rank.range, rank.domain[last])) {
                _ if symbol.axioms.assoc => letters[0] = 'e',
                (false, true) if are_related => letters[0] = 'e',
                (true, false) if are_related => letters[last] = 'e',
                _ => {}
            }
        }
        letters
    }
}
