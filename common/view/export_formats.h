/* One function for each format. Files beside the main one are written first, and named relative to it. */
#ifndef NS_EXPORT_FORMATS_H
#define NS_EXPORT_FORMATS_H

#include "grid.h"

/* Where a time series goes, and how much of it. */
typedef struct ns_series_target {
    const char *path; /* of the main file */
    int every;        /* of the time levels; the last is always written */
    const ns_log *log;
} ns_series_target;

ns_status ns_write_vtu(const ns_grid *grid, double time, FILE *out);
ns_status ns_write_pvd(const ns_series_target *target, const ns_grid *grid, FILE *out);
ns_status ns_write_xdmf(const ns_series_target *target, const ns_grid *grid, FILE *out);
ns_status ns_write_msh(const ns_snapshot *snapshot, FILE *out);

/* A row for each node of these facets, as the snapshot and its shear stress were last loaded. */
ns_status ns_write_boundary_tsv(const ns_shear *shear, const bool *facets, FILE *out);

/* The time level to write after this one; past the last, at least snapshot->levels and 1. */
static inline int ns_export_next(const ns_series_target *target, const ns_snapshot *snapshot, int level)
{
    const int last = snapshot->levels - 1;
    return level >= last ? level + 1 : level + NS_MIN(target->every, last - level);
}

#endif
