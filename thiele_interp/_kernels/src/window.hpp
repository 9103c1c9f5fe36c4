// The rows near each knot, for W knots at a time. numpy_window.py states this, in the same steps.

namespace estimator {

constexpr int WINDOW = 2 * REACH + 1, LEAST_ORDER = 4;

INLINE Bits least(Bits a, Bits b) { return a < b ? a : b; }
INLINE Bits most(Bits a, Bits b) { return a > b ? a : b; }
INLINE Vec picked(const Vec *table, Bits index) {
    Vec v{};
    for (int lane = 0; lane < W; ++lane) v[lane] = table[index[lane]][lane];
    return v;
}

using Table = Vec[WINDOW][WINDOW];

struct Window {
    Vec nodes[WINDOW];
    Table differences, of_unit_noise;
    Bits left, right, has_slope, is_near_end;
    Vec x_unit, y_unit, rise, rounding, roughness, scatter, noise;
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

INLINE void next_difference(Window &w, int k, int j, Vec inverse_span) {
    w.differences[k][j] = (w.differences[k - 1][j + 1] - w.differences[k - 1][j]) * inverse_span;
    w.of_unit_noise[k][j] =
        (w.of_unit_noise[k - 1][j + 1] - w.of_unit_noise[k - 1][j]) * inverse_span;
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
            next_difference(w, k, j, w.x_unit * unaligned(inverses[k] + j));
    }
}

INLINE Vec scaled_difference(const Window &w, int order, int j) {
    return w.differences[order][j] / w.of_unit_noise[order][j];
}

INLINE void fill_roughness(Window &w) {
    Vec a{}, b{};
    if (w.is_centred)
        a = scaled_difference(w, WINDOW - 2, 0), b = scaled_difference(w, WINDOW - 2, 1);
    for (int lane = 0; !w.is_centred && lane < W; ++lane) {
        const int rows = int(w.left[lane] + w.right[lane] + w.has_slope[lane]) + 1;
        const int order = std::max(rows - 2, LEAST_ORDER);
        if (rows > order) a[lane] = scaled_difference(w, order, 0)[lane];
        if (rows > order + 1) b[lane] = scaled_difference(w, order, 1)[lane];
    }
    const Vec size = root(a * a + b * b);
    w.roughness = smaller(size, w.rise);
    w.scatter = smaller(a * b > 0 ? std::sqrt(2.0) * a * b / size : Vec{}, w.rise);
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
    w.rounding = job.weighting.rise_rounding * w.rise +
                 job.weighting.value_rounding * (absolute(y0) * y_shrink) +
                 job.weighting.least_error;

    for (int j = 0; j < WINDOW; ++j) w.nodes[j] = (x[j] - x0) * x_shrink;
    for (int j = 0; j < WINDOW - 1; ++j) {
        const Vec gap = x[j + 1] - x[j], inverse = w.x_unit / gap;
        Vec secant = (y[j + 1] - y[j]) * y_shrink * inverse;
        if (job.slopes.data) secant = gap == 0 ? slopes[j + 1] * w.x_unit * y_shrink : secant;
        w.differences[1][j] = secant;
        w.of_unit_noise[1][j] = gap > 0 ? (j % 2 ? -2 : 2) * inverse : Vec{};
    }
    if (w.is_centred) fill_centred_differences(job.rows.x.data + start - REACH, w);
    for (int k = 2; !w.is_centred && k < WINDOW; ++k)
        for (int j = 0; j < WINDOW - k; ++j)
            next_difference(w, k, j, 1 / (w.nodes[j + k] - w.nodes[j]));
    fill_roughness(w);
    w.noise = job.noise.data ? load<Vec>(job.noise, start) * y_shrink : Vec{};
    w.noise = smaller(w.noise, splat(job.weighting.max_noise));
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

}  // namespace estimator
