//! The layout of the panels, which the user can rearrange, close and maximize.

use std::collections::BTreeSet;

use egui::{Color32, Stroke, Ui, Visuals, WidgetText};
use egui_phosphor::regular as icon;
use egui_tiles::{
    Behavior, Linear, LinearDir, SimplificationOptions, TabState, Tabs, Tile, TileId, Tiles, Tree,
    UiResponse,
};
use serde::{Deserialize, Serialize};

use super::pane::Pane;
use super::widgets;

/// A panel cannot be dragged smaller than this, in screen points.
const MIN_PANE_SIZE: f32 = 140.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Dock {
    tree: Tree<Pane>,
    closed: BTreeSet<Pane>,
    #[serde(skip)]
    maximized: Option<Pane>,
    /// Whether the last frame had registers to chart.
    #[serde(skip)]
    had_registers: bool,
}

impl Default for Dock {
    fn default() -> Self {
        use LinearDir::{Horizontal, Vertical};
        let mut tiles = Tiles::default();
        let panes = Pane::ALL.map(|pane| tiles.insert_pane(pane));
        let [
            sidebar,
            canvas,
            inspector,
            tables,
            front,
            life,
            registers,
            causes,
        ] = panes;
        let weaknesses = tiles.insert_tab_tile(vec![registers, causes]);
        let mut split = |direction, parts: &[(TileId, f32)]| {
            let mut linear = Linear::new(direction, parts.iter().map(|part| part.0).collect());
            for &(tile, share) in parts {
                linear.shares.set_share(tile, share);
            }
            tiles.insert_container(linear)
        };
        let drawing = split(Horizontal, &[(sidebar, 0.52), (canvas, 1.48)]);
        let left = split(Vertical, &[(drawing, 1.16), (tables, 0.84)]);
        let middle = split(Vertical, &[(inspector, 0.92), (front, 1.08)]);
        let right = split(Vertical, &[(life, 0.92), (weaknesses, 1.08)]);
        let root = split(Horizontal, &[(left, 1.53), (middle, 0.75), (right, 0.72)]);
        Self {
            tree: Tree::new("dock", root, tiles),
            closed: BTreeSet::new(),
            maximized: None,
            had_registers: false,
        }
    }
}

impl Dock {
    /// Whether every panel has a place. A layout that another version has saved may lack one.
    pub fn is_complete(&self) -> bool {
        let has_place = |pane| self.tree.tiles.find_pane(pane).is_some();
        Pane::ALL.iter().all(has_place)
    }

    /// Brings a panel into view, even if it is closed or hidden behind another.
    pub fn reveal(&mut self, pane: Pane) {
        self.closed.remove(&pane);
        self.maximized.take_if(|maximized| *maximized != pane);
        self.tree.make_active(|_, tile| *tile == Tile::Pane(pane));
    }

    /// Hides each container that has no panel to show, and returns whether this tile has one.
    fn show_only(&mut self, tile: TileId, is_shown: &dyn Fn(Pane) -> bool) -> bool {
        let is_visible = match self.tree.tiles.get(tile) {
            Some(Tile::Pane(pane)) => is_shown(*pane),
            Some(Tile::Container(container)) => {
                let children = container.children_vec().into_iter();
                children
                    .filter(|&child| self.show_only(child, is_shown))
                    .count()
                    > 0
            }
            None => false,
        };
        self.tree.set_visible(tile, is_visible);
        is_visible
    }

    /// Fills `ui` with the panels, whose content `draw` draws. The panel of registers is left out
    /// unless the model `has_registers`.
    pub fn show(&mut self, ui: &mut Ui, has_registers: bool, draw: impl FnMut(&mut Ui, Pane)) {
        if !std::mem::replace(&mut self.had_registers, has_registers) && has_registers {
            (self.tree).make_active(|_, tile| *tile == Tile::Pane(Pane::Registers));
        }
        let has_content = |pane| has_registers || pane != Pane::Registers;
        self.maximized.take_if(|pane| !has_content(*pane));
        let (closed, maximized) = (self.closed.clone(), self.maximized);
        let is_shown = |pane| match maximized {
            Some(maximized) => pane == maximized,
            None => has_content(pane) && !closed.contains(&pane),
        };
        if let Some(root) = self.tree.root() {
            self.show_only(root, &is_shown);
        }
        let mut panels = Panels {
            draw,
            closed: &mut self.closed,
            maximized: &mut self.maximized,
        };
        self.tree.ui(&mut panels, ui);
    }
}

struct Panels<'a, Draw> {
    draw: Draw,
    closed: &'a mut BTreeSet<Pane>,
    maximized: &'a mut Option<Pane>,
}

impl<Draw: FnMut(&mut Ui, Pane)> Behavior<Pane> for Panels<'_, Draw> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        ui.shrink_clip_rect(ui.max_rect());
        (self.draw)(ui, *pane);
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        pane.title().into()
    }

    fn top_bar_right_ui(
        &mut self,
        tiles: &Tiles<Pane>,
        ui: &mut Ui,
        _: TileId,
        tabs: &Tabs,
        _: &mut f32,
    ) {
        let Some(&pane) = tabs.active.and_then(|tile| tiles.get_pane(&tile)) else {
            return;
        };
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.spacing_mut().button_padding = egui::vec2(4.0, 2.0);
        let mut is_clicked = |symbol, verb: &str| {
            widgets::icon_button(ui, symbol, &format!("{verb} \"{}\"", pane.title())).clicked()
        };
        if self.maximized.is_some() {
            self.maximized
                .take_if(|_| is_clicked(icon::CORNERS_IN, "Restore"));
            return;
        }
        // The drawing cannot be closed, so that the window is never empty.
        if pane != Pane::Canvas && is_clicked(icon::X, "Close") {
            self.closed.insert(pane);
        }
        if is_clicked(icon::CORNERS_OUT, "Maximize") {
            *self.maximized = Some(pane);
        }
    }

    fn simplification_options(&self) -> SimplificationOptions {
        SimplificationOptions {
            all_panes_must_have_tabs: true,
            ..SimplificationOptions::default()
        }
    }

    fn min_size(&self) -> f32 {
        MIN_PANE_SIZE
    }

    fn gap_width(&self, _: &egui::Style) -> f32 {
        2.0
    }

    fn tab_bar_color(&self, visuals: &Visuals) -> Color32 {
        let shade = if visuals.dark_mode { 0.35 } else { 0.07 };
        visuals.panel_fill.lerp_to_gamma(Color32::BLACK, shade)
    }

    fn tab_outline_stroke(&self, _: &Visuals, _: &Tiles<Pane>, _: TileId, _: &TabState) -> Stroke {
        Stroke::NONE
    }
}
