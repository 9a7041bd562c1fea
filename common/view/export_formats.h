/* One function for each format. Files beside the main one are written first, and named relative to it. */
#ifndef NS_EXPORT_FORMATS_H
#define NS_EXPORT_FORMATS_H

#include "ns/view/export.h"

ns_status ns_write_vtu(const ns_snapshot *snapshot, double time, FILE *out);
ns_status ns_write_pvd(const ns_export_task *task, ns_snapshot *snapshot, FILE *out);
ns_status ns_write_xdmf(const ns_export_task *task, ns_snapshot *snapshot, FILE *out);
ns_status ns_write_msh(const ns_mesh *mesh, FILE *out);

/* The time level to write after this one; past the last, at least snapshot->levels and 1. */
int ns_export_next(const ns_export_task *task, const ns_snapshot *snapshot, int level);

static inline double ns_snapshot_time(const ns_snapshot *snapshot, int level)
{
    return snapshot->levels ? snapshot->record->series.time[level] : 0;
}

#endif
