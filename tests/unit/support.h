/* What the unit tests share: meshes without Gmsh, and runs without files. */
#ifndef NS_SUPPORT_H
#define NS_SUPPORT_H

#include "ns/adapt/estimate.h"
#include "ns/fem/space.h"
#include "ns/flow/dual.h"
#include "ns/flow/primal.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static inline void expect_ok(ns_status status)
{
    if (status) {
        fail_msg("%s", status->message);
        abort(); /* not reached, which cmocka does not declare */
    }
}

/* The call must fail, with these words in its message. */
void expect_failure(ns_status status, const char *words);

#define assert_between(value, low, high) check_between(#value, value, low, high)
#define assert_near(value, expected, tolerance)                                                                        \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))
void check_between(const char *name, double value, double low, double high);

/* A seeded generator of numbers in [0, 1). */
double uniform(uint64_t *seed);
double *random_vector(ns_pool *pool, int size, uint64_t *seed);
double *zeros(ns_pool *pool, ptrdiff_t size);

/* The unit square or cube in n^dim boxes, with inner vertices moved at random by `jitter` boxes. Its groups are left,
 * right, bottom, top, back and front. */
ns_mesh box_mesh(ns_pool *pool, int dim, int n, double jitter);

/* Makes such a box periodic in its first so many directions. */
void make_periodic(ns_pool *pool, ns_mesh *mesh, int directions);

typedef struct memory_history {
    ns_pool *pool;
    int width;
    double *rows;
} memory_history;

typedef struct flow {
    ns_case c;
    ns_mesh mesh;
    ns_boundary boundary;
    ns_step_plan plan; /* for adaptive steps; that of a first level unless it is set */
    ns_series series;
    ns_solver_counts counts, dual_counts;
    memory_history primal, dual, reaction;
    double growth;
    ns_estimate estimate;
} flow;

/* The case's text, without its [mesh] section, is formatted as by printf. */
flow *flow_create(ns_pool *pool, const ns_mesh *mesh, const char *format, ...) NS_PRINTF(3);

/* A flow between slip walls in the unit square, up to t = 1. It stays uniform under uniform data, and so does its dual.
 * The arguments are further keys of [flow], those of the two open ends, and the other sections as by printf. */
flow *plug_flow(ns_pool *pool, const char *keys, const char *ends, const char *format, ...) NS_PRINTF(4);

void flow_solve(ns_pool *pool, flow *f);
ns_status flow_dual(ns_pool *pool, flow *f);
void flow_estimate(ns_pool *pool, flow *f);

/* The integral in space and time of <Z, f>, for the dual of one flow and the body force of another. */
double work_of_force(ns_pool *pool, const flow *dual, const flow *perturbed);

static inline double *row_of(const memory_history *history, int level)
{
    return history->rows + (ptrdiff_t)level * history->width;
}

#endif
