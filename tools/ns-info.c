#include "ns/info.h"

static ns_status run(ns_pool *pool, const ns_arguments *arguments)
{
    ns_record *record = NULL;
    const char *text = NULL;
    NS_TRY(ns_record_read(pool, arguments->input, &record));
    NS_TRY(ns_record_override(pool, record, &arguments->settings, record->kind));
    for (int i = 1; i < arguments->operands.count; i++) {
        NS_TRY(ns_info_value(pool, record, arguments->operands.word[i], &text));
        printf("%s%c", text, i + 1 < arguments->operands.count ? '\t' : '\n');
    }
    bool printed = text != NULL;
    if (ns_argument(arguments, "json"))
        NS_TRY((printed = true, ns_info_json(record, stdout)));
    if (ns_argument(arguments, "series"))
        NS_TRY((printed = true, ns_info_series(record, stdout)));
    if (ns_argument(arguments, "header"))
        NS_TRY((printed = true, ns_info_row(record, true, stdout)));
    if (ns_argument(arguments, "row"))
        NS_TRY((printed = true, ns_info_row(record, false, stdout)));
    if (ns_argument(arguments, "line"))
        NS_TRY((printed = true, ns_info_line(record, stdout)));
    if (!ns_argument(arguments, "result"))
        return printed ? NS_OK : ns_info_summary(record, stdout);
    NS_TRY(ns_info_result(pool, record, &text));
    puts(text);
    return NS_OK;
}

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"json", 0, NULL, "print every key and value as JSON"},
        {"series", 0, NULL, "print the time series as TSV"},
        {"header", 0, NULL, "print the header of summary.tsv"},
        {"row", 0, NULL, "print this level's row of summary.tsv"},
        {"line", 0, NULL, "print this level in one line"},
        {"result", 0, NULL, "print the goal with its error bar, and whether that meets the tolerance"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-info",
        .summary = "show what a file holds",
        .operands = "[FILE.h5 [KEY]...]",
        .description = "Prints a summary of any of the tools' files, or the bare values of keys at full precision.\n"
                       "Keys: level cells vertices dofs steps goal E E_h E_k E_c E_c_mom E_c_con E_d eta corrected,\n"
                       "verdict, caveats, the others that the summary shows, case, and commands. FILE may be - for "
                       "standard input.",
        .max_operands = 100,
        .has_settings = true,
        .options = options,
        .run = run,
    };
    return ns_tool_main(&tool, argc, argv);
}
