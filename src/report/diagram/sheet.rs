//! The two drawings of a model, behind one interface, so that one canvas edits both.

use super::{CARD_SIZE, Diagram, Point, layout, tasks};
use crate::model::Model;

const GAP_BELOW: f32 = 70.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sheet {
    #[default]
    Platform,
    Application,
}

impl Sheet {
    pub const ALL: [Self; 2] = [Self::Platform, Self::Application];

    pub fn card_size(self) -> Point {
        match self {
            Self::Platform => CARD_SIZE,
            Self::Application => tasks::SIZE,
        }
    }

    pub fn positions(self, model: &Model) -> Vec<Option<(f32, f32)>> {
        match self {
            Self::Platform => model
                .subsystems
                .iter()
                .map(|subsystem| subsystem.position)
                .collect(),
            Self::Application => model
                .application
                .tasks()
                .map(|(_, task)| task.position)
                .collect(),
        }
    }

    pub fn place(self, model: &mut Model, corners: impl IntoIterator<Item = Point>) {
        let positions: Vec<&mut Option<(f32, f32)>> = match self {
            Self::Platform => model
                .subsystems
                .iter_mut()
                .map(|subsystem| &mut subsystem.position)
                .collect(),
            Self::Application => model
                .application
                .tasks_mut()
                .map(|task| &mut task.position)
                .collect(),
        };
        positions
            .into_iter()
            .zip(corners)
            .for_each(|(position, corner)| *position = Some(corner.into()));
    }

    /// Gives every card of both sheets a position.
    pub fn place_missing(model: &mut Model) {
        Self::ALL
            .into_iter()
            .for_each(|sheet| sheet.place(model, sheet.corners(model)));
    }

    pub fn laid_out(self, model: &Model) -> Vec<Point> {
        match self {
            Self::Platform => layout::lay_out(model),
            Self::Application => tasks::lay_out(&model.application),
        }
    }

    /// Each card's own position. A few new processors join the row of the others, and the rest are laid out below all.
    pub fn corners(self, model: &Model) -> Vec<Point> {
        let stated = |position: Option<(f32, f32)>| {
            position
                .filter(|(x, y)| x.abs() <= 1e7 && y.abs() <= 1e7)
                .map(Point::from)
        };
        let mut known: Vec<Option<Point>> = self.positions(model).into_iter().map(stated).collect();
        if self == Self::Platform {
            layout::extend_row_of_processors(model, &mut known);
        }
        if let Some(all) = known.iter().copied().collect() {
            return all;
        }
        let below = known
            .iter()
            .flatten()
            .map(|corner| corner[1] + self.card_size()[1] + GAP_BELOW)
            .reduce(f32::max)
            .unwrap_or(0.0);
        let automatic = self.laid_out(model);
        let top = known
            .iter()
            .zip(&automatic)
            .filter(|(known, _)| known.is_none())
            .map(|(_, at)| at[1])
            .fold(f32::INFINITY, f32::min);
        known
            .iter()
            .zip(automatic)
            .map(|(known, [x, y])| known.unwrap_or([x, y - top + below]))
            .collect()
    }

    pub fn diagram_at(self, model: &Model, corners: &[Point]) -> Diagram {
        match self {
            Self::Platform => Diagram::of_platform(model, corners),
            Self::Application => tasks::diagram(&model.application, corners),
        }
    }

    pub fn diagram(self, model: &Model) -> Diagram {
        self.diagram_at(model, &self.corners(model))
    }
}
