// Where the poles of a least-squares fit may lie. _least_squares/regions.py is the readable twin.
#pragma once

#include "small.hpp"

namespace thiele {

using Poles = std::vector<Number>;

// The values are read by name from _least_squares/constants.py.
// clang-format off
#define THIELE_CONSTANTS(X) \
    X(CONSTANT_SHARE) X(NORMAL_EQUATIONS_FINAL) X(NORMAL_EQUATIONS_ROUGH) X(GRAM_TRUNCATION) \
    X(GRAM_TRUNCATION_OF_DATA) X(MAX_UNTRUNCATED) X(MIN_SHARED_WEIGHT) X(OUTER_RADII) \
    X(MIN_ONE_LESS_LEVERAGE) X(MAX_MODULUS) X(NEAR_INFINITY) X(STABILITY_MARGIN) X(CLEARANCE) \
    X(END_CLEARANCE) X(VECTOR_DAMPING) X(FIRST_DAMPING) X(MAX_DAMPING) X(CONSTRAINT_WEIGHT) \
    X(ACTIVE_RANGE) X(MAX_CORRECTIONS) X(MAX_SAMPLES) X(NEGLIGIBLE_GAIN) X(SLOW_STEPS) \
    X(FINAL_TOL) X(STALLED_STEPS)
// clang-format on

struct Constants {
#define X(name) double name;
    THIELE_CONSTANTS(X)
#undef X
};

struct Path {
    Number origin, direction;
    int is_angle, is_closed, is_real;
    Column points, keys, places, tangents, middles, widths;

    explicit operator bool() const { return points.data; }

    // The local coordinates of z, and the direction of the path beneath it.
    std::pair<Number, Number> local_coordinates(Number z) const {
        const Number turned = (z - origin) / direction;
        const double key = is_angle ? std::arg(turned) : turned.real(), *first = keys.data + 1;
        const Index gap = std::lower_bound(first, first + keys.size - 2, key) - first;
        const Number tangent(tangents[gap].re, tangents[gap].im);
        return {(z - Number(points[gap].re, points[gap].im)) / tangent + places.data[gap], tangent};
    }
    double width_at(double place) const {
        const double *at = middles.data, *width = widths.data;
        const Index k = std::upper_bound(at, at + middles.size, place) - at;
        if (k == 0 || k == middles.size) return width[k - (k > 0)];
        return width[k - 1] + (width[k] - width[k - 1]) * (place - at[k - 1]) / (at[k] - at[k - 1]);
    }
    double first() const { return places.data[0]; }
    double last() const { return places.data[places.size - 1]; }
    double depth(double place) const {
        return is_closed ? INF : std::min(place - first(), last() - place);
    }
};

struct Constraint {
    Number normal;
    double slack;
    bool is_linear;
};

struct Region {
    enum Name { LEFT, DISC, LOWER, REAL, ANYWHERE };
    static constexpr Number I{0, 1};

    Constants constants;
    int name, real;
    double max_radius, min_depth, centre;
    Path path;  // absent unless poles are kept clear of it
    Poles exempt;

    bool is_half_plane() const { return name == LEFT || name == LOWER; }
    Number outward() const { return name == LOWER ? I : 1.0; }
    double margin(Number pole) const {
        return name == LOWER ? 0 : std::max(constants.STABILITY_MARGIN * std::abs(pole), min_depth);
    }
    double min_height(Number pole, double place) const {
        const double gap =
            exempt.empty() ? 0 : path.width_at(path.local_coordinates(pole).first.real());
        for (Number other : exempt)
            if (distance(pole, other) < gap) return -INF;
        const double clearance = path.width_at(place) * constants.CLEARANCE;
        return std::min(clearance, path.depth(place) + clearance * constants.END_CLEARANCE);
    }
    bool is_near_path(Number pole) const {
        const Number local = path.local_coordinates(pole).first;
        return std::abs(local.imag()) < min_height(pole, local.real()) * (1 - 1e-6);
    }

    Number inside(Number pole, bool mirror) const {
        if (name == DISC)
            return pole / std::pow(std::max(std::abs(pole) / max_radius, 1.0), 1 + mirror);
        if (!is_half_plane()) return pole;
        Number turned = pole * std::conj(outward());
        if (!mirror && std::abs(pole) > constants.NEAR_INFINITY && turned.real() > 0)
            turned = 1.0 / Number(-1 / constants.MAX_MODULUS, (1.0 / turned).imag());
        const double depth = mirror ? std::abs(turned.real()) : -turned.real();
        return Number(-std::max(depth, margin(turned)), turned.imag()) * outward();
    }

