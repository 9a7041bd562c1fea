/* What every layer does with three coordinates, whatever mesh they belong to. */
#ifndef NS_COORDINATES_H
#define NS_COORDINATES_H

static inline double ns_dot3(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double ns_distance2(const double a[3], const double b[3])
{
    const double d[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return ns_dot3(d, d);
}

/* "(x, y)" or "(x, y, z)", for messages. */
typedef struct ns_place {
    char text[64];
} ns_place;

ns_place ns_place_text(int dim, const double x[3]);

#endif
