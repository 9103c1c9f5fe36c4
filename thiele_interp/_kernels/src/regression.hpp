// The linear fit for given poles, and its Jacobian, as in _least_squares/regression.py and
// jacobian.py. Included once for each instruction set.

constexpr double EPS = std::numeric_limits<double>::epsilon();

class Regression {
public:
    Regression(const Problem &problem, Index m, Index n)
        : problem(problem),
          constants(problem.constants),
          grid(problem.x, 0, problem.x.size, problem.values.is_complex),
          m(m),
          n(n),
          each(problem.real ? 1 : 2),
          unknowns(n * each),
          functions_((m + 1) * each),
          groups_(problem.weights.size / grid.count),
          components_(problem.values.size / grid.count),
          members_(components_ / groups_),
          weights_(groups_ + 1, grid.length),
          values_(components_, grid.length),
          residuals_(components_, grid.length),
          sources_(members_, grid.length),
          perturbations_(unknowns + each, grid.length),
          block_(unknowns + each, grid.length),
          work_(3, grid.length) {
        for (Index g = 0; g < groups_; ++g) {
            grid.read(weights_[g], problem.weights.row(g, grid.count));
            bases_.emplace_back(functions_, grid.length);
        }
        std::fill_n(weights_[groups_], grid.length, 0.0);
        std::fill_n(weights_[groups_], grid.count, 1.0);
        shares_basis_ =
            groups_ == 1 && m >= n &&
            *std::min_element(weights_[0], weights_[0] + grid.count) > constants.MIN_SHARED_WEIGHT;
        for (Index i = 0; i < components_; ++i)
            grid.read(values_[i], problem.values.row(i, grid.count));
    }

    Index work() const { return grid.length * components_ * functions_ * (unknowns + 1) / 8; }

    // Fits the numerators for these poles, and returns the rss.
    double fit(const Poles &poles) {
        if (degree_of(poles, problem.real) != n) return INF;  // rounding has made a pair real
        std::copy_n(values_[0], components_ * grid.length, residuals_[0]);
        for (Index g = 0; g < groups_; ++g) {
            orthonormalise({{grid, weights_[g], bases_[g], work_[0]}}, poles, m, problem.real,
                           constants.CONSTANT_SHARE);
            project(residuals_[g * members_], members_, g);
        }
        rss_ = dot(residuals_[0], residuals_[0], components_ * grid.length);
        return rss_ < INF ? rss_ : INF;
    }

    // For the poles last fitted, the factor [R z] of `jacobian.reduced`. The normal equations
    // serve while the rss is above a share `min_share` of the data.
    Matrix reduced(const Poles &poles, bool of_data, double min_share) {
        make_perturbations(poles);
        Matrix r(unknowns + 1, unknowns + 1);
        if (rss_ > min_share * problem.data_ss) {
            double size = rss_;
            for (Index g = 0; g < groups_; ++g) size += add_normal_equations(r, g, of_data);
            r[unknowns][unknowns] = rss_;
            cholesky(r, size * 2 * EPS);
            return r;
        }
        for (Index i = 0; i < components_; ++i) {
            make_jacobian(i, of_data);
            std::copy_n(residuals_[i], grid.length, block_[unknowns]);
            absorb(r, block_);
        }
        for (Index j = 0; j < unknowns; ++j) r[j][j] += r[j][j] == 0;
        return r;
    }

    // After `reduced`: the products of the perturbations with the terms of `Linearisation`, and
    // then with 1.
    Matrix overlaps(const Poles &poles) {
        const double *weights = weights_[shares_basis_ ? 0 : groups_];
        double *mass = work_[0], *term = work_[1];
        grid.multiply(mass, weights, weights);
        grid.scale(mass, 1 / dot(weights, weights, grid.length));
        Index j = 0;
        for (Number pole : poles) {
            const bool pair = order_of(pole, problem.real) > 1;
            std::copy_n(mass, grid.length, term);
            if (is_far(pole)) grid.times_offset(term, term, problem.centre);
            grid.over_factor(block_[j], term, pole, pair);
            if (pair) {
                std::copy_n(block_[j], grid.length, block_[j + 1]);
                grid.times_offset(block_[j], block_[j], pole.real());
                grid.scale(block_[j], 2), grid.scale(block_[j + 1], -2 * pole.imag());
            }
            if (!problem.real) grid.times_i(block_[j + 1], block_[j]);
            j += pair ? 2 : each;
        }
        std::copy_n(mass, grid.length, block_[j]);
        if (!problem.real) grid.times_i(block_[j + 1], mass);
        return products(perturbations_[0], j + each, block_[0], j + each, grid.length);
    }

