//! The one list of commands behind menus, buttons, shortcuts and the command palette.

use egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};
use egui_phosphor::regular as icon;

use super::edits::{Anchor, Topology};
use super::pane::Pane;
use super::selection::Selection;
use super::session::Session;
use super::theme;
use crate::model::{Kind, Side};
use crate::report::diagram::Sheet;
use crate::study::{STUDIES, StudyRef};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    New,
    Open,
    Save,
    SaveAs,
    Import,
    ExportDesign,
    ExportResults,
    ExportDiagram,
    ExportComponents,
    ExportFaultTree,
    ExportFmeda,
    Report,
    BuiltInFileDialog,
    Quit,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    Delete,
    Rename,
    SelectAll,
    Deselect,
    Find,
    Add(Kind),
    Generate(Topology),
    Repeat,
    Collapse,
    Enter,
    Straighten,
    AddPort,
    AddComponent,
    AddFunction,
    Group,
    CreditRoutes,
    AddTask,
    AddJob,
    Show(Sheet),
    Choose(StudyRef),
    Nudge(Side),
    /// The axis is 0 for x and 1 for y.
    Align(usize, Anchor),
    Distribute(usize),
    LayOut,
    Fit,
    ZoomIn,
    ZoomOut,
    Snapping,
    ShowPane(Pane),
    ResetLayout,
    Theme(ThemePreference),
    Optimize,
    Stop,
    Live,
    Apply,
    Pin,
    Sample,
    ProfileFirmware,
    ProfileExampleFirmware,
    ProfileDesign,
    ProfileExampleDesign,
    ExportUpset,
    ProfileModel,
    SaveHeader,
    RunWorkload,
    CompareWorkloads,
    Palette,
    Shortcuts,
    About,
}

use Command as C;

pub const ADDING: &[Command] = &[
    C::Add(Kind::Processor),
    C::Add(Kind::Accelerator),
    C::Add(Kind::Memory),
    C::Add(Kind::Interconnect),
];
pub const GENERATING: &[Command] = &[
    C::Generate(Topology::Bus),
    C::Generate(Topology::Ring),
    C::Generate(Topology::Mesh),
    C::Generate(Topology::Torus),
];
pub const ARRANGING: &[Command] = &[
    C::Align(0, Anchor::Start),
    C::Align(0, Anchor::Middle),
    C::Align(0, Anchor::End),
    C::Align(1, Anchor::Start),
    C::Align(1, Anchor::Middle),
    C::Align(1, Anchor::End),
    C::Distribute(0),
    C::Distribute(1),
];

/// Each menu's title and its groups of commands.
pub const MENUS: &[(&str, &[&[Command]])] = &[
    (
        "File",
        &[
            &[C::New, C::Open],
            &[C::Save, C::SaveAs],
            &[C::Import],
            &[
                C::ExportDesign,
                C::ExportResults,
                C::ExportDiagram,
                C::ExportComponents,
                C::ExportFaultTree,
                C::ExportFmeda,
                C::Report,
            ],
            &[C::BuiltInFileDialog, C::Quit],
        ],
    ),
    (
        "Edit",
        &[
            &[C::Undo, C::Redo],
            &[
                C::Cut,
                C::Copy,
                C::Paste,
                C::Duplicate,
                C::Rename,
                C::Delete,
            ],
            &[C::SelectAll, C::Deselect, C::Find],
        ],
    ),
    (
        "Add",
        &[
            ADDING,
            GENERATING,
            &[C::AddPort, C::AddComponent, C::AddFunction],
            &[C::Group, C::Repeat, C::CreditRoutes],
            &[C::AddTask, C::AddJob],
        ],
    ),
    (
        "Arrange",
        &[
            ARRANGING,
            &[C::Collapse, C::Enter, C::Straighten],
            &[C::LayOut, C::Snapping],
        ],
    ),
    (
        "View",
        &[
            &[C::Show(Sheet::Platform), C::Show(Sheet::Application)],
            &[C::Fit, C::ZoomIn, C::ZoomOut],
            &[
                C::ShowPane(Pane::Sidebar),
                C::ShowPane(Pane::Inspector),
                C::ShowPane(Pane::Tables),
                C::ShowPane(Pane::Front),
                C::ShowPane(Pane::Life),
                C::ShowPane(Pane::Registers),
                C::ShowPane(Pane::Causes),
                C::ResetLayout,
            ],
            &[
                C::Theme(ThemePreference::Light),
                C::Theme(ThemePreference::Dark),
                C::Theme(ThemePreference::System),
            ],
        ],
    ),
    (
        "Study",
        &[
            &[C::Optimize, C::Stop, C::Live],
            &[C::Apply, C::Pin, C::Sample],
            &[C::ProfileFirmware, C::ProfileExampleFirmware],
            &[C::ProfileDesign, C::ProfileExampleDesign, C::ExportUpset],
            &[C::ProfileModel, C::SaveHeader],
            &[C::RunWorkload, C::CompareWorkloads],
        ],
    ),
    ("Help", &[&[C::Palette, C::Shortcuts, C::About]]),
];

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const PLAIN: Modifiers = Modifiers::NONE;

