//! Writes converted bodies as one `.mir` file.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::body::{Converted, Line, Operand, Piece};
use super::declare::{Types, region};
use super::names::{escaped, is_plain};
use super::parameters::PARAMETERS;
use super::place::{Place, Step};
use super::shapes::{Knowledge, Shapes};
use crate::import::read::{ELIDED, Region, STATIC, Ty};
use crate::ir::Variance;

const LONGEST_COMMENT: usize = 88;

/// A body with what goes around it.
pub(crate) struct Function<'a> {
    pub(crate) name: &'a str,
    pub(crate) body: &'a Converted,
    /// The lines of its source file.
    pub(crate) source: &'a [String],
}

pub(crate) fn write_file(
    heading: &str,
    functions: &[Function],
    shapes: &Shapes,
    knowledge: &Knowledge,
) -> String {
    let mut types = Types::new(shapes, knowledge);
    let (mut bodies, mut callees) = (String::new(), BTreeSet::new());
    let defined: FxHashSet<&str> = functions.iter().map(|function| function.name).collect();
    for function in functions {
        let locals = local_names(function.body);
        let (types, callees, text) = (&mut types, &mut callees, &mut bodies);
        Writer { types, callees, defined: &defined, body: function.body, locals, text }
            .function(function);
    }
    let mut text = format!("// {heading}\n\n{}\n", types.declarations());
    callees.iter().for_each(|callee| _ = writeln!(text, "fn {callee}(..);"));
    text + &bodies
}

/// The name from the source where there is one, made unique.
fn local_names(body: &Converted) -> Vec<String> {
    let mut names: Vec<String> = (0..body.locals.len()).map(|local| format!("_{local}")).collect();
    let mut taken: FxHashSet<String> = names.iter().cloned().collect();
    for (local, name) in body.names.iter().filter(|name| (1..body.locals.len()).contains(&name.0)) {
        let is_block = name.strip_prefix("bb").is_some_and(|number| number.parse::<u32>().is_ok());
        let mut candidates =
            [name.clone(), format!("{name}_{local}")].into_iter().skip(usize::from(is_block));
        if let Some(free) = candidates.find(|name| is_plain(name) && taken.insert(name.clone())) {
            names[*local] = free;
        }
    }
    names
}

fn outlives_list(pairs: impl Iterator<Item = (Region, Region)>) -> String {
    pairs
        .map(|(longer, shorter)| format!("{}: {}", region(longer), region(shorter)))
        .collect::<Vec<_>>()
        .join(", ")
}

struct Writer<'a, 'b> {
    types: &'a mut Types<'b>,
    callees: &'a mut BTreeSet<String>,
    defined: &'a FxHashSet<&'a str>,
    body: &'a Converted,
    locals: Vec<String>,
    text: &'a mut String,
}

impl Writer<'_, '_> {
    fn ty(&mut self, ty: &Ty) -> String {
        let facts = &self.body.facts;
        let mut shown = |own| if facts.hollow.contains(&own) { ELIDED } else { facts.rename(own) };
        self.types.text(&ty.map(&mut shown))
    }

    fn inferred(&mut self, ty: &Ty) -> String {
        self.types.text(&ty.map(&mut |_| ELIDED))
    }

    fn declaration(&mut self, local: usize) -> String {
        let ty = self.ty(&self.body.locals[local]);
        let needs = self
            .body
            .facts
            .drops
            .get(&local)
            .map(|needed| needed.iter().map(|&own| region(own)).collect::<Vec<_>>());
        format!(
            "{}: {ty}{}",
            self.locals[local],
            needs.map_or(String::new(), |needs| format!(" drop({})", needs.join(", ")))
        )
    }

