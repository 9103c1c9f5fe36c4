// Steps of vector fitting and of Levenberg-Marquardt. _least_squares/pole_steps.py is the readable
// twin. Included once for each instruction set.

using Vector = std::vector<double>;

inline Number reciprocal(Number z) { return std::conj(z) / std::norm(z); }

// The zeros of 1 + sum(residues / (z - poles)), by the Ehrlich-Aberth iteration. Each is kept as
// its offset from its own pole, so a small move keeps all of its digits.
inline Poles secular_zeros(const Poles &poles, const Poles &residues) {
    constexpr int MAX_SWEEPS = 200;
    const Index n = poles.size();
    Poles moves(n);
    std::vector<char> done(n);
    for (Index i = 0; i < n; ++i) {
        double nearest = INF;
        for (Index j = 0; j < n; ++j)
            if (poles[j] != poles[i]) nearest = std::min(nearest, distance(poles[i], poles[j]));
        const double size = std::abs(residues[i]);
        done[i] = size == 0;
        // Off the axis and each differently, so that real zeros can pair up and pairs can split.
        const Number turn(1, 0.02 + 0.1 * double(i) / double(n));
        if (!done[i]) moves[i] = -residues[i] * turn * std::min(1.0, nearest / size);
    }
    for (int sweep = 0; sweep < MAX_SWEEPS && std::count(done.begin(), done.end(), 0); ++sweep)
        for (Index i = 0; i < n; ++i) {
            if (done[i]) continue;
            Number rest = 1, slope = 0, repulsion = 0;
            double bound = 1;
            for (Index j = 0; j < n; ++j) {
                if (j == i) continue;
                const Number offset = poles[i] - poles[j] + moves[i], over = reciprocal(offset);
                const Number term = residues[j] * over;
                rest += term, slope -= term * over;
                bound += std::abs(term.real()) + std::abs(term.imag());
                repulsion += over - reciprocal(offset - moves[j]);
            }
            const Number value = residues[i] + moves[i] * rest;
            const Number step = value / (rest + moves[i] * slope + value * repulsion);
            const bool is_finite = std::isfinite(std::norm(step));
            done[i] =
                !is_finite || distance(value, 0.0) <= 8 * EPS * bound * distance(moves[i], 0.0);
            if (is_finite) moves[i] -= step;
        }
    for (Index i = 0; i < n; ++i) moves[i] += poles[i];
    return moves;
}

class Linearisation {
public:
    Linearisation(Regression &fit, const Poles &poles, bool of_data, double min_share)
        : fit_(fit),
          poles_(poles),
          size_(fit.unknowns),
          r_(fit.reduced(poles, of_data, min_share)) {
        Matrix overlaps = fit.overlaps(poles);
        const Index all = overlaps.columns, each = fit.each;
        Vector sizes(all);
        for (Index j = 0; j < all; ++j) {
            for (Index i = 0; i < all; ++i) sizes[j] += overlaps[i][j] * overlaps[i][j];
            sizes[j] = std::sqrt(sizes[j]);
            for (Index i = 0; i < all; ++i) overlaps[i][j] /= sizes[j];
        }
        const Matrix inverted = inverse(std::move(overlaps));
        const auto read = [&](Index j, bool has_two) {
            Poles row(size_);
            for (Index c = 0; c < size_; ++c)
                row[c] = {inverted[j][each + c] / sizes[j],
                          has_two ? inverted[j + 1][each + c] / sizes[j + 1] : 0};
            return row;
        };
        constant_ = read(size_, each > 1);
        Index j = 0;
        for (Number pole : poles) {
            const Index order = order_of(pole, fit.problem.real);
            Poles row = read(j, order * each > 1);
            for (Index c = 0; fit.is_far(pole) && c < size_; ++c) {
                constant_[c] += each > 1 ? row[c] : double(order) * row[c].real();
                row[c] *= pole - fit.problem.centre;
            }
            residues_.push_back(std::move(row)), j += order * each;
        }
    }

    // The sum of squares that the model leaves after this step.
    double predicted_rss(const Vector &step) const {
        double sum = 0;
        for (Index j = 0; j < size_; ++j) {
            const double residual =
                std::inner_product(step.begin(), step.end(), r_[j], r_[j][size_]);
            sum += residual * residual;
        }
        return sum;
    }

