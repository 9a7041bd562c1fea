# Steady flows through the tools, and the planned marking.
load common

CYLINDER=$ROOT/examples/dfg-2d-1/steady.ini
LID=$ROOT/examples/driven-cavity/case.ini

last_marks() {
    printf 'run/level-%02d/marks.h5' "$(last level)"
}

@test "DFG 2D-1 is stable, and reaches its tolerance in a few planned levels with either dual" {
    for dual in extrapolated enriched; do
        adapt "$CYLINDER" adapt.tolerance=5e-3 "adapt.dual=$dual"
        bar_holds "$(reference "$CYLINDER")" 5e-3
        [ "$(last level)" -le 3 ] && [ "$(last steps)" -eq 0 ]
        [ -z "$(ns-info "$(last_marks)" caveats)" ]
    done
}

@test "the data of DFG 2D-2 give a steady flow that is unstable, with the period of its shedding" {
    run -0 adapt "$ROOT/examples/dfg-2d-2/case.ini" flow.steady=yes adapt.marking=planned adapt.tolerance=0.05
    [[ ${lines[-1]} == *"within the tolerance"*"caveat unstable"*"flow.steady = no"* ]]
    [ "$(ns-info "$(last_marks)" caveats)" = unstable ]
    holds 'abs(0.1 * omega / 6.2832 / 0.3 - 1) < 0.15' "omega=$(ns-info "$(last_marks)" frequency)"
}

@test "the driven cavity at Re = 1000 is within its bar, and corrected is printed only where it is the better number" {
    long
    adapt "$LID" adapt.tolerance=2e-4
    bar_holds "$(reference "$LID")" 2e-4
    [[ $(ns-info run/level-00/marks.h5 --result) != *corrected* ]]
    [[ $(ns-info "$(last_marks)" --result) == *corrected* ]]
    holds 'abs(corrected - exact) < abs(goal - exact) / 2' "corrected=$(last corrected)" "goal=$(last goal)" "exact=$(reference "$LID")"
}

@test "a mesh that is too coarse to have a solution is refined, and the rest of the chain takes that" {
    long
    with 'ns-mesh -o mesh.h5' "$LID" constants.Re=5000 parameters.h=0.5
    run -0 ns-primal mesh.h5 -o primal.h5
    [[ $output == *"no steady flow was found on the mesh of $(ns-info mesh.h5 dofs) dofs"*"refined to $(ns-info primal.h5 dofs)" ]]
    ns-dual primal.h5 | ns-estimate | ns-mark | ns-refine | ns-primal | ns-dual | ns-estimate -o estimate.h5
    # The value is our own, from 74,000 dofs, where E is 2e-5.
    holds 'abs(goal + 0.03209) < E && E < 0.01' "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
}

@test "where no solution is found, the message says what was tried" {
    with 'ns-mesh -o mesh.h5' "$LID" constants.Re=1e6 parameters.h=0.5 adapt.max_dofs=1000
    refuses "by Newton's method, continuation or pseudo-time steps, on meshes of 159 to" ns-primal mesh.h5 -o out.h5
    grep -q 'reached .*% of the Reynolds number' refused.err
}

@test "a channel that nothing holds back, and a closed domain that fills, are refused" {
    small_case
    with 'ns-mesh -o mesh.h5' case.ini flow.steady=yes 'boundary top, bottom.velocity=' 'boundary top, bottom.slip=yes'
    refuses "even Stokes's equations have no steady solution" ns-primal mesh.h5 -o out.h5
    ns-mesh "$LID" -o mesh.h5
    refuses 'net inflow' ns-primal mesh.h5 --set 'boundary lid.velocity=0, -1' -o out.h5
}

@test "the level of the pressure changes nothing" {
    for p in 0 1e7; do
        with ns-mesh "$CYLINDER" constants.U=1.5 "boundary outlet.pressure=$p" | ns-primal | ns-info - goal >"goal-$p"
    done
    holds 'abs(a / b - 1) < 1e-6' "a=$(cat goal-0)" "b=$(cat goal-1e7)"
}

