//! The code keeps to the map in docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| files_under(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The modules of each row of the map, top first.
fn rows() -> Vec<Vec<&'static str>> {
    let rows = include_str!("../docs/architecture.md")
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let modules = |cell: &'static str| {
        cell.split('`')
            .step_by(2)
            .map(|name| name.trim_end_matches(".rs").trim_end_matches('/'))
            .collect()
    };
    rows.skip(1).map(modules).collect()
}

#[test]
fn imports_point_up_the_map_and_the_engine_touches_no_file_or_window() {
    let rows = rows();
    let row_of = |module: &str| rows.iter().position(|row| row.contains(&module));
    for path in files_under("src".as_ref()) {
        let module = Path::new(path.iter().nth(1).unwrap())
            .file_stem()
            .unwrap()
            .to_str()
            .unwrap();
        if ["lib", "main"].contains(&module)
            || ["tests", "benchmark.rs"]
                .iter()
                .any(|word| path.to_str().unwrap().contains(word))
        {
            continue;
        }
        let own = row_of(module).unwrap_or_else(|| panic!("the map lacks {module}"));
        let text = fs::read_to_string(&path).unwrap();
        let code = text
            .split("\n#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .split("\n#[test]")
            .next()
            .unwrap();
        for rest in code.split("crate::").skip(1) {
            let used = rest
                .split(|letter: char| !letter.is_alphanumeric())
                .next()
                .unwrap();
            assert!(
                row_of(used).is_some_and(|row| row <= own),
                "{} uses {used}",
                path.display()
            );
        }
        for (outside, first_user) in [("std::fs", "disk"), ("egui::", "workbench")] {
            assert!(
                !code.contains(outside) || row_of(first_user) <= Some(own),
                "{} uses {outside}",
                path.display()
            );
        }
    }
}
