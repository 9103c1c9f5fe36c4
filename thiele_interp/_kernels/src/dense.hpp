// Real linear algebra on long rows, and on small matrices. Included once for each instruction set.

// Rows of `length` doubles, which is a multiple of W. A complex row has its real parts first.
class Rows {
public:
    Rows(Index count, Index length) : length(length), memory_(count * length * sizeof(double)) {}
    double *operator[](Index i) const { return static_cast<double *>(memory_.data()) + i * length; }
    const Index length;

private:
    Scratch memory_;
};

struct Matrix {
    Matrix(Index rows = 0, Index columns = 0) : columns(columns), entries(rows * columns) {}
    double *operator[](Index i) { return entries.data() + i * columns; }
    const double *operator[](Index i) const { return entries.data() + i * columns; }
    Index columns;
    std::vector<double> entries;
};

constexpr Index STRETCH = 1024;       // numbers of each row at a time, to stay in the cache
constexpr int TILE = W == 8 ? 4 : 3;  // rows at a time, to stay in the registers

INLINE const Vec &at(const double *row, Index i) { return *reinterpret_cast<const Vec *>(row + i); }

template <int R, int C>
INLINE void add_products(const double *a, Index rows, const double *b, Index columns, Index length,
                         Index stretch, Matrix &out) {
    for (Index i = 0; i < rows; i += R) {
        const double *left[R], *right[C];  // beyond the last row, that one repeats
        for (int r = 0; r < R; ++r) left[r] = a + std::min(i + r, rows - 1) * length;
        for (Index j = 0; j < columns; j += C) {
            for (int c = 0; c < C; ++c) right[c] = b + std::min(j + c, columns - 1) * length;
            Vec sums[R][C] = {};
            for (Index k = 0; k < stretch; k += W)
                for (int r = 0; r < R; ++r)
                    for (int c = 0; c < C; ++c)
                        sums[r][c] = multiply_add(at(left[r], k), at(right[c], k), sums[r][c]);
            for (int r = 0; r < R; ++r)
                for (int c = 0; c < C; ++c)
                    if (i + r < rows && j + c < columns) out[i + r][j + c] += total(sums[r][c]);
        }
    }
}

// a @ b.T
inline Matrix products(const double *a, Index rows, const double *b, Index columns, Index length) {
    Matrix out(rows, columns);
    for (Index k = 0; k < length; k += STRETCH) {
        const Index stretch = std::min(STRETCH, length - k);
        if (rows == 1)
            add_products<1, 4>(a + k, rows, b + k, columns, length, stretch, out);
        else
            add_products<TILE, TILE>(a + k, rows, b + k, columns, length, stretch, out);
    }
    return out;
}

inline double dot(const double *a, const double *b, Index length) {
    Vec even{}, odd{};
    for (Index k = 0; k < length; k += W) {
        even = multiply_add(at(a, k), at(b, k), even);
        exchange(even, odd);
    }
    return total(even + odd);
}

template <int R, int C>
INLINE void subtract_tile(double *out, const double *parts, const double *b, Index count,
                          Index length) {
    Vec sums[R][C];
    for (int r = 0; r < R; ++r)
        for (int c = 0; c < C; ++c) sums[r][c] = at(out + r * length, c * W);
    for (Index j = 0; j < count; ++j)
        for (int r = 0; r < R; ++r)
            for (int c = 0; c < C; ++c)
                sums[r][c] = multiply_add(splat(-parts[r * count + j]), at(b + j * length, c * W),
                                          sums[r][c]);
    for (int r = 0; r < R; ++r)
        for (int c = 0; c < C; ++c) *reinterpret_cast<Vec *>(out + r * length + c * W) = sums[r][c];
}

template <int C>
INLINE void subtract_strip(double *out, Index rows, const Matrix &parts, const double *b,
                           Index length) {
    Index i = 0;
    for (; i + TILE <= rows; i += TILE)
        subtract_tile<TILE, C>(out + i * length, parts[i], b, parts.columns, length);
    for (; i < rows; ++i) subtract_tile<1, C>(out + i * length, parts[i], b, parts.columns, length);
}