    bool is_far(Number pole) const {
        return distance(pole, problem.centre) > constants.OUTER_RADII * problem.radius;
    }

    // After `reduced`, which gave r: the sums of `prediction._held_out_squares`.
    void held_out(const Matrix &r, double *errors, double *residuals) {
        for (Index j = 0; j < unknowns; ++j) {  // to coordinates with an orthonormal Jacobian
            Matrix parts(1, j);
            for (Index i = 0; i < j; ++i) parts[0][i] = r[i][j];
            subtract(perturbations_[each + j], 1, parts, perturbations_[each], grid.length);
            grid.scale(perturbations_[each + j], 1 / r[j][j]);
        }
        Matrix z(1, unknowns);
        for (Index j = 0; j < unknowns; ++j) z[0][j] = r[j][unknowns];
        double *leverage = work_[0], *left = work_[1], *linear = work_[2];
        for (Index i = 0; i < components_; ++i) {
            if (i % members_ == 0) {
                std::fill_n(linear, grid.length, 0.0);
                add_squares(linear, bases_[i / members_], functions_);
            }
            make_jacobian(i, false);
            std::copy_n(linear, grid.length, leverage);
            add_squares(leverage, block_, unknowns);
            std::copy_n(residuals_[i], grid.length, left);
            subtract(left, 1, z, block_[0], grid.length);
            for (Index part = 0; part < grid.length; part += grid.half)
                for (Index k = 0; k < grid.count; ++k) {
                    const double h = leverage[part + k], residual = residuals_[i][part + k];
                    const double error = 1 - h <= constants.MIN_ONE_LESS_LEVERAGE
                                             ? INF
                                             : residual + left[part + k] * h / (1 - h);
                    errors[k] += error * error, residuals[k] += residual * residual;
                }
        }
    }

    const Problem &problem;
    const Constants &constants;
    const Grid grid;
    const Index m, n, each, unknowns;

private:
    void add_squares(double *sums, const Rows &rows, Index count) const {
        for (Index j = 0; j < count; ++j) {
            const double *row = rows[j];
            for (Index k = 0; k < grid.length; ++k) sums[k] += row[k] * row[k];
        }
    }

    void project(double *rows, Index count, Index group) const {
        const double *q = bases_[group][0];
        subtract(rows, count, products(rows, count, q, functions_, grid.length), q, grid.length);
    }

    void make_perturbations(const Poles &poles) {
        const double *weights = weights_[shares_basis_ ? 0 : groups_];
        if (!shares_basis_)
            orthonormalise({{grid, weights, perturbations_, work_[0]}}, poles, n, problem.real,
                           constants.CONSTANT_SHARE);
        const double norm = std::sqrt(dot(weights, weights, grid.length));
        std::fill_n(work_[0], grid.length, 0.0);
        for (Index k = 0; k < grid.count; ++k) work_[0][k] = norm / weights[k];
        for (Index j = 0; j < unknowns + each; ++j)
            grid.multiply(perturbations_[j], shares_basis_ ? bases_[0][j] : perturbations_[j],
                          work_[0]);
    }

    // What a perturbation is multiplied by: the data, or else the fit.
    void make_source(double *out, Index i, bool of_data) const {
        const double *values = values_[i], *residuals = residuals_[i];
        for (Index k = 0; k < grid.length; ++k)
            out[k] = of_data ? values[k] : values[k] - residuals[k];
    }

    void multiply_perturbations(const double *source) {
        for (Index j = 0; j < unknowns; ++j)
            grid.multiply(block_[j], perturbations_[each + j], source);
    }

    void make_jacobian(Index i, bool of_data) {
        make_source(sources_[0], i, of_data);
        multiply_perturbations(sources_[0]);
        project(block_[0], unknowns, i / members_);
    }

