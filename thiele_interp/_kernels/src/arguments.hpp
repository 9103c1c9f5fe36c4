// Reading and checking Python's arguments. Included by module.cpp, inside its namespace.

struct PythonError {};  // thrown once a Python exception is set

void require(bool holds, const char *message) {
    if (holds) return;
    if (!PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, message);
    throw PythonError{};
}

template <class... Targets> void parse(PyObject *tuple, const char *format, Targets... targets) {
    require(PyTuple_Check(tuple) && PyArg_ParseTuple(tuple, format, targets...), "not a tuple");
}

enum Access { READ = 0, WRITE = PyBUF_WRITABLE };

// Holds a contiguous array for as long as it lives. None is held as an array without data.
class Buffer {
public:
    Buffer(PyObject *array, Access access) {
        if (array == Py_None) return;
        int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | int(access);
        require(PyObject_GetBuffer(array, &view_, flags) == 0, "not an array");
    }
    Buffer(const Buffer &) = delete;
    ~Buffer() { PyBuffer_Release(&view_); }

    Index size() const { return view_.obj ? view_.len / view_.itemsize : 0; }
    Index length(int axis) const { return axis < view_.ndim ? view_.shape[axis] : 0; }
    Column column() const {
        require(view_.obj && (has_format("d") || has_format("Zd")), "not float64 or complex128");
        return {static_cast<double *>(view_.buf), size(), has_format("Zd")};
    }
    Column column(Index size) const {
        Column found = column();
        require(found.size == size, "array of the wrong size");
        return found;
    }
    Column column(Index size, bool is_complex) const {
        Column found = column(size);
        require(found.is_complex == is_complex, "array of the wrong type");
        return found;
    }
    Column optional(Index size, bool is_complex) const {
        return view_.obj ? column(size, is_complex) : Column{};
    }
    template <class Item> Item *items(Index least) const {
        require(!view_.obj || (view_.itemsize == sizeof(Item) && size() >= least),
                "array of the wrong size");
        return static_cast<Item *>(view_.buf);
    }

private:
    // Arrays from files spell out their byte order, though it is the machine's own.
    bool has_format(const char *format) const {
        constexpr char native = PY_LITTLE_ENDIAN ? '<' : '>';
        const char *own = view_.format;
        return std::strcmp(own + (*own == native || *own == '@'), format) == 0;
    }
    Py_buffer view_{};
};

Point read_point(PyObject *number) {
    const Point point = PyFloat_Check(number)
                            ? Point{PyFloat_AsDouble(number), 0.0}
                            : Point{PyComplex_RealAsDouble(number), PyComplex_ImagAsDouble(number)};
    require(!PyErr_Occurred(), "not a number");
    return point;
}

double read_constant(PyObject *module, const char *name) {
    PyObject *value = PyObject_GetAttrString(module, name);
    const double found = value ? PyFloat_AsDouble(value) : 0;
    Py_XDECREF(value);
    require(found > 0 && found < 1e15, "a constant is missing or out of range");
    return found;
}

// Makes f the plain fraction on the first `count` nodes.
void set_levels(Fraction &f, Column nodes, Column high, Index count) {
    const double shrink = 1 / f.x_unit;
    f.levels.resize(count);
    for (Index k = 0; k < count; ++k)
        f.levels[k] = {{nodes[k].re * shrink, nodes[k].im * shrink}, high[k], {}, false};
}

Fraction read_fraction(PyObject *tuple) {
    PyObject *nodes_in, *high_in, *low_in, *inverted_in;
    Fraction f;
    parse(tuple, "OOOOdd", &nodes_in, &high_in, &low_in, &inverted_in, &f.x_unit, &f.y_unit);
    Buffer nodes(nodes_in, READ), high(high_in, READ), low(low_in, READ), flags(inverted_in, READ);
    const Column z = nodes.column(), a = high.column(z.size),
                 b = low.optional(z.size, a.is_complex);
    const bool *inverted = flags.items<bool>(z.size);
    require(z.size > 0, "a fraction needs a node");
    f.is_complex = z.is_complex || a.is_complex;
    f.extended = b.data != nullptr;
    f.has_inversions = inverted != nullptr;
    f.levels.reserve(z.size);
    const double shrink = 1 / f.x_unit;
    for (Index k = 0; k < z.size; ++k)
        f.levels.push_back({{z[k].re * shrink, z[k].im * shrink},
                            a[k],
                            f.extended ? b[k] : Point{},
                            inverted && inverted[k]});
    return f;
}

