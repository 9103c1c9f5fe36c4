// The rational Arnoldi basis of numpy_arnoldi.py. Included once for each instruction set.
// With complex coefficients each function q is followed by i q, so that all algebra is real.

// Some points, padded to whole vectors, and the arithmetic of rows of values there.
struct Grid {
    Grid(Column from, Index first, Index count, bool is_complex)
        : first(first),
          count(count),
          half((count + W - 1) / W * W),
          is_complex(is_complex),
          length(half * (1 + is_complex)),
          x(1, length) {
        read(x[0], from);
        for (Index k = count; k < length; ++k)
            if (k % half >= count) x[0][k] = x[0][k - 1];
    }
    void read(double *out, Column from) const {
        std::fill(out, out + length, 0.0);
        for (Index k = 0; k < count; ++k) out[k] = from[first + k].re;
        for (Index k = 0; is_complex && k < count; ++k) out[half + k] = from[first + k].im;
    }
    INLINE Pair get(const double *row, Index k) const {
        return {at(row, k), is_complex ? at(row, half + k) : Vec{}};
    }
    INLINE void put(double *row, Index k, Pair value) const {
        *reinterpret_cast<Vec *>(row + k) = value.re;
        if (is_complex) *reinterpret_cast<Vec *>(row + half + k) = value.im;
    }
    INLINE Pair offset(Index k, Number from) const {
        return get(x[0], k) - Pair{splat(from.real()), splat(from.imag())};
    }
    void multiply(double *out, const double *a, const double *b) const {
        for (Index k = 0; !is_complex && k < half; ++k) out[k] = a[k] * b[k];
        for (Index k = 0; is_complex && k < half; k += W) put(out, k, get(a, k) * get(b, k));
    }
    void times_offset(double *out, const double *a, Number from) const {
        for (Index k = 0; k < half; k += W) put(out, k, get(a, k) * offset(k, from));
    }
    void times_i(double *out, const double *a) const {
        for (Index k = 0; k < half; ++k) out[k] = -a[half + k], out[half + k] = a[k];
    }
    // Over x - pole, and for a `pair` over x - conj(pole) too.
    void over_factor(double *out, const double *a, Number pole, bool pair) const {
        for (Index k = 0; k < half; k += W) {
            Pair factor = offset(k, pole);
            if (pair) factor = factor * offset(k, std::conj(pole));
            if (is_complex) {
                const Vec unit = inverse_unit(size_of(factor));
                factor = scaled(factor, unit);
                const Pair turned = get(a, k) * Pair{factor.re, -factor.im};
                put(out, k, scaled(turned, unit / square(factor)));
            } else {
                put(out, k, {at(a, k) / factor.re, Vec{}});
            }
        }
    }
    void scale(double *row, double factor) const {
        for (Index k = 0; k < length; ++k) row[k] *= factor;
    }

    const Index first, count, half;
    const bool is_complex;
    const Index length;
    Rows x;
};

inline Index order_of(Number pole, bool real) { return real && pole.imag() != 0 ? 2 : 1; }

inline Index degree_of(const Poles &poles, bool real) {
    Index n = 0;
    for (Number pole : poles) n += order_of(pole, real);
    return n;
}

// Rows on one grid. Those of the first part are made orthonormal, and the rest are carried along.
struct Part {
    const Grid &grid;
    const double *weights;
    Rows &rows;
    double *work;  // one row
};

// Makes the row at `size` orthonormal to those before, and returns the new size.
inline Index append(const std::vector<Part> &parts, Index size, bool real) {
    const Rows &inner = parts[0].rows;
    double left = 0;
    for (int pass = 0; pass < 2; ++pass) {
        const Matrix found = products(inner[size], 1, inner[0], size, inner.length);
        for (const Part &p : parts) subtract(p.rows[size], 1, found, p.rows[0], p.rows.length);
        left = dot(inner[size], inner[size], inner.length);
        double removed = 0;
        for (double entry : found.entries) removed += entry * entry;
        if (left > removed) break;
    }
    for (const Part &p : parts) {
        p.grid.scale(p.rows[size], left == 0 ? 1 : 1 / std::sqrt(left));
        if (!real) p.grid.times_i(p.rows[size + 1], p.rows[size]);
    }
    return size + (real ? 1 : 2);
}

