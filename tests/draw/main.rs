//! Pictures, read back as XML. The tests in `graphviz` need `dot`, and run with `--ignored`.

mod graphviz;

use std::collections::BTreeSet;
use std::fs;

use pcg_engine::draw::{self, Picture};
use pcg_engine::ir::Location;
use pcg_engine::{Analysis, Checker, Phase, Program, State};
use roxmltree::{Document, Node};

const NAME: &str = "</script>]]>\"'&amp;\\N\\\u{1b}\t\u{ffff}";
const SHOWN_NAME: &str = "</script>]]>\"'&amp;\\N\\\\u{1b}\\u{9}\\u{ffff}";

fn analyze(source: &str) -> Analysis {
    let program = Program::parse(source);
    assert!(program.errors().is_empty(), "{:?}", program.errors());
    program.functions()[0].analyze().unwrap()
}

fn state(analysis: &Analysis, at: &str, phase: Phase) -> State {
    analysis.state(analysis.location(at).unwrap(), phase).unwrap()
}

fn example(name: &str) -> Analysis {
    analyze(&fs::read_to_string(format!("ir-examples/{name}.mir")).unwrap())
}

/// Each function of the examples that has a graph.
fn examples() -> Vec<Analysis> {
    let mut analyses = Vec::new();
    for entry in fs::read_dir("ir-examples").unwrap() {
        let program = Program::parse(&fs::read_to_string(entry.unwrap().path()).unwrap());
        let functions = program.functions().iter();
        analyses.extend(functions.flat_map(|it| it.with_checker(Checker::Polonius).analyze()));
    }
    assert!(analyses.len() >= 18);
    analyses
}

/// The states of a function, without those that equal the one before.
fn states(analysis: &Analysis) -> Vec<State> {
    let mut states = vec![analysis.entry_state()];
    for &block in analysis.cfg().order() {
        for index in 0..=analysis.body().end(block).index {
            let at = Location { block, index };
            states.extend(Phase::ALL.map(|phase| analysis.state(at, phase).unwrap()));
        }
    }
    states.dedup();
    states
}

/// A state and a CFG in which [`NAME`] is the function and a local.
fn awkward_pictures() -> [Picture; 2] {
    let analysis = analyze(&format!(
        "fn `{NAME}`(`{NAME}`: i32) {{ let r: &mut i32; bb0: {{ r = &mut `{NAME}`; return; }} }}"
    ));
    [draw::state(&state(&analysis, "bb0[0]", Phase::PostMain)), draw::cfg(&analysis)]
}

/// The groups of a class, outside the legend.
fn groups<'a>(svg: &'a Document, class: &str) -> Vec<Node<'a, 'a>> {
    let has_class = |node: &Node| {
        let own = node.attribute("class").unwrap_or_default();
        class.split(' ').all(|wanted| own.split(' ').any(|it| it == wanted))
    };
    svg.root_element().children().filter(has_class).collect()
}

fn texts<'a>(node: Node<'a, 'a>) -> Vec<&'a str> {
    node.descendants().filter(|it| it.has_tag_name("text")).filter_map(|it| it.text()).collect()
}

/// The words of each group of a class, sorted.
fn words(svg: &Document, class: &str) -> Vec<String> {
    let mut words: Vec<_> = groups(svg, class).into_iter().map(|it| texts(it).join("|")).collect();
    words.sort();
    words
}

fn number(node: Node, name: &str) -> f32 {
    node.attribute(name).unwrap().parse().unwrap()
}

/// The left, top, right and bottom of a group's outline.
fn bounds(group: Node) -> [f32; 4] {
    let shape = group.children().find(|it| it.has_tag_name("rect") || it.has_tag_name("polygon"));
    let shape = shape.unwrap();
    let Some(points) = shape.attribute("points") else {
        let (x, y) = (number(shape, "x"), number(shape, "y"));
        return [x, y, x + number(shape, "width"), y + number(shape, "height")];
    };
    let numbers: Vec<f32> = points.split(' ').map(|it| it.parse().unwrap()).collect();
    let grow = |[left, top, right, bottom]: [f32; 4], at: &[f32]| {
        [left.min(at[0]), top.min(at[1]), right.max(at[0]), bottom.max(at[1])]
    };
    numbers.chunks(2).fold([f32::MAX, f32::MAX, 0.0, 0.0], grow)
}

