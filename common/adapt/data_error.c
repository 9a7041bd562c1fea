#include "data_error.h"

#include "dual_traction.h"
#include "fast_features.h"
#include "shape_error.h"

#include "ns/case/initial_state.h"
#include "ns/case/time_rule.h"
#include "ns/linalg/vector.h"
#include "ns/mesh/gap.h"
#include "ns/physics/functional.h"
#include "ns/physics/profile.h"

#include <math.h>
#include <string.h>

/* Of the rule on facets: exact for a cubic traction times cubic data, and in 2D, where that is cheap, for more. */
enum { DEGREE_2D = 9, DEGREE_3D = 6 };

/* A quadrature point on Gamma_D where the data may be missed. */
typedef struct sample {
    ns_point p;
    double weight; /* 0 on a facet that another rank owns */
    double gap, smooth_gap;
    int facet;
    const ns_expression *g; /* the velocity, or the flow rate */
    bool is_rate;
    double profile[3]; /* for a flow rate of 1 */
} sample;

struct ns_data_error {
    const ns_problem *primal;
    const ns_constraints *dual;
    ns_shape_shares shares; /* whose `smooth` is this rank's, on one step */
    double smooth_shift;
    ns_rule rule; /* on facets */
    bool *unresolved;
    ns_datum **velocity; /* [conditions] */
    double *square;      /* [conditions * 2] work: of each section's data, and of what is fast and left out of them */
    int count, dim;
    bool any, varies; /* some rank has samples, and some has data there that vary in time */
    sample *sample;   /* [count] */
    ns_probes probes;
    ns_matrix extended; /* from U's nodes to its values at the samples, carried out to the true boundary */
    ns_dual_traction *traction;
    double **beyond_traction; /* [goals] for a flux, [count * dim] as in find_flux_weights; otherwise NULL */
    double *nodal;            /* [velocities] work */
    /* Each is [count * dim]. g and its miss g - U are at the two ends of the step; `jump` is U^0 there. */
    double *lambda, *lambda_before, *g[2], *miss[2], *jump, *bubble, *work;
};

static const ns_expression *data_of(const ns_condition *dirichlet)
{
    return dirichlet->flow_rate ? dirichlet->flow_rate : dirichlet->velocity;
}

/* A wall at rest is met exactly, unless it is curved, touches a moving one, or the flow starts with slip along it. */
static bool may_miss(const ns_data_error *e, int facet)
{
    const ns_problem *p = e->primal;
    int nodes[NS_MAX_NODES];
    bool moves = ns_has_gap(p->mesh, p->mesh->gap, facet) || ns_has_gap(p->mesh, p->mesh->smooth_gap, facet) ||
                 !data_of(ns_boundary_at(p->boundary, facet))->is_zero || !ns_starts_at_rest(p->c);
    for (int i = ns_space_facet_nodes(&p->pair.velocity, facet, nodes, NULL); i-- > 0;)
        moves |=
            !data_of(&p->c->condition[p->constraints.dirichlet.condition[p->constraints.dirichlet.index[nodes[i]]]])
                 ->is_zero;
    return moves;
}

static ns_status add_samples(ns_pool *pool, ns_data_error *e, int facet)
{
    const ns_mesh *mesh = e->primal->mesh;
    const ns_space *space = &e->primal->pair.velocity;
    NS_GROW(pool, e->sample, e->count + e->rule.count);
    for (int q = 0; q < e->rule.count; q++) {
        sample *s = &e->sample[e->count++];
        *s = (sample){.gap = ns_gap_at(mesh, mesh->gap, facet, e->rule.lambda[q]),
                      .smooth_gap = ns_gap_at(mesh, mesh->smooth_gap, facet, e->rule.lambda[q]),
                      .facet = facet,
                      .g = data_of(ns_boundary_at(e->primal->boundary, facet)),
                      .is_rate = ns_boundary_at(e->primal->boundary, facet)->flow_rate != NULL};
        ns_side_point(mesh, mesh->facet_side[facet], e->rule.lambda[q], &s->p);
        s->weight = ns_owns_facet(mesh, facet) ? e->rule.weight[q] * s->p.weight : 0;
        ns_probes_offer(&e->probes, s->g, s->p.x);
        ns_basis basis;
        ns_element_evaluate(&space->element, &s->p, &basis);
        for (int i = 0; i < space->element.count; i++) /* Taylor's formula along the normal */
            basis.value[i] += s->gap * ns_dot3(basis.gradient[i], s->p.normal);
        NS_TRY(ns_matrix_append_row(pool, &e->extended, space->element.count, ns_space_nodes(space, s->p.cell),
                                    basis.value));
    }
    return NS_OK;
}

