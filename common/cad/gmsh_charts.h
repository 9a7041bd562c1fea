/* Gmsh's curves and surfaces, as charts. */
#ifndef NS_GMSH_CHARTS_H
#define NS_GMSH_CHARTS_H

#include "gmsh_session.h"

#include "ns/mesh/shape.h"

/* The polylines and triangles that CreateGeometry has made into curves and surfaces. */
typedef struct ns_discrete_charts {
    ns_keymap entities[2]; /* the tags of curves, and of surfaces */
    ns_chart *chart[2];
} ns_discrete_charts;

/* Coordinates are `scale` times Gmsh's. */
ns_status ns_discrete_charts_read(ns_pool *pool, double scale, ns_discrete_charts *charts);

/* NULL for an entity that is only a mesh, or not discrete. */
const ns_chart *ns_discrete_chart(const ns_discrete_charts *charts, int dim, int tag);

/* All of their triangles in one chart. */
ns_status ns_discrete_charts_join(ns_pool *pool, const ns_discrete_charts *charts, ns_chart *all);

/* The chart of an entity that has a parametrisation of its own. */
ns_status ns_gmsh_tabulate(ns_pool *pool, int dim, int tag, double scale, ns_chart *chart);

#endif