#[track_caller]
fn assert_nothing_overlaps(svg: &Document) {
    let groups = [groups(svg, "node"), groups(svg, "label")].concat();
    let all: Vec<_> = groups.into_iter().map(bounds).collect();
    let page = ["width", "height"].map(|name| number(svg.root_element(), name));
    for (index, a) in all.iter().enumerate() {
        assert!(
            a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= page[0] && a[3] <= page[1],
            "{a:?} is outside"
        );
        for b in &all[..index] {
            assert!(
                a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1],
                "{a:?} meets {b:?}"
            );
        }
    }
}

#[test]
fn every_state_of_every_example_is_drawn_whole_and_without_overlaps() {
    for state in examples().iter().flat_map(states) {
        let text = draw::state(&state).svg();
        let svg = Document::parse(&text).unwrap();
        assert_nothing_overlaps(&svg);
        let places = state.capabilities().into_iter().map(|(place, _)| place.to_string());
        let nodes: BTreeSet<_> =
            state.nodes().iter().map(|it| it.to_string()).chain(places).collect();
        assert_eq!(
            groups(&svg, "node").len() - groups(&svg, "junction").len(),
            nodes.len(),
            "{state}"
        );
        assert_eq!(groups(&svg, "label").len(), state.edges().count(), "{state}");
        let drawn = words(&svg, "node");
        for (place, capability) in state.capabilities() {
            assert!(drawn.contains(&format!("{place}|{capability}")), "{place} in {drawn:?}");
        }
    }
}

#[test]
fn the_cfg_of_every_example_is_the_same_each_time_and_without_overlaps() {
    for analysis in examples() {
        let text = draw::cfg(&analysis).svg();
        assert_eq!(text, draw::cfg(&analysis).svg());
        let svg = Document::parse(&text).unwrap();
        assert_nothing_overlaps(&svg);
        assert_eq!(groups(&svg, "node").len(), analysis.body().blocks.len());
    }
}

#[test]
fn another_analysis_of_the_same_source_gives_the_same_bytes() {
    let pictures = || {
        let pictures =
            states(&example("17-tree-insert")).iter().map(draw::state).collect::<Vec<_>>();
        pictures.iter().map(|it| it.svg() + &it.dot()).collect::<Vec<_>>()
    };
    assert!(pictures() == pictures());
}

#[test]
fn edges_show_their_kinds_and_conditions() {
    let text =
        draw::state(&state(&example("13-validity-conditions"), "bb4[0]", Phase::Initial)).svg();
    let conditions = ["if bb0->bb1, bb2->bb4", "if bb0->bb2, bb2->bb4", "if bb2->bb3"];
    let expected = conditions.map(|it| format!("borrow (mutable)|{it}"));
    assert_eq!(words(&Document::parse(&text).unwrap(), "label"), expected);
}

#[test]
fn each_kind_of_node_has_its_own_outline() {
    let text =
        draw::state(&state(&example("10-nested-reference"), "bb0[2]", Phase::PostMain)).svg();
    let svg = Document::parse(&text).unwrap();
    let outline = |class| {
        let parts = groups(&svg, class)[0].children();
        let name = |it: Node| match it.tag_name().name() {
            "rect" if it.has_attribute("rx") => Some("rounded"),
            "rect" => Some("box"),
            "polygon" => Some("hexagon"),
            _ => None,
        };
        parts.filter_map(name).collect::<Vec<_>>().join(" ")
    };
    let outlines = ["owned", "borrowed", "projection", "future"].map(outline);
    assert_eq!(outlines, ["box", "rounded", "hexagon", "hexagon hexagon"]);
    assert!(words(&svg, "future").contains(&"choice↓'c|'c at future".to_owned()));
    let labelled = words(&svg, "labelled");
    assert!(
        !labelled.is_empty() && labelled.iter().all(|it| it.contains(" at bb0[")),
        "{labelled:?}"
    );
}

