use super::*;

fn random_graph(seed: u64, nodes: usize, links: usize) -> (Vec<Pair>, Vec<Link>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut size = || (random.u8(8..160).into(), random.u8(8..60).into());
    let sizes = (0..nodes).map(|_| size()).collect();
    let labels: Vec<Pair> = (0..links).map(|_| size()).collect();
    let link = |label| Link {
        from: random.usize(..nodes),
        to: random.usize(..nodes),
        label: if random.bool() { label } else { (0.0, 0.0) },
    };
    (sizes, labels.into_iter().map(link).collect())
}

/// Everything is inside the bounds, nothing overlaps, and each route joins its two boxes around the others.
fn check(sizes: &[Pair], links: &[Link]) -> Layout {
    let result = layout(sizes, links);
    let labels = result.edges.iter().zip(links).map(|(route, link)| (route.label, link.label));
    let boxes = result.nodes.iter().copied().zip(sizes.iter().copied());
    let boxes: Vec<_> = boxes.chain(labels.filter(|(_, size)| size.0 > 0.0)).collect();
    for (index, &((x, y), (width, height))) in boxes.iter().enumerate() {
        assert!(width / 2.0 <= x && x + width / 2.0 <= result.width, "{links:?}");
        assert!(height / 2.0 <= y && y + height / 2.0 <= result.height, "{links:?}");
        for &(at, size) in &boxes[..index] {
            let is_apart = (x - at.0).abs() >= (width + size.0) / 2.0
                || (y - at.1).abs() >= (height + size.1) / 2.0;
            assert!(is_apart, "{sizes:?} {links:?}");
        }
    }
    for (route, link) in result.edges.iter().zip(links) {
        for (end, node) in [(route.points[0], link.from), (*route.points.last().unwrap(), link.to)]
        {
            let ((x, y), (width, height)) = (result.nodes[node], sizes[node]);
            let outside = ((end.0 - x).abs() - width / 2.0).max((end.1 - y).abs() - height / 2.0);
            assert!(outside.abs() < 0.1, "{sizes:?} {links:?}");
        }
    }
    for step in result.edges.iter().flat_map(|route| route.points.windows(2)) {
        let (x, y) = ((step[0].0 + step[1].0) / 2.0, (step[0].1 + step[1].1) / 2.0);
        let covers = |&(at, size): &(Pair, Pair)| {
            (x - at.0).abs() < size.0 / 2.0 && (y - at.1).abs() < size.1 / 2.0
        };
        assert!(!boxes[..sizes.len()].iter().any(covers), "{sizes:?} {links:?}");
    }
    result
}

#[test]
fn nothing_is_laid_out_too() {
    assert!(check(&[], &[]).nodes.is_empty());
}

#[test]
fn small_graphs_of_any_shape_get_the_same_layout_each_time() {
    for seed in 0..120 {
        let (sizes, links) = random_graph(seed, 1 + seed as usize % 12, seed as usize % 17);
        assert_eq!(check(&sizes, &links), layout(&sizes, &links), "seed {seed}");
    }
}

#[test]
fn only_the_link_that_closes_a_cycle_points_up() {
    let links = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| Link { from, to, label: (0.0, 0.0) });
    let result = check(&[(40.0, 20.0); 3], &links);
    assert!(result.nodes.is_sorted_by(|a, b| a.1 < b.1));
    assert!(result.edges[2].points.is_sorted_by(|a, b| a.1 >= b.1));
}

#[test]
fn a_large_graph_is_set_in_rows() {
    let (sizes, links) = random_graph(0, 600, 1500);
    assert!(part::split(&sizes, &links).iter().any(|part| part.cost() > PART_BUDGET));
    check(&sizes, &links);
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let links: Vec<_> =
        (1..50_000).map(|to| Link { from: to - 1, to, label: (0.0, 0.0) }).collect();
    assert!(layout(&[(40.0, 20.0); 50_000], &links).nodes.is_sorted_by(|a, b| a.1 < b.1));
}
