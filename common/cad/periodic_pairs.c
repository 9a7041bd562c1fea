#include "periodic_pairs.h"

#include "ns/case/boundary.h"
#include "ns/mesh/geometry.h"
#include "ns/mesh/periodic.h"

#include <math.h>
#include <strings.h>

/* The entities of one side, with their centroids. */
typedef struct entities {
    ns_keymap tags;
    double (*centroid)[4]; /* [tags.count] the fourth number is the area */
} entities;

static ns_status list_entities(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, entities *e)
{
    *e = (entities){.tags.pool = pool};
    NS_NEW(pool, e->centroid, mesh->facet_count);
    for (int f = 0, number; f < mesh->facet_count; f++) {
        ns_point centre;
        if (!chosen[f])
            continue;
        NS_TRY(ns_keymap_add(&e->tags, 1, &mesh->labels.entity[f], &number));
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        double *centroid = e->centroid[number];
        centroid[3] += centre.measure;
        for (int k = 0; k < 3; k++)
            centroid[k] += (centre.x[k] - centroid[k]) * centre.measure / centroid[3];
    }
    return NS_OK;
}

/* The statement that makes Gmsh mesh the second side as a copy of the first; or NULL if their entities do not pair. */
static ns_status write_statement(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, const bool *const chosen[2],
                                 const double shift[3], const char **statement)
{
    const double rounding = 1e-9; /* of the translation */
    entities side[2];
    const char *tags[2] = {"", ""};
    *statement = NULL;
    for (int i = 0; i < 2; i++)
        NS_TRY(list_entities(pool, mesh, chosen[i], &side[i]));
    if (side[0].tags.count != side[1].tags.count)
        return NS_OK;
    for (int a = 0; a < side[0].tags.count; a++) {
        const double *from = side[0].centroid[a],
                     moved[3] = {from[0] + shift[0], from[1] + shift[1], from[2] + shift[2]};
        int b = 0;
        for (int other = 1; other < side[1].tags.count; other++)
            b = ns_distance2(moved, side[1].centroid[other]) < ns_distance2(moved, side[1].centroid[b]) ? other : b;
        for (int i = 0; i < 2; i++)
            NS_TRY(ns_format(pool, &tags[i], "%s%s%d", tags[i], a ? ", " : "", side[i].tags.key[i ? b : a][0]));
    }
    double in_model[3];
    for (int k = 0; k < 3; k++)
        in_model[k] = fabs(shift[k]) > rounding * sqrt(ns_dot3(shift, shift)) ? shift[k] / model->scale : 0;
    return ns_format(pool, statement, "Periodic %s{%s} = {%s} Translate{%.12g, %.12g, %.12g};",
                     mesh->dim == 2 ? "Curve" : "Surface", tags[1], tags[0], in_model[0], in_model[1], in_model[2]);
}

static ns_status refuse(const ns_model *model, const ns_mesh *mesh, const ns_condition *pair,
                        const bool *const chosen[2], const ns_comparison *found)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *first = pair->names.word[0], *second = pair->names.word[1], *statement = NULL, *cause = NULL;
    if (found->mismatch == NS_SHAPES_DIFFER)
        return ns_fail("no translation takes \"%s\" to \"%s\" in %s; name two opposite sides of the same shape", first,
                       second, model->name);
    NS_TRY(found->mismatch == NS_NODES_DIFFER
               ? ns_format(&scratch, &cause, "the node at %s has none opposite",
                           ns_place_text(mesh->dim, found->place).text)
               : ns_format(&scratch, &cause, "the same nodes are joined to other triangles"));
    NS_TRY(write_statement(&scratch, model, mesh, chosen, found->shift, &statement));
    if (model->has_geometry && statement)
        return ns_fail(
            "the meshes of \"%s\" and \"%s\" do not match: %s; mesh them with triangles, and add this line to "
            "the end of %s: %s",
            first, second, cause, model->name, statement);
    return ns_fail(
        "the meshes of \"%s\" and \"%s\" in %s do not match: %s; give both sides the same %s in the geometry, "
        "and mesh it with a line such as %s",
        first, second, model->name, cause, mesh->dim == 2 ? "curves" : "surfaces",
        statement && !model->groups_are_entities ? statement : "Periodic Curve{2} = {4} Translate{1, 0, 0};");
}

