#include "ns/physics/initial.h"

#include "ns/case/initial_state.h"
#include "ns/fem/assemble.h"

/* Shares of a formula's square in a cell that a cubic leaves out. Above the first the nodes sample a jump by chance,
 * and above the second the cell hides a feature. Either way the cell is given its true mean. */
static const double badly_sampled = 1e-3, small_feature = 0.2;

/* Of the rule that integrates the interpolant, also on a curved cell. */
enum { EXACT_DEGREE = 5 };

/* Shares out what a rough cell lacks among its free edges. `support` holds each basis function's integral. */
static ns_status add_shortfall(const ns_constraints *k, const ns_datum *datum, const ns_rule *rule, int cell,
                               const double *support, const double *velocity, double *change)
{
    const ns_space *space = &k->pair->velocity;
    const int dim = space->mesh->dim, *nodes = ns_space_nodes(space, cell);
    double shortfall[3] = {0};
    for (int q = 0; q < rule->count; q++) {
        ns_point p;
        ns_density u;
        double value[3] = {0};
        ns_cell_point(space->mesh, cell, rule->lambda[q], &p);
        ns_evaluate_state(k->pair, &p, velocity, &u);
        NS_TRY(ns_datum_value(datum, cell, &p, value));
        for (int c = 0; c < dim; c++)
            shortfall[c] += rule->weight[q] * p.weight * (value[c] - u.velocity[c]);
    }
    int edges = 0;
    for (int i = dim + 1; i < space->element.count; i++)
        edges += !k->dirichlet.has[nodes[i]];
    for (int i = dim + 1; i < space->element.count; i++)
        for (int c = 0; !k->dirichlet.has[nodes[i]] && c < dim; c++)
            change[nodes[i] * dim + c] += shortfall[c] / (edges * support[nodes[i]]);
    return NS_OK;
}

ns_status ns_initial_velocity(const ns_constraints *k, double *state, bool *rough)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_expression *formula = k->boundary->c->flow.initial_velocity;
    const ns_space *space = &k->pair->velocity;
    double(*x)[3] = NULL, *support = NULL, *change;
    ns_datum *datum = NULL;
    ns_rule rule;
    *rough = false;
    if (ns_starts_at_rest(k->boundary->c))
        return NS_OK;
    ns_state_reader *given = NULL;
    NS_TRY(ns_state_reader_create(&scratch, k->boundary->c, &given));
    NS_TRY(ns_space_positions(&scratch, space, &x));
    for (int node = 0; node < space->count; node++) {
        double *u = state + node * space->mesh->dim;
        NS_TRY(given ? ns_state_velocity(given, x[node], u) : ns_expression_evaluate(formula, x[node], 0, u));
    }
    ns_spread_update(&k->pair->velocities, state); /* ranks may round a node's place to different sides of a jump */
    if (given)
        return NS_OK;
    NS_TRY(ns_datum_create(&scratch, space->mesh, formula, NULL, NS_ACCURACY_PLAIN, &datum));
    NS_TRY(ns_datum_update(datum, 0));
    if (!ns_datum_has_rough_parts(datum))
        return NS_OK;
    NS_TRY(ns_assemble_integrals(&scratch, space, &support));
    NS_TRY(ns_rule_create(&scratch, space->mesh->dim, EXACT_DEGREE, &rule));
    NS_NEW(&scratch, change, k->pair->velocity_size);
    for (int cell = 0; cell < space->mesh->cell_count; cell++) {
        const double unresolved = ns_datum_unresolved_share(datum, cell);
        if (unresolved > (ns_datum_is_broken(datum, cell) ? badly_sampled : small_feature))
            NS_TRY(add_shortfall(k, datum, &rule, cell, support, state, change));
        *rough |= unresolved > small_feature || ns_datum_is_broken(datum, cell);
    }
    *rough = ns_team_any(ns_team_of(space->mesh), *rough);
    ns_spread_update(&k->pair->velocities, change);
    for (int i = 0; i < k->pair->velocity_size; i++)
        state[i] += change[i];
    return NS_OK;
}
