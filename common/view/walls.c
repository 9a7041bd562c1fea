#include "ns/view/walls.h"

#include <math.h>
#include <string.h>

/* A velocity that varies in time is looked at on about so many time levels, which keeps a long run cheap. */
enum { MOST_TIMES = 200 };

/* Fluid clearly crosses a facet if this share of its speed is normal to it. A smaller share can come from flat facets
 * on a curved wall that turns. */
static const double crossing_share = 0.2;

/* A speed below this share of the boundary's greatest is a zero that was rounded, as sin(pi) is. */
static const double rounding = 1e-9;

/* The greatest prescribed speed at a facet's centre, and its greatest normal part, over the run. */
typedef struct motion {
    double speed, across;
} motion;

static motion motion_of(const ns_record *r, int facet)
{
    const ns_expression *velocity = ns_boundary_at(&r->boundary, facet)->velocity;
    motion m = {0};
    if (!velocity || velocity->is_zero)
        return m;
    const int times = velocity->varies_in_time ? NS_MIN(r->series.steps, MOST_TIMES) : 0;
    ns_point centre;
    ns_side_centre(&r->mesh, r->mesh.facet_side[facet], &centre);
    for (int i = 0; i <= times; i++) {
        double u[3] = {0};
        const double t = i ? r->series.time[(ptrdiff_t)i * r->series.steps / times] : 0;
        const ns_status undefined = ns_expression_evaluate(velocity, centre.x, t, u);
        if (undefined) { /* the solver has not needed this value, so it is no reason to refuse its result */
            ns_status_free(undefined);
            continue;
        }
        m.speed = fmax(m.speed, sqrt(ns_dot3(u, u)));
        m.across = fmax(m.across, fabs(ns_dot3(u, centre.normal)));
    }
    return m;
}

/* The one place that says what a wall is. `crossed`: the prescribed velocity clearly passes through the facet. */
static bool is_wall(const ns_boundary *boundary, int facet, bool crossed)
{
    const ns_condition *condition = ns_boundary_at(boundary, facet);
    return ns_slips(boundary, facet) || (condition->velocity && !crossed);
}

ns_status ns_find_walls(ns_pool *pool, const ns_record *r, bool **wall)
{
    NS_SCOPED ns_pool scratch = {0};
    const int facets = r->mesh.facet_count;
    double fastest = 0;
    motion *m;
    NS_NEW(&scratch, m, facets);
    NS_NEW(pool, *wall, facets);
    for (int f = 0; f < facets; f++) {
        m[f] = motion_of(r, f);
        fastest = fmax(fastest, m[f].speed);
    }
    for (int f = 0; f < facets; f++)
        (*wall)[f] = is_wall(&r->boundary, f, m[f].across > fmax(crossing_share * m[f].speed, rounding * fastest));
    return NS_OK;
}

ns_status ns_find_named_facets(ns_pool *pool, const ns_record *r, const char *names, bool **named)
{
    const ns_entry list = {.value = names, .place = "--boundary"};
    if (strcmp(names, "*") != 0)
        return ns_facets_named_by_term(pool, &r->boundary, &(ns_term){.boundary = &list}, named);
    NS_TRY(ns_find_walls(pool, r, named));
    for (int f = 0; f < r->mesh.facet_count; f++)
        if ((*named)[f])
            return NS_OK;
    return ns_fail("--boundary: \"*\" stands for all walls, and %s has none; name the boundaries", r->c.source.name);
}

ns_status ns_name_facets(ns_pool *pool, const ns_record *r, const char ***name)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_labels *labels = &r->mesh.labels;
    const char **of_root;
    NS_NEW(&scratch, of_root, labels->root_count);
    NS_NEW(pool, *name, r->mesh.facet_count);
    for (const ns_group *g = labels->group; g < labels->group + labels->group_count; g++)
        for (int i = 0; g->name[0] && !ns_group_is_automatic(g) && i < g->root_count; i++)
            of_root[g->root[i]] = of_root[g->root[i]] ? of_root[g->root[i]] : g->name;
    for (int f = 0; f < r->mesh.facet_count; f++) {
        const char *group = of_root[r->mesh.facet_root[f]];
        (*name)[f] = group ? group : ns_boundary_at(&r->boundary, f)->section->label;
    }
    return NS_OK;
}
