/* The speed w solves -laplace w = 1 on the inlet, in the elements that the velocity has there. On the rim it takes the
 * condition of the facet beyond: w = 0, or no shear at slip, the axis and periodic sides, or dw/dn = -w / L at a slip
 * length L. */
#include "ns/physics/profile.h"

#include "ns/fem/quadrature.h"
#include "ns/linalg/factor.h"
#include "ns/linalg/vector.h"

#include <math.h>
#include <string.h>

enum {
    DEGREE = 7,        /* of the rules: two cubics and the radius */
    MOST_ON_FACET = 10 /* nodes */
};

/* The squared distance between two normals of a flat inlet, whose file may have only six digits. */
static const double flat = 1e-8;

/* A node's place among the unknowns is that, or one of these. */
enum { OUTSIDE = -2, ON_RIM = -1 };

typedef struct inlet {
    const ns_boundary *boundary;
    const ns_space *space;
    int condition, unknowns;
    ns_spread spread; /* of the unknowns */
    int *unknown;     /* [nodes] */
    bool resisted;    /* some of its rim slows the flow */
    ns_matrix stiffness;
    double *load; /* [unknowns] */
} inlet;

static ns_status number_unknowns(ns_pool *pool, inlet *in)
{
    const ns_mesh *mesh = in->space->mesh;
    int nodes[NS_MAX_NODES];
    NS_NEW(pool, in->unknown, in->space->count);
    for (int node = 0; node < in->space->count; node++)
        in->unknown[node] = OUTSIDE;
    for (int f = 0; f < mesh->facet_count; f++)
        for (int i = in->boundary->condition[f] == in->condition ? ns_space_facet_nodes(in->space, f, nodes, NULL) : 0;
             i-- > 0;)
            in->unknown[nodes[i]] = 0;
    for (int f = 0; f < mesh->facet_count; f++) {
        const bool stops =
            in->boundary->condition[f] != in->condition && (ns_is_dirichlet(in->boundary, f) || in->boundary->open[f]);
        for (int i = stops ? ns_space_facet_nodes(in->space, f, nodes, NULL) : 0; i-- > 0;)
            if (in->unknown[nodes[i]] != OUTSIDE) {
                in->unknown[nodes[i]] = ON_RIM;
                in->resisted = true;
            }
    }
    ns_sharing_update(in->space->sharing, sizeof *in->unknown, in->unknown);

    const ns_sharing *sharing = NULL;
    bool *is_unknown;
    NS_NEW(pool, is_unknown, in->space->count);
    for (int node = 0; node < in->space->count; node++) {
        is_unknown[node] = in->unknown[node] == 0;
        if (is_unknown[node])
            in->unknown[node] = in->unknowns++;
    }
    NS_TRY(ns_sharing_subset(pool, in->space->sharing, is_unknown, &sharing));
    in->spread = ns_spread_of(sharing, in->unknowns, 1);
    return NS_OK;
}

/* A facet's nodes, with their basis functions at a point. */
typedef struct facet_basis {
    int count, unknown[NS_MAX_NODES], local[NS_MAX_NODES];
    ns_point p;
    double value[MOST_ON_FACET], slope[MOST_ON_FACET][3]; /* the gradient along the facet */
} facet_basis;

static void list_unknowns(const inlet *in, int facet, facet_basis *b)
{
    b->count = ns_space_facet_nodes(in->space, facet, b->unknown, b->local);
    for (int i = 0; i < b->count; i++)
        b->unknown[i] = in->unknown[b->unknown[i]];
}

static void evaluate(const inlet *in, int facet, const double *mu, facet_basis *b)
{
    ns_basis basis;
    ns_side_point(in->space->mesh, in->space->mesh->facet_side[facet], mu, &b->p);
    ns_element_evaluate(&in->space->element, &b->p, &basis);
    for (int i = 0; i < b->count; i++) {
        const double *gradient = basis.gradient[b->local[i]];
        b->value[i] = basis.value[b->local[i]];
        for (int k = 0; k < 3; k++)
            b->slope[i][k] = gradient[k] - ns_dot3(gradient, b->p.normal) * b->p.normal[k];
    }
}

/* At the first point of the inlet's first facet. */
static void find_normal(const inlet *in, const ns_rule *rule, double normal[3])
{
    const ns_boundary whole = ns_whole_boundary(in->boundary);
    ns_point p;
    int first = 0;
    while (whole.condition[first] != in->condition)
        first++;
    ns_side_point(whole.mesh, whole.mesh->facet_side[first], rule->lambda[0], &p);
    memcpy(normal, p.normal, sizeof p.normal);
}

static ns_status add_facet(inlet *in, int facet, const ns_rule *rule, const double normal[3])
{
    facet_basis b;
    double block[MOST_ON_FACET * MOST_ON_FACET] = {0};
    list_unknowns(in, facet, &b);
    for (int q = 0; q < rule->count; q++) {
        evaluate(in, facet, rule->lambda[q], &b);
        if (ns_distance2(normal, b.p.normal) > flat)
            return ns_fail(
                "%s: flow_rate needs a flat inlet, and this one bends near %s; give each flat inlet a section "
                "of its own, or give a velocity",
                in->boundary->c->condition[in->condition].section->place,
                ns_place_text(in->space->mesh->dim, b.p.x).text);
        const double weight = rule->weight[q] * b.p.weight;
        for (int i = 0; i < b.count; i++) {
            for (int j = 0; j < b.count; j++)
                block[i * b.count + j] += weight * ns_dot3(b.slope[i], b.slope[j]);
            if (b.unknown[i] >= 0)
                in->load[b.unknown[i]] += weight * b.value[i];
        }
    }
    ns_matrix_add_block(&in->stiffness, b.count, b.unknown, b.count, b.unknown, block);
    return NS_OK;
}

