//! Bytes to text and back, for files as people save them.

use std::char::REPLACEMENT_CHARACTER;

use encoding_rs::{UTF_8, UTF_16BE};

use crate::diagnostic::Diagnostic;
use crate::ir::Span;
use crate::syntax::{self, Limits};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// How a file's text was stored.
pub(super) enum Encoding {
    Utf8 {
        has_mark: bool,
        /// If some bytes were not UTF-8: what each U+FFFD of the text stands for, in order.
        replaced: Vec<Vec<u8>>,
    },
    Utf16 {
        is_big_endian: bool,
    },
}

/// The contents of a file.
pub(super) struct Decoded {
    /// Without a byte order mark, and with U+FFFD for what could not be read.
    pub text: String,
    pub encoding: Encoding,
    /// Why the text cannot be trusted.
    pub error: Option<Diagnostic>,
}

/// Reads UTF-8, or UTF-16 with a byte order mark. Comments may be in a legacy code page.
pub(super) fn decode(mut bytes: Vec<u8>) -> Decoded {
    let (standard, mark) = encoding_rs::Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    bytes.drain(..mark);
    if standard != UTF_8 {
        let (text, is_malformed) = standard.decode_without_bom_handling(&bytes);
        let at = is_malformed.then(|| text.find(REPLACEMENT_CHARACTER)).flatten();
        let error = at.map(|at| malformed(at, "the file is not valid UTF-16"));
        let encoding = Encoding::Utf16 { is_big_endian: standard == UTF_16BE };
        return Decoded { text: text.into_owned(), encoding, error };
    }
    let zero = bytes.iter().take(2).position(|&byte| byte == 0);
    let (text, replaced, foreign) = match String::from_utf8(bytes) {
        Ok(text) => (text, Vec::new(), Vec::new()),
        Err(error) => decode_lossily(error.as_bytes()),
    };
    let error = match zero {
        Some(at) => Some(malformed(at, "the file is binary, or UTF-16 with no byte order mark")),
        None => {
            outside_comments(&text, &foreign).map(|at| malformed(at, "this is not valid UTF-8"))
        }
    };
    Decoded { text, encoding: Encoding::Utf8 { has_mark: mark > 0, replaced }, error }
}

/// The text, the bytes behind each U+FFFD in it, and the offsets of those that were not UTF-8.
fn decode_lossily(bytes: &[u8]) -> (String, Vec<Vec<u8>>, Vec<usize>) {
    let (mut text, mut replaced, mut foreign) = (String::new(), Vec::new(), Vec::new());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        replaced.extend(chunk.valid().matches(REPLACEMENT_CHARACTER).map(Vec::from));
        if !chunk.invalid().is_empty() {
            foreign.push(text.len());
            text.push(REPLACEMENT_CHARACTER);
            replaced.push(chunk.invalid().to_vec());
        }
    }
    (text, replaced, foreign)
}

/// The first of `offsets` that is in no comment.
fn outside_comments(text: &str, offsets: &[usize]) -> Option<usize> {
    offsets.first()?;
    let comments = syntax::parse(text, &Limits::default()).0.comments;
    offsets.iter().copied().find(|&at| {
        let next = comments.partition_point(|comment| comment.end as usize <= at);
        comments.get(next).is_none_or(|comment| at < comment.start as usize)
    })
}

fn malformed(at: usize, message: &str) -> Diagnostic {
    let span = Span { start: at as u32, end: at as u32 };
    Diagnostic::new("encoding", span, message).help("save the file as UTF-8")
}

impl Encoding {
    /// Stores `text` as the decoded text was, from which it may differ only in white space.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 { has_mark, replaced } => {
                let mut bytes = Vec::from(if *has_mark { BYTE_ORDER_MARK } else { "" });
                let pieces = text.splitn(replaced.len() + 1, REPLACEMENT_CHARACTER);
                for (index, piece) in pieces.enumerate() {
                    bytes.extend(piece.as_bytes());
                    bytes.extend(replaced.get(index).into_iter().flatten());
                }
                bytes
            }
            Encoding::Utf16 { is_big_endian } => {
                let order = if *is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                BYTE_ORDER_MARK.encode_utf16().chain(text.encode_utf16()).flat_map(order).collect()
            }
        }
    }
}
