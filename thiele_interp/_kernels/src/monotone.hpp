// Limiting the derivatives at W knots at a time. numpy_monotone.py states this, in the same steps.

namespace estimator {

struct Side {
    Vec gap, secant;
};

struct Sides {
    Side left, right;
};

INLINE Sides paired(Side left, Side right) {
    const Vec below = left.gap != 0 ? left.secant : right.gap != 0 ? right.secant : Vec{};
    return {{left.gap, below}, {right.gap, right.gap != 0 ? right.secant : below}};
}

// Flags start to start + W - 1, as a mask. Those beyond either end are false.
INLINE Bits flags(const bool *from, Index start, Index size) {
    Bits mask{};
    for (int lane = 0; lane < W; ++lane)
        if (0 <= start + lane && start + lane < size) mask[lane] = -Index{from[start + lane]};
    return mask;
}

INLINE Sides sides_of(const Rows &rows, Index start) {
    const Vec x = load<Vec>(rows.x, start), y = load<Vec>(rows.y, start);
    Side sides[2];
    for (int k = 0; k < 2; ++k) {
        const Index other = start + 2 * k - 1;
        const Bits joined = flags(rows.joined, start + k - 1, rows.x.size);
        const Vec gap = joined ? load<Vec>(rows.x, other) - x : Vec{};
        sides[k] = {gap, (load<Vec>(rows.y, other) - y) / gap};
    }
    return paired(sides[0], sides[1]);
}

INLINE Bits is_wrong(Vec coefficient, Side side) {
    return (side.gap != 0) & ((times_sign(coefficient, side.secant) < 0) | (side.secant == 0));
}

INLINE Series clipped(Series s, Sides sides) {
    for (Side side : {sides.left, sides.right}) s.a = is_wrong(s.a, side) ? Vec{} : s.a;
    for (Side side : {sides.left, sides.right})
        s.b = is_wrong(s.a + s.b * side.gap * (1. / 3), side) ? -3 * s.a / side.gap : s.b;
    for (Side side : {sides.left, sides.right}) {
        const Vec lower = s.a + s.b * side.gap * (2. / 3), term = s.c * side.gap * side.gap;
        s.c = is_wrong(lower + 0.2 * term, side) ? -5 * lower / side.gap / side.gap : s.c;
    }
    return s;
}

INLINE Series line_near(Series s, Sides sides) {
    const Vec steepest = smaller(absolute(sides.left.secant), absolute(sides.right.secant));
    return {clamped(s.a, -steepest, steepest), Vec{}, Vec{}};
}

INLINE Vec bernstein_sum(Series s, Side side) {
    return times_sign(3 * s.a + (s.b + 0.2 * s.c * side.gap) * side.gap, side.secant);
}

struct Room {
    Vec room, excess;
};

INLINE Room room_and_excess(Series s, Series target, Side side) {
    const Vec taken = bernstein_sum(target, side);
    return {3.5 * absolute(side.secant) - taken, larger(Vec{}, bernstein_sum(s, side) - taken)};
}

INLINE Vec share_kept(Room r, Side side) {
    return (side.gap != 0) & (r.excess > 0) ? clamped(r.room / r.excess, Vec{}, splat(1))
                                            : splat(1);
}

INLINE Series moved(Series from, Series to, Vec share) {
    return add_multiple(from, share, {to.a - from.a, to.b - from.b, to.c - from.c});
}

INLINE Series limited_alone(Series s, Sides sides) {
    s = clipped(s, sides);
    const Series line = line_near(s, sides);
    return moved(line, s,
                 smaller(share_kept(room_and_excess(s, line, sides.left), sides.left),
                         share_kept(room_and_excess(s, line, sides.right), sides.right)));
}

// Knots whose series have the right signs, with what those move toward.
struct ClippedKnots {
    Sides sides;
    Series series, target;
};

INLINE ClippedKnots clipped_knots(const MonotoneJob &job, Index start) {
    const Index size = job.rows.x.size;
    const Sides sides = sides_of(job.rows, start);
    const Series given{load<Vec>(job.taylor.row(0, size), start),
                       load<Vec>(job.taylor.row(1, size), start),
                       load<Vec>(job.taylor.row(2, size), start)};
    const Series s = clipped(given, sides), line = line_near(s, sides);
    const Bits fixed = flags(job.is_fixed, start, size);
    return {sides, s, {fixed ? s.a : line.a, fixed ? s.b : line.b, fixed ? s.c : line.c}};
}

}  // namespace estimator

void monotone_coefficients(const MonotoneJob &job) {
    using namespace estimator;
    const Index size = job.rows.x.size;
    for (Index start = 0; start < size; start += W) {
        const ClippedKnots own = clipped_knots(job, start), next = clipped_knots(job, start + 1);
        const Room near = room_and_excess(own.series, own.target, own.sides.right);
        const Room far = room_and_excess(next.series, next.target, next.sides.left);
        const Vec after =
            share_kept({near.room + far.room, near.excess + far.excess}, own.sides.right);
        store(job.kept, start, after);
        const Series s =
            moved(own.target, own.series, smaller(load<Vec>(job.kept, start - 1), after));
        store(job.out.row(0, size), start, s.a), store(job.out.row(1, size), start, s.b);
        store(job.out.row(2, size), start, s.c);
    }
}
