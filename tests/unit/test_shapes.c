/* Random profiles, alone, swept and revolved, in both of Gmsh's kernels. The truth is the profile as a fine polygon. */
#include "support.h"

#include "cad/gmsh_session.h"

#include "ns/base/temporary.h"
#include "ns/store/record.h"

#include "ns/cad/import.h"
#include "ns/fem/quadrature.h"
#include "ns/mesh/check.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/gap.h"
#include "ns/mesh/refine.h"

enum { ARCS, SPLINES, BSPLINES, CLOSED_SPLINE, POLYLINES };
enum { ALONE, SWEPT, REVOLVED };
enum { SAMPLES = 40000, STRIDE = 100 }; /* on each curve */

typedef struct body {
    int motion, count;
    double amount;    /* the length of the sweep along z, or the angle about the y axis */
    double (*x)[3];   /* [count] the profile, counterclockwise */
    const char *text; /* its script */
} body;

static const char *profile_script(ns_pool *pool, bool occ, int kind, uint64_t *seed)
{
    const int points = kind == ARCS ? 4 : 8;
    const double radius = 0.4 + 0.2 * uniform(seed), phase = 6 * uniform(seed);
    const char *text = occ ? "SetFactory(\"OpenCASCADE\");\n" : "";
    for (int i = 0; i < points; i++) {
        const double r = radius * (kind == ARCS ? 1 : 0.85 + 0.3 * uniform(seed)),
                     angle = phase + 2 * M_PI * i / points;
        expect_ok(ns_format(pool, &text, "%sPoint(%d) = {%.17g, %.17g, 0};\n", text, i + 1, 1.5 + r * cos(angle),
                            r * sin(angle)));
    }
    static const char *const curves[] = {
        "Point(9) = {1.5, 0, 0}; For i In {1:4}\nCircle(i) = {i, 9, i % 4 + 1};\nEndFor\nCurve Loop(1) = {1:4};",
        "Spline(1) = {1:5}; Spline(2) = {5:8, 1}; Curve Loop(1) = {1, 2};",
        "BSpline(1) = {1:5}; BSpline(2) = {5:8, 1}; Curve Loop(1) = {1, 2};",
        "Spline(1) = {1:8, 1}; Curve Loop(1) = {1};", "Line(1) = {1:5}; Line(2) = {5:8, 1}; Curve Loop(1) = {1, 2};"};
    expect_ok(ns_format(pool, &text,
                        "%s%s\nPlane Surface(1) = {1}; Mesh.MeshSizeMax = %g; Mesh.MeshSizeMin = Mesh.MeshSizeMax;\n",
                        text, curves[kind], 0.2 + 0.2 * uniform(seed)));
    return text;
}

static ns_status sample_profile(ns_pool *pool, const char *script, body *b)
{
    NS_SCOPED ns_pool session = {0};
    const char *path = NULL;
    int curves = 0, *tags = NULL;
    double *s = zeros(&session, SAMPLES);
    NS_TRY(ns_temporary_text(&session, "profile.geo", script, &path));
    NS_TRY(ns_gmsh_start(&session, NULL));
    NS_GMSH(gmshOpen, path);
    NS_TRY(ns_gmsh_entities(&session, 1, &curves, &tags));
    b->count = curves * SAMPLES;
    NS_NEW(pool, b->x, b->count);
    for (int c = 0; c < curves; c++) {
        double *low = NULL, *high = NULL, *x = NULL;
        size_t length = 0;
        NS_GMSH(gmshModelGetParametrizationBounds, 1, tags[c], &low, &length, &high, &length);
        for (int i = 0; i < SAMPLES; i++)
            s[i] = low[0] + (high[0] - low[0]) * i / SAMPLES;
        NS_GMSH(gmshModelGetValue, 1, tags[c], s, SAMPLES, &x, &length);
        memcpy(b->x + c * SAMPLES, x, SAMPLES * sizeof *b->x);
        gmshFree(low), gmshFree(high), gmshFree(x);
    }
    return NS_OK;
}

