#include "ns/physics/outlets.h"

#include "section_flux.h"

ns_status ns_outlets_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, ns_outlets *o)
{
    const ns_case *c = boundary->c;
    *o = (ns_outlets){.outflow.columns = pair->velocity_size};
    NS_NEW(pool, o->condition, c->condition_count);
    NS_NEW(pool, o->resistance, c->condition_count);
    for (int i = 0; i < c->condition_count; i++) {
        if (c->condition[i].resistance == 0)
            continue;
        o->condition[o->count] = i;
        o->resistance[o->count++] = c->condition[i].resistance;
        NS_TRY(ns_append_section_flux(pool, boundary, pair, i, &o->outflow));
    }
    return NS_OK;
}

double ns_outflow(const ns_outlets *o, int outlet, const double *velocity)
{
    return ns_section_flux(&o->outflow, outlet, velocity);
}

void ns_add_outlet_load(const ns_outlets *o, int outlet, double factor, double *y)
{
    for (int64_t e = o->outflow.start[outlet]; e < o->outflow.start[outlet + 1]; e++)
        y[o->outflow.column[e]] += factor * o->outflow.value[e];
}
