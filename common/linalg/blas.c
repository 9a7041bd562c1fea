#include "blas.h"

#include <omp.h>
#include <sys/mman.h>
#include <sys/resource.h>

extern void openblas_set_num_threads(int count) __attribute__((weak));
extern int openblas_get_parallel(void) __attribute__((weak));
extern void dpotrf_(const char *triangle, const int *n, double *a, const int *stride, int *info);

ns_status ns_blas_prepare(void)
{
    enum { WORK_SPACE = 160 << 20 };                    /* bytes: what OpenBLAS maps at its first call, with a margin */
    if (!openblas_set_num_threads || omp_in_parallel()) /* threads are prepared for before they start */
        return NS_OK;
    /* Its own threads would compete with OpenMP's, and make rounding depend on their number. */
    const int threads = omp_get_max_threads();
    openblas_set_num_threads(1);
    omp_set_num_threads(threads); /* its OpenMP build has set that too */
    /* It tries for ever if it cannot map its work space. So that is done while there is known to be room. */
    void *room = mmap(NULL, WORK_SPACE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return ns_out_of_memory();
    munmap(room, WORK_SPACE);
    /* Factorising the matrix [1] has it map the space. */
    int one = 1, info = 0;
    dpotrf_("L", &one, &(double){1}, &one, &info);
    return NS_OK;
}

static bool is_memory_limited(void)
{
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) || getrlimit(RLIMIT_DATA, &data) || space.rlim_cur != RLIM_INFINITY ||
           data.rlim_cur != RLIM_INFINITY;
}

/* A build without threads may have no locks. And each further caller maps a work space, which a limit could refuse. */
int ns_blas_limit_threads(void)
{
    const int threads = omp_get_max_threads();
    if (openblas_get_parallel && (!openblas_get_parallel() || is_memory_limited()))
        omp_set_num_threads(1);
    return threads;
}
