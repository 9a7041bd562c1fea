/* Finds the cells or facets on which a formula is rough, and projects it on cubics there. */
#include "ns/case/datum.h"

#include "subdivision.h"

#include "ns/fem/quadrature.h"
#include "ns/linalg/dense.h"
#include "ns/mesh/chart.h"
#include "ns/mesh/part.h"

#include <math.h>
#include <string.h>

enum {
    DEGREE = 3,
    MONOMIALS = 20, /* of that degree, in four barycentric coordinates */
    GROUP = 32,     /* neighbours in the mesh's order, which one survey can clear together */
};

/* The subdivision runs in passes, each of which allows shorter pieces than the last. A pass measures its errors against
 * the integral of |f| from the pass before. If it needs too many pieces, the result of the one before stands. */
static const double first_length = 1.0 / 16, last_length = 1e-6; /* the shortest piece, over the mesh's diameter */
static const double shortening = 4;                              /* of that length, from pass to pass */
static const double promised_length = 2.5e-4;         /* which shows a feature of a thousandth of the domain */
enum { MOST_PIECES = 200000, PIECES_FOR_EACH = 100 }; /* in a pass: in all, and more for each candidate */

/* By the accuracy and the dimension of the simplices: the degree of the rule on each piece, and a bound on its error as
 * a share of the integral of |f|. That bound is far above the true error. Most pieces are smooth and the same for both
 * accuracies, so only a higher degree shows their error. */
static const int rule_degree[2][4] = {{0, 11, 8, 6}, {0, 15, 11, 9}};
static const double negligible[2][4] = {{0, 1e-10, 1e-8, 1e-5}, {0, 1e-12, 1e-9, 2e-6}};

/* The same for a formula whose features move. It is integrated afresh at every time, so it gets less. */
static const int moving_degree[2] = {5, 6};
static const double moving_negligible[2][4] = {{0, 1e-4, 1e-5, 1e-3}, {0, 1e-5, 2e-6, 2e-4}};

/* The formula times the measure, as a polynomial in the barycentric coordinates. */
typedef struct projection {
    double coefficient[3][MONOMIALS];
    double integral[3], square[3], unresolved[3];
    bool broken;
} projection;

typedef struct projections {
    int count;
    int *slot;              /* [cells or facets] the place in `projection` plus one, or 0 */
    projection *projection; /* [count] */
} projections;

struct ns_datum {
    ns_pool pool;
    const ns_mesh *mesh;
    const ns_expression *expression;
    const ns_expression *in_space, *in_time; /* its factors, so that it is projected once; or itself, and NULL */
    ns_accuracy accuracy;
    bool on_facets, prepared, complete;
    bool has_rough_parts; /* on any rank */
    int dim, range;       /* of its cells or facets, and how many the mesh has */
    int count, *index;    /* those that it is on */
    double t, factor[3];

    ns_surveyor *surveyor;
    ns_box box, *group_box, *own_box;
    double diameter;
    int candidate_count, *candidate; /* those on whose boxes the formula may be rough */

    ns_rule rule;
    int monomials, power[MONOMIALS][4];
    double inverse_mass[MONOMIALS * MONOMIALS];
    projections now, next;
};

double ns_mesh_diameter(const ns_mesh *mesh)
{
    return ns_points_extent(ns_whole_mesh(mesh)->vertex_count, ns_whole_mesh(mesh)->x);
}

static void release(void *datum)
{
    ns_pool_clear(&((ns_datum *)datum)->pool);
}

ns_status ns_datum_create(ns_pool *pool, const ns_mesh *mesh, const ns_expression *expression, const bool *facets,
                          ns_accuracy accuracy, ns_datum **datum)
{
    *datum = NULL;
    if (!expression)
        return NS_OK;
    ns_datum *d;
    NS_NEW(pool, d, 1);
    NS_TRY(ns_pool_defer(pool, release, d));
    *datum = d;
    *d = (ns_datum){.mesh = mesh,
                    .expression = expression,
                    .accuracy = accuracy,
                    .on_facets = facets != NULL,
                    .complete = true,
                    .dim = mesh->dim - (facets != NULL),
                    .range = facets ? mesh->facet_count : mesh->cell_count,
                    .factor = {1, 1, 1}};
    if (!expression->varies_in_space)
        return NS_OK;
    NS_NEW(&d->pool, d->index, d->range);
    for (int i = 0; i < d->range; i++)
        if (!facets || facets[i])
            d->index[d->count++] = i;
    return NS_OK;
}

