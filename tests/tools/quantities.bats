# Several quantities with error bars, relative tolerances, extremes, mean pressures and periodic signals.
load common

# told KEY...: those values of the run's last level.
told() {
    ns-info "$(printf 'run/level-%02d/marks.h5' "$(last level)")" "$@" | xargs
}

# monitor_holds NAME EXACT TOLERANCE
monitor_holds() {
    holds 'abs(value - exact) <= E && E <= tolerance' "value=$(last "$1.goal")" "E=$(last "$1.E")" "exact=$2" "tolerance=$3"
}

# stream 'U(t)': a uniform flow between slip walls, whose flux is U(t) and whose pressure at the inlet is U'(t).
stream() {
    cp "$CASES/square.geo" .
    printf '%s\n' '[mesh]' 'file = square.geo' '[parameters]' 'n = 2' '[flow]' 'viscosity = 0.1' 'end_time = 1' \
        "initial_velocity = $1, 0" '[boundary left]' "velocity = $1, 0" '[boundary right]' 'pressure = 0' \
        '[boundary top, bottom]' 'slip = yes' '[goal]' 'type = flux' 'boundary = right' 'when = max' \
        '[time]' 'scheme = rotational' >case.ini
}

@test "one steady run gives the cylinder's drag, lift and pressure drop, each to its relative tolerance" {
    long
    local case=$ROOT/examples/dfg-2d-1/quantities.ini
    adapt "$case" adapt.relative_tolerance=1e-3 monitor.lift.relative_tolerance=1e-2 monitor.dp.relative_tolerance=2e-3 >lines
    bar_holds "$(reference "$case")" 5.6e-3
    monitor_holds lift 0.010618948146 1.07e-4
    monitor_holds dp 0.11752016697 2.36e-4
    [ "$(tail -n 3 lines | cut -d ' ' -f 1 | xargs)" = 'lift dp goal' ]
    [ "$(tail -n 3 lines | grep -c 'within the relative tolerance')" -eq 3 ]
}

@test "a monitor has the estimate that it would have as the goal, with either dual" {
    local lift=(type=force boundary=bottom 'direction=1, 0' evaluation=residual when=mean from=0.1 to=0.3)
    for dual in enriched extrapolated; do
        local keys=("$CASES/womersley.ini" parameters.n=3 "adapt.dual=$dual" time.adaptive=no)
        level "${keys[@]}" "${lift[@]/#/monitor wall.}" 'monitor wall.estimate=yes'
        read -r value E < <(ns-info estimate.h5 wall.goal wall.E | xargs)
        level "${keys[@]}" "${lift[@]/#/goal.}"
        holds 'abs(value / goal - 1) < 1e-6 && abs(E / own - 1) < 1e-3' "value=$value" "E=$E" \
            "goal=$(ns-info estimate.h5 goal)" "own=$(ns-info estimate.h5 E)"
    done
}

@test "the run goes on for a monitor's tolerance, and fails if only that is missed" {
    long
    local keys=("$CASES/kovasznay.ini" flow.steady=yes adapt.marking=planned adapt.tolerance=1 'monitor p.type=pressure' 'monitor p.boundary=left')
    adapt "${keys[@]}" 'monitor p.estimate=yes'
    holds 'E > 1e-4' "E=$(last p.E)"
    adapt "${keys[@]}" 'monitor p.tolerance=1e-4'
    holds 'E <= 1e-4' "E=$(last p.E)"
    run -1 adapt "${keys[@]}" 'monitor p.tolerance=1e-12' adapt.max_levels=3
    [[ $output == *'p = '*'above the tolerance 1e-12'*'the monitor p has not met its tolerance'* ]]
    [ "$(told verdict p.verdict)" = 'max_levels max_levels' ]
}

@test "a pressure drop is two mean pressures, with the density, also around an axis" {
    small_case
    local keys=(case.ini flow.steady=yes flow.density=3 'boundary left.pressure=' 'boundary left.flow_rate=1' goal.type=pressure
        goal.boundary=left 'goal middle.type=pressure' 'goal middle.boundary=top' 'goal middle.scale=-1')
    level "${keys[@]}"
    holds 'abs(drop - 3 * 12 * 0.1 / 2) < 1e-7' "drop=$(ns-info estimate.h5 goal)"
    level "${keys[@]}" flow.axisymmetric=yes
    holds 'abs(drop - 3 * 8 * 0.1 / 3.14159265359 / 2) < 1e-7' "drop=$(ns-info estimate.h5 goal)"
}

