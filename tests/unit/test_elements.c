#include "support.h"

#include "fem/extrapolate.h"
#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

/* The mean of a product of powers of barycentric coordinates is dim! prod(p_i!) / (dim + sum p_i)!. */
static void quadrature_is_exact(void **state)
{
    uint64_t seed = 2;
    for (int dim = 1; dim <= 3; dim++)
        for (int degree = 0; degree <= 13; degree++) {
            NS_SCOPED ns_pool pool = {0};
            ns_rule rule;
            expect_ok(ns_rule_create(&pool, dim, degree, &rule));
            for (int trial = 0; trial < 20; trial++) {
                int power[4] = {0};
                double exact = tgamma(dim + 1) / tgamma(dim + degree + 1), sum = 0;
                for (int i = 0; i < degree; i++)
                    exact *= ++power[(int)(uniform(&seed) * (dim + 1))];
                for (int q = 0; q < rule.count; q++)
                    sum += rule.weight[q] * pow(rule.lambda[q][0], power[0]) * pow(rule.lambda[q][1], power[1]) *
                           pow(rule.lambda[q][2], power[2]) * pow(rule.lambda[q][3], power[3]);
                assert_near(sum / exact, 1, 1e-13);
            }
        }
}

static double polynomial(int degree, const double x[3])
{
    return pow(0.3 + x[0] - 2 * x[1] + 0.7 * x[2], degree) + pow(x[0] + 0.5 * x[1] - x[2], degree);
}

static double *interpolate(ns_pool *pool, const ns_space *space, int degree)
{
    double(*x)[3] = NULL, *values = zeros(pool, space->count);
    expect_ok(ns_space_positions(pool, space, &x));
    for (int node = 0; node < space->count; node++)
        values[node] = polynomial(degree, x[node]);
    return values;
}

static void spaces_reproduce_their_polynomials(void **state)
{
    uint64_t seed = 3;
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= 3; degree++) {
            NS_SCOPED ns_pool pool = {0};
            const ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
            ns_space space;
            expect_ok(ns_space_create(&pool, &mesh, degree, &space));
            const double *values = interpolate(&pool, &space, degree);
            for (int trial = 0; trial < 50; trial++) {
                double x[3] = {uniform(&seed), uniform(&seed), dim == 3 ? uniform(&seed) : 0}, value = 0, slope = 0;
                ns_point p;
                ns_basis basis;
                assert_true(ns_mesh_locate(&mesh, x, &p));
                ns_element_evaluate(&space.element, &p, &basis);
                for (int i = 0; i < space.element.count; i++) {
                    value += basis.value[i] * values[ns_space_nodes(&space, p.cell)[i]];
                    slope += basis.gradient[i][1] * values[ns_space_nodes(&space, p.cell)[i]];
                }
                assert_near(value, polynomial(degree, x), 1e-12);
                x[1] += 1e-7;
                assert_near(slope, (polynomial(degree, x) - value) / 1e-7, 1e-5);
            }
        }
}

static void extrapolation_recovers_the_next_degree(void **state)
{
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= 2; degree++) {
            NS_SCOPED ns_pool pool = {0};
            const ns_mesh mesh = box_mesh(&pool, dim, 4, dim == 2 ? 0 : 0.2);
            ns_space from, to;
            ns_matrix surplus, transfer;
            expect_ok(ns_space_create(&pool, &mesh, degree, &from));
            expect_ok(ns_space_create(&pool, &mesh, degree + 1, &to));
            expect_ok(ns_extrapolation_gain(&pool, &from, &to, NULL, &surplus));
            expect_ok(ns_space_transfer(&pool, &from, &to, &transfer));
            const double *coarse = interpolate(&pool, &from, degree + 1), *exact = interpolate(&pool, &to, degree + 1);
            double *added = zeros(&pool, to.count), *own = zeros(&pool, to.count);
            ns_matrix_apply(&surplus, 1, coarse, added);
            ns_matrix_apply(&transfer, 1, coarse, own);
            assert_between(ns_vector_max(to.count, added), 1e-3, 1);
            for (int node = 0; node < to.count; node++)
                assert_near(own[node] + added[node], exact[node], 1e-10);
        }
}

static void matrices_integrate_exactly(void **state)
{
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
        ns_space space;
        double(*x)[3] = NULL;
        expect_ok(ns_space_create(&pool, &mesh, 2, &space));
        expect_ok(ns_space_positions(&pool, &space, &x));
        double *u = zeros(&pool, space.count), *image = zeros(&pool, space.count);
        for (int node = 0; node < space.count; node++)
            u[node] = x[node][0] * x[node][1];
        for (ns_bilinear form = NS_MASS; form <= NS_STIFFNESS; form++) {
            ns_matrix a;
            expect_ok(ns_assemble_matrix(&pool, form, &space, &space, NULL, &a));
            ns_matrix_apply(&a, 1, u, image);
            assert_near(ns_vector_dot(space.count, u, image), form == NS_MASS ? 1.0 / 9 : 2.0 / 3, 1e-13);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quadrature_is_exact), cmocka_unit_test(spaces_reproduce_their_polynomials),
        cmocka_unit_test(extrapolation_recovers_the_next_degree), cmocka_unit_test(matrices_integrate_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
