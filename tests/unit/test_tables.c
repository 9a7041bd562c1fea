/* Tables: their reader, their bounds, and what steps and quadrature make of them. */
#include "support.h"

#include "../../common/case/table.h"

#include "ns/case/datum.h"
#include "ns/case/time_rule.h"

#include <stdio.h>

static ns_table_rows rows_of(ns_pool *pool, const char *text)
{
    ns_table_rows rows;
    expect_ok(ns_table_rows_parse(pool, "f.csv", text, &rows));
    rows.name = "f";
    return rows;
}

/* sin(5 s) on [0, 1], with noise of that amplitude. */
static ns_table_rows sampled(ns_pool *pool, int count, double noise, uint64_t *seed)
{
    const ns_table_rows rows = {"f", "f.csv", 1, count, count, zeros(pool, count), zeros(pool, count)};
    for (int i = 0; i < count; i++) {
        rows.argument[i] = (i + (i && i < count - 1 ? uniform(seed) / 4 : 0)) / (count - 1);
        rows.value[i] = sin(5 * rows.argument[i]) + noise * (2 * uniform(seed) - 1);
    }
    return rows;
}

/* A plug flow with the table f, driven by a force. `more` goes on in the table's section. */
static ns_status drive(ns_pool *pool, ns_table_rows *rows, const char *force, const char *more, flow *f)
{
    ns_case_text source = {.name = "test.ini", .table_count = 1, .table = rows};
    *f = (flow){.mesh = box_mesh(pool, 2, 2, 0)};
    NS_TRY(ns_format(pool, &source.text,
                     "[mesh]\nfile = box\n[flow]\nviscosity = 1\nend_time = 1\nforce = %s, 0\n[boundary top, bottom]\n"
                     "slip = yes\n[boundary left, right]\npressure = 0\n[table f]\nfile = f.csv\n%s\n",
                     force, more));
    NS_TRY(ns_case_parse(pool, &source, &f->c));
    return ns_boundary_create(pool, &f->c, &f->mesh, &f->boundary);
}

static ns_status force_at(ns_pool *pool, const char *force, const char *more, double t, double value[3])
{
    ns_table_rows rows = rows_of(pool, "s,f\n0,1\n1,3\n2,2\n");
    flow f;
    NS_TRY(drive(pool, &rows, force, more, &f));
    return ns_expression_evaluate(f.c.flow.force, (const double[3]){0}, t, value);
}

static void any_layout_gives_the_same_numbers(void **state)
{
    enum { ROWS = 6 };
    static const char *const heads[] = {"", "Run 3, 2024\n\nt;p\n[s];[\xb5m]\n", "# 1,2\n% 3 4\n", "\"t\",\"p\"\n,\n"};
    static const char *const between[] = {",", ", ", ";", " ; ", "\t", "   ", "|"};
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 1;
    (void)state;
    for (int trial = 0; trial < 500; trial++) {
        const char *separator = between[trial % NS_COUNT(between)], *text = heads[trial % NS_COUNT(heads)];
        const char *quote = uniform(&seed) < 0.3 ? "\"" : "", *tail = uniform(&seed) < 0.3 ? separator : "";
        const bool comma = uniform(&seed) < 0.5 && (*quote || *separator != ','), fortran = uniform(&seed) < 0.3;
        double number[2 * ROWS];
        for (int i = 0; i < 2 * ROWS; i++) {
            char cell[40];
            number[i] = i % 2 ? (uniform(&seed) - 0.5) * pow(10, 12 * uniform(&seed) - 6) : i - 4 + uniform(&seed);
            snprintf(cell, sizeof cell, fortran ? "%.16E" : "%.17g", number[i]);
            for (char *c = cell; *c; c++)
                *c = (char)(*c == '.' && comma ? ',' : *c == 'E' ? 'D' : *c);
            expect_ok(ns_format(&pool, &text, "%s%s%s%s%s%s", text, quote, cell, quote, i % 2 ? tail : separator,
                                i % 2 == 0             ? ""
                                : uniform(&seed) < 0.2 ? " # note\n\n"
                                                       : "\n"));
        }
        const ns_table_rows rows = rows_of(&pool, text);
        assert_int_equal(rows.count, ROWS);
        for (int i = 0; i < ROWS; i++)
            assert_true(rows.argument[i] == number[2 * i] && rows.value[i] == number[2 * i + 1]);
    }
}

