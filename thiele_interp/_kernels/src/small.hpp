// Loops over a few dozen numbers, which cost little but numpy's overhead. They need no SIMD.
// The numpy twins document each.
#pragma once

#include <complex>
#include <utility>

#include "jobs.hpp"

namespace thiele {

using Number = std::complex<double>;

inline std::vector<Number> numbers_of(Column column) {
    std::vector<Number> found(column.size);
    for (Index i = 0; i < column.size; ++i) found[i] = {column[i].re, column[i].im};
    return found;
}

inline double distance(Number a, Number b) {
    const double re = a.real() - b.real(), im = a.imag() - b.imag(), square = re * re + im * im;
    return square > 1e-290 && square < 1e290 ? std::sqrt(square) : std::hypot(re, im);
}

// By real part, then by imaginary part; NaN last, so that the order is strict.
inline bool precedes(double a, double b) { return a < b || (b != b && a == a); }
inline bool comes_first(Number a, Number b) {
    return precedes(a.real(), b.real()) ||
           (!precedes(b.real(), a.real()) && precedes(a.imag(), b.imag()));
}

struct Preference {
    double limit, floor, penalty;
    Index most;
    int knee;
};

inline void preferred(const double *errors, const double *scales, Index count,
                      const Preference &wish, std::int64_t *out) {
    const auto within = [&](Index k) { return k >= 0 && errors[k] <= scales[k] * wish.limit; };
    std::fill(out, out + wish.most, 0);
    if (wish.knee && !within(count - 3)) {
        out[0] = count;
        return;
    }
    std::vector<std::pair<double, Index>> costs;
    for (Index k = 0; k < count; ++k)
        if (within(k))
            costs.emplace_back(std::fmax(errors[k], scales[0] * wish.floor) *
                                   std::exp(double(k) * (wish.penalty / double(count))),
                               k + 1);
    std::sort(costs.begin(), costs.end());
    for (Index i = 0; i < std::min(wish.most, Index(costs.size())); ++i) out[i] = costs[i].second;
}

// Returns the least and the widest gap.
inline std::pair<double, double> starts(Column from, Column out) {
    auto nodes = numbers_of(from);
    std::sort(nodes.begin(), nodes.end(), comes_first);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    if (nodes.size() == 1) nodes.push_back(nodes[0] + 1.0 + std::abs(nodes[0]));
    const Index size = nodes.size() - 1;
    std::vector<double> gaps(size);
    for (Index i = 0; i < size; ++i) {
        gaps[i] = distance(nodes[i], nodes[i + 1]);
        for (Index j = 0; from.is_complex && j <= size; ++j)
            if (j != i && std::abs(nodes[i].imag() - nodes[j].imag()) < gaps[i])
                gaps[i] = std::min(gaps[i], distance(nodes[i], nodes[j]));
    }
    for (Index i = 0; i < out.size; ++i) {
        const double k = double(i);
        const auto beside = Index((k + 0.5) * (double(size) / double(out.size)));
        const Number turn = from.is_complex ? std::polar(1.0, 2.399963229728653 * (k + 0.3))
                            : i % 2         ? Number(0.45 + k * 1e-3, 2.1)
                                            : Number(0.55 + k * 1e-3, -1.9);
        const Number start = nodes[beside] + gaps[beside] * turn;
        out.set(i, {start.real(), start.imag()});
    }
    const auto [least, widest] = std::minmax_element(gaps.begin(), gaps.end());
    return {*least, *widest};
}

// Returns how many roots are left, at the front.
inline Index settled(Column column, Number origin, double reach, bool is_real) {
    std::vector<Number> roots, left;
    for (Number root : numbers_of(column))
        if (std::isfinite(root.real() + root.imag()) && distance(root, origin) <= reach)
            (is_real ? left : roots).push_back(root);
    while (!left.empty()) {
        std::vector<std::size_t> partner(left.size());
        for (std::size_t i = 0; i < left.size(); ++i) {
            double least = INF;
            for (std::size_t j = 0; j < left.size(); ++j)
                if (std::abs(left[i].real() - left[j].real()) < least)
                    if (double d = distance(left[i], std::conj(left[j])); d < least)
                        least = d, partner[i] = j;
        }
        std::vector<Number> unpaired;
        for (std::size_t i = 0; i < left.size(); ++i) {
            if (partner[partner[i]] == i)
                roots.push_back((left[i] + std::conj(left[partner[i]])) / 2.0);
            else
                unpaired.push_back(left[i]);
        }
        left.swap(unpaired);
    }
    std::sort(roots.begin(), roots.end(), comes_first);
    for (std::size_t i = 0; i < roots.size(); ++i)
        column.set(i, {roots[i].real(), roots[i].imag()});
    return roots.size();
}

// The least and the greatest distance from the centre to the points, times `scale`.
inline std::pair<double, double> extent(Column points, Number centre, double scale = 1) {
    centre *= scale;
    double least = INF, most = 0;
    for (Index i = 0; i < points.size; ++i) {
        const double re = points[i].re * scale - centre.real(),
                     im = points[i].im * scale - centre.imag();
        least = std::min(least, re * re + im * im), most = std::max(most, re * re + im * im);
    }
    if (most < 1e290 && least > 1e-290) return {std::sqrt(least), std::sqrt(most)};
    least = INF, most = 0;  // the squares are out of range
    for (Index i = 0; i < points.size; ++i) {
        const double d = distance(Number(points[i].re, points[i].im) * scale, centre);
        least = std::min(least, d), most = std::max(most, d);
    }
    return {least, most};
}

// Whether the sorted distances would have a step by more than `factor`. That takes no sorting:
// a threshold is raised to `factor` times the largest distance within it, until it stays.
inline bool has_jump(const std::vector<double> &distances, double least, double most,
                     double factor) {
    for (double inner = least; inner * factor < most;) {
        double next = inner;
        for (double d : distances) next = std::max(next, d <= inner * factor ? d : 0);
        if (next == inner) return true;
        inner = next;
    }
    return false;
}

inline void neighbourhoods(Column of, Column nodes, double isolated, double *out) {
    const auto roots = numbers_of(of);
    const Index size = of.size;
    std::vector<double> distances(size);
    for (Index i = 0; i < size; ++i) {
        const auto [nearest, reach] = extent(nodes, roots[i]);
        double next = reach;
        for (Index j = 0; j < size; ++j) {
            distances[j] = j == i ? reach : std::min(reach, distance(roots[i], roots[j]));
            next = std::min(next, distances[j]);
        }
        out[i] = nearest, out[size + i] = reach, out[2 * size + i] = next;
        out[3 * size + i] = has_jump(distances, next, reach, isolated);
    }
}

inline std::vector<Index> cancelling(Column of, Column terms, const double *near, double ratio) {
    const auto poles = numbers_of(of), residues = numbers_of(terms);
    const Index size = of.size;
    std::vector<Index> found;
    std::vector<std::pair<double, Index>> group;
    for (Index i = 0; i < size; ++i) {
        const double nearest = near[i], following = near[2 * size + i];
        if (!(near[3 * size + i] > 0 && following * 2 < nearest)) continue;
        group.clear();
        for (Index j = 0; j < size; ++j)
            if (const double d = distance(poles[i], poles[j]); d <= 2 * nearest)
                group.emplace_back(d, j);
        std::sort(group.begin(), group.end());
        Number sum = 0;
        for (std::size_t k = 0; k < group.size() && group[k].first < nearest; ++k) {
            sum += residues[group[k].second];
            const bool is_apart = k + 1 == group.size() || group[k].first * 2 < group[k + 1].first;
            if (is_apart && distance(sum, 0) * ratio < distance(residues[i], 0)) {
                found.push_back(i);
                break;
            }
        }
    }
    return found;
}

inline bool falls_away(const std::vector<double> &sizes, Index degree, double drop) {
    double later = 0;
    for (Index k = Index(sizes.size()) - 2; k >= 0; --k) {
        if (std::isnan(sizes[k + 1])) return false;
        later = std::max(later, sizes[k + 1]);
        if (k < degree && later < sizes[k] * drop) return true;
    }
    return false;
}

// This works on the bits, so that the compiler can vectorise it.
inline bool is_finite(Column a) {
    constexpr std::uint64_t EXPONENT = 0x7ffull << 52, ONE = 1ull << 52;
    std::uint64_t carries = 0;  // only the largest exponent carries into the sign bit
    for (Index i = 0; i < (a.is_complex ? 2 : 1) * a.size; ++i) {
        std::uint64_t bits;
        __builtin_memcpy(&bits, a.data + i, sizeof bits);
        carries |= (bits & EXPONENT) + ONE;
    }
    return !(carries >> 63);
}

inline bool rises(Column a) {
    for (Index i = 1; i < a.size; ++i)
        if (!(a[i - 1].re < a[i].re || (a[i - 1].re == a[i].re && a[i - 1].im < a[i].im)))
            return false;
    return true;
}

inline void tops(const double *grid, const double *values, Index rows, Index width, double *out) {
    for (Index i = 0; i < rows; ++i, grid += width, values += width) {
        const auto size = [&](Index k) { return std::fmin(std::abs(values[k]), INF); };
        Index best = 0;
        for (Index k = 1; k < width; ++k)
            if (size(k) > size(best)) best = k;
        const Index before = best - (best > 0), after = best + (best < width - 1);
        out[i] = grid[best], out[rows + i] = values[best];
        out[2 * rows + i] = grid[before], out[3 * rows + i] = grid[after];
        out[4 * rows + i] = size(best) - std::min(size(before), size(after));
    }
}

}  // namespace thiele
