//! Errors as text, in the manner of rustc.

use std::ops::Range;
use std::sync::OnceLock;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Diagnostic;
use crate::ir::Span;

/// A line of more bytes than this is shown only around its spans.
const LONG_LINE: usize = 200;
/// How much of such a line is shown on each side of a span.
const CONTEXT: usize = 40;
/// A message of more characters than this, which must quote something huge, loses its middle.
const LONG_MESSAGE: usize = 400;

/// A named text, ready to locate spans and to show errors.
///
/// ```
/// use pcg_engine::{Program, SourceFile};
///
/// let text = "fn f() { bb0: { goto -> bb1; } }";
/// let shown = SourceFile::new("f.mir", text).render(&Program::parse(text).errors()[0], false);
/// assert!(shown.starts_with("error[name]: cannot find the block `bb1`\n --> f.mir:1:25\n"));
/// ```
#[derive(Clone, Debug)]
pub struct SourceFile<'a> {
    name: &'a str,
    text: &'a str,
    line_starts: OnceLock<Vec<usize>>,
}

/// A span, cut back to its first line.
struct Mark<'a> {
    line: usize,
    range: Range<usize>,
    label: Option<&'a str>,
    is_primary: bool,
}

impl<'a> SourceFile<'a> {
    /// `name` is what errors call the text.
    pub fn new(name: &'a str, text: &'a str) -> Self {
        SourceFile { name, text, line_starts: OnceLock::new() }
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let first =
                self.text.len() - self.text.strip_prefix('\u{feff}').unwrap_or(self.text).len();
            let others = self.text.match_indices('\n').map(|(newline, _)| newline + 1);
            std::iter::once(first).chain(others).collect()
        })
    }

    /// What errors call it.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let mark = self.mark(Span { start: offset, end: offset }, None, false);
        (
            mark.line + 1,
            self.text[self.line_starts()[mark.line]..mark.range.start].chars().count() + 1,
        )
    }

    /// An error with the lines that it concerns, and no final newline. Any span is safe.
    pub fn render(&self, error: &Diagnostic, colored: bool) -> String {
        let labels = error.labels.iter();
        let mut marks: Vec<Mark> =
            labels.map(|(span, text)| self.mark(*span, Some(text), *span == error.span)).collect();
        if !marks.iter().any(|mark| mark.is_primary) {
            marks.push(self.mark(error.span, None, true));
        }
        marks.sort_by_key(|mark| mark.range.start);
        let excerpt = self.excerpt(&mut marks);

        let annotations = marks.iter().map(|mark| {
            let kind =
                if mark.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(mark.range.clone()).label(mark.label.map(shorten))
        });
        let snippet = Snippet::source(&*excerpt).line_start(marks[0].line + 1).path(self.name);
        let title = Level::ERROR.primary_title(shorten(&error.message)).id(error.kind);
        let group = Group::with_title(title)
            .element(snippet.annotations(annotations))
            .elements(error.notes.iter().map(|note| Level::NOTE.message(shorten(note))))
            .elements(error.help.as_deref().map(|help| Level::HELP.message(shorten(help))));
        let renderer = if colored { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.render(&[group]);

        // The renderer counts columns in the excerpt, which may have lost the start of the line.
        let start = marks.iter().find(|mark| mark.is_primary).map_or(0, |mark| mark.range.start);
        let shown = excerpt[..start].chars().rev().take_while(|&c| c != '\n').count() + 1;
        let (line, column) = self.position(error.span.start);
        text.replacen(&format!(":{line}:{shown}\n"), &format!(":{line}:{column}\n"), 1)
    }

    /// A line, without its ending.
    fn line(&self, line: usize) -> Range<usize> {
        let start = self.line_starts()[line];
        let end = self.line_starts().get(line + 1).map_or(self.text.len(), |next| next - 1);
        start..end - usize::from(self.text[start..end].ends_with('\r'))
    }

    fn within(&self, line: &Range<usize>, offset: usize) -> usize {
        self.text.floor_char_boundary(offset.clamp(line.start, line.end))
    }

    fn mark<'l>(&self, span: Span, label: Option<&'l str>, is_primary: bool) -> Mark<'l> {
        let line =
            self.line_starts().partition_point(|&start| start <= span.start as usize).max(1) - 1;
        let bounds = self.line(line);
        let start = self.within(&bounds, span.start as usize);
        let end = self.within(&bounds, (span.end as usize).clamp(start, start + LONG_LINE));
        Mark { line, range: start..end, label, is_primary }
    }

    /// The lines from the first mark to the last, to which the sorted `marks` are moved. Those that
    /// the renderer will fold away are left empty.
    fn excerpt(&self, marks: &mut [Mark]) -> String {
        let mut excerpt = String::new();
        let mut previous = marks[0].line;
        for marks in marks.chunk_by_mut(|a, b| a.line == b.line) {
            let line = marks[0].line;
            if line == previous + 2 {
                let between = self.line(previous + 1);
                excerpt.push('\n');
                excerpt +=
                    &self.text[between.start..self.within(&between, between.start + LONG_LINE)];
                previous += 1;
            }
            excerpt.extend(std::iter::repeat_n('\n', line - previous));
            previous = line;

            let bounds = self.line(line);
            let context = if bounds.len() > LONG_LINE { CONTEXT } else { LONG_LINE };
            let mut copied = bounds.start;
            for mark in marks {
                let from = self.within(&bounds, mark.range.start.saturating_sub(context));
                let to = self.within(&bounds, mark.range.end + context).max(copied);
                excerpt += if from > copied { "..." } else { "" };
                excerpt += &self.text[from.max(copied)..to];
                copied = to;
                let moved = |offset: usize| excerpt.len() - (copied - offset);
                mark.range = moved(mark.range.start)..moved(mark.range.end);
            }
            excerpt += if copied < bounds.end { "..." } else { "" };
        }
        excerpt + "\n"
    }
}

/// `text` at a readable length, and with nothing in it that a terminal would obey.
fn shorten(text: &str) -> String {
    let characters = text.chars().map(|c| if c.is_control() && c != '\n' { '\u{fffd}' } else { c });
    let count = text.chars().count();
    if count <= LONG_MESSAGE {
        return characters.collect();
    }
    let kept = LONG_MESSAGE / 4;
    characters
        .clone()
        .take(kept)
        .chain("...".chars())
        .chain(characters.skip(count - kept))
        .collect()
}
