mod agreement;
mod netlists;
mod random_circuit;
mod stimuli;

use std::io::Cursor;

use serde_json::{Value, json};

use super::*;
use crate::formats::waveform::Input;
use crate::injection::{Outcome, Plan, inject};

fn criteria(observed: &[&str], alarms: &[&str]) -> Criteria {
    Criteria {
        observed: observed.iter().map(|text| text.parse().unwrap()).collect(),
        alarms: alarms.iter().map(|text| text.parse().unwrap()).collect(),
        ..Criteria::default()
    }
}

fn circuit(netlist: &str) -> Result<Circuit, String> {
    let circuit = NetlistFile::read(netlist).and_then(|file| Circuit::new(&file, None));
    circuit.map_err(|error| error.to_string())
}

fn design(
    netlist: &str,
    vcd: &str,
    scope: Option<&str>,
    criteria: &Criteria,
) -> Result<Design, String> {
    let circuit = circuit(netlist)?;
    let watch = Watch::new(&circuit, criteria).map_err(|error| error.to_string())?;
    let source = WaveformSource {
        open: &|| Ok(Box::new(Cursor::new(vcd.to_owned())) as Box<dyn Input>),
        should_continue: &|_| true,
    };
    Design::new(circuit, watch, &source, scope, &JobControl::default())
        .map_err(|error| error.to_string())
}

/// Builds a module from lines such as `input d 2 3`, `wire q 4` and `$_NOT_ A=2 Y=4`.
fn module(text: &str) -> Value {
    let mut module = json!({"ports": {}, "cells": {}, "netnames": {}});
    let bit = |word: &str| {
        word.parse::<u64>()
            .map_or(json!(word.trim_matches('\'')), Value::from)
    };
    for (index, line) in text
        .split([';', '\n'])
        .filter(|line| !line.trim().is_empty())
        .enumerate()
    {
        match Vec::from_iter(line.split_whitespace())[..] {
            [
                kind @ ("input" | "output" | "inout" | "wire"),
                name,
                ref bits @ ..,
            ] => {
                let bits = Value::from_iter(bits.iter().copied().map(bit));
                module["netnames"][name] = json!({"bits": bits});
                if kind != "wire" {
                    module["ports"][name] = json!({"direction": kind, "bits": bits});
                }
            }
            [kind, ref pins @ ..] => {
                let pins = pins.iter().map(|pin| pin.split_once('=').unwrap());
                let pins = Value::from_iter(pins.map(|(pin, net)| (pin, json!([bit(net)]))));
                module["cells"][format!("u{index}")] = json!({"type": kind, "connections": pins});
            }
            [] => unreachable!(),
        }
    }
    module
}

fn netlist(text: &str) -> String {
    json!({"modules": {"top": module(text)}}).to_string()
}

#[track_caller]
fn assert_refused<T>(result: Result<T, String>, words: &str) {
    let message = result.err().expect("it should be refused");
    assert!(message.contains(words), "{message}");
}
