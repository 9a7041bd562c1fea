#include "support.h"

#include "ns/fem/quadrature.h"
#include "ns/mesh/check.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/gap.h"
#include "ns/mesh/refine.h"

static double volume(const ns_mesh *mesh)
{
    NS_SCOPED ns_pool pool = {0};
    ns_rule rule;
    double sum = 0;
    expect_ok(ns_rule_create(&pool, mesh->dim, mesh->bend ? 3 : 0, &rule));
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_cell_point(mesh, cell, rule.lambda[q], &p);
            sum += rule.weight[q] * p.measure;
        }
    return sum;
}

/* The least ratio of a cell's height to its longest edge; in a triangle it bounds the least angle. */
static double worst_shape(const ns_mesh *mesh)
{
    double worst = 1;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int e = 0; e < ns_edges_of(mesh->dim); e++) {
            const int *ends = mesh->edge[ns_cell_edges(mesh, cell)[e]];
            worst = fmin(worst, ns_cell_height(mesh, cell) / sqrt(ns_distance2(mesh->x[ends[0]], mesh->x[ends[1]])));
        }
    return worst;
}

/* A hanging node would leave facets inside the box, and so add to the area of some group. */
static void check_box(const ns_mesh *mesh)
{
    double area[6] = {0};
    expect_ok(ns_mesh_check(mesh));
    assert_near(volume(mesh), 1, 1e-11);
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point p;
        ns_side_centre(mesh, mesh->facet_side[f], &p);
        assert_in_range(mesh->facet_root[f], 0, mesh->labels.root_count - 1);
        for (int g = 0; g < mesh->labels.group_count; g++)
            for (int i = 0; i < mesh->labels.group[g].root_count; i++)
                if (mesh->labels.group[g].root[i] == mesh->facet_root[f]) {
                    assert_near(p.x[g / 2], g % 2, 1e-14);
                    area[g] += p.measure;
                }
    }
    for (int g = 0; g < 2 * mesh->dim; g++)
        assert_near(area[g], 1, 1e-11);
}

/* Some cells at random, and always those at one vertex, so that the mesh grows both wide and deep. */
static ns_mesh refine_at_random(ns_pool *pool, const ns_mesh *mesh, ns_refinement method, uint64_t *seed)
{
    int *cuts = ns_pool_allocate(pool, mesh->cell_count, sizeof(int)), marked = 0;
    const int count = mesh->dim == 2 ? 40 : 4;
    for (int i = 0; i < count; i++)
        cuts[(int)(uniform(seed) * mesh->cell_count)] = 1 + (uniform(seed) < 0.2 ? 2 : 0);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int i = 0; i <= mesh->dim; i++)
            cuts[cell] |= ns_distance2(mesh->x[ns_cell_vertices(mesh, cell)[i]], (const double[3]){0}) == 0;
        marked += cuts[cell] > 0;
    }
    ns_mesh refined;
    expect_ok(ns_mesh_refine(pool, mesh, method, cuts, &refined));
    assert_true(refined.cell_count >=
                mesh->cell_count + marked * (method == NS_REFINE_BISECTION ? 1 : (1 << mesh->dim) - 1));
    return refined;
}

static void random_marks_keep_the_mesh_sound(void **state)
{
    for (int dim = 2; dim <= 3; dim++)
        for (ns_refinement method = NS_REFINE_BISECTION; method <= NS_REFINE_REGULAR; method++)
            for (uint64_t trial = 0; trial < 3; trial++) {
                NS_SCOPED ns_pool pool = {0};
                uint64_t seed = trial;
                ns_mesh mesh = box_mesh(&pool, dim, dim == 2 ? 4 : 2, 0.12 * (double)trial);
                const double first = worst_shape(&mesh);
                for (int round = 0; round < (dim == 2 ? 20 : 10); round++) {
                    mesh = refine_at_random(&pool, &mesh, method, &seed);
                    check_box(&mesh);
                    assert_between(worst_shape(&mesh), first / (dim == 2 ? 2.5 : 4), 1);
                }
            }
}

