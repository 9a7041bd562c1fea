#include "support.h"

#include "adapt/mark.h"
#include "ns/flow/stepper.h"

enum { STEPS = 100, LEVELS = 12 };

static flow *with_settings(ns_pool *pool, const char *settings)
{
    const ns_mesh mesh = box_mesh(pool, 2, 2, 0);
    return flow_create(pool, &mesh, "[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\nvelocity = 0, 0\n%s\n",
                       settings);
}

static void check_marks(const char *settings, const int expected[10])
{
    static const double indicator[10] = {1, 3, 2, 2, 2, 0, 4, 1, 2, 3};
    NS_SCOPED ns_pool pool = {0};
    int *cuts = NULL;
    expect_ok(ns_mark(&pool, &with_settings(&pool, settings)->c, 10, indicator, &cuts));
    assert_memory_equal(cuts, expected, 10 * sizeof(int));
}

static void marking_breaks_ties_by_number(void **state)
{
    check_marks("[adapt]\nfraction = 0.5", (const int[]){0, 1, 1, 1, 0, 0, 1, 0, 0, 1});
    check_marks("[adapt]\nmarking = dorfler\nfraction = 0.35", (const int[]){0, 1, 0, 0, 0, 0, 1, 0, 0, 0});
    check_marks("[adapt]\nmarking = dorfler\nfraction = 1", (const int[]){1, 1, 1, 1, 1, 0, 1, 1, 1, 1});
}

static void a_dominant_cell_is_cut_more_often(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    double indicator[1000];
    int *cuts = NULL;
    for (int cell = 0; cell < 1000; cell++)
        indicator[cell] = cell == 7 ? 500 : 1;
    expect_ok(ns_mark(&pool, &with_settings(&pool, "")->c, 1000, indicator, &cuts));
    assert_true(cuts[7] == 4 && cuts[0] == 1);
    expect_ok(ns_mark(&pool, &with_settings(&pool, "[adapt]\nmax_cuts = 1")->c, 1000, indicator, &cuts));
    assert_int_equal(cuts[7], 1);
}

/* A level of equal steps whose time error lies in their first tenth. */
static ns_level level_with(ns_pool *pool, const char *settings, double space, double time)
{
    flow *f = with_settings(pool, settings);
    f->series = (ns_series){STEPS, 1, zeros(pool, STEPS + 1), zeros(pool, STEPS + 1), .smallest_step = 1.0 / STEPS};
    f->estimate.step[NS_STEP_TIME] = zeros(pool, STEPS);
    for (int n = 1; n <= STEPS; n++) {
        f->series.time[n] = (double)n / STEPS, f->series.residual[n] = 1;
        f->estimate.step[NS_STEP_TIME][n - 1] = time * (n <= 10 ? 0.0991 : 1e-4);
    }
    f->estimate.total[NS_E_space] = space, f->estimate.total[NS_E_time] = time, f->estimate.total[NS_E] = space + time;
    f->estimate.total[NS_E_k] = 1e-9;
    return (ns_level){&f->c,
                      ns_pool_allocate(pool, 1, sizeof(ns_loop)),
                      &f->series,
                      &f->estimate,
                      100,
                      1,
                      f->c.quantity,
                      0,
                      f->c.adapt.tolerance};
}

static void steps_shrink_where_their_error_lies(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level level = level_with(&pool, "", 1e-4, 2e-3);
    ns_step_plan plan;
    expect_ok(ns_level_plan(&pool, &level, &plan));
    assert_false(ns_level_needs_mesh(&level));
    assert_between(plan.size[5], 0, 0.002);
    assert_between(plan.size[80], 0.008, 0.02);
    assert_between(plan.first, 0, plan.size[0]);
}

/* A scheme of order p leaves (k_new / k)^p of each step's error. Less than is needed costs a level, and more costs
 * steps. */
static void planned_steps_leave_just_under_their_share(void **state)
{
    for (int order = 1; order <= 2; order++) {
        NS_SCOPED ns_pool pool = {0};
        const ns_level level = level_with(&pool, order == 1 ? "" : "[time]\nscheme = rotational", 1e-4, 2e-3);
        const double share = level.c->adapt.time_share * level.c->adapt.tolerance;
        ns_step_plan plan;
        expect_ok(ns_level_plan(&pool, &level, &plan));
        double error = 0;
        for (int n = 0; n < STEPS; n++)
            error += level.estimate->step[NS_STEP_TIME][n] * pow(plan.size[n] * STEPS, order);
        assert_between(error, share / 2, share);
    }
}

static void steps_within_their_share_do_not_shrink(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level level = level_with(&pool, "", 1e-2, 2e-4);
    ns_step_plan plan;
    expect_ok(ns_level_plan(&pool, &level, &plan));
    assert_true(ns_level_needs_mesh(&level));
    assert_near(ns_expected_steps(level.c, &plan), STEPS, 1e-9);
}