/* The area, the length of the sweep times that, or Pappus's rule. */
static double true_volume(const body *b)
{
    double area = 0, moment = 0;
    for (int i = 0; i < b->count; i++) {
        const double *p = b->x[i], *q = b->x[(i + 1) % b->count], cross = p[0] * q[1] - q[0] * p[1];
        area += cross / 2;
        moment += cross * (p[0] + q[0]) / 6;
    }
    return b->motion == ALONE ? area : b->amount * (b->motion == SWEPT ? area : moment);
}

static double distance_to_wall(const body *b, const double x[3])
{
    const double at[3] = {b->motion == REVOLVED ? hypot(x[0], x[2]) : x[0], x[1], 0};
    int near = 0;
    for (int i = 0; i < b->count; i += STRIDE)
        near = ns_distance2(b->x[i], at) < ns_distance2(b->x[near], at) ? i : near;
    double least = INFINITY;
    for (int i = near + b->count - 2 * STRIDE; i < near + b->count + 2 * STRIDE; i++) {
        const double *p = b->x[i % b->count], *q = b->x[(i + 1) % b->count], d[2] = {q[0] - p[0], q[1] - p[1]};
        const double t = fmax(fmin(((at[0] - p[0]) * d[0] + (at[1] - p[1]) * d[1]) / ns_distance2(p, q), 1), 0);
        least = fmin(least, hypot(p[0] + t * d[0] - at[0], p[1] + t * d[1] - at[1]));
    }
    return least;
}

static double distance_to_ends(const body *b, const double x[3])
{
    if (b->motion == ALONE)
        return INFINITY;
    return fmin(fabs(x[2]),
                fabs(b->motion == SWEPT ? x[2] - b->amount : x[2] * cos(b->amount) + x[0] * sin(b->amount)));
}

/* The largest distance of a node from its own face. That is the wall, unless the whole facet is at an end. */
static double farthest_node(const body *b, const ns_mesh *mesh)
{
    static const double nodes[6][3] = {{1, 0, 0}, {0, 1, 0}, {0.5, 0.5, 0}, {0, 0, 1}, {0.5, 0, 0.5}, {0, 0.5, 0.5}};
    double farthest = 0;
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point p;
        ns_side_centre(mesh, mesh->facet_side[f], &p);
        const bool at_end = distance_to_ends(b, p.x) < 1e-6;
        for (int i = 0; i < (mesh->dim == 2 ? 3 : 6); i++) {
            ns_side_point(mesh, mesh->facet_side[f], nodes[i], &p);
            farthest = fmax(farthest, at_end ? distance_to_ends(b, p.x) : distance_to_wall(b, p.x));
        }
    }
    return farthest;
}

/* The mesh's volume, and the volume of the gaps without their signs. */
static void measure(ns_pool *pool, const ns_mesh *mesh, double *volume, double *gaps)
{
    ns_rule cells, facets;
    ns_point p;
    expect_ok(ns_rule_create(pool, mesh->dim, 3, &cells));
    expect_ok(ns_rule_create(pool, mesh->dim - 1, 6, &facets));
    *volume = *gaps = 0;
    for (int i = 0; i < mesh->cell_count * cells.count; i++) {
        ns_cell_point(mesh, i / cells.count, cells.lambda[i % cells.count], &p);
        *volume += cells.weight[i % cells.count] * p.measure;
    }
    for (int i = 0; i < mesh->facet_count * facets.count; i++) {
        const int f = i / facets.count, q = i % facets.count;
        ns_side_point(mesh, mesh->facet_side[f], facets.lambda[q], &p);
        *gaps += facets.weight[q] * p.measure * fabs(ns_gap_at(mesh, mesh->gap, f, facets.lambda[q]));
    }
}

