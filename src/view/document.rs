//! The text of the HTML file, in pieces, so that it can be written function by function.

use serde::Serialize;

use super::data;
use crate::driver::Verdict;

const HEAD: &str = include_str!("page/index.html");
const STYLE: &str = include_str!("page/style.css");

/// Each module comes after those that it imports.
const MODULES: [&str; 17] = [
    include_str!("page/dom.js"),
    include_str!("page/timeline.js"),
    include_str!("page/paths.js"),
    include_str!("page/stepping.js"),
    include_str!("page/address.js"),
    include_str!("page/snapshot.js"),
    include_str!("page/camera.js"),
    include_str!("page/shapes.js"),
    include_str!("page/arrange.js"),
    include_str!("page/functions.js"),
    include_str!("page/source.js"),
    include_str!("page/control.js"),
    include_str!("page/graph.js"),
    include_str!("page/capabilities.js"),
    include_str!("page/actions.js"),
    include_str!("page/details.js"),
    include_str!("page/main.js"),
];

/// JSON that is safe inside a `<script>` element: without a `<`, nothing can end that.
pub(super) fn embed(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("the page's data has no map and no float");
    json.replace('<', "\\u003c")
}

/// Remembers the files and functions that have been written, for the page's list of them.
#[derive(Default)]
pub(crate) struct Document {
    files: Vec<data::File>,
}

impl Document {
    /// What comes before the first function.
    pub fn start() -> String {
        HEAD.replace(
            "<link rel=\"stylesheet\" href=\"style.css\">",
            &format!("<style>\n{STYLE}</style>"),
        )
    }

    /// The functions that follow are of this file.
    pub fn file(&mut self, name: &str, errors: Vec<String>) {
        self.files.push(data::File { name: name.to_owned(), errors, functions: Vec::new() });
    }

    /// The element that holds what [`super::function`] gave. The page parses it when it is opened.
    pub fn function(&mut self, name: &str, verdict: Verdict, data: &str) -> String {
        let status = match verdict {
            Verdict::Ok => "ok",
            Verdict::Invalid => "invalid",
            Verdict::Rejected => "rejected",
            Verdict::Unsupported => "unsupported",
            Verdict::Failed => "failed",
        };
        let file = self.files.last_mut().expect("a function comes after its file");
        file.functions.push((name.to_owned(), status));
        format!("<script type=\"application/json\" class=\"function\">{data}</script>\n")
    }

    /// What comes after the last function. The modules become one, which needs no imports.
    pub fn end(self) -> String {
        let lines = MODULES.iter().flat_map(|module| module.lines());
        let mut is_unfinished = false;
        let is_kept = |line: &&str| {
            let is_import = is_unfinished || line.starts_with("import ");
            is_unfinished = is_import && !line.ends_with(';');
            !is_import
        };
        let script: Vec<_> = lines.filter(is_kept).collect();
        format!(
            "<script type=\"application/json\" id=\"files\">{}</script>\n<script type=\"module\">\n{}\n</script>\n",
            embed(&self.files),
            script.join("\n"),
        )
    }
}
