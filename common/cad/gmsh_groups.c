/* A model's physical groups, and what else it says of its boundary. */
#include "gmsh_model.h"

#include "ns/mesh/geometry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Gmsh lists no group that is empty, but it remembers the name. */
static ns_status add_empty_groups(ns_pool *pool, int dim, int *count, ns_group **groups)
{
    enum { TAGS_TRIED = 1000 }; /* names can only be asked for by tag */
    const int listed = *count;
    for (int tag = 1, next = 0; tag <= TAGS_TRIED; tag++) {
        while (next < listed && (*groups)[next].tag < tag)
            next++;
        if (next < listed && (*groups)[next].tag == tag)
            continue;
        char *name = NULL;
        NS_GMSH(gmshModelGetPhysicalName, dim, tag, &name);
        if (!name[0]) {
            gmshFree(name);
            continue;
        }
        NS_TRY(ns_gmsh_own(pool, name));
        NS_GROW(pool, *groups, *count + 1);
        (*groups)[(*count)++] = (ns_group){.name = name, .tag = tag};
    }
    return NS_OK;
}

/* The border between two partitions inherits the groups of the cells that it parts. */
static ns_status leave_out_partition_borders(int dim, ns_group *g)
{
    const int count = g->root_count;
    g->root_count = 0;
    for (int i = 0; i < count; i++) {
        int parent_dim = -1, parent = 0;
        NS_GMSH(gmshModelGetParent, dim, g->root[i], &parent_dim, &parent);
        if (parent_dim <= dim)
            g->root[g->root_count++] = g->root[i];
    }
    return NS_OK;
}

ns_status ns_model_groups(ns_pool *pool, const ns_model *model, int dim, int *count, ns_group **groups)
{
    int *tags = NULL;
    size_t length = 0;
    if (model->groups_are_entities)
        NS_GMSH(gmshModelGetEntities, &tags, &length, dim);
    else
        NS_GMSH(gmshModelGetPhysicalGroups, &tags, &length, dim);
    NS_TRY(ns_gmsh_own(pool, tags));
    NS_NEW(pool, *groups, (ptrdiff_t)length / 2);
    *count = 0;
    for (size_t i = 1; i < length; i += 2) { /* pairs of a dimension and a tag */
        if (model->groups_are_entities && !tags[i])
            continue;
        ns_group *g = &(*groups)[(*count)++];
        char *name = NULL;
        size_t entities = 1;
        *g = (ns_group){.tag = tags[i], .root = &tags[i]};
        NS_GMSH(gmshModelGetPhysicalName, dim, g->tag, &name);
        NS_TRY(ns_gmsh_own(pool, name));
        NS_TRY(ns_trim(pool, name, (ptrdiff_t)strlen(name), &g->name));
        if (!model->groups_are_entities) {
            NS_GMSH(gmshModelGetEntitiesForPhysicalGroup, dim, g->tag, &g->root, &entities);
            NS_TRY(ns_gmsh_own(pool, g->root));
        }
        g->root_count = (int)entities;
        NS_TRY(leave_out_partition_borders(dim, g));
        if (entities && !g->root_count) /* it had nothing but such borders */
            (*count)--;
    }
    return dim < model->dim ? add_empty_groups(pool, dim, count, groups) : NS_OK;
}

const char *ns_model_dropped_groups(const ns_model *model, const ns_mesh *mesh)
{
    bool named = false, filled = false;
    for (const ns_group *g = mesh->labels.group; g < mesh->labels.group + mesh->labels.group_count; g++) {
        named |= !ns_group_is_automatic(g);
        filled |= !ns_group_is_automatic(g) && (g->root_count || g->interior);
    }
    return model->groups_are_entities && named && !filled ? "its groups have names and no elements, as when MSH 2.2 is "
                                                            "saved with Mesh.SaveAll or -save_all; save it "
                                                            "without that option, or as MSH 4.1"
                                                          : NULL;
}

