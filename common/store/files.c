#include "ns/store/files.h"

#include "ns/base/path.h"
#include "ns/base/temporary.h"
#include "ns/base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

static ns_status cannot(const char *name, const char *what)
{
    return ns_fail("%s: cannot %s: %s", name, what, strerror(errno));
}

static ns_status copy_all(int from, const char *from_name, int to, const char *to_name)
{
    char buffer[1 << 16];
    for (;;) {
        const ssize_t count = read(from, buffer, sizeof buffer);
        if (count == 0)
            return NS_OK;
        if (count < 0)
            return cannot(from_name, "read it");
        for (ssize_t done = 0; done < count;) {
            const ssize_t written = write(to, buffer + done, (size_t)(count - done));
            if (written < 0)
                return cannot(to_name, "write it");
            done += written;
        }
    }
}

static void close_descriptor(void *descriptor)
{
    close(*(int *)descriptor);
}

static ns_status open_scoped(ns_pool *pool, const char *path, int flags, int *descriptor)
{
    int *kept;
    NS_NEW(pool, kept, 1);
    *kept = *descriptor = open(path, flags | O_CLOEXEC, 0666);
    return *kept < 0 ? cannot(path, flags & O_CREAT ? "create it" : "open it")
                     : ns_pool_defer(pool, close_descriptor, kept);
}

ns_status ns_input_stage(ns_pool *pool, const char *path, const char **file, bool *is_copy)
{
    NS_SCOPED ns_pool scratch = {0};
    int from = STDIN_FILENO, to = -1;
    struct stat status;
    if (path)
        NS_TRY(open_scoped(&scratch, path, O_RDONLY, &from));
    else if (isatty(from))
        return ns_fail_usage("no input: name a file or pipe one in; see --help");
    if (path && !fstat(from, &status) && S_ISDIR(status.st_mode))
        return ns_fail("%s is a folder; name a file in it", path);
    *is_copy = !path || fstat(from, &status) || !S_ISREG(status.st_mode) || !strcmp(path, "/dev/stdin");
    *file = path;
    if (!*is_copy)
        return NS_OK;
    NS_TRY(ns_temporary_name(pool, "input.h5", file));
    NS_TRY(open_scoped(&scratch, *file, O_WRONLY | O_CREAT, &to));
    return copy_all(from, path ? path : "standard input", to, *file);
}

/* On NFS, a lock on the working file would block the locks that MPI takes on parts of it. So a team moves its lock to
 * this file. Any writer that finds it free removes it. */
static ns_status name_team_lock(ns_pool *pool, const ns_output *o, const char **name)
{
    return ns_format(pool, name, "%s.lock", o->working);
}

