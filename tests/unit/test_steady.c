/* Steady flows, against exact solutions; and the parts that carry a flow to the next mesh and precondition it. */
#include "support.h"

#include "ns/fem/remesh.h"
#include "ns/flow/steady.h"
#include "ns/linalg/ilu.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/locator.h"

static const ns_log quiet = {"test", true};

static ns_steady solve(ns_pool *pool, flow *f, const double *guess)
{
    ns_steady result;
    expect_ok(ns_steady_solve(pool, &f->boundary, &quiet, guess, &result));
    assert_true(result.solved);
    f->series = result.series;
    f->primal = (memory_history){pool, ns_pair_size(&f->mesh, 2), result.state};
    return result;
}

/* Kovasznay's flow at Re = 40. The goal is the velocity at a point. */
static flow *wake(ns_pool *pool, int n, const char *keys, double *exact)
{
    const double rate = 20 - sqrt(400 + 4 * M_PI * M_PI);
    const ns_mesh mesh = box_mesh(pool, 2, n, 0.1);
    *exact = 1 - exp(0.5 * rate) * cos(2 * M_PI * 0.375);
    return flow_create(pool, &mesh,
                       "[constants]\nl = %.17g\n[flow]\nviscosity = 1/40\nsteady = yes\n[boundary *]\n"
                       "velocity = 1 - exp(l*x)*cos(2*pi*y), l/2/pi*exp(l*x)*sin(2*pi*y)\n"
                       "[goal]\ntype = point\nat = 0.5, 0.375\nvelocity = 1, 0\n%s",
                       rate, keys);
}

static void the_estimate_is_the_error(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    double exact;
    for (int enriched = 0; enriched < 2; enriched++) {
        flow *f = wake(&pool, 14, enriched ? "[adapt]\ndual = enriched" : "", &exact);
        solve(&pool, f, NULL);
        flow_estimate(&pool, f);
        const double *total = f->estimate.total, error = exact - f->series.result[0];
        assert_between(total[NS_E] / fabs(error), 1, 60);
        assert_between(total[NS_E_c] + total[NS_E_k], 0, 1e-3 * fabs(error));
        if (enriched)
            assert_near(total[NS_eta] / error, 1, 0.15);
    }
}

/* A state that misses the discrete equations changes the goal, and eta_c must see that. */
static void what_newton_leaves_is_counted(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    double exact;
    flow *f = wake(&pool, 8, "", &exact), *other = wake(&pool, 8, "", &exact);
    other->c.flow.viscosity *= 1.001;
    const double goal = solve(&pool, f, NULL).series.result[0];
    solve(&pool, other, NULL);
    f->primal = other->primal;
    flow_estimate(&pool, f);
    assert_between(fabs(goal - other->series.result[0]), 1e-7, 1);
    assert_near(f->estimate.total[NS_eta_c] / (goal - other->series.result[0]), 1, 0.01);
}

static flow *cavity(ns_pool *pool, int dim, int n, double reynolds, const char *keys)
{
    const ns_mesh mesh = box_mesh(pool, dim, n, 0.1);
    const char *z = dim == 3 ? ", 0" : "";
    return flow_create(pool, &mesh,
                       "[flow]\nviscosity = 1/%g\nsteady = yes\n[boundary *]\nvelocity = 0, 0%s\n[boundary top]\n"
                       "velocity = 4*x*(1 - x), 0%s\n[goal]\ntype = volume\nvelocity = y, 0%s\n%s",
                       reynolds, z, z, z, keys);
}

static void iterations_do_not_grow_with_the_mesh(void **state)
{
    const char *keys = "[solver]\nmethod = iterative\n[adapt]\ndual = enriched";
    for (int dim = 2; dim <= 3; dim++) {
        int iterations[2];
        for (int fine = 0; fine < 2; fine++) {
            NS_SCOPED ns_pool pool = {0};
            flow *f = cavity(&pool, dim, (dim == 2 ? 12 : 3) << fine, dim == 2 ? 400 : 30, keys);
            solve(&pool, f, NULL);
            expect_ok(flow_dual(&pool, f));
            iterations[fine] = f->dual_counts.iterations;
        }
        assert_between(iterations[1], 1, fmin(1.15 * iterations[0], 45));
    }
}

static void both_linear_solvers_give_one_flow_with_slip(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const double direct =
        solve(&pool, cavity(&pool, 3, 3, 30, "[boundary front, back]\nslip = yes"), NULL).series.result[0];
    flow *f = cavity(&pool, 3, 3, 30, "[boundary front, back]\nslip = yes\n[solver]\nmethod = iterative");
    assert_near(solve(&pool, f, NULL).series.result[0] / direct, 1, 1e-4);
}

