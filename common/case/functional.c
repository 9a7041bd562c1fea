#include "ns/functional.h"

#include "ns/vector.h"

#include <string.h>

ns_status ns_term_density(const ns_term *term, const double x[3], double t, ns_density *density)
{
    *density = (ns_density){0};
    if (term->velocity)
        NS_TRY(ns_expression_evaluate(term->velocity, x, t, density->velocity));
    if (term->pressure)
        NS_TRY(ns_expression_evaluate(term->pressure, x, t, &density->pressure));
    for (int c = 0; c < 3; c++)
        density->velocity[c] *= term->scale;
    density->pressure *= term->scale;
    return NS_OK;
}

/* -(sigma(v, q) n) . d */
static ns_density force_density(double viscosity, const double n[3], const double d[3])
{
    ns_density density = {.pressure = ns_dot3(n, d)};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            density.gradient[i][j] = -viscosity * (d[i] * n[j] + d[j] * n[i]);
    return density;
}

static ns_status surface_density(const ns_functional *f, int facet, const ns_point *p, double t, ns_density *density)
{
    double d[3] = {0};
    *density = (ns_density){0};
    if (f->term->type == NS_TERM_FLUX) {
        for (int c = 0; c < 3; c++)
            density->velocity[c] = f->term->scale * p->normal[c];
        return NS_OK;
    }
    if (f->chosen[facet])
        NS_TRY(ns_expression_evaluate(f->term->direction, p->x, t, d));
    if (f->lift)
        ns_evaluate_state(f->pair, p, f->lift, density);
    for (int c = 0; c < 3; c++)
        d[c] = f->term->scale * d[c] - density->velocity[c];
    *density = force_density(f->boundary->c->flow.viscosity, p->normal, d);
    return NS_OK;
}

static ns_status assemble(ns_functional *f, double t)
{
    const ns_mesh *mesh = f->pair->mesh;
    ns_density density;
    ns_point p;
    ns_vector_zero(f->pair->size, f->vector);
    f->time = t;
    if (f->term->type == NS_TERM_POINT) {
        NS_TRY(ns_term_density(f->term, f->at.x, t, &density));
        ns_add_density(f->pair, &f->at, 1, &density, f->vector);
    }
    for (int cell = 0; f->term->type == NS_TERM_VOLUME && cell < mesh->cell_count; cell++)
        for (int q = 0; q < f->rule.count; q++) {
            ns_cell_point(mesh, cell, f->rule.lambda[q], &p);
            NS_TRY(ns_term_density(f->term, p.x, t, &density));
            ns_add_density(f->pair, &p, f->rule.weight[q] * p.measure, &density, f->vector);
        }
    for (int facet = 0; f->chosen && facet < mesh->facet_count; facet++)
        for (int q = 0; (f->chosen[facet] || (f->lift && !f->boundary->open[facet])) && q < f->rule.count; q++) {
            ns_side_point(mesh, mesh->facet_side[facet], f->rule.lambda[q], &p);
            NS_TRY(surface_density(f, facet, &p, t, &density));
            ns_add_density(f->pair, &p, f->rule.weight[q] * p.measure, &density, f->vector);
        }
    return NS_OK;
}

static ns_status create_lift(ns_pool *pool, ns_functional *f)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = f->pair->mesh;
    ns_space quadratic;
    ns_matrix transfer;
    double *values, (*x)[3];
    NS_TRY(ns_space_create(&scratch, mesh, 2, &quadratic));
    NS_TRY(ns_space_positions(&scratch, &quadratic, &x));
    NS_NEW(&scratch, values, quadratic.count * mesh->dim);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        if (f->chosen[facet] && !ns_boundary_at(f->boundary, facet)->velocity)
            return ns_fail(
                "%s: evaluation = residual needs a boundary with a prescribed velocity; use evaluation = surface",
                f->term->section->place);
        int nodes[NS_MAX_NODES];
        for (int i = f->chosen[facet] ? ns_space_facet_nodes(&quadratic, facet, nodes, NULL) : 0; i-- > 0;)
            NS_TRY(ns_expression_evaluate(f->term->direction, x[nodes[i]], 0, values + nodes[i] * mesh->dim));
    }
    ns_vector_combine(quadratic.count * mesh->dim, f->term->scale, values, 0, values, values);
    NS_NEW(pool, f->lift, f->pair->size);
    NS_TRY(ns_space_transfer(&scratch, &quadratic, &f->pair->velocity, &transfer));
    ns_matrix_apply(&transfer, mesh->dim, values, f->lift);
    return NS_OK;
}

static ns_status locate(ns_functional *f)
{
    const ns_mesh *mesh = f->pair->mesh;
    double x[3] = {0, 0, mesh->x[0][2]};
    NS_TRY(ns_expression_evaluate(f->term->at, (const double[3]){0}, 0, x));
    if (ns_mesh_locate(mesh, x, &f->at))
        return NS_OK;
    return ns_fail("%s: the point %s is outside the domain of %s; move it inside", f->term->at->entry->place,
                   ns_place_text(mesh->dim, x).text, mesh->labels.source);
}

ns_status ns_functional_create(ns_pool *pool, const ns_term *term, const ns_boundary *boundary, const ns_pair *pair,
                               int extra, ns_functional *f)
{
    const ns_expression *weights[] = {term->direction, term->velocity, term->pressure};
    const bool on_boundary = term->type == NS_TERM_FORCE || term->type == NS_TERM_FLUX;
    bool uniform = true;
    *f = (ns_functional){.term = term, .boundary = boundary, .pair = pair, .steady = true};
    for (int i = 0; i < NS_COUNT(weights); i++) {
        f->steady &= !weights[i] || !weights[i]->varies_in_time;
        uniform &= !weights[i] || !weights[i]->varies_in_space;
    }
    const int degree = uniform ? 6 : (f->steady && pair->mesh->dim == 2 ? 10 : 6) + extra;
    NS_TRY(ns_rule_create(pool, pair->mesh->dim - on_boundary, degree, &f->rule));
    NS_NEW(pool, f->vector, pair->size);
    if (on_boundary)
        NS_TRY(ns_boundary_of_term(pool, boundary, term, &f->chosen));
    if (term->type == NS_TERM_POINT)
        NS_TRY(locate(f));
    if (f->chosen && term->evaluation == NS_EVALUATION_RESIDUAL)
        NS_TRY(create_lift(pool, f));
    return assemble(f, 0);
}

ns_status ns_functionals_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int count, int extra,
                                ns_functional **functionals)
{
    NS_NEW(pool, *functionals, count);
    for (int i = 0; i < count; i++)
        NS_TRY(ns_functional_create(pool, &boundary->c->term[i], boundary, pair, extra, &(*functionals)[i]));
    return NS_OK;
}

ns_status ns_functional_update(ns_functional *f, double t)
{
    return f->steady || t == f->time ? NS_OK : assemble(f, t);
}
