/* What a tool's file holds besides histories. Each kind has all that the kinds before it have.
 * docs/files.md describes the layout. */
#ifndef NS_CONTENTS_H
#define NS_CONTENTS_H

#include "ns/adapt/peaks.h"
#include "ns/adapt/wall_sensitivity.h"
#include "ns/cad/stored_geometry.h"
#include "ns/mesh/refine.h"

enum { NS_FORMAT_VERSION = 2 };

/* What the stages have found of one quantity. One without an error bar has only its peaks. */
typedef struct ns_findings {
    ns_loop loop;
    double *earlier_sensitivity; /* [constants] on the level before, or NULL */

    ns_peaks peaks;

    double growth;       /* the largest of its duals' */
    double *sensitivity; /* [constants] by those of sensitivity.to */
    ns_wall_loads walls; /* NULL unless they were asked for */

    ns_estimate estimate; /* in a dual's record only if the dual is thinned, and then not yet confirmed */
} ns_findings;

typedef struct ns_record {
    ns_stage kind;
    const char *commands; /* that led to it, one on each line */
    ns_case c;
    ns_mesh mesh;
    ns_boundary boundary;
    const ns_team *team; /* that works on it, or NULL */
    ns_boundary part;    /* this rank's, or without a team the same again; histories and `state` are on it */
    ns_shape shape;
    ns_geometry geometry;
    int level;
    ns_step_plan plan;
    ns_findings *findings; /* [quantities] the goal's first */

    /* Of a steady flow, or NULL: in a mesh file the guess that the level before has left, and from the estimate on the
     * solution. [dofs] */
    double *state;

    ns_series series;
    uint64_t fingerprint; /* of the primal, as it was written */
    ns_solver_counts primal_counts;

    ns_solver_counts dual_counts;
    uint64_t checksum;     /* of the primal history, as the dual read it */
    bool has_old_checksum; /* as format 1 has it: the sum of the rows' ns_hash */

    ns_marks marks;
    int next_dofs;

    struct ns_h5 *file; /* that it was read from */
    const char *path;   /* of that file; NULL if it came through a pipe */
} ns_record;

/* The time level at which a quantity's first window opens, where its dual is the most telling. */
static inline int ns_opening_level(const ns_record *record, int quantity)
{
    const ns_peaks *peaks = &record->findings[quantity].peaks;
    const double from = peaks->count ? peaks->peak->from : record->c.quantity[quantity].term->from;
    int level = 0;
    while (level < record->series.steps - 1 && record->series.time[level] < from)
        level++;
    return level;
}

#endif
