/* A formula on the cells of a mesh, or on some of its facets, in a form that ordinary quadrature integrates
 * rightly however small its features are.
 *
 * A cell or facet is rough if the formula jumps in it, or varies faster than a rule can follow. There the formula is
 * integrated adaptively and replaced by its L2 projection on cubics, which has the same integral against every
 * function of the primal and the dual. Elsewhere it is the formula itself. */
#ifndef NS_DATUM_H
#define NS_DATUM_H

#include "ns/case/expression.h"
#include "ns/mesh/geometry.h"

typedef struct ns_datum ns_datum;

/* The finer one is for measuring the error of the plain one. */
typedef enum ns_accuracy { NS_ACCURACY_PLAIN, NS_ACCURACY_FINER } ns_accuracy;

/* On the chosen `facets`, or on the cells if that is NULL. An expression that is NULL gives a datum that is NULL, and
 * zero everywhere. */
ns_status ns_datum_create(ns_pool *pool, const ns_mesh *mesh, const ns_expression *expression, const bool *facets,
                          ns_accuracy accuracy, ns_datum **datum);

/* Sets the time for the functions below. On a part of a mesh, all ranks take part. */
ns_status ns_datum_update(ns_datum *datum, double t);

/* `where` is the number of the cell or the facet. */
bool ns_datum_is_rough(const ns_datum *datum, int where);
bool ns_datum_is_broken(const ns_datum *datum, int where); /* by a jump or a kink */
bool ns_datum_has_rough_parts(const ns_datum *datum);

/* value[components] at a point of that cell or facet. */
ns_status ns_datum_value(const ns_datum *datum, int where, const ns_point *point, double *value);

/* On a rough cell or facet: integral[components], and the integral of the square of what the projection leaves out. */
void ns_datum_integral(const ns_datum *datum, int where, double *integral);
double ns_datum_unresolved(const ns_datum *datum, int where);

/* The same, over the integral of the formula's square there: near 1 for a feature far smaller than the cell. */
double ns_datum_unresolved_share(const ns_datum *datum, int where);

/* False if at some time the formula had so many features that the search for small ones was given up. */
bool ns_datum_is_complete(const ns_datum *datum);

/* The length of the diagonal of the box around a mesh. */
double ns_mesh_diameter(const ns_mesh *mesh);

#endif
