#include "wall_normals.h"

#include "vector3.h"

#include "ns/mesh/geometry.h"

#include <string.h>

/* A ridge's angle is that between the normals of its two facets. Below level_angle they are in one plane, and above
 * sharp_angle they meet at a real edge. A circle of eight facets has angles of 45 degrees, and still counts as
 * smooth. */
static const double level_angle = 1e-3, sharp_angle = 50 * M_PI / 180;

/* Between those, a ridge is real if its angle is this many times the largest at the ridges beside it. Where a flat wall
 * runs smoothly into a curved one the ratio is a half, and at a chamfer it is one. */
static const double isolated = 3, isolated_beside_plane = 0.8;

/* A sector is the corners around one vertex that no sharp ridge parts. It is named by one of them. */
typedef struct survey {
    const ns_mesh *mesh;
    const bool *chosen;
    ns_wall_normals *w;
    int corners;
    double (*facet_normal)[3]; /* [facets] */
    int *sector;               /* [corners] a forest of disjoint sets */
    double *bend;              /* [corners] by sector: the largest angle of its ridges */
} survey;

int ns_corner_at(const ns_mesh *mesh, const ns_wall_normals *normals, int other, int vertex)
{
    int corner = other - other % mesh->dim;
    while (normals->vertex[corner] != vertex)
        corner++;
    return corner;
}

/* The corner that is i places on in its facet. */
static int next(const survey *s, int corner, int i)
{
    return corner - corner % s->mesh->dim + (corner + i) % s->mesh->dim;
}

static double ridge_angle(const survey *s, int ridge)
{
    return ns_angle3(s->facet_normal[ridge / s->mesh->dim], s->facet_normal[s->w->across[ridge] / s->mesh->dim]);
}

/* Fills w->across, by matching the ridges that have the same vertices. */
static ns_status pair_ridges(const survey *s)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_keymap ridges = {.pool = &scratch};
    int *first; /* [ridges] its number in the first facet that has it, plus one */
    NS_NEW(&scratch, first, s->corners);
    memset(s->w->across, -1, (size_t)s->corners * sizeof(int));
    for (int ridge = 0; ridge < s->corners; ridge++) {
        if (!s->chosen[ridge / s->mesh->dim])
            continue;
        const int ends[2] = {s->w->vertex[next(s, ridge, 1)], s->w->vertex[next(s, ridge, 2)]};
        int number = 0;
        NS_TRY(ns_keymap_add(&ridges, s->mesh->dim - 1, ends, &number));
        if (first[number]) {
            s->w->across[ridge] = first[number] - 1;
            s->w->across[first[number] - 1] = ridge;
        }
        first[number] = first[number] ? 0 : ridge + 1;
    }
    return NS_OK;
}

static int sector_of(const survey *s, int corner)
{
    while (s->sector[corner] != corner)
        corner = s->sector[corner];
    return corner;
}

/* Union-find: joins the corners at one vertex across each ridge that is not sharp, and then finds each sector's
 * bend. */
static void find_sectors(const survey *s)
{
    for (int corner = 0; corner < s->corners; corner++) {
        s->sector[corner] = corner;
        s->bend[corner] = 0;
    }
    for (int ridge = 0; ridge < s->corners; ridge++)
        for (int i = 1; !s->w->sharp[ridge] && i < s->mesh->dim; i++) {
            const int own = next(s, ridge, i),
                      other = ns_corner_at(s->mesh, s->w, s->w->across[ridge], s->w->vertex[own]);
            s->sector[sector_of(s, own)] = sector_of(s, other);
        }
    for (int ridge = 0; ridge < s->corners; ridge++)
        for (int i = 1; !s->w->sharp[ridge] && i < s->mesh->dim; i++) {
            double *bend = &s->bend[sector_of(s, next(s, ridge, i))];
            *bend = fmax(*bend, ridge_angle(s, ridge));
        }
}

/* Whether a facet is part of a plane: at one of its corners it has neighbours, and all are level with it. */
static bool is_planar(const survey *s, int facet)
{
    const int dim = s->mesh->dim;
    bool planar = false;
    for (int corner = facet * dim; corner < (facet + 1) * dim; corner++) {
        bool surrounded = true;
        for (int i = 1; i < dim; i++)
            surrounded &= !s->w->sharp[next(s, corner, i)];
        planar |= surrounded && s->bend[sector_of(s, corner)] < level_angle;
    }
    return planar;
}

/* First by the angle alone, and then by comparison with the ridges nearby. */
static ns_status find_sharp_ridges(const survey *s)
{
    NS_SCOPED ns_pool scratch = {0};
    const int dim = s->mesh->dim;
    bool *real;
    NS_NEW(&scratch, real, s->corners);
    for (int ridge = 0; ridge < s->corners; ridge++)
        s->w->sharp[ridge] = s->w->across[ridge] < 0 || ridge_angle(s, ridge) > sharp_angle;
    find_sectors(s);
    for (int ridge = 0; ridge < s->corners; ridge++) {
        const int other = s->w->across[ridge];
        if (s->w->sharp[ridge] || ridge_angle(s, ridge) < level_angle)
            continue;
        const double beside = fmax(s->bend[sector_of(s, ridge)], s->bend[sector_of(s, other)]);
        const int planes = is_planar(s, ridge / dim) + is_planar(s, other / dim);
        real[ridge] = planes == 2 || ridge_angle(s, ridge) > (planes ? isolated_beside_plane : isolated) * beside;
    }
    for (int ridge = 0; ridge < s->corners; ridge++)
        s->w->sharp[ridge] |= real[ridge];
    find_sectors(s);
    return NS_OK;
}

