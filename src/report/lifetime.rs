//! The heat map, the tables, the survival curves and the JSON of a design's lifetime.

use serde_json::{Value, json};

use super::chart::{Axis, Block, Chart, ColourScale, Mark, ReferenceLine, Series};
use super::numbers::{self, UNKNOWN, figure, lifetime};
use super::table::{Cell, Table};
use crate::analysis::LifetimeResult;
use crate::analysis::lifetime::wear::{fitted_sigma, leading_mechanism};
use crate::analysis::lifetime::{ChipCondition, DEFAULT_TRIALS, FailureStep, LifeEstimate};
use crate::formats::hotspot;
use crate::model::{self, HOURS_PER_YEAR, SubsystemId, with_ids};

fn years(hours: f64) -> Cell {
    Cell::number(hours / HOURS_PER_YEAR, figure)
}

fn block_json(block: model::Block) -> Value {
    let model::Block {
        x_mm,
        y_mm,
        width_mm,
        height_mm,
        pinned,
    } = block;
    let mut object = json!({
        "x_mm": x_mm,
        "y_mm": y_mm,
        "width_mm": width_mm,
        "height_mm": height_mm,
    });
    if pinned {
        object["pinned"] = true.into();
    }
    object
}

fn degrees(celsius: f64) -> String {
    format!("{celsius:.1}")
}

/// Draws a floorplan coloured by temperature. Each block comes as its id, name, rectangle and
/// temperature, and a block without a temperature has failed.
pub fn heat_map<'a>(
    blocks: impl Iterator<Item = (usize, &'a str, model::Block, Option<f64>)>,
    (low, high): (f64, f64),
) -> Chart {
    let mut series = [
        Series::of_blocks("", Mark::Blocks, 0, Vec::new()),
        Series::of_blocks("Failed", Mark::Blocks, 6, Vec::new()),
    ];
    for (id, name, block, celsius) in blocks {
        let state = celsius.map_or("failed".to_owned(), |celsius| {
            format!("{} °C", degrees(celsius))
        });
        let pinned = if block.pinned { "\npinned" } else { "" };
        let tip = format!(
            "{name}: {state}\n{:.2} mm × {:.2} mm{pinned}",
            block.width_mm, block.height_mm
        );
        let drawn = Block {
            corners: [block.low(), block.high()],
            label: format!("{name}\n{state}{pinned}"),
            tip,
            id: Some(id),
            value: celsius,
        };
        series[usize::from(celsius.is_none())].blocks.push(drawn);
    }
    Chart {
        title: "Floorplan".to_owned(),
        x: Axis::linear("x (mm)"),
        y: Axis::linear("y (mm)"),
        series: series
            .into_iter()
            .filter(|series| !series.blocks.is_empty())
            .collect(),
        rules: Vec::new(),
        scale: Some(ColourScale {
            unit: "°C".to_owned(),
            low,
            high: high.max(low + 1.0),
        }),
    }
}

pub fn survival(designs: &[(&str, &LifeEstimate)], mission_hours: f64) -> Chart {
    let curve = |(colour, (name, life)): (usize, &(&str, &LifeEstimate))| {
        let times = [0.0]
            .into_iter()
            .chain(life.quantiles_hours.iter().copied());
        let count = life.quantiles_hours.len() + 1;
        Series::new(
            *name,
            Mark::Line,
            colour,
            times
                .enumerate()
                .map(|(step, hours)| [hours / HOURS_PER_YEAR, 1.0 - step as f64 / count as f64])
                .collect(),
        )
    };
    Chart {
        title: "Survival of permanent faults, with task migration".to_owned(),
        x: Axis::linear("Time (years)"),
        y: Axis::linear("Share that still works"),
        series: designs.iter().enumerate().map(curve).collect(),
        rules: vec![ReferenceLine {
            name: "Mission".to_owned(),
            axis: 0,
            value: mission_hours / HOURS_PER_YEAR,
        }],
        scale: None,
    }
}