static ns_element_map map_of(const ns_datum *d, int where)
{
    return ns_map_create(d->mesh, d->on_facets, where);
}

/* Separates the factor in time, if there is one, and puts boxes around the cells or facets and their groups. */
static ns_status prepare(ns_datum *d)
{
    NS_TRY(ns_expression_separate(&d->pool, d->expression, &d->in_space, &d->in_time));
    d->in_space = d->in_space ? d->in_space : d->expression;
    NS_TRY(ns_surveyor_create(&d->pool, d->in_space, &d->surveyor));
    NS_NEW(&d->pool, d->own_box, d->count);
    NS_NEW(&d->pool, d->group_box, d->count / GROUP + 1);
    NS_NEW(&d->pool, d->candidate, d->count);
    d->box = ns_empty_box();
    for (int i = 0; i < d->count; i++) {
        const ns_element_map map = map_of(d, d->index[i]);
        d->own_box[i] = ns_map_box(&map);
        if (i % GROUP == 0)
            d->group_box[i / GROUP] = d->own_box[i];
        ns_box_merge(&d->group_box[i / GROUP], &d->own_box[i]);
        ns_box_merge(&d->box, &d->own_box[i]);
    }
    d->prepared = true;
    return NS_OK;
}

/* Lists the monomials of degree DEGREE in the barycentric coordinates, and inverts their mass matrix. The mean of mu^a
 * over a simplex of dimension d is a! d! / (|a| + d)!. */
static ns_status prepare_projection(ns_datum *d)
{
    /* Two bits for each power. */
    for (int code = 0; code < 1 << 2 * (d->dim + 1); code++) {
        const int power[4] = {code & 3, code >> 2 & 3, code >> 4 & 3, code >> 6 & 3};
        if (power[0] + power[1] + power[2] + power[3] == DEGREE)
            memcpy(d->power[d->monomials++], power, sizeof power);
    }
    const int n = d->monomials;
    for (int i = 0; i < n * n; i++) {
        d->inverse_mass[i] = tgamma(d->dim + 1) / tgamma(2 * DEGREE + d->dim + 1);
        const int *row = d->power[i / n], *column = d->power[i % n];
        for (int k = 0; k < 4; k++)
            d->inverse_mass[i] *= tgamma(row[k] + column[k] + 1);
    }
    NS_TRY(ns_dense_invert(n, d->inverse_mass));
    NS_TRY(ns_rule_create(&d->pool, d->dim, d->in_time ? rule_degree[d->accuracy][d->dim] : moving_degree[d->accuracy],
                          &d->rule));
    NS_NEW(&d->pool, d->now.slot, d->range);
    NS_NEW(&d->pool, d->next.slot, d->range);
    d->diameter = ns_mesh_diameter(d->mesh);
    return NS_OK;
}

static void evaluate_monomials(const ns_datum *d, const double mu[4], double *monomial)
{
    double power[4][DEGREE + 1];
    for (int k = 0; k < 4; k++) {
        power[k][0] = 1;
        for (int n = 1; n <= DEGREE; n++)
            power[k][n] = power[k][n - 1] * mu[k];
    }
    for (int i = 0; i < d->monomials; i++) {
        const int *p = d->power[i];
        monomial[i] = power[0][p[0]] * power[1][p[1]] * power[2][p[2]] * power[3][p[3]];
    }
}

typedef struct integration {
    const ns_datum *datum;
    ns_element_map map;
    double moment[3][MONOMIALS], integral[3], square[3], size; /* size: the integral of |f| */
} integration;

