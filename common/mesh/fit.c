/* Projects the boundary's vertices and then its mid-edge nodes on their charts, deforms the mesh to follow them, and
 * measures the gap that is left. */
#include "ns/mesh/fit.h"

#include "deform.h"
#include "nodes.h"
#include "vector3.h"

#include "ns/base/threads.h"
#include "ns/mesh/gap.h"

/* A curve whose tangent jumps by more than this angle has a corner, and gets a vertex there. */
static const double corner_angle = 10 * M_PI / 180;

/* What a node on a curved boundary belongs on. */
typedef struct contact {
    const ns_anchor *anchor;
    double normal[3]; /* of the facets around it */
    double s;         /* a vertex's parameter on a curve */
    bool at_corner;   /* a vertex that has just been sent to one */
} contact;

typedef struct fitter {
    ns_mesh *mesh;
    const ns_shape *shape;
    int *blocking;
    contact *contact;  /* [nodes] */
    double (*move)[3]; /* [nodes] of their places */
} fitter;

static const ns_chart *chart_at(const fitter *f, int node)
{
    return f->contact[node].anchor ? ns_anchor_chart(f->shape, f->contact[node].anchor) : NULL;
}

/* Gives each boundary node the anchor of one of its facets. On a crease the curve takes precedence over both
 * surfaces. */
static ns_status find_contacts(fitter *f)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = f->mesh;
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        const ns_anchor *anchor = &f->shape->root[mesh->facet_root[facet]];
        if (!anchor->chart || ns_anchor_chart(f->shape, anchor)->guessed)
            continue;
        int nodes[NS_FACET_NODES];
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        for (int i = ns_facet_nodes(mesh, facet, nodes); i-- > 0;) {
            f->contact[nodes[i]].anchor = anchor;
            ns_add3(1, centre.normal, f->contact[nodes[i]].normal);
        }
    }
    if (!f->shape->creases.count)
        return NS_OK;
    int(*facets)[2] = NULL;
    NS_TRY(ns_facets_at_edges(&scratch, mesh, &facets));
    for (int e = 0; e < mesh->edge_count; e++) {
        if (facets[e][1] < 0)
            continue;
        const int roots[2] = {mesh->facet_root[facets[e][0]], mesh->facet_root[facets[e][1]]};
        const int crease = roots[0] == roots[1] ? -1 : ns_keymap_find(&f->shape->creases, 2, roots);
        const int nodes[3] = {mesh->edge[e][0], mesh->edge[e][1], mesh->vertex_count + e};
        for (int i = 0; crease >= 0 && i < 3; i++)
            f->contact[nodes[i]].anchor = &f->shape->crease[crease];
    }
    return NS_OK;
}

static bool is_end(const ns_chart *curve, const double x[3])
{
    return fmin(ns_distance(x, curve->node[0]), ns_distance(x, curve->node[curve->node_count - 1])) <= curve->precision;
}

/* Sets each boundary vertex's move to the nearest point of its chart. For ns_over_parts, whose sum is not used. */
static double place_vertices(const void *context, int first, int end)
{
    const fitter *f = context;
    for (int v = first; v < end; v++) {
        contact *c = &f->contact[v];
        if (!c->anchor)
            continue;
        const ns_foot foot = ns_shape_project(f->shape, c->anchor, f->mesh->x[v], c->normal, NULL);
        c->s = foot.s[0];
        if (ns_distance(foot.x, f->mesh->x[v]) > chart_at(f, v)->precision)
            ns_subtract3(foot.x, f->mesh->x[v], f->move[v]);
    }
    return 0;
}

/* Whether x is at the joint of two pieces, and the curve has a corner there. */
static bool is_corner(const ns_chart *curve, int joint, const double x[3])
{
    const double same_point = 100; /* times the curve's precision */
    return joint > 0 && joint < curve->pieces[0] && ns_chart_kink(curve, joint) > corner_angle &&
           ns_distance(x, curve->node[joint * curve->degree]) <= same_point * curve->precision;
}

/* If an edge cuts off a corner of its curve, the nearer vertex moves there. One that is at a corner already stays, and
 * leaves this one to a finer mesh. */
static void take_corner(fitter *f, int edge)
{
    const ns_mesh *mesh = f->mesh;
    const ns_chart *curve = chart_at(f, mesh->vertex_count + edge);
    if (!curve || curve->kind != NS_CHART_CURVE || curve->pieces[0] == 1)
        return;
    const int *ends = mesh->edge[edge];
    double span[2] = {f->contact[ends[0]].s, f->contact[ends[1]].s};
    /* At an end of the curve, a vertex's own parameter may be that of another curve, or of the seam's other side. */
    if (chart_at(f, ends[0]) != curve || chart_at(f, ends[1]) != curve || is_end(curve, mesh->x[ends[0]]) ||
        is_end(curve, mesh->x[ends[1]]))
        ns_locate_segment(curve, mesh->x[ends[0]], mesh->x[ends[1]], span);
    int sharpest = 0;
    double angle = corner_angle;
    for (int joint = (int)fmin(span[0], span[1]) + 1; joint < fmax(span[0], span[1]); joint++)
        if (ns_chart_kink(curve, joint) > angle && !is_corner(curve, joint, mesh->x[ends[0]]) &&
            !is_corner(curve, joint, mesh->x[ends[1]])) {
            angle = ns_chart_kink(curve, joint);
            sharpest = joint;
        }
    const double *corner = curve->node[sharpest * curve->degree];
    const int nearer = ns_distance2(corner, mesh->x[ends[1]]) < ns_distance2(corner, mesh->x[ends[0]]);
    const int v = ends[nearer];
    if (!sharpest || f->contact[v].at_corner || chart_at(f, v) != curve || is_end(curve, mesh->x[v]) ||
        is_corner(curve, (int)lround(span[nearer]), mesh->x[v]))
        return;
    f->contact[v].at_corner = true;
    ns_subtract3(corner, mesh->x[v], f->move[v]);
}

