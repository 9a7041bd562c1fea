/* The body force and the pressure on open boundaries, at the quadrature points of the weak form. */
#ifndef NS_SAMPLES_H
#define NS_SAMPLES_H

#include "ns/case/boundary.h"
#include "ns/fem/region.h"

/* What one cell or facet of a region takes its values from. */
typedef struct ns_sample_source {
    const ns_expression *expression; /* NULL on a facet without a pressure */
    ns_datum *datum;
    int where; /* the number of the cell or the facet */
} ns_sample_source;

/* A datum's values at a region's points, kept for the last two times asked. */
typedef struct ns_samples {
    const ns_region *region;
    ns_sample_source *source; /* [batches * NS_LANES], or NULL if all are zero */
    int datum_count;
    ns_datum **datum; /* [datum_count] those of any rank's sources, or NULL */
    int components, newest;
    bool steady;
    double (*x)[3]; /* [batches * points * NS_LANES] */
    double time[2];
    ns_lanes *value[2];
    /* For a formula that is a product: its factor in time, and the values of the sources, which are its factor in
     * space. */
    const ns_expression *in_time;
    ns_lanes *in_space;
} ns_samples;

/* `values` is NULL for data that are zero. It stays good until two other times have been asked. */
ns_status ns_samples_at(ns_samples *samples, double t, const ns_lanes **values);

/* The case's body force on a region of cells. */
ns_status ns_samples_of_force(ns_pool *pool, const ns_case *c, const ns_region *region, ns_accuracy accuracy,
                              ns_samples *samples);

/* The pressure on a region of facets. */
ns_status ns_samples_of_pressure(ns_pool *pool, const ns_boundary *boundary, const ns_region *region,
                                 ns_accuracy accuracy, ns_samples *samples);

/* As ns_datum_is_complete. */
bool ns_samples_are_complete(const ns_samples *samples);

#endif
