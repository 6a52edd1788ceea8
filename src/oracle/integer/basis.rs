//! Basis reduction after Lenstra, Lenstra and Lovász.
//!
//! Floating point only picks the steps. Each step is exact and invertible over the integers, so rounding
//! errors can make the new basis a poor one, but never make it span another lattice.

/// How much shorter a swap must make a vector, in squared length.
const PROGRESS: f64 = 0.9;
/// How many swaps one pair of vectors may cost.
const SWAPS_PER_PAIR: usize = 32;

/// Two integer matrices, each the inverse of the other.
#[derive(Debug)]
pub struct Basis {
    /// Each new vector, by the old ones. The short ones come first.
    pub vectors: Vec<Vec<i64>>,
    /// Each new coordinate, by the old ones.
    pub coordinates: Vec<Vec<i64>>,
    /// By about how many bits the vectors have become shorter, on average.
    pub gain: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The columns in an orthonormal frame in which each ends at its own index.
fn triangulate(mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let mut triangle = vec![vec![0.0; columns.len()]; columns.len()];
    for index in 0..columns.len() {
        let mut axis = std::mem::take(&mut columns[index]);
        let length = dot(&axis, &axis).sqrt();
        axis.iter_mut().for_each(|entry| *entry /= length);
        triangle[index][index] = length;
        for (later, column) in columns.iter_mut().enumerate().skip(index + 1) {
            let along = dot(column, &axis);
            column.iter_mut().zip(&axis).for_each(|(entry, axis)| *entry -= along * axis);
            triangle[later][index] = along;
        }
    }
    triangle
}

/// The sum of the binary exponents of the squared lengths. A logarithm would differ between platforms.
fn log_volume(columns: &[Vec<f64>]) -> i64 {
    columns.iter().map(|column| (dot(column, column).to_bits() >> 52) as i64).sum()
}

/// Adds a multiple of one row to another, unless that overflows.
fn add_multiple(rows: &mut [Vec<i64>], to: usize, factor: i64, from: usize) -> Option<()> {
    let [to, from] = rows.get_disjoint_mut([to, from]).ok()?;
    for (entry, added) in to.iter_mut().zip(from) {
        *entry = added.checked_mul(factor)?.checked_add(*entry)?;
    }
    Some(())
}

impl Basis {
    /// Reduces independent columns. The first `continuous` may be added in any amount, and are not part of the result.
    pub fn reduce(columns: Vec<Vec<f64>>, continuous: usize) -> Option<Basis> {
        let mut triangle: Vec<Vec<f64>> =
            triangulate(columns).into_iter().skip(continuous).map(|column| column[continuous..].to_vec()).collect();
        let (count, before) = (triangle.len(), log_volume(&triangle));
        let identity: Vec<Vec<i64>> = (0..count).map(|a| (0..count).map(|b| i64::from(a == b)).collect()).collect();
        let mut basis = Basis { vectors: identity.clone(), coordinates: identity, gain: 0.0 };
        let (mut index, mut swaps) = (1, SWAPS_PER_PAIR * count * count);
        while index < count {
            basis.shorten(&mut triangle, index)?;
            let (this, last) = (&triangle[index][index - 1..=index], triangle[index - 1][index - 1]);
            if swaps > 0 && dot(this, this) < PROGRESS * last * last {
                basis.swap_back(&mut triangle, index);
                (index, swaps) = (1.max(index - 1), swaps - 1);
            } else {
                index += 1;
            }
        }
        basis.gain = (before - log_volume(&triangle)) as f64 / (2 * count) as f64;
        Some(basis)
    }

    /// Subtracts from a vector the nearest whole multiple of each one before it.
    fn shorten(&mut self, triangle: &mut [Vec<f64>], index: usize) -> Option<()> {
        let (earlier, [column, ..]) = triangle.split_at_mut(index) else { return None };
        for (other, axis) in earlier.iter().enumerate().rev() {
            let times = Some((column[other] / axis[other]).round()).filter(|times| times.abs() < 1e15)?;
            if times != 0.0 {
                column.iter_mut().zip(axis).for_each(|(entry, axis)| *entry -= times * axis);
                add_multiple(&mut self.vectors, index, -times as i64, other)?;
                add_multiple(&mut self.coordinates, other, times as i64, index)?;
            }
        }
        Some(())
    }

    /// Swaps a vector with the one before it, and turns the frame so that the columns form a triangle again.
    fn swap_back(&mut self, triangle: &mut [Vec<f64>], index: usize) {
        let last = index - 1;
        triangle.swap(last, index);
        self.vectors.swap(last, index);
        self.coordinates.swap(last, index);
        let [a, b] = [triangle[last][last], triangle[last][index]];
        let length = (a * a + b * b).sqrt();
        let (cosine, sine) = (a / length, b / length);
        for column in &mut triangle[last..] {
            let [a, b] = [column[last], column[index]];
            (column[last], column[index]) = (cosine * a + sine * b, cosine * b - sine * a);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_skewed_basis_of_the_grid_becomes_the_axes() {
        let columns = vec![vec![1009.0, 997.0], vec![84.0, 83.0]];
        assert_eq!(1009 * 83 - 997 * 84, -1);
        let basis = Basis::reduce(columns.clone(), 0).unwrap();
        for (index, vector) in basis.vectors.iter().enumerate() {
            let image = [0, 1].map(|row| vector[0] as f64 * columns[0][row] + vector[1] as f64 * columns[1][row]);
            assert_eq!(dot(&image, &image), 1.0);
            for (other, coordinate) in basis.coordinates.iter().enumerate() {
                assert_eq!(vector[0] * coordinate[0] + vector[1] * coordinate[1], i64::from(index == other));
            }
        }
        assert!(basis.gain > 8.0);
    }
}
