#include "data_error.h"

#include "shape_error.h"

#include "ns/case/time_rule.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/gap.h"

#include <math.h>
#include <string.h>

/* A feature is unresolved if its cells leave out this share of the square of the data, and if what they leave out has a
 * cell Reynolds number above the second. A slower one acts linearly, so its error is in eta_d whatever its size. */
static const double unresolved_share = 0.25, linear_reynolds = 3;

static const double nearly_cubic = 0.1; /* the share of the square that a cubic leaves out */

/* A quadrature point on Gamma_D where the data may be missed. */
typedef struct sample {
    ns_point p;
    double weight, gap, smooth_gap;
    int facet;
    const ns_expression *g;
} sample;

struct ns_data_error {
    const ns_problem *primal;
    const ns_constraints *dual;
    ns_shape_shares shares;
    ns_rule rule; /* on facets */
    bool *unresolved, initial_complete;
    ns_datum **velocity; /* [conditions] */
    double *square;      /* [conditions * 2] work: of each section's data, and of what is fast and left out of them */
    int count, dim;
    sample *sample; /* [count] */
    ns_probes probes;
    ns_matrix extended; /* from U's nodes to its values at the samples, carried out to the true boundary */
    ns_matrix traction; /* from the dual's Dirichlet nodes to the samples */
    ns_matrix pressure; /* from the dual's pressures to the samples */
    ns_matrix normal;   /* from those to <y n, v> at the dual's Dirichlet nodes */
    ns_factor *mass;    /* on Gamma_D: it turns the reactions into a traction */
    double *nodal;      /* work: [held * dim] or [velocities] */
    double *lambda, *lambda_before, *g[2], *miss[2], *jump, *bubble, *work; /* [count * dim] */
    int steps;
};

/* A wall at rest is met exactly, unless it is curved, touches a moving one, or the flow starts with slip along it. */
static bool may_miss(const ns_data_error *e, int facet)
{
    const ns_problem *p = e->primal;
    int nodes[NS_MAX_NODES];
    bool moves = ns_has_gap(p->mesh, p->mesh->gap, facet) || ns_has_gap(p->mesh, p->mesh->smooth_gap, facet) ||
                 !ns_boundary_at(p->boundary, facet)->velocity->is_zero ||
                 (p->c->flow.initial_velocity && !p->c->flow.initial_velocity->is_zero);
    for (int i = ns_space_facet_nodes(&p->pair.velocity, facet, nodes, NULL); i-- > 0;)
        moves |= !p->c->condition[p->constraints.dirichlet.condition[p->constraints.dirichlet.index[nodes[i]]]]
                      .velocity->is_zero;
    return moves;
}

static ns_status add_sample(ns_pool *pool, ns_data_error *e, const sample *s, int count, const int *dirichlet,
                            const double *value)
{
    const ns_space *space = &e->primal->pair.velocity;
    ns_basis basis;
    ns_element_evaluate(&space->element, &s->p, &basis);
    for (int i = 0; i < space->element.count; i++)
        basis.value[i] += s->gap * ns_dot3(basis.gradient[i], s->p.normal);
    NS_GROW(pool, e->sample, e->count + 1);
    e->sample[e->count++] = *s;
    ns_probes_offer(&e->probes, s->g, s->p.x);
    NS_TRY(
        ns_matrix_append_row(pool, &e->extended, space->element.count, ns_space_nodes(space, s->p.cell), basis.value));
    const ns_space *pressure = &e->dual->pair->pressure;
    ns_element_reference(&pressure->element, s->p.lambda, &basis);
    NS_TRY(ns_matrix_append_row(pool, &e->pressure, pressure->element.count, ns_space_nodes(pressure, s->p.cell),
                                basis.value));
    return ns_matrix_append_row(pool, &e->traction, count, dirichlet, value);
}

static ns_status add_facet(ns_pool *pool, ns_data_error *e, int facet, const ns_rule *rule, int *dirichlet,
                           ns_matrix *mass)
{
    const ns_mesh *mesh = e->primal->mesh;
    const ns_space *space = &e->dual->pair->velocity;
    int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
    const int n = ns_space_facet_nodes(space, facet, nodes, local);
    const bool sampled = may_miss(e, facet);
    double block[NS_MAX_NODES * NS_MAX_NODES] = {0}, value[NS_MAX_NODES] = {0};
    for (int q = 0; q < rule->count; q++) {
        sample s = {.gap = ns_gap_at(mesh, mesh->gap, facet, rule->lambda[q]),
                    .smooth_gap = ns_gap_at(mesh, mesh->smooth_gap, facet, rule->lambda[q]),
                    .facet = facet,
                    .g = ns_boundary_at(e->primal->boundary, facet)->velocity};
        ns_basis basis;
        ns_side_point(mesh, mesh->facet_side[facet], rule->lambda[q], &s.p);
        ns_element_reference(&space->element, s.p.lambda, &basis);
        s.weight = rule->weight[q] * s.p.measure;
        for (int i = 0; i < n; i++)
            value[i] = basis.value[local[i]];
        for (int i = 0; i < n * n; i++)
            block[i] += s.weight * value[i / n] * value[i % n];
        if (sampled)
            NS_TRY(add_sample(pool, e, &s, n, dirichlet, value));
    }
    ns_matrix_add_block(mass, n, dirichlet, n, dirichlet, block);
    return NS_OK;
}

