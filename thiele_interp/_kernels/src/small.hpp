// Loops over a few dozen numbers, which cost little but numpy's overhead. They need no SIMD.
// numpy_twin.py documents each.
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
    double limit, floor, price;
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
                                   std::exp(double(k) * (wish.price / double(count))),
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

inline void neighbourhoods(Column of, Column among, double isolated, double *out) {
    const auto roots = numbers_of(of), nodes = numbers_of(among);
    const Index size = of.size;
    std::vector<double> distances(size + 1);
    for (Index i = 0; i < size; ++i) {
        double nearest = INF, reach = 0;
        for (Number node : nodes) {
            const double d = distance(roots[i], node);
            nearest = std::min(nearest, d), reach = std::max(reach, d);
        }
        for (Index j = 0; j < size; ++j)
            distances[j] = std::fmin(distance(roots[i], roots[j]), reach);
        distances[size] = reach;
        std::sort(distances.begin(), distances.end());
        bool grouped = false;
        for (Index j = 1; j < size; ++j) grouped |= distances[j] * isolated < distances[j + 1];
        out[i] = nearest, out[size + i] = reach, out[2 * size + i] = distances[1];
        out[3 * size + i] = grouped;
    }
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
