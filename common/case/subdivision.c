#include "subdivision.h"

#include "ns/mesh/gap.h"

#include <math.h>
#include <string.h>

/* A switch whose nonlinearity is less than this is flat but for rounding, and so is a cut this near to a vertex. */
static const double flat = 1e-9;

/* Halvings and cuts in a row, which use the stack. */
enum { DEEPEST = 400 };

typedef struct walk {
    ns_subdivision *job;
    const ns_element_map *map;
    int dim;
    bool divided;
} walk;

void ns_map_point(const ns_element_map *map, const double *mu, double x[3], double *measure)
{
    if (map->flat) {
        for (int k = 0; k < 3; k++) { /* from the first vertex, so that a coordinate that all share is exact */
            x[k] = map->vertex[0][k];
            for (int i = 1; i <= ns_map_dim(map); i++)
                x[k] += mu[i] * (map->vertex[i][k] - map->vertex[0][k]);
        }
        *measure = map->measure;
        return;
    }
    ns_point p;
    if (map->on_facet)
        ns_side_point(map->mesh, map->mesh->facet_side[map->index], mu, &p);
    else
        ns_cell_point(map->mesh, map->index, mu, &p);
    const double gap = map->on_facet ? ns_gap_at(map->mesh, map->mesh->gap, map->index, mu) : 0;
    for (int k = 0; k < 3; k++)
        x[k] = p.x[k] + gap * p.normal[k];
    *measure = p.measure;
}

ns_element_map ns_map_create(const ns_mesh *mesh, bool on_facet, int index)
{
    ns_element_map map = {.mesh = mesh, .on_facet = on_facet, .index = index};
    const double share = 1.0 / (ns_map_dim(&map) + 1), centre[] = {share, share, share, share};
    int vertices[4] = {0};
    double x[3];
    ns_map_point(&map, centre, x, &map.measure);
    if (on_facet)
        ns_side_vertices(mesh, mesh->facet_side[index], vertices);
    else
        memcpy(vertices, ns_cell_vertices(mesh, index), (size_t)(mesh->dim + 1) * sizeof *vertices);
    for (int i = 0; i <= ns_map_dim(&map); i++)
        memcpy(map.vertex[i], mesh->x[vertices[i]], sizeof x);
    map.flat = !ns_cell_is_curved(mesh, on_facet ? ns_facet_cell(mesh, index) : index) &&
               (!on_facet || ns_gap_at(mesh, mesh->gap, index, centre) == 0);
    return map;
}

static const ns_part whole = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}, 1};

/* The positions in space of a piece's vertices and mid-edge nodes. */
static void locate(const ns_element_map *map, const ns_part *part, ns_simplex *simplex)
{
    const int dim = ns_map_dim(map);
    simplex->dim = dim;
    for (int i = 0; i < dim + 1 + ns_edges_of(dim); i++) {
        const int *ends = i > dim ? ns_edge_vertices[i - dim - 1] : (const int[]){i, i};
        double mu[4], measure;
        for (int k = 0; k < 4; k++)
            mu[k] = (part->mu[ends[0]][k] + part->mu[ends[1]][k]) / 2;
        ns_map_point(map, mu, simplex->x[i], &measure);
    }
}

ns_box ns_map_box(const ns_element_map *map)
{
    ns_simplex simplex = {0};
    if (!map->flat) {
        locate(map, &whole, &simplex);
        return ns_simplex_box(&simplex);
    }
    ns_box box = ns_empty_box();
    for (int i = 0; i <= ns_map_dim(map); i++)
        ns_box_include(&box, map->vertex[i]);
    return box;
}

/* The piece whose vertex `moved` has gone this share of the way to its vertex `towards`. */
static ns_part shrunk(const ns_part *part, int moved, int towards, double fraction)
{
    ns_part child = *part;
    for (int k = 0; k < 4; k++)
        child.mu[moved][k] += fraction * (part->mu[towards][k] - part->mu[moved][k]);
    child.share *= 1 - fraction;
    return child;
}

