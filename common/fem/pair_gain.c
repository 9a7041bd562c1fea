/* Patches reach beyond a rank's part of the mesh, so there they are taken on a wider part. Both parts own the same
 * nodes, in the same order. */
#include "ns/fem/pair_gain.h"

#include "extrapolate.h"

/* Of neighbours. Hardly any patch has more, and one that is cut short is still a patch. */
enum { LAYERS = 5 };

struct ns_pair_gain {
    ns_pair_map map; /* from the wider part's states */
    ns_spread narrow, wide;
    double *owned, *x; /* work: a state's owned entries, and the state on the wider part; NULL on a whole mesh */
};

/* The rows are those of `to`, and the columns those of the wider part. */
static ns_status find_wide_gain(ns_pool *pool, const ns_mesh *wider, const ns_space *to, const bool *dirichlet,
                                ns_matrix *gain)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_space wide_from, wide_to;
    bool *empty;
    int64_t *start;
    NS_TRY(ns_space_create(&scratch, wider, to->element.degree - 1, &wide_from));
    NS_TRY(ns_space_create(&scratch, wider, to->element.degree, &wide_to));
    NS_NEW(&scratch, empty, wide_to.count);
    for (int node = 0; node < wide_to.count; node++)
        empty[node] = !wide_to.sharing->owned[node] ||
                      (dirichlet && dirichlet[ns_sharing_find(to->sharing, wide_to.sharing->whole[node])]);
    NS_TRY(ns_extrapolation_gain(pool, &wide_from, &wide_to, empty, gain));

    NS_NEW(pool, start, to->count + 1);
    for (int node = 0; node < to->count; node++) /* the rows between two of these are empty */
        start[node + 1] = gain->start[ns_sharing_find(wide_to.sharing, to->sharing->whole[node]) + 1];
    gain->start = start;
    gain->rows = to->count;
    gain->by_row = ns_space_spread(to, 1);
    return NS_OK;
}

ns_status ns_pair_gain_create(ns_pool *pool, const ns_pair *from, const ns_pair *to, const bool *dirichlet,
                              ns_pair_gain **gain)
{
    ns_pair_gain *g;
    ns_mesh wider;
    NS_NEW(pool, g, 1);
    *gain = g;
    g->map.dim = from->mesh->dim;
    if (!from->mesh->part) {
        NS_TRY(ns_extrapolation_gain(pool, &from->velocity, &to->velocity, dirichlet, &g->map.velocity));
        return ns_extrapolation_gain(pool, &from->pressure, &to->pressure, NULL, &g->map.pressure);
    }
    NS_TRY(ns_part_widen(pool, from->mesh, LAYERS, &wider));
    NS_TRY(ns_share_nodes(pool, &wider));
    g->narrow = from->all;
    g->wide = ns_state_spread(&wider, from->velocity.element.degree);
    NS_NEW(pool, g->owned, ns_spread_owned_size(&g->narrow));
    NS_NEW(pool, g->x, g->wide.size);
    NS_TRY(find_wide_gain(pool, &wider, &to->velocity, dirichlet, &g->map.velocity));
    return find_wide_gain(pool, &wider, &to->pressure, NULL, &g->map.pressure);
}

void ns_pair_gain_apply(const ns_pair_gain *g, const double *x, double *y)
{
    if (g->x) {
        ns_spread_pack(&g->narrow, x, g->owned);
        ns_spread_unpack(&g->wide, g->owned, g->x);
    }
    ns_pair_map_apply(&g->map, g->x ? g->x : x, y);
}
