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
mod models;
mod obj;
mod paper;
mod programs;
mod random_programs;
mod rules;
mod screen;
mod sessions;
mod support;
mod terms;
mod theorems;
