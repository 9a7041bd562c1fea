#include "initial_error.h"

#include "fast_features.h"

#include "ns/case/initial_state.h"
#include "ns/fem/assemble.h"
#include "ns/linalg/vector.h"

/* Of the rule: exact for a cubic dual times a cubic, and in 2D, where that is cheap, for more. */
enum { DEGREE_2D = 8, DEGREE_3D = 6 };

static const double nearly_cubic = 0.1; /* the share of the square that a cubic leaves out */

ns_status ns_initial_error(const ns_problem *primal, const ns_pair *pair, const double *z, const double *u,
                           ns_shares *shares, double *error, bool *complete)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = primal->mesh;
    const ns_expression *formula = primal->c->flow.initial_state ? NULL : primal->c->flow.initial_velocity;
    *error = 0;
    *complete = true;
    if (ns_starts_at_rest(primal->c))
        return NS_OK;
    ns_rule rule;
    ns_datum *exact = NULL;
    enum { ERROR, KEPT, LOST };
    double sum[3] = {0}, *left_out;
    NS_TRY(ns_rule_create(&scratch, mesh->dim, mesh->dim == 2 ? DEGREE_2D : DEGREE_3D, &rule));
    ns_state_reader *given = NULL;
    NS_TRY(ns_state_reader_create(&scratch, primal->c, &given));
    NS_TRY(ns_datum_create(&scratch, mesh, formula, NULL, NS_ACCURACY_FINER, &exact));
    NS_TRY(ns_datum_update(exact, 0));
    NS_NEW(&scratch, left_out, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!ns_owns_cell(mesh, cell))
            continue;
        /* The rule here is of high degree, and follows any smooth formula that a cubic nearly does. */
        const bool projected = ns_datum_is_broken(exact, cell) || ns_datum_unresolved_share(exact, cell) > nearly_cubic;
        double measure = 0;
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_density interpolant, dual;
            double value[3] = {0};
            ns_cell_point(mesh, cell, rule.lambda[q], &p);
            NS_TRY(given       ? ns_state_velocity(given, p.x, value)
                   : projected ? ns_datum_value(exact, cell, &p, value)
                               : ns_expression_evaluate(formula, p.x, 0, value));
            ns_evaluate_state(&primal->pair, &p, u, &interpolant);
            ns_evaluate_state(pair, &p, z, &dual);
            const double weight = rule.weight[q] * p.weight;
            const double share =
                weight * (ns_dot3(dual.velocity, value) - ns_dot3(dual.velocity, interpolant.velocity));
            shares->cell_data[cell] += share;
            sum[ERROR] += share;
            sum[KEPT] += rule.weight[q] * p.measure * ns_dot3(value, value);
            measure += rule.weight[q] * p.measure;
        }
        left_out[cell] = ns_fast_remainder(exact, cell, mesh->dim, measure, primal->c->flow.viscosity);
    }
    sum[LOST] = ns_vector_sum(mesh->cell_count, left_out);
    ns_team_sums(ns_team_of(mesh), NS_COUNT(sum), sum);
    *error = sum[ERROR];
    for (int cell = 0; ns_remainder_matters(sum[LOST], sum[KEPT]) && cell < mesh->cell_count; cell++)
        shares->unresolved[cell] |= left_out[cell] > 0;
    *complete = ns_datum_is_complete(exact);
    return NS_OK;
}
