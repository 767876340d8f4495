//! Safe Rust in which a borrow takes a way that no signature shows. Each `//~` comment is an
//! expectation about the state at the call of `here` before it.
#![allow(unused)]

use std::cell::{Cell, RefCell, RefMut};
use std::future::Future;
use std::rc::Rc;
use std::sync::{Mutex, mpsc};

fn here() {}

pub fn closure_passes_borrow_on(mut cell: (u8, u8)) {
    let half = Some(&mut cell).map(|whole| &mut whole.1);
    here();
    //~ cell: none
    //~ cell blocked by half
    if let Some(byte) = half {
        *byte = 7;
    }
    here();
    //~ cell: E
}

pub fn closure_returns_capture(given: Option<&String>, spare: String) -> usize {
    let chosen = given.unwrap_or_else(|| &spare);
    here();
    //~ spare: R
    //~ spare blocked by chosen
    chosen.len()
}

pub fn closure_keeps_unrelated_capture_apart(mut cell: (u8, u8), mut count: u8) {
    let half = Some(&mut cell).map(|whole| {
        count += 1;
        &mut whole.1
    });
    here();
    //~ cell blocked by half
    //~ count: E
    *half.unwrap() = 7;
}

pub fn closure_stores_borrow(mut source: Vec<u16>) {
    let mut found = Vec::new();
    source.iter_mut().for_each(|slot| found.push(slot));
    here();
    //~ source: none
    //~ source blocked by found
    *found[0] = 3;
}

pub fn closure_stores_in_a_loop(mut a: u8, mut b: u8) {
    let mut found = Vec::new();
    let mut add = |slot| found.push(slot);
    for slot in [&mut a, &mut b] {
        add(slot);
    }
    here();
    //~ a blocked by found
    //~ b blocked by found
    *found[0] = 3;
}

pub fn boxed_closure_stores_later(mut a: u8) {
    let mut found: Vec<&mut u8> = Vec::new();
    {
        let mut add: Box<dyn FnMut(_)> = Box::new(|slot| found.push(slot));
        add(&mut a);
    }
    here();
    //~ a: none
    //~ a blocked by found
    *found[0] = 3;
}

pub fn adaptors_pass_borrow_on(mut rows: Vec<(u8, u8)>) {
    let firsts: Vec<&mut u8> = rows.iter_mut().map(|row| &mut row.0).filter(|it| **it > 0).collect();
    here();
    //~ rows: none
    //~ rows blocked by firsts
    drop(firsts);
}

pub async fn async_block_returns_capture(mut cell: (u8, u8)) {
    let whole = &mut cell;
    let half = async move { &mut whole.1 }.await;
    here();
    //~ cell: none
    //~ cell blocked by half
    *half = 7;
}

pub async fn async_block_stores_capture(next: u8, first: u8) -> u8 {
    let mut shown = &first;
    async { shown = &next }.await;
    here();
    //~ next: R
    //~ next blocked by shown
    *shown
}

pub async fn async_closure_passes_borrow_on(mut cell: (u8, u8)) {
    fn halve<'a>() -> impl AsyncFn(&'a mut (u8, u8)) -> &'a mut u8 {
        async |whole| &mut whole.1
    }
    let half = halve()(&mut cell).await;
    here();
    //~ cell: none
    *half = 7;
}

pub fn pointer_with_free_regions(mut n: u8) {
    fn echo<'a: 'a>(item: &'a mut u8) -> &'a mut u8 {
        item
    }
    let step: fn(_) -> _ = echo;
    let out = step(&mut n);
    here();
    //~ n: none
    //~ n blocked by out
    *out = 1;
}

pub fn opaque_closure_outlives_its_regions(mut n: u8) {
    fn echo<'a>() -> impl Fn(&'a mut u8) -> &'a mut u8 + 'static {
        |item| item
    }
    let step = echo();
    let out = step(&mut n);
    here();
    //~ n: none
    //~ n blocked by out
    *out = 1;
}

pub struct Restore<'g, 'v, 's: 'v> {
    slot: &'g mut &'v u8,
    saved: &'s u8,
}

impl<'g, 'v, 's> Drop for Restore<'g, 'v, 's> {
    fn drop(&mut self) {
        *self.slot = self.saved;
    }
}

pub fn destructor_stores_borrow(now: u8, old: u8) -> u8 {
    let mut view = &now;
    {
        let guard = Restore { slot: &mut view, saved: &old };
    }
    here();
    //~ old: R
    //~ old blocked by view
    *view
}

pub trait Step {
    fn step(&mut self);
}

pub struct Advance<'r, 'o, 'n> {
    shown: &'r mut &'o u8,
    next: &'n u8,
}

impl<'r, 'o, 'n: 'o> Step for Advance<'r, 'o, 'n> {
    fn step(&mut self) {
        *self.shown = self.next;
    }
}

