//! The frame around the cards of each group.

use std::collections::BTreeSet;

use super::{Bounds, Card, Point, Wire, bounds_of, overlap};
use crate::model::{Kind, Model, Routes, SubsystemId};
use crate::report::numbers::counted;
use crate::report::shortened;

/// With more groups than this, as in an imported fault tree, none is framed.
const MAX_FRAMES: usize = 300;
/// With more groups than this, the frames that cover other cards would hide the drawing.
const MAX_CROSSING_FRAMES: usize = 40;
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
    pub bounds: Bounds,
    /// Whether the frame is a box that is drawn in place of its cards.
    pub is_collapsed: bool,
    /// The lines of text on that box.
    pub lines: [String; 3],
    /// The group's name and what it needs.
    pub label: String,
    /// The part that the pointer can take hold of.
    pub label_bounds: Bounds,
    pub font_size: f32,
    /// An index into the palette of colours.
    pub colour: usize,
    /// The cards in the group, at any depth.
    pub cards: Vec<usize>,
    /// The cards that move, collapse and repeat with the frame.
    pub framed: Vec<usize>,
    /// Whether the frame also covers a card that is neither in the group nor its interconnect. Its
    /// own cards then get a mark.
    pub covers_others: bool,
}

/// A group, and the cards that its frame goes around.
pub struct FramedGroup {
    group: usize,
    /// The cards in the group, at any depth.
    inside: Vec<usize>,
    /// Those cards, and the interconnects over which they or an inner group must reach each other.
    framed: Vec<usize>,
}

fn is_subset(part: &[usize], sorted: &[usize]) -> bool {
    part.iter().all(|card| sorted.binary_search(card).is_ok())
}

/// Returns the groups with each outer one after those inside it.
pub fn framed_groups(model: &Model) -> Vec<FramedGroup> {
    if !(1..=MAX_FRAMES).contains(&model.groups.len()) {
        return Vec::new();
    }
    let mut contents = Vec::from_iter(model.group_contents().into_iter().enumerate());
    contents.retain(|(_, (inside, _))| !inside.is_empty());
    contents.sort_by_key(|(_, (inside, depth))| (*depth, inside.len()));
    let routes = Routes::new(model, &model.subsystem_ids_by_name());
    let mut groups: Vec<FramedGroup> = Vec::new();
    for (group, (inside, _)) in contents {
        let mut framed = BTreeSet::from_iter(inside.iter().copied());
        let inner = (groups.iter()).filter(|inner| is_subset(&inner.inside, &inside));
        framed.extend(inner.flat_map(|inner| &inner.framed));
        if model.groups[group].connected {
            let wired = inside
                .iter()
                .flat_map(|&card| routes.wired_to(SubsystemId(card)));
            framed.extend(wired.filter(|&id| routes.forwards(id)).map(|id| id.0));
        }
        groups.push(FramedGroup {
            group,
            inside,
            framed: framed.into_iter().collect(),
        });
    }
    groups
}

/// Returns, for each card of a collapsed group, the card whose place the group's box takes. That is
/// the card nearest to the group's middle, as the middle itself may not be free.
pub fn hosts(model: &Model, groups: &[FramedGroup], corners: &[Point]) -> Vec<Option<usize>> {
    let mut hosts = vec![None; corners.len()];
    let outer_first = groups.iter().rev();
    for group in outer_first.filter(|group| model.groups[group.group].collapsed) {
        let mut cards = group.framed.clone();
        cards.retain(|&card| hosts[card].is_none());
        let Some([low, high]) = bounds_of(cards.iter().map(|&card| [corners[card]; 2])) else {
            continue;
        };
        let off_centre = |card: usize| -> f32 {
            let along = |axis: usize| (2.0 * corners[card][axis] - low[axis] - high[axis]).abs();
            along(0) + along(1)
        };
        let host = (cards.iter().copied()).min_by(|&a, &b| off_centre(a).total_cmp(&off_centre(b)));
        for card in cards {
            hosts[card] = host;
        }
    }
    hosts
}

/// Returns the frames with each outer one after those inside it. A group inside a collapsed one
/// has none.
pub fn frames(
    model: &Model,
    groups: Vec<FramedGroup>,
    cards: &[Card],
    wires: &[Wire],
) -> Vec<Frame> {
    // Each box belongs to the outermost collapsed group that has a card in it.
    let mut boxes: Vec<(usize, Bounds)> = Vec::new();
    let outer_first = groups.iter().rev();
    for group in outer_first.filter(|group| model.groups[group.group].collapsed) {
        let mut hiding = group
            .framed
            .iter()
            .filter_map(|&card| cards[card].hidden_in);
        let own = hiding.find(|bounds| boxes.iter().all(|taken| taken.1 != *bounds));
        boxes.extend(own.map(|bounds| (group.group, bounds)));
    }
    let mut frames: Vec<Frame> = Vec::new();
    for FramedGroup {
        group: index,
        inside,
        framed,
    } in groups
    {
        let group = &model.groups[index];
        let own_wires = wires.iter().filter(|wire| is_subset(&wire.cards, &framed));
        let inner = (frames.iter())
            .filter(|frame| is_subset(&frame.cards, &inside))
            .map(|frame| frame.bounds)
            .chain(own_wires.map(|wire| wire.bounds));
        let Some([low, high]) =
            bounds_of(framed.iter().map(|&card| cards[card].bounds()).chain(inner))
        else {
            continue;
        };
        let own_box = boxes.iter().find(|own| own.0 == index).map(|own| own.1);
        let is_in_an_outer_box = cards[framed[0]].hidden_in == Some([low, high])
            && frames.iter().all(|inner| inner.bounds != [low, high]);
        if own_box.is_none() && is_in_an_outer_box {
            continue;
        }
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
            framed.binary_search(&card).is_err() && !is_relay
        };
        let covers_others = own_box.is_none()
            && (0..cards.len())
                .filter(is_other)
                .any(|card| overlap(cards[card].bounds(), bounds));
        if covers_others && model.groups.len() > MAX_CROSSING_FRAMES {
            continue;
        }
        frames.push(Frame {
            group: index,
            bounds: own_box.unwrap_or(bounds),
            is_collapsed: own_box.is_some(),
            lines: [
                shortened(&group.name, 22).to_string(),
                group.rule(),
                counted(framed.len(), "subsystem"),
            ],
            label,
            label_bounds: own_box.unwrap_or(label_at(corner)),
            font_size: own_box.map_or(scale, |_| 1.0) * FONT_SIZE,
            colour: COLOURS[index % COLOURS.len()],
            covers_others,
            cards: inside,
            framed,
        });
    }
    frames
}

/// Returns the centre and the colour of each mark that says which frame a card belongs to.
pub fn member_marks(frames: &[Frame], cards: &[Card]) -> Vec<(Point, usize)> {
    let mut counts = vec![0.0; cards.len()];
    let mut marks = Vec::new();
    for frame in frames.iter().filter(|frame| frame.covers_others) {
        for &card in frame.cards.iter().filter(|&&card| cards[card].is_shown()) {
            let [x, y] = cards[card].corner;
            marks.push(([x + 10.0 + 13.0 * counts[card], y - 8.0], frame.colour));
            counts[card] += 1.0;
        }
    }
    marks
}
