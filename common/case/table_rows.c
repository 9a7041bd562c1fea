/* Reads a table as people and spreadsheets save it. The first row of numbers shows the separator, and the whole file
 * the decimal mark. Whatever could be read in two ways is refused. */
#include "ns/case/table_rows.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    COLUMNS = 2,
    LONGEST_NUMBER = 80, /* characters; a double has 17 digits */
    QUOTED_LENGTH = 40,  /* of a cell in a message */
    GROUP = 3,           /* digits after a thousands separator */
};

/* In the order in which they are tried. A comma may be a decimal mark, so it comes late. The blank stands for any run
 * of blanks and tabs. */
static const char separators[] = ";|, ";

typedef struct span {
    const char *start, *end;
} span;

#define QUOTED(s) (int)NS_MIN((s).end - (s).start, QUOTED_LENGTH), (s).start

/* The cells of a line that are not empty. */
typedef struct cells {
    int count;
    span text[COLUMNS];
    int column[COLUMNS]; /* counting the empty ones */
} cells;

/* What the file has shown of the point, or of the comma. */
typedef struct mark_use {
    int line; /* the first with that mark, or 0 */
    span cell;
    bool is_decimal; /* some number has it where no thousands separator can stand */
} mark_use;

typedef struct reader {
    const char *file, *next;
    int line;
    char separator;
    bool has_tabs;
    cells first; /* row */
    int first_line;
    mark_use point, comma;
} reader;

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static span trimmed(span s)
{
    while (s.start < s.end && is_blank(*s.start))
        s.start++;
    while (s.end > s.start && is_blank(s.end[-1]))
        s.end--;
    return s;
}

static bool starts_with(const char *text, const char *const *words, int count)
{
    for (int i = 0; i < count; i++)
        if (!strncmp(text, words[i], strlen(words[i])))
            return true;
    return false;
}

static bool starts_comment(const char *c, bool first_in_line)
{
    /* A spreadsheet writes these in place of a number, and such a row must not vanish. */
    static const char *const failures[] = {"#N/A", "#NV", "#DIV/0", "#VALUE!", "#WERT!", "#REF!", "#NUM!", "#NAME?"};
    if (*c == '#')
        return !starts_with(c, failures, NS_COUNT(failures));
    if (*c == '!' || (c[0] == '/' && c[1] == '/'))
        return true;
    return first_in_line && (*c == '%' || (*c == ';' && isalpha((unsigned char)c[strspn(c, "; \t")])));
}

/* The next line without its comment; false at the end of the text. */
static bool take_line(reader *r, span *line)
{
    if (!*r->next)
        return false;
    const char *end = r->next + strcspn(r->next, "\n");
    *line = trimmed((span){r->next, end});
    r->next = end + (*end == '\n');
    r->line++;
    for (const char *c = line->start; c < line->end; c++)
        if ((c == line->start || is_blank(c[-1])) && starts_comment(c, c == line->start))
            line->end = c;
    return true;
}

static span unquoted(span s)
{
    s = trimmed(s);
    if (s.end - s.start >= 2 && (*s.start == '"' || *s.start == '\'') && s.end[-1] == *s.start)
        return trimmed((span){s.start + 1, s.end - 1});
    return s;
}

static cells split(span line, char separator)
{
    cells found = {0};
    bool quoted = false;
    int column = 0;
    for (const char *start = line.start, *c = start; c <= line.end; c++) {
        if (c < line.end) {
            quoted ^= *c == '"';
            if (quoted || !(separator == ' ' ? is_blank(*c) : *c == separator))
                continue;
        }
        const span cell = unquoted((span){start, c});
        if (cell.start < cell.end && found.count < COLUMNS) {
            found.text[found.count] = cell;
            found.column[found.count] = separator == ' ' ? found.count : column;
        }
        found.count += cell.start < cell.end;
        column++;
        start = c + 1;
    }
    return found;
}

/* Whether a cell is a sign, digits among which any of `marks` may stand, and an exponent. */
static bool looks_numeric(span s, const char *marks)
{
    const char *c = s.start + (*s.start == '+' || *s.start == '-');
    bool has_digit = false;
    for (; c < s.end && (is_digit(*c) || strchr(marks, *c)); c++)
        has_digit |= is_digit(*c);
    if (c + 1 < s.end && strchr("eEdD", *c)) {
        c += 1 + (c + 2 < s.end && (c[1] == '+' || c[1] == '-'));
        while (c < s.end && is_digit(*c))
            c++;
    }
    return has_digit && c == s.end;
}

