//! Order by a key that is a real number. A sort is much code, and this one is compiled once.

/// The places of the keys, from the least up. Equal ones keep their order.
pub fn ranking(keys: &[f64]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..keys.len()).collect();
    places.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    places
}

/// The items in that order of their keys.
pub fn sorted_by<T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> f64) -> Vec<T> {
    let (keys, mut items): (Vec<_>, Vec<_>) = items.into_iter().map(|item| (key(&item), Some(item))).unzip();
    ranking(&keys).into_iter().filter_map(|place| items[place].take()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn equal_keys_keep_their_order() {
        let sorted = super::sorted_by(0..60, |number| -f64::from(number % 3));
        assert!(sorted.into_iter().eq([2, 1, 0].into_iter().flat_map(|first| (first..60).step_by(3))));
    }
}
