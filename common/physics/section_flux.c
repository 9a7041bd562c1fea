#include "section_flux.h"

#include "ns/fem/assemble.h"

/* Exact for a cubic on a curved facet, and as in a flux goal. */
enum { DEGREE = 6 };

ns_status ns_append_section_flux(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int condition,
                                 ns_matrix *fluxes)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = pair->mesh;
    ns_rule rule;
    double *flux;
    int *column, count = 0;
    NS_TRY(ns_rule_create(&scratch, mesh->dim - 1, DEGREE, &rule));
    NS_NEW(&scratch, flux, pair->velocity_size);
    NS_NEW(&scratch, column, pair->velocity_size);
    for (int f = 0; f < mesh->facet_count; f++)
        for (int q = 0; boundary->condition[f] == condition && q < rule.count; q++) {
            ns_point p;
            ns_side_point(mesh, mesh->facet_side[f], rule.lambda[q], &p);
            const ns_density outward = {.velocity = {p.normal[0], p.normal[1], p.normal[2]}};
            ns_add_density(pair, &p, rule.weight[q] * p.weight, &outward, flux);
        }
    ns_spread_update(&pair->velocities, flux);
    fluxes->by_column = pair->velocities;
    for (int i = 0; i < pair->velocity_size; i++)
        if (flux[i] != 0) {
            flux[count] = flux[i];
            column[count++] = i;
        }
    return ns_matrix_append_row(pool, fluxes, count, column, flux);
}

double ns_section_flux(const ns_matrix *fluxes, int row, const double *velocity)
{
    const ns_spread_field *nodes = fluxes->by_column.field;
    double sum = 0;
    for (int64_t e = fluxes->start[row]; e < fluxes->start[row + 1]; e++)
        if (!nodes->sharing || nodes->sharing->owned[fluxes->column[e] / nodes->width])
            sum += fluxes->value[e] * velocity[fluxes->column[e]];
    return ns_team_sum(ns_sharing_team(nodes->sharing), sum);
}
