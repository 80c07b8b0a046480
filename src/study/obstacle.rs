//! What keeps a study from searching a model that has no errors.

use crate::analysis::MissingInput;
use crate::model::{Element, Kind, Model};

/// The workbench lists obstacles before a search starts. The command line reports the search's own
/// refusal, which names the field as the file does.
#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    /// A sentence with the remedy, in the words of the screen.
    pub message: String,
    pub element: Element,
    /// The label of the element's field that removes the obstacle, if one field does.
    pub field: Option<&'static str>,
}

impl Obstacle {
    pub(super) fn of_platform(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            element: Element::Field("subsystems"),
            field: None,
        }
    }

    /// `complaint` is the rest of a sentence that starts with the component's name.
    pub(super) fn of_component(
        model: &Model,
        name: &str,
        field: &'static str,
        complaint: &str,
    ) -> Self {
        let index = model.components.iter().position(|part| part.name == name);
        Self {
            message: format!("\"{name}\" {complaint}"),
            element: index.map_or(Element::Field("components"), Element::Component),
            field: Some(field),
        }
    }

    pub(super) fn of_missing(missing: MissingInput, model: &Model) -> Self {
        let mut subsystems = model.subsystems.iter();
        let processor = subsystems.position(|subsystem| subsystem.kind == Kind::Processor);
        let core = processor.and_then(|at| model.built_from(&model.subsystems[at]).pop());
        match (missing, processor.zip(core)) {
            (MissingInput::Tasks, _) => Self {
                element: Element::Application,
                ..Self::of_platform("There are no tasks. Draw them, or import a task graph.")
            },
            (_, None) => Self::of_platform("There is no processor. Add one."),
            (MissingInput::WearOut, Some((_, core))) => Self::of_component(
                model,
                &core.name,
                "It also wears out",
                "does not wear out, and nothing else does. Tick \"It also wears out\".",
            ),
            (MissingInput::Profiles, Some((processor, _))) => Self {
                element: Element::Subsystem(processor),
                ..Self::of_platform(
                    "No processor has a profile of its registers. Inject upsets into firmware, a \
                     design or a workload, or import a waveform.",
                )
            },
        }
    }
}
