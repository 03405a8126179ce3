//! Fuzzes the reader of the files whose suffix is in `SUFFIX`. `tests/fuzz/run` starts it.

#![no_main]

#[path = "../suite/exercise.rs"]
mod exercise;

use std::sync::LazyLock;

static SUFFIX: LazyLock<String> =
    LazyLock::new(|| std::env::var("SUFFIX").expect("SUFFIX names a kind of file"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match SUFFIX.as_str() {
        "ron" => exercise::session(bytes),
        suffix => exercise::program(&format!("any.{suffix}"), bytes),
    };
});