/* Max's weights (Journal of Graphics Tools 4, 1999), which are exact on a circle or a sphere. */
static double corner_weight(const survey *s, int corner)
{
    double edge[2][3] = {{0}}, area[3];
    for (int i = 1; i < s->mesh->dim; i++)
        ns_subtract3(s->mesh->x[s->w->vertex[next(s, corner, i)]], s->mesh->x[s->w->vertex[corner]], edge[i - 1]);
    if (s->mesh->dim == 2)
        return 1 / ns_normalise3(edge[0]);
    ns_cross3(edge[0], edge[1], area);
    return ns_normalise3(area) / (ns_dot3(edge[0], edge[0]) * ns_dot3(edge[1], edge[1]));
}

/* normal[sectors]; `settled` marks those that need no relaxing. A plane keeps its own normal up to its border. */
static void average_normals(const survey *s, double (*normal)[3], bool *settled)
{
    const int dim = s->mesh->dim;
    for (int corner = 0; corner < s->corners; corner++)
        settled[sector_of(s, corner)] |= is_planar(s, corner / dim);
    for (int corner = 0; corner < s->corners; corner++)
        if (is_planar(s, corner / dim) || !settled[sector_of(s, corner)])
            ns_add3(corner_weight(s, corner), s->facet_normal[corner / dim], normal[sector_of(s, corner)]);
    for (int corner = 0; corner < s->corners; corner++) {
        ns_normalise3(normal[corner]);
        settled[sector_of(s, corner)] |= dim == 2 && sector_of(s, corner) != corner;
    }
}

/* On spheres and cylinders the sum of the normals at an edge's ends is square to it, and on any wall nearly so. That
 * mends the averages where the facets lie to one side of their vertex, or curve in one direction only. */
static ns_status relax_normals(const survey *s, double (*normal)[3], const bool *settled)
{
    /* A fixed number of damped Jacobi sweeps on (n_a + n_b) . edge = 0. */
    enum { SWEEPS = 60 };
    const double damping = 0.8;
    NS_SCOPED ns_pool scratch = {0};
    double(*change)[3], *edges;
    NS_NEW(&scratch, change, s->corners);
    NS_NEW(&scratch, edges, s->corners);
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int corner = 0; corner < s->corners; corner++) {
            const int own = sector_of(s, corner);
            for (int i = 1; !settled[own] && i < s->mesh->dim; i++) {
                const int other = next(s, corner, i);
                double edge[3];
                ns_subtract3(s->mesh->x[s->w->vertex[other]], s->mesh->x[s->w->vertex[corner]], edge);
                ns_normalise3(edge);
                ns_add3(-ns_dot3(edge, normal[own]) - ns_dot3(edge, normal[sector_of(s, other)]), edge, change[own]);
                edges[own]++;
            }
        }
        for (int sector = 0; sector < s->corners; sector++) {
            if (edges[sector] == 0)
                continue;
            ns_add3(damping / edges[sector], change[sector], normal[sector]);
            ns_normalise3(normal[sector]);
            edges[sector] = change[sector][0] = change[sector][1] = change[sector][2] = 0;
        }
    }
    return NS_OK;
}

ns_status ns_wall_normals_create(ns_pool *pool, const ns_mesh *mesh, const bool *chosen, ns_wall_normals *w)
{
    NS_SCOPED ns_pool scratch = {0};
    survey s = {mesh, chosen, w, .corners = mesh->facet_count * mesh->dim};
    double(*normal)[3];
    bool *settled;
    NS_NEW(pool, w->vertex, s.corners + 1);
    NS_NEW(pool, w->across, s.corners);
    NS_NEW(pool, w->sharp, s.corners);
    NS_NEW(pool, w->normal, s.corners);
    NS_NEW(&scratch, s.facet_normal, mesh->facet_count);
    NS_NEW(&scratch, s.sector, s.corners);
    NS_NEW(&scratch, s.bend, s.corners);
    NS_NEW(&scratch, normal, s.corners);
    NS_NEW(&scratch, settled, s.corners);
    for (int facet = 0; facet < mesh->facet_count; facet++) {
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[facet], &centre);
        ns_copy3(centre.normal, s.facet_normal[facet]);
        ns_side_vertices(mesh, mesh->facet_side[facet], w->vertex + facet * mesh->dim);
    }
    NS_TRY(pair_ridges(&s));
    NS_TRY(find_sharp_ridges(&s));
    average_normals(&s, normal, settled);
    NS_TRY(relax_normals(&s, normal, settled));
    for (int corner = 0; corner < s.corners; corner++)
        ns_copy3(is_planar(&s, corner / mesh->dim) ? s.facet_normal[corner / mesh->dim] : normal[sector_of(&s, corner)],
                 w->normal[corner]);
    return NS_OK;
}
