# The estimate against true errors.
load common

# index LOW HIGH EXACT CASE key=value...: with the enriched dual, eta over the error lies between LOW and HIGH, and E is
# at least the error. Unless the parts cancel, E is also within three times the error.
index() {
    level "${@:4}" adapt.dual=enriched time.adaptive=no 2>/dev/null
    read -r goal eta E h k c d < <(ns-info estimate.h5 goal eta E eta_h eta_k eta_c eta_d)
    echo "${*:4}"
    holds 'eta / (exact - goal) >= low && eta / (exact - goal) <= high && E >= abs(exact - goal)' \
        "eta=$eta" "exact=$3" "goal=$goal" "E=$E" "low=$1" "high=$2"
    holds 'E <= 3 * abs(exact - goal) || abs(h) + abs(k) + abs(c) + abs(d) > 1.3 * abs(eta)' \
        "eta=$eta" "exact=$3" "goal=$goal" "E=$E" "h=$h" "k=$k" "c=$c" "d=$d"
}

# Under both schemes, on a coarse mesh with short steps and on a fine one with long steps. The extrapolated dual's E must
# hold too.
smooth_flow() {
    for scheme in ipcs rotational; do
        for sizes in "$2 time.step=0.004" "$3 time.step=0.025"; do
            # shellcheck disable=SC2086
            index 0.8 1.25 "$(reference "$1")" "$1" "time.scheme=$scheme" $sizes
            read -r goal E < <(ns-dual primal.h5 --set adapt.dual=extrapolated | ns-estimate | ns-info - goal E)
            holds 'E >= abs(exact - goal)' "exact=$(reference "$1")" "goal=$goal" "E=$E"
        done
    done
}

@test "the cavity's signed estimate is within 10%" {
    long
    for run in 4,0.01 8,0.01 16,0.01 4,0.001 8,0.001 16,0.0025; do
        index 0.9 1.1 -0.0393904 "$CAVITY" "parameters.n=${run%,*}" "time.step=${run#*,}"
    done
}

@test "a volume goal, with a body force and moving walls" {
    smooth_flow "$CASES/manufactured.ini" parameters.n=4 parameters.n=12
}

@test "a surface force, with an open end" {
    slow
    long
    smooth_flow "$CASES/outflow.ini" parameters.n=6 parameters.n=16
}

@test "a flux in a window, under an oscillating pressure" {
    smooth_flow "$CASES/womersley.ini" parameters.n=4 parameters.n=16
}

@test "a pressure at a point of a closed domain" {
    smooth_flow "$CASES/kovasznay.ini" parameters.n=4 parameters.n=16
}

@test "a velocity at a point above an oscillating wall" {
    smooth_flow "$CASES/stokes-layer.ini" parameters.n=4 parameters.n=16
}

@test "a torque by residual on a curved wall" {
    long
    smooth_flow "$CASES/spin-down.ini" parameters.n=3 parameters.n=12
}

@test "a torque on a curved wall that moves" {
    smooth_flow "$CASES/couette.ini" parameters.n=4 parameters.n=8
}

@test "a goal at the end time" {
    smooth_flow "$ROOT/examples/taylor-green/case.ini" parameters.h=0.2 parameters.h=0.1
}

@test "Ethier and Steinman's flow in three dimensions" {
    long
    local case=$ROOT/examples/ethier-steinman/case.ini
    index 0.8 1.25 "$(reference "$case")" "$case" parameters.n=3 time.scheme=ipcs
    index 0.8 1.25 "$(reference "$case")" "$case" parameters.n=4
}

@test "a force by residual on a curved wall converges with order 3.5 or better" {
    level "$CASES/couette.ini" parameters.n=4 time.scheme=rotational time.adaptive=no
    cp estimate.h5 0.h5
    for i in 1 2; do
        ns-mark $((i - 1)).h5 | ns-refine --always --set adapt.refinement=uniform | ns-primal | ns-dual | ns-estimate -o $i.h5
    done
    holds 'abs((a - exact) / (b - exact)) > 2^3.5' "a=$(ns-info 1.h5 goal)" "b=$(ns-info 2.h5 goal)" "exact=$(reference "$CASES/couette.ini")"
}

@test "E holds at singular corners, where eta alone does not" {
    long
    for evaluation in surface residual; do
        level "$FLAP" adapt.dual=enriched time.scheme=rotational time.step=0.02 parameters.h=0.1 "goal.evaluation=$evaluation"
        holds 'E >= abs(goal - 0.02004)' "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
    done
}