impl Command {
    pub fn all() -> impl Iterator<Item = Self> {
        MENUS
            .iter()
            .flat_map(|(_, groups)| groups.iter().copied().flatten().copied())
            .chain(Side::ALL.map(C::Nudge))
            .chain(STUDIES.iter().copied().map(C::Choose))
    }

    /// Returns the label, the icon and the shortcuts. Menus show the first shortcut.
    fn description(self) -> (&'static str, &'static str, &'static [(Modifiers, Key)]) {
        match self {
            C::New => ("New", icon::FILE, &[(CTRL, Key::N)]),
            C::Open => ("Open…", icon::FOLDER_OPEN, &[(CTRL, Key::O)]),
            C::Save => ("Save", icon::FLOPPY_DISK, &[(CTRL, Key::S)]),
            C::SaveAs => ("Save as…", icon::FLOPPY_DISK_BACK, &[(CTRL_SHIFT, Key::S)]),
            C::Import => ("Import…", icon::DOWNLOAD_SIMPLE, &[(CTRL, Key::I)]),
            C::ExportDesign => ("Export design…", icon::EXPORT, &[(CTRL, Key::E)]),
            C::ExportResults => ("Export design and front…", icon::CHART_SCATTER, &[]),
            C::ExportDiagram => ("Export diagram as SVG…", icon::IMAGE, &[]),
            C::ExportComponents => ("Export components as CSV…", icon::TABLE, &[]),
            C::ExportFaultTree => ("Export fault tree…", icon::TREE_VIEW, &[]),
            C::ExportFmeda => ("Export FMEDA workbook…", icon::SHIELD_CHECK, &[]),
            C::Report => ("Write HTML report…", icon::ARTICLE, &[]),
            C::BuiltInFileDialog => ("Use the built-in file dialog", icon::APP_WINDOW, &[]),
            C::Quit => ("Quit", icon::SIGN_OUT, &[(CTRL, Key::Q)]),
            C::Undo => ("Undo", icon::ARROW_COUNTER_CLOCKWISE, &[(CTRL, Key::Z)]),
            C::Redo => (
                "Redo",
                icon::ARROW_CLOCKWISE,
                &[(CTRL_SHIFT, Key::Z), (CTRL, Key::Y)],
            ),
            C::Cut => ("Cut", icon::SCISSORS, &[(CTRL, Key::X)]),
            C::Copy => ("Copy", icon::COPY, &[(CTRL, Key::C)]),
            C::Paste => ("Paste", icon::CLIPBOARD, &[(CTRL, Key::V)]),
            C::Duplicate => ("Duplicate", icon::COPY_SIMPLE, &[(CTRL, Key::D)]),
            C::Delete => (
                "Delete",
                icon::TRASH,
                &[(PLAIN, Key::Delete), (PLAIN, Key::Backspace)],
            ),
            C::Rename => ("Rename", icon::PENCIL_SIMPLE, &[(PLAIN, Key::F2)]),
            C::SelectAll => ("Select all", icon::SELECTION_ALL, &[(CTRL, Key::A)]),
            C::Deselect => (
                "Select nothing",
                icon::SELECTION_SLASH,
                &[(PLAIN, Key::Escape)],
            ),
            C::Find => (
                "Find in the outline",
                icon::MAGNIFYING_GLASS,
                &[(CTRL, Key::F)],
            ),
            C::Add(kind @ Kind::Processor) => ("Add processor", theme::kind_icon(kind), &[]),
            C::Add(kind @ Kind::Accelerator) => ("Add accelerator", theme::kind_icon(kind), &[]),
            C::Add(kind @ Kind::Memory) => ("Add memory", theme::kind_icon(kind), &[]),
            C::Add(kind) => ("Add interconnect", theme::kind_icon(kind), &[]),
            C::Generate(Topology::Bus) => ("Cores on a bus…", icon::TREE_STRUCTURE, &[]),
            C::Generate(Topology::Ring) => ("Cores in a ring…", icon::CIRCLE_DASHED, &[]),
            C::Generate(Topology::Mesh) => ("Cores in a mesh…", icon::GRID_NINE, &[]),
            C::Generate(Topology::Torus) => ("Cores in a torus…", icon::GLOBE_SIMPLE, &[]),
            C::Repeat => ("Repeat…", icon::STACK, &[(CTRL, Key::R)]),
            C::Collapse => (
                "Collapse or expand",
                icon::ARROWS_IN_SIMPLE,
                &[(PLAIN, Key::C)],
            ),
            C::Enter => ("Enter the group", icon::FRAME_CORNERS, &[]),
            C::Straighten => ("Remove the waypoints", icon::LINE_SEGMENT, &[]),
            C::AddPort => ("Add port", icon::PLUG, &[(PLAIN, Key::P)]),
            C::AddComponent => ("Add component", icon::CUBE, &[]),
            C::AddFunction => ("Add function", icon::FUNCTION, &[]),
            C::Group => ("Group the selection", theme::GROUP_ICON, &[(CTRL, Key::G)]),
            C::CreditRoutes => ("Credit second routes", icon::PATH, &[]),
            C::AddTask => ("Add task", theme::TASK_ICON, &[]),
            C::AddJob => ("Add job", theme::JOB_ICON, &[]),
            C::Show(Sheet::Platform) => {
                ("Show the platform", icon::CIRCUITRY, &[(CTRL, Key::Num1)])
            }
            C::Show(Sheet::Application) => (
                "Show the application",
                icon::FLOW_ARROW,
                &[(CTRL, Key::Num2)],
            ),
            C::Choose(study) => (study.title(), icon::FLASK, &[]),
            C::Nudge(Side::Top) => ("Move up", icon::ARROW_UP, &[(PLAIN, Key::ArrowUp)]),
            C::Nudge(Side::Right) => ("Move right", icon::ARROW_RIGHT, &[(PLAIN, Key::ArrowRight)]),
            C::Nudge(Side::Bottom) => ("Move down", icon::ARROW_DOWN, &[(PLAIN, Key::ArrowDown)]),
            C::Nudge(Side::Left) => ("Move left", icon::ARROW_LEFT, &[(PLAIN, Key::ArrowLeft)]),
            C::Align(0, Anchor::Start) => ("Align left", icon::ALIGN_LEFT, &[]),
            C::Align(0, Anchor::Middle) => ("Align centres", icon::ALIGN_CENTER_HORIZONTAL, &[]),
            C::Align(0, Anchor::End) => ("Align right", icon::ALIGN_RIGHT, &[]),
            C::Align(_, Anchor::Start) => ("Align top", icon::ALIGN_TOP, &[]),
            C::Align(_, Anchor::Middle) => ("Align middles", icon::ALIGN_CENTER_VERTICAL, &[]),
            C::Align(_, Anchor::End) => ("Align bottom", icon::ALIGN_BOTTOM, &[]),
            C::Distribute(0) => ("Distribute horizontally", icon::COLUMNS, &[]),
            C::Distribute(_) => ("Distribute vertically", icon::ROWS, &[]),
            C::LayOut => (
                "Lay out automatically",
                icon::TREE_STRUCTURE,
                &[(CTRL, Key::L)],
            ),
            C::Fit => ("Fit to view", icon::CORNERS_OUT, &[(PLAIN, Key::F)]),
            C::ZoomIn => (
                "Zoom in",
                icon::MAGNIFYING_GLASS_PLUS,
                &[(PLAIN, Key::Plus), (PLAIN, Key::Equals)],
            ),
            C::ZoomOut => (
                "Zoom out",
                icon::MAGNIFYING_GLASS_MINUS,
                &[(PLAIN, Key::Minus)],
            ),
            C::ShowPane(pane) => (pane.title(), icon::SIDEBAR_SIMPLE, &[]),
            C::ResetLayout => ("Reset the layout", icon::LAYOUT, &[]),
            C::Snapping => ("Snap to grid and cards", icon::MAGNET, &[]),
            C::Theme(ThemePreference::Light) => ("Light theme", icon::SUN, &[]),
            C::Theme(ThemePreference::Dark) => ("Dark theme", icon::MOON, &[]),
            C::Theme(ThemePreference::System) => ("System theme", icon::CIRCLE_HALF, &[]),
            C::Optimize => (
                "Optimize",
                icon::PLAY,
                &[(PLAIN, Key::F5), (CTRL, Key::Enter)],
            ),
            C::Stop => ("Stop", icon::STOP, &[(Modifiers::SHIFT, Key::F5)]),
            C::Live => ("Optimize after each edit", icon::ARROWS_CLOCKWISE, &[]),
            C::Apply => ("Apply design", icon::CHECK, &[]),
            C::Pin => ("Pin to compare", icon::PUSH_PIN, &[]),
            C::Sample => ("Sample failure rates", icon::DICE_FIVE, &[]),
            C::ProfileFirmware => ("Profile firmware…", icon::CPU, &[]),
            C::ProfileExampleFirmware => ("Profile the example firmware…", icon::CPU, &[]),
            C::ProfileDesign => ("Profile a Verilog design…", icon::CIRCUITRY, &[]),
            C::ProfileExampleDesign => ("Profile the example design…", icon::CIRCUITRY, &[]),
            C::ExportUpset => ("Export one upset as a waveform…", icon::WAVE_SQUARE, &[]),
            C::ProfileModel => ("Profile a SystemC model…", icon::TERMINAL_WINDOW, &[]),
            C::SaveHeader => ("Save the SystemC header…", icon::FILE_CODE, &[]),
            C::RunWorkload => ("Run a workload…", icon::LIGHTNING, &[]),
            C::CompareWorkloads => ("Compare workloads", icon::CHART_BAR_HORIZONTAL, &[]),
            C::Palette => (
                "Command palette…",
                icon::COMMAND,
                &[(CTRL, Key::K), (CTRL_SHIFT, Key::P)],
            ),
            C::Shortcuts => ("Shortcuts", icon::KEYBOARD, &[(PLAIN, Key::F1)]),
            C::About => ("About Steadycore", icon::INFO, &[]),
        }
    }

