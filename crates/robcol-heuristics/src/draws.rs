//! Random numbers for inner loops, where a full draw for each choice would take most of the time.

/// Knuth's multiplier for a linear congruential generator of 64 bits.
const MULTIPLIER: u64 = 6_364_136_223_846_793_005;

/// The next state of that generator. Only its high bits are random enough to use.
#[inline(always)]
pub(crate) fn next_state(state: u64) -> u64 {
    state.wrapping_mul(MULTIPLIER).wrapping_add(1)
}

/// A number below `limit`, from the lowest 20 of these random bits.
#[inline(always)]
pub(crate) fn below(bits: u64, limit: usize) -> usize {
    (((bits & 0xF_FFFF) * limit as u64) >> 20) as usize
}

/// The value of −ln U in the middle of step `at`, if U is uniform in `steps` steps. Times a
/// temperature, that is the rise which Metropolis's rule allows.
pub(crate) fn exponential(at: usize, steps: usize) -> f64 {
    -((at as f64 + 0.5) / steps as f64).ln()
}
