//! Minimalist lexicons: their two forms, their operations, their trees and their faults.

mod brute_force;
mod counts;
mod faults;
mod reading;
mod trees;

use crate::common::{Run, Scratch};

/// Runs `mcfg-normalise` with `flags` on `text` in the file `g`.
fn normalise(text: &str, flags: &str) -> Run {
    Scratch::new()
        .write("g", text)
        .run(&format!("mcfg-normalise g {flags}"))
}
