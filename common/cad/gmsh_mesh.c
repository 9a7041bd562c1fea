/* Finishes the first mesh, and labels its facets. */
#include "gmsh_importer.h"

#include "ns/mesh/geometry.h"

#include <math.h>

/* Gives all vertices of a 2D mesh one z, and fails if they were not in such a plane. */
static ns_status flatten(ns_mesh *mesh)
{
    const double rounding = 1e-6; /* of the extent */
    double extent = 0, depth = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        extent = fmax(extent, sqrt(ns_distance2(mesh->x[v], mesh->x[0])));
        depth = fmax(depth, fabs(mesh->x[v][2] - mesh->x[0][2]));
        mesh->x[v][2] = mesh->x[0][2];
    }
    return depth <= rounding * extent
               ? NS_OK
               : ns_fail("its surface is not in a plane of constant z; turn it into one, or add a Volume for 3D");
}

/* Lets Gmsh's boundary elements find their facets. `origin` gives each vertex's number in the draft. */
static ns_status index_sides(ns_importer *im, const ns_mesh *mesh, const int *origin)
{
    NS_NEW(im->pool, im->side_facet, mesh->face_count);
    for (int side = 0, facet = 0; side < mesh->cell_count * (mesh->dim + 1); side++) {
        int v[3] = {0}, number = 0;
        ns_side_vertices(mesh, side, v);
        NS_TRY(ns_keymap_add(&im->sides, mesh->dim, (const int[]){origin[v[0]], origin[v[1]], origin[v[2]]}, &number));
        im->side_facet[number] = mesh->neighbour[side] < 0 ? facet++ : -1;
    }
    return NS_OK;
}

/* Marks a facet with `label`, or counts a side that is inside the domain. */
typedef struct marking {
    int *mark; /* [facets] */
    int label, interior;
} marking;

static ns_status mark_facet(ns_importer *im, const ns_gmsh_element *e, void *context)
{
    marking *m = context;
    const int *v = e->vertex;
    /* A quadrilateral has become two of the four triangles of its corners. */
    for (int i = 0; i < (e->corners == im->draft.dim ? 1 : e->corners); i++) {
        const int number =
            ns_keymap_find(&im->sides, im->draft.dim, (const int[]){v[i], v[(i + 1) % 4], v[(i + 2) % 4]});
        if (number >= 0 && im->side_facet[number] >= 0)
            m->mark[im->side_facet[number]] = m->label;
        else
            m->interior += number >= 0;
    }
    return NS_OK;
}

/* Makes each facet a root, and finds its entity and its groups. A group's `root` lists entities before, and facets
 * after. */
static ns_status label_facets(ns_pool *pool, ns_importer *im, ns_mesh *mesh)
{
    ns_labels *labels = &mesh->labels;
    *labels = (ns_labels){.source = im->model->name, .root_count = mesh->facet_count};
    for (int f = 0; f < mesh->facet_count; f++)
        mesh->facet_root[f] = f;
    NS_NEW(pool, labels->entity, mesh->facet_count);
    NS_NEW(pool, labels->centre, mesh->facet_count);
    int count = 0, *entities = NULL, *mark;
    NS_TRY(ns_gmsh_entities(im->pool, mesh->dim - 1, &count, &entities));
    for (int i = 0; i < count; i++)
        NS_TRY(ns_visit_elements(im, mesh->dim - 1, entities[i], mark_facet,
                                 &(marking){.mark = labels->entity, .label = entities[i]}));
    NS_NEW(im->pool, mark, mesh->facet_count);
    NS_TRY(ns_model_groups(pool, im->model, mesh->dim - 1, &labels->group_count, &labels->group));
    for (int g = 0; g < labels->group_count; g++) {
        ns_group *group = &labels->group[g];
        marking m = {.mark = mark, .label = g + 1};
        for (int i = 0; i < group->root_count; i++)
            NS_TRY(ns_visit_elements(im, mesh->dim - 1, group->root[i], mark_facet, &m));
        *group = (ns_group){.name = group->name, .tag = group->tag, .interior = m.interior};
        for (int f = 0; f < mesh->facet_count; f++)
            if (mark[f] == m.label) {
                NS_GROW(pool, group->root, group->root_count + 1);
                group->root[group->root_count++] = f;
            }
    }
    return ns_add_face_groups(pool, mesh);
}

ns_status ns_model_mesh(ns_pool *pool, const ns_model *model, const ns_entry *domain, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0}, growing = {0};
    ns_importer im = {.model = model,
                      .pool = &scratch,
                      .draft = {.dim = model->dim, .bent.pool = &growing},
                      .faces.pool = &scratch,
                      .cells.pool = &scratch,
                      .centres.pool = &scratch,
                      .sides.pool = &scratch};
    int *origin = NULL;
    NS_TRY(ns_at(ns_read_nodes(&im), model->name));
    NS_TRY(ns_read_cells(&im, domain));
    NS_TRY(ns_draft_split_corners(&im.draft));
    NS_TRY(ns_at(ns_draft_finish(pool, &im.draft, mesh, &origin), model->name));
    if (mesh->dim == 2)
        NS_TRY(ns_at(flatten(mesh), model->name));
    NS_TRY(index_sides(&im, mesh, origin));
    return ns_at(label_facets(pool, &im, mesh), model->name);
}
