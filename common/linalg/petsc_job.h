/* An MPI job with PETSc, from its start to its end.
 *
 * An error within PETSc ends the job, so its functions return only on success, and nothing checks their codes. */
#ifndef NS_PETSC_JOB_H
#define NS_PETSC_JOB_H

#include "ns/linalg/team.h"

#include <petscsys.h>

static inline MPI_Comm ns_communicator(const ns_team *team)
{
    return *(const MPI_Comm *)team->communicator;
}

/* Gives one of PETSc's objects to a pool. Destroying it may take all ranks, and a pool may be cleared by a single one
 * that has failed. So it lasts until the ranks next make an object together. */
ns_status ns_petsc_keep(ns_pool *pool, const ns_team *team, void *object);

/* The MPI type for items of this size. */
MPI_Datatype ns_item_type(const ns_team *team, size_t size);

/* Ends the job, for a caller that has no way to return an error. */
_Noreturn void ns_job_fail(struct ns_job *job, ns_status status);

#endif
