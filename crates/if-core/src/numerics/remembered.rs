//! Plans and tables that take longer to make than a short signal takes to decompose.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

/// Each thread keeps so many values, for up to so many samples each: about 20 MB at worst.
const MOST_VALUES: usize = 32;
const MOST_SAMPLES: usize = 1 << 14;

thread_local!(static LATEST: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) });

/// What `make` gives, which must depend on nothing but its type, the number of samples and the key.
pub fn remembered<K: PartialEq + 'static, V: 'static>(
    samples: usize,
    key: K,
    make: impl FnOnce() -> V,
) -> Arc<V> {
    let is_it = |entry: &dyn Any| {
        entry
            .downcast_ref::<(usize, K, Arc<V>)>()
            .filter(|own| own.0 == samples && own.1 == key)
            .map(|own| own.2.clone())
    };
    LATEST.with_borrow(|all| all.iter().rev().find_map(|entry| is_it(&**entry))).unwrap_or_else(|| {
        let value = Arc::new(make());
        if samples <= MOST_SAMPLES {
            LATEST.with_borrow_mut(|all| {
                all.drain(..all.len().saturating_sub(MOST_VALUES - 1));
                all.push(Box::new((samples, key, value.clone())));
            });
        }
        value
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_kept_for_its_own_length_and_key_until_newer_ones_fill_the_list() {
        let get = |samples: usize, key: usize, new: i32| *remembered(samples, key, || new);
        assert_eq!([get(8, 0, 1), get(8, 1, 2), get(9, 0, 3), get(8, 0, 4)], [1, 2, 3, 1]);
        assert_eq!([5, 6].map(|new| get(MOST_SAMPLES + 1, 0, new)), [5, 6]);
        assert!((0..MOST_VALUES).all(|key| get(10, key, 7) == 7) && get(8, 0, 8) == 8);
    }
}
