//! Every `.mir` file among the cases goes through the whole front end.

use pcg_engine::lower::Program;

#[test]
fn cases_lower() {
    for entry in std::fs::read_dir("tests/cases").unwrap() {
        let path = entry.unwrap().path();
        let program = Program::parse(&std::fs::read_to_string(&path).unwrap());
        assert_eq!(program.diagnostics, [], "{path:?}");
    }
}
