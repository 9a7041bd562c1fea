/* The velocity and the pressure at one point, each with a weight. */
#include "ns/physics/goal_kind.h"

static ns_status locate(ns_pool *pool, ns_functional *f)
{
    (void)pool;
    const ns_mesh *mesh = ns_whole_mesh(f->pair->mesh);
    double x[3] = {0, 0, mesh->x[0][2]};
    NS_TRY(ns_expression_evaluate(f->term->at, (const double[3]){0}, 0, x));
    if (ns_mesh_locate(mesh, x, &f->at)) {
        f->at.cell = ns_sharing_find(ns_cells_of(f->pair->mesh), f->at.cell);
        return NS_OK;
    }
    return ns_fail("%s: the point %s is outside the domain of %s; move it inside", f->term->at->entry->place,
                   ns_place_text(mesh->dim, x).text, mesh->labels.source);
}

static ns_status point_density(const ns_functional *f, int cell, const ns_point *point, ns_density *density)
{
    (void)cell;
    return ns_term_density(f->term, point->x, f->time, density);
}

const ns_goal_kind ns_goal_point = {.support = NS_AT_POINT, .prepare = locate, .density = point_density};
