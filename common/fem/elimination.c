#include "ns/fem/elimination.h"

#include "ns/linalg/factor.h"

ns_status ns_rank_vertices(ns_pool *pool, const ns_mesh *mesh, int **rank)
{
    NS_SCOPED ns_pool scratch = {0};
    *rank = NULL;
    if (mesh->part)
        return NS_OK;
    ns_space linear;
    NS_TRY(ns_space_create(&scratch, mesh, 1, &linear));
    const ns_index_table cells = ns_space_table(&linear);
    ns_matrix graph;
    int *order;
    NS_TRY(ns_matrix_pattern(&scratch, &cells, &cells, &graph));
    NS_NEW(&scratch, order, mesh->vertex_count);
    NS_TRY(ns_order_dissect(&graph, order));
    NS_NEW(pool, *rank, mesh->vertex_count);
    for (int position = 0; position < mesh->vertex_count; position++)
        (*rank)[order[position]] = position;
    return NS_OK;
}

/* Unknowns are sorted by the key PHASES * rank + phase, with the rank of their earliest vertex. The phases at a vertex
 * are the velocities on its faces, on its edges and at itself, and then the pressures in the same order. */
enum { PHASES = 6 };

/* The keys of a space's unknowns. A node that lies between more vertices has an earlier phase. */
static void find_keys(const int *rank, const ns_space *space, int components, int first_phase, int *key)
{
    const ns_mesh *mesh = space->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int i = 0; i < space->element.count; i++) {
            int earliest = mesh->vertex_count, phase = first_phase + 3;
            for (int corner = 0; corner <= mesh->dim; corner++)
                if (space->element.lattice[i][corner]) {
                    earliest = NS_MIN(earliest, rank[ns_space_nodes(space, cell)[corner]]);
                    phase--;
                }
            for (int c = 0; c < components; c++)
                key[ns_space_nodes(space, cell)[i] * components + c] = PHASES * earliest + phase;
        }
}

/* A cell with two sides on the boundary may have no free velocity at its corner: those pressures wait for the cell. */
static void delay_corners(const int *rank, const ns_space *pressure, int *key)
{
    const ns_mesh *mesh = pressure->mesh;
    for (int facet = 1; facet < mesh->facet_count; facet++) {
        const int cell = ns_facet_cell(mesh, facet);
        if (cell != ns_facet_cell(mesh, facet - 1)) /* a cell's facets are consecutive */
            continue;
        int last = 0;
        for (int corner = 0; corner <= mesh->dim; corner++)
            last = NS_MAX(last, rank[ns_space_nodes(pressure, cell)[corner]]);
        for (int i = 0; i < pressure->element.count; i++) {
            int *own = &key[ns_space_nodes(pressure, cell)[i]];
            *own = NS_MAX(*own, PHASES * last + PHASES - 1);
        }
    }
}

ns_status ns_elimination_order(ns_pool *pool, const int *rank, const ns_space *velocity, int components,
                               const ns_space *pressure, int **order)
{
    NS_SCOPED ns_pool scratch = {0};
    *order = NULL;
    if (!rank)
        return NS_OK;
    const int velocities = components * velocity->count, size = velocities + (pressure ? pressure->count : 0);
    int *key;
    NS_NEW(&scratch, key, size);
    find_keys(rank, velocity, components, 0, key);
    if (pressure) {
        find_keys(rank, pressure, 1, PHASES / 2, key + velocities);
        delay_corners(rank, pressure, key + velocities);
    }
    /* A counting sort: row k of the incidence matrix lists the unknowns whose key is k. */
    ns_matrix by_key;
    NS_TRY(
        ns_matrix_incidence(&scratch, &(ns_index_table){size, 1, PHASES * velocity->mesh->vertex_count, key}, &by_key));
    NS_NEW(pool, *order, size);
    for (int i = 0; i < size; i++)
        (*order)[i] = by_key.column[i];
    return NS_OK;
}
