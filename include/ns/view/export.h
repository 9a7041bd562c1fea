/* Files for ParaView and Gmsh, and tables of the fields. */
#ifndef NS_EXPORT_H
#define NS_EXPORT_H

#include "ns/view/snapshot.h"

typedef struct ns_export_task {
    const ns_record *record;
    int quantity; /* as in ns_snapshot */
    const ns_log *log;
    const char *path;     /* NULL for standard output */
    const char *format;   /* vtu, pvd, xdmf, msh or tsv; NULL to go by the path's ending */
    int every;            /* of the time levels; the last is always written */
    double time;          /* of a single .vtu or a table; NaN for the end of a primal or the start of a dual */
    const char *boundary; /* the names of the facets to write instead of the cells; or NULL */
    int sectors;          /* of the body of revolution; 0 for none */
    const char *line;     /* "x0,y0:x1,y1", along which to print the fields; or NULL */
    int samples;          /* on that line */
    const char *points;   /* the file that lists where to print them, "-" for standard input; or NULL */
} ns_export_task;

ns_status ns_export(const ns_export_task *task);

#endif
