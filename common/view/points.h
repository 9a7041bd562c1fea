/* The points at which a user wants the fields: along a line, or as a file lists them. */
#ifndef NS_POINTS_H
#define NS_POINTS_H

#include "ns/mesh/mesh.h"

typedef struct ns_points {
    const char *source; /* for messages: the option, or the file */
    int count;
    double (*x)[3]; /* [count] */
    int *line;      /* [count] in the file; NULL if there is none */
} ns_points;

/* `samples` points at equal distances, from the first end of "x0,y0:x1,y1" to the second. */
ns_status ns_points_on_line(ns_pool *pool, const ns_mesh *mesh, const char *ends, int samples, ns_points *points);

/* One point on each line; docs/seeing.md has the rules. `path` is NULL for standard input. */
ns_status ns_points_read(ns_pool *pool, const ns_mesh *mesh, const char *path, ns_points *points);

#endif
