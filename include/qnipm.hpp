// qnipm for C++17: owning handles, exceptions, and any callable as a callback. qnipm.h documents each call.
// SPDX-License-Identifier: MIT
//
// A failure throws qnipm::Error. An exception from a callback never enters the library: it ends the
// call, and is thrown again from there.

#ifndef QNIPM_HPP
#define QNIPM_HPP

// Microsoft's compiler gives its standard in _MSVC_LANG.
#if __cplusplus < 201703L && !(defined(_MSVC_LANG) && _MSVC_LANG >= 201703L)
#error "qnipm.hpp needs C++17 or later: compile with -std=c++17 (or /std:c++17), or include qnipm.h instead"
#else

#include "qnipm.h"

#include <cstddef>
#include <exception>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace qnipm {

class Error : public std::runtime_error {
public:
    Error(int32_t code, const std::string &message) : std::runtime_error(message), code_(code) {}
    /// A QNIPM_ERROR_ constant.
    int32_t code() const noexcept { return code_; }

private:
    int32_t code_;
};

/// A dense layout has every entry in `values`, and takes {} for both index arrays.
enum class Layout : int32_t { columns = QNIPM_LAYOUT_COLUMNS, rows, triplets, dense_columns, dense_rows };
enum class Part : int32_t { full = QNIPM_PART_FULL, lower, upper };
enum class Sense : int32_t { minimize = QNIPM_SENSE_MINIMIZE, maximize };
enum class Status : int32_t {
    not_solved = QNIPM_STATUS_NOT_SOLVED, optimal, infeasible, unbounded, near_optimal,
    iteration_limit, time_limit, interrupted, numerical_failure
};
enum class Advice : int32_t { reuse = QNIPM_ADVICE_REUSE, first, memory_full, centrality, step_length, progress, rejected };
enum class BasisStatus : int32_t { lower = QNIPM_BASIS_LOWER, basic, upper, free };
enum class CrossoverStatus : int32_t { not_run = QNIPM_CROSSOVER_NOT_RUN, basis, active_set, failed, stopped };
/// Which bound of a row or column is in a conflict; both, if they are crossed.
enum class ConflictSide : int32_t { none, lower = QNIPM_CONFLICT_LOWER, upper, both };

inline const char *version() noexcept { return qnipm_version(); }
inline const char *name(Status status) noexcept { return qnipm_status_name(static_cast<int32_t>(status)); }
inline const char *name(Advice advice) noexcept { return qnipm_advice_name(static_cast<int32_t>(advice)); }