ns_status ns_periodic_source(int dim, int tag, int *source)
{
    size_t *nodes = NULL, *sources = NULL, count = 0, unused = 0, entries = 0;
    double *affine = NULL; /* 4 by 4, or empty if the file does not give it */
    NS_GMSH(gmshModelMeshGetPeriodicNodes, dim, tag, source, &nodes, &count, &sources, &unused, &affine, &entries, 0);
    const double rounding = 1e-6; /* a translation's matrix starts with the 3 by 3 identity, to within this */
    bool shifted = *source != tag;
    for (int i = 0; entries >= 12 && i < 9; i++)
        shifted &= fabs(affine[i / 3 * 4 + i % 3] - (i / 3 == i % 3)) < rounding;
    *source = shifted ? *source : 0;
    gmshFree(nodes);
    gmshFree(sources);
    gmshFree(affine);
    return NS_OK;
}

static ns_status add_periodic_warning(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, ns_words *warnings)
{
    ns_keymap seen = {.pool = pool};
    const char *which = model->lists_periodic ? "" : NULL, *warning = NULL;
    for (int root = 0; !which && !model->groups_are_entities && root < mesh->labels.root_count; root++) {
        const int tag = mesh->labels.entity[root], known = seen.count;
        int number = 0, source = 0;
        NS_TRY(ns_keymap_add(&seen, 1, &tag, &number));
        if (tag && number == known)
            NS_TRY(ns_periodic_source(mesh->dim - 1, tag, &source));
        if (source)
            NS_TRY(ns_format(pool, &which, " (%s %d and %d)", mesh->dim == 2 ? "curves" : "surfaces", source, tag));
    }
    if (!which)
        return NS_OK;
    NS_TRY(ns_format(pool, &warning,
                     "%s has Periodic sides%s, but the flow is not periodic: each side gets the condition of its own "
                     "[boundary] section; to join them, give their groups one section, as in [boundary left, right], "
                     "with periodic = yes",
                     model->name, which));
    return ns_words_add(pool, warnings, warning);
}

ns_status ns_model_unused(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, bool periodic, ns_words *warnings)
{
    *warnings = (ns_words){0};
    for (const ns_group *g = mesh->labels.group; g < mesh->labels.group + mesh->labels.group_count; g++) {
        const char *warning = NULL;
        if (!g->interior)
            continue;
        NS_TRY(ns_format(
            pool, &warning,
            "%s: group %d, \"%s\", lies %sinside the fluid, and the flow passes through it there; to make "
            "it a plate, give it a [boundary] section with a velocity, or name the fluid in mesh.domain if a solid is "
            "meshed too",
            model->name, g->tag, g->name, g->root_count ? "partly " : ""));
        NS_TRY(ns_words_add(pool, warnings, warning));
    }
    return periodic ? NS_OK : add_periodic_warning(pool, model, mesh, warnings);
}

static int by_falling_tag(const void *a, const void *b)
{
    return ((const ns_group *)b)->tag - ((const ns_group *)a)->tag;
}

/* A face is an entity. Where the file has none, or only one for all, it ends at the boundary's sharp edges. */
ns_status ns_add_face_groups(ns_pool *pool, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_labels *labels = &mesh->labels;
    bool has_entities = true, has_several = false;
    for (int g = 0; g < labels->group_count; g++)
        if (labels->group[g].root_count)
            return NS_OK;
    for (int root = 0; root < labels->root_count; root++) {
        has_entities &= labels->entity[root] > 0;
        has_several |= labels->entity[root] != labels->entity[0];
    }
    int *face = labels->entity;
    if (!has_entities || !has_several)
        NS_TRY(ns_number_faces(&scratch, mesh, &face));
    ns_keymap faces = {.pool = &scratch};
    const int first = labels->group_count;
    for (int root = 0; root < labels->root_count; root++) {
        int number = 0;
        NS_TRY(ns_keymap_add(&faces, 1, &face[root], &number));
        if (first + number == labels->group_count) {
            labels->group_count++;
            NS_GROW(pool, labels->group, labels->group_count);
            labels->group[first + number] = (ns_group){.tag = -face[root]};
            NS_TRY(ns_format(pool, &labels->group[first + number].name, "face%d", face[root]));
        }
        ns_group *g = &labels->group[first + number];
        NS_GROW(pool, g->root, g->root_count + 1);
        g->root[g->root_count++] = root;
    }
    qsort(labels->group + first, (size_t)faces.count, sizeof *labels->group, by_falling_tag);
    return NS_OK;
}
