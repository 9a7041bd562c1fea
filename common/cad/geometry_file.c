#include "ns/cad/geometry_file.h"

#include "ns/base/path.h"
#include "ns/mesh/coordinates.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_FILES = 1000 }; /* that are followed, which also ends a circle of includes */

ns_geometry_format ns_geometry_format_of(const char *path)
{
    static const struct {
        const char *suffix;
        ns_geometry_format format;
    } formats[] = {{".geo", NS_FORMAT_SCRIPT}, {".geo_unrolled", NS_FORMAT_SCRIPT},
                   {".msh", NS_FORMAT_MSH},    {".step", NS_FORMAT_CAD},
                   {".stp", NS_FORMAT_CAD},    {".iges", NS_FORMAT_CAD},
                   {".igs", NS_FORMAT_CAD},    {".brep", NS_FORMAT_CAD},
                   {".stl", NS_FORMAT_STL},    {".unv", NS_FORMAT_UNV}};
    for (int i = 0; i < NS_COUNT(formats); i++)
        if (ns_ends_with(path, formats[i].suffix))
            return formats[i].format;
    return NS_FORMAT_OTHER;
}

/* The next name, number, string or sign of a script, past blanks and comments. Its length is 0 at the end. */
static const char *token(const char *c, size_t *length)
{
    for (;;) {
        c += strspn(c, " \t\r\n");
        if (c[0] != '/' || (c[1] != '/' && c[1] != '*'))
            break;
        const char *end = c[1] == '/' ? strchr(c, '\n') : strstr(c + 2, "*/");
        c = end ? end + (c[1] == '/' ? 1 : 2) : c + strlen(c);
    }
    const char *end = c + (*c != 0);
    if (*c == '"' && strchr(end, '"'))
        end = strchr(end, '"') + 1;
    while ((isalnum((unsigned char)*c) || *c == '_') && (isalnum((unsigned char)*end) || *end == '_'))
        end++;
    *length = (size_t)(end - c);
    return c;
}

static bool is(const char *c, size_t length, const char *word)
{
    return strlen(word) == length && !strncmp(c, word, length);
}

/* The next file name that the script reads, without its quotes; NULL at the end. */
static const char *next_reference(const char *c, size_t *length)
{
    bool reads = false; /* the last token was a command that reads a file, or its parenthesis */
    for (c = token(c, length); *length; c = token(c + *length, length)) {
        if (reads && *c == '"' && *length > 2) {
            *length -= 2;
            return c + 1;
        }
        reads = is(c, *length, "Include") || is(c, *length, "Merge") || is(c, *length, "ShapeFromFile") ||
                (reads && *c == '(');
    }
    return NULL;
}

static ns_status referenced_path(ns_pool *pool, const char *path, const char *name, size_t length, const char **result)
{
    NS_TRY(ns_format(pool, result, "%.*s", (int)length, name));
    return ns_path_beside(pool, path, *result, result);
}

/* Calls visit(bytes, size, script) for the file and all that it reads; `script` is NULL for any other kind of file. */
static ns_status walk(const char *path, void (*visit)(void *, const char *, ptrdiff_t, const char *), void *context)
{
    NS_SCOPED ns_pool names = {0};
    ns_words files = {0};
    NS_TRY(ns_words_add(&names, &files, path));
    for (int i = 0; i < files.count && i < MAX_FILES; i++) {
        NS_SCOPED ns_pool scratch = {0};
        char *bytes = NULL;
        ptrdiff_t size = 0;
        const char *script = NULL;
        NS_TRY(ns_read_file(&scratch, files.word[i], NS_MAX_GEOMETRY_BYTES, &bytes, &size));
        const ns_geometry_format format = ns_geometry_format_of(files.word[i]);
        if (format == NS_FORMAT_SCRIPT || (i && format == NS_FORMAT_OTHER))
            ns_status_free(ns_decode(&scratch, bytes, size, &script));
        visit(context, bytes, size, script);
        const char *options = NULL; /* which Gmsh reads by itself */
        NS_TRY(ns_format(&names, &options, "%s.opt", files.word[i]));
        if (!access(options, R_OK))
            NS_TRY(ns_words_add(&names, &files, options));
        if (!script)
            continue;
        size_t length = 0;
        for (const char *name = next_reference(script, &length); name;
             name = next_reference(name + length + 1, &length)) {
            const char *other = NULL;
            NS_TRY(referenced_path(&names, files.word[i], name, length, &other));
            if (!access(other, R_OK))
                NS_TRY(ns_words_add(&names, &files, other));
        }
    }
    return NS_OK;
}

static void add_to_fingerprint(void *fingerprint, const char *bytes, ptrdiff_t size, const char *script)
{
    (void)script;
    *(uint64_t *)fingerprint = ns_hash(*(uint64_t *)fingerprint, bytes, size);
}

ns_status ns_geometry_fingerprint(const char *path, uint64_t *fingerprint)
{
    *fingerprint = 0;
    return walk(path, add_to_fingerprint, fingerprint);
}

