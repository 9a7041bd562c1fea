#include "ns/fem/remesh.h"

#include "ns/fem/assemble.h"
#include "ns/mesh/locator.h"

ns_status ns_remesh_state(ns_pool *pool, const ns_mesh *from, const double *state, const ns_mesh *to, double **carried)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_pair source, target;
    ns_locator *locator = NULL;
    double(*x)[3] = NULL, *result;
    NS_TRY(ns_pair_create(&scratch, from, 2, &source));
    NS_TRY(ns_pair_create(&scratch, to, 2, &target));
    NS_TRY(ns_space_positions(&scratch, &target.velocity, &x));
    NS_TRY(ns_locator_create(&scratch, from, &locator));
    NS_NEW(pool, result, target.size);
    for (int node = 0; node < target.velocity.count; node++) {
        ns_point point;
        ns_density flow;
        ns_locator_find(locator, x[node], &point);
        ns_evaluate_state(&source, &point, state, &flow);
        for (int c = 0; c < to->dim; c++)
            result[node * to->dim + c] = flow.velocity[c];
        if (node < target.pressure.count)
            result[target.velocity_size + node] = flow.pressure;
    }
    *carried = result;
    return NS_OK;
}
