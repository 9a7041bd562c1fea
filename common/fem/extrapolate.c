#include "extrapolate.h"

#include <math.h>
#include <string.h>

enum {
    MAX_PATCH_CELLS = 64, /* a patch stops growing at either limit */
    MAX_PATCH_NODES = 160,
    GROUP = 128,          /* cells that are fitted at a time, which bounds the memory for their patches */
    WORTH_THREADS = 1024, /* cells */
};

/* A fit's amplification is the largest sum of the squared weights that give a new node its value. A patch grows until
 * that is at most the first, so that noise in the nodal values at most doubles. One that cannot grow is accepted up to
 * the second. */
static const double stable_amplification = 4, worst_amplification = 1e4;

/* The least ratio of a patch's nodes to the polynomial's coefficients, so that the fit is well overdetermined. */
static const double oversampling = 1.5;

/* A monomial that keeps less than this share of its squared norm in Gram-Schmidt depends on the earlier ones. */
static const double rank_tolerance = 1e-18;

typedef struct patch {
    int cell_count, node_count;
    int cell[MAX_PATCH_CELLS], node[MAX_PATCH_NODES];
    double weight[NS_MAX_NODES][MAX_PATCH_NODES]; /* from the patch's nodes to each of the cell's new nodes */
} patch;

typedef struct fitter {
    const ns_space *from, *to;
    double (*x_from)[3], (*x_to)[3];
    const int *node;            /* of each cell in `to`, as the matrix has them */
    const bool *empty;          /* [to nodes] or NULL */
    ns_basis own[NS_MAX_NODES]; /* the old basis at the new nodes */
} fitter;

static bool holds(const int *list, int count, int item)
{
    for (int i = 0; i < count; i++)
        if (list[i] == item)
            return true;
    return false;
}

static void add_cell(const ns_space *space, patch *p, int cell)
{
    if (holds(p->cell, p->cell_count, cell) || p->cell_count == MAX_PATCH_CELLS ||
        p->node_count + space->element.count > MAX_PATCH_NODES)
        return;
    p->cell[p->cell_count++] = cell;
    for (int i = 0; i < space->element.count; i++)
        if (!holds(p->node, p->node_count, ns_space_nodes(space, cell)[i]))
            p->node[p->node_count++] = ns_space_nodes(space, cell)[i];
}

/* Adds the cells across the patch's sides; false if there are none. */
static bool widen(const ns_space *space, patch *p)
{
    const int corners = space->mesh->dim + 1, before = p->cell_count;
    for (int i = 0; i < before * corners; i++) {
        const int other = space->mesh->neighbour[p->cell[i / corners] * corners + i % corners];
        if (other >= 0)
            add_cell(space, p, other / corners);
    }
    return p->cell_count > before;
}

/* The monomials up to the element's degree, in coordinates that make the cell a reference cell. */
static void monomials(const ns_element *element, const ns_point *centre, const double x[3], double *value)
{
    const double offset[3] = {x[0] - centre->x[0], x[1] - centre->x[1], x[2] - centre->x[2]};
    double power[3][4];
    for (int k = 0; k < 3; k++) {
        const double s = ns_dot3(centre->gradient[k + 1], offset);
        power[k][0] = 1;
        power[k][1] = s;
        power[k][2] = s * s;
        power[k][3] = s * s * s;
    }
    for (int i = 0; i < element->count; i++)
        value[i] =
            power[0][element->lattice[i][1]] * power[1][element->lattice[i][2]] * power[2][element->lattice[i][3]];
}

