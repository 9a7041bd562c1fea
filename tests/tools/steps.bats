# Step sizes, and runs that cannot converge.
load common

@test "fixed and adaptive steps land on the ends of windows" {
    small_case
    for adaptive in no yes; do
        with ns-mesh case.ini "time.adaptive=$adaptive" time.step=0.03 goal.from=0.05 goal.to=0.121 | ns-primal | ns-info - --series >series
        [ "$(cut -f 1 series | grep -cxE '0.05|0.121|0.2')" -eq 3 ]
    done
}

@test "a fixed step that blows up names the time, the CFL number and a step that works" {
    with 'ns-mesh -o mesh.h5' "$FLAP" time.adaptive=no time.step=0.05 parameters.h=0.1
    refuses 'blew up at t = ' ns-primal mesh.h5 -o out.h5
    grep -q 'CFL number of [0-9]' refused.err
    ns-primal mesh.h5 --set "time.step=$(sed 's/.*time.step = \([0-9.e-]*\).*/\1/' refused.err)" -o primal.h5
}

@test "an adaptive step stays stable from the same start" {
    holds 'abs(goal - 0.02) < 0.01' "goal=$(with ns-mesh "$FLAP" time.step=0.5 parameters.h=0.1 | ns-primal | ns-info - goal)"
}

@test "adaptive steps seldom need a new factorisation" {
    ns-mesh "$FLAP" | ns-primal -o primal.h5
    read -r steps count smallest largest < <(ns-info primal.h5 steps primal_factorisations smallest_step largest_step)
    holds 'count < steps / 50 && largest > 1.5 * smallest' "steps=$steps" "count=$count" "smallest=$smallest" "largest=$largest"
}

@test "when only the steps are at fault, they shrink and the mesh is left alone until it must confirm them" {
    long
    adapt "$CASES/womersley.ini" parameters.n=12 time.step=0.05 adapt.tolerance=5e-3 2>/dev/null
    bar_holds "$(reference "$CASES/womersley.ini")" 5e-3
    [ "$(tail -n +2 run/summary.tsv | cut -f 2 | uniq -c | awk '{ print $1 }' | xargs)" = "$(last level) 1" ]
    holds 'level > 1' "level=$(last level)"
}

@test "a fixed step that is too long is named" {
    run -1 adapt "$CASES/womersley.ini" time.adaptive=no adapt.tolerance=2e-3
    [[ ${lines[-1]} == *"above the tolerance"*"fixed step"* ]]
}

@test "a goal that is unbounded is named" {
    small_case
    run -1 adapt case.ini "boundary left.velocity=0, 0" "boundary right.velocity=0, 0" "boundary left.pressure=" \
        "boundary right.pressure=" "boundary top.velocity=1, 0" goal.type=force goal.boundary=top "goal.direction=1, 0" \
        time.adaptive=yes time.scheme=rotational adapt.marking=dorfler adapt.max_cuts=1 parameters.n=3
    [[ ${lines[-1]} == *"the goal seems unbounded"* ]]
}

@test "memory does not grow with the steps" {
    [ -z "${NS_SANITIZED:-}" ] || skip "the sanitizer keeps freed memory"
    for end in 0.5 5; do
        with 'ns-mesh -o mesh.h5' "$CAVITY" parameters.n=12 time.adaptive=no time.step=0.001 "flow.end_time=$end"
        /usr/bin/time -f %M -o "primal-$end" ns-primal mesh.h5 -o primal.h5
        /usr/bin/time -f %M -o "dual-$end" ns-dual primal.h5 -o dual.h5
        /usr/bin/time -f %M -o "estimate-$end" ns-estimate dual.h5 -o estimate.h5
    done
    for tool in primal dual estimate; do
        holds 'long < 1.2 * short' "short=$(cat $tool-0.5)" "long=$(cat $tool-5)"
    done
}

@test "first steps that shrink on every level are not taken for a blow-up" {
    need_python h5py
    small_case
    level case.ini time.adaptive=yes time.control=residual
    ns-mark estimate.h5 -o marks.h5
    /usr/bin/python3 -c "import h5py; h5py.File('marks.h5', 'r+')['series/smallest_step'][()] = 1e-15"
    holds 'step > 1e-8' "step=$(ns-refine marks.h5 | ns-primal | ns-info - smallest_step)"
    ns-refine marks.h5 --set time.control=weighted -o mesh.h5
    /usr/bin/python3 -c "import h5py; h5py.File('mesh.h5', 'r+')['loop/first_step'][()] = 1e-15"
    holds 'step < 1e-9' "step=$(ns-primal mesh.h5 | ns-info - smallest_step)"
}
