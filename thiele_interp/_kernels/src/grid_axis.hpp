// The weights along one axis of a grid, for W points at a time. numpy_grid.py states them.

namespace grid {

constexpr Index BLOCK = 64;  // points whose weights are found together

// Each point's two nodes along one axis, the nearer first, and the weights of their coefficients.
template <int order> struct Spans {
    alignas(sizeof(Vec)) std::int64_t nodes[2][BLOCK], is_within[BLOCK];
    alignas(sizeof(Vec)) double weights[2 * order][BLOCK];
};

// Finds cells from a table of equal buckets, which leaves one comparison on an even axis.
class Cells {
public:
    void set(Column nodes, Index points) {
        nodes_ = nodes.data, count_ = nodes.size;
        if (points < 2 * nodes.size || nodes.size < 3) return;  // the table would not pay
        first_.assign(BUCKETS_A_NODE * nodes.size, 0);
        last_ = double(first_.size() - 1), density_ = last_ / (nodes_[nodes.size - 1] - nodes_[0]);
        for (Index i = 0; i < nodes.size; ++i) ++first_[Index(bucket(splat(nodes_[i]))[0])];
        count_ = std::min(1 + *std::max_element(first_.begin(), first_.end()), nodes.size);
        Index before = 0;
        for (Index &entry : first_) {
            const Index own = entry;
            entry = std::clamp<Index>(before - 1, 0, nodes.size - count_), before += own;
        }
    }

