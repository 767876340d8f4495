//! NLL's view of the constraints: one graph for the whole body, with its cycles collapsed.

use std::sync::OnceLock;

use petgraph::algo::{TarjanScc, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use super::Constraints;
use crate::dataflow::BitSet;
use crate::ir::Region;

/// The strongly connected components of the constraints. Regions of one component are equal.
#[derive(Debug)]
pub(crate) struct RegionGraph {
    components: Vec<u32>,
    component_count: usize,
    /// From the longer component to the shorter, which has the lower number. Sorted.
    edges: Vec<(u32, u32)>,
    outlived: OnceLock<Vec<BitSet>>,
}

/// Visits each component after those that it leads to. The quicker algorithm recurses.
fn each_component(graph: &DiGraph<(), ()>, mut visit: impl FnMut(&[NodeIndex])) {
    if graph.node_count() <= 256 {
        TarjanScc::new().run(graph, visit);
    } else {
        kosaraju_scc(graph).iter().for_each(|members| visit(members));
    }
}

impl RegionGraph {
    pub(crate) fn new(constraints: &Constraints) -> RegionGraph {
        let count = constraints.region_count;
        let all = || constraints.at.all().iter().chain(&constraints.everywhere);
        let mut graph = DiGraph::<(), ()>::with_capacity(count, all().count());
        (0..count).for_each(|_| _ = graph.add_node(()));
        let node = |region: Region| NodeIndex::new(region.index());
        for each in all() {
            graph.add_edge(node(each.longer), node(each.shorter), ());
        }
        let (mut components, mut component_count) = (vec![0; count], 0);
        each_component(&graph, |regions| {
            regions.iter().for_each(|region| components[region.index()] = component_count as u32);
            component_count += 1;
        });
        let mut edges = Vec::with_capacity(graph.edge_count());
        edges.extend(
            all()
                .map(|each| (components[each.longer.index()], components[each.shorter.index()]))
                .filter(|(longer, shorter)| longer != shorter),
        );
        edges.sort_unstable();
        edges.dedup();
        RegionGraph { components, component_count, edges, outlived: OnceLock::new() }
    }

    pub(crate) fn component(&self, region: Region) -> usize {
        self.components[region.index()] as usize
    }

    /// For each component, the marks of all the regions that it outlives.
    pub(crate) fn marks_of_shorter(
        &self,
        marks: impl Iterator<Item = (Region, usize)>,
    ) -> Vec<BitSet> {
        self.spread(marks, self.edges.iter().map(|&(longer, shorter)| (shorter, longer)))
    }

    /// For each component, the marks of all the regions that outlive it.
    pub(crate) fn marks_of_longer(
        &self,
        marks: impl Iterator<Item = (Region, usize)>,
    ) -> Vec<BitSet> {
        self.spread(marks, self.edges.iter().rev().copied())
    }

    /// One pass is enough, as `edges` comes in topological order.
    fn spread(
        &self,
        marks: impl Iterator<Item = (Region, usize)>,
        edges: impl Iterator<Item = (u32, u32)>,
    ) -> Vec<BitSet> {
        let mut sets = vec![BitSet::EMPTY; self.component_count];
        for (region, mark) in marks {
            sets[self.component(region)].insert(mark);
        }
        for (from, to) in edges {
            let [from, to] = (sets.get_disjoint_mut([from as usize, to as usize]))
                .expect("an edge joins two components");
            to.union(from);
        }
        sets
    }

    /// The regions that this one must outlive, itself included.
    pub(crate) fn outlived_by(&self, longer: Region) -> &BitSet {
        let each = (0..self.components.len()).map(|index| (Region::new(index), index));
        &self.outlived.get_or_init(|| self.marks_of_shorter(each))[self.component(longer)]
    }
}