static ns_status sample_walls(ns_pool *pool, ns_data_error *e)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = e->primal->mesh;
    int *facets, count = 0;
    NS_NEW(&scratch, facets, mesh->facet_count);
    NS_TRY(ns_rule_create(pool, mesh->dim - 1, mesh->dim == 2 ? DEGREE_2D : DEGREE_3D, &e->rule));
    for (int f = 0; f < mesh->facet_count; f++)
        if (ns_is_dirichlet(e->primal->boundary, f) && may_miss(e, f)) {
            facets[count++] = f;
            NS_TRY(add_samples(pool, e, f));
        }
    e->any = ns_team_any(ns_team_of(mesh), count);
    e->varies = ns_probes_exist(&e->probes);
    return e->any ? ns_dual_traction_create(pool, e->dual, &e->rule, count, facets, &e->traction) : NS_OK;
}

/* The developed profiles in cubics stand for the true ones. */
static ns_status sample_profiles(const ns_data_error *e, const ns_pair *cubic)
{
    const ns_boundary *boundary = e->primal->boundary;
    for (int section = 0; section < boundary->c->condition_count; section++) {
        NS_SCOPED ns_pool scratch = {0};
        double *profile;
        if (!boundary->c->condition[section].flow_rate)
            continue;
        NS_NEW(&scratch, profile, cubic->size);
        NS_TRY(ns_add_developed_profile(boundary, cubic, section, profile));
        for (sample *s = e->sample; s < e->sample + e->count; s++) {
            ns_density flow;
            if (boundary->condition[s->facet] != section)
                continue;
            ns_evaluate_state(cubic, &s->p, profile, &flow);
            memcpy(s->profile, flow.velocity, sizeof s->profile);
        }
    }
    return NS_OK;
}

/* A flux through Gamma_D is a part of lambda itself, and jumps where it ends. A continuous traction would halve it
 * there, just where a wall's layer makes the data hard to follow. So this finds what that misses of it. */
static ns_status find_flux_weights(ns_pool *pool, ns_data_error *e)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_problem *p = e->primal;
    double *weight;
    NS_NEW(pool, e->beyond_traction, p->c->goal_count);
    NS_NEW(&scratch, weight, e->count);
    for (int term = 0; e->any && term < p->c->goal_count; term++) {
        ns_functional flux;
        bool is_on_walls = false;
        if (p->c->term[term].type != NS_TERM_FLUX)
            continue;
        NS_TRY(ns_functional_create(&scratch, &p->c->term[term], p->boundary, &p->pair, NS_ACCURACY_FINER, &flux));
        for (int i = 0; i < e->count; i++)
            is_on_walls |= flux.facets.touched[e->sample[i].facet];
        if (!ns_team_any(ns_team_of(p->mesh), is_on_walls))
            continue;
        NS_NEW(pool, e->beyond_traction[term], e->count * e->dim);
        for (int i = 0; i < e->count; i++) {
            ns_density density = {0};
            if (flux.facets.touched[e->sample[i].facet])
                NS_TRY(flux.kind->density(&flux, e->sample[i].facet, &e->sample[i].p, &density));
            ns_vector_copy(e->dim, density.velocity, e->beyond_traction[term] + i * e->dim);
            weight[i] = e->rule.weight[i % e->rule.count] * e->sample[i].p.weight;
        }
        ns_dual_traction_miss(e->traction, weight, e->beyond_traction[term]);
    }
    return NS_OK;
}

static void add_flux_weights(const ns_data_error *e, const ns_interval *step, double *lambda)
{
    const ns_case *c = e->primal->c;
    for (int term = 0; term < c->goal_count; term++)
        if (e->beyond_traction[term])
            ns_vector_add(e->count * e->dim, ns_term_weight(&c->term[term], step->t0, step->t1),
                          e->beyond_traction[term], lambda);
}

