#include "ns/stage/stages.h"

#include "ns/view/export.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_SAMPLES = 101,   /* so that they are a hundredth of the line apart */
    MOST_SAMPLES = 10000000, /* about a gigabyte of text */
    FEWEST_SECTORS = 4,      /* a quadratic edge cannot follow much more than a quarter circle */
};

static ns_status number_option(const ns_arguments *arguments, const char *name, double *value)
{
    const char *text = ns_argument(arguments, name);
    char *end = NULL;
    if (text)
        *value = strtod(text, &end);
    return text && (end == text || *end || !isfinite(*value))
               ? ns_fail_usage("--%s needs a number, not \"%s\"", name, text)
               : NS_OK;
}

/* Leaves *value as it is if the option is absent. */
static ns_status count_option(const ns_arguments *arguments, const char *name, int least, int most, int *value)
{
    double number = NAN;
    NS_TRY(number_option(arguments, name, &number));
    if (isnan(number))
        return NS_OK;
    if (number < least || number > most || number != floor(number))
        return most == INT_MAX ? ns_fail_usage("--%s needs a whole number, %d or more", name, least)
                               : ns_fail_usage("--%s needs a whole number from %d to %d", name, least, most);
    *value = (int)number;
    return NS_OK;
}

static ns_status check_places(const ns_arguments *arguments, const ns_export_task *task)
{
    int given = 0;
    for (int i = 0; i < arguments->names.count; i++) {
        const char *name = arguments->names.word[i];
        given += !strcmp(name, "line") || !strcmp(name, "points") || !strcmp(name, "boundary");
    }
    if (given > 1)
        return ns_fail_usage("give one of --line, --points and --boundary, once; run ns-export again for another");
    if (ns_argument(arguments, "samples") && !task->line)
        return ns_fail_usage("--samples counts the points of a line; give --line too");
    if (task->points && !strcmp(task->points, "-"))
        return arguments->input ? NS_OK : ns_fail_usage("--points - takes standard input, so name the flow's file");
    return task->points ? ns_output_spares(arguments->output, task->points) : NS_OK;
}

static ns_status find_monitor(const ns_case *c, const char *name, int *quantity)
{
    for (int q = 1; name && q < c->quantity_count && !*quantity; q++)
        *quantity = c->quantity[q].estimated && !strcmp(c->quantity[q].name, name) ? q : 0;
    return name && !*quantity
               ? ns_fail_usage(
                     "--monitor: %s has no [monitor %.60s] with an error bar; name one that has estimate = yes",
                     c->source.name, name)
               : NS_OK;
}

ns_status ns_stage_export(ns_pool *pool, const ns_arguments *arguments)
{
    ns_export_task task = {.log = &arguments->log,
                           .path = arguments->output,
                           .format = ns_argument(arguments, "format"),
                           .every = 1,
                           .time = NAN,
                           .boundary = ns_argument(arguments, "boundary"),
                           .line = ns_argument(arguments, "line"),
                           .samples = DEFAULT_SAMPLES,
                           .points = ns_argument(arguments, "points")};
    NS_TRY(count_option(arguments, "every", 1, INT_MAX, &task.every));
    NS_TRY(number_option(arguments, "time", &task.time));
    NS_TRY(count_option(arguments, "samples", 2, MOST_SAMPLES, &task.samples));
    NS_TRY(count_option(arguments, "revolve", FEWEST_SECTORS, INT_MAX, &task.sectors));
    NS_TRY(check_places(arguments, &task));
    NS_TRY(ns_output_spares(arguments->output, arguments->input));
    ns_record *record = NULL;
    NS_TRY(ns_record_read(pool, arguments->input, &record));
    NS_TRY(ns_record_override(pool, record, &arguments->settings, record->kind));
    task.record = record;
    NS_TRY(find_monitor(&record->c, ns_argument(arguments, "monitor"), &task.quantity));
    return ns_export(&task);
}
