//! Writes a random well-typed function, with the items that it needs.
//!
//! Statements are chosen one after another to suit an `estimate` of what is initialised and
//! borrowed. The estimate shares nothing with the borrow checkers, and errs in both directions.

mod callees;
mod calls;
mod catalog;
mod choice;
mod control;
mod estimate;
mod hidden;
mod output;
mod places;
mod statements;
mod types;
mod values;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Feature, Options, repair};
use catalog::Head;
use control::Region;
use estimate::{Access, Estimate, Loan};
use output::{Block, Regions};
use places::{PlaceId, Places};
use types::Ty;

/// The `.mir` file for a seed: one function with a body, and the items that it uses.
///
/// It is well typed and its CFG is reducible. One version of this crate always gives the same
/// text for the same seed and options.
pub fn generate(seed: u64, options: &Options) -> String {
    let text = Generator::new(seed, options).function();
    match options.accepted_by {
        Some(checker) => repair::repair(text, checker),
        None => text,
    }
}

/// `_0`, which is declared first.
const RESULT: PlaceId = 0;

struct Generator<'a> {
    rng: Rng,
    /// The caller's, less some features: a program that uses few makes them meet more often.
    options: Options,
    name: &'a str,
    places: Places,
    arguments: usize,
    regions: Regions,
    /// The locals that have storage statements.
    scoped: Vec<PlaceId>,
    /// The declarations that the body needs, each in three pieces.
    items: IndexSet<[&'static str; 3], FxBuildHasher>,
    /// The locals whose types name their regions, each with the text of its type.
    spelt: Vec<(PlaceId, String)>,
    blocks: Vec<Block>,
    current: usize,
    /// The branches and loops around the current block, outermost first.
    open: Vec<Region>,
    estimate: Estimate,
    /// The accesses since the outermost open loop began.
    log: Vec<(PlaceId, Access)>,
    /// What the operands chosen so far need until their statement is written.
    pinned: Vec<Loan>,
    /// Whether the value being made may reach the caller.
    is_external: bool,
    /// Whether the value being made must borrow nothing that exists already.
    is_isolated: bool,
    /// How many unfinished values wait for the one being made.
    nesting: usize,
    steps_left: usize,
    /// A mistake is due once this few steps are left.
    mistake_at: Option<usize>,
}

impl<'a> Generator<'a> {
    fn new(seed: u64, options: &'a Options) -> Generator<'a> {
        // Nearby seeds must not give related streams.
        let mut rng = Rng::with_seed(seed).fork();
        let steps_left = rng.usize(options.size.div_ceil(2)..=options.size);
        let mistake_at = (rng.u8(..100) < options.mistakes).then(|| rng.usize(..=steps_left / 2));
        let share = if options.size > 100 { 0 } else { rng.u8(..70) };
        let is_core = |feature| {
            use Feature::*;
            matches!(feature, Branches | Loops | NestedLoops | NestedReferences | Structs | Calls)
        };
        let left_out = Feature::ALL
            .iter()
            .copied()
            .filter(|&feature| rng.u8(..100) < if is_core(feature) { share / 4 } else { share });
        Generator {
            options: options.clone().without(left_out),
            name: &options.name,
            rng,
            places: Places::default(),
            arguments: 0,
            regions: Regions::Elided,
            scoped: Vec::new(),
            items: IndexSet::default(),
            spelt: Vec::new(),
            blocks: vec![Block::default()],
            current: 0,
            open: Vec::new(),
            estimate: Estimate::default(),
            log: Vec::new(),
            pinned: Vec::new(),
            is_external: false,
            is_isolated: false,
            nesting: 0,
            steps_left,
            mistake_at,
        }
    }

    fn function(mut self) -> String {
        self.signature();
        self.body();
        self.text()
    }

    fn signature(&mut self) {
        let may_borrow = self.may(Feature::SignatureRegions, 70);
        let mut arguments: Vec<Ty> = Vec::new();
        for _ in 0..self.rng.usize(2..=4) {
            let ty = match self.rng.choice(&arguments).copied() {
                Some(earlier) if self.chance(30) => earlier,
                Some(earlier) if self.chance(40) && earlier.inner().is_sized() => earlier.inner(),
                _ => self.random_type(),
            };
            let leaf = Ty::leaf(ty.heads()[ty.depth() - 1]);
            arguments.push(if may_borrow || !ty.has_regions() { ty } else { leaf });
        }
        if arguments.iter().any(|ty| ty.has_regions()) {
            self.regions = [Regions::Elided, Regions::One, Regions::ByDepth][self.rng.usize(..3)];
        }
        let like = arguments[self.rng.usize(..arguments.len())];
        let result = match self.rng.u8(..4) {
            0 => Ty::leaf(Head::Unit),
            1 if like.inner().is_sized() => like.inner(),
            _ => like,
        };
        let is_expressible = self.regions != Regions::Elided || !result.has_regions();
        self.places.declare(if is_expressible { result } else { Ty::INT }, true, &self.options);
        self.arguments = arguments.len();
        for ty in arguments {
            self.declare(ty, true);
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn may(&mut self, feature: Feature, percent: u8) -> bool {
        self.options.has(feature) && self.chance(percent)
    }
}
