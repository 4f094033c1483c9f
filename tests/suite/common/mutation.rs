//! Seeded damage to valid files.

use fastrand::Rng;

use super::Scratch;

/// What readers tend to trip over.
const SPLINTERS: [&[u8]; 24] = [
    b"(",
    b")",
    b"[",
    b"]",
    b"{",
    b"<",
    b"\"",
    b"\\",
    b",",
    b"/",
    b"=",
    b"#",
    b"\n",
    b"\t",
    b" ",
    b"-1",
    b"0",
    b"4294967296",
    b"99999999999999999999",
    b"1e999",
    b"NaN",
    b"\xff\xff\xff\xff",
    b"\xc3\xa9",
    b"\x1b",
];

/// `valid` after one to three small changes.
pub fn mutate(valid: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = valid.to_vec();
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(1..=12)).min(bytes.len());
        let splinter = SPLINTERS[rng.usize(..SPLINTERS.len())].to_vec();
        let (range, replacement) = match rng.u8(..12) {
            0 => (start..bytes.len(), Vec::new()),
            1 | 2 => (start..end, Vec::new()),
            3 | 4 => (start..start, splinter),
            5 => (start..end, splinter),
            6 => (start..start, bytes[rng.usize(..=start)..end].to_vec()),
            7 | 8 => match bytes[start..].iter().position(u8::is_ascii_digit) {
                Some(offset) => (
                    start + offset..start + offset + 1,
                    vec![rng.u8(b'0'..=b'9')],
                ),
                None => continue,
            },
            _ if start < end => (start..start + 1, vec![bytes[start] ^ (1 << rng.u8(..8))]),
            _ => continue,
        };
        bytes.splice(range, replacement);
    }
    bytes
}

/// Asserts that `script` either succeeds or fails with a message, for each of `rounds` mutations
/// of `valid` in the file `name`.
#[track_caller]
pub fn assert_survives_mutation(
    scratch: &Scratch,
    name: &str,
    valid: &[u8],
    script: &str,
    rounds: u64,
) {
    scratch.write(name, valid).run(script).exits(0);
    for seed in 0..rounds {
        let mutant = mutate(valid, &mut Rng::with_seed(seed));
        let run = scratch.write(name, &mutant).run(script);
        let is_refusal = run.status == Some(1) && !run.stderr.is_empty();
        assert!(
            (run.status == Some(0) || is_refusal) && !run.stderr.contains("panicked"),
            "seed {seed}: `{script}` ended with {:?}: {}\non: {}",
            run.status,
            run.stderr,
            mutant.escape_ascii(),
        );
    }
}