pub fn trait_object_stores_borrow(first: u8, next: u8) -> u8 {
    let mut shown = &first;
    let action: &mut dyn Step = &mut Advance { shown: &mut shown, next: &next };
    action.step();
    here();
    //~ next: R
    //~ next blocked by shown
    *shown
}

pub fn boxed_trait_object_stores_borrow(first: u8, next: u8) -> u8 {
    let mut shown = &first;
    {
        let mut action: Box<dyn Step> = Box::new(Advance { shown: &mut shown, next: &next });
        action.step();
    }
    here();
    //~ next blocked by shown
    *shown
}

pub trait Cells<'c>: Iterator<Item = &'c mut u8> {}
impl<'c> Cells<'c> for std::slice::IterMut<'c, u8> {}

pub fn supertrait_yields_borrow() -> u8 {
    let mut marks = [1u8, 2];
    let mut walk = marks.iter_mut();
    let object: &mut dyn Cells<'_> = &mut walk;
    let head = object.next().unwrap();
    here();
    //~ marks: none
    //~ marks blocked by head
    *head = 5;
    marks[0]
}

pub fn type_parameter_holds_borrow<'a, W: From<&'a mut u8>>(pair: &'a mut (u8, u8)) -> W {
    let wrapped = W::from(&mut pair.0);
    here();
    //~ (*pair).0: none
    //~ (*pair).0 blocked by wrapped
    //~ (*pair).1: E
    pair.1 = 0;
    wrapped
}

pub fn loan_outlives_type_parameter<'a, W: From<&'a mut u8>>(pair: &'a mut (u8, u8)) {
    drop(W::from(&mut pair.0));
    here();
    //~ (*pair).0: none
    pair.1 = 0;
}

pub fn type_parameter_gives_borrow_back<'a, T>(pair: &'a mut (u8, u8))
where
    T: From<&'a mut u8> + Into<&'a mut u8>,
{
    let all = vec![T::from(&mut pair.0)];
    let back: &mut u8 = all.into_iter().next().unwrap().into();
    here();
    //~ (*pair).0 blocked by back
    *back = pair.1;
}

pub fn callee_keeps_static_loan(pair: &'static mut (u8, u8)) {
    fn keep(_: &'static mut u8) {}
    keep(&mut pair.0);
    here();
    //~ (*pair).0: none
    //~ (*pair).1: E
    pair.1 = 0;
}

pub fn thread_keeps_static_loan(pair: &'static mut (u8, u8)) {
    let first = &mut pair.0;
    std::thread::spawn(move || *first = 1);
    here();
    //~ (*pair).0: none
    pair.1 = 0;
}

pub fn field_keeps_static_loan(pair: &'static mut (u8, u8)) {
    struct Lasting(&'static mut u8);
    let lasting = Lasting(&mut pair.0);
    here();
    //~ (*pair).0: none
    *lasting.0 = pair.1;
}

pub fn global_keeps_static_loan(pair: &'static mut (u8, u8)) {
    static ALL: Mutex<Vec<&'static mut u8>> = Mutex::new(Vec::new());
    ALL.lock().unwrap().push(&mut pair.0);
    here();
    //~ (*pair).0: none
    pair.1 = 0;
}

pub fn cell_holds_borrow(first: u8, next: u8) -> u8 {
    let cell = Cell::new(&first);
    cell.set(&next);
    here();
    //~ next: R
    //~ next blocked by cell
    let seen = *cell.get();
    here();
    //~ next: E
    seen
}

pub fn cell_is_read_by_an_earlier_alias(first: u8, next: u8) -> u8 {
    let cell = Cell::new(&first);
    let reader: &dyn Fn() -> u8 = &|| *cell.get();
    cell.set(&next);
    here();
    //~ next: R
    //~ next blocked by reader
    reader()
}

pub fn caller_sees_the_cell<'a>(cell: &Cell<&'a u8>, pair: &'a mut (u8, u8)) {
    cell.set(&pair.0);
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

pub struct Handle<'h, 'a>(&'h mut Option<&'a mut u8>);

impl<'a> Handle<'_, 'a> {
    fn slot(&mut self) -> &mut Option<&'a mut u8> {
        self.0
    }
}

pub fn caller_sees_behind_an_opaque_argument<'a>(
    mut handle: std::pin::Pin<&mut Handle<'_, 'a>>,
    pair: &'a mut (u8, u8),
) {
    *handle.slot() = Some(&mut pair.0);
    here();
    //~ (*pair).0: none
    pair.1 = 0;
}

pub fn ref_cell_holds_borrow(mut a: u8) {
    let all = RefCell::new(Vec::new());
    all.borrow_mut().push(&mut a);
    here();
    //~ a: none
    //~ a blocked by all
    *all.into_inner()[0] = 1;
}

