/* Files on their way in and out: nothing takes its final name before it is whole, and a pipe, which cannot
 * seek, goes through a temporary file. */
#ifndef NS_FILES_H
#define NS_FILES_H

#include "ns/linalg/team.h"

#include <stdio.h>

typedef struct ns_output {
    const ns_team *team; /* whose leader alone has the descriptors; or NULL */
    const char *name;    /* for messages */
    const char *path;    /* the final name; NULL for a stream */
    const char *working; /* where it is written: PATH.part, or a temporary file */
    const char *left;    /* an earlier, killed writer's PATH.part, moved aside; or NULL */
    int descriptor;      /* of the working file, which it locks */
    int stream;          /* where a stream's bytes go */
    bool committed;
    bool resumable; /* the working file is worth keeping after a failure */
} ns_output;

/* `path` is NULL for standard output. Clearing the pool removes the working file. `keep_left` is for a writer that can
 * use what a killed one left. */
ns_status ns_output_open(ns_pool *pool, const char *path, bool binary, bool keep_left, ns_output **output);

/* The same for a file that ranks write together, and which must have a name. */
ns_status ns_output_open_shared(ns_pool *pool, const ns_team *team, const char *path, bool keep_left,
                                ns_output **output);

/* The bytes that are free on its disk; infinite if that is not known. */
double ns_output_room(const ns_output *output);

/* Fails if the disk has less than `bytes` free. */
ns_status ns_output_reserve(const ns_output *output, double bytes);

ns_status ns_output_commit(ns_output *output);

/* The same for a writer that prints: a stream on the working file, and the commit that closes it. */
ns_status ns_output_stream(ns_pool *pool, ns_output *output, FILE **stream);
ns_status ns_output_commit_stream(ns_output *output, FILE *stream);

/* A file that holds the input: `path` itself if that is a regular file, or else a temporary copy (`is_copy`). */
ns_status ns_input_stage(ns_pool *pool, const char *path, const char **file, bool *is_copy);

/* Whether a tool would read or write this as a stream, as it does NULL, a pipe or a device. */
bool ns_is_stream(const char *path);

bool ns_same_file(const char *a, const char *b);

/* Fails if writing `output` would replace `input`. Either may be NULL, for a standard stream. */
ns_status ns_output_spares(const char *output, const char *input);

#endif