    fn function(&mut self, function: &Function) {
        let (body, facts) = (self.body, &self.body.facts);
        let parameters = facts.parameters.iter().map(|(&own, bounds)| {
            let bounds: Vec<_> = bounds.iter().map(|&bound| region(bound)).collect();
            region(own) + if bounds.is_empty() { "" } else { ": " } + &bounds.join(" + ")
        });
        let parameters = parameters.chain(facts.has_parameters.then(|| PARAMETERS.into()));
        self.types.has_parameters |= facts.has_parameters;
        let generics = if facts.parameters.is_empty() {
            String::new()
        } else {
            format!("<{}>", parameters.collect::<Vec<_>>().join(", "))
        };
        let arguments: Vec<_> =
            (1..=body.argument_count).map(|local| self.declaration(local)).collect();
        let result = Some(self.ty(&body.locals[0]))
            .filter(|ty| ty != "()")
            .map_or(String::new(), |ty| format!(" -> {ty}"));
        _ = writeln!(
            self.text,
            "\nfn {}{generics}({}){result} {{",
            escaped(function.name),
            arguments.join(", ")
        );
        for local in facts
            .drops
            .contains_key(&0)
            .then_some(0)
            .into_iter()
            .chain(body.argument_count + 1..body.locals.len())
        {
            let declaration = self.declaration(local);
            _ = writeln!(self.text, "let {declaration};");
        }
        if let Some(everywhere) = facts.outlives.get(&None) {
            _ = writeln!(self.text, "where {};", outlives_list(everywhere.iter().copied()));
        }
        let mut shown = 0;
        for block in &body.blocks {
            _ = writeln!(
                self.text,
                "bb{}{}: {{",
                block.number,
                if block.is_cleanup { " (cleanup)" } else { "" }
            );
            for line in &block.lines {
                let is_written =
                    matches!(line.pieces.first(), Some(Piece::Place(_))) && !block.is_cleanup;
                if let Some(source) =
                    function.source.get((line.source_line as usize).wrapping_sub(1))
                    && is_written
                    && std::mem::replace(&mut shown, line.source_line) != line.source_line
                {
                    let source: String = source
                        .trim()
                        .chars()
                        .filter(|letter| !letter.is_control())
                        .take(LONGEST_COMMENT)
                        .collect();
                    _ = writeln!(self.text, "// {shown}: {source}");
                }
                self.line(line);
            }
            self.text.push_str("}\n");
        }
        self.text.push_str("}\n");
    }

    /// A statement, with those of rustc's constraints that the checker would not derive.
    fn line(&mut self, line: &Line) {
        for piece in &line.pieces {
            let text = self.piece(piece);
            self.text.push_str(&text);
        }
        let facts = &self.body.facts;
        let mut derived = Vec::new();
        line.subtypes.iter().for_each(|(from, to)| {
            self.types.shapes.derive(from, to, Variance::Covariant, &mut derived)
        });
        if let [Piece::Place(place), _, Piece::Construct { key, .. }] = line.pieces.as_slice() {
            // What an operand is related to reaches the destination only as the type's variance lets it.
            let own = place.ty.regions();
            let passes = |end, wanted: Variance| {
                own.iter().position(|&own| own == end).is_none_or(|at| {
                    [wanted, Variance::Invariant].contains(&self.types.shapes.variance(key, at))
                })
            };
            derived.retain(|&(longer, shorter)| {
                passes(shorter, Variance::Covariant) && passes(longer, Variance::Contravariant)
            });
        }
        derived.retain(|(a, b)| !facts.hollow.contains(a) && !facts.hollow.contains(b));
        // A constant's type is written without its regions, so what must outlive those is stated.
        let constants = line.operands().filter(|operand| matches!(operand, Operand::Named(..)));
        let unwritten: Vec<_> = constants.flat_map(|operand| operand.ty().regions()).collect();
        let is_static =
            |own| facts.outlives.get(&None).is_some_and(|all| all.contains(&(own, STATIC)));
        let into_constant =
            derived.iter().filter(|pair| pair.1 != ELIDED && unwritten.contains(&pair.1));
        let into_constant: Vec<_> = into_constant
            .map(|&(a, b)| (facts.rename(a), if is_static(b) { STATIC } else { facts.rename(b) }))
            .collect();
        let derived: FxHashSet<_> =
            derived.into_iter().map(|(a, b)| (facts.rename(a), facts.rename(b))).collect();
        let stated = facts.outlives.get(&Some(line.site)).into_iter().flatten().copied();
        let mut stated: Vec<_> = stated.filter(|pair| !derived.contains(pair)).collect();
        stated
            .extend(into_constant.into_iter().filter(|&(a, b)| ![STATIC, ELIDED, b].contains(&a)));
        if stated.is_empty() && line.would_guess {
            stated.push((STATIC, STATIC));
        }
        if !stated.is_empty() {
            _ = write!(self.text, " where {}", outlives_list(stated.into_iter()));
        }
        self.text.push_str(";\n");
    }

