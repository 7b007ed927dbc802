//! The four test configurations (clause 3), and the sheets' names for points and links.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use enum_map::Enum;

/// A signalling point. A is the one under test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Enum)]
pub enum Sp {
    A,
    B,
    C,
    D,
    E,
    F,
}

impl fmt::Display for Sp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// One or more of A's links. `L21` is link 1 of link set 2.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Links(u16);

pub(crate) const NONE: Links = Links(0);
pub(crate) const L11: Links = Links::one(1, 0);
pub(crate) const L12: Links = Links::one(1, 1);
pub(crate) const L13: Links = Links::one(1, 2);
pub(crate) const L14: Links = Links::one(1, 3);
pub(crate) const L21: Links = Links::one(2, 0);
pub(crate) const L22: Links = Links::one(2, 1);
pub(crate) const L31: Links = Links::one(3, 0);
pub(crate) const L32: Links = Links::one(3, 1);
pub(crate) const ALL: Links = Links(u16::MAX);

impl Links {
    const MOST_IN_A_SET: usize = 4;

    pub(crate) const fn one(set: usize, position: usize) -> Self {
        Self(1 << ((set - 1) * Self::MOST_IN_A_SET + position))
    }

    pub(crate) const fn of_set(set: usize) -> Self {
        Self(0xf << ((set - 1) * Self::MOST_IN_A_SET))
    }

    /// The link set of the first link.
    pub(crate) const fn set(self) -> usize {
        self.0.trailing_zeros() as usize / Self::MOST_IN_A_SET + 1
    }

    /// The first link's position in its set.
    pub(crate) const fn position(self) -> usize {
        self.0.trailing_zeros() as usize % Self::MOST_IN_A_SET
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self & other != NONE
    }

    pub(crate) fn each(self) -> impl Iterator<Item = Self> + Clone {
        (0..u16::BITS).map(|bit| Self(1 << bit)).filter(move |&link| self.meets(link))
    }
}

impl BitOr for Links {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Links {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Links {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl FromIterator<Self> for Links {
    fn from_iter<I: IntoIterator<Item = Self>>(links: I) -> Self {
        links.into_iter().fold(NONE, BitOr::bitor)
    }
}

impl fmt::Display for Links {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |link: Self| format!("{}-{}", link.set(), link.position() + 1);
        f.write_str(&self.each().map(name).collect::<Vec<_>>().join(", "))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Configuration {
    #[default]
    A,
    B,
    C,
    D,
}

/// One of A's routes: the destination, the link set, and the priority, of which 0 is the normal one.
pub(crate) type Route = (Sp, usize, u8);

impl Configuration {
    pub const ALL: [Self; 4] = [Self::A, Self::B, Self::C, Self::D];

    /// The name in profiles and orders.
    pub const fn name(self) -> &'static str {
        ["a", "b", "c", "d"][self as usize]
    }

    /// A's link sets from 1 on: the adjacent point and the number of links.
    pub(crate) const fn linksets(self) -> &'static [(Sp, usize)] {
        use Sp::*;
        match self {
            Self::A => &[(B, 4)],
            Self::B => &[(D, 2), (B, 2), (C, 2)],
            Self::C => &[(B, 2), (C, 1)],
            Self::D => &[(B, 1), (C, 1), (F, 1)],
        }
    }

    /// The first rows of Tables 1 to 4. Clause 3.2.5 has E share its link sets in configuration D.
    #[rustfmt::skip]
    pub(crate) const fn routes(self) -> &'static [Route] {
        use Sp::*;
        match self {
            Self::A => &[(B, 1, 0), (C, 1, 0)],
            Self::B => &[
                (B, 2, 0), (B, 3, 1), (C, 3, 0), (C, 2, 1),
                (D, 1, 0), (D, 2, 0), (D, 3, 0), (E, 2, 0), (E, 3, 0),
            ],
            Self::C => &[(B, 1, 0), (C, 2, 0)],
            Self::D => &[
                (B, 1, 0), (B, 2, 1), (C, 2, 0), (C, 1, 1),
                (D, 1, 0), (D, 2, 1), (E, 1, 0), (E, 2, 0), (F, 3, 0),
            ],
        }
    }

    /// The origin and destination of each flow of test traffic.
    pub(crate) const fn flows(self) -> &'static [(Sp, Sp)] {
        use Sp::*;
        match self {
            Self::A => &[(A, B), (A, C), (B, A), (C, A)],
            Self::B => &[(A, D), (A, E), (D, A), (E, A)],
            Self::C => &[(B, C), (C, B)],
            Self::D => &[(F, D), (D, F), (F, E), (E, F), (A, D), (A, E), (A, F)],
        }
    }

    pub(crate) fn links(self) -> Links {
        let of_set = |(set, &(_, count))| (0..count).map(move |position| Links::one(set, position));
        (1..).zip(self.linksets()).flat_map(of_set).collect()
    }

    pub(crate) fn adjacent(self, link: Links) -> Sp {
        self.linksets()[link.set() - 1].0
    }

    /// The links whose adjacent point is `wanted`.
    pub(crate) fn links_to(self, wanted: impl Fn(Sp) -> bool) -> Links {
        self.links().each().filter(|&link| wanted(self.adjacent(link))).collect()
    }

    /// The links of A's routes to a point.
    pub(crate) fn links_for(self, point: Sp) -> Links {
        let routes = self.routes().iter().filter(|route| route.0 == point);
        routes.map(|route| Links::of_set(route.1)).collect::<Links>() & self.links()
    }

    /// Whether an adjacent point reaches another without A, by the other rows of the tables.
    /// `broken` has the numbers of the link sets beyond A that are unavailable.
    pub(crate) fn reaches(self, broken: &[u8], adjacent: Sp, point: Sp) -> bool {
        use Sp::*;
        let up = |set| !broken.contains(&set);
        match (self, adjacent, point) {
            _ if adjacent == point => true,
            (Self::A, B, C) => up(2),
            (Self::A | Self::C, ..) => false,
            (_, B, C) | (_, C, B) => up(4),
            (_, B, D) => up(5) || up(4) && up(8),
            (_, B, E) => up(6) || up(4) && up(7),
            (_, C, D) => up(8) || up(4) && up(5),
            (_, C, E) => up(7) || up(4) && up(6),
            _ => false,
        }
    }
}
