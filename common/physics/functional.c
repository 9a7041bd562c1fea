#include "ns/physics/functional.h"

#include "ns/linalg/vector.h"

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

ns_density ns_traction(double viscosity, const ns_density *flow, const double n[3])
{
    ns_density traction = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            traction.velocity[i] +=
                (viscosity * (flow->gradient[i][j] + flow->gradient[j][i]) - (i == j) * flow->pressure) * n[j];
    return traction;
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

static ns_status surface_density(const ns_functional *f, int facet, const ns_point *p, ns_density *density)
{
    double d[3] = {0}, share = 1;
    *density = (ns_density){0};
    if (f->term->type == NS_TERM_FLUX) {
        NS_TRY(ns_datum_value(f->scalar_weight, facet, p, &share));
        for (int c = 0; c < 3; c++)
            density->velocity[c] = f->term->scale * share * p->normal[c];
        return NS_OK;
    }
    if (f->facets.touched[facet])
        NS_TRY(ns_datum_value(f->vector_weight, facet, p, d));
    if (f->lift && !f->boundary->open[facet])
        ns_evaluate_state(f->pair, p, f->lift, density);
    for (int c = 0; c < 3; c++)
        d[c] = f->term->scale * d[c] - density->velocity[c];
    *density = force_density(f->boundary->c->flow.viscosity, p->normal, d);
    return NS_OK;
}

static ns_status assemble_volume(ns_functional *f)
{
    const ns_mesh *mesh = f->pair->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int q = 0; q < f->rule.count; q++) {
            ns_density density = {0};
            ns_point p;
            ns_cell_point(mesh, cell, f->rule.lambda[q], &p);
            NS_TRY(ns_datum_value(f->vector_weight, cell, &p, density.velocity));
            NS_TRY(ns_datum_value(f->scalar_weight, cell, &p, &density.pressure));
            ns_add_density(f->pair, &p, f->term->scale * f->rule.weight[q] * p.measure, &density, f->vector);
        }
    return NS_OK;
}

static ns_status assemble_surface(ns_functional *f)
{
    const ns_mesh *mesh = f->pair->mesh;
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int q = 0; (f->facets.touched[facet] || (f->lift && !f->boundary->open[facet])) && q < f->rule.count;
             q++) {
            ns_density density;
            ns_point p;
            ns_side_point(mesh, mesh->facet_side[facet], f->rule.lambda[q], &p);
            NS_TRY(surface_density(f, facet, &p, &density));
            ns_add_density(f->pair, &p, f->rule.weight[q] * p.measure, &density, f->vector);
        }
    return NS_OK;
}

static ns_status scale_in_time(ns_functional *f, double t)
{
    const int dim = f->pair->mesh->dim, velocities = f->pair->velocity_size;
    double factor[2][3] = {{0}};
    for (int i = 0; i < 2; i++)
        if (f->in_time[i])
            NS_TRY(ns_expression_evaluate(f->in_time[i], (const double[3]){0}, t, factor[i]));
    for (int i = 0; i < f->pair->size; i++)
        f->vector[i] = f->in_space[i] * (i < velocities ? factor[0][i % dim] : factor[1][0]);
    f->time = t;
    return NS_OK;
}

