//! States in the paper's notation, as a document that needs only LaTeX's base packages.

use super::walk::{Site, Visit, walk};
use super::{MAX_DRAWN, SIGNATURE, statement_title};
use crate::machine::{Level, Machine, Model, Opening, Step};
use crate::term::{Piece, Position, Signature, Term};
use std::io::{self, Write};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath}
% To use a state elsewhere, copy these five commands with it.
\newcommand{\olsym}[1]{\text{\ttfamily\vphantom{l}#1}}
\newcommand{\ollabel}[1]{_{\text{#1}}\allowbreak}
\newcommand{\olcase}[1]{\xrightarrow{\text{#1}}}
\newcommand{\olstate}[4]{\par\smallskip{\raggedright\hangindent=6em\noindent
  \makebox[6em][l]{\makebox[2em][r]{\small #1}\hfil$#2$\hfil}$\langle\,#3\,\rangle$\quad{\footnotesize #4}\par}}
\newcommand{\olnote}[1]{\begin{quote}\itshape #1\end{quote}}
\begin{document}";

/// What TeX's mathematical fonts have, as pairs of a character and its command.
const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
    ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi \
    ΩOmega →rightarrow ←leftarrow ↔leftrightarrow ⇒Rightarrow ⇔Leftrightarrow ↦mapsto ∧wedge ∨vee ¬neg ∀forall \
    ∃exists ∈in ∪cup ∩cap ⊂subset ⊆subseteq ∅emptyset ≤leq ≥geq ≠neq ≡equiv ≈approx ×times ÷div ±pm ·cdot ∘circ \
    ⊕oplus ⊗otimes ⊢vdash ⊨models ⊤top ⊥bot ∞infty ⟨langle ⟩rangle ‹langle ›rangle …ldots ∥parallel ➤triangleright ↑uparrow ↓downarrow ‾overline{~}";

/// Text that stays text. A character that the fonts lack is shown by its number.
fn escaped(text: &str) -> String {
    let character = |character: char| match character {
        ' ' | '\n' | '\t' => " ".to_owned(),
        _ if character.is_ascii_alphanumeric() || ".,;:()[]?!'+=/*@".contains(character) => {
            character.to_string()
        }
        // Apart, so that they form no dash.
        '-' => "-{}".to_owned(),
        '!'..='~' => format!(r"\texttt{{\symbol{{{}}}}}", u32::from(character)),
        'À'..='ÿ' if !"ÐÞðþ×÷".contains(character) => character.to_string(),
        _ => match SYMBOLS.split(' ').find_map(|pair| pair.strip_prefix(character)) {
            Some(command) => format!(r"\ensuremath{{\{command}}}"),
            None => format!(r"{{\scriptsize[U+{:04X}]}}", u32::from(character)),
        },
    };
    // TeX reads a line whole, so long ones are broken behind a comment sign.
    let mut lines: Vec<String> = vec![String::new()];
    for piece in text.chars().map(character) {
        lines.extend((piece != " " && lines[lines.len() - 1].len() > 500).then(String::new));
        lines.last_mut().into_iter().for_each(|line| line.push_str(&piece));
    }
    lines.join("%\n")
}

pub fn begin(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "% {SIGNATURE}\n{PREAMBLE}")
}

pub fn end(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r"\end{{document}}")
}

pub fn note(out: &mut dyn Write, text: &str) -> io::Result<()> {
    writeln!(out, r"\olnote{{{}}}", escaped(text))
}

/// The operator's mixfix form, if it has a token to carry the label.
fn mixfix<'a>(signature: &'a Signature, term: &Term) -> Option<&'a [Piece]> {
    let syntax: &[Piece] = &signature[term.symbol()].syntax;
    let places: usize = syntax.iter().filter(|piece| **piece == Piece::Argument).count();
    let is_chain: bool = matches!(syntax, [Piece::Argument, Piece::Token(_), Piece::Argument]);
    (places < syntax.len()
        && term.width() > 0
        && term.iterations() == 1
        && (places == term.width() || is_chain))
        .then_some(syntax)
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    signature: &'a Signature,
    model: Model,
}

impl Writer<'_> {
    fn symbol(&mut self, name: &str, owner: Option<&Site<'_>>) -> io::Result<()> {
        let mut text: String =
            format!(r"\olsym{{{}}}", escaped(&name[..name.floor_char_boundary(100)]).replace(' ', r"\ "));
        if let Some(&Site { node, place, is_focus }) = owner {
            for (command, holds) in [("overline", node.marked), ("underline", is_focus)] {
                text = if holds { format!(r"\{command}{{{text}}}") } else { text };
            }
            let label: String = self
                .model
                .label(self.signature, node, place)
                .replace(" | ", r"$|$")
                .replace('-', "$-$")
                .replace('…', r"\ldots{}");
            let label: String = label.replace('#', r"\#").replace('⁰', "$^0$").replace('¹', "$^1$");
            text.extend((!label.is_empty()).then(|| format!(r"\ollabel{{{label}}}")));
        }
        writeln!(self.out, "{text}")
    }

    /// The tokens that follow so many operands. The first of all carries the label.
    fn tokens(&mut self, site: &Site<'_>, syntax: &[Piece], operands: usize) -> io::Result<()> {
        let gaps: Vec<&[Piece]> = syntax.split(|piece| *piece == Piece::Argument).collect();
        let gap: usize =
            if operands == site.node.term.width() { gaps.len() - 1 } else { operands.min(gaps.len() - 2) };
        let mut owner: Option<&Site<'_>> =
            (gaps.iter().position(|gap| !gap.is_empty()) == Some(operands)).then_some(site);
        self.out.write_all(if operands > 0 && gap + 1 < gaps.len() { br"\;\allowbreak " } else { b"" })?;
        for piece in gaps[gap] {
            if let Piece::Token(token) = piece {
                self.symbol(token, owner.take())?;
                self.out.write_all(br"\;")?;
            }
        }
        Ok(())
    }

    fn bracket(&mut self, site: &Site<'_>, syntax: &[Piece], bracket: &str) -> io::Result<()> {
        let is_open: bool = [syntax.first(), syntax.last()].contains(&Some(&Piece::Argument));
        let is_needed: bool =
            is_open && site.place.is_some_and(|(parent, _)| mixfix(self.signature, parent).is_some());
        self.out.write_all(if is_needed { bracket.as_bytes() } else { b"" })
    }

    fn visit(&mut self, visit: Visit<'_>) -> io::Result<()> {
        let (Visit::Open(site) | Visit::Between(site, _) | Visit::Close(site)) = &visit else {
            return self.out.write_all(br"\ldots ");
        };
        let (term, has_operands): (&Term, bool) = (&site.node.term, site.node.term.width() > 0);
        match (&visit, mixfix(self.signature, term)) {
            (Visit::Open(_), Some(syntax)) => {
                self.bracket(site, syntax, "(").and_then(|()| self.tokens(site, syntax, 0))
            }
            (Visit::Between(_, operands), Some(syntax)) => self.tokens(site, syntax, *operands),
            (_, Some(syntax)) => self
                .tokens(site, syntax, term.width())
                .and_then(|()| self.bracket(site, syntax, r")\allowbreak ")),
            (Visit::Open(_), None) => self
                .symbol(&self.signature.brief_root(term), Some(site))
                .and_then(|()| self.out.write_all(if has_operands { b"(" } else { b"" })),
            (Visit::Between(..), None) => self.out.write_all(br",\allowbreak "),
            (_, None) => self.out.write_all(if has_operands { br")\allowbreak " } else { b"" }),
        }
    }
}

pub fn write(out: &mut dyn Write, machine: &Machine, level: &Level, step: Option<&Step>) -> io::Result<()> {
    let (signature, model) = (machine.signature(), machine.engine().model);
    let arrow: String =
        step.map(|step| format!(r"\olcase{{({})}}", model.case(step.case).0)).unwrap_or_default();
    let opening: &str = if matches!(level.opening, Opening::Condition { .. }) { r"\text{if }" } else { "" };
    writeln!(out, r"\olstate{{{}}}{{{arrow}}}{{{opening}", machine.steps())?;
    let mut writer = Writer { out, signature, model };
    walk(signature, level, MAX_DRAWN, |visit| writer.visit(visit))?;
    let [position, title] =
        [format!("{:#}", Position(level.path.clone())), statement_title(machine, step).unwrap_or_default()]
            .map(|text| escaped(&text));
    writeln!(out, r",\;\allowbreak\text{{{position}}}}}{{{title}}}")
}
