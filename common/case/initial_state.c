#include "ns/case/initial_state.h"

#include "ns/case/datum.h"
#include "ns/fem/assemble.h"
#include "ns/mesh/locator.h"

#include <math.h>

/* A barycentric coordinate. Two meshes of one curved wall miss each other by less, even a polygon and a thin cell. */
static const double well_outside = -0.5;

struct ns_state_reader {
    const ns_case *c;
    ns_pair pair; /* of velocities alone */
    ns_locator *locator;
    double extent2; /* the squared diameter of the mesh */
};

ns_status ns_state_reader_create(ns_pool *pool, const ns_case *c, ns_state_reader **reader)
{
    const ns_initial_state *state = c->source.initial_state;
    *reader = NULL;
    if (!state)
        return NS_OK;
    ns_state_reader *r;
    NS_NEW(pool, r, 1);
    *reader = r;
    *r = (ns_state_reader){.c = c, .pair.mesh = &state->mesh, .extent2 = pow(ns_mesh_diameter(&state->mesh), 2)};
    NS_TRY(ns_space_create(pool, &state->mesh, 2, &r->pair.velocity));
    return ns_locator_create(pool, &state->mesh, &r->locator);
}

ns_status ns_state_velocity(ns_state_reader *r, const double x[3], double *velocity)
{
    const ns_mesh *mesh = r->pair.mesh;
    const double in_its_plane[3] = {x[0], x[1], mesh->dim == 2 ? mesh->x[0][2] : x[2]};
    ns_point point;
    ns_density flow;
    const double depth = ns_locator_find(r->locator, in_its_plane, &point);
    const double nearby = 1e-3; /* of the domain, for a mesh with very thin cells at its walls */
    if (depth < well_outside && ns_distance2(in_its_plane, point.x) > nearby * nearby * r->extent2)
        return ns_fail("%s: the mesh of %s does not reach %s; name a flow on the same domain, in the same units",
                       r->c->flow.initial_state->place, r->c->flow.initial_state->value,
                       ns_place_text(mesh->dim, x).text);
    ns_evaluate_state(&r->pair, &point, r->c->source.initial_state->velocity, &flow);
    for (int c = 0; c < mesh->dim; c++)
        velocity[c] = flow.velocity[c];
    return NS_OK;
}
