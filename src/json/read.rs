//! From text to a document.

use serde::Deserialize;

use super::{Document, FORMAT_VERSION};

/// Why a text is no document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ReadError {
    /// The cause.
    pub message: String,
    /// Where it was noticed, from 1. A number that names nothing is noticed at the end of its graph.
    pub line: usize,
    /// In bytes, from 1.
    pub column: usize,
}

/// Read first and alone, since nothing else of another version need make sense.
#[derive(Deserialize)]
#[serde(expecting = "an object with a `format_version`")]
struct Header {
    #[serde(rename = "format_version", deserialize_with = "known_version")]
    _version: (),
}

fn known_version<'de, D: serde::Deserializer<'de>>(input: D) -> Result<(), D::Error> {
    let message = match u64::deserialize(input)? {
        0 => "there is no format_version 0".to_owned(),
        version if version > u64::from(FORMAT_VERSION) => format!(
            "format_version {version} is newer than {FORMAT_VERSION}, the newest that this \
             pcg-engine reads"
        ),
        _ => return Ok(()),
    };
    Err(serde::de::Error::custom(message))
}

/// Reads what `pcg analyze --format json` or [`write`](super::write()) wrote. Unknown fields are
/// ignored.
///
/// # Errors
///
/// If the text is malformed or of a newer version, or a number in it names nothing.
pub fn read(text: &str) -> Result<Document, ReadError> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    serde_json::from_str::<Header>(text).and_then(|_| serde_json::from_str(text)).map_err(|error| {
        let (line, column, full) = (error.line(), error.column(), error.to_string());
        let message = full.strip_suffix(&format!(" at line {line} column {column}"));
        ReadError { message: message.unwrap_or(&full).to_owned(), line, column: column.max(1) }
    })
}
