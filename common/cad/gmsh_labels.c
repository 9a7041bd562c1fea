/* Gmsh's groups and entities are first found for the faces of the mesh, also those inside it. The faces of plates are
 * then opened, and every facet takes the labels of the face that it came from. */
#include "gmsh_importer.h"

#include "ns/case/boundary.h"
#include "ns/mesh/cut.h"
#include "ns/mesh/geometry.h"

#include <string.h>

/* Lets Gmsh's boundary elements find their faces. The keymap numbers them as the mesh does. */
static ns_status index_faces(ns_importer *im, const ns_mesh *mesh, const int *origin)
{
    for (int side = 0; side < mesh->cell_count * (mesh->dim + 1); side++) {
        int v[3] = {0}, number = 0;
        ns_side_vertices(mesh, side, v);
        NS_TRY(ns_keymap_add(&im->sides, mesh->dim, (const int[]){origin[v[0]], origin[v[1]], origin[v[2]]}, &number));
    }
    return NS_OK;
}

typedef struct marking {
    int *mark; /* [faces] */
    int label;
} marking;

static ns_status mark_faces(ns_importer *im, const ns_gmsh_element *e, void *context)
{
    const marking *m = context;
    const int *v = e->vertex;
    /* A quadrilateral has become two of the four triangles of its corners. */
    for (int i = 0; i < (e->corners == im->draft.dim ? 1 : e->corners); i++) {
        const int face = ns_keymap_find(&im->sides, im->draft.dim, (const int[]){v[i], v[(i + 1) % 4], v[(i + 2) % 4]});
        if (face >= 0)
            m->mark[face] = m->label;
    }
    return NS_OK;
}

/* Labels whose roots are the mesh's faces. A group's `root` lists entities before, and faces after. */
static ns_status label_faces(ns_pool *pool, ns_importer *im, const ns_mesh *mesh, ns_labels *labels)
{
    int count = 0, *entities = NULL, *mark;
    *labels = (ns_labels){.source = im->model->name, .root_count = mesh->face_count};
    NS_NEW(im->pool, labels->entity, mesh->face_count);
    NS_TRY(ns_gmsh_entities(im->pool, mesh->dim - 1, &count, &entities));
    for (int i = 0; i < count; i++)
        NS_TRY(ns_visit_elements(im, mesh->dim - 1, entities[i], mark_faces, &(marking){labels->entity, entities[i]}));
    NS_NEW(im->pool, mark, mesh->face_count);
    NS_TRY(ns_model_groups(pool, im->model, mesh->dim - 1, &labels->group_count, &labels->group));
    for (int g = 0; g < labels->group_count; g++) {
        ns_group *group = &labels->group[g];
        for (int i = 0; i < group->root_count; i++)
            NS_TRY(ns_visit_elements(im, mesh->dim - 1, group->root[i], mark_faces, &(marking){mark, g + 1}));
        *group = (ns_group){.name = group->name, .tag = group->tag};
        for (int face = 0; face < mesh->face_count; face++)
            if (mark[face] == g + 1) {
                NS_GROW(im->pool, group->root, group->root_count + 1);
                group->root[group->root_count++] = face;
            }
    }
    return NS_OK;
}

static ns_status count_pieces(const ns_mesh *mesh, const bool *is_facet, int *count)
{
    NS_SCOPED ns_pool scratch = {0};
    const int sides = mesh->cell_count * (mesh->dim + 1);
    ns_mesh parted = *mesh;
    int *piece;
    NS_NEW(&scratch, parted.neighbour, sides);
    NS_NEW(&scratch, piece, mesh->cell_count);
    for (int side = 0; side < sides; side++)
        parted.neighbour[side] = is_facet[mesh->side_face[side]] ? -1 : mesh->neighbour[side];
    return ns_mesh_pieces(&parted, piece, count);
}

/* is_facet[faces] += those of a group. Unless it `may_divide`, a group that would part the domain is left alone: that
 * is a border between regions, or a section to measure on. */
