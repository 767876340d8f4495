//! What the body asks of the caller's regions and the signature does not promise: `lifetime`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{MAX_FAULTS, Rules};
use crate::borrowck::facts::Analyses;
use crate::dataflow::{BitSet, Point};
use crate::diagnostic::Diagnostic;
use crate::ir::Region;

/// For each region, the regions that it outlives directly and where; `None` is everywhere.
type Flows = Vec<Vec<(Option<Point>, Region)>>;

impl Rules<'_> {
    pub(super) fn lifetimes(&mut self) {
        let Analyses { constraints, known, .. } = self.analyses;
        for &point in constraints.too_specific.iter().take(MAX_FAULTS) {
            let message = "this function pointer is less general than the type it is used at";
            self.errors.push((point, Diagnostic::new("lifetime", self.span(point), message)));
        }
        let universals = constraints.universals();
        let mut all = constraints.at.all().iter().chain(&constraints.everywhere);
        if !all.any(|each| universals.contains(&each.shorter.index()))
            && !constraints.type_tests.iter().any(|test| universals.contains(&test.2.index()))
        {
            return;
        }
        let graph = self.analyses.graph();
        let outlived = graph.marks_of_shorter(universals.clone().map(|u| (Region::new(u), u)));
        let required = |region| &outlived[graph.component(region)];

        let unmet = (constraints.type_tests.iter())
            .filter(|&&(_, parameter, region)| !known.type_outlives(parameter, required(region)));
        for &(point, parameter, region) in unmet.take(MAX_FAULTS) {
            self.errors.push((point, self.type_too_short(point, parameter, required(region))));
        }

        let mut flows = None;
        let unknown = universals.map(Region::new).filter_map(|longer| {
            let unknown = required(longer).without(&known.outlived_by(longer));
            (!unknown.is_empty()).then_some((longer, unknown))
        });
        for (longer, unknown) in unknown.take(MAX_FAULTS) {
            let flows = flows.get_or_insert_with(|| self.flows());
            if let Some((point, shorter)) = self.blame(longer, &unknown, flows) {
                self.errors.push((point, self.region_too_short(point, longer, shorter)));
            }
        }
    }

    fn flows(&self) -> Flows {
        let constraints = &self.analyses.constraints;
        let mut flows = vec![Vec::new(); constraints.region_count];
        for each in &constraints.everywhere {
            flows[each.longer.index()].push((None, each.shorter));
        }
        for point in 0..self.function.points.count() {
            for each in &constraints.at[point] {
                flows[each.longer.index()].push((Some(point), each.shorter));
            }
        }
        flows
    }

    /// The statement that makes `longer` flow into one of `unknown`, and which that is.
    ///
    /// Under Polonius the constraints may never be in force together, and then there is none.
    fn blame(&self, longer: Region, unknown: &BitSet, flows: &Flows) -> Option<(Point, Region)> {
        let (first, shorter) = earliest_flow(longer, unknown, flows)?;
        let points = &self.function.points;
        if self.analyses.polonius(points).is_none() {
            return Some((first, shorter));
        }
        let constrains = |point: &Point| !self.analyses.constraints.at[*point].is_empty();
        let shorter_at = |point| {
            self.analyses.outlived_by(longer, points, point).and(unknown).first().map(Region::new)
        };
        let mut later = (first..points.count()).filter(constrains);
        // The constraints may meet only at a join, which is no statement to blame.
        (later.find_map(|point| Some((point, shorter_at(point)?))))
            .or_else(|| Some((first, (0..points.count()).find_map(shorter_at)?)))
    }

    /// A universal region outlives another only if the signature says so (spec: universal regions).
    fn region_too_short(&self, point: Point, longer: Region, shorter: Region) -> Diagnostic {
        let (long, short) = (self.universal(longer), self.universal(shorter));
        let span = self.span(point);
        let help = match (self.name_of(longer), self.name_of(shorter)) {
            (Some(longer), Some(shorter)) => format!("declare the bound `'{longer}: '{shorter}`"),
            _ => "name the lifetimes in the signature, and declare the bound".to_owned(),
        };
        Diagnostic::new("lifetime", span, format!("{long} may not live long enough"))
            .label(span, format!("this requires {long} to outlive {short}"))
            .help(help)
    }

    /// A type parameter outlives the body, and beyond it what its bounds say (spec: type test).
    fn type_too_short(&self, point: Point, parameter: u32, required: &BitSet) -> Diagnostic {
        let name = &self.function.body.signature.types[parameter as usize].name;
        let span = self.span(point);
        let regions: Vec<_> = required.iter().map(|u| self.universal(Region::new(u))).collect();
        Diagnostic::new("lifetime", span, format!("the type `{name}` may not live long enough"))
            .label(span, format!("this requires `{name}` to outlive {}", regions.join(" and ")))
            .help(format!("declare a lifetime bound on `{name}`"))
    }

    fn name_of(&self, region: Region) -> Option<&str> {
        let name = self.function.body.regions[region.index()].as_deref();
        if region == Region::STATIC { Some("static") } else { name }
    }
}

/// The first point by which a chain of constraints leads from `longer` to one of `targets`.
fn earliest_flow(longer: Region, targets: &BitSet, flows: &Flows) -> Option<(Point, Region)> {
    let mut seen = BitSet::EMPTY;
    let mut queue = BinaryHeap::from([Reverse((None, longer))]);
    while let Some(Reverse((point, region))) = queue.pop() {
        if targets.contains(region.index()) {
            return Some((point.unwrap_or(0), region));
        }
        if seen.insert(region.index()) {
            let onwards = flows[region.index()].iter();
            queue.extend(onwards.map(|&(at, shorter)| Reverse((point.max(at), shorter))));
        }
    }
    None
}
