//! Whatever is well typed prints and parses back, and is rejected or gets a graph that verifies.

#![no_main]

mod mutate;

use pcg_engine::verify::verify;
use pcg_engine::{Checker, ErrorKind, Program};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let program = Program::parse(text);
    if program.errors().is_empty() {
        assert_eq!(Program::parse(&program.to_string()).errors(), []);
    }
    for function in program.functions() {
        match function.with_checker(Checker::Polonius).analyze() {
            Ok(analysis) => verify(&analysis).unwrap(),
            Err(error) if error.kind() == ErrorKind::Rejected => assert!(function.check().is_err()),
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}"),
        }
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let rng = &mut fastrand::Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|_| rng.u8(0..4) > 0);
    match text.and_then(|text| mutate::mutate(text, rng)).filter(|new| new.len() <= most) {
        Some(new) => {
            data[..new.len()].copy_from_slice(new.as_bytes());
            new.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, most),
    }
});
