//! Converts between the file types and the model's types of the same name.
//!
//! The conversions name every field, so a field that is added to the model does not compile until a
//! format stores it.

use std::collections::BTreeMap;
use std::sync::Arc;

/// The form in which a file stores one of the program's working types.
pub trait FileType {
    type Working;

    fn from_working(working: &Self::Working) -> Self;
    fn into_working(self) -> Self::Working;
}

macro_rules! stored_as_they_are {
    ($($plain:ty),*) => {$(
        impl FileType for $plain {
            type Working = Self;

            fn from_working(working: &Self) -> Self {
                working.to_owned()
            }

            fn into_working(self) -> Self {
                self
            }
        }
    )*};
}

stored_as_they_are!(
    bool,
    u32,
    u64,
    usize,
    f64,
    String,
    (f32, f32),
    (u32, u32),
    (String, String)
);

impl<T: FileType> FileType for Option<T> {
    type Working = Option<T::Working>;

    fn from_working(working: &Self::Working) -> Self {
        working.as_ref().map(T::from_working)
    }

    fn into_working(self) -> Self::Working {
        self.map(T::into_working)
    }
}

impl<T: FileType> FileType for Vec<T> {
    type Working = Vec<T::Working>;

    fn from_working(working: &Self::Working) -> Self {
        working.iter().map(T::from_working).collect()
    }

    fn into_working(self) -> Self::Working {
        self.into_iter().map(T::into_working).collect()
    }
}

impl<T: FileType> FileType for BTreeMap<String, T> {
    type Working = BTreeMap<String, T::Working>;

    fn from_working(working: &Self::Working) -> Self {
        working
            .iter()
            .map(|(key, value)| (key.clone(), T::from_working(value)))
            .collect()
    }

    fn into_working(self) -> Self::Working {
        self.into_iter()
            .map(|(key, value)| (key, value.into_working()))
            .collect()
    }
}

impl<T: FileType + Clone> FileType for Arc<T> {
    type Working = Arc<T::Working>;

    fn from_working(working: &Self::Working) -> Self {
        Arc::new(T::from_working(working))
    }

    fn into_working(self) -> Self::Working {
        Arc::new(Arc::unwrap_or_clone(self).into_working())
    }
}

/// Declares file structs, each with its conversions to and from the model's struct of the same
/// name.
macro_rules! file_structs {
    ($(
        $(#[$attribute:meta])*
        struct $name:ident { $($(#[$rule:meta])* $field:ident: $type:ty,)* }
    )*) => {$(
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$attribute])*
        pub struct $name { $($(#[$rule])* pub $field: $type,)* }

        impl $crate::formats::file_types::FileType for $name {
            type Working = $crate::formats::file_types::working::$name;

            fn from_working(working: &Self::Working) -> Self {
                Self { $($field: $crate::formats::file_types::FileType::from_working(&working.$field),)* }
            }

            fn into_working(self) -> Self::Working {
                $crate::formats::file_types::working::$name { $($field: self.$field.into_working(),)* }
            }
        }
    )*};
}

/// Declares file enums, each with its conversions to and from the model's enum of the same name.
/// A variant is bare, holds one figure, or has named fields.
macro_rules! file_enums {
    ($(
        $(#[$attribute:meta])*
        enum $name:ident { $(
            $(#[$mark:meta])*
            $variant:ident
            $(($figure:ident: $figure_type:ty))?
            $({ $($(#[$rule:meta])* $field:ident: $type:ty,)* })?,
        )* }
    )*) => {$(
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$attribute])*
        pub enum $name { $(
            $(#[$mark])*
            $variant $(($figure_type))? $({ $($(#[$rule])* $field: $type,)* })?,
        )* }

        impl $crate::formats::file_types::FileType for $name {
            type Working = $crate::formats::file_types::working::$name;

            fn from_working(working: &Self::Working) -> Self {
                match working { $(
                    $crate::formats::file_types::working::$name::$variant $(($figure))? $({ $($field),* })? => Self::$variant
                        $((*$figure))?
                        $({ $($field: $crate::formats::file_types::FileType::from_working($field)),* })?,
                )* }
            }

            fn into_working(self) -> Self::Working {
                match self { $(
                    Self::$variant $(($figure))? $({ $($field),* })? => $crate::formats::file_types::working::$name::$variant
                        $(($figure))?
                        $({ $($field: $field.into_working()),* })?,
                )* }
            }
        }
    )*};
}

pub(super) use {file_enums, file_structs};
