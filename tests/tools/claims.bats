# Runs that start coarse, with loose tolerances, and must not end on a wrong number.
load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    small_case
    sed -i '/^step/d; /^adaptive/d; s/^end_time.*/end_time = 1/; s/^pressure = 1/pressure = 0/' case.ini
    printf '[parameters]\nn = 4\n' >>case.ini
}

RECOMMENDED=(time.scheme=rotational adapt.dual=enriched adapt.marking=dorfler adapt.fraction=0.6)
POISEUILLE=("flow.initial_velocity=4*y*(1 - y), 0" "boundary left.pressure=0.8" goal.when=mean)
BLUNT=("boundary left.pressure=" "boundary left.velocity=min(2*t, 1), 0" goal.when=mean goal.from=0.5)

# truly EXACT TOLERANCE key=value...: under the default settings and the recommended ones. CI swaps their schemes too.
truly() {
    local settings=("" "${RECOMMENDED[*]}") words
    [ -z "${NS_SLOW:-}" ] || settings+=(time.scheme=rotational adapt.dual=enriched)
    for setting in "${settings[@]}"; do
        read -ra words <<<"$setting"
        adapt case.ini "adapt.tolerance=$2" "${words[@]}" "${@:3}" >lines 2>warnings
        cat lines warnings
        bar_holds "$1" "$2"
        holds 'level > 0' "level=$(last level)"
        [ ! -s warnings ]
        [ -z "$(final caveats)" ]
    done
}

final() {
    ns-info "run/level-$(printf %02d "$(last level)")/marks.h5" "$@"
}

@test "a slot between the nodes" {
    truly 0.001 3e-5 "boundary bottom.velocity=0, (0.411 < x < 0.412)*min(5*t, 1)" "boundary left.velocity=0, 0" \
        "boundary left.pressure=" goal.when=mean goal.from=0.5
}

@test "a pulse between the steps" {
    truly 1e-4 2e-5 "boundary left.velocity=6*y*(1 - y)*(t > 0.731 && t < 0.7311), 0" "boundary left.pressure="
}

@test "a force, a pressure and an initial velocity between the points, by reciprocity" {
    long
    # After an impulse at the height y, the volume y (1 - y) / (2 viscosity) passes.
    local slow=(flow.viscosity=2) spot='(abs(y - 0.4) < 0.001)/0.002' pulse='exp(-((t - 0.2)/1e-4)^2)/(1e-4*sqrt(pi))'
    truly 6e-8 2e-8 "${slow[@]}" "flow.force=1e-6*$spot*(abs(x - 0.6) < 0.001)/0.002*$pulse, 0"
    truly 6e-8 2e-8 "${slow[@]}" "flow.initial_velocity=1e-6*$spot, 0"
    adapt case.ini "${slow[@]}" "${RECOMMENDED[@]}" "boundary left.pressure=1e-6*$spot*$pulse" adapt.tolerance=2e-8
    bar_holds 6e-8 2e-8
}

@test "a narrow pressure converges on an open boundary's small cells" {
    slow
    truly 6e-8 1e-9 flow.viscosity=2 "boundary left.pressure=1e-6*(abs(y - 0.4) < 0.001)/0.002*exp(-((t - 0.2)/1e-4)^2)/(1e-4*sqrt(pi))"
}

@test "a flux through a boundary with a given thin layer has the estimate of its true error" {
    local layer='exp(-30*y), 0'
    for dual in enriched extrapolated; do
        level case.ini "boundary left.velocity=$layer" "boundary right.velocity=$layer" "boundary top, bottom.velocity=$layer" \
            'boundary left.pressure=' 'boundary right.pressure=' flow.steady=yes parameters.n=12 "adapt.dual=$dual"
        holds 'abs(eta / (1/30 - goal) - 1) < 0.02' "eta=$(ns-info estimate.h5 eta_d)" "goal=$(ns-info estimate.h5 goal)"
    done
}

