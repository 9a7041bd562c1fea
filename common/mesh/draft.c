#include "ns/mesh/draft.h"

#include "ns/mesh/geometry.h"

#include <math.h>
#include <string.h>

ns_status ns_draft_add_vertex(ns_draft *draft, const double x[3], int *vertex)
{
    const double copy[3] = {x[0], x[1], x[2]}; /* x may lie in the array that is about to move */
    NS_GROW(draft->bent.pool, draft->x, draft->vertex_count + 1);
    *vertex = draft->vertex_count++;
    memcpy(draft->x[*vertex], copy, sizeof copy);
    return NS_OK;
}

ns_status ns_draft_add_cell(ns_draft *draft, const ns_draft_cell *cell)
{
    if (draft->cell_count == NS_MAX_CELLS)
        return ns_fail("the mesh would pass the limit of %d cells; use a coarser one", NS_MAX_CELLS);
    NS_GROW(draft->bent.pool, draft->cell, draft->cell_count + 1);
    draft->cell[draft->cell_count++] = *cell;
    return NS_OK;
}

ns_status ns_draft_set_bend(ns_draft *draft, int a, int b, const double bend[3])
{
    /* Squares of a bend over the edge's length, and over its distance from the origin: a chart's eleven digits, and
     * the rounding of the coordinates. */
    const double of_length = 1e-22, of_position = 1e-30;
    if (ns_dot3(bend, bend) <=
        of_length * ns_distance2(draft->x[a], draft->x[b]) + of_position * ns_dot3(draft->x[a], draft->x[a]))
        return NS_OK;
    int number;
    NS_TRY(ns_keymap_add(&draft->bent, 2, (const int[]){a, b}, &number));
    NS_GROW(draft->bent.pool, draft->bend, draft->bent.count);
    memcpy(draft->bend[number], bend, sizeof *draft->bend);
    return NS_OK;
}

const double *ns_draft_bend(const ns_draft *draft, int a, int b)
{
    static const double straight[3] = {0};
    const int number = ns_keymap_find(&draft->bent, 2, (const int[]){a, b});
    return number < 0 ? straight : draft->bend[number];
}

/* Replaces a tetrahedron by four that keep its quadratic map. The centre is that map at l_i = 1/4, where each vertex
 * lies on three of the six edges. An edge with barycentric direction d has the bend -sum_{i<j} d_i d_j bend_ij, and
 * from a corner to the centre d is -3/4 for the corner and 1/4 for the others. */
static ns_status split_at_centre(ns_draft *draft, int cell)
{
    const ns_draft_cell parent = draft->cell[cell];
    double x[3] = {0}, bend[4][3] = {{0}}; /* from each corner to the centre, under the parent's map */
    for (int e = 0; e < 6; e++) {
        const int i = ns_edge_vertices[e][0], j = ns_edge_vertices[e][1];
        const double *own = ns_draft_bend(draft, parent.vertex[i], parent.vertex[j]);
        for (int k = 0; k < 3; k++) {
            x[k] += (draft->x[parent.vertex[i]][k] + draft->x[parent.vertex[j]][k]) / 12 + own[k] / 4;
            for (int corner = 0; corner < 4; corner++)
                bend[corner][k] += (corner == i || corner == j ? 3 : -1) * own[k] / 16;
        }
    }
    int middle = 0;
    NS_TRY(ns_draft_add_vertex(draft, x, &middle));
    draft->cell[cell].vertex[0] = middle;
    for (int corner = 0; corner < 4; corner++) {
        ns_draft_cell child = parent;
        child.vertex[corner] = middle;
        NS_TRY(ns_draft_set_bend(draft, parent.vertex[corner], middle, bend[corner]));
        if (corner)
            NS_TRY(ns_draft_add_cell(draft, &child));
    }
    return NS_OK;
}

ns_status ns_draft_split_corners(ns_draft *draft)
{
    NS_SCOPED ns_pool scratch = {0};
    const int cells = draft->dim == 3 ? draft->cell_count : 0;
    ns_keymap faces = {.pool = &scratch};
    int *face, *uses;
    NS_NEW(&scratch, face, 4 * cells);
    NS_NEW(&scratch, uses, 4 * cells);
    for (int side = 0; side < 4 * cells; side++) {
        const int *v = draft->cell[side / 4].vertex, s = side % 4;
        NS_TRY(ns_keymap_add(&faces, 3, (const int[]){v[(s + 1) % 4], v[(s + 2) % 4], v[(s + 3) % 4]}, &face[side]));
        uses[face[side]]++;
    }
    for (int cell = 0; cell < cells; cell++) {
        int outer = 0;
        for (int s = 0; s < 4; s++)
            outer += uses[face[4 * cell + s]] == 1;
        if (outer > 1)
            NS_TRY(split_at_centre(draft, cell));
    }
    return NS_OK;
}

typedef struct centre {
    double x[3];
    int cell;
} centre;