ns_status ns_data_error_create(ns_pool *pool, const ns_problem *primal, const ns_pair *cubic,
                               const ns_constraints *dual, const ns_timeline *timeline, double *cell_error,
                               bool *unresolved, ns_data_error **error)
{
    ns_data_error *e;
    NS_NEW(pool, e, 1);
    *error = e;
    *e = (ns_data_error){.primal = primal,
                         .dual = dual,
                         .shares.cell = cell_error,
                         .unresolved = unresolved,
                         .probes = {.pool = pool, .timeline = timeline},
                         .dim = primal->mesh->dim,
                         .extended.columns = primal->pair.velocity.count};
    NS_TRY(sample_walls(pool, e));
    NS_TRY(sample_profiles(e, cubic));
    NS_TRY(find_flux_weights(pool, e));
    NS_TRY(ns_boundary_data_create(pool, primal->boundary, NS_BOUNDARY_VELOCITY, NS_ACCURACY_FINER, &e->velocity));
    NS_NEW(pool, e->square, 2 * primal->c->condition_count);
    NS_NEW(pool, e->nodal, primal->pair.velocity_size);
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
        if (s->is_rate) {
            double rate = 0;
            NS_TRY(ns_expression_evaluate(s->g, s->p.x, t, &rate));
            for (int c = 0; c < e->dim; c++)
                g[i * e->dim + c] = rate * s->profile[c];
            continue;
        }
        ns_point p = s->p;
        for (int k = 0; k < 3; k++)
            p.x[k] += s->gap * p.normal[k];
        NS_TRY(ns_datum_value(e->velocity[boundary->condition[s->facet]], s->facet, &p, g + i * e->dim));
    }
    return NS_OK;
}

static double fast_remainder_on(const ns_data_error *e, int facet)
{
    const ns_datum *datum = e->velocity[e->primal->boundary->condition[facet]];
    if (!ns_datum_is_rough(datum, facet))
        return 0;
    ns_point centre;
    ns_side_centre(e->primal->mesh, e->primal->mesh->facet_side[facet], &centre);
    return ns_fast_remainder(datum, facet, e->dim - 1, centre.measure, e->primal->c->flow.viscosity);
}

