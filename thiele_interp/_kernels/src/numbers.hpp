// Four kinds of number, W at a time: Vec, Wide (double-double), and Complex of either.
// Included once for each instruction set; see dispatch.hpp.

constexpr int W = THIELE_WIDTH;
typedef double Vec __attribute__((vector_size(8 * W)));
typedef std::int64_t Bits __attribute__((vector_size(8 * W)));

// ---- Doubles

INLINE Vec splat(double v) { return v - Vec{}; }
INLINE Vec unaligned(const double *from) {
    Vec v;
    __builtin_memcpy(&v, from, sizeof v);
    return v;
}
INLINE Vec absolute(Vec v) { return (Vec)((Bits)v & INT64_MAX); }

// For NaN, larger() gives b and all_below() false.
// product_error() is a * b - p exactly, for p = fl(a * b).
#if THIELE_WIDTH == 8
INLINE Vec larger(Vec a, Vec b) { return _mm512_maskz_max_pd(0xff, a, b); }
INLINE Vec root(Vec a) { return _mm512_maskz_sqrt_pd(0xff, a); }
INLINE bool all_below(Vec a, double b) {
    return _mm512_cmp_pd_mask(a, splat(b), _CMP_LT_OQ) == 0xff;
}
INLINE Vec multiply_add(Vec a, Vec b, Vec c) { return _mm512_fmadd_pd(a, b, c); }
INLINE Vec product_error(Vec a, Vec b, Vec p) { return _mm512_fmsub_pd(a, b, p); }
#elif THIELE_WIDTH == 4
INLINE Vec larger(Vec a, Vec b) { return _mm256_max_pd(a, b); }
INLINE Vec root(Vec a) { return _mm256_sqrt_pd(a); }
INLINE bool all_below(Vec a, double b) { return _mm256_movemask_pd((Vec)(a < b)) == 0xf; }
INLINE Vec multiply_add(Vec a, Vec b, Vec c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Vec product_error(Vec a, Vec b, Vec p) { return _mm256_fmsub_pd(a, b, p); }
#else
INLINE Vec larger(Vec a, Vec b) { return a > b ? a : b; }
INLINE Vec root(Vec a) { return Vec{std::sqrt(a[0]), std::sqrt(a[1])}; }
INLINE bool all_below(Vec a, double b) { return a[0] < b && a[1] < b; }
INLINE Vec multiply_add(Vec a, Vec b, Vec c) { return a * b + c; }
INLINE Vec upper_half(Vec a) {
    Vec spread = a * 134217729.0;  // 2**27 + 1
    return spread - (spread - a);
}
INLINE Vec product_error(Vec a, Vec b, Vec p) {
    Vec a1 = upper_half(a), a2 = a - a1, b1 = upper_half(b), b2 = b - b1;
    return ((a1 * b1 - p) + a1 * b2 + a2 * b1) + a2 * b2;
}
#endif

INLINE Vec smaller(Vec a, Vec b) { return a < b ? a : b; }  // b for NaN, too
INLINE Vec clamped(Vec v, Vec low, Vec high) { return smaller(high, larger(low, v)); }
INLINE Vec times_sign(Vec v, Vec of) { return of > 0 ? v : of < 0 ? -v : Vec{}; }

// 2**-floor(log2(size)): multiplying by it rounds nothing.
INLINE Vec inverse_unit(Vec size) {
    return (Vec)(0x7fe0000000000000 - ((Bits)size & 0x7ff0000000000000));
}
INLINE Bits exponent_of(Vec size) { return ((Bits)size >> 52) - 1023; }
INLINE Vec nan_to_inf(Vec v) { return v == v ? v : splat(INF); }
INLINE double largest(Vec v) {
    double most = v[0];
    for (int lane = 1; lane < W; ++lane) most = v[lane] > most ? v[lane] : most;
    return most;
}

INLINE double total(Vec v) {
    double sum = 0;
    for (int lane = 0; lane < W; ++lane) sum += v[lane];
    return sum;
}

INLINE Vec square(Vec a) { return a * a; }
INLINE Vec leading(Vec a) { return a; }
INLINE Vec trailing(Vec) { return Vec{}; }
INLINE Vec size_of(Vec a) { return absolute(a); }
INLINE Vec modulus(Vec a) { return absolute(a); }
INLINE Vec nan_unless_finite(Vec a) { return a - a; }
INLINE Vec scaled(Vec a, Vec unit) { return a * unit; }
INLINE Point lane_of(Vec a, int lane) { return {a[lane], 0.0}; }

// ---- Double-doubles
//
// A product is left as it comes, since its low part is within a few ulps of its high part. A sum
// can cancel, and must be renormalised: on clustered nodes, a recurrence that is not loses digits.

struct Wide {
    Vec high, low;
};

INLINE Wide exact_sum(Vec a, Vec b) {
    Vec sum = a + b, part = sum - a;
    return {sum, (a - (sum - part)) + (b - part)};
}
INLINE Wide normalised(Vec high, Vec low) {
    Vec sum = high + low;
    return {sum, low - (sum - high)};
}
INLINE Wide operator-(Wide a) { return {-a.high, -a.low}; }
INLINE Wide operator+(Wide a, Wide b) {
    Wide sum = exact_sum(a.high, b.high);
    return normalised(sum.high, sum.low + (a.low + b.low));
}
INLINE Wide operator-(Wide a, Wide b) { return a + -b; }
INLINE Wide operator*(Wide a, Wide b) {
    Vec p = a.high * b.high;
    return {p, product_error(a.high, b.high, p) + (a.high * b.low + a.low * b.high)};
}
INLINE Wide operator/(Wide a, Wide b) {
    Vec first = a.high / b.high;
    Vec second = (a - b * Wide{first, Vec{}}).high / b.high;
    return normalised(first, second == second ? second : Vec{});  // keep inf at a pole
}
INLINE Wide multiply_add(Wide a, Wide b, Wide c) {
    const Vec p = a.high * b.high, low = multiply_add(a.low, b.high, c.low);
    const Wide sum = exact_sum(p, c.high);
    return normalised(
        sum.high, (sum.low + product_error(a.high, b.high, p)) + multiply_add(a.high, b.low, low));
}
INLINE Vec leading(Wide a) { return a.high; }
INLINE Vec trailing(Wide a) { return a.low; }
INLINE Vec size_of(Wide a) { return absolute(a.high); }
INLINE Wide scaled(Wide a, Vec unit) { return {a.high * unit, a.low * unit}; }

// ---- Complex numbers

template <class S> struct Complex {
    S re, im;
};
using Pair = Complex<Vec>;

template <class S> INLINE Complex<S> operator-(Complex<S> a) { return {-a.re, -a.im}; }
template <class S> INLINE Complex<S> operator+(Complex<S> a, Complex<S> b) {
    return {a.re + b.re, a.im + b.im};
}
template <class S> INLINE Complex<S> operator-(Complex<S> a, Complex<S> b) { return a + -b; }
template <class S> INLINE Complex<S> operator*(Complex<S> a, Complex<S> b) {
    return {multiply_add(a.re, b.re, -(a.im * b.im)), multiply_add(a.re, b.im, a.im * b.re)};
}
template <class S> INLINE Complex<S> multiply_add(Complex<S> a, Complex<S> b, Complex<S> c) {
    return {multiply_add(a.re, b.re, multiply_add(-a.im, b.im, c.re)),
            multiply_add(a.re, b.im, multiply_add(a.im, b.re, c.im))};
}
template <class S> INLINE Pair leading(Complex<S> a) { return {leading(a.re), leading(a.im)}; }
template <class S> INLINE Pair trailing(Complex<S> a) { return {trailing(a.re), trailing(a.im)}; }
template <class S> INLINE Vec size_of(Complex<S> a) { return larger(size_of(a.re), size_of(a.im)); }
template <class S> INLINE Complex<S> scaled(Complex<S> a, Vec unit) {
    return {scaled(a.re, unit), scaled(a.im, unit)};
}
template <class S> INLINE Complex<S> operator/(Complex<S> a, Complex<S> b) {
    Vec unit = inverse_unit(size_of(b));  // so that the square stays in range
    b = scaled(b, unit);
    S norm = b.re * b.re + b.im * b.im;
    Complex<S> top = a * Complex<S>{b.re, -b.im};
    return scaled(Complex<S>{top.re / norm, top.im / norm}, unit);
}
INLINE Vec square(Pair a) { return a.re * a.re + a.im * a.im; }
INLINE Vec modulus(Pair a) {
    Vec unit = inverse_unit(size_of(a));
    a = scaled(a, unit);
    return root(a.re * a.re + a.im * a.im) / unit;
}
INLINE Vec nan_unless_finite(Pair a) { return (a.re - a.re) + (a.im - a.im); }
INLINE Point lane_of(Pair a, int lane) { return {a.re[lane], a.im[lane]}; }

// ---- Making each kind from doubles. Plain is the kind without low parts.

template <class T> struct Kind;
template <> struct Kind<Vec> {
    using Plain = Vec;
    static INLINE Vec plain(Vec re, Vec) { return re; }
    static INLINE Vec join(Vec high, Vec) { return high; }
    static INLINE Vec difference(Vec a, Vec b) { return a - b; }
};
template <> struct Kind<Wide> {
    using Plain = Vec;
    static INLINE Vec plain(Vec re, Vec) { return re; }
    static INLINE Wide join(Vec high, Vec low) { return {high, low}; }
    static INLINE Wide difference(Vec a, Vec b) { return exact_sum(a, -b); }
};
template <class S> struct Kind<Complex<S>> {
    using Plain = Pair;
    static INLINE Pair plain(Vec re, Vec im) { return {re, im}; }
    static INLINE Complex<S> join(Pair high, Pair low) {
        return {Kind<S>::join(high.re, low.re), Kind<S>::join(high.im, low.im)};
    }
    static INLINE Complex<S> difference(Pair a, Pair b) {
        return {Kind<S>::difference(a.re, b.re), Kind<S>::difference(a.im, b.im)};
    }
};

template <class T> using Plain = typename Kind<T>::Plain;
template <class T> INLINE Plain<T> spread(Point v) {
    return Kind<T>::plain(splat(v.re), splat(v.im));
}
template <class T> INLINE T widen(Plain<T> v) { return Kind<T>::join(v, Plain<T>{}); }
template <class T> INLINE T constant(Vec v) { return widen<T>(Kind<T>::plain(v, Vec{})); }
template <class T> INLINE T spread(Point high, Point low) {
    return Kind<T>::join(spread<T>(high), spread<T>(low));
}
template <class T> INLINE void exchange(T &a, T &b) {
    T held = a;
    a = b;
    b = held;
}

template <class T> INLINE Plain<T> gather(const double *pairs) {
    const Vec first = unaligned(pairs), second = unaligned(pairs + W);
    Vec re{}, im{};
    for (int lane = 0; lane < W / 2; ++lane) {
        re[lane] = first[2 * lane], re[W / 2 + lane] = second[2 * lane];
        im[lane] = first[2 * lane + 1], im[W / 2 + lane] = second[2 * lane + 1];
    }
    return Kind<T>::plain(re, im);
}

// Entries start to start + W - 1. Beyond either end the nearest entry repeats.
template <class T> INLINE Plain<T> load(Column from, Index start) {
    if (start >= 0 && start + W <= from.size)
        return from.is_complex ? gather<T>(from.data + 2 * start)
                               : Kind<T>::plain(unaligned(from.data + start), Vec{});
    double pairs[2 * W];
    for (int lane = 0; lane < W; ++lane) {
        Index i = start + lane;
        Point v = from[i < 0 ? 0 : i < from.size ? i : from.size - 1];
        pairs[2 * lane] = v.re, pairs[2 * lane + 1] = v.im;
    }
    return gather<T>(pairs);
}

template <class P> INLINE void store(Column to, Index start, P value) {
    if (sizeof(P) == sizeof(Vec) && !to.is_complex && start + W <= to.size) {
        __builtin_memcpy(to.data + start, &value, sizeof(Vec));
    } else {
        for (int lane = 0; lane < W && start + lane < to.size; ++lane)
            to.set(start + lane, lane_of(value, lane));
    }
}
