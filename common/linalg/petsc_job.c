#include "petsc_job.h"

#include "backend.h"
#include "blas.h"

#include <dlfcn.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LARGEST_ITEM = 128, /* bytes */
    POLL_MICROSECONDS = 2000,
    MOST_AT_ONCE = 1 << 24, /* values in one reduction, which MPI counts in an int and may copy */
};

/* In seconds. A rank that has failed waits the first for the others to end too, and the second to hear whether a lower
 * one has failed. If one has, it waits the third to be ended by that. */
static const double wait_for_all = 1, wait_for_notices = 0.5, wait_for_end = 10;

typedef struct retired {
    struct ns_job *job;
    PetscObject object;
    struct retired *next;
} retired;

typedef struct ns_job {
    const char *tool;
    ns_team team;
    MPI_Comm working; /* the team's */
    MPI_Comm ending;  /* of all ranks, and used for nothing else */
    ns_pool pool;     /* the work's */
    retired *retired;
    MPI_Datatype item[LARGEST_ITEM + 1];
    bool has_item[LARGEST_ITEM + 1];
} job;

static void retire(void *entry)
{
    retired *r = entry;
    r->next = r->job->retired;
    r->job->retired = r;
}

static void destroy_retired(job *j)
{
    while (j->retired) {
        retired *r = j->retired;
        j->retired = r->next;
        PetscObjectDestroy(&r->object);
        free(r);
    }
}

ns_status ns_petsc_keep(ns_pool *pool, const ns_team *team, void *object)
{
    destroy_retired(team->job);
    retired *r = malloc(sizeof *r);
    if (!r)
        return ns_out_of_memory();
    *r = (retired){team->job, object, NULL};
    return ns_pool_defer(pool, retire, r);
}

MPI_Datatype ns_item_type(const ns_team *team, size_t size)
{
    job *j = team->job;
    if (size > LARGEST_ITEM)
        ns_job_fail(j, ns_fail("items of %zu bytes cannot be exchanged; this is a fault of the program", size));
    if (!j->has_item[size]) { /* PETSc copies doubles faster than bytes */
        const bool doubles = size % sizeof(double) == 0;
        MPI_Type_contiguous((int)(doubles ? size / sizeof(double) : size), doubles ? MPI_DOUBLE : MPI_UNSIGNED_CHAR,
                            &j->item[size]);
        MPI_Type_commit(&j->item[size]);
        j->has_item[size] = true;
    }
    return j->item[size];
}

void ns_petsc_reduce(const ns_team *team, ns_reduction kind, ptrdiff_t count, void *values)
{
    const struct {
        MPI_Datatype type;
        MPI_Op operation;
        ptrdiff_t size;
    } ways[] = {[NS_SUM_DOUBLES] = {MPI_DOUBLE, MPI_SUM, sizeof(double)},
                [NS_SUM_WORDS] = {MPI_UINT64_T, MPI_SUM, sizeof(uint64_t)},
                [NS_MAX_WORDS] = {MPI_INT64_T, MPI_MAX, sizeof(int64_t)},
                [NS_MERGE_BYTES] = {MPI_BYTE, MPI_BOR, 1}};
    for (ptrdiff_t done = 0; done < count; done += MOST_AT_ONCE)
        MPI_Allreduce(MPI_IN_PLACE, (char *)values + done * ways[kind].size, (int)NS_MIN(count - done, MOST_AT_ONCE),
                      ways[kind].type, ways[kind].operation, ns_communicator(team));
}

void ns_petsc_limit(ns_team *team, int most)
{
    MPI_Comm all = team->job->working;
    MPI_Comm_split(all, team->rank >= most, team->rank, &team->job->working);
    MPI_Comm_free(&all);
    team->size = most;
}

/* Sleeps between its looks, so that a rank without work leaves its core to others. */
static bool completes(MPI_Request *request, double seconds)
{
    int done = 0;
    for (const double start = MPI_Wtime(); !done && MPI_Wtime() - start < seconds; usleep(POLL_MICROSECONDS))
        MPI_Test(request, &done, MPI_STATUS_IGNORE);
    return done;
}

/* For a rank that has failed while others go on. It tells all higher ranks, and listens for a lower one. */
static bool is_first_to_fail(const job *j, int ranks)
{
    MPI_Request request;
    for (int other = j->team.rank + 1; other < ranks; other++) {
        MPI_Isend(NULL, 0, MPI_BYTE, other, 0, j->ending, &request);
        MPI_Request_free(&request);
    }
    MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, j->ending, &request);
    return !completes(&request, wait_for_notices);
}