static void doubtful_tables_are_refused_with_the_line(void **state)
{
    static const char *const cases[][2] = {{"0;1\n1;1,234\n", ":2: \"1,234\" is ambiguous"},
                                           {"0\t999\n1\t1.234\n", ":2: \"1.234\" is ambiguous"},
                                           {"0;1.234,5\n1;2\n", ":1: \"1.234,5\" is not a plain number"},
                                           {"0;1 000\n1;2\n2;3\n", ":1: \"1 000\" is not a plain number"},
                                           {"0;0.5\n1;1,5\n", ":2: \"1,5\" has a comma"},
                                           {"0,5,1,5\n1,5,2,5\n", ":1: \"0,5,1,5\" has 4 columns"},
                                           {"t,p\n0,\n1,2\n2,3\n", ":2: \"0,\" is not two numbers"},
                                           {"0,nan\n1,2\n2,3\n", ":1: \"nan\" is not a number"},
                                           {"0,1\n#N/A,2\n2,3\n", ":2: \"#N/A\" is not a number"},
                                           {"t,p\nn/a,1\n1,2\n2,3\n", ":2: \"n/a\" is not a number"},
                                           {"ca. 0\t1\n1\t2\n2\t3\n", ":1: \"ca. 0"},
                                           {"p,time\n1,2\n2,3\n", ":1: the second column is the time"},
                                           {"0,1,\n1,,2\n", ":2: the numbers are not in the columns"},
                                           {"0,1\n1,1e999\n", ":2: \"1e999\" is too large"},
                                           {"0,1\n\n0,2\n", ":3: the argument 0 has another value on line 1"},
                                           {"1,1\n0,2\n", ":2: the argument 0 comes after 1"},
                                           {"t,p\n0,1\n", ":2: this is the only row"},
                                           {"t,p\n12:00,1\n12:01,2\n", ":2: \"12:00,1\" is not two plain numbers"},
                                           {"", ":1: no line starts with two numbers"}};
    NS_SCOPED ns_pool pool = {0};
    ns_table_rows rows;
    (void)state;
    for (int i = 0; i < NS_COUNT(cases); i++)
        expect_failure(ns_table_rows_parse(&pool, "f.csv", cases[i][0], &rows), cases[i][1]);
}

static void formulas_interpolate_repeat_and_stay_within(void **state)
{
    static const struct {
        const char *force, *more;
        double t, value;
    } good[] = {{"f(t)", "", 0.25, 1.5},
                {"f(t)", "", 2 + 1e-9, 2},
                {"t < 2 ? f(t) : 7", "", 3, 7},
                {"(t < 2)*f(t)", "", 3, 0},
                {"1 > 2 ? f(9) : 7", "", 0, 7},
                {"f(t)", "period = 2", 4, 2},
                {"f(t)", "period = 2", -1.5, 2},
                {"f(t)", "period = 3", 5.5, 1.5},
                {"b", "period = a\n[constants]\na = 2\nb = f(5)", 0, 3}};
    static const char *const bad[][3] = {{"max(0, f(t))", "", "f(3) is outside the table, which ends at 2 (f.csv:4)"},
                                         {"f(-t) > 0", "", "starts at 0 (f.csv:2)"},
                                         {"t > 2 ? 1 + f(9) : 0", "", "f(9) is outside"},
                                         {"0", "[constants]\na = f(9) - 2", "f(9) is outside"},
                                         {"f(t, 1)", "", "f takes one argument"},
                                         {"0", "period = 1.5", "f.csv:4: the rows span 2, more than"},
                                         {"0", "period = 5", "f.csv:4: the rows span only 2"},
                                         {"0", "period = a\n[constants]\na = f(1)", "is not known here"}};
    NS_SCOPED ns_pool pool = {0};
    double value[3] = {0};
    (void)state;
    for (int i = 0; i < NS_COUNT(good); i++) {
        expect_ok(force_at(&pool, good[i].force, good[i].more, good[i].t, value));
        assert_near(value[0], good[i].value, 1e-14);
    }
    for (int i = 0; i < NS_COUNT(bad); i++)
        expect_failure(force_at(&pool, bad[i][0], bad[i][1], 3, value), bad[i][2]);
}

static void bounds_are_those_of_a_scan(void **state)
{
    uint64_t seed = 2;
    (void)state;
    for (int trial = 0; trial < 2000; trial++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_table_rows rows = sampled(&pool, 2 + (int)(300 * uniform(&seed)), trial % 3, &seed);
        ns_data_table table;
        expect_ok(ns_data_table_create(&pool, &rows, trial % 2, &table));
        const double a = 2 * uniform(&seed) - 1, b = a + 2 * pow(uniform(&seed), 3);
        double least = fmin(ns_table_value(&table, a), ns_table_value(&table, b)), low = 0, high = 0;
        double most = fmax(ns_table_value(&table, a), ns_table_value(&table, b));
        for (int cycle = -(trial % 2); cycle <= 3 * (trial % 2); cycle++)
            for (int i = 0; i < rows.count; i++)
                if (a < rows.argument[i] + cycle && rows.argument[i] + cycle < b) {
                    least = fmin(least, rows.value[i]);
                    most = fmax(most, rows.value[i]);
                }
        ns_table_bounds(&table, a, b, &low, &high);
        assert_near(low, least, 1e-12);
        assert_near(high, most, 1e-12);
    }
}

static double integral_of(const ns_table_rows *rows)
{
    double sum = 0;
    for (int i = 1; i < rows->count; i++)
        sum += (rows->argument[i] - rows->argument[i - 1]) * (rows->value[i] + rows->value[i - 1]) / 2;
    return sum;
}