/* Finds the first line that starts with two numbers, and leaves its separator and its number in `r`. */
static bool find_first_row(reader *r)
{
    reader ahead = *r;
    for (span line; take_line(&ahead, &line);)
        for (const char *separator = separators; *separator; separator++) {
            const cells found = split(line, *separator);
            /* Between commas, a blank within a cell shows that the commas are decimal marks. */
            const char *marks = *separator == ',' ? ".,'" : ".,' ";
            if (found.count < COLUMNS || !looks_numeric(found.text[0], marks) || !looks_numeric(found.text[1], marks))
                continue;
            r->separator = *separator;
            r->first = found;
            r->first_line = ahead.line;
            r->has_tabs = memchr(line.start, '\t', (size_t)(line.end - line.start)) != NULL;
            return true;
        }
    return false;
}

/* Whether a cell is a number, or starts with one of the full-width digits of East Asian text. */
static bool is_meant_as_number(span cell)
{
    const unsigned char *c = (const unsigned char *)cell.start;
    return looks_numeric(cell, ".,' ") || (c[0] == 0xef && c[1] == 0xbc && c[2] >= 0x90 && c[2] <= 0x99);
}

/* Whether no other line with cells stands between this one and the first row. */
static bool is_last_before_rows(const reader *r)
{
    reader ahead = *r;
    for (span line; take_line(&ahead, &line);) {
        const cells found = split(line, r->separator);
        if (found.count)
            return ahead.line == r->first_line;
    }
    return false;
}

/* Titles, headers and units are skipped. A line that may be a row with a mistake is not: one that starts with a number,
 * or that ends with one right above the rows. */
static bool is_heading(const reader *r, span line)
{
    if (r->line >= r->first_line)
        return false;
    /* Between tabs, a cell may hold blanks. */
    const cells found = split(line, (char)(r->separator == ' ' && r->has_tabs ? '\t' : r->separator));
    if (!found.count || found.count > COLUMNS)
        return true;
    return !is_meant_as_number(found.text[0]) &&
           !(found.count == COLUMNS && is_meant_as_number(found.text[1]) && is_last_before_rows(r));
}

static bool names_time(span cell)
{
    const size_t length = !strncasecmp(cell.start, "time", strlen("time")) ? strlen("time") : *cell.start == 't';
    return length && (cell.start + length == cell.end || strchr(" ([/", cell.start[length]));
}

/* Swapped columns that both ascend show only in the header. */
static ns_status check_heading(const reader *r, const cells *found)
{
    if (found->count == COLUMNS && names_time(found->text[1]) && !names_time(found->text[0]))
        return ns_fail("%s:%d: the second column is the time, and the argument is always the first; swap the columns, "
                       "or start this line with # if they are right",
                       r->file, r->line);
    return NS_OK;
}

/* Whether the mark stands as in 1,234 or 123.456. */
static bool may_group_thousands(span cell, const char *mark)
{
    const char *digits = cell.start + !is_digit(*cell.start);
    return mark > digits && mark - digits <= GROUP && *digits != '0' && cell.end - mark == GROUP + 1 &&
           is_digit(mark[1]) && is_digit(mark[2]) && is_digit(mark[3]);
}

static ns_status note_mark(reader *r, span cell, const char *mark)
{
    mark_use *own = *mark == '.' ? &r->point : &r->comma;
    const mark_use *other = *mark == '.' ? &r->comma : &r->point;
    if (other->line)
        return ns_fail("%s:%d: \"%.*s\" has a %s, and \"%.*s\" on line %d has a %s; use one decimal mark throughout, "
                       "and no thousands separators",
                       r->file, r->line, QUOTED(cell), *mark == '.' ? "point" : "comma", QUOTED(other->cell),
                       other->line, *mark == '.' ? "comma" : "point");
    if (!own->line)
        *own = (mark_use){.line = r->line, .cell = cell};
    own->is_decimal |= !may_group_thousands(cell, mark);
    return NS_OK;
}

static ns_status read_number(reader *r, span cell, double *number)
{
    if (!looks_numeric(cell, ".,' ") || cell.end - cell.start > LONGEST_NUMBER)
        return ns_fail("%s:%d: \"%.*s\" is not a number; correct it, or start the line with # to leave it out", r->file,
                       r->line, QUOTED(cell));
    char digits[LONGEST_NUMBER + 1] = {0};
    const char *mark = NULL;
    for (const char *c = cell.start; c < cell.end; c++) {
        const bool is_mark = *c == '.' || *c == ',';
        if (*c == '\'' || *c == ' ' || (is_mark && mark))
            return ns_fail("%s:%d: \"%.*s\" is not a plain number; write it without thousands separators, or start "
                           "the line with # to leave it out",
                           r->file, r->line, QUOTED(cell));
        mark = is_mark ? c : mark;
        digits[c - cell.start] = (char)(is_mark ? '.' : isalpha((unsigned char)*c) ? 'e' : *c);
    }
    *number = strtod(digits, NULL);
    if (fabs(*number) > ns_largest_in_table)
        return ns_fail("%s:%d: \"%.*s\" is too large; if it marks a missing value, remove the row", r->file, r->line,
                       QUOTED(cell));
    return mark ? note_mark(r, cell, mark) : NS_OK;
}

