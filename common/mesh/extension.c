/* The harmonic extension of prescribed moves into a region of cells, by finite elements. The moves are a quadratic
 * field: a hat for each vertex, and 4 l_i l_j for each edge, as in a cell's own map. */
#include "deform.h"

#include "nodes.h"
#include "vector3.h"

#include "ns/linalg/factor.h"
#include "ns/mesh/geometry.h"

#include <string.h>

typedef struct freedom {
    double projector[3][3]; /* on the directions in which a node may move */
} freedom;

typedef struct region {
    const ns_extension *extension;
    int cell_count, *cell;
    int free_count, *index; /* [nodes] each one's number among the free nodes, or -1 */
    freedom *freedom;       /* [free_count] */
} region;

/* Lists the region's cells. A node is free if it is not prescribed, and all of its cells are in the region. */
static ns_status find_free_nodes(ns_pool *pool, region *r)
{
    const ns_mesh *mesh = r->extension->mesh;
    const int nodes = mesh->vertex_count + mesh->edge_count;
    NS_NEW(pool, r->cell, mesh->cell_count);
    NS_NEW(pool, r->index, nodes);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int own[NS_CELL_NODES];
        if (r->extension->stiffness[cell] > 0)
            r->cell[r->cell_count++] = cell;
        else
            for (int i = ns_cell_nodes(mesh, cell, own); i-- > 0;)
                r->index[own[i]] = -1;
    }
    for (int node = 0; node < nodes; node++)
        r->index[node] = r->index[node] < 0 || r->extension->prescribed[node] ? -1 : r->free_count++;
    NS_NEW(pool, r->freedom, r->free_count);
    for (int i = 0; i < r->free_count; i++)
        for (int k = 0; k < mesh->dim; k++)
            r->freedom[i].projector[k][k] = 1;
    return NS_OK;
}

/* Takes a unit direction out of those in which a node may move: P -= q q^T, with q = P direction / |P direction|. */
static void forbid(const region *r, int node, const double direction[3])
{
    const double parallel = 1e-9; /* what is left of a unit vector that is forbidden already */
    if (r->index[node] < 0)
        return;
    double(*projector)[3] = r->freedom[r->index[node]].projector, left[3];
    for (int k = 0; k < 3; k++)
        left[k] = ns_dot3(projector[k], direction);
    if (ns_normalise3(left) < parallel)
        return;
    for (int k = 0; k < 3; k++)
        ns_add3(-left[k], left, projector[k]);
}

static void fix(const region *r, int node)
{
    if (r->index[node] >= 0)
        r->freedom[r->index[node]] = (freedom){{{0}}};
}

/* Roots get the same number if they are on one entity and in the same groups. */
static ns_status number_parts(ns_pool *pool, const ns_labels *labels, uint64_t **part)
{
    const uint64_t multiplier = 0x9E3779B97F4A7C15; /* odd, with well mixed bits */
    NS_NEW(pool, *part, labels->root_count);
    for (int root = 0; root < labels->root_count; root++)
        (*part)[root] = (uint64_t)labels->entity[root];
    for (int g = 0; g < labels->group_count; g++)
        for (int i = 0; i < labels->group[g].root_count; i++) {
            uint64_t *own = &(*part)[labels->group[g].root[i]];
            *own = (*own + (uint64_t)g + 1) * multiplier;
        }
    return NS_OK;
}

/* A node may slide on a flat facet, but not across the border between two parts of the boundary. */
static ns_status keep_boundary(const region *r)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = r->extension->mesh;
    uint64_t *part = NULL;
    int *met; /* [nodes] a facet that has the node, plus one */
    NS_TRY(number_parts(&scratch, &mesh->labels, &part));
    NS_NEW(&scratch, met, mesh->vertex_count + mesh->edge_count);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        int nodes[NS_FACET_NODES];
        for (int i = ns_facet_nodes(mesh, facet, nodes) - 1; i >= 0; i--) {
            ns_point p;
            /* The normals at a vertex and at the centre: on a curved facet they differ, and both are forbidden. */
            ns_side_point(mesh, mesh->facet_side[facet], (const double[]){1, 0, 0}, &p);
            forbid(r, nodes[i], p.normal);
            ns_side_centre(mesh, mesh->facet_side[facet], &p);
            forbid(r, nodes[i], p.normal);
            const int other = met[nodes[i]] - 1;
            met[nodes[i]] = facet + 1;
            if (other < 0 || part[mesh->facet_root[other]] == part[mesh->facet_root[facet]])
                continue;
            if (mesh->dim == 2) {
                fix(r, nodes[i]);
            } else if (i >= mesh->dim) { /* an edge of the border: its three nodes may only slide along it */
                const int *ends = mesh->edge[nodes[i] - mesh->vertex_count];
                double along[3], across[3];
                ns_subtract3(mesh->x[ends[1]], mesh->x[ends[0]], along);
                ns_cross3(along, p.normal, across);
                ns_normalise3(across);
                forbid(r, nodes[i], across);
                forbid(r, ends[0], across);
                forbid(r, ends[1], across);
            }
        }
    }
    return NS_OK;
}

