#include "points.h"

#include "ns/base/text.h"
#include "ns/mesh/coordinates.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_FILE = 1 << 28, /* bytes; some millions of points */
    LONGEST_QUOTE = 40,     /* bytes of a faulty word that a message repeats */
};

/* Which columns hold the coordinates, if a header has named them. */
typedef struct layout {
    int columns; /* 0 without a header */
    int of_axis[3];
} layout;

static const char *axes_of(const ns_mesh *mesh)
{
    return mesh->dim == 2 ? "x and y" : "x, y and z";
}

static bool read_number(const char *word, double *value)
{
    char *end = NULL;
    *value = strtod(word, &end);
    return end != word && !*end && isfinite(*value);
}

static ns_status coordinate(const char *word, double *value)
{
    char shown[LONGEST_QUOTE + 1] = {0};
    if (read_number(word, value))
        return NS_OK;
    for (int i = 0; i < LONGEST_QUOTE && word[i]; i++)
        shown[i] = iscntrl((unsigned char)word[i]) ? ' ' : word[i];
    return ns_fail("\"%s\" is not a number; write numbers as in -1.5e-3, with one kind of separator between them",
                   shown);
}

/* One kind of separator serves a line, so that a decimal comma is not taken for one. Tabs may also align columns, and
 * count one by one only in a table with a header, whose cells may be empty or hold blanks. */
static ns_status split_line(ns_pool *pool, const char *text, bool in_table, ns_words *words)
{
    text += strspn(text, " ");
    ptrdiff_t length = (ptrdiff_t)strlen(text);
    while (length && (text[length - 1] == ' ' || (!in_table && strchr("\t,;", text[length - 1]))))
        length--;
    const bool bracketed = length > 1 && strchr("([", text[0]) && strchr(")]", text[length - 1]);
    char *copy;
    NS_NEW(pool, copy, length + 1);
    const char *line = memcpy(copy, text + bracketed, (size_t)(length - 2 * bracketed));
    for (const char *separator = in_table ? ";,\t" : ";,"; *separator; separator++)
        if (strchr(line, *separator))
            return ns_split(pool, line, *separator, words);
    *words = (ns_words){0};
    for (line += strspn(line, " \t"); *line; line += strspn(line, " \t")) {
        const char *word = NULL;
        const ptrdiff_t size = (ptrdiff_t)strcspn(line, " \t");
        NS_TRY(ns_trim(pool, line, size, &word));
        NS_TRY(ns_words_add(pool, words, word));
        line += size;
    }
    return NS_OK;
}

/* A plane mesh may be given a third coordinate too, if that is its own. */
static ns_status read_point(const ns_mesh *mesh, const layout *l, const ns_words *words, double x[3])
{
    x[2] = mesh->x[0][2];
    if (l->columns && words->count != l->columns)
        return ns_fail("the header has %d columns, and this line has %d; make them agree", l->columns, words->count);
    for (int k = 0; k < (l->columns ? mesh->dim : NS_MIN(words->count, 3)); k++)
        NS_TRY(coordinate(words->word[l->columns ? l->of_axis[k] : k], &x[k]));
    if (!l->columns && words->count != mesh->dim && (words->count != 3 || x[2] != mesh->x[0][2]))
        return ns_fail("a point of this mesh has %d coordinates, and here %s %d; give %s, and in a file with more "
                       "columns name them in a first line",
                       mesh->dim, words->count == 1 ? "is" : "are", words->count, axes_of(mesh));
    return NS_OK;
}

/* "x" or "X", perhaps with a unit, as in "x [m]". */
static bool names_axis(const char *word, int axis)
{
    return tolower((unsigned char)word[0]) == 'x' + axis && strchr("[(", word[1 + strspn(word + 1, " ")]);
}

static ns_status read_header(const ns_mesh *mesh, const ns_words *words, layout *l)
{
    l->columns = words->count;
    for (int k = 0; k < mesh->dim; k++) {
        int found = 0;
        for (int i = 0; i < words->count; i++)
            if (names_axis(words->word[i], k)) {
                l->of_axis[k] = i;
                found++;
            }
        if (found != 1)
            return ns_fail("this header has %s column %c; name the columns %s once each, or begin the line with #",
                           found ? "more than one" : "no", 'x' + k, axes_of(mesh));
    }
    return NS_OK;
}

