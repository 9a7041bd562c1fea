/* The ranks of an MPI job, and what they compute together. A NULL team is one process without MPI.
 *
 * A function that takes a team, or an object that has one, must be called by all its ranks in the same order. So a
 * branch around such a call may depend only on what all ranks know alike, such as the results below. An error needs no
 * such care: whichever rank passes one up ends the job. Only before an error is handled must the ranks agree on it. */
#ifndef NS_TEAM_H
#define NS_TEAM_H

#include "ns/base/pool.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct ns_team {
    int rank, size;
    const void *communicator; /* its MPI_Comm */
    struct ns_job *job;
} ns_team;

/* Whether this program was linked with PETSc. */
bool ns_team_is_possible(void);

/* Starts MPI, and runs the work on the `ranks` that the launcher has started. If it fails on any of them, one prints
 * the error after the tool's name and ends them all. So this returns only after success. */
typedef ns_status (*ns_team_work)(ns_pool *pool, ns_team *team, const void *context);
void ns_team_run(const char *tool, int ranks, ns_team_work work, const void *context);

/* Leaves at most so many ranks in the team. Returns false on the others, which have no more work. */
bool ns_team_limit(ns_team *team, int most);

/* Whether this rank does what only one may do, such as naming a file. */
static inline bool ns_team_leads(const ns_team *team)
{
    return !team || team->rank == 0;
}

double ns_team_sum(const ns_team *team, double value);
void ns_team_sums(const ns_team *team, int count, double *values);
uint64_t ns_team_sum_hash(const ns_team *team, uint64_t hash);

/* NaN counts as the largest of all. */
double ns_team_max(const ns_team *team, double value);
void ns_team_maxima(const ns_team *team, int count, double *values);

bool ns_team_any(const ns_team *team, bool holds);

/* Gives all ranks the leader's bytes. */
void ns_team_broadcast(const ns_team *team, size_t size, void *bytes);

/* Gives all ranks the error of the first that has one. It consumes `status`. */
ns_status ns_team_agree(const ns_team *team, ns_status status);

#endif
