/* Files of format 1 hold the geometry as text, where later ones hold a shape. */
#ifndef NS_STORED_GEOMETRY_H
#define NS_STORED_GEOMETRY_H

#include "ns/mesh/shape.h"

/* The true curves and surfaces as format 1 has them, until ns-refine turns them into a shape. */
typedef struct ns_geometry {
    const char *kernel; /* "built-in" or "opencascade"; NULL if every boundary is flat or only known as a mesh */
    const char *text;   /* plain Gmsh definitions of points, curves and surfaces, or a BREP */
    double scale;       /* from its coordinates to the mesh's */
} ns_geometry;

/* Traces the mesh's boundary on the geometry, if there is one. This needs Gmsh. */
ns_status ns_geometry_migrate(ns_pool *pool, const ns_geometry *geometry, ns_mesh *mesh, ns_shape *shape);

#endif
