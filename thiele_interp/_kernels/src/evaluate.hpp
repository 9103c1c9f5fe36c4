// Evaluation of a fraction as a pair (p, q), from its last level to its first.
// Included once for each instruction set.

constexpr double RANGE = 0x1p400;  // leaves room for the smaller of p and q, and for low parts

template <class T> INLINE T coefficient(const Level &level) {
    return spread<T>(level.high, level.low);
}

INLINE Vec quotient(Vec p, Vec q) { return p / q; }
INLINE Vec quotient(Wide p, Wide q) { return leading(p / q); }
template <class S> INLINE Pair quotient(Complex<S> p, Complex<S> q) {
    Pair r = leading(p / q);
    Bits pole = size_of(q) == 0.0;
    return {pole ? size_of(p) * INF : r.re, pole ? Vec{} : r.im};
}

// Taylor coefficients of p and q in t at x + step * t, times 2**-exponent; without a step, in x
// itself. Rescales every `stride` levels. Returns false if numbers came near the end of their
// range.
template <class T>
INLINE bool strided_taylor(const Fraction &f, Index stride, Plain<T> x, const Vec *step,
                           Index terms, T *p, T *q, Bits &exponent) {
    const Level *first = f.levels.data(), *level = first + f.levels.size() - 1;
    for (Index j = 0; j < terms; ++j) p[j] = q[j] = T{};
    p[0] = coefficient<T>(*level), q[0] = constant<T>(splat(1.0));
    exponent = Bits{};
    Vec extreme{};
    while (level != first) {
        for (const Level *stop = level - first > stride ? level - stride : first; level != stop;) {
            if (__builtin_expect(level->inverted, 0))
                for (Index j = 0; j < terms; ++j) exchange(p[j], q[j]);
            --level;
            const T a = coefficient<T>(*level), d = Kind<T>::difference(x, spread<T>(level->node));
            for (Index j = terms - 1; j >= 0; --j) {
                T tail =
                    j ? multiply_add(d, q[j], step ? scaled(q[j - 1], *step) : q[j - 1]) : d * q[0];
                q[j] = p[j];
                p[j] = multiply_add(a, p[j], tail);
            }
        }
        Vec size = larger(size_of(p[0]), size_of(q[0])), unit = inverse_unit(size);
        exponent += exponent_of(size);
        extreme += absolute(unit) + size;  // NaN and inf survive a sum
        for (Index j = 0; j < terms; ++j) p[j] = scaled(p[j], unit), q[j] = scaled(q[j], unit);
    }
    if (first->inverted)
        for (Index j = 0; j < terms; ++j) exchange(p[j], q[j]);
    return all_below(extreme, RANGE);
}

// Rescaling rounds nothing, so it is done seldom unless that proves too seldom.
template <class T>
INLINE Bits taylor(const Fraction &f, Plain<T> x, const Vec *step, Index terms, T *p, T *q) {
    Bits exponent;
    for (Index stride : {16, 1})
        if (strided_taylor(f, stride, x, step, terms, p, q, exponent)) break;
    return exponent;
}

// One level for U vectors, which leaves the new p in q: the caller swaps their roles.
template <class T, int U>
INLINE void climb(const Level &level, const Plain<T> *x, const T *p, T *q) {
    const T a = coefficient<T>(level);
    const Plain<T> node = spread<T>(level.node);
    for (int u = 0; u < U; ++u)
        q[u] = multiply_add(a, p[u], Kind<T>::difference(x[u], node) * q[u]);
}

