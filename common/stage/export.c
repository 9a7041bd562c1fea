#include "ns/stage/stages.h"

#include "ns/view/export.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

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

ns_status ns_stage_export(ns_pool *pool, const ns_arguments *arguments)
{
    double every = 1, time = NAN;
    NS_TRY(number_option(arguments, "every", &every));
    NS_TRY(number_option(arguments, "time", &time));
    if (every < 1 || every > INT_MAX || every != floor(every))
        return ns_fail_usage("--every needs a whole number, 1 or more");
    NS_TRY(ns_output_spares(arguments->output, arguments->input));
    ns_record *record = NULL;
    NS_TRY(ns_record_read(pool, arguments->input, &record));
    NS_TRY(ns_record_override(pool, record, &arguments->settings, record->kind));
    return ns_export(&(ns_export_task){record, &arguments->log, arguments->output, ns_argument(arguments, "format"),
                                       (int)every, time});
}
