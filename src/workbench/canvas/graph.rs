//! The only user of egui_graph, which selects, moves, snaps and aligns the cards.
//!
//! Its sockets are directed and sit on two sides, so ports and wires are ours.

use std::collections::HashSet;

use egui::{Frame, Pos2, Rect, Sense, Ui, Vec2, WidgetInfo, WidgetType};
use egui_graph::node::Node;
use egui_graph::{AlignTargets, Graph, NodeId, ResizeBehavior, Snap, View};

use super::camera::{Camera, ZOOM_RANGE};
use super::paint::{CardPainter, DETAIL_ZOOM, Emphasis, PORT_RADIUS, rect_of};
use super::{CanvasHighlights, Hit};
use crate::report::diagram::{Diagram, GRID, Point, Sheet};
use crate::workbench::selection::Selection;
use crate::workbench::session::CanvasScene;
use crate::workbench::theme;

pub const PORT_REACH: f32 = PORT_RADIUS + 4.0;

const MAX_IDLE_NODES: usize = 40;
/// Text takes most of a frame, so more cards than this show only their names.
const MAX_DETAILED_CARDS: usize = 100;

pub struct GraphInput<'a> {
    pub scene: &'a CanvasScene,
    /// The board's own, or one with the cards where a drag has them.
    pub diagram: &'a Diagram,
    pub selection: &'a Selection,
    pub highlights: &'a CanvasHighlights,
    pub snaps: bool,
}

pub struct GraphOutput {
    pub selected: Option<Vec<usize>>,
    /// The cards that are away from their place in the model.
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
            .map(|(index, card)| (node(index), Pos2::from(card.corner)))
            .collect();
        let mut view = View {
            scene_rect: camera.visible(),
            layout,
        };
        let selected: HashSet<NodeId> = self.selection.drawn().into_iter().map(node).collect();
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
        let (zoom, visible) = (camera.zoom, camera.visible().expand(80.0));
        let in_view = cards
            .iter()
            .filter(|card| visible.intersects(rect_of(card)))
            .count();
        let (is_pressed, is_released) = ui.input(|input| {
            (
                input.pointer.primary_down(),
                input.pointer.primary_released(),
            )
        });
        let shown =
            graph.show(&mut view, ui, |ui, show| {
                let brush = CardPainter {
                    painter: ui.painter(),
                    colours,
                    zoom,
                };
                for wire in self.diagram.wires.iter().filter(|wire| {
                    Rect::from_points(&wire.curve.map(Pos2::from)).intersects(visible)
                }) {
                    brush.wire(
                        wire.curve,
                        self.highlights.of_wire(wire.connection, self.selection),
                    );
                }
                // A node costs two layers and several widgets. Among many, a card is one only while it can be acted on.
                let are_few = zoom >= DETAIL_ZOOM && in_view <= MAX_IDLE_NODES;
                let needs_node = |index: usize| {
                    let rect = rect_of(&cards[index]);
                    let is_at_hand = self
                        .highlights
                        .at_hand
                        .is_some_and(|area| area.intersects(rect));
                    is_at_hand
                        || (self.selection.has_drawn(index) && (is_pressed || is_released))
                        || (are_few && visible.intersects(rect))
                };
                let (nodes, painted): (Vec<usize>, Vec<usize>) =
                    (0..cards.len()).partition(|&index| needs_node(index));
                for index in painted
                    .into_iter()
                    .filter(|&index| visible.intersects(rect_of(&cards[index])))
                {
                    let is_detailed = zoom >= DETAIL_ZOOM && in_view <= MAX_DETAILED_CARDS;
                    brush.card(
                        &cards[index],
                        &self.scene.cards[index],
                        self.highlights.of_card(index, self.selection),
                        is_detailed,
                    );
                    if is_detailed {
                        self.ports(&brush, index);
                    }
                }
                show.nodes(ui, |context, ui| {
                    for index in nodes {
                        Node::from_id(node(index))
                            .animation_time(0.0)
                            .max_width(cards[index].size[0])
                            .show(context, ui, |card| {
                                let is_boxed = card.interaction().in_selection_rect;
                                card.framed_with(Frame::NONE, |ui, _| {
                                    self.card(ui, index, is_boxed, zoom)
                                })
                            });
                    }
                });
                ui.layer_id()
            });
        camera.centre = view.scene_rect.center();
        camera.zoom =
            ZOOM_RANGE.clamp((camera.viewport.size() / view.scene_rect.size()).min_elem());
        let place = |card: usize| Some((card, Point::from(*view.layout.get(&node(card))?)));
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
                .filter_map(place)
                .filter(is_away)
                .collect(),
            is_dropped: is_released,
            layer: shown.inner,
        }
    }

    fn ports(&self, brush: &CardPainter, index: usize) {
        let (card, face) = (&self.diagram.cards[index], &self.scene.cards[index]);
        let emphasized = match (self.highlights.hovered, self.selection) {
            (Some(Hit::Port(card, port)), _) | (_, &Selection::Port(card, port))
                if card == index =>
            {
                Some(port)
            }
            _ => None,
        };
        brush.ports(
            card,
            face,
            self.scene.sheet == Sheet::Application,
            emphasized,
        );
    }

    fn card(&self, ui: &mut Ui, index: usize, is_boxed: bool, zoom: f32) {
        let (card, face) = (&self.diagram.cards[index], &self.scene.cards[index]);
        let (_, response) = ui.allocate_exact_size(card.size.into(), Sense::hover());
        response.widget_info(|| {
            WidgetInfo::labeled(WidgetType::Other, true, format!("Card {}", face.title))
        });
        let brush = CardPainter {
            painter: ui.painter(),
            colours: theme::colours(ui),
            zoom,
        };
        brush.card(
            card,
            face,
            if is_boxed {
                Emphasis::Selected
            } else {
                self.highlights.of_card(index, self.selection)
            },
            zoom >= DETAIL_ZOOM,
        );
        if zoom < DETAIL_ZOOM {
            return;
        }
        self.ports(&brush, index);
        for (port, name) in card.ports.iter().zip(&face.ports) {
            // Lying on top of the card, this keeps a press on a port from dragging the card.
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
                    format!("Port {name} of {}", face.title),
                )
            });
        }
    }
}