    // `points` is a multiple of W.
    INLINE void locate(const double *x, Index points, Index *__restrict below) const {
        typedef std::int32_t Places __attribute__((vector_size(4 * W)));
        if (first_.empty()) std::fill_n(below, points, 0);
        for (Index j = 0; j < points && !first_.empty(); j += W) {
            const Places places = __builtin_convertvector(bucket(unaligned(x + j)), Places);
            for (int lane = 0; lane < W; ++lane) below[j + lane] = first_[places[lane]];
        }
        piecewise::bisect(nodes_, count_, x, points, below);
    }

private:
    static constexpr Index BUCKETS_A_NODE = 3;  // so that mildly uneven nodes are one to a bucket
    INLINE Vec bucket(Vec x) const {
        return smaller(larger((x - nodes_[0]) * density_, Vec{}), splat(last_));
    }
    const double *nodes_;
    std::vector<Index> first_;  // for each bucket, the first of `count_` nodes to choose among
    Index count_;
    double density_ = 0, last_ = 0;
};

template <int order> class Axis {
public:
    void set(const GridJob &job, int axis) {
        x_ = job.x[axis], stride_ = job.stride, points_ = job.points[axis];
        nodes_ = job.axes[axis].data, last_ = job.axes[axis].size - 1, unit_ = job.units[axis];
        nu_ = int(std::min<Index>(job.nu[axis], 2 * order));
        outer_terms_ = job.outer_terms[axis], basis_ = job.basis;
        cells_.set(job.axes[axis], points_);
        if (!nu_) return;
        basis_ = derivatives_;
        for (int power = nu_; power < 2 * order; ++power) {
            double factor = 1;
            for (int k = 0; k < nu_; ++k) factor *= power - k;
            for (int k = 2 * order * power; k < 2 * order * (power + 1); ++k)
                derivatives_[k] = factor * job.basis[k];
        }
    }

    // Fills in the block of points from `start` on.
    void fill(Index start, Spans<order> &spans) const {
        const Index points = std::min(BLOCK, points_ - start), padded = (points + W - 1) / W * W;
        Block block;
        const double *x = x_ + start * stride_;
        for (Index j = 0; j < padded; j += W) {
            Vec some{};
            if (stride_ == 1 && j + W <= points)
                some = unaligned(x + j);
            else
                for (int lane = 0; lane < W; ++lane)
                    some[lane] = x[std::min(j + lane, points - 1) * stride_];
            __builtin_memcpy(block.x + j, &some, sizeof some);
        }
        cells_.locate(block.x, padded, block.below);
        for (Index j = 0; j < padded; ++j) {
            const Index i = block.below[j];
            block.low[j] = nodes_[i], block.high[j] = nodes_[i + (i < last_)];
        }
        if (nu_)
            for (Index j = 0; j < padded; j += W) fill_vector(block, j, nu_, spans);
        else  // compiled apart, with its loops unrolled
            for (Index j = 0; j < padded; j += W) fill_vector(block, j, 0, spans);
    }

private:
    struct Block {
        double x[BLOCK], low[BLOCK], high[BLOCK];
        Index below[BLOCK];
    };

    INLINE void fill_vector(const Block &block, Index j, int nu,
                            Spans<order> &__restrict spans) const {
        const Vec x = unaligned(block.x + j), low = unaligned(block.low + j),
                  high = unaligned(block.high + j);
        Bits below{};
        for (int lane = 0; lane < W; ++lane) below[lane] = block.below[j + lane];
        const Bits above = below - (below < std::int64_t{last_});  // a true comparison is -1
        const Bits is_upper = high - x < x - low, near = is_upper ? above : below;
        const Vec origin = is_upper ? high : low;
        const Bits is_within = (x >= nodes_[0]) & (x <= nodes_[last_]);
        Bits is_taylor = ~is_within | (x == nodes_[last_]);
        if (nu < order) is_taylor |= x == origin;
        const Bits far = is_taylor ? near : below + above - near;
        const Vec gap = is_taylor ? splat(unit_) : (is_upper ? low : high) - origin;
        const Vec t = (x - origin) / gap, ratio = gap / unit_;
        __builtin_memcpy(spans.nodes[0] + j, &near, sizeof near);
        __builtin_memcpy(spans.nodes[1] + j, &far, sizeof far);
        __builtin_memcpy(spans.is_within + j, &is_within, sizeof is_within);

        const Bits terms = is_within ? Bits{} + order : Bits{} + outer_terms_;
        Vec weights[2 * order] = {};
        if (nu == 0) {  // the lower half of each basis polynomial is one power of t, or nothing
            const Vec inner = is_taylor ? Vec{} : t;
            const Vec factor = square(inner) * (order == 3 ? inner : square(inner));
            Vec own = splat(1);
            PRAGMA(GCC unroll 8)
            for (int k = 0; k < 2 * order; ++k, own *= t) {
                Vec upper = splat(basis_[2 * order * (2 * order - 1) + k]);
                for (int power = 2 * order - 2; power >= order; --power)
                    upper = multiply_add(upper, inner, splat(basis_[2 * order * power + k]));
                weights[k] = k < order ? multiply_add(upper, factor, terms > k ? own : Vec{})
                                       : upper * factor;
            }
        } else {
            for (int power = 2 * order - 1; power >= nu; --power)
                for (int k = 0; k < 2 * order; ++k) {
                    const Vec term = splat(basis_[2 * order * power + k]);
                    weights[k] = multiply_add(weights[k], weights[k] == 0 ? Vec{} : t,
                                              is_taylor & (terms <= power) ? Vec{} : term);
                }
        }
        Vec scales[order] = {splat(1)};
        for (int k = 1; k < order; ++k) scales[k] = scales[k - 1] * ratio;
        for (int n = 0; n < std::min(nu, 2 * order - 1); ++n)
            for (Vec &scale : scales) scale /= gap;
        for (int k = 0; k < 2 * order; ++k) {
            const Vec weight = weights[k] * scales[k % order];
            __builtin_memcpy(spans.weights[k] + j, &weight, sizeof weight);
        }
    }

    const double *x_, *nodes_, *basis_;
    Index stride_, points_, last_;
    std::int64_t outer_terms_;
    Cells cells_;
    double unit_, derivatives_[4 * order * order];
    int nu_;
};

}  // namespace grid
