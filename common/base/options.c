#include "ns/base/options.h"

#include "ns/base/launcher.h"
#include "supervise.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

enum { MAX_OPTIONS = 24 };

typedef struct table {
    int count;
    ns_option option[MAX_OPTIONS];
} table;

/* The tool's own options, among those that all tools have. */
static table options_of(const ns_tool *tool)
{
    table t = {0};
    if (tool->has_output)
        t.option[t.count++] = (ns_option){"output", 'o', "FILE", "write FILE instead of standard output"};
    if (tool->has_settings)
        t.option[t.count++] = (ns_option){"set", 0, "SECTION.KEY=VALUE", "override a key of the case; repeatable"};
    for (const ns_option *own = tool->options; own && own->name; own++)
        t.option[t.count++] = *own;
    t.option[t.count++] = (ns_option){"quiet", 'q', NULL, "show no progress"};
    t.option[t.count++] = (ns_option){"help", 'h', NULL, "print this help"};
    t.option[t.count++] = (ns_option){"man", 0, NULL, "print this help as a man page"};
    t.option[t.count++] = (ns_option){"version", 0, NULL, "print the version"};
    return t;
}

/* As in "-o, --output FILE". */
static void spell(const ns_option *option, char *text, size_t size)
{
    const char letter[] = {'-', option->letter, ',', ' ', 0};
    snprintf(text, size, "%s--%s%s%s", option->letter ? letter : "", option->name, option->value_name ? " " : "",
             option->value_name ? option->value_name : "");
}

static const char exit_statuses[] = "0 done, 1 failed or bad input, 2 wrong usage.";

static void print_help(const ns_tool *tool, const table *t)
{
    printf("Usage: %s %s [OPTION]...\n%s: %s.\n\n%s\n\nOptions:\n", tool->name, tool->operands, tool->name,
           tool->summary, tool->description);
    for (int i = 0; i < t->count; i++) {
        char text[80];
        spell(&t->option[i], text, sizeof text);
        printf("  %-26s %s\n", text, t->option[i].help);
    }
    printf("\nExit status: %s\n", exit_statuses);
}

/* A request, and then text with roff's special characters escaped. The `\&` keeps a line from being read as a
 * request. */
static void print_roff(const char *request, const char *text)
{
    printf("%s\n\\&", request);
    for (const char *c = text; *c; c++)
        if (*c == '-' || *c == '\\' || *c == '\n')
            fputs(*c == '-' ? "\\-" : *c == '\\' ? "\\e" : "\n\\&", stdout);
        else
            putchar(*c);
    putchar('\n');
}

static void print_man(const ns_tool *tool, const table *t)
{
    printf(".TH %s 1 \"\" \"%s\"\n.SH NAME\n%s \\- %s\n", tool->name, NS_VERSION, tool->name, tool->summary);
    printf(".SH SYNOPSIS\n.B %s\n%s [OPTION]...\n", tool->name, tool->operands);
    print_roff(".SH DESCRIPTION", tool->description);
    puts(".SH OPTIONS");
    for (int i = 0; i < t->count; i++) {
        char text[80];
        spell(&t->option[i], text, sizeof text);
        print_roff(".TP", text);
        print_roff(".br", t->option[i].help);
    }
    print_roff(".SH EXIT STATUS", exit_statuses);
}

const char *ns_argument(const ns_arguments *arguments, const char *name)
{
    for (int i = arguments->names.count - 1; i >= 0; i--)
        if (!strcmp(arguments->names.word[i], name))
            return arguments->values.word[i];
    return NULL;
}

/* The option that `word` names, and the value attached to it as in --name=VALUE or -oVALUE. */
static const ns_option *find(const table *t, const char *word, const char **attached)
{
    for (int i = 0; i < t->count; i++) {
        const ns_option *option = &t->option[i];
        const size_t length = strlen(option->name);
        /* strchr also finds the terminating zero, so the name may end at "=" or at the end of the word. */
        if (word[1] == '-' && !strncmp(word + 2, option->name, length) && strchr("=", word[2 + length])) {
            *attached = word[2 + length] ? word + 3 + length : NULL;
            return option;
        }
        if (word[1] == option->letter) {
            *attached = word[2] ? word + 2 : NULL;
            return option;
        }
    }
    return NULL;
}

