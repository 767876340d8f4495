//! The PCG of a function: step by step, or in full at one statement.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::layout::Table;
use super::palette::{HEADING, Palette};
use crate::ir::{BlockId, Location};
use crate::{Action, ActionKind, Analysis, Cursor, Phase, Place, State};

/// A join shows no more locals or edges than this in full, so that a report grows with the actions
/// and not with the joins times the size of a state.
const LARGE: usize = 64;

/// Each statement and CFG edge with what it changes, and the state wherever paths meet.
pub fn changes(analysis: &Analysis, palette: Palette) -> impl Display + '_ {
    fmt::from_fn(move |f| {
        let (body, cfg) = (analysis.body(), analysis.cfg());
        writeln!(f, "{}", palette.paint(HEADING, format_args!("fn {}", body.name)))?;
        if analysis.is_coarse() {
            writeln!(
                f,
                "coarse: the `effort` limit keeps some edges on paths that do not need them"
            )?;
        }
        let (mut table, called) = (Table::new(palette), analysis.entry_state());
        table.capabilities(&called);
        table.edges(&called);
        table.actions("actions", &analysis.entry_actions());
        write!(f, "\n{}\n{table}", palette.paint(HEADING, "entry"))?;

        let mut cursor = analysis.cursor();
        for &block in cfg.order() {
            writeln!(f)?;
            write_meeting(f, analysis, block, palette)?;
            for index in 0..=body.end(block).index {
                write_statement(f, analysis, &mut cursor, Location { block, index }, palette)?;
            }
            for &to in cfg.successors(block) {
                write_cfg_edge(f, analysis, block, to, palette)?;
            }
        }
        let mut table = Table::new(palette);
        let unreached = body.blocks.indices().filter(|&block| !cfg.is_reachable(block));
        table.list("blocks", unreached.map(|block| body.display_block(block).to_string()));
        if table.is_empty() { Ok(()) } else { write!(f, "\nno real path reaches\n{table}") }
    })
}

/// The whole of each of the five states of a statement, or `None` if no real path reaches it.
pub fn states(analysis: &Analysis, at: Location, palette: Palette) -> Option<impl Display + '_> {
    let initial = analysis.state(at, Phase::Initial)?;
    Some(fmt::from_fn(move |f| {
        let body = analysis.body();
        writeln!(f, "{}\n", palette.paint(HEADING, format_args!("fn {}", body.name)))?;
        writeln!(f, "{}", statement(analysis, at, palette))?;
        write!(f, "{}", conditions(analysis, &initial, palette))?;
        let mut state = initial.clone();
        for phase in Phase::ALL {
            let (mut table, actions) = (Table::new(palette), analysis.actions(at, phase));
            for action in &actions {
                state.apply(action);
            }
            table.actions("actions", &actions);
            table.capabilities(&state);
            table.edges(&state);
            table.latest(&state);
            write!(f, "\n{}\n{table}", palette.paint(HEADING, phase))?;
        }
        Ok(())
    }))
}

/// The branch choices that lead to a state's block.
fn conditions(analysis: &Analysis, state: &State, palette: Palette) -> Table {
    let (body, cfg) = (analysis.body(), analysis.cfg());
    let mut choices: Vec<_> = state.conditions().choices().collect();
    choices.retain(|&(from, _)| cfg.successors(from).len() > 1);
    choices.sort_by_key(|&(from, _)| cfg.rank(from));
    let branches = choices.chunk_by(|a, b| a.0 == b.0).map(|group| {
        let targets = group.iter().map(|&(_, to)| body.display_block(to).to_string());
        format!("{}->{}", body.display_block(group[0].0), targets.collect::<Vec<_>>().join("|"))
    });
    let mut table = Table::new(palette);
    table.list("conditions", branches);
    if table.is_empty() {
        table.row("conditions", "always");
    }
    table
}

impl Table {
    fn actions(&mut self, title: &'static str, actions: &[Action]) {
        for action in actions {
            self.remarked_row(title, action.to_string(), action.reason().to_string());
        }
    }
}

