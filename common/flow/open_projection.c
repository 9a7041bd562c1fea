#include "ns/flow/open_projection.h"

#include "ns/fem/assemble.h"
#include "ns/fem/elimination.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"

/* The Robin coefficient, over the constant of the inverse trace inequality. The step then overshoots no mode by more
 * than the inverse of this, and BDF2 stays stable up to 3/13. */
static const double stiffness = 8;

struct ns_open_projection {
    const ns_pair *pair;
    ns_factor *factor;
    ns_matrix transposed; /* of the divergence */
    bool *on_wall;        /* [pressures] pinned there, as before */
    double *psi, *work;
};

ns_status ns_open_projection_create(ns_pool *pool, const ns_problem *p, const ns_matrix *divergence,
                                    ns_open_projection **projection)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = p->mesh;
    const ns_space *space = &p->pair.pressure;
    const double trace = 3.0 * (2 + mesh->dim) / mesh->dim; /* of quadratics, times the facet over the cell */
    ns_open_projection *o;
    ns_matrix robin;
    int *order = NULL;
    NS_NEW(pool, o, 1);
    *projection = o;
    o->pair = &p->pair;
    NS_NEW(pool, o->on_wall, space->count);
    NS_NEW(pool, o->psi, space->count);
    NS_NEW(pool, o->work, p->pair.velocity_size);
    for (int i = 0; i < p->constraints.pinned.count; i++)
        o->on_wall[p->constraints.pinned.node[i]] = ns_pinned_on_wall(&p->constraints, i);
    NS_TRY(ns_assemble_matrix(&scratch, NS_STIFFNESS, space, space, o->on_wall, &robin));
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point facet, cell;
        int vertices[3] = {0};
        ns_side_centre(mesh, mesh->facet_side[f], &facet);
        ns_cell_centre(mesh, facet.cell, &cell);
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        for (int i = 0; p->boundary->open[f] && i < mesh->dim; i++)
            *ns_matrix_diagonal(&robin, ns_original_vertex(mesh, vertices[i])) +=
                stiffness * trace * facet.measure / cell.measure * facet.weight / mesh->dim;
    }
    NS_TRY(ns_matrix_transpose(pool, divergence, &o->transposed));
    NS_TRY(ns_elimination_order(pool, p->rank, space, 1, NULL, &order));
    NS_TRY(ns_factor_create(pool, ns_poisson_kind(p), order, &o->factor));
    return ns_factor_compute(o->factor, &robin);
}

void ns_open_projection_solve(ns_open_projection *o, double *b)
{
    const int n = o->pair->pressure.count;
    for (int i = 0; i < n; i++)
        b[i] = o->on_wall[i] ? 0 : b[i];
    ns_factor_solve(o->factor, 1, b, b);
    ns_vector_copy(n, b, o->psi);
}

void ns_open_projection_add(ns_open_projection *o, double factor, const double *psi)
{
    ns_vector_add(o->pair->pressure.count, factor, psi, o->psi);
}

void ns_open_projection_mend(const ns_open_projection *o, const ns_matrix *gradient, double *force)
{
    ns_matrix_apply(gradient, 1, o->psi, o->work);
    ns_vector_add(o->pair->velocity_size, -1, o->work, force);
    ns_matrix_apply(&o->transposed, 1, o->psi, o->work);
    ns_vector_add(o->pair->velocity_size, -1, o->work, force);
}
