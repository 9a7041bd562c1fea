#include "continuation.h"

#include "ns/linalg/vector.h"

#include <math.h>

/* Where nothing holds the fluid back, the solver finds a velocity as large as rounding allows. Steps from that are
 * small beside it, so only the residual tells it from a solution: in the rows of the velocity, it is no smaller than
 * the loads. */
static ns_status solve_stokes(ns_newton *n, double *state, bool *solved)
{
    const double least_fall = 0.1;
    double before = 0, after = 0;
    int steps = 0;
    NS_TRY(ns_newton_stokes_residual(n, state, &before));
    NS_TRY(ns_newton_converge(n, 0, state, &steps));
    NS_TRY(ns_newton_stokes_residual(n, state, &after));
    *solved = steps && (after <= least_fall * before || before == 0);
    return NS_OK;
}

ns_status ns_continue_in_reynolds(ns_newton *n, double *state, double *reached)
{
    enum { MOST_TRIES = 40, EASY_STEPS = 3 };
    /* The increment grows after an easy success, and shrinks after a failure. One below the last share of what has been
     * reached means a fold. */
    const double growth = 2, shrinking = 0.3, least_increment = 0.02;
    NS_SCOPED ns_pool scratch = {0};
    const int size = n->problem->pair.size;
    double *trial, increment = 1;
    int steps = 0;
    bool solvable = false;
    NS_NEW(&scratch, trial, size);
    NS_TRY(solve_stokes(n, state, &solvable));
    *reached = solvable ? 0 : -1;
    for (int try = 0; try < MOST_TRIES && *reached >= 0 && *reached < 1 && increment > least_increment * *reached;
         try++) {
        const double next = fmin(*reached + increment, 1);
        ns_vector_copy(size, state, trial); /* Newton's first step from there is the tangent predictor */
        NS_TRY(ns_newton_converge(n, next, trial, &steps));
        increment = (next - *reached) * (!steps ? shrinking : steps <= EASY_STEPS ? growth : 1);
        if (steps) {
            ns_vector_copy(size, trial, state);
            *reached = next;
        }
    }
    return NS_OK;
}

ns_status ns_continue_in_pseudo_time(ns_newton *n, double *state, bool *solved)
{
    enum { MOST_STEPS = 40 };
    /* Each step aims to change the velocity by the first share, and is taken again if it changes it by the second. */
    const double wanted_change = 0.1, wild_change = 0.4, most_growth = 3, shrinking = 0.25;
    /* In the time that the flow takes to cross the domain: the first step, and one that is as good as infinite. */
    const double first_step = 0.1, long_step = 1e3;
    NS_SCOPED ns_pool scratch = {0};
    const ns_pair *pair = &n->problem->pair;
    const double speed = ns_spread_max(&pair->velocities, state) + n->problem->c->flow.viscosity / n->diameter;
    double *now, *trial, k = first_step;
    NS_NEW(&scratch, now, pair->size);
    NS_NEW(&scratch, trial, pair->size);
    ns_vector_copy(pair->size, state, now);
    for (int step = 0; step < MOST_STEPS && k < long_step; step++) {
        const ns_newton_task task = {.convection = 1, .mass = speed / (k * n->diameter), .forcing = 1e-2};
        double change = 0;
        ns_vector_copy(pair->size, now, trial);
        NS_TRY(ns_newton_step(n, &task, trial, &change));
        if (change <= wild_change)
            ns_vector_copy(pair->size, trial, now);
        k *= change <= wild_change ? fmin(wanted_change / change, most_growth) : shrinking;
    }
    int steps = 0;
    NS_TRY(ns_newton_converge(n, 1, now, &steps));
    *solved = steps > 0;
    if (*solved)
        ns_vector_copy(pair->size, now, state);
    return NS_OK;
}
