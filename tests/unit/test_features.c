/* Features of the data that are far smaller than a cell or a step, at seeded places. */
#include "support.h"

#include "ns/physics/constraints.h"
#include "ns/physics/functional.h"

#define BOX "[flow]\nviscosity = 1\nend_time = 1\n%s\n[boundary *]\nvelocity = %s\n"

/* Of x - a, y - b and z - c, each with the width w and the integral 1. */
static const char *const bumps[] = {"(abs(#) < w/2)/w",
                                    "(-w/2 < # < w/2)/w",
                                    "max(0, 1 - abs(#)/w)/w",
                                    "exp(-((#)/w)^2)/(w*sqrt(pi))",
                                    "(floor((#)/w + 0.5) == 0)/w",
                                    "(1 - tanh((#)/w)^2)/(2*w)"};

static const char *bump(ns_pool *pool, int shape, const char *argument)
{
    const char *text = "";
    for (const char *c = bumps[shape]; *c; c++)
        expect_ok(*c == '#' ? ns_format(pool, &text, "%s%s", text, argument)
                            : ns_format(pool, &text, "%s%c", text, *c));
    return text;
}

static const char *constants(ns_pool *pool, uint64_t *seed, double width, double at[3])
{
    const char *text = NULL;
    for (int k = 0; k < 3; k++)
        at[k] = 0.1 + 0.8 * uniform(seed);
    expect_ok(
        ns_format(pool, &text, "[constants]\nw = %.17g\na = %.17g\nb = %.17g\nc = %.17g", width, at[0], at[1], at[2]));
    return text;
}

/* The goal of the flow u = (1 + x, 0, 0), which is 1 + a under a symmetric weight of unit integral. */
static double weigh(ns_pool *pool, const flow *f, double t)
{
    ns_pair pair;
    ns_functional goal;
    double(*x)[3] = NULL, sum = 0;
    expect_ok(ns_pair_create(pool, &f->mesh, 2, &pair));
    expect_ok(ns_space_positions(pool, &pair.velocity, &x));
    expect_ok(ns_functional_create(pool, f->c.term, &f->boundary, &pair, NS_ACCURACY_PLAIN, &goal));
    expect_ok(ns_functional_update(&goal, t));
    assert_true(ns_datum_is_complete(goal.vector_weight));
    for (int node = 0; node < pair.velocity.count; node++)
        sum += goal.vector[node * f->mesh.dim] * (1 + x[node][0]);
    return sum;
}

static void check_weight(int dim, const char *weight, double width, double tolerance, uint64_t *seed)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, dim, 3, 0.2);
    double at[3];
    const char *zero = dim == 2 ? "0, 0" : "0, 0, 0", *place = constants(&pool, seed, width, at);
    const flow *f =
        flow_create(&pool, &mesh, BOX "[goal]\ntype = volume\nvelocity = %s%s\n", place, zero, weight, zero + 1);
    const double value = weigh(&pool, f, 1);
    if (!(fabs(value / (1 + at[0]) - 1) < tolerance))
        fail_msg("%s in %d dimensions gives %.12g, not %.12g", weight, dim, value, 1 + at[0]);
}

static void small_weights_are_integrated(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 3;
    for (int dim = 2; dim <= 3; dim++)
        for (int shape = 0; shape < NS_COUNT(bumps) - (dim == 3); shape++) {
            const char *weight = NULL;
            expect_ok(ns_format(&pool, &weight, "%s*%s*%s", bump(&pool, shape, "x - a"), bump(&pool, shape, "y - b"),
                                dim == 3 ? bump(&pool, shape, "z - c") : "1"));
            check_weight(dim, weight, 1e-3, shape < 3 ? 1e-9 : 1e-4, &seed);
        }
}

static void curved_oblique_and_moving_weights_too(void **state)
{
    uint64_t seed = 4;
    check_weight(2, "((x - a)^2 + (y - b)^2 < w^2)/(pi*w^2)", 1e-3, 1e-6, &seed);
    check_weight(2, "(sqrt((x - a)^2 + (y - b)^2) < w)/(pi*w^2)", 0.09, 1e-6, &seed);
    check_weight(2, "(abs(x - a) + abs(y - b) < w)/(2*w^2)", 1e-3, 1e-9, &seed);
    check_weight(2, "(x - a)^2 + (y - b)^2 < w^2 ? sqrt(w^2 - (x - a)^2 - (y - b)^2)*1.5/(pi*w^3) : 0", 1e-2, 1e-4,
                 &seed);
    check_weight(2, "exp(-((x - a*t)^2 + (y - b)^2)/w^2)/(pi*w^2)", 1e-3, 1e-4, &seed);
    check_weight(2, "(t > 0.5)*(abs(x - a*t) < w)*(abs(y - b) < w)/(4*w^2)", 1e-5, 1e-9, &seed);
    check_weight(3, "((x - a)^2 + (y - b)^2 + (z - c)^2 < w^2)*0.75/(pi*w^3)", 1e-3, 2e-4, &seed);
}

