#include "table_rehearsal.h"

static bool is_tabulated(const ns_expression *e)
{
    return e && e->uses_table;
}

/* Whether a formula needs a try at the time t, if it gets one at time 0. */
static bool is_due(const ns_expression *e, double t)
{
    return is_tabulated(e) && (t == 0 || e->varies_in_time);
}

static ns_status try_data(const ns_boundary *boundary, double t)
{
    const ns_mesh *mesh = boundary->mesh;
    const ns_expression *force = boundary->c->flow.force;
    for (int f = 0; f < mesh->facet_count; f++) {
        const ns_expression *const data[] = {ns_boundary_at(boundary, f)->velocity,
                                             ns_boundary_at(boundary, f)->pressure,
                                             ns_boundary_at(boundary, f)->flow_rate};
        int vertices[3] = {0};
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        for (int i = 0; i < NS_COUNT(data); i++)
            for (int v = 0; is_due(data[i], t) && v < mesh->dim; v++)
                NS_TRY(ns_expression_check_tables(data[i], mesh->x[vertices[v]], t));
    }
    for (int v = 0; is_due(force, t) && v < (force->varies_in_space ? mesh->vertex_count : 1); v++)
        NS_TRY(ns_expression_check_tables(force, mesh->x[v], t));
    return NS_OK;
}

ns_status ns_rehearse_tables(const ns_boundary *boundary, ns_functional *terms)
{
    enum { TIMES = 13 }; /* a prime, which keeps them from falling on one phase of a period */
    const ns_case *c = boundary->c;
    /* From the end, so that a table that is too short is reported with the argument that it must reach. */
    for (int i = TIMES; c->constants.table_count && i >= 0; i--) {
        const double t = c->flow.end_time * i / TIMES;
        NS_TRY(try_data(boundary, t));
        for (int k = 0; k < c->term_count; k++)
            if (is_due(c->term[k].direction, t) || is_due(c->term[k].velocity, t) || is_due(c->term[k].pressure, t))
                NS_TRY(ns_functional_update(&terms[k], t));
    }
    return NS_OK;
}
