/* A mesh and its labels in a file. */
#include "layout.h"

#include "ns/mesh/check.h"
#include "ns/mesh/periodic.h"

#include <limits.h>
#include <string.h>

enum { MAX_GROUPS = 100000 };

/* A table that follows from the cells. It is there for other readers, and must agree with what we derive. */
static ns_status derived(const ns_h5 *h5, const char *object, int rows, int columns, int *table)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_h5 brief = *h5;
    int *stored = table;
    brief.pool = &scratch;
    NS_TRY(ns_h5_ints(&brief, object, rows, columns, 0, INT_MAX, &stored));
    return memcmp(stored, table, (size_t)rows * (size_t)columns * sizeof *table) != 0
               ? ns_h5_damaged(h5, object, "does not match the cells")
               : NS_OK;
}

static ns_status group(const ns_h5 *h5, int number, int roots, ns_group *g)
{
    char object[4][48];
    static const char *const parts[] = {"name", "tag", "interior", "roots"};
    for (int i = 0; i < NS_COUNT(parts); i++)
        snprintf(object[i], sizeof object[i], "/mesh/groups/%d/%s", number, parts[i]);
    NS_TRY(ns_h5_text(h5, object[0], &g->name));
    NS_TRY(ns_h5_int(h5, object[1], INT_MIN, INT_MAX, &g->tag));
    NS_TRY(ns_h5_int(h5, object[2], 0, INT_MAX, &g->interior));
    NS_TRY(ns_h5_rows(h5, object[3], 0, roots, &g->root_count));
    return ns_h5_ints(h5, object[3], g->root_count, 0, 0, roots, &g->root);
}

static ns_status labels(const ns_h5 *h5, ns_mesh *mesh)
{
    ns_labels *l = &mesh->labels;
    NS_TRY(ns_h5_text(h5, "/mesh/source", &l->source));
    NS_TRY(ns_h5_rows(h5, "/mesh/root_centre", 1, mesh->facet_count, &l->root_count));
    NS_TRY(ns_h5_points(h5, "/mesh/root_centre", l->root_count, mesh->dim, mesh->x[0][2], &l->centre));
    NS_TRY(ns_h5_ints(h5, "/mesh/root_entity", l->root_count, 0, 0, INT_MAX, &l->entity));
    NS_TRY(ns_h5_ints(h5, "/mesh/facet_root", mesh->facet_count, 0, 0, l->root_count, &mesh->facet_root));
    NS_TRY(ns_h5_int(h5, "/mesh/group_count", 0, MAX_GROUPS, &l->group_count));
    if (!h5->writing)
        NS_NEW(h5->pool, l->group, l->group_count);
    for (int i = 0; i < l->group_count; i++)
        NS_TRY(group(h5, i, l->root_count, &l->group[i]));
    return NS_OK;
}

static ns_status periodicity(const ns_h5 *h5, ns_mesh *mesh)
{
    ns_periodicity *p = &mesh->periodic;
    if (!ns_h5_has(h5, "/mesh/root_way", p->root_way != NULL))
        return NS_OK;
    NS_TRY(ns_h5_ints(h5, "/mesh/root_way", mesh->labels.root_count, 0, -1, 2 * NS_MOST_PERIODIC_PAIRS, &p->root_way));
    NS_TRY(ns_h5_ints(h5, "/mesh/facet_image", mesh->facet_count, mesh->dim, -1, mesh->vertex_count, &p->image));
    return h5->writing ? NS_OK : ns_at(ns_mesh_link(h5->pool, mesh), h5->name);
}

static ns_status cells(const ns_h5 *h5, ns_mesh *mesh)
{
    double z = h5->writing ? mesh->x[0][2] : 0;
    NS_TRY(ns_h5_int(h5, "/mesh/dimension", 2, 4, &mesh->dim));
    if (mesh->dim == 2)
        NS_TRY(ns_h5_double(h5, "/mesh/z", &z));
    NS_TRY(ns_h5_rows(h5, "/mesh/vertices", mesh->dim + 1, NS_MAX_CELLS, &mesh->vertex_count));
    NS_TRY(ns_h5_rows(h5, "/mesh/cells", 1, NS_MAX_CELLS, &mesh->cell_count));
    NS_TRY(ns_h5_points(h5, "/mesh/vertices", mesh->vertex_count, mesh->dim, z, &mesh->x));
    NS_TRY(ns_h5_ints(h5, "/mesh/cells", mesh->cell_count, mesh->dim + 1, 0, mesh->vertex_count, &mesh->cell));
    return h5->writing ? NS_OK : ns_at(ns_mesh_connect(h5->pool, mesh), h5->name);
}

ns_status ns_layout_mesh(const ns_h5 *h5, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    NS_TRY(cells(h5, mesh));
    int *facets;
    NS_NEW(&scratch, facets, mesh->facet_count * mesh->dim + 1);
    for (int f = 0; f < mesh->facet_count; f++)
        ns_side_vertices(mesh, mesh->facet_side[f], facets + f * mesh->dim);
    NS_TRY(derived(h5, "/mesh/edges", mesh->edge_count, 2, (int *)mesh->edge));
    NS_TRY(derived(h5, "/mesh/facets", mesh->facet_count, mesh->dim, facets));
    if (ns_h5_has(h5, "/mesh/bend", mesh->bend != NULL))
        NS_TRY(ns_h5_points(h5, "/mesh/bend", mesh->edge_count, mesh->dim, 0, &mesh->bend));
    if (ns_h5_has(h5, "/mesh/gap", mesh->gap != NULL))
        NS_TRY(ns_h5_doubles(h5, "/mesh/gap", mesh->facet_count, ns_gap_nodes(mesh->dim), &mesh->gap));
    if (ns_h5_has(h5, "/mesh/smooth_gap", mesh->smooth_gap != NULL))
        NS_TRY(ns_h5_doubles(h5, "/mesh/smooth_gap", mesh->facet_count, ns_gap_nodes(mesh->dim), &mesh->smooth_gap));
    NS_TRY(labels(h5, mesh));
    NS_TRY(periodicity(h5, mesh));
    return ns_at(ns_mesh_check(mesh), h5->name);
}
