//! One of the two walks, with what it carries from one step of the search to the next.

use super::walk::{Record, Walk, Walker};
use crate::analysis::schedule::scheduler::Genome;

/// A scout's record counts as at most this many times the shared one.
const MAX_SCOUT_LAG: f64 = 20.0;

pub struct Island {
    pub walk: Walk,
    /// The number of restarts so far.
    pub life: u64,
    /// The work since the last clear gain or restart.
    pub stalled: u64,
    /// The best that a scout has found. A scout is a walk that has started afresh.
    pub scouted: Option<Record>,
}

impl Island {
    pub fn new(walk: Walk, life: u64) -> Self {
        Self {
            walk,
            life,
            stalled: 0,
            scouted: None,
        }
    }

    pub fn scout(walk: Walk, life: u64) -> Self {
        Self {
            scouted: Some(Record::NONE),
            ..Self::new(walk, life)
        }
    }

    /// The shared record is too far off to guide a scout, which therefore first breaks its own.
    pub fn record_to_beat(&self, shared: Record, walker: &Walker) -> Record {
        match self.scouted {
            Some(own) if walker.beats(shared, own, 1.0) => Record {
                hazard: own.hazard.min(MAX_SCOUT_LAG * shared.hazard),
                ..own
            },
            _ => shared,
        }
    }

    /// Appends the island's figures. A checkpoint cannot hold an infinite one, so 0 stands for it.
    pub fn save(&self, figures: &mut Vec<f64>) {
        let own = self.scouted.unwrap_or(Record::NONE);
        let finite = |figure: f64| if figure.is_finite() { figure } else { 0.0 };
        figures.extend(&self.walk.weights);
        figures.extend([own.hazard, own.processor_time].map(finite));
        figures.push(f64::from(self.scouted.is_some()));
        figures.extend([self.life as f64, self.stalled as f64]);
    }

    /// Takes the figures of [`Self::save`] from the end.
    pub fn resumed(genome: Genome, figures: &mut Vec<f64>) -> Self {
        let [stalled, life, is_scout, processor_time, hazard] =
            [(); 5].map(|()| figures.pop().unwrap_or(0.0));
        let own = (processor_time > 0.0).then_some(Record {
            hazard,
            processor_time,
        });
        let mut walk = Walk::from(genome);
        walk.weights = figures.split_off(figures.len().saturating_sub(walk.weights.len()));
        Self {
            walk,
            life: life as u64,
            stalled: stalled as u64,
            scouted: (is_scout > 0.0).then_some(own.unwrap_or(Record::NONE)),
        }
    }
}

#[test]
fn an_island_comes_back_from_a_checkpoint_as_it_was() {
    let genome = Genome::of_mapping(&[0, 1]);
    let found = Record {
        hazard: 1e-30,
        processor_time: 7.0,
    };
    for scouted in [None, Some(Record::NONE), Some(found)] {
        let mut island = Island::new(genome.clone().into(), 3);
        (island.stalled, island.scouted) = (11, scouted);
        island.walk.weights[1] = 2.5;
        let mut figures = vec![9.0];
        island.save(&mut figures);
        let text = serde_json::to_string(&figures).unwrap();
        let mut figures: Vec<f64> = serde_json::from_str(&text).unwrap();
        let back = Island::resumed(genome.clone(), &mut figures);
        assert_eq!(figures, [9.0]);
        assert_eq!((back.life, back.stalled, back.scouted), (3, 11, scouted));
        assert_eq!(back.walk.weights, island.walk.weights);
    }
}
