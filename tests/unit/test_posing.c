/* Periodic sides, the axis, curved slip, flow rates, resistances and plates. */
#include "support.h"

#include "ns/flow/problem.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/cut.h"
#include "ns/mesh/refine.h"

enum { PERIODIC = 1, BULGE = 2, PLATE = 4, PLANE_ONLY = 8 };

/* Each drives a flow from left to right. The walls are those sides that have no section. */
static const struct {
    int mesh;
    const char *keys, *sections;
} features[] = {
    {PERIODIC, "", "[boundary left, right]\nperiodic = yes"},
    {PLANE_ONLY, "axisymmetric = yes", "[boundary left]\npressure = t\n[boundary right]\npressure = 0\nbackflow = yes"},
    {BULGE, "", "[boundary left]\npressure = t\n[boundary right]\npressure = 0\n[boundary top]\nslip = yes"},
    {BULGE | PLANE_ONLY, "axisymmetric = yes",
     "[boundary left]\nflow_rate = t\n[boundary right]\npressure = 0\n[boundary top]\nslip_length = 0.2"},
    {0, "density = 3",
     "[boundary left]\nflow_rate = t\n[boundary right]\npressure = 0\nresistance = 2\n[boundary top]\npressure = "
     "0\nresistance = 5"},
    {PLATE, "", "[boundary left]\npressure = t\n[boundary right]\npressure = 0"},
};

