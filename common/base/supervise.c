#include "supervise.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

/* Writes a byte to `report` once the work has returned. That tells its end from a library's call of exit. */
static _Noreturn void run_child(pid_t parent, int report, int (*work)(void *), void *context)
{
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent) /* it died before the request above */
        _exit(1);
    const int status = work(context);
    exit(write(report, "", 1) == 1 ? status : 1);
}

int ns_supervise(const char *tool, bool is_rank, int (*work)(void *context), void *context)
{
    int finished[2], outcome = 0;
    const pid_t parent = getpid();
    signal(SIGCHLD, SIG_DFL);
    const pid_t child = pipe2(finished, O_CLOEXEC | O_NONBLOCK) ? -1 : fork();
    if (child < 0) /* better unsupervised than not at all */
        return work(context);
    if (!child)
        run_child(parent, finished[1], work, context);
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    char byte;
    if (WIFEXITED(outcome) && ((is_rank && WEXITSTATUS(outcome)) || read(finished[0], &byte, 1) == 1))
        return WEXITSTATUS(outcome);
    const int cause = WIFSIGNALED(outcome) ? WTERMSIG(outcome) : 0;
    /* A request to stop is no crash. The parent dies of the same signal, so that the shell or make sees it. */
    if (cause == SIGPIPE || cause == SIGINT || cause == SIGTERM || cause == SIGHUP) {
        signal(cause, SIG_DFL);
        raise(cause);
    }
    if (cause == SIGKILL)
        fprintf(stderr, "%s: killed, probably for lack of memory; use a coarser mesh or a larger machine\n", tool);
    else if (cause)
        fprintf(stderr, "%s: crashed (%s); the input may be damaged, or memory short\n", tool, strsignal(cause));
    else
        fprintf(stderr, "%s: a library ended the run early; look for Exit in a .geo, or for a lack of memory\n", tool);
    return 1;
}
