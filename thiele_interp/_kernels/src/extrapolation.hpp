// Limiting the cubics beyond the ends of a table. numpy_extrapolation.py states it.
#pragma once

#include "jobs.hpp"

namespace thiele {

constexpr Index SPLINE_ROWS = 10;

struct Outside {
    double distance, move;
};

inline double spline_move(const double *t, const double *y, Index rows) {
    double h[SPLINE_ROWS] = {}, secants[SPLINE_ROWS] = {};
    for (Index j = 0; j + 1 < rows; ++j)
        h[j] = t[j + 1] - t[j], secants[j] = (y[j + 1] - y[j]) / h[j];
    if (rows < 3) return std::abs(secants[0]);
    const auto side = [&](Index j) {
        return 3 * (secants[j + 1] - secants[j]) / (h[j] + h[j + 1]);
    };
    double a = 0, b = 1;
    for (Index j = rows - 3; j > 0; --j) {
        const double before = h[j] / (h[j] + h[j + 1]), pivot = 2 + (1 - before) * b;
        a = (side(j) - (1 - before) * a) / pivot, b = -before / pivot;
    }
    const double ratio = h[0] / h[1], m = (side(0) - (1 - ratio) * a) / (3 + (1 - ratio) * (b - 1));
    const double third = (a + (b - 1) * m) / (3 * h[1]), second = m - 3 * h[0] * third;
    const double slope = secants[0] - h[0] * (second + h[0] * third);
    return std::max(std::abs(secants[0]), std::abs(slope - second + third));
}

inline void limit_outer_pieces(double *c, const double *breaks, Index pieces, Index components,
                               const int *lowest_powers, Outside outside) {
    const auto at = [&](int power, Index piece) {
        return c + ((PIECE_ORDER - 1 - power) * pieces + piece) * components;
    };
    std::vector<double> low(components, INF), high(components, -INF);
    for (Index piece = 1; piece < pieces; ++piece)
        for (Index i = 0; i < components; ++i)
            low[i] = std::min(low[i], at(0, piece)[i]),
            high[i] = std::max(high[i], at(0, piece)[i]);

    const double distance = outside.distance * (breaks[pieces] - breaks[0]);
    const Index rows = std::min(pieces - 1, SPLINE_ROWS);
    for (int end = 0; end < 2; ++end) {
        const Index inward = end ? -1 : 1, first = end ? pieces - 1 : 1, outer = end * first;
        const double step = double(-inward) * distance;
        double t[SPLINE_ROWS] = {}, y[SPLINE_ROWS] = {};
        for (Index j = 0; j < rows; ++j)
            t[j] = std::abs(breaks[first + inward * j] - breaks[first]) / distance;
        for (Index i = 0; t[1] <= 1 && i < components; ++i) {
            for (Index j = 0; j < rows; ++j) y[j] = at(0, first + inward * j)[i];
            const double allowed =
                outside.move * std::max(spline_move(t, y, rows), high[i] - low[i]);
            double move = at(1, outer)[i] * step;
            for (int power = 2; power <= 3; ++power) {
                const double term = at(power, outer)[i] * step * step * (power == 3 ? step : 1);
                const double room = (allowed - (term < 0 ? -move : move)) / std::abs(term);
                const double share = std::max(std::fmin(room, 1), 0.0);
                const double kept = power < lowest_powers[end] ? 1 : std::pow(share, 4);
                at(power, outer)[i] *= kept, move += kept * term;
            }
        }
    }
}

}  // namespace thiele
