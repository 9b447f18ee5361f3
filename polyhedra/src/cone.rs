//! The double description method, in machine words (Motzkin et al. 1953; Le Verge 1992).
//!
//! [`dual`] turns the constraints of a cone into its generators, and its generators into its
//! constraints. It gives up when there are too many or a number outgrows a word, as the hull has a
//! weaker way to fall back on.

use smallvec::SmallVec;

use crate::int::word_gcd;
use crate::{Budget, Exhausted};

pub(crate) type Vector = SmallVec<[i64; 10]>;

/// The entries of a vector that are not zero, with their places.
type Normal = [(usize, i64)];

/// One bit for each one-way vector of the input, set where a ray is orthogonal to it.
type Saturation = u128;

/// The most rays that the method holds at any time.
const MAX_RAYS: usize = 96;

/// As generators, lines and rays. As constraints, equalities and inequalities.
#[derive(Default)]
pub(crate) struct Cone {
    pub two_way: Vec<Vector>,
    pub one_way: Vec<Vector>,
}

/// The generators of all vectors that are orthogonal to `cone.two_way` and make no negative product
/// with `cone.one_way`.
pub(crate) fn dual(cone: &Cone, size: usize, budget: &Budget) -> Result<Option<Cone>, Exhausted> {
    if cone.one_way.len() > Saturation::BITS as usize {
        return Ok(None);
    }
    let unit = |axis: usize| {
        let mut vector = Vector::from_elem(0, size);
        vector[axis] = 1;
        vector
    };
    let mut generators =
        Generators { lines: (0..size).map(unit).collect(), ..Generators::default() };
    let equalities = cone.two_way.iter().map(|vector| (vector, 0));
    let inequalities = cone.one_way.iter().enumerate().map(|(at, vector)| (vector, 1 << at));
    for (normal, bit) in equalities.chain(inequalities) {
        let done = generators.cut(normal, bit);
        let vectors = generators.lines.len() + generators.rays.len();
        budget.spend((vectors * (size + 4) / 3 + std::mem::take(&mut generators.work)) as u64)?;
        if done.is_none() {
            return Ok(None);
        }
    }
    let one_way = generators.rays.into_iter().map(|ray| ray.vector).collect();
    Ok(Some(Cone { two_way: generators.lines, one_way }))
}

struct Ray {
    vector: Vector,
    saturation: Saturation,
    /// With the normal of the present cut.
    product: i64,
}

#[derive(Default)]
struct Generators {
    lines: Vec<Vector>,
    rays: Vec<Ray>,
    /// The bits of all cuts so far.
    cuts: Saturation,
    /// How many lines have become rays, which is the dimension of the cone's pointed part.
    rank: u32,
    work: usize,
}

impl Generators {
    /// Meets the cone with a half-space, or with a hyperplane if `bit` is zero. Hyperplanes come
    /// first, while there is no ray.
    fn cut(&mut self, normal: &Vector, bit: Saturation) -> Option<()> {
        let entries = normal.iter().copied().enumerate().filter(|(_, entry)| *entry != 0);
        let normal: &Normal = &entries.collect::<SmallVec<[_; 8]>>();
        for ray in &mut self.rays {
            ray.product = dot(&ray.vector, normal)?;
        }
        match self.lines.iter().position(|line| dot(line, normal) != Some(0)) {
            Some(crossing) => self.cut_line(crossing, normal, bit)?,
            None => self.cut_rays(bit)?,
        }
        self.cuts |= bit;
        Some(())
    }

    /// Slides all other generators along a line that crosses the hyperplane, until they lie in it.
    fn cut_line(&mut self, crossing: usize, normal: &Normal, bit: Saturation) -> Option<()> {
        let mut vector = self.lines.remove(crossing);
        if dot(&vector, normal)? < 0 {
            vector.iter_mut().for_each(|entry| *entry = -*entry);
        }
        let product = dot(&vector, normal)?;
        for line in &mut self.lines[crossing..] {
            let own = dot(line, normal)?;
            if own != 0 {
                combine(line, product, &vector, -own)?;
            }
        }
        for ray in &mut self.rays {
            if ray.product != 0 {
                combine(&mut ray.vector, product, &vector, -ray.product)?;
            }
            ray.saturation |= bit;
        }
        if bit != 0 {
            self.rays.push(Ray { vector, saturation: self.cuts, product });
            self.rank += 1;
        }
        Some(())
    }

    /// Replaces the rays outside the half-space by the points where their edges cross into it.
    fn cut_rays(&mut self, bit: Saturation) -> Option<()> {
        let mut crossings = Vec::new();
        for outside in self.rays.iter().filter(|ray| ray.product < 0) {
            self.work += self.rays.len() / 4;
            for inside in self.rays.iter().filter(|ray| ray.product > 0) {
                let shared = inside.saturation & outside.saturation;
                if shared.count_ones() + 2 < self.rank {
                    continue;
                }
                // Two rays span an edge if no third lies on every face that both do.
                self.work += self.rays.len() / 6;
                if self.rays.iter().filter(|ray| shared & !ray.saturation == 0).nth(2).is_none() {
                    let mut vector = Vector::from_slice(&outside.vector);
                    combine(&mut vector, inside.product, &inside.vector, -outside.product)?;
                    self.work += vector.len();
                    crossings.push(Ray { vector, saturation: shared, product: 0 });
                }
            }
        }
        self.rays.retain(|ray| ray.product >= 0);
        self.rays.append(&mut crossings);
        for ray in self.rays.iter_mut().filter(|ray| ray.product == 0) {
            ray.saturation |= bit;
        }
        (self.rays.len() <= MAX_RAYS).then_some(())
    }
}

/// The least word is refused, so that every entry can be negated.
fn narrow(wide: i128) -> Option<i64> {
    i64::try_from(wide).ok().filter(|word| *word != i64::MIN)
}

/// Of entries, which are never the least word.
fn gcd(a: i64, b: i64) -> i64 {
    word_gcd(a.unsigned_abs(), b.unsigned_abs()) as i64
}

fn dot(vector: &[i64], normal: &Normal) -> Option<i64> {
    let mut products = normal.iter().map(|(at, b)| i128::from(vector[*at]) * i128::from(*b));
    narrow(products.try_fold(0, i128::checked_add)?)
}

/// Makes `sum` into `a * sum + b * right`, in lowest terms.
fn combine(sum: &mut [i64], a: i64, right: &[i64], b: i64) -> Option<()> {
    let shared = gcd(a, b);
    let [a, b] =
        [a, b].map(|factor| i128::from(if shared == 1 { factor } else { factor / shared }));
    let mut common = 0;
    for (entry, other) in sum.iter_mut().zip(right) {
        *entry = narrow(a * i128::from(*entry) + b * i128::from(*other))?;
        if common != 1 && *entry != 0 {
            common = gcd(*entry, common);
        }
    }
    if common > 1 {
        sum.iter_mut().for_each(|entry| *entry /= common);
    }
    Some(())
}
