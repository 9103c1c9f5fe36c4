// The spline's estimator, for W knots at a time. numpy_spline.py states it, in the same steps.

namespace estimator {

constexpr int WINDOW = 2 * REACH + 1;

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
INLINE Bits least(Bits a, Bits b) { return a < b ? a : b; }
INLINE Bits most(Bits a, Bits b) { return a > b ? a : b; }
INLINE Vec picked(const Vec *table, Bits index) {
    Vec v{};
    for (int lane = 0; lane < W; ++lane) v[lane] = table[index[lane]][lane];
    return v;
}

struct Window {
    Vec nodes[WINDOW], differences[WINDOW][WINDOW];
    Bits left, right, has_slope, is_near_end;
    Vec x_unit, y_unit, rise, floor, noise;
    bool is_centred;  // whether every knot has REACH rows on each side, and no slope
};

// Copies the rows near knots start to start + W - 1. Beyond the table its last knot repeats.
inline void read_window(const TaylorJob &job, Index start, Window &w, Vec *x, Vec *y, Vec *slopes) {
    const Rows &rows = job.rows;
    const Index size = rows.x.size;
    // fill_centred_differences reads up to one vector beyond the windows.
    w.is_centred = !job.slopes.data && start >= REACH && start + 2 * W + REACH <= size;
    if (w.is_centred)
        for (int j = -REACH; j < W + REACH - 1; ++j) w.is_centred &= rows.joined[start + j];
    if (w.is_centred) {
        w.left = w.right = Bits{} + REACH, w.has_slope = Bits{};
        for (int j = 0; j < WINDOW; ++j) {
            x[j] = unaligned(rows.x.data + start - REACH + j);
            y[j] = unaligned(rows.y.data + start - REACH + j);
        }
        return;
    }
    for (int lane = 0; lane < W; ++lane) {
        const Index i = std::min(start + lane, size - 1);
        const Index has_slope = rows.joined[i] && rows.x.data[i + 1] == rows.x.data[i];
        const Index others = 2 * (REACH - has_slope);
        Index before = 0, after = 0;
        while (before < std::min(others, i) && rows.joined[i - before - 1]) ++before;
        while (after < others && rows.joined[i + has_slope + after]) ++after;
        const Index left = std::min(before, std::max(others / 2, others - after));
        const Index right = std::min(after, others - left);
        w.left[lane] = left, w.right[lane] = right, w.has_slope[lane] = has_slope;
        for (int j = 0; j < WINDOW; ++j) {
            const Index row = std::min(i - left + j, i + has_slope + right);
            x[j][lane] = rows.x.data[row], y[j][lane] = rows.y.data[row];
            if (job.slopes.data) slopes[j][lane] = job.slopes.data[row];
        }
    }
}

// Neighbouring knots divide by the same spans of x. Inverting each once saves a fifth of the time.
INLINE void fill_centred_differences(const double *x, Window &w) {
    alignas(sizeof(Vec)) double inverses[WINDOW][WINDOW - 1 + 2 * W];
    for (int k = 2; k < WINDOW; ++k)
        for (int j = 0; j < WINDOW - k + W - 1; j += W) {
            const Vec inverse = 1 / (unaligned(x + j + k) - unaligned(x + j));
            __builtin_memcpy(inverses[k] + j, &inverse, sizeof inverse);
        }
    PRAGMA(GCC unroll 16)
    for (int k = 2; k < WINDOW; ++k) {
        PRAGMA(GCC unroll 16)
        for (int j = 0; j < WINDOW - k; ++j)
            w.differences[k][j] = (w.differences[k - 1][j + 1] - w.differences[k - 1][j]) *
                                  (w.x_unit * unaligned(inverses[k] + j));
    }
}

inline void fill_window(const TaylorJob &job, Index start, Window &w) {
    Vec x[WINDOW], y[WINDOW], slopes[WINDOW];
    read_window(job, start, w, x, y, slopes);
    // A true comparison is -1.
    w.is_near_end = least(w.left, w.right) + w.has_slope < REACH;
    const Bits below = w.left + (w.left > 0), above = w.left + w.has_slope - (w.right > 0);
    Vec x0 = x[REACH], x_below = x[REACH - 1], x_above = x[REACH + 1];
    Vec y0 = y[REACH], y_below = y[REACH - 1], y_above = y[REACH + 1];
    if (!w.is_centred) {
        x0 = picked(x, w.left), x_below = picked(x, below), x_above = picked(x, above);
        y0 = picked(y, w.left), y_below = picked(y, below), y_above = picked(y, above);
    }
    const Vec span = (x_above - x_below) * ((w.left > 0) & (w.right > 0) ? splat(0.5) : splat(1));
    w.x_unit = span > 0 ? span : splat(1);
    w.y_unit = splat(std::numeric_limits<double>::min());
    for (int j = 0; j < WINDOW; ++j) w.y_unit = larger(absolute(y[j] - y0), w.y_unit);
    for (int j = 0; job.slopes.data && j < WINDOW; ++j)
        w.y_unit = larger(absolute(slopes[j]) * w.x_unit, w.y_unit);
    w.y_unit = w.y_unit > std::numeric_limits<double>::min() ? w.y_unit : splat(1);
    const Vec x_shrink = 1 / w.x_unit, y_shrink = 1 / w.y_unit;
    w.rise = larger(absolute(y_above - y0), absolute(y_below - y0)) * y_shrink;
    w.floor = job.weighting.rise_rounding * w.rise +
              job.weighting.value_rounding * (absolute(y0) * y_shrink) + job.weighting.least_error;
    w.noise = job.noise.data ? load<Vec>(job.noise, start) * y_shrink : Vec{};
    w.noise = w.noise < job.weighting.max_noise ? w.noise : splat(job.weighting.max_noise);

    for (int j = 0; j < WINDOW; ++j) w.nodes[j] = (x[j] - x0) * x_shrink;
    for (int j = 0; j < WINDOW - 1; ++j) {
        const Vec gap = x[j + 1] - x[j];
        Vec secant = (y[j + 1] - y[j]) * y_shrink * (w.x_unit / gap);
        if (job.slopes.data) secant = gap == 0 ? slopes[j + 1] * w.x_unit * y_shrink : secant;
        w.differences[1][j] = secant;
    }
    if (w.is_centred) return fill_centred_differences(job.rows.x.data + start - REACH, w);
    for (int k = 2; k < WINDOW; ++k)
        for (int j = 0; j < WINDOW - k; ++j)
            w.differences[k][j] = (w.differences[k - 1][j + 1] - w.differences[k - 1][j]) /
                                  (w.nodes[j + k] - w.nodes[j]);
}

// The nodes along one order. f[i][k] is the divided difference of t**i y on rows 0 to k.
struct NewtonForm {
    Vec z[WINDOW], f[4][WINDOW];
    Vec count;
};

template <bool one_sided, bool centred>
INLINE void newton_form(const Window &w, bool leftward, NewtonForm &form) {
    constexpr int length = one_sided ? REACH : 2 * REACH;
    if (centred) {
        form.count = splat(length);
        for (int k = 1, start = REACH; k <= length; ++k) {
            const bool goes_left = (one_sided || k % 2) == leftward;
            start -= goes_left;
            form.z[k] = w.nodes[goes_left ? start : start + k],
            form.f[0][k] = w.differences[k][start];
        }
        return;
    }
    const Bits near = leftward ? w.left : w.right;
    const Bits far = one_sided ? Bits{} : leftward ? w.right : w.left;
    const Bits count = least(w.has_slope + near + far, Bits{} + length);
    form.count = __builtin_convertvector(count, Vec);
    Bits start = w.left;
    for (int k = 1; k <= length; ++k) {
        const Bits taken = least(Bits{} + k, count) - w.has_slope, previous = start;
        const Bits from_near = least(near, most((taken + 1) >> 1, taken - far));
        start = w.left - (leftward ? from_near : taken - from_near);
        const Bits newest = least(start < previous ? start : start + k, Bits{} + (WINDOW - 1));
        const Bits row = least(start, Bits{} + (WINDOW - 1 - k));
        form.z[k] = count >= k ? picked(w.nodes, newest) : Vec{};
        form.f[0][k] = count >= k ? picked(w.differences[k], row) : Vec{};
    }
}

struct Mean {
    Series total;
    Vec weight;
};

// What all candidates on rows 0 to k share.
struct Step {
    int k;
    Series product, polynomial;
    Vec prior, polynomial_floor, fraction_floor, tolerated_bending;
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

INLINE Vec nan_unless_above(Vec a, Vec limit) { return absolute(a) > limit ? a : splat(NAN); }

// Sets q[1] to q[degree] by Cramer's rule. They are NaN where the system is singular.
template <int degree> INLINE void denominator(Differences f, int k, double singular, Vec *q) {
    if (degree == 1) q[1] = -f[0][k] / f[1][k];
    if (degree == 2) {
        const Vec inverse =
            1 / nan_unless_above(determinant(f, k, 1, 2), singular * square(f[2][k]));
        q[1] = determinant(f, k, 2, 0) * inverse, q[2] = determinant(f, k, 0, 1) * inverse;
    }
    if (degree == 3) {
        const Vec size = square(f[3][k]) * absolute(f[3][k]);
        const Vec inverse = -1 / nan_unless_above(determinant(f, k, 1, 2, 3), singular * size);
        q[1] = determinant(f, k, 0, 2, 3) * inverse, q[2] = determinant(f, k, 1, 0, 3) * inverse;
        q[3] = determinant(f, k, 1, 2, 0) * inverse;
    }
}

template <int degree, bool centred>
INLINE void add_candidate(const Window &w, const NewtonForm &form, const Step &step, Vec prior,
                          const Weighting &weighting, Mean &mean) {
    const int k = step.k;
    Vec q[4] = {}, residuals[2] = {form.f[0][k + 1], form.f[0][k + 2]}, excess[3] = {};
    denominator<degree>(form.f, k, weighting.singular, q);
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

    Vec error = multiply_add(square(residuals[0]), bending(first),
                             weighting.second_error * square(residuals[1]) * bending(second));
    error = larger(degree ? step.fraction_floor : step.polynomial_floor, error);
    const Vec bent = bending(series);
    if (degree) error = larger(bent - weighting.max_bending, error);
    Vec variance = error * (step.tolerated_bending + bent + error);
    if (degree) {
        const Vec poles = degree >= 2 ? multiply_add(q[1], q[1], square(q[2])) : square(q[1]);
        variance *= multiply_add(splat(weighting.near_poles), poles, splat(weighting.far_poles));
    }
    const Vec weight = prior / variance;
    const Bits usable = weight > 0;
    const Series sum = add_multiple(mean.total, weight, series);
    mean.total = {usable ? sum.a : mean.total.a, usable ? sum.b : mean.total.b,
                  usable ? sum.c : mean.total.c};
    mean.weight = usable ? mean.weight + weight : mean.weight;
}

template <bool one_sided, bool centred>
INLINE void add_candidates(const Window &w, bool leftward, const Weighting &weighting, Mean &mean) {
    constexpr int length = one_sided ? REACH : 2 * REACH, powers = one_sided ? 0 : centred ? 2 : 3;
    NewtonForm form;
    newton_form<one_sided, centred>(w, leftward, form);
    for (auto &f : form.f) f[0] = Vec{};
    for (int k = 1; k <= length; ++k)
        for (int i = 0; i < powers; ++i)
            form.f[i + 1][k] = multiply_add(form.z[k], form.f[i][k], form.f[i][k - 1]);
    Step step{};
    step.product.a = splat(1), step.polynomial.a = form.f[0][1];
    step.prior = splat(one_sided ? weighting.one_sided : 1);
    step.polynomial_floor = square(w.floor + weighting.polynomial_noise * w.noise);
    step.fraction_floor = square(w.floor + weighting.fraction_noise * w.noise);
    step.tolerated_bending = weighting.tolerated_bending * square(w.rise);
    PRAGMA(GCC unroll 16)
    for (int k = 1; k <= length - 2; ++k) {
        step.k = k, step.prior *= weighting.per_row;
        step.product = times_factor(step.product, form.z[k]);
        step.polynomial = add_multiple(step.polynomial, form.f[0][k + 1], step.product);
        const Vec prior = form.count >= double(k + 2) ? step.prior : Vec{};
        if (k < PIECE_ORDER)
            add_candidate<0, centred>(w, form, step, k <= 3 && !one_sided ? step.prior : prior,
                                      weighting, mean);
        if (one_sided || k < 2) continue;
        if (k >= 4 && k % 2 == 0)
            add_candidate<2, centred>(w, form, step, prior, weighting, mean);
        else
            add_candidate<1, centred>(w, form, step, prior, weighting, mean);
        if (k == 6 && !centred)
            add_candidate<3, centred>(w, form, step, w.is_near_end ? prior : Vec{}, weighting,
                                      mean);
    }
}

template <bool centred>
INLINE Mean mean_of_candidates(const Window &w, const Weighting &weighting) {
    Mean mean{};
    for (bool leftward : {true, false})
        add_candidates<false, centred>(w, leftward, weighting, mean);
    for (bool leftward : {true, false}) add_candidates<true, centred>(w, leftward, weighting, mean);
    return mean;
}

}  // namespace estimator

void taylor_coefficients(const TaylorJob &job, Pulse &pulse) {
    using namespace estimator;
    constexpr Index WORK = 200 * W;  // in the units of Pulse: about a nanosecond each
    const Index size = job.rows.x.size;
    const Weighting weighting = job.weighting;
    Window w;
    for (Index start = 0; start < size && !pulse.interrupted(WORK); start += W) {
        fill_window(job, start, w);
        const Mean mean = w.is_centred ? mean_of_candidates<true>(w, weighting)
                                       : mean_of_candidates<false>(w, weighting);
        const Vec totals[3] = {mean.total.a, mean.total.b, mean.total.c}, shrink = 1 / w.x_unit;
        const Vec negligible = std::numeric_limits<double>::epsilon() * (w.rise + w.floor);
        for (int k = 0; k < 3; ++k) {
            Vec value = totals[k] / mean.weight;
            value = (absolute(value) < negligible ? Vec{} : value) * w.y_unit;
            for (int j = 0; j <= k; ++j) value *= shrink;
            store(job.out.row(k, size), start, value);
        }
    }
}
