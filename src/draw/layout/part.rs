//! The connected parts of a graph, with their cycles broken.

use petgraph::unionfind::UnionFind;

use super::{Link, Pair};

/// A connected graph without cycles. A link that closed one has been turned round.
#[derive(Default)]
pub(super) struct Part {
    pub sizes: Vec<Pair>,
    pub links: Vec<Link>,
    pub is_reversed: Vec<bool>,
    /// For each box, the length of the longest chain of links above it.
    pub ranks: Vec<usize>,
    /// The indices that the boxes and links have in the whole graph.
    pub node_indices: Vec<usize>,
    pub link_indices: Vec<usize>,
}

impl Part {
    /// About how many nodes a layered layout handles: the boxes, and a bend at each half rank of a link.
    pub fn cost(&self) -> usize {
        let bends = |link: &Link| 2 * (self.ranks[link.to] - self.ranks[link.from]) - 1;
        self.sizes.len() + self.links.iter().map(bends).sum::<usize>()
    }
}

/// The parts, in the order of their first boxes. Links from a box to itself are left out.
pub(super) fn split(sizes: &[Pair], links: &[Link]) -> Vec<Part> {
    let mut connected = UnionFind::<usize>::new(sizes.len());
    for link in links {
        connected.union(link.from, link.to);
    }
    let finished = finishing_times(sizes.len(), links);
    let downwards = |(index, &link): (usize, &Link)| match finished[link.from] > finished[link.to] {
        true => (index, link),
        false => (index, Link { from: link.to, to: link.from, ..link }),
    };
    let turned: Vec<_> =
        links.iter().enumerate().filter(|(_, link)| link.from != link.to).map(downwards).collect();

    let mut from_the_top: Vec<Link> = turned.iter().map(|&(_, link)| link).collect();
    from_the_top.sort_by_key(|link| std::cmp::Reverse(finished[link.from]));
    let mut ranks = vec![0; sizes.len()];
    for link in from_the_top {
        ranks[link.to] = ranks[link.to].max(ranks[link.from] + 1);
    }

    let mut parts: Vec<Part> = Vec::new();
    let mut part_of_root = vec![None; sizes.len()];
    let mut homes = Vec::with_capacity(sizes.len());
    for (node, &size) in sizes.iter().enumerate() {
        let number = *part_of_root[connected.find_mut(node)].get_or_insert_with(|| {
            parts.push(Part::default());
            parts.len() - 1
        });
        let part = &mut parts[number];
        homes.push((number, part.sizes.len()));
        part.sizes.push(size);
        part.ranks.push(ranks[node]);
        part.node_indices.push(node);
    }
    for (index, link) in turned {
        let ((number, from), (_, to)) = (homes[link.from], homes[link.to]);
        parts[number].links.push(Link { from, to, ..link });
        parts[number].is_reversed.push(link.from != links[index].from);
        parts[number].link_indices.push(index);
    }
    parts
}

/// When a depth-first search leaves each box. Only a link that closes a cycle leads to a later one.
fn finishing_times(count: usize, links: &[Link]) -> Vec<usize> {
    let mut unexplored = vec![Vec::new(); count];
    for link in links.iter().rev() {
        unexplored[link.from].push(link.to);
    }
    let (mut is_seen, mut finished, mut clock) = (vec![false; count], vec![0; count], 0);
    for root in 0..count {
        let mut path =
            Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some(root));
        while let Some(&node) = path.last() {
            match unexplored[node].pop() {
                Some(next) if !std::mem::replace(&mut is_seen[next], true) => path.push(next),
                Some(_) => {}
                None => {
                    finished[node] = clock;
                    clock += 1;
                    path.pop();
                }
            }
        }
    }
    finished
}