ns_status ns_geometry_relocate(ns_pool *pool, const char *path, const char *script, const char **relocated)
{
    char *absolute = realpath(path, NULL);
    NS_TRY(ns_pool_defer(pool, free, absolute));
    *relocated = "";
    size_t length = 0;
    const char *name = absolute ? next_reference(script, &length) : NULL;
    while (name) {
        const char *other = NULL;
        NS_TRY(referenced_path(pool, absolute, name, length, &other));
        NS_TRY(ns_format(pool, relocated, "%s%.*s%s", *relocated, (int)(name - script), script, other));
        script = name + length; /* at the closing quote */
        name = next_reference(script + 1, &length);
    }
    return ns_format(pool, relocated, "%s%s", *relocated, script);
}

static void look_for_save(void *found, const char *bytes, ptrdiff_t size, const char *script)
{
    size_t length = 0;
    (void)bytes;
    (void)size;
    if (!script)
        return;
    for (const char *c = token(script, &length); length; c = token(c + length, &length))
        *(bool *)found |= is(c, length, "Save") || is(c, length, "Print");
}

bool ns_geometry_saves(const char *path)
{
    bool found = false;
    ns_status_free(walk(path, look_for_save, &found));
    return found;
}

bool ns_msh_has_translation(const char *bytes, ptrdiff_t size, ns_translations *found)
{
    static const char section[] = "\n$Periodic", matrix[] = "Affine";
    const char *c = memmem(bytes, (size_t)size, section, strlen(section));
    if (!c || !strstr(c, matrix)) /* without a matrix, nothing says that the sides are rotated */
        return c != NULL;
    /* The matrix is 4 by 4, by rows. That of a translation has the identity in its first three rows and columns. */
    const double rounding = 1e-6;
    for (c = strstr(c, matrix); c && found->count < NS_MOST_TRANSLATIONS; c = strstr(c, matrix)) {
        double *shift = found->shift[found->count];
        bool shifts = true;
        c += strlen(matrix);
        for (int i = 0; i < 12; i++) {
            const double entry = strtod(c, (char **)&c);
            shifts &= i % 4 == 3 || fabs(entry - (i % 4 == i / 4)) < rounding;
            shift[i / 4] = entry; /* the last of each row stays */
        }
        for (int i = 0; i < found->count; i++)
            shifts &= ns_distance2(found->shift[i], shift) > 0;
        found->count += shifts;
    }
    return found->count > 0;
}

typedef struct variable {
    const char *name;
    bool used;
    bool assigned; /* its first use is an assignment, outside the brackets of a DefineConstant */
    bool guarded;  /* the script asks Exists(name) */
} variable;

static void look_for_variable(void *context, const char *bytes, ptrdiff_t size, const char *script)
{
    variable *v = context;
    size_t length = 0, next_length = 0;
    int brackets = 0;
    bool tested = false;
    (void)bytes;
    (void)size;
    if (!script)
        return;
    for (const char *c = token(script, &length); length; c = token(c + length, &length)) {
        brackets += (*c == '[') - (*c == ']');
        if (is(c, length, v->name)) {
            const char *next = token(c + length, &next_length);
            v->assigned |= !v->used && !brackets && next[0] == '=' && next[1] != '=';
            v->guarded |= tested;
            v->used = true;
        }
        tested = is(c, length, "Exists") || (tested && *c == '(');
    }
}

ns_status ns_geometry_check_parameter(const char *path, const char *name)
{
    variable v = {.name = name};
    NS_TRY(walk(path, look_for_variable, &v));
    if (!v.used)
        return ns_fail("%s has no variable \"%s\"; check its spelling and letter case", path, name);
    if (v.assigned && !v.guarded)
        return ns_fail("%s assigns \"%s\" itself, which would undo this; write DefineConstant[ %s = VALUE ]; there",
                       path, name, name);
    return NS_OK;
}

/* Whether the text has only numbers, punctuation and the words that define points, curves and surfaces. */
static bool is_plain(const char *c, const char *end)
{
    static const char *const words[] = {"Point", "Line",  "Circle", "Ellipse", "Spline", "BSpline", "Bezier", "Nurbs",
                                        "Knots", "Order", "Curve",  "Loop",    "Plane",  "Surface", "In",     "Sphere"};
    while (c < end) {
        size_t length = 0;
        while (isalpha((unsigned char)c[length]) || c[length] == '_')
            length++;
        bool known = length ? is(c, length, "cl__") || (length == 1 && *c == 'e')
                            : strchr("0123456789.+-(){},;= \n", *c) != NULL;
        for (int i = 0; i < NS_COUNT(words); i++)
            known |= is(c, length, words[i]);
        if (!known)
            return false;
        c += length ? length : 1;
    }
    return true;
}

bool ns_geometry_is_plain(const char *script)
{
    return is_plain(script, script + strlen(script));
}