static ns_status open_group(const ns_mesh *mesh, const ns_group *group, bool may_divide, bool *is_facet)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *opened, inside = false;
    int before = 0, after = 0;
    NS_NEW(&scratch, opened, mesh->face_count);
    memcpy(opened, is_facet, (size_t)mesh->face_count * sizeof *opened);
    for (int i = 0; i < group->root_count; i++) {
        inside |= !opened[group->root[i]];
        opened[group->root[i]] = true;
    }
    if (inside && !may_divide) {
        NS_TRY(count_pieces(mesh, is_facet, &before));
        NS_TRY(count_pieces(mesh, opened, &after));
    }
    if (after == before)
        memcpy(is_facet, opened, (size_t)mesh->face_count * sizeof *opened);
    return NS_OK;
}

/* is_facet[faces] += those of the groups that get a velocity, by name or as part of the rest. */
static ns_status find_plates(const ns_case *c, const ns_mesh *mesh, const ns_labels *labels, bool *is_facet)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *walls, *others, takes_rest = false;
    NS_NEW(&scratch, walls, labels->group_count);
    NS_NEW(&scratch, others, labels->group_count);
    for (const ns_condition *b = c->condition; b < c->condition + c->condition_count; b++)
        for (int i = 0; i < b->names.count; i++) {
            ns_groups_named(labels, b->names.word[i], b->velocity ? walls : others);
            takes_rest |= b->velocity && !b->where && !strcmp(b->names.word[i], "*");
        }
    for (int g = 0; g < labels->group_count; g++)
        if (!others[g] && (walls[g] || takes_rest))
            NS_TRY(open_group(mesh, &labels->group[g], walls[g], is_facet));
    return NS_OK;
}

/* The mesh's facets come in with their faces for roots. */
static ns_status make_roots(ns_pool *pool, const ns_labels *of_faces, const bool *is_facet, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_labels *labels = &mesh->labels;
    int *mark;
    *labels = *of_faces;
    labels->root_count = mesh->facet_count;
    NS_NEW(pool, labels->entity, mesh->facet_count);
    NS_NEW(pool, labels->centre, mesh->facet_count);
    NS_NEW(&scratch, mark, of_faces->root_count);
    for (int g = 0; g < labels->group_count; g++) {
        const ns_group faces = labels->group[g];
        ns_group *group = &labels->group[g];
        *group = (ns_group){.name = faces.name, .tag = faces.tag};
        for (int i = 0; i < faces.root_count; i++) {
            mark[faces.root[i]] = g + 1;
            group->interior += !is_facet[faces.root[i]];
        }
        for (int f = 0; f < mesh->facet_count; f++)
            if (mark[mesh->facet_root[f]] == g + 1) {
                NS_GROW(pool, group->root, group->root_count + 1);
                group->root[group->root_count++] = f;
            }
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        memcpy(labels->centre[f], centre.x, sizeof centre.x);
        labels->entity[f] = of_faces->entity[mesh->facet_root[f]];
        mesh->facet_root[f] = f;
    }
    return ns_add_face_groups(pool, mesh);
}

ns_status ns_label_mesh(ns_pool *pool, ns_importer *im, const ns_case *c, const int *origin, ns_mesh *mesh)
{
    const int sides = mesh->cell_count * (mesh->dim + 1);
    ns_labels of_faces;
    bool *is_facet, has_plates = false;
    int *side_root;
    NS_TRY(index_faces(im, mesh, origin));
    NS_TRY(label_faces(pool, im, mesh, &of_faces));
    NS_NEW(im->pool, is_facet, mesh->face_count);
    NS_NEW(im->pool, side_root, sides);
    for (int f = 0; f < mesh->facet_count; f++) {
        mesh->facet_root[f] = mesh->side_face[mesh->facet_side[f]];
        is_facet[mesh->facet_root[f]] = true;
    }
    NS_TRY(find_plates(c, mesh, &of_faces, is_facet));
    for (int side = 0; side < sides; side++) {
        side_root[side] = is_facet[mesh->side_face[side]] ? mesh->side_face[side] : -1;
        has_plates |= side_root[side] >= 0 && mesh->neighbour[side] >= 0;
    }
    const ns_mesh whole = *mesh;
    if (has_plates)
        NS_TRY(ns_mesh_cut(pool, &whole, side_root, mesh));
    return make_roots(pool, &of_faces, is_facet, mesh);
}
