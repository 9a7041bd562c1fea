/* When the case's data and the goal's weights jump, bend or vary fast, however briefly. */
#ifndef NS_TIMELINE_H
#define NS_TIMELINE_H

#include "ns/case/boundary.h"

/* Ascending times within the run. */
typedef struct ns_times {
    int count;
    double *time; /* [count] */
} ns_times;

typedef struct ns_timeline {
    const ns_team *team; /* of the mesh */
    double end;
    ns_times events;               /* jumps and kinks */
    ns_times knots;                /* which divide fast but smooth variations into spans that a few points can follow */
    bool complete;                 /* false if there were too many to find */
    ns_times corners;              /* the events that are corners of tables */
    struct ns_table_times *tables; /* NULL in a case without any */
} ns_timeline;

/* A smooth variation is ignored if it is below the share `negligible` of its formula's largest value. */
ns_status ns_timeline_create(ns_pool *pool, const ns_boundary *boundary, double negligible, ns_timeline *timeline);

/* The first event or knot after t, or the end time. */
double ns_timeline_next(const ns_timeline *timeline, double t);

/* Where steps from t must end: at the next corner of a table, or else at `stop`. */
double ns_timeline_stop(const ns_timeline *timeline, double t, double stop);

/* Whether two events, or two knots, are within a twentieth of the run. */
bool ns_timeline_has_pulse(const ns_timeline *timeline);

/* The longest step from t, up to `wanted`, that passes over no feature. */
double ns_timeline_step(const ns_timeline *timeline, double t, double wanted);

#endif
