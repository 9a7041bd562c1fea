#include "support.h"

#include "ns/base/threads.h"
#include "ns/linalg/builders.h"

#include <omp.h>
#include <stdatomic.h>

enum { ROUNDS = 6, MOST_ITEMS = 40 };

typedef struct tally {
    int start[ROUNDS + 1];
    atomic_int visits[ROUNDS * MOST_ITEMS], done, early;
} tally;

static void visit(const void *context, int item)
{
    tally *t = (tally *)context;
    int round = 0;
    while (t->start[round + 1] <= item)
        round++;
    t->early += t->done < t->start[round];
    t->visits[item]++;
    t->done++;
}

static void each_item_runs_once_and_in_its_round(void **state)
{
    uint64_t seed = 11;
    const int teams[] = {1, 2, 3, 4, 7, 67};
    for (int trial = 0; trial < 10 * NS_COUNT(teams); trial++) {
        tally t = {0};
        const int most = trial % 2 ? 3 : MOST_ITEMS;
        for (int round = 0; round < ROUNDS; round++)
            t.start[round + 1] = t.start[round] + (int)(most * uniform(&seed));
        omp_set_num_threads(teams[trial / 10]);
        ns_in_rounds(ROUNDS, t.start, visit, &t);
        assert_int_equal(t.early, 0);
        for (int item = 0; item < ROUNDS * MOST_ITEMS; item++)
            assert_int_equal(t.visits[item], item < t.start[ROUNDS]);
    }
}

static double sum_part(const void *context, int first, int end)
{
    double sum = 0;
    for (int i = first; i < end; i++)
        sum += ((const double *)context)[i];
    return sum;
}

static void a_sum_does_not_depend_on_the_threads(void **state)
{
    enum { COUNT = 100003 };
    NS_SCOPED ns_pool pool = {0};
    uint64_t seed = 12;
    const double *x = random_vector(&pool, COUNT, &seed);
    omp_set_num_threads(1);
    const double alone = ns_over_parts(COUNT, 1, sum_part, x);
    assert_near(alone, sum_part(x, 0, COUNT), 1e-8);
    for (int threads = 2; threads <= 5; threads++) {
        omp_set_num_threads(threads);
        assert_true(ns_over_parts(COUNT, 1, sum_part, x) == alone);
    }
}

static ns_status succeed(ns_pool *pool, void *context)
{
    NS_NEW(pool, *(double **)context, 1000);
    return NS_OK;
}

static ns_status fail_early(ns_pool *pool, void *context)
{
    return ns_fail("early");
}

static ns_status fail_late(ns_pool *pool, void *context)
{
    return ns_fail("late");
}

static void builders_leave_their_results_and_the_first_error(void **state)
{
    for (int threads = 1; threads <= 3; threads++) {
        NS_SCOPED ns_pool pool = {0};
        double *result = NULL;
        omp_set_num_threads(threads);
        expect_failure(ns_build_all(&pool, NULL, 3, (ns_builder[]){fail_early, succeed, fail_late}, &result), "early");
        assert_true(result && result[999] == 0);
        assert_int_equal(omp_get_max_threads(), threads);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_item_runs_once_and_in_its_round),
                                       cmocka_unit_test(builders_leave_their_results_and_the_first_error),
                                       cmocka_unit_test(a_sum_does_not_depend_on_the_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