static _Noreturn void abort_job(const char *tool, ns_status status)
{
    fprintf(stderr, "%s: %s\n", tool, status->message);
    /* Open MPI would add a paragraph that says nothing more. Its setting, made at the start, would also hide its useful
     * messages. */
    bool *quiet = dlsym(RTLD_DEFAULT, "orte_execute_quiet");
    if (quiet)
        *quiet = true;
    MPI_Abort(MPI_COMM_WORLD, status->exit_status);
    _exit(status->exit_status);
}

/* Returns if all ranks have succeeded. A rank that has failed never waits long, since the others may be waiting for
 * it. */
static void meet_at_the_end(job *j, ns_status status)
{
    int ranks = 0;
    MPI_Request request;
    MPI_Comm_size(j->ending, &ranks);
    int first_failed = status ? j->team.rank : ranks;
    MPI_Iallreduce(MPI_IN_PLACE, &first_failed, 1, MPI_INT, MPI_MIN, j->ending, &request);
    const bool all_ended = completes(&request, status ? wait_for_all : INFINITY);
    if (all_ended && first_failed == ranks)
        return;
    if (!(status && (all_ended ? first_failed == j->team.rank : is_first_to_fail(j, ranks)))) {
        MPI_Irecv(NULL, 0, MPI_BYTE, j->team.rank, 0, j->ending, &request); /* never comes, but keeps MPI going */
        completes(&request, wait_for_end);
    }
    abort_job(j->tool, status ? status : ns_fail("another rank has failed"));
}

void ns_job_fail(job *j, ns_status status)
{
    ns_pool_clear(&j->pool); /* which removes the unfinished output */
    meet_at_the_end(j, status);
    _exit(status->exit_status);
}

static PetscErrorCode fail_within_petsc(MPI_Comm comm, int line, const char *function, const char *file,
                                        PetscErrorCode code, PetscErrorType type, const char *message, void *context)
{
    (void)comm;
    (void)line;
    (void)file;
    (void)type;
    ns_job_fail(context, code == PETSC_ERR_MEM ? ns_out_of_memory()
                                               : ns_fail("PETSc failed in %s: %s; check PETSC_OPTIONS, if that is set",
                                                         function, message ? message : "no cause given"));
}

/* A launcher may let every rank run on all cores of its machine, or of a socket. OpenMP would then start that many
 * threads in each. */
static void share_the_cores(MPI_Comm all)
{
    MPI_Comm machine;
    cpu_set_t cores;
    int ranks = 1;
    CPU_ZERO(&cores);
    sched_getaffinity(0, sizeof cores, &cores);
    MPI_Comm_split_type(all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &ranks);
    MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, machine);
    MPI_Comm_free(&machine);
    if (!getenv("OMP_NUM_THREADS"))
        omp_set_num_threads(NS_MAX(NS_MIN(omp_get_max_threads(), CPU_COUNT(&cores) / ranks), 1));
}

static void start(job *j)
{
    int provided = 0;
    /* Open MPI's own file layer names its semaphores after the file alone, and a killed job can leave one locked. */
    setenv("OMPI_MCA_io", "^ompio", 0);
    setenv("OMPI_MCA_opal_signal", "", 0); /* a crash gets our one line, and no trace from each rank */
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &j->ending);
    MPI_Comm_dup(MPI_COMM_WORLD, &j->working);
    j->team = (ns_team){.communicator = &j->working, .job = j};
    MPI_Comm_rank(j->working, &j->team.rank);
    MPI_Comm_size(j->working, &j->team.size);
    share_the_cores(j->working);
    PetscPushErrorHandler(fail_within_petsc, j);
    PetscOptionsSetValue(NULL, "-no_signal_handler", NULL);
    PetscInitializeNoArguments();
}

void ns_petsc_run(const char *tool, int ranks, ns_team_work work, const void *context)
{
    job j = {.tool = tool};
    start(&j);
    ns_status status = j.team.size == ranks
                           ? ns_blas_prepare()
                           : ns_fail("the launcher has started %d processes, but MPI has joined %d; use the mpirun of "
                                     "the MPI that PETSc was built with, or srun --mpi=pmix",
                                     ranks, j.team.size);
    if (!status)
        status = work(&j.pool, &j.team, context);
    ns_pool_clear(&j.pool);
    meet_at_the_end(&j, status);

    destroy_retired(&j);
    PetscPopErrorHandler();
    PetscFinalize();
    for (int size = 0; size <= LARGEST_ITEM; size++)
        if (j.has_item[size])
            MPI_Type_free(&j.item[size]);
    MPI_Comm_free(&j.working);
    MPI_Comm_free(&j.ending);
    MPI_Finalize();
}