/// A view of contiguous values: a vector, an array, a braced list, or a pointer with a size.
template <class T> class Span {
public:
    Span() = default;
    template <class P, class = std::enable_if_t<std::is_pointer_v<P>>>
    Span(P first, std::size_t count) : data_(first), size_(count) {}
    template <class C, class = std::enable_if_t<std::is_convertible_v<decltype(std::data(std::declval<C &>())), T *>>>
    Span(C &&values) : data_(std::data(values)), size_(std::size(values)) {}
    /// Good until the end of the full expression, which is enough for an argument.
    Span(std::initializer_list<std::remove_const_t<T>> values) : data_(std::data(values)), size_(values.size()) {}

    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    T *begin() const noexcept { return data_; }
    T *end() const noexcept { return data_ + size_; }
    T &operator[](std::size_t k) const { return data_[k]; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

using Input = Span<const double>;
using Output = Span<double>;

struct Triplets {
    std::vector<int64_t> rows, cols;
    std::vector<double> values;
};

struct Bounds {
    std::vector<double> lower, upper;
};

struct Solution {
    std::vector<double> x, y, z, row_activities;
    double objective, primal_residual, dual_residual, gap;
};

/// kind is a QNIPM_CERTIFICATE_ constant. A Farkas vector fills rows and cols, a ray fills cols, and
/// crossed bounds give their index.
struct Certificate {
    int32_t kind;
    std::vector<double> rows, cols;
    int64_t index;
};

struct Statistics {
    int64_t iterations, newton_steps, quasi_newton_steps, factorizations, backsolves, inner_iterations, analyses,
        factor_nonzeros;
    double factor_flops, factor_seconds, seconds;
};

struct Crossover {
    CrossoverStatus status;
    int64_t pivots;
    double seconds;
};

/// A row's status is that of its activity.
struct Basis {
    std::vector<BasisStatus> cols, rows;
};

struct Progress {
    int64_t iteration, factorizations;
    bool quasi_newton;
    double objective, primal_residual, dual_residual, gap, mu, primal_step, dual_step, seconds;
};

/// A and Q by their products. Only the first two are needed.
struct Operator {
    using Product = std::function<void(Input input, Output output)>;
    Product multiply, multiply_transposed, multiply_hessian;
    std::function<void(Output diagonal)> hessian_diagonal;
    Product normal_diagonal;
    std::function<void(Input weights, Input shifts)> build_preconditioner;
    Product apply_preconditioner;
};

struct LinearSolver {
    /// Returns the cost ratio, or 0 to have it estimated.
    std::function<double(int64_t num_negative, Span<const int64_t> col_starts, Span<const int32_t> row_indices)> analyse;
    /// Returns false if the matrix is singular, to be called again with more regularization.
    std::function<bool(Input values)> factorize;
    std::function<void(Output rhs)> solve;
};

/// The five arrays of a point, direction or right-hand side; s and w stay empty without slacks.
template <class T> struct Blocks {
    Span<T> x, y, z, s = {}, w = {};
};

namespace detail {

/// What a callback threw. Callbacks run on the thread that made the call.
inline thread_local std::exception_ptr pending;
constexpr int32_t threw = -1;

template <class F> int32_t shielded(F &&body) noexcept {
    if (pending) return threw;
    try {
        if constexpr (std::is_void_v<decltype(body())>) return body(), QNIPM_OK;
        else return body();
    } catch (...) {
        pending = std::current_exception();
        return threw;
    }
}

inline void check(int32_t code) {
    if (pending) std::rethrow_exception(std::exchange(pending, nullptr));
    if (code != QNIPM_OK) throw Error(code, qnipm_last_error());
}

inline std::size_t counted(int64_t count) {
    if (count < 0) check(QNIPM_ERROR_INVALID_ARGUMENT);
    return static_cast<std::size_t>(count);
}

template <class T> T *sized(const char *what, Span<T> values, std::size_t needed) {
    if (values.size() == needed) return values.data();
    throw Error(QNIPM_ERROR_INVALID_ARGUMENT, std::string(what) + " has " + std::to_string(values.size()) +
                                                  " entries, but " + std::to_string(needed) + " are needed");
}

inline const double *optional(const char *what, Input values, std::size_t needed) {
    return values.size() ? sized(what, values, needed) : nullptr;
}

/// From enums to C's codes, or back.
template <class To, class From> std::vector<To> converted(const std::vector<From> &values) {
    std::vector<To> result;
    result.reserve(values.size());
    for (const From value : values) result.push_back(static_cast<To>(value));
    return result;
}

template <class F> std::string text(F get) {
    int64_t length = 0;
    check(get(nullptr, 0, &length));
    std::string result(counted(length) + 1, '\0');
    check(get(result.data(), length + 1, nullptr));
    result.pop_back();
    return result;
}

/// Takes a bool and nothing else, since a string literal would convert to one.
template <class B> using IfBool = std::enable_if_t<std::is_same_v<B, bool>>;

template <class T> using Handle = std::unique_ptr<T, void (*)(T *)>;

template <class T, class F> Handle<T> make(void (*release)(T *), F create) {
    T *raw = nullptr;
    const int32_t code = create(&raw);
    // A call in which a callback threw may still have made the handle.
    Handle<T> handle{raw, release};
    check(code);
    return handle;
}

template <Operator::Product Operator::*member> qnipm_product_callback product(const Operator &given) {
    qnipm_product_callback callback = [](void *user, int64_t n, const double *input, int64_t m, double *output) {
        return shielded([&] { (static_cast<Operator *>(user)->*member)({input, counted(n)}, {output, counted(m)}); });
    };
    return given.*member ? callback : nullptr;
}

} // namespace detail

class Problem {
public:
    Problem(int64_t cols, int64_t rows)
        : handle_(detail::make(qnipm_problem_free, [&](auto out) { return qnipm_problem_create(cols, rows, out); })) {}
    /// Reads an MPS, QPS or LP file.
    explicit Problem(const std::string &path)
        : handle_(detail::make(qnipm_problem_free, [&](auto out) { return qnipm_problem_read(path.c_str(), out); })) {}

    qnipm_problem *get() const noexcept { return handle_.get(); }
    std::size_t num_cols() const { return detail::counted(qnipm_problem_num_cols(get())); }
    std::size_t num_rows() const { return detail::counted(qnipm_problem_num_rows(get())); }

    void set_objective(Input c, double constant = 0) {
        detail::check(qnipm_problem_set_objective(get(), detail::sized("c", c, num_cols()), constant));
    }
    void set_sense(Sense direction) { detail::check(qnipm_problem_set_sense(get(), static_cast<int32_t>(direction))); }
    void set_col_bounds(Input lower, Input upper) { set_bounds(qnipm_problem_set_col_bounds, lower, upper, num_cols()); }
    void set_row_bounds(Input lower, Input upper) { set_bounds(qnipm_problem_set_row_bounds, lower, upper, num_rows()); }

    /// Indices count from 0.
    void set_matrix(Layout layout, Span<const int32_t> outer, Span<const int32_t> inner, Input values) {
        set_sparse(qnipm_problem_set_matrix, layout, num_rows(), num_cols(), outer, inner, values);
    }
    void set_matrix_i64(Layout layout, Span<const int64_t> outer, Span<const int64_t> inner, Input values) {
        set_sparse(qnipm_problem_set_matrix_i64, layout, num_rows(), num_cols(), outer, inner, values);
    }
    void set_hessian(Part part, Layout layout, Span<const int32_t> outer, Span<const int32_t> inner, Input values) {
        set_sparse(qnipm_problem_set_hessian, layout, num_cols(), num_cols(), outer, inner, values, static_cast<int32_t>(part));
    }
    void set_hessian_i64(Part part, Layout layout, Span<const int64_t> outer, Span<const int64_t> inner, Input values) {
        set_sparse(qnipm_problem_set_hessian_i64, layout, num_cols(), num_cols(), outer, inner, values,
                   static_cast<int32_t>(part));
    }

    void set_col_names(const std::vector<std::string> &names) { set_names(qnipm_problem_set_col_names, names, num_cols()); }
    void set_row_names(const std::vector<std::string> &names) { set_names(qnipm_problem_set_row_names, names, num_rows()); }
    void set_integrality(Span<const int32_t> is_integer) {
        detail::check(qnipm_problem_set_integrality(get(), detail::sized("is_integer", is_integer, num_cols())));
    }

    void change_cost(int64_t col, double cost) { detail::check(qnipm_problem_change_cost(get(), col, cost)); }
    void change_col_bounds(int64_t col, double lower, double upper) {
        detail::check(qnipm_problem_change_col_bounds(get(), col, lower, upper));
    }
    void change_row_bounds(int64_t row, double lower, double upper) {
        detail::check(qnipm_problem_change_row_bounds(get(), row, lower, upper));
    }
    /// One value for each stored entry: row by row for Layout::rows, and otherwise as matrix() gives them.
    void change_matrix_values(Layout layout, Input values) {
        detail::check(qnipm_problem_change_matrix_values(get(), static_cast<int32_t>(layout), length(values), values.data()));
    }
    void change_hessian_values(Part part, Layout layout, Input values) {
        detail::check(qnipm_problem_change_hessian_values(get(), static_cast<int32_t>(part), static_cast<int32_t>(layout),
                                                          length(values), values.data()));
    }
    /// The last four arguments give the new part of A, whose rows or columns count from the first new one.
    void add_rows(Input lower, Input upper, Layout layout, Span<const int32_t> outer, Span<const int32_t> inner, Input values) {
        append_rows(qnipm_problem_add_rows, lower, upper, layout, outer, inner, values);
    }
    void add_rows_i64(Input lower, Input upper, Layout layout, Span<const int64_t> outer, Span<const int64_t> inner,
                      Input values) {
        append_rows(qnipm_problem_add_rows_i64, lower, upper, layout, outer, inner, values);
    }
    void add_cols(Input c, Input lower, Input upper, Layout layout, Span<const int32_t> outer, Span<const int32_t> inner,
                  Input values) {
        append_cols(qnipm_problem_add_cols, c, lower, upper, layout, outer, inner, values);
    }
    void add_cols_i64(Input c, Input lower, Input upper, Layout layout, Span<const int64_t> outer, Span<const int64_t> inner,
                      Input values) {
        append_cols(qnipm_problem_add_cols_i64, c, lower, upper, layout, outer, inner, values);
    }
    void delete_rows(Span<const int64_t> rows) { detail::check(qnipm_problem_delete_rows(get(), length(rows), rows.data())); }
    void delete_cols(Span<const int64_t> cols) { detail::check(qnipm_problem_delete_cols(get(), length(cols), cols.data())); }

    void set_operator(Operator products) {
        using namespace detail;
        auto own = std::make_unique<Operator>(std::move(products));
        qnipm_diagonal_callback diagonal = [](void *user, int64_t n, double *out) {
            return shielded([&] { static_cast<Operator *>(user)->hessian_diagonal({out, counted(n)}); });
        };
        qnipm_preconditioner_callback build = [](void *user, int64_t n, const double *weights, int64_t m, const double *shifts) {
            return shielded([&] {
                static_cast<Operator *>(user)->build_preconditioner({weights, counted(n)}, {shifts, counted(m)});
            });
        };
        check(qnipm_problem_set_operator(
            get(), product<&Operator::multiply>(*own), product<&Operator::multiply_transposed>(*own),
            product<&Operator::multiply_hessian>(*own), own->hessian_diagonal ? diagonal : nullptr,
            product<&Operator::normal_diagonal>(*own), own->build_preconditioner ? build : nullptr,
            product<&Operator::apply_preconditioner>(*own), own.get()));
        products_ = std::move(own);
    }

    Sense sense() const { return static_cast<Sense>(detail::counted(qnipm_problem_sense(get()))); }
    /// c and the constant term.
    std::pair<std::vector<double>, double> objective() const {
        std::pair<std::vector<double>, double> result{std::vector<double>(num_cols()), 0};
        detail::check(qnipm_problem_objective(get(), result.first.data(), &result.second));
        return result;
    }
    Bounds col_bounds() const { return bounds(qnipm_problem_col_bounds, num_cols()); }
    Bounds row_bounds() const { return bounds(qnipm_problem_row_bounds, num_rows()); }
    Triplets matrix() const { return triplets(qnipm_problem_matrix_i64, qnipm_problem_matrix_nnz(get())); }
    Triplets hessian(Part part = Part::full) const {
        const auto code = static_cast<int32_t>(part);
        return triplets(qnipm_problem_hessian_i64, qnipm_problem_hessian_nnz(get(), code), code);
    }
    std::string col_name(int64_t col) const {
        return detail::text([&](auto... out) { return qnipm_problem_col_name(get(), col, out...); });
    }
    std::string row_name(int64_t row) const {
        return detail::text([&](auto... out) { return qnipm_problem_row_name(get(), row, out...); });
    }
    std::vector<int32_t> integrality() const {
        std::vector<int32_t> is_integer(num_cols());
        detail::check(qnipm_problem_integrality(get(), is_integer.data()));
        return is_integer;
    }
    /// What the reader of this problem's file passed over or had to assume.
    std::vector<std::string> warnings() const {
        std::vector<std::string> found(detail::counted(qnipm_problem_num_warnings(get())));
        int64_t k = 0;
        for (auto &each : found) {
            each = detail::text([&](auto... out) { return qnipm_problem_warning(get(), k, out...); });
            k++;
        }
        return found;
    }
    void write_lp(const std::string &path) const { detail::check(qnipm_problem_write_lp(get(), path.c_str())); }
    void write_mps(const std::string &path) const { detail::check(qnipm_problem_write_mps(get(), path.c_str())); }

private:
    friend class Solver;
    explicit Problem(detail::Handle<qnipm_problem> handle) : handle_(std::move(handle)) {}

    template <class F> void set_bounds(F set, Input lower, Input upper, std::size_t count) {
        detail::check(set(get(), detail::sized("lower", lower, count), detail::sized("upper", upper, count)));
    }
    template <class F> Bounds bounds(F read, std::size_t count) const {
        Bounds result{std::vector<double>(count), std::vector<double>(count)};
        detail::check(read(get(), result.lower.data(), result.upper.data()));
        return result;
    }
    template <class T> static int64_t length(Span<T> values) { return static_cast<int64_t>(values.size()); }
    /// `leading` are the arguments between the handle and the layout.
    template <class F, class I, class... P>
    void set_sparse(F set, Layout layout, std::size_t rows, std::size_t cols, Span<I> outer, Span<I> inner, Input values,
                    P... leading) {
        const bool dense = layout == Layout::dense_columns || layout == Layout::dense_rows;
        const auto indices = dense ? 0 : values.size();
        const auto starts = dense || layout == Layout::triplets ? indices : (layout == Layout::rows ? rows : cols) + 1;
        detail::check(set(get(), leading..., static_cast<int32_t>(layout), 0, length(values),
                          detail::sized("outer", outer, starts), detail::sized("inner", inner, indices),
                          values.data()));
    }
    template <class F, class I>
    void append_rows(F add, Input lower, Input upper, Layout layout, Span<I> outer, Span<I> inner, Input values) {
        set_sparse(add, layout, lower.size(), num_cols(), outer, inner, values, length(lower), lower.data(),
                   detail::sized("upper", upper, lower.size()));
    }
    template <class F, class I>
    void append_cols(F add, Input c, Input lower, Input upper, Layout layout, Span<I> outer, Span<I> inner, Input values) {
        set_sparse(add, layout, num_rows(), c.size(), outer, inner, values, length(c), c.data(),
                   detail::sized("lower", lower, c.size()), detail::sized("upper", upper, c.size()));
    }
    template <class F> void set_names(F set, const std::vector<std::string> &names, std::size_t count) {
        std::vector<const char *> texts;
        for (const auto &each : names) texts.push_back(each.c_str());
        detail::check(set(get(), detail::sized("names", Span<const char *>(texts), count)));
    }
    template <class F, class... P> Triplets triplets(F read, int64_t nnz, P... part) const {
        const auto count = detail::counted(nnz);
        Triplets t{std::vector<int64_t>(count), std::vector<int64_t>(count), std::vector<double>(count)};
        detail::check(read(get(), part..., QNIPM_LAYOUT_TRIPLETS, 0, t.rows.data(), t.cols.data(), t.values.data()));
        return t;
    }

    std::unique_ptr<Operator> products_;
    detail::Handle<qnipm_problem> handle_;
};

/// Bounds of rows and columns that cannot all hold.
struct Conflict {
    std::vector<ConflictSide> cols, rows;
    /// Whether the others were shown to be feasible without any one member; false when a limit ended the search.
    bool irreducible;
    /// The least sum of violations of the member rows.
    double miss;
    /// The members alone, under their names.
    Problem problem;
};

/// The least change of bounds that makes a problem feasible.
struct Relaxation {
    /// Each bound's new value less its old one.
    Bounds col_moves, row_moves;
    /// The weighted sum of the moves; NaN if none were found, and the solver's status then says why.
    double violation;
    /// The problem with the moved bounds.
    Problem problem;
};

class Solver {
public:
    Solver() : handle_(detail::make(qnipm_solver_free, qnipm_solver_create)) {}

    qnipm_solver *get() const noexcept { return handle_.get(); }

    void set_option(const std::string &key, const std::string &value) {
        detail::check(qnipm_solver_set_option(get(), key.c_str(), value.c_str()));
    }
    void set_option(const std::string &key, double value) {
        detail::check(qnipm_solver_set_option_real(get(), key.c_str(), value));
    }
    template <class B, class = detail::IfBool<B>> void set_option(const std::string &key, B on) {
        set_option(key, on ? "on" : "off");
    }
    std::string option(const std::string &key) const {
        return detail::text([&](auto... out) { return qnipm_solver_option(get(), key.c_str(), out...); });
    }

    /// An empty function removes the log.
    void set_log(std::function<void(const char *line)> log) {
        auto own = std::make_unique<Log>(Log{std::move(log), get()});
        qnipm_log_callback callback = [](void *user, const char *line) {
            auto &target = *static_cast<Log *>(user);
            if (detail::shielded([&] { target.receive(line); })) qnipm_solver_interrupt(target.solver);
        };
        detail::check(qnipm_solver_set_log_callback(get(), own->receive ? callback : nullptr, own.get()));
        log_ = std::move(own);
    }

    /// The monitor returns true to stop the solve. An empty function removes it.
    void set_monitor(std::function<bool(const Progress &)> monitor) {
        auto own = std::make_unique<Monitor>(std::move(monitor));
        qnipm_iteration_callback callback = [](void *user, const qnipm_progress *p) {
            const Progress progress{qnipm_progress_iteration(p), qnipm_progress_factorizations(p),
                                    qnipm_progress_is_quasi_newton(p) == 1, qnipm_progress_objective(p),
                                    qnipm_progress_primal_residual(p), qnipm_progress_dual_residual(p),
                                    qnipm_progress_gap(p), qnipm_progress_mu(p), qnipm_progress_primal_step(p),
                                    qnipm_progress_dual_step(p), qnipm_progress_seconds(p)};
            return detail::shielded([&] { return int32_t{(*static_cast<Monitor *>(user))(progress)}; });
        };
        detail::check(qnipm_solver_set_iteration_callback(get(), *own ? callback : nullptr, own.get()));
        monitor_ = std::move(own);
    }

    /// Three empty functions restore the built-in solvers.
    void set_linear_solver(LinearSolver solver) {
        using namespace detail;
        auto own = std::make_unique<LinearSolver>(std::move(solver));
        qnipm_analyse_callback on_analyse = [](void *user, int64_t size, int64_t negative, int64_t nnz,
                                               const int64_t *starts, const int32_t *rows, double *ratio) {
            return shielded([&] {
                *ratio = static_cast<LinearSolver *>(user)->analyse(negative, {starts, counted(size) + 1}, {rows, counted(nnz)});
            });
        };
        qnipm_factorize_callback on_factorize = [](void *user, int64_t nnz, const double *values) {
            return shielded([&] {
                return static_cast<LinearSolver *>(user)->factorize({values, counted(nnz)}) ? QNIPM_OK : QNIPM_SINGULAR;
            });
        };
        qnipm_solve_callback on_solve = [](void *user, int64_t size, double *rhs) {
            return shielded([&] { static_cast<LinearSolver *>(user)->solve({rhs, counted(size)}); });
        };
        check(qnipm_solver_set_linear_solver(get(), own->analyse ? on_analyse : nullptr,
                                             own->factorize ? on_factorize : nullptr, own->solve ? on_solve : nullptr,
                                             own.get()));
        linear_solver_ = std::move(own);
    }

    void set_start(const Problem &problem, Input x, Input y = {}, Input z = {}) {
        detail::check(qnipm_solver_set_start(get(), problem.get(), detail::sized("x", x, problem.num_cols()),
                                             detail::optional("y", y, problem.num_rows()),
                                             detail::optional("z", z, problem.num_cols())));
    }
    /// The next solve of this linear program goes on from the basis by simplex pivots.
    void set_basis(const Problem &problem, const Basis &start) {
        const auto cols = detail::converted<int32_t>(start.cols), rows = detail::converted<int32_t>(start.rows);
        detail::check(qnipm_solver_set_basis(get(), problem.get(),
                                             detail::sized<const int32_t>("cols", cols, problem.num_cols()),
                                             detail::sized<const int32_t>("rows", rows, problem.num_rows())));
    }
    /// As set_basis, from an MPS basis file.
    void read_basis(const Problem &problem, const std::string &path) {
        detail::check(qnipm_solver_read_basis(get(), problem.get(), path.c_str()));
    }
    void clear_start() { detail::check(qnipm_solver_clear_start(get())); }
    Status solve(const Problem &problem) {
        detail::check(qnipm_solve(get(), problem.get()));
        return status();
    }
    /// After a solve that ended infeasible. explanation() then shows the conflict as inequalities.
    Conflict find_conflict(const Problem &problem) {
        std::vector<int32_t> cols(problem.num_cols()), rows(problem.num_rows());
        int32_t irreducible = 0;
        double miss = 0;
        Problem members(detail::make(qnipm_problem_free, [&](auto out) {
            return qnipm_find_conflict(get(), problem.get(), cols.data(), rows.data(), &irreducible, &miss, out);
        }));
        return {detail::converted<ConflictSide>(cols), detail::converted<ConflictSide>(rows), irreducible != 0, miss,
                std::move(members)};
    }
    /// After a solve that ended unbounded.
    std::vector<double> find_sparse_ray(const Problem &problem) {
        std::vector<double> ray(problem.num_cols());
        detail::check(qnipm_find_sparse_ray(get(), problem.get(), ray.data()));
        return ray;
    }
    /// Weights are positive, and 1 if left empty; an infinite one holds both bounds still. status() and solution()
    /// are then those of the moved problem.
    Relaxation solve_relaxed(const Problem &problem, Input col_weights = {}, Input row_weights = {}) {
        Bounds cols = zeros(problem.num_cols()), rows = zeros(problem.num_rows());
        double violation = 0;
        Problem moved(detail::make(qnipm_problem_free, [&](auto out) {
            return qnipm_solve_relaxed(get(), problem.get(), detail::optional("col_weights", col_weights, problem.num_cols()),
                                       detail::optional("row_weights", row_weights, problem.num_rows()), cols.lower.data(),
                                       cols.upper.data(), rows.lower.data(), rows.upper.data(), &violation, out);
        }));
        return {std::move(cols), std::move(rows), violation, std::move(moved)};
    }
    /// May be called from any thread.
    void interrupt() const noexcept { qnipm_solver_interrupt(get()); }
    void clear_interrupt() { detail::check(qnipm_solver_clear_interrupt(get())); }

    Status status() const { return static_cast<Status>(detail::counted(qnipm_solver_status(get()))); }
    Solution solution() const {
        Solution s{per_col(), per_row(), per_col(), per_row(), 0, 0, 0, 0};
        detail::check(qnipm_solver_solution(get(), s.x.data(), s.y.data(), s.z.data()));
        detail::check(qnipm_solver_row_activities(get(), s.row_activities.data()));
        detail::check(qnipm_solver_objective(get(), &s.objective));
        detail::check(qnipm_solver_residuals(get(), &s.primal_residual, &s.dual_residual, &s.gap));
        return s;
    }
    std::optional<Certificate> certificate() const {
        Certificate c{static_cast<int32_t>(detail::counted(qnipm_solver_certificate_kind(get()))), {}, {}, -1};
        if (c.kind == QNIPM_CERTIFICATE_NONE) return std::nullopt;
        if (c.kind == QNIPM_CERTIFICATE_FARKAS) {
            c.rows = per_row(), c.cols = per_col();
            detail::check(qnipm_solver_farkas(get(), c.rows.data(), c.cols.data()));
        } else if (c.kind == QNIPM_CERTIFICATE_RAY) {
            c.cols = per_col();
            detail::check(qnipm_solver_ray(get(), c.cols.data()));
        } else {
            detail::check(qnipm_solver_crossed_index(get(), &c.index));
        }
        return c;
    }
    Statistics statistics() const {
        const auto *s = get();
        return {qnipm_solver_iterations(s), qnipm_solver_newton_steps(s), qnipm_solver_quasi_newton_steps(s),
                qnipm_solver_factorizations(s), qnipm_solver_backsolves(s), qnipm_solver_inner_iterations(s),
                qnipm_solver_analyses(s), qnipm_solver_factor_nonzeros(s), qnipm_solver_factor_flops(s),
                qnipm_solver_factor_seconds(s), qnipm_solver_seconds(s)};
    }
    /// Why the last solve was not optimal; empty after an optimum.
    std::string explanation() const {
        return detail::text([&](auto... out) { return qnipm_solver_explanation(get(), out...); });
    }
    /// The row that sets the primal residual, and the column that sets the dual one; -1 if there is none.
    int64_t worst_row() const noexcept { return qnipm_solver_worst_row(get()); }
    int64_t worst_col() const noexcept { return qnipm_solver_worst_col(get()); }
    int64_t strategies() const noexcept { return qnipm_solver_strategies(get()); }

    Crossover crossover() const {
        return {static_cast<CrossoverStatus>(detail::counted(qnipm_solver_crossover_status(get()))),
                qnipm_solver_crossover_pivots(get()), qnipm_solver_crossover_seconds(get())};
    }
    std::optional<Basis> basis() const {
        if (crossover().status != CrossoverStatus::basis) return std::nullopt;
        std::vector<int32_t> cols(detail::counted(qnipm_solver_num_cols(get()))), rows(detail::counted(qnipm_solver_num_rows(get())));
        detail::check(qnipm_solver_basis(get(), cols.data(), rows.data()));
        return Basis{detail::converted<BasisStatus>(cols), detail::converted<BasisStatus>(rows)};
    }
    /// The values of each cost, or of each right-hand side, between which the basis stays optimal.
    Bounds cost_ranges() const { return ranges(qnipm_solver_cost_ranges, {per_col(), per_col()}); }
    Bounds rhs_ranges() const { return ranges(qnipm_solver_rhs_ranges, {per_row(), per_row()}); }
    /// The same for these columns or rows alone.
    Bounds cost_ranges_of(Span<const int64_t> cols) const { return ranges_of(qnipm_solver_cost_ranges_of, cols); }
    Bounds rhs_ranges_of(Span<const int64_t> rows) const { return ranges_of(qnipm_solver_rhs_ranges_of, rows); }
    void write_basis(const Problem &problem, const std::string &path) const {
        detail::check(qnipm_solver_write_basis(get(), problem.get(), path.c_str()));
    }
    void write_solution(const Problem &problem, const std::string &path) const {
        detail::check(qnipm_solver_write_solution(get(), problem.get(), path.c_str()));
    }

private:
    struct Log {
        std::function<void(const char *)> receive;
        qnipm_solver *solver;
    };
    using Monitor = std::function<bool(const Progress &)>;

    template <class F> Bounds ranges(F read, Bounds ends) const {
        detail::check(read(get(), ends.lower.data(), ends.upper.data()));
        return ends;
    }
    template <class F> Bounds ranges_of(F read, Span<const int64_t> chosen) const {
        Bounds ends = zeros(chosen.size());
        detail::check(read(get(), static_cast<int64_t>(chosen.size()), chosen.data(), ends.lower.data(), ends.upper.data()));
        return ends;
    }
    static Bounds zeros(std::size_t count) { return {std::vector<double>(count), std::vector<double>(count)}; }
    std::vector<double> per_col() const { return std::vector<double>(detail::counted(qnipm_solver_num_cols(get()))); }
    std::vector<double> per_row() const { return std::vector<double>(detail::counted(qnipm_solver_num_rows(get()))); }

    std::unique_ptr<Log> log_;
    std::unique_ptr<Monitor> monitor_;
    std::unique_ptr<LinearSolver> linear_solver_;
    detail::Handle<qnipm_solver> handle_;
};

/// The step routine. A backsolve is any callable that takes Blocks<double> and solves in place.
class Stepper {
public:
    /// lower has an entry for each column, and upper one for each entry of s and w.
    Stepper(std::size_t rows, Input lower, Input upper, const std::string &update, int64_t memory)
        : cols_(lower.size()), rows_(rows), slacks_(upper.size()), handle_(detail::make(qnipm_stepper_free, [&](auto out) {
              return qnipm_stepper_create(static_cast<int64_t>(cols_), static_cast<int64_t>(rows_),
                                          static_cast<int64_t>(slacks_), lower.data(), upper.data(), update.c_str(), memory, out);
          })) {}

    qnipm_stepper *get() const noexcept { return handle_.get(); }

    void set_option(const std::string &key, const std::string &value) {
        detail::check(qnipm_stepper_set_option(get(), key.c_str(), value.c_str()));
    }
    template <class B, class = detail::IfBool<B>> void set_option(const std::string &key, B on) {
        set_option(key, on ? "on" : "off");
    }
    /// An empty function removes the log.
    void set_log(std::function<void(const char *line)> log) {
        auto own = std::make_unique<Log>(std::move(log));
        qnipm_log_callback callback = [](void *user, const char *line) {
            detail::shielded([&] { (*static_cast<Log *>(user))(line); });
        };
        detail::check(qnipm_stepper_set_log_callback(get(), *own ? callback : nullptr, own.get()));
        log_ = std::move(own);
    }
    void set_regularization(double primal, double dual, Input primal_diagonal = {}, Input dual_diagonal = {}) {
        detail::check(qnipm_stepper_set_regularization(get(), primal, dual,
                                                       detail::optional("primal_diagonal", primal_diagonal, cols_),
                                                       detail::optional("dual_diagonal", dual_diagonal, rows_)));
    }
    Advice record(Blocks<const double> point, Input dual_residual, Input primal_residual, Input slack_residual = {},
                  double primal_step = 1, double dual_step = 1) {
        int32_t advice = 0;
        call(qnipm_stepper_record, point, detail::sized("dual_residual", dual_residual, cols_),
             detail::sized("primal_residual", primal_residual, rows_),
             detail::sized("slack_residual", slack_residual, slacks_), primal_step, dual_step, &advice);
        return static_cast<Advice>(advice);
    }
    void factorized() { detail::check(qnipm_stepper_factorized(get())); }

    void adjust(Blocks<double> rhs) { call(qnipm_stepper_adjust, rhs); }
    template <class F> void apply(Blocks<double> rhs, F &&backsolve) { call_back(qnipm_stepper_apply, rhs, backsolve); }
    /// Returns the primal and dual step lengths.
    template <class F> std::pair<double, double> step(Blocks<double> direction, F &&backsolve) {
        call_back(qnipm_stepper_step, direction, backsolve);
        return step_lengths();
    }

    void begin_apply(Blocks<const double> rhs) { call(qnipm_stepper_begin_apply, rhs); }
    void begin_step() { detail::check(qnipm_stepper_begin_step(get())); }
    /// Returns true while the blocks hold a right-hand side to backsolve.
    bool resume(Blocks<double> blocks) {
        int32_t request = 0;
        call(qnipm_stepper_resume, blocks, &request);
        return request == QNIPM_REQUEST_BACKSOLVE;
    }
    std::pair<double, double> step_lengths() const {
        std::pair<double, double> lengths;
        detail::check(qnipm_stepper_step_lengths(get(), &lengths.first, &lengths.second));
        return lengths;
    }

    /// The two step lengths for a direction of your own, from the last point recorded.
    std::pair<double, double> safe_step_lengths(Blocks<const double> direction) const {
        std::pair<double, double> lengths;
        call(qnipm_stepper_safe_step_lengths, direction, &lengths.first, &lengths.second);
        return lengths;
    }
    /// The latest harmless mistake noticed in how the stepper is used; empty if there was none.
    std::string warning() const {
        const char *found = qnipm_stepper_warning(get());
        if (!found) detail::check(QNIPM_ERROR_INVALID_ARGUMENT);
        return found ? found : "";
    }

    int64_t factorizations() const noexcept { return qnipm_stepper_factorizations(get()); }
    int64_t backsolves() const noexcept { return qnipm_stepper_backsolves(get()); }

private:
    using Log = std::function<void(const char *)>;

    template <class F, class T, class... Rest> void call(F function, Blocks<T> b, Rest... rest) const {
        using detail::sized;
        detail::check(function(get(), sized("x", b.x, cols_), sized("y", b.y, rows_), sized("z", b.z, cols_),
                               sized("s", b.s, slacks_), sized("w", b.w, slacks_), rest...));
    }
    template <class F, class B> void call_back(F function, Blocks<double> blocks, B &backsolve) {
        auto serve = [&](double *x, double *y, double *z, double *s, double *w) {
            backsolve(Blocks<double>{{x, cols_}, {y, rows_}, {z, cols_}, {s, slacks_}, {w, slacks_}});
        };
        qnipm_backsolve_callback callback = [](void *user, double *x, double *y, double *z, double *s, double *w) {
            return detail::shielded([&] { (*static_cast<decltype(serve) *>(user))(x, y, z, s, w); });
        };
        call(function, blocks, callback, static_cast<void *>(&serve));
    }

    std::size_t cols_, rows_, slacks_;
    std::unique_ptr<Log> log_;
    detail::Handle<qnipm_stepper> handle_;
};

} // namespace qnipm

#endif
#endif