/* They land on the end time without being shortened, so that is no reason to keep them long. */
static void the_last_steps_shrink_if_the_error_lies_there(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level level = level_with(&pool, "[time]\nscheme = rotational", 1e-4, 5e-4);
    ns_step_plan plan;
    for (int n = 0; n < STEPS; n++)
        level.estimate->step[NS_STEP_TIME][n] = n < STEPS - 2 ? 0 : 2.5e-4;
    expect_ok(ns_level_plan(&pool, &level, &plan));
    assert_between(plan.size[STEPS - 1], 0, 0.7 / STEPS);
}

static void planned_steps_are_tested_on_the_second_level(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level level = level_with(&pool, "[adapt]\nmarking = planned", 1e-2, 2e-4);
    ns_step_plan plan;
    ns_evidence_set((double *)level.estimate->evidence, NS_EVIDENCE_doubts, NS_DOUBT_STEPS);
    expect_ok(ns_level_plan(&pool, &level, &plan));
    assert_between(ns_expected_steps(level.c, &plan), 1.5 * STEPS, 1.7 * STEPS);
}

static void the_papers_rule_sees_only_e_k(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level ours = level_with(&pool, "[time]\ncontrol = residual", 1e-4, 2e-3),
                   paper = level_with(&pool, "[time]\ncontrol = paper", 1e-4, 2e-3);
    ns_step_plan plan;
    ours.series->residual[1] = 0; /* a step at rest says nothing of tol_k */
    expect_ok(ns_level_plan(&pool, &ours, &plan));
    assert_between(plan.tolerance, 1e-5, 0.5 / STEPS);
    expect_ok(ns_level_plan(&pool, &paper, &plan));
    assert_between(plan.tolerance, 1.5 / STEPS, 1);
    assert_near(plan.first, 1.0 / STEPS, 0);
}

/* After levels on which E shrank by `rate` each, the goal moved by `drift`, and the dual grew by `growth`. */
static ns_verdict verdict_after(double rate, double drift, double growth, double time)
{
    NS_SCOPED ns_pool pool = {0};
    ns_level level = level_with(&pool, "[time]\nadaptive = no", 1 - time, time);
    const ns_loop loop = {.level = LEVELS,
                          .past = zeros(&pool, LEVELS * NS_PAST_COLUMNS),
                          .evidence = zeros(&pool, LEVELS * NS_EVIDENCE_COUNT)};
    for (int i = 0; i < LEVELS; i++) {
        double *row = loop.past + i * NS_PAST_COLUMNS;
        row[NS_PAST_E] = pow(rate, i - LEVELS), row[NS_PAST_GOAL] = drift * (i - LEVELS), row[NS_PAST_GROWTH] = growth;
    }
    level.loop = &loop, level.growth = growth;
    return ns_level_verdict(&level, 0);
}

static void a_hopeless_run_is_told_apart(void **state)
{
    assert_int_equal(verdict_after(0.9, 0, 1, 0), NS_VERDICT_CONTINUE);
    assert_int_equal(verdict_after(1, 0, 1, 0), NS_VERDICT_STALLED);
    assert_int_equal(verdict_after(1, 0.5, 1, 0), NS_VERDICT_UNBOUNDED);
    assert_int_equal(verdict_after(1, 0.01, 1, 0.1), NS_VERDICT_FIXED_STEP);
    assert_int_equal(verdict_after(0.9, 0, 1e8, 0), NS_VERDICT_DUAL_GROWS);
}

static void a_limit_is_blamed_only_if_raising_it_can_help(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const char *fixed = "[adapt]\nmax_dofs = 1000\n[time]\nadaptive = no";
    const ns_level mesh = level_with(&pool, fixed, 0.9, 0.1), step = level_with(&pool, fixed, 0.1, 0.9),
                   adaptive = level_with(&pool, "[adapt]\nmax_dofs = 1000", 0.1, 0.9);
    assert_int_equal(ns_level_verdict(&mesh, 1001), NS_VERDICT_MAX_DOFS);
    assert_int_equal(ns_level_verdict(&adaptive, 1001), NS_VERDICT_MAX_DOFS);
    assert_int_equal(ns_level_verdict(&step, 1001), NS_VERDICT_FIXED_STEP);
    assert_int_equal(ns_level_verdict(&step, 1000), NS_VERDICT_CONTINUE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(marking_breaks_ties_by_number),
                                       cmocka_unit_test(a_dominant_cell_is_cut_more_often),
                                       cmocka_unit_test(steps_shrink_where_their_error_lies),
                                       cmocka_unit_test(planned_steps_leave_just_under_their_share),
                                       cmocka_unit_test(steps_within_their_share_do_not_shrink),
                                       cmocka_unit_test(the_last_steps_shrink_if_the_error_lies_there),
                                       cmocka_unit_test(planned_steps_are_tested_on_the_second_level),
                                       cmocka_unit_test(the_papers_rule_sees_only_e_k),
                                       cmocka_unit_test(a_hopeless_run_is_told_apart),
                                       cmocka_unit_test(a_limit_is_blamed_only_if_raising_it_can_help)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
