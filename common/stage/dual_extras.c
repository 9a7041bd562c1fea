#include "dual_extras.h"

#include "ns/adapt/estimate.h"
#include "ns/flow/recent_rows.h"
#include "ns/view/walls.h"

/* An estimate that goes backward one step behind its dual, since it needs that one's slope in time. */
typedef struct ns_follower {
    int quantity;
    ns_boundary boundary;
    ns_series series;
    ns_recent_rows fields, reaction;
    ns_estimate estimate;
    ns_estimate_run *run;
} follower;

ns_status ns_extras_want_derivatives(ns_dual_extras *e, int q, const ns_dual *dual)
{
    ns_findings *f = &e->record->findings[q];
    NS_NEW(e->pool, f->sensitivity, e->record->c.sensitivity.constants.count);
    e->wanted[e->wanted_count++] = (ns_derivatives){q, dual, f->sensitivity};
    return NS_OK;
}

ns_status ns_extras_want_estimate(ns_dual_extras *e, int q, ns_dual *dual)
{
    enum { ROWS = 3 }; /* that ns_estimate_add_step reads */
    const ns_record *r = e->record;
    follower *f;
    ns_spread reactions;
    NS_NEW(e->scratch, f, 1);
    e->follower[e->follower_count++] = f;
    *f = (follower){.quantity = q, .boundary = r->part, .series = ns_series_of_quantity(&r->series, q)};
    f->boundary.c = dual->c;
    NS_TRY(ns_reaction_spread(e->scratch, &r->part, &reactions));
    NS_TRY(ns_recent_rows_create(e->scratch, ROWS, ns_state_spread(r->part.mesh, ns_dual_degree(&r->c)),
                                 (ns_history){.write = dual->fields.write, .context = dual->fields.context},
                                 &f->fields));
    NS_TRY(ns_recent_rows_create(e->scratch, ROWS, reactions, (ns_history){0}, &f->reaction));
    dual->fields = ns_recent_rows_stream(&f->fields);
    dual->reaction = ns_recent_rows_stream(&f->reaction);
    return NS_OK;
}

ns_status ns_extras_start(ns_dual_extras *e, ns_dual_run *duals)
{
    const struct ns_problem *problem = ns_dual_problem(duals);
    ns_record *r = e->record;
    bool *wall = NULL;
    if (r->c.sensitivity.constants.count)
        NS_TRY(ns_sensitivity_create(e->scratch, problem, e->wanted_count, e->wanted, &e->sensitivity));
    if (r->c.sensitivity.walls)
        NS_TRY(ns_find_walls(e->scratch, r, &wall));
    NS_RESTRICT(e->scratch, ns_facets_of(r->part.mesh), 1, wall);
    for (int i = 0; wall && i < e->wanted_count; i++)
        NS_TRY(ns_wall_sensitivity_create(e->pool, e->scratch, problem, e->wanted[i].dual, wall,
                                          &r->findings[e->wanted[i].quantity].walls, &e->walls[i]));
    for (int i = 0; i < e->follower_count; i++) {
        follower *f = e->follower[i];
        const ns_estimate_task task = {&f->boundary,
                                       &f->series,
                                       NULL,
                                       ns_dual_primal(duals),
                                       ns_recent_rows_stream(&f->fields),
                                       ns_recent_rows_stream(&f->reaction)};
        NS_TRY(ns_estimate_create(e->pool, e->scratch, &task, &f->estimate, &f->run));
    }
    return NS_OK;
}

ns_status ns_extras_add(ns_dual_extras *e, int n, const ns_dual_step *step)
{
    for (int i = 0; i < e->wanted_count && e->walls[i]; i++)
        NS_TRY(ns_wall_sensitivity_add(e->walls[i], step));
    for (int i = 0; n < e->record->series.steps && i < e->follower_count; i++)
        NS_TRY(ns_estimate_add_step(e->follower[i]->run, n + 1));
    return e->sensitivity ? ns_sensitivity_add(e->sensitivity, step) : NS_OK;
}

void ns_extras_recall(ns_dual_extras *e, ns_memento *memento)
{
    const ns_mesh *mesh = e->record->part.mesh;
    if (e->sensitivity)
        ns_sensitivity_recall(e->sensitivity, memento);
    for (int i = 0; i < e->wanted_count; i++)
        NS_RECALL_SHARED(memento, e->record->findings[e->wanted[i].quantity].walls.change, mesh->facet_count, mesh->dim,
                         ns_facets_of(mesh));
    for (int i = 0; i < e->follower_count; i++) {
        ns_recent_rows_recall(&e->follower[i]->fields, memento);
        ns_recent_rows_recall(&e->follower[i]->reaction, memento);
        ns_estimate_recall(e->follower[i]->run, memento);
    }
}

ns_status ns_extras_finish(ns_dual_extras *e)
{
    ns_record *r = e->record;
    for (int i = 0; i < e->wanted_count; i++) {
        ns_wall_loads *walls = &r->findings[e->wanted[i].quantity].walls;
        NS_COLLECT(e->pool, ns_facets_of(r->part.mesh), r->mesh.dim, walls->change);
        NS_COLLECT(e->pool, ns_facets_of(r->part.mesh), r->mesh.dim, walls->area);
    }
    for (int i = 0; i < e->follower_count;) {
        const int q = e->follower[i]->quantity;
        ns_findings *found = &r->findings[q];
        ns_estimate estimate[NS_MOST_PEAK_DUALS];
        for (int dual = 0; dual < ns_peak_duals(&found->peaks); dual++, i++) {
            NS_TRY(ns_estimate_add_step(e->follower[i]->run, 1));
            NS_TRY(ns_estimate_finish(e->pool, e->follower[i]->run));
            estimate[dual] = e->follower[i]->estimate;
        }
        if (found->peaks.count)
            ns_combine_peak_estimates(&r->c.quantity[q], &r->series, &r->mesh, &found->peaks, estimate);
        found->estimate = estimate[0];
    }
    return NS_OK;
}