static double dot(int n, const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Least squares by Gram-Schmidt: the monomials are made orthonormal over the patch's nodes, and their values at the new
 * nodes follow along. Returns the squared factor by which the fit amplifies noise; infinite if there is no fit. */
static double fit(const fitter *f, int cell, patch *p)
{
    const ns_element *element = &f->to->element;
    const int m = p->node_count, n = element->count;
    if (m < n)
        return INFINITY;
    /* q[j] is polynomial j at the patch's m nodes, and then at the cell's n new ones. */
    double q[NS_MAX_NODES][MAX_PATCH_NODES + NS_MAX_NODES], value[NS_MAX_NODES];
    ns_point centre;
    ns_cell_centre(f->from->mesh, cell, &centre);
    for (int i = 0; i < m + n; i++) {
        monomials(element, &centre, i < m ? f->x_from[p->node[i]] : f->x_to[ns_space_nodes(f->to, cell)[i - m]], value);
        for (int j = 0; j < n; j++)
            q[j][i] = value[j];
    }
    for (int j = 0; j < n; j++) {
        const double before = dot(m, q[j], q[j]);
        for (int k = 0; k < j; k++) {
            const double part = dot(m, q[j], q[k]);
            for (int i = 0; i < m + n; i++)
                q[j][i] -= part * q[k][i];
        }
        const double after = dot(m, q[j], q[j]), scale = 1 / sqrt(after);
        if (!(after > rank_tolerance * before))
            return INFINITY;
        for (int i = 0; i < m + n; i++)
            q[j][i] *= scale;
    }
    double amplification = 0;
    for (int node = 0; node < n; node++) {
        memset(p->weight[node], 0, (size_t)m * sizeof(double));
        for (int j = 0; j < n; j++)
            for (int i = 0; i < m; i++)
                p->weight[node][i] += q[j][m + node] * q[j][i];
        amplification = fmax(amplification, dot(m, p->weight[node], p->weight[node]));
        /* Less the function itself. The cell's own nodes are the first of its patch. */
        for (int i = 0; i < f->from->element.count; i++)
            p->weight[node][i] -= f->own[node].value[i];
    }
    return amplification;
}

static bool is_needed(const fitter *f, int cell)
{
    bool needed = !f->empty;
    for (int i = 0; !needed && i < f->to->element.count; i++)
        needed = !f->empty[f->node[(ptrdiff_t)cell * f->to->element.count + i]];
    return needed;
}

/* On the smallest patch that has nodes to spare and a stable fit, or else on the largest. */
static bool fit_cell(const fitter *f, int cell, patch *p)
{
    p->cell_count = p->node_count = 0;
    add_cell(f->from, p, cell);
    while (widen(f->from, p))
        if (p->node_count >= oversampling * f->to->element.count && fit(f, cell, p) <= stable_amplification)
            return true;
    return fit(f, cell, p) < worst_amplification;
}

/* Every cell's fit, one after the other: its patch's nodes, and a row of weights for each of its new nodes. */
typedef struct fits {
    ptrdiff_t *start; /* [cells + 1] */
    int *node;
    double *weight;
} fits;

static ns_status fit_all(ns_pool *pool, const fitter *f, fits *all)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = f->from->mesh;
    const int n = f->to->element.count, group = NS_MIN(GROUP, mesh->cell_count);
    patch *patches;
    NS_NEW(&scratch, patches, group);
    NS_NEW(pool, all->start, mesh->cell_count + 1);
    NS_NEW(pool, all->node, mesh->cell_count);
    NS_NEW(pool, all->weight, mesh->cell_count);
    for (int first = 0; first < mesh->cell_count; first += group) {
        const int count = NS_MIN(group, mesh->cell_count - first);
#pragma omp parallel for schedule(static) if (mesh->cell_count > WORTH_THREADS)
        for (int i = 0; i < count; i++)
            if (!is_needed(f, first + i) || !fit_cell(f, first + i, &patches[i]))
                patches[i].node_count = 0;
        for (int i = 0; i < count; i++) {
            const ptrdiff_t at = all->start[first + i], m = patches[i].node_count;
            if (!m && is_needed(f, first + i))
                return ns_fail("the mesh is too coarse near %s to extrapolate the dual; use a finer first mesh "
                               "(mesh.size_factor) or adapt.dual = enriched",
                               ns_place_text(mesh->dim, mesh->x[ns_cell_vertices(mesh, first + i)[0]]).text);
            all->start[first + i + 1] = at + m;
            NS_GROW(pool, all->node, at + m);
            NS_GROW(pool, all->weight, (at + m) * n);
            memcpy(all->node + at, patches[i].node, (size_t)m * sizeof(int));
            for (int node = 0; node < n; node++)
                memcpy(all->weight + at * n + node * m, patches[i].weight[node], (size_t)m * sizeof(double));
        }
    }
    return NS_OK;
}

ns_status ns_extrapolation_gain(ns_pool *pool, const ns_space *from, const ns_space *to, const bool *empty,
                                ns_matrix *increment)
{
    NS_SCOPED ns_pool scratch = {0};
    /* A patch ends at a periodic side, and has the nodes that lie in it. */
    ns_space own_from = *from, own_to = *to;
    own_from.node = from->own_node;
    own_to.node = to->own_node;
    fitter f = {.from = &own_from, .to = &own_to, .node = to->node, .empty = empty};
    const int n = to->element.count;
    NS_TRY(ns_space_positions(&scratch, from, &f.x_from));
    NS_TRY(ns_space_positions(&scratch, to, &f.x_to));
    for (int node = 0; node < n; node++) {
        double lambda[4];
        ns_element_node(&to->element, node, lambda);
        ns_element_reference(&from->element, lambda, &f.own[node]);
    }
    fits all = {0};
    NS_TRY(fit_all(&scratch, &f, &all));

    ns_matrix uses; /* where in to->node each node appears */
    NS_TRY(ns_matrix_incidence(&scratch, &(ns_index_table){from->mesh->cell_count * n, 1, to->count, to->node}, &uses));
    /* Each row is the mean of its cells' fits, gathered in column[count] and value[count]. place[node] is where a node
     * stands in those; an entry left from an earlier row fails the test below, so it needs no clearing. */
    int *column, *place;
    double *value;
    NS_NEW(&scratch, column, from->count);
    NS_NEW(&scratch, place, from->count);
    NS_NEW(&scratch, value, from->count);
    *increment = (ns_matrix){.columns = from->count};
    for (int row = 0; row < to->count; row++) {
        int count = 0;
        if ((empty && empty[row]) || ns_node_is_copy(to, row)) {
            NS_TRY(ns_matrix_append_row(pool, increment, 0, column, value));
            continue;
        }
        const double share = 1 / (double)(uses.start[row + 1] - uses.start[row]);
        for (int64_t use = uses.start[row]; use < uses.start[row + 1]; use++) {
            const ptrdiff_t at = all.start[uses.column[use] / n], m = all.start[uses.column[use] / n + 1] - at;
            for (ptrdiff_t i = 0; i < m; i++) {
                const int node = from->original ? from->original[all.node[at + i]] : all.node[at + i];
                if (place[node] >= count || column[place[node]] != node) {
                    column[count] = node;
                    value[count] = 0;
                    place[node] = count++;
                }
                value[place[node]] += share * all.weight[at * n + uses.column[use] % n * m + i];
            }
        }
        NS_TRY(ns_matrix_append_row(pool, increment, count, column, value));
    }
    return NS_OK;
}
