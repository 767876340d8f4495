//! Makes a [`Program`] with no text, for tools that translate from another compiler.
//!
//! ```
//! use pcg_engine::build::{FunctionBuilder, Place, ProgramBuilder, Rvalue, Terminator, Type};
//! use pcg_engine::ir::{BorrowKind, Mutability, Scalar};
//!
//! let mut f = FunctionBuilder::new("f");
//! let x = f.argument("x", Scalar::I32);
//! let r = f.local("r", Type::reference(Mutability::Mutable, Scalar::I32));
//! let entry = f.block();
//! f.assign(entry, r, Rvalue::borrow(BorrowKind::Mutable, x));
//! let clash = f.assign(entry, x, 1);
//! f.assign(entry, Place::from(r).deref(), 2);
//! f.terminate(entry, Terminator::returns());
//!
//! let mut builder = ProgramBuilder::new();
//! builder.add(f);
//! let program = builder.finish();
//!
//! let error = program.function("f")?.analyze().unwrap_err();
//! assert!(error.to_string().starts_with("f bb0[1]: cannot assign to `x`"));
//! assert_eq!(program.site(error.diagnostics()[0].span).unwrap().location(), Some(clash));
//! # Ok::<(), pcg_engine::Error>(())
//! ```
//!
//! Each form means what it means in `spec/ir.md`, and `spec/proof-outline.md` is a longer example.
//!
//! - **Names.** Locals and blocks are handles. Items, fields and lifetimes go by name, so they may be
//!   used before they are added. A name is any text on one line that is not empty.
//! - **Errors.** No call fails or panics. [`ProgramBuilder::finish`] checks the program as if it had
//!   been parsed, and [`Program::errors`] has what is wrong. What no text could say, such as a handle
//!   of another function, is a `syntax` error.
//! - **Spans.** Each item, local, block and statement gets a span that no other has.
//!   [`Program::site`] says which it is, and gives back the span that you attached to it.
//!   [`Program::relocate`] moves a whole diagnostic to your spans.
//! - **Seeing it.** The finished program displays as text that parses back.

mod emit;
mod function;
mod generics;
mod item;
mod literal;
mod operand;
mod place;
mod rvalue;
mod statement;
mod terminator;
mod ty;

pub use function::{Block, FunctionBuilder, Local};
pub use generics::{Generics, Parameter};
pub use item::{Fields, Item, TypeDefinition};
pub use literal::Literal;
pub use operand::Operand;
pub use place::{Member, Place};
pub use rvalue::{BinaryOperator, Rvalue, UnaryOperator};
pub use statement::Statement;
pub use terminator::{Call, Terminator};
pub use ty::{Path, Region, Type};

pub use crate::diagnostic::Site;
use crate::driver::Options;
use crate::ir::Span;
use crate::program::Program;
use crate::syntax::ast;

/// The items of a program, in any order.
#[derive(Debug, Default)]
pub struct ProgramBuilder {
    items: Vec<(Item, Option<Span>)>,
}

impl ProgramBuilder {
    /// A program with only the predefined types, such as `Box` and `Option`.
    pub fn new() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    /// Adds a [`FunctionBuilder`], a [`TypeDefinition`] or another [`Item`].
    pub fn add(&mut self, item: impl Into<Item>) -> &mut ProgramBuilder {
        self.items.push((item.into(), None));
        self
    }

    /// The same, with its span in your own source.
    pub fn add_at(&mut self, item: impl Into<Item>, source: Span) -> &mut ProgramBuilder {
        self.items.push((item.into(), Some(source)));
        self
    }

    /// Resolves the names and checks the types. One bad item hides nothing about the others.
    pub fn finish(self) -> Program {
        self.finish_with(&Options::default())
    }

    /// The same with other limits, or another checker for its functions.
    pub fn finish_with(self, options: &Options) -> Program {
        let mut emitter = emit::Emitter::new(options.limits);
        let mut file = ast::File::default();
        for (item, source) in self.items {
            item.emit(&mut emitter, source, &mut file.items);
        }
        let (sites, errors) = emitter.finish();
        Program::from_syntax(&file, errors, sites, options)
    }
}
