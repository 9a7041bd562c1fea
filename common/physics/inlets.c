#include "inlets.h"

#include "section_flux.h"

#include "ns/linalg/vector.h"
#include "ns/physics/profile.h"

struct ns_inlets {
    const ns_expression **flow_rate; /* [outflow.rows] */
    ns_matrix outflow, profile;      /* a row for each inlet; a profile has the outflow 1 */
};

ns_status ns_inlets_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair,
                           void (*project)(const void *context, double *velocity), const void *context,
                           ns_inlets **inlets)
{
    const ns_case *c = boundary->c;
    const int n = pair->velocity_size;
    *inlets = NULL;
    for (int i = 0; i < c->condition_count; i++) {
        NS_SCOPED ns_pool scratch = {0};
        if (!c->condition[i].flow_rate)
            continue;
        if (!*inlets) {
            NS_NEW(pool, *inlets, 1);
            NS_NEW(pool, (*inlets)->flow_rate, c->condition_count);
        }
        ns_inlets *in = *inlets;
        const int row = in->outflow.rows;
        double *profile;
        int *column;
        NS_NEW(&scratch, profile, n);
        NS_NEW(&scratch, column, n);
        for (int j = 0; j < n; j++)
            column[j] = j;
        in->flow_rate[row] = c->condition[i].flow_rate;
        NS_TRY(ns_append_section_flux(pool, boundary, pair, i, &in->outflow));
        NS_TRY(ns_add_developed_profile(boundary, pair, i, profile));
        project(context, profile);
        ns_vector_combine(n, 1 / ns_section_flux(&in->outflow, row, profile), profile, 0, profile, profile);
        NS_TRY(ns_matrix_append_row(pool, &in->profile, n, column, profile));
    }
    return NS_OK;
}

ns_status ns_inlets_impose(const ns_inlets *in, double t, double *velocity)
{
    for (int row = 0; in && row < in->outflow.rows; row++) {
        double inflow = 0;
        NS_TRY(ns_expression_evaluate(in->flow_rate[row], (const double[3]){0}, t, &inflow));
        const double lacking = -inflow - ns_section_flux(&in->outflow, row, velocity);
        for (int64_t e = in->profile.start[row]; e < in->profile.start[row + 1]; e++)
            velocity[in->profile.column[e]] += lacking * in->profile.value[e];
    }
    return NS_OK;
}