// The mean of x under the squares of a row of length 1, and its variance about that.
inline std::pair<Number, double> moments(const Grid &grid, const double *row, bool real) {
    Pair sum{};
    Vec spread{};
    for (Index k = 0; k < grid.half; k += W)
        sum = sum + scaled(grid.get(grid.x[0], k), square(grid.get(row, k)));
    const Number mean(total(sum.re), real ? 0 : total(sum.im));
    for (Index k = 0; k < grid.half; k += W)
        spread += square(grid.get(row, k)) * square(grid.offset(k, mean));
    return {mean, total(spread)};
}

inline void orthonormalise(const std::vector<Part> &parts, Poles poles, Index m, bool real,
                           double constant_share) {
    std::sort(poles.begin(), poles.end(),
              [](Number a, Number b) { return precedes(std::norm(a), std::norm(b)); });
    Index n = degree_of(poles, real);
    for (const Part &p : parts) std::copy_n(p.weights, p.grid.length, p.rows[0]);
    for (; n > m; poles.pop_back()) {
        const Index order = order_of(poles.back(), real);
        for (const Part &p : parts)
            p.grid.over_factor(p.rows[0], p.rows[0], poles.back(), order > 1);
        const double norm =
            std::sqrt(dot(parts[0].rows[0], parts[0].rows[0], parts[0].grid.length));
        for (const Part &p : parts) p.grid.scale(p.rows[0], 1 / norm);
        n -= order;
    }
    Index size = append(parts, 0, real);
    const Index back = real ? 1 : 2;
    for (Number pole : poles) {
        const auto [centre, variance] = moments(parts[0].grid, parts[0].rows[size - back], real);
        const bool near = std::norm(pole - centre) < variance, pair = order_of(pole, real) > 1;
        for (const Part &p : parts) p.grid.over_factor(p.work, p.rows[size - back], pole, pair);
        if (pair) {
            for (const Part &p : parts) p.grid.times_offset(p.rows[size], p.work, centre);
            size = append(parts, size, real);
        }
        for (const Part &p : parts) {
            std::copy_n(p.work, p.grid.length, p.rows[size]);
            for (int power = 0; !near && power <= pair; ++power)
                p.grid.times_offset(p.rows[size], p.rows[size], centre);
        }
        size = append(parts, size, real);
    }
    for (Index power = n; power < m; ++power) {
        const Number centre = moments(parts[0].grid, parts[0].rows[size - back], real).first;
        const double share = power == n && n > 0 ? constant_share : 0;
        for (const Part &p : parts) {
            for (Index k = 0; k < p.grid.length; ++k)
                p.work[k] = p.rows[size - back][k] + share * p.rows[0][k];
            p.grid.times_offset(p.rows[size], p.work, centre);
        }
        size = append(parts, size, real);
    }
}

void basis(const BasisJob &job) {
    const Index each = job.real ? 1 : 2, size = (job.m + 1) * each;
    const Grid inner(job.x, 0, job.count, job.out.is_complex);
    const Grid outer(job.x, job.count, job.x.size - job.count, job.out.is_complex);
    Rows inside(size + 2, inner.length), outside(size + 2, outer.length);
    inner.read(inside[size], job.weights), outer.read(outside[size], job.weights);
    const std::vector<Part> parts{{inner, inside[size], inside, inside[size + 1]},
                                  {outer, outside[size], outside, outside[size + 1]}};
    orthonormalise(parts, job.poles, job.m, job.real, job.constant_share);
    for (Index i = 0; i <= job.m; ++i)
        for (const Part &p : parts) {
            const double *row = p.rows[i * each], *second = row + p.grid.length - p.grid.half;
            const Column out = job.out.row(i, job.x.size);
            for (Index k = 0; k < p.grid.count; ++k) out.set(p.grid.first + k, {row[k], second[k]});
        }
}
