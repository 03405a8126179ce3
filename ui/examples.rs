//! The programs in `examples/`, built into the binary.

use overline::internal::{Item, Source};

macro_rules! examples {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../examples/", $name, ".maude")))),*]
    };
}

/// Each file's first line is a comment that describes it.
const EXAMPLES: &[(&str, &str)] = examples!("third" "primes" "pi" "marks" "sorting" "words" "jugs" "mutex" "bank" "faults" "models" "squares" "factors");

pub fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().map(|example| example.0)
}

pub fn items() -> Vec<Item> {
    let summary = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['*', ' ']);
    EXAMPLES
        .iter()
        .map(|(name, text)| {
            Item::leading_to(format!("{name:<9}{}", summary(text)), format!("example {name}"))
        })
        .collect()
}

pub fn source(name: &str) -> Result<Source, String> {
    let example = EXAMPLES
        .iter()
        .find(|example| example.0 == name)
        .ok_or_else(|| format!("there is no example `{name}`; `example` lists them"))?;
    Ok(Source::new(&format!("{name}.maude"), example.1))
}
