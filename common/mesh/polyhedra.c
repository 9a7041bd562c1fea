/* Cuts pyramids, prisms and hexahedra into tetrahedra. Each quadrilateral is cut from its lowest-numbered vertex, so
 * two cells always cut their common face alike. */
#include "ns/mesh/draft.h"

#include "vector3.h"

#include "ns/mesh/geometry.h"

enum { MOST_FACES = 6, MOST_TRIANGLES = 2 * MOST_FACES };

/* In Gmsh's and VTK's order of the corners, all oriented alike. A triangle ends in -1. */
typedef struct faces {
    int count, corner[MOST_FACES][4];
} faces;

static const faces pyramid = {5, {{0, 3, 2, 1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}}};
static const faces prism = {5, {{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}};
static const faces hexahedron = {6,
                                 {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}};

/* The position of the lowest-numbered among `count` vertices, or among those that `pick` names. */
static int lowest(int count, const int *vertex, const int *pick)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        best = vertex[pick ? pick[i] : i] < vertex[pick ? pick[best] : best] ? i : best;
    return best;
}

/* The tetrahedra from the corner `apex` to each face that does not have it. The centre is the corner after the last. */
static void make_cone(int corners, const int *vertex, int apex, ns_cone *cone)
{
    const faces *shape = corners == 5 ? &pyramid : corners == 6 ? &prism : &hexahedron;
    cone->count = 0;
    for (int f = 0; f < shape->count; f++) {
        const int *face = shape->corner[f], size = face[3] < 0 ? 3 : 4, first = lowest(size, vertex, face);
        if (face[0] == apex || face[1] == apex || face[2] == apex || face[3] == apex)
            continue;
        for (int i = 1; i + 1 < size; i++) {
            int *corner = cone->corner[cone->count++];
            corner[0] = apex;
            corner[1] = face[first];
            corner[2] = face[(first + i) % size];
            corner[3] = face[(first + i + 1) % size];
        }
    }
}

/* The volume of its smallest tetrahedron over the mean; negative if one is inside out. */
static double evenness(const ns_cone *cone, double (*x)[3])
{
    double volume[MOST_TRIANGLES], total = 0, least = INFINITY;
    for (int i = 0; i < cone->count; i++) {
        volume[i] = ns_simplex_determinant(3, x, cone->corner[i]);
        total += volume[i];
    }
    for (int i = 0; i < cone->count; i++)
        least = fmin(least, volume[i] * cone->count / total);
    return least;
}

void ns_split_polyhedron(const ns_draft *draft, int corners, const int *vertex, ns_cone *cone)
{
    const double even_enough = 0.1; /* below this evenness, a new vertex at the centre is taken if it does better */
    double x[NS_MOST_CORNERS + 1][3] = {{0}};
    for (int i = 0; i < corners; i++) {
        ns_copy3(draft->x[vertex[i]], x[i]);
        ns_add3(1.0 / corners, x[i], x[corners]);
    }
    ns_cone from_centre;
    make_cone(corners, vertex, lowest(corners, vertex, NULL), cone);
    make_cone(corners, vertex, corners, &from_centre);
    if (evenness(cone, x) < fmin(even_enough, evenness(&from_centre, x))) /* a twisted cell */
        *cone = from_centre;
    ns_copy3(x[corners], cone->centre);
}
