//! The double description method (Motzkin et al., 1953; Chernikova, 1968; Le Verge, 1992).
//!
//! Cutting the whole space by half-spaces gives the generators of their intersection. By duality,
//! cutting it by generators gives the half-spaces that hold them all: their convex hull.

use smallvec::SmallVec;

use crate::Budget;
use crate::integer::{cancelling_factors, common_divisor, quotient};

/// The most rays that a cone may have at any time. Their number can be exponential in the
/// dimension, and a cut takes time cubic in it.
const MAX_RAYS: usize = 160;
/// The most cuts that can shape a cone: enough for the rays of two others.
const MAX_CUTS: usize = 256;
/// The bound on coordinates, under which a scalar product of up to 64 of them fits in `i128`.
const MAX_COORDINATE: u128 = 1 << 60;

pub(super) type Vector = SmallVec<[i64; 12]>;

/// The cone, or one of its numbers, grew past its limit, or the steps ran out.
#[derive(Debug)]
pub(super) struct TooLarge;

/// The sums of any multiples of the lines and of positive multiples of the rays. None is redundant.
pub(super) struct Cone {
    dimension: usize,
    lines: Vec<Vector>,
    rays: Vec<Ray>,
    cuts: usize,
}

struct Ray {
    direction: Vector,
    /// The cuts on whose boundary the ray lies.
    touches: Cuts,
}

#[derive(Clone, Copy, Default)]
struct Cuts([u64; MAX_CUTS / 64]);

impl Cuts {
    fn with(mut self, cut: usize) -> Self {
        self.0[cut / 64] |= 1 << (cut % 64);
        self
    }

    fn common(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn len(self) -> usize {
        self.0.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }

    fn is_within(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(own, theirs)| own & !theirs == 0)
    }
}

impl Cone {
    /// The vectors whose scalar product with each of `normals` is not negative.
    pub(super) fn bounded_by(
        dimension: usize,
        normals: impl IntoIterator<Item = Vector>,
        budget: &Budget,
    ) -> Result<Self, TooLarge> {
        let axis = |i| (0..dimension).map(|j| i64::from(i == j)).collect();
        let lines = (0..dimension).map(axis).collect();
        let mut cone = Self { dimension, lines, rays: Vec::new(), cuts: 0 };
        for normal in normals {
            cone.cut(&normal, budget)?;
        }
        Ok(cone)
    }

    /// Each line, in both directions.
    pub(super) fn lines(&self) -> impl Iterator<Item = Vector> {
        self.lines.iter().flat_map(|line| [line.clone(), negated(line)])
    }

    pub(super) fn rays(&self) -> impl Iterator<Item = Vector> {
        self.rays.iter().map(|ray| ray.direction.clone())
    }

    fn cut(&mut self, normal: &Vector, budget: &Budget) -> Result<(), TooLarge> {
        if self.cuts == MAX_CUTS || !budget.spend((self.lines.len() + self.rays.len()) as u64) {
            return Err(TooLarge);
        }
        match self.lines.iter().position(|line| dot(line, normal) != 0) {
            Some(position) => self.cut_line(position, normal),
            None => self.cut_rays(normal, budget),
        }
    }

    /// A line crosses the boundary. Half of it stays, and all else slides along it to the boundary.
    fn cut_line(&mut self, position: usize, normal: &Vector) -> Result<(), TooLarge> {
        let line = self.lines.swap_remove(position);
        let height = dot(&line, normal);
        let rays = self.rays.iter_mut().map(|ray| &mut ray.direction);
        for vector in self.lines.iter_mut().chain(rays) {
            let own_height = dot(vector, normal);
            if own_height != 0 {
                *vector = level(vector, own_height, &line, height)?;
            }
        }
        for ray in &mut self.rays {
            ray.touches = ray.touches.with(self.cuts);
        }
        let direction = if height > 0 { line } else { negated(&line) };
        self.rays
            .push(Ray { direction, touches: (0..self.cuts).fold(Cuts::default(), Cuts::with) });
        self.cuts += 1;
        Ok(())
    }

    /// Rays outside go, and each edge from one of them to a ray inside leaves one on the boundary.
    fn cut_rays(&mut self, normal: &Vector, budget: &Budget) -> Result<(), TooLarge> {
        let heights: Vec<i128> = self.rays.iter().map(|ray| dot(&ray.direction, normal)).collect();
        let side = |sign| (0..heights.len()).filter(|&i| heights[i].signum() == sign).collect();
        let (inside, outside): (Vec<usize>, Vec<usize>) = (side(1), side(-1));
        if outside.is_empty() {
            return Ok(());
        }
        budget.spend((inside.len() * outside.len() / 4) as u64);
        let mut crossings = Vec::new();
        for &i in &inside {
            for &o in &outside {
                let Some(touches) = self.edge(i, o) else { continue };
                let (kept, lost) = (&self.rays[i].direction, &self.rays[o].direction);
                let direction = level(lost, heights[o], kept, heights[i])?;
                crossings.push(Ray { direction, touches: touches.with(self.cuts) });
            }
            if self.rays.len() - outside.len() + crossings.len() > MAX_RAYS {
                return Err(TooLarge);
            }
        }
        budget.spend(4 * crossings.len() as u64);
        let mut heights = heights.into_iter();
        // With nothing inside, a face is left, and earlier cuts already describe it.
        let cut = (!inside.is_empty()).then_some(self.cuts);
        self.rays.retain_mut(|ray| {
            let height = heights.next().unwrap_or_default();
            if let (0, Some(cut)) = (height, cut) {
                ray.touches = ray.touches.with(cut);
            }
            height >= 0
        });
        self.rays.append(&mut crossings);
        self.cuts += usize::from(cut.is_some());
        Ok(())
    }

    /// The cuts that two rays both touch, if no third ray touches them all: then they span an edge.
    fn edge(&self, a: usize, b: usize) -> Option<Cuts> {
        let common = self.rays[a].touches.common(self.rays[b].touches);
        let is_third = |(i, ray): (usize, &Ray)| common.is_within(ray.touches) && i != a && i != b;
        let has_rank = common.len() + self.lines.len() + 2 >= self.dimension;
        (has_rank && !self.rays.iter().enumerate().any(is_third)).then_some(common)
    }
}

/// The vector with these coordinates.
pub(super) fn vector(coordinates: impl IntoIterator<Item = i128>) -> Result<Vector, TooLarge> {
    let narrow =
        |x: i128| if x.unsigned_abs() < MAX_COORDINATE { Ok(x as i64) } else { Err(TooLarge) };
    coordinates.into_iter().map(narrow).collect()
}

fn negated(vector: &Vector) -> Vector {
    vector.iter().map(|x| -x).collect()
}

fn dot(a: &[i64], b: &[i64]) -> i128 {
    a.iter().zip(b).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

/// A positive multiple of `a` plus a multiple of `b`, at height zero.
fn level(a: &[i64], a_height: i128, b: &[i64], b_height: i128) -> Result<Vector, TooLarge> {
    let (s, t) = cancelling_factors(a_height, b_height);
    let (Ok(s), Ok(t)) = (i64::try_from(s), i64::try_from(t)) else { return Err(TooLarge) };
    let sum = || a.iter().zip(b).map(|(&a, &b)| dot(&[s, t], &[a, b]));
    let divisor = common_divisor(sum()).max(1);
    vector(sum().map(|x| quotient(x, divisor)))
}
