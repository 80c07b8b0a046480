//! The models that are built into the program.

pub struct Example {
    pub title: &'static str,
    pub text: &'static str,
}

pub const SIX_SUBSYSTEMS: Example = Example {
    title: "Six-subsystem MPSoC",
    text: include_str!("../../models/six-subsystems.ron"),
};
pub const FYFFE: Example = Example {
    title: "Fyffe benchmark",
    text: include_str!("../../models/fyffe.ron"),
};
pub const SAFETY_CONTROLLER: Example = Example {
    title: "Automotive safety controller",
    text: include_str!("../../models/safety-controller.ron"),
};
pub const VIDEO_DECODER: Example = Example {
    title: "Video decoder",
    text: include_str!("../../models/video-decoder.ron"),
};
pub const DETECTORS: Example = Example {
    title: "Video decoder with detectors",
    text: include_str!("../../models/detectors.ron"),
};
pub const FANLESS_DECODER: Example = Example {
    title: "Fanless video decoder (lifetime)",
    text: include_str!("../../models/fanless-decoder.ron"),
};
pub const TEN_REGISTERS: Example = Example {
    title: "Ten registers (soft errors)",
    text: include_str!("../../models/ten-registers.ron"),
};
pub const FOUR_CORE_DECODER: Example = Example {
    title: "Four-core decoder (soft errors)",
    text: include_str!("../../models/four-core-decoder.ron"),
};
pub const ALL_STUDIES: Example = Example {
    title: "All four studies",
    text: include_str!("../../models/all-studies.ron"),
};

pub const MESH: Example = Example {
    title: "Mesh network on chip with spare cores",
    text: include_str!("../../models/mesh-noc.ron"),
};
pub const SCRUBBED_FPGA: Example = Example {
    title: "Scrubbed TMR FPGA",
    text: include_str!("../../models/scrubbed-fpga.ron"),
};

/// The first example is shown at the first start. Saved preferences hold positions in this list, so
/// add to its end.
pub const EXAMPLES: &[Example] = &[
    SIX_SUBSYSTEMS,
    FYFFE,
    SAFETY_CONTROLLER,
    VIDEO_DECODER,
    DETECTORS,
    FANLESS_DECODER,
    TEN_REGISTERS,
    FOUR_CORE_DECODER,
    ALL_STUDIES,
    MESH,
    SCRUBBED_FPGA,
];

impl Example {
    #[cfg(any(test, feature = "benchmarks"))]
    pub fn model(&self) -> crate::model::Model {
        super::model_file::read(self.text).expect("the examples are valid")
    }

    pub fn position(&self) -> usize {
        EXAMPLES
            .iter()
            .position(|listed| listed.title == self.title)
            .unwrap_or_default()
    }
}

/// Components with illustrative figures, for a first drawing.
pub const STARTER_LIBRARY: &str = include_str!("../../models/starter-library.ron");
