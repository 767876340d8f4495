//! Finds things in text without looking inside brackets or strings.

/// Each offset at which no bracket or string is open. A closing bracket counts as outside.
fn outside(text: &str) -> impl Iterator<Item = usize> + '_ {
    let bytes = text.as_bytes();
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    (0..bytes.len()).filter(move |&at| {
        let was_outside = depth == 0 && !in_string;
        match bytes[at] {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' if in_string => is_escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b'>' if at > 0 && matches!(bytes[at - 1], b'-' | b'=') => {}
            b')' | b']' | b'}' | b'>' => {
                depth = depth.saturating_sub(1);
                return depth == 0;
            }
            _ => {}
        }
        was_outside
    })
}

fn matches_outside<'a>(text: &'a str, needle: &'a str) -> impl Iterator<Item = usize> + 'a {
    outside(text).filter(move |&at| text.as_bytes()[at..].starts_with(needle.as_bytes()))
}

/// Splits at the first `needle` outside brackets.
pub(crate) fn find_outside<'a>(text: &'a str, needle: &str) -> Option<(&'a str, &'a str)> {
    matches_outside(text, needle).next().map(|at| (&text[..at], &text[at + needle.len()..]))
}

/// Splits at the last.
pub(crate) fn rfind_outside<'a>(text: &'a str, needle: &str) -> Option<(&'a str, &'a str)> {
    matches_outside(text, needle).last().map(|at| (&text[..at], &text[at + needle.len()..]))
}

/// The items of a list that commas separate.
pub(crate) fn split_outside(text: &str) -> Vec<&str> {
    let mut start = 0;
    let ends = matches_outside(text, ",").chain([text.len()]);
    let items = ends.map(|end| text[std::mem::replace(&mut start, end + 1)..end].trim());
    items.filter(|item| !item.is_empty()).collect()
}

/// For text that starts with a bracket: what is inside it, and what follows.
pub(crate) fn closing(text: &str) -> Option<(&str, &str)> {
    let end = outside(text).nth(1).filter(|_| text.starts_with(['(', '[', '{', '<']))?;
    Some((&text[1..end], &text[end + 1..]))
}

/// A path without the `<..>` and `::<..>` that follow its segments.
pub(crate) fn without_generics(path: &str) -> String {
    let mut plain = String::new();
    let mut rest = path;
    while let Some(open) = rest.find('<') {
        plain.push_str(&rest[..open]);
        let Some((inside, after)) = closing(&rest[open..]) else { return plain };
        if plain.is_empty() || inside.starts_with("impl at ") {
            plain.push_str(&rest[open..rest.len() - after.len()]);
        } else if plain.ends_with("::") {
            plain.truncate(plain.len() - 2);
        }
        rest = after;
    }
    plain + rest
}
