/* Each part of the estimate against the true error, on a flow where that part is all of it, or most. */
#include "support.h"

static const char *const duals[] = {[NS_DUAL_EXTRAPOLATED] = "extrapolated", [NS_DUAL_ENRICHED] = "enriched"};

static const double *totals(ns_pool *pool, flow *f)
{
    flow_solve(pool, f);
    flow_estimate(pool, f);
    return f->estimate.total;
}

/* u = t^2 / 2, which ipcs finds exactly at the ends of the steps. What is left is the trapezoidal rule's error. */
static flow *accelerated_plug(ns_pool *pool, int dual)
{
    return plug_flow(pool, "force = t, 0", "pressure = 0",
                     "[goal]\ntype = volume\nvelocity = 1, 0\n[time]\nstep = 0.01\n[adapt]\ndual = %s", duals[dual]);
}

static void eta_k_is_the_error_between_the_steps(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = accelerated_plug(&pool, NS_DUAL_ENRICHED);
    const double *total = totals(&pool, f), error = 1.0 / 6 - f->series.result[0];
    assert_near(total[NS_eta_k] / error, 1, 0.01);
}

/* With z = 1 - t, the residual k / 2 at a step's end gives k^3 / 4 for the step, whose true error is k^3 / 12. */
static void the_papers_e_k_is_three_times_that_error(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = accelerated_plug(&pool, NS_DUAL_EXTRAPOLATED);
    const double *total = totals(&pool, f), error = 1.0 / 6 - f->series.result[0];
    assert_near(total[NS_E_k] / fabs(error), 3, 1e-4);
}

/* BDF2 misses u(1) = 1 / 2. The dual is constant, so eta_c is exact, and E is above it by the margin alone. */
static void eta_c_is_the_schemes_error_and_e_has_its_margin(void **state)
{
    const double margin[] = {[NS_DUAL_EXTRAPOLATED] = 1.5, [NS_DUAL_ENRICHED] = 1.25};
    for (int dual = 0; dual < NS_COUNT(duals); dual++) {
        NS_SCOPED ns_pool pool = {0};
        flow *f = plug_flow(&pool, "force = t, 0", "pressure = 0",
                            "[goal]\ntype = volume\nvelocity = 1, 0\nwhen = final\n"
                            "[time]\nscheme = rotational\nstep = 0.1\n[adapt]\ndual = %s",
                            duals[dual]);
        const double *total = totals(&pool, f), error = 0.5 - f->series.result[0];
        assert_near(total[NS_eta_c] / error, 1, 1e-4);
        assert_near(total[NS_E] / fabs(error), margin[dual], 1e-4);
    }
}

/* Slip walls keep the momentum, so only the interpolation of the initial velocity loses any. The flow is slow, so that
 * convection carries none out. */
static void eta_d_is_the_error_of_the_initial_velocity(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    flow *f = plug_flow(&pool, "initial_velocity = 1e-3*y^4, 0", "pressure = 0",
                        "[goal]\ntype = volume\nvelocity = 1, 0\nwhen = final\n"
                        "[time]\nscheme = rotational\nstep = 0.05\n[adapt]\ndual = enriched");
    const double *total = totals(&pool, f), error = 1e-3 / 5 - f->series.result[0];
    assert_near(total[NS_eta_d] / error, 1, 0.01);
}

/* The goal reads Dirichlet nodes alone. So z is zero, and the reaction is the goal's own weight. */
static void eta_d_is_the_error_of_an_interpolated_inflow(void **state)
{
    for (int dual = 0; dual < NS_COUNT(duals); dual++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, 2, 3, 0.1);
        flow *f = flow_create(&pool, &mesh,
                              "[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\npressure = 0\n"
                              "[boundary left]\nvelocity = t*y^4, 0\n[goal]\ntype = flux\nboundary = left\n"
                              "[time]\nstep = 0.1\nadaptive = no\n[adapt]\ndual = %s",
                              duals[dual]);
        const double *total = totals(&pool, f), error = -0.1 - f->series.result[0];
        assert_near(total[NS_eta_d] / error, 1, 1e-6);
    }
}

/* The true outlet lies at x = L, a gap beyond the mesh. The pressure falls by L^2 over that length, so u = L t, and the
 * momentum at the end is L^2. */
