// Evaluating a tensor product of Hermite pieces. numpy_grid.py states it.

namespace grid {

constexpr Index BLOCK = 32;  // points whose coefficients are fetched together

constexpr int raised(int base, int exponent) {
    return exponent ? base * raised(base, exponent - 1) : 1;
}

// A point's two nodes along one axis, the nearer first, and the weights of their coefficients.
template <int order> struct Span {
    Index offsets[2];
    double weights[2 * order];
};

template <int order> class Axis {
public:
    void set(const GridJob &job, int axis, Index stride) {
        nodes_ = job.axes[axis].data, last_ = job.axes[axis].size - 1, stride_ = stride;
        outer_terms_ = int(job.outer_terms[axis]);
        unit_ = job.units[axis], nu_ = int(std::min<Index>(job.nu[axis], 2 * order));
        for (int power = nu_; power < 2 * order; ++power) {
            double factor = 1;
            for (int k = 0; k < nu_; ++k) factor *= power - k;
            for (int k = 0; k < 2 * order; ++k)
                basis_[power][k] = factor * job.basis[2 * order * power + k];
        }
    }

    INLINE void locate(const double *x, Index points, Index *below) const {
        std::fill_n(below, points, 0);
        piecewise::bisect(nodes_, last_ + 1, x, points, below);
    }
    INLINE bool holds(double x) const { return (nodes_[0] <= x) & (x <= nodes_[last_]); }

    INLINE void fill(double x, Index below, Span<order> &span) const {
        const Index above = std::min(below + 1, last_);
        const Index near = below + (above - below) * (nodes_[above] - x < x - nodes_[below]);
        const bool is_taylor =
            !(nodes_[0] <= x && x < nodes_[last_]) || (x == nodes_[near] && nu_ < order);
        const Index far = is_taylor ? near : below + above - near;
        const double gap = is_taylor ? unit_ : nodes_[far] - nodes_[near];
        const double t = (x - nodes_[near]) / gap;
        span.offsets[0] = near * stride_, span.offsets[1] = far * stride_;

        double weights[2 * order] = {};
        if (is_taylor) {
            for (int power = (holds(x) ? order : outer_terms_) - 1; power >= nu_; --power)
                for (int k = 0; k < order; ++k)
                    weights[k] = (weights[k] == 0 ? 0 : weights[k] * t) + basis_[power][k];
        } else {
            for (int power = 2 * order - 1; power >= nu_; --power)
                for (int k = 0; k < 2 * order; ++k) weights[k] = weights[k] * t + basis_[power][k];
        }
        double scales[order] = {1};
        for (int k = 1; k < order; ++k) scales[k] = scales[k - 1] * (gap / unit_);
        for (int j = 0; j < std::min(nu_, 2 * order - 1); ++j)
            for (double &scale : scales) scale /= gap;
        for (int k = 0; k < 2 * order; ++k) span.weights[k] = weights[k] * scales[k % order];
    }

private:
    const double *nodes_;
    Index last_, stride_;
    double unit_, basis_[2 * order][2 * order];
    int nu_, outer_terms_;
};

// Sums over the nodes and the powers of axes 0 to `axis`. Those of the later axes remain.
template <int count, int order, int axis>
INLINE void contract(const double *c, const Span<order> *spans, double *out) {
    constexpr int size = raised(order, count - 1 - axis);
    double sums[size] = {}, inner[size * order];
    for (int end = 0; end < 2; ++end) {
        const double *terms = c + spans[axis].offsets[end];
        if constexpr (axis > 0) {
            contract<count, order, axis - 1>(terms, spans, inner);
            terms = inner;
        }
        for (int k = 0; k < order; ++k)
            for (int j = 0; j < size; ++j)
                sums[j] += spans[axis].weights[end * order + k] * terms[k * size + j];
    }
    std::copy_n(sums, size, out);
}

// Asks for the first component at a cell's corners. Random points would otherwise wait on memory.
template <int count, int order> INLINE void prefetch(const double *c, const Span<order> *spans) {
    constexpr int LINE = 8, size = raised(order, count);  // doubles in a cache line, and in a node
    for (int corner = 0; corner < 1 << count; ++corner) {
        const double *node = c;
        for (int axis = 0; axis < count; ++axis) node += spans[axis].offsets[corner >> axis & 1];
        for (int j = 0; j < size + LINE - 1; j += LINE)
            __builtin_prefetch(node + std::min(j, size - 1));
    }
}

template <int count, int order> void evaluate(const GridJob &job, Pulse &pulse) {
    constexpr int size = raised(order, count);
    Axis<order> axes[count];
    Index stride = job.components * size;
    for (int axis = count - 1; axis >= 0; --axis) {
        axes[axis].set(job, axis, stride);
        stride *= job.axes[axis].size;
    }
    double x[count][BLOCK];
    Index below[count][BLOCK];
    Span<order> spans[BLOCK][count];
    for (Index start = 0; start < job.points; start += BLOCK) {
        const Index points = std::min(BLOCK, job.points - start);
        for (int axis = 0; axis < count; ++axis) {
            for (Index j = 0; j < points; ++j) x[axis][j] = job.x[(start + j) * count + axis];
            axes[axis].locate(x[axis], points, below[axis]);
        }
        for (Index j = 0; j < points; ++j) {
            bool inside = true;
            for (int axis = 0; axis < count; ++axis) {
                axes[axis].fill(x[axis][j], below[axis][j], spans[j][axis]);
                inside &= axes[axis].holds(x[axis][j]);
            }
            job.inside[start + j] = inside;
            if (job.components) prefetch<count>(job.c, spans[j]);
        }
        for (Index j = 0; j < points; ++j)
            for (Index i = 0; i < job.components; ++i)
                contract<count, order, count - 1>(job.c + i * size, spans[j],
                                                  job.out + (start + j) * job.components + i);
        if (pulse.interrupted(points * (job.components + 1) * size)) return;
    }
}

}  // namespace grid

void evaluate_grid(const GridJob &job, Pulse &pulse) {
    using grid::evaluate;
    constexpr void (*BY_COUNT[])(const GridJob &, Pulse &) = {
        evaluate<1, GRID_ORDERS[0]>, evaluate<2, GRID_ORDERS[1]>, evaluate<3, GRID_ORDERS[2]>,
        evaluate<4, GRID_ORDERS[3]>};
    BY_COUNT[job.count - 1](job, pulse);
}
