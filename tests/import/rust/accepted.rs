//! Rust that compiles, with each kind of body and each unusual form.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt::Debug;
use std::future::Future;

pub struct Pair<'a, T> {
    left: &'a mut T,
    right: &'a T,
}

pub struct Guard<'a>(&'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        *self.0 += 1;
    }
}

pub enum List {
    Nil,
    Cons(u32, Box<List>),
}

pub union Bits {
    int: u32,
    float: f32,
}

pub static NAMES: &[&str] = &["a", "b"];
pub static mut COUNT: u32 = 0;
pub const LIMIT: u8 = 3 + 4;
thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });

pub fn first<'a, T: Clone>(pair: Pair<'a, T>) -> &'a mut T {
    *pair.left = pair.right.clone();
    pair.left
}

pub fn two_phase(items: &mut Vec<usize>) {
    items.push(items.len());
}

pub fn guarded(mut count: u32) -> u32 {
    drop(Guard(&mut count));
    count
}

pub fn may_dangle() {
    let mut items = Vec::new();
    let item = 1;
    items.push(&item);
}

pub fn last(mut list: &mut List) -> &mut List {
    while let List::Cons(_, rest) = list {
        list = rest;
    }
    list
}

pub fn closures(items: &mut [u32]) -> u32 {
    let mut sum = 0;
    items.iter_mut().filter(|item| **item > 1).for_each(|item| {
        *item += 1;
        sum += *item;
    });
    sum
}

pub fn opaque<'a>(text: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(' ').map(|word| word.trim())
}

pub fn objects<'a>(a: &'a u32, b: &'a str) -> Vec<Box<dyn Debug + 'a>> {
    vec![Box::new(a), Box::new(b)]
}

pub async fn waits(target: &mut u32, source: impl Future<Output = u32>) -> &u32 {
    *target = source.await;
    target
}

pub fn pointers(value: &mut u32, callback: fn(&u32) -> &u32) -> u32 {
    let pointer = &raw mut *value;
    unsafe {
        *pointer += COUNT + DEPTH.get();
        *callback(&*pointer)
    }
}

pub fn unions(float: f32) -> u32 {
    unsafe { Bits { float }.int }
}

pub fn patterns(items: &mut [String], array: [String; 3]) -> usize {
    let [head, rest @ ..] = array;
    match items {
        [a, .., b] if a.len() > usize::from(LIMIT) => std::mem::swap(a, b),
        [_, tail @ ..] => tail.reverse(),
        [] => {}
    }
    head.len() + rest.len()
}

pub fn assembly(value: &mut usize) {
    unsafe { std::arch::asm!("/* {0}", "*/", inout(reg) *value) }
}

pub fn entries<'a>(map: &RefCell<HashMap<&'a str, usize>>, text: &'a str) -> Option<usize> {
    for word in text.split(' ') {
        *map.borrow_mut().entry(word).or_default() += word.parse::<usize>().ok()?;
    }
    Some(map.borrow().len())
}

pub fn several_fields(pair: &mut (String, String), extra: String) -> usize {
    let mut both = || {
        pair.0.push_str(&pair.1);
        pair.0.len()
    };
    let count = both();
    let last = || (pair.0.len(), pair.1.len(), extra);
    last().0 + count
}

fn shown<'a>(_: &u32, text: &'a str) -> impl Debug + 'a {
    text
}

pub fn bounded_opaque(mut count: u32, text: &str) -> String {
    let held = shown(&count, text);
    count += 1;
    format!("{held:?} {count}")
}

pub fn repeated(text: &[u8]) -> usize {
    [std::io::IoSlice::new(text); 4].len()
}

const fn double(n: u8) -> u8 {
    n * 2
}

pub const NOT_PROMOTED: &[Option<String>] = &[if double(1) > 1 { None } else { Some(String::new()) }];

pub struct Parts<'a> {
    first: &'a str,
    second: &'a mut u8,
    third: String,
}

pub fn fields_by_value<'a>(n: &'a mut u8, pair: (u8, u8)) -> impl FnOnce() -> usize + 'a {
    let parts = Parts { first: "a", second: n, third: String::new() };
    move || {
        *parts.second = pair.0 + pair.1;
        parts.first.len() + parts.third.len()
    }
}
