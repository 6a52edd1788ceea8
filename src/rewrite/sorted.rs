//! Multisets kept as sorted slices.

/// Whether `whole` has each member of `part` at least as often.
pub fn includes<T: Ord>(whole: &[T], part: &[T]) -> bool {
    let mut rest = whole;
    part.len() <= whole.len()
        && part.iter().all(|member| {
            rest = &rest[rest.partition_point(|other| other < member)..];
            rest.split_off_first() == Some(member)
        })
}

/// What is left of `whole` when the members of `part` are taken out, as far as it has them.
pub fn difference<T: Ord + Copy>(whole: &[T], part: &[T]) -> Vec<T> {
    let mut part = part.iter().peekable();
    let stays = |member: &T| {
        while part.next_if(|&other| other < member).is_some() {}
        part.next_if_eq(&member).is_none()
    };
    whole.iter().copied().filter(stays).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_count() {
        assert!(includes(&[1, 2, 2, 5], &[2, 2]));
        assert!(!includes(&[1, 2, 5], &[2, 2]));
        assert_eq!(difference(&[1, 2, 2, 5], &[0, 2, 5, 5]), [1, 2]);
    }
}
