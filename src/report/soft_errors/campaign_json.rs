//! The results of a fault-injection campaign as JSON.

use serde_json::{Value, json};

use super::campaign::{Build, Measurement};
use super::flip_flops::DesignFacts;
use crate::firmware::{Behaviour, Blame, Site};
use crate::injection::{
    CoreReport, Findings, Outcome, Outcomes, RegisterReport, Selection, Share, Tally,
};
use crate::report::json::joined;
use crate::rtl::Instance;

fn outcomes_json(outcomes: Outcomes) -> Value {
    let counts = Outcome::ALL.map(|outcome| (outcome.name(), outcomes.count(outcome)));
    Value::from_iter(counts)
}

fn share_json(findings: &Findings, share: Share) -> Value {
    json!({"count": share.count, "of": share.of, "interval": findings.selection.interval(share)})
}

fn register_json(findings: &Findings, register: &RegisterReport) -> Value {
    let mut object = json!({
        "name": register.name,
        "bits": register.bits,
        "active_cycles": register.active_cycles,
        "vulnerability": register.vulnerability,
        "visible": share_json(findings, register.visible),
        "failed": share_json(findings, register.outcomes.failed()),
        "outcomes": outcomes_json(register.outcomes),
    });
    if !register.bit_vulnerabilities.is_empty() {
        object["bit_vulnerabilities"] = json!(register.bit_vulnerabilities);
    }
    object
}

fn program_json(findings: &Findings, behaviour: &Behaviour, blame: &Blame) -> Value {
    let site = |(site, outcomes): &(Site, Outcomes)| {
        let mut object = json!({
            "function": site.function,
            "outcomes": outcomes_json(*outcomes),
            "failing_bit_cycles": findings.failing_bit_cycles(outcomes.failed().count),
        });
        if let Some((file, line)) = &site.line {
            object = joined(json!({"file": file, "line": line}), object);
        }
        object
    };
    let memory = behaviour.memory.iter();
    let memory = memory.map(|range| json!({"start": range.start, "size": range.end - range.start}));
    json!({
        "program": {
            "exit_status": behaviour.exit_status.map(|status| status as i32),
            "output": String::from_utf8_lossy(&behaviour.output),
            "memory": Value::from_iter(memory),
        },
        "functions": Value::from_iter(blame.functions.iter().map(site)),
        "lines": Value::from_iter(blame.lines.iter().map(site)),
    })
}

fn design_json(measurement: &Measurement, design: &DesignFacts) -> Value {
    let findings = &measurement.findings;
    let module = |instance: &Instance| {
        let (bits, outcomes) = measurement.of_instance(instance);
        json!({
            "instance": instance.path,
            "bits": bits,
            "failed": share_json(findings, outcomes.failed()),
            "outcomes": outcomes_json(outcomes),
        })
    };
    json!({
        "design": {
            "top": measurement.title,
            "scope": design.scope,
            "flip_flops": findings.report.bits(),
            "gates": design.gates,
        },
        "latent": findings.latent,
        "modules": Value::from_iter(design.instances.iter().map(module)),
    })
}

fn tallies_json(tallies: &[Tally]) -> Value {
    let column = |figure: fn(Outcomes) -> u64| {
        Value::from_iter(tallies.iter().map(|tally| figure(tally.outcomes)))
    };
    json!({
        "runs": column(Outcomes::runs),
        "failed": column(|outcomes| outcomes.failed().count),
        "detected": column(|outcomes| outcomes.detected),
    })
}

pub fn campaign_json(measurement: &Measurement) -> Value {
    let findings = &measurement.findings;
    let report = &findings.report;
    let core = |core: &CoreReport| {
        let registers = core
            .registers
            .iter()
            .map(|register| register_json(findings, register));
        json!({
            "name": core.name,
            "busy_cycles": core.busy_cycles,
            "corrupting": share_json(findings, core.corrupting),
            "registers": Value::from_iter(registers),
        })
    };
    let failed = report.outcomes.failed();
    let mut object = json!({
        "cycles": report.cycles,
        "outcomes": outcomes_json(report.outcomes),
        "failed": share_json(findings, failed),
        "exhaustive": findings.selection == Selection::Exhaustive,
        "failing_bit_cycles": findings.failing_bit_cycles(failed.count),
        "cores": Value::from_iter(report.cores.iter().map(core)),
    });
    if findings.selection == Selection::Listed {
        let faults = measurement.listed.iter().zip(&findings.listed).map(|(fault, outcome)| {
            json!({"cycle": fault.cycle, "register": fault.register, "bit": fault.bit, "outcome": outcome.name()})
        });
        object["faults"] = Value::from_iter(faults);
    }
    if let Some(details) = measurement.details() {
        object["period_cycles"] = json!(details.period);
        for (index, register) in details.registers.iter().enumerate() {
            let listed = &mut object["cores"][0]["registers"][index];
            listed["by_bit"] = tallies_json(&register.bits);
            listed["by_period"] = tallies_json(&register.periods);
        }
    }
    if let Some(design) = &measurement.design {
        object = joined(object, design_json(measurement, design));
    }
    match &measurement.program {
        Some((behaviour, blame)) => joined(object, program_json(findings, behaviour, blame)),
        None => object,
    }
}

pub fn builds_json(builds: &[Build]) -> Value {
    Value::from_iter(builds.iter().map(|build| {
        json!({
            "name": build.title,
            "cycles": build.cycles,
            "bits": build.bits,
            "failed_share": build.failed_share,
            "failing_bit_cycles": build.failing,
        })
    }))
}
