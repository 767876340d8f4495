//! Pictures of states and of control-flow graphs, as SVG and as DOT. It needs the feature `draw`.
//!
//! ```
//! use pcg_engine::{Phase, Program, draw};
//!
//! let source = "fn f(x: i32) { let r: &mut i32; bb0: { r = &mut x; *r = const 1; return; } }";
//! let analysis = Program::parse(source).function("f")?.analyze()?;
//! let state = analysis.state(analysis.location("bb0[0]")?, Phase::PostMain).unwrap();
//! assert!(draw::state(&state).with_title("x is borrowed").svg().contains("borrow (mutable)"));
//! assert!(draw::cfg(&analysis).dot().contains("r = &amp;mut x"));
//! # Ok::<(), pcg_engine::Error>(())
//! ```

mod control;
mod dot;
mod figure;
mod graph;
pub(crate) mod layout;
pub(crate) mod measure;
mod svg;
mod text;

pub use control::cfg;
pub use graph::state;

use figure::{Arrow, Figure};

/// What a picture shows. The same picture always gives the same bytes.
#[derive(Clone, Debug)]
pub struct Picture {
    title: String,
    figures: Vec<Figure>,
    arrows: Vec<Arrow>,
    /// Places that no edge touches. They are listed under the graph.
    loose: Vec<Figure>,
}

impl Picture {
    /// Replaces the heading, which by default names the function. It may have several lines.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Picture {
        Picture { title: title.into(), ..self }
    }

    /// A whole SVG document with a legend, in the reader's light or dark theme.
    ///
    /// Each call lays the picture out. A large graph gets a plainer layout, so that none takes long.
    pub fn svg(&self) -> String {
        svg::document(self).to_string()
    }

    /// A `digraph` for Graphviz.
    pub fn dot(&self) -> String {
        dot::document(self).to_string()
    }
}