/* Adds one piece's part of the formula's moments against the monomials. */
static ns_status integrate(void *context, const ns_part *part, const ns_settled *settled)
{
    integration *sum = context;
    const ns_datum *d = sum->datum;
    for (int q = 0; q < d->rule.count; q++) {
        double mu[4] = {0}, value[3], monomial[MONOMIALS];
        for (int i = 0; i <= d->dim; i++)
            for (int k = 0; k <= d->dim; k++)
                mu[k] += d->rule.lambda[q][i] * part->mu[i][k];
        double x[3], measure = 0;
        ns_map_point(&sum->map, mu, x, &measure);
        NS_TRY(ns_settled_value(d->in_space, settled, x, d->t, value));
        evaluate_monomials(d, mu, monomial);
        for (int c = 0; c < d->expression->components; c++) {
            const double weighted = d->rule.weight[q] * part->share * measure * value[c];
            for (int i = 0; weighted != 0 && i < d->monomials; i++)
                sum->moment[c][i] += weighted * monomial[i];
            sum->integral[c] += weighted;
            sum->square[c] += weighted * value[c];
            sum->size += fabs(weighted);
        }
    }
    return NS_OK;
}

/* Solves for the coefficients. By Pythagoras, what the projection leaves out is |f|^2 less the projection's square. */
static projection project(const integration *sum)
{
    const ns_datum *d = sum->datum;
    projection made = {0};
    for (int c = 0; c < d->expression->components; c++) {
        double kept = 0;
        for (int i = 0; i < d->monomials; i++) {
            for (int j = 0; j < d->monomials; j++)
                made.coefficient[c][i] += d->inverse_mass[i * d->monomials + j] * sum->moment[c][j];
            kept += made.coefficient[c][i] * sum->moment[c][i] / sum->map.measure;
        }
        made.integral[c] = sum->integral[c];
        made.square[c] = sum->square[c];
        made.unresolved[c] = fmax(sum->square[c] - kept, 0);
    }
    return made;
}

static bool is_owned(const ns_datum *d, int where)
{
    return d->on_facets ? ns_owns_facet(d->mesh, where) : ns_owns_cell(d->mesh, where);
}

/* Fills d->next, and gives the integral of |f| over what is rough. */
static ns_status run_pass(ns_datum *d, ns_subdivision *job, double *size)
{
    projections *next = &d->next;
    memset(next->slot, 0, (size_t)d->range * sizeof *next->slot);
    next->count = 0;
    *size = 0;
    for (int i = 0; i < d->candidate_count; i++) {
        integration sum = {d, .map = map_of(d, d->candidate[i])};
        bool divided = false;
        job->context = &sum;
        job->broken = false;
        const ns_status status = ns_subdivide(job, &sum.map, &divided);
        job->context = NULL;
        NS_TRY(status);
        if (!divided)
            continue;
        NS_GROW(&d->pool, next->projection, next->count + 1);
        next->projection[next->count] = project(&sum);
        next->projection[next->count++].broken = job->broken;
        next->slot[d->candidate[i]] = next->count;
        *size += is_owned(d, d->candidate[i]) ? sum.size : 0;
    }
    *size = ns_team_sum(ns_team_of(d->mesh), *size);
    return NS_OK;
}

static bool is_clear(const ns_datum *d, const ns_box *box)
{
    const ns_finding found = ns_survey_box(d->surveyor, box, d->t);
    return found.rough == 0 && found.broken == 0;
}

/* Surveys the whole, then each group, and then each member of a group that is not clear. */
static void find_candidates(ns_datum *d)
{
    d->candidate_count = 0;
    if (!d->count || is_clear(d, &d->box))
        return;
    for (int first = 0; first < d->count; first += GROUP) {
        if (is_clear(d, &d->group_box[first / GROUP]))
            continue;
        for (int i = first; i < NS_MIN(first + GROUP, d->count); i++)
            if (!is_clear(d, &d->own_box[i]))
                d->candidate[d->candidate_count++] = d->index[i];
    }
}

