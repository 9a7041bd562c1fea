/* What a level leaves, besides its estimate, for judging whether that can be believed. */
#ifndef NS_EVIDENCE_H
#define NS_EVIDENCE_H

#include <stdbool.h>

/* docs/files.md describes each. All are 0 for a level from a release that kept none. */
#define NS_EVIDENCE(X)                                                                                                 \
    X(problem)                                                                                                         \
    X(dofs)                                                                                                            \
    X(own_E)                                                                                                           \
    X(own_E_space)                                                                                                     \
    X(own_E_time)                                                                                                      \
    X(at_jumps)                                                                                                        \
    X(magnitude)                                                                                                       \
    X(sudden_data)                                                                                                     \
    X(shortfall)                                                                                                       \
    X(smooth_shift)                                                                                                    \
    X(doubts)                                                                                                          \
    X(caveats)                                                                                                         \
    X(growth_rate)                                                                                                     \
    X(frequency)                                                                                                       \
    X(amplification) X(undisturbed) X(longest_step) X(stability_dofs) X(eta) X(corrects) X(peak_error) X(waited)

#define NS_EVIDENCE_INDEX(name) NS_EVIDENCE_##name,
enum { NS_EVIDENCE(NS_EVIDENCE_INDEX) NS_EVIDENCE_COUNT };
extern const char *const ns_evidence_names[NS_EVIDENCE_COUNT];

/* Why a level's error bar is not confirmed. Files store these bits, so new ones go at the end. */
enum {
    NS_DOUBT_MESH = 1 << 0,         /* no earlier level has a truly coarser mesh */
    NS_DOUBT_STEPS = 1 << 1,        /* none has truly other steps */
    NS_DOUBT_CONVERGENCE = 1 << 2,  /* E has not fallen since such a mesh */
    NS_DOUBT_DISAGREEMENT = 1 << 3, /* the goal has left that level's bar */
    NS_DOUBT_JUMP = 1 << 4,         /* a force is taken where the velocity jumps, which makes it infinite */
    NS_DOUBT_DATA = 1 << 5,         /* a fast feature of the velocity data is smaller than its cells */
    NS_DOUBT_INSTABILITY = 1 << 6,  /* the steps damp an instability */
    NS_DOUBT_DISTURBANCE = 1 << 7,  /* the mesh has set off an instability that the data leave alone */
    NS_DOUBT_LAYER = 1 << 8,        /* the goal reads the flow in a cell that is far thicker than its wall layer */
    NS_ALL_DOUBTS = (1 << 9) - 1,
    NS_DOUBTS_OF_CELLS = NS_DOUBT_DATA | NS_DOUBT_LAYER, /* which the indicators point to */
};

/* What the error bar does not cover; likewise stored as bits. */
typedef enum ns_caveat {
    NS_CAVEAT_UNCONFIRMED,
    NS_CAVEAT_UNSTABLE,
    NS_CAVEAT_STABILITY,
    NS_CAVEAT_ROUGH_DATA,
    NS_CAVEAT_WHERE,
    NS_CAVEAT_NET_FLUX,
    NS_CAVEAT_SHAPE,
    NS_CAVEAT_POLYGON,
    NS_CAVEAT_INITIAL_STATE,
    NS_CAVEAT_KINK,
    NS_CAVEAT_BRIEF_DATA,
    NS_CAVEAT_COUNT,
} ns_caveat;

static inline bool ns_has_evidence(const double *evidence)
{
    return evidence[NS_EVIDENCE_dofs] > 0;
}

/* An estimate below this is what the solvers leave of a flow that the elements hold exactly, and need not fall. */
static inline double ns_noise(const double *evidence)
{
    const double solver_share = 1e-7;
    return solver_share * evidence[NS_EVIDENCE_magnitude];
}

static inline unsigned ns_evidence_bits(const double *evidence, int which)
{
    return (unsigned)evidence[which];
}

static inline void ns_evidence_set(double *evidence, int which, unsigned bits)
{
    evidence[which] = ns_evidence_bits(evidence, which) | bits;
}

static inline void ns_evidence_add_caveat(double *evidence, ns_caveat caveat)
{
    ns_evidence_set(evidence, NS_EVIDENCE_caveats, 1U << caveat);
}

#endif
