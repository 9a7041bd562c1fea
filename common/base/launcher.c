#include "ns/base/launcher.h"

#include "ns/base/path.h"
#include "ns/base/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* 0 if the variable is not set, or is no count. */
static int count_in(const char *variable)
{
    const char *text = getenv(variable);
    const long count = text ? strtol(text, NULL, 10) : 0;
    return count > 0 && count < INT_MAX ? (int)count : 0;
}

ns_launch ns_launcher(void)
{
    const char *wanted = getenv("NS_MPI");
    if (wanted && !strcmp(wanted, "no"))
        return (ns_launch){0};
    if (count_in("OMPI_COMM_WORLD_SIZE"))
        return (ns_launch){count_in("OMPI_COMM_WORLD_RANK"), count_in("OMPI_COMM_WORLD_SIZE")};
    /* A shell that Slurm has given a terminal, and a step of one task, are only places to work in. */
    const bool in_slurm_step = count_in("SLURM_STEP_NUM_TASKS"), interactive = getenv("SLURM_PTY_PORT");
    if (count_in("PMI_SIZE") > in_slurm_step && (!interactive || getenv("MPI_LOCALNRANKS")))
        return (ns_launch){count_in("PMI_RANK"), count_in("PMI_SIZE")};
    if (count_in("SLURM_STEP_NUM_TASKS") > 1 && !interactive)
        return (ns_launch){count_in("SLURM_PROCID"), count_in("SLURM_STEP_NUM_TASKS")};
    return (ns_launch){0};
}

static ns_status find_mpi_build(ns_pool *pool, const char *tool, const char **program)
{
    const char *own = NULL, *name = NULL;
    NS_TRY(ns_path_resolve(pool, "/proc/self/exe", &own));
    NS_TRY(ns_format(pool, &name, "../libexec/ns-adapt/%s", tool));
    return ns_path_beside(pool, own, name, program);
}

void ns_become_mpi_build(const char *tool, char **argv)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *program = NULL;
    const ns_status failure = find_mpi_build(&scratch, tool, &program);
    ns_status_free(failure);
    if (failure)
        return;
    setenv("OPENBLAS_NUM_THREADS", "1", 0); /* or each rank would start one for each core, only to leave them idle */
    execv(program, argv);
}
