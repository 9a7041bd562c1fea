/* What needs Gmsh: the first mesh, and its true boundary. */
#ifndef NS_IMPORT_H
#define NS_IMPORT_H

#include "ns/case/boundary.h"
#include "ns/mesh/shape.h"

#include <stdio.h>

/* Meshes a case, and checks all of the case that can be checked before a run. */
ns_status ns_import(ns_pool *pool, const ns_log *log, const char *geometry_path, const ns_case *c, ns_mesh *mesh,
                    ns_shape *shape);

/* Prints a commented case for a geometry file, to be saved as `case_path` (NULL for the current folder). */
ns_status ns_import_template(const ns_log *log, const char *geometry_path, const char *case_path, FILE *out);

#endif
