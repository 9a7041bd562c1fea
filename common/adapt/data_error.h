/* The part of eta_d from the boundary: the velocity on Gamma_D, which the discrete flow does not meet exactly, and the
 * shape, which its facets do not. */
#ifndef NS_DATA_ERROR_H
#define NS_DATA_ERROR_H

#include "interval.h"

#include "ns/base/memento.h"
#include "ns/case/timeline.h"
#include "ns/flow/problem.h"

typedef struct ns_data_error ns_data_error;

/* `dual` has the constraints of the dual's pair. Each share of the mesh is added to its cell in cell_error[cells].
 * unresolved[cells] is set where a feature of the data is smaller than the cell, and too fast for a linear estimate. */
ns_status ns_data_error_create(ns_pool *pool, const ns_problem *primal, const ns_pair *cubic,
                               const ns_constraints *dual, const ns_timeline *timeline, double *cell_error,
                               bool *unresolved, ns_data_error **error);

/* Before the first step that is added: its end, and the flow there. */
ns_status ns_data_error_begin(ns_data_error *error, double t, const double *state);

/* Whether lambda holds an impulse on that step, from a jump of the goal at its end, and has none on the step before. */
static inline bool ns_dual_has_impulse(const ns_case *c, const ns_interval *step)
{
    return step->t0 > 0 && ns_case_stops_at(c, step->t1) && !ns_case_stops_at(c, step->t0);
}

/* Before such a step is added: the dual and its reaction on the step before. */
void ns_data_error_look_back(ns_data_error *error, const double *z, const double *reaction);

void ns_data_error_recall(ns_data_error *error, ns_memento *memento);

/* Steps come from the last to the first. This is the integral of <lambda, g - U> over one, as the parts that the mesh
 * and the step cause. `z` is in the dual's pair, and `reaction` is lambda. */
ns_status ns_data_error_add(ns_data_error *error, const ns_interval *step, const double *z, const double *reaction,
                            double *space, double *time);

/* After the last step: how far the goal would move if the boundary moved by mesh->smooth_gap. */
double ns_data_smooth_shift(const ns_data_error *error);

/* As ns_datum_is_complete. */
bool ns_data_is_complete(const ns_data_error *error);

#endif