// The same bits as taylor() with one term, for U vectors at once to hide latency, and rescaled
// only every `stride` levels. Returns false if the numbers came near the end of their range.
template <class T, int U>
INLINE bool unrolled(const Fraction &f, Index stride, const Plain<T> *x, Plain<T> *values) {
    const Level *first = f.levels.data(), *level = first + f.levels.size() - 1;
    T p[U], q[U];
    for (int u = 0; u < U; ++u) p[u] = coefficient<T>(*level), q[u] = constant<T>(splat(1.0));
    Vec extreme{};
    while (level != first) {
        const Level *stop = level - first > stride ? level - stride : first;
        for (; !f.has_inversions && level - stop >= 2; level -= 2) {
            climb<T, U>(level[-1], x, p, q);
            climb<T, U>(level[-2], x, q, p);
        }
        for (; level != stop; --level) {
            if (level->inverted)
                for (int u = 0; u < U; ++u) exchange(p[u], q[u]);
            climb<T, U>(level[-1], x, p, q);
            for (int u = 0; u < U; ++u) exchange(p[u], q[u]);
        }
        for (int u = 0; u < U; ++u) {
            Vec size = size_of(p[u]) + size_of(q[u]), unit = inverse_unit(size);
            extreme += absolute(unit) + size;
            if (level != first) p[u] = scaled(p[u], unit), q[u] = scaled(q[u], unit);
        }
    }
    for (int u = 0; u < U; ++u)
        values[u] = first->inverted ? quotient(q[u], p[u]) : quotient(p[u], q[u]);
    return all_below(extreme, RANGE);
}

// Evaluates U * W points; returns zero in each lane where they are near and their values finite.
template <class T, int U>
INLINE Vec evaluate_block(const Fraction &f, const EvaluateJob &job, Index i, Index &stride) {
    Plain<T> points[U], values[U];
    Vec farthest{};
    for (int u = 0; u < U; ++u) {
        const Plain<T> x = load<T>(job.x, i + u * W);
        farthest = larger(farthest, size_of(x - spread<T>(job.centre)));
        points[u] = scaled(x, splat(1 / f.x_unit));
    }
    if (!unrolled<T, U>(f, stride, points, values)) {
        stride = 8;  // data that spans decades leaves the range sooner
        for (int u = 0; u < U; ++u) {
            T p, q;
            taylor(f, points[u], nullptr, 1, &p, &q);
            values[u] = quotient(p, q);
        }
    }
    Vec flags = farthest < job.reach ? Vec{} : splat(1.0);
    for (int u = 0; u < U; ++u) {
        store(job.out, i + u * W, scaled(values[u], splat(f.y_unit)));
        flags += nan_unless_finite(values[u]) + nan_unless_finite(points[u]);
    }
    return flags;
}

template <class T> bool evaluate_as(const Fraction &f, const EvaluateJob &job, Pulse &pulse) {
    constexpr int U = sizeof(T) == sizeof(Vec) ? (W == 8 ? 6 : 4) : 2;
    Vec flags{};
    Index i = 0, stride = 64;
    for (; i + U * W <= job.x.size; i += U * W) {
        flags += evaluate_block<T, U>(f, job, i, stride);
        if (pulse.interrupted(W * f.levels.size())) return true;
    }
    for (; i < job.x.size; i += W) flags += evaluate_block<T, 1>(f, job, i, stride);
    return all_below(flags, 1);
}

template <class T> void expand_as(const Fraction &f, const ExpandJob &job, Pulse &pulse) {
    Scratch scratch(2 * job.terms * sizeof(T));
    T *p = static_cast<T *>(scratch.data()), *q = p + job.terms;
    const Index size = job.x.size;
    const Vec shrink = splat(1 / f.x_unit);
    for (Index i = 0; i < size && !pulse.interrupted(W * job.terms * f.levels.size()); i += W) {
        const Vec step = load<Vec>(job.steps, i) * shrink;
        Bits exponent = taylor(f, scaled(load<T>(job.x, i), shrink), &step, job.terms, p, q);
        for (Index j = 0; j < job.terms; ++j) {
            store(job.p.row(j, size), i, leading(p[j]));
            store(job.q.row(j, size), i, leading(q[j]));
        }
        store(job.exponents, i, __builtin_convertvector(exponent, Vec));
    }
}

// The distance from the samples x, at i, to the farther of their neighbours, times `shrink`.
template <class T> INLINE Vec gap_at(Column all, Plain<T> x, Index i, Vec shrink) {
    if (!all.is_complex)
        return larger(size_of(load<T>(all, i - 1) - x), size_of(load<T>(all, i + 1) - x)) * shrink;
    constexpr int BRANCHES = 3;
    Plain<T> offsets[2 * BRANCHES];
    for (int k = 0; k < BRANCHES; ++k)
        offsets[k] = load<T>(all, i - 1 - k) - x,
        offsets[BRANCHES + k] = load<T>(all, i + 1 + k) - x;
    // One unit for all keeps the squares in range, and leaves a single root to take.
    const Vec unit = inverse_unit(larger(size_of(offsets[0]), size_of(offsets[BRANCHES])));
    Vec before = splat(-INF), after = splat(-INF);
    for (int k = 0; k < BRANCHES; ++k) {
        before = larger(-square(scaled(offsets[k], unit)), before);
        after = larger(-square(scaled(offsets[BRANCHES + k], unit)), after);
    }
    return root(larger(-before, -after)) / unit * shrink;
}

