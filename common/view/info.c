#include "ns/view/info.h"

#include "facts.h"

#include "ns/base/markup.h"
#include "ns/store/h5.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

ns_status ns_info_value(ns_pool *pool, const ns_record *r, const char *key, const char **value)
{
    ns_facts f;
    NS_TRY(ns_facts_of(pool, r, &f));
    NS_TRY(ns_words_add(pool, &f.keys, "case"));
    NS_TRY(ns_words_add(pool, &f.values, r->c.source.text));
    NS_TRY(ns_words_add(pool, &f.keys, "commands"));
    NS_TRY(ns_words_add(pool, &f.values, r->commands));
    for (int i = 0; i < f.keys.count; i++)
        if (!strcmp(f.keys.word[i], key)) {
            *value = f.values.word[i];
            return NS_OK;
        }
    const char *last_word = strrchr(key, '.') ? strrchr(key, '.') + 1 : key;
    for (int i = NS_eta; r->kind >= NS_STAGE_ESTIMATE && r->c.adapt.dual != NS_DUAL_ENRICHED && i <= NS_eta_k; i++)
        if (!strcmp(ns_total_names[i], last_word))
            return ns_fail("%s has no \"%s\": the extrapolated dual cannot give it reliably; set adapt.dual = enriched",
                           ns_h5_name(r->file), key);
    const char *all = NULL;
    NS_TRY(ns_join(pool, &f.keys, ", ", &all));
    return ns_fail("%s has no \"%s\"; this %s file has: %s", ns_h5_name(r->file), key, ns_kind_names[r->kind], all);
}

/* Users' names, with nothing in them that would end a line or a column, or steer a terminal. */
static void print_name(const char *before, const char *name, FILE *out)
{
    fputs(before, out);
    for (const char *c = name; *c; c++)
        fputc((unsigned char)*c < ' ' ? ' ' : *c, out);
}

ns_status ns_info_summary(const ns_record *r, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_facts f;
    NS_TRY(ns_facts_of(&scratch, r, &f));
    fprintf(out, "%s file of ", ns_kind_names[r->kind]);
    print_name("", r->c.source.name, out);
    print_name(" on ", r->mesh.labels.source, out);
    for (int i = 0; i < f.keys.count; i++) {
        enum { KEY_WIDTH = 22 };
        if (i == f.numbers) /* the first word is the kind, which the heading has */
            continue;
        print_name("\n  ", f.keys.word[i], out);
        fprintf(out, "%*s ", NS_MAX(KEY_WIDTH - (int)strlen(f.keys.word[i]), 0), "");
        if (i < f.numbers)
            fprintf(out, "%.9g", strtod(f.values.word[i], NULL));
        else
            fputs(f.values.word[i], out);
        if (f.notes.word[i][0])
            fprintf(out, " (%s)", f.notes.word[i]);
    }
    for (const ns_group *g = r->mesh.labels.group; g < r->mesh.labels.group + r->mesh.labels.group_count; g++) {
        fprintf(out, "\n  group %-16d", abs(g->tag));
        print_name(" ", g->name, out);
    }
    for (int i = 1; i < r->series.columns; i++) {
        double least = INFINITY, most = -INFINITY, value = 0;
        for (int n = 0; n <= r->series.steps; n++) {
            value = ns_series_value(&r->series, n, i);
            least = fmin(least, value);
            most = fmax(most, value);
        }
        print_name("\n  monitor ", r->c.quantity[i].name, out);
        fprintf(out, ": %.9g", value);
        if (!r->c.flow.steady)
            fprintf(out, " at the end, from %.9g to %.9g", least, most);
    }
    fputc('\n', out);
    return NS_OK;
}

ns_status ns_info_json(const ns_record *r, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_facts f;
    NS_TRY(ns_facts_of(&scratch, r, &f));
    for (int i = 0; i < f.keys.count; i++) {
        fputs(i ? ", " : "{", out);
        ns_print_json_string(f.keys.word[i], out);
        fprintf(out, i < f.numbers ? ": %s" : ": \"%s\"", f.values.word[i]);
    }
    fputs("}\n", out);
    return NS_OK;
}

/* A further column's name. A spreadsheet would compute one that starts like a formula, or take its quote for the
 * table's own. An apostrophe keeps it text. */
static void print_heading(const char *name, FILE *out)
{
    const char *first = name;
    while (*first && (unsigned char)*first <= ' ')
        first++;
    print_name(*first && strchr("=+-@\"", *first) ? "\t'" : "\t", name, out);
}

ns_status ns_info_row(const ns_record *r, bool header, FILE *out)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_facts f;
    NS_TRY(ns_facts_of(&scratch, r, &f));
    for (int i = 0; i < f.summary; i++)
        if (header && i)
            print_heading(f.keys.word[i], out);
        else
            fprintf(out, "%s%s", i ? "\t" : "", (header ? f.keys : f.values).word[i]);
    fputc('\n', out);
    return NS_OK;
}

ns_status ns_info_series(const ns_record *r, FILE *out)
{
    const ns_series *s = &r->series;
    const int errors = r->kind >= NS_STAGE_ESTIMATE ? NS_STEP_COLUMNS : 0;
    if (r->kind < NS_STAGE_PRIMAL)
        return ns_fail("%s is a mesh file, which has no time series; give it to ns-primal first", ns_h5_name(r->file));
    fputs("t\tk\tresidual\tgoal", out);
    for (int i = 1; i < r->c.quantity_count; i++)
        print_heading(r->c.quantity[i].name, out);
    for (int i = 0; i < errors; i++)
        print_name("\terror_", ns_step_names[i], out);
    for (int n = 0; n <= s->steps; n++) {
        fprintf(out, "\n%s\t%.12g\t%s", ns_exact(s->time[n]).text, n ? ns_series_step(s, n) : 0,
                ns_exact(s->residual[n]).text);
        for (int i = 0; i < s->columns; i++)
            fprintf(out, "\t%s", ns_exact(ns_series_value(s, n, i)).text);
        for (int i = 0; i < errors; i++)
            fprintf(out, "\t%s", ns_exact(n ? r->findings->estimate.step[i][n - 1] : 0).text);
    }
    fputc('\n', out);
    return NS_OK;
}
