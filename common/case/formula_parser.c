/* Recursive descent, with a function for each level of precedence, from the loosest:
 *   ?:    ||    &&    == !=    < <= > >=    + -    * /    a sign    ^ **                                          */
#include "formula.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST = 1000 }; /* nesting, which uses the stack */

/* The variables, in the order of their nodes, and the names that are not in ns_functions. */
static const char *const own_names[] = {"x", "y", "z", "t", "pi", "atan2", "pow", "min", "max"};

typedef struct parser {
    ns_pool *pool;
    const char *text, *next;
    const ns_constants *constants;
    ns_formula *formula;
    int depth;
} parser;

static ns_status parse_choice(parser *p, int *node);

size_t ns_name_length(const char *c)
{
    size_t length = 0;
    while (isalpha((unsigned char)c[length]) || c[length] == '_' || (length && isdigit((unsigned char)c[length])))
        length++;
    return length;
}

bool ns_is_name(const char *text)
{
    enum { LONGEST_NAME = 64 };
    return text[0] && !text[ns_name_length(text)] && strlen(text) <= LONGEST_NAME;
}

static const ns_data_table *find_table(const ns_constants *constants, const char *name)
{
    for (int i = 0; i < constants->table_count; i++)
        if (!strcmp(constants->table[i].source->name, name))
            return &constants->table[i];
    return NULL;
}

static const ns_function *find_function(const char *name)
{
    for (const ns_function *function = ns_functions; function->name; function++)
        if (!strcmp(function->name, name))
            return function;
    return NULL;
}

bool ns_name_is_built_in(const char *name)
{
    for (int i = 0; i < NS_COUNT(own_names); i++)
        if (!strcmp(own_names[i], name))
            return true;
    return find_function(name) != NULL;
}

/* The known name that `name` stands for. Letter case is forgiven, but a capital T among small letters is far more
 * likely to mean the end time than t. */
static ns_status resolve(const parser *p, const char *name, const char **known)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_words all = {0};
    for (int i = 0; i < NS_COUNT(own_names); i++)
        NS_TRY(ns_words_add(&scratch, &all, own_names[i]));
    for (const ns_function *function = ns_functions; function->name; function++)
        NS_TRY(ns_words_add(&scratch, &all, function->name));
    for (int i = 0; i < p->constants->names.count; i++)
        NS_TRY(ns_words_add(&scratch, &all, p->constants->names.word[i]));
    for (int i = 0; i < p->constants->table_count; i++)
        NS_TRY(ns_words_add(&scratch, &all, p->constants->table[i].source->name));
    int matches = 0;
    for (int i = 0; i < all.count; i++) {
        if (!strcasecmp(all.word[i], name)) {
            *known = all.word[i];
            matches++;
        }
        if (!strcmp(all.word[i], name))
            return NS_OK;
    }
    /* The list leaves out e, which may be part of a number. */
    if (!strcmp(name, "T") && strpbrk(p->text, "abcdfghijklmnopqrstuvwxyz"))
        return ns_fail("unknown name \"T\"; time is t, and other names go under [constants]");
    if (matches == 1)
        return NS_OK;
    if (!strcasecmp(name, "nan") || !strcasecmp(name, "inf") || !strcasecmp(name, "infinity"))
        return ns_fail("the value is not finite; give a number");
    const char *advice = NULL;
    NS_TRY(ns_suggest(&scratch, name, &all, "define it under [constants], or use one of", &advice));
    return ns_fail("unknown name \"%s\"%s", name, advice);
}

static void skip_blanks(parser *p)
{
    p->next += strspn(p->next, " \t");
}

static bool accept(parser *p, const char *symbol)
{
    skip_blanks(p);
    if (strncmp(p->next, symbol, strlen(symbol)) != 0)
        return false;
    p->next += strlen(symbol);
    return true;
}

static ns_status unexpected(parser *p)
{
    static const char remedy[] = "write every *, pair all parentheses, and put none around a vector";
    skip_blanks(p);
    const char c = *p->next;
    if (!c)
        return ns_fail("it ends too soon; %s", remedy);
    if (c == '=')
        return ns_fail("a single = is no comparison; write == or, safer, < or >");
    if (c == ';')
        return ns_fail("commas separate components, and a comment starts after a blank, outside quotes");
    if ((c == '&' || c == '|') && p->next[1] != c)
        return ns_fail("a single %c is no operator; write %c%c", c, c, c);
    if (!isalnum((unsigned char)c) && !strchr("_.+-*/^(),<>&|?:", c))
        return ns_fail("it has a character that no formula may have");
    return ns_fail("\"%c\" is not expected at character %d; %s", c, (int)(p->next - p->text) + 1, remedy);
}

