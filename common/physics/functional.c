#include "ns/physics/functional.h"

#include "ns/linalg/vector.h"

static ns_status add_point(ns_functional *f, int where, const ns_point *point, double weight)
{
    ns_density density;
    NS_TRY(f->kind->density(f, where, point, &density));
    ns_add_density(f->pair, point, weight, &density, f->vector);
    return NS_OK;
}

static ns_status integrate_cells(ns_functional *f)
{
    const ns_mesh *mesh = f->pair->mesh;
    for (int cell = 0; cell < mesh->cell_count; cell++)
        for (int q = 0; q < f->rule.count; q++) {
            ns_point p;
            ns_cell_point(mesh, cell, f->rule.lambda[q], &p);
            NS_TRY(add_point(f, cell, &p, f->rule.weight[q] * p.weight));
        }
    return NS_OK;
}

static ns_status integrate_facets(ns_functional *f)
{
    const ns_mesh *mesh = f->pair->mesh;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        const bool may_be_lifted = f->lift && ns_is_solid(f->boundary, facet);
        if (!f->facets.touched[facet] && !may_be_lifted)
            continue;
        for (int q = 0; q < f->rule.count; q++) {
            ns_point p;
            ns_side_point(mesh, mesh->facet_side[facet], f->rule.lambda[q], &p);
            NS_TRY(add_point(f, facet, &p, f->rule.weight[q] * p.weight));
        }
    }
    return NS_OK;
}

static ns_status assemble(ns_functional *f, double t)
{
    ns_vector_zero(f->pair->size, f->vector);
    f->time = t;
    NS_TRY(ns_datum_update(f->vector_weight, t));
    NS_TRY(ns_datum_update(f->scalar_weight, t));
    if (f->kind->support != NS_AT_POINT)
        NS_TRY(f->kind->support == NS_ON_FACETS ? integrate_facets(f) : integrate_cells(f));
    else if (f->at.cell >= 0)
        NS_TRY(add_point(f, f->at.cell, &f->at, 1));
    ns_spread_update(&f->pair->all, f->vector);
    return NS_OK;
}

/* For weights that are products, which need no new integration at each time. */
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
    if (f->kind->support == NS_ON_CELLS && !f->steady)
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
    const ns_goal_kind *kind = ns_goal_kind_of(term);
    const bool on_boundary = kind->support == NS_ON_FACETS;
    *f = (ns_functional){
        .term = term, .kind = kind, .boundary = boundary, .pair = pair, .steady = true, .facets.cut = -1};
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
    if (kind->support != NS_AT_POINT)
        NS_TRY(create_weights(pool, f, accuracy));
    if (kind->prepare)
        NS_TRY(kind->prepare(pool, f));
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
    if (f->steady || t == f->time)
        return NS_OK;
    return f->in_space ? scale_in_time(f, t) : assemble(f, t);
}

void ns_functional_watch(const ns_functional *f, ns_probes *probes)
{
    const ns_mesh *mesh = f->pair->mesh;
    const bool *touched = f->facets.touched;
    const int places = f->kind->support == NS_AT_POINT ? 1 : touched ? mesh->facet_count : mesh->cell_count;
    for (int i = 0; !f->steady && i < places; i++) {
        ns_point at = f->at;
        if (touched)
            ns_side_centre(mesh, mesh->facet_side[i], &at);
        else if (f->kind->support == NS_ON_CELLS)
            ns_cell_centre(mesh, i, &at);
        ns_probes_offer(probes, touched && touched[i] ? f->term->direction : f->term->velocity, at.x);
        ns_probes_offer(probes, f->term->pressure, at.x);
    }
}
