#include "support.h"

#include "ns/cad/geometry_file.h"

#define HEAD "[mesh]\nfile = a.geo\n[flow]\nviscosity = 1\nend_time = 2\n"

static ns_status parse(ns_pool *pool, const char *text, const char *overrides, ns_case *c)
{
    ns_case_text source = {.name = "c.ini", .text = text};
    NS_TRY(ns_settings_split(pool, overrides, &source.overrides));
    return ns_case_parse(pool, &source, c);
}

static void formulas_mean_what_they_say(void **state)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"-2^2", -4},
                 {"2^3^2", 512},
                 {"2**3", 8},
                 {"PI", M_PI},
                 {"SIN (Pi/2)", 1},
                 {"max(1, 2, min(7, 3))", 3},
                 {"log(exp(2))", 2},
                 {"1e-3*1E3", 1},
                 {"\"1 + .5\"", 1.5},
                 {"1 < 2 && 2 >= 2 ? 5 : 6", 5},
                 {"H + h", 5},
                 {"1 +\n    2", 3},
                 {"1 \\\n+ 2 ; three", 3},
                 {"4;", 4},
                 {"4 # four", 4}};
    for (int i = 0; i < NS_COUNT(cases); i++) {
        NS_SCOPED ns_pool pool = {0};
        const char *text = NULL;
        ns_case c;
        expect_ok(ns_format(&pool, &text, HEAD "[Constants]\nH = 2\nh = H + 1\n  it = %s\n", cases[i].text));
        expect_ok(parse(&pool, text, "", &c));
        assert_near(c.constants.value[2], cases[i].value, 1e-15);
    }
}

static void long_lines_and_headers_are_whole(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const char *sum = "0", *names = "first", *text = NULL;
    for (int i = 0; i < 1000; i++) {
        expect_ok(ns_format(&pool, &sum, "%s + 1", sum));
        expect_ok(ns_format(&pool, &names, "%s, n%d", names, i));
    }
    ns_case c;
    expect_ok(ns_format(&pool, &text, HEAD "[constants]\nn = %s\n[boundary %s, \"a, b\"]\npressure = 0\n", sum, names));
    expect_ok(parse(&pool, text, "", &c));
    assert_near(c.constants.value[0], 1000, 0);
    assert_string_equal(c.condition->names.word[1001], "a, b");
}

static void mistakes_are_named(void **state)
{
    static const char *const cases[][2] = {
        {"viscosty = 1", "c.ini:6: unknown key \"viscosty\" in [flow]; did you mean \"viscosity\"?"},
        {"Viscosity = 2", "c.ini:6: \"Viscosity\" is repeated; it is already set at c.ini:4"},
        {"[time]\nstep = 0,01", "decimal comma"},
        {"[time]\nstep = -1", "above zero"},
        {"[time]\nstep = 1/0", "not finite"},
        {"[time]\nstep = nan", "not finite"},
        {"[time]\nstep = x", "one number"},
        {"[time]\nstep =", "has no value"},
        {"[time]\nscheme = ipsc", "did you mean \"ipcs\"?"},
        {"[tmie]", "did you mean \"time\"?"},
        {"[flow]", "is repeated"},
        {"force = sin(pi*t/T), 0", "unknown name \"T\""},
        {"force = 2 x, 0", "c.ini:6: force"},
        {"force = (1, 0", "c.ini:6: force"},
        {"[boundary a]\npressure = 0\nwhere = x = 1", "single ="},
        {"[boundary a]", "a boundary takes"},
        {"just words", "c.ini:6:"},
        {"\vwords", "c.ini:6: \"words\" is neither"},
        {"[goal]\ntype = flux", "needs \"boundary\""},
        {"[goal]\ntype = flux\nboundary = a\nat = 1, 1", "takes no \"at\""},
        {"[goal]\ntype = volume\npressure = 1\nwhen = final", "when = mean"},
        {"[goal]\ntype = volume\npressure = 1\nto = 3", "window"},
        {"[adapt]\nmax_levels = 2.5", "whole number"},
        {"[time]\nmax_steps = 1234567.5", "is 1234567.5, and"},
        {"[time]\nmax_steps = 10000001", "is 10000001, and must be at most 10000000"},
        {"[goal]\ntype = volume\npressure = 1\nfrom = 1e-7\nto = 1.0000001e-7", "to 1.0000001e-07"},
        {"[constants]\npi = 3", "built in"},
        {"[time]\nadaptive = no\nstep = 1e-9", "max_steps"},
    };
    for (int i = 0; i < NS_COUNT(cases); i++) {
        NS_SCOPED ns_pool pool = {0};
        const char *text = NULL;
        ns_case c;
        expect_ok(ns_format(&pool, &text, HEAD "%s\n", cases[i][0]));
        expect_failure(parse(&pool, text, "", &c), cases[i][1]);
    }
}

