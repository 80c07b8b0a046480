//! Every source file, tests and benchmarks included, keeps to the maps in docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

const MAPS: &str = include_str!("../docs/architecture.md");

/// Each library that only the upper layers may use, with the first module that may use it.
const CONFINED: [(&str, &str); 6] = [
    ("std::fs", "disk"),
    ("anyhow", "workbench"),
    ("egui", "workbench"),
    ("eframe", "workbench"),
    ("clap", "cli"),
    ("indicatif", "cli"),
];

struct SourceFile {
    path: PathBuf,
    /// The path of the file's module, such as `["study", "front", "view"]`.
    module: Vec<String>,
    /// The text without its comments.
    code: String,
}

fn source_files(folder: &Path) -> Vec<SourceFile> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(source_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(SourceFile::new(
                path.clone(),
                &fs::read_to_string(path).unwrap(),
            ));
        }
    }
    files
}

impl SourceFile {
    fn new(path: PathBuf, text: &str) -> Self {
        let names = path.with_extension("");
        let names = names
            .iter()
            .skip(1)
            .map(|name| name.to_str().unwrap().to_owned());
        let lines = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        Self {
            module: names.filter(|name| name != "mod").collect(),
            code: lines.collect::<Vec<_>>().join("\n"),
            path,
        }
    }

    /// Returns the absolute form of every path in the file that starts with `crate::` or `super::`.
    fn used_paths(&self) -> Vec<Vec<String>> {
        let mut module = self.module.clone();
        let mut paths = Vec::new();
        let mut offset = 0;
        for line in self.code.split_inclusive('\n') {
            // An inline module, such as that of the tests, adds a level for `super`.
            if line.starts_with("mod ") && line.ends_with("{\n") {
                module.push("inline".to_owned());
            } else if line == "}\n" {
                module.clone_from(&self.module);
            }
            for (start, _) in line
                .match_indices("crate::")
                .chain(line.match_indices("super::"))
            {
                if !line[..start].ends_with("::") {
                    expand(&self.code[offset + start..], module.clone(), &mut paths);
                }
            }
            offset += line.len();
        }
        paths
    }
}

/// Adds the paths that `text` starts with, such as both of `super::{a, b::c}`, and returns the text
/// after them.
fn expand<'a>(text: &'a str, mut path: Vec<String>, paths: &mut Vec<Vec<String>>) -> &'a str {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = expand(rest, path.clone(), paths);
            rest = &rest[rest.find([',', '}']).unwrap()..];
            rest = rest.strip_prefix(',').unwrap_or(rest);
        }
        return &rest.trim_start()[1..];
    }
    let end = text.find(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let (name, rest) = text.split_at(end.unwrap_or(text.len()));
    match name {
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" | "" => {}
        _ => path.push(name.to_owned()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => expand(rest, path, paths),
        None => {
            paths.push(path);
            rest
        }
    }
}

/// The modules in each row of one map in docs/architecture.md.
struct Map(Vec<Vec<&'static str>>);

impl Map {
    /// Reads the table whose first heading is `folder`.
    fn of(folder: &str) -> Self {
        let heading = format!("| `{folder}` |");
        let table = MAPS.lines().skip_while(|line| !line.starts_with(&heading));
        let rows = table.skip(2).take_while(|line| line.starts_with('|'));
        let modules = |row: &'static str| {
            let names = row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
            names
                .map(|name| name.trim_end_matches(".rs").trim_end_matches('/'))
                .collect()
        };
        Self(rows.map(modules).collect())
    }

    fn row(&self, module: &str) -> Option<usize> {
        self.0.iter().position(|row| row.contains(&module))
    }

    /// Lists each case where a child of the module `parent` uses a sibling that is not in an
    /// earlier row.
    fn violations(&self, parent: &[&str], files: &[SourceFile]) -> Vec<String> {
        let child = |path: &[String]| {
            let is_inside = path.len() >= parent.len() && path[..parent.len()] == *parent;
            is_inside.then(|| path.get(parent.len()).cloned().unwrap_or("mod".to_owned()))
        };
        let mut violations = Vec::new();
        for file in files {
            let Some(user) = child(&file.module) else {
                continue;
            };
            let Some(row) = self.row(&user) else {
                violations.push(format!("the map lacks {user}"));
                continue;
            };
            for used in file.used_paths().iter().filter_map(|path| child(path)) {
                if used != user && self.row(&used).is_none_or(|used_row| used_row >= row) {
                    violations.push(format!("{} uses {used}", file.path.display()));
                }
            }
        }
        violations
    }
}

#[track_caller]
fn assert_none(violations: Vec<String>) {
    assert!(violations.is_empty(), "\n{}", violations.join("\n"));
}

#[test]
fn a_module_uses_only_those_in_earlier_rows() {
    let files = source_files("src".as_ref());
    assert_none(Map::of("src/").violations(&[], &files));
}

#[test]
fn a_part_of_the_workbench_uses_only_those_in_earlier_rows() {
    let files = source_files("src".as_ref());
    assert_none(Map::of("src/workbench/").violations(&["workbench"], &files));
}

#[test]
fn the_engine_uses_no_file_window_or_terminal() {
    let map = Map::of("src/");
    let mut violations = Vec::new();
    for file in source_files("src".as_ref()) {
        for (library, first_user) in CONFINED {
            let is_used = [";", "::"]
                .iter()
                .any(|end| file.code.contains(&format!("{library}{end}")));
            if is_used && map.row(&file.module[0]) < map.row(first_user) {
                violations.push(format!("{} uses {library}", file.path.display()));
            }
        }
    }
    assert_none(violations);
}

#[test]
fn a_use_of_a_later_row_is_found_in_every_form() {
    let forms = [
        "use crate::report::Table;",
        "use crate::{\n    model::{self, Model as M},\n    report,\n};",
        "fn f() {\n    super::super::report::f();\n}",
        "mod tests {\n    use super::super::super::report::*;\n}\n",
    ];
    for code in forms {
        let file = SourceFile::new("src/analysis/law.rs".into(), code);
        let violations = Map::of("src/").violations(&[], &[file]);
        assert_eq!(violations, ["src/analysis/law.rs uses report"], "{code}");
    }
}