/* The command line for a file's history, on one line and quoted so that a shell can run it again. */
static ns_status record_command(ns_pool *pool, const ns_tool *tool, int argc, char **argv, const char **command)
{
    static const char bare[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=./,:";
    *command = tool->name;
    for (int i = 1; i < argc; i++) {
        const char *quote = argv[i][0] && !argv[i][strspn(argv[i], bare)] ? "" : "'";
        char *escaped;
        NS_NEW(pool, escaped, 4 * (ptrdiff_t)strlen(argv[i]) + 1); /* a quote becomes four characters */
        char *end = escaped;
        for (const char *c = argv[i]; *c; c++)
            end = stpcpy(end, *c == '\'' ? "'\\''" : *c == '\n' ? " " : (const char[]){*c, 0});
        NS_TRY(ns_format(pool, command, "%s %s%s%s", *command, quote, escaped, quote));
    }
    return NS_OK;
}

/* NULL for "-", which stands for a standard stream. */
static const char *named_file(const char *word)
{
    return word && strcmp(word, "-") != 0 ? word : NULL;
}

static bool is_silent(const ns_tool *tool)
{
    return tool->runs_on_ranks && ns_launcher().rank > 0;
}

static ns_status parse(ns_pool *pool, const ns_tool *tool, const table *t, int argc, char **argv, ns_arguments *a)
{
    bool only_operands = false;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i], *value = NULL;
        if (only_operands || word[0] != '-' || !word[1]) {
            NS_TRY(ns_words_add(pool, &a->operands, word));
            continue;
        }
        if (!strcmp(word, "--")) {
            only_operands = true;
            continue;
        }
        const ns_option *option = find(t, word, &value);
        if (!option || (value && !option->value_name))
            return ns_fail_usage("unknown option %s; see %s --help", word, tool->name);
        if (option->value_name && !value && i + 1 == argc)
            return ns_fail_usage("%s needs a value: --%s %s", word, option->name, option->value_name);
        if (!value)
            value = option->value_name ? argv[++i] : "";
        NS_TRY(ns_words_add(pool, &a->names, option->name));
        NS_TRY(ns_words_add(pool, &a->values, value));
        if (!strcmp(option->name, "set"))
            NS_TRY(ns_words_add(pool, &a->settings, value));
    }
    if (a->operands.word && a->operands.count > tool->max_operands)
        return ns_fail_usage("unexpected argument \"%s\"; usage: %s %s%s", a->operands.word[tool->max_operands],
                             tool->name, tool->operands, tool->has_output ? " [-o FILE]" : "");
    a->input = named_file(a->operands.word ? a->operands.word[0] : NULL);
    a->output = named_file(ns_argument(a, "output"));
    a->log = (ns_log){tool->name, ns_argument(a, "quiet") || is_silent(tool), is_silent(tool)};
    return record_command(pool, tool, argc, argv, &a->command);
}

static ns_status run(const ns_tool *tool, int argc, char **argv)
{
    NS_SCOPED ns_pool pool = {0};
    const table t = options_of(tool);
    ns_arguments arguments = {0};
    NS_TRY(parse(&pool, tool, &t, argc, argv, &arguments));
    const bool only_prints =
        ns_argument(&arguments, "help") || ns_argument(&arguments, "man") || ns_argument(&arguments, "version");
    if (only_prints && is_silent(tool))
        return NS_OK;
    if (ns_argument(&arguments, "help"))
        print_help(tool, &t);
    else if (ns_argument(&arguments, "man"))
        print_man(tool, &t);
    else if (ns_argument(&arguments, "version"))
        printf("%s %s\n", tool->name, NS_VERSION);
    else
        NS_TRY(tool->run(&pool, &arguments));
    if (fflush(stdout) || ferror(stdout))
        return ns_fail("cannot write to standard output: %s", strerror(errno));
    return NS_OK;
}

typedef struct invocation {
    const ns_tool *tool;
    int argc;
    char **argv;
} invocation;

/* The work of the supervised child. Returns the exit status. */
static int run_and_report(void *context)
{
    const invocation *call = context;
    const ns_tool *tool = call->tool;
    ns_pool_keep_memory();
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size then fails a write, as a full disk does */
    const ns_status status = run(tool, call->argc, call->argv);
    if (!status)
        return 0;
    /* Only an error that all ranks have comes here. If a silent one failed, the launcher might end the first before
     * that has said why. */
    const int exit_status = is_silent(tool) ? 0 : status->exit_status;
    if (exit_status)
        fprintf(stderr, "%s: %s\n", tool->name, status->message);
    ns_status_free(status);
    return exit_status;
}

int ns_tool_main(const ns_tool *tool, int argc, char **argv)
{
    return ns_supervise(tool->name, tool->runs_on_ranks && ns_launcher().size, run_and_report,
                        &(invocation){tool, argc, argv});
}