static ns_status check_columns(const reader *r, span line, const cells *found)
{
    if (found->count < COLUMNS)
        return ns_fail("%s:%d: \"%.*s\" is not two numbers with the separator of the first row; complete it, or start "
                       "the line with # to leave it out",
                       r->file, r->line, QUOTED(line));
    if (found->count > COLUMNS)
        return ns_fail("%s:%d: \"%.*s\" has %d columns, and a table has two; keep only the argument and the value, "
                       "without thousands separators%s",
                       r->file, r->line, QUOTED(line), found->count,
                       r->separator == ',' ? ", and put ; between numbers that have decimal commas" : "");
    if (found->column[0] != r->first.column[0] || found->column[1] != r->first.column[1])
        return ns_fail("%s:%d: the numbers are not in the columns of the first row; keep only two columns", r->file,
                       r->line);
    return NS_OK;
}

static ns_status add_row(ns_pool *pool, const reader *r, double argument, double value, ns_table_rows *rows)
{
    const int last = rows->count - 1;
    if (rows->count && argument == rows->argument[last] && value == rows->value[last])
        return NS_OK;
    if (rows->count && argument == rows->argument[last])
        return ns_fail("%s:%d: the argument %s has another value on line %d; keep one row, or for a jump move one "
                       "argument slightly",
                       r->file, r->line, ns_exact(argument).text, rows->last_line);
    if (rows->count && argument < rows->argument[last])
        return ns_fail("%s:%d: the argument %s comes after %s on line %d; sort the rows so that the first column "
                       "ascends, and use no thousands separators",
                       r->file, r->line, ns_exact(argument).text, ns_exact(rows->argument[last]).text, rows->last_line);
    if (rows->count == NS_MOST_TABLE_ROWS)
        return ns_fail("%s:%d: more than the limit of %d rows; thin the table out", r->file, r->line, rows->count);
    NS_GROW(pool, rows->argument, rows->count + 1);
    NS_GROW(pool, rows->value, rows->count + 1);
    rows->argument[rows->count] = argument;
    rows->value[rows->count++] = value;
    rows->first_line = rows->first_line ? rows->first_line : r->line;
    rows->last_line = r->line;
    return NS_OK;
}

/* A point groups thousands only where the comma is the decimal mark, and spreadsheets there save with semicolons or
 * tabs. */
static ns_status check_marks(const reader *r)
{
    const mark_use *used = r->comma.line ? &r->comma : &r->point;
    if (!used->line || used->is_decimal || (used == &r->point && r->separator != ';' && !r->has_tabs))
        return NS_OK;
    return ns_fail("%s:%d: \"%.*s\" is ambiguous, as its %s may be a decimal mark or a thousands separator; add a 0 "
                   "after its decimals, or save the table without thousands separators",
                   r->file, used->line, QUOTED(used->cell), used == &r->point ? "point" : "comma");
}

/* Names the first line that starts with a digit, as the likeliest to be meant as a row. */
static ns_status no_rows(reader *r)
{
    for (span line; take_line(r, &line);)
        if (line.start < line.end && is_digit(line.start[*line.start == '"' || *line.start == '-']))
            return ns_fail("%s:%d: \"%.*s\" is not two plain numbers, nor is any other line; give the argument and the "
                           "value, without units, dates or times of day",
                           r->file, r->line, QUOTED(line));
    return ns_fail("%s:%d: no line starts with two numbers; give the argument and the value in two columns", r->file,
                   NS_MAX(r->line, 1));
}

ns_status ns_table_rows_parse(ns_pool *pool, const char *file, const char *text, ns_table_rows *rows)
{
    reader r = {.file = file, .next = text};
    *rows = (ns_table_rows){.file = file};
    if (!find_first_row(&r))
        return no_rows(&r);
    for (span line; take_line(&r, &line);) {
        const cells found = split(line, r.separator);
        double argument = 0, value = 0;
        if (!found.count || is_heading(&r, line)) {
            NS_TRY(check_heading(&r, &found));
            continue;
        }
        NS_TRY(check_columns(&r, line, &found));
        NS_TRY(read_number(&r, found.text[0], &argument));
        NS_TRY(read_number(&r, found.text[1], &value));
        NS_TRY(add_row(pool, &r, argument, value, rows));
    }
    if (rows->count < 2)
        return ns_fail("%s:%d: this is the only row, and interpolation needs two; add one, or use a constant", file,
                       rows->first_line);
    return check_marks(&r);
}