/* A header has a letter, and no word that begins with a number. */
static bool is_header(const ns_words *words)
{
    bool letter = false;
    for (int i = 0; i < words->count; i++) {
        char *end = NULL;
        (void)strtod(words->word[i], &end);
        if (end != words->word[i] && (!*end || !isalpha((unsigned char)words->word[i][0]))) /* "inflow" is a name */
            return false;
        letter |= isalpha((unsigned char)words->word[i][0]) != 0;
    }
    return letter;
}

static ns_status read_line(const ns_mesh *mesh, const char *text, int number, layout *l, ns_points *p)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_words words = {0};
    if (!p->count && !l->columns) {
        NS_TRY(split_line(&scratch, text, true, &words));
        if (is_header(&words))
            return read_header(mesh, &words, l);
    }
    NS_TRY(split_line(&scratch, text, l->columns > 0, &words));
    p->line[p->count] = number;
    return read_point(mesh, l, &words, p->x[p->count++]);
}

ns_status ns_points_read(ns_pool *pool, const ns_mesh *mesh, const char *path, ns_points *p)
{
    NS_SCOPED ns_pool scratch = {0};
    const char *text = NULL;
    char *bytes = NULL, *rest = NULL;
    ptrdiff_t size = 0;
    layout l = {0};
    *p = (ns_points){.source = path ? path : "standard input"};
    NS_TRY(ns_read_file(&scratch, path, LARGEST_FILE, &bytes, &size));
    NS_TRY(ns_at(ns_decode(&scratch, bytes, size, &text), p->source));
    NS_NEW(&scratch, rest, (ptrdiff_t)strlen(text) + 1);
    memcpy(rest, text, strlen(text) + 1);
    for (int number = 1; rest; number++) {
        char *line = strsep(&rest, "\n");
        line[strcspn(line, "#")] = 0;
        if (strchr("%;", line[strspn(line, " \t,")])) /* a comment, or at the terminating zero an empty row */
            continue;
        NS_GROW(pool, p->x, p->count + 1);
        NS_GROW(pool, p->line, p->count + 1);
        const ns_status fault = read_line(mesh, line, number, &l, p);
        if (fault) {
            const char *place = p->source;
            ns_status_free(ns_format(&scratch, &place, "%s:%d", p->source, number));
            return ns_at(fault, place);
        }
    }
    return p->count ? NS_OK : ns_fail("%s lists no point; give %s of one on each line", p->source, axes_of(mesh));
}

ns_status ns_points_on_line(ns_pool *pool, const ns_mesh *mesh, const char *text, int samples, ns_points *p)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_words ends = {0};
    double end[2][3] = {{0}};
    NS_TRY(ns_at(ns_decode(&scratch, text, (ptrdiff_t)strlen(text), &text), "--line"));
    NS_TRY(ns_split(&scratch, text, ':', &ends));
    bool understood = ends.count == 2;
    for (int i = 0; understood && i < 2; i++) {
        ns_words words = {0};
        NS_TRY(split_line(&scratch, ends.word[i], false, &words));
        const ns_status fault = read_point(mesh, &(layout){0}, &words, end[i]);
        understood = !fault;
        ns_status_free(fault);
    }
    if (!understood)
        return ns_fail_usage("--line needs the two ends in numbers, on this mesh as %s",
                             mesh->dim == 2 ? "x0,y0:x1,y1" : "x0,y0,z0:x1,y1,z1");
    if (ns_distance2(end[0], end[1]) == 0)
        return ns_fail_usage("--line has both ends at %s; move one, or use --points",
                             ns_place_text(mesh->dim, end[0]).text);
    *p = (ns_points){"--line", .count = samples};
    NS_NEW(pool, p->x, samples);
    for (int i = 0; i < samples; i++)
        for (int k = 0; k < 3; k++)
            p->x[i][k] = i + 1 == samples ? end[1][k] : end[0][k] + (end[1][k] - end[0][k]) * i / (samples - 1);
    return NS_OK;
}
