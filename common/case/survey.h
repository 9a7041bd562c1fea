/* Interval arithmetic on a formula: what it can do within a region, between any points that sample it.
 *
 * A survey gives three numbers. The size bounds the value. The rough part comes from operations that are smooth, but
 * not resolved on the range of their arguments: a sine over several radians, an exponential over several e-folds, a
 * quotient near its pole. The broken part comes from switches (comparisons, abs, min, floor and the like) that may go
 * either way. Both parts are amplitudes, carried to the result as errors are in a running error analysis. */
#ifndef NS_SURVEY_H
#define NS_SURVEY_H

#include "ns/case/expression.h"

enum { NS_SIMPLEX_NODES = 10 };

typedef struct ns_box {
    double low[3], high[3];
} ns_box;

static inline ns_box ns_empty_box(void)
{
    const double far = __builtin_inf();
    return (ns_box){{far, far, far}, {-far, -far, -far}};
}

static inline void ns_box_include(ns_box *box, const double x[3])
{
    for (int k = 0; k < 3; k++) {
        box->low[k] = NS_MIN(box->low[k], x[k]);
        box->high[k] = NS_MAX(box->high[k], x[k]);
    }
}

static inline void ns_box_merge(ns_box *box, const ns_box *other)
{
    ns_box_include(box, other->low);
    ns_box_include(box, other->high);
}

/* A switch that is known to go one way within a piece, because the piece was cut along it. */
typedef struct ns_settled {
    int which, side;  /* the side is the sign of the switch's argument */
    double threshold; /* which jump of a floor or a ceiling */
    const struct ns_settled *older;
} ns_settled;

/* A simplex, which may be curved. */
typedef struct ns_simplex {
    int dim;
    double x[NS_SIMPLEX_NODES][3]; /* the vertices, then the middles of the edges */
    const ns_settled *settled;
} ns_simplex;

typedef struct ns_finding {
    double size;   /* no component is larger */
    double rough;  /* the most by which smooth but unresolved operations can move the value */
    double broken; /* the same for switches */

    /* In a piece that is broken: the first switch to cut along. */
    int which;
    double threshold;
    double level[4];     /* at the vertices, of the linear function that is nearest to its argument */
    double nonlinearity; /* how far the argument is from linear, over its range */
} ns_finding;

typedef struct ns_surveyor ns_surveyor;

ns_status ns_surveyor_create(ns_pool *pool, const ns_expression *expression, ns_surveyor **surveyor);

/* In space, at time t. */
ns_finding ns_survey_box(ns_surveyor *surveyor, const ns_box *box, double t);
ns_finding ns_survey_simplex(ns_surveyor *surveyor, const ns_simplex *piece, double t);

/* In time, anywhere in a box. A feature that only travels within the box is not reported; one that comes or goes is. */
ns_finding ns_survey_span(ns_surveyor *surveyor, const ns_box *box, double t0, double t1);

/* A value that the formula takes in the box, up to the time `end`, and that is likely to be near its largest. */
double ns_survey_peak(ns_surveyor *surveyor, const ns_box *box, double end);

/* Where a travelling feature meets a fixed one, their product comes and goes, which the whole box does not show. This
 * gives the smaller boxes outside which products of the formula vanish up to the time `end`, and returns their number.
 */
int ns_survey_products(ns_surveyor *surveyor, const ns_box *box, double end, int most, ns_box *found);

/* value[components] at a point of a simplex, with its comparisons as they were settled. A curved jump then lies on the
 * flat cut, which leaves as much on one side as on the other. */
ns_status ns_settled_value(const ns_expression *expression, const ns_settled *settled, const double x[3], double t,
                           double *value);

ns_box ns_simplex_box(const ns_simplex *piece);

#endif
