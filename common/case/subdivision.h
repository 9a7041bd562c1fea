/* Adaptive quadrature of a formula on a cell or a facet. The simplex is cut along each jump and kink, and halved where
 * the formula is rough or such a cut would be curved, until an ordinary rule suits every piece. */
#ifndef NS_SUBDIVISION_H
#define NS_SUBDIVISION_H

#include "survey.h"

#include "ns/mesh/geometry.h"

/* A cell, or a facet carried out to the true boundary. */
typedef struct ns_element_map {
    const ns_mesh *mesh;
    bool on_facet;
    int index;
    /* Its vertices, and its measure at its centre. If it is flat, its points follow from those at little cost. */
    bool flat;
    double vertex[4][3], measure;
} ns_element_map;

ns_element_map ns_map_create(const ns_mesh *mesh, bool on_facet, int index);

static inline int ns_map_dim(const ns_element_map *map)
{
    return map->mesh->dim - map->on_facet;
}

/* `mu` are barycentric coordinates in its own vertices. The measure is as in ns_point. */
void ns_map_point(const ns_element_map *map, const double *mu, double x[3], double *measure);

ns_box ns_map_box(const ns_element_map *map);

/* A piece of it. */
typedef struct ns_part {
    double mu[4][4]; /* the vertices */
    double share;    /* of the whole */
} ns_part;

typedef struct ns_subdivision {
    ns_surveyor *surveyor;
    double t;
    double negligible; /* a bound on the error of a piece's integral that needs no more work */
    double shortest;   /* no piece is halved below this length */
    int most_pieces;

    /* Gets each piece on which the formula is not zero, unless the whole needs no subdivision. */
    ns_status (*visit)(void *context, const ns_part *part, const ns_settled *settled);
    void *context;

    /* Sums over the calls. */
    int pieces;     /* once past most_pieces, the rest is left out */
    bool broken;    /* a piece was cut along a switch */
    bool too_short; /* `shortest` kept a piece from being halved */
} ns_subdivision;

ns_status ns_subdivide(ns_subdivision *job, const ns_element_map *map, bool *divided);

#endif