/* The length of the rim, or in the plane its depth, at the share s of the way along the side of a facet that lies
 * opposite its vertex `away`. It sets mu to that place. */
static double rim_weight(const ns_mesh *mesh, int facet, int away, double s, double mu[3])
{
    ns_point ends[2];
    mu[away] = 0;
    for (int i = 0; i < 2; i++) { /* a central difference is exact for the quadratic edge */
        mu[(away + 1) % mesh->dim] = mesh->dim == 2 ? 1 : s + i - 0.5;
        if (mesh->dim == 3)
            mu[(away + 2) % 3] = 1 - mu[(away + 1) % 3];
        ns_side_point(mesh, mesh->facet_side[facet], mu, &ends[i]);
    }
    if (mesh->dim == 2)
        return ends[0].weight / ends[0].measure;
    mu[(away + 1) % 3] = s;
    mu[(away + 2) % 3] = 1 - s;
    return sqrt(ns_distance2(ends[0].x, ends[1].x));
}

/* <w, v> / L on that side of a facet with a slip length, if it is part of the inlet's rim. */
static void add_rim_friction(inlet *in, int facet, int away, const ns_rule *segment)
{
    const ns_mesh *mesh = in->space->mesh;
    const int corner = away + (away >= mesh->facet_side[facet] % (mesh->dim + 1));
    facet_basis b;
    double block[MOST_ON_FACET * MOST_ON_FACET] = {0};
    list_unknowns(in, facet, &b);
    for (int i = 0; i < b.count; i++) {
        const bool on_side = !in->space->element.lattice[b.local[i]][corner];
        if (on_side && b.unknown[i] == OUTSIDE)
            return;
        b.unknown[i] = on_side ? b.unknown[i] : OUTSIDE;
    }
    for (int q = 0; q < segment->count; q++) {
        double mu[3] = {0};
        const double weight = segment->weight[q] * rim_weight(mesh, facet, away, segment->lambda[q][0], mu);
        evaluate(in, facet, mu, &b);
        for (int i = 0; i < b.count * b.count; i++)
            block[i] +=
                weight * b.value[i / b.count] * b.value[i % b.count] / ns_boundary_at(in->boundary, facet)->slip_length;
    }
    ns_matrix_add_block(&in->stiffness, b.count, b.unknown, b.count, b.unknown, block);
    in->resisted = true;
}

static ns_status assemble(ns_pool *pool, inlet *in, double normal[3])
{
    const ns_mesh *mesh = in->space->mesh;
    ns_rule rule, segment;
    facet_basis b;
    int *index;
    const int width = ns_facet_node_count(mesh->dim, in->space->element.degree);
    NS_NEW(pool, index, mesh->facet_count * width);
    for (int f = 0; f < mesh->facet_count; f++) {
        list_unknowns(in, f, &b);
        memcpy(index + f * width, b.unknown, (size_t)width * sizeof *index);
    }
    const ns_index_table table = {mesh->facet_count, width, in->unknowns, index};
    NS_TRY(ns_matrix_pattern(pool, &table, &table, &in->stiffness));
    in->stiffness.by_row = in->stiffness.by_column = in->spread;
    NS_NEW(pool, in->load, in->unknowns);
    NS_TRY(ns_rule_create(pool, mesh->dim - 1, DEGREE, &rule));
    NS_TRY(ns_rule_create(pool, 1, DEGREE, &segment));
    find_normal(in, &rule, normal);
    for (int f = 0; f < mesh->facet_count; f++) {
        if (in->boundary->condition[f] == in->condition)
            NS_TRY(add_facet(in, f, &rule, normal));
        for (int away = 0; ns_boundary_at(in->boundary, f)->slip_length > 0 && away < mesh->dim; away++)
            add_rim_friction(in, f, away, &segment);
    }
    ns_spread_update(&in->spread, in->load);
    return NS_OK;
}

ns_status ns_add_developed_profile(const ns_boundary *boundary, const ns_pair *pair, int condition, double *velocity)
{
    NS_SCOPED ns_pool scratch = {0};
    const int dim = pair->mesh->dim;
    inlet in = {.boundary = boundary, .space = &pair->velocity, .condition = condition};
    double normal[3] = {0}, *speed;
    NS_TRY(number_unknowns(&scratch, &in));
    if (!ns_spread_whole_size(&in.spread))
        return ns_fail("%s: no fluid can enter here, since the inlet has no node off its rim, or later sections take "
                       "all its facets; give it smaller cells, or move the section down",
                       boundary->c->condition[condition].section->place);
    NS_TRY(assemble(&scratch, &in, normal));
    NS_NEW(&scratch, speed, in.unknowns);
    for (int i = 0; i < in.unknowns; i++)
        speed[i] = 1;
    if (ns_team_any(ns_team_of(pair->mesh), in.resisted)) {
        ns_factor *factor = NULL;
        NS_TRY(ns_factor_create(&scratch, NS_FACTOR_CHOLESKY, NULL, &factor));
        NS_TRY(ns_factor_compute(factor, &in.stiffness));
        ns_factor_solve(factor, 1, in.load, speed);
    }
    const double inflow = ns_spread_dot(&in.spread, in.load, speed);
    for (int node = 0; node < in.space->count; node++)
        for (int c = 0; in.unknown[node] >= 0 && c < dim; c++)
            velocity[node * dim + c] -= speed[in.unknown[node]] / inflow * normal[c];
    return NS_OK;
}
