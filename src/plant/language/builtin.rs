//! The operators and functions of expressions, as cpfg works them out.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Power,
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Operator {
    #[inline(always)]
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Power if right == 2.0 => left * left,
            Self::Power => libm::pow(left, right),
            Self::Multiply => left * right,
            Self::Divide if right == 0.0 => left,
            Self::Divide => left / right,
            Self::Remainder => (left as i64).checked_rem(right as i64).map_or(0.0, |it| it as f64),
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Less => f64::from(left < right),
            Self::AtMost => f64::from(left <= right),
            Self::Greater => f64::from(left > right),
            Self::AtLeast => f64::from(left >= right),
            Self::Equal => f64::from(left == right),
            Self::Unequal => f64::from(left != right),
        }
    }

    /// A comparison in continuous time, where a value only arrives to within the solver's precision.
    /// Returns its truth, and which side of the threshold it is on.
    #[inline(always)]
    pub fn compare_loosely(self, left: f64, right: f64) -> (bool, bool) {
        let (excess, slack) = (left - right, 1e-9 * left.abs().min(right.abs()) + 1e-12);
        let is_true = match self {
            Self::Less => excess < -slack,
            Self::AtMost => excess <= slack,
            Self::Greater => excess > slack,
            Self::AtLeast => excess >= -slack,
            _ => {
                return (
                    (excess.abs() <= 10.0 * slack + 1e-8) == (self == Self::Equal),
                    excess >= -slack,
                );
            }
        };
        (is_true, is_true)
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Function {
    /// Depends on its arguments alone, of which any that it lacks are zero.
    Pure(fn([f64; 3]) -> f64),
    Uniform,
    Reseed,
    Normal,
    Beta,
    Binomial,
    Sample,
    CurveCoordinate(usize),
    CurveLength,
    Print,
    Stop,
    Cubic,
    Announce,
}

impl Function {
    /// With the least and the most arguments that it takes.
    pub fn named(name: &str) -> Option<(Self, usize, usize)> {
        let (function, count) = match name {
            "sin" => (Self::Pure(|[x, ..]| libm::sin(x.to_radians())), 1),
            "cos" => (Self::Pure(|[x, ..]| libm::cos(x.to_radians())), 1),
            "tan" => (Self::Pure(|[x, ..]| libm::tan(x.to_radians())), 1),
            "asin" => (Self::Pure(|[x, ..]| libm::asin(x).to_degrees()), 1),
            "acos" => (Self::Pure(|[x, ..]| libm::acos(x).to_degrees()), 1),
            "atan" => (Self::Pure(|[x, ..]| libm::atan(x).to_degrees()), 1),
            "sqrt" => (Self::Pure(|[x, ..]| x.sqrt()), 1),
            "exp" => (Self::Pure(|[x, ..]| libm::exp(x)), 1),
            "log" => (Self::Pure(|[x, ..]| libm::log(x)), 1),
            "fabs" => (Self::Pure(|[x, ..]| x.abs()), 1),
            "floor" => (Self::Pure(|[x, ..]| x.floor()), 1),
            "ceil" => (Self::Pure(|[x, ..]| x.ceil()), 1),
            "sign" => (Self::Pure(|[x, ..]| f64::from(x > 0.0) - f64::from(x < 0.0)), 1),
            "trunc" => (Self::Pure(|[x, ..]| (x + 0.5).floor()), 1),
            "min" => (Self::Pure(|[a, b, _]| a.min(b)), 2),
            "max" => (Self::Pure(|[a, b, _]| a.max(b)), 2),
            "clamp" => (Self::Pure(|[x, low, high]| x.max(low).min(high)), 3),
            "mix" => (Self::Pure(|[a, b, share]| a + (b - a) * share), 3),
            "smooth" => (Self::Pure(|[x, ..]| smooth(x.clamp(0.0, 1.0))), 1),
            "ran" => (Self::Uniform, 1),
            "srand" => (Self::Reseed, 1),
            "nran" => (Self::Normal, 2),
            "bran" => (Self::Beta, 2),
            "biran" => (Self::Binomial, 2),
            "func" => (Self::Sample, 2),
            "curveX" => (Self::CurveCoordinate(0), 2),
            "curveY" => (Self::CurveCoordinate(1), 2),
            "curveZ" => (Self::CurveCoordinate(2), 2),
            "curveGAL" => (Self::CurveLength, 1),
            "stop" => (Self::Stop, 1),
            "cubic" => (Self::Cubic, 2),
            "printf" => return Some((Self::Print, 1, 64)),
            "announce" => return Some((Self::Announce, 1, 2)),
            _ => return None,
        };
        Some((function, count, count))
    }
}

/// The paper's cubic growth function, for a change and a period of 1.
fn smooth(x: f64) -> f64 {
    x * x * (3.0 - 2.0 * x)
}

/// The feature of cpfg that a name belongs to, if it is one that a game has no use for.
pub fn refused_feature(name: &str) -> Option<&'static str> {
    match name {
        "fopen" | "fclose" | "fscanf" | "fprintf" | "fflush" => Some("file I/O"),
        "vvXmin" | "vvXmax" | "vvYmin" | "vvYmax" | "vvZmin" | "vvZmax" | "vvScale" => {
            Some("a view query")
        }
        _ => None,
    }
}