/* The means of grad phi_i . grad phi_j, by the rule of degree 2 that has one point near each vertex. */
static void cell_energy(const ns_mesh *mesh, int cell, double energy[NS_CELL_NODES][NS_CELL_NODES])
{
    const int corners = mesh->dim + 1, count = corners + ns_edges_of(mesh->dim);
    const double far = (1 - 1 / sqrt(corners + 1)) / corners;
    memset(energy, 0, NS_CELL_NODES * sizeof *energy);
    for (int q = 0; q < corners; q++) {
        double lambda[4] = {far, far, far, far}, gradient[NS_CELL_NODES][3] = {{0}};
        lambda[q] = 1 - mesh->dim * far;
        ns_point p;
        ns_cell_point(mesh, cell, lambda, &p);
        memcpy(gradient, p.gradient, (size_t)corners * sizeof *gradient);
        for (int e = 0; e < ns_edges_of(mesh->dim); e++)
            for (int end = 0; end < 2; end++)
                ns_add3(4 * lambda[ns_edge_vertices[e][end]], p.gradient[ns_edge_vertices[e][1 - end]],
                        gradient[corners + e]);
        for (int i = 0; i < count; i++)
            for (int j = 0; j < count; j++)
                energy[i][j] += ns_dot3(gradient[i], gradient[j]) / corners;
    }
}

/* Adds a cell's part of P^T A P to the matrix, where P projects each node on its free directions, and the terms of the
 * known moves to b. A forbidden direction keeps an unknown, which is coupled to no other and comes out as zero. */
static void add_cell(const region *r, int cell, const int *unknown, double (*move)[3], ns_matrix *a, double *b)
{
    const int dim = r->extension->mesh->dim == 2 ? 2 : 3;
    int nodes[NS_CELL_NODES] = {0};
    const int width = dim * ns_cell_nodes(r->extension->mesh, cell, nodes);
    double energy[NS_CELL_NODES][NS_CELL_NODES], block[9 * NS_CELL_NODES * NS_CELL_NODES] = {0};
    cell_energy(r->extension->mesh, cell, energy);
    for (int row = 0; row < width; row++) {
        if (unknown[row] < 0)
            continue;
        const double *own = r->freedom[r->index[nodes[row / dim]]].projector[row % dim];
        for (int column = 0; column < width; column++) {
            const int other = nodes[column / dim], k = column % dim;
            const double coupling = r->extension->stiffness[cell] * energy[row / dim][column / dim];
            if (unknown[column] < 0)
                b[unknown[row]] -= coupling * own[k] * move[other][k];
            else if (row / dim == column / dim)
                block[row * width + column] = row == column ? coupling : 0;
            else
                block[row * width + column] = coupling * ns_dot3(own, r->freedom[r->index[other]].projector[k]);
        }
    }
    ns_matrix_add_block(a, width, unknown, width, unknown, block);
}

ns_status ns_extend_moves(const ns_extension *extension, double (*move)[3])
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = extension->mesh;
    const int dim = mesh->dim, width = dim * (dim + 1 + ns_edges_of(dim));
    region r = {.extension = extension};
    NS_TRY(find_free_nodes(&scratch, &r));
    if (!r.free_count)
        return NS_OK;
    NS_TRY(keep_boundary(&r));
    int *unknown;
    double *b;
    NS_NEW(&scratch, unknown, (ptrdiff_t)r.cell_count * width);
    NS_NEW(&scratch, b, r.free_count * dim);
    for (int c = 0; c < r.cell_count; c++) {
        int nodes[NS_CELL_NODES] = {0};
        ns_cell_nodes(mesh, r.cell[c], nodes);
        for (int i = 0; i < width; i++)
            unknown[c * width + i] = r.index[nodes[i / dim]] < 0 ? -1 : r.index[nodes[i / dim]] * dim + i % dim;
    }
    const ns_index_table table = {r.cell_count, width, r.free_count * dim, unknown};
    ns_matrix a;
    ns_factor *factor = NULL;
    NS_TRY(ns_matrix_pattern(&scratch, &table, &table, &a));
    for (int c = 0; c < r.cell_count; c++)
        add_cell(&r, r.cell[c], unknown + c * width, move, &a, b);
    NS_TRY(ns_factor_create(&scratch, NS_FACTOR_CHOLESKY, NULL, &factor));
    NS_TRY(ns_factor_compute(factor, &a));
    ns_factor_solve(factor, 1, b, b);
    for (int node = 0; node < mesh->vertex_count + mesh->edge_count; node++) {
        if (r.index[node] < 0)
            continue;
        double solved[3] = {0};
        memcpy(solved, b + r.index[node] * dim, (size_t)dim * sizeof *b);
        for (int k = 0; k < 3; k++)
            move[node][k] = ns_dot3(r.freedom[r.index[node]].projector[k], solved);
    }
    return NS_OK;
}