static bool is_held_by_team(const char *lock)
{
    const int descriptor = open(lock, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
    if (descriptor < 0)
        return false;
    const bool held = flock(descriptor, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK;
    if (!held)
        unlink(lock);
    close(descriptor);
    return held;
}

static void remove_file(void *path)
{
    unlink(path);
}

static ns_status move_lock(ns_pool *pool, const ns_output *o)
{
    const char *lock = NULL;
    int descriptor = -1;
    NS_TRY(name_team_lock(pool, o, &lock));
    NS_TRY(open_scoped(pool, lock, O_RDWR | O_CREAT | O_NOFOLLOW, &descriptor));
    flock(descriptor, LOCK_EX | LOCK_NB);
    flock(o->descriptor, LOCK_UN);
    return ns_pool_defer(pool, remove_file, (void *)lock);
}

/* The lock dies with its process, so it tells a running writer from a killed one. That may take a moment to die. */
static ns_status lock_working_file(ns_pool *pool, ns_output *o)
{
    enum { ATTEMPTS = 30, PAUSE_MICROSECONDS = 50000 };
    const char *team_lock = NULL;
    NS_TRY(name_team_lock(pool, o, &team_lock));
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        const ns_status status = open_scoped(pool, o->working, O_RDWR | O_CREAT | O_NOFOLLOW, &o->descriptor);
        if (status) {
            ns_status_free(status);
            return cannot(o->name, "create it");
        }
        struct stat opened, named;
        const bool taken =
            (flock(o->descriptor, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK) || is_held_by_team(team_lock);
        /* The last writer may have renamed the file between our open and our lock. */
        if (!taken && !fstat(o->descriptor, &opened) && !stat(o->working, &named) && opened.st_ino == named.st_ino)
            return NS_OK;
        flock(o->descriptor, LOCK_UN);
        usleep(PAUSE_MICROSECONDS);
    }
    return ns_fail("%s: another process is writing it; wait for that one, or choose another name", o->name);
}

/* Removes what is no longer needed of the working files, when the pool is cleared. */
static void abandon(void *output)
{
    const ns_output *o = output;
    if (!o->committed && !o->resumable)
        unlink(o->working);
    if (o->committed && o->left && ns_team_leads(o->team))
        unlink(o->left);
}

/* Locks and empties PATH.part. What a killed writer left there first moves to `left`, if that is set. */
static ns_status claim(ns_pool *pool, ns_output *o)
{
    NS_TRY(lock_working_file(pool, o));
    if (o->left && lseek(o->descriptor, 0, SEEK_END) > 0 && access(o->left, F_OK) && !rename(o->working, o->left))
        NS_TRY(lock_working_file(pool, o));
    if (o->team)
        NS_TRY(move_lock(pool, o));
    return ftruncate(o->descriptor, 0) || lseek(o->descriptor, 0, SEEK_SET) ? cannot(o->name, "write it") : NS_OK;
}

/* Any rank that fails removes the working file, since the leader may be ended before it can. */
static ns_status open_named(ns_pool *pool, const char *path, bool keep_left, ns_output *o)
{
    struct stat status;
    o->path = path;
    const bool exists = !stat(path, &status);
    if (exists && S_ISDIR(status.st_mode))
        return ns_fail("%s is a folder; give -o the name of a file", path);
    if (exists && !lstat(path, &status) && S_ISLNK(status.st_mode)) /* the link stays, and its file is replaced */
        NS_TRY(ns_path_resolve(pool, path, &o->path));
    NS_TRY(ns_format(pool, &o->working, "%s.part", o->path));
    if (keep_left)
        NS_TRY(ns_format(pool, &o->left, "%s.part.old", o->path));
    NS_TRY(ns_team_agree(o->team, ns_team_leads(o->team) ? claim(pool, o) : NS_OK));
    return ns_pool_defer(pool, abandon, o);
}

static bool is_standard_output(const char *path)
{
    return !path || !strcmp(path, "/dev/stdout") || !strcmp(path, "/dev/fd/1");
}

bool ns_is_stream(const char *path)
{
    struct stat status;
    return is_standard_output(path) || !strcmp(path, "/dev/stdin") ||
           (!stat(path, &status) && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

ns_status ns_output_open_shared(ns_pool *pool, const ns_team *team, const char *path, bool keep_left,
                                ns_output **output)
{
    if (!team)
        return ns_output_open(pool, path, true, keep_left, output);
    NS_NEW(pool, *output, 1);
    **output = (ns_output){.team = team, .name = path, .descriptor = -1};
    return open_named(pool, path, keep_left, *output);
}

ns_status ns_output_open(ns_pool *pool, const char *path, bool binary, bool keep_left, ns_output **output)
{
    ns_output *o;
    NS_NEW(pool, o, 1);
    *output = o;
    *o = (ns_output){.name = path ? path : "standard output", .stream = STDOUT_FILENO};
    if (!ns_is_stream(path))
        return open_named(pool, path, keep_left, o);
    if (!is_standard_output(path))
        NS_TRY(open_scoped(pool, path, O_WRONLY, &o->stream));
    if (binary && isatty(o->stream))
        return ns_fail_usage("the output is a terminal, and this tool writes binary data; use -o FILE or a pipe");
    NS_TRY(ns_temporary_name(pool, "output", &o->working));
    return open_scoped(pool, o->working, O_RDWR | O_CREAT, &o->descriptor);
}

double ns_output_room(const ns_output *o)
{
    struct statvfs disk;
    double room =
        fstatvfs(o->descriptor, &disk) || !disk.f_blocks ? INFINITY : (double)disk.f_bavail * (double)disk.f_frsize;
    ns_team_broadcast(o->team, sizeof room, &room);
    return room;
}

ns_status ns_output_reserve(const ns_output *o, double bytes)
{
    const double room = ns_output_room(o);
    if (room >= bytes)
        return NS_OK;
    return ns_fail("%s: this level needs about %.0f MB, and the disk has %.0f MB free; make room%s", o->name,
                   bytes / 1e6, room / 1e6,
                   o->path ? ", write elsewhere, or drop the histories of finished levels" : " or set TMPDIR");
}

static bool is_sync_wanted(void)
{
    const char *setting = getenv("NS_SYNC");
    return !setting || strcmp(setting, "no") != 0;
}

/* Some file systems cannot sync, and say so. */
static bool is_synced(int descriptor)
{
    return !fsync(descriptor) || errno == EINVAL || errno == ENOTSUP;
}

/* A rename survives a power cut only once its folder is on the disk. */
static ns_status sync_folder(const ns_output *o)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *folder = NULL;
    NS_TRY(ns_path_beside(&scratch, o->path, ".", &folder));
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) /* a folder can be written without being readable */
        return NS_OK;
    const ns_status status = is_synced(descriptor) ? NS_OK : cannot(o->name, "sync its folder");
    close(descriptor);
    return status;
}

static ns_status commit(ns_output *o)
{
    if (!o->path) {
        ns_temporary_remove((void *)o->working); /* a closed pipe ends the process at once */
        return lseek(o->descriptor, 0, SEEK_SET) ? cannot(o->working, "read it")
                                                 : copy_all(o->descriptor, o->working, o->stream, o->name);
    }
    const bool durable = is_sync_wanted();
    if (durable && !is_synced(o->descriptor))
        return cannot(o->name, "write it");
    if (rename(o->working, o->path))
        return cannot(o->name, "create it");
    o->committed = true;
    return durable ? sync_folder(o) : NS_OK;
}

ns_status ns_output_commit(ns_output *o)
{
    NS_TRY(ns_team_agree(o->team, ns_team_leads(o->team) ? commit(o) : NS_OK));
    o->committed = o->path != NULL;
    return NS_OK;
}

static void close_stream(void *stream)
{
    fclose(stream);
}

ns_status ns_output_stream(ns_pool *pool, ns_output *o, FILE **stream)
{
    *stream = fopen(o->working, "wb");
    return *stream ? ns_pool_defer(pool, close_stream, *stream) : cannot(o->name, "write it");
}

ns_status ns_output_commit_stream(ns_output *o, FILE *stream)
{
    return fflush(stream) || ferror(stream) ? cannot(o->name, "write it") : ns_output_commit(o);
}

bool ns_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && !stat(a, &first) && !stat(b, &second) && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

ns_status ns_output_spares(const char *output, const char *input)
{
    return ns_same_file(input, output)
               ? ns_fail_usage("%s is both the input and the output; choose another name for -o", output)
               : NS_OK;
}