static ns_status expect(parser *p, const char *symbol)
{
    return accept(p, symbol) ? NS_OK : unexpected(p);
}

static ns_status add_number(parser *p, double number, int *node)
{
    return ns_formula_add(p->pool, p->formula, (ns_node){NS_OP_NUMBER, .number = number}, node);
}

static ns_status add(parser *p, ns_operation operation, int a, int b, int *node)
{
    return ns_formula_add(p->pool, p->formula, (ns_node){operation, .operand = {a, b, a}}, node);
}

/* Anything but 0 is true. */
static ns_status make_truth(parser *p, int *node)
{
    const ns_operation operation = p->formula->node[*node].operation;
    if (operation >= NS_OP_LESS && operation <= NS_OP_OR)
        return NS_OK;
    int zero = 0;
    NS_TRY(add_number(p, 0, &zero));
    return add(p, NS_OP_UNEQUAL, *node, zero, node);
}

/* The arguments of the function `name`. min and max take any number, and are applied to them from the left. */
static ns_status parse_call(parser *p, const char *name, int *node)
{
    const ns_function *function = find_function(name);
    const ns_data_table *table = find_table(p->constants, name);
    const bool unary = function || table;
    const bool extremum = !strcmp(name, "min") || !strcmp(name, "max");
    const ns_operation joining = !strcmp(name, "min")   ? NS_OP_MIN
                                 : !strcmp(name, "max") ? NS_OP_MAX
                                 : !strcmp(name, "pow") ? NS_OP_POWER
                                                        : NS_OP_ATAN2;
    if (table && !table->count)
        return ns_fail("the period of the table %s is not known here; make it a positive number, and define its "
                       "constants before this",
                       name);
    if (!accept(p, "("))
        return ns_fail("%s is a function; put its argument in parentheses", name);
    NS_TRY(parse_choice(p, node));
    int arguments = 1;
    for (int next = 0; accept(p, ","); arguments++) {
        NS_TRY(parse_choice(p, &next));
        NS_TRY(add(p, joining, *node, next, node));
    }
    NS_TRY(expect(p, ")"));
    if (!extremum && arguments != (unary ? 1 : 2))
        return ns_fail("%s takes %s, and has %d; write a decimal point, not a decimal comma", name,
                       unary ? "one argument" : "two arguments", arguments);
    if (!unary)
        return NS_OK;
    const ns_node call = {
        table ? NS_OP_TABLE : NS_OP_FUNCTION, {*node, *node, *node}, .function = function, .table = table};
    return ns_formula_add(p->pool, p->formula, call, node);
}

static ns_status parse_name(parser *p, int *node)
{
    NS_SCOPED ns_pool scratch = {0};
    const size_t length = ns_name_length(p->next);
    const char *typed = NULL, *name = "";
    NS_TRY(ns_format(&scratch, &typed, "%.*s", (int)length, p->next));
    NS_TRY(resolve(p, typed, &name));
    p->next += length;
    if (!strcmp(name, "t") && p->constants->time_role == NS_TIME_FIXED)
        return add_number(p, p->constants->time, node);
    if (!strcmp(name, "t") && p->constants->time_role == NS_TIME_MISSING)
        return ns_fail("a steady flow has no time t; remove it, or give flow.end_time as the time to take the data at");
    for (int i = 0; i < NS_VARIABLES; i++)
        if (!strcmp(name, own_names[i])) {
            *node = i;
            return NS_OK;
        }
    if (!strcmp(name, "pi"))
        return add_number(p, M_PI, node);
    for (int i = 0; i < p->constants->names.count; i++)
        if (!strcmp(name, p->constants->names.word[i]))
            return add_number(p, p->constants->value[i], node);
    return parse_call(p, name, node);
}

static ns_status parse_atom(parser *p, int *node)
{
    if (accept(p, "(")) {
        NS_TRY(parse_choice(p, node));
        return expect(p, ")");
    }
    if (ns_name_length(p->next))
        return parse_name(p, node);
    char *end;
    const double number = strtod(p->next, &end);
    const size_t length = (size_t)(end - p->next);
    /* strtod would also read a sign, and 0x1 as hexadecimal. */
    if (!length || strchr("+-", *p->next) || strspn(p->next, "0123456789.eE+-") < length)
        return unexpected(p);
    if (!isfinite(number))
        return ns_fail("a number is too large to be finite");
    p->next = end;
    return add_number(p, number, node);
}