static void eta_d_is_the_error_of_a_misplaced_outlet(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const double gap = 1e-3;
    flow *f = plug_flow(&pool, "", "pressure = 1 - x^2",
                        "[goal]\ntype = volume\nvelocity = 1, 0\nwhen = final\n"
                        "[time]\nstep = 0.02\n[adapt]\ndual = enriched");
    const int nodes = ns_gap_nodes(f->mesh.dim);
    f->mesh.gap = zeros(&pool, f->mesh.facet_count * nodes);
    for (int i = 0; i < f->mesh.facet_count * nodes; i++) {
        ns_point centre;
        ns_side_centre(&f->mesh, f->mesh.facet_side[i / nodes], &centre);
        f->mesh.gap[i] = centre.normal[0] > 0.5 ? gap : 0;
    }
    const double *total = totals(&pool, f), error = (1 + gap) * (1 + gap) - f->series.result[0];
    assert_near(total[NS_eta_d] / error, 1, 0.01);
}

/* The fluid starts at rest on a floor that already moves. The reference is the Fourier series of that Couette flow. */
static void eta_counts_a_start_that_misses_the_walls_data(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 6, 0);
    flow *f = flow_create(&pool, &mesh,
                          "[flow]\nviscosity = 1\nend_time = 0.2\n[boundary left, right]\npressure = 0\n"
                          "[boundary top]\nvelocity = 0, 0\n[boundary bottom]\nvelocity = 1, 0\n"
                          "[goal]\ntype = volume\nvelocity = 1, 0\n"
                          "[time]\nscheme = rotational\nstep = 0.01\nadaptive = no\n[adapt]\ndual = enriched");
    const double *total = totals(&pool, f), end = f->c.flow.end_time;
    double exact = end / 2;
    for (int m = 1; m < 1000; m += 2) {
        const double decay = m * m * M_PI * M_PI;
        exact -= 4 * (1 - exp(-decay * end)) / (decay * decay);
    }
    assert_near(total[NS_eta] / (exact - f->series.result[0]), 1, 0.05);
}

static const double *scaled_totals(ns_pool *pool, int dual, double scale)
{
    const ns_mesh mesh = box_mesh(pool, 2, 3, 0.1);
    return totals(pool, flow_create(pool, &mesh,
                                    "[flow]\nviscosity = 0.01\nend_time = 0.2\n[boundary left, right]\npressure = 0\n"
                                    "[boundary top]\nslip = yes\n[boundary bottom]\nvelocity = sin(10*t), 0\n"
                                    "[goal]\ntype = force\nboundary = bottom\ndirection = 1, 0\nscale = %g\n"
                                    "[time]\nstep = 0.02\nadaptive = no\n[adapt]\ndual = %s",
                                    scale, duals[dual]));
}

/* The error is linear in the goal, so no bound may depend on its unit or its sign. */
static void every_bound_scales_with_the_goal(void **state)
{
    const int bounds[] = {NS_E, NS_E_h, NS_E_k, NS_E_c, NS_E_d, NS_E_wall, NS_E_space, NS_E_time};
    const double scale = -1024;
    for (int dual = 0; dual < NS_COUNT(duals); dual++) {
        NS_SCOPED ns_pool pool = {0};
        const double *plain = scaled_totals(&pool, dual, 1), *scaled = scaled_totals(&pool, dual, scale);
        assert_true(plain[NS_E_wall] > 0 || dual == NS_DUAL_ENRICHED);
        for (int i = 0; i < NS_COUNT(bounds); i++)
            assert_near(scaled[bounds[i]] / fabs(scale), plain[bounds[i]], 1e-6 * plain[bounds[i]]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(eta_k_is_the_error_between_the_steps),
                                       cmocka_unit_test(the_papers_e_k_is_three_times_that_error),
                                       cmocka_unit_test(eta_c_is_the_schemes_error_and_e_has_its_margin),
                                       cmocka_unit_test(eta_d_is_the_error_of_the_initial_velocity),
                                       cmocka_unit_test(eta_d_is_the_error_of_an_interpolated_inflow),
                                       cmocka_unit_test(eta_d_is_the_error_of_a_misplaced_outlet),
                                       cmocka_unit_test(eta_counts_a_start_that_misses_the_walls_data),
                                       cmocka_unit_test(every_bound_scales_with_the_goal)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