static ns_status project_rough_parts(ns_datum *d)
{
    const ns_team *team = ns_team_of(d->mesh);
    d->now.count = 0;
    find_candidates(d);
    if (!ns_team_any(team, d->candidate_count))
        return NS_OK;
    if (!d->monomials)
        NS_TRY(prepare_projection(d));
    const double largest_fall = 4; /* of the integral of |f| in one pass, for that pass to be the last */
    double size = 0, length = first_length;
    while (length > last_length / shortening) {
        ns_subdivision job = {.surveyor = d->surveyor,
                              .t = d->t,
                              .negligible = (d->in_time ? negligible : moving_negligible)[d->accuracy][d->dim] * size,
                              .shortest = length * d->diameter,
                              .most_pieces = MOST_PIECES + PIECES_FOR_EACH * NS_MIN(d->candidate_count, MOST_PIECES),
                              .visit = integrate};
        const double before = size;
        NS_TRY(run_pass(d, &job, &size));
        if (ns_team_any(team, job.pieces > job.most_pieces)) {
            d->complete &= shortening * length <= promised_length;
            return NS_OK;
        }
        const projections done = d->next;
        d->next = d->now;
        d->now = done;
        /* A point of the last pass may have hit a narrow peak, and so have made too much seem negligible. */
        if (!ns_team_any(team, job.too_short) && size >= before / largest_fall)
            return NS_OK;
        length /= shortening;
    }
    return NS_OK;
}

ns_status ns_datum_update(ns_datum *d, double t)
{
    if (!d || (d->prepared && d->t == t))
        return NS_OK;
    d->t = t;
    if (!d->expression->varies_in_space)
        return NS_OK;
    const bool first = !d->prepared;
    if (first)
        NS_TRY(prepare(d));
    if (first || !d->in_time) {
        NS_TRY(project_rough_parts(d));
        d->has_rough_parts = ns_team_any(ns_team_of(d->mesh), d->now.count);
    }
    return d->in_time && d->now.count ? ns_expression_evaluate(d->in_time, d->box.low, t, d->factor) : NS_OK;
}

bool ns_datum_has_rough_parts(const ns_datum *d)
{
    return d && d->has_rough_parts;
}

bool ns_datum_is_rough(const ns_datum *d, int where)
{
    return d && d->now.count && d->now.slot[where];
}

bool ns_datum_is_complete(const ns_datum *d)
{
    return !d || d->complete;
}

static const projection *projection_at(const ns_datum *d, int where)
{
    return &d->now.projection[d->now.slot[where] - 1];
}

bool ns_datum_is_broken(const ns_datum *d, int where)
{
    return ns_datum_is_rough(d, where) && projection_at(d, where)->broken;
}

ns_status ns_datum_value(const ns_datum *d, int where, const ns_point *point, double *value)
{
    if (!ns_datum_is_rough(d, where))
        return d ? ns_expression_evaluate(d->expression, point->x, d->t, value) : NS_OK;
    /* A facet's coordinates are its cell's, without that of the opposite vertex. A cell skips none. */
    const int opposite = d->on_facets ? d->mesh->facet_side[where] % (d->mesh->dim + 1) : 4;
    double mu[4] = {0}, monomial[MONOMIALS];
    for (int k = 0; k <= d->dim; k++)
        mu[k] = point->lambda[k + (k >= opposite)];
    evaluate_monomials(d, mu, monomial);
    for (int c = 0; c < d->expression->components; c++) {
        value[c] = 0;
        for (int i = 0; i < d->monomials; i++)
            value[c] += projection_at(d, where)->coefficient[c][i] * monomial[i];
        value[c] *= d->factor[c] / point->measure;
    }
    return NS_OK;
}

void ns_datum_integral(const ns_datum *d, int where, double *integral)
{
    for (int c = 0; c < d->expression->components; c++)
        integral[c] = d->factor[c] * projection_at(d, where)->integral[c];
}

double ns_datum_unresolved(const ns_datum *d, int where)
{
    double sum = 0;
    for (int c = 0; ns_datum_is_rough(d, where) && c < d->expression->components; c++)
        sum += d->factor[c] * d->factor[c] * projection_at(d, where)->unresolved[c];
    return sum;
}

double ns_datum_unresolved_share(const ns_datum *d, int where)
{
    double square = 0;
    for (int c = 0; ns_datum_is_rough(d, where) && c < d->expression->components; c++)
        square += d->factor[c] * d->factor[c] * projection_at(d, where)->square[c];
    return square > 0 ? ns_datum_unresolved(d, where) / square : 0;
}
