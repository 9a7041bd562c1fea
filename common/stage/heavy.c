#include "heavy.h"

#include "ns/base/launcher.h"
#include "ns/stage/stages.h"

#include <unistd.h>

typedef struct task {
    const ns_arguments *arguments;
    const ns_heavy_stage *stage;
} task;

int ns_heavy_main(const ns_tool *tool, int argc, char **argv)
{
    if (ns_launcher().size && !ns_team_is_possible())
        ns_become_mpi_build(tool->name, argv);
    return ns_tool_main(tool, argc, argv);
}

static ns_status work_and_commit(ns_pool *pool, const task *t, ns_writer *writer, ns_record *record)
{
    NS_TRY(t->stage->work(pool, &t->arguments->log, writer, record));
    return ns_writer_commit(writer, record, t->stage->output);
}

static ns_status run_alone(ns_pool *pool, const task *t)
{
    ns_record *record = NULL;
    ns_writer writer;
    NS_TRY(ns_writer_open(pool, t->arguments, t->stage->resumable, &writer));
    NS_TRY(ns_record_take(pool, t->arguments, t->stage->input, t->stage->input, &record));
    return work_and_commit(pool, t, &writer, record);
}

/* A launcher can also start a script on each rank, whose tools were never meant to be one job. */
static ns_status check_same_task(const ns_team *team, const ns_record *r)
{
    const uint64_t own = ns_hash(ns_hash_text(r->fingerprint + ns_case_fingerprint(&r->c), r->commands), r->mesh.x,
                                 r->mesh.vertex_count * (ptrdiff_t)sizeof *r->mesh.x);
    uint64_t leaders = own;
    ns_team_broadcast(team, sizeof leaders, &leaders);
    return ns_team_any(team, own != leaders) ? ns_fail_usage("the ranks have different commands or inputs; give all "
                                                             "the same, or set NS_MPI=no for each to run on its own")
                                             : NS_OK;
}

/* The mesh is read first, since it decides how many ranks there is work for. */
static ns_status run_together(ns_pool *pool, ns_team *team, const void *context)
{
    const task *t = context;
    ns_arguments arguments = *t->arguments;
    ns_record *record = NULL;
    ns_writer writer;
    arguments.team = team;
    NS_TRY(ns_team_agree(team, ns_record_take(pool, &arguments, t->stage->input, t->stage->input, &record)));
    NS_TRY(check_same_task(team, record));
    if (!ns_team_limit(team, ns_most_parts(&record->mesh)))
        return NS_OK;
    NS_TRY(ns_record_share(pool, team, record));
    NS_TRY(ns_writer_open(pool, &arguments, t->stage->resumable, &writer));
    return work_and_commit(pool, t, &writer, record);
}

ns_status ns_run_heavy_stage(ns_pool *pool, const ns_arguments *arguments, const ns_heavy_stage *stage)
{
    const task t = {arguments, stage};
    const int ranks = ns_launcher().size;
    const bool has_stream = ns_is_stream(arguments->input) || ns_is_stream(arguments->output);
    /* One rank can do without MPI, and so take a pipe; but mpirun puts a terminal in place of its output. */
    const bool pipe_works = has_stream && (arguments->output || !isatty(STDOUT_FILENO));
    if (!ranks || (ranks == 1 && (pipe_works || !ns_team_is_possible())))
        return run_alone(pool, &t);
    if (!ns_team_is_possible())
        return ns_fail("a launcher has started %d processes, but this build has no MPI; run make deps-mpi and make, or "
                       "set NS_MPI=no for each to run on its own",
                       ranks);
    if (!ns_launcher().can_join)
        return ns_fail_usage("srun has started %d tasks that MPI cannot join; give it --mpi=pmix, or set NS_MPI=no for "
                             "each to run on its own",
                             ranks);
    if (has_stream)
        return ns_fail_usage("a pipe does not work under a launcher; name the input file, and the output file with -o");
    ns_team_run(arguments->log.tool, ranks, run_together, &t);
    return NS_OK;
}
