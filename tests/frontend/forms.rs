//! Every form of statement, rvalue, terminator, place and type: written, lowered and shown again.

use pcg_engine::internals::lower::parse_place;
use pcg_engine::ir::{Local, Projection};

use super::{lower, statements};

const SETTING: &str = "
    struct Point { x: i32, y: i32 }
    struct Wrap<'a>(&'a i32);
    struct Unit;
    enum Shape { Empty, Circle(i32), Rect { w: i32, h: i32 } }
    union Bits { int: u32, float: f32 }
    static S: i32;
    static mut M: i32;
    const LIMIT: usize;
    fn id<T>(x: T) -> T;
    fn take(Option<i32>);
    fn fail() -> !;
    fn anything(..);
    fn test<'a>(n: i32, i: usize, ok: bool, r: &'a i32, m: &mut i32, p: &mut Point) -> i32 {
        let byte: u8; let real: f64; let c: char; let text: &str; let bytes: &[u8; 3]; let u: ();
        let point: Point; let wrap: Wrap; let unit: Unit; let shape: Shape; let bits: Bits;
        let pair: (i32, bool); let one: (i32,); let nested: ((i32, i32), i32);
        let array: [i32; 4]; let two: [i32; 2]; let slice: &[i32]; let boxed: Box<Box<Point>>;
        let option: Option<i32>; let raw: *const i32; let out: *mut i32; let f: fn(i32) -> i32;
";

/// Each line is shown as it is written, or as what follows its `~>`.
#[track_caller]
fn check(lines: &str, then: &str) {
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (written, shown) = line.split_once(" ~> ").unwrap_or((line, line));
        let others = "bb1: { return; } bb2: { return; } bb3 (cleanup): { resume; }";
        let program = lower(&format!("{SETTING} bb0: {{ {written}; {then} }} {others} }}"));
        assert_eq!(statements(&program.bodies[0])[0], shown);
    }
}

#[track_caller]
fn check_statements(lines: &str) {
    check(lines, "return;");
}

