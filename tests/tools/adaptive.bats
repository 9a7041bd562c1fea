# The loop stops by itself, and its error bar holds the true value.
load common

@test "the flap, by bisection" {
    slow
    long
    adapt "$FLAP"
    bar_holds 0.02004 1e-3
}

@test "the flap, by regular cut" {
    long
    adapt "$FLAP" adapt.refinement=regular
    bar_holds 0.02004 1e-3
}

@test "the cavity" {
    long
    adapt "$CAVITY"
    bar_holds -0.0393904 1e-5
}

@test "the paper's rule for the steps, steered by all of their error" {
    adapt "$CAVITY" time.control=residual adapt.tolerance=2e-4
    bar_holds -0.0393904 2e-4
    holds 'second <= first' "first=$(ns-info run/level-00/primal.h5 smallest_step)" \
        "second=$(ns-info run/level-01/primal.h5 --series | awk 'NR == 3 { print $2 }')"
}
