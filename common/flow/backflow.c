#include "ns/flow/backflow.h"

#include "ns/fem/assemble.h"

#include <math.h>

/* Below this share of the outflow, it is the wiggle of a coarse mesh. */
static const double least_share = 0.01;

/* An opening that lets out less than this share of what it lets in is an inlet. */
static const double inlet_share = 0.1;

/* Below this Reynolds number, of its speed and its width, viscosity takes out more energy than it brings. */
static const double harmless_reynolds = 2 * M_PI;

typedef struct opening {
    double out, in; /* volumes per time */
    double area;    /* of the inflow */
} opening;

struct ns_backflow {
    const ns_problem *problem;
    int count;
    int *number;      /* [facets] of its opening, or -1 if it is not watched */
    int *condition;   /* [count] */
    opening *opening; /* [count] */
    double *speed;    /* [count] the largest of the inflow */
};

static bool is_watched(const ns_boundary *boundary, int facet)
{
    return boundary->open[facet] && !ns_boundary_at(boundary, facet)->backflow;
}

/* Union-find, with path halving. */
static int find_leader(int *leader, int facet)
{
    while (leader[facet] != facet)
        facet = leader[facet] = leader[leader[facet]];
    return facet;
}

/* leader[facets]: gives the facets of each opening one leader. */
static ns_status join_facets(const ns_boundary *boundary, int *leader)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    int *last; /* [vertices] the last watched facet there, plus one */
    NS_NEW(&scratch, last, mesh->vertex_count);
    for (int f = 0; f < mesh->facet_count; f++) {
        int vertices[3] = {0};
        leader[f] = f;
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        for (int i = 0; is_watched(boundary, f) && i < mesh->dim; i++) {
            const int other = last[vertices[i]] - 1;
            if (other >= 0 && boundary->condition[other] == boundary->condition[f])
                leader[find_leader(leader, other)] = f;
            last[vertices[i]] = f + 1;
        }
    }
    return NS_OK;
}

ns_status ns_backflow_create(ns_pool *pool, const ns_problem *p, ns_backflow **backflow)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_boundary whole = ns_whole_boundary(p->boundary);
    const int facets = whole.mesh->facet_count;
    ns_backflow *b;
    int *leader;
    NS_NEW(pool, b, 1);
    *backflow = b;
    b->problem = p;
    NS_NEW(&scratch, leader, facets);
    NS_TRY(join_facets(&whole, leader));
    NS_NEW(pool, b->number, facets);
    for (int f = 0; f < facets; f++)
        b->number[f] = is_watched(&whole, f) && leader[f] == f ? b->count++ : -1;
    NS_NEW(pool, b->condition, b->count);
    for (int f = 0; f < facets; f++) {
        b->number[f] = b->number[find_leader(leader, f)];
        if (b->number[f] >= 0)
            b->condition[b->number[f]] = whole.condition[f];
    }
    NS_RESTRICT(pool, ns_facets_of(p->mesh), 1, b->number);
    NS_NEW(pool, b->opening, b->count);
    NS_NEW(pool, b->speed, b->count);
    return NS_OK;
}

bool ns_backflow_warn(ns_backflow *b, const ns_log *log, double t, const double *state)
{
    const ns_problem *p = b->problem;
    const ns_mesh *mesh = p->mesh;
    for (int i = 0; i < b->count; i++) {
        b->opening[i] = (opening){0};
        b->speed[i] = 0;
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        if (b->number[f] < 0 || !ns_owns_facet(mesh, f))
            continue;
        ns_point centre;
        ns_density u;
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        ns_evaluate_state(&p->pair, &centre, state, &u);
        const double outward = ns_dot3(u.velocity, centre.normal);
        opening *o = &b->opening[b->number[f]];
        o->in += centre.weight * fmax(-outward, 0);
        o->out += centre.weight * fmax(outward, 0);
        o->area += outward < 0 ? centre.measure : 0;
        b->speed[b->number[f]] = fmax(b->speed[b->number[f]], -outward);
    }
    ns_team_sums(ns_team_of(mesh), b->count * (int)(sizeof(opening) / sizeof(double)), (double *)b->opening);
    ns_team_maxima(ns_team_of(mesh), b->count, b->speed);

    for (int i = 0; i < b->count; i++) {
        const opening *o = &b->opening[i];
        const double width = mesh->dim == 2 ? o->area : sqrt(o->area);
        if (o->in <= least_share * o->out || o->out <= inlet_share * o->in ||
            b->speed[i] * width < harmless_reynolds * p->c->flow.viscosity)
            continue;
        ns_warn(log,
                "%s: backflow through this open boundary at t = %g (%.0f%% of its outflow) can make the flow "
                "unstable; move the boundary downstream or give it backflow = yes",
                p->c->condition[b->condition[i]].section->place, t, 100 * o->in / o->out);
        return true;
    }
    return false;
}
