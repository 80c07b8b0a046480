//! The models that are built into the program.

pub struct Example {
    pub title: &'static str,
    pub text: &'static str,
}

/// The first one is shown at the first start.
pub const EXAMPLES: &[Example] = &[
    Example {
        title: "Six-subsystem MPSoC",
        text: include_str!("../../models/six-subsystems.ron"),
    },
    Example {
        title: "Fyffe benchmark",
        text: include_str!("../../models/fyffe.ron"),
    },
    Example {
        title: "Automotive safety controller",
        text: include_str!("../../models/safety-controller.ron"),
    },
    Example {
        title: "Video decoder",
        text: include_str!("../../models/video-decoder.ron"),
    },
    Example {
        title: "Video decoder with detectors",
        text: include_str!("../../models/detectors.ron"),
    },
    Example {
        title: "Fanless video decoder (lifetime)",
        text: include_str!("../../models/fanless-decoder.ron"),
    },
    Example {
        title: "Ten registers (soft errors)",
        text: include_str!("../../models/ten-registers.ron"),
    },
    Example {
        title: "Four-core decoder (soft errors)",
        text: include_str!("../../models/four-core-decoder.ron"),
    },
    Example {
        title: "All four studies",
        text: include_str!("../../models/all-studies.ron"),
    },
];

/// Components with illustrative figures, for a first drawing.
pub const STARTER_LIBRARY: &str = include_str!("../../models/starter-library.ron");
