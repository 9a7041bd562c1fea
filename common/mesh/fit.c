#include "ns/fit.h"

#include "ns/geometry.h"
#include "ns/matrix.h"

#include <math.h>
#include <string.h>

/* Nodes are the vertices, then the middles of the edges. A node's entry in x or bend is its "place". */
enum { MAX_CONTACTS = 3 };

typedef struct contact {
    int count;
    bool on_boundary, curved;
    int entity[MAX_CONTACTS];
    double normal[MAX_CONTACTS][3];
} contact;

typedef struct fitter {
    ns_mesh *mesh;
    const ns_shape *shape;
    int nodes;
    int *contact_of; /* [nodes] an index into `contact` plus one, or zero for an inner node */
    contact *contact;
    double (*move)[3]; /* [nodes] how far each place has been moved */
    double *size;      /* [cells] each one's measure before the moves */
    double *floor;     /* [cells] the validity that a cell must keep */
} fitter;

static double *place(const ns_mesh *mesh, int node)
{
    return node < mesh->vertex_count ? mesh->x[node] : mesh->bend[node - mesh->vertex_count];
}

static int cell_node(const ns_mesh *mesh, int cell, int i)
{
    return i <= mesh->dim ? ns_cell_vertices(mesh, cell)[i]
                          : mesh->vertex_count + ns_cell_edges(mesh, cell)[i - mesh->dim - 1];
}

static int nodes_of(int dim)
{
    return dim + 1 + ns_edges_of(dim);
}

static void shift(fitter *f, int node, double factor, const double step[3])
{
    const double by[3] = {factor * step[0], factor * step[1], factor * step[2]};
    for (int k = 0; k < 3; k++)
        place(f->mesh, node)[k] += by[k], f->move[node][k] += by[k];
}

static int entity_of(const ns_mesh *mesh, int facet)
{
    return mesh->labels.entity[mesh->facet_root[facet]];
}

static bool is_curved(const fitter *f, int entity)
{
    return entity && !f->shape->is_flat(f->shape->context, entity);
}

static ns_status find_contacts(ns_pool *pool, fitter *f)
{
    const ns_mesh *mesh = f->mesh;
    int count = 0;
    NS_NEW(pool, f->contact_of, f->nodes);
    NS_NEW(pool, f->contact, mesh->facet_count * nodes_of(mesh->dim - 1));
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        const int opposite = mesh->facet_side[facet] % (mesh->dim + 1), entity = entity_of(mesh, facet);
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        for (int i = 0; i < nodes_of(mesh->dim); i++) {
            const int *ends = i > mesh->dim ? ns_edge_vertices[i - mesh->dim - 1] : (const int[]){i, i};
            if (ends[0] == opposite || ends[1] == opposite)
                continue;
            int *index = &f->contact_of[cell_node(mesh, centre.cell, i)];
            *index = *index ? *index : ++count;
            contact *c = &f->contact[*index - 1];
            int n = 0;
            while (n < c->count && c->entity[n] != entity)
                n++;
            if (!entity || n == MAX_CONTACTS)
                continue;
            c->count = NS_MAX(c->count, n + 1);
            c->entity[n] = entity;
            c->curved |= is_curved(f, entity);
            for (int k = 0; k < 3; k++)
                c->normal[n][k] += centre.normal[k];
        }
    }
    return NS_OK;
}

/* The distance to an entity along a unit normal. Gmsh finds a nearest point far less precisely along the entity than
 * across it, and this keeps only the precise part. */
static ns_status distance_along(const fitter *f, int entity, const double x[3], const double normal[3],
                                double *distance)
{
    double nearest[3];
    NS_TRY(f->shape->project(f->shape->context, entity, x, nearest));
    const double step[3] = {nearest[0] - x[0], nearest[1] - x[1], nearest[2] - x[2]};
    *distance = ns_dot3(step, normal);
    return NS_OK;
}

