#include "ns/expression.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_LENGTH = 15000, VARIABLES = 4 };

static const char *const builtin[] = {"x",    "y",    "z",     "t",     "pi",    "sin",  "cos",   "tan",   "asin",
                                      "acos", "atan", "atan2", "sinh",  "cosh",  "tanh", "asinh", "acosh", "atanh",
                                      "exp",  "log",  "ln",    "log2",  "log10", "sqrt", "abs",   "sign",  "rint",
                                      "min",  "max",  "pow",   "floor", "ceil",  "erf",  "j0",    "j1"};

static size_t name_length(const char *c)
{
    size_t length = 0;
    while (isalpha((unsigned char)c[length]) || c[length] == '_' || (length && isdigit((unsigned char)c[length])))
        length++;
    return length;
}

/* The known name that `name` stands for. Letter case is forgiven, but a capital T among small letters is far more
 * likely to mean the end time than t. */
static ns_status resolve(ns_pool *pool, const char *name, const char *formula, const ns_constants *constants,
                         const char **known)
{
    ns_words all = {0};
    for (int i = 0; i < constants->names.count + NS_COUNT(builtin); i++)
        NS_TRY(ns_words_add(pool, &all,
                            i < NS_COUNT(builtin) ? builtin[i] : constants->names.word[i - NS_COUNT(builtin)]));
    int matches = 0;
    for (int i = 0; i < all.count; i++) {
        if (!strcasecmp(all.word[i], name))
            *known = all.word[i], matches++;
        if (!strcmp(all.word[i], name))
            return NS_OK;
    }
    if (!strcmp(name, "T") && strpbrk(formula, "abcdfghijklmnopqrstuvwxyz"))
        return ns_fail("unknown name \"T\"; time is t, and other names go under [constants]");
    if (matches == 1)
        return NS_OK;
    const char *advice = NULL;
    NS_TRY(ns_suggest(pool, name, &all, "define it under [constants], or use one of", &advice));
    return ns_fail("unknown name \"%s\"%s", name, advice);
}

/* The formula as muParser wants it: names in their known spelling and next to their parentheses, ** as ^. */
static ns_status normalise(ns_pool *pool, const char *formula, const ns_constants *constants, ns_expression *e,
                           const char **normal)
{
    char *end;
    NS_NEW(pool, end, (ptrdiff_t)strlen(formula) + 1);
    *normal = end;
    for (const char *c = formula; *c;) {
        const size_t length = name_length(c);
        if (isdigit((unsigned char)*c) || *c == '.') {
            char *after;
            if (!isfinite(strtod(c, &after)))
                return ns_fail("a number is too large to be finite");
            do
                *end++ = *c++;
            while (c < after);
        } else if (length) {
            NS_SCOPED ns_pool scratch = {0};
            const char *name = NULL, *known = "";
            NS_TRY(ns_format(&scratch, &name, "%.*s", (int)length, c));
            if (!strcasecmp(name, "nan") || !strcasecmp(name, "inf") || !strcasecmp(name, "infinity"))
                return ns_fail("the value is not finite; give a number");
            NS_TRY(resolve(&scratch, name, formula, constants, &known));
            e->varies_in_time |= !strcmp(known, "t");
            e->varies_in_space |= length == 1 && strchr("xyz", known[0]);
            end = stpcpy(end, known);
            c += length;
            c += c[strspn(c, " \t")] == '(' ? strspn(c, " \t") : 0;
        } else if (c[0] == '*' && c[1] == '*') {
            *end++ = '^', c += 2;
        } else if (strchr("<>=!", c[0]) && c[1] == '=') {
            *end++ = *c++, *end++ = *c++;
        } else if (!strchr("+-*/^(),<>&|?: \t", *c)) {
            return ns_fail("%s", *c == '=' ? "a single = is no comparison; write == or, safer, < or >"
                                 : *c == ';'
                                     ? "commas separate components, and a comment starts after a blank, outside quotes"
                                     : "it has a character that no formula may have");
        } else {
            *end++ = (char)(*c == '\t' ? ' ' : *c), c++;
        }
    }
    return NS_OK;
}

static ns_status parser_failure(void *parser, const char *formula)
{
    enum { SAFE_LENGTH = 1500 }; /* the library's message quotes the formula in a buffer of fixed size */
    const int position = mupGetErrorPos(parser);
    if (strlen(formula) > SAFE_LENGTH)
        return ns_fail("its syntax is wrong near character %d", position);
    const char *message = mupGetErrorMsg(parser);
    const int length = (int)strlen(message) - ns_ends_with(message, ".");
    return ns_fail("%.*s; write every *, pair all parentheses, and put none around a vector", length, message);
}

