//! When each place was last written (spec: Latest).

use super::{RawLabel, SlotId};
use crate::persistent::Words;

/// An entry of the Latest map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamps {
    /// When exactly this place was last written.
    pub(crate) whole: RawLabel,
    /// When it or a part of it was.
    pub(crate) any_part: RawLabel,
}

impl Stamps {
    fn word(self) -> u64 {
        u64::from(self.whole.0) << 32 | u64::from(self.any_part.0)
    }

    fn from_word(word: u64) -> Stamps {
        Stamps { whole: RawLabel((word >> 32) as u32), any_part: RawLabel(word as u32) }
    }
}

/// The stamps of all slots. One that was never written has no labels.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Latest(Words<24>);

impl Latest {
    #[inline]
    pub(crate) fn get(&self, slot: SlotId) -> Stamps {
        Stamps::from_word(self.0.get(slot.raw()))
    }

    #[inline]
    pub(crate) fn update(&mut self, slot: SlotId, change: impl FnOnce(Stamps) -> Stamps) {
        self.0.update(slot.raw(), |word| change(Stamps::from_word(word)).word());
    }

    /// The slots that have been written, in order.
    pub(crate) fn written(&self) -> impl Iterator<Item = (SlotId, Stamps)> + use<> {
        self.differences(&Latest::default()).into_iter().map(|(slot, own, _)| (slot, own))
    }

    /// The slots whose stamps differ between two maps, in order, with those that each has.
    pub(crate) fn differences(&self, other: &Latest) -> Vec<(SlotId, Stamps, Stamps)> {
        let mut found = Vec::new();
        self.0.each_difference(&other.0, |slot, own, theirs| {
            found.push((SlotId::from_raw(slot), Stamps::from_word(own), Stamps::from_word(theirs)));
        });
        found
    }
}