    // Turns the sources into fewer that have the same sum of outer products, but for a share of the
    // rss: the pivoted Cholesky factor of their Gram matrix spans the combinations that matter.
    Index compress_sources(double negligible) {
        if (members_ <= constants.MAX_UNTRUNCATED) return members_;
        Matrix gram = products(sources_[0], members_, sources_[0], members_, grid.length);
        Matrix turn(members_, members_);
        Index rank = 0;
        for (; rank < std::min(members_, functions_); ++rank) {
            Index best = 0;
            double left = 0, *own = turn[rank];
            for (Index i = 0; i < members_; ++i)
                left += gram[i][i], best = gram[i][i] > gram[best][best] ? i : best;
            if (!(left > negligible)) break;
            std::copy_n(gram[best], members_, own);
            for (Index i = 0; i < members_; ++i)
                for (Index k = 0; k < members_; ++k) gram[i][k] -= own[i] / own[best] * own[k];
            for (Index j = 0; j <= rank; ++j) {
                const double part = std::inner_product(own, own + members_, turn[j], 0.0);
                for (Index k = 0; k < members_; ++k)
                    own[k] = j < rank ? own[k] - part * turn[j][k] : own[k] / std::sqrt(part);
            }
        }
        if (rank == members_) return rank;
        Rows turned(rank, grid.length);
        std::fill_n(turned[0], rank * grid.length, 0.0);
        subtract(turned[0], rank, turn, sources_[0], grid.length);
        std::copy_n(turned[0], rank * grid.length, sources_[0]);
        return rank;
    }

    // The Jacobian is B - P Q, for B = perturbations * source and P = B Q'. Its Gram matrix is
    // B B' - P P', whose first term takes one product for all components. Returns its trace.
    double add_normal_equations(Matrix &r, Index group, bool of_data) {
        double *power = work_[0], *gradient_terms = work_[1];
        std::fill_n(power, 2 * grid.length, 0.0);
        for (Index i = 0; i < members_; ++i) {
            make_source(sources_[i], group * members_ + i, of_data);
            for (Index k = 0; k < grid.half; k += W) {
                const Pair f = grid.get(sources_[i], k),
                           residual = grid.get(residuals_[group * members_ + i], k);
                grid.put(gradient_terms, k,
                         multiply_add(Pair{f.re, -f.im}, residual, grid.get(gradient_terms, k)));
            }
        }
        const Matrix gradient =
            products(gradient_terms, 1, perturbations_[each], unknowns, grid.length);
        for (Index j = 0; j < unknowns; ++j) r[j][unknowns] += gradient[0][j];
        const double truncation =
            of_data ? constants.GRAM_TRUNCATION_OF_DATA : constants.GRAM_TRUNCATION;
        const Index count = compress_sources(rss_ * truncation + problem.data_ss * 16 * EPS);
        for (Index i = 0; i < count; ++i) {
            for (Index k = 0; k < grid.half; k += W)
                *reinterpret_cast<Vec *>(power + k) += square(grid.get(sources_[i], k));
            multiply_perturbations(sources_[i]);
            const Matrix p =
                products(bases_[group][0], functions_, block_[0], unknowns, grid.length);
            for (Index l = 0; l < functions_; ++l)
                for (Index j = 0; j < unknowns; ++j) {
                    const double factor = p[l][j];
                    for (Index k = j; k < unknowns; ++k) r[j][k] -= factor * p[l][k];
                }
        }
        multiply_perturbations(power);
        const Matrix whole =
            products(block_[0], unknowns, perturbations_[each], unknowns, grid.length);
        double trace = 0;
        for (Index j = 0; j < unknowns; ++j) {
            for (Index k = j; k < unknowns; ++k) r[j][k] += whole[j][k];
            trace += whole[j][j];
        }
        return trace;
    }

    const Index functions_, groups_, components_, members_;
    Rows weights_, values_, residuals_, sources_, perturbations_, block_, work_;
    std::deque<Rows> bases_;
    bool shares_basis_;
    double rss_ = INF;
};

void held_out(const HeldOutJob &job) {
    Regression fit(job.problem, job.m, degree_of(job.poles, job.problem.real));
    fit.fit(job.poles);
    fit.held_out(fit.reduced(job.poles, false, fit.constants.NORMAL_EQUATIONS_ROUGH), job.errors,
                 job.residuals);
}
