#include "shear.h"

#include "ns/view/walls.h"

#include "ns/physics/pointwise.h"

#include <math.h>
#include <string.h>

enum { P2_NODES = 10 }; /* of a tetrahedron */

/* The stress is linear in the velocity's gradient. With both factors kept, a time level costs little beside reading. */
typedef struct ns_shear_sample {
    int cell, node;
    double basis[P2_NODES][3]; /* the gradients of the cell's basis functions here */
    double response[3][3][3];  /* [i][j]: this sample's share of tau at the node, for a unit of d u_i / d x_j */
} sample;

/* The response still lacks the division by the size of all the node's facets. */
static void prepare_sample(const ns_snapshot *s, const ns_point *p, sample *a)
{
    const ns_fluid *fluid = &s->record->c.flow;
    ns_basis basis;
    ns_element_evaluate(&s->pair.velocity.element, p, &basis);
    memcpy(a->basis, basis.gradient, (size_t)s->pair.velocity.element.count * sizeof *a->basis);
    for (int i = 0; i < s->mesh->dim; i++)
        for (int j = 0; j < s->mesh->dim; j++) {
            ns_density unit = {0};
            unit.gradient[i][j] = 1;
            const ns_density traction = ns_traction(fluid, &unit, p->normal);
            const double normal_part = ns_dot3(traction.velocity, p->normal);
            for (int k = 0; k < 3; k++)
                a->response[i][j][k] =
                    -fluid->density * p->measure * (traction.velocity[k] - normal_part * p->normal[k]);
        }
}

/* Adds the facet's size to size[node] at each of its nodes. */
static void add_facet(ns_shear *w, int facet, double *size)
{
    const ns_snapshot *s = w->snapshot;
    const int side = s->mesh->facet_side[facet], opposite = side % (s->mesh->dim + 1);
    int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
    const int count = ns_space_facet_nodes(&s->pair.velocity, facet, nodes, local);
    for (int i = 0; i < count; i++) {
        double lambda[4] = {0}, mu[3] = {0};
        ns_point p;
        ns_element_node(&s->pair.velocity.element, local[i], lambda);
        for (int k = 0; k < 3; k++)
            mu[k] = lambda[k + (k >= opposite)];
        ns_side_point(s->mesh, side, mu, &p);
        sample *a = &w->sample[w->sample_count++];
        a->cell = p.cell;
        a->node = nodes[i];
        prepare_sample(s, &p, a);
        size[nodes[i]] += p.measure;
    }
}

