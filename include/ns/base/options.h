/* A tool's command line: one table drives the parser, --help and the man page. */
#ifndef NS_OPTIONS_H
#define NS_OPTIONS_H

#include "ns/base/log.h"
#include "ns/base/text.h"

#define NS_VERSION "0.2.0"

typedef struct ns_option {
    const char *name;       /* without the dashes */
    char letter;            /* or 0 */
    const char *value_name; /* NULL for a flag */
    const char *help;
} ns_option;

typedef struct ns_arguments ns_arguments;

typedef struct ns_tool {
    const char *name, *summary, *operands, *description;
    int max_operands;
    bool has_output;          /* takes -o */
    bool runs_on_ranks;       /* under a launcher its processes work together, and only the first speaks */
    bool has_settings;        /* takes --set */
    const ns_option *options; /* the tool's own, ended by a NULL name; or NULL */
    ns_status (*run)(ns_pool *pool, const ns_arguments *arguments);
} ns_tool;

struct ns_arguments {
    ns_log log;
    const char *input;  /* the first operand; NULL for standard input */
    const char *output; /* NULL for standard output */
    ns_words operands;
    ns_words settings;          /* each section.key=value */
    ns_words names, values;     /* every option given, and its value */
    const struct ns_team *team; /* the ranks that run the tool together, or NULL */
    const char *command;        /* the command line, quoted for a shell */
};

/* The last value given for an option, "" for a flag, or NULL if it is absent. */
const char *ns_argument(const ns_arguments *arguments, const char *name);

/* Parses the command line, runs the tool, prints any error, and returns the exit status. */
int ns_tool_main(const ns_tool *tool, int argc, char **argv);

#endif
