// What the binding hands to the loops: plain views of arrays, free of Python and of SIMD.
// The numpy twins document each job.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <limits>
#include <new>
#include <numeric>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace thiele {

using Index = std::ptrdiff_t;
constexpr double INF = std::numeric_limits<double>::infinity();

struct Point {
    double re, im;
};

// A contiguous float64 or complex128 array. An absent one has no data.
struct Column {
    double *data = nullptr;
    Index size = 0;
    bool is_complex = false;

    Point operator[](Index i) const {
        return is_complex ? Point{data[2 * i], data[2 * i + 1]} : Point{data[i], 0.0};
    }
    void set(Index i, Point value) const {
        data[is_complex ? 2 * i : i] = value.re;
        if (is_complex) data[2 * i + 1] = value.im;
    }
    Column row(Index i, Index length) const {
        return {data ? data + i * length * (is_complex ? 2 : 1) : nullptr, length, is_complex};
    }
};

struct Level {
    Point node, high, low;  // the node is divided by x_unit
    bool inverted;
};

struct Fraction {
    std::vector<Level> levels;
    double x_unit, y_unit;
    bool is_complex, extended, has_inversions;
};

// Counts work, and now and then asks the caller whether to give up (Ctrl-C).
class Pulse {
public:
    Pulse(bool (*ask)(void *), void *context) : ask_(ask), context_(context) {}
    bool interrupted(Index work) {
        if (!stopped_ && (work_ += work) > (Index{1} << 25)) {
            work_ = 0;
            stopped_ = ask_(context_);
        }
        return stopped_;
    }

private:
    bool (*ask_)(void *);
    void *context_;
    Index work_ = 0;
    bool stopped_ = false;
};

// Uninitialised memory, aligned for the widest vector.
class Scratch {
public:
    explicit Scratch(std::size_t bytes) : block_(::operator new(bytes + 64)) {
#ifdef MADV_HUGEPAGE
        // Faulting in small pages one by one would take a fifth of a long fit.
        constexpr std::size_t page = 4096;
        const auto start = (reinterpret_cast<std::uintptr_t>(block_) + page) / page * page;
        if (bytes >= (1 << 22))
            madvise(reinterpret_cast<void *>(start), bytes - page, MADV_HUGEPAGE);
#endif
    }
    Scratch(const Scratch &) = delete;
    ~Scratch() { ::operator delete(block_); }
    void *data() const {
        return static_cast<char *>(block_) + (64 - reinterpret_cast<std::uintptr_t>(block_) % 64);
    }

private:
    void *block_;
};

// The power of two in (size / 2, size], kept where its reciprocal is a normal number too.
inline double unit_of(double size) {
    return size > 0 ? std::ldexp(1.0, std::clamp(std::ilogb(size), -1020, 1020)) : 1.0;
}

struct GreedyJob {
    Column x, y, weights;
    const bool *inverted;
    const std::int64_t *first_nodes;
    Index first_count, max_nodes, patience;
    double x_unit, tol, plateau, ceiling;
    int parity;
    std::int64_t *order;
    Column nodes, high, low, errors, scales;
    Index count;
    double y_unit;
};

constexpr double VANISHING = 1e6;  // as in records.py

struct ConfluentJob {
    Column x, steps, series, sizes;
    Index orders, m, n, patience;
    double tol, plateau;
    std::int64_t *order;
    bool *inverted;
    Column high, low, errors;
    Index count;
};

struct EvaluateJob {
    Column x, out;
    Point centre;
    double reach;
};

struct AuditJob {
    Column x, y, weights;
    double scale;
    double relative, absolute, nearness, zeros, spread;
};

struct ExpandJob {
    Column x, steps;
    Index terms;
    Column p, q, exponents;
};

struct AberthJob {
    Column roots;
    double p_weight, q_weight, tol, floor;
    Index sweeps;
};

constexpr int REACH = 6, PIECE_ORDER = 8;  // as in records.py

struct Weighting {
    double second_share, second_error, per_row, one_sided, tolerated_bending, far_poles, near_poles;
    double damping, rise_rounding, value_rounding, least_error;
    double max_bending, rough_floor, end_scatter, singular, least_determinant, narrow_gap,
        narrow_error;
    double polynomial_noise, fraction_noise, max_noise;
};

struct Fallback {
    double far_slope, cubic_weight, cubic_onset, kink_to_error, kink_to_next_turn;
    double slope_doubt, bending_doubt, steep_doubt, steep_slope, steep_disagreement;
    double tolerated_miss, miss_doubt, miss_to_cubic, larger_rise, own_size, own_size_limit;
    double doubt_onset, great_doubt, noise;
};

// Tables end to end. joined[i] is true if rows i and i + 1 belong to one segment.
struct Rows {
    Column x, y;
    const bool *joined;
};

struct TaylorJob {
    Rows rows;
    Column slopes, noise, out;
    Weighting weighting;
    Fallback fallback;
};

struct MonotoneJob {
    Rows rows;
    const bool *is_fixed;
    Column taylor, kept, out;  // `kept` is work space, with an entry for each row
};

struct HermiteJob {
    Rows rows;
    Column taylor, out;
    double tolerance;
};

struct PiecesJob {
    const double *c, *breaks, *x;
    double *out;
    Index order, pieces, columns, points, nu;
    int extrapolate;
};

constexpr int MAX_AXES = 4, GRID_ORDERS[MAX_AXES] = {4, 4, 3, 3};  // as in records.py

struct GridJob {
    Column axes[MAX_AXES];
    Index nu[MAX_AXES], outer_terms[MAX_AXES], count, components;
    const double *units, *c, *basis;
    const double *x[MAX_AXES];  // the coordinates along each axis, `stride` apart
    Index points[MAX_AXES], stride;
    double *out;
    bool *inside;
};

constexpr int STENCIL = 11;  // as in records.py

struct LinesJob {
    double *c;
    Column x, noise;
    const std::int64_t *known;
    Index after, size, count, order, step, first, lines;
    double share;
    const double *rule, *allowed, *sizes;
    Weighting weighting;
    Fallback fallback;
};

struct BasisJob;  // these are in regions.hpp
struct DescentJob;
struct HeldOutJob;

struct Kernels {
    const char *name;
    void (*greedy)(GreedyJob &, Pulse &);
    bool (*evaluate)(const Fraction &, const EvaluateJob &, Pulse &);
    void (*audit)(const Fraction &, AuditJob &, Pulse &);
    void (*expand)(const Fraction &, const ExpandJob &, Pulse &);
    void (*aberth)(const Fraction &, const AberthJob &, Pulse &);
    void (*confluent)(ConfluentJob &, Pulse &);
    void (*basis)(const BasisJob &);
    void (*descend)(DescentJob &, Pulse &);
    void (*held_out)(const HeldOutJob &);
    void (*taylor_coefficients)(const TaylorJob &, Pulse &);
    void (*monotone_coefficients)(const MonotoneJob &);
    bool (*hermite_pieces)(const HermiteJob &);
    void (*evaluate_pieces)(const PiecesJob &, Pulse &);
    void (*evaluate_grid)(const GridJob &, Pulse &);
    void (*evaluate_product)(const GridJob &, Pulse &);
    bool (*estimate_along)(const LinesJob &, Pulse &);
};

}  // namespace thiele