static ns_status examine(walk *w, const ns_part *part, const ns_settled *settled, int depth);

/* Splits edges where a linear function with these values at the vertices is zero, until each piece has one sign. */
static ns_status cut(walk *w, const ns_part *part, const double level[4], ns_settled side, int depth)
{
    for (int e = 0; e < ns_edges_of(w->dim); e++) {
        const int *ends = ns_edge_vertices[e];
        if (level[ends[0]] * level[ends[1]] >= 0)
            continue;
        w->divided = w->job->broken = true;
        for (int end = 0; end < 2; end++) {
            const int moved = ends[end], towards = ends[1 - end];
            const ns_part child = shrunk(part, moved, towards, level[moved] / (level[moved] - level[towards]));
            double child_level[4] = {level[0], level[1], level[2], level[3]};
            child_level[moved] = 0;
            NS_TRY(cut(w, &child, child_level, side, depth));
        }
        return NS_OK;
    }
    side.side = level[0] + level[1] + level[2] + level[3] > 0 ? 1 : -1;
    return examine(w, part, &side, depth + 1);
}

/* Cuts a piece along the switch that its survey has found. A cut within rounding of a vertex goes through it. */
static ns_status cut_along(walk *w, const ns_part *part, const ns_finding *found, const ns_settled *settled, int depth)
{
    double level[4] = {0}, largest = 0;
    for (int i = 0; i <= w->dim; i++)
        largest = fmax(largest, fabs(found->level[i]));
    for (int i = 0; i <= w->dim; i++)
        level[i] = fabs(found->level[i]) > flat * largest ? found->level[i] / largest : 0;
    return cut(w, part, level, (ns_settled){found->which, 0, found->threshold, settled}, depth);
}

static const int *longest_edge(const ns_simplex *simplex, double *length)
{
    const int *longest = ns_edge_vertices[0];
    *length = 0;
    for (int e = 0; e < ns_edges_of(simplex->dim); e++) {
        const int *ends = ns_edge_vertices[e];
        const double own = sqrt(ns_distance2(simplex->x[ends[0]], simplex->x[ends[1]]));
        longest = own > *length ? ends : longest;
        *length = fmax(*length, own);
    }
    return longest;
}

/* Halves a piece while its error is not negligible, then cuts it along each switch, and visits what is left. */
static ns_status examine(walk *w, const ns_part *part, const ns_settled *settled, int depth)
{
    ns_subdivision *job = w->job;
    if (job->pieces > job->most_pieces)
        return NS_OK;
    ns_simplex simplex = {.settled = settled};
    locate(w->map, part, &simplex);
    const ns_finding found = ns_survey_simplex(job->surveyor, &simplex, job->t);
    const double measure = part->share * w->map->measure;
    const bool broken = found.broken > 0, straight = broken && found.nonlinearity < flat;
    /* A bound on the quadrature error: the rough part, and the jump times the sliver that a flat cut would misplace. A
     * flat switch is cut at once, since that is exact. */
    const double error = straight ? 0 : measure * (found.rough + (broken ? found.broken * found.nonlinearity : 0));
    double length = 0;
    const int *ends = longest_edge(&simplex, &length);
    if (error > job->negligible && length > job->shortest && depth < DEEPEST) {
        w->divided = true;
        for (int end = 0; end < 2; end++) {
            const ns_part half = shrunk(part, ends[end], ends[1 - end], 0.5);
            NS_TRY(examine(w, &half, settled, depth + 1));
        }
        return NS_OK;
    }
    job->too_short |= error > job->negligible;
    if (broken && depth < DEEPEST)
        return cut_along(w, part, &found, settled, depth);
    job->pieces += w->divided;
    return w->divided && found.size > 0 ? job->visit(job->context, part, settled) : NS_OK;
}

ns_status ns_subdivide(ns_subdivision *job, const ns_element_map *map, bool *divided)
{
    walk w = {job, map, ns_map_dim(map), false};
    NS_TRY(examine(&w, &whole, NULL, 0));
    *divided = w.divided;
    return NS_OK;
}
