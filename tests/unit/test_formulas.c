/* Formulas: their values against muParser's, which stored cases were written for, and their bounds. */
#include "support.h"

#include "case/survey.h"

#include <muParserDLL.h>

static const ns_expression *compile(ns_pool *pool, const char *text)
{
    ns_entry *entry = ns_pool_allocate(pool, 1, sizeof *entry);
    const ns_expression *e = NULL;
    *entry = (ns_entry){.key = "f", .value = text, .place = "test"};
    expect_ok(ns_expression_create(pool, entry, &(ns_constants){0}, &e));
    return e;
}

static double value_at(const ns_expression *e, const double x[3], double t)
{
    double value[3] = {0};
    const ns_status status = ns_expression_evaluate(e, x, t, value);
    ns_status_free(status);
    return status ? NAN : value[0];
}

/* Each # is a smaller formula. Parentheses are few, so that precedence matters. */
static const char *random_formula(ns_pool *pool, uint64_t *seed, int depth)
{
    static const char *const leaves[] = {"x", "y", "z", "t", "x", "t", "0.3", "2", "1.5e1", ".7"};
    static const char *const forms[] = {"# + #",        "# - #",           "#*#",
                                        "#/(1 + #^2)",  "(-#^2)",          "(#)",
                                        "(#)*(#)",      "2^(-abs(#))",     "sin(#)",
                                        "cos(3*#)",     "exp(-(#)^2)",     "tanh(#)",
                                        "atan(#)",      "sqrt(abs(#))",    "ln(1 + (#)^2)",
                                        "min(#, #, #)", "max(#, #)",       "(# < #)",
                                        "(# >= #)",     "(# < # ? # : #)", "(x < # && # > y || t > #)",
                                        "sign(#)",      "rint(#)",         "atan2(#, #)",
                                        "cosh(sin(#))", "(#)^3",           "asin(sin(#)/2)",
                                        "tan(sin(#))",  "1/(0.1 + abs(#))"};
    if (!depth)
        return leaves[(int)(uniform(seed) * NS_COUNT(leaves))];
    const char *text = "";
    for (const char *c = forms[(int)(uniform(seed) * NS_COUNT(forms))]; *c; c++)
        if (*c == '#')
            expect_ok(ns_format(pool, &text, "%s%s", text, random_formula(pool, seed, (int)(uniform(seed) * depth))));
        else
            expect_ok(ns_format(pool, &text, "%s%c", text, *c));
    return text;
}

static void values_are_those_of_muparser(void **state)
{
    uint64_t seed = 5;
    double x[4];
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    for (int k = 0; k < 4; k++)
        mupDefineVar(parser, (const char *[]){"x", "y", "z", "t"}[k], &x[k]);
    for (int i = 0; i < 2000; i++) {
        NS_SCOPED ns_pool pool = {0};
        const char *text = random_formula(&pool, &seed, 4);
        for (int k = 0; k < 4; k++)
            x[k] = 4 * uniform(&seed) - 2;
        mupSetExpr(parser, text);
        const double theirs = mupEval(parser), ours = value_at(compile(&pool, text), x, x[3]);
        if (mupError(parser) || !(fabs(ours - theirs) <= 1e-9 * (1 + fabs(theirs))))
            fail_msg("%s is %.17g, and %.17g by muParser", text, ours, theirs);
    }
    mupRelease(parser);
}

static void formulas_are_read_as_people_mean_them(void **state)
{
    static const struct {
        const char *text;
        double value; /* at y = 0.5 */
    } cases[] = {{"0.2 < y < 0.8", 1},
                 {"0.6 < y < 2", 0},
                 {"0.8 > y >= 0.5 > 0.1", 1},
                 {"(0.2 < y) < 0.8", 0},
                 {"y == 0.5 == 1/2", 1},
                 {"y < 1 == y > 0", 1},
                 {"0.5 && 1", 1},
                 {"0 || 0.25", 1},
                 {"y && 0.1", 1},
                 {"0.5 ? 2 : 3", 2},
                 {"asinh(-1e8)", -19.113827924512311},
                 {"asinh(1e-20*y)/1e-20", 0.5},
                 {"atanh(1e-20)/1e-20", 1},
                 {"2^-y^2", 0.84089641525371454},
                 {"y > 1 ? sqrt(y - 1) : 7", 7},
                 {"1 - -y", 1.5}};
    for (int i = 0; i < NS_COUNT(cases); i++) {
        NS_SCOPED ns_pool pool = {0};
        const double value = value_at(compile(&pool, cases[i].text), (const double[]){0, 0.5, 0}, 0);
        if (!(fabs(value - cases[i].value) < 1e-13))
            fail_msg("%s is %.17g", cases[i].text, value);
    }
}