static void uniform_refinement_keeps_shapes(void **state)
{
    for (int dim = 2; dim <= 3; dim++) {
        NS_SCOPED ns_pool pool = {0};
        ns_mesh mesh = box_mesh(&pool, dim, 2, 0.2), refined;
        const double first = worst_shape(&mesh);
        for (int round = 0; round < 3; round++, mesh = refined) {
            expect_ok(ns_mesh_refine(&pool, &mesh, NS_REFINE_UNIFORM, NULL, &refined));
            assert_int_equal(refined.cell_count, mesh.cell_count << dim);
            check_box(&refined);
            assert_between(worst_shape(&refined), first * (dim == 2 ? 1 - 1e-12 : 0.6), 1);
        }
    }
}

/* The box's floor becomes an arc, or a cylinder, that rises into it; the other entities are its flat walls. */
static const double radius = 1.5, centre_y = -1.4142135623730951;

/* The floor; or, for a curve, its border at the parameter `context` points to, along x (0 and 1) or z (2 and 3). */
static ns_status evaluate_floor(void *context, int count, double (*s)[2], double (*x)[3])
{
    const int border = context ? *(const int *)context : -1;
    for (int i = 0; i < count; i++) {
        x[i][0] = border < 2 ? s[i][0] : border - 2;
        x[i][1] = centre_y + sqrt(radius * radius - pow(x[i][0] - 0.5, 2));
        x[i][2] = border < 0 ? s[i][1] : border < 2 ? border : s[i][0];
    }
    return NS_OK;
}

static ns_anchor add_chart(ns_pool *pool, ns_shape *shape, int *border)
{
    ns_chart chart;
    ns_anchor anchor = {0};
    expect_ok(ns_chart_tabulate(
        pool, &(ns_parametric){border ? NS_CHART_CURVE : NS_CHART_SURFACE, evaluate_floor, border}, &chart));
    expect_ok(ns_shape_add_chart(shape, &chart, &anchor.chart));
    return anchor;
}

static ns_shape floor_shape(ns_pool *pool, const ns_mesh *mesh)
{
    ns_shape shape;
    int(*facets)[2] = NULL;
    expect_ok(ns_shape_create(pool, mesh->facet_count, &shape));
    const ns_anchor floor = add_chart(pool, &shape, mesh->dim == 2 ? &(int){0} : NULL);
    for (int f = 0; f < mesh->facet_count; f++)
        if (mesh->labels.entity[f] == 3) {
            shape.root[f] = floor;
            assert_between(ns_anchor_facet(&shape, mesh, f, &shape.root[f]), 0, 1e-9);
        }
    expect_ok(ns_facets_at_edges(pool, mesh, &facets));
    for (int border = 0; mesh->dim == 3 && border < 4; border++) {
        ns_anchor anchor = add_chart(pool, &shape, &border);
        for (int e = 0; e < mesh->edge_count; e++)
            if (ns_locate_segment(ns_anchor_chart(&shape, &anchor), mesh->x[mesh->edge[e][0]],
                                  mesh->x[mesh->edge[e][1]], anchor.s) < 1e-9)
                expect_ok(ns_shape_add_crease(&shape, facets[e], &anchor));
    }
    return shape;
}