pub fn clones_share_a_ref_cell(mut a: u8) {
    let one = Rc::new(RefCell::new(None));
    let other = one.clone();
    *one.borrow_mut() = Some(&mut a);
    drop(one);
    here();
    //~ a: none
    //~ a blocked by other
    *other.take().unwrap() = 1;
}

pub fn mutex_holds_borrow(first: u8, next: u8) -> u8 {
    let lock = Mutex::new(&first);
    *lock.lock().unwrap() = &next;
    here();
    //~ next: R
    //~ next blocked by lock
    *lock.into_inner().unwrap()
}

pub fn channel_carries_borrow(mut a: u8, mut b: u8) {
    let (sender, receiver) = mpsc::channel();
    sender.send(&mut a).unwrap();
    drop(sender);
    here();
    //~ a: none
    //~ a blocked by receiver
    //~ b: E
    let got = receiver.recv().unwrap();
    drop(receiver);
    here();
    //~ a blocked by got
    *got = b;
}

pub fn channel_is_filled_in_a_loop(mut items: Vec<u8>) {
    let (sender, receiver) = mpsc::channel();
    for item in items.iter_mut() {
        sender.send(item).unwrap();
    }
    drop(sender);
    here();
    //~ items: none
    //~ items blocked by receiver
    *receiver.recv().unwrap() = 1;
}

pub fn cells_of_other_regions_stay_apart(a: u8, b: u8, next: u8) -> u8 {
    let (one, other) = (Cell::new(&a), Cell::new(&b));
    one.set(&next);
    here();
    //~ next: E
    *other.get()
}

fn items<'r, 'a>(all: &'r [&'a u8]) -> impl Iterator<Item = &'a u8> + 'r {
    all.iter().copied()
}

pub fn bounded_impl_trait_hands_out(x: u8) -> u8 {
    let first = items(&[&x]).next().unwrap();
    here();
    //~ x blocked by first
    *first
}

fn adder<'r, 'a>(all: &'r mut Vec<&'a u8>) -> impl FnMut(&'a u8) + 'r {
    |item| all.push(item)
}

pub fn bounded_impl_trait_takes_in(x: u8) -> u8 {
    let mut all = Vec::new();
    adder(&mut all)(&x);
    here();
    //~ x blocked by all
    *all[0]
}

pub struct Names(Vec<&'static u8>);

pub fn static_field_is_pushed_to(pair: &'static mut (u8, u8), names: &mut Names) {
    names.0.push(&pair.0);
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

pub trait HasSlot {
    fn slot(&mut self) -> &mut &'static u8;
}

pub fn object_hands_out_a_static_slot(pair: &'static mut (u8, u8), owner: &mut dyn HasSlot) {
    *owner.slot() = &pair.0;
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

pub fn parameter_hands_out_a_slot<'a>(pair: &'a mut (u8, u8), mut all: impl AsMut<Vec<&'a u8>>) {
    all.as_mut().push(&pair.0);
    drop(all);
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

pub struct Label(&'static u8);

fn lend<'k>(label: &'k mut Label, slot: &mut Option<&'k mut &'static u8>) {
    *slot = Some(&mut label.0);
}

pub fn slot_comes_by_an_out_parameter(pair: &'static mut (u8, u8), label: &mut Label) {
    let mut slot = None;
    lend(label, &mut slot);
    *slot.unwrap() = &pair.0;
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

static GLOBAL: std::sync::Mutex<&'static u8> = std::sync::Mutex::new(&0);
const HANDLE: &std::sync::Mutex<&'static u8> = &GLOBAL;

pub fn constant_leads_to_a_static(pair: &'static mut (u8, u8)) {
    *HANDLE.lock().unwrap() = &pair.0;
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

pub fn inline_constant_leads_to_a_static(pair: &'static mut (u8, u8)) {
    *const { &GLOBAL }.lock().unwrap() = &pair.0;
    here();
    //~ (*pair).0: R
    pair.1 = 0;
}

pub fn closure_captures_a_parameter_in_a_loop<'a>(all: &'a mut [u8], mut visit: impl FnMut(&'a u8)) {
    for item in &*all {
        let mut forward = |item| visit(item);
        forward(item);
    }
    here();
    //~ *all: R
    let _ = all.len();
}

pub fn left(pair: &Option<(u8, u8)>) -> Option<&u8> {
    pair.as_ref().map(|both| &both.0)
}

pub fn by_pointer<'a>(step: fn(&'a mut u8) -> &'a mut u8, item: &'a mut u8) -> &'a mut u8 {
    step(item)
}

pub fn by_object<'a>(step: &dyn Fn(&'a mut u8) -> &'a mut u8, item: &'a mut u8) -> &'a mut u8 {
    step(item)
}

pub fn round_trip<'v, T: From<&'v mut u16> + Into<&'v mut u16>>(level: &'v mut u16) -> &'v mut u16 {
    let wrapped = T::from(level);
    wrapped.into()
}
