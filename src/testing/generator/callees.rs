//! The functions that programs call. Each has at most one type parameter.

use super::catalog::Head::*;
use super::types::Pattern;

pub(super) struct Callee {
    pub name: &'static str,
    /// What follows the name in its declaration.
    pub signature: &'static str,
    pub inputs: &'static [Pattern],
    pub output: Pattern,
}

macro_rules! callees {
    ($($name:ident $signature:literal $([$($input:ident)*])* -> [$($output:ident)*];)*) => {
        [$(Callee {
            name: stringify!($name),
            signature: $signature,
            inputs: &[$(&[$($input),*]),*],
            output: &[$($output),*],
        }),*]
    };
}

/// The functions that a rule of the generator asks for by name.
pub(super) const SPECIAL: [Callee; 6] = callees! {
    make "<T>() -> T" -> [];
    boxed "<T>(value: T) -> Box<T>" [] -> [Boxed];
    pass "<'a, T>(x: &'a mut T) -> &'a mut T" [Mut] -> [Mut];
    forward "<T>(x: T) -> T" [] -> [];
    fail "() -> !" -> [Unit];
    unknown "(..)" -> [Unit];
};

/// The functions that are called at random.
pub(super) const GENERAL: &[Callee] = &callees! {
    identity "<T>(x: T) -> T" [] -> [];
    consume "<T>(x: T)" [] -> [Unit];
    select "<T>(x: T, y: T) -> T" [] [] -> [];
    inspect "<T>(x: &T) -> i32" [Ref] -> [Int];
    touch "<T>(x: &mut T)" [Mut] -> [Unit];
    reborrow "<T>(x: &mut T) -> &mut T" [Mut] -> [Mut];
    freeze "<T>(x: &mut T) -> &T" [Mut] -> [Ref];
    either "<'a, T>(x: &'a mut T, y: &'a mut T) -> &'a mut T" [Mut] [Mut] -> [Mut];
    former "<'a, 'b, T>(x: &'a mut T, y: &'b mut T) -> &'a mut T" [Mut] [Mut] -> [Mut];
    longer "<'a, 'b: 'a, T>(x: &'a T, y: &'b T) -> &'a T" [Ref] [Ref] -> [Ref];
    swap "<T>(x: &mut T, y: &mut T)" [Mut] [Mut] -> [Unit];
    put "<T>(slot: &mut T, value: T)" [Mut] [] -> [Unit];
    replace "<T>(slot: &mut T, value: T) -> T" [Mut] [] -> [];
    store "<'a, 'b: 'a, T>(slot: &mut &'a mut T, value: &'b mut T)" [Mut Mut] [Mut] -> [Unit];
    point "<'a, T>(slot: &mut &'a T, value: &'a T)" [Mut Ref] [Ref] -> [Unit];
    flatten "<'a, 'b, T>(x: &'a mut &'b mut T) -> &'a mut T" [Mut Mut] -> [Mut];
    peek "<'a, 'b, T>(x: &'a &'b T) -> &'b T" [Ref Ref] -> [Ref];
    split "<T>(x: &mut (T, T)) -> (&mut T, &mut T)" [Mut Twin] -> [Twin Mut];
    take "<T>(x: &mut Option<T>) -> Option<T>" [Mut Maybe] -> [Maybe];
    find "<T>(x: &mut T) -> Option<&mut T>" [Mut] -> [Maybe Mut];
    push "<T>(items: &mut Vec<T>, item: T)" [Mut Vector] [] -> [Unit];
    pop "<T>(items: &mut Vec<T>) -> Option<T>" [Mut Vector] -> [Maybe];
    get "<T>(items: &Vec<T>, at: i32) -> &T" [Ref Vector] [Int] -> [Ref];
    get_mut "<T>(items: &mut Vec<T>, at: i32) -> &mut T" [Mut Vector] [Int] -> [Mut];
    as_slice "<T>(items: &mut Vec<T>) -> &mut [T]" [Mut Vector] -> [Mut Slice];
    iterate "<'a, T>(items: &'a mut Vec<T>) -> Iter<'a, T>" [Mut Vector] -> [Iter];
    advance "<'a, T>(items: &mut Iter<'a, T>) -> Option<&'a mut T>" [Mut Iter] -> [Maybe Mut];
    seal "<T>(value: T) -> Sealed<T>" [] -> [Sealed];
    unseal "<T>(sealed: &mut Sealed<T>) -> &mut T" [Mut Sealed] -> [Mut];
    cell "<T>(value: T) -> Cell<T>" [] -> [Cell];
    set "<T>(cell: &Cell<T>, value: T)" [Ref Cell] [] -> [Unit];
    send "<T>(cell: Cell<T>, value: T)" [Cell] [] -> [Unit];
    receive "<T>(cell: &Cell<T>) -> T" [Ref Cell] -> [];
    share "<T>(cell: &Cell<T>) -> Cell<T>" [Ref Cell] -> [Cell];
    expose "<T>(cell: &Cell<T>) -> &mut T" [Ref Cell] -> [Mut];
    lambda "<'i: 'o, 'o, T>(like: &T) -> Lambda<'i, 'o, T>" [Ref] -> [Lambda];
    apply "<'i, 'o, T>(f: &Lambda<'i, 'o, T>, x: &'i mut T) -> &'o mut T" [Ref Lambda] [Mut] -> [Mut];
    lock "<'a, T>(x: &'a mut T) -> Guard<'a, T>" [Mut] -> [Guard];
    open "<T>(known: T) -> Open<T>" [] -> [Open];
    pair "<'a, 'b, T>(x: &'a mut T, y: &'b T) -> Pair<'a, 'b, T>" [Mut] [Ref] -> [Pair];
};
