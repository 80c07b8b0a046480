//! Shows the cards through egui_graph, which selects, moves, snaps and aligns them. No other file
//! uses that crate.
//!
//! The crate's sockets are directed and sit on two sides only, so we draw the ports and wires.

use std::collections::HashSet;

use egui::{Frame, Pos2, Rect, Sense, Ui, Vec2, WidgetInfo, WidgetType};
use egui_graph::node::Node;
use egui_graph::{AlignTargets, Graph, NodeId, ResizeBehavior, Snap, View};

use super::camera::{Camera, ZOOM_RANGE};
use super::hit::PORT_REACH;
use super::paint::{CardPainter, DETAIL_ZOOM, Emphasis, on_edge, rect_between, rect_of};
use super::{CanvasHighlights, Hit};
use crate::model::Severity;
use crate::report::diagram::{Diagram, GRID, Point, Sheet};
use crate::workbench::selection::Selection;
use crate::workbench::session::CanvasScene;
use crate::workbench::theme;

/// With at most this many cards in view, each of them is a node of egui_graph all the time.
const MAX_IDLE_NODES: usize = 40;
/// Text takes most of a frame's time, so with more cards in view, only their names are shown.
const MAX_DETAILED_CARDS: usize = 100;

pub struct GraphInput<'a> {
    pub scene: &'a CanvasScene,
    /// The scene's diagram or, during a drag, a diagram with the cards at their new positions.
    pub diagram: &'a Diagram,
    pub selection: &'a Selection,
    pub highlights: &'a CanvasHighlights,
    pub snaps: bool,
}

pub struct GraphOutput {
    /// The selected cards, if the selection changed in this frame.
    pub selected: Option<Vec<usize>>,
    /// The cards that are away from their positions in the model, each with its new corner.
    pub moved: Vec<(usize, Point)>,
    pub is_dropped: bool,
    pub layer: egui::LayerId,
}

fn node(card: usize) -> NodeId {
    NodeId::from_u64(card as u64)
}