/* The first layers are far thinner than the arc's rise over one cell. */
static ns_mesh layered_mesh(ns_pool *pool, int dim)
{
    ns_mesh mesh = box_mesh(pool, dim, dim == 2 ? 4 : 3, 0);
    for (int v = 0; v < mesh.vertex_count; v++) {
        const double floor = centre_y + sqrt(radius * radius - pow(mesh.x[v][0] - 0.5, 2));
        mesh.x[v][1] = floor + (1 - floor) * pow(mesh.x[v][1], 5);
    }
    for (int v = 0; dim == 3 && v < mesh.vertex_count; v++) { /* the centres of cells that were cut into four */
        if (fabs(remainder(3 * mesh.x[v][0], 1)) < 1e-9)
            continue;
        mesh.x[v][1] = 0;
        for (int e = 0; e < mesh.edge_count; e++)
            if (mesh.edge[e][0] == v || mesh.edge[e][1] == v)
                mesh.x[v][1] += mesh.x[mesh.edge[e][0] + mesh.edge[e][1] - v][1] / 4;
    }
    expect_ok(ns_mesh_check(&mesh));
    for (const ns_group *g = mesh.labels.group; g < mesh.labels.group + mesh.labels.group_count; g++)
        for (int i = 0; i < g->root_count; i++)
            mesh.labels.entity[g->root[i]] = g->tag;
    return mesh;
}

static void curved_walls_are_met_without_inverting(void **state)
{
    const double exact = 1 - (radius * radius * asin(0.5 / radius) + 0.5 * centre_y);
    for (int dim = 2; dim <= 3; dim++)
        for (ns_refinement method = NS_REFINE_BISECTION; method <= NS_REFINE_UNIFORM; method++) {
            NS_SCOPED ns_pool pool = {0};
            uint64_t seed = 7;
            ns_mesh mesh = layered_mesh(&pool, dim);
            ns_shape shape = floor_shape(&pool, &mesh);
            for (int round = 0; round < (method == NS_REFINE_UNIFORM ? 3 : 6); round++) {
                if (round)
                    mesh = refine_at_random(&pool, &mesh, method, &seed);
                expect_ok(ns_mesh_refine_to_fit(&pool, &mesh, &shape));
                expect_ok(ns_mesh_check(&mesh));
                assert_near(volume(&mesh), exact, dim == 2 ? 1.4e-6 : 4.3e-6); /* what the first parabolas miss */
                for (int f = 0; f < mesh.facet_count; f++) {
                    const double mu[3] = {0.5, 0.5, 0};
                    ns_point p;
                    ns_side_point(&mesh, mesh.facet_side[f], mu, &p);
                    if (mesh.labels.entity[mesh.facet_root[f]] == 3)
                        assert_near(hypot(p.x[0] - 0.5, p.x[1] - centre_y), radius,
                                    2e-11); /* the precision of a chart */
                }
            }
        }
}

static void the_gap_accounts_for_the_missing_area(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_mesh mesh = layered_mesh(&pool, 2);
    ns_rule rule;
    ns_shape shape = floor_shape(&pool, &mesh);
    expect_ok(ns_mesh_fit(&pool, &mesh, &shape, NULL));
    expect_ok(ns_rule_create(&pool, 1, 9, &rule));
    double sliver = 0;
    for (int f = 0; f < mesh.facet_count; f++)
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_side_point(&mesh, mesh.facet_side[f], rule.lambda[q], &p);
            sliver += rule.weight[q] * p.measure * ns_gap_at(&mesh, mesh.gap, f, rule.lambda[q]);
        }
    const double missing = 1 - (radius * radius * asin(0.5 / radius) + 0.5 * centre_y) - volume(&mesh);
    assert_near(sliver / missing, 1, 0.01);
}

static void a_folded_mesh_is_found(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_mesh mesh = box_mesh(&pool, 2, 3, 0);
    mesh.x[mesh.vertex_count / 2][0] += 2;
    mesh.x[mesh.vertex_count / 2 + 1][1] -= 2;
    expect_failure(ns_mesh_check(&mesh), "not valid");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_marks_keep_the_mesh_sound), cmocka_unit_test(uniform_refinement_keeps_shapes),
        cmocka_unit_test(curved_walls_are_met_without_inverting),
        cmocka_unit_test(the_gap_accounts_for_the_missing_area), cmocka_unit_test(a_folded_mesh_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
