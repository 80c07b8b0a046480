//! Parses the values of flags, so that the engine's types need not know the argument parser.

use anyhow::{Context, anyhow};
use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::firmware::Part;
use crate::formats::component_table::SKIP;
use crate::formats::number::read_typed;
use crate::model::{Asil, Kind, Lock, Objective, Range, Scheme};
use crate::study::{Method, STUDIES, StudyRef};
use crate::workloads::Workload;

impl ValueEnum for StudyRef {
    fn value_variants<'a>() -> &'a [Self] {
        STUDIES
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let description = self.description();
        Some(
            PossibleValue::new(description.name)
                .aliases(description.aliases)
                .help(description.help),
        )
    }
}

impl ValueEnum for Method {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let help = match self {
            Self::Auto => "Exact where that gives a proof, otherwise NSGA-II on top",
            Self::Exact => "The whole Pareto front, proven",
            Self::Anneal => "Simulated annealing",
            Self::Evolve => "NSGA-II",
        };
        Some(PossibleValue::new(self.name()).help(help))
    }
}

impl ValueEnum for Objective {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, title) = self.name_and_title();
        Some(PossibleValue::new(name).help(title))
    }
}

/// Reads `HEADING=FIELD`.
pub fn column(text: &str) -> anyhow::Result<(String, String)> {
    let (heading, field) = text
        .rsplit_once('=')
        .context("write HEADING=FIELD, such as Rate=fit")?;
    Ok((heading.trim().to_owned(), field.trim().to_owned()))
}

/// Reads `KIND` or `WORD=KIND`.
pub fn kind(text: &str) -> anyhow::Result<(String, Option<Kind>)> {
    let (word, name) = text.rsplit_once('=').unwrap_or(("", text));
    let kind = Kind::ALL
        .into_iter()
        .find(|kind| kind.name().eq_ignore_ascii_case(name.trim()));
    anyhow::ensure!(
        kind.is_some() || name.trim() == SKIP,
        "write {SKIP}, or one of {}",
        Kind::ALL.map(Kind::name).join(", ")
    );
    Ok((word.trim().to_owned(), kind))
}

/// Reads `CHOICE` or `CHOICE=SUBSYSTEM`.
pub fn lock(text: &str) -> anyhow::Result<(Lock, Option<String>)> {
    let (name, subsystem) = text
        .split_once('=')
        .map_or((text, None), |(name, subsystem)| {
            (name, Some(subsystem.to_owned()))
        });
    let offered: &[Lock] = if subsystem.is_some() {
        &Lock::OF_SUBSYSTEMS
    } else {
        &Lock::ALL
    };
    let names = Vec::from_iter(offered.iter().map(|lock| lock.name_and_title().0));
    let index = names
        .iter()
        .position(|offered| *offered == name)
        .with_context(|| {
            let extent = if subsystem.is_some() {
                " for one subsystem"
            } else {
                ""
            };
            format!(
                "the choices that can be locked{extent} are {}",
                names.join(", ")
            )
        })?;
    Ok((offered[index], subsystem))
}

impl ValueEnum for Scheme {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::TtSp => ("tt-sp", "Fixed slots that several tasks share by priority"),
            Self::TtFs => ("tt-fs", "Slack that is used at once on a fault"),
            Self::NoSharing => ("no-sharing", "Each slot belongs to one task"),
            Self::Voting => ("voting", "Replicas with imperfect detectors, and a vote"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl ValueEnum for Part {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

impl ValueEnum for Workload {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Self::Decoder,
            Self::Fft,
            Self::Aes,
            Self::Jpeg,
            Self::Deflate,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Decoder => PossibleValue::new("decoder")
                .aliases(["video-decoder", "mpeg2"])
                .help("A block video decoder with MPEG-2's stages, on 2 to 5 cores"),
            Self::Fft => PossibleValue::new("fft").help("A fixed-point FFT of 128 points"),
            Self::Aes => PossibleValue::new("aes").help("AES-128 encryption"),
            Self::Jpeg => PossibleValue::new("jpeg").help("A JPEG-style image coder"),
            Self::Deflate => PossibleValue::new("deflate")
                .aliases(["gzip", "inflate"])
                .help("DEFLATE decoding"),
        })
    }
}

pub fn figure(text: &str, range: Range) -> anyhow::Result<f64> {
    let value = read_typed(text)?;
    range
        .refusal(value)
        .map_or(Ok(value), |refusal| Err(anyhow!("it {refusal}")))
}

pub fn limit(text: &str) -> anyhow::Result<(String, Option<f64>)> {
    let (name, value) = text
        .rsplit_once('=')
        .context("write it as NAME=VALUE, such as cost=1100")?;
    let is_lifted = ["none", "inf"].contains(&value.trim().to_lowercase().as_str());
    Ok((
        name.trim().to_owned(),
        if is_lifted {
            None
        } else {
            Some(figure(value, Range::NonNegative)?)
        },
    ))
}

pub fn sweep(text: &str) -> anyhow::Result<(String, Vec<f64>)> {
    let (name, values) = text
        .rsplit_once('=')
        .context("write it as NAME=A,B, such as cost=700,900")?;
    Ok((
        name.trim().to_owned(),
        values
            .split(',')
            .map(|value| figure(value, Range::NonNegative))
            .collect::<anyhow::Result<_>>()?,
    ))
}

/// Parses `I/N` into the shard's index, counted from 0, and the number of shards. Shard 0 is
/// another name for shard N.
pub fn shard(text: &str) -> anyhow::Result<(u32, u32)> {
    let read = text.split_once('/').and_then(|(index, count)| {
        Some((
            index.trim().parse::<u32>().ok()?,
            count.trim().parse::<u32>().ok()?,
        ))
    });
    let (index, count) = read
        .filter(|&(index, count)| index <= count && (1..=100_000).contains(&count))
        .context("write it as I/N with I at most N, and N at most 100000, such as 2/8")?;
    Ok(((index + count - 1) % count, count))
}

pub fn asil(text: &str) -> Result<Option<Asil>, &'static str> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(None);
    }
    let asil = Asil::named(text)
        .ok_or("write B, C or D, as the lower levels set no goals for the metrics, or none")?;
    Ok(Some(asil))
}