#[test]
fn statement_forms() {
    check_statements(
        "StorageLive(n)
         StorageDead(n)
         FakeRead(n)
         FakeRead(ForMatchedPlace(None), (*p).x) ~> FakeRead((*p).x)
         FakeRead(ForLet(Some(DefId(0:4 ~ a[1f]::f::{closure#0}))), n) ~> FakeRead(n)
         FakeRead(ForIndex, i) ~> FakeRead(i)
         PlaceMention(*m)
         Deinit(shape)
         Retag([fn entry] (*p).x) ~> Retag((*p).x)
         discriminant(shape) = 2
         discriminant(shape) = Circle ~> discriminant(shape) = 1
         nop
         ConstEvalCounter ~> nop
         AscribeUserType(n, o, UserTypeProjection { base: UserType(0), projs: [] }) ~> nop",
    );
}

#[test]
fn operand_forms() {
    check_statements(
        r#"n = copy n
           n = move n
           n = deref_copy n ~> n = copy n
           n = 1 ~> n = const 1
           n = const -2147483648_i32
           byte = const 0xff
           byte = const b'\n'
           real = const 1.5E+10f64
           real = const 2
           ok = const true
           c = const '\u{2764}'
           c = const 'é'
           text = const "a \"b\"; // c"
           bytes = const b"a\x00\n"
           u = () ~> u = const ()
           i = const LIMIT
           i = const OTHER: usize ~> i = const OTHER
           byte = const u8::MAX
           r = const test::promoted[0]
           r = const {alloc1: &i32} ~> r = const alloc1
           r = const &S
           m = const &mut M
           raw = const &raw const S
           out = const &raw mut M
           f = id ~> f = const id
           f = const id::<i32> ~> f = const id"#,
    );
}

#[test]
fn rvalue_forms() {
    check_statements(
        "r = &n
         r = &'a *r
         m = &'?7 mut n
         m = &two_phase mut n
         r = &fake shallow (*p).x
         r = &fake deep n
         raw = &raw const n
         raw = &raw const (fake) (*p).x
         out = &raw mut n
         byte = copy n as u8 (IntToInt)
         slice = move bytes as &[i32] (PointerCoercion(Unsize, Implicit))
         f = id as fn(i32) -> i32 (PointerCoercion(ReifyFnPointer(Safe), AsCast)) ~> f = const id as fn(i32) -> i32 (PointerCoercion(ReifyFnPointer(Safe), AsCast))
         n = discriminant(shape)
         i = Len(*slice)
         pair = (copy n, const false)
         one = (const 1,)
         two = [const 1, copy n]
         array = [const 0; 4]
         point = Point { y: const 1, x: copy n }
         wrap = Wrap(copy r)
         wrap = Wrap::<'a>(copy r) ~> wrap = Wrap(copy r)
         unit = Unit
         shape = Shape::Empty
         shape = Circle(1) ~> shape = Shape::Circle(const 1)
         shape = Shape::Rect { w: const 1, h: const 2 }
         bits = Bits { float: const 1.0 }
         option = None ~> option = Option::None
         option = std::option::Option::<i32>::Some(copy n) ~> option = Option::Some(copy n)
         boxed = ShallowInitBox(move out, Box<Point>)",
    );
}

#[test]
fn operator_forms() {
    check_statements(
        "byte = Add(const 200, copy byte)
         real = Div(copy real, const 2.0)
         pair = MulWithOverflow(copy n, const 2)
         ok = BitAnd(copy ok, const true)
         byte = Shl(const 1, copy i)
         ok = Lt(const 0, copy i)
         ok = Eq(copy raw, copy raw)
         unit = Cmp(copy n, copy n)
         raw = Offset(copy raw, const 1)
         ok = Not(copy ok)
         n = Neg(copy n)
         i = PtrMetadata(copy slice)",
    );
}

#[test]
fn place_forms() {
    check_statements(
        "PlaceMention(point.y)
         PlaceMention(point.1) ~> PlaceMention(point.y)
         PlaceMention(nested.0.1)
         PlaceMention(*wrap.0)
         PlaceMention((*(*boxed)).x) ~> PlaceMention((**boxed).x)
         PlaceMention(*raw)
         PlaceMention(((shape as Rect).1: i32)) ~> PlaceMention((shape as Rect).h)
         PlaceMention((shape as variant#1).0) ~> PlaceMention((shape as Circle).0)
         PlaceMention(bits.int)
         PlaceMention(array[i])
         PlaceMention(array[1]) ~> PlaceMention(array[1 of 4])
         PlaceMention(array[-1 of 2]) ~> PlaceMention(array[3 of 4])
         PlaceMention((*slice)[-1 of 2])
         two = copy array[1..3]
         two = copy array[1:-1] ~> two = copy array[1..3]
         PlaceMention((*slice)[1:])
         PlaceMention((*slice)[:-1])
         PlaceMention((*slice)[1:-1])",
    );
}

#[test]
fn terminator_forms() {
    check(
        r#"goto -> bb1
           goto -> [bb1, bb2]
           switchInt(copy n) -> [0: bb1, -1: bb2, otherwise: bb1]
           switchInt(copy ok) -> [false: bb1, 1: bb2]
           switchInt(copy c) -> ['a': bb1, 98: bb2]
           return
           unreachable
           resume
           terminate(cleanup) ~> terminate
           coroutine_drop
           drop(boxed) -> [return: bb1, unwind: bb3]
           drop(boxed) -> [return: bb1, unwind terminate(abi)] ~> drop(boxed) -> bb1
           assert(copy ok) -> bb1
           assert(!move pair.1, "{} overflows", copy n) -> [success: bb1, unwind: bb3]
           n = yield(move i) -> [resume: bb1, drop: bb3]
           falseEdge -> [real: bb1, imaginary: bb2]
           falseUnwind -> [real: bb1, unwind: bb3]
           asm!("", inout(reg) copy n => (*p).x, out("ax") _, options(NOMEM)) -> [return: bb1, label: bb2] ~> asm!("", in(reg) copy n, out(reg) (*p).x) -> [return: bb1, label: bb2]
           asm!("ud2")"#,
        "",
    );
}

#[test]
fn call_forms() {
    check(
        "n = id(const 1) -> bb1
         r = id::<&'a i32>(copy r) -> [return: bb1, unwind: bb3] ~> r = id(copy r) -> [return: bb1, unwind: bb3]
         take(const None) -> bb1
         n = anything(move m, const 1) -> bb1
         n = move f(const 1) -> bb1
         n = f(const 1) -> bb1 ~> n = copy f(const 1) -> bb1
         n = fail() ~> n = fail() -> unwind continue
         n = fail() -> bb3 ~> n = fail() -> unwind: bb3
         fail() -> unwind unreachable ~> fail() -> unwind continue
         tailcall id(copy n)
         r = `a b`(copy r) -> bb1 as fn(&i32) -> &i32 ~> r = `a b`(copy r) -> bb1",
        "",
    );
}

#[test]
fn type_forms() {
    let types = "bool; i128; f16; !; &str; (); (i32,); (i32, T); [u8; 3]; [u8; _]; &'a mut [T]; \
        *const *mut T; fn(); fn(&T, &T) -> !; for<'r0> fn(&'r0 T) -> &'r0 T; fn(fn(&T), &'a T); \
        Result<&'static T, Vec<Box<String>>>";
    for ty in types.replace("; 3", ";3").replace("; _", ";_").split("; ") {
        let ty = ty.replace(';', "; ");
        let program = lower(&format!("fn f<'a, T>() {{ let x: {ty}; bb0: {{ return; }} }}"));
        let body = &program.bodies[0];
        assert_eq!(body.display_type(&body.locals[Local::new(1)].ty).to_string(), ty);
    }
}

#[test]
fn output_of_rustc() {
    let program = lower(
        "fn add(_1: u8, _2: &std::boxed::Box<u8>) -> u8 {
            debug a => _1;
            let mut _0: u8;
            let mut _3: (u8, bool);
            scope 1 {
                debug b => const 1_u8;
                let _4: unsafe extern \"C\" fn(u8) {other};
                scope 2 (inlined <Vec<u8> as Index>::index) {
                }
            }

            bb0: {
                _3 = AddWithOverflow(copy _1, const 1_u8);
                _0 = move (_3.0: u8);
                return;
            }
        }",
    );
    assert_eq!(program.bodies[0].locals.len(), 5);
}

#[test]
fn any_word_can_be_a_name() {
    let words = "copy union opaque raw two_phase fake discriminant Len ShallowInitBox StorageLive \
        FakeRead nop goto switchInt return unreachable resume terminate drop assert yield tailcall \
        asm scope debug pub unsafe len real Add bb1 größe r#move r#fn `a-b` `a``b` a::r#b";
    for w in words.split_whitespace() {
        let escaped = ["ShallowInitBox", "yield", "switchInt", "assert"].contains(&w);
        let callee = if escaped { format!("r#{w}") } else { w.to_owned() };
        lower(&format!(
            "struct S {{ {w}: i32 }} enum E {{ {w}(i32) }} fn {w}(x: i32) -> i32;
             fn test(s: S, r: &i32, e: E) {{
                 let {w}: i32;
                 bb0: {{
                     {w} = copy {w}; s.{w} = move {w}; r = &{w}; s = S {{ {w}: copy s.{w} }};
                     {w} = copy (e as {w}).0; e = {callee}(1); StorageDead({w});
                     {w} = {callee}(copy {w}) -> bb1;
                 }}
                 bb1: {{ {callee}(move {w}) -> bb0; }}
             }}"
        ));
    }
}

#[test]
fn the_text_of_a_place_resolves_though_the_body_never_mentions_it() {
    let program = lower(&format!("{SETTING} bb0: {{ return; }} }}"));
    let body = &program.bodies[0];
    assert_eq!(
        parse_place(body, "(*p).y"),
        Ok((Local::new(6), vec![Projection::Deref, Projection::Field(1)]))
    );
    for text in ["raw", "(shape as Circle)", "(shape as Rect).w", "array[i]", "(**boxed).x"] {
        let (local, path) = parse_place(body, text).unwrap();
        assert_eq!(body.display_path(local, &path).to_string(), text);
    }
    for text in ["", "missing", "*n", "point.z", "n n", "(n"] {
        assert!(parse_place(body, text).is_err(), "{text}");
    }
}
