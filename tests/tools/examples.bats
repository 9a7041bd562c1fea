# Coarse versions of the examples, with either dual. `make validate` runs them in full.
load common

coarse() {
    local case=$ROOT/examples/$1/case.ini
    for dual in enriched extrapolated; do
        adapt "$case" "adapt.tolerance=$2" "adapt.dual=$dual" "${@:3}"
        bar_holds "$(reference "$case")" "$2"
    done
}

@test "Taylor-Green" {
    coarse taylor-green 2e-4
}

@test "DFG 2D-1" {
    long
    coarse dfg-2d-1 0.05
}

@test "the backward-facing step" {
    long
    coarse step 4e-3
}

@test "the pipe" {
    long
    coarse pipe 1e-3
}

@test "Ethier-Steinman" {
    long
    coarse ethier-steinman 2e-2
}

@test "DFG 2D-3 has its peak drag on a coarse mesh" {
    long
    with ns-mesh "$ROOT/examples/dfg-2d-3/case.ini" mesh.size_factor=0.4 flow.end_time=4.5 | ns-primal -o primal.h5
    holds 'abs(peak / 2.950921575 - 1) < 0.02' "peak=$(ns-info primal.h5 --series | cut -f 4 | sort -g | tail -n 1)"
}

@test "DFG 2D-2 sheds vortices, and steps that are far too long are cut" {
    long
    with ns-mesh "$ROOT/examples/dfg-2d-2/case.ini" mesh.size_factor=0.6 time.step=0.2 | ns-primal -o primal.h5 2>/dev/null
    holds 'lift > 0.3 && lift < 1.5' "lift=$(ns-info primal.h5 --series | cut -f 5 | sort -g | tail -n 1)"
}

@test "DFG 3D-1Z is within its error bar on the first mesh" {
    level "$ROOT/examples/dfg-3d-1z/case.ini" mesh.size_factor=1.4 adapt.dual=extrapolated time.step=0.4
    holds 'abs(goal - 6.185333) <= E && abs(goal - 6.185333) < 2' "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
}
