//! From the engine's results to the types of the format.

mod actions;
mod changes;
mod conditions;
mod decisions;
mod source;
mod tables;
mod words;

use index_vec::IndexVec;

use self::conditions::Conditions;
pub(crate) use self::decisions::Decisions;
use self::tables::Tables;
use crate::graph::{Context, Store};
use crate::ir::{BlockId, Location};
use crate::json::{self, Block, Exit, Function, Graph, Span, Statement, States, Status};
use crate::paths::forward_predecessors;
use crate::{Analysis, Phase, SourceFile, State};

impl Function {
    /// A function that has a graph, with the whole states of the statement `at`.
    pub(crate) fn analyzed(analysis: &Analysis, lines: &SourceFile, at: Option<Location>) -> Self {
        let (body, context) = (analysis.body(), &analysis.context);
        let (tables, conditions) = (Tables::new(context), Conditions::new(context));
        let exporter = Exporter { analysis, context, lines, tables, conditions };
        Function {
            name: body.name.to_string(),
            span: Span::new(body.span, lines),
            status: Status::Ok,
            errors: Vec::new(),
            graph: Some(exporter.graph(at)),
        }
    }
}

struct Exporter<'a> {
    analysis: &'a Analysis,
    context: &'a Context,
    lines: &'a SourceFile<'a>,
    tables: Tables<'a>,
    conditions: Conditions<'a>,
}

impl Exporter<'_> {
    fn graph(mut self, at: Option<Location>) -> Graph {
        let Context { body, cfg, .. } = self.context;
        let called = self.analysis.entry_state();
        let entry = self.whole(&called);
        let entry_actions = self.actions(&mut called.clone(), &self.analysis.entry_actions());

        let mut blocks: IndexVec<BlockId, _> =
            body.blocks.indices().map(|b| self.bare(b)).collect();
        let mut last: IndexVec<BlockId, Option<Store>> = blocks.iter().map(|_| None).collect();
        for &block in cfg.order() {
            let mut before = called.clone();
            if let Some(&first) = forward_predecessors(cfg, block).first() {
                before.store = last[first].clone().expect("the order is a reverse postorder");
            }
            last[block] = Some(self.fill(&mut blocks[block], block, &before).store);
        }
        let at = at.and_then(|at| self.states(at));
        Graph {
            places: self.tables.places(self.lines),
            labels: self.tables.labels.into_values().collect(),
            nodes: self.tables.nodes.into_values().collect(),
            edges: self.tables.edges.into_values().collect(),
            decisions: self.conditions.decisions.into_list(),
            conditions: self.conditions.listed.into_values().collect(),
            entry,
            entry_actions,
            is_coarse: self.analysis.is_coarse(),
            blocks: blocks.raw,
            at,
        }
    }

    /// A block as it is if no real path reaches it.
    fn bare(&self, block: BlockId) -> Block {
        let body = &self.context.body;
        let statement = |index| Statement {
            text: body.display_statement(Location { block, index }).to_string(),
            span: Span::new(body.span_at(Location { block, index }), self.lines),
            pre_operands: Vec::new(),
            post_operands: Vec::new(),
            pre_main: Vec::new(),
            post_main: Vec::new(),
        };
        Block {
            name: body.display_block(block).to_string(),
            predecessors: Vec::new(),
            start: None,
            statements: (0..=body.end(block).index).map(statement).collect(),
            exits: Vec::new(),
        }
    }

    /// Gives a block its states, and returns the last.
    fn fill(&mut self, record: &mut Block, block: BlockId, before: &State) -> State {
        let (analysis, cfg) = (self.analysis, self.analysis.cfg());
        let first = analysis.state(Location::start(block), Phase::Initial);
        let mut state = first.expect("a block in the order is reached");
        record.predecessors = forward_predecessors(cfg, block).iter().map(|b| b.index()).collect();
        record.start = Some(self.changes(before, &state));
        for (index, statement) in (0..).zip(&mut record.statements) {
            let at = Location { block, index };
            let mut actions = |phase| self.actions(&mut state, &analysis.actions(at, phase));
            statement.pre_operands = actions(Phase::PreOperands);
            statement.post_operands = actions(Phase::PostOperands);
            statement.pre_main = actions(Phase::PreMain);
            statement.post_main = actions(Phase::PostMain);
        }
        for &to in cfg.successors(block) {
            let actions = analysis.edge_actions(block, to).unwrap_or_default();
            record.exits.push(Exit {
                to: to.index(),
                is_back_edge: cfg.is_back_edge(block, to),
                actions: self.actions(&mut state.clone(), &actions),
            });
        }
        state
    }

    fn states(&mut self, at: Location) -> Option<States> {
        let mut cursor = self.analysis.cursor();
        let whole = |phase| Some((words::phase(phase), self.whole(cursor.seek(at, phase)?)));
        let phases: Option<Vec<(json::Phase, _)>> = Phase::ALL.into_iter().map(whole).collect();
        Some(States { block: at.block.index(), statement: at.index as usize, phases: phases? })
    }
}
