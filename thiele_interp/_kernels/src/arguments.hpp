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

// Reads the fields of a record by name, and keeps them for as long as it lives. Fractions, grids
// and the spline's constants are read by position, as the names would slow a call at one point.
class Record {
public:
    explicit Record(PyObject *record) : record_(record) {}
    Record(const Record &) = delete;
    ~Record() {
        for (PyObject *field : fields_) Py_DECREF(field);
    }
    PyObject *operator[](const char *name) {
        PyObject *field = PyObject_GetAttrString(record_, name);
        require(field, "a field is missing");
        return fields_.emplace_back(field);
    }
    Point point(const char *name) { return read_point((*this)[name]); }
    Number complex(const char *name) {
        const auto [re, im] = point(name);
        return {re, im};
    }
    double real(const char *name) { return point(name).re; }
    bool flag(const char *name) { return PyObject_IsTrue((*this)[name]) == 1; }
    Index integer(const char *name) {
        const Index value = PyNumber_AsSsize_t((*this)[name], PyExc_OverflowError);
        require(!PyErr_Occurred(), "not an integer");
        return value;
    }

private:
    PyObject *record_;
    std::vector<PyObject *> fields_;
};

double read_constant(PyObject *module, const char *name) {
    const double found = Record(module).real(name);
    require(found > 0 && found < 1e15, "a constant is out of range");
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

    Problem problem(PyObject *constants, PyObject *record) {
        Record in(record);
        Problem p{};
#define X(name) p.constants.name = read_constant(constants, #name);
        THIELE_CONSTANTS(X)
#undef X
        p.x = (*this)(in["x"]), p.weights = (*this)(in["weights"]),
        p.values = (*this)(in["values"]);
        p.real = in.flag("real"), p.centre = in.complex("centre"), p.radius = in.real("radius");
        p.equations = in.real("equations"), p.data_ss = in.real("data_ss");
        p.rss_floor = in.real("rss_floor");
        require(p.x.size && p.values.size && p.values.size % p.x.size == 0 &&
                    (p.weights.size == p.x.size || p.weights.size == p.values.size),
                "array of the wrong size");
        require(p.values.is_complex == (p.x.is_complex || !p.real), "array of the wrong type");
        return p;
    }

    Path path(PyObject *record) {
        Record in(record), ordering(in["ordering"]);
        Path p{};
        p.origin = ordering.complex("origin"), p.direction = ordering.complex("direction");
        p.is_angle = ordering.flag("is_angle");
        p.is_closed = in.flag("is_closed"), p.is_real = in.flag("is_real");
        p.points = (*this)(in["points"]), p.tangents = (*this)(in["tangents"]);
        const Index gaps = p.tangents.size;
        require(gaps > 0 && p.points.size == gaps + 1, "array of the wrong size");
        p.keys = reals(in["keys"], gaps + 1), p.places = reals(in["places"], gaps + 1);
        p.middles = reals(in["middles"], gaps), p.widths = reals(in["widths"], gaps);
        return p;
    }

    Region region(PyObject *record, const Problem &problem) {
        Record in(record);
        Region r{};
        r.constants = problem.constants, r.real = problem.real, r.centre = problem.centre.real();
        r.name = int(in.integer("code"));
        r.max_radius = in.real("max_radius"), r.min_depth = in.real("min_depth");
        if (PyObject *avoided = in["avoided_path"]; avoided != Py_None)
            r.path = path(avoided), r.exempt = poles(in["exempt"]);
        return r;
    }

private:
    std::deque<Buffer> buffers_;
};
