//! Reads the probability of a basic event: a constant, or an exponential or Weibull law.

use std::cell::RefCell;
use std::collections::HashMap;

use super::definitions::{Definitions, Element, contents, only_content, tag};
use crate::formats::ReadError;
use crate::formats::xml::{error, required};

/// Expressions and their parameters may nest this deep, which also ends a cycle.
const MAX_DEPTH: usize = 100;
/// The units in which a figure can be taken as it stands.
const PLAIN_UNITS: [&str; 6] = ["bool", "int", "float", "hours", "hours-1", "demands"];

pub enum Chance {
    Fixed(f64),
    /// The hazard is `per_hour` × `hours`, to the power `shape`.
    Law {
        shape: f64,
        per_hour: f64,
        hours: f64,
    },
}

pub struct Expressions<'a> {
    definitions: &'a Definitions<'a>,
    mission_hours: f64,
    parameters: RefCell<HashMap<&'a str, f64>>,
}

impl<'a> Expressions<'a> {
    pub fn new(definitions: &'a Definitions<'a>, mission_hours: f64) -> Self {
        Self {
            definitions,
            mission_hours,
            parameters: RefCell::default(),
        }
    }

    fn parameter(&self, reference: Element<'a>) -> Result<Element<'a>, ReadError> {
        let name = required(reference, "name")?;
        let own_name = name.rsplit('.').next().unwrap_or(name);
        let definition = self.definitions.parameters.get(own_name);
        let definition = *definition.ok_or_else(|| {
            error(
                reference,
                format!("the parameter \"{name}\" is not defined; define it in this file"),
            )
        })?;
        check_unit(definition)?;
        only_content(definition, "expression")
    }

    fn arguments<const N: usize>(
        &self,
        element: Element<'a>,
        depth: usize,
    ) -> Result<[f64; N], ReadError> {
        let values: Vec<f64> = contents(element)
            .map(|argument| self.value(argument, depth + 1))
            .collect::<Result<_, _>>()?;
        values.try_into().map_err(|values: Vec<f64>| {
            error(
                element,
                format!(
                    "<{}> takes {N} arguments, not {}; correct them",
                    tag(element),
                    values.len()
                ),
            )
        })
    }

    pub fn value(&self, element: Element<'a>, depth: usize) -> Result<f64, ReadError> {
        if depth > MAX_DEPTH {
            return Err(error(
                element,
                "this expression contains itself, or nests too deep; write its value",
            ));
        }
        let combined = |combine: fn(f64, f64) -> f64| {
            let values = contents(element).map(|argument| self.value(argument, depth + 1));
            Ok(values
                .collect::<Result<Vec<f64>, ReadError>>()?
                .into_iter()
                .reduce(combine)
                .unwrap_or(f64::NAN))
        };
        let value = match tag(element) {
            "float" | "int" | "bool" | "constant" => match required(element, "value")?.trim() {
                "true" => 1.0,
                "false" => 0.0,
                text => text.parse().unwrap_or(f64::NAN),
            },
            "system-mission-time" => check_unit(element).map(|()| self.mission_hours)?,
            "parameter" => {
                let name = required(element, "name")?;
                let known = self.parameters.borrow().get(name).copied();
                let value =
                    known.map_or_else(|| self.value(self.parameter(element)?, depth + 1), Ok)?;
                self.parameters.borrow_mut().insert(name, value);
                value
            }
            "add" => combined(|a, b| a + b)?,
            "sub" => combined(|a, b| a - b)?,
            "mul" => combined(|a, b| a * b)?,
            "div" => combined(|a, b| a / b)?,
            "neg" => -self.arguments::<1>(element, depth)?[0],
            "exponential" | "Weibull" => self.law(element, depth)?.probability(),
            other => {
                let cause = format!(
                    "<{other}> cannot be imported; write a number, a parameter, a sum, \
                     difference, product or quotient, <exponential> or <Weibull>"
                );
                return Err(error(element, cause));
            }
        };
        value.is_finite().then_some(value).ok_or_else(|| {
            error(
                element,
                format!(
                    "<{}> gives no finite number; write one such as 1e-4",
                    tag(element)
                ),
            )
        })
    }

    fn law(&self, element: Element<'a>, depth: usize) -> Result<Chance, ReadError> {
        let (per_hour, shape, start, hours) = if tag(element) == "exponential" {
            let [per_hour, hours] = self.arguments(element, depth)?;
            (per_hour, 1.0, 0.0, hours)
        } else {
            let [scale_hours, shape, start, hours] = self.arguments(element, depth)?;
            (scale_hours.recip(), shape, start, hours)
        };
        if !per_hour.is_finite()
            || shape <= 0.0
            || [per_hour, start, hours].iter().any(|&value| value < 0.0)
        {
            return Err(error(
                element,
                format!(
                    "<{}> has a negative argument, or a scale or shape of 0; correct it",
                    tag(element)
                ),
            ));
        }
        let law = Chance::Law {
            shape,
            per_hour,
            hours: (hours - start).max(0.0),
        };
        // No law of ours starts late.
        Ok(if start > 0.0 || hours == 0.0 {
            Chance::Fixed(law.probability())
        } else {
            law
        })
    }

    pub fn chance(&self, event: Element<'a>) -> Result<Chance, ReadError> {
        if tag(event) == "define-house-event" && contents(event).next().is_none() {
            return Ok(Chance::Fixed(0.0));
        }
        let mut expression = only_content(event, "probability")?;
        let probability = self.value(expression, 0)?;
        while tag(expression) == "parameter" {
            expression = self.parameter(expression)?;
        }
        match tag(expression) {
            "exponential" | "Weibull" => self.law(expression, 0),
            _ if (0.0..=1.0).contains(&probability) => Ok(Chance::Fixed(probability)),
            _ => Err(error(
                event,
                format!(
                    "the probability of \"{}\" is {probability}; it must lie from 0 to 1",
                    required(event, "name")?
                ),
            )),
        }
    }
}

fn check_unit(element: Element) -> Result<(), ReadError> {
    match element
        .attribute("unit")
        .filter(|unit| !PLAIN_UNITS.contains(unit))
    {
        Some(unit) => Err(error(
            element,
            format!("the unit \"{unit}\" is not converted; state the figure in hours, or per hour"),
        )),
        None => Ok(()),
    }
}

impl Chance {
    pub fn probability(&self) -> f64 {
        match *self {
            Self::Fixed(probability) => probability,
            Self::Law {
                shape,
                per_hour,
                hours,
            } => -(-(per_hour * hours).powf(shape)).exp_m1(),
        }
    }
}
