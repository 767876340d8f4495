//! From results to text, with a line for each function.

use super::{Diagnostic, Document, FORMAT_VERSION, Function};
use crate::{Analysis, SourceFile};

const PLAIN_DATA: &str = "the format's types have no maps and cannot fail";

/// A document of one file with these functions.
///
/// Lines and columns count in `source`. For a program that has no text, give an empty one.
pub fn write<'a>(source: &SourceFile, analyses: impl IntoIterator<Item = &'a Analysis>) -> String {
    let mut stream = Stream::default();
    let mut text = stream.file(source.name(), &[]);
    for analysis in analyses {
        text += stream.before_function();
        text += &Function::analyzed(analysis, source, None).to_json();
    }
    text + &stream.end()
}

/// The JSON Schema of a [`Document`].
pub fn schema() -> String {
    serde_json::to_string_pretty(&schemars::schema_for!(Document)).expect(PLAIN_DATA) + "\n"
}

impl Function {
    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(self).expect(PLAIN_DATA)
    }
}

/// Gives the text around the functions, so that a document is never in memory as a whole.
#[derive(Default)]
pub(crate) struct Stream {
    has_file: bool,
    has_function: bool,
}

fn opening() -> String {
    format!(r#"{{"format_version":{FORMAT_VERSION},"files":["#)
}

impl Stream {
    /// Ends the file before, and begins another.
    pub(crate) fn file(&mut self, path: &str, errors: &[Diagnostic]) -> String {
        let before = if self.has_file { "]},".to_owned() } else { opening() };
        *self = Stream { has_file: true, has_function: false };
        let path = serde_json::to_string(path).expect(PLAIN_DATA);
        let errors = serde_json::to_string(errors).expect(PLAIN_DATA);
        format!("{before}\n{{\"path\":{path},\"errors\":{errors},\"functions\":[")
    }

    pub(crate) fn before_function(&mut self) -> &'static str {
        if std::mem::replace(&mut self.has_function, true) { ",\n" } else { "\n" }
    }

    pub(crate) fn end(self) -> String {
        (if self.has_file { "]}".to_owned() } else { opening() }) + "\n]}\n"
    }
}