ns_status ns_shear_create(ns_pool *pool, ns_snapshot *s, const bool *chosen, ns_shear *w)
{
    NS_SCOPED ns_pool scratch = {0};
    const int nodes = s->pair.velocity.count;
    *w = (ns_shear){.snapshot = s};
    if (!s->primal)
        return NS_OK;
    NS_TRY(ns_snapshot_add(pool, s, (ns_field){"wall_shear_stress", .components = 3}, &w->stress));
    NS_TRY(ns_find_walls(pool, s->record, &w->wall));
    for (int f = 0; f < s->mesh->facet_count; f++) {
        w->wall[f] &= !chosen || chosen[f];
        w->facet_count += w->wall[f];
    }
    const int samples = w->facet_count * ns_edges_of(s->mesh->dim); /* as many as a facet has nodes */
    double *size;
    NS_NEW(&scratch, size, nodes);
    NS_NEW(pool, w->sample, samples);
    NS_NEW(pool, w->node, samples);
    for (int f = 0; f < s->mesh->facet_count; f++)
        if (w->wall[f])
            add_facet(w, f, size);
    for (sample *a = w->sample; a < w->sample + w->sample_count; a++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                for (int k = 0; k < 3; k++)
                    a->response[i][j][k] /= size[a->node];
    for (int node = 0; node < nodes; node++)
        if (size[node] > 0)
            w->node[w->node_count++] = node;
    return NS_OK;
}

/* Sets stress[nodes * 3] on the walls, and leaves the rest of it alone. */
static void evaluate(const ns_shear *w, const double *state, double *stress)
{
    const ns_space *space = &w->snapshot->pair.velocity;
    const int dim = space->mesh->dim;
    for (int i = 0; i < w->node_count; i++)
        memset(stress + 3 * w->node[i], 0, 3 * sizeof *stress);
    for (const sample *a = w->sample; a < w->sample + w->sample_count; a++) {
        const int *nodes = ns_space_nodes(space, a->cell);
        for (int i = 0; i < dim; i++) {
            double gradient[3] = {0};
            for (int n = 0; n < space->element.count; n++)
                for (int j = 0; j < 3; j++)
                    gradient[j] += state[nodes[n] * dim + i] * a->basis[n][j];
            for (int j = 0; j < 3; j++)
                for (int k = 0; k < 3; k++)
                    stress[3 * a->node + k] += gradient[j] * a->response[i][j][k];
        }
    }
}

void ns_shear_update(const ns_shear *w)
{
    if (w->stress)
        evaluate(w, w->snapshot->state, w->stress);
}

/* From the earliest start of a goal's window to the latest end. A goal of final values alone has the whole run. */
static void find_window(const ns_case *c, ns_shear *w)
{
    w->from = INFINITY;
    w->to = 0;
    for (const ns_term *t = c->term; t < c->term + c->goal_count; t++)
        if (t->when != NS_WHEN_FINAL) {
            w->from = fmin(w->from, t->from);
            w->to = fmax(w->to, t->to);
        }
    if (w->from >= w->to) {
        w->from = 0;
        w->to = c->flow.end_time;
    }
}

/* weight[levels]: the mean over the window of what is linear between the levels that are used. That is the
 * trapezoidal rule, also where the window begins or ends within a step. */
static void find_weights(ns_shear *w, double most_bytes, double *weight)
{
    const ns_series *series = &w->snapshot->record->series;
    enum { ENOUGH_KEPT = 48 }; /* levels of a thinned history, so that it need not be computed again */
    int first = 0, last = series->steps;
    while (first + 1 < last && series->time[first + 1] <= w->from)
        first++;
    while (last - 1 > first && series->time[last - 1] >= w->to)
        last--;
    const double bytes = (last - first) * ns_history_row_bytes(w->snapshot->primal);
    w->stride = (int)fmin(fmax(ceil(bytes / most_bytes), 1), last - first);
    int kept = 0;
    for (int n = first; series->kept && n <= last; n++)
        kept += series->kept[n];
    const bool only_kept = isfinite(most_bytes) && kept >= ENOUGH_KEPT && kept * w->stride < last - first;
    w->stride = only_kept ? (last - first) / kept : w->stride;
    for (int n = first, next = 0; n < last; n = next) {
        next = only_kept ? n + 1 : NS_MIN(n + w->stride, last);
        while (only_kept && next < last && !series->kept[next])
            next++;
        const double t0 = series->time[n], t1 = series->time[next], from = fmax(t0, w->from), to = fmin(t1, w->to);
        const double share = (to - from) / (w->to - w->from), middle = ((from + to) / 2 - t0) / (t1 - t0);
        weight[n] += share * (1 - middle);
        weight[next] += share * middle;
    }
}

ns_status ns_shear_add_means(ns_pool *pool, ns_shear *w, double most_bytes, const ns_log *log)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_snapshot *s = w->snapshot;
    if (s->levels < 2)
        return NS_OK;
    NS_TRY(ns_snapshot_add(pool, s, (ns_field){"mean_wall_shear_stress", .components = 3, .constant = true}, &w->mean));
    NS_TRY(ns_snapshot_add(pool, s, (ns_field){"mean_wall_shear_magnitude", .components = 1, .constant = true},
                           &w->mean_size));
    double *weight, *state, *stress;
    NS_NEW(&scratch, weight, s->levels);
    NS_NEW(&scratch, state, s->pair.size);
    NS_NEW(&scratch, stress, 3 * s->pair.velocity.count);
    find_window(&s->record->c, w);
    find_weights(w, most_bytes, weight);
    const ns_log silent = {"", .quiet = true};
    NS_SCOPED_PROGRESS ns_progress progress = ns_progress_start(log ? log : &silent);
    double done = 0;
    for (int level = 0; w->node_count && level < s->levels; level++) {
        if (weight[level] == 0)
            continue;
        NS_TRY(ns_snapshot_read(s, level, state));
        evaluate(w, state, stress);
        for (int i = 0; i < w->node_count; i++) {
            const int node = w->node[i];
            const double *tau = stress + 3 * node;
            for (int k = 0; k < 3; k++)
                w->mean[3 * node + k] += weight[level] * tau[k];
            w->mean_size[node] += weight[level] * sqrt(ns_dot3(tau, tau));
        }
        done += weight[level];
        ns_progress_update(&progress, done);
    }
    return NS_OK;
}