#[test]
fn a_hyperedge_is_one_junction_with_one_label() {
    let analysis = analyze(
        "fn f(p: (i32, i32, i32)) { let r: &mut i32; bb0: { r = &mut p.0; *r = const 1; return; } }",
    );
    let picture = draw::state(&state(&analysis, "bb0[0]", Phase::PostMain));
    let text = picture.svg();
    let svg = Document::parse(&text).unwrap();
    assert_eq!(groups(&svg, "junction").len(), 1);
    assert_eq!(words(&svg, "label unpack"), ["unpack"]);
    let heads = groups(&svg, "edge unpack").into_iter().map(|it| it.children().count() - 1);
    assert_eq!(heads.collect::<Vec<_>>(), [0, 1, 1, 1]);
    assert_eq!(picture.dot().matches("shape=point").count(), 1);
}

#[test]
fn a_source_that_is_not_blocked_has_a_line_of_its_own_kind() {
    let unblocked = |reference| {
        let analysis =
            analyze(&format!("fn f(r: {reference}) -> i32 {{ bb0: {{ _0 = copy *r; return; }} }}"));
        let text = draw::state(&state(&analysis, "bb0[0]", Phase::PreOperands)).svg();
        groups(&Document::parse(&text).unwrap(), "unblocked").len()
    };
    assert_eq!([unblocked("&i32"), unblocked("&mut i32")], [1, 0]);
}

#[test]
fn the_cfg_tells_its_edges_apart() {
    let analysis = analyze(
        "fn f(x: i32, b: Box<i32>) {
            bb0: { switchInt(copy x) -> [0: bb1, 1: bb1, 2: bb0, otherwise: bb2]; }
            bb1: { falseEdge -> [real: bb2, imaginary: bb4]; }
            bb2: { drop(b) -> [return: bb3, unwind: bb5]; }
            bb3: { nop; return; }
            bb4: { return; }
            bb5 (cleanup): { resume; }
        }",
    );
    let text = draw::cfg(&analysis).svg();
    let svg = Document::parse(&text).unwrap();
    assert_nothing_overlaps(&svg);
    let counts = ["edge real", "edge unwind", "edge imaginary"].map(|it| groups(&svg, it).len());
    assert_eq!(counts, [5, 1, 1]);
    assert_eq!(words(&svg, "label"), ["0, 1", "2", "imaginary", "otherwise", "unwind"]);
    assert_eq!(words(&svg, "unreached"), ["bb4|0  return", "bb5 (cleanup)|0  resume"]);
    assert!(words(&svg, "block").contains(&"bb3|0  nop|1  return".to_owned()));
}

#[test]
fn names_stay_text() {
    for picture in awkward_pictures() {
        let text = picture.svg();
        assert!(!text.contains("</script>"));
        let svg = Document::parse(&text).unwrap();
        let named = texts(svg.root()).into_iter().filter(|it| it.contains(SHOWN_NAME));
        assert_eq!(named.count(), 2, "{text}");
        assert!(picture.dot().contains(r#"]]>\"'&amp;amp;\\N\\\\u{1b}"#));
    }
}

#[test]
fn a_long_name_is_cut_short_and_kept_as_a_tooltip() {
    let name = "名".repeat(500);
    let analysis = analyze(&format!("fn f({name}: i32) {{ bb0: {{ return; }} }}"));
    let text = draw::state(&analysis.entry_state()).svg();
    let svg = Document::parse(&text).unwrap();
    assert!(number(svg.root_element(), "width") < 700.0);
    assert!(words(&svg, "owned").iter().any(|it| it.ends_with("名…|E")));
    assert!(svg.descendants().any(|it| it.has_tag_name("title") && it.text() == Some(&name)));
}

#[test]
fn large_graphs_are_drawn_whole() {
    let blocks: String =
        (0..1500).map(|at| format!("bb{at}: {{ goto -> [bb{}, bb1500]; }}", at + 1)).collect();
    let long = analyze(&format!("fn f() {{ {blocks} bb1500: {{ return; }} }}"));
    let fields: String = (0..1500).map(|at| format!("f{at}: Box<i32>, ")).collect();
    let wide = analyze(&format!(
        "struct S {{ {fields} }} fn f(s: S) -> Box<i32> {{ bb0: {{ _0 = move s.f0; return; }} }}"
    ));
    let wide = draw::state(&state(&wide, "bb0[0]", Phase::PostMain));
    for (picture, nodes) in [(draw::cfg(&long), 1501), (wide, 1503)] {
        let text = picture.svg();
        let svg = Document::parse(&text).unwrap();
        assert_eq!(groups(&svg, "node").len(), nodes);
        assert_nothing_overlaps(&svg);
    }
}
