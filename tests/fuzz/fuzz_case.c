/* Any bytes as a case file, and as a table: decoding, parsing, and every formula's evaluation. */
#include "ns/case/case.h"

static ns_status read_case(ns_pool *pool, const char *bytes, ptrdiff_t size)
{
    ns_case_text source = {.name = "fuzz.ini"};
    ns_case c;
    NS_TRY(ns_decode(pool, bytes, size, &source.text));
    ns_table_rows rows;
    ns_status_free(ns_table_rows_parse(pool, "fuzz.csv", source.text, &rows));
    NS_TRY(ns_case_parse(pool, &source, &c));
    for (int i = 0; i < c.condition_count; i++) {
        double value[3];
        NS_TRY(ns_expression_require(c.condition[i].velocity, 2));
        if (c.condition[i].velocity)
            NS_TRY(ns_expression_evaluate(c.condition[i].velocity, (const double[]){0.1, 0.2, 0}, 0.5, value));
    }
    NS_TRY(ns_settings_split(pool, source.text, &source.overrides));
    return ns_case_parse(pool, &source, &c);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    NS_SCOPED ns_pool pool = {0};
    ns_status_free(read_case(&pool, (const char *)data, (ptrdiff_t)size));
    return 0;
}