@test "an initial jet that is half as wide as its cells keeps its momentum between the nodes" {
    level case.ini flow.viscosity=2 "flow.initial_velocity=1e-6*(0.26 < y < 0.37)/0.11, 0" time.scheme=rotational
    holds 'abs(goal / 5.369e-8 - 1) < 0.05' "goal=$(ns-info primal.h5 goal)"
}

@test "residual control does not spend the run on the steps that a pulse needs" {
    adapt case.ini "boundary left.velocity=6*y*(1 - y)*(t > 0.03 && t < 0.037), 0" "boundary left.pressure=" \
        time.scheme=rotational time.control=residual adapt.tolerance=7e-5 time.max_steps=2000
    bar_holds 0.007 7e-5
}

@test "a weight smaller than a cell; a flow that the elements hold ends on the second level" {
    truly 0.960794666666667 1e-3 "${POISEUILLE[@]}" goal.type=volume goal.boundary= \
        "goal.velocity=(0.4 < x < 0.402 && 0.4 < y < 0.402)/0.002^2, 0"
    [ "$(last level)" -eq 1 ]
}

@test "where is exact within a facet, for a force of either kind and for a flux" {
    truly 0.12 1e-3 "${POISEUILLE[@]}" goal.type=force goal.boundary=bottom "goal.direction=1, 0" "goal.where=0.4 < x < 0.7"
    for term in "goal.type=force goal.boundary=bottom goal.direction=1,0 goal.where=0.1<x<0.9 goal.evaluation=residual 0.32" \
        "goal.where=y<0.3 0.144" "goal.where=abs(y-0.3)<1e-4 0.000167999997333333"; do
        read -ra words <<<"${term% *}"
        holds 'abs(goal - exact) < 1e-10' "exact=${term##* }" \
            "goal=$(with ns-mesh case.ini "${POISEUILLE[@]}" "${words[@]}" | ns-primal | ns-info - goal)"
    done
}

@test "a where that allows for rounding takes whole facets; one that cuts a section's facet gets a caveat" {
    local force=("${POISEUILLE[@]}" goal.type=force "goal.direction=1, 0" goal.boundary=left)
    whole=$(with ns-mesh case.ini "${force[@]}" | ns-primal | ns-info - goal)
    [ "$whole" = "$(with ns-mesh case.ini "${force[@]}" goal.boundary= "goal.where=x < 1e-6" | ns-primal | ns-info - goal)" ]
    level case.ini "boundary jet.velocity=0, 1" "boundary jet.where=y < 1e-6 && x > 0.25 && x < 0.5" 2>warnings
    [ ! -s warnings ] && [ "$(ns-info estimate.h5 caveats)" = unconfirmed ]
    level case.ini "boundary jet.velocity=0, 1" "boundary jet.where=y < 1e-6 && x > 0.3 && x < 0.5" 2>warnings
    grep -qF 'cuts the facet at (0.375, 0)' warnings
    [ "$(ns-info estimate.h5 caveats)" = 'unconfirmed where' ]
}

@test "a wall layer far thinner than the cells" {
    long
    # The shear of a layer that a unit gradient starts is 2 sqrt(viscosity t / pi).
    truly 0.00752252778 3e-3 flow.viscosity=1e-4 "flow.force=1e-2, 0" goal.type=force goal.boundary=bottom \
        "goal.direction=1, 0" goal.scale=100
}

@test "a blunt inflow, whose data are missed at the corners" {
    truly 1 0.03 "${BLUNT[@]}"
    level case.ini "${BLUNT[@]}"
    holds 'abs(eta / (1 - goal) - 1) < 0.02' "eta=$(ns-info estimate.h5 eta_d)" "goal=$(ns-info estimate.h5 goal)"
}