static ns_status join_pair(ns_pool *pool, const ns_model *model, const ns_condition *section, int pair, ns_mesh *mesh)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *sides[2];
    ns_comparison found;
    if (pair == NS_MOST_PERIODIC_PAIRS)
        return ns_fail("more than the limit of %d periodic pairs; put all of a side into one group", pair);
    for (int i = 0; i < 2; i++) {
        NS_NEW(&scratch, sides[i], mesh->facet_count);
        NS_TRY(ns_roots_named(&mesh->labels, section->names.word[i], sides[i]));
    }
    const bool *const chosen[2] = {sides[0], sides[1]};
    NS_TRY(ns_compare_sides(&scratch, mesh, chosen, &found));
    if (found.mismatch != NS_SIDES_MATCH)
        return refuse(model, mesh, section, chosen, &found);
    const double along_axis = 1e-6; /* the largest slope of a translation that is */
    if (mesh->axisymmetric && fabs(found.shift[1]) > along_axis * fabs(found.shift[0]))
        return ns_fail("an axisymmetric flow can be periodic only along its axis, x; name two sides at the same radii");
    return ns_pair_sides(pool, mesh, pair, chosen, &found);
}

ns_status ns_join_periodic_pairs(ns_pool *pool, const ns_model *model, const ns_case *c, ns_mesh *mesh)
{
    int pairs = 0;
    for (const ns_condition *b = c->condition; b < c->condition + c->condition_count; b++)
        if (b->periodic)
            NS_TRY(ns_at(join_pair(pool, model, b, pairs++, mesh), b->section->place));
    return ns_at(ns_mesh_link(pool, mesh), model->name);
}

/* Whether the file or the name says that a group is periodic. */
static ns_status is_declared(const ns_model *model, const ns_mesh *mesh, const ns_group *g, bool *declared)
{
    int source = 0;
    if (!model->groups_are_entities && mesh->labels.entity[g->root[0]])
        NS_TRY(ns_periodic_source(mesh->dim - 1, mesh->labels.entity[g->root[0]], &source));
    *declared = source || !strncasecmp(g->name, "period", 6) || !strncasecmp(g->name, "cyclic", 6);
    return NS_OK;
}

/* Of its periodic sides, an MSH 2 file tells only the translations. */
static bool is_listed(const ns_model *model, const double shift[3])
{
    const double rounding = 1e-10; /* squared, of the translation */
    const double in_model[3] = {shift[0] / model->scale, shift[1] / model->scale, shift[2] / model->scale};
    for (int i = 0; i < model->translations.count; i++)
        if (ns_distance2(in_model, model->translations.shift[i]) < rounding * ns_dot3(in_model, in_model))
            return true;
    return false;
}

/* Whether the second group is a copy of the first, and is `declared` or listed to be one. */
static ns_status is_copy(const ns_model *model, const ns_mesh *mesh, const ns_group *const group[2], bool declared,
                         bool *match)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *sides[2];
    ns_comparison found;
    for (int i = 0; i < 2; i++) {
        NS_NEW(&scratch, sides[i], mesh->facet_count);
        for (int j = 0; j < group[i]->root_count; j++)
            sides[i][group[i]->root[j]] = true;
    }
    NS_TRY(ns_compare_sides(&scratch, mesh, (const bool *const[]){sides[0], sides[1]}, &found));
    *match = found.mismatch == NS_SIDES_MATCH && (declared || is_listed(model, found.shift));
    return NS_OK;
}

ns_status ns_find_periodic_pairs(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, int **partner)
{
    const ns_group *groups = mesh->labels.group;
    const int count = mesh->labels.group_count;
    NS_NEW(pool, *partner, count);
    for (int g = 0; g < count; g++)
        (*partner)[g] = -1;
    for (int g = 0; g < count; g++) {
        bool declared = false;
        if (groups[g].root_count)
            NS_TRY(is_declared(model, mesh, &groups[g], &declared));
        for (int other = 0; (declared || model->lists_periodic) && (*partner)[g] < 0 && other < count; other++) {
            bool match = false;
            if (other != g && (*partner)[other] < 0 && groups[other].root_count == groups[g].root_count)
                NS_TRY(is_copy(model, mesh, (const ns_group *const[]){&groups[other], &groups[g]}, declared, &match));
            (*partner)[g] = match ? other : -1;
            (*partner)[other] = match ? g : (*partner)[other];
        }
    }
    return NS_OK;
}
