// The candidates and their average. numpy_candidates.py states this, in the same steps.

namespace estimator {

constexpr double CANCELLATION = 1e-13;

// The coefficients of t, t**2 and t**3.
struct Series {
    Vec a, b, c;
};

INLINE Series add_multiple(Series sum, Vec factor, Series s) {
    return {multiply_add(factor, s.a, sum.a), multiply_add(factor, s.b, sum.b),
            multiply_add(factor, s.c, sum.c)};
}
INLINE Series times_factor(Series s, Vec node) {
    return {-node * s.a, multiply_add(-node, s.b, s.a), multiply_add(-node, s.c, s.b)};
}
template <int degree> INLINE Series divided(Series s, Vec q1, Vec q2) {
    if (degree == 0) return s;
    const Vec b = multiply_add(-q1, s.a, s.b), c = multiply_add(-q1, b, s.c);
    return {s.a, b, degree >= 2 ? multiply_add(-q2, s.a, c) : c};
}
INLINE Vec bending(Series s) { return multiply_add(s.b, s.b, s.c * s.c); }

struct Moments {
    Vec weight;
    Series series;
    Vec slope_square, bending_square;
};

INLINE Moments operator+(Moments p, Moments q) {
    return {p.weight + q.weight,
            {p.series.a + q.series.a, p.series.b + q.series.b, p.series.c + q.series.c},
            p.slope_square + q.slope_square,
            p.bending_square + q.bending_square};
}

struct Estimate {
    Series series;
    Vec slope_variance, bending_variance;
};

INLINE Estimate average(Moments sums) {
    const Vec inverse = 1 / sums.weight;
    const Series s{sums.series.a * inverse, sums.series.b * inverse, sums.series.c * inverse};
    return {s, larger(Vec{}, sums.slope_square * inverse - (1 + CANCELLATION) * square(s.a)),
            larger(Vec{}, sums.bending_square * inverse - (1 + CANCELLATION) * bending(s))};
}

// Whether an alternating candidate serves inner knots with no slope too.
constexpr bool is_centred_candidate(int k, int degree) {
    return degree == 0   ? k == 1 || k == 3 || k == 7
           : degree == 1 ? k == 2
                         : degree == 2 && (k == 4 || k == 6 || k == 10);
}

// What all candidates on rows 0 to k share.
struct Step {
    int k;
    Series product, polynomial;
    Vec prior, least_error, floor, scatter, polynomial_noise, fraction_noise, tolerated_bending;
};

using Differences = const Vec (*)[WINDOW];

// The determinants of f[i], f[j] on their last two rows, and of f[h], f[i], f[j] on three.
INLINE Vec determinant(Differences f, int k, int i, int j) {
    return multiply_add(f[i][k], f[j][k - 1], -f[i][k - 1] * f[j][k]);
}
INLINE Vec determinant(Differences f, int k, int h, int i, int j) {
    return f[h][k - 2] * determinant(f, k, i, j) - f[i][k - 2] * determinant(f, k, h, j) +
           f[j][k - 2] * determinant(f, k, h, i);
}

template <int degree> INLINE Vec leading_cofactor(Differences f, int k) {
    return degree == 1   ? f[1][k]
           : degree == 2 ? determinant(f, k, 1, 2)
                         : determinant(f, k, 1, 2, 3);
}
template <int degree> INLINE Vec raised(Vec v) {
    return degree == 1 ? v : degree == 2 ? v * v : v * v * v;
}

// Sets q[1] to q[degree] by Cramer's rule, and returns how singular the system is.
template <int degree>
INLINE Vec denominator(Differences f, int k, const Window &w, double least_determinant, Vec *q) {
    const Vec inverse = 1 / leading_cofactor<degree>(f, k);
    if (degree == 1) q[1] = -f[0][k] * inverse;
    if (degree == 2)
        q[1] = determinant(f, k, 2, 0) * inverse, q[2] = determinant(f, k, 0, 1) * inverse;
    if (degree == 3) {
        q[1] = determinant(f, k, 0, 3, 2) * inverse, q[2] = determinant(f, k, 0, 1, 3) * inverse;
        q[3] = determinant(f, k, 0, 2, 1) * inverse;
    }
    const Vec next = larger(absolute(leading_cofactor<degree>(f, k + 1)),
                            raised<degree>(absolute(f[degree][k + 2])));
    const Vec expected =
        multiply_add(splat(least_determinant), raised<degree>(absolute(f[degree][k])),
                     smaller(next, raised<degree>(w.rise)) + raised<degree>(w.noise));
    return square(expected * inverse);
}

// Adds weight * term, unless the weight is zero or NaN: the term may then be NaN too.
INLINE void add_weighted(Vec &sum, Vec weight, Vec term) {
    sum = weight > 0 ? multiply_add(weight, term, sum) : sum;
}

template <int degree, bool one_sided, bool centred>
INLINE void add_candidate(const Window &w, const NewtonForm &form, const Step &step, Vec prior,
                          const Weighting &weighting, Moments &sums) {
    const int k = step.k;
    if (!one_sided && !is_centred_candidate(k, degree)) {
        if (centred) return;
        prior = w.is_near_end | (w.has_slope != 0) ? prior : Vec{};
    }
    Vec q[4] = {}, residuals[2] = {form.f[0][k + 1], form.f[0][k + 2]}, excess[3] = {};
    const Vec singularity =
        degree ? denominator<degree>(form.f, k, w, weighting.least_determinant, q) : Vec{};
    for (int i = 1; i <= degree; ++i)
        for (int j = 0; j < 2; ++j)
            residuals[j] = multiply_add(q[i], form.f[i][k + 1 + j], residuals[j]);
    const Series first = divided<degree>(step.product, q[1], q[2]);
    const Series second = times_factor(first, form.z[k + 1]);

    Series series = step.polynomial;
    if (degree && !centred) {
        Vec largest{};
        for (int j = 0; j < 2; ++j) {
            const Vec z = form.z[k + 1 + j];
            largest = larger(largest, square(1 + z * (q[1] + z * (q[2] + z * q[3]))));
        }
        const Vec damping = weighting.damping * largest;
        const Vec kept = w.is_near_end & (damping < 1) ? damping : splat(1);
        series = add_multiple(series, (kept - 1) * residuals[0], first);
        residuals[0] *= kept, residuals[1] *= kept;
    }
    excess[0] = -weighting.second_share * residuals[1];
    for (int power = 0; power < degree; ++power)
        for (int i = power + 1; i <= degree; ++i)
            excess[power] = multiply_add(q[i], form.f[i - power - 1][k + 1], excess[power]);
    series = add_multiple(series, -excess[0], second);
    if (degree >= 2) {
        series.b = multiply_add(-excess[1], second.a, series.b);
        series.c = multiply_add(-excess[1], second.b, series.c);
    }
    if (degree == 3) series.c = multiply_add(-excess[2], second.a, series.c);

    const Vec squares[2] = {square(residuals[0]), weighting.second_error * square(residuals[1])};
    Vec slope_error = multiply_add(squares[0], square(first.a), squares[1] * square(second.a));
    Vec error = multiply_add(squares[0], bending(first),
                             multiply_add(squares[1], bending(second), step.least_error));
    const Vec bent = bending(series);
    const Vec poles = degree >= 2 ? multiply_add(q[1], q[1], square(q[2])) : square(q[1]);
    const Vec floor = degree ? multiply_add(step.floor, poles, step.floor) : step.floor;
    if (k > 1) error = multiply_add(floor, floor, error);
    if (k > 1 && !centred) error += square(step.scatter);
    if (degree || !centred) {
        Vec too_bent = larger(bent - weighting.max_bending, Vec{});
        if (!degree) too_bent = form.count < double(k + 2) ? too_bent : Vec{};
        slope_error += too_bent, error += too_bent;
    }

    const Vec counted = larger(degree ? step.fraction_noise : step.polynomial_noise, error);
    Vec variance = counted * (step.tolerated_bending + bent + counted);
    if (degree) {
        variance *= multiply_add(splat(weighting.near_poles), poles, splat(weighting.far_poles));
        variance = multiply_add(variance, square(weighting.singular * singularity), variance);
    }
    const Vec weight = prior / variance;
    sums.weight += larger(weight, Vec{});
    add_weighted(sums.series.a, weight, series.a);
    add_weighted(sums.series.b, weight, series.b);
    add_weighted(sums.series.c, weight, series.c);
    add_weighted(sums.slope_square, weight, multiply_add(series.a, series.a, slope_error));
    add_weighted(sums.bending_square, weight, bent + error);
}

template <bool one_sided, bool centred>
INLINE Moments moments(const Window &w, NewtonForm &form, Vec unseen, const Weighting &weighting) {
    constexpr int length = one_sided ? REACH : 2 * REACH, powers = one_sided ? 0 : centred ? 2 : 3;
    for (auto &f : form.f) f[0] = Vec{};
    for (int k = 1; k <= length; ++k)
        for (int i = 0; i < powers; ++i)
            form.f[i + 1][k] = multiply_add(form.z[k], form.f[i][k], form.f[i][k - 1]);
    Moments sums{};
    Step step{};
    step.product.a = splat(1), step.polynomial.a = form.f[0][1];
    step.prior = splat(one_sided ? weighting.one_sided : 1);
    step.least_error = square(w.rounding) + unseen;
    step.floor = weighting.rough_floor * w.roughness;
    step.scatter = w.is_near_end ? w.scatter : Vec{};
    step.polynomial_noise = square(weighting.polynomial_noise * w.noise);
    step.fraction_noise = square(weighting.fraction_noise * w.noise);
    step.tolerated_bending = weighting.tolerated_bending * square(w.rise);
    PRAGMA(GCC unroll 16)
    for (int k = 1; k <= length - 2; ++k) {
        step.k = k, step.prior *= weighting.per_row, step.scatter *= weighting.end_scatter;
        step.product = times_factor(step.product, form.z[k]);
        step.polynomial = add_multiple(step.polynomial, form.f[0][k + 1], step.product);
        const Vec prior = form.count >= double(k + 2) ? step.prior : Vec{};
        if (k < PIECE_ORDER)
            add_candidate<0, one_sided, centred>(
                w, form, step, k <= 3 && !one_sided ? step.prior : prior, weighting, sums);
        if (one_sided || k < 2) continue;
        if (k >= 4 && k % 2 == 0)
            add_candidate<2, one_sided, centred>(w, form, step, prior, weighting, sums);
        else
            add_candidate<1, one_sided, centred>(w, form, step, prior, weighting, sums);
        if (k == 6) add_candidate<3, one_sided, centred>(w, form, step, prior, weighting, sums);
    }
    return sums;
}

INLINE Vec unseen_error(const Window &w, const NewtonForm &form, const NewtonForm &alternating,
                        const Weighting &weighting) {
    const Vec gap = absolute(w.has_slope != 0 ? form.z[2] : form.z[1]);
    const Vec share = clamped(weighting.narrow_gap / gap - 1, Vec{}, splat(1));
    return square(weighting.narrow_error * share * alternating.f[0][3]);
}

}  // namespace estimator