// A list of fractions, or a Batch of them, which is unpacked a row at a time and without the GIL.
class Fractions {
public:
    explicit Fractions(PyObject *source) {
        if (PyList_Check(source)) {
            size_ = PyList_Size(source);
            for (Index i = 0; i < size_; ++i)
                listed_.push_back(read_fraction(PyList_GetItem(source, i)));
            return;
        }
        PyObject *in[4];
        parse(source, "OOOOd", in, in + 1, in + 2, in + 3, &row_.x_unit);
        for (int k = 0; k < 4; ++k) held_[k].emplace(in[k], READ);
        size_ = held_[2]->size(), counts_ = held_[2]->items<std::int64_t>(size_);
        nodes_ = held_[0]->column(), high_ = held_[1]->column(nodes_.size);
        y_units_ = held_[3]->column(size_, false), width_ = size_ ? nodes_.size / size_ : 0;
        for (Index i = 0; i < size_; ++i)
            require(0 < counts_[i] && counts_[i] <= width_, "node count out of range");
        row_.is_complex = nodes_.is_complex || high_.is_complex;
    }
    Index size() const { return size_; }
    const Fraction &operator[](Index i) {
        if (!listed_.empty()) return listed_[i];
        set_levels(row_, nodes_.row(i, width_), high_.row(i, width_), counts_[i]);
        row_.y_unit = y_units_.data[i];
        return row_;
    }

private:
    std::vector<Fraction> listed_;
    std::optional<Buffer> held_[4];
    Fraction row_{};
    Column nodes_, high_, y_units_;
    const std::int64_t *counts_ = nullptr;
    Index size_ = 0, width_ = 0;
};

// Keeps the arrays of a least-squares job for as long as it lives.
class Held {
public:
    Column operator()(PyObject *array, Access access = READ) {
        return buffers_.emplace_back(array, access).column();
    }
    Column reals(PyObject *array, Index size, Access access = READ) {
        return buffers_.emplace_back(array, access).column(size, false);
    }
    Poles poles(PyObject *array) { return numbers_of((*this)(array)); }

    Problem problem(PyObject *constants, PyObject *tuple) {
        PyObject *x, *weights, *values, *centre;
        Problem p{};
#define X(name) p.constants.name = read_constant(constants, #name);
        THIELE_CONSTANTS(X)
#undef X
        parse(tuple, "OOOpOdddd", &x, &weights, &values, &p.real, &centre, &p.radius, &p.equations,
              &p.data_ss, &p.rss_floor);
        const auto [re, im] = read_point(centre);
        p.x = (*this)(x), p.weights = (*this)(weights), p.values = (*this)(values);
        p.centre = {re, im};
        require(p.x.size && p.values.size && p.values.size % p.x.size == 0 &&
                    (p.weights.size == p.x.size || p.weights.size == p.values.size),
                "array of the wrong size");
        require(p.values.is_complex == (p.x.is_complex || !p.real), "array of the wrong type");
        return p;
    }

    Region region(PyObject *tuple, const Problem &problem) {
        PyObject *exempt, *path, *in[6];
        Region r{};
        r.constants = problem.constants, r.real = problem.real, r.centre = problem.centre.real();
        parse(tuple, "iddOO", &r.name, &r.max_radius, &r.min_depth, &exempt, &path);
        if (path == Py_None) return r;
        double parts[4];
        Path &p = r.path;
        parse(path, "ddddpppOOOOOO", parts, parts + 1, parts + 2, parts + 3, &p.is_angle,
              &p.is_closed, &p.is_real, in, in + 1, in + 2, in + 3, in + 4, in + 5);
        p.origin = {parts[0], parts[1]}, p.direction = {parts[2], parts[3]};
        p.points = (*this)(in[0]), p.tangents = (*this)(in[3]);
        const Index gaps = p.tangents.size;
        require(gaps > 0 && p.points.size == gaps + 1, "array of the wrong size");
        p.keys = reals(in[1], gaps + 1), p.places = reals(in[2], gaps + 1);
        p.middles = reals(in[4], gaps), p.widths = reals(in[5], gaps);
        r.exempt = poles(exempt);
        return r;
    }

private:
    std::deque<Buffer> buffers_;
};
