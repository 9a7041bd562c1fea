#include "support.h"

#include "ns/flow/problem.h"
#include "ns/linalg/vector.h"

static flow *open_box(ns_pool *pool, const ns_mesh *mesh)
{
    return flow_create(pool, mesh,
                       "[flow]\nviscosity = 0.3\nend_time = 1\n[boundary *]\nvelocity = %s\n"
                       "[boundary left, right]\npressure = y\nbackflow = yes\n",
                       mesh->dim == 2 ? "0, 0" : "0, 0, 0");
}

static ns_form linearised(const double *wind, bool adjoint)
{
    return (ns_form){.kind = adjoint ? NS_FORM_ADJOINT : NS_FORM_JACOBIAN, .mass = 2, .wind = wind};
}

static void the_dual_operator_is_the_transpose(void **state)
{
    uint64_t seed = 11;
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 2; degree <= 3; degree++) {
            NS_SCOPED ns_pool pool = {0};
            const ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
            ns_problem p;
            expect_ok(ns_problem_create(&pool, &open_box(&pool, &mesh)->boundary, degree, &p));
            const int n = p.pair.size;
            const double *wind = random_vector(&pool, n, &seed), *v = random_vector(&pool, n, &seed),
                         *z = random_vector(&pool, n, &seed);
            const ns_form forward = linearised(wind, false), backward = linearised(wind, true);
            double *image = zeros(&pool, n);
            ns_operator_apply(&p.op, &forward, v, image);
            const double product = ns_vector_dot(n, image, z);
            ns_operator_apply(&p.op, &backward, z, image);
            assert_near(ns_vector_dot(n, image, v) / product, 1, 1e-11);
        }
}

/* The paper's term on open boundaries alone is neither. */
static void the_viscous_form_is_symmetric_and_positive(void **state)
{
    uint64_t seed = 12;
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
        ns_problem p;
        expect_ok(ns_problem_create(&pool, &open_box(&pool, &mesh)->boundary, 2, &p));
        const int n = p.pair.velocity_size;
        double *v = random_vector(&pool, n, &seed), *z = random_vector(&pool, n, &seed), *image = zeros(&pool, n);
        for (int i = 0; i < n; i++)
            if (p.constraints.dirichlet.has[i / dim])
                v[i] = z[i] = 0;
        ns_operator_apply(&p.op, &(ns_form){.kind = NS_FORM_FRICTION}, v, image);
        const double product = ns_vector_dot(n, image, z);
        assert_true(ns_vector_dot(n, image, v) > 0);
        ns_operator_apply(&p.op, &(ns_form){.kind = NS_FORM_FRICTION}, z, image);
        assert_near(ns_vector_dot(n, image, v) / product, 1, 1e-11);
    }
}

static void the_linearisation_is_the_residuals_derivative(void **state)
{
    uint64_t seed = 12;
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
        ns_problem p;
        expect_ok(ns_problem_create(&pool, &open_box(&pool, &mesh)->boundary, 2, &p));
        const int n = p.pair.size;
        const double h = 1e-7, *u = random_vector(&pool, n, &seed), *v = random_vector(&pool, n, &seed);
        double *moved = zeros(&pool, n), *r = zeros(&pool, n), *sum = zeros(&pool, n);
        ns_form form = linearised(u, false);
        form.mass = 0;
        ns_operator_apply(&p.op, &form, v, sum);
        for (int sign = -1; sign <= 1; sign += 2) {
            ns_vector_combine(n, 1, u, sign * h, v, moved);
            expect_ok(ns_residual(&p, 0, moved, NULL, r));
            ns_vector_add(n, sign / (2 * h), r, sum);
        }
        assert_between(ns_vector_max(n, sum), 0, 1e-7);
    }
}

static const char *const goals[] = {
    "type = force\nboundary = bottom\ndirection = 1, 0.5",
    "type = force\nboundary = bottom\ndirection = 1, x\nevaluation = residual\nfrom = 0.1",
    "type = flux\nboundary = right\nwhere = y > 0.5\nwhen = mean\nfrom = 0.1\nto = 0.3",
    "type = volume\nvelocity = y, x*t\npressure = x",
    "type = volume\nvelocity = cos(3*y), x\nwhen = final",
    "type = point\nat = 0.6, 0.4\nvelocity = 1, 2\npressure = 1",
    ("type = flux\nwhere = x > 0.99 && y < 0.5\nscale = -2\n[goal second]\ntype = point\nat = 0.3, 0.7\nvelocity = 1, "
     "0\nwhen = final"),
};

static flow *forced(ns_pool *pool, const ns_mesh *mesh, const char *goal, const char *dual, double amount)
{
    flow *f = flow_create(pool, mesh,
                          "[flow]\nviscosity = 0.05\nend_time = 0.4\nforce = %g*(1 + x*y)*sin(5*t), %g*x*(1 - y)*t\n"
                          "[boundary left]\nvelocity = 20*t*y*(1 - y), 0\n[boundary bottom]\nvelocity = 0, "
                          "0\n[boundary top]\nslip = yes\n"
                          "[boundary right]\npressure = 0\n[time]\nscheme = rotational\nstep = 0.002\nadaptive = "
                          "no\n[adapt]\ndual = %s\n[goal]\n%s\n",
                          amount, amount, dual, goal);
    flow_solve(pool, f);
    return f;
}