impl GraphInput<'_> {
    pub fn show(&self, ui: &mut Ui, camera: &mut Camera) -> GraphOutput {
        let colours = theme::colours(ui);
        let cards = &self.diagram.cards;
        let layout = cards
            .iter()
            .enumerate()
            .filter(|(_, card)| card.is_shown())
            .map(|(index, card)| (node(index), Pos2::from(card.corner)))
            .collect();
        let mut view = View {
            scene_rect: camera.visible(),
            layout,
        };
        let selected: HashSet<NodeId> = (self.selection.drawn().into_iter())
            .filter(|&card| cards[card].is_shown())
            .map(node)
            .collect();
        // A plain click must not pull a card that is off the grid onto it.
        let is_dragging = ui.input(|input| input.pointer.is_decidedly_dragging());
        let graph = Graph::new("canvas")
            .background(false)
            .dot_grid(false)
            .zoom_range(ZOOM_RANGE)
            .resize_behavior(ResizeBehavior::MaintainView)
            .snap((self.snaps && is_dragging && self.highlights.is_moving).then_some(Snap::Round))
            .snap_step(GRID)
            .align(self.snaps && is_dragging)
            .align_targets(AlignTargets {
                edges: true,
                centers: true,
                sockets: false,
            })
            .selected_nodes(selected);
        let zoom = camera.zoom;
        let visible = camera.visible().expand(80.0);
        let in_view = cards
            .iter()
            .filter(|card| card.is_shown() && visible.intersects(rect_of(card)))
            .count();
        let is_pressed = ui.input(|input| input.pointer.primary_down());
        let is_released = ui.input(|input| input.pointer.primary_released());
        let shown = graph.show(&mut view, ui, |ui, show| {
            let painter = CardPainter {
                painter: ui.painter(),
                colours,
                zoom,
            };
            self.frames_and_wires(ui, &painter, visible);
            // A node costs two layers and several widgets. Among many cards, a card is a node
            // only while the user can act on it, and is merely painted otherwise.
            let are_few = zoom >= DETAIL_ZOOM && in_view <= MAX_IDLE_NODES;
            let needs_node = |index: usize| {
                let rect = rect_of(&cards[index]);
                let is_in_reach = self
                    .highlights
                    .active_area
                    .is_some_and(|area| area.intersects(rect));
                is_in_reach
                    || (self.selection.has_card_on_sheet(index) && (is_pressed || is_released))
                    || (are_few && visible.intersects(rect))
            };
            let (nodes, painted): (Vec<usize>, Vec<usize>) = (0..cards.len())
                .filter(|&index| cards[index].is_shown())
                .partition(|&index| needs_node(index));
            for index in painted
                .into_iter()
                .filter(|&index| visible.intersects(rect_of(&cards[index])))
            {
                let is_detailed = zoom >= DETAIL_ZOOM && in_view <= MAX_DETAILED_CARDS;
                painter.card(
                    &cards[index],
                    &self.scene.cards[index],
                    self.highlights.of_card(index, self.selection),
                    is_detailed,
                );
                if is_detailed {
                    self.ports(&painter, index);
                }
            }
            show.nodes(ui, |context, ui| {
                for index in nodes {
                    Node::from_id(node(index))
                        .animation_time(0.0)
                        .max_width(cards[index].size[0])
                        .show(context, ui, |card| {
                            let is_in_selection_box = card.interaction().in_selection_rect;
                            card.framed_with(Frame::NONE, |ui, _| {
                                self.card(ui, index, is_in_selection_box, zoom)
                            })
                        });
                }
            });
            ui.layer_id()
        });
        camera.centre = view.scene_rect.center();
        camera.zoom =
            ZOOM_RANGE.clamp((camera.viewport.size() / view.scene_rect.size()).min_elem());
        let with_corner = |card: usize| Some((card, Point::from(*view.layout.get(&node(card))?)));
        let is_away =
            |(card, corner): &(usize, Point)| *corner != self.scene.diagram.cards[*card].corner;
        GraphOutput {
            selected: shown
                .selection_changed
                .map(|nodes| nodes.iter().map(|node| node.value() as usize).collect()),
            moved: self
                .selection
                .drawn()
                .into_iter()
                .filter_map(with_corner)
                .filter(is_away)
                .collect(),
            is_dropped: is_released,
            layer: shown.inner,
        }
    }

    fn frames_and_wires(&self, ui: &Ui, painter: &CardPainter, visible: Rect) {
        // A press on one of these widgets starts no selection box.
        let handle = |rect: Rect, salt: (&str, usize, usize), label: &dyn Fn() -> String| {
            ui.interact(rect, ui.id().with(salt), Sense::CLICK | Sense::DRAG)
                .widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, label()));
        };
        let frames = || self.diagram.frames.iter();
        for frame in frames().rev() {
            let is_emphasized = *self.selection == Selection::Group(frame.group)
                || self.highlights.hovered == Some(Hit::Group(frame.group));
            if frame.is_collapsed {
                let cards = || frame.framed.iter().copied();
                let is_lit = |card| {
                    let emphasis = self.highlights.of_card(card, self.selection);
                    matches!(emphasis, Emphasis::Selected | Emphasis::OnPath)
                };
                let has_error =
                    cards().any(|card| self.scene.cards[card].problem == Some(Severity::Error));
                painter.collapsed(frame, is_emphasized || cards().any(is_lit), has_error);
            } else {
                painter.frame(frame, is_emphasized);
            }
            let label = || format!("Frame {}", frame.label);
            handle(
                rect_between(frame.label_bounds),
                ("frame", frame.group, 0),
                &label,
            );
        }
        let wires = self.diagram.wires.iter();
        for wire in wires.filter(|wire| rect_between(wire.bounds).intersects(visible)) {
            let emphasis = self.highlights.of_wire(wire.connection, self.selection);
            painter.wire(&wire.path, emphasis);
            for &(index, at) in &wire.waypoints {
                let is_hovered =
                    self.highlights.hovered == Some(Hit::Waypoint(wire.connection, index));
                painter.grip(at.into(), is_hovered || emphasis == Emphasis::Selected);
                let rect = Rect::from_center_size(at.into(), Vec2::splat(2.0 * PORT_REACH));
                let label = || format!("Waypoint {} of wire {}", index + 1, wire.connection + 1);
                handle(rect, ("waypoint", wire.connection, index), &label);
            }
        }
        painter.frame_labels(self.diagram);
    }

    fn ports(&self, painter: &CardPainter, index: usize) {
        let card = &self.diagram.cards[index];
        let content = &self.scene.cards[index];
        let emphasized_port = match (self.highlights.hovered, self.selection) {
            (Some(Hit::Port(card, port)), _) | (_, &Selection::Port(card, port))
                if card == index =>
            {
                Some(port)
            }
            _ => None,
        };
        painter.ports(
            card,
            content,
            self.scene.sheet == Sheet::Application,
            emphasized_port,
        );
    }

    fn card(&self, ui: &mut Ui, index: usize, is_in_selection_box: bool, zoom: f32) {
        let card = &self.diagram.cards[index];
        let content = &self.scene.cards[index];
        let (_, response) = ui.allocate_exact_size(card.size.into(), Sense::hover());
        response.widget_info(|| {
            WidgetInfo::labeled(WidgetType::Other, true, format!("Card {}", content.title))
        });
        let painter = CardPainter {
            painter: ui.painter(),
            colours: theme::colours(ui),
            zoom,
        };
        painter.card(
            card,
            content,
            if is_in_selection_box {
                Emphasis::Selected
            } else {
                self.highlights.of_card(index, self.selection)
            },
            zoom >= DETAIL_ZOOM,
        );
        if zoom < DETAIL_ZOOM {
            return;
        }
        self.ports(&painter, index);
        if let Some(at) = self.highlights.pointer
            && self.highlights.hovered == Some(Hit::Rim(index))
        {
            painter.grip(on_edge(card, at).0, true);
            let rect = Rect::from_center_size(at, Vec2::splat(2.0 * PORT_REACH));
            ui.interact(rect, ui.id().with("rim"), Sense::CLICK | Sense::DRAG);
        }
        for (port, name) in card.ports.iter().zip(&content.ports) {
            // This widget lies on top of the card, so a press on a port does not drag the card.
            let rect = Rect::from_center_size(port.at.into(), Vec2::splat(2.0 * PORT_REACH));
            let response = ui.interact(
                rect,
                ui.id().with(port.at.map(f32::to_bits)),
                Sense::CLICK | Sense::DRAG,
            );
            response.widget_info(|| {
                WidgetInfo::labeled(
                    WidgetType::Other,
                    true,
                    format!("Port {name} of {}", content.title),
                )
            });
        }
    }
}