static ns_status assemble_normal(ns_pool *pool, ns_data_error *e, const ns_index_table *dirichlet, const ns_rule *rule)
{
    enum { MOST_ON_FACET = 10 };
    NS_SCOPED ns_pool scratch = {0};
    const ns_pair *pair = e->dual->pair;
    const int dim = e->dim, height = dirichlet->width * dim, width = pair->pressure.element.count;
    int *rows, *columns;
    NS_NEW(&scratch, rows, dirichlet->count * height);
    NS_NEW(&scratch, columns, dirichlet->count * width);
    for (int i = 0; i < dirichlet->count * height; i++)
        rows[i] = dirichlet->index[i / dim] < 0 ? -1 : dirichlet->index[i / dim] * dim + i % dim;
    for (int i = 0; i < dirichlet->count * width; i++)
        columns[i] = ns_space_nodes(&pair->pressure, ns_facet_cell(pair->mesh, i / width))[i % width];
    NS_TRY(ns_matrix_pattern(pool, &(ns_index_table){dirichlet->count, height, dirichlet->range * dim, rows},
                             &(ns_index_table){dirichlet->count, width, pair->pressure.count, columns}, &e->normal));
    for (int f = 0; f < dirichlet->count; f++) {
        int nodes[NS_MAX_NODES], local[NS_MAX_NODES];
        double block[3 * MOST_ON_FACET * MOST_ON_FACET] = {0};
        ns_space_facet_nodes(&pair->velocity, f, nodes, local);
        for (int q = 0; rows[f * height] >= 0 && q < rule->count; q++) {
            ns_point p;
            ns_basis v, y;
            ns_side_point(pair->mesh, pair->mesh->facet_side[f], rule->lambda[q], &p);
            ns_element_reference(&pair->velocity.element, p.lambda, &v);
            ns_element_reference(&pair->pressure.element, p.lambda, &y);
            for (int i = 0; i < height; i++)
                for (int j = 0; j < width; j++)
                    block[i * width + j] +=
                        rule->weight[q] * p.measure * v.value[local[i / dim]] * p.normal[i % dim] * y.value[j];
        }
        ns_matrix_add_block(&e->normal, height, rows + f * height, width, columns + f * width, block);
    }
    return NS_OK;
}

static ns_status sample_walls(ns_pool *pool, ns_data_error *e)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = e->primal->mesh;
    const ns_space *space = &e->dual->pair->velocity;
    const int degree = space->element.degree, width = mesh->dim == 2 ? degree + 1 : ns_node_count(2, degree);
    int *dirichlet, nodes[NS_MAX_NODES];
    NS_NEW(&scratch, dirichlet, mesh->facet_count * width);
    for (int f = 0; f < mesh->facet_count; f++)
        for (int i = ns_space_facet_nodes(space, f, nodes, NULL); i-- > 0;)
            dirichlet[f * width + i] =
                ns_boundary_at(e->primal->boundary, f)->velocity ? e->dual->dirichlet.index[nodes[i]] : -1;
    const ns_index_table table = {mesh->facet_count, width, e->dual->dirichlet.count, dirichlet};
    ns_matrix mass;
    NS_TRY(ns_matrix_pattern(&scratch, &table, &table, &mass));
    NS_TRY(ns_rule_create(pool, mesh->dim - 1, mesh->dim == 2 ? 9 : 6, &e->rule));
    for (int f = 0; f < mesh->facet_count; f++)
        if (dirichlet[f * width] >= 0)
            NS_TRY(add_facet(pool, e, f, &e->rule, dirichlet + f * width, &mass));
    if (e->count)
        NS_TRY(assemble_normal(pool, e, &table, &e->rule));
    NS_TRY(ns_factor_create(pool, NS_FACTOR_CHOLESKY, NULL, &e->mass));
    return e->count ? ns_factor_compute(e->mass, &mass) : NS_OK;
}

