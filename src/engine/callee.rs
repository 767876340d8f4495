//! The flows of a statement that runs code which we cannot see, or builds a value that holds such
//! code: a call, a drop, and a cast or aggregate with stated facts (spec: Call, Hidden state).
//!
//! A signature says what a callee can do with plain data. It does not say what a closure, a function
//! pointer or a trait object can do, since their types forget the bounds that they were made with.
//! The borrow checker remembers those, so it is asked.

use std::sync::Arc;

use smallvec::SmallVec;

use super::effect::{Escaping, Holder, Sink, Source, Use};
use super::reader::Effects;
use super::shape::{Outlives, Port, Position, Positions, all_positions, positions};
use crate::graph::{EdgeKind, FlowKind};
use crate::ir::{Call, Callee, FnType, Hidden, PlaceId, Region, Signature, Type};

/// One statement that hands values to unseen code.
struct Handover {
    kind: EdgeKind,
    /// The flows that the callee's signature allows, if it has one.
    shape: Option<Arc<Outlives>>,
    /// The statement has constraints that no signature shows.
    asks_checker: bool,
    /// Each nested region of an operand gets a state after the statement, even if nothing is stored.
    is_call: bool,
    inputs: SmallVec<[(Source, Position); 8]>,
    result: Positions,
    /// The inlets of the operands' hidden state.
    inlets: SmallVec<[(Source, Position); 2]>,
    /// Some operand may pass borrows between its own regions.
    has_links: bool,
    /// Those that it does pass, in the signature's terms.
    links: Vec<(Port, Port)>,
}

impl Handover {
    fn new(kind: EdgeKind) -> Handover {
        let (inputs, result, inlets, links) = Default::default();
        let (shape, asks_checker, is_call, has_links) = (None, true, false, false);
        Handover { kind, shape, asks_checker, is_call, inputs, result, inlets, has_links, links }
    }

    /// Whether the signature lets a borrow get from one port to another, perhaps by way of links.
    fn is_declared(&self, from: Port, to: Port) -> bool {
        let Some(shape) = &self.shape else { return false };
        let mut reached: SmallVec<[Port; 4]> = smallvec::smallvec![from];
        for index in 0.. {
            let Some(&port) = reached.get(index) else { break };
            if shape.allows(port, to) {
                return true;
            }
            for &(_, outlet) in self.links.iter().filter(|link| shape.allows(port, link.0)) {
                reached.extend((!reached.contains(&outlet)).then_some(outlet));
            }
        }
        false
    }
}