static ns_status compile(ns_pool *pool, const ns_constants *constants, ns_expression *e)
{
    const char *formula = NULL;
    if (!e->entry->value[0] || strlen(e->entry->value) > MAX_LENGTH)
        return ns_fail("a formula has 1 to %d characters", MAX_LENGTH);
    NS_TRY(normalise(pool, e->entry->value, constants, e, &formula));
    NS_NEW(pool, e->variable, VARIABLES);
    e->parser = mupCreate(muBASETYPE_FLOAT);
    NS_TRY(ns_pool_defer(pool, mupRelease, e->parser));
    for (int i = 0; i < VARIABLES; i++)
        mupDefineVar(e->parser, builtin[i], &e->variable[i]);
    mupDefineConst(e->parser, "pi", M_PI);
    mupDefineFun2(e->parser, "pow", pow, 1);
    mupDefineFun1(e->parser, "floor", floor, 1);
    mupDefineFun1(e->parser, "ceil", ceil, 1);
    mupDefineFun1(e->parser, "erf", erf, 1);
    mupDefineFun1(e->parser, "j0", j0, 1);
    mupDefineFun1(e->parser, "j1", j1, 1);
    for (int i = 0; i < constants->names.count; i++)
        mupDefineConst(e->parser, constants->names.word[i], constants->value[i]);
    mupSetExpr(e->parser, formula);
    const double *value = mupEvalMulti(e->parser, &e->components);
    if (mupError(e->parser) || !value)
        return parser_failure(e->parser, formula);
    e->is_zero = !e->varies_in_space && !e->varies_in_time;
    for (int c = 0; c < e->components; c++) {
        if (!e->varies_in_space && !e->varies_in_time && !isfinite(value[c]))
            return ns_fail("the value is not finite; look for a division by zero or a root of a negative number");
        e->is_zero &= value[c] == 0;
    }
    return NS_OK;
}

/* Puts the entry's place and text before a message. */
static ns_status about(const ns_entry *entry, ns_status status)
{
    if (!status)
        return NS_OK;
    const ns_status placed = ns_fail("%s: %s = %.70s%s: %s", entry->place, entry->key, entry->value,
                                     strlen(entry->value) > 70 ? "..." : "", status->message);
    ns_status_free(status);
    return placed;
}

ns_status ns_expression_create(ns_pool *pool, const ns_entry *entry, const ns_constants *constants,
                               const ns_expression **expression)
{
    ns_expression *e;
    NS_NEW(pool, e, 1);
    e->entry = entry;
    *expression = e;
    return about(entry, compile(pool, constants, e));
}

ns_status ns_expression_require(const ns_expression *e, int components)
{
    if (!e || e->components == components)
        return NS_OK;
    bool decimal_comma = false;
    for (const char *c = e->entry->value + 1; *c; c++)
        decimal_comma |= *c == ',' && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]);
    return about(e->entry,
                 ns_fail("it has %d component%s and needs %d; %s", e->components, e->components == 1 ? "" : "s",
                         components,
                         decimal_comma && e->components > components ? "write a decimal point, not a decimal comma"
                                                                     : "commas separate the components"));
}

ns_status ns_expression_evaluate(const ns_expression *e, const double x[3], double t, double *value)
{
    memcpy(e->variable, x, 3 * sizeof *x);
    e->variable[3] = t;
    int count = 0;
    const double *result = mupEvalMulti(e->parser, &count);
    for (int c = 0; c < e->components; c++) {
        if (!result || !isfinite(result[c]))
            return about(e->entry,
                         ns_fail("the value is not finite at x = %g, y = %g, z = %g, t = %g; look for a division "
                                 "by zero or a root of a negative number",
                                 x[0], x[1], x[2], t));
        value[c] = result[c];
    }
    return NS_OK;
}

ns_status ns_number(const ns_entry *entry, const ns_constants *constants, double *value)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_expression *e = NULL;
    NS_TRY(ns_expression_create(&scratch, entry, constants, &e));
    NS_TRY(ns_expression_require(e, 1));
    if (e->varies_in_space || e->varies_in_time)
        return about(entry, ns_fail("it must be one number, without x, y, z or t"));
    return ns_expression_evaluate(e, (const double[3]){0}, 0, value);
}

ns_status ns_constants_create(ns_pool *pool, const ns_section *section, ns_constants *constants)
{
    enum { LONGEST_NAME = 64 };
    *constants = (ns_constants){0};
    NS_NEW(pool, constants->value, section ? section->count : 0);
    for (int i = 0; section && i < section->count; i++) {
        const ns_entry *entry = &section->entry[i];
        if (!entry->key[0] || entry->key[name_length(entry->key)] || strlen(entry->key) > LONGEST_NAME)
            return about(entry, ns_fail("a name is a letter followed by letters, digits or _"));
        for (int b = 0; b < NS_COUNT(builtin); b++)
            if (!strcmp(entry->key, builtin[b]))
                return about(entry, ns_fail("that name is built in; choose another"));
        NS_TRY(ns_number(entry, constants, &constants->value[i]));
        NS_TRY(ns_words_add(pool, &constants->names, entry->key));
    }
    return NS_OK;
}