@test "an infinite force is named, however loose the tolerance, and is finite away from the jump" {
    long
    local force=("${BLUNT[@]}" goal.type=force goal.boundary=bottom "goal.direction=1, 0")
    run -1 adapt case.ini "${force[@]}" adapt.tolerance=100
    [[ ${lines[-1]} == *"may be above the tolerance"*unbounded*"velocity jumps"* ]]
    run -1 adapt case.ini "${force[@]}" adapt.tolerance=100 "goal.direction=1, 1" "boundary right.pressure=1e7"
    [[ ${lines[-1]} == *"above the tolerance"*"velocity jumps"* ]]
    adapt case.ini "${force[@]}" "${RECOMMENDED[@]}" adapt.tolerance=0.1 "goal.where=x > 0.2"
}

@test "a fast jet must be resolved, although the goal does not notice it" {
    level case.ini flow.viscosity=1e-3 flow.end_time=0.1 "boundary bottom.velocity=0, (0.41 < x < 0.42)*t*10"
    ns-info estimate.h5 --result | grep -q 'smaller than the cells'
}

@test "one level proves nothing, and a bar that is wide for its goal is remarked on" {
    long
    run -1 adapt case.ini "${BLUNT[@]}" adapt.tolerance=10 adapt.max_levels=1
    [[ ${lines[-1]} == *"may be above the tolerance 10"*max_levels*"caveat unconfirmed"* ]]
    run -0 ns-adapt case.ini -o run --set-all "boundary left.pressure=1e-3 flow.viscosity=1e-4"
    [[ ${lines[-1]} == *"within the tolerance 0.001" ]]
    run -0 ns-adapt case.ini -o run --set-all "boundary left.pressure=1e-3 flow.viscosity=1e-4 goal.type=force goal.boundary=top goal.direction=1,0"
    [[ ${lines[-1]} == *"within the tolerance 0.001; note: the error bar is "* ]]
    grep -q 'class="remark">note: the error bar' run/report.html
}

@test "a level of another flow is no evidence" {
    level case.ini "${POISEUILLE[@]}"
    ns-mark estimate.h5 -o marks.h5
    [ "$(ns-refine marks.h5 | ns-primal | ns-dual | ns-estimate | ns-info - verdict)" = converged ]
    [ "$(ns-refine marks.h5 --set goal.scale=2 | ns-primal | ns-dual | ns-estimate | ns-info - verdict)" = continue ]
}

@test "advice fits the case" {
    for scheme in ipcs rotational; do
        with 'ns-mesh -o mesh.h5' case.ini time.max_steps=22 "boundary left.pressure=1" "time.scheme=$scheme"
        refuses max_steps ns-primal mesh.h5 -o out.h5
        grep -c rotational refused.err >>counts || true
    done
    [ "$(xargs <counts)" = '1 0' ]
    # Fluid enters and leaves through one section, fast; and turns round slowly in one opening.
    sed -i '/^\[boundary left\]/,+1d; s/boundary right/boundary left, right/' case.ini
    with ns-mesh case.ini "flow.force=2, 0" time.scheme=rotational | ns-primal -o primal.h5 2>warnings
    with ns-mesh case.ini "flow.force=cos(pi*y) + 0.05, 0" | ns-primal -o primal.h5 2>>warnings
    [ ! -s warnings ]
}

@test "the extrapolated dual's bar holds for a point in a coarse cell, and a strip of a coarse facet" {
    long
    "$ROOT/tests/audit/audit" "$BUILD" --seed 302 164 --output audit
    "$ROOT/tests/audit/audit" "$BUILD" --seed 311 1 --output audit
}

@test "the bar holds where the quadrature of a thin force in 3D is the largest error" {
    slow
    long
    "$ROOT/tests/audit/audit" "$BUILD" --seed 401 1083 --output audit
}

@test "a sample of the audit has no false claim" {
    long
    local cases=(0 4 6 9 10 11)
    [ -z "${NS_SLOW:-}" ] || cases+=(1 2 3 5 8 12)
    "$ROOT/tests/audit/audit" "$BUILD" --seed sample "${cases[@]}" --jobs 1 --output audit
}
