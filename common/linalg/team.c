#include "ns/linalg/team.h"

#include "backend.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

bool ns_team_is_possible(void)
{
    return ns_petsc_run != NULL;
}

void ns_team_run(const char *tool, int ranks, ns_team_work work, const void *context)
{
    ns_petsc_run(tool, ranks, work, context);
}

bool ns_team_limit(ns_team *team, int most)
{
    if (most < team->size)
        ns_petsc_limit(team, most);
    return team->rank < most;
}

void ns_team_sums(const ns_team *team, int count, double *values)
{
    if (team)
        ns_petsc_reduce(team, NS_SUM_DOUBLES, count, values);
}

double ns_team_sum(const ns_team *team, double value)
{
    ns_team_sums(team, 1, &value);
    return value;
}

uint64_t ns_team_sum_hash(const ns_team *team, uint64_t hash)
{
    if (team)
        ns_petsc_reduce(team, NS_SUM_WORDS, 1, &hash);
    return hash;
}

/* MPI may lose a NaN on some ranks and keep it on others. So the doubles are compared as integers, which have the same
 * order once the negative ones are reversed. Doing that twice gives the doubles back. */
static void reverse_negatives(int count, double *values)
{
    for (int i = 0; i < count; i++) {
        int64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        bits ^= bits < 0 ? INT64_MAX : 0;
        memcpy(values + i, &bits, sizeof bits);
    }
}

void ns_team_maxima(const ns_team *team, int count, double *values)
{
    if (!team)
        return;
    for (int i = 0; i < count; i++)
        values[i] = isnan(values[i]) ? fabs(values[i]) : values[i];
    reverse_negatives(count, values);
    ns_petsc_reduce(team, NS_MAX_WORDS, count, values);
    reverse_negatives(count, values);
}

double ns_team_max(const ns_team *team, double value)
{
    ns_team_maxima(team, 1, &value);
    return value;
}

bool ns_team_any(const ns_team *team, bool holds)
{
    return ns_team_sum(team, holds) > 0;
}

void ns_team_broadcast(const ns_team *team, size_t size, void *bytes)
{
    if (!team)
        return;
    if (!ns_team_leads(team))
        memset(bytes, 0, size);
    ns_petsc_reduce(team, NS_MERGE_BYTES, (ptrdiff_t)size, bytes);
}

ns_status ns_team_agree(const ns_team *team, ns_status status)
{
    if (!team)
        return status;
    const double first = -ns_team_max(team, status ? -team->rank : -team->size);
    if (first == team->size)
        return NS_OK;
    struct {
        int exit_status, cause, out_of_memory;
        char message[NS_MESSAGE_SIZE];
    } error = {0};
    if (status && first == team->rank) {
        error.exit_status = status->exit_status;
        error.cause = status->cause;
        error.out_of_memory = status == ns_out_of_memory();
        snprintf(error.message, sizeof error.message, "%s", status->message);
    }
    ns_status_free(status);
    ns_petsc_reduce(team, NS_MERGE_BYTES, sizeof error, &error);
    errno = error.cause;
    return error.out_of_memory ? ns_out_of_memory()
                               : ns_failed(ns_error_create(error.exit_status, "%s", error.message));
}
