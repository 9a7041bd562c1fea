#include "support.h"

#include "ns/fem/assemble.h"
#include "ns/flow/problem.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"

#include <math.h>
#include <omp.h>

#define WHOLE(size) (&(ns_spread){size, {{NULL, size, 1}}})

/* A P2 mass matrix; from 36 cells a side, large enough to be factorised and swept in several branches. */
static ns_matrix mass_matrix(ns_pool *pool, int cells)
{
    const ns_mesh mesh = box_mesh(pool, 2, cells, 0.2);
    ns_space space;
    ns_matrix a;
    expect_ok(ns_space_create(pool, &mesh, 2, &space));
    expect_ok(ns_assemble_matrix(pool, NS_MASS, &space, &space, NULL, &a));
    return a;
}

static ns_factor *factorised(ns_pool *pool, ns_factor_kind kind, const int *order, const ns_matrix *a)
{
    ns_factor *factor = NULL;
    expect_ok(ns_factor_create(pool, kind, order, &factor));
    expect_ok(ns_factor_compute(factor, a));
    return factor;
}

static double solve_error(ns_pool *pool, const ns_matrix *a, ns_factor *factor, int components)
{
    uint64_t seed = 5;
    const int n = a->rows * components;
    double *x = random_vector(pool, n, &seed), *b = zeros(pool, n);
    ns_matrix_apply(a, components, x, b);
    ns_factor_solve(factor, components, b, b);
    ns_vector_add(n, -1, x, b);
    return ns_vector_max(n, b);
}

static void every_factor_solves(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 4;
    ns_matrix a = mass_matrix(&pool, 36);
    for (ns_factor_kind kind = NS_FACTOR_CHOLESKY; kind <= NS_FACTOR_LU_SINGLE; kind++) {
        for (int64_t e = 0; kind == NS_FACTOR_LU && e < a.start[a.rows]; e++)
            a.value[e] *= 1 + 0.2 * uniform(&seed);
        ns_factor *factor = factorised(&pool, kind, NULL, &a);
        for (int components = 1; components <= 3; components++)
            assert_between(solve_error(&pool, &a, factor, components), 0,
                           kind == NS_FACTOR_CHOLESKY || kind == NS_FACTOR_LU ? 1e-13 : 2e-6);
    }
}

static void lu_pivots_off_a_zero_diagonal(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_matrix a = mass_matrix(&pool, 36);
    ns_factor *factor = factorised(&pool, NS_FACTOR_LU, NULL, &a);
    for (int row = 0; row < a.rows; row += 7)
        *ns_matrix_diagonal(&a, row) = 0;
    expect_ok(ns_factor_compute(factor, &a));
    assert_between(solve_error(&pool, &a, factor, 1), 0, 1e-8);
}

static void lu_in_pieces_solves_alike_on_any_threads(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 6;
    ns_matrix a = mass_matrix(&pool, 64);
    for (int64_t e = 0; e < a.start[a.rows]; e++)
        a.value[e] *= 1 + 0.2 * uniform(&seed);
    ns_factor *factor = NULL;
    expect_ok(ns_factor_create(&pool, NS_FACTOR_LU, NULL, &factor));
    const double *b = random_vector(&pool, a.rows, &seed);
    double *x[2] = {zeros(&pool, a.rows), zeros(&pool, a.rows)};
    for (int threads = 5; threads > 0; threads--) {
        omp_set_num_threads(threads);
        expect_ok(ns_factor_compute(factor, &a));
        ns_factor_solve(factor, 1, b, x[threads < 5]);
        if (threads < 5)
            assert_memory_equal(x[0], x[1], a.rows * sizeof(double));
    }
    assert_true(ns_factor_pieces(factor) >= 7);
    assert_between(solve_error(&pool, &a, factor, 2), 0, 1e-12);
}

/* Two chains of `length` rows each, then a row that joins their ends with the weight `link`. */
static ns_matrix chains(ns_pool *pool, int length, double link, int **order)
{
    const int last = 2 * length, rows = last + (link != 0);
    ns_matrix a = {.columns = rows};
    for (int i = 0; i < last; i++) {
        const bool start = i % length == 0, end = i % length == length - 1;
        expect_ok(ns_matrix_append_row(pool, &a, 3, (int[]){i - 1, i, end ? last : i + 1},
                                       (double[]){start ? 0 : 1, 4, end ? link : 2}));
    }
    if (link != 0)
        expect_ok(ns_matrix_append_row(pool, &a, 3, (int[]){length - 1, last - 1, last}, (double[]){link, link, 4}));
    *order = ns_pool_allocate(pool, rows, sizeof(int));
    for (int i = 0; i < rows; i++)
        (*order)[i] = i;
    return a;
}

static void lu_of_unjoined_parts(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    int *order = NULL;
    const ns_matrix a = chains(&pool, 3001, 0, &order);
    ns_factor *factor = factorised(&pool, NS_FACTOR_LU, order, &a);
    assert_int_equal(ns_factor_pieces(factor), 3);
    assert_between(solve_error(&pool, &a, factor, 1), 0, 1e-14);
}

