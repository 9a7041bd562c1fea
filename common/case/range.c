#include "range.h"

/* A rule of degree 5 integrates a sine over this many radians, or an exponential over as many e-folds, to 1e-4. */
static const double smooth_span = 2.5;

/* It does as well on an interval that is this many times as long as it is far from a pole or a branch point. */
static const double smooth_reach = 1;

/* Powers up to this one are smooth everywhere. */
enum { LOW_DEGREE = 4 };

static const ns_range everything = {-INFINITY, INFINITY};

static ns_range between(double a, double b)
{
    return isnan(a) || isnan(b) ? everything : (ns_range){ns_lesser(a, b), ns_greater(a, b)};
}

static ns_range hull(ns_range a, ns_range b)
{
    return (ns_range){ns_lesser(a.low, b.low), ns_greater(a.high, b.high)};
}

static double distance(ns_range a, double point)
{
    return ns_greater(ns_greater(a.low - point, point - a.high), 0);
}

static bool is_clear_of(ns_range a, double singularity)
{
    return ns_range_width(a) <= smooth_reach * distance(a, singularity);
}

static ns_range product(ns_range a, ns_range b)
{
    return hull(between(ns_times(a.low, b.low), ns_times(a.low, b.high)),
                between(ns_times(a.high, b.low), ns_times(a.high, b.high)));
}

static ns_range reciprocal(ns_range a)
{
    if (a.low > 0 || a.high < 0)
        return between(1 / a.low, 1 / a.high);
    return a.low == 0 ? (ns_range){1 / a.high, INFINITY} : a.high == 0 ? (ns_range){-INFINITY, 1 / a.low} : everything;
}

/* Whether the range holds one of the points first + n period. */
static bool meets(ns_range a, double first, double period)
{
    return first + period * ceil((a.low - first) / period) <= a.high || !isfinite(a.low);
}

/* a^b. A varying exponent is bounded as exp(b log a), and a fixed one by the values at the ends and at zero. */
static ns_range power(ns_range a, ns_range b, bool *smooth)
{
    const bool integer = b.low == b.high && b.low == floor(b.low);
    if (b.low != b.high && a.low < 0) { /* as in (-1)^floor(t), whose exponent has whole values */
        const double size = power((ns_range){distance(a, 0), ns_range_size(a)}, b, smooth).high;
        return (ns_range){-size, size};
    }
    if (!integer)
        a = (ns_range){ns_greater(a.low, 0), ns_greater(a.high, 0)};
    if (b.low != b.high) {
        const ns_range exponent = product(b, between(log(a.low), log(a.high)));
        *smooth = ns_range_width(exponent) <= smooth_span && is_clear_of(a, 0);
        return between(exp(exponent.low), exp(exponent.high));
    }
    const double n = fabs(b.low);
    ns_range r = n == 2 ? between(a.low * a.low, a.high * a.high) : between(pow(a.low, n), pow(a.high, n));
    if (n > 0 && a.low < 0 && a.high > 0)
        r = hull(r, (ns_range){0, 0});
    const bool polynomial = integer && b.low >= 0;
    *smooth = (polynomial || is_clear_of(a, 0)) &&
              (n <= LOW_DEGREE || n * ns_range_width(a) <= smooth_span * ns_range_size(a));
    return b.low < 0 ? reciprocal(r) : r;
}

/* atan2(y, x). Away from the origin and the branch cut, it takes its extremes at the corners of the box. */
static ns_range angle(ns_range y, ns_range x, bool *smooth)
{
    /* A box that only touches the cut, as the cells along a plate do, lies on one side of it. */
    const double touching = 1e-9 * ns_range_width(y);
    if (y.low < 0 && y.high >= 0 && y.high <= touching)
        y.high = -0.0;
    else if (y.low < 0 && y.high > 0 && y.low >= -touching)
        y.low = 0;
    const double from_origin = hypot(distance(x, 0), distance(y, 0));
    const bool on_branch_cut = x.low < 0 && y.low < 0 && !signbit(y.high);
    *smooth = !on_branch_cut && hypot(ns_range_width(x), ns_range_width(y)) <= smooth_reach * from_origin;
    if (on_branch_cut || from_origin == 0)
        return (ns_range){-M_PI, M_PI};
    return hull(between(atan2(y.low, x.low), atan2(y.low, x.high)),
                between(atan2(y.high, x.low), atan2(y.high, x.high)));
}