/* An edge's node keeps its place between the vertices, and moves across the edge. */
static double place_edges(const void *context, int first, int end)
{
    const fitter *f = context;
    const ns_mesh *mesh = f->mesh;
    for (int e = first; e < end; e++) {
        const int node = mesh->vertex_count + e, *ends = mesh->edge[e];
        contact *c = &f->contact[node];
        if (!c->anchor)
            continue;
        double x[3] = {0}, chord[3] = {0};
        for (int i = 0; i < 2; i++) {
            ns_add3(0.5, mesh->x[ends[i]], x);
            ns_add3(0.5, f->move[ends[i]], x);
            ns_add3(i ? 1 : -1, mesh->x[ends[i]], chord);
            ns_add3(i ? 1 : -1, f->move[ends[i]], chord);
        }
        /* An edge whose vertex has jumped to a corner starts again from its chord. */
        if (f->contact[ends[0]].at_corner || f->contact[ends[1]].at_corner)
            ns_add3(-1, mesh->bend[e], f->move[node]);
        else
            ns_add3(1, mesh->bend[e], x);
        ns_normalise3(chord);
        ns_reject3(chord, c->normal);
        ns_normalise3(c->normal);
        const ns_chart *chart = chart_at(f, node);
        const ns_foot foot =
            ns_shape_project(f->shape, c->anchor, x, c->normal, chart->kind == NS_CHART_CURVE ? chord : c->normal);
        if (ns_distance(foot.x, x) > chart->precision) {
            ns_subtract3(foot.x, x, x);
            ns_add3(1, x, f->move[node]);
        }
    }
    return 0;
}

/* The signed distance along each facet's normal to its chart, at the gap nodes. For ns_over_parts. */
static double measure_gaps(const void *context, int first, int end)
{
    const fitter *f = context;
    const ns_mesh *mesh = f->mesh;
    const int per_facet = ns_gap_nodes(mesh->dim);
    for (int facet = first; facet < end; facet++) {
        const ns_anchor *anchor = &f->shape->root[mesh->facet_root[facet]];
        const ns_chart *chart = ns_anchor_chart(f->shape, anchor);
        if (!chart)
            continue;
        double *gap = (chart->guessed ? mesh->smooth_gap : mesh->gap) + facet * per_facet;
        for (int i = 0; i < per_facet; i++) {
            double mu[3], way[3];
            ns_point p;
            ns_gap_node(mesh->dim, i, mu);
            ns_side_point(mesh, mesh->facet_side[facet], mu, &p);
            const double tangent[3] = {-p.normal[1], p.normal[0], 0};
            const ns_foot foot = ns_shape_project(f->shape, anchor, p.x, p.normal, mesh->dim == 2 ? tangent : p.normal);
            ns_subtract3(foot.x, p.x, way);
            gap[i] = fabs(ns_dot3(way, p.normal)) > chart->precision ? ns_dot3(way, p.normal) : 0;
        }
    }
    return 0;
}

enum { PROJECTION_COST = 5000 }; /* of ns_shape_project, in the units of ns_over_parts */

static ns_status move_nodes(ns_pool *pool, fitter *f)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_mesh *mesh = f->mesh;
    const int nodes = mesh->vertex_count + mesh->edge_count;
    bool *prescribed;
    if (!mesh->bend)
        NS_NEW(pool, mesh->bend, mesh->edge_count);
    NS_NEW(&scratch, f->move, nodes);
    NS_NEW(&scratch, f->contact, nodes);
    NS_NEW(&scratch, prescribed, nodes);
    NS_TRY(find_contacts(f));
    ns_over_parts(mesh->vertex_count, PROJECTION_COST, place_vertices, f);
    for (int e = 0; e < mesh->edge_count; e++)
        take_corner(f, e);
    ns_over_parts(mesh->edge_count, PROJECTION_COST, place_edges, f);
    for (int node = 0; node < nodes; node++)
        prescribed[node] = f->contact[node].anchor != NULL;
    for (int facet = 0; facet < mesh->facet_count; facet++) { /* a periodic side must stay like its partner */
        int own[NS_FACET_NODES];
        for (int i = ns_facet_partner(mesh, facet) < 0 ? 0 : ns_facet_nodes(mesh, facet, own); i-- > 0;)
            prescribed[own[i]] = true;
    }
    return ns_mesh_deform(mesh, prescribed, f->move, f->blocking);
}

ns_status ns_mesh_fit(ns_pool *pool, ns_mesh *mesh, ns_shape *shape, int *blocking)
{
    fitter f = {.mesh = mesh, .shape = shape, .blocking = blocking};
    bool has_true = false, has_guessed = false;
    for (int i = 0; i < shape->chart_count; i++) {
        NS_TRY(ns_chart_prepare(shape->creases.pool, &shape->chart[i]));
        has_true |= !shape->chart[i].guessed;
        has_guessed |= shape->chart[i].guessed;
    }
    if (has_true || mesh->bend)
        NS_TRY(move_nodes(pool, &f));
    if (has_true)
        NS_NEW(pool, mesh->gap, mesh->facet_count * ns_gap_nodes(mesh->dim));
    if (has_guessed)
        NS_NEW(pool, mesh->smooth_gap, mesh->facet_count * ns_gap_nodes(mesh->dim));
    if (shape->chart_count)
        ns_over_parts(mesh->facet_count, ns_gap_nodes(mesh->dim) * PROJECTION_COST, measure_gaps, &f);
    return NS_OK;
}
