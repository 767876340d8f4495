//! Large functions of one shape each, at any number of statements.

use std::fmt::Write;

/// A name, and the text of a function of about this many statements.
pub type Shape = (&'static str, fn(usize) -> String);

pub const SHAPES: [Shape; 6] = [
    ("branches", branches),
    ("loops", loops),
    ("reborrows", reborrows),
    ("pushes", pushes),
    ("switch", switch),
    ("fields", fields),
];

/// The numbers of statements that are compared.
pub const SIZES: [usize; 2] = [5_000, 50_000];

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).fold(String::new(), |mut text, index| {
        writeln!(text, "{}", line(index)).expect("a string takes any text");
        text
    })
}

/// Branches in a row. Each picks one of two borrows, while a third stays alive throughout.
fn branches(statements: usize) -> String {
    let count = statements / 6;
    let blocks = each(count, |index| {
        let [test, left, right, next] = [1, 2, 3, 4].map(|offset| 3 * index + offset);
        format!(
            "bb{test}: {{ *r = const 1; switchInt(copy c) -> [0: bb{left}, otherwise: bb{right}]; }}
             bb{left}: {{ r = &mut x; goto -> bb{next}; }}
             bb{right}: {{ r = &mut y; goto -> bb{next}; }}"
        )
    });
    format!(
        "fn f(c: bool, x: i32, y: i32, z: i32) {{ let r: &mut i32; let s: &mut i32;
         bb0: {{ s = &mut z; r = &mut x; goto -> bb1; }}
         {blocks} bb{}: {{ *s = copy *r; return; }} }}",
        3 * count + 1
    )
}

/// Loops in a row, which all walk on with the same cursor.
fn loops(statements: usize) -> String {
    let count = statements / 4;
    let blocks = each(count, |index| {
        let [head, body, next] = [1, 2, 3].map(|offset| 2 * index + offset);
        format!(
            "bb{head}: {{ switchInt(copy c) -> [0: bb{next}, otherwise: bb{body}]; }}
             bb{body}: {{ (*r).value = const 1; r = &mut *(*r).next; goto -> bb{head}; }}"
        )
    });
    format!(
        "struct List {{ value: i32, next: Box<List> }}
         fn f(c: bool, list: List) {{ let r: &mut List;
         bb0: {{ r = &mut list; goto -> bb1; }}
         {blocks} bb{}: {{ (*r).value = const 2; return; }} }}",
        2 * count + 1
    )
}

/// One chain of reborrows, all of which last to the end.
fn reborrows(statements: usize) -> String {
    let locals = each(statements + 1, |index| format!("let r{index}: &mut i32;"));
    let chain = each(statements, |index| format!("r{} = &mut *r{index};", index + 1));
    format!(
        "fn f(x: i32) -> i32 {{ {locals}
         bb0: {{ r0 = &mut x; {chain} *r{statements} = const 1; _0 = copy x; return; }} }}"
    )
}

/// A vector that is pushed a borrow of another local, again and again.
fn pushes(statements: usize) -> String {
    let count = statements / 4;
    let locals = each(count, |index| {
        format!("let x{index}: i32; let r{index}: &mut i32; let m{index}: &mut Vec<&mut i32>;")
    });
    let blocks = each(count, |index| {
        format!(
            "bb{}: {{ x{index} = const 0; r{index} = &mut x{index}; m{index} = &mut v;
             push(move m{index}, move r{index}) -> bb{}; }}",
            index + 1,
            index + 2
        )
    });
    format!(
        "fn new<T>() -> Vec<T>; fn push<T>(v: &mut Vec<T>, item: T); fn consume<T>(v: Vec<T>);
         fn f() {{ let v: Vec<&mut i32>; {locals}
         bb0: {{ v = new() -> bb1; }}
         {blocks} bb{}: {{ consume(move v) -> bb{1}; }} bb{1}: {{ return; }} }}",
        count + 1,
        count + 2
    )
}

/// One switch, each of whose arms borrows another local.
fn switch(statements: usize) -> String {
    let count = statements / 3;
    let locals = each(count, |index| format!("let x{index}: i32;"));
    let values = each(count, |index| format!("x{index} = const 0;"));
    let targets = each(count, |index| format!("{index}: bb{},", index + 2));
    let arms =
        each(count, |index| format!("bb{}: {{ r = &mut x{index}; goto -> bb1; }}", index + 2));
    format!(
        "fn f(n: u32) {{ let r: &mut i32; {locals}
         bb0: {{ {values} switchInt(copy n) -> [{targets} otherwise: bb2]; }}
         {arms} bb1: {{ *r = const 1; return; }} }}"
    )
}

/// A struct whose fields are all borrowed at once, and then written one by one.
fn fields(statements: usize) -> String {
    let count = statements / 2;
    let fields = each(count, |index| format!("f{index}: i32,"));
    let locals = each(count, |index| format!("let r{index}: &mut i32;"));
    let borrows = each(count, |index| format!("r{index} = &mut s.f{index};"));
    let writes = each(count, |index| format!("*r{index} = const 1;"));
    format!(
        "struct Wide {{ {fields} }}
         fn f(s: Wide) -> Wide {{ {locals} bb0: {{ {borrows} {writes} _0 = move s; return; }} }}"
    )
}
