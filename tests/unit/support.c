#include "support.h"

#include "ns/flow/problem.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/draft.h"
#include "ns/mesh/periodic.h"

#include <stdio.h>

void expect_failure(ns_status status, const char *words)
{
    if (!status || !strstr(status->message, words))
        fail_msg("expected a failure with \"%s\", got: %s", words, status ? status->message : "success");
    ns_status_free(status);
}

void check_between(const char *name, double value, double low, double high)
{
    if (!(value >= low && value <= high))
        fail_msg("%s is %.12g, outside [%.12g, %.12g]", name, value, low, high);
}

double uniform(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) / 9007199254740992.0;
}

double *zeros(ns_pool *pool, ptrdiff_t size)
{
    return ns_pool_allocate(pool, size, sizeof(double));
}

double *random_vector(ns_pool *pool, int size, uint64_t *seed)
{
    double *x = zeros(pool, size);
    for (int i = 0; i < size; i++)
        x[i] = 2 * uniform(seed) - 1;
    return x;
}

static void label_box(ns_pool *pool, ns_mesh *mesh)
{
    static const char *const names[] = {"left", "right", "bottom", "top", "back", "front"};
    ns_labels *l = &mesh->labels;
    *l = (ns_labels){.source = "box", .root_count = mesh->facet_count, .group_count = 2 * mesh->dim};
    l->centre = ns_pool_allocate(pool, l->root_count, sizeof *l->centre);
    l->entity = ns_pool_allocate(pool, l->root_count, sizeof(int));
    l->group = ns_pool_allocate(pool, l->group_count, sizeof *l->group);
    for (int g = 0; g < l->group_count; g++)
        l->group[g] = (ns_group){names[g], g + 1, 0, 0, ns_pool_allocate(pool, l->root_count, sizeof(int))};
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point p;
        ns_side_centre(mesh, mesh->facet_side[f], &p);
        memcpy(l->centre[f], p.x, sizeof p.x);
        mesh->facet_root[f] = f;
        for (int g = 0; g < l->group_count; g++)
            if (p.normal[g / 2] * (g % 2 ? 1 : -1) > 0.9)
                l->group[g].root[l->group[g].root_count++] = f;
    }
}