static int longest_axis(const centre *c, int count)
{
    int axis = 0;
    double extent[3];
    for (int k = 0; k < 3; k++) {
        double low = c[0].x[k], high = low;
        for (int i = 1; i < count; i++) {
            low = NS_MIN(low, c[i].x[k]);
            high = NS_MAX(high, c[i].x[k]);
        }
        extent[k] = high - low;
        axis = extent[k] > extent[axis] ? k : axis;
    }
    return axis;
}

/* Hoare's selection: puts the `rank` lowest along `axis` first. */
static void select_lowest(centre *c, int count, int rank, int axis)
{
    for (int low = 0, high = count - 1; low < high;) {
        const double pivot = c[rank].x[axis];
        int i = low, j = high;
        while (i <= j) {
            while (c[i].x[axis] < pivot)
                i++;
            while (pivot < c[j].x[axis])
                j--;
            if (i <= j) {
                const centre kept = c[i];
                c[i++] = c[j];
                c[j--] = kept;
            }
        }
        low = j < rank ? i : low;
        high = rank < i ? j : high;
    }
}

/* The order of a k-d tree, cut at powers of two so that the kernels' batches and chunks are compact. */
static void sort_in_space(centre *c, int count)
{
    enum { WIDEST_BATCH = 8 }; /* and not NS_LANES, so that a mesh does not depend on the build */
    int size = WIDEST_BATCH;
    while (size < count)
        size *= 2;
    for (; size > WIDEST_BATCH; size /= 2)
        for (int first = 0; first + size / 2 < count; first += size) {
            const int length = NS_MIN(size, count - first);
            select_lowest(c + first, length, size / 2, longest_axis(c + first, length));
        }
}

/* Swaps two vertices if the Jacobian at the centre is negative. The vertices alone do not tell: a thin curved cell can
 * be valid though they lie the other way round. x is the straight simplex that has that Jacobian. */
static void orient(const ns_draft *draft, ns_draft_cell *cell)
{
    double x[4][3] = {{0}};
    for (int i = 0; i <= draft->dim; i++) {
        memcpy(x[i], draft->x[cell->vertex[i]], sizeof *x);
        for (int j = 0; draft->bent.count && j <= draft->dim; j++) {
            const double *bend = ns_draft_bend(draft, cell->vertex[i], cell->vertex[j]);
            for (int k = 0; k < 3; k++)
                x[i][k] += 4 * bend[k] / (draft->dim + 1);
        }
    }
    if (ns_simplex_determinant(draft->dim, x, (const int[]){0, 1, 2, 3}) >= 0)
        return;
    const ns_draft_cell old = *cell;
    for (int i = 0; i < 2; i++) {
        cell->vertex[i] = old.vertex[1 - i];
        cell->root[i] = old.root[1 - i];
    }
}

ns_status ns_draft_finish(ns_pool *pool, ns_draft *draft, ns_mesh *mesh, int **origin)
{
    NS_SCOPED ns_pool scratch = {0};
    const int corners = draft->dim + 1;
    centre *order;
    NS_NEW(&scratch, order, draft->cell_count);
    for (int c = 0; c < draft->cell_count; c++) {
        orient(draft, &draft->cell[c]);
        order[c].cell = c;
        for (int i = 0; i < corners; i++)
            for (int k = 0; k < 3; k++)
                order[c].x[k] += draft->x[draft->cell[c].vertex[i]][k];
    }
    sort_in_space(order, draft->cell_count);

    *mesh = (ns_mesh){.dim = draft->dim, .cell_count = draft->cell_count};
    int *old, *renumbered; /* renumbered[v]: the new number plus one */
    NS_NEW(origin ? pool : &scratch, old, draft->vertex_count);
    NS_NEW(&scratch, renumbered, draft->vertex_count);
    NS_NEW(pool, mesh->cell, draft->cell_count * corners);
    NS_NEW(pool, mesh->x, draft->vertex_count);
    /* Vertices are numbered as the sorted cells first use them. */
    for (int corner = 0; corner < draft->cell_count * corners; corner++) {
        const int v = draft->cell[order[corner / corners].cell].vertex[corner % corners];
        if (!renumbered[v]) {
            memcpy(mesh->x[mesh->vertex_count], draft->x[v], sizeof *mesh->x);
            old[mesh->vertex_count] = v;
            renumbered[v] = ++mesh->vertex_count;
        }
        mesh->cell[corner] = renumbered[v] - 1;
    }
    NS_TRY(ns_mesh_connect(pool, mesh));
    NS_NEW(pool, mesh->facet_root, mesh->facet_count);
    for (int f = 0; f < mesh->facet_count; f++)
        mesh->facet_root[f] = draft->cell[order[ns_facet_cell(mesh, f)].cell].root[mesh->facet_side[f] % corners];
    if (draft->bent.count) {
        NS_NEW(pool, mesh->bend, mesh->edge_count);
        for (int e = 0; e < mesh->edge_count; e++)
            memcpy(mesh->bend[e], ns_draft_bend(draft, old[mesh->edge[e][0]], old[mesh->edge[e][1]]),
                   sizeof *mesh->bend);
    }
    if (origin)
        *origin = old;
    return NS_OK;
}