static void import(ns_pool *pool, const char *script, int dim, ns_record *r)
{
    const char *path = NULL;
    ns_case_text source = {.name = "shape.ini"};
    expect_ok(ns_temporary_text(pool, "shape.geo", script, &path));
    expect_ok(ns_format(pool, &source.text,
                        "[mesh]\nfile = shape.geo\n[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\nvelocity = %s\n",
                        dim == 2 ? "0, 0" : "0, 0, 0"));
    expect_ok(ns_case_parse(pool, &source, &r->c));
    expect_ok(ns_import(pool, &(ns_log){"test", true}, path, &r->c, &r->mesh, &r->shape));
}

static void check_body(bool occ, int kind, int motion, uint64_t *seed)
{
    NS_SCOPED ns_pool pool = {0};
    body b = {.motion = motion, .amount = 0.6 + uniform(seed), .text = profile_script(&pool, occ, kind, seed)};
    expect_ok(sample_profile(&pool, b.text, &b));
    if (motion != ALONE)
        expect_ok(ns_format(&pool, &b.text, "%sExtrude {%s, %.17g} { Surface{1}; }", b.text,
                            motion == SWEPT ? "0, 0" : "{0, 1, 0}, {0, 0, 0}", b.amount));
    ns_record r = {0};
    import(&pool, b.text, motion == ALONE ? 2 : 3, &r);
    const double exact = true_volume(&b), rounding = 1e-7;
    double volume = 0, gaps = 0, first_gaps = 0;
    for (int round = 0; round <= 3; round++) {
        if (round) {
            const ns_mesh coarse = r.mesh;
            int *cuts = ns_pool_allocate(&pool, coarse.cell_count, sizeof *cuts);
            for (int f = 0; f < coarse.facet_count; f++)
                cuts[ns_facet_cell(&coarse, f)] = ns_has_gap(&coarse, coarse.gap, f) ? 2 : 1;
            expect_ok(ns_mesh_refine(&pool, &coarse, NS_REFINE_BISECTION, cuts, &r.mesh));
            expect_ok(ns_mesh_refine_to_fit(&pool, &r.mesh, &r.shape));
        }
        expect_ok(ns_mesh_check(&r.mesh));
        measure(&pool, &r.mesh, &volume, &gaps);
        first_gaps = round ? first_gaps : gaps;
        const double farthest = farthest_node(&b, &r.mesh);
        print_message("# %s, profile %d, motion %d: %d cells, nodes within %.1e, volume off by %.1e, gaps %.1e\n",
                      occ ? "OpenCASCADE" : "built-in", kind, motion, r.mesh.cell_count, farthest, volume / exact - 1,
                      gaps / exact);
        assert_between(farthest, 0, rounding);
        assert_near(volume, exact, 2 * gaps + rounding);
    }
    assert_between(gaps, 0, first_gaps / 8 + rounding);
}

static uint64_t first_seed(void)
{
    const char *seed = getenv("NS_SEED");
    return seed ? strtoull(seed, NULL, 10) : 12;
}

static void curves_are_followed(void **state)
{
    uint64_t seed = first_seed();
    for (int occ = 0; occ < 2; occ++)
        for (int kind = ARCS; kind <= (occ ? CLOSED_SPLINE : POLYLINES); kind++)
            for (int trial = 0; trial < 2; trial++)
                check_body(occ, kind, ALONE, &seed);
}

static void swept_and_revolved_surfaces_are_followed(void **state)
{
    uint64_t seed = first_seed();
    for (int occ = 0; occ < 2; occ++)
        for (int kind = ARCS; kind <= (occ ? CLOSED_SPLINE : BSPLINES); kind++)
            for (int motion = SWEPT; motion <= REVOLVED; motion++)
                check_body(occ, kind, motion, &seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(curves_are_followed),
                                       cmocka_unit_test(swept_and_revolved_surfaces_are_followed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