fn write_statement(
    f: &mut Formatter,
    analysis: &Analysis,
    cursor: &mut Cursor,
    at: Location,
    palette: Palette,
) -> fmt::Result {
    const REACHED: &str = "each statement of a reachable block has its states";
    let (mut table, mut touched) = (Table::new(palette), BTreeSet::new());
    for phase in Phase::ALL {
        let actions = analysis.actions(at, phase);
        table.actions(phase.name(), &actions);
        touched.extend(actions.iter().flat_map(|action| places_of(analysis, action)));
    }
    let state = cursor.seek(at, Phase::Initial).expect(REACHED);
    let before: Vec<_> = touched.iter().map(|place| state.capability(place)).collect();
    let state = cursor.seek(at, Phase::PostMain).expect(REACHED);
    let changed = touched.iter().zip(before).filter_map(|(place, before)| {
        let after = state.capability(place);
        (after != before).then(|| palette.capability(place, after))
    });
    table.list("now", changed);
    write!(f, "{}\n{table}", statement(analysis, at, palette))
}

fn statement(analysis: &Analysis, at: Location, palette: Palette) -> impl Display + '_ {
    let body = analysis.body();
    let line = move |f: &mut Formatter| {
        write!(f, "{}  {}", body.display_location(at), body.display_statement(at))
    };
    palette.paint(HEADING, fmt::from_fn(line))
}

/// The places whose capability an action speaks of.
fn places_of(analysis: &Analysis, action: &Action) -> Vec<Place> {
    match action.kind() {
        ActionKind::Allocate { local } | ActionKind::Deallocate { local } => {
            Vec::from_iter(analysis.place_of(local, &[]))
        }
        ActionKind::Weaken { place, .. }
        | ActionKind::Restore { place, .. }
        | ActionKind::Mark { place, .. }
        | ActionKind::Write { place, .. }
        | ActionKind::Pack { place, .. } => vec![place],
        ActionKind::Unpack { place, edge, .. } => {
            edge.targets().iter().filter_map(|part| part.current_place()).chain([place]).collect()
        }
        _ => Vec::new(),
    }
}

fn write_cfg_edge(
    f: &mut Formatter,
    analysis: &Analysis,
    from: BlockId,
    to: BlockId,
    palette: Palette,
) -> fmt::Result {
    let mut table = Table::new(palette);
    table.actions("actions", &analysis.edge_actions(from, to).unwrap_or_default());
    if table.is_empty() {
        return Ok(());
    }
    let body = analysis.body();
    let remark = if analysis.cfg().is_back_edge(from, to) { "  back edge" } else { "" };
    let heading = format!("{}->{}{remark}", body.display_block(from), body.display_block(to));
    write!(f, "{}\n{table}", palette.paint(HEADING, heading))
}

/// The first state of a block, if it is a join or a loop head.
fn write_meeting(
    f: &mut Formatter,
    analysis: &Analysis,
    block: BlockId,
    palette: Palette,
) -> fmt::Result {
    let (body, cfg) = (analysis.body(), analysis.cfg());
    let predecessors = cfg.predecessors(block);
    let is_head = cfg.loop_at(block).is_some();
    let first = (is_head || predecessors.len() > 1)
        .then(|| analysis.state(Location::start(block), Phase::Initial));
    let Some(Some(state)) = first else { return Ok(()) };

    let mut table = Table::new(palette);
    table.list("from", predecessors.iter().map(|&from| body.display_block(from).to_string()));
    if body.locals.len() <= LARGE {
        table.capabilities(&state);
    }
    let earlier = predecessors.first().filter(|&&from| !cfg.is_back_edge(from, block));
    match earlier.filter(|_| state.edges().nth(LARGE).is_some()) {
        None => table.edges(&state),
        Some(&from) => {
            let last = analysis.state(body.end(from), Phase::PostMain);
            let last = last.expect("a predecessor is reachable");
            table.row("edges", format!("as at the end of {}, except:", body.display_block(from)));
            for (edge, paths) in state.edges_changed_since(&last) {
                table.edge(&edge, &paths);
            }
        }
    }
    let role = if is_head { "loop head, with its invariant" } else { "join" };
    let heading = format!("{}  {role}", body.display_block(block));
    write!(f, "{}\n{table}", palette.paint(HEADING, heading))
}

impl Display for Analysis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        changes(self, Palette::Plain).fmt(f)
    }
}
