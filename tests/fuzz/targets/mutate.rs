//! Changes to whole lines and words. They keep a program well typed far more often than changes to
//! bytes do, and so reach the stages behind the parser.

use fastrand::Rng;

/// `None` if the change has nothing to work on.
pub fn mutate(text: &str, rng: &mut Rng) -> Option<String> {
    let mut lines: Vec<String> =
        text.lines().filter(|line| !line.trim().starts_with("//")).map(String::from).collect();
    let is_statement = |&index: &usize| lines[index].starts_with("        ");
    let statements: Vec<usize> = (0..lines.len()).filter(is_statement).collect();
    let (from, to) = (*rng.choice(&statements)?, *rng.choice(&statements)?);
    match rng.u8(0..8) {
        0 => drop(lines.remove(from)),
        1 => lines.swap(from, to),
        2 | 3 => lines.insert(to, lines[from].clone()),
        4 => lines[to] = lines[from].clone(),
        5 => lines[to] = replace_word(&lines[to], &lines[from], rng)?,
        6 => {
            let (old, new) = rng.choice(SWAPS)?;
            let (old, new) = if rng.bool() { (old, new) } else { (new, old) };
            lines[to] = lines[to].replacen(old, new, 1);
        }
        _ => {
            let place = rng.choice(places(&lines[from]))?;
            let form = rng.choice(USES)?.replace('$', place);
            lines
                .insert(to, format!("        {}", form.replace('#', &rng.u32(20..99).to_string())));
        }
    }
    Some(lines.join("\n"))
}

const SWAPS: [(&str, &str); 5] = [
    ("copy ", "move "),
    ("&mut ", "&two_phase mut "),
    ("StorageLive", "StorageDead"),
    ("[i]", "[0]"),
    ("goto -> bb", "goto -> [bb0, bb1]; } bb19: { goto -> bb"),
];

/// `$` is a place, and `#` the number of a new block.
const USES: [&str; 9] = [
    "drop($) -> bb#; } bb#: {",
    "Deinit($);",
    "Retag($);",
    "FakeRead($);",
    "$ = move $;",
    "$ = &mut *$;",
    "$ = &*$;",
    "asm!(\"\", out(reg) $) -> bb#; } bb#: {",
    "goto -> [bb#, bb1]; } bb#: {",
];

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Puts a word of `other` in the place of one of `line`.
fn replace_word(line: &str, other: &str, rng: &mut Rng) -> Option<String> {
    let mut pick = |text: &'_ str| {
        let words: Vec<&str> = text.split(|c| !is_word(c)).filter(|it| !it.is_empty()).collect();
        rng.choice(words).map(String::from)
    };
    Some(line.replacen(&pick(line)?, &pick(other)?, 1))
}

/// The destination of a statement, and the place that it ends with.
fn places(line: &str) -> Vec<&str> {
    let line = line.trim().trim_end_matches(';');
    let last = ["mut ", "copy ", "move ", "&"].map(|word| line.rsplit_once(word).map(|it| it.1));
    last.into_iter().flatten().take(1).chain(line.split_once(" = ").map(|it| it.0)).collect()
}