/* Right after evaluate_data has given g. */
static void find_unresolved(ns_data_error *e, const double *g)
{
    const ns_mesh *mesh = e->primal->mesh;
    const int *section = e->primal->boundary->condition, sections = e->primal->c->condition_count;
    double *kept = e->square, *left_out = e->square + sections;
    ns_vector_zero(2 * sections, e->square);
    for (int f = 0; f < mesh->facet_count; f++)
        left_out[section[f]] += ns_owns_facet(mesh, f) ? fast_remainder_on(e, f) : 0;
    ns_team_sums(ns_team_of(mesh), sections, left_out);
    if (ns_vector_max(sections, left_out) == 0)
        return;
    for (int i = 0; i < e->count * e->dim; i++) { /* like the remainders, without the radius */
        const sample *s = &e->sample[i / e->dim];
        kept[section[s->facet]] += s->weight * s->p.measure / s->p.weight * g[i] * g[i];
    }
    ns_team_sums(ns_team_of(mesh), sections, kept);
    for (int f = 0; f < mesh->facet_count; f++)
        if (ns_remainder_matters(left_out[section[f]], kept[section[f]]))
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

/* g and its miss at the earlier end of a step. Data that are constant in time stay as they are. */
static ns_status find_miss(ns_data_error *e, double t, const double *state, bool anew)
{
    if (anew) {
        NS_TRY(evaluate_data(e, t, e->g[0]));
        find_unresolved(e, e->g[0]);
    }
    ns_matrix_apply(&e->extended, e->dim, state, e->miss[0]);
    ns_vector_combine(e->count * e->dim, 1, e->g[0], -1, e->miss[0], e->miss[0]);
    return NS_OK;
}

ns_status ns_data_error_begin(ns_data_error *e, double t, const double *state)
{
    return e->any ? find_miss(e, t, state, true) : NS_OK;
}

/* U^0 need not meet the boundary data. That miss shrinks with the first step, not with the mesh. So it goes to the
 * error in time, and e->nodal becomes U^0 with the data. */
static ns_status add_initial_jump(ns_data_error *e, const ns_interval *step, double *time)
{
    ns_vector_copy(e->primal->pair.velocity_size, step->u0, e->nodal);
    NS_TRY(ns_constraints_impose(&e->primal->constraints, step->t0, e->nodal));
    ns_matrix_apply(&e->extended, e->dim, e->nodal, e->work);
    ns_matrix_apply(&e->extended, e->dim, step->u0, e->jump);
    for (int i = 0; i < e->count * e->dim; i++)
        *time += step->k / 2 * e->sample[i / e->dim].weight * e->lambda[i] * (e->work[i] - e->jump[i]);
    return NS_OK;
}

void ns_data_error_look_back(ns_data_error *e, const double *z, const double *reaction)
{
    if (e->any)
        ns_dual_traction_find(e->traction, z, reaction, e->lambda_before);
}

void ns_data_error_recall(ns_data_error *e, ns_memento *memento)
{
    NS_RECALL_ONE(memento, e->smooth_shift);
}

/* At a wall at rest, u and z are both of the order of the gap, so only a force or a weight counts in its sliver. */
static bool slivers_matter(const ns_case *c, const sample *s)
{
    bool matter = (c->flow.force && !c->flow.force->is_zero) || !s->g->is_zero;
    for (int i = 0; i < c->goal_count; i++)
        matter |= ns_goal_kind_of(&c->term[i])->support == NS_ON_CELLS;
    return matter && (s->gap != 0 || s->smooth_gap != 0);
}

static double dot(int dim, const double *a, const double *b, int i)
{
    return a[i * dim] * b[i * dim] + a[i * dim + 1] * b[i * dim + 1] + (dim == 3 ? a[i * dim + 2] * b[i * dim + 2] : 0);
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

static ns_status add_on_walls(ns_data_error *e, const ns_interval *step, const double *z, const double *reaction,
                              double *space, double *time)
{
    const int dim = e->dim, n = e->count * dim;
    const double k = step->t1 - step->t0;
    ns_dual_traction_find(e->traction, z, reaction, e->lambda);
    add_flux_weights(e, step, e->lambda);
    if (ns_dual_has_impulse(e->primal->c, step))
        add_flux_weights(e, step, e->lambda_before);
    if (step->t0 == 0)
        NS_TRY(add_initial_jump(e, step, time));
    ns_vector_copy(n, e->g[0], e->g[1]);
    ns_vector_copy(n, e->miss[0], e->miss[1]);
    NS_TRY(find_miss(e, step->t0, step->t0 == 0 ? e->nodal : step->u0, e->varies));
    if (e->varies)
        NS_TRY(find_bubble(e, step));
    /* An impulse acts at t1 alone, where the bubble is zero. */
    const double *smooth = ns_dual_has_impulse(e->primal->c, step) ? e->lambda_before : e->lambda;
    for (int i = 0; i < e->count; i++) {
        const sample *s = &e->sample[i];
        double density = 0;
        if (slivers_matter(e->primal->c, s)) {
            ns_density dual;
            ns_evaluate_state(e->dual->pair, &s->p, z, &dual);
            NS_TRY(ns_sliver_density(e->primal->c, &e->primal->pair, step, &s->p, &dual, &density));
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
    return NS_OK;
}

ns_status ns_data_error_add(ns_data_error *e, const ns_interval *step, const double *z, const double *reaction,
                            double *space, double *time)
{
    enum { SPACE, TIME, SMOOTH };
    double sum[3] = {0};
    e->shares.smooth = 0;
    NS_TRY(ns_open_shape_error_add(e->primal, e->dual->pair, &e->rule, step, z, &e->shares, &sum[SPACE]));
    if (e->any)
        NS_TRY(add_on_walls(e, step, z, reaction, &sum[SPACE], &sum[TIME]));
    sum[SMOOTH] = e->shares.smooth;
    ns_team_sums(ns_team_of(e->primal->mesh), NS_COUNT(sum), sum);
    *space = sum[SPACE];
    *time = sum[TIME];
    e->smooth_shift += sum[SMOOTH];
    return NS_OK;
}

double ns_data_smooth_shift(const ns_data_error *e)
{
    return e->smooth_shift;
}

bool ns_data_is_complete(const ns_data_error *e)
{
    bool complete = true;
    for (int i = 0; i < e->primal->c->condition_count; i++)
        complete &= ns_datum_is_complete(e->velocity[i]);
    return complete;
}
