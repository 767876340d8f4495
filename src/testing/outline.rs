//! A formatted `.mir` file as lines that can be deleted or rewritten.

use rustc_hash::{FxHashMap, FxHashSet};

/// What a line is, which the formatter's indentation shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A line outside all bodies, or the first or last of one.
    Item,
    Local,
    BlockStart,
    Statement,
    Terminator,
    BlockEnd,
}

#[derive(Clone, Debug)]
pub(super) struct Line {
    pub kind: Kind,
    pub text: String,
}

/// The names, keywords and numbers in a text.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn is_block(word: &str) -> bool {
    word.strip_prefix("bb").is_some_and(|number| number.parse::<u32>().is_ok())
}

impl Line {
    /// The blocks that it names.
    pub(super) fn blocks(&self) -> impl Iterator<Item = &str> {
        words(&self.text).filter(|word| is_block(word))
    }

    /// The local or item that it declares, or the type that it implements a trait for.
    pub(super) fn declared(&self) -> Option<&str> {
        let mut words = words(&self.text);
        match words.next()? {
            "impl" => words.skip_while(|&word| word != "for").nth(1),
            "let" | "fn" | "struct" | "enum" | "union" | "opaque" | "static" | "const" => {
                words.find(|&word| word != "mut")
            }
            _ => None,
        }
    }

    pub(super) fn rewrite(&mut self, terminator: &str) {
        self.text = format!("        {terminator};");
    }

    /// Replaces a word wherever it stands whole.
    pub(super) fn rename(&mut self, from: &str, to: &str) {
        let pieces = self.text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
        let renamed = pieces.map(|piece| match piece.strip_prefix(from) {
            Some(rest) if words(rest).next().is_none() => [to, rest].concat(),
            _ => piece.to_owned(),
        });
        self.text = renamed.collect();
    }

    /// Takes away its effect: a statement becomes empty, and a terminator only jumps.
    pub(super) fn neutralize(&mut self) {
        if self.kind != Kind::Terminator {
            return self.text.clear();
        }
        let targets: Vec<&str> = self.blocks().collect();
        let terminator = match (words(&self.text).next(), &targets[..]) {
            (Some("switchInt"), [.., last]) => {
                let arms = targets.iter().zip(0..).map(|(to, value)| format!("{value}: {to}, "));
                let arms: String = arms.take(targets.len() - 1).collect();
                format!("switchInt(const 0) -> [{arms}otherwise: {last}]")
            }
            (_, [first, ..]) if !self.text.contains("-> unwind") => format!("goto -> {first}"),
            _ => "unreachable".to_owned(),
        };
        self.rewrite(&terminator);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Outline {
    pub lines: Vec<Line>,
}

impl Outline {
    pub(super) fn new(text: &str) -> Outline {
        let mut lines: Vec<Line> = Vec::new();
        let mut is_in_block = false;
        for text in text.lines() {
            let kind = match (is_in_block, text.trim()) {
                (true, "}") => Kind::BlockEnd,
                (true, _) => Kind::Statement,
                (_, line) if line.starts_with("let ") => Kind::Local,
                (_, line) if line.ends_with('{') && words(line).next().is_some_and(is_block) => {
                    Kind::BlockStart
                }
                _ => Kind::Item,
            };
            is_in_block = matches!(kind, Kind::BlockStart | Kind::Statement);
            if let Some(last) = lines.last_mut().filter(|_| kind == Kind::BlockEnd) {
                last.kind = Kind::Terminator;
            }
            lines.push(Line { kind, text: text.to_owned() });
        }
        Outline { lines }
    }

    pub(super) fn text(&self) -> String {
        let lines = self.lines.iter().skip_while(|line| line.text.is_empty());
        lines.flat_map(|line| [&line.text, "\n"]).collect()
    }

    /// Removes the empty statements, and the blocks, locals and items that nothing mentions.
    pub(super) fn tidy(&mut self) {
        self.lines.retain(|line| line.kind == Kind::Item || !line.text.is_empty());
        self.remove_unreachable_blocks();
        while self.remove_unused_declarations() {}
    }

    fn remove_unreachable_blocks(&mut self) {
        let mut is_kept = Vec::new();
        for body in self.lines.split_inclusive(|line| line.kind == Kind::Item) {
            let mut block = None;
            let mut owners = Vec::new();
            let mut terminators = FxHashMap::default();
            for line in body {
                match line.kind {
                    Kind::BlockStart => block = line.blocks().next(),
                    Kind::Terminator => terminators.extend(block.map(|block| (block, line))),
                    Kind::Item | Kind::Local => block = None,
                    Kind::Statement | Kind::BlockEnd => {}
                }
                owners.push(block);
            }
            let (mut reached, mut pending) = (FxHashSet::from_iter(["bb0"]), vec!["bb0"]);
            while let Some(block) = pending.pop() {
                let targets = terminators.get(block).into_iter().flat_map(|line| line.blocks());
                pending.extend(targets.filter(|target| reached.insert(target)));
            }
            is_kept.extend(owners.iter().map(|owner| owner.is_none_or(|b| reached.contains(b))));
        }
        self.keep(is_kept);
    }

    fn remove_unused_declarations(&mut self) -> bool {
        let mut used = FxHashSet::default();
        for line in &self.lines {
            let declared = line.declared();
            used.extend(words(&line.text).filter(|&word| Some(word) != declared));
        }
        let is_kept = self.lines.iter().map(|line| {
            line.text.ends_with('{') || line.declared().is_none_or(|name| used.contains(name))
        });
        let before = self.lines.len();
        self.keep(is_kept.collect());
        self.lines.len() < before
    }

    fn keep(&mut self, is_kept: Vec<bool>) {
        let mut is_kept = is_kept.into_iter();
        self.lines.retain(|_| is_kept.next().unwrap_or(true));
    }
}
