//! Any text parses or gets errors that can be shown, and formatting is stable and loses nothing.

#![no_main]

use pcg_engine::internals::syntax::parse;
use pcg_engine::{Limits, SourceFile, format};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (_, errors) = parse(text, &Limits::default());
    let source = SourceFile::new("fuzz.mir", text);
    errors.iter().take(3).for_each(|error| drop(source.render(error, false)));
    if errors.is_empty() {
        let formatted = format(text).expect("what parses can be formatted");
        let ink = |text: &str| text.replace(|c: char| c.is_whitespace() || c == '\u{feff}', "");
        assert_eq!(ink(&formatted), ink(text));
        assert_eq!(format(&formatted).expect("formatted text parses"), formatted);
    }
});