ns_status ns_data_error_create(ns_pool *pool, const ns_problem *primal, const ns_constraints *dual,
                               const ns_timeline *timeline, double *cell_error, bool *unresolved, ns_data_error **error)
{
    ns_data_error *e;
    NS_NEW(pool, e, 1);
    *error = e;
    *e = (ns_data_error){.primal = primal,
                         .dual = dual,
                         .shares.cell = cell_error,
                         .unresolved = unresolved,
                         .initial_complete = true,
                         .probes = {.pool = pool, .timeline = timeline},
                         .pressure.columns = dual->pair->pressure.count,
                         .dim = primal->mesh->dim,
                         .extended.columns = primal->pair.velocity.count,
                         .traction.columns = dual->dirichlet.count};
    NS_TRY(sample_walls(pool, e));
    NS_TRY(ns_boundary_data_create(pool, primal->boundary, NS_BOUNDARY_VELOCITY, NS_ACCURACY_FINER, &e->velocity));
    NS_NEW(pool, e->square, 2 * primal->c->condition_count);
    NS_NEW(pool, e->nodal, dual->pair->velocity_size);
    double **vectors[] = {&e->lambda,  &e->lambda_before, &e->g[0],   &e->g[1], &e->miss[0],
                          &e->miss[1], &e->jump,          &e->bubble, &e->work};
    for (int i = 0; i < NS_COUNT(vectors); i++)
        NS_NEW(pool, *vectors[i], e->count * e->dim);
    return NS_OK;
}

/* g on the true boundary. */
static ns_status evaluate_data(const ns_data_error *e, double t, double *g)
{
    const ns_boundary *boundary = e->primal->boundary;
    NS_TRY(ns_boundary_data_update(boundary, e->velocity, t));
    for (int i = 0; i < e->count; i++) {
        const sample *s = &e->sample[i];
        if (s->g->is_zero) {
            memset(g + i * e->dim, 0, (size_t)e->dim * sizeof *g);
            continue;
        }
        ns_point p = s->p;
        for (int k = 0; k < 3; k++)
            p.x[k] += s->gap * p.normal[k];
        NS_TRY(ns_datum_value(e->velocity[boundary->condition[s->facet]], s->facet, &p, g + i * e->dim));
    }
    return NS_OK;
}

/* The integral of the square of what a cell or facet leaves out of a datum, if that is too fast to act linearly. */
static double fast_remainder(const ns_data_error *e, const ns_datum *datum, int where, int dim, double measure)
{
    const double square = ns_datum_unresolved(datum, where), size = pow(measure, 1.0 / dim);
    return sqrt(square / measure) * size > linear_reynolds * e->primal->c->flow.viscosity ? square : 0;
}

static double fast_remainder_on(const ns_data_error *e, int facet)
{
    const ns_datum *datum = e->velocity[e->primal->boundary->condition[facet]];
    if (!ns_datum_is_rough(datum, facet))
        return 0;
    ns_point centre;
    ns_side_centre(e->primal->mesh, e->primal->mesh->facet_side[facet], &centre);
    return fast_remainder(e, datum, facet, e->dim - 1, centre.measure);
}

/* Right after evaluate_data has given g. */
static void find_unresolved(ns_data_error *e, const double *g)
{
    const ns_mesh *mesh = e->primal->mesh;
    const int *section = e->primal->boundary->condition, sections = e->primal->c->condition_count;
    double *kept = e->square, *left_out = e->square + sections;
    ns_vector_zero(2 * sections, e->square);
    for (int f = 0; f < mesh->facet_count; f++)
        left_out[section[f]] += fast_remainder_on(e, f);
    if (ns_vector_max(sections, left_out) == 0)
        return;
    for (int i = 0; i < e->count * e->dim; i++)
        kept[section[e->sample[i / e->dim].facet]] += e->sample[i / e->dim].weight * g[i] * g[i];
    for (int f = 0; f < mesh->facet_count; f++)
        if (left_out[section[f]] > unresolved_share * (kept[section[f]] + left_out[section[f]]))
            e->unresolved[ns_facet_cell(mesh, f)] |= fast_remainder_on(e, f) > 0;
}

