/* The state that a case starts from, in a file. */
#include "layout.h"

#include "ns/case/initial_state.h"
#include "ns/mesh/check.h"

ns_status ns_layout_initial_state(const ns_h5 *h5, int dim, ns_case *c)
{
    if (!c->flow.initial_state)
        return NS_OK;
    ns_initial_state *state;
    NS_NEW(h5->pool, state, 1);
    if (h5->writing)
        *state = *c->source.initial_state;
    ns_mesh *mesh = &state->mesh;
    mesh->dim = dim;
    NS_TRY(ns_h5_hash(h5, "/initial_state/fingerprint", &c->source.state_fingerprint));
    NS_TRY(ns_h5_rows(h5, "/initial_state/vertices", dim + 1, NS_MAX_CELLS, &mesh->vertex_count));
    NS_TRY(ns_h5_rows(h5, "/initial_state/cells", 1, NS_MAX_CELLS, &mesh->cell_count));
    NS_TRY(ns_h5_points(h5, "/initial_state/vertices", mesh->vertex_count, dim, 0, &mesh->x));
    NS_TRY(ns_h5_ints(h5, "/initial_state/cells", mesh->cell_count, dim + 1, 0, mesh->vertex_count, &mesh->cell));
    if (!h5->writing)
        NS_TRY(ns_at(ns_mesh_connect(h5->pool, mesh), h5->name));
    if (ns_h5_has(h5, "/initial_state/bend", mesh->bend != NULL))
        NS_TRY(ns_h5_points(h5, "/initial_state/bend", mesh->edge_count, dim, 0, &mesh->bend));
    NS_TRY(ns_h5_doubles(h5, "/initial_state/U", mesh->vertex_count + mesh->edge_count, dim, &state->velocity));
    if (h5->writing)
        return NS_OK;
    c->source.initial_state = state;
    return ns_at(ns_mesh_check(mesh), h5->name);
}