@test "a case written for time steps is solved with its data at the end time, whatever its windows" {
    small_case
    level case.ini flow.steady=yes 'boundary left.pressure=10*t' goal.when=final
    holds 'abs(goal - 5/3) < 1e-9 && E < 1e-8' "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
    level case.ini flow.steady=yes goal.from=7 time.step=1e-9 flow.end_time=
    holds 'abs(goal - 5/6) < 1e-9' "goal=$(ns-info estimate.h5 goal)"
    refuses 'a steady flow has no time t' with 'ns-mesh -o out.h5' case.ini flow.steady=yes flow.end_time= 'boundary left.pressure=t'
    refuses 'needs the key "end_time"' with 'ns-mesh -o out.h5' case.ini flow.end_time=
}

@test "ns-refine changes between steady and not, and a later tool does not" {
    small_case
    level case.ini flow.steady=yes time.adaptive=yes
    refuses 'already depends on "steady"' ns-dual primal.h5 --set flow.steady=no -o out.h5
    ns-mark estimate.h5 | ns-refine --set flow.steady=no | ns-primal -o unsteady.h5
    holds 'goal > 0 && goal < 0.02 && steps > 4' "goal=$(ns-info unsteady.h5 goal)" "steps=$(ns-info unsteady.h5 steps)"
    ns-dual unsteady.h5 | ns-estimate | ns-mark | ns-refine --set flow.steady=yes | ns-primal -o steady.h5
    holds 'abs(goal - 5/6) < 1e-9' "goal=$(ns-info steady.h5 goal)"
}

@test "Hagen and Poiseuille's flow in a round pipe, with either dual" {
    for dual in enriched extrapolated; do
        adapt "$ROOT/examples/pipe/steady.ini" "adapt.dual=$dual" adapt.tolerance=2e-3
        bar_holds "$(reference "$ROOT/examples/pipe/steady.ini")" 2e-3
    done
}

@test "a steady run has its report, its exports and one row of values" {
    with 'ns-adapt -o run' "$CYLINDER" adapt.tolerance=0.05
    grep -q 'of a steady flow' run/report.html && grep -q '<th>p_front<td>0.13' run/report.html
    for format in vtu pvd xdmf; do ns-export run/level-01/dual.h5 -o "flow.$format"; done
    grep -q dual_velocity flow.vtu
    run -2 ns-export run/level-01/dual.h5 --time 1 -o other.vtu
    ns-info run/level-01/marks.h5 --series >series.tsv
    [ "$(wc -l <series.tsv)" -eq 2 ]
    [ "$(tail -n 1 series.tsv | cut -f 4)" = "$(ns-info run/level-01/marks.h5 goal)" ]
}

@test "a stored steady level goes on from its state" {
    ns-refine "$ROOT/tests/fixtures/format-2/steady-marks.h5" -o mesh.h5
    h5ls mesh.h5 | grep -q steady_state
    ns-primal mesh.h5 -o primal.h5
    holds 'abs(goal - 1/6) < 1e-9' "goal=$(ns-info primal.h5 goal)"
}

@test "one thread and two give the same steady flow and the same marks" {
    long
    for threads in 1 2; do
        OMP_NUM_THREADS=$threads level "$CYLINDER" mesh.size_factor=0.2
        OMP_NUM_THREADS=$threads ns-mark estimate.h5 -o "marks-$threads.h5"
    done
    holds 'dofs > 20000 && iterations > 5' "dofs=$(ns-info mesh.h5 dofs)" "iterations=$(ns-info dual.h5 dual_iterations)"
    for part in estimate marks steady_state; do h5diff marks-1.h5 marks-2.h5 "/$part"; done
}

@test "planned marking needs fewer levels for a flow in time too" {
    long
    local case=$ROOT/examples/step/case.ini
    adapt "$case" adapt.tolerance=1e-3
    levels=$(last level)
    adapt "$case" adapt.tolerance=1e-3 adapt.marking=planned
    bar_holds "$(reference "$case")" 1e-3
    [ "$(last level)" -lt "$levels" ]
}

@test "a sample of the steady audit has no false claim" {
    slow
    long
    "$ROOT/tests/audit/audit" "$BUILD" --seed sample --cases 0 --posed 0 --quantities 0 --steady 12 --jobs 1 --output audit
}
