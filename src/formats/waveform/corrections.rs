//! The user's corrections to the guessed cores and registers.

use super::{SelectionError, SignalSelection};
use crate::model::names;

/// `registers` and `excluded` hold patterns. A pattern matches a signal's whole name or the end of
/// the name after a dot, and `*` stands for any text.
#[derive(Default)]
pub struct Corrections<'a> {
    /// Each entry is `SCOPE` or `SCOPE=PROCESSOR`.
    pub cores: &'a [String],
    pub registers: &'a [String],
    pub excluded: &'a [String],
}

impl Corrections<'_> {
    pub fn apply(&self, selection: &mut SignalSelection) -> Result<(), SelectionError> {
        self.apply_to_cores(selection)?;
        self.apply_to_registers(selection)
    }

    fn apply_to_cores(&self, selection: &mut SignalSelection) -> Result<(), SelectionError> {
        if !self.cores.is_empty() {
            selection.cores.clear();
        }
        for core in self.cores {
            let (scope, name) = match core.split_once('=') {
                Some((scope, name)) => (scope, Some(name.trim())),
                None => (core.as_str(), None),
            };
            let scope = find_scope(&selection.scopes, scope)?;
            selection.add_core(&scope);
            if let (Some((_, added_name)), Some(name)) = (selection.cores.last_mut(), name) {
                name.clone_into(added_name);
            }
        }
        selection.refusal().map_or(Ok(()), Err)
    }

    fn apply_to_registers(&self, selection: &mut SignalSelection) -> Result<(), SelectionError> {
        if !self.registers.is_empty() {
            for signal in &mut selection.signals {
                signal.judge((false, "not chosen"));
            }
        }
        for (patterns, verdict) in [
            (self.registers, (true, "chosen")),
            (self.excluded, (false, "excluded")),
        ] {
            for pattern in patterns {
                let as_end = format!("*.{pattern}");
                let mut has_matched = false;
                for signal in &mut selection.signals {
                    if signal
                        .names()
                        .any(|name| matches(pattern, name) || matches(&as_end, name))
                    {
                        signal.judge(verdict);
                        has_matched = true;
                    }
                }
                if !has_matched {
                    return Err(SelectionError::UnmatchedPattern {
                        pattern: pattern.clone(),
                    });
                }
            }
        }
        Ok(())
    }
}

/// Returns the scope whose whole name is `wanted`, or else the only scope whose name ends with it.
fn find_scope(scopes: &[String], wanted: &str) -> Result<String, SelectionError> {
    if scopes.iter().any(|scope| scope == wanted) {
        return Ok(wanted.to_owned());
    }
    let ending = format!(".{wanted}");
    let mut found = scopes.iter().filter(|scope| scope.ends_with(&ending));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only.clone()),
        (Some(first), Some(second)) => Err(SelectionError::AmbiguousScope {
            scope: wanted.to_owned(),
            first: first.clone(),
            second: second.clone(),
        }),
        (None, _) => Err(SelectionError::UnknownScope {
            scope: wanted.to_owned(),
            suggestion: names::suggestion(wanted, scopes.iter().map(String::as_str)),
        }),
    }
}

/// Returns whether `name` matches a pattern in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let Some(mut rest) = name.strip_prefix(parts.next().unwrap_or_default()) else {
        return false;
    };
    let Some(last) = parts.next_back() else {
        return rest.is_empty();
    };
    for part in parts {
        match rest.split_once(part) {
            Some((_, after)) => rest = after,
            None => return false,
        }
    }
    rest.ends_with(last)
}

#[test]
fn a_star_in_a_pattern_stands_for_any_text() {
    assert!(matches("*.q*", "a.b.q1"));
    assert!(matches("a", "a"));
    assert!(!matches("a*a", "a"));
    assert!(!matches("a", "ab"));
}
