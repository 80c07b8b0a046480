//! Keeps what a view has built until the inputs change, so that a table or a chart is not built in
//! every frame.

use std::cell::RefCell;
use std::sync::Arc;

/// The last value that was built, with the inputs that it was built from.
pub struct Memo<Key, Value>(RefCell<Option<(Key, Arc<Value>)>>);

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl<Key: PartialEq, Value> Memo<Key, Value> {
    /// Returns the last value if its key was equal, or else builds a new one. `key` must hold
    /// everything that `build` reads.
    pub fn get(&self, key: Key, build: impl FnOnce() -> Value) -> Arc<Value> {
        if let Some((last_key, value)) = &*self.0.borrow()
            && *last_key == key
        {
            return value.clone();
        }
        let value = Arc::new(build());
        self.0.replace(Some((key, value.clone())));
        value
    }
}

/// A key that compares shared values by address, which is quick however large they are. The key
/// keeps its value alive, so that no other value can take the address.
pub struct Identity<T>(Arc<T>);

pub fn identity<T>(value: &Arc<T>) -> Identity<T> {
    Identity(value.clone())
}

impl<T> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[test]
fn a_value_is_built_again_only_for_other_inputs() {
    let memo = Memo::default();
    let [input, equal_input] = [1, 1].map(Arc::new);
    assert_eq!(*memo.get(identity(&input), || "first"), "first");
    assert_eq!(*memo.get(identity(&input), || "second"), "first");
    assert_eq!(*memo.get(identity(&equal_input), || "third"), "third");
}
