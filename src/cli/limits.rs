//! The option `--limit`.

use clap::ArgMatches;

use crate::syntax::Limits;

/// The stack that one level of nesting may take, even in a debug build.
const STACK_PER_LEVEL: usize = 128 << 10;
const MOST_NESTING: usize = 8_192;

type Field = fn(&mut Limits) -> &mut usize;

const FIELDS: [(&str, Field); 6] = [
    ("file_size", |limits| &mut limits.file_size),
    ("nesting", |limits| &mut limits.nesting),
    ("type_size", |limits| &mut limits.type_size),
    ("errors", |limits| &mut limits.errors),
    ("conditions", |limits| &mut limits.conditions),
    ("effort", |limits| &mut limits.effort),
];

#[derive(clap::Args)]
pub(super) struct LimitArgs {
    /// Change a limit: file_size, nesting, type_size, errors, conditions or effort
    #[arg(long = "limit", value_name = "NAME=N", value_parser = Setting::parse)]
    settings: Vec<Setting>,
}

#[derive(Clone, Copy)]
struct Setting(Field, usize);

impl Setting {
    fn parse(text: &str) -> Result<Setting, String> {
        let (name, value) =
            text.split_once('=').ok_or("expected NAME=N, such as `nesting=1000`")?;
        let names = || FIELDS.map(|(name, _)| name).join(", ");
        let field = FIELDS.iter().find(|field| field.0 == name);
        let (_, field) = field.ok_or_else(|| format!("the limits are {}", names()))?;
        match value.replace('_', "").parse() {
            Ok(value) if name == "nesting" && value > MOST_NESTING => {
                Err(format!("`nesting` can be at most {MOST_NESTING}"))
            }
            Ok(value) => Ok(Setting(*field, value)),
            Err(_) => Err(format!("`{value}` is no whole number")),
        }
    }
}

fn limits<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> Limits {
    let mut limits = Limits::default();
    settings.into_iter().for_each(|&Setting(field, value)| *field(&mut limits) = value);
    limits
}

impl LimitArgs {
    pub fn get(&self) -> Limits {
        limits(&self.settings)
    }
}

/// Room for the deepest recursion that the command's `nesting` limit allows.
pub(super) fn stack_size(matches: &ArgMatches) -> usize {
    let commands = std::iter::successors(Some(matches), |outer| Some(outer.subcommand()?.1));
    let settings = commands.filter_map(|it| it.try_get_many("settings").ok().flatten()).flatten();
    limits(settings).nesting.max(Limits::default().nesting) * STACK_PER_LEVEL
}
