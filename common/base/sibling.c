#include "ns/base/sibling.h"

#include "ns/base/path.h"
#include "ns/base/temporary.h"
#include "ns/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static ns_status find_program(ns_pool *pool, const char *name, const char **program)
{
    const char *own = NULL;
    const ns_status unknown = ns_path_resolve(pool, "/proc/self/exe", &own);
    ns_status_free(unknown);
    if (!unknown)
        NS_TRY(ns_path_beside(pool, own, name, program));
    if (unknown || access(*program, X_OK))
        *program = name;
    return NS_OK;
}

ns_status ns_run_sibling(const char *const *argv)
{
    enum { LONGEST_MESSAGE = 1 << 16 };
    NS_SCOPED ns_pool scratch = {0};
    const char *program = NULL, *log = NULL;
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int outcome = 0;
    NS_TRY(find_program(&scratch, argv[0], &program));
    NS_TRY(ns_temporary_name(&scratch, "log", &log));
    if (posix_spawn_file_actions_init(&actions))
        return ns_out_of_memory();
    int error = posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log, O_WRONLY | O_CREAT, 0600);
    if (!error)
        error = posix_spawnp(&child, program, &actions, NULL, (char *const *)argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        return ns_fail("cannot run %s: %s; install it beside this tool", argv[0], strerror(error));
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    if (WIFEXITED(outcome) && !WEXITSTATUS(outcome))
        return NS_OK;
    char *message = NULL;
    ptrdiff_t size = 0;
    NS_TRY(ns_read_file(&scratch, log, LONGEST_MESSAGE, &message, &size));
    return size ? ns_fail("%.*s", (int)strcspn(message, "\n"), message) : ns_fail("%s was stopped; try again", argv[0]);
}
