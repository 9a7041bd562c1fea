#include "submesh.h"

#include <string.h>

/* A kind of thing of which each cell has `width`, such as its edges. */
typedef struct things {
    int whole_count, width;
    const int *of_cell;  /* [whole cells * width] */
    const int *original; /* [whole_count] or NULL */
    int count;
    int *own;   /* [whole_count] the submesh's number, or -1 */
    int *whole; /* [count] */
} things;

static void mark(const ns_mesh *whole, const bool *chosen, const things *t)
{
    memset(t->own, -1, (size_t)t->whole_count * sizeof *t->own);
    for (ptrdiff_t cell = 0; cell < whole->cell_count; cell++)
        for (int i = 0; chosen[cell] && i < t->width; i++)
            t->own[t->of_cell ? t->of_cell[cell * t->width + i] : cell] = 0;
}

/* Chooses one cell for each original that is missing. Returns whether there was any. */
static bool add_originals(const ns_mesh *whole, const things *t, bool *chosen)
{
    enum { MISSING = -2 };
    bool added = false;
    mark(whole, chosen, t);
    for (int i = 0; i < t->whole_count; i++)
        if (t->own[i] == 0 && t->own[t->original[i]] < 0)
            t->own[t->original[i]] = MISSING;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)whole->cell_count * t->width; i++)
        if (t->own[t->of_cell[i]] == MISSING) {
            t->own[t->of_cell[i]] = 0;
            added = chosen[i / t->width] = true;
        }
    return added;
}

static bool add_partners(const ns_mesh *whole, bool *chosen)
{
    bool added = false;
    for (int f = 0; f < whole->facet_count; f++) {
        const int partner = ns_facet_partner(whole, f);
        if (partner >= 0 && chosen[ns_facet_cell(whole, f)] && !chosen[ns_facet_cell(whole, partner)])
            added = chosen[ns_facet_cell(whole, partner)] = true;
    }
    return added;
}

/* After `own` has been marked. */
static ns_status number(ns_pool *pool, things *t)
{
    for (int i = 0; i < t->whole_count; i++)
        t->own[i] = t->own[i] < 0 ? -1 : t->count++;
    NS_NEW(pool, t->whole, t->count);
    for (int i = 0; i < t->whole_count; i++)
        if (t->own[i] >= 0)
            t->whole[t->own[i]] = i;
    return NS_OK;
}

/* Sets a member of `sub`, which has `width` entries for each of those things. */
#define PICK(member, t, width)                                                                                         \
    do {                                                                                                               \
        sub->member =                                                                                                  \
            ns_pool_pick(pool, whole->member, (size_t)(width) * sizeof *sub->member, (t)->count, (t)->whole);          \
        if (whole->member && !sub->member)                                                                             \
            return ns_out_of_memory();                                                                                 \
    } while (0)

/* Turns numbers of the whole into the submesh's, or -1. With a `width`, they are those of the things' sides. */
static void renumber(const things *t, int width, ptrdiff_t count, int *numbers)
{
    for (ptrdiff_t i = 0; numbers && i < count; i++) {
        const int own = numbers[i] < 0 ? -1 : t->own[numbers[i] / width];
        numbers[i] = own < 0 ? -1 : own * width + numbers[i] % width;
    }
}

enum { VERTICES, EDGES, FACES, CELLS, FACETS, KINDS };

static ns_status copy_tables(ns_pool *pool, const ns_mesh *whole, const things t[KINDS], ns_mesh *sub)
{
    const int corners = whole->dim + 1;
    PICK(x, &t[VERTICES], 1);
    PICK(periodic.original_vertex, &t[VERTICES], 1);
    PICK(edge, &t[EDGES], 1);
    PICK(bend, &t[EDGES], 1);
    PICK(periodic.original_edge, &t[EDGES], 1);
    PICK(cell, &t[CELLS], corners);
    PICK(cell_edge, &t[CELLS], t[EDGES].width);
    PICK(side_face, &t[CELLS], corners);
    PICK(neighbour, &t[CELLS], corners);
    PICK(facet_side, &t[FACETS], 1);
    PICK(facet_root, &t[FACETS], 1);
    PICK(gap, &t[FACETS], ns_gap_nodes(whole->dim));
    PICK(smooth_gap, &t[FACETS], ns_gap_nodes(whole->dim));
    PICK(periodic.partner, &t[FACETS], 1);

    const ptrdiff_t cells = sub->cell_count;
    renumber(&t[VERTICES], 1, sub->vertex_count, sub->periodic.original_vertex);
    renumber(&t[VERTICES], 1, (ptrdiff_t)2 * sub->edge_count, (int *)sub->edge);
    renumber(&t[VERTICES], 1, cells * corners, sub->cell);
    renumber(&t[EDGES], 1, sub->edge_count, sub->periodic.original_edge);
    renumber(&t[EDGES], 1, cells * t[EDGES].width, sub->cell_edge);
    renumber(&t[FACES], 1, cells * corners, sub->side_face);
    renumber(&t[CELLS], corners, cells * corners, sub->neighbour);
    renumber(&t[CELLS], corners, sub->facet_count, sub->facet_side);
    renumber(&t[FACETS], 1, sub->facet_count, sub->periodic.partner);
    return NS_OK;
}

ns_status ns_submesh_create(ns_pool *pool, const ns_mesh *whole, bool *chosen, ns_mesh *sub,
                            ns_submesh_numbers *numbers)
{
    NS_SCOPED ns_pool scratch = {0};
    things t[KINDS] = {
        [VERTICES] = {whole->vertex_count, whole->dim + 1, whole->cell, .original = whole->periodic.original_vertex},
        [EDGES] = {whole->edge_count, ns_edges_of(whole->dim), whole->cell_edge,
                   .original = whole->periodic.original_edge},
        [FACES] = {whole->face_count, whole->dim + 1, .of_cell = whole->side_face},
        [CELLS] = {whole->cell_count, .width = 1},
        [FACETS] = {.whole_count = whole->facet_count}};
    for (int kind = 0; kind < KINDS; kind++)
        NS_NEW(&scratch, t[kind].own, t[kind].whole_count);
    while (whole->periodic.partner && (add_partners(whole, chosen) || add_originals(whole, &t[EDGES], chosen) ||
                                       add_originals(whole, &t[VERTICES], chosen)))
        continue;
    for (int kind = 0; kind <= CELLS; kind++)
        mark(whole, chosen, &t[kind]);
    for (int f = 0; f < whole->facet_count; f++)
        t[FACETS].own[f] = chosen[ns_facet_cell(whole, f)] ? 0 : -1;
    for (int kind = 0; kind < KINDS; kind++)
        NS_TRY(number(pool, &t[kind]));

    *numbers = (ns_submesh_numbers){t[VERTICES].whole, t[EDGES].whole, t[FACES].whole, t[CELLS].whole, t[FACETS].whole};
    *sub = (ns_mesh){.dim = whole->dim,
                     .vertex_count = t[VERTICES].count,
                     .cell_count = t[CELLS].count,
                     .axisymmetric = whole->axisymmetric,
                     .edge_count = t[EDGES].count,
                     .face_count = t[FACES].count,
                     .facet_count = t[FACETS].count,
                     .labels = whole->labels};
    return copy_tables(pool, whole, t, sub);
}
