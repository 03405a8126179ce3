//! Small programs that mix annotations, built-ins, conditions, axioms, memberships and rules.

use proptest::prelude::*;

struct Writer {
    dice: std::vec::IntoIter<u8>,
    variables: Vec<&'static str>,
}

const UNARY: [&str; 7] = ["", "", "", "[strat (0)]", "[strat (-1 0)]", "[strat (0 1 0)]", "[memo]"];
const BINARY: [&str; 10] = [
    "",
    "",
    "",
    "",
    "[strat (1 0)]",
    "[strat (1 -2 0)]",
    "[strat (2 1 0)]",
    "[strat (1 0 2 0)]",
    "[strat (-2 -1 0)]",
    "[strat (1 1 -2)]",
];
const AXIOMS: [&str; 6] =
    ["[assoc comm]", "[assoc comm id: a]", "[assoc]", "[comm]", "[assoc id: a]", "[assoc comm strat (0)]"];

impl Writer {
    fn roll(&mut self, sides: usize) -> usize {
        usize::from(self.dice.next().unwrap_or(0)) % sides
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.roll(choices.len())]
    }

    fn bind(&mut self, choices: &[&'static str]) -> String {
        let variable = self.pick(choices);
        self.variables.push(variable);
        variable.to_owned()
    }

    fn bound(&mut self, is_number: bool, otherwise: &'static str) -> String {
        let fitting: Vec<&str> = self
            .variables
            .iter()
            .copied()
            .filter(|name| ["M", "N"].contains(name) == is_number)
            .chain([otherwise])
            .collect();
        self.pick(&fitting).to_owned()
    }

    fn pattern(&mut self, depth: usize) -> String {
        match self.roll(if depth == 0 { 5 } else { 12 }) {
            0..=3 => self.bind(&["X", "Y", "Z", "W", "X", "Y", "U"]),
            4 => self.pick(&["a", "b"]).to_owned(),
            5 | 6 => format!("c({})", self.pattern(depth - 1)),
            7 | 8 => format!("d({}, {})", self.pattern(depth - 1), self.pattern(depth - 1)),
            9 => format!("n({})", self.bind(&["M", "N"])),
            10 => format!("n(s {})", self.bind(&["M", "N"])),
            _ => format!("({} ; {})", self.pattern(0), self.pattern(depth - 1)),
        }
    }

    fn number(&mut self, depth: usize) -> String {
        match self.roll(if depth == 0 { 2 } else { 7 }) {
            0 => self.bound(true, "2"),
            1 => self.pick(&["0", "1", "3", "4611686018427387903"]).to_owned(),
            2 => format!("s ({})", self.number(depth - 1)),
            3 => format!("size({})", self.term(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.number(depth - 1),
                self.pick(&["+", "+", "quo", "rem"]),
                self.number(depth - 1)
            ),
        }
    }

    fn truth(&mut self, depth: usize) -> String {
        match self.roll(4) {
            0 => format!("({} < {})", self.number(depth), self.number(0)),
            1 => format!("(not ({} == {}))", self.term(depth), self.term(0)),
            _ => format!("({} {} {})", self.term(depth), self.pick(&["==", "=/="]), self.term(0)),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        match self.roll(if depth == 0 { 4 } else { 16 }) {
            0..=2 => self.bound(false, "b"),
            3 => self.pick(&["a", "b", "k"]).to_owned(),
            4 | 5 => format!("c({})", self.term(depth - 1)),
            6 | 7 => format!("d({}, {})", self.term(depth - 1), self.term(depth - 1)),
            8 | 9 => format!("f({})", self.term(depth - 1)),
            10 | 11 => format!("g({}, {})", self.term(depth - 1), self.term(depth - 1)),
            12 => format!("n({})", self.number(depth - 1)),
            13 => format!("({} ; {})", self.term(depth - 1), self.term(depth - 1)),
            14 => format!("d(f({0}), f({0}))", self.term(depth - 1)),
            _ => format!(
                "(if {} then {} else {} fi)",
                self.truth(depth - 1),
                self.term(depth - 1),
                self.term(depth - 1)
            ),
        }
    }

    fn fragment(&mut self, may_rewrite: bool) -> String {
        let side = self.term(1);
        match self.roll(if may_rewrite { 6 } else { 5 }) {
            0 => format!("{side} = {}", self.term(1)),
            1 => format!("{side} : U"),
            2 => format!("{} := {side}", self.pattern(1)),
            5 => format!("{side} => {}", self.pattern(1)),
            _ => self.truth(1),
        }
    }

    fn statement(&mut self, is_rule: bool) -> String {
        self.variables.clear();
        let left = match self.roll(8) {
            _ if is_rule => format!("{}({})", self.pick(&["c", "f"]), self.pattern(1)),
            0..=2 => format!("f({})", self.pattern(2)),
            3..=5 => format!("g({}, {})", self.pattern(2), self.pattern(1)),
            6 => format!("c({}) ; b", self.pattern(0)),
            _ => "k".to_owned(),
        };
        let fragments: Vec<String> =
            (0..self.pick(&[0, 0, 0, 1, 1, 2])).map(|_| self.fragment(is_rule)).collect();
        let (prefix, condition) = if fragments.is_empty() {
            ("", String::new())
        } else {
            ("c", format!(" if {}", fragments.join(" /\\ ")))
        };
        let right = self.term(3);
        match is_rule {
            true => format!("{prefix}rl {left} => {right}{condition} ."),
            false => format!(
                "{prefix}eq {left} = {right}{condition} {} .",
                self.pick(&["", "", "", "", "[owise]"])
            ),
        }
    }

    fn program(&mut self) -> String {
        let (c, f, d, g, axioms) = (
            self.pick(&UNARY[..5]),
            self.pick(&UNARY),
            self.pick(&BINARY),
            self.pick(&BINARY),
            self.pick(&AXIOMS),
        );
        let membership = self.pick(&["", "", "", "mb c(U) : U .", "cmb d(X, X) : U if c(a) =/= b ."]);
        let equations: Vec<String> = (0..2 + self.roll(6)).map(|_| self.statement(false)).collect();
        let rules: Vec<String> = (0..self.roll(3)).map(|_| self.statement(true)).collect();
        self.variables.clear();
        let term = format!("g(f({}), {})", self.term(3), self.term(3));
        let command = match self.roll(if rules.is_empty() { 1 } else { 4 }) {
            0 => format!("red {term}"),
            1 => format!("rew {term}"),
            // A lazy term can double at each rule step, and each pass walks all of it.
            2 => format!("frew [10] {term}"),
            _ => format!("search {term} =>* X such that f(X) =/= X"),
        };
        format!(
            "mod RANDOM-PROGRAM is pr NAT . sorts T U . subsort U < T .
               op a : -> U . ops b k : -> T . op n : Nat -> T . op size : T -> Nat .
               op c : T -> T {c} . op f : T -> T {f} . op d : T T -> T {d} . op g : T T -> T {g} . op _;_ : T T -> T {axioms} .
               vars X Y Z W : T . var U : U . vars M N : Nat .
               eq size(n(N)) = N . eq size(c(X)) = s size(X) . eq g(d(X, Y), c(Z)) = d(f(d(X, Y)), g(c(Z), Y)) [owise] . {membership}
               {}\n{}
             endm {command} .",
            equations.join("\n"),
            rules.join("\n")
        )
    }
}

pub fn program() -> impl Strategy<Value = String> {
    proptest::collection::vec(any::<u8>(), 600)
        .prop_map(|dice| Writer { dice: dice.into_iter(), variables: Vec::new() }.program())
}