static void a_slot_lets_in_its_flow_on_any_mesh(void **state)
{
    uint64_t seed = 5;
    for (int trial = 0; trial < 2 * NS_COUNT(bumps); trial++) {
        NS_SCOPED ns_pool pool = {0};
        const int dim = 2 + trial % 2, shape = trial / 2;
        const ns_mesh mesh = box_mesh(&pool, dim, 2 + trial % 3, 0.2);
        double at[3], flux = 0;
        const flow *f = flow_create(
            &pool, &mesh, BOX "[boundary bottom]\nvelocity = 0, t*%s*%s%s\n[goal]\ntype = flux\nboundary = bottom\n",
            constants(&pool, &seed, 1e-3, at), dim == 2 ? "0, 0" : "0, 0, 0", bump(&pool, shape, "x - a"),
            dim == 3 ? bump(&pool, shape, "z - c") : "1", dim == 3 ? ", 0" : "");
        ns_pair pair;
        ns_constraints constraints;
        ns_functional goal;
        expect_ok(ns_pair_create(&pool, &f->mesh, 2, &pair));
        expect_ok(ns_constraints_create(&pool, &f->boundary, &pair, &constraints));
        expect_ok(ns_functional_create(&pool, f->c.term, &f->boundary, &pair, NS_ACCURACY_PLAIN, &goal));
        double *u = zeros(&pool, pair.size);
        expect_ok(ns_constraints_impose(&constraints, 0.5, u));
        for (int i = 0; i < pair.size; i++)
            flux += goal.vector[i] * u[i];
        assert_near(flux, -0.5, 1e-6);
    }
}

/* The integral over the run of the force at (a, b), by the rules of ten long steps; and the steps that it would get. */
static void check_pulse(const char *force, uint64_t *seed)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 2, 0);
    const double width = 1e-4;
    const char *keys = NULL;
    double at[3], sum = 0;
    expect_ok(ns_format(&pool, &keys, "force = 1 + %s, 0\n%s", force, constants(&pool, seed, width, at)));
    const flow *f = flow_create(&pool, &mesh, BOX, keys, "0, 0");
    ns_timeline timeline;
    expect_ok(ns_timeline_create(&pool, &f->boundary, ns_negligible_in_time, &timeline));
    ns_probes probes = {&pool, &timeline};
    ns_probes_offer(&probes, f->c.flow.force, (const double[3]){0});
    for (int n = 0; n < 10; n++) {
        ns_time_rule rule;
        expect_ok(ns_time_rule_choose(&probes, n / 10.0, (n + 1) / 10.0, &rule));
        for (int i = 0; i < rule.count; i++) {
            double value[3];
            expect_ok(ns_expression_evaluate(f->c.flow.force, at, (n + rule.at[i]) / 10, value));
            sum += rule.weight[i] * value[0] / 10;
        }
    }
    int within = 0, steps = 0;
    expect_ok(ns_timeline_create(&pool, &f->boundary, 1e-2, &timeline));
    for (double t = 0; t < 1; steps++) {
        t += ns_timeline_step(&timeline, t, 0.1);
        within += fabs(t - at[2]) < width;
    }
    if (!(fabs(sum - 2) < 1e-4) || within < 3 || steps > 200)
        fail_msg("%s has the integral %.12g, and %d of %d steps", force, sum - 1, within, steps);
}

static void brief_pulses_are_integrated_and_stepped_through(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 6;
    for (int shape = 0; shape < NS_COUNT(bumps); shape++)
        check_pulse(bump(&pool, shape, "t - c"), &seed);
    check_pulse("exp(-((x - a)^2 + (y - b)^2)/0.01^2 - (t - c)^2/w^2)/(w*sqrt(pi))", &seed);
    check_pulse("(1 - (-1)^(2 + (c < t < c + w)))/(2*w)", &seed);
    check_pulse("(abs(x - a - (t - c)) < w/2)*(abs(x - a) < w/2)/w", &seed);
    check_pulse("1e-9*exp(-(t - 0.05)*(t - 0.05)/1e-8) + exp(-((t - c)/w)^2)/(w*sqrt(pi))", &seed);
    check_pulse("((x - a)^2 + (y - b)^2 + (t - c)^2 < w^2)/(2*w)", &seed);
}

static void smooth_and_travelling_data_leave_the_steps_alone(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 2, 0);
    const flow *f =
        flow_create(&pool, &mesh, BOX, "force = exp(-((x - t)/0.01)^2), (x > t)*cos(2*t - 40*y)", "t^2*x, sin(t)");
    ns_timeline timeline;
    expect_ok(ns_timeline_create(&pool, &f->boundary, 1e-2, &timeline));
    for (int n = 1; n < 8; n++)
        assert_near(ns_timeline_step(&timeline, n / 10.0, 0.05), 0.05, 0);
}

static void a_formula_with_too_many_features_is_given_up(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_mesh mesh = box_mesh(&pool, 2, 2, 0);
    const flow *f = flow_create(&pool, &mesh, BOX, "force = sin(1e5*x)*(sin(1e9*t) > 0), 0", "0, 0");
    ns_timeline timeline;
    ns_datum *force = NULL;
    expect_ok(ns_timeline_create(&pool, &f->boundary, 1e-2, &timeline));
    expect_ok(ns_datum_create(&pool, &mesh, f->c.flow.force, NULL, NS_ACCURACY_PLAIN, &force));
    expect_ok(ns_datum_update(force, 0));
    assert_false(timeline.complete);
    assert_false(ns_datum_is_complete(force));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(small_weights_are_integrated),
                                       cmocka_unit_test(curved_oblique_and_moving_weights_too),
                                       cmocka_unit_test(a_slot_lets_in_its_flow_on_any_mesh),
                                       cmocka_unit_test(brief_pulses_are_integrated_and_stepped_through),
                                       cmocka_unit_test(smooth_and_travelling_data_leave_the_steps_alone),
                                       cmocka_unit_test(a_formula_with_too_many_features_is_given_up)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
