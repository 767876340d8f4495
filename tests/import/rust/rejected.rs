//! Rust that the borrow checker rejects. A `//~ KIND` comment marks each line on which rustc
//! reports an error, and `pcg` must report one of that kind there and nowhere else.
//!
//! Where a value dies too early rustc points at the borrow, and `pcg` at the end of the value. Such
//! functions have both on one line.

pub struct Guard<'a>(&'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {}
}

pub struct Owner {
    text: String,
}

impl Drop for Owner {
    fn drop(&mut self) {}
}

pub struct Two {
    a: String,
    b: String,
}

fn keep<T>(_: T) {}

fn link<'a, 'b: 'a>(_: &'a u32, long: &'b u32) -> &'a u32 {
    long
}

fn for_ever<T: 'static>(_: T) {}

pub fn never_assigned() -> u32 {
    let n: u32;
    n + 1 //~ uninitialized
}

pub fn assigned_on_one_side(yes: bool) -> u32 {
    let n: u32;
    if yes {
        n = 1;
    }
    n //~ uninitialized
}

pub fn assigned_in_a_loop(items: &[u32]) {
    let last: &u32;
    for item in items {
        last = item;
        break;
    }
    keep(last); //~ uninitialized
}

pub fn moved_twice(text: String) {
    keep(text);
    keep(text); //~ use-after-move
}

pub fn moved_in_a_loop(text: String) {
    loop {
        keep(text); //~ use-after-move
    }
}

pub fn partly_moved(two: Two) {
    keep(two.a);
    keep(&two.b);
    keep(two); //~ use-after-move
}

pub fn moved_into_a_closure(text: String) -> usize {
    keep(move || text.len());
    text.len() //~ use-after-move
}

pub fn second_field_moved_into_a_closure() {
    let two = Two { a: String::new(), b: String::new() };
    keep(move || (two.a, two.b));
    keep(two.b); //~ use-after-move
}

pub async fn moved_before_await(text: String) {
    async { keep(text) }.await;
    keep(text); //~ use-after-move
}

pub fn out_of_a_reference(two: &Two) -> String {
    two.a //~ move-out-of-borrow
}

pub fn out_of_a_slice(items: &mut [String]) -> String {
    items[0] //~ move-out-of-borrow
}

pub fn out_of_a_destructor(owner: Owner) -> String {
    owner.text //~ move-out-of-borrow
}

pub fn assigns_through_shared(n: &u32) {
    *n = 1; //~ write-through-shared
}

pub fn borrows_through_shared(two: &Two) {
    two.a.push('a'); //~ write-through-shared
}

pub fn unique_behind_shared(n: &&mut u32) {
    **n = 1; //~ write-through-shared
}

pub fn two_mutable(mut n: u32) {
    let first = &mut n;
    let second = &mut n; //~ borrow-conflict
    keep((first, second));
}

pub fn pushes_while_iterating(items: &mut Vec<u32>) {
    for item in items.iter() {
        items.push(*item); //~ borrow-conflict
    }
}

pub fn reads_while_guarded(mut n: u32) -> u32 {
    let _guard = Guard(&mut n);
    n //~ borrow-conflict
}

pub fn moves_while_borrowed(text: String) {
    let words = text.split(' ');
    keep(text); //~ borrow-conflict
    keep(words);
}

pub fn assigns_through_a_bound(mut n: u32) {
    let linked = link(&0, &n);
    n = 1; //~ borrow-conflict
    keep(linked);
}

pub fn second_captured_field(two: &mut Two) {
    let both = || two.a.len() + two.b.len();
    two.b.clear(); //~ borrow-conflict
    keep(both);
}

pub fn held_by_an_object(mut n: u32) {
    let object: Box<dyn std::fmt::Debug> = Box::new(&n);
    n = 1; //~ borrow-conflict
    keep(object);
}

pub fn stored_in_a_cell(mut n: u32) {
    let cell = std::cell::Cell::new(&0);
    cell.set(&n);
    n = 1; //~ borrow-conflict
    keep(cell);
}

pub fn changed_in_a_guard(mut option: Option<u32>) {
    match option {
        None => {}
        _ if option.take().is_some() => {} //~ borrow-conflict
        Some(_) => {}
    }
}

pub fn index_is_not_two_phase(mut items: Vec<usize>) {
    items[items.len() - 1] = 1; //~ borrow-conflict
}

pub fn returns_a_local<'a>(n: u32) -> &'a u32 { &n } //~ dangling-borrow

pub fn outlives_its_block() {
    let kept;
    { let n = 1; kept = &n; } //~ dangling-borrow
    keep(kept);
}

pub fn borrows_a_temporary() {
    let text = String::new().as_str(); //~ dangling-borrow
    keep(text);
}

pub fn guard_dies_last() { let _guard; let mut n = 1; _guard = Guard(&mut n); } //~ dangling-borrow

pub fn lent_for_ever(n: u32) { for_ever(&n); } //~ dangling-borrow

pub fn wrong_argument<'a, 'b>(_: &'a u32, other: &'b u32) -> &'a u32 {
    other //~ lifetime
}

pub fn stores_a_shorter<'a>(items: &mut Vec<&'a u32>, item: &u32) {
    items.push(item); //~ lifetime
}

pub fn argument_escapes(n: &u32) {
    for_ever(n); //~ lifetime
}