@test "the looser of two tolerances holds, unless the case prefers the absolute one" {
    poiseuille_case
    tolerance() { with ns-mesh case.ini goal.when=mean goal.scale=1.2 "$@" | ns-primal | ns-dual | ns-estimate | ns-info - tolerance; }
    holds 'abs(t - 1e-3) < 1e-12' "t=$(tolerance)"
    holds 'abs(t - 1e-5) < 1e-10' "t=$(tolerance adapt.relative_tolerance=1e-5)"
    holds 'abs(t - 1e-2) < 1e-12' "t=$(tolerance adapt.relative_tolerance=1e-5 adapt.tolerance=1e-2)"
    holds 'abs(t - 1e-5) < 1e-10' "t=$(tolerance adapt.relative_tolerance=1e-5 adapt.tolerance=1e-8)"
    holds 'abs(t - 1e-8) < 1e-18' "t=$(tolerance adapt.relative_tolerance=1e-5 adapt.tolerance=1e-8 adapt.prefer=absolute)"
    ns-mesh --init square.geo >first.ini 2>/dev/null
    grep -q '^relative_tolerance' first.ini
    grep -q '^prefer = absolute' first.ini
}

@test "a goal that is zero cannot meet a relative tolerance, and the run says so" {
    small_case
    local keys=(case.ini flow.steady=yes 'boundary left.pressure=' 'boundary left.velocity=sin(pi*y)^2, 0' goal.type=point goal.boundary=
        'goal.at=0.3, 0.5' 'goal.velocity=0, 1' adapt.relative_tolerance=1e-2 adapt.marking=planned parameters.n=3)
    run -1 adapt "${keys[@]}"
    [[ $output == *'cannot be told from zero'*'give a tolerance in its own units'* ]]
    [ "$(told verdict)" = near_zero ]
    adapt "${keys[@]}" adapt.tolerance=1e-4
    bar_holds 0 1e-4
}

@test "a peak is found between the steps, with its time" {
    stream '1 + sin(5*t)'
    with ns-mesh case.ini time.adaptive=no time.step=0.05 goal.boundary=left goal.scale=-1 | ns-primal -o primal.h5
    holds 'abs(peak - 2) < 1e-4 && abs(t - 0.3141593) < 1e-3 && sampled < 1.998' "peak=$(ns-info primal.h5 goal)" \
        "t=$(ns-info primal.h5 peak_time)" "sampled=$(ns-info primal.h5 --series | cut -f 4 | sort -g | tail -n 1)"
}

@test "extremes lie within their bars inside the window, at its ends, at a kink and before a jump" {
    long
    extreme() {
        stream "$1"
        adapt case.ini adapt.tolerance=1e-3 "${@:3}"
        bar_holds "$2" 1e-3
    }
    extreme '1 + sin(5*t)' -5 goal.type=pressure goal.boundary=left goal.when=min adapt.dual=enriched
    extreme 't^2' 0.49 goal.to=0.7
    extreme '1 - t^2' 0.96 goal.from=0.2 adapt.dual=enriched
    extreme '1 - abs(t - 0.37)' 1 adapt.dual=enriched
    extreme 'min(t, 0.6)^2' 1.2 goal.type=pressure goal.boundary=left
}

@test "the bar allows for a rival peak that errors have made the lower one" {
    # The pressure has peaks of 1 and 1.01, and long steps flatten the second, which is the narrower.
    stream 'sqrt(pi)/2*(0.15*erf((t - 0.25)/0.15) + 1.01*0.03*erf((t - 0.8)/0.03))'
    for dual in enriched extrapolated; do
        level case.ini goal.type=pressure goal.boundary=left time.scheme=ipcs time.adaptive=no time.step=0.015 "adapt.dual=$dual"
        holds 't < 0.5 && rivals > 0 && abs(goal - 1.01) <= E' "t=$(ns-info estimate.h5 peak_time)" \
            "rivals=$(ns-info estimate.h5 rivals)" "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
    done
}

@test "the peak of a sudden gust is within its bar while the steps are still too long for the tolerance" {
    long
    small_case
    run -1 adapt case.ini parameters.n=4 'boundary left.pressure=' 'boundary left.velocity=6*y*(1 - y)*(t + (0.1 < t < 0.11)), 0' \
        goal.when=max time.adaptive=yes time.step=0.002 adapt.tolerance=1e-4 adapt.max_levels=2
    bar_holds 1.11 1
}