ns_mesh box_mesh(ns_pool *pool, int dim, int n, double jitter)
{
    static const int paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    NS_SCOPED ns_pool scratch = {0};
    ns_draft draft = {.dim = dim, .bent.pool = &scratch};
    const int stride[4] = {1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
    uint64_t seed = 1;
    for (int v = 0, number; v < stride[dim]; v++) {
        double x[3] = {0};
        bool starts_box = true;
        for (int k = 0; k < dim; k++) {
            const int i = v / stride[k] % (n + 1);
            x[k] = (i + (i % n ? jitter * (2 * uniform(&seed) - 1) : 0)) / n;
            starts_box &= i < n;
        }
        expect_ok(ns_draft_add_vertex(&draft, x, &number));
        for (int path = 0; starts_box && path < (dim == 2 ? 2 : 6); path++) {
            ns_draft_cell cell = {.vertex = {v}};
            for (int k = 0; k < dim; k++)
                cell.vertex[k + 1] = cell.vertex[k] + stride[paths[path][k]];
            expect_ok(ns_draft_add_cell(&draft, &cell));
        }
    }
    ns_mesh mesh;
    expect_ok(ns_draft_split_corners(&draft));
    expect_ok(ns_draft_finish(pool, &draft, &mesh, NULL));
    label_box(pool, &mesh);
    return mesh;
}

void make_periodic(ns_pool *pool, ns_mesh *mesh, int directions)
{
    for (int pair = 0; pair < directions; pair++) {
        bool *sides[2];
        ns_comparison found;
        for (int i = 0; i < 2; i++) {
            sides[i] = ns_pool_allocate(pool, mesh->facet_count, sizeof(bool));
            expect_ok(ns_roots_named(&mesh->labels, mesh->labels.group[2 * pair + i].name, sides[i]));
        }
        const bool *const chosen[2] = {sides[0], sides[1]};
        expect_ok(ns_compare_sides(pool, mesh, chosen, &found));
        assert_int_equal(found.mismatch, NS_SIDES_MATCH);
        expect_ok(ns_pair_sides(pool, mesh, pair, chosen, &found));
    }
    expect_ok(ns_mesh_link(pool, mesh));
}

static ns_status read_row(void *context, int level, double *row)
{
    const memory_history *h = context;
    memcpy(row, row_of(h, level), (size_t)h->width * sizeof *row);
    return NS_OK;
}

static ns_status write_row(void *context, int level, const double *row)
{
    memory_history *h = context;
    NS_GROW(h->pool, h->rows, (ptrdiff_t)(level + 1) * h->width);
    memcpy(row_of(h, level), row, (size_t)h->width * sizeof *row);
    return NS_OK;
}

static ns_history stream(memory_history *h)
{
    return (ns_history){read_row, write_row, h};
}

flow *flow_create(ns_pool *pool, const ns_mesh *mesh, const char *format, ...)
{
    char body[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(body, sizeof body, format, arguments);
    va_end(arguments);
    flow *f = ns_pool_allocate(pool, 1, sizeof *f);
    ns_case_text source = {.name = "test.ini"};
    f->mesh = *mesh;
    expect_ok(ns_format(pool, &source.text, "%s\n[mesh]\nfile = box\n", body));
    expect_ok(ns_case_parse(pool, &source, &f->c));
    f->mesh.axisymmetric = f->c.flow.axisymmetric;
    expect_ok(ns_boundary_create(pool, &f->c, &f->mesh, &f->boundary));
    return f;
}

flow *plug_flow(ns_pool *pool, const char *keys, const char *ends, const char *format, ...)
{
    char sections[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sections, sizeof sections, format, arguments);
    va_end(arguments);
    const ns_mesh mesh = box_mesh(pool, 2, 2, 0);
    flow *f = flow_create(pool, &mesh,
                          "[flow]\nviscosity = 1\nend_time = 1\n%s\n[boundary top, bottom]\nslip = yes\n"
                          "[boundary left, right]\n%s\n[solver]\ntolerance = 1e-9\n%s",
                          keys, ends, sections);
    /* Equal steps by a plan. Fixed ones have the paper's term on open boundaries, whose dual is not uniform. */
    f->plan = (ns_step_plan){.count = 1, .until = &f->c.flow.end_time, .size = &f->c.time.step};
    return f;
}

static const ns_log test_log = {"test", true};

void flow_solve(ns_pool *pool, flow *f)
{
    f->primal = (memory_history){pool, ns_pair_size(&f->mesh, 2), NULL};
    const ns_primal_task task = {&f->boundary, &f->plan, &test_log, .history = stream(&f->primal)};
    expect_ok(ns_primal_solve(pool, &task, &f->series, &f->counts));
}

ns_status flow_dual(ns_pool *pool, flow *f)
{
    f->dual = (memory_history){pool, ns_pair_size(&f->mesh, ns_dual_degree(&f->c)), NULL};
    f->reaction = (memory_history){pool, 0, NULL};
    ns_spread reactions;
    expect_ok(ns_reaction_spread(pool, &f->boundary, &reactions));
    f->reaction.width = reactions.size;
    const ns_history primal = stream(&f->primal), dual = stream(&f->dual), reaction = stream(&f->reaction);
    ns_dual one = {&f->c, .fields = dual, .reaction = reaction};
    NS_TRY(ns_dual_solve(&(ns_dual_task){&f->boundary, &f->series, &test_log, primal, 1, &one}, &f->dual_counts));
    f->growth = one.growth;
    return NS_OK;
}

void flow_estimate(ns_pool *pool, flow *f)
{
    expect_ok(flow_dual(pool, f));
    const ns_history primal = stream(&f->primal), dual = stream(&f->dual), reaction = stream(&f->reaction);
    expect_ok(ns_estimate_compute(
        pool, &(ns_estimate_task){&f->boundary, &f->series, &test_log, primal, dual, reaction}, &f->estimate));
}

double work_of_force(ns_pool *pool, const flow *dual, const flow *perturbed)
{
    ns_problem p;
    ns_samples force;
    expect_ok(ns_problem_create(pool, &perturbed->boundary, ns_dual_degree(&dual->c), &p));
    expect_ok(ns_samples_of_force(pool, &perturbed->c, &p.op.cells.region, NS_ACCURACY_PLAIN, &force));
    double *load = zeros(pool, p.pair.size), sum = 0;
    for (int n = 1; n <= dual->series.steps; n++) {
        ns_form form = {.kind = NS_FORM_LOADS};
        expect_ok(ns_samples_at(&force, (dual->series.time[n - 1] + dual->series.time[n]) / 2, &form.force));
        ns_operator_apply(&p.op, &form, row_of(&dual->dual, 0), load);
        sum += ns_series_step(&dual->series, n) * ns_vector_dot(p.pair.velocity_size, load, row_of(&dual->dual, n - 1));
    }
    return sum;
}
