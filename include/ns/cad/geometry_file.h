/* A user's geometry file as text, and the files that it pulls in. */
#ifndef NS_GEOMETRY_FILE_H
#define NS_GEOMETRY_FILE_H

#include "ns/base/text.h"

enum { NS_MAX_GEOMETRY_BYTES = 2000000000 };

typedef enum ns_geometry_format {
    NS_FORMAT_SCRIPT,
    NS_FORMAT_MSH,
    NS_FORMAT_CAD, /* STEP, IGES or BREP */
    NS_FORMAT_STL,
    NS_FORMAT_UNV,
    NS_FORMAT_OTHER,
} ns_geometry_format;

/* By its name. */
ns_geometry_format ns_geometry_format_of(const char *path);

/* A fingerprint of the file and of those that it includes or merges by a literal name. */
ns_status ns_geometry_fingerprint(const char *path, uint64_t *fingerprint);

/* The script with those names made absolute, so that it can run from another folder. */
ns_status ns_geometry_relocate(ns_pool *pool, const char *path, const char *script, const char **relocated);

/* Fails unless a value given from outside would take effect for this variable of the script. */
ns_status ns_geometry_check_parameter(const char *path, const char *name);

/* Whether a script holds nothing but points, curves and surfaces given by numbers. Such a one cannot run a command. */
bool ns_geometry_is_plain(const char *script);

/* Whether a script, or one that it includes, writes a file. */
bool ns_geometry_saves(const char *path);

enum { NS_MOST_TRANSLATIONS = 32 };

typedef struct ns_translations {
    int count;
    double shift[NS_MOST_TRANSLATIONS][3];
} ns_translations;

/* Whether the bytes of an MSH 2 file, with a zero after them, declare sides that are periodic by a translation. `found`
 * receives the first distinct ones, if the file gives them. */
bool ns_msh_has_translation(const char *bytes, ptrdiff_t size, ns_translations *found);

#endif
