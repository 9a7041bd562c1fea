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
    double out, in;     /* volumes per time */
    double area, speed; /* of the inflow, and its largest */
} opening;

struct ns_backflow {
    const ns_problem *problem;
    int *leader;      /* [facets] one facet of the same opening */
    opening *opening; /* [facets] at the leaders */
};

static bool is_watched(const ns_problem *p, int facet)
{
    return p->boundary->open[facet] && !ns_boundary_at(p->boundary, facet)->backflow;
}

/* Union-find, with path halving. */
static int find_leader(int *leader, int facet)
{
    while (leader[facet] != facet)
        facet = leader[facet] = leader[leader[facet]];
    return facet;
}

ns_status ns_backflow_create(ns_pool *pool, const ns_problem *p, ns_backflow **backflow)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = p->mesh;
    ns_backflow *b;
    int *last; /* [vertices] the last watched facet there, plus one */
    NS_NEW(pool, b, 1);
    NS_NEW(pool, b->leader, mesh->facet_count);
    NS_NEW(pool, b->opening, mesh->facet_count);
    NS_NEW(&scratch, last, mesh->vertex_count);
    b->problem = p;
    for (int f = 0; f < mesh->facet_count; f++) {
        int vertices[3] = {0};
        b->leader[f] = f;
        ns_side_vertices(mesh, mesh->facet_side[f], vertices);
        for (int i = 0; is_watched(p, f) && i < mesh->dim; i++) {
            const int other = last[vertices[i]] - 1;
            if (other >= 0 && p->boundary->condition[other] == p->boundary->condition[f])
                b->leader[find_leader(b->leader, other)] = f;
            last[vertices[i]] = f + 1;
        }
    }
    *backflow = b;
    return NS_OK;
}

bool ns_backflow_warn(ns_backflow *b, const ns_log *log, double t, const double *state)
{
    const ns_problem *p = b->problem;
    const ns_mesh *mesh = p->mesh;
    for (int f = 0; f < mesh->facet_count; f++)
        b->opening[f] = (opening){0};
    for (int f = 0; f < mesh->facet_count; f++) {
        if (!is_watched(p, f))
            continue;
        ns_point centre;
        ns_density u;
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        ns_evaluate_state(&p->pair, &centre, state, &u);
        const double outward = ns_dot3(u.velocity, centre.normal);
        opening *o = &b->opening[find_leader(b->leader, f)];
        o->in += centre.weight * fmax(-outward, 0);
        o->out += centre.weight * fmax(outward, 0);
        o->area += outward < 0 ? centre.measure : 0;
        o->speed = fmax(o->speed, -outward);
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        const opening *o = &b->opening[f];
        const double width = mesh->dim == 2 ? o->area : sqrt(o->area);
        if (o->in <= least_share * o->out || o->out <= inlet_share * o->in ||
            o->speed * width < harmless_reynolds * p->c->flow.viscosity)
            continue;
        ns_warn(log,
                "%s: backflow through this open boundary at t = %g (%.0f%% of its outflow) can make the flow "
                "unstable; move the boundary downstream or give it backflow = yes",
                ns_boundary_at(p->boundary, f)->section->place, t, 100 * o->in / o->out);
        return true;
    }
    return false;
}
