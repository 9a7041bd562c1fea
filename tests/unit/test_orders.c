#include "support.h"

#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

#include <stdio.h>

/* u = G (U, V), with a convection that no pressure can balance. */
#define G "(1 + sin(2*t))"
#define U "(sin(x)*sin(y) + y^2)"
#define V "(cos(x)*cos(y) + x)"
#define MANUFACTURED G "*" U "," G "*" V
#define MANUFACTURED_PRESSURE G "*cos(pi*x)*cos(pi*y)"
#define MANUFACTURED_FORCE                                                                                             \
    "2*cos(2*t)*" U "+" G "^2*(" U "*cos(x)*sin(y) + " V "*(sin(x)*cos(y) + 2*y)) + " G                                \
    "*(2*nu*(sin(x)*sin(y) - 1) - pi*sin(pi*x)*cos(pi*y)),"                                                            \
    "2*cos(2*t)*" V "+" G "^2*(" U "*(1 - sin(x)*cos(y)) - " V "*cos(x)*sin(y)) + " G                                  \
    "*(2*nu*cos(x)*cos(y) - pi*cos(pi*x)*sin(pi*y))"

#define COMPONENT(x, y, z)                                                                                             \
    "(-a*(exp(a*" x ")*sin(a*" y " + d*" z ") + exp(a*" z ")*cos(a*" x " + d*" y "))*exp(-nu*d^2*t))"
#define ETHIER_STEINMAN COMPONENT("x", "y", "z") "," COMPONENT("y", "z", "x") "," COMPONENT("z", "x", "y")
#define ETHIER_STEINMAN_PRESSURE                                                                                       \
    "-(" COMPONENT("x", "y", "z") "^2+" COMPONENT("y", "z", "x") "^2+" COMPONENT("z", "x", "y") "^2)/2"

/* The exact fields ride along as a monitor's weights. */
static flow *solve(ns_pool *pool, int dim, int n, const char *scheme, double step, double end)
{
    const ns_mesh mesh = box_mesh(pool, dim, n, 0);
    const char *u = dim == 2 ? MANUFACTURED : ETHIER_STEINMAN;
    flow *f = flow_create(
        pool, &mesh,
        "[constants]\nnu = 0.5\na = pi/4\nd = pi/2\n[flow]\nviscosity = nu\nend_time = %g\ninitial_velocity = "
        "%s\nforce = %s\n"
        "[boundary *]\nvelocity = %s\n[monitor exact]\ntype = point\nat = %s\nvelocity = %s\npressure = %s\n"
        "[time]\nscheme = %s\nstep = %g\nadaptive = no\n",
        end, u, dim == 2 ? MANUFACTURED_FORCE : "0, 0, 0", u, dim == 2 ? "0, 0" : "0, 0, 0", u,
        dim == 2 ? MANUFACTURED_PRESSURE : ETHIER_STEINMAN_PRESSURE, scheme, step);
    flow_solve(pool, f);
    return f;
}

/* L2 errors of the velocity, and of the pressure up to a constant, at the end time. */
static void errors(ns_pool *pool, const flow *f, double error[2])
{
    ns_pair pair;
    ns_rule rule;
    expect_ok(ns_pair_create(pool, &f->mesh, 2, &pair));
    expect_ok(ns_rule_create(pool, f->mesh.dim, 6, &rule));
    double velocity = 0, pressure = 0, mean = 0;
    for (int cell = 0; cell < f->mesh.cell_count; cell++)
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_density computed, exact = {0};
            ns_cell_point(&f->mesh, cell, rule.lambda[q], &p);
            ns_evaluate_state(&pair, &p, row_of(&f->primal, f->series.steps), &computed);
            expect_ok(ns_expression_evaluate(f->c.term->velocity, p.x, f->c.flow.end_time, exact.velocity));
            expect_ok(ns_expression_evaluate(f->c.term->pressure, p.x, f->c.flow.end_time, &exact.pressure));
            const double w = rule.weight[q] * p.measure, miss = computed.pressure - exact.pressure;
            velocity += w * ns_distance2(computed.velocity, exact.velocity), pressure += w * miss * miss,
                mean += w * miss;
        }
    error[0] = sqrt(velocity), error[1] = sqrt(pressure - mean * mean);
}

static void check_orders(const char *what, double error[2][2], double velocity, double pressure)
{
    const double order[2] = {log2(error[0][0] / error[1][0]), log2(error[0][1] / error[1][1])};
    printf("# %s: order %.2f in the velocity, %.2f in the pressure\n", what, order[0], order[1]);
    assert_between(order[0], velocity - 0.15, velocity + 1);
    assert_between(order[1], pressure - 0.15, pressure + 1);
}

