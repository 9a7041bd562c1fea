/* The time-stepping schemes. A new one is a file that defines an ns_scheme from these parts. */
#ifndef NS_SCHEME_H
#define NS_SCHEME_H

#include "ns/flow/mass.h"
#include "ns/flow/open_projection.h"
#include "ns/flow/system.h"

/* The solvers and matrices that the schemes share. */
typedef struct ns_splitting {
    ns_problem *problem;
    ns_system momentum; /* with the pressures, for a coupled scheme */
    ns_mass *velocity_mass, *pressure_mass;
    ns_matrix laplacian, divergence, gradient;
    struct ns_factor *poisson;
    ns_open_projection *open;       /* takes its place in the steps of a pulsed flow; or NULL */
    struct ns_outlet_step *outlets; /* NULL without resistances */
    double *mean;                   /* [pressures] weights of the mean, if nothing else fixes the pressure; or NULL */
    double *gauge,
        *volumes; /* [pressures] for a coupled scheme in a closed domain: weights of the level, and of the mean */
    double *r, *v, *middle;     /* [size] work */
    double *phi, *div, *p_work; /* [pressures] the pressure's increment, <div U*, q>, and work */
} ns_splitting;

/* One step from time t. States hold U, P, and then the rise of each outlet's pressure by its resistance. */
typedef struct ns_step {
    double t, k, end; /* end is t + k, without its rounding */
    double k_before;  /* 0 in the first step */
    double tolerance; /* for iterative solves */
    const double *before, *now;
    double *next;
} ns_step;

typedef struct ns_scheme {
    int order;                /* in time */
    bool explicit_convection; /* so that steps have a stability limit */
    bool pins_open_pressure;  /* P is pinned at its data on Gamma_N, and continuity is not imposed there */
    bool coupled;             /* it solves for the velocity and the pressure together */
    ns_status (*advance)(ns_splitting *splitting, const ns_step *step);
} ns_scheme;

extern const ns_scheme ns_scheme_ipcs, ns_scheme_rotational, ns_scheme_coupled;

const ns_scheme *ns_scheme_of(const ns_case *c);

/* The end of a list of remedies for steps that are too short: the other scheme, if that would help, or nothing. */
const char *ns_scheme_advice(const ns_case *c);

/* The splitting must not be moved afterwards. */
ns_status ns_splitting_create(ns_pool *pool, ns_problem *problem, ns_splitting *splitting);

/* After any ns_splitting_start, and before the first step. `pulsed` is for data with brief pulses. */
ns_status ns_splitting_prepare_steps(ns_pool *pool, ns_splitting *splitting, bool pulsed);

/* For the linear solves of a step of length k. */
double ns_step_tolerance(const ns_case *c, double k);

/* rate[velocities] = dU/dt at step->next, by variable-step BDF2. Returns tau, by which a change of that divides. */
double ns_bdf2_rate(int velocities, const ns_step *step, double *rate);

/* Sets step->next to the velocity extrapolated from the last two, with the new boundary values, and the old pressure.
 */
ns_status ns_splitting_guess(const ns_splitting *splitting, const ns_step *step);

/* Solves <grad phi, grad q> = -<div U*, q> / tau. On entry, splitting->phi holds its values at the pinned nodes. */
void ns_splitting_solve_increment(ns_splitting *splitting, double tau, const double *tentative);

/* U = U* - tau grad phi, in the L2 sense and with U*'s boundary values. */
ns_status ns_splitting_correct_velocity(ns_splitting *splitting, double tau, double tolerance, double *velocity);

/* A part of ns_splitting_prepare_steps. */
ns_status ns_splitting_prepare_outlets(ns_pool *pool, ns_splitting *splitting);

/* Adds a state's rises to a pressure, at the outlets' pinned nodes. */
void ns_splitting_add_rises(const ns_splitting *splitting, const double *state, double *pressure);

/* After ns_splitting_solve_increment for the old rises: sets the new ones, and adds their change to the increment. */
ns_status ns_splitting_resist(ns_splitting *splitting, double tau, const ns_step *step);

/* Gives the pressure zero mean, if no boundary has one. */
void ns_splitting_level_pressure(const ns_splitting *splitting, double *pressure);

/* U and P at t = 0. Without an expression for it, P is the one that keeps dU/dt free of divergence. `rough` is as in
 * initial.h. */
ns_status ns_splitting_start(ns_splitting *splitting, double *state, bool *rough);

#endif
