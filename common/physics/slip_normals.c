/* Each facet at a node gives the normal of the true wall there. Those that nearly agree are one wall's, and are
 * averaged: taken one by one they would stop the flow at every vertex of a circle. Distinct ones are all forbidden. */
#include "slip_normals.h"

#include "ns/mesh/gap.h"
#include "ns/physics/boundary_kind.h"

#include <math.h>

enum { MOST_WALLS = 4 }; /* at a node; so many leave no direction free */

/* The squared sine between a further wall's normal and the span of the others, below which it forbids nothing new. */
static const double dependent = 1e-2;

typedef struct walls {
    int count;
    double sum[MOST_WALLS][3]; /* of each one's normals */
    bool on_axis;
} walls;

static void add_normal(walls *w, const double normal[3])
{
    int i = 0;
    while (i < w->count &&
           pow(ns_dot3(w->sum[i], normal), 2) <= (1 - ns_distinct_walls) * ns_dot3(w->sum[i], w->sum[i]))
        i++;
    if (i == MOST_WALLS)
        return;
    w->count = NS_MAX(w->count, i + 1);
    const double sign = ns_dot3(w->sum[i], normal) < 0 ? -1 : 1; /* at a sharp edge they are nearly opposite */
    for (int k = 0; k < 3; k++)
        w->sum[i][k] += sign * normal[k];
}

static void remove_direction(double projector[3][3], const double direction[3])
{
    const double left[3] = {ns_dot3(projector[0], direction), ns_dot3(projector[1], direction),
                            ns_dot3(projector[2], direction)};
    const double square = ns_dot3(left, left);
    for (int i = 0; square > dependent * ns_dot3(direction, direction) && i < 3; i++)
        for (int j = 0; j < 3; j++)
            projector[i][j] -= left[i] * left[j] / square;
}

static void add_facet(const ns_boundary *boundary, const ns_space *space, const ns_node_set *slip, int facet, walls *at)
{
    const ns_mesh *mesh = boundary->mesh;
    const int opposite = mesh->facet_side[facet] % (mesh->dim + 1);
    int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
    for (int i = ns_space_facet_nodes(space, facet, nodes, local); i-- > 0;) {
        walls *w = &at[slip->index[nodes[i]]];
        double lambda[4], mu[3] = {0}, normal[3];
        ns_point p;
        if (ns_boundary_at(boundary, facet)->kind == NS_CONDITION_AXIS) {
            w->on_axis = true;
            continue;
        }
        ns_element_node(&space->element, local[i], lambda);
        for (int k = 0; k < mesh->dim; k++)
            mu[k] = lambda[k + (k >= opposite)];
        ns_side_point(mesh, mesh->facet_side[facet], mu, &p);
        ns_true_normal(mesh, facet, mu, &p, normal);
        add_normal(w, normal);
    }
}

ns_status ns_slip_projectors(ns_pool *pool, const ns_boundary *boundary, const ns_space *space, const ns_node_set *slip,
                             double (**projector)[3][3])
{
    NS_SCOPED ns_pool scratch = {0};
    walls *at;
    NS_NEW(pool, *projector, slip->count);
    NS_NEW(&scratch, at, slip->count);
    for (int f = 0; f < boundary->mesh->facet_count; f++)
        if (ns_boundary_kind_of(ns_boundary_at(boundary, f))->forbids_normal)
            add_facet(boundary, space, slip, f, at);
    for (int i = 0; i < slip->count; i++) {
        for (int c = 0; c < 3; c++)
            (*projector)[i][c][c] = c != 1 || !at[i].on_axis;
        for (int wall = 0; wall < at[i].count; wall++)
            remove_direction((*projector)[i], at[i].sum[wall]);
    }
    ns_sharing_update(slip->sharing, sizeof **projector, *projector);
    return NS_OK;
}