static void mistakes_get_a_remedy(void **state)
{
    static const char *const cases[][2] = {{"x > 0 & y > 0", "write &&"},  {"sin x", "in parentheses"},
                                           {"sqrt(0,5)", "decimal comma"}, {"0x10", "not expected"},
                                           {"x ? 1", "ends too soon"},     {"2 x", "write every *"},
                                           {"1e999", "too large"},         {"x $ y", "no formula may have"}};
    NS_SCOPED ns_pool pool = {0};
    const ns_expression *e = NULL;
    for (int i = 0; i < NS_COUNT(cases); i++)
        expect_failure(ns_expression_create(&pool, &(ns_entry){"f", cases[i][0], "test"}, &(ns_constants){0}, &e),
                       cases[i][1]);
    char *deep = ns_pool_allocate(&pool, 10001, 1);
    memset(deep, '(', 10000);
    expect_failure(ns_expression_create(&pool, &(ns_entry){"f", deep, "test"}, &(ns_constants){0}, &e), "nested");
}

static void bounds_hold_every_value(void **state)
{
    uint64_t seed = 6;
    for (int i = 0; i < 2000; i++) {
        NS_SCOPED ns_pool pool = {0};
        const char *text = random_formula(&pool, &seed, 4);
        const ns_expression *e = compile(&pool, text);
        ns_surveyor *surveyor = NULL;
        expect_ok(ns_surveyor_create(&pool, e, &surveyor));
        const double width = pow(10, 0.5 - 3 * uniform(&seed)), t0 = uniform(&seed);
        ns_box box;
        for (int k = 0; k < 3; k++) {
            box.low[k] = 4 * uniform(&seed) - 2;
            box.high[k] = box.low[k] + width * uniform(&seed);
        }
        const double size = ns_survey_span(surveyor, &box, t0, t0 + width).size;
        for (int n = 0; n < 20; n++) {
            double x[3];
            for (int k = 0; k < 3; k++)
                x[k] = box.low[k] + (box.high[k] - box.low[k]) * uniform(&seed);
            const double value = value_at(e, x, t0 + width * uniform(&seed));
            if (fabs(value) > size * (1 + 1e-12) + 1e-12)
                fail_msg("%s reaches %.17g, beyond its bound %.17g", text, value, size);
        }
    }
}

static void factors_multiply_to_the_whole(void **state)
{
    static const char *const products[] = {"-x*sin(t)/(1 + y^2)", "3", "t", "x > 0.1 && t < 5 ? 2*y/(1 + t) : 0",
                                           "-(-(x*t))*exp(-t)*2"};
    NS_SCOPED ns_pool pool = {0};
    const double x[3] = {0.3, 0.4, 0}, t = 0.7;
    const ns_expression *space = NULL, *time = NULL;
    for (int i = 0; i < NS_COUNT(products); i++) {
        const ns_expression *e = compile(&pool, products[i]);
        expect_ok(ns_expression_separate(&pool, e, &space, &time));
        assert_true(space && time && !space->varies_in_time && !time->varies_in_space);
        assert_near(value_at(space, x, t) * value_at(time, x, t), value_at(e, x, t), 1e-15);
    }
    expect_ok(ns_expression_separate(&pool, compile(&pool, "x*t, sin(x - t)"), &space, &time));
    assert_true(!space && !time);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_those_of_muparser), cmocka_unit_test(formulas_are_read_as_people_mean_them),
        cmocka_unit_test(mistakes_get_a_remedy), cmocka_unit_test(bounds_hold_every_value),
        cmocka_unit_test(factors_multiply_to_the_whole)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