impl<'a> LifetimeResult<'a> {
    /// Returns the condition of the new chip, and then its condition after each failure that it
    /// survives.
    pub fn conditions(self) -> impl Iterator<Item = &'a ChipCondition> {
        [&self.chip.initial].into_iter().chain(
            self.life
                .steps
                .iter()
                .filter_map(|step| step.after.as_ref()),
        )
    }

    fn condition(self, step: usize) -> &'a ChipCondition {
        self.conditions().nth(step).unwrap_or(&self.chip.initial)
    }

    fn blocks(self) -> impl Iterator<Item = (SubsystemId, &'a str, model::Block)> {
        with_ids(&self.chip.blocks)
            .filter_map(move |(id, block)| Some((id, self.allocation.name_of(id), (*block)?)))
    }

    /// Draws the chip after `step` failures. All steps share one colour scale, so that they can be
    /// compared.
    pub fn heat_map(self, step: usize) -> Chart {
        let working = |condition: &ChipCondition, id: SubsystemId| {
            condition.celsius[id].filter(|_| condition.speeds[id] > 0.0)
        };
        let temperatures = self.conditions().flat_map(|condition| {
            self.blocks()
                .filter_map(move |(id, ..)| working(condition, id))
        });
        let range = temperatures.fold(
            (f64::INFINITY, f64::NEG_INFINITY),
            |(low, high), celsius| (low.min(celsius), high.max(celsius)),
        );
        heat_map(
            self.blocks()
                .map(|(id, name, block)| (id.0, name, block, working(self.condition(step), id))),
            range,
        )
    }

    pub fn floorplan_file(self) -> String {
        let words = hotspot::words(
            self.model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.name.as_str()),
        );
        hotspot::write_floorplan(
            self.blocks()
                .map(|(id, _, block)| (words[id].as_str(), block)),
        )
    }

    fn mechanism(self, id: SubsystemId) -> Option<&'static str> {
        leading_mechanism(
            &self.allocation.platform,
            id,
            &self.allocation.allocation[id].components,
        )
    }

    /// Returns the subsystems that the floorplan lacks for want of an area. An interconnect with no
    /// power is taken to run above the blocks.
    pub fn missing_from_die(self) -> impl Iterator<Item = SubsystemId> {
        self.model.subsystem_ids().filter(move |&id| {
            let needs_room = self.model.subsystems[id].kind != model::Kind::Interconnect
                || self.chip.initial.power_w[id] > 0.0;
            needs_room && self.chip.blocks[id].is_none() && self.chip.die().is_some()
        })
    }

    pub fn remarks(self) -> Vec<String> {
        let model = self.model;
        let mut remarks = Vec::new();
        for id in self.missing_from_die() {
            let effect = match self.chip.initial.power_w[id] > 0.0 {
                true => "its power does not heat the die",
                false => "it is not on the floorplan",
            };
            let name = &model.subsystems[id].name;
            remarks.push(format!("{name} has no area, so {effect}."));
        }
        for &id in &self.life.overheated {
            remarks.push(format!(
                "After some failures {} would be beyond the models' {} °C; the system counts \
                 as failed there.",
                self.allocation.name_of(id),
                model::lifetime::MAX_CELSIUS
            ));
        }
        if self.life.trials < model.lifetime.trials.unwrap_or(DEFAULT_TRIALS) as usize {
            remarks.push(format!(
                "There are so many failure states that only {} trials were run.",
                self.life.trials
            ));
        }
        remarks
    }

    pub fn figures(self) -> Table {
        let life = self.life;
        let mut rows = vec![
            ("MTTF (years)", years(self.service_life.mttf_hours)),
            (
                "The trials' 95 % confidence, plus or minus (years)",
                years(life.margin_hours),
            ),
            (
                "1 % have failed after (years)",
                years(life.hours_to_percent_failed(1)),
            ),
            (
                "10 % have failed after (years)",
                years(life.hours_to_percent_failed(10)),
            ),
            (
                "If each part lives its mean life (years)",
                if life.is_time_line_cut {
                    Cell::text("stopped")
                } else {
                    years(life.algorithm_1_hours())
                },
            ),
            (
                "Mean power (W)",
                Cell::number(self.chip.initial.power_w.iter().sum::<f64>(), figure),
            ),
        ];
        rows.extend(
            self.chip
                .die()
                .map(|die| ("Die area (mm²)", Cell::number(die.area_mm2(), figure))),
        );
        let wires = self
            .chip
            .wire_lengths_mm
            .iter()
            .flatten()
            .copied()
            .reduce(|a, b| a + b)
            .filter(|_| self.chip.die().is_some());
        rows.extend(wires.map(|length| ("Interconnect length (mm)", Cell::number(length, figure))));
        rows.push(("Trials", Cell::number(life.trials as f64, numbers::amount)));
        let note = "These figures cover permanent faults over the chip's whole life. Tasks \
            migrate when a core fails or loses an active spare. Mean lives alone overrate \
            parts in series, and underrate spare cores.";
        Table {
            notes: [note.to_owned()]
                .into_iter()
                .chain(self.remarks())
                .collect(),
            ..Table::of_figures("Lifetime", rows)
        }
    }

    /// Lists the wear of each subsystem alone, as if it stayed at its temperature on the new chip.
    pub fn cores(self) -> Table {
        let mut table = Table::new(
            "Temperature and wear",
            [
                "Subsystem",
                "°C",
                "Mean power (W)",
                "MTTF alone (years)",
                "Leading mechanism",
                "Area (mm²)",
                "Fitted sigma",
            ],
        );
        for (id, summary) in with_ids(&self.allocation.figures.subsystems) {
            let over_time = |hours| self.allocation.hazard_of(id, hours);
            let wears = !self.allocation.platform.subsystems[id].wear.is_empty()
                && summary.mttf_hours.is_normal();
            table.rows.push(vec![
                Cell::text(self.allocation.name_of(id)),
                Cell::number(self.chip.initial.celsius[id], degrees),
                Cell::number(self.chip.initial.power_w[id], figure),
                years(summary.mttf_hours),
                Cell::text(
                    self.mechanism(id)
                        .unwrap_or(if wears { "all alike" } else { UNKNOWN }),
                ),
                Cell::number(self.chip.blocks[id].map(|block| block.area_mm2()), figure),
                Cell::number(
                    wears.then(|| fitted_sigma(&over_time, summary.mttf_hours)),
                    figure,
                ),
            ]);
        }
        table
    }

    fn event(self, step: usize) -> String {
        let failure = &self.life.steps[step];
        format!(
            "{} {}",
            self.allocation.name_of(failure.subsystem),
            if failure.is_fatal {
                "fails"
            } else {
                "loses a spare"
            }
        )
    }

    /// Describes which tasks migrate after the failure with this index.
    fn moves(self, step: usize) -> String {
        let (Some(after), Some((workload, _))) = (&self.life.steps[step].after, &self.chip.work)
        else {
            return if self.life.steps[step].after.is_none() {
                "the system fails"
            } else {
                "the others go on"
            }
            .to_owned();
        };
        let moved = after
            .hosts
            .iter()
            .zip(&self.condition(step).hosts)
            .enumerate()
            .filter(|(_, (now, before))| now != before);
        let moves: Vec<String> = moved
            .map(|(task, (&now, _))| {
                format!(
                    "{} → {}",
                    workload.label(task),
                    self.allocation.name_of(now)
                )
            })
            .collect();
        if moves.is_empty() {
            "no task moves".to_owned()
        } else {
            moves.join(", ")
        }
    }

    /// Describes what led to the condition with this index, where 0 is the new chip.
    pub fn narrative(self, condition: usize) -> String {
        match condition.checked_sub(1) {
            Some(step) => format!(
                "After {}, {}: {}.",
                lifetime(self.life.steps[step].hours),
                self.event(step),
                self.moves(step)
            ),
            None => self
                .life
                .steps
                .first()
                .map_or("This is the new chip, which never fails.".to_owned(), |first| {
                    format!(
                        "This is the new chip. If each part lives its mean life, {} first, after {}.",
                        self.event(0),
                        lifetime(first.hours)
                    )
                }),
        }
    }

    pub fn timeline(self) -> Table {
        let mut table = Table::new(
            "Failures if each part lives its mean life",
            ["Time (years)", "Event", "Hottest then (°C)", "What follows"],
        );
        for (index, step) in self.life.steps.iter().enumerate() {
            let hottest = step
                .after
                .as_ref()
                .and_then(ChipCondition::hottest)
                .map(|hottest| hottest.1);
            table.rows.push(vec![
                years(step.hours),
                Cell::text(self.event(index)),
                Cell::number(hottest, degrees),
                Cell::text(self.moves(index)),
            ]);
        }
        table
    }

    pub fn json(self) -> Value {
        let life = self.life;
        let chip = self.chip;
        let mttf_hours = self.service_life.mttf_hours;
        let subsystem = |id: SubsystemId| {
            json!({
                "name": self.allocation.name_of(id),
                "celsius": chip.initial.celsius[id],
                "power_w": chip.initial.power_w[id],
                "mttf_hours": self.allocation.figures.subsystems[id].mttf_hours,
                "leading_mechanism": self.mechanism(id),
                "block": chip.blocks[id].map(block_json),
                "wire_length_mm": chip.wire_lengths_mm[id],
            })
        };
        let failure = |step: &FailureStep| {
            json!({
                "hours": step.hours,
                "subsystem": self.allocation.name_of(step.subsystem),
                "partial": !step.is_fatal,
                "survived": step.after.is_some(),
            })
        };
        json!({
            "mttf_hours": mttf_hours,
            "mttf_years": mttf_hours / HOURS_PER_YEAR,
            "mttf_hours_interval": [
                mttf_hours.min(life.mean_hours - life.margin_hours),
                mttf_hours.max(life.mean_hours + life.margin_hours),
            ],
            "trials": life.trials,
            "hours_to_1_percent_failed": life.hours_to_percent_failed(1),
            "hours_to_10_percent_failed": life.hours_to_percent_failed(10),
            "algorithm_1_hours": life.algorithm_1_hours(),
            "area_mm2": chip.die().map(|die| die.area_mm2()),
            "subsystems": Value::from_iter(self.model.subsystem_ids().map(subsystem)),
            "failures": Value::from_iter(life.steps.iter().map(failure)),
            "notes": self.remarks(),
        })
    }
}
