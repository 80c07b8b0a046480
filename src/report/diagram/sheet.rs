//! The two drawings of a model, behind one interface, so that one canvas edits both.

use super::{CARD_SIZE, Diagram, Point, layout, stated_point, tasks};
use crate::model::{Model, names};

/// The gap between the cards that have a position and the cards that are laid out below them.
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
        for (position, corner) in positions.into_iter().zip(corners) {
            *position = Some(corner.into());
        }
    }

    /// Gives every card of both sheets a position.
    pub fn place_missing(model: &mut Model) {
        for sheet in Self::ALL {
            sheet.place(model, sheet.corners(model));
        }
    }

    pub fn laid_out(self, model: &Model) -> Vec<Point> {
        match self {
            Self::Platform => layout::lay_out(model),
            Self::Application => tasks::lay_out(&model.application),
        }
    }

    /// Returns each card's corner, which is its stated position if it has one. A few new processors
    /// join the row of the placed processors, and other new cards are laid out below everything
    /// else.
    pub fn corners(self, model: &Model) -> Vec<Point> {
        let stated = |position: Option<(f32, f32)>| position.and_then(stated_point);
        let mut placed: Vec<Option<Point>> =
            self.positions(model).into_iter().map(stated).collect();
        if self == Self::Platform {
            layout::extend_row_of_processors(model, &mut placed);
        }
        if let Some(all) = placed.iter().copied().collect() {
            return all;
        }
        let below = placed
            .iter()
            .flatten()
            .map(|corner| corner[1] + self.card_size()[1] + GAP_BELOW)
            .reduce(f32::max)
            .unwrap_or(0.0);
        let automatic = self.laid_out(model);
        let top = placed
            .iter()
            .zip(&automatic)
            .filter(|(placed, _)| placed.is_none())
            .map(|(_, at)| at[1])
            .fold(f32::INFINITY, f32::min);
        placed
            .iter()
            .zip(automatic)
            .map(|(placed, [x, y])| placed.unwrap_or([x, y - top + below]))
            .collect()
    }

    /// Returns the cards at the ends of each wire, if both exist.
    pub fn wired_cards(self, model: &Model) -> Vec<Option<[usize; 2]>> {
        if self == Self::Platform {
            let cards = names::index(model.subsystems.iter().map(|card| &card.name));
            let card = |name: &String| cards.get(name.as_str()).copied();
            let wires = model.connections.iter();
            return Vec::from_iter(
                wires.map(|wire| Some([card(&wire.from.0)?, card(&wire.to.0)?])),
            );
        }
        let application = &model.application;
        let mut ends = vec![None; application.edge_count()];
        for (index, job) in application.jobs.iter().enumerate() {
            for (edge, from, to) in job.links() {
                let tasks = [from, to].map(|task| application.task_number(index, task));
                ends[application.edge_number(index, edge)] = Some(tasks);
            }
        }
        ends
    }

    /// Returns the stated waypoints of each wire.
    pub fn waypoints_mut(self, model: &mut Model) -> Vec<&mut Vec<(f32, f32)>> {
        match self {
            Self::Platform => (model.connections.iter_mut())
                .map(|wire| &mut wire.via)
                .collect(),
            Self::Application => (model.application.edges_mut())
                .map(|edge| &mut edge.via)
                .collect(),
        }
    }

    /// Each wire of the `earlier` drawing that still fits is kept, so that an edit routes only a few.
    pub fn diagram_after(self, model: &Model, earlier: &Diagram) -> Diagram {
        let corners = &self.corners(model);
        match self {
            Self::Platform => Diagram::of_platform(model, corners, earlier),
            Self::Application => tasks::diagram(&model.application, corners, earlier),
        }
    }

    pub fn diagram(self, model: &Model) -> Diagram {
        self.diagram_after(model, &Diagram::default())
    }
}
