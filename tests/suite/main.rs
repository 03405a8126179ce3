//! All integration tests, as one binary so that they link once.

mod analysis;
mod aplan;
mod command_line;
mod course;
mod damaged;
mod debugger;
mod errors;
mod exercise;
mod explanations;
mod exports;
mod fusion;
mod history;
mod matching;
mod mistakes;
mod models;
mod obj;
mod odd_files;
mod paper;
mod programs;
mod projects;
mod random_programs;
mod rules;
mod screen;
mod sessions;
#[cfg(unix)]
mod signals;
mod support;
#[cfg(unix)]
mod terminal;
mod terms;
mod theorems;