/* A node where entities meet is projected on each in turn, and so ends on their intersection. */
static ns_status project_node(fitter *f, int node)
{
    const ns_mesh *mesh = f->mesh;
    const contact *c = &f->contact[f->contact_of[node] - 1];
    double x[3];
    memcpy(x, place(mesh, node), sizeof x);
    for (int k = 0; node >= mesh->vertex_count && k < 3; k++)
        x[k] += (mesh->x[mesh->edge[node - mesh->vertex_count][0]][k] +
                 mesh->x[mesh->edge[node - mesh->vertex_count][1]][k]) /
                2;
    for (int turn = 0, settled = 0; turn < 30 * c->count && settled < c->count; turn++) {
        const double *sum = c->normal[turn % c->count], length = sqrt(ns_dot3(sum, sum));
        if (length == 0)
            break;
        const double normal[3] = {sum[0] / length, sum[1] / length, sum[2] / length};
        double distance = 0;
        NS_TRY(distance_along(f, c->entity[turn % c->count], x, normal, &distance));
        settled = distance * distance > 1e-27 * ns_dot3(x, x) ? 0 : settled + 1;
        if (settled)
            continue;
        shift(f, node, distance, normal);
        for (int k = 0; k < 3; k++)
            x[k] += distance * normal[k];
    }
    return NS_OK;
}

static double size_of(const ns_mesh *mesh, int cell)
{
    ns_point centre;
    ns_cell_centre(mesh, cell, &centre);
    return centre.measure;
}

static bool has_moved(const fitter *f, int node)
{
    return ns_dot3(f->move[node], f->move[node]) > 0;
}

static bool is_spoilt(const fitter *f, int cell)
{
    bool moved = false;
    for (int i = 0; i < nodes_of(f->mesh->dim); i++)
        moved |= has_moved(f, cell_node(f->mesh, cell, i));
    return moved && (ns_cell_validity(f->mesh, cell) < f->floor[cell] || size_of(f->mesh, cell) < f->size[cell] / 4);
}

/* Where bending is not enough, a cell's inner vertices give way to its most moved node. */
static bool give_way(fitter *f, int cell)
{
    int driver = cell_node(f->mesh, cell, 0);
    for (int i = 1; i < nodes_of(f->mesh->dim); i++) {
        const int node = cell_node(f->mesh, cell, i);
        driver = ns_dot3(f->move[node], f->move[node]) > ns_dot3(f->move[driver], f->move[driver]) ? node : driver;
    }
    bool changed = false;
    for (int i = 0; i <= f->mesh->dim; i++) {
        const int vertex = cell_node(f->mesh, cell, i);
        if (!f->contact_of[vertex] && !has_moved(f, vertex))
            shift(f, vertex, 0.8, f->move[driver]), changed = true;
    }
    return changed;
}

/* Gives a cell's inner edges the curvature of its most moved edge, so that a thin cell bends as a whole. */
static bool bend_along(fitter *f, int cell)
{
    const ns_mesh *mesh = f->mesh;
    const int *edges = ns_cell_edges(mesh, cell);
    double(*move)[3] = f->move + mesh->vertex_count, chord[6][3];
    int driver = 0;
    for (int e = 0; e < ns_edges_of(mesh->dim); e++) {
        for (int k = 0; k < 3; k++)
            chord[e][k] = mesh->x[mesh->edge[edges[e]][1]][k] - mesh->x[mesh->edge[edges[e]][0]][k];
        if (ns_dot3(move[edges[e]], move[edges[e]]) > ns_dot3(move[edges[driver]], move[edges[driver]]))
            driver = e;
    }
    bool changed = false;
    for (int e = 0; e < ns_edges_of(mesh->dim); e++) {
        if (f->contact_of[mesh->vertex_count + edges[e]] || has_moved(f, mesh->vertex_count + edges[e]))
            continue;
        const double share = ns_dot3(chord[e], chord[driver]) / ns_dot3(chord[driver], chord[driver]);
        shift(f, mesh->vertex_count + edges[e], fmin(share * share, 1), move[edges[driver]]);
        changed |= has_moved(f, mesh->vertex_count + edges[e]);
    }
    return changed;
}

static void keep_cells_valid(fitter *f)
{
    enum { LAYERS = 100, RETREATS = 20 };
    const ns_mesh *mesh = f->mesh;
    bool changed = true;
    for (int layer = 0; changed && layer < LAYERS; layer++) {
        changed = false;
        for (int cell = 0; cell < mesh->cell_count; cell++)
            changed |= is_spoilt(f, cell) && (bend_along(f, cell) || give_way(f, cell));
    }
    changed = true;
    for (int retreat = 0; changed; retreat++) {
        changed = false;
        for (int cell = 0; cell < mesh->cell_count; cell++)
            for (int i = is_spoilt(f, cell) ? nodes_of(mesh->dim) : 0; i-- > 0;) {
                const int node = cell_node(mesh, cell, i);
                changed |= has_moved(f, node);
                shift(f, node, retreat < RETREATS ? -0.25 : -1, f->move[node]);
            }
    }
}

