//! A problem of a model: how severe it is, where it is, and what the user is told.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

/// Where a problem is: a top-level field, or an item of one of the model's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Field(&'static str),
    Component(usize),
    Subsystem(usize),
    Connection(usize),
    Group(usize),
    Function(usize),
    Application,
    Job(usize),
    /// The index of a job, and the index of a task within that job.
    Task(usize, usize),
    Edge(usize, usize),
    /// The index of a subsystem, and that of a register if the problem concerns one.
    Profile(usize, Option<usize>),
    /// The index of the emergency schedule, if the problem is in one, and the list name and index
    /// of the item, if the problem concerns one.
    Schedule(Option<usize>, Option<(&'static str, usize)>),
}

impl Element {
    /// Whether the element is part of the platform. After an error in any other element, the
    /// platform's figures can still be computed.
    pub fn is_of_platform(self) -> bool {
        matches!(
            self,
            Self::Field(_)
                | Self::Component(_)
                | Self::Subsystem(_)
                | Self::Connection(_)
                | Self::Group(_)
                | Self::Function(_)
        )
    }

    pub fn is_of_schedule(self) -> bool {
        matches!(self, Self::Schedule(..))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub severity: Severity,
    pub element: Element,
    /// The message starts with the element's name.
    pub message: String,
}

impl Problem {
    pub fn error(element: Element, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            element,
            message: message.into(),
        }
    }

    pub fn warning(element: Element, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(element, message)
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
