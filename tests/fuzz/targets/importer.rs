//! Any text is converted to a well-typed program, or refused with a reason.

#![no_main]

use pcg_engine::Program;
use pcg_engine::internals::convert_dump;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match convert_dump(text) {
        Ok(program) => assert_eq!(Program::parse(&program).errors(), []),
        Err(reason) => assert!(!reason.is_empty()),
    }
});
