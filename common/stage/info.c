#include "ns/stage/stages.h"

#include "case_input.h"

#include "ns/view/info.h"

ns_status ns_stage_info(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    const char *text = NULL;
    if (ns_argument(arguments, "fingerprint"))
        return ns_print_fingerprint(pool, arguments);
    if (ns_argument(arguments, "set-all"))
        return ns_fail_usage("--set-all goes with --fingerprint; use --set here");
    NS_TRY(ns_record_read(pool, arguments->input, &record));
    NS_TRY(ns_record_override(pool, record, &arguments->settings, record->kind));
    for (int i = 1; i < arguments->operands.count; i++) {
        NS_TRY(ns_info_value(pool, record, arguments->operands.word[i], &text));
        printf("%s%c", text, i + 1 < arguments->operands.count ? '\t' : '\n');
    }
    const bool json = ns_argument(arguments, "json"), series = ns_argument(arguments, "series"),
               header = ns_argument(arguments, "header"), row = ns_argument(arguments, "row"),
               line = ns_argument(arguments, "line");
    if (json)
        NS_TRY(ns_info_json(record, stdout));
    if (series)
        NS_TRY(ns_info_series(record, stdout));
    if (header)
        NS_TRY(ns_info_row(record, true, stdout));
    if (row)
        NS_TRY(ns_info_row(record, false, stdout));
    if (line)
        NS_TRY(ns_info_line(record, stdout));
    /* The summary is printed only if nothing else was asked for. */
    if (!ns_argument(arguments, "result"))
        return text || json || series || header || row || line ? NS_OK : ns_info_summary(record, stdout);
    NS_TRY(ns_info_result(pool, record, &text));
    puts(text);
    return NS_OK;
}
