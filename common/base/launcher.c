#include "ns/base/launcher.h"

#include "ns/base/path.h"
#include "ns/base/text.h"

#include <fcntl.h>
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

static bool has_terminal(void)
{
    const int terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC);
    if (terminal >= 0)
        close(terminal);
    return terminal >= 0;
}

ns_launch ns_launcher(void)
{
    const char *wanted = getenv("NS_MPI");
    if (wanted && !strcmp(wanted, "no"))
        return (ns_launch){0};
    if (count_in("OMPI_COMM_WORLD_SIZE"))
        return (ns_launch){count_in("OMPI_COMM_WORLD_RANK"), count_in("OMPI_COMM_WORLD_SIZE"), true};
    const int slurm_tasks = count_in("SLURM_STEP_NUM_TASKS");
    if (count_in("PMI_SIZE") && (!slurm_tasks || getenv("MPI_LOCALNRANKS"))) /* which MPICH sets, and Slurm does not */
        return (ns_launch){count_in("PMI_RANK"), count_in("PMI_SIZE"), true};
    /* A step of one task, and one that has a terminal, are only places to work in. */
    if (slurm_tasks > 1 && !has_terminal())
        return (ns_launch){count_in("SLURM_PROCID"), slurm_tasks,
                           getenv("PMIX_RANK") || getenv("PMI_RANK") || getenv("PMI_CONTROL_PORT")};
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
