/* Files for ParaView and Gmsh. */
#ifndef NS_EXPORT_H
#define NS_EXPORT_H

#include "ns/view/snapshot.h"

typedef struct ns_export_task {
    const ns_record *record;
    const ns_log *log;
    const char *path;   /* NULL for standard output */
    const char *format; /* vtu, pvd, xdmf or msh; NULL to go by the path's ending */
    int every;          /* of the time levels; the last is always written */
    double time;        /* of a single .vtu; NaN for the end of a primal or the start of a dual */
} ns_export_task;

ns_status ns_export(const ns_export_task *task);

#endif