@test "the extrapolated E holds for a surface force under a thin boundary layer" {
    local start=("$ROOT/examples/dfg-2d-1/case.ini" flow.end_time=0.2 goal.from=0 time.step=0.01 time.adaptive=no)
    level "${start[@]}" mesh.size_factor=0.4
    exact=$(ns-info estimate.h5 corrected)
    level "${start[@]}" mesh.size_factor=0.7 goal.evaluation=surface adapt.dual=extrapolated
    holds 'E >= abs(goal - exact) && wall > 0' "exact=$exact" "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)" \
        "wall=$(ns-info estimate.h5 E_wall)"
}

@test "boundary data that jump within a step are counted" {
    local jump=("$CAVITY" "boundary lid.velocity=x*(1 - x)*(t > 0.3333), 0" "boundary bottom.pressure=" parameters.n=8)
    level "${jump[@]}" time.step=0.0005 time.adaptive=no adapt.dual=enriched
    index 0.9 1.1 "$(ns-info estimate.h5 corrected)" "${jump[@]}" time.step=0.04
}

@test "the dual and the estimate know of slip and of stabilised backflow" {
    small_case
    local flow=(case.ini "boundary top.velocity=" "boundary top.slip=yes" "boundary right.backflow=yes" "boundary left.backflow=yes"
        "flow.force=30*cos(pi*y)*x, 0" flow.end_time=0.3 "goal.where=y < 0.5" time.scheme=rotational)
    with ns-mesh "${flow[@]}" parameters.n=16 time.step=0.0025 adapt.dual=enriched | ns-primal | ns-dual | ns-estimate -o fine.h5
    index 0.9 1.1 "$(ns-info fine.h5 corrected)" "${flow[@]}" parameters.n=8 time.step=0.02
    holds 'abs(plain / stabilised - 1) > 0.02' "stabilised=$(ns-info estimate.h5 goal)" \
        "plain=$(ns-primal mesh.h5 --set 'boundary right.backflow=no' --set 'boundary left.backflow=no' 2>warnings | ns-info - goal)"
    grep -q 'warning: case.ini:.*backflow' warnings
}

@test "the extrapolated dual offers no signed estimate" {
    small_case
    level case.ini
    refuses 'adapt.dual = enriched' ns-info estimate.h5 corrected
    run ! grep -E '"(eta|corrected)"' <(ns-info estimate.h5 --json)
}

@test "a pulse within a step is seen, in a pressure, a force, an inflow and a goal's weight" {
    small_case
    local pulse='(t > 0.052)*(t < 0.058)'
    for where in "boundary left.pressure=$pulse" "flow.force=$pulse, 0" "boundary left.velocity=y*(1 - y)*$pulse, 0"; do
        level case.ini "boundary left.pressure=0" "$where" adapt.dual=enriched
        holds 'goal == 0 && E > 5e-4' "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
    done
    local steady=("flow.initial_velocity=5*y*(1 - y), 0" goal.type=volume goal.boundary=)
    index 0.9 1.1 0.005 case.ini "${steady[@]}" "goal.velocity=$pulse, 0"
    index 0.99 1.01 0.0833333333333 case.ini "${steady[@]}" "goal.velocity=t > 0.1, 0"
}

@test "the level that a pinned wall gives the pressure is counted" {
    index 0.98 1.02 "$(awk 'BEGIN { printf "%.15g", (1 - cos(10))/10 }')" "$CAVITY" "boundary lid.velocity=0, 0" \
        "boundary bottom.pressure=sin(10*t)" goal.velocity= goal.pressure=1 time.step=0.04
}

@test "a force by residual that ends at slip lines does not depend on the pressure's level" {
    for p in 0 100; do
        level "$CAVITY" "boundary sides.velocity=" "boundary sides.slip=yes" "boundary bottom.pressure=" "boundary lid.velocity=" \
            "boundary lid.pressure=$p" flow.initial_pressure= "flow.force=sin(pi*x)*y, 0" goal.type=force goal.velocity= \
            goal.boundary=bottom "goal.direction=1, 0" goal.evaluation=residual adapt.dual=enriched time.adaptive=no
        ns-info estimate.h5 corrected >"corrected-$p"
    done
    holds 'abs(a - b) < 1e-6 && abs(a) > 0.01' "a=$(cat corrected-0)" "b=$(cat corrected-100)"
}

@test "a lid that runs into slip walls has an honest error bar" {
    local lid=("$CAVITY" "boundary sides.velocity=" "boundary sides.slip=yes" "boundary bottom.pressure=" "boundary lid.velocity=min(10*t, 1), 0"
        time.scheme=rotational flow.end_time=0.3 adapt.dual=enriched)
    level "${lid[@]}" parameters.n=32
    exact=$(ns-info estimate.h5 corrected)
    level "${lid[@]}" parameters.n=6
    holds 'E >= abs(goal - exact)' "exact=$exact" "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
}
