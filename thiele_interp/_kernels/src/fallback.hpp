// What replaces a doubtful average. numpy_fallback.py states this, in the same steps.

namespace estimator {

struct Gap {
    Vec start, end, secant;
    Bits exists;
};

// The gap so many places after the first one on the right, which is 0; or before it, if negative.
template <bool centred> INLINE Gap gap_at(const Window &w, int place) {
    if (centred) {
        const int j = REACH + place;
        return {w.nodes[j], w.nodes[j + 1], w.differences[1][j], Bits{} - 1};
    }
    const Bits index = w.left + place + (place >= 0 ? w.has_slope : Bits{});
    const Bits j = least(most(index, Bits{}), Bits{} + (WINDOW - 2));
    return {picked(w.nodes, j), picked(w.nodes, j + 1), picked(w.differences[1], j),
            (index >= 0) & (index < w.left + w.right + w.has_slope)};
}

INLINE Vec least_variance(const Window &w, const Fallback &fallback) {
    return square(w.rounding) + square(fallback.noise * w.noise);
}

INLINE Vec share_of(Vec ratio, double onset) {
    return smaller(larger(ratio - onset, Vec{}), splat(1));
}
INLINE Vec mixed(Vec a, Vec b, Vec share) { return share < 1 ? multiply_add(share, b - a, a) : b; }
INLINE Series mixed(Series p, Series q, Vec share) {
    return {mixed(p.a, q.a, share), mixed(p.b, q.b, share), mixed(p.c, q.c, share)};
}

// The pieces beside a knot, and the gaps beyond them. The left ones come first.
struct Neighbours {
    Side sides[2];
    Gap outers[2];
};

INLINE Series hermite_cubic(Vec slope, Side side, Gap outer, const Fallback &fallback) {
    const Vec near = slope - side.secant, inverse = 1 / side.gap;
    Vec far = (outer.secant - side.secant) * side.gap / (outer.start + outer.end - side.gap);
    const Vec limit = 2 * absolute(near) + fallback.far_slope * absolute(inverse);
    far = outer.exists ? clamped(far, -limit, limit) : -near;
    const Bits exists = side.gap != 0;
    return {slope, exists ? -(2 * near + far) * inverse : Vec{},
            exists ? (near + far) * inverse * inverse : Vec{}};
}

INLINE Vec misfit(Series s, Gap gap) {
    const Vec u = gap.start, v = gap.end;
    return gap.secant - (s.a + s.b * (u + v) + s.c * (u * u + u * v + v * v));
}

struct Cubic {
    Series series;
    Vec variance;
};

template <bool centred>
INLINE Cubic local_spline(const Window &w, const NewtonForm &form, const Neighbours &near,
                          const Fallback &fallback) {
    const Vec slope = form.f[0][1] - form.z[1] * form.f[0][2];
    const Vec turn = near.sides[1].secant - near.sides[0].secant;
    Vec squares{}, cubes{}, second{}, third{}, misfits{};
    for (int k = 0; k < 2; ++k) {
        const Series cubic = hermite_cubic(slope, near.sides[k], near.outers[k], fallback);
        const Vec squared = square(near.sides[k].gap),
                  cubed = squared * absolute(near.sides[k].gap);
        squares += squared, cubes += cubed, second += squared * cubic.b, third += cubed * cubic.c;
        const Gap &test = near.outers[1 - k];
        misfits += square(cubed * (test.exists ? misfit(cubic, test) : turn));
    }
    const Vec inverse = 1 / squares;
    const Series series{slope, second * inverse, third / cubes};
    Vec variance = misfits * square(inverse);
    if (!centred) {
        const Gap before = gap_at<false>(w, -3), after = gap_at<false>(w, 2);
        const Bits is_tested = (w.has_slope != 0) & (w.left == 0 ? after.exists : before.exists);
        const Vec at_end = square(w.left == 0 ? misfit(series, after) : misfit(series, before));
        variance = (w.left > 0) & (w.right > 0) ? variance : is_tested ? at_end : splat(INF);
    }
    return {series, least_variance(w, fallback) + variance};
}

INLINE Vec kink_of(Estimate left, Estimate right, const Neighbours &near,
                   const Fallback &fallback) {
    const Vec turn = smaller(absolute(near.sides[1].secant - near.sides[0].secant),
                             absolute(right.series.a - left.series.a));
    Vec explained = fallback.kink_to_error * (left.bending_variance + right.bending_variance);
    for (int k = 0; k < 2; ++k) {
        const Vec further = square(near.outers[k].secant - near.sides[k].secant);
        explained = larger(fallback.kink_to_next_turn * further, explained);
    }
    return share_of(square(turn) / explained, 1);
}

struct Overshoots {
    Vec steepness, miss;
};

INLINE Overshoots overshoots(Series s, const Neighbours &near, const Fallback &fallback) {
    Overshoots found{};
    for (const auto &[h, secant] : near.sides) {
        const Vec allowed = 3 * larger(times_sign(secant, s.a), Vec{});
        found.steepness += square(h * larger(absolute(s.a) - allowed, Vec{}));
        const Vec linear = h * (s.a - secant);
        Vec least = absolute(linear);
        for (Vec miss : {h * s.a, linear + h * h * s.b, linear + h * h * (s.b + h * s.c)})
            least = smaller(times_sign(miss, linear), least);
        found.miss += square(larger(least - fallback.tolerated_miss, Vec{}));
    }
    return found;
}

INLINE Vec doubt_of(const Window &w, const Neighbours &near, Estimate judged, Cubic cubic,
                    const Fallback &fallback) {
    const auto [steepness, miss] = overshoots(judged.series, near, fallback);
    const Vec disagreement = fallback.steep_disagreement * square(judged.series.b - cubic.series.b);
    const Vec steep_variance = smaller(fallback.steep_slope * judged.slope_variance, disagreement);
    const Vec doubt = fallback.slope_doubt * smaller(judged.slope_variance, cubic.variance) +
                      fallback.bending_doubt * smaller(judged.bending_variance, cubic.variance) +
                      fallback.steep_doubt * steepness * smaller(steep_variance, cubic.variance) +
                      fallback.miss_doubt * smaller(miss, fallback.miss_to_cubic * cubic.variance);
    Vec lesser_rise = w.rise;
    for (const auto &[h, secant] : near.sides)
        lesser_rise = h != 0 ? smaller(absolute(h * secant), lesser_rise) : lesser_rise;
    Vec size = smaller(square(judged.series.a) + bending(judged.series), splat(1));
    size = smaller(size, fallback.own_size_limit * (square(w.rise) + square(size)));
    return doubt / (square(lesser_rise) + fallback.larger_rise * square(w.rise) +
                    fallback.own_size * size + least_variance(w, fallback));
}

template <bool centred>
INLINE Series safeguarded(const Window &w, const NewtonForm &form, Estimate mean, Estimate left,
                          Estimate right, const Fallback &fallback) {
    const Gap before = gap_at<centred>(w, -1), after = gap_at<centred>(w, 0);
    const Sides sides = paired({before.exists ? before.start : Vec{}, before.secant},
                               {after.exists ? after.end : Vec{}, after.secant});
    const Neighbours near{{sides.left, sides.right},
                          {gap_at<centred>(w, -2), gap_at<centred>(w, 1)}};
    const Cubic cubic = local_spline<centred>(w, form, near, fallback);
    const Vec kink = kink_of(left, right, near, fallback);
    mean.slope_variance *= 1 - kink;

    const Vec inverse = fallback.cubic_weight / cubic.variance;
    const Vec of_slope = share_of(inverse * mean.slope_variance, fallback.cubic_onset);
    const Vec of_bending = share_of(inverse * mean.bending_variance, fallback.cubic_onset);
    Series series = mixed(mean.series, cubic.series, larger(of_bending, kink));
    series.a = mean.series.a = mixed(mean.series.a, cubic.series.a, larger(of_slope, kink));

    const Vec doubt = doubt_of(w, near, mean, cubic, fallback);
    if (!all_below(doubt, fallback.doubt_onset)) {
        const Vec of_cubic = share_of(fallback.great_doubt * doubt, fallback.doubt_onset);
        const Series limited = limited_alone(mixed(series, cubic.series, of_cubic), sides);
        series = mixed(series, limited, share_of(doubt, fallback.doubt_onset));
    }
    return series;
}

}  // namespace estimator