// |sum over the roots of (gap / (x - root))**2|, from three terms of a Taylor series.
template <class P> INLINE Vec nearness_of(const P *series, Vec gap) {
    const P share = Kind<P>::plain(gap, Vec{}) / series[0];
    const P slope = series[1] * share, bend = scaled(series[2] * share, gap);
    return nan_to_inf(modulus(slope * slope - bend - bend));
}

// Returns the value of f / y_unit at x, and sets three Taylor coefficients of p and q there.
// Those need few digits. So they are found in doubles, unless q shows that to fail.
template <class T>
INLINE Plain<T> value_and_series(const Fraction &f, Plain<T> x, Plain<T> *p, Plain<T> *q) {
    const Bits exponent = taylor(f, x, nullptr, 3, p, q);
    if constexpr (sizeof(T) == sizeof(Plain<T>)) {
        return quotient(p[0], q[0]);
    } else {
        constexpr double MAX_CANCELLATION = 1e-6;  // of q: the most that doubles may be off by
        T wide_p[3], wide_q[3];
        const Bits is_comparable = taylor(f, x, nullptr, 1, wide_p, wide_q) == exponent;
        const Vec error = size_of(leading(wide_q[0]) - q[0]) / size_of(wide_q[0]);
        if (!all_below(is_comparable ? error : splat(INF), MAX_CANCELLATION)) {
            taylor(f, x, nullptr, 3, wide_p, wide_q);
            for (int j = 0; j < 3; ++j) p[j] = leading(wide_p[j]), q[j] = leading(wide_q[j]);
        }
        return quotient(wide_p[0], wide_q[0]);
    }
}

template <class T> void audit_as(const Fraction &f, AuditJob &job, Pulse &pulse) {
    constexpr double SPREAD = 512;
    const Vec shrink = splat(1 / f.x_unit);
    Vec relative{}, error{}, nearness{}, length{}, large{}, lanes{};
    Vec highest = splat(-INF), lowest = splat(-INF), zeros = splat(-INF);
    for (int lane = 0; lane < W; ++lane) lanes[lane] = lane;
    for (Index i = 0; i < job.x.size && !pulse.interrupted(W * f.levels.size()); i += W) {
        const Plain<T> x = load<T>(job.x, i), y = load<T>(job.y, i);
        const Vec real = lanes < double(job.x.size - i) ? splat(1.0) : Vec{};  // not padding
        const Vec gap = gap_at<T>(job.x, x, i, shrink) * real, size = modulus(y);
        Plain<T> p[3], q[3];
        const Plain<T> value = value_and_series<T>(f, scaled(x, shrink), p, q);

        Vec weight = job.weights.data ? load<Vec>(job.weights, i) : splat(1.0);
        Vec difference = nan_to_inf(modulus(scaled(value, splat(f.y_unit)) - y));
        error = larger(difference, error);
        relative = larger(difference * weight / larger(size * weight, splat(job.scale)), relative);
        const Vec poles = nearness_of(q, gap);
        nearness = larger(poles, nearness);
        if (!all_below(poles, 1)) zeros = larger(poles > 1 ? nearness_of(p, gap) : zeros, zeros);
        length += gap, large += size > f.y_unit / SPREAD ? gap : Vec{};
        if constexpr (sizeof(Plain<T>) == sizeof(Vec)) {
            highest = larger(q[0], highest);
            lowest = larger(-q[0], lowest);
        }
    }
    job.relative = largest(relative);
    job.absolute = largest(error);
    job.nearness = largest(highest) > 0 && largest(lowest) > 0 ? INF : largest(nearness);
    job.zeros = largest(zeros) < 0 ? INF : largest(zeros);
    job.spread = total(length) > 0 ? total(large) / total(length) : 0;
}
