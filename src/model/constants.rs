//! Groups of settings that validation and the workbench can go through one by one.

use super::Range;

/// Declares a group of figures. Each has a default, a range, and a label and unit for the
/// workbench.
macro_rules! constants {
    (
        $(#[$about:meta])*
        $name:ident { $($field:ident = $default:expr, $range:expr, $label:expr, $unit:expr;)* }
    ) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub struct $name { $(pub $field: f64),* }

        impl Default for $name {
            fn default() -> Self { Self { $($field: $default),* } }
        }

        impl $name {
            pub fn constants(&mut self) -> Vec<$crate::model::Constant<'_>> {
                vec![$($crate::model::Constant {
                    field: stringify!($field),
                    value: &mut self.$field,
                    range: $range,
                    label: $label,
                    unit: $unit,
                }),*]
            }
        }
    };
}

/// One figure of such a group, borrowed so that it can be validated or edited.
pub struct Constant<'a> {
    pub field: &'static str,
    pub value: &'a mut f64,
    pub range: Range,
    pub label: &'static str,
    pub unit: &'static str,
}

pub(super) use constants;
