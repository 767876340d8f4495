//! The lines that start with `|`: what rustc found out about regions.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{Region, Result, regions_in, unknown};

/// A block's number, and a statement's position in it.
pub(crate) type Site = (u32, u32);

/// A set of sites, as the text `{bb0[2..=6], bb1[0], '?1}` that lists them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Points<'a>(&'a str);

impl Points<'_> {
    pub(crate) fn ranges(self) -> impl Iterator<Item = (u32, RangeInclusive<u32>)> {
        self.0.trim_matches(['{', '}']).split(", ").filter_map(|item| {
            let (block, indices) = item.strip_prefix("bb")?.strip_suffix(']')?.split_once('[')?;
            let (first, last) = indices.split_once("..=").unwrap_or((indices, indices));
            Some((block.parse().ok()?, first.parse().ok()?..=last.parse().ok()?))
        })
    }
}

pub(crate) fn parse_site(text: &str) -> Option<Site> {
    let (block, rest) = text.strip_prefix("bb")?.split_once('[')?;
    Some((block.parse().ok()?, rest.split_once(']')?.0.parse().ok()?))
}

#[derive(Debug, Default)]
pub(crate) struct Header<'a> {
    /// The regions that the caller chooses, each with those that it is known to outlive.
    pub(crate) free: Vec<(Region, Vec<Region>)>,
    /// `longer: shorter`, at a site or everywhere.
    pub(crate) constraints: Vec<(Option<Site>, Region, Region)>,
    /// Where a region is live. It only serves to tell what a drop needs.
    pub(crate) live: FxHashMap<Region, Points<'a>>,
    /// rustc's answers, which only the cross-check reads.
    pub(crate) values: FxHashMap<Region, Points<'a>>,
    pub(crate) loans: Vec<(Site, Region)>,
}

impl<'a> Header<'a> {
    pub(super) fn parse(lines: impl Iterator<Item = &'a str>) -> Result<Header<'a>> {
        let mut header = Header::default();
        let mut section = "";
        for line in lines.map(|line| line.trim_start_matches('|').trim()) {
            if line.is_empty() || section.is_empty() {
                section = line;
            } else {
                header.read(section, line).ok_or_else(|| unknown("header line", line))?;
            }
        }
        header.constraints.sort_unstable();
        header.constraints.dedup();
        Ok(header)
    }

    fn read(&mut self, section: &str, line: &'a str) -> Option<()> {
        let mut regions = regions_in(line);
        match section {
            "Free Region Mapping" => self.free.push((regions.next()?, regions.collect())),
            "Inferred Region Values" => {
                _ = self.values.insert(regions.next()?, Points(&line[line.find('{')?..]))
            }
            "Inference Constraints" => match line.split_once(' ')?.1.strip_prefix("live at ") {
                Some(points) => _ = self.live.insert(regions.next()?, Points(points)),
                None => {
                    let site = match line.rfind(" at Single(") {
                        Some(at) => Some(parse_site(&line[at + " at Single(".len()..])?),
                        None => line.contains(" at All(").then_some(None)?,
                    };
                    self.constraints.push((site, regions.next()?, regions.next()?));
                }
            },
            "Borrows" => {
                self.loans.push((parse_site(line.split_once("issued at ")?.1)?, regions.next()?))
            }
            // What a closure asks of its parent, it may assume.
            "Free Region Constraints" if line.starts_with("where '?") => {
                let (longer, shorter) = (regions.next()?, regions.next()?);
                self.free.iter_mut().find(|free| free.0 == longer)?.1.push(shorter);
            }
            "Free Region Constraints" | "User Type Annotations" => {}
            _ => return None,
        }
        Some(())
    }
}
