#include "wall_field.h"

#include "ns/linalg/vector.h"

/* A vertex has the mean around it, weighted by its hat function. The field is linear between vertices, so its integral
 * is the sum of the loads. */
ns_status ns_wall_field_create(ns_pool *pool, ns_snapshot *s, const bool *chosen, ns_wall_field *field)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_wall_loads *loads = &s->record->findings[s->quantity].walls;
    const ns_mesh *mesh = &s->record->mesh;
    const int dim = mesh->dim;
    double *change, *area;
    *field = (ns_wall_field){0};
    if (!loads->change)
        return NS_OK;
    NS_TRY(ns_snapshot_add(pool, s, (ns_field){"wall_sensitivity", .components = 1, .constant = true}, &field->value));
    NS_NEW(pool, field->wall, mesh->facet_count);
    NS_NEW(&scratch, change, mesh->vertex_count);
    NS_NEW(&scratch, area, mesh->vertex_count);
    for (int f = 0; f < mesh->facet_count; f++) {
        int vertices[3] = {0};
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        field->wall[f] = loads->area[f * dim] > 0 && (!chosen || chosen[f]);
        field->facet_count += field->wall[f];
        for (int i = 0; field->wall[f] && i < dim; i++) {
            change[ns_original_vertex(mesh, vertices[i])] += loads->change[f * dim + i];
            area[ns_original_vertex(mesh, vertices[i])] += loads->area[f * dim + i];
        }
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        int nodes[NS_MAX_NODES];
        const int count = field->wall[f] ? ns_space_facet_nodes(&s->pair.velocity, f, nodes, NULL) : 0;
        for (const int *node = nodes; node < nodes + count; node++) {
            field->value[*node] = 0;
            for (int end = 0; end < 2; end++) {
                const int v = ns_original_vertex(
                    mesh, *node < mesh->vertex_count ? *node : mesh->edge[*node - mesh->vertex_count][end]);
                field->value[*node] += change[v] / area[v] / 2;
            }
        }
    }
    return NS_OK;
}

ns_status ns_wall_totals(ns_pool *pool, const ns_record *r, int quantity, ns_wall_total **total, int *count)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_wall_loads *loads = &r->findings[quantity].walls;
    const ns_labels *labels = &r->mesh.labels;
    const int dim = r->mesh.dim;
    double *change;
    bool *lacking;
    *count = 0;
    if (!loads->change)
        return NS_OK;
    NS_NEW(pool, *total, labels->group_count);
    NS_NEW(&scratch, change, labels->root_count);
    NS_NEW(&scratch, lacking, labels->root_count);
    for (int f = 0; f < r->mesh.facet_count; f++) {
        change[r->mesh.facet_root[f]] += ns_vector_sum(dim, loads->change + f * dim);
        lacking[r->mesh.facet_root[f]] |= loads->area[f * dim] == 0;
    }
    for (const ns_group *g = labels->group; g < labels->group + labels->group_count; g++) {
        ns_wall_total own = {g->name, 0};
        bool whole = g->root_count && g->name[0];
        for (int i = 0; i < g->root_count; i++) {
            own.change += change[g->root[i]];
            whole &= !lacking[g->root[i]];
        }
        if (whole)
            (*total)[(*count)++] = own;
    }
    return NS_OK;
}
