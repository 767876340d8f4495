//! Whatever is well typed prints and parses back, and is rejected or gets a graph that verifies.

#![no_main]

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