static void a_guess_from_a_coarser_mesh_saves_the_continuation(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *coarse = cavity(&pool, 2, 12, 1500, ""), *fine = cavity(&pool, 2, 17, 1500, "");
    double *guess = NULL;
    expect_ok(ns_remesh_state(&pool, &coarse->mesh, solve(&pool, coarse, NULL).state, &fine->mesh, &guess));
    const ns_steady from_rest = solve(&pool, fine, NULL), from_guess = solve(&pool, fine, guess);
    assert_near(from_guess.series.result[0], from_rest.series.result[0], 1e-10);
    assert_between(from_guess.counts.solves, 1, from_rest.counts.solves / 2.0);
}

static void fluid_at_rest_under_gravity_is_found(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 5, 0.2);
    flow *f =
        flow_create(&pool, &mesh,
                    "[flow]\nviscosity = 1e-4\nsteady = yes\nforce = 0, -10\n[boundary *]\nvelocity = 0, 0\n"
                    "[boundary top]\nvelocity = 0, 0\npressure = 3\n[goal]\ntype = point\nat = 0.3, 0.2\npressure = 1");
    assert_near(solve(&pool, f, NULL).series.result[0], 3 + 8, 1e-9);
}

static void points_are_found_inside_and_outside(void **state)
{
    uint64_t seed = 5;
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, dim, 5, 0.25);
        ns_locator *locator = NULL;
        expect_ok(ns_locator_create(&pool, &mesh, &locator));
        for (int i = 0; i < 500; i++) {
            double x[3] = {0}, outside = 0;
            for (int k = 0; k < dim; k++) {
                x[k] = 1.04 * uniform(&seed) - 0.02;
                outside = fmax(outside, fmax(-x[k], x[k] - 1));
            }
            ns_point point;
            assert_int_equal(ns_locator_find(locator, x, &point) < -1e-9, outside > 0);
            assert_between(sqrt(ns_distance2(point.x, x)), outside - 1e-12, 5 * outside + 1e-12);
        }
    }
}

static double *quadratic_flow(ns_pool *pool, const ns_mesh *mesh)
{
    ns_pair pair;
    double(*x)[3] = NULL;
    expect_ok(ns_pair_create(pool, mesh, 2, &pair));
    expect_ok(ns_space_positions(pool, &pair.velocity, &x));
    double *values = zeros(pool, pair.size);
    for (int i = 0; i < pair.velocity_size; i++)
        values[i] = x[i / mesh->dim][i % mesh->dim] * (1 + x[i / mesh->dim][0] - 2 * x[i / mesh->dim][1]);
    for (int i = 0; i < pair.pressure.count; i++)
        values[pair.velocity_size + i] = 2 - x[i][0] + 3 * x[i][mesh->dim - 1];
    return values;
}

static void a_quadratic_flow_passes_to_any_mesh_unchanged(void **state)
{
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh from = box_mesh(&pool, dim, 3, 0.25), to = box_mesh(&pool, dim, 4, 0.2);
        double *carried = NULL;
        expect_ok(ns_remesh_state(&pool, &from, quadratic_flow(&pool, &from), &to, &carried));
        ns_vector_add(ns_pair_size(&to, 2), -1, quadratic_flow(&pool, &to), carried);
        assert_between(ns_vector_max(ns_pair_size(&to, 2), carried), 0, 1e-12);
    }
}

/* A band has no fill, so its incomplete LU is its LU. */
static void the_incomplete_lu_solves_a_band(void **state)
{
    enum { ROWS = 50 };
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 6;
    ns_matrix a = {.columns = ROWS};
    for (int row = 0; row < ROWS; row++) {
        int column[5], count = 0;
        double value[5];
        for (int j = NS_MAX(row - 2, 0); j <= NS_MIN(row + 2, ROWS - 1); j++) {
            column[count] = j;
            value[count++] = j == row ? 4 : uniform(&seed) - 1;
        }
        expect_ok(ns_matrix_append_row(&pool, &a, count, column, value));
    }
    ns_ilu *ilu = NULL;
    expect_ok(ns_ilu_create(&pool, &a, &ilu));
    for (int components = 1; components <= 3; components++) {
        double *x = random_vector(&pool, components * ROWS, &seed), *b = zeros(&pool, components * ROWS);
        ns_matrix_apply(&a, components, x, b);
        ns_ilu_solve(ilu, components, b, b);
        ns_vector_add(components * ROWS, -1, x, b);
        assert_between(ns_vector_max(components * ROWS, b), 0, 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_estimate_is_the_error),
        cmocka_unit_test(what_newton_leaves_is_counted),
        cmocka_unit_test(iterations_do_not_grow_with_the_mesh),
        cmocka_unit_test(both_linear_solvers_give_one_flow_with_slip),
        cmocka_unit_test(a_guess_from_a_coarser_mesh_saves_the_continuation),
        cmocka_unit_test(fluid_at_rest_under_gravity_is_found),
        cmocka_unit_test(points_are_found_inside_and_outside),
        cmocka_unit_test(a_quadratic_flow_passes_to_any_mesh_unchanged),
        cmocka_unit_test(the_incomplete_lu_solves_a_band),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
