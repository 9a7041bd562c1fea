/* Layer io. A user's .geo or .msh as text, and the files that it pulls in. */
#ifndef NS_GEOMETRY_FILE_H
#define NS_GEOMETRY_FILE_H

#include "ns/text.h"

enum { NS_MAX_GEOMETRY_BYTES = 2000000000 };

/* A fingerprint of the file and of those that it includes or merges by a literal name. */
ns_status ns_geometry_fingerprint(const char *path, uint64_t *fingerprint);

/* The script with those names made absolute, so that it can run from another folder. */
ns_status ns_geometry_relocate(ns_pool *pool, const char *path, const char *script, const char **relocated);

/* Fails unless a value given from outside would take effect for this variable of the script. */
ns_status ns_geometry_check_parameter(const char *path, const char *name);

/* Whether a script holds nothing but points, curves and surfaces given by numbers. Such a one cannot run a command. */
bool ns_geometry_is_plain(const char *script);

/* The lines of a script that are plain. */
ns_status ns_geometry_keep_plain(ns_pool *pool, const char *script, const char **plain);

#endif
