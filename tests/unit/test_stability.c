/* The search for growing disturbances, on linear flows w = A x in an open box. A uniform disturbance u meets every
 * condition there, and du/dt = -A u, so the eigenvalues of -A are exact. */
#include "support.h"

#include "ns/flow/stability.h"

static ns_mode mode_of(int dim, const char *wind, const char *boundaries, const char *method)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, dim, dim == 2 ? 8 : 3, 0.15);
    const flow *f = flow_create(
        &pool, &mesh, "[flow]\nviscosity = 0.1\nend_time = 1\ninitial_velocity = %s\n%s\n[solver]\nmethod = %s\n", wind,
        boundaries, method);
    ns_problem p;
    ns_mode mode;
    double(*x)[3] = NULL;
    expect_ok(ns_problem_create(&pool, &f->boundary, 2, &p));
    expect_ok(ns_problem_rank(&pool, &p));
    expect_ok(ns_space_positions(&pool, &p.pair.velocity, &x));
    double *state = zeros(&pool, p.pair.size);
    for (int node = 0; node < p.pair.velocity.count; node++)
        expect_ok(ns_expression_evaluate(f->c.flow.initial_velocity, x[node], 0, state + node * dim));
    expect_ok(ns_unstable_mode(&p, state, 0.05, &mode));
    return mode;
}

static void a_steady_mode_is_found(void **state)
{
    const char *channel = "[boundary top, bottom]\nslip = yes\n[boundary *]\npressure = 0";
    for (int iterative = 0; iterative < 2; iterative++) {
        const ns_mode mode = mode_of(2, "1.5 - x, y - 0.5", channel, iterative ? "iterative" : "direct");
        assert_near(mode.growth, 1, 0.02);
        assert_near(mode.frequency, 0, 1e-9);
    }
}

static void an_oscillating_mode_is_found(void **state)
{
    const char *column = "[boundary back, front]\nslip = yes\n[boundary *]\npressure = 0";
    const ns_mode mode =
        mode_of(3, "-0.3*(x - 0.5) - 2*(y - 0.5), 2*(x - 0.5) - 0.3*(y - 0.5), 2 + 0.6*z", column, "direct");
    assert_near(mode.growth, 0.3, 0.01);
    assert_near(mode.frequency, 2, 0.01);
}

static void a_stable_flow_has_none(void **state)
{
    const char *channel = "[boundary right]\npressure = 0\n[boundary *]\nvelocity = 0, 0";
    assert_near(mode_of(2, "80*y*(1 - y), 0", channel, "direct").growth, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_steady_mode_is_found),
                                       cmocka_unit_test(an_oscillating_mode_is_found),
                                       cmocka_unit_test(a_stable_flow_has_none)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
