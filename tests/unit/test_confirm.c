/* What earlier levels make of an error bar. */
#include "support.h"

#include "adapt/mark.h"
#include "ns/adapt/confirm.h"

enum { STEPS = 100, CELLS = 10 };

typedef struct figures {
    double goal, E, dofs, steps;
} figures;

/* A level of STEPS steps after one earlier level, with a tolerance of 1. */
static ns_level after(ns_pool *pool, figures before, figures now, const char *settings)
{
    const ns_mesh mesh = box_mesh(pool, 2, 2, 0);
    const char *text = "[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\nvelocity = 0, 0\n[adapt]\ntolerance = "
                       "1\ndual = enriched\n%s\n";
    flow *f = flow_create(pool, &mesh, text, settings);
    ns_loop *loop = ns_pool_allocate(pool, 1, sizeof *loop);
    *loop = (ns_loop){1, zeros(pool, NS_PAST_COLUMNS), zeros(pool, NS_EVIDENCE_COUNT)};
    loop->past[NS_PAST_GOAL] = before.goal;
    loop->past[NS_PAST_STEPS] = before.steps;
    loop->past[NS_PAST_E] = loop->evidence[NS_EVIDENCE_own_E] = loop->evidence[NS_EVIDENCE_own_E_space] = before.E;
    loop->evidence[NS_EVIDENCE_dofs] = before.dofs;
    loop->evidence[NS_EVIDENCE_problem] = ns_case_problem(&flow_create(pool, &mesh, text, "")->c);
    f->series = (ns_series){
        STEPS, 1, zeros(pool, STEPS + 1), zeros(pool, STEPS + 1), .result = &now.goal, .smallest_step = 1.0 / STEPS};
    for (int n = 0; n <= STEPS; n++)
        f->series.time[n] = (double)n / STEPS;
    ns_estimate *e = &f->estimate;
    e->total[NS_E] = e->total[NS_E_h] = e->total[NS_E_space] = now.E;
    e->evidence[NS_EVIDENCE_dofs] = now.dofs;
    e->evidence[NS_EVIDENCE_magnitude] = 1;
    e->step[NS_STEP_TIME] = zeros(pool, STEPS);
    e->indicator = zeros(pool, CELLS);
    ns_confirm_by_levels(&f->c, loop, &f->series, e);
    return (ns_level){&f->c, loop, &f->series, e, (int)now.dofs, 1, f->c.quantity, now.goal, 1};
}

static unsigned doubts(figures before, figures now, const char *settings)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level level = after(&pool, before, now, settings);
    assert_int_equal(ns_level_verdict(&level, 0), ns_level_doubts(&level) ? NS_VERDICT_CONTINUE : NS_VERDICT_CONVERGED);
    return ns_level_doubts(&level);
}

static const figures coarse = {1, 0.2, 1000, 50};

static void a_bar_needs_a_truly_coarser_level_that_agrees(void **state)
{
    const figures fine = {1.1, 0.05, 2000};
    assert_int_equal(doubts(coarse, fine, ""), 0);
    assert_int_equal(doubts(coarse, (figures){1.1, 0.05, 1200}, ""), NS_DOUBT_MESH | NS_DOUBT_CONVERGENCE);
    assert_int_equal(doubts(coarse, (figures){1.1, 0.18, 2000}, ""), NS_DOUBT_CONVERGENCE);
    assert_int_equal(doubts(coarse, (figures){1.3, 0.05, 2000}, ""), NS_DOUBT_DISAGREEMENT);
    assert_int_equal(doubts((figures){1, 0.2, 1000, 90}, fine, ""), NS_DOUBT_STEPS);
    assert_int_equal(doubts((figures){1, 0.2, 1000, STEPS}, fine, "[time]\nadaptive = no"), 0);
    assert_true(doubts(coarse, fine, "[constants]\nanother = 1") & NS_DOUBT_MESH);
}

static void an_exact_solution_need_not_improve(void **state)
{
    assert_int_equal(doubts((figures){0, 1e-13, 1000, 50}, (figures){1e-13, 1e-12, 2000}, ""), 0);
}

/* The true goal is 1.3, and each estimate is two thirds of its error. */
static void a_bar_is_widened_by_what_the_levels_show(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const double *low = after(&pool, coarse, (figures){1.225, 0.05, 2000}, "").estimate->total;
    assert_between(low[NS_E], 0.075, 0.11);
    assert_near(low[NS_E_h], low[NS_E], 0);
    assert_near(after(&pool, coarse, (figures){1.1, 0.05, 2000}, "").estimate->total[NS_E], 0.05, 0);
    assert_near(after(&pool, coarse, (figures){1.5, 0, 1100}, "").estimate->total[NS_E], 0.5, 1e-15);
}

/* The true goal is 1.3 again, but the error has gone from 1.5 times the estimate to 1.8 times. */
static void a_widened_bar_holds_if_the_effectivity_index_drifts(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const double error = 0.09;
    const ns_level level = after(&pool, coarse, (figures){1.3 - error, 0.05, 2000}, "");
    assert_between(level.estimate->total[NS_E], error, 1.5 * error);
}

static void a_bar_that_lacks_evidence_gets_a_finer_level(void **state)
{
    NS_SCOPED ns_pool pool = {0};
    const ns_level level = after(&pool, (figures){1, 0.2, 1000, STEPS}, (figures){1, 0.2, 1000}, "");
    ns_step_plan plan;
    ns_marks marks;
    expect_ok(ns_level_mark(&pool, &level, &(ns_boundary){.mesh = &(ns_mesh){.cell_count = CELLS}}, &marks));
    expect_ok(ns_level_plan(&pool, &level, &plan));
    assert_true(ns_level_needs_mesh(&level));
    for (int cell = 0; cell < CELLS; cell++)
        assert_int_equal(marks.cuts[cell], 1);
    for (int n = 0; n < STEPS; n++)
        assert_near(plan.size[n], 0.5 / STEPS, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_bar_needs_a_truly_coarser_level_that_agrees),
                                       cmocka_unit_test(an_exact_solution_need_not_improve),
                                       cmocka_unit_test(a_bar_is_widened_by_what_the_levels_show),
                                       cmocka_unit_test(a_widened_bar_holds_if_the_effectivity_index_drifts),
                                       cmocka_unit_test(a_bar_that_lacks_evidence_gets_a_finer_level)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
