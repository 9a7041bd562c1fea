/* An estimate of the error of the goal, in its parts. docs/estimate.md defines each quantity. */
#ifndef NS_ERROR_PARTS_H
#define NS_ERROR_PARTS_H

#include "ns/adapt/evidence.h"

/* Those from `eta` to `eta_c_con` are signed, as exact minus computed. One that a dual cannot give reliably is NaN. */
#define NS_TOTALS(X)                                                                                                   \
    X(E)                                                                                                               \
    X(E_h)                                                                                                             \
    X(E_k)                                                                                                             \
    X(E_c)                                                                                                             \
    X(E_c_mom)                                                                                                         \
    X(E_c_con)                                                                                                         \
    X(E_d)                                                                                                             \
    X(eta) X(corrected) X(eta_h) X(eta_k) X(eta_c) X(eta_d) X(eta_c_mom) X(eta_c_con) X(E_wall) X(E_space) X(E_time)

#define NS_TOTAL_INDEX(name) NS_##name,
enum { NS_TOTALS(NS_TOTAL_INDEX) NS_TOTAL_COUNT };
extern const char *const ns_total_names[NS_TOTAL_COUNT];

/* Each step's share of the space and time errors (signed with the enriched dual, otherwise of E_h and E_k), of the
 * signed eta_c and eta_d, and of all that a shorter step would reduce. */
enum { NS_STEP_H, NS_STEP_K, NS_STEP_C_MOM, NS_STEP_C_CON, NS_STEP_D, NS_STEP_TIME, NS_STEP_COLUMNS };
extern const char *const ns_step_names[NS_STEP_COLUMNS];

/* The paper's eta_K^1 to eta_K^4. */
enum { NS_CELL_PARTS = 4 };

typedef struct ns_estimate {
    double total[NS_TOTAL_COUNT];
    double evidence[NS_EVIDENCE_COUNT];
    double *step[NS_STEP_COLUMNS]; /* [steps] each */
    double *indicator;             /* [cells] what marking goes by */
    double *parts;                 /* [cells * NS_CELL_PARTS] the paper's |eta_K^i|; extrapolated dual only */
    double *vertex;                /* [vertices] eta_h's signed shares; enriched dual only */
} ns_estimate;

static inline bool ns_total_is_bound(int total)
{
    return total < NS_eta || total > NS_eta_c_con;
}

static inline void ns_estimate_scale_bounds(ns_estimate *estimate, double factor)
{
    for (int i = 0; i < NS_TOTAL_COUNT; i++)
        estimate->total[i] *= ns_total_is_bound(i) ? factor : 1;
}

#endif