// out -= parts @ b
inline void subtract(double *out, Index rows, const Matrix &parts, const double *b, Index length) {
    Index k = 0;
    for (; k + TILE * W <= length; k += TILE * W)
        subtract_strip<TILE>(out + k, rows, parts, b + k, length);
    for (; k < length; k += W) subtract_strip<1>(out + k, rows, parts, b + k, length);
}

// Householder's update of the triangle r for further equations, which are the columns of `block`.
inline void absorb(Matrix &r, const Rows &block) {
    const Index size = r.columns, length = block.length;
    for (Index j = 0; j < size; ++j) {
        const Matrix dots = products(block[j], 1, block[j], size - j, length);
        if (dots[0][0] == 0) continue;
        const double top = -std::copysign(std::sqrt(r[j][j] * r[j][j] + dots[0][0]), r[j][j]);
        const double lead = r[j][j] - top;
        Matrix parts(size - j - 1, 1);
        for (Index k = j + 1; k < size; ++k) {
            parts[k - j - 1][0] = -(lead * r[j][k] + dots[0][k - j]) / (top * lead);
            r[j][k] -= parts[k - j - 1][0] * lead;
        }
        r[j][j] = top;
        subtract(block[j + 1], size - j - 1, parts, block[j], length);
    }
}

// Givens's update of the triangle r for one more equation.
inline void absorb(Matrix &r, std::vector<double> &row) {
    for (Index j = 0; j + 1 < r.columns; ++j) {
        if (row[j] == 0) continue;
        const double inverse = 1 / distance({r[j][j], row[j]}, 0.0);
        const double c = r[j][j] * inverse, s = row[j] * inverse;
        for (Index k = j; k < r.columns; ++k) {
            const double upper = r[j][k];
            r[j][k] = c * upper + s * row[k], row[k] = c * row[k] - s * upper;
        }
    }
}

// In place, the upper factor of a + shift I.
inline void cholesky(Matrix &a, double shift) {
    for (Index j = 0; j < a.columns; ++j) {
        const double pivot = std::sqrt(std::max(a[j][j], 0.0) + shift);
        for (Index k = 0; k < a.columns; ++k)
            a[j][k] = k > j ? a[j][k] / pivot : k == j ? pivot : 0;
        for (Index i = j + 1; i < a.columns; ++i)
            for (Index k = i; k < a.columns; ++k) a[i][k] -= a[j][i] * a[j][k];
    }
}

// Of a matrix whose columns have length 1. Poles that coincide make it singular; the rows of
// those that are not needed are then 0.
inline Matrix inverse(Matrix a) {
    const Index size = a.columns;
    Matrix out(size, size);
    for (Index j = 0; j < size; ++j) out[j][j] = 1;
    for (Index j = 0; j < size; ++j) {
        Index best = j;
        for (Index i = j + 1; i < size; ++i)
            if (std::abs(a[i][j]) > std::abs(a[best][j])) best = i;
        std::swap_ranges(a[j], a[j] + size * (best != j), a[best]);
        std::swap_ranges(out[j], out[j] + size * (best != j), out[best]);
        if (a[j][j] == 0) a[j][j] = INF;
        for (Index i = j + 1; i < size; ++i) {
            const double factor = a[i][j] / a[j][j];
            for (Index k = j + 1; k < size; ++k) a[i][k] -= factor * a[j][k];
            for (Index k = 0; k < size; ++k) out[i][k] -= factor * out[j][k];
        }
    }
    for (Index j = size - 1; j >= 0; --j) {
        for (Index i = j + 1; i < size; ++i)
            for (Index k = 0; k < size; ++k) out[j][k] -= a[j][i] * out[i][k];
        for (Index k = 0; k < size; ++k) out[j][k] /= a[j][j];
    }
    return out;
}