/* The mean over the step of g less its linear interpolant. */
static ns_status find_bubble(ns_data_error *e, const ns_interval *step)
{
    const int n = e->count * e->dim;
    ns_time_rule rule;
    NS_TRY(ns_time_rule_choose(&e->probes, step->t0, step->t1, &rule));
    const bool simpson = ns_time_rule_is_simpson(&rule); /* whose ends are known */
    const double ends = (simpson ? rule.weight[0] : 0) - 0.5;
    ns_vector_combine(n, ends, e->g[0], ends, e->g[1], e->bubble);
    for (int i = simpson; i < rule.count - simpson; i++) {
        NS_TRY(evaluate_data(e, step->t0 + rule.at[i] * step->k, e->work));
        ns_vector_add(n, rule.weight[i], e->work, e->bubble);
    }
    return NS_OK;
}

/* U^0 need not meet the boundary data. That miss shrinks with the first step, not with the mesh. */
static ns_status begin(ns_data_error *e, const ns_interval *step, double *jump)
{
    const int n = e->count * e->dim;
    ns_vector_copy(e->primal->pair.velocity_size, step->u0, e->nodal);
    NS_TRY(ns_constraints_impose(&e->primal->constraints, step->t0, e->nodal));
    NS_TRY(evaluate_data(e, step->t0, e->g[1]));
    find_unresolved(e, e->g[1]);
    ns_matrix_apply(&e->extended, e->dim, e->nodal, e->miss[1]);
    ns_matrix_apply(&e->extended, e->dim, step->u0, jump);
    ns_vector_combine(n, 1, e->miss[1], -1, jump, jump);
    ns_vector_combine(n, 1, e->g[1], -1, e->miss[1], e->miss[1]);
    return NS_OK;
}

static bool slivers_matter(const ns_case *c, const sample *s)
{
    bool matter = (c->flow.force && !c->flow.force->is_zero) || !s->g->is_zero;
    for (int i = 0; i < c->goal_count; i++)
        matter |= c->term[i].type == NS_TERM_VOLUME;
    return matter && (s->gap != 0 || s->smooth_gap != 0);
}

static double dot(int dim, const double *a, const double *b, int i)
{
    return a[i * dim] * b[i * dim] + a[i * dim + 1] * b[i * dim + 1] + (dim == 3 ? a[i * dim + 2] * b[i * dim + 2] : 0);
}

/* lambda at the samples. Its part -y n jumps with the normal, at the very corners where data are missed most. So that
 * part is taken facet by facet, and only the rest of the reactions as a continuous traction. */
static void find_traction(ns_data_error *e, const double *z, const double *reaction)
{
    const double *y = z + e->dual->pair->velocity_size;
    ns_matrix_apply(&e->normal, 1, y, e->nodal);
    ns_vector_add(e->normal.rows, 1, reaction, e->nodal);
    ns_factor_solve(e->mass, e->dim, e->nodal, e->nodal);
    ns_matrix_apply(&e->traction, e->dim, e->nodal, e->lambda);
    ns_matrix_apply(&e->pressure, 1, y, e->work);
    for (int i = 0; i < e->count * e->dim; i++)
        e->lambda[i] -= e->work[i / e->dim] * e->sample[i / e->dim].p.normal[i % e->dim];
}

/* What sample i would add if its data held on the smooth wall, and not on the facet. */
static ns_status add_smooth_shift(ns_data_error *e, const ns_interval *step, int i, double sliver_density)
{
    const sample *s = &e->sample[i];
    const double t = (step->t0 + step->t1) / 2;
    double here[3] = {0}, there[3] = {0}, x[3], shift = s->smooth_gap * sliver_density;
    ns_density u;
    ns_evaluate_state(&e->primal->pair, &s->p, step->middle, &u);
    for (int k = 0; k < 3; k++)
        x[k] = s->p.x[k] + s->smooth_gap * s->p.normal[k];
    if (s->g->varies_in_space) {
        NS_TRY(ns_expression_evaluate(s->g, s->p.x, t, here));
        ns_status failure = ns_expression_evaluate(s->g, x, t, there);
        if (failure) /* the formula need not hold off the boundary that the user gave */
            memcpy(there, here, sizeof there);
        ns_status_free(failure);
    }
    for (int c = 0; c < e->dim; c++)
        shift += e->lambda[i * e->dim + c] * (there[c] - here[c] - s->smooth_gap * ns_dot3(u.gradient[c], s->p.normal));
    e->shares.smooth += step->k * s->weight * shift;
    return NS_OK;
}