static void the_dual_gives_each_goals_sensitivity(void **state)
{
    for (int i = 0; i < NS_COUNT(goals); i++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, 2, 8, 0.1);
        const flow *up = forced(&pool, &mesh, goals[i], "enriched", 0.01),
                   *down = forced(&pool, &mesh, goals[i], "enriched", -0.01);
        const double difference = (up->series.result[0] - down->series.result[0]) / 2;
        for (int enriched = 0; enriched < 2; enriched++) {
            flow *base = forced(&pool, &mesh, goals[i], enriched ? "enriched" : "extrapolated", 0);
            flow_estimate(&pool, base);
            assert_near(work_of_force(&pool, base, up) / difference, 1, 0.01);
        }
    }
}

/* The strain (-40 x, 40 y) amplifies a uniform disturbance like exp(40 t). */
static void a_dual_that_grows_without_bound_is_an_error(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 3, 0);
    flow *f = flow_create(&pool, &mesh,
                          "[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\npressure = 0\n"
                          "[goal]\ntype = volume\nvelocity = 1, 0\n[time]\nadaptive = no\n");
    ns_space space;
    double(*x)[3] = NULL;
    flow_solve(&pool, f);
    expect_ok(flow_dual(&pool, f));
    assert_between(f->growth, 1, 2);
    expect_ok(ns_space_create(&pool, &mesh, 2, &space));
    expect_ok(ns_space_positions(&pool, &space, &x));
    for (int n = 0; n <= f->series.steps; n++)
        for (int i = 0; i < 2 * space.count; i++)
            row_of(&f->primal, n)[i] = (i % 2 ? 40 : -40) * x[i / 2][i % 2];
    expect_failure(flow_dual(&pool, f), "the dual grows without bound");
}

static flow *driven_box(ns_pool *pool, const ns_mesh *mesh, const char *method, const char *dual)
{
    const char *rest = mesh->dim == 2 ? "" : ", 0";
    flow *f = flow_create(
        pool, mesh,
        "[flow]\nviscosity = 0.1\nend_time = 0.2\n[boundary *]\nvelocity = 0, 0%s\n[boundary left]\nslip = yes\n"
        "[boundary top]\nvelocity = 10*t*x*(1 - x)*%s, 0%s\n[goal]\ntype = volume\nvelocity = y^2, x%s\npressure = x\n"
        "[time]\nscheme = rotational\nstep = 0.05\nadaptive = no\n[solver]\nmethod = %s\ntolerance = "
        "1e-6\n[adapt]\ndual = %s\n",
        rest, mesh->dim == 2 ? "1" : "z*(1 - z)", rest, rest, method, dual);
    flow_solve(pool, f);
    flow_estimate(pool, f);
    return f;
}

static void direct_and_iterative_solvers_agree(void **state)
{
    for (int dim = 2; dim <= 3; dim++)
        for (int enriched = 0; enriched < 2; enriched++) {
            NS_SCOPED ns_pool pool = {0};
            const ns_mesh mesh = box_mesh(&pool, dim, dim == 2 ? 8 : 3, 0.1);
            const char *dual = enriched ? "enriched" : "extrapolated";
            const flow *direct = driven_box(&pool, &mesh, "direct", dual),
                       *iterative = driven_box(&pool, &mesh, "iterative", dual);
            assert_near(iterative->series.result[0] / direct->series.result[0], 1, 1e-6);
            assert_near(iterative->estimate.total[NS_E] / direct->estimate.total[NS_E], 1, 1e-4);
        }
}

static void iterations_do_not_grow_with_refinement(void **state)
{
    for (int dim = 2; dim <= 3; dim++) {
        int iterations[2];
        for (int fine = 0; fine < 2; fine++) {
            NS_SCOPED ns_pool pool = {0};
            const ns_mesh mesh = box_mesh(&pool, dim, dim == 2 ? 8 << 2 * fine : 4 << fine, 0.1);
            iterations[fine] = driven_box(&pool, &mesh, "iterative", "extrapolated")->dual_counts.iterations;
        }

        assert_between(iterations[1], 1, 1.15 * iterations[0]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_dual_operator_is_the_transpose),
                                       cmocka_unit_test(the_viscous_form_is_symmetric_and_positive),
                                       cmocka_unit_test(the_linearisation_is_the_residuals_derivative),
                                       cmocka_unit_test(the_dual_gives_each_goals_sensitivity),
                                       cmocka_unit_test(a_dual_that_grows_without_bound_is_an_error),
                                       cmocka_unit_test(direct_and_iterative_solvers_agree),
                                       cmocka_unit_test(iterations_do_not_grow_with_refinement)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