    void find_inequalities(const Region &region) {
        const Column x = fit_.problem.x;
        for (std::size_t i = 0; i < poles_.size(); ++i) {
            const std::vector<Constraint> constraints = region.constraints(poles_[i]);
            double nearest = INF;
            for (Index k = 0; !constraints.empty() && k < x.size;
                 k += 1 + x.size / Index(std::ceil(fit_.constants.MAX_SAMPLES)))
                nearest = std::min(nearest, std::norm(poles_[i] - Number(x[k].re, x[k].im)));
            for (std::size_t w = 0; w < constraints.size(); ++w) {
                if (!(constraints[w].is_linear ||
                      constraints[w].slack <= fit_.constants.ACTIVE_RANGE * std::sqrt(nearest)))
                    continue;
                Vector row(size_);
                for (Index c = 0; c < size_; ++c)
                    row[c] = -(std::conj(constraints[w].normal) * residues_[i][c]).real();
                const double size = length_of(row) + 1e-300;
                for (double &entry : row) entry /= size;
                inequalities_.push_back(
                    {row, std::max(constraints[w].slack, 0.0) / size, size, w, i});
            }
        }
    }

    Vector step(double damping) const { return solved(damped(damping), {}); }

    std::pair<Vector, Poles> step_within(const Region &region, double damping) const {
        const Matrix r = damped(damping);
        std::vector<Inequality> inactive = inequalities_, active;
        Vector step = solved(r, active);
        while (true) {
            const auto violated =
                std::stable_partition(inactive.begin(), inactive.end(), [&](auto &own) {
                    return !(std::inner_product(step.begin(), step.end(), own.row.begin(), 0.0) >
                             own.bound);
                });
            if (violated == inactive.end()) break;
            active.insert(active.end(), violated, inactive.end()),
                inactive.erase(violated, inactive.end());
            step = solved(r, active);
        }
        Poles poles = moved(step);
        double before = INF;
        for (int round = 0; round < fit_.constants.MAX_CORRECTIONS && !active.empty(); ++round) {
            double largest_drift = 0;
            for (Inequality &inequality : active) {
                const Number aim =
                    poles_[inequality.pole] - applied(residues_[inequality.pole], step);
                const Number landed = *std::min_element(
                    poles.begin(), poles.end(),
                    [&](auto a, auto b) { return std::norm(a - aim) < std::norm(b - aim); });
                const Constraint constraint = region.constraints(landed)[inequality.constraint];
                const double drift = constraint.is_linear ? 0 : constraint.slack / inequality.size;
                inequality.bound += drift, largest_drift = std::max(largest_drift, std::abs(drift));
            }
            if (!(fit_.constants.FINAL_TOL * length_of(step) < largest_drift &&
                  largest_drift < before / 2))
                break;
            before = largest_drift, step = solved(r, active), poles = moved(step);
        }
        return {step, region.confined(poles, false)};
    }

    Poles moved(const Vector &step) const {
        const bool real = fit_.problem.real;
        Number constant = 1.0 + applied(constant_, step);
        if (constant == 0.0) constant = 1e-16;
        Poles all, residues;
        for (std::size_t i = 0; i < poles_.size(); ++i) {
            all.push_back(poles_[i]), residues.push_back(applied(residues_[i], step) / constant);
            if (!std::isfinite(std::norm(residues.back()))) return poles_;
            if (order_of(poles_[i], real) > 1)
                all.push_back(std::conj(poles_[i])), residues.push_back(std::conj(residues.back()));
        }
        Poles zeros = secular_zeros(all, residues), found;
        const Column column{reinterpret_cast<double *>(zeros.data()), Index(zeros.size()), true};
        if (settled(column, 0.0, 1e100, real) < column.size) return poles_;
        for (Number zero : zeros)
            if (!real || zero.imag() >= 0) found.push_back(zero);
        return found;
    }

private:
    struct Inequality {
        Vector row;
        double bound, size;
        std::size_t constraint, pole;
    };

    static double length_of(const Vector &v) {
        return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
    }
    static Number applied(const Poles &row, const Vector &step) {
        return std::inner_product(row.begin(), row.end(), step.begin(), Number());
    }

    Matrix damped(double damping) const {
        Matrix r = r_;
        for (Index j = 0; j < size_; ++j) {
            Vector row(size_ + 1);
            row[j] = std::sqrt(damping);
            absorb(r, row);
        }
        return r;
    }

