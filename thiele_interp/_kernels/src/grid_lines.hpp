// Derivatives along the lines of a grid. numpy_lines.py states this.

namespace grid {

// Writes the three derivatives by the linear rule, unless it is off by more than is allowed.
inline bool by_linear_rule(const LinesJob &job, const double *y, const double *allowed, double size,
                           double *taylor) {
    constexpr int HALF = STENCIL / 2;
    const Index n = job.x.size;
    for (Index i = 0; i < n;) {
        if (i >= HALF && i + W + HALF <= n) {
            Vec sums[4] = {};
            const Vec own = unaligned(y + i);
            for (int j = 0; j < STENCIL; ++j) {
                const Vec change = unaligned(y + i - HALF + j) - own;
                for (int k = 0; k < 4; ++k)
                    sums[k] = multiply_add(unaligned(job.rule + (k * STENCIL + j) * n + i), change,
                                           sums[k]);
            }
            const Bits passes = absolute(sums[3]) * size <= unaligned(allowed + i);
            if (!all_below(passes ? Vec{} : splat(1), 1)) return false;
            for (int k = 0; k < 3; ++k) __builtin_memcpy(taylor + k * n + i, sums + k, sizeof(Vec));
            i += W;
            continue;
        }
        double sums[4] = {};
        const double *from = y + std::clamp<Index>(i - HALF, 0, n - STENCIL);
        for (int j = 0; j < STENCIL; ++j)
            for (int k = 0; k < 4; ++k)
                sums[k] += job.rule[(k * STENCIL + j) * n + i] * (from[j] - y[i]);
        if (!(std::abs(sums[3]) * size <= allowed[i])) return false;
        for (int k = 0; k < 3; ++k) taylor[k * n + i] = sums[k];
        ++i;
    }
    return true;
}

}  // namespace grid

bool estimate_along(const LinesJob &job, Pulse &pulse) {
    constexpr Index AHEAD = 8;  // nodes to ask for: the processor does not foresee long strides
    const Index n = job.x.size, stride = job.after * job.size;
    std::vector<double> values(job.count * n), taylor(3 * n * job.count);
    std::vector<char> joined(n);
    static_assert(sizeof(bool) == sizeof(char));
    TaylorJob line{{job.x, {}, reinterpret_cast<const bool *>(joined.data())},
                   {},
                   {},
                   {},
                   job.weighting,
                   job.fallback};
    bool in_range = true;
    for (Index own = 0; own < job.lines && !pulse.interrupted(16 * n * job.count); ++own) {
        const Index number = job.first + own;
        double *c = job.c + number / job.after * n * stride + number % job.after * job.size;
        for (Index i = 0; i < n; ++i) {
            const double *later = c + std::min(i + AHEAD, n - 1) * stride;
            for (Index j = 0; j < job.size; j += 8) __builtin_prefetch(later + j);
            for (Index m = 0; m < job.count; ++m) values[m * n + i] = c[i * stride + job.known[m]];
        }
        for (Index m = 0; m < job.count; ++m) {
            double *y = values.data() + m * n, *found = taylor.data() + 3 * m * n;
            if (!job.rule || !grid::by_linear_rule(job, y, job.allowed + own * n,
                                                   job.sizes[own * job.count + m], found)) {
                for (Index i = 0; i < n - 1; ++i)
                    joined[i] = !std::isnan(y[i]) && !std::isnan(y[i + 1]);
                line.rows.y = {y, n, false}, line.out = {found, 3 * n, false};
                if (job.noise.data) line.noise = job.noise.row(own, n);
                taylor_coefficients(line, pulse);
                for (Index k = 0; k < job.order - 1; ++k)
                    for (Index i = 0; i < n; ++i) {
                        if (std::isnan(y[i]))
                            found[k * n + i] = y[i];
                        else
                            in_range &= std::isfinite(found[k * n + i]);
                    }
            }
        }
        const Index count = job.count, order = job.order, step = job.step;
        const double share = job.share;
        for (Index i = 0; i < n; ++i)
            for (Index m = 0; m < count; ++m) {
                double *entry = c + i * stride + job.known[m];
                for (Index k = 1; k < order; ++k)
                    entry[k * step] += share * taylor[(3 * m + k - 1) * n + i];
            }
    }
    return in_range;
}