    Poles off_real_samples(const Poles &poles) const {
        Poles found;
        std::vector<double> places;
        double sum = 0;
        for (Number pole : poles) {
            if (pole.imag() == 0 && is_near_path(pole))
                places.push_back(pole.real()), sum += pole.real();
            else
                found.push_back(pole);
        }
        std::sort(places.begin(), places.end());
        const Index size = places.size(), leaving = name == REAL ? size : size % 2;
        if (leaving && sum / double(size) > centre) std::reverse(places.begin(), places.end());
        for (Index k = leaving; k < size; k += 2) {
            const double middle = (places[k] + places[k + 1]) / 2;
            found.emplace_back(middle, path.width_at(middle) * constants.CLEARANCE);
        }
        for (Index k = 0; k < leaving; ++k) {
            const double end = places[k] > centre ? path.last() : path.first();
            const double beyond = std::abs(places[k] - end) + path.width_at(end) *
                                                                  constants.CLEARANCE *
                                                                  constants.END_CLEARANCE;
            found.emplace_back(places[k] > centre ? end + beyond : end - beyond, 0);
        }
        return found;
    }

    Number moved_off_path(Number pole) const {
        const auto [local, tangent] = path.local_coordinates(pole);
        const double height =
            std::max(min_height(pole, local.real()), 0.0) * (local.imag() < 0 ? -1 : 1);
        const Number near = pole + I * tangent * (height - local.imag()),
                     far = pole + I * tangent * (-height - local.imag());
        const bool stays = distance(inside(near, false), near) <= distance(inside(far, false), far);
        const Number found = stays ? near : far;
        return real ? Number(found.real(), pole.imag() == 0 ? 0 : std::abs(found.imag())) : found;
    }

    Poles confined(const Poles &given, bool mirror) const {
        Poles poles;
        for (Number pole : given) {
            pole /= std::max(std::abs(pole) / constants.MAX_MODULUS, 1.0);
            if (name == REAL && real && pole.imag() != 0)
                poles.emplace_back(pole.real() - pole.imag(), 0);
            if (name == REAL) pole = real || mirror ? pole.real() + pole.imag() : pole.real();
            poles.push_back(inside(pole, mirror));
        }
        if (!path) return poles;
        if (path.is_real && (real || name == REAL)) poles = off_real_samples(poles);
        for (Number &pole : poles)
            pole = inside(is_near_path(pole) ? moved_off_path(pole) : pole, false);
        return poles;
    }

    std::vector<Constraint> constraints(Number pole) const {
        std::vector<Constraint> found;
        const double size = std::abs(pole);
        const Number phase = size ? pole / size : 1.0;
        if (is_half_plane()) {
            const bool far = size > constants.NEAR_INFINITY;
            const double least =
                std::max(far ? size * size / constants.MAX_MODULUS : 0, margin(pole));
            found.push_back({far ? -phase * phase / outward() : outward(),
                             -(pole / outward()).real() - least, far});
        } else if (name == DISC) {
            found.push_back({phase, max_radius - size, false});
        } else if (name == REAL && !real) {
            found = {{I, 0, false}, {-I, 0, false}};
        }
        if (path) {
            const auto [local, tangent] = path.local_coordinates(pole);
            const double low = min_height(pole, local.real()),
                         step = path.width_at(local.real()) * 1e-3;
            const double slope = (min_height(pole, local.real() + step) - low) / step;
            const double side = (local.imag() > 0) - (local.imag() < 0);
            found.push_back({Number(std::isfinite(slope) ? slope : 0, -side) * tangent,
                             std::abs(local.imag()) - low, false});
        }
        return found;
    }
};

// The samples of one least-squares problem, as in _least_squares/regression.py.
struct Problem {
    Constants constants;
    Column x, weights, values;  // a row of weights for all components, or one for each
    int real;
    Number centre;
    double radius, equations, data_ss, rss_floor;
};

struct BasisJob {
    Column x, weights, out;
    Poles poles;
    Index m, count;
    int real;
    double constant_share;
};

struct DescentJob {
    Problem problem;
    Region region;
    Poles poles;  // the start, and then the result
    Index m, vector_steps, steps;
    double vector_tol, tol, rss;
    bool minimal;
};

struct HeldOutJob {
    Problem problem;
    Poles poles;
    Index m;
    double *errors, *residuals;  // sums of squares at each sample
};

}  // namespace thiele
