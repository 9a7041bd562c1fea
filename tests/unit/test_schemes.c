/* The time schemes against closed forms, on flows so simple that the mesh has next to no part in the error. */
#include "support.h"

/* Fluid enters with the pressure 1/2 - u^2 / 2, so du/dt = (1 - u^2) / 2 and u = tanh(t / 2). */
static void backflow_takes_out_the_entering_kinetic_energy(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = plug_flow(&pool, "", "pressure = (1 - x)/2\nbackflow = yes",
                        "[goal]\ntype = flux\nboundary = right\nwhen = final\n"
                        "[time]\nscheme = rotational\nstep = 0.01\n[adapt]\ndual = enriched");
    flow_solve(&pool, f);
    flow_estimate(&pool, f);
    assert_near(f->series.result[0], tanh(0.5), 2e-5);
    assert_near(f->estimate.total[NS_corrected], tanh(0.5), 1e-7);
}

/* The midpoint rule is exact for a force that is linear in time. */
static void ipcs_takes_the_force_in_the_middle_of_the_step(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = plug_flow(&pool, "force = t, 0", "pressure = 0",
                        "[goal]\ntype = flux\nboundary = right\nwhen = final\n[time]\nstep = 0.1");
    flow_solve(&pool, f);
    assert_near(f->series.result[0], 0.5, 1e-7);
}

/* The force is the gradient of p = t cos(pi x) cos(pi y), so the fluid stays at rest. Between slip walls the tentative
 * velocity is a gradient too, and the update by 2 nu div U* finds the pressure in one step, however long. */
static void the_rotational_update_leaves_no_lag_in_the_pressure(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 12, 0);
    flow *f = flow_create(&pool, &mesh,
                          "[flow]\nviscosity = 1\nend_time = 0.3\n"
                          "force = -pi*t*sin(pi*x)*cos(pi*y), -pi*t*cos(pi*x)*sin(pi*y)\n[boundary *]\nslip = yes\n"
                          "[goal]\ntype = volume\npressure = 4*cos(pi*x)*cos(pi*y)\n"
                          "[time]\nscheme = rotational\nstep = 0.1\nadaptive = no");
    flow_solve(&pool, f);
    for (int n = 1; n <= f->series.steps; n++)
        assert_near(f->series.value[n] / f->series.time[n], 1, 0.01);
}

/* u = sin(t), by steps that are k and 2 k in turn. */
static flow *with_uneven_steps(ns_pool *pool, int pairs)
{
    const double k = 1.0 / (3 * pairs);
    flow *f = plug_flow(pool, "force = cos(t), 0", "pressure = 0",
                        "[goal]\ntype = volume\nvelocity = 1, 0\n"
                        "[time]\nscheme = rotational\nstep = %.17g\n[adapt]\ndual = enriched\ndual_stride = 1",
                        k);
    f->plan = (ns_step_plan){.count = 2 * pairs, .until = zeros(pool, 2 * pairs), .size = zeros(pool, 2 * pairs)};
    for (int n = 0; n < f->plan.count; n++) {
        f->plan.size[n] = n % 2 ? 2 * k : k;
        f->plan.until[n] = (n ? f->plan.until[n - 1] : 0) + f->plan.size[n];
    }
    flow_solve(pool, f);
    assert_int_equal(f->series.steps, f->plan.count);
    return f;
}

static void bdf2_keeps_its_order_on_uneven_steps(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const double exact = 1 - cos(1);
    const double coarse = with_uneven_steps(&pool, 20)->series.result[0] - exact;
    const double fine = with_uneven_steps(&pool, 40)->series.result[0] - exact;
    assert_near(log2(coarse / fine), 2, 0.1);
}

/* z = 1 - t. BDF2 is exact for it, once the error of its first step, at the end time, has died away. */
static void the_duals_bdf2_is_exact_on_uneven_steps(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = with_uneven_steps(&pool, 20);
    expect_ok(flow_dual(&pool, f));
    for (int n = 0; n < f->series.steps / 2; n++)
        assert_near(row_of(&f->dual, n)[0], 1 - (f->series.time[n] + f->series.time[n + 1]) / 2, 1e-7);
}

/* Rows within a stride are interpolated, each at its own time. The surprise of a linear z is zero, so it takes the
 * longest strides. */
static void strides_follow_a_linear_dual(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = with_uneven_steps(&pool, 200);
    f->c.adapt.dual_stride = 8;
    for (int enriched = 0; enriched < 2; enriched++) {
        f->c.adapt.dual = enriched ? NS_DUAL_ENRICHED : NS_DUAL_EXTRAPOLATED;
        expect_ok(flow_dual(&pool, f));
        assert_between(f->dual_counts.solves, f->series.steps / 8.0, f->series.steps / 5.0);
        for (int n = 0; n < f->series.steps / 2; n++)
            assert_near(row_of(&f->dual, n)[0], 1 - (f->series.time[n] + f->series.time[n + enriched]) / 2, 1e-6);
    }
}

/* u = y + t^2 shears the floor with a constant force, however the fluid that the lift covers accelerates. The first
 * step has no earlier one to extrapolate that acceleration from. */
static void a_force_by_residual_is_that_at_the_steps_end(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 2, 0.1);
    flow *f = flow_create(&pool, &mesh,
                          "[flow]\nviscosity = 0.5\nend_time = 1\ninitial_velocity = y, 0\nforce = 2*t, 0\n"
                          "[boundary *]\nvelocity = y + t^2, 0\n"
                          "[goal]\ntype = force\nboundary = bottom\ndirection = 1, 0\nevaluation = residual\n"
                          "[time]\nstep = 0.1\nadaptive = no");
    flow_solve(&pool, f);
    for (int n = 2; n <= f->series.steps; n++)
        assert_near(f->series.value[n], 0.5, 1e-5); /* ipcs solves in single precision */
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(backflow_takes_out_the_entering_kinetic_energy),
                                       cmocka_unit_test(ipcs_takes_the_force_in_the_middle_of_the_step),
                                       cmocka_unit_test(the_rotational_update_leaves_no_lag_in_the_pressure),
                                       cmocka_unit_test(bdf2_keeps_its_order_on_uneven_steps),
                                       cmocka_unit_test(the_duals_bdf2_is_exact_on_uneven_steps),
                                       cmocka_unit_test(strides_follow_a_linear_dual),
                                       cmocka_unit_test(a_force_by_residual_is_that_at_the_steps_end)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
