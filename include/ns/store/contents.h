/* What a tool's file holds besides histories. Each kind has all that the kinds before it have.
 * docs/files.md describes the layout. */
#ifndef NS_CONTENTS_H
#define NS_CONTENTS_H

#include "ns/adapt/loop.h"
#include "ns/cad/stored_geometry.h"
#include "ns/flow/dual.h"

enum { NS_FORMAT_VERSION = 2 };

typedef struct ns_record {
    ns_stage kind;
    const char *commands; /* that led to it, one on each line */
    ns_case c;
    ns_mesh mesh;
    ns_boundary boundary;
    ns_shape shape;
    ns_geometry geometry;
    ns_loop loop;

    /* Of a steady flow, or NULL: in a mesh file the guess that the level before has left, and from the estimate on the
     * solution. [dofs] */
    double *state;

    ns_series series;
    uint64_t fingerprint; /* of the primal, as it was written */
    ns_solver_counts primal_counts;

    ns_dual_result dual;
    uint64_t checksum; /* of the primal history, as the dual read it */

    ns_estimate estimate;

    int *cuts; /* [cells] */
    int next_dofs;

    struct ns_h5 *file; /* that it was read from */
    const char *path;   /* of that file; NULL if it came through a pipe */
} ns_record;

#endif
