//! Cuts one dumped body into its declarations and statements.

use super::header::parse_site;
use super::{Header, Result, Ty, closing, find_outside, split_outside, unknown};

/// One body. Its statements are still text.
#[derive(Debug, Default)]
pub(crate) struct Dump<'a> {
    pub(crate) header: Header<'a>,
    /// As in the signature line, such as `<impl at a.rs:1:1: 1:20>::drop`.
    pub(crate) title: &'a str,
    /// It computes a constant or a static.
    pub(crate) is_constant: bool,
    pub(crate) argument_count: usize,
    /// The type of each `_N`.
    pub(crate) locals: Vec<Ty>,
    /// The names that the source gives to whole locals.
    pub(crate) names: Vec<(usize, &'a str)>,
    /// For a closure, what it captures by value: the position, a name such as `pair__left`, and the type.
    pub(crate) captures: Vec<(usize, &'a str, &'a str)>,
    /// The file and line of the result's declaration.
    pub(crate) origin: (&'a str, u32),
    pub(crate) blocks: Vec<RawBlock<'a>>,
}

#[derive(Debug)]
pub(crate) struct RawBlock<'a> {
    pub(crate) number: u32,
    pub(crate) is_cleanup: bool,
    pub(crate) statements: Vec<RawStatement<'a>>,
}

#[derive(Debug)]
pub(crate) struct RawStatement<'a> {
    /// Without its `;`.
    pub(crate) text: &'a str,
    pub(crate) origin: (&'a str, u32),
    /// The comment lines below it, which hold the types of constants.
    pub(crate) notes: Vec<&'a str>,
}

/// The file and line in a comment that ends with `at FILE:LINE:COLUMN: LINE:COLUMN`.
fn origin(comment: &str) -> (&str, u32) {
    let start = comment.split_once(" at ").and_then(|(_, span)| span.rsplit_once(": "));
    let place = start.and_then(|(start, _)| start.rsplit_once(':')?.0.rsplit_once(':'));
    place.and_then(|(file, line)| Some((file, line.parse().ok()?))).unwrap_or_default()
}

impl<'a> Dump<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Dump<'a>> {
        let mut lines =
            text.lines().skip_while(|line| line.starts_with("//") || line.is_empty()).peekable();
        let header =
            Header::parse(std::iter::from_fn(|| lines.next_if(|line| line.starts_with('|'))))?;
        let mut dump = Dump { header, ..Dump::default() };
        let mut locals = dump.signature(lines.next().unwrap_or_default())?;
        // The template of `asm!` may hold line breaks, so a statement may have begun earlier.
        let mut begun = None;
        for line in lines.take_while(|line| *line != "}") {
            let trimmed = line.trim_start();
            let offset = trimmed.as_ptr() as usize - text.as_ptr() as usize;
            let marker =
                trimmed.rfind(" // bb").filter(|&at| parse_site(&trimmed[at + 4..]).is_some());
            match (dump.blocks.last_mut(), marker) {
                (Some(block), _) if trimmed.starts_with("//") && begun.is_none() => {
                    block
                        .statements
                        .last_mut()
                        .into_iter()
                        .for_each(|last| last.notes.push(trimmed));
                }
                (Some(block), Some(at)) => {
                    let text = text[begun.take().unwrap_or(offset)..offset + at]
                        .trim_end()
                        .trim_end_matches(';');
                    block.statements.push(RawStatement {
                        text,
                        origin: origin(&trimmed[at..]),
                        notes: Vec::new(),
                    });
                }
                _ if begun.is_some() || trimmed.starts_with("asm!") => {
                    _ = begun.get_or_insert(offset)
                }
                _ => dump.declaration(trimmed, &mut locals)?,
            }
        }
        locals.sort_by_key(|local| local.0);
        let is_dense = locals.iter().enumerate().all(|(index, local)| local.0 == index);
        if !is_dense
            || locals.len() <= dump.argument_count
            || dump.blocks.iter().any(|block| block.statements.is_empty())
            || dump.blocks.is_empty()
        {
            return Err("the dump is incomplete".into());
        }
        if !dump.blocks.is_sorted_by(|a, b| a.number < b.number) {
            return Err("the blocks of the dump are out of order".into());
        }
        dump.locals = locals.into_iter().map(|local| local.1).collect();
        Ok(dump)
    }

    /// Reads the first line of the body, and returns the arguments.
    fn signature(&mut self, line: &'a str) -> Result<Vec<(usize, Ty)>> {
        let Some(function) = line.strip_prefix("fn ") else {
            self.is_constant = true;
            self.title = find_outside(line, ": ").ok_or_else(|| unknown("signature", line))?.0;
            return Ok(Vec::new());
        };
        let (title, _) = find_outside(function, "(").ok_or_else(|| unknown("signature", line))?;
        let (arguments, _) =
            closing(&function[title.len()..]).ok_or_else(|| unknown("signature", line))?;
        self.title = title;
        // A comma may also stand in a type that has no brackets around it.
        let starts = split_outside(arguments).into_iter().filter(|item| declared(item).is_some());
        let mut starts: Vec<usize> =
            starts.map(|item| item.as_ptr() as usize - arguments.as_ptr() as usize).collect();
        self.argument_count = starts.len();
        starts.push(arguments.len());
        starts
            .windows(2)
            .map(|pair| local(arguments[pair[0]..pair[1]].trim_end_matches([',', ' '])))
            .collect()
    }

    fn declaration(&mut self, line: &'a str, locals: &mut Vec<(usize, Ty)>) -> Result<()> {
        let (code, comment) = line.rsplit_once(" // ").unwrap_or((line, ""));
        let code = code.trim_end().trim_end_matches(';');
        if let Some(rest) = code.strip_prefix("let ") {
            let rest = rest.strip_prefix("mut ").unwrap_or(rest);
            locals.push(local(rest.split(" as UserTypeProjection {").next().unwrap_or(rest))?);
            if comment.starts_with("return place") {
                self.origin = origin(comment);
            }
        } else if let Some((name, place)) =
            code.strip_prefix("debug ").and_then(|rest| rest.split_once(" => "))
        {
            self.names.extend(
                place.strip_prefix('_').and_then(|number| Some((number.parse().ok()?, name))),
            );
            let field = place.strip_prefix("(_1.").or(place.strip_prefix("((*_1)."));
            let field = field.and_then(|field| field.strip_suffix(')')?.split_once(": "));
            self.captures
                .extend(field.and_then(|(index, ty)| Some((index.parse().ok()?, name, ty))));
        } else if let Some((label, _)) =
            code.strip_prefix("bb").and_then(|rest| rest.split_once(':'))
        {
            let number =
                label.trim_end_matches(" (cleanup)").parse().map_err(|_| unknown("block", line))?;
            self.blocks.push(RawBlock {
                number,
                is_cleanup: label.ends_with(')'),
                statements: Vec::new(),
            });
        } else if !(matches!(code, "" | "{" | "}")
            || code.starts_with("scope ")
            || code.starts_with("yields "))
        {
            return Err(unknown("line", line));
        }
        Ok(())
    }
}

fn declared(text: &str) -> Option<(usize, &str)> {
    let (number, ty) = text.strip_prefix('_')?.split_once(": ")?;
    Some((number.parse().ok()?, ty))
}

fn local(text: &str) -> Result<(usize, Ty)> {
    let (number, ty) = declared(text).ok_or_else(|| unknown("local", text))?;
    Ok((number, Ty::parse(ty)?))
}