impl Effects<'_> {
    /// Records the flows from a call's arguments to its result, and to whatever it can write.
    pub(super) fn call(&mut self, call: &Call, sources: &[Source]) {
        let (body, mut this) = (self.body, Handover::new(EdgeKind::Call));
        let signature = call.instance.as_ref().map(|instance| &instance.signature);
        for (index, (operand, &source)) in call.operands.iter().zip(sources).enumerate() {
            let declared = signature.and_then(|signature| signature.inputs.get(index));
            self.give(&mut this, source, declared, body.operand_type(operand));
        }
        if this.inputs.is_empty() {
            return;
        }
        if let (Callee::Pointer(pointer), Some(signature)) = (&call.callee, signature) {
            let (inputs, output) = (signature.inputs.clone(), signature.output.clone());
            let declared = Type::FnPointer(Arc::new(FnType { inputs, output }));
            self.note_hidden(
                &mut this,
                Source::Constant(0),
                Some(&declared),
                body.operand_type(pointer),
            );
        }
        if let Some(place) = call.destination.filter(|_| self.effect.destination().is_some()) {
            this.result = positions(signature.map(|it| &it.output), &body.places[place].ty, body);
        }
        this.asks_checker = signature.is_none() || self.has_stated_facts();
        (this.shape, this.is_call) = (signature.map(|signature| self.shape(signature)), true);
        if !call.is_tail {
            self.keep_lasting(&this);
            self.share(&this);
        }
        self.pass(&this);
        if !call.is_tail {
            self.redirect_outside(&this);
        }
    }

    /// The same for a cast that no pair of like types describes. It may make a trait object, whose
    /// methods can do all that the cast's constraints allow.
    pub(super) fn opaque_cast(&mut self, source: Source, from: &Type, to: &Type) {
        let mut this = Handover::new(EdgeKind::Flow(FlowKind::Cast));
        self.give(&mut this, source, None, from);
        this.result = positions(None, to, self.body);
        self.keep_lasting(&this);
        self.share(&this);
        self.pass(&this);
        self.redirect_outside(&this);
    }

    /// Adds the flows that stated facts allow from some operands to a value of type `to`, such as
    /// that from a closure's capture to its result.
    pub(super) fn stated_flows(&mut self, operands: &[(Source, &Type)], to: Option<&Type>) {
        let (body, mut this) = (self.body, Handover::new(EdgeKind::Flow(FlowKind::Aggregate)));
        let real = |ty| {
            positions(None, ty, body).into_iter().filter(|at| !body.is_type_parameter(at.region))
        };
        for &(source, ty) in operands {
            this.inputs.extend(real(ty).map(|at| (source, at)));
        }
        this.result.extend(to.into_iter().flat_map(real));
        self.keep_lasting(&this);
        self.connect(&this, &[]);
        self.redirect_outside(&this);
    }

    /// Records what the destructors of a value can store through it.
    pub(super) fn destructor(&mut self, place: PlaceId) {
        let target = self.forest.target(place);
        let (data, mut this) = (&self.forest[target.slot], Handover::new(EdgeKind::Call));
        if target.is_outside || data.regions.len() < 2 {
            return;
        }
        self.give(&mut this, Source::Use(self.effect.uses.len()), None, &data.ty);
        this.inputs.retain(|(_, at)| {
            !self.body.is_type_parameter(at.region)
                && self.checker.is_live(data.local, at.region, self.at)
        });
        self.effect.uses.push((target.slot, Use::Destroy));
        self.share(&this);
        self.pass(&this);
        if self.effect.flows.is_empty() && self.effect.escapes.is_empty() {
            self.effect.uses.pop();
        }
    }

    fn shape(&mut self, signature: &Arc<Signature>) -> Arc<Outlives> {
        let known = self.shapes.entry(Arc::as_ptr(signature));
        known.or_insert_with(|| Arc::new(Outlives::of(signature, &self.body.items))).clone()
    }

    fn give(&self, this: &mut Handover, source: Source, declared: Option<&Type>, actual: &Type) {
        if !matches!(actual, Type::Scalar(_)) {
            this.inputs
                .extend(positions(declared, actual, self.body).into_iter().map(|at| (source, at)));
            self.note_hidden(this, source, declared, actual);
        }
    }

    fn note_hidden(
        &self,
        this: &mut Handover,
        source: Source,
        declared: Option<&Type>,
        actual: &Type,
    ) {
        let mut hidden = Hidden::default();
        hidden.add(actual, self.body);
        this.has_links |= hidden.has_links;
        if hidden.inlets.is_empty() {
            return;
        }
        let all = all_positions(declared, actual, self.body);
        let is_inlet = |at: &&Position| hidden.is_inlet(at.region, at.variance);
        for inlet in all.iter().filter(is_inlet) {
            this.inlets.push((source, *inlet));
            if hidden.has_links && declared.is_some() {
                let is_linked = |to: Region| {
                    self.links(inlet.region, to)
                        || [inlet.region, to].iter().all(|&it| self.body.is_type_parameter(it))
                };
                let outlets = all.iter().filter(|it| {
                    it.port != inlet.port && it.variance.holds_borrows() && is_linked(it.region)
                });
                this.links.extend(outlets.map(|outlet| (inlet.port, outlet.port)));
            }
        }
    }

    /// Records the flows to the result, and to the nested regions of the operands.
    fn pass(&mut self, this: &Handover) {
        let is_stored_to = |own: Source, to: Position| {
            let mut others =
                this.inputs.iter().filter(|it| (it.0, it.1.region) != (own, to.region));
            this.is_call || others.any(|it| self.stores(this, it.1, to))
        };
        let stored = this.inputs.iter().filter_map(|&(source, at)| match source {
            Source::Use(index) if at.is_nested && is_stored_to(source, at) => {
                Some((Sink::After(index), at))
            }
            _ => None,
        });
        self.connect(this, &stored.collect::<SmallVec<[_; 4]>>());
    }

    fn connect(&mut self, this: &Handover, stored: &[(Sink, Position)]) {
        for &(source, from) in &this.inputs {
            let result = this.result.iter().map(|&at| (Sink::Destination, at));
            for (sink, to) in result.chain(stored.iter().copied()) {
                let is_result = sink == Sink::Destination;
                let is_allowed = if is_result { Self::allows } else { Self::stores };
                if is_allowed(self, this, from, to) {
                    let aliases = from.is_nested
                        && to.is_nested
                        && self.allows(this, to, from)
                        && (!is_result
                            || !self.is_replacement(this)
                            || self.is_seen_elsewhere(to.region));
                    self.flow((source, from.region), (sink, to.region), this.kind, aliases);
                }
            }
        }
    }

    /// Whether the statement is like `r = f(move r)`, and only the checker says what flows. It then
    /// relates the regions of the old and the new `r` alike (spec: Call).
    fn is_replacement(&self, this: &Handover) -> bool {
        let (forest, destination) = (self.forest, self.effect.destination());
        this.shape.is_none()
            && self
                .effect
                .uses
                .iter()
                .any(|used| Some(forest.root(forest[used.0].local)) == destination)
            && !self.has_stated_facts()
    }

    /// Whether a borrow can get into what an operand points to, or hides.
    fn stores(&self, this: &Handover, from: Position, to: Position) -> bool {
        self.allows(this, from, to)
            && (!self.is_replacement(this)
                || !self.are_known(from.region, to.region)
                || self.links(from.region, to.region))
    }

    /// Whether others see what is written to a region of the result.
    fn is_seen_elsewhere(&self, region: Region) -> bool {
        let own = self.effect.destination().map(|slot| self.forest[slot].local);
        let others = self.handles().iter().filter(|handle| Some(handle.0) != own);
        let mut regions = self.universals().chain(others.map(|handle| handle.1));
        self.body.is_type_parameter(region)
            || regions.any(|other| self.links_at(region, other, self.next()))
    }

    fn allows(&self, this: &Handover, from: Position, to: Position) -> bool {
        // Only a bound such as `T: From<&'a u8>` lets a borrow into a value of a type parameter, or
        // out of it. Such a borrow is for a lifetime of the signature.
        this.is_declared(from.port, to.port)
            || match [from, to].map(|at| self.body.is_type_parameter(at.region)) {
                [true, true] => this.asks_checker || [from.port, to.port].contains(&Port::Unknown),
                _ if !this.asks_checker => false,
                [false, true] => {
                    self.body.is_universal(from.region)
                        || self.lasts_for(this, from.region).is_some()
                }
                [true, false] => self.universals().skip(1).any(|own| self.relates(own, to.region)),
                [false, false] => {
                    self.relates(from.region, to.region)
                        || this.has_links && self.links(from.region, to.region)
                }
            }
    }

    /// The region of the caller's that the statement makes `region` outlive, if neither its result
    /// nor an operand's nested region explains that. The callee may then keep the borrow so long.
    fn lasts_for(&self, this: &Handover, region: Region) -> Option<Region> {
        let nested = || this.inputs.iter().map(|input| &input.1).filter(|at| at.is_nested);
        let is_explained =
            |own| own == region || this.result.iter().chain(nested()).any(|at| at.region == own);
        self.universals()
            .find(|&own| (own == Region::STATIC || !is_explained(own)) && self.relates(region, own))
    }

    fn keep_lasting(&mut self, this: &Handover) {
        for &(source, from) in &this.inputs {
            if let Source::Use(index) = source
                && let Some(lasting) = self.lasts_for(this, from.region)
            {
                self.escape(Escaping::Operand(index, from.region), Holder::outside(lasting));
            }
        }
    }

    /// Behind an operand, a callee may leave a `&mut` to memory of the outside (spec: Outside).
    fn redirect_outside(&mut self, this: &Handover) {
        for &(source, from) in this.inputs.iter().filter(|input| input.1.is_nested) {
            let Some(lasting) = self.lasts_for(this, from.region) else { continue };
            let flows = self
                .effect
                .flows
                .iter()
                .filter(|it| it.aliases && it.from == (source, from.region));
            for (sink, region) in flows.map(|flow| flow.to).collect::<SmallVec<[_; 2]>>() {
                if self.relates(region, lasting) {
                    self.escape(Escaping::Later(sink, region), Holder::outside(lasting));
                }
            }
        }
    }

    /// What can get into an inlet is seen by all who share the state behind it.
    fn share(&mut self, this: &Handover) {
        for &(owner, inlet) in &this.inlets {
            let stored = this.inputs.iter().filter_map(|&(source, from)| match source {
                Source::Use(_)
                    if (source, from.region) == (owner, inlet.region) && from.is_nested =>
                {
                    None
                }
                Source::Use(index) => {
                    self.stores(this, from, inlet).then_some(Escaping::Operand(index, from.region))
                }
                Source::Constant(_) => None,
            });
            self.escape_through(&stored.collect::<SmallVec<[_; 2]>>(), inlet.region, None);
        }
    }
}