static ns_status assemble(ns_functional *f, double t)
{
    ns_vector_zero(f->pair->size, f->vector);
    f->time = t;
    NS_TRY(ns_datum_update(f->vector_weight, t));
    NS_TRY(ns_datum_update(f->scalar_weight, t));
    if (f->term->type != NS_TERM_POINT)
        return f->facets.touched ? assemble_surface(f) : assemble_volume(f);
    ns_density density;
    NS_TRY(ns_term_density(f->term, f->at.x, t, &density));
    ns_add_density(f->pair, &f->at, 1, &density, f->vector);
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
        if (f->facets.whole[facet] && !ns_boundary_at(f->boundary, facet)->velocity)
            return ns_fail(
                "%s: evaluation = residual needs a boundary with a prescribed velocity; use evaluation = surface",
                f->term->section->place);
        int nodes[NS_MAX_NODES];
        for (int i = f->facets.whole[facet] ? ns_space_facet_nodes(&quadratic, facet, nodes, NULL) : 0; i-- > 0;)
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

/* If both weights are products, leaves their factors in space in their place. */
static ns_status separate_weights(ns_pool *pool, ns_functional *f, const ns_expression **vector,
                                  const ns_expression **scalar)
{
    const ns_expression *whole[2] = {*vector, *scalar}, *in_space[2] = {NULL, NULL};
    for (int i = 0; i < 2; i++) {
        if (whole[i])
            NS_TRY(ns_expression_separate(pool, whole[i], &in_space[i], &f->in_time[i]));
        if (whole[i] && !in_space[i])
            return NS_OK;
    }
    *vector = in_space[0];
    *scalar = in_space[1];
    NS_NEW(pool, f->in_space, f->pair->size);
    return NS_OK;
}

/* A `where` that cuts facets becomes a factor of the weight. */
static ns_status create_weights(ns_pool *pool, ns_functional *f, ns_accuracy accuracy)
{
    const ns_term *term = f->term;
    const ns_expression *vector = term->direction ? term->direction : term->velocity, *scalar = term->pressure;
    if (f->facets.cut >= 0)
        NS_TRY(ns_expression_mask(pool, vector, term->where, vector ? &vector : &scalar));
    if (term->type == NS_TERM_VOLUME && !f->steady)
        NS_TRY(separate_weights(pool, f, &vector, &scalar));
    NS_TRY(ns_datum_create(pool, f->pair->mesh, vector, f->facets.touched, accuracy, &f->vector_weight));
    return ns_datum_create(pool, f->pair->mesh, scalar, f->facets.touched, accuracy, &f->scalar_weight);
}

ns_status ns_functional_create(ns_pool *pool, const ns_term *term, const ns_boundary *boundary, const ns_pair *pair,
                               ns_accuracy accuracy, ns_functional *f)
{
    /* Degrees of rules. The least is exact for a cubic weight on a cubic; a weight that is integrated only once, in 2D,
     * can afford more. */
    enum { LEAST = 6, AFFORDABLE = 10, FINER_BY = 3 };
    const ns_expression *weights[] = {term->direction, term->velocity, term->pressure};
    const bool on_boundary = term->type == NS_TERM_FORCE || term->type == NS_TERM_FLUX;
    *f = (ns_functional){.term = term, .boundary = boundary, .pair = pair, .steady = true, .facets.cut = -1};
    if (on_boundary)
        NS_TRY(ns_select_term(pool, boundary, term, &f->facets));
    bool uniform = f->facets.cut < 0;
    for (int i = 0; i < NS_COUNT(weights); i++) {
        f->steady &= !weights[i] || !weights[i]->varies_in_time;
        uniform &= !weights[i] || !weights[i]->varies_in_space;
    }
    const int degree =
        (f->steady && pair->mesh->dim == 2 ? AFFORDABLE : LEAST) + (accuracy == NS_ACCURACY_FINER) * FINER_BY;
    NS_TRY(ns_rule_create(pool, pair->mesh->dim - on_boundary, uniform ? LEAST : degree, &f->rule));
    NS_NEW(pool, f->vector, pair->size);
    NS_TRY(term->type == NS_TERM_POINT ? locate(f) : create_weights(pool, f, accuracy));
    if (f->facets.whole && term->evaluation == NS_EVALUATION_RESIDUAL)
        NS_TRY(create_lift(pool, f));
    NS_TRY(assemble(f, 0));
    if (!f->in_space)
        return NS_OK;
    ns_vector_copy(pair->size, f->vector, f->in_space);
    return scale_in_time(f, 0);
}

ns_status ns_functionals_create(ns_pool *pool, const ns_boundary *boundary, const ns_pair *pair, int count,
                                ns_functional **functionals)
{
    NS_NEW(pool, *functionals, count);
    for (int i = 0; i < count; i++)
        NS_TRY(
            ns_functional_create(pool, &boundary->c->term[i], boundary, pair, NS_ACCURACY_PLAIN, &(*functionals)[i]));
    return NS_OK;
}

ns_status ns_functional_update(ns_functional *f, double t)
{
    return f->steady || t == f->time ? NS_OK : f->in_space ? scale_in_time(f, t) : assemble(f, t);
}

void ns_functional_watch(const ns_functional *f, ns_probes *probes)
{
    const ns_mesh *mesh = f->pair->mesh;
    const bool *touched = f->facets.touched;
    const int places = f->term->type == NS_TERM_POINT ? 1 : touched ? mesh->facet_count : mesh->cell_count;
    for (int i = 0; !f->steady && i < places; i++) {
        ns_point at = f->at;
        if (touched)
            ns_side_centre(mesh, mesh->facet_side[i], &at);
        else if (f->term->type == NS_TERM_VOLUME)
            ns_cell_centre(mesh, i, &at);
        ns_probes_offer(probes, touched && touched[i] ? f->term->direction : f->term->velocity, at.x);
        ns_probes_offer(probes, f->term->pressure, at.x);
    }
}