ns_status ns_data_error_add(ns_data_error *e, const ns_interval *step, const double *z, const double *reaction,
                            double *space, double *time)
{
    const int dim = e->dim, n = e->count * dim;
    const double k = step->t1 - step->t0;
    *space = *time = 0;
    NS_TRY(ns_open_shape_error_add(e->primal, e->dual->pair, &e->rule, step, z, &e->shares, space));
    if (!e->count)
        return NS_OK;
    ns_vector_copy(n, e->lambda, e->lambda_before);
    find_traction(e, z, reaction);
    if (!e->steps) {
        NS_TRY(begin(e, step, e->jump));
        for (int i = 0; i < e->count; i++)
            *time += k / 2 * e->sample[i].weight * dot(dim, e->lambda, e->jump, i);
    }
    ns_vector_copy(n, e->g[1], e->g[0]);
    ns_vector_copy(n, e->miss[1], e->miss[0]);
    if (e->probes.count) {
        NS_TRY(evaluate_data(e, step->t1, e->g[1]));
        find_unresolved(e, e->g[1]);
        NS_TRY(find_bubble(e, step));
    }
    ns_matrix_apply(&e->extended, dim, step->u1, e->miss[1]);
    ns_vector_combine(n, 1, e->g[1], -1, e->miss[1], e->miss[1]);
    /* At a jump of the goal lambda holds an impulse, which acts at t1 alone, where the bubble is zero. */
    const double *smooth =
        ns_case_stops_at(e->primal->c, step->t1) && e->steps && !ns_case_stops_at(e->primal->c, step->t0)
            ? e->lambda_before
            : e->lambda;
    for (int i = 0; i < e->count; i++) {
        const sample *s = &e->sample[i];
        double density = 0;
        if (slivers_matter(e->primal->c, s)) {
            ns_density dual;
            ns_evaluate_state(e->dual->pair, &s->p, z, &dual);
            NS_TRY(ns_sliver_density(e->primal, step, &s->p, &dual, &density));
        }
        if (s->smooth_gap != 0)
            NS_TRY(add_smooth_shift(e, step, i, density));
        const double share =
            k * s->weight *
            ((dot(dim, e->lambda, e->miss[0], i) + dot(dim, e->lambda, e->miss[1], i)) / 2 + s->gap * density);
        e->shares.cell[s->p.cell] += share;
        *space += share;
        *time += k * s->weight * dot(dim, smooth, e->bubble, i);
    }
    e->steps++;
    return NS_OK;
}

ns_status ns_data_error_initial(ns_data_error *e, const double *z, const double *u, double *space)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = e->primal->mesh;
    const ns_expression *formula = e->primal->c->flow.initial_velocity;
    *space = 0;
    if (!formula || formula->is_zero)
        return NS_OK;
    ns_rule rule;
    ns_datum *exact = NULL;
    double kept = 0, *left_out;
    NS_TRY(ns_rule_create(&scratch, mesh->dim, mesh->dim == 2 ? 8 : 6, &rule));
    NS_TRY(ns_datum_create(&scratch, mesh, formula, NULL, NS_ACCURACY_FINER, &exact));
    NS_TRY(ns_datum_update(exact, 0));
    NS_NEW(&scratch, left_out, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        /* The rule here is of high degree, and follows any smooth formula that a cubic nearly does. */
        const bool projected = ns_datum_is_broken(exact, cell) || ns_datum_unresolved_share(exact, cell) > nearly_cubic;
        double measure = 0;
        for (int q = 0; q < rule.count; q++) {
            ns_point p;
            ns_density interpolant, dual;
            double value[3] = {0};
            ns_cell_point(mesh, cell, rule.lambda[q], &p);
            NS_TRY(projected ? ns_datum_value(exact, cell, &p, value) : ns_expression_evaluate(formula, p.x, 0, value));
            ns_evaluate_state(&e->primal->pair, &p, u, &interpolant);
            ns_evaluate_state(e->dual->pair, &p, z, &dual);
            const double weight = rule.weight[q] * p.measure;
            const double share =
                weight * (ns_dot3(dual.velocity, value) - ns_dot3(dual.velocity, interpolant.velocity));
            e->shares.cell[cell] += share;
            *space += share;
            kept += weight * ns_dot3(value, value);
            measure += weight;
        }
        left_out[cell] = fast_remainder(e, exact, cell, mesh->dim, measure);
    }
    const double lost = ns_vector_sum(mesh->cell_count, left_out);
    for (int cell = 0; lost > unresolved_share * (kept + lost) && cell < mesh->cell_count; cell++)
        e->unresolved[cell] |= left_out[cell] > 0;
    e->initial_complete = ns_datum_is_complete(exact);
    return NS_OK;
}

double ns_data_smooth_shift(const ns_data_error *e)
{
    return e->shares.smooth;
}

bool ns_data_is_complete(const ns_data_error *e)
{
    bool complete = e->initial_complete;
    for (int i = 0; i < e->primal->c->condition_count; i++)
        complete &= ns_datum_is_complete(e->velocity[i]);
    return complete;
}