static void lu_is_whole_while_a_piece_is_singular(void **state)
{
    enum { LENGTH = 3001 };
    NS_SCOPED ns_pool pool = {0};
    int *order = NULL;
    const ns_matrix a = chains(&pool, LENGTH, 1, &order);
    ns_factor *factor = NULL;
    expect_ok(ns_factor_create(&pool, NS_FACTOR_LU, order, &factor));
    for (int round = 0; round < 4; round++) {
        double *row = a.value + a.start[LENGTH - 1]; /* in odd rounds it keeps only the link */
        row[0] = round % 2 ? 0 : 1;
        row[1] = round % 2 ? 0 : 4;
        expect_ok(ns_factor_compute(factor, &a));
        assert_int_equal(ns_factor_pieces(factor), round % 2 ? 1 : 3);
        assert_between(solve_error(&pool, &a, factor, 1), 0, 1e-12);
    }
}

static void lu_loses_no_entry_of_an_unsymmetric_pattern(void **state)
{
    enum { LENGTH = 3001 };
    NS_SCOPED ns_pool pool = {0};
    int *order = NULL;
    const ns_matrix joined = chains(&pool, LENGTH, 1, &order);
    ns_matrix a = {.columns = joined.columns};
    for (int i = 0; i < joined.rows; i++) { /* without the link in the chains' last rows */
        const int64_t first = joined.start[i], end = joined.start[i + 1] - (i % LENGTH == LENGTH - 1);
        expect_ok(ns_matrix_append_row(&pool, &a, (int)(end - first), joined.column + first, joined.value + first));
    }
    ns_factor *factor = factorised(&pool, NS_FACTOR_LU, order, &a);
    assert_between(solve_error(&pool, &a, factor, 1), 0, 1e-14);
}

static void lu_is_whole_if_a_separators_pivot_is_rounding(void **state)
{
    enum { LENGTH = 3001 };
    NS_SCOPED ns_pool pool = {0};
    int *order = NULL;
    const ns_matrix a = chains(&pool, LENGTH, 1, &order);
    const double pivot = 2 + sqrt(2); /* at the end of a long chain */
    *ns_matrix_diagonal(&a, 2 * LENGTH) = 2 / pivot * (1 + 1e-13);
    const ns_factor *factor = factorised(&pool, NS_FACTOR_LU, order, &a);
    assert_int_equal(ns_factor_pieces(factor), 1);
}

/* The error is measured where the unknowns are not scaled, so an entry that is small only when scaled must stay. */
static void single_precision_keeps_entries_between_unlike_scales(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_matrix a = {.columns = 2};
    expect_ok(ns_matrix_append_row(&pool, &a, 2, (int[]){0, 1}, (double[]){1, 1}));
    expect_ok(ns_matrix_append_row(&pool, &a, 2, (int[]){0, 1}, (double[]){1, 1e-18}));
    ns_factor *lu = factorised(&pool, NS_FACTOR_LU_SINGLE, NULL, &a);
    assert_between(solve_error(&pool, &a, lu, 1), 0, 2e-6);
    a.value[1] = a.value[2] = 0.5e-18; /* the mass of a tiny cell beside a large one */
    ns_factor *cholesky = factorised(&pool, NS_FACTOR_CHOLESKY_SINGLE, NULL, &a);
    assert_between(solve_error(&pool, &a, cholesky, 1), 0, 2e-6);
}

static void bad_matrices_are_errors(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_matrix a = mass_matrix(&pool, 36);
    ns_factor *cholesky = NULL, *lu = NULL;
    expect_ok(ns_factor_create(&pool, NS_FACTOR_CHOLESKY, NULL, &cholesky));
    expect_ok(ns_factor_create(&pool, NS_FACTOR_LU, NULL, &lu));
    *ns_matrix_diagonal(&a, 9) *= -1;
    expect_failure(ns_factor_compute(cholesky, &a), "positive definite");
    ns_vector_zero((int)a.start[1], a.value);
    expect_failure(ns_factor_compute(lu, &a), "singular");
}

enum { SIZE = 400 };

/* A cyclic shift plus `context` times the identity. */
static void shift(void *context, const double *x, double *y)
{
    for (int i = 0; i < SIZE; i++)
        y[i] = x[(i + 1) % SIZE] + *(double *)context * x[i];
}

static void identity(void *context, const double *x, double *y)
{
    ns_vector_copy(SIZE, x, y);
}

static ns_status unit_weights(void *context, double *weight)
{
    for (int i = 0; i < SIZE; i++)
        weight[i] = 1;
    return NS_OK;
}