static void means_over_steps_are_exact_with_few_points(void **state)
{
    enum { STEPS = 37 };
    static const char *const forces[][2] = {
        {"f(t)", ""}, {"x + (1 + y)*f(1 - t)", ""}, {"f(3*t + 0.2)", "period = 1"}, {"2*t*f(t^2)", ""}};
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 3;
    ns_table_rows rows = sampled(&pool, 20000, 0.02, &seed);
    const double x[3] = {0};
    (void)state;
    rows.value[7777] += 5;
    for (int i = 0; i < NS_COUNT(forces); i++) {
        flow f;
        ns_timeline timeline;
        expect_ok(drive(&pool, &rows, forces[i][0], forces[i][1], &f));
        expect_ok(ns_timeline_create(&pool, &f.boundary, ns_negligible_in_time, &timeline));
        ns_probes probes = {.pool = &pool, .timeline = &timeline};
        ns_probes_offer(&probes, f.c.flow.force, x);
        double sum = 0, value[3];
        for (int n = 0; n < STEPS; n++) {
            ns_time_rule rule;
            expect_ok(ns_time_rule_choose(&probes, (double)n / STEPS, (n + 1.0) / STEPS, &rule));
            assert_between(rule.count, 4, 8);
            for (int q = 0; q < rule.count; q++) {
                expect_ok(ns_expression_evaluate(f.c.flow.force, x, (n + rule.at[q]) / STEPS, value));
                sum += rule.weight[q] * value[0] / STEPS;
            }
        }
        assert_true(timeline.complete);
        assert_near(sum, integral_of(&rows), strchr(forces[i][0], '^') ? 1e-5 : 1e-11);
    }
}

static bool has_level(const ns_series *series, double t)
{
    for (int n = 0; n <= series->steps; n++)
        if (fabs(series->time[n] - t) < 1e-15)
            return true;
    return false;
}

static void steps_end_on_corners_and_pass_over_noise(void **state)
{
    enum { ROWS = 100000, CORNER = 31415, SPIKE = 70001 };
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 4;
    flow f;
    (void)state;
    for (int noisy = 0; noisy < 2; noisy++) {
        ns_table_rows rows = sampled(&pool, ROWS, 0.02 * noisy, &seed);
        for (int i = CORNER; i < ROWS; i++)
            rows.value[i] += 3 * (rows.argument[i] - rows.argument[CORNER]);
        rows.value[SPIKE] += 1;
        expect_ok(drive(&pool, &rows, "f(t)", "", &f));
        flow_solve(&pool, &f);
        assert_true(has_level(&f.series, rows.argument[SPIKE]));
        assert_true(noisy || has_level(&f.series, rows.argument[CORNER]));
        assert_between(f.series.steps, 20, 400);
    }
}

static void rounded_digits_make_no_corners(void **state)
{
    enum { ROWS = 100001 };
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 6;
    ns_table_rows rows = sampled(&pool, ROWS, 0, &seed);
    flow f;
    (void)state;
    for (int digits = 3; digits <= 7; digits++) {
        for (int i = 0; i < ROWS; i++) {
            rows.argument[i] = i / (ROWS - 1.0);
            rows.value[i] = round(sin(5 * rows.argument[i]) * pow(10, digits)) / pow(10, digits);
        }
        expect_ok(drive(&pool, &rows, "f(t)", "", &f));
        assert_int_equal(f.c.constants.table[0].corners.count, 0);
    }
}

static void tables_in_space_are_integrated(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 5;
    (void)state;
    for (int count = 10; count <= 100000; count *= 100) {
        ns_table_rows rows = sampled(&pool, count, 0, &seed);
        flow f;
        ns_datum *datum = NULL;
        double sum = 0, part[3];
        rows.value[count / 3] += 0.1 * count;
        expect_ok(drive(&pool, &rows, "f(y)", "", &f));
        expect_ok(ns_datum_create(&pool, &f.mesh, f.c.flow.force, NULL, NS_ACCURACY_PLAIN, &datum));
        expect_ok(ns_datum_update(datum, 0));
        for (int cell = 0; cell < f.mesh.cell_count; cell++) {
            assert_true(ns_datum_is_rough(datum, cell));
            ns_datum_integral(datum, cell, part);
            sum += part[0];
        }
        assert_true(ns_datum_is_complete(datum));
        assert_near(sum, integral_of(&rows), 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_layout_gives_the_same_numbers),
                                       cmocka_unit_test(doubtful_tables_are_refused_with_the_line),
                                       cmocka_unit_test(formulas_interpolate_repeat_and_stay_within),
                                       cmocka_unit_test(bounds_are_those_of_a_scan),
                                       cmocka_unit_test(means_over_steps_are_exact_with_few_points),
                                       cmocka_unit_test(steps_end_on_corners_and_pass_over_noise),
                                       cmocka_unit_test(rounded_digits_make_no_corners),
                                       cmocka_unit_test(tables_in_space_are_integrated)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