    Vector solved(Matrix r, const std::vector<Inequality> &active) const {
        double weight = 0;
        for (Index k = 0; k < size_ * (size_ + 1); ++k)
            weight = std::max(weight, std::abs(r.entries[k]));
        weight *= fit_.constants.CONSTRAINT_WEIGHT;
        for (const Inequality &inequality : active) {
            Vector row = inequality.row;
            row.push_back(-inequality.bound);
            for (double &entry : row) entry *= weight;
            absorb(r, row);
        }
        Vector step(size_);
        for (Index j = size_ - 1; j >= 0; --j)
            step[j] = -std::inner_product(step.begin(), step.end(), r[j], r[j][size_]) / r[j][j];
        return step;
    }

    const Regression &fit_;
    const Poles poles_;
    const Index size_;
    const Matrix r_;
    Poles constant_;
    std::vector<Poles> residues_;
    std::vector<Inequality> inequalities_;
};

inline void vector_fit(Regression &fit, DescentJob &job, Pulse &pulse) {
    Poles poles = job.poles;
    double rss = job.rss;
    for (Index k = 0; k < job.vector_steps && fit.n && !pulse.interrupted(fit.work()); ++k) {
        if (!(job.problem.rss_floor < rss && rss < INF)) break;
        const Linearisation linearisation(fit, poles, true, fit.constants.NORMAL_EQUATIONS_ROUGH);
        const double before = rss;
        poles = job.region.confined(
            linearisation.moved(linearisation.step(fit.constants.VECTOR_DAMPING * rss)), true);
        rss = fit.fit(poles);
        if (rss < job.rss) job.rss = rss, job.poles = poles;
        if (std::abs(rss - before) < job.vector_tol * before) break;
    }
    if (rss != job.rss && job.steps) fit.fit(job.poles);
}

// Returns whether it has reached a minimum.
inline bool minimise(Regression &fit, DescentJob &job, Pulse &pulse) {
    const Problem &problem = job.problem;
    const Constants &constants = fit.constants;
    const bool is_final = job.tol < constants.FINAL_TOL;
    const double min_share =
        is_final ? constants.NORMAL_EQUATIONS_FINAL : constants.NORMAL_EQUATIONS_ROUGH;
    const auto slow_steps = std::size_t(std::max(constants.SLOW_STEPS, 1.0));
    double damping = constants.FIRST_DAMPING, &rss = job.rss;
    int stalled = 0;
    Vector history(slow_steps, INF);
    for (Index k = 0; k < job.steps && !pulse.interrupted(fit.work()); ++k) {
        history.push_back(rss);
        if (history[k] - rss < constants.NEGLIGIBLE_GAIN * rss / problem.equations) return true;
        if (!(fit.n && problem.rss_floor < rss && rss < INF)) return rss < INF;
        Linearisation linearisation(fit, job.poles, false, min_share);
        const double min_reduction = job.tol * rss + problem.rss_floor / 4;
        const double max_reduction = linearisation.predicted_rss(Vector(fit.unknowns));
        if (max_reduction < min_reduction) return true;
        linearisation.find_inequalities(job.region);
        for (double growth = 2;; growth *= 2) {
            const auto [step, poles] = linearisation.step_within(job.region, damping * rss);
            const double predicted = max_reduction - linearisation.predicted_rss(step),
                         trial = fit.fit(poles);
            if (trial < rss) {
                const double reduction = rss - trial;
                const double gain_ratio = std::min(reduction / std::max(predicted, 1e-300), 1.0);
                damping *= std::max(1 - std::pow(2 * gain_ratio - 1, 3), 0.1);
                stalled = reduction < min_reduction ? stalled + 1 : 0;
                rss = trial, job.poles = poles;
                break;
            }
            damping *= 2 * growth;
            if (damping > constants.MAX_DAMPING || (0 < predicted && predicted < min_reduction))
                return true;
        }
        if (stalled >= (is_final ? constants.STALLED_STEPS : 1)) return true;
    }
    return history[history.size() - slow_steps] - rss < rss / problem.equations;
}

void descend(DescentJob &job, Pulse &pulse) {
    Regression fit(job.problem, job.m, degree_of(job.poles, job.problem.real));
    job.rss = fit.fit(job.poles);
    vector_fit(fit, job, pulse);
    job.minimal = minimise(fit, job, pulse);
}
