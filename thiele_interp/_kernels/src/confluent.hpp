// The greedy fraction with repeated nodes, always in double-double. Included once for each
// instruction set; numpy_confluent.py states the loop.

// One Taylor coefficient at W points.
template <class T> struct Term {
    T residual, old_residual, denominator, old_denominator;
    Vec size, modulus;  // of the data, and of the denominator
};

struct Choice {
    Index point;
    double next, largest;  // errors: of the next conditions, and of all
};

template <class T> class Confluent {
public:
    explicit Confluent(const ConfluentJob &job)
        : job_(job),
          points_(job.x.size),
          blocks_((points_ + W - 1) / W),
          scratch_(blocks_ * (job.orders * sizeof(Term<T>) + sizeof(Vec))),
          terms_(static_cast<Term<T> *>(scratch_.data())),
          matched_(reinterpret_cast<Vec *>(terms_ + blocks_ * job.orders)) {
        for (Index i = 0; i < blocks_; ++i) {
            matched_[i] = Vec{};
            for (Index k = 0; k < job.orders; ++k) {
                Vec size = load<Vec>(job.sizes.row(k, points_), i * W);
                for (Index lane = points_ - i * W; lane < W; ++lane) size[lane] = INF;
                const T first = constant<T>(splat(k == 0));
                at(i, k) = {widen<T>(load<T>(job.series.row(k, points_), i * W)),
                            -first,
                            first,
                            T{},
                            size,
                            Vec{}};
            }
        }
    }

    Choice choice() {
        Vec next{}, where{}, all{};
        for (Index i = 0; i < blocks_; ++i)
            for (Index k = 0; k < job_.orders; ++k) {
                at(i, k).modulus = modulus(leading(at(i, k).denominator));
                Vec bound{};
                for (Index j = 0; j <= k; ++j) bound += at(i, k - j).modulus * at(i, j).size;
                const Vec error = modulus(leading(at(i, k).residual)) / bound;
                const Vec own = matched_[i] == double(k) ? error : Vec{};
                where = own > next ? splat(double(i * W)) : where;
                next = larger(own, next), all = larger(error, all);
            }
        Vec lanes{};
        for (int lane = 0; lane < W; ++lane) lanes[lane] = lane;
        const double best = largest(next);
        return {Index(-largest(next == best ? -(where + lanes) : splat(-INF))), best, largest(all)};
    }

    // The first point at which a later condition has an error, though the next has none.
    Index pending(double tol) {
        for (Index p = 0; p < points_; ++p)
            for (Index k = 0; k < job_.orders; ++k) {
                double bound = 0;
                for (Index j = 0; j <= k; ++j)
                    bound += at(p / W, k - j).modulus[p % W] * at(p / W, j).size[p % W];
                if (modulus(leading(at(p / W, k).residual))[p % W] / bound >= tol) return p;
            }
        return -1;
    }

    // Takes the next condition at a point, and returns its coefficient.
    T step(Index point, bool newton, bool vanishes) {
        const Index block = point / W, lane = point % W, order = Index(matched_[block][lane]);
        if (order >= job_.orders) return constant<T>(splat(INF));
        const T now = spread_lane(at(block, order).residual, lane);
        const T before = spread_lane(at(block, order).old_residual, lane);
        const T a = vanishes ? T{} : -(newton ? now / before : before / now);
        Vec keep = splat(1.0);
        keep[lane] = 0.0, matched_[block][lane] += 1;
        Term<T> &taken = at(block, order);
        const Plain<T> node = spread<T>(job_.x[point]);
        for (Index i = 0; i < blocks_; ++i) {
            const T offset = Kind<T>::difference(load<T>(job_.x, i * W), node);
            const Vec step = load<Vec>(job_.steps, i * W);
            T lower_residual{}, lower_denominator{};
            for (Index k = 0; k < job_.orders; ++k) {
                Term<T> &t = at(i, k);
                if (newton) {
                    exchange(t.residual, t.old_residual);
                    exchange(t.denominator, t.old_denominator);
                }
                const T residual = t.residual, denominator = t.denominator;
                t.residual = a * residual + t.old_residual;
                t.denominator = a * denominator + t.old_denominator;
                t.old_residual = offset * residual + scaled(lower_residual, step);
                t.old_denominator = offset * denominator + scaled(lower_denominator, step);
                lower_residual = residual, lower_denominator = denominator;
            }
            rescale(i);
        }
        taken.residual = scaled(taken.residual, keep);
        return a;
    }

private:
    Term<T> &at(Index block, Index order) { return terms_[block * job_.orders + order]; }

    void rescale(Index i) {
        Vec size{};
        for (Index k = 0; k < job_.orders; ++k)
            size = larger(larger(size_of(at(i, k).denominator), size_of(at(i, k).old_denominator)),
                          size);
        const Vec unit = inverse_unit(size);
        for (Index k = 0; k < job_.orders; ++k)
            for (T *part : {&at(i, k).residual, &at(i, k).old_residual, &at(i, k).denominator,
                            &at(i, k).old_denominator})
                *part = scaled(*part, unit);
    }

    const ConfluentJob &job_;
    const Index points_, blocks_;
    Scratch scratch_;
    Term<T> *terms_;
    Vec *matched_;
};

template <class T> void confluent_as(ConfluentJob &job, Pulse &pulse) {
    Confluent<T> run(job);
    Choice choice = run.choice();
    Index top = job.m, bottom = job.n, record_count = 0;
    double record = INF;
    for (job.count = 0; top >= 0 && choice.largest > 0;) {
        const bool vanishes =
            choice.next <= std::max(job.tol, std::min(job.plateau, choice.largest / VANISHING)) &&
            choice.next < choice.largest;
        const Index point = vanishes ? run.pending(choice.largest) : choice.point;
        if (point < 0) break;
        const Index k = job.count;
        const bool newton = vanishes || top > bottom || (k == 0 && top == bottom);
        const T a = run.step(point, newton, vanishes);
        const Point high = lane_of(leading(a), 0);
        if (!std::isfinite(high.re + high.im)) break;
        if (!newton) std::swap(top, bottom);
        --top, choice = run.choice();
        job.order[k] = point, job.inverted[k] = k ? newton : !newton;
        job.high.set(k, high), job.low.set(k, lane_of(trailing(a), 0));
        job.errors.data[job.count++] = choice.largest;
        if (choice.largest <= job.tol) break;
        if (choice.largest < record / 2) record = choice.largest, record_count = job.count;
        if (record <= job.plateau && job.count - record_count >= job.patience + record_count / 8)
            break;
        if (pulse.interrupted(job.x.size * job.orders * job.orders)) break;
    }
}