@test "a pulse that fixed steps pass over gets a caveat" {
    stream '1 + (0.512 < t < 0.513)'
    level case.ini time.adaptive=no time.step=0.05
    ns-info estimate.h5 caveats | grep -q brief_data
}

@test "a periodic signal has its mean, amplitude and frequency, and another has none" {
    stream '2 + 0.5*sin(2*pi*3.3*t)'
    with ns-mesh case.ini time.adaptive=no | ns-primal -o primal.h5
    read -r mean amplitude frequency < <(ns-info primal.h5 goal.mean goal.amplitude goal.frequency | xargs)
    holds 'abs(m - 2) < 1e-3 && abs(a - 0.5) < 1e-3 && abs(f - 3.3) < 1e-3' "m=$mean" "a=$amplitude" "f=$frequency"
    ns-info primal.h5 | grep 'goal.frequency' | grep -q 'no error bar'
    stream '2 + exp(-3*t)*sin(2*pi*3.3*t)'
    with ns-mesh case.ini time.adaptive=no | ns-primal | ns-info - >summary
    grep -q 'steps' summary
    run -1 grep -q 'goal.frequency' summary
}

@test "a monitor's name stays text in the table, in JSON and in the report" {
    poiseuille_case
    printf '%s\n' '[monitor =<b>"x]' 'type = pressure' 'boundary = top' 'when = max' 'tolerance = 0.1' >>case.ini
    ns-adapt case.ini -o run --set parameters.n=2
    head -n 1 run/summary.tsv | grep -qF "'=<b>\"x.E"
    ns-info --json run/level-01/marks.h5 | /usr/bin/python3 -c 'import json, sys; assert abs(json.load(sys.stdin)["=<b>\"x.goal"] - 0.5) < 1e-4'
    grep -qF 'Convergence of =&#60;b&#62;' run/report.html
    grep -q 'The maximum is' run/report.html
    run -1 grep -qF '=<b>"x' run/report.html
}

@test "a monitor that a later level adds has to be confirmed on its own" {
    poiseuille_case
    level case.ini parameters.n=2
    ns-mark estimate.h5 | with 'ns-refine --always' - 'monitor p.type=pressure' 'monitor p.boundary=top' 'monitor p.tolerance=1' |
        ns-primal | ns-dual | ns-estimate -o later.h5
    [ "$(ns-info later.h5 p.verdict p.caveats | xargs)" = 'continue unconfirmed' ]
}

@test "mistakes in the keys of quantities get one message" {
    small_case
    local p=(--set 'monitor p.type=pressure' --set 'monitor p.boundary=left' -o out.h5)
    refuses 'part_of must name one monitor' ns-mesh case.ini "${p[@]}" --set 'monitor p.part_of=nothing'
    refuses 'takes no "tolerance"' ns-mesh case.ini "${p[@]}" --set 'monitor p.part_of=q' --set 'monitor p.tolerance=1'
    refuses 'when = final takes only' ns-mesh case.ini "${p[@]}" --set 'monitor p.when=final' --set 'monitor p.estimate=yes'
    refuses 'relative_tolerance' ns-mesh case.ini --set adapt.relative_tolerance=5 -o out.h5
    refuses 'needs the same when' ns-mesh case.ini --set goal.when=max --set 'goal b.type=flux' --set 'goal b.boundary=left' -o out.h5
}

@test "a stored level with monitors, peaks and sensitivities goes on" {
    local stored=$ROOT/tests/fixtures/format-2/quantities-marks.h5
    holds 'abs(shear / 0.5 - 1) < 1e-4 && abs(slope * 6 - 1) < 0.05' "shear=$(ns-info "$stored" shear.goal)" \
        "slope=$(ns-info "$stored" sensitivity.drop)"
    ns-refine --always "$stored" | ns-primal | ns-dual -o dual.h5
    holds 'abs(change) < 0.01' "change=$(ns-info dual.h5 sensitivity_change.drop)"
}

@test "a sample of the audit of extremes and several quantities has no false claim" {
    slow
    long
    "$ROOT/tests/audit/audit" "$BUILD" --seed 600 3001 3002 3003 3006 3008 3010 3027 3059 --jobs 1 --output audit
}
