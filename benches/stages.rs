//! Each stage alone, the join of conditions, and the large shapes (spec/performance.md).

mod shapes;

use std::hint::black_box;
use std::sync::Arc;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use pcg_engine::internals::{borrowck, cfg_of, lower, run_engine, syntax};
use pcg_engine::ir::{BlockId, Body, Location};
use pcg_engine::testing::{Options, generate};
use pcg_engine::{Checker, Limits, Paths, Phase, Program, ValidityConditions};
use shapes::{SHAPES, SIZES};

/// As in `pcg`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn statements(body: &Body) -> u64 {
    body.blocks.iter().map(|block| block.statements.len() as u64 + 1).sum()
}

fn stages(criterion: &mut Criterion) {
    let limits = Limits::default();
    let options = Options::default().accepted_by(Checker::Nll);
    let sources: Vec<String> = (0..500).map(|seed| generate(seed, &options)).collect();
    let parse = || sources.iter().map(|source| syntax::parse(source, &limits).0);
    let trees: Vec<_> = parse().collect();
    let lower = || trees.iter().flat_map(|tree| lower::Program::lower(tree, &limits).bodies);
    let functions: Vec<_> = lower().map(|body| (Arc::new(cfg_of(&body)), Arc::new(body))).collect();
    let check = |checker| {
        functions.iter().map(move |(cfg, body)| borrowck::check(body, cfg, checker).unwrap())
    };
    let facts: Vec<_> = check(Checker::Nll).collect();

    let mut group = criterion.benchmark_group("stage");
    group.throughput(Throughput::Elements(functions.iter().map(|it| statements(&it.1)).sum()));
    group.bench_function("parse", |run| run.iter(|| parse().for_each(consume)));
    group.bench_function("type check", |run| run.iter(|| lower().for_each(consume)));
    for checker in [Checker::Nll, Checker::Polonius] {
        group.bench_function(checker.to_string(), |run| {
            run.iter(|| check(checker).for_each(consume))
        });
    }
    // Polonius is lazy, and a question about loans makes it do all its work.
    group.bench_function("polonius, forced", |run| {
        let force = |facts: borrowck::BorrowFacts| {
            use pcg_engine::{BorrowChecker, ir::Region};
            facts.outlives(Region::STATIC, Region::STATIC, Location::start(BlockId::ENTRY))
        };
        run.iter(|| check(Checker::Polonius).map(force).for_each(consume));
    });
    group.bench_function("pcg", |run| {
        run.iter(|| {
            for ((cfg, body), facts) in functions.iter().zip(&facts) {
                consume(run_engine(body.clone(), cfg.clone(), facts, limits.conditions).unwrap());
            }
        });
    });
}

fn consume<T>(value: T) {
    black_box(value);
}

fn conditions(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("join of conditions");
    let map = |arm: usize| -> ValidityConditions {
        (0..64).map(|test| (BlockId::new(3 * test), BlockId::new(3 * test + arm))).collect()
    };
    let (left, right) = (map(1), map(2));
    group.bench_function("maps of 64 branches", |run| run.iter(|| left.join(black_box(&right))));

    let (_, switch) = SHAPES.into_iter().find(|shape| shape.0 == "switch").unwrap();
    let function = Program::parse(&switch(3 * 64)).function("f").unwrap();
    // Each round needs a new analysis, or it would only read the table of earlier answers.
    let arms = || -> Vec<Paths> {
        let analysis = function.analyze().unwrap();
        let state = analysis.state(analysis.location("bb1").unwrap(), Phase::Initial).unwrap();
        state.edges().map(|(_, paths)| paths).collect()
    };
    group.bench_function("exact sets of 64 arms", |run| {
        let union = |arms: &mut Vec<Paths>| arms.iter().cloned().reduce(|a, b| a.or(&b));
        run.iter_batched_ref(arms, union, criterion::BatchSize::SmallInput);
    });
}

fn shapes(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("shape");
    group.sample_size(10);
    for ((name, shape), size) in SHAPES.into_iter().flat_map(|it| SIZES.map(|size| (it, size))) {
        let function = Program::parse(&shape(size)).function("f").unwrap();
        group.throughput(Throughput::Elements(statements(function.body())));
        group.bench_function(BenchmarkId::new(name, size), |run| {
            run.iter(|| function.analyze().unwrap())
        });
    }
}

criterion_group!(benches, stages, conditions, shapes);
criterion_main!(benches);
