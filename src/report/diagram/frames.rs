//! The frame around the cards of each group.

use super::{Card, Point, bounds_of};
use crate::model::{Kind, Model, Routes, SubsystemId};
use crate::report::shortened;

/// With more groups than this, as in an imported fault tree, frames would hide the drawing.
const MAX_FRAMES: usize = 40;
/// The room between a frame and what is in it, which the names of ports need.
const PADDING: f32 = 18.0;
const LABEL_HEIGHT: f32 = 22.0;
const FONT_SIZE: f32 = 13.0;
/// The label of a frame that is larger than this is scaled up, by at most [`MAX_LABEL_SCALE`].
const SIZE_OF_PLAIN_LABEL: f32 = 800.0;
const MAX_LABEL_SCALE: f32 = 5.0;
/// The estimated width of a character in a label.
const CHAR_WIDTH: f32 = 7.4;
/// The indices in the palette of the frames' colours. No kind of subsystem has the first two.
const COLOURS: [usize; 5] = [4, 6, 0, 2, 3];

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub group: usize,
    /// The lowest and the highest corner.
    pub bounds: [Point; 2],
    /// The group's name and what it needs.
    pub label: String,
    pub label_bounds: [Point; 2],
    pub font_size: f32,
    /// An index into the palette of colours.
    pub colour: usize,
    /// The cards in the group, at any depth.
    pub cards: Vec<usize>,
    /// Whether the frame also covers a card that is neither in the group nor its interconnect. Its
    /// own cards then get a mark.
    pub covers_others: bool,
}

fn overlap(a: [Point; 2], b: [Point; 2]) -> bool {
    (0..2).all(|axis| a[0][axis] < b[1][axis] && b[0][axis] < a[1][axis])
}

/// Returns the frames with each outer one after those inside it.
pub fn frames(model: &Model, cards: &[Card]) -> Vec<Frame> {
    if !(1..=MAX_FRAMES).contains(&model.groups.len()) {
        return Vec::new();
    }
    let mut contents = Vec::from_iter(model.group_contents().into_iter().enumerate());
    contents.sort_by_key(|(_, (inside, depth))| (*depth, inside.len()));
    let routes = Routes::new(model, &model.subsystem_ids_by_name());
    let mut frames: Vec<Frame> = Vec::new();
    for (index, (inside, _)) in contents {
        let group = &model.groups[index];
        let is_within = |frame: &&Frame| {
            frame
                .cards
                .iter()
                .all(|card| inside.binary_search(card).is_ok())
        };
        let inner = frames.iter().filter(is_within).map(|frame| frame.bounds);
        let mut framed = inside.clone();
        if group.connected {
            let wired = inside
                .iter()
                .flat_map(|&card| routes.wired_to(SubsystemId(card)));
            framed.extend(wired.filter(|&id| routes.forwards(id)).map(|id| id.0));
        }
        let Some([low, high]) =
            bounds_of(framed.iter().map(|&card| cards[card].bounds()).chain(inner))
        else {
            continue;
        };
        let label = format!("{}: {}", shortened(&group.name, 30), group.rule());
        // A large frame is seen from afar, so its label grows with it.
        let scale = ((high[0] - low[0]).max(high[1] - low[1]) / SIZE_OF_PLAIN_LABEL)
            .clamp(1.0, MAX_LABEL_SCALE);
        let (width, height) = (
            scale * (CHAR_WIDTH * label.chars().count() as f32 + PADDING),
            scale * LABEL_HEIGHT,
        );
        let label_at = |[x, y]: Point| [[x, y], [x + width, y + height]];
        let mut corner = [low[0] - PADDING, low[1] - PADDING - height];
        // Groups that share their first card would otherwise share the place of their label.
        for _ in 0..frames.len() {
            if frames
                .iter()
                .any(|other| overlap(other.label_bounds, label_at(corner)))
            {
                corner = [corner[0] - PADDING / 2.0, corner[1] - height];
            }
        }
        let bounds = [
            corner,
            [
                (high[0] + PADDING).max(corner[0] + width),
                high[1] + PADDING,
            ],
        ];
        let is_other = |&card: &usize| {
            let is_relay = group.connected && model.subsystems[card].kind == Kind::Interconnect;
            inside.binary_search(&card).is_err() && !is_relay
        };
        frames.push(Frame {
            group: index,
            bounds,
            label,
            label_bounds: label_at(corner),
            font_size: scale * FONT_SIZE,
            colour: COLOURS[index % COLOURS.len()],
            covers_others: (0..cards.len())
                .filter(is_other)
                .any(|card| overlap(cards[card].bounds(), bounds)),
            cards: inside,
        });
    }
    frames
}

/// Returns the centre and the colour of each mark that says which frame a card belongs to.
pub fn member_marks(frames: &[Frame], cards: &[Card]) -> Vec<(Point, usize)> {
    let mut counts = vec![0.0; cards.len()];
    let mut marks = Vec::new();
    for frame in frames.iter().filter(|frame| frame.covers_others) {
        for &card in &frame.cards {
            let [x, y] = cards[card].corner;
            marks.push(([x + 10.0 + 13.0 * counts[card], y - 8.0], frame.colour));
            counts[card] += 1.0;
        }
    }
    marks
}