static void orders_in_space(void **state)
{
    for (int rotational = 0; rotational < 2; rotational++) {
        NS_SCOPED ns_pool pool = {0};
        double error[2][2];
        for (int fine = 0; fine < 2; fine++)
            errors(&pool, solve(&pool, 2, 8 << fine, rotational ? "rotational" : "ipcs", 2e-4, 0.02), error[fine]);
        check_orders(rotational ? "rotational in h" : "ipcs in h", error, 3, 2);
    }
}

static void orders_in_time(void **state)
{
    for (int rotational = 0; rotational < 2; rotational++) {
        NS_SCOPED ns_pool pool = {0};
        double error[2][2];
        for (int fine = 0; fine < 2; fine++)
            errors(&pool, solve(&pool, 2, 40, rotational ? "rotational" : "ipcs", fine ? 0.005 : 0.01, 0.3),
                   error[fine]);
        /* The mesh's error is most of what the finer rotational run leaves in the pressure, and hides its order. */
        check_orders(rotational ? "rotational in k" : "ipcs in k", error, rotational ? 2 : 1, rotational ? 1.4 : 1);
    }
}

/* L2 norms of what two runs on one mesh differ by at the end time. Both pressures have the mean zero. */
static void differences(ns_pool *pool, const flow *a, const flow *b, double difference[2])
{
    ns_pair pair;
    ns_rule rule;
    expect_ok(ns_pair_create(pool, &a->mesh, 2, &pair));
    expect_ok(ns_rule_create(pool, a->mesh.dim, 4, &rule));
    double *state = zeros(pool, pair.size), velocity = 0, pressure = 0;
    ns_vector_combine(pair.size, 1, row_of(&a->primal, a->series.steps), -1, row_of(&b->primal, b->series.steps),
                      state);
    for (int cell = 0; cell < a->mesh.cell_count; cell++)
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_density here;
            ns_cell_point(&a->mesh, cell, rule.lambda[q], &p);
            ns_evaluate_state(&pair, &p, state, &here);
            velocity += rule.weight[q] * p.measure * ns_dot3(here.velocity, here.velocity);
            pressure += rule.weight[q] * p.measure * here.pressure * here.pressure;
        }
    difference[0] = sqrt(velocity);
    difference[1] = sqrt(pressure);
}

/* The mesh's error cancels between runs with the steps k, k / 2 and k / 4. */
static void rotational_is_of_second_order_in_the_pressure_too(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const flow *run[3];
    double difference[2][2];
    for (int i = 0; i < 3; i++)
        run[i] = solve(&pool, 2, 10, "rotational", 0.005 / (1 << i), 0.3);
    for (int i = 0; i < 2; i++)
        differences(&pool, run[i], run[i + 1], difference[i]);
    check_orders("rotational in k, on one mesh", difference, 2, 2);
}

static void ethier_steinman_orders(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    double error[2][2];
    for (int fine = 0; fine < 2; fine++)
        errors(&pool, solve(&pool, 3, 4 << fine, "rotational", 0.002, 0.04), error[fine]);
    check_orders("Ethier-Steinman in h", error, 3, 2);
}

/* Poiseuille flow lies in the discrete space, here in half a channel and through open ends. */
static void a_discrete_solution_is_kept(void **state)
{
    for (int rotational = 0; rotational < 2; rotational++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, 2, 5, 0.2);
        flow *f = flow_create(&pool, &mesh,
                              "[flow]\nviscosity = 0.5\nend_time = 0.3\ninitial_velocity = y*(2 - y), 0\n[boundary "
                              "bottom]\nvelocity = 0, 0\n"
                              "[boundary top]\nslip = yes\n[boundary left, right]\npressure = 3 - x\n[goal]\ntype = "
                              "force\nboundary = bottom\n"
                              "direction = 1, 1\nwhen = mean\nevaluation = %s\n[time]\nscheme = %s\n",
                              rotational ? "residual" : "surface", rotational ? "rotational" : "ipcs");
        flow_solve(&pool, f);
        flow_estimate(&pool, f);
        assert_near(f->series.result[0], 1 - 2.5, 1e-7);
        assert_between(f->estimate.total[NS_E], fabs(f->series.result[0] + 1.5) - 1e-12, 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(orders_in_space), cmocka_unit_test(orders_in_time),
                                       cmocka_unit_test(rotational_is_of_second_order_in_the_pressure_too),
                                       cmocka_unit_test(ethier_steinman_orders),
                                       cmocka_unit_test(a_discrete_solution_is_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
