//! Collects the blocks, and writes out the file.

use std::fmt::{Arguments, Write};

use super::callees::Callee;
use super::catalog::Head;
use super::{Generator, RESULT};

#[derive(Default)]
pub(super) struct Block {
    lines: String,
    pub is_cleanup: bool,
}

impl Block {
    pub(super) fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}

/// How the regions of the signature are named.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Regions {
    /// All differ, so no borrow may pass from one argument to another.
    Elided,
    /// All are `'a`.
    One,
    /// The innermost are `'a`, those around them `'b` and the others `'c`.
    ByDepth,
}

/// Variables that templates mention by name, and whether each is an argument.
const HELPERS: [(&str, &str, bool); 4] =
    [("c", "bool", true), ("i", "usize", true), ("heap", "*mut u8", true), ("d", "isize", false)];

impl Generator<'_> {
    /// Adds a statement or terminator to the current block.
    pub(super) fn emit(&mut self, line: Arguments<'_>) {
        let lines = &mut self.blocks[self.current].lines;
        lines.push_str("        ");
        lines.write_fmt(line).expect("a string takes any text");
        lines.push_str(";\n");
    }

    pub(super) fn new_block(&mut self) -> usize {
        self.blocks.push(Block::default());
        self.blocks.len() - 1
    }

    /// Declares a callee, and gives its name.
    pub(super) fn mention(&mut self, callee: &Callee) -> &'static str {
        self.items.insert(["fn ", callee.name, callee.signature]);
        callee.name
    }

    pub(super) fn text(&self) -> String {
        let mut out = String::with_capacity(4096);
        let types = || self.places.locals.iter().map(|&local| self.places[local].ty);
        let mut is_used = [false; Head::ALL.len()];
        types().for_each(|ty| ty.heads().iter().for_each(|&head| is_used[head as usize] = true));
        for head in Head::ALL.iter().filter(|&&head| is_used[head as usize]) {
            out.push_str(head.shape().items);
        }
        for item in &self.items {
            out.extend(item.iter().copied().chain([";\n"]));
        }
        if !out.is_empty() {
            out.push('\n');
        }

        let mut is_mentioned = [false; HELPERS.len()];
        for block in &self.blocks {
            for word in block.lines.as_bytes().split(|byte| !byte.is_ascii_alphanumeric()) {
                if let Some(at) = HELPERS.iter().position(|helper| helper.0.as_bytes() == word) {
                    is_mentioned[at] = true;
                }
            }
        }
        let helpers = || HELPERS.iter().zip(is_mentioned).filter(|(_, used)| *used).map(|h| h.0);

        self.write_name(&mut out, is_used[Head::Parameter as usize]);
        let region = |depth: usize| match self.regions {
            Regions::Elided => "'_",
            Regions::One => "'a",
            Regions::ByDepth => ["'a", "'b", "'c"][depth.min(2)],
        };
        let (arguments, others) = self.places.locals[1..].split_at(self.arguments);
        for (index, &local) in arguments.iter().enumerate() {
            out.extend([if index == 0 { "(" } else { ", " }, &self.places.text(local), ": "]);
            self.places[local].ty.write(&mut out, &region);
        }
        for (name, ty, _) in helpers().filter(|helper| helper.2) {
            out.extend([", ", name, ": ", ty]);
        }
        out.push(')');
        if self.places[RESULT].ty.head() != Head::Unit {
            out.push_str(" -> ");
            self.places[RESULT].ty.write(&mut out, &region);
        }
        out.push_str(" {\n");
        for &local in others {
            out.extend(["    let ", &self.places.text(local), ": "]);
            match self.spelt.iter().find(|spelt| spelt.0 == local) {
                Some((_, text)) => out.push_str(text),
                None => self.places[local].ty.write(&mut out, &|_| "'_"),
            }
            out.push_str(";\n");
        }
        for (name, ty, _) in helpers().filter(|helper| !helper.2) {
            out.extend(["    let ", name, ": ", ty, ";\n"]);
        }
        for (number, block) in self.blocks.iter().enumerate() {
            let kind = if block.is_cleanup { " (cleanup)" } else { "" };
            out.extend(["    bb", &number.to_string(), kind, ": {\n", &block.lines, "    }\n"]);
        }
        out + "}\n"
    }

    /// Writes `fn`, the name and the generic parameters.
    fn write_name(&self, out: &mut String, has_parameter: bool) {
        let generics = match (self.regions, has_parameter) {
            (Regions::Elided, false) => "",
            (Regions::Elided, true) => "<P>",
            (Regions::One, false) => "<'a>",
            (Regions::One, true) => "<'a, P: 'a>",
            (Regions::ByDepth, false) => "<'a: 'b, 'b: 'c, 'c>",
            (Regions::ByDepth, true) => "<'a: 'b, 'b: 'c, 'c, P: 'a>",
        };
        out.extend(["fn ", self.name, generics]);
    }
}
