# Against an independent implementation in FEniCS, on the same meshes and steps.
load common

# matches GOAL TOLERANCE MOMENTUM CONTINUITY DATA E_H DOFS
matches() {
    read -r dofs goal momentum continuity data E_h < <(ns-info estimate.h5 dofs goal eta_c_mom eta_c_con eta_d E_h)
    [ "$dofs" -eq "$7" ]
    holds 'abs(goal / wanted - 1) <= tolerance' "goal=$goal" "wanted=$1" "tolerance=$2"
    largest=$(printf '%s\n' "$3" "$4" "$5" | tr -d - | sed 's/e/e-/' | sort -g | tail -n 1)
    holds 'abs(m - M) <= 0.02 * L && abs(c - C) <= 0.02 * L && abs(d - D) <= 0.02 * L' \
        "m=$momentum" "M=$3" "c=$continuity" "C=$4" "d=$data" "D=$5" "L=$largest"
    holds 'ours > theirs / 2 && ours < 2 * theirs' "ours=$E_h" "theirs=$6"
}

flap() {
    level "$FLAP" "mesh.file=grid.geo" "parameters.n=$1" time.adaptive=no
}

@test "flap, n = 5" {
    flap 5
    matches 0.0210450243963 1e-8 2.47e-6 -2.63e-5 0 1.36e-2 989
}

@test "flap, n = 10" {
    flap 10
    matches 0.0236240888323 1e-8 -9.15e-6 -5.05e-6 0 1.41e-2 3667
}

@test "flap, n = 20" {
    long
    flap 20
    matches 0.0221898639756 1e-8 -2.86e-5 -4.9e-7 0 9.29e-3 14099
}

@test "cavity, n = 8" {
    level "$CAVITY" parameters.n=8 time.adaptive=no
    matches -0.0392536037646 1e-6 -3.22e-5 1.021e-4 -1.990e-4 5.9e-4 659
}

@test "cavity, n = 16" {
    level "$CAVITY" parameters.n=16 time.adaptive=no
    matches -0.0392122302405 1e-6 -4.14e-5 6.28e-5 -1.991e-4 4.6e-5 2467
}

@test "one thread and two give the same numbers and the same marks" {
    for threads in 1 2; do
        OMP_NUM_THREADS=$threads level "$FLAP" parameters.h=0.035 flow.end_time=0.05 time.scheme=rotational
        ns-mark estimate.h5 -o "marks-$threads.h5"
    done
    holds 'dofs > 25000' "dofs=$(ns-info mesh.h5 dofs)"
    h5diff marks-1.h5 marks-2.h5 /estimate
    h5diff marks-1.h5 marks-2.h5 /marks
}
