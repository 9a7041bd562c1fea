/* Symmetric rules from a table up to degree 6, and collapsed Gauss rules beyond it and on a segment. */
#include "ns/fem/quadrature.h"

#include <math.h>
#include <string.h>

/* Every distinct permutation of `lambda`, whose last coordinate completes the sum to one or repeats an earlier one. */
typedef struct orbit {
    int dim, degree;
    double weight, lambda[4];
} orbit;

#define TRIANGLE(a)                                                                                                    \
    {                                                                                                                  \
        a, a, 1 - 2 * (a)                                                                                              \
    }
#define TETRAHEDRON(a)                                                                                                 \
    {                                                                                                                  \
        a, a, a, 1 - 3 * (a)                                                                                           \
    }

/* Radon's and Dunavant's rules on the triangle; Walkington's and Keast's on the tetrahedron. */
static const orbit orbits[] = {
    {2, 2, 1.0 / 3, TRIANGLE(1.0 / 6)},
    {2, 5, 0.225, {1.0 / 3, 1.0 / 3, 1.0 / 3}},
    {2, 5, 0.12593918054482715, TRIANGLE(0.10128650732345634)},
    {2, 5, 0.13239415278850618, TRIANGLE(0.47014206410511509)},
    {2, 6, 0.11678627572637937, TRIANGLE(0.24928674517091042)},
    {2, 6, 0.05084490637020682, TRIANGLE(0.06308901449150223)},
    {2, 6, 0.08285107561837358, {0.05314504984481695, 0.31035245103378440, 0.63650249912139865}},
    {3, 2, 0.25, TETRAHEDRON(0.13819660112501052)},
    {3, 5, 0.11268792571801585, TETRAHEDRON(0.31088591926330061)},
    {3, 5, 0.07349304311636195, TETRAHEDRON(0.09273525031089123)},
    {3, 5, 0.04254602077708147, {0.04550370412564965, 0.04550370412564965, 0.45449629587435035, 0.45449629587435035}},
    {3, 6, 0.03992275025816749, TETRAHEDRON(0.21460287125915203)},
    {3, 6, 0.01007721105532064, TETRAHEDRON(0.04067395853461135)},
    {3, 6, 0.05535718154365472, TETRAHEDRON(0.32233789014227551)},
    {3, 6, 27.0 / 560, {0.06366100187501753, 0.06366100187501753, 0.26967233145831581, 0.60300566479164914}},
};

/* Appends an orbit's points. Each `code` picks a coordinate for each corner, with two bits for each; it counts if it is
 * a permutation and gives a new point. */
static void add_orbit(const orbit *o, ns_rule *rule)
{
    const int corners = o->dim + 1, first = rule->count;
    for (int code = 0; code < 1 << 2 * corners; code++) {
        double lambda[4] = {0};
        unsigned used = 0;
        for (int i = 0; i < corners; i++) {
            used |= 1U << (code >> 2 * i & 3);
            lambda[i] = o->lambda[code >> 2 * i & 3];
        }
        bool fresh = used == (1U << corners) - 1;
        for (int q = first; q < rule->count; q++)
            fresh &=
                rule->lambda[q][0] != lambda[0] || rule->lambda[q][1] != lambda[1] || rule->lambda[q][2] != lambda[2];
        if (!fresh)
            continue;
        memcpy(rule->lambda[rule->count], lambda, sizeof lambda);
        rule->weight[rule->count++] = o->weight;
    }
}

/* The i-th of n Gauss-Legendre points on [0, 1], by Newton's method. */
static double gauss_point(int n, int i, double *weight)
{
    enum { NEWTON_STEPS = 8 }; /* ample: the first guess has two digits, and each step doubles them */
    double x = cos(M_PI * (i + 0.75) / (n + 0.5)), slope = 1;
    for (int iteration = 0; iteration < NEWTON_STEPS; iteration++) {
        /* Legendre's P_n and P_{n-1}, by their recurrence. */
        double value = x, before = 1;
        for (int k = 2; k <= n; k++) {
            const double next = ((2 * k - 1) * x * value - (k - 1) * before) / k;
            before = value;
            value = next;
        }
        slope = n * (x * value - before) / (x * x - 1);
        x -= value / slope;
    }
    *weight = 1 / ((1 - x * x) * slope * slope);
    return (1 - x) / 2;
}

/* Gauss points on a cube that is collapsed to the simplex (Duffy's map). Its Jacobian raises the degree along axis k by
 * k. */
static ns_status create_collapsed(ns_pool *pool, int dim, int degree, ns_rule *rule)
{
    rule->count = 1;
    for (int k = 0; k < dim; k++)
        rule->count *= (degree + k) / 2 + 1;
    NS_NEW(pool, rule->lambda, rule->count);
    NS_NEW(pool, rule->weight, rule->count);
    for (int q = 0; q < rule->count; q++) {
        double left = 1;
        rule->weight[q] = 1;
        for (int k = dim - 1, code = q; k >= 0; k--) {
            const int n = (degree + k) / 2 + 1;
            double weight;
            rule->lambda[q][k + 1] = left * gauss_point(n, code % n, &weight);
            rule->weight[q] *= weight * left * (k + 1);
            left -= rule->lambda[q][k + 1];
            code /= n;
        }
        rule->lambda[q][0] = left;
    }
    return NS_OK;
}

ns_status ns_rule_create(ns_pool *pool, int dim, int degree, ns_rule *rule)
{
    enum { MOST_POINTS = 24 }; /* in any rule of the table */
    *rule = (ns_rule){0};
    const orbit *first = orbits, *end = orbits + NS_COUNT(orbits);
    while (first < end && (first->dim != dim || first->degree < degree))
        first++;
    if (first == end)
        return create_collapsed(pool, dim, degree, rule);
    NS_NEW(pool, rule->lambda, MOST_POINTS);
    NS_NEW(pool, rule->weight, MOST_POINTS);
    for (const orbit *o = first; o < end && o->dim == dim && o->degree == first->degree; o++)
        add_orbit(o, rule);
    return NS_OK;
}