/* Calls `parse` one level of nesting deeper. */
static ns_status descend(parser *p, ns_status (*parse)(parser *, int *), int *node)
{
    if (++p->depth > DEEPEST)
        return ns_fail("it is nested more than %d deep; move parts of it to [constants]", DEEPEST);
    NS_TRY(parse(p, node));
    p->depth--;
    return NS_OK;
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). */
static ns_status parse_signed(parser *p, int *node)
{
    if (accept(p, "+"))
        return descend(p, parse_signed, node);
    if (accept(p, "-")) {
        NS_TRY(descend(p, parse_signed, node));
        return add(p, NS_OP_NEGATE, *node, *node, node);
    }
    NS_TRY(parse_atom(p, node));
    if (!accept(p, "^") && !accept(p, "**"))
        return NS_OK;
    int exponent = 0;
    NS_TRY(descend(p, parse_signed, &exponent));
    return add(p, NS_OP_POWER, *node, exponent, node);
}

typedef struct symbol {
    const char *text;
    ns_operation operation;
    bool swaps; /* its operands */
} symbol;

typedef enum association {
    FROM_LEFT,
    LOGICAL,
    CHAINED, /* a < b < c is a < b && b < c */
} association;

static const struct {
    association grouping;
    symbol symbol[5]; /* the longer ones first; ended by a NULL text */
} levels[] = {
    {LOGICAL, {{"||", NS_OP_OR, false}}},
    {LOGICAL, {{"&&", NS_OP_AND, false}}},
    {CHAINED, {{"==", NS_OP_EQUAL, false}, {"!=", NS_OP_UNEQUAL, false}}},
    {CHAINED,
     {{"<=", NS_OP_LESS_OR_EQUAL, false},
      {">=", NS_OP_LESS_OR_EQUAL, true},
      {"<", NS_OP_LESS, false},
      {">", NS_OP_LESS, true}}},
    {FROM_LEFT, {{"+", NS_OP_ADD, false}, {"-", NS_OP_SUBTRACT, false}}},
    {FROM_LEFT, {{"*", NS_OP_MULTIPLY, false}, {"/", NS_OP_DIVIDE, false}}},
};

static const symbol *accept_symbol(parser *p, int level)
{
    for (const symbol *s = levels[level].symbol; s->text; s++)
        if (accept(p, s->text))
            return s;
    return NULL;
}

/* Operands of the next tighter level, joined by the binary operators of levels[level]. */
static ns_status parse_level(parser *p, int level, int *node)
{
    if (level == NS_COUNT(levels))
        return parse_signed(p, node);
    NS_TRY(parse_level(p, level + 1, node));
    const association grouping = levels[level].grouping;
    int left = *node, links = 0;
    for (const symbol *s = accept_symbol(p, level); s; s = accept_symbol(p, level)) {
        int right = 0, joined = 0;
        NS_TRY(parse_level(p, level + 1, &right));
        if (grouping == LOGICAL) {
            NS_TRY(make_truth(p, &left));
            NS_TRY(make_truth(p, &right));
        }
        NS_TRY(add(p, s->operation, s->swaps ? right : left, s->swaps ? left : right, &joined));
        if (grouping == CHAINED && links)
            NS_TRY(add(p, NS_OP_AND, *node, joined, &joined));
        *node = joined;
        left = grouping == CHAINED ? right : joined;
        links++;
    }
    return NS_OK;
}

static ns_status parse_condition_and_branches(parser *p, int *node)
{
    NS_TRY(parse_level(p, 0, node));
    if (!accept(p, "?"))
        return NS_OK;
    ns_node choice = {NS_OP_CHOICE, .operand = {*node}};
    NS_TRY(make_truth(p, &choice.operand[0]));
    NS_TRY(parse_choice(p, &choice.operand[1]));
    NS_TRY(expect(p, ":"));
    NS_TRY(parse_choice(p, &choice.operand[2]));
    return ns_formula_add(p->pool, p->formula, choice, node);
}

static ns_status parse_choice(parser *p, int *node)
{
    return descend(p, parse_condition_and_branches, node);
}

ns_status ns_formula_parse(ns_pool *pool, const char *text, const ns_constants *constants, ns_formula *f)
{
    parser p = {pool, text, text, constants, f, 0};
    do {
        int node = 0;
        NS_TRY(parse_choice(&p, &node));
        NS_GROW(pool, f->result, f->components + 1);
        f->result[f->components++] = node;
    } while (accept(&p, ","));
    return *p.next ? unexpected(&p) : NS_OK;
}
