#include "ns/adapt/steady_search.h"

#include "mark.h"
#include "ns/fem/assemble.h"
#include "ns/mesh/fit.h"
#include "ns/mesh/refine.h"

#include <math.h>

/* A search that fails takes some hundred Newton steps, so only a small mesh is refined for another. */
enum { LARGEST_REFINED = 30000 }; /* dofs */

/* Nor is one refined that is no longer tiny and has reached less than this share of the Reynolds number. That share
 * grows like the inverse of the cells' size, so the mesh would need hundreds of times the cells. */
enum { TELLING = 3000 }; /* dofs */
static const double hopeless = 0.03;

/* Of the cells. With the closure, the mesh about triples. */
static const double refined_fraction = 0.5;

/* Refines where the last solution varies most within a cell, since convection there is the least resolved. */
static ns_status refine(ns_pool *pool, const ns_mesh *whole, const ns_mesh *mesh, const double *state, ns_mesh *finer)
{
    enum { CUTS = 2 };
    NS_SCOPED ns_pool scratch = {0};
    ns_pair pair;
    double *indicator;
    int *cuts = NULL;
    NS_TRY(ns_pair_create(&scratch, mesh, 2, &pair));
    NS_NEW(&scratch, indicator, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        ns_point centre;
        ns_density flow;
        ns_cell_centre(mesh, cell, &centre);
        ns_evaluate_state(&pair, &centre, state, &flow);
        const double shear = ns_gradient_norm(&flow); /* times h^2 / viscosity, a cell Reynolds number */
        indicator[cell] = isfinite(shear) ? shear * pow(centre.measure, 2.0 / mesh->dim) : 0;
    }
    NS_COLLECT(&scratch, ns_cells_of(mesh), 1, indicator);
    const ns_case rule = {.adapt = {.marking = NS_MARKING_FRACTION, .fraction = refined_fraction, .max_cuts = CUTS}};
    NS_TRY(ns_mark(&scratch, &rule, whole->cell_count, indicator, &cuts));
    for (int cell = 0; cell < whole->cell_count; cell++)
        cuts[cell] = cuts[cell] ? CUTS : 0;
    return ns_mesh_refine(pool, whole, NS_REFINE_BISECTION, cuts, finer);
}

static ns_status give_up(const ns_case *c, const ns_steady *last, int first_dofs, int dofs, bool at_limit)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *meshes = NULL, *furthest = "converged only roughly";
    NS_TRY(dofs > first_dofs ? ns_format(&scratch, &meshes, "meshes of %d to %d dofs", first_dofs, dofs)
                             : ns_format(&scratch, &meshes, "a mesh of %d dofs", dofs));
    if (last->reached < 0)
        return ns_fail(
            "%s: even Stokes's equations have no steady solution on %s; check that a wall takes up every force and "
            "pressure drop, which slip and open boundaries cannot",
            c->source.name, meshes);
    if (last->reached < 1)
        NS_TRY(ns_format(&scratch, &furthest, "reached %.3g%% of the Reynolds number", 100 * last->reached));
    return ns_fail(
        "%s: no steady flow was found by Newton's method, continuation or pseudo-time steps, on %s; continuation "
        "from rest %s%s; the flow may have no steady state, so check the viscosity and the data, %s, or set "
        "flow.steady = no",
        c->source.name, meshes, furthest, last->solve_failed ? ", and some linear solves did not converge" : "",
        at_limit ? "raise adapt.max_dofs" : "give a finer first mesh");
}

ns_status ns_steady_search(ns_pool *pool, const ns_log *log, ns_mesh *mesh, ns_shape *shape, ns_boundary *boundary,
                           ns_boundary *part, const double *guess, ns_steady *result)
{
    const ns_case *c = boundary->c;
    const int first_dofs = ns_pair_size(mesh, 2);
    NS_TRY(ns_steady_solve(pool, part, log, guess, result));
    while (!result->solved) {
        const int dofs = ns_pair_size(mesh, 2);
        ns_mesh finer;
        if (dofs > LARGEST_REFINED || (dofs > TELLING && result->reached < hopeless))
            return give_up(c, result, first_dofs, dofs, false);
        NS_TRY(refine(pool, mesh, part->mesh, result->state, &finer));
        NS_TRY(ns_mesh_refine_to_fit(pool, &finer, shape));
        if (ns_pair_size(&finer, 2) > c->adapt.max_dofs)
            return give_up(c, result, first_dofs, dofs, true);
        *mesh = finer;
        NS_TRY(ns_boundary_create(pool, c, mesh, boundary));
        NS_TRY(ns_boundary_share(pool, ns_team_of(part->mesh), boundary, part));
        NS_TRY(ns_steady_solve(pool, part, log, NULL, result));
    }
    if (ns_pair_size(mesh, 2) > first_dofs)
        ns_warn(log, "no steady flow was found on the mesh of %d dofs, so it was refined to %d", first_dofs,
                ns_pair_size(mesh, 2));
    return NS_OK;
}
