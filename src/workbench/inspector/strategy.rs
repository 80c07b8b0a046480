//! A subsystem's candidate strategies and their parameters.

use super::fold::Fold;
use crate::model::{CheckerCopies, ECC_PRESETS, Kind, Model, Range, Strategy};
use crate::workbench::widgets::form::Form;

pub fn list(form: &mut Form, model: &Model, strategies: &mut Vec<Strategy>) {
    let mut removed = None;
    for (index, strategy) in strategies.iter_mut().enumerate() {
        let fold = Fold {
            id: ("strategy", index),
            title: strategy.to_string(),
            has_rows: *strategy != Strategy::Single,
        };
        if fold.show(form, |form| parameters(form, model, strategy)) {
            removed = Some(index);
        }
    }
    if let Some(index) = removed {
        strategies.remove(index);
    }
}

fn parameters(form: &mut Form, model: &Model, strategy: &mut Strategy) {
    let mut checker_role = "Voter";
    match strategy {
        Strategy::Single | Strategy::Tmr { .. } => {}
        Strategy::KOutOfN { k, n, .. } | Strategy::NVersion { k, n, .. } => {
            form.count("Must work (k)", k, 1);
            form.count("Units (n)", n, 1);
        }
        Strategy::Parallel { min, max, mix } => {
            form.count("Fewest copies", min, 1);
            form.count("Most copies", max, 1);
            form.toggle("Mix different candidates", mix);
        }
        Strategy::Standby {
            active,
            spares,
            switch_success,
            dormancy,
        } => {
            form.count("Active units", active, 1);
            form.count("Spares", spares, 0);
            form.number(
                "Switch success",
                "prob.",
                switch_success,
                Range::Probability,
            );
            form.number("Dormancy (1 is hot)", "share", dormancy, Range::Probability);
        }
        Strategy::Ecc {
            data_bits,
            check_bits,
            corrects,
            words,
            ..
        } => {
            checker_role = "Decoder";
            let preset = ECC_PRESETS
                .iter()
                .find(|code| (code.1, code.2, code.3) == (*data_bits, *check_bits, *corrects));
            if let Some(code) = form.pick(
                "Code",
                preset.map_or("Custom", |code| code.0),
                ECC_PRESETS.map(|code| (code.0.to_owned(), code)),
            ) {
                // The memory keeps its size.
                *words = words
                    .saturating_mul(u64::from(*data_bits))
                    .div_ceil(u64::from(code.1));
                (_, *data_bits, *check_bits, *corrects) = code;
            }
            form.count("Data bits", data_bits, 1);
            form.count("Check bits", check_bits, 0);
            form.count("Errors corrected", corrects, 0);
            form.count("Words", words, 1);
        }
        Strategy::RecoveryBlock {
            versions,
            processors,
            ..
        } => {
            checker_role = "Tester";
            form.count("Software versions", versions, 1);
            form.count("Processors", processors, 1);
        }
        Strategy::ReExecution { coverage } => {
            form.number("Coverage", "share", coverage, Range::Probability)
        }
        Strategy::Lockstep { coverage, .. } => {
            checker_role = "Comparator";
            form.number("Coverage", "share", coverage, Range::Probability);
        }
        Strategy::Parity {
            data_bits,
            coverage,
            ..
        } => {
            checker_role = "Checker";
            form.count("Data bits", data_bits, 1);
            form.number("Coverage", "share", coverage, Range::Probability);
        }
    }
    let Some((name, copies)) = strategy.checker_mut() else {
        return;
    };
    form.pick_optional_name(
        checker_role,
        name,
        model
            .components
            .iter()
            .filter(|component| component.kind == Kind::Checker)
            .map(|component| &component.name),
    );
    let mut is_protected = copies.is_some();
    if name.is_some() {
        form.toggle(
            &format!("Protect the {} with copies", checker_role.to_lowercase()),
            &mut is_protected,
        );
    }
    *copies =
        (is_protected && name.is_some()).then(|| copies.unwrap_or(CheckerCopies { k: 2, n: 3 }));
    if let Some(CheckerCopies { k, n }) = copies {
        form.count(&format!("{checker_role}s needed"), k, 1);
        form.count(&format!("{checker_role}s built"), n, 1);
    }
}
