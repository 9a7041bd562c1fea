# The dual's strides over several of the flow's steps.
load common

# strides_agree SHARE CASE key=value...: the dual needs at most that share of the solves, and its bar moves by under 2%.
strides_agree() {
    level "${@:2}" time.adaptive=yes
    ns-dual primal.h5 --set adapt.dual_stride=1 | ns-estimate -o single.h5
    holds "strides <= $1 * single" "strides=$(solves estimate.h5)" "single=$(solves single.h5)"
    for key in E E_h E_k E_c E_d; do
        holds 'abs(strides - single) <= 0.02 * E' "strides=$(ns-info estimate.h5 $key)" "single=$(ns-info single.h5 $key)" \
            "E=$(ns-info single.h5 E)"
    done
}

@test "strides save solves and keep the estimate, with both duals and in three dimensions" {
    for keys in 'ipcs extrapolated' 'rotational enriched' 'coupled extrapolated'; do
        strides_agree 0.6 "$CASES/womersley.ini" "time.scheme=${keys% *}" "adapt.dual=${keys#* }" parameters.n=4 time.step=0.002 \
            time.max_step=0.002
    done
    strides_agree 0.6 "$ROOT/examples/ethier-steinman/case.ini" parameters.n=2 time.step=0.004 time.max_step=0.004
}

@test "no stride passes over a brief pulse of the goal's weight or of the flow, or over a peak" {
    local pulse='exp(-((t - 0.61)/0.004)^2)' keys=(parameters.n=4 time.scheme=rotational time.step=0.002 time.max_step=0.002)
    small_case
    sed -i '/^type = flux/,/^boundary = right/c type = volume\nvelocity = 1, 0' case.ini
    keys+=(flow.end_time=1 adapt.dual=enriched)
    strides_agree 1 case.ini "${keys[@]}" "goal.velocity=x*y*$pulse, 0"
    strides_agree 0.6 case.ini "${keys[@]}" 'goal.velocity=x*y, 0' "flow.force=300*y*y*$pulse, 300*x*$pulse"
    strides_agree 0.6 case.ini "${keys[@]}" goal.when=max 'boundary left.pressure=sin(5*t)'
}

@test "fixed steps and sensitivities get the dual on every step" {
    for key in time.adaptive=no sensitivity.to=a; do
        level "$CASES/womersley.ini" parameters.n=3 time.step=0.004 time.max_step=0.004 goal.to=1 $key
        [ "$(solves estimate.h5)" -eq "$(ns-info estimate.h5 steps)" ]
    done
}

# The miss of the inflow at t = 0 is as large as the goal, and the first reaction weighs it. Its true share is 1e-10.
@test "the dual's looser solves add little noise after a sudden start" {
    small_case
    sed -i 's/^pressure = 1/velocity = 4*y*(1 - y), 0/; /^type = flux/,/^boundary = right/c type = volume\nvelocity = x*y, 0' case.ini
    level case.ini flow.viscosity=1 flow.end_time=0.1 time.adaptive=yes time.step=0.004 time.max_step=0.004 time.scheme=coupled \
        parameters.n=16 solver.method=iterative goal.when=mean goal.from=0.05
    holds 'E_d < 1e-6' "E_d=$(ns-info estimate.h5 E_d)"
}