    fn piece(&mut self, piece: &Piece) -> String {
        match piece {
            Piece::Text(text) => text.clone(),
            Piece::Storage(local) => self.locals[*local].clone(),
            Piece::Place(place) => self.place(place),
            Piece::Operand(operand) => self.operand(operand, operand.ty()),
            Piece::Type(ty) => self.inferred(ty),
            Piece::Borrow { region: Some(own), kind } => format!("&{} {kind}", region(*own)),
            Piece::Borrow { region: None, kind } => format!("&{kind}"),
            Piece::Callee(name) => {
                // A function with a body has a signature, which the call might not fit.
                let is_taken = self.defined.contains(name.as_str())
                    || !name.contains("::") && name.starts_with(char::is_uppercase);
                let name = escaped(&if is_taken { format!("call::{name}") } else { name.clone() });
                self.callees.insert(name.clone());
                name
            }
            Piece::Construct { key, variant, operands } => self.construct(key, variant, operands),
        }
    }

    fn construct(
        &mut self,
        key: &std::sync::Arc<str>,
        variant: &Option<String>,
        operands: &[(Operand, Ty)],
    ) -> String {
        let name = self.types.name(key, 0).to_owned();
        let name =
            escaped(&variant.as_ref().map_or(name.clone(), |variant| format!("{name}::{variant}")));
        let (known, is_union) =
            (self.types.variant(key, variant), self.types.is_union(key, variant));
        let mut is_named = false;
        let mut fields = Vec::new();
        for (index, (operand, declared)) in operands.iter().enumerate() {
            let index = known
                .filter(|_| is_union)
                .and_then(|known| known.position_of(declared))
                .unwrap_or(index);
            let label = self.types.field(key, variant, index);
            is_named |= label.is_some();
            let ty = known.and_then(|known| known.fields.get(&index)).unwrap_or(declared);
            fields.push(
                label.map_or(String::new(), |label| label + ": ") + &self.operand(operand, ty),
            );
        }
        match is_named || fields.is_empty() {
            true => format!("{name} {{ {} }}", fields.join(", ")),
            false => format!("{name}({})", fields.join(", ")),
        }
    }

    fn operand(&mut self, operand: &Operand, ty: &Ty) -> String {
        match operand {
            Operand::Copy(place) => format!("copy {}", self.place(place)),
            Operand::Move(place) => format!("move {}", self.place(place)),
            Operand::Literal(literal, _) => format!("const {literal}"),
            Operand::Named(name, _) => {
                let name = if self.defined.contains(name.as_str()) {
                    format!("{name}::VALUE")
                } else {
                    name.clone()
                };
                format!("const {}: {}", escaped(&name), self.inferred(ty))
            }
        }
    }

    fn place(&mut self, place: &Place) -> String {
        let mut text = self.locals[place.local].clone();
        for step in &place.steps {
            if text.starts_with('*') && !matches!(step, Step::Deref | Step::Variant(_)) {
                text = format!("({text})");
            }
            text = match step {
                Step::Deref => format!("*{text}"),
                Step::Position(index) => format!("{text}.{index}"),
                Step::Field { key, variant, index, ty } => {
                    let union = self
                        .types
                        .variant(key, variant)
                        .filter(|_| self.types.is_union(key, variant));
                    let index = union.and_then(|union| union.position_of(ty)).unwrap_or(*index);
                    format!(
                        "{text}.{}",
                        self.types.field(key, variant, index).unwrap_or_else(|| index.to_string())
                    )
                }
                Step::Variant(name) => format!("({text} as {})", escaped(name)),
                Step::Index(index) => format!("{text}[{}]", self.locals[*index]),
                Step::Elements(elements) => format!("{text}[{elements}]"),
            };
        }
        text
    }
}
