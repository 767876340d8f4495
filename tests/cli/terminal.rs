//! Colour, on a pseudo-terminal, and completions.

use crate::*;

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Folder::new().pcg(&format!("completions {shell}")).succeeds();
        assert!(["pcg", "analyze", "checker"].iter().all(|word| script.contains(word)), "{shell}");
    }
    Folder::new().pcg("completions cmd").fails(2, "possible values: bash");
}

#[cfg(target_os = "linux")]
mod color {
    use std::io::Read;

    use rustix::pty::{self, OpenptFlags};

    use crate::*;

    fn folder() -> Folder {
        Folder::new().with("a.mir", include_str!("../../ir-examples/13-validity-conditions.mir"))
    }

    /// What `pcg` writes when its standard output is a terminal.
    fn on_terminal(folder: &Folder, arguments: &str, variables: &[(&str, &str)]) -> String {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let screen = pty::openpt(flags).unwrap();
        pty::unlockpt(&screen).unwrap();
        let mut child = (folder.command(arguments))
            .env_remove("NO_COLOR")
            .env("TERM", "xterm")
            .envs(variables.iter().copied())
            .stdout(pty::ioctl_tiocgptpeer(&screen, flags).unwrap())
            .spawn()
            .unwrap();
        // Once the program has closed its end, reading fails instead of returning nothing.
        let mut output = Vec::new();
        let _ = std::fs::File::from(screen).read_to_end(&mut output);
        assert!(child.wait().unwrap().success());
        String::from_utf8(output).unwrap().replace("\r\n", "\n")
    }

    fn without_escapes(text: &str) -> String {
        let mut pieces = text.split('\x1b');
        let first = pieces.next().into_iter();
        first.chain(pieces.map(|piece| piece.split_once('m').unwrap().1)).collect()
    }

    #[test]
    fn a_terminal_gets_the_same_text_in_colour() {
        let folder = folder();
        for command in
            ["analyze", "analyze --at bb4", "analyze --format summary", "check", "verify"]
        {
            let arguments = format!("{command} a.mir");
            let (colored, plain) =
                (on_terminal(&folder, &arguments, &[]), folder.pcg(&arguments).succeeds());
            assert!(colored.contains("\x1b[32m") && !plain.contains('\x1b'), "{command}");
            assert_eq!(without_escapes(&colored), plain);
        }
    }

    #[test]
    fn colour_can_be_turned_off() {
        let folder = folder();
        let plain = folder.pcg("analyze a.mir").succeeds();
        assert_eq!(on_terminal(&folder, "analyze a.mir", &[("NO_COLOR", "1")]), plain);
        assert_eq!(on_terminal(&folder, "analyze a.mir", &[("TERM", "dumb")]), plain);
        assert_ne!(on_terminal(&folder, "analyze a.mir", &[("NO_COLOR", "")]), plain);
    }

    #[test]
    fn files_and_other_formats_have_none() {
        let folder = folder();
        assert_eq!(on_terminal(&folder, "analyze a.mir -o out.txt", &[]), "");
        assert_eq!(folder.read("out.txt"), folder.pcg("analyze a.mir").succeeds().as_bytes());
        for format in ["json", "svg", "dot"] {
            let arguments = format!("analyze a.mir --format {format}");
            assert_eq!(on_terminal(&folder, &arguments, &[]), folder.pcg(&arguments).succeeds());
        }
    }
}