/* Lifts the top to a parabola. */
static void bulge(ns_pool *pool, ns_mesh *mesh)
{
    const double rise = 0.3;
    mesh->bend = ns_pool_allocate(pool, mesh->edge_count, sizeof *mesh->bend);
    for (int e = 0; e < mesh->edge_count; e++) {
        const double *a = mesh->x[mesh->edge[e][0]], *b = mesh->x[mesh->edge[e][1]];
        mesh->bend[e][1] = a[1] == 1 && b[1] == 1 ? rise * (b[0] - a[0]) * (b[0] - a[0]) / 4 : 0;
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->x[v][1] *= 1 + rise * mesh->x[v][0] * (1 - mesh->x[v][0]);
}

/* In a regular box: the part of the plane x = 1/2 within these bounds on y and z. Its root is a new one. */
static ns_mesh with_plate(ns_pool *pool, const ns_mesh *box, double low, double high)
{
    const int sides = box->cell_count * (box->dim + 1), plate = box->facet_count;
    int *side_root = ns_pool_allocate(pool, sides, sizeof(int));
    for (int side = 0; side < sides; side++) {
        ns_point p;
        ns_side_centre(box, side, &p);
        const bool within = p.x[1] > low && p.x[1] < high && (box->dim == 2 || (p.x[2] > low && p.x[2] < high));
        side_root[side] = within && fabs(p.x[0] - 0.5) < 1e-9 && fabs(p.normal[0]) > 0.999 ? plate : -1;
    }
    for (int f = 0; f < box->facet_count; f++)
        side_root[box->facet_side[f]] = f;
    ns_mesh cut;
    expect_ok(ns_mesh_cut(pool, box, side_root, &cut));
    cut.labels = box->labels;
    cut.labels.root_count++;
    cut.labels.entity = ns_pool_allocate(pool, cut.labels.root_count, sizeof(int));
    cut.labels.centre = ns_pool_allocate(pool, cut.labels.root_count, sizeof *cut.labels.centre);
    return cut;
}

static flow *feature_flow(ns_pool *pool, int feature, int dim, int n, double force, const char *more)
{
    const char *rest = dim == 2 ? "" : ", 0";
    ns_mesh mesh = box_mesh(pool, dim, n, features[feature].mesh & (PLATE | PERIODIC) ? 0 : 0.1);
    if (features[feature].mesh & PERIODIC)
        make_periodic(pool, &mesh, 1);
    if (features[feature].mesh & BULGE)
        bulge(pool, &mesh);
    if (features[feature].mesh & PLATE)
        mesh = with_plate(pool, &mesh, -1, 0.5);
    return flow_create(
        pool, &mesh,
        "[flow]\nviscosity = 0.05\nend_time = 0.4\nforce = %g*(1 + x*y)*sin(5*t), %g*x*y*(1 - y)*t%s\n%s\n"
        "[boundary *]\nvelocity = 0, 0%s\n%s\n[goal]\ntype = volume\nvelocity = y^2*(1 + x), x*y%s\n%s\n",
        force, force, rest, features[feature].keys, rest, features[feature].sections, rest, more);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names that it declares */
#define FOR_EACH_FEATURE(feature, dim)                                                                                 \
    for (int feature = 0; (feature) < NS_COUNT(features); (feature)++)                                                 \
        for (int dim = 2; (dim) <= (features[feature].mesh & PLANE_ONLY ? 2 : 3); (dim)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static void each_dual_operator_is_the_transpose(void **state)
{
    uint64_t seed = 21;
    FOR_EACH_FEATURE(feature, dim)
    for (int degree = 2; degree <= 3; degree++) {
        NS_SCOPED ns_pool pool = {0};
        ns_problem p;
        expect_ok(ns_problem_create(&pool, &feature_flow(&pool, feature, dim, 4, 0, "")->boundary, degree, &p));
        const int n = p.pair.size;
        const double *wind = random_vector(&pool, n, &seed), *v = random_vector(&pool, n, &seed),
                     *z = random_vector(&pool, n, &seed);
        double *image = zeros(&pool, n);
        ns_operator_apply(&p.op, &(ns_form){.kind = NS_FORM_JACOBIAN, .mass = 2, .wind = wind}, v, image);
        const double product = ns_vector_dot(n, image, z);
        ns_operator_apply(&p.op, &(ns_form){.kind = NS_FORM_ADJOINT, .mass = 2, .wind = wind}, z, image);
        assert_near(ns_vector_dot(n, image, v) / product, 1, 1e-11);
    }
}

static void each_jacobian_is_the_residuals_derivative(void **state)
{
    uint64_t seed = 22;
    FOR_EACH_FEATURE(feature, dim)
    {
        NS_SCOPED ns_pool pool = {0};
        ns_problem p;
        expect_ok(ns_problem_create(&pool, &feature_flow(&pool, feature, dim, 4, 1, "")->boundary, 2, &p));
        const int n = p.pair.size;
        const double h = 1e-7, *u = random_vector(&pool, n, &seed), *v = random_vector(&pool, n, &seed);
        double *moved = zeros(&pool, n), *r = zeros(&pool, n), *sum = zeros(&pool, n);
        ns_operator_apply(&p.op, &(ns_form){.kind = NS_FORM_JACOBIAN, .wind = u}, v, sum);
        for (int sign = -1; sign <= 1; sign += 2) {
            ns_vector_combine(n, 1, u, sign * h, v, moved);
            expect_ok(ns_residual(&p, 0.3, moved, NULL, r));
            ns_vector_add(n, sign / (2 * h), r, sum);
        }
        assert_between(ns_vector_max(n, sum), 0, 1e-7);
    }
}

static flow *solved(ns_pool *pool, int feature, int dim, int n, double force, const char *more)
{
    flow *f = feature_flow(pool, feature, dim, n, force, more);
    flow_solve(pool, f);
    return f;
}

static void each_dual_gives_the_goals_sensitivity_under_both_schemes(void **state)
{
    static const char *const settings[] = {"[time]\nscheme = rotational\nstep = 0.002\nadaptive = no",
                                           "[time]\nscheme = ipcs\nstep = 0.002\nadaptive = no"};
    /* The dual is that of the equations, and ipcs departs from them by its leak at open boundaries. */
    static const double tolerance[] = {0.01, 0.03};
    for (int feature = 0; feature < NS_COUNT(features); feature++)
        for (int scheme = 0; scheme < NS_COUNT(settings); scheme++) {
            NS_SCOPED ns_pool pool = {0};
            const flow *up = solved(&pool, feature, 2, 8, 0.01, settings[scheme]),
                       *down = solved(&pool, feature, 2, 8, -0.01, settings[scheme]);
            flow *base = solved(&pool, feature, 2, 8, 0, settings[scheme]);
            flow_estimate(&pool, base);
            assert_near(work_of_force(&pool, base, up) / ((up->series.result[0] - down->series.result[0]) / 2), 1,
                        tolerance[scheme]);
        }
}

static void direct_and_iterative_solvers_agree_on_each(void **state)
{
    FOR_EACH_FEATURE(feature, dim)
    {
        NS_SCOPED ns_pool pool = {0};
        flow *f[2];
        for (int iterative = 0; iterative < 2; iterative++) {
            const char *more = NULL;
            expect_ok(ns_format(&pool, &more,
                                "[time]\nscheme = rotational\nstep = 0.1\nadaptive = no\n[adapt]\ndual = "
                                "%s\n[solver]\ntolerance = 1e-6\nmethod = %s",
                                dim == 2 ? "enriched" : "extrapolated", iterative ? "iterative" : "direct"));
            f[iterative] = solved(&pool, feature, dim, 4, 1, more);
            flow_estimate(&pool, f[iterative]);
        }
        assert_near(f[1]->series.result[0] / f[0]->series.result[0], 1, 1e-6);
        assert_near(f[1]->estimate.total[NS_E] / f[0]->estimate.total[NS_E], 1, 1e-3);
    }
}

static int count_originals(const int *original, int count)
{
    int originals = 0;
    for (int i = 0; i < count; i++)
        originals += original[i] == i;
    return originals;
}

static void check_torus(const ns_mesh *mesh)
{
    for (int f = 0; f < mesh->facet_count; f++) {
        const int way = mesh->periodic.root_way[mesh->facet_root[f]];
        int v[3];
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        assert_int_equal(ns_facet_partner(mesh, ns_facet_partner(mesh, f)), f);
        for (int i = 0; i < 3 * mesh->dim; i++)
            assert_near(mesh->x[mesh->periodic.image[f * mesh->dim + i / 3]][i % 3] - mesh->x[v[i / 3]][i % 3],
                        i % 3 != way / 2 ? 0
                        : way % 2        ? -1
                                         : 1,
                        1e-14);
    }
    const int vertices = count_originals(mesh->periodic.original_vertex, mesh->vertex_count),
              edges = count_originals(mesh->periodic.original_edge, mesh->edge_count);
    assert_int_equal(vertices - edges + mesh->cell_count,
                     0); /* Euler's formula; in 3D each cell has two faces' worth */
}

/* Regular boxes have many edges of equal length, and those of one cell have it on both sides of the period. */
static void random_refinements_keep_periodic_sides_matched(void **state)
{
    uint64_t seed = 23;
    for (int dim = 2; dim <= 3; dim++)
        for (int n = 1; n <= 3; n++)
            for (int method = NS_REFINE_BISECTION; method <= NS_REFINE_UNIFORM; method++) {
                NS_SCOPED ns_pool pool = {0};
                ns_mesh mesh = box_mesh(&pool, dim, n, 0);
                make_periodic(&pool, &mesh, dim);
                for (int v = 0; v < mesh.vertex_count; v++) /* wavy sides, which rounding makes unlike */
                    mesh.x[v][0] += 0.1 + 0.07 * sin(2 * M_PI * mesh.x[v][1]);
                while (mesh.cell_count < 3000) {
                    const ns_mesh coarse = mesh;
                    int *cuts = ns_pool_allocate(&pool, coarse.cell_count, sizeof(int));
                    for (int cell = 0; cell < coarse.cell_count; cell++)
                        cuts[cell] = uniform(&seed) < 0.1 ? 1 + (int)(3 * uniform(&seed)) : 0;
                    expect_ok(ns_mesh_refine(&pool, &coarse, (ns_refinement)method, cuts, &mesh));
                    check_torus(&mesh);
                }
            }
}

/* The plate is a single edge, or a square of two triangles, so all its vertices are on its rim. */
static void the_smallest_plate_has_two_faces(void **state)
{
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_mesh box = box_mesh(&pool, dim, 4, 0), cut = with_plate(&pool, &box, 0.25, 0.5);
        double area = 0;
        int in_middle = 0;
        for (int f = 0; f < cut.facet_count; f++) {
            ns_point p;
            ns_side_centre(&cut, cut.facet_side[f], &p);
            area += cut.facet_root[f] == box.facet_count ? p.measure : 0;
        }
        for (int v = 0; v < cut.vertex_count; v++)
            in_middle += ns_distance2(cut.x[v], (const double[]){0.5, 0.375, dim == 2 ? 0 : 0.375}) < 1e-20;
        assert_near(area, 2 * pow(0.25, dim - 1), 1e-14);
        assert_int_equal(in_middle, 2);
    }
}

static void a_uniform_pressure_drives_no_flow_along_a_curved_wall(void **state)
{
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
        bulge(&pool, &mesh);
        flow *f = flow_create(
            &pool, &mesh,
            "[flow]\nviscosity = 1\nend_time = 1\ninitial_pressure = 1e5\n[boundary *]\nslip = yes\n[boundary "
            "left]\npressure = 1e5\n[time]\nstep = 0.5\n");
        flow_solve(&pool, f);
        assert_between(ns_vector_max(dim * ns_space_count(&mesh, 2), row_of(&f->primal, f->series.steps)), 0, 1e-8);
    }
}

/* Beside such resistances the fluid's own are nothing, so they act as two resistors in parallel. */
static void huge_resistances_are_stable_with_long_steps(void **state)
{
    for (int scheme = 0; scheme < 2; scheme++)
        for (int power = 4; power <= 10; power += 3) {
            NS_SCOPED ns_pool pool = {0};
            const ns_mesh mesh = box_mesh(&pool, 2, 8, 0.1);
            flow *f =
                flow_create(&pool, &mesh,
                            "[flow]\nviscosity = 0.1\nend_time = 20\n[boundary left]\nflow_rate = 0.3*min(t, 1)\n"
                            "[boundary right]\npressure = 0\nresistance = 1e%d\n"
                            "[boundary vent]\nwhere = y > 0.999 && 0.25 < x < 0.75\npressure = 0\nresistance = 2e%d\n"
                            "[boundary *]\nvelocity = 0, 0\n[goal]\ntype = point\nat = 0.5, 0.5\npressure = 1\nwhen = "
                            "mean\nfrom = 19\n"
                            "[time]\nscheme = %s\nstep = 0.1\nadaptive = no\n",
                            power, power, scheme ? "rotational" : "ipcs");
            flow_solve(&pool, f);
            assert_near(f->series.result[0] / pow(10, power), 0.3 * 2 / 3, 1e-4);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_dual_operator_is_the_transpose),
                                       cmocka_unit_test(each_jacobian_is_the_residuals_derivative),
                                       cmocka_unit_test(each_dual_gives_the_goals_sensitivity_under_both_schemes),
                                       cmocka_unit_test(direct_and_iterative_solvers_agree_on_each),
                                       cmocka_unit_test(random_refinements_keep_periodic_sides_matched),
                                       cmocka_unit_test(the_smallest_plate_has_two_faces),
                                       cmocka_unit_test(a_uniform_pressure_drives_no_flow_along_a_curved_wall),
                                       cmocka_unit_test(huge_resistances_are_stable_with_long_steps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
