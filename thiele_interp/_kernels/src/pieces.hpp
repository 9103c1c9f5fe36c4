// Making and evaluating the spline's polynomial pieces. numpy_spline.py states both.

bool hermite_pieces(const HermiteJob &job) {
    constexpr double HERMITE[4][4] = {
        {35, -15, 5, -1}, {-84, 39, -14, 3}, {70, -34, 13, -3}, {-20, 10, -4, 1}};
    const Rows &rows = job.rows;
    const Index size = rows.x.size;
    const auto of_power = [&](int power) {
        return Column{job.out.data + (PIECE_ORDER - 1 - power) * (size + 1) + 1, size, false};
    };
    bool in_range = true;
    for (Index start = 0; start < size; start += W) {
        Bits joined{};
        for (int lane = 0; lane < W && start + lane < size; ++lane)
            joined[lane] = -Index{rows.joined[start + lane]};
        const Vec gap = load<Vec>(rows.x, start + 1) - load<Vec>(rows.x, start);
        const Vec y = load<Vec>(rows.y, start), rise = load<Vec>(rows.y, start + 1) - y;
        store(of_power(0), start, y);
        Vec a[3], b[3];
        for (int k = 0; k < 3; ++k) {
            a[k] = load<Vec>(job.taylor.row(k, size), start);
            b[k] = load<Vec>(job.taylor.row(k, size), start + 1);
            store(of_power(k + 1), start, a[k]);
            for (int j = 0; j <= k; ++j) a[k] *= gap, b[k] *= gap;
        }
        const Vec lacking[4] = {rise - (a[0] + a[1] + a[2]), b[0] - (a[0] + 2 * a[1] + 3 * a[2]),
                                b[1] - (a[1] + 3 * a[2]), b[2] - a[2]};
        const Vec shrink = 1 / gap;
        Vec reached{}, allowed{};
        for (int k = 3; k >= 0; --k) {
            Vec high{};
            for (int j = 0; j < 4; ++j) high = multiply_add(splat(HERMITE[k][j]), lacking[j], high);
            for (int j = 0; j < k + 4; ++j) high *= shrink;
            store(of_power(k + 4), start, joined ? high : Vec{});
            reached = multiply_add(reached, gap, high);
            allowed += job.tolerance * absolute(lacking[k]);
        }
        const Vec excess = absolute(reached * gap * gap * gap * gap - lacking[0]) - allowed;
        in_range &= all_below((excess <= 0) | ~joined ? Vec{} : splat(1), 1);
    }
    for (int power = 0; power < PIECE_ORDER; ++power)
        of_power(power).data[-1] = power < 4 ? of_power(power).data[0] : 0;
    return in_range;
}

namespace piecewise {

constexpr Index BLOCK = 64;  // points searched together, so that their cache misses overlap

// Moves each of `found` to the piece of its point, among the `count` pieces from there on.
// It is a bisection without branches, which random points would mispredict.
INLINE void bisect(const double *breaks, Index count, const double *x, Index points, Index *found) {
    for (; count > 1; count -= count / 2) {
        const Index half = count / 2;
        for (Index j = 0; j < points; ++j) found[j] += half * (breaks[found[j] + half] <= x[j]);
    }
}

// Finds the pieces of a block of points. Returns whether all are finite and within the breaks.
INLINE bool locate(const PiecesJob &job, const double *x, Index points, Index *found) {
    if (points == 1) {
        found[0] = 0;
        bisect(job.breaks, job.pieces, x, 1, found);
        return job.breaks[0] <= x[0] && x[0] <= job.breaks[job.pieces];
    }
    Vec low = splat(INF), high = splat(-INF), doubt{};
    for (Index j = 0; j < points; j += W) {
        const Vec some = load<Vec>({const_cast<double *>(x), points, false}, j);
        low = -larger(-some, -low), high = larger(some, high), doubt += nan_unless_finite(some);
    }
    // Sorted points lie in few pieces, so the search is narrowed to those first.
    const double ends[2] = {-largest(-low), largest(high)};
    Index range[2] = {0, 0};
    bisect(job.breaks, job.pieces, ends, 2, range);
    std::fill_n(found, points, range[0]);
    bisect(job.breaks, range[1] - range[0] + 1, x, points, found);
    return total(doubt) == 0 && job.breaks[0] <= ends[0] && ends[1] <= job.breaks[job.pieces];
}

// Values of one component at finite points: the common case.
INLINE void evaluate_values(const PiecesJob &job, const double *x, Index points, const Index *found,
                            double *out) {
    for (Index j = 0; j < points; ++j) {
        const double *c = job.c + found[j], offset = x[j] - job.breaks[found[j]];
        double value = c[0];
        for (int k = 1; k < PIECE_ORDER; ++k) value = value * offset + c[k * job.pieces];
        out[j] = value;
    }
}

INLINE void evaluate_any(const PiecesJob &job, const double *x, Index points, const Index *found,
                         double *out) {
    const Index columns = job.columns;
    std::fill_n(out, points * columns, 0.0);
    for (Index power = job.order - 1; power >= job.nu; --power) {
        double factor = 1;
        for (Index k = 0; k < job.nu; ++k) factor *= double(power - k);
        const double *of_power = job.c + (job.order - 1 - power) * job.pieces * columns;
        for (Index j = 0; j < points; ++j) {
            const double *c = of_power + found[j] * columns, offset = x[j] - job.breaks[found[j]];
            double *value = out + j * columns;
            for (Index i = 0; i < columns; ++i)
                value[i] = (value[i] == 0 ? 0 : value[i] * offset) + factor * c[i];
        }
    }
    for (Index j = 0; j < points; ++j) {
        const bool within = job.breaks[0] <= x[j] && x[j] <= job.breaks[job.pieces];
        if (job.extrapolate ? std::isnan(x[j]) : !within)
            std::fill_n(out + j * columns, columns, std::numeric_limits<double>::quiet_NaN());
    }
}

}  // namespace piecewise

void evaluate_pieces(const PiecesJob &job, Pulse &pulse) {
    using namespace piecewise;
    const bool plain = job.columns == 1 && job.order == PIECE_ORDER && job.nu == 0;
    Index found[BLOCK];
    for (Index start = 0; start < job.points; start += BLOCK) {
        const Index points = std::min(BLOCK, job.points - start);
        const double *x = job.x + start;
        double *out = job.out + start * job.columns;
        if (locate(job, x, points, found) && plain)
            evaluate_values(job, x, points, found, out);
        else
            evaluate_any(job, x, points, found, out);
        if (pulse.interrupted(points * job.order * job.columns)) return;
    }
}