static void overrides_find_their_sections(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_case c;
    const char *text = HEAD "[boundary a, b]\npressure = 1\n[goal q]\ntype = flux\nboundary = a\nfrom = 1\n";
    expect_ok(parse(&pool, text,
                    "flow.force=0, -1 goal.scale=3 goal q.from= 'boundary b.pressure = 2 + y' time.step=0.5", &c));
    assert_int_equal(c.flow.force->components, 2);
    assert_near(c.term->scale + c.term->from + c.time.step, 3.5, 0);
    assert_int_equal(c.condition_count, 2);
    assert_string_equal(c.condition[1].pressure->entry->value, "2 + y");
    expect_failure(parse(&pool, text, "tolerance=1", &c), "SECTION.KEY=VALUE");
}

static void the_fingerprint_sees_only_what_matters(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    ns_case plain, same, other;
    expect_ok(parse(&pool, HEAD, "", &plain));
    expect_ok(parse(&pool, "; a comment\n" HEAD, "adapt.max_levels=3", &same));
    expect_ok(parse(&pool, HEAD, "flow.viscosity=2", &other));
    assert_true(ns_case_fingerprint(&plain) == ns_case_fingerprint(&same));
    assert_true(ns_case_fingerprint(&plain) != ns_case_fingerprint(&other));
}

static void encodings_give_the_same_text(void **state)
{
    static const struct {
        const char *bytes;
        int size;
    } cases[] = {{"a=-1\n", 5},
                 {"\xef\xbb\xbf"
                  "a=-1\r\n",
                  9},
                 {"a=\xe2\x88\x92"
                  "1\r",
                  7},
                 {"\xff\xfe"
                  "a\0=\0-\0"
                  "1\0\n\0",
                  12},
                 {"\0a\0=\0-\0"
                  "1\0\n",
                  10}};
    for (int i = 0; i < NS_COUNT(cases); i++) {
        NS_SCOPED ns_pool pool = {0};
        const char *text = NULL;
        expect_ok(ns_decode(&pool, cases[i].bytes, cases[i].size, &text));
        assert_string_equal(text, "a=-1\n");
    }
}

static void stored_geometry_holds_no_commands(void **state)
{
    static const char *const scripts[] = {
        "SystemCall \"true\";", "Include \"a.geo\";", "Point(1) = {Sin(1), 0, 0};",        "Exit;", "// a comment",
        "Merge 'a';",           "PointSystem(1);",    "Point(1) = {0, 0, 0}; Save Str(1);"};
    assert_true(
        ns_geometry_is_plain("cl__1 = 1e+22;\nPoint(1) = {0, -1.5e-3, 0, cl__1};\nSurface(1) = {1} In Sphere {2};"));
    for (int i = 0; i < NS_COUNT(scripts); i++)
        assert_false(ns_geometry_is_plain(scripts[i]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(formulas_mean_what_they_say),
                                       cmocka_unit_test(long_lines_and_headers_are_whole),
                                       cmocka_unit_test(mistakes_are_named),
                                       cmocka_unit_test(overrides_find_their_sections),
                                       cmocka_unit_test(the_fingerprint_sees_only_what_matters),
                                       cmocka_unit_test(encodings_give_the_same_text),
                                       cmocka_unit_test(stored_geometry_holds_no_commands)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
