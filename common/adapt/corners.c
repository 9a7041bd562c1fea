#include "corners.h"

#include "ns/linalg/matrix.h"
#include "ns/mesh/geometry.h"

#include <math.h>

static void at_vertex(const ns_mesh *mesh, int facet, int corner, ns_point *p)
{
    ns_side_point(mesh, mesh->facet_side[facet], (const double[]){corner == 0, corner == 1, corner == 2}, p);
}

/* A jump of the data counts if its square is over this share of the square of their size. */
static const double least_jump = 1e-4;

/* In right angles: a smaller excess is a polygon's bend or rounding, and a larger one is no worse than a slit. */
static const double least_excess = 0.05, largest_excess = 1.5;

/* In right angles: normals that are this far apart are those of the two faces of a plate, at its rim. */
static const double folded_back = 1.95;

/* Whether two velocities differ at their points `p` at some time, by a good share of their size on the facets. If one
 * facet slips, `slip` is its normal, and only that component counts. */
static ns_status data_jump(const ns_boundary *b, const int facet[2], const ns_point p[2], const double *slip,
                           bool *jumps)
{
    enum { TIMES = 7 };
    double jump = 0, size = 0;
    for (int i = 1; i <= TIMES; i++) {
        double g[2][3] = {{0}}, inner[3] = {0};
        for (int side = 0; side < 2; side++) {
            const ns_expression *velocity = ns_boundary_at(b, facet[side])->velocity;
            if (!velocity)
                continue;
            ns_point centre;
            ns_side_centre(b->mesh, b->mesh->facet_side[facet[side]], &centre);
            NS_TRY(ns_expression_evaluate(velocity, p[side].x, b->c->flow.end_time * i / TIMES, g[side]));
            NS_TRY(ns_expression_evaluate(velocity, centre.x, b->c->flow.end_time * i / TIMES, inner));
            size = fmax(size, ns_dot3(inner, inner));
        }
        const double across[3] = {g[0][0] - g[1][0], g[0][1] - g[1][1], g[0][2] - g[1][2]};
        jump = fmax(jump, slip ? pow(ns_dot3(across, slip), 2) : ns_dot3(across, across));
    }
    *jumps = jump > least_jump * size;
    return NS_OK;
}

/* Of the meeting of two facets. `use` is facet * dim + the place of the shared vertex in it. */
static ns_status meeting_strength(const ns_boundary *b, const int use[2], double *strength, bool *jumps)
{
    const ns_mesh *mesh = b->mesh;
    const int facet[2] = {use[0] / mesh->dim, use[1] / mesh->dim};
    ns_point p[2], centre[2];
    for (int side = 0; side < 2; side++) {
        at_vertex(mesh, facet[side], use[side] % mesh->dim, &p[side]);
        ns_side_centre(mesh, mesh->facet_side[facet[side]], &centre[side]);
    }
    double opening = 0; /* positive if the normals lean towards each other */
    for (int k = 0; k < 3; k++)
        opening += (p[0].normal[k] - p[1].normal[k]) * (centre[1].x[k] - p[1].x[k] - (centre[0].x[k] - p[0].x[k]));
    const double angle = acos(fmax(fmin(ns_dot3(p[0].normal, p[1].normal), 1), -1)) / (M_PI / 2);
    /* The angle in the fluid beyond the largest smooth one, in right angles: a straight wall, or a right angle where
     * the kind of condition changes. */
    const ns_condition *first = ns_boundary_at(b, facet[0]), *second = ns_boundary_at(b, facet[1]);
    const double excess = (opening > 0 || angle > folded_back ? angle : -angle) + (first->kind != second->kind);
    *strength = excess > least_excess ? fmin(excess, largest_excess) : 0;
    const double *slip = !ns_is_dirichlet(b, facet[0])   ? p[0].normal
                         : !ns_is_dirichlet(b, facet[1]) ? p[1].normal
                                                         : NULL;
    *jumps = false;
    if (first != second && (first->velocity || second->velocity) && !b->open[facet[0]] && !b->open[facet[1]])
        NS_TRY(data_jump(b, facet, p, slip, jumps));
    *strength = fmax(*strength, *jumps);
    return NS_OK;
}

ns_status ns_singular_vertices(ns_pool *pool, const ns_boundary *b, double **strength, bool **jumps)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = b->mesh;
    int *vertices;
    double *own;
    ns_matrix uses;
    NS_NEW(&scratch, vertices, mesh->facet_count * mesh->dim + 1);
    NS_NEW(pool, own, mesh->vertex_count);
    NS_NEW(pool, *jumps, mesh->vertex_count);
    for (int f = 0; f < mesh->facet_count; f++) { /* at a periodic side, a wall meets its own continuation */
        int *own_vertices = vertices + f * mesh->dim;
        ns_side_vertices(mesh, mesh->facet_side[f], own_vertices);
        for (int i = 0; i < mesh->dim; i++)
            own_vertices[i] = ns_facet_partner(mesh, f) < 0 ? ns_original_vertex(mesh, own_vertices[i]) : -1;
    }
    NS_TRY(ns_matrix_incidence(
        &scratch, &(ns_index_table){mesh->facet_count * mesh->dim, 1, mesh->vertex_count, vertices}, &uses));
    for (int v = 0; v < mesh->vertex_count; v++)
        for (int64_t i = uses.start[v]; i < uses.start[v + 1]; i++)
            for (int64_t j = uses.start[v]; j < i; j++) {
                double found = 0;
                bool jump = false;
                NS_TRY(meeting_strength(b, (const int[]){uses.column[i], uses.column[j]}, &found, &jump));
                (*jumps)[v] |= jump;
                own[v] = fmax(own[v], found);
            }
    for (int v = 0; v < mesh->vertex_count; v++) {
        own[v] = own[ns_original_vertex(mesh, v)];
        (*jumps)[v] = (*jumps)[ns_original_vertex(mesh, v)];
    }
    *strength = own;
    return NS_OK;
}

ns_status ns_corner_strengths(ns_pool *pool, const ns_boundary *b, double **strength, bool **jumps)
{
    const ns_mesh *mesh = b->mesh;
    double *own = NULL;
    NS_TRY(ns_singular_vertices(pool, b, &own, jumps));
    NS_NEW(pool, *strength, mesh->vertex_count);
    for (int e = 0; e < mesh->edge_count; e++)
        for (int end = 0; end < 2; end++) {
            double *shared = &(*strength)[mesh->edge[e][end]];
            *shared = fmax(*shared, fmax(own[mesh->edge[e][0]], own[mesh->edge[e][1]]));
        }
    return NS_OK;
}
