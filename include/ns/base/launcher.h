/* Whether a launcher of MPI jobs, such as mpirun or srun, has started this process. Its environment tells, so MPI need
 * not be loaded to find out. */
#ifndef NS_LAUNCHER_H
#define NS_LAUNCHER_H

#include <stdbool.h>

typedef struct ns_launch {
    int rank, size; /* both 0 without a launcher, or with NS_MPI=no */
    bool can_join;  /* the launcher gives MPI a way to join them */
} ns_launch;

ns_launch ns_launcher(void);

/* Replaces this process by the tool's build for MPI. It returns if there is none. */
void ns_become_mpi_build(const char *tool, char **argv);

#endif
