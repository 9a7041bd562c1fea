/* Chooses the time steps, and watches their stability.
 * Adaptive steps lie on a ladder of sizes, time.step times powers of 2^(1/3), so that factorisations last. */
#ifndef NS_STEPPER_H
#define NS_STEPPER_H

#include "ns/case/timeline.h"
#include "ns/flow/history.h"
#include "ns/flow/scheme.h"

/* All that changes from step to step, which a checkpoint holds. */
typedef struct ns_stepper_state {
    double wanted;         /* by the paper's rule */
    double size, smallest; /* the rung in use, and the least so far */
    double anchor, taken;  /* when that rung began, and the steps since */
    double residual_sum;   /* the integral of |||R||| */
    double limit, safety;  /* the stable step, and the factor on time.cfl that growing wiggles have left */
    double roughness, rough_steps;
    double calm_cfl, calm_limit; /* the last CFL number and the least stable step before any wiggles */
} ns_stepper_state;

typedef struct ns_stepper {
    const ns_problem *problem;
    const ns_step_plan *plan;
    ns_timeline timeline;
    double *height; /* [nodes] the least of the cells around */
    ns_stepper_state state;
} ns_stepper;

ns_status ns_stepper_create(ns_pool *pool, const ns_problem *problem, const ns_step_plan *plan, ns_stepper *stepper);

/* Before the first step. A rough initial velocity smooths out within the viscous time of its cells, so adaptive steps
 * start below that. */
void ns_stepper_start_gently(ns_stepper *stepper);

/* Fills in step->k and step->end for a step from step->t. */
ns_status ns_stepper_propose(ns_stepper *stepper, ns_step *step);

/* Looks at a computed step. An unstable adaptive one is not `accepted`, and the next proposal is shorter. Fixed steps
 * that blow up are an error. */
ns_status ns_stepper_judge(ns_stepper *stepper, const ns_step *step, bool *accepted);

/* Tells it an accepted step's residual norm. */
void ns_stepper_accept(ns_stepper *stepper, const ns_step *step, double residual);

/* About how many steps a run will take. */
double ns_expected_steps(const ns_case *c, const ns_step_plan *plan);

#endif