/* f(a), on the part of `a` that lies in its domain. */
static ns_range function(const ns_function *f, ns_range a, bool *smooth)
{
    a = (ns_range){ns_lesser(ns_greater(a.low, f->least), f->most), ns_lesser(ns_greater(a.high, f->least), f->most)};
    const double width = ns_range_width(a), crest = f->shape == NS_SHAPE_SINE ? M_PI / 2 : 0;
    const ns_range ends = between(f->value(a.low), f->value(a.high));
    switch (f->shape) {
    case NS_SHAPE_SINE:
    case NS_SHAPE_COSINE:
        *smooth = width <= smooth_span;
        return (ns_range){meets(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low, meets(a, crest, 2 * M_PI) ? 1 : ends.high};
    case NS_SHAPE_TANGENT:
        *smooth = !meets((ns_range){a.low - width / smooth_reach, a.high + width / smooth_reach}, M_PI / 2, M_PI);
        return meets(a, M_PI / 2, M_PI) ? everything : ends;
    case NS_SHAPE_BESSEL:
        *smooth = width <= smooth_span;
        return (ns_range){ns_greater(ends.low - width / 2, -1), ns_lesser(ends.high + width / 2, 1)};
    case NS_SHAPE_EXPONENTIAL:
        *smooth = width <= smooth_span;
        break;
    case NS_SHAPE_SIGMOID: /* its poles are off the real axis, at about 1 from the origin */
        *smooth = width <= smooth_reach * hypot(1, distance(a, 0));
        return ends;
    case NS_SHAPE_ROOT:
        *smooth = is_clear_of(a, 0);
        return ends;
    case NS_SHAPE_ARC:
        *smooth = is_clear_of(a, -1) && is_clear_of(a, 1);
        return ends;
    case NS_SHAPE_ABS:
        break;
    default:
        return ends;
    }
    /* cosh and abs have their least value at zero. */
    return distance(a, 0) > 0 ? ends : hull(ends, between(f->value(0), f->value(0)));
}

ns_range ns_range_of(const ns_node *node, const ns_range operand[3], bool *smooth)
{
    const ns_range a = operand[0], b = operand[1];
    const bool may_be_equal = a.low <= b.high && b.low <= a.high, must_be_equal = a.high <= b.low && b.high <= a.low;
    *smooth = true;
    switch (node->operation) {
    case NS_OP_NEGATE:
        return between(-a.low, -a.high);
    case NS_OP_ADD:
        return between(a.low + b.low, a.high + b.high);
    case NS_OP_SUBTRACT:
        return between(a.low - b.high, a.high - b.low);
    /* A square is never negative, which the product of two independent ranges would not show. */
    case NS_OP_MULTIPLY:
        return node->operand[0] == node->operand[1] ? power(a, (ns_range){2, 2}, smooth) : product(a, b);
    case NS_OP_DIVIDE:
        *smooth = is_clear_of(b, 0);
        return product(a, reciprocal(b));
    case NS_OP_POWER:
        return power(a, b, smooth);
    case NS_OP_LESS:
        return (ns_range){a.high < b.low, a.low < b.high};
    case NS_OP_LESS_OR_EQUAL:
        return (ns_range){a.high <= b.low, a.low <= b.high};
    case NS_OP_EQUAL:
        return (ns_range){must_be_equal, may_be_equal};
    case NS_OP_UNEQUAL:
        return (ns_range){!may_be_equal, !must_be_equal};
    case NS_OP_AND:
    case NS_OP_MIN:
        return (ns_range){ns_lesser(a.low, b.low), ns_lesser(a.high, b.high)};
    case NS_OP_OR:
    case NS_OP_MAX:
        return (ns_range){ns_greater(a.low, b.low), ns_greater(a.high, b.high)};
    case NS_OP_CHOICE:
        return a.low > 0 ? b : a.high == 0 ? operand[2] : hull(b, operand[2]);
    case NS_OP_ATAN2:
        return angle(a, b, smooth);
    case NS_OP_FUNCTION:
        return function(node->function, a, smooth);
    case NS_OP_TABLE: { /* the survey judges its smoothness */
        ns_range values;
        ns_table_bounds(node->table, a.low, a.high, &values.low, &values.high);
        return values;
    }
    default:
        return a;
    }
}
