/* The fields at the nodes of a boundary, as a table: in 2D in their order along it, and in 3D by ascending x. */
#include "export_formats.h"

#include "outline.h"
#include "table.h"

#include <stdlib.h>

/* `station` and `piece` are for 2D; in 3D the first is NULL. */
static void write_row(const ns_shear *shear, int node, const ns_station *station, int piece, ns_table *t)
{
    const ns_snapshot *s = shear->snapshot;
    ns_table_vector(t, "", s->mesh->dim, s->x[node]);
    if (station) {
        ns_table_number(t, "piece", piece);
        ns_table_number(t, "distance", station->distance);
        ns_table_number(t, "shear_along", ns_dot3(shear->stress + 3 * node, station->tangent));
        if (shear->mean)
            ns_table_number(t, "mean_shear_along", ns_dot3(shear->mean + 3 * node, station->tangent));
    }
    for (const ns_field *f = s->field; f < s->field + s->count; f++)
        ns_table_vector(t, f->name, NS_MIN(f->components, s->mesh->dim), f->value + node * f->components);
    if (shear->mean) {
        ns_table_number(t, "mean_from", shear->from);
        ns_table_number(t, "mean_to", shear->to);
    }
    ns_table_end_row(t);
}

static ns_status write_curves(const ns_shear *shear, const bool *facets, ns_table *t)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_outline *outline = NULL;
    int count = 0;
    NS_TRY(ns_trace_outlines(&scratch, shear->snapshot, facets, &outline, &count));
    write_row(shear, 0, &(ns_station){0}, 0, t);
    for (int i = 0; i < count; i++)
        for (const ns_station *p = outline[i].station; p < outline[i].station + outline[i].count; p++)
            write_row(shear, p->node, p, i + 1, t);
    return NS_OK;
}

typedef struct place {
    const double *x;
    int node;
} place;

static int by_coordinates(const void *left, const void *right)
{
    const place *a = left, *b = right;
    for (int k = 0; k < 3; k++)
        if (a->x[k] != b->x[k])
            return a->x[k] < b->x[k] ? -1 : 1;
    return a->node - b->node;
}

static ns_status write_surface(const ns_shear *shear, const bool *facets, ns_table *t)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_grid g;
    place *sorted;
    NS_TRY(ns_grid_create(&scratch, shear, facets, &g));
    NS_NEW(&scratch, sorted, g.point_count);
    for (int i = 0; i < g.point_count; i++)
        sorted[i] = (place){g.x[i], g.point_source[i]};
    qsort(sorted, (size_t)g.point_count, sizeof *sorted, by_coordinates);
    write_row(shear, 0, NULL, 0, t);
    for (int i = 0; i < g.point_count; i++)
        write_row(shear, sorted[i].node, NULL, 0, t);
    return NS_OK;
}

ns_status ns_write_boundary_tsv(const ns_shear *shear, const bool *facets, FILE *out)
{
    ns_table t = {out, .header = true};
    return shear->snapshot->mesh->dim == 2 ? write_curves(shear, facets, &t) : write_surface(shear, facets, &t);
}