    pub fn label(self) -> &'static str {
        self.description().0
    }

    pub fn icon(self) -> &'static str {
        self.description().1
    }

    pub fn shortcuts(self) -> impl Iterator<Item = KeyboardShortcut> {
        self.description()
            .2
            .iter()
            .map(|&(modifiers, key)| KeyboardShortcut::new(modifiers, key))
    }

    pub fn shortcut_text(self, context: &egui::Context) -> String {
        self.shortcuts()
            .next()
            .map(|shortcut| context.format_shortcut(&shortcut))
            .unwrap_or_default()
    }

    pub fn is_enabled(self, session: &Session) -> bool {
        let selection = session.selection();
        let cards = if let Selection::Cards(cards) | Selection::Tasks(cards) = selection {
            cards.len()
        } else {
            0
        };
        match self {
            C::Undo => session.document.next_undo().is_some(),
            C::Redo => session.document.next_redo().is_some(),
            C::Cut | C::Copy | C::Nudge(_) => cards > 0,
            C::AddPort => matches!(selection, Selection::Cards(_)),
            C::Duplicate => {
                cards > 0 || matches!(selection, Selection::Component(_) | Selection::Function(_))
            }
            C::Group => cards >= 2 && matches!(selection, Selection::Cards(_)),
            C::Repeat => {
                matches!(selection, Selection::Cards(_)) || session.selected_frame().is_some()
            }
            C::Collapse | C::Enter => session.selected_frame().is_some(),
            C::Straighten => (session.scene.diagram.wires.iter()).any(|wire| {
                selection.wire() == Some(wire.connection) && !wire.waypoints.is_empty()
            }),
            C::CreditRoutes => session.second_routes().is_some(),
            C::Delete => !matches!(selection, Selection::Nothing | Selection::CutSet(_)),
            C::Rename => cards == 1 || matches!(selection, Selection::Port(..)),
            C::Align(..) => cards >= 2,
            C::Distribute(_) => cards >= 3,
            C::ExportDesign | C::ExportFaultTree | C::Pin | C::Sample | C::Report => {
                session.shown().is_some()
            }
            C::ExportFmeda => session
                .shown()
                .is_some_and(|hardware| hardware.figures.safety.is_some()),
            C::ExportResults => session.fresh_front().is_some(),
            C::CompareWorkloads => {
                session.profiling.job.is_none() && session.assessment.can_be_searched()
            }
            C::Quit | C::BuiltInFileDialog | C::ProfileModel if cfg!(target_arch = "wasm32") => {
                false
            }
            C::RunWorkload
            | C::ProfileFirmware
            | C::ProfileExampleFirmware
            | C::ProfileDesign
            | C::ProfileExampleDesign
            | C::ProfileModel => session.profiling.job.is_none(),
            C::ExportUpset => session.profiling.job.is_none() && session.profiling.design.is_some(),
            C::Optimize => !session.is_searching(),
            C::Stop => session.running().next().is_some(),
            C::ShowPane(Pane::Registers) => session.has_registers(),
            C::Live => session.study.only_allocates(),
            C::Apply => session.previewed().is_some(),
            _ => true,
        }
    }

    /// Whether the command's shortcuts mean nothing to a text field, and so still work while a
    /// field has the focus.
    pub fn works_while_typing(self) -> bool {
        matches!(
            self,
            C::New
                | C::Open
                | C::Save
                | C::SaveAs
                | C::Quit
                | C::Optimize
                | C::Stop
                | C::Palette
                | C::Shortcuts
                | C::Find
        )
    }
}