static void gmres_converges_or_says_so(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    double diagonal = 1.5, b[SIZE] = {1}, x[SIZE], image[SIZE];
    ns_solver *solver = NULL;
    const ns_preconditioner none = {unit_weights, {identity, NULL}, false, .cost = 10, .restart = 8};
    expect_ok(ns_solver_create(&pool, WHOLE(SIZE), (ns_linear_map){shift, &diagonal}, &none, &solver));
    expect_ok(ns_solver_solve(solver, 1, b, WHOLE(SIZE), b, 1e-12, x));
    shift(&diagonal, x, image);
    ns_vector_add(SIZE, -1, b, image);
    assert_between(ns_vector_max(SIZE, image), 0, 1e-12);
    diagonal = 0;
    expect_failure(ns_solver_solve(solver, 1, b, WHOLE(SIZE), b, 1e-12, x), "did not converge");
}

/* The weights are ones, so a reference of 1,000 makes b a small correction. */
static void a_relaxed_solve_meets_both_its_bounds(void **state)
{
    const double loosest[] = {1, 1e-7}, expected[] = {1e-2, 1e-4};
    for (int i = 0; i < 2; i++) {
        NS_SCOPED ns_pool pool = {0};
        double diagonal = 3, b[SIZE] = {1}, reference[SIZE] = {1000}, x[SIZE], image[SIZE];
        ns_solver *solver = NULL;
        const ns_preconditioner none = {unit_weights, {identity, NULL}, false, .cost = 10, .restart = 8};
        expect_ok(ns_solver_create(&pool, WHOLE(SIZE), (ns_linear_map){shift, &diagonal}, &none, &solver));
        ns_solver_relax(solver, 1e-2, loosest[i]);
        expect_ok(ns_solver_solve(solver, 1, b, WHOLE(SIZE), reference, 1e-13, x));
        shift(&diagonal, x, image);
        ns_vector_add(SIZE, -1, b, image);
        assert_between(sqrt(ns_vector_dot(SIZE, image, image)), expected[i] / 10, expected[i]);
    }
}

static void the_pressures_own_kernel_gives_its_force(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 5;
    const ns_mesh mesh = box_mesh(&pool, 3, 2, 0.2);
    const flow *f = flow_create(
        &pool, &mesh, "[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\nslip = yes\n[boundary left]\npressure = 0");
    for (int degree = 2; degree <= 3; degree++) {
        ns_problem p;
        expect_ok(ns_problem_create(&pool, &f->boundary, degree, &p));
        double *x = random_vector(&pool, p.pair.size, &seed), *own = zeros(&pool, p.pair.size),
               *general = zeros(&pool, p.pair.size);
        ns_vector_zero(p.pair.velocity_size, x);
        ns_operator_pressure_force(&p.op, x, own);
        ns_operator_apply(&p.op, &(ns_form){.kind = NS_FORM_INCOMPRESSIBILITY}, x, general);
        ns_vector_add(p.pair.size, -1, general, own);
        assert_between(ns_vector_max(p.pair.size, own) / ns_vector_max(p.pair.size, general), 0, 1e-13);
    }
}

static void multiply(void *factor, const double *x, double *y)
{
    ns_vector_combine(SIZE, *(const double *)factor, x, 0, x, y);
}

static void divide(void *factor, const double *x, double *y)
{
    multiply(&(double){1 / *(const double *)factor}, x, y);
}

static ns_status weigh_by_factor(void *factor, double *weight)
{
    for (int i = 0; i < SIZE; i++)
        weight[i] = 1 / sqrt(*(const double *)factor);
    return NS_OK;
}

static void a_long_step_after_a_tiny_one_is_solved(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    double mass = 1e12, b[SIZE] = {1}, x[SIZE];
    ns_solver *solver = NULL;
    const ns_preconditioner diagonal = {weigh_by_factor, {divide, &mass}, false, .cost = 10, .restart = 8};
    expect_ok(ns_solver_create(&pool, WHOLE(SIZE), (ns_linear_map){multiply, &mass}, &diagonal, &solver));
    expect_ok(ns_solver_solve(solver, mass, b, WHOLE(SIZE), b, 1e-6, x));
    mass = 1;
    expect_ok(ns_solver_solve(solver, mass, b, WHOLE(SIZE), b, 1e-6, x));
    assert_near(x[0], 1, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_factor_solves),
                                       cmocka_unit_test(lu_pivots_off_a_zero_diagonal),
                                       cmocka_unit_test(lu_in_pieces_solves_alike_on_any_threads),
                                       cmocka_unit_test(lu_of_unjoined_parts),
                                       cmocka_unit_test(lu_is_whole_while_a_piece_is_singular),
                                       cmocka_unit_test(lu_loses_no_entry_of_an_unsymmetric_pattern),
                                       cmocka_unit_test(lu_is_whole_if_a_separators_pivot_is_rounding),
                                       cmocka_unit_test(single_precision_keeps_entries_between_unlike_scales),
                                       cmocka_unit_test(bad_matrices_are_errors),
                                       cmocka_unit_test(a_long_step_after_a_tiny_one_is_solved),
                                       cmocka_unit_test(a_relaxed_solve_meets_both_its_bounds),
                                       cmocka_unit_test(the_pressures_own_kernel_gives_its_force),
                                       cmocka_unit_test(gmres_converges_or_says_so)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