/* Curved cells cost more in every kernel, so an inner edge stays bent only where a cell needs it. */
static ns_status straighten_inner_edges(fitter *f)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_mesh *mesh = f->mesh;
    ns_matrix around;
    const ns_index_table edges = {mesh->cell_count, ns_edges_of(mesh->dim), mesh->edge_count, mesh->cell_edge};
    NS_TRY(ns_matrix_incidence(&scratch, &edges, &around));
    for (int e = 0; e < mesh->edge_count; e++) {
        if (f->contact_of[mesh->vertex_count + e] || ns_dot3(mesh->bend[e], mesh->bend[e]) == 0)
            continue;
        double kept[3];
        memcpy(kept, mesh->bend[e], sizeof kept);
        memset(mesh->bend[e], 0, sizeof kept);
        for (int64_t i = around.start[e]; i < around.start[e + 1]; i++)
            if (ns_cell_validity(mesh, around.column[i]) < 0.6) {
                memcpy(mesh->bend[e], kept, sizeof kept);
                break;
            }
    }
    return NS_OK;
}

/* The i-th way to write NS_GAP_DEGREE as a sum of `dim` counts. */
static void gap_lattice(int dim, int i, int count[3])
{
    count[2] = 0;
    while (dim == 3 && i > NS_GAP_DEGREE - count[2])
        i -= NS_GAP_DEGREE + 1 - count[2]++;
    count[1] = i;
    count[0] = NS_GAP_DEGREE - count[1] - count[2];
}

void ns_gap_node(int dim, int i, double mu[3])
{
    int count[3];
    gap_lattice(dim, i, count);
    for (int k = 0; k < 3; k++)
        mu[k] = (double)count[k] / NS_GAP_DEGREE;
}

double ns_gap_at(const ns_mesh *mesh, int facet, const double *mu)
{
    double sum = 0;
    for (int i = 0; mesh->gap && i < ns_gap_nodes(mesh->dim); i++) {
        int count[3];
        gap_lattice(mesh->dim, i, count);
        double term = mesh->gap[facet * ns_gap_nodes(mesh->dim) + i];
        for (int k = 0; k < mesh->dim; k++)
            for (int j = 0; j < count[k]; j++)
                term *= (NS_GAP_DEGREE * mu[k] - j) / (j + 1);
        sum += term;
    }
    return sum;
}

static ns_status measure_gaps(ns_pool *pool, const fitter *f)
{
    ns_mesh *mesh = f->mesh;
    const int per_facet = ns_gap_nodes(mesh->dim);
    NS_NEW(pool, mesh->gap, mesh->facet_count * per_facet);
    for (int facet = 0; facet < mesh->facet_count; facet++)
        for (int i = is_curved(f, entity_of(mesh, facet)) ? per_facet : 0; i-- > 0;) {
            double mu[3];
            ns_point p;
            ns_gap_node(mesh->dim, i, mu);
            ns_side_point(mesh, mesh->facet_side[facet], mu, &p);
            NS_TRY(distance_along(f, entity_of(mesh, facet), p.x, p.normal, &mesh->gap[facet * per_facet + i]));
        }
    return NS_OK;
}

ns_status ns_mesh_fit(ns_pool *pool, ns_mesh *mesh, const ns_shape *shape)
{
    NS_SCOPED ns_pool scratch = {0};
    fitter f = {.mesh = mesh, .shape = shape, .nodes = mesh->vertex_count + mesh->edge_count};
    if (!mesh->bend)
        NS_NEW(pool, mesh->bend, mesh->edge_count);
    NS_NEW(&scratch, f.move, f.nodes);
    NS_NEW(&scratch, f.floor, mesh->cell_count);
    NS_NEW(&scratch, f.size, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        f.floor[cell] = fmin(0.8 * ns_cell_validity(mesh, cell), 0.1);
        f.size[cell] = size_of(mesh, cell);
    }
    NS_TRY(find_contacts(&scratch, &f));
    for (int node = 0; node < f.nodes; node++)
        if (f.contact_of[node] && f.contact[f.contact_of[node] - 1].curved)
            NS_TRY(project_node(&f, node));
    keep_cells_valid(&f);
    NS_TRY(straighten_inner_edges(&f));
    return measure_gaps(pool, &f);
}
