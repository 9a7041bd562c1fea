# Against an independent implementation in FEniCS, on the same meshes and steps. Each part of eta may miss by one unit
# of its reference's last digit.
load common

# agrees NAME REFERENCE TOLERANCE: that figure of the estimate is within the absolute tolerance of the reference.
agrees() {
    echo "$1"
    holds 'abs(ours - theirs) <= tolerance' "ours=$(ns-info estimate.h5 "$1")" "theirs=$2" "tolerance=$3"
}

# E_h depends on the patches of the extrapolation, and ours are the smaller.
has_E_h_near() {
    holds 'ours > theirs / 2 && ours < 1.1 * theirs' "ours=$(ns-info estimate.h5 E_h)" "theirs=$1"
}

flap() {
    level "$FLAP" "mesh.file=grid.geo" "parameters.n=$1" time.adaptive=no
}

@test "flap, n = 5" {
    flap 5
    agrees dofs 989 0
    agrees goal 0.0210450243963 1e-10
    agrees eta_c_mom 2.47e-6 1e-8
    agrees eta_c_con -2.63e-5 1e-7
    agrees eta_d 0 0
    has_E_h_near 1.36e-2
}

@test "flap, n = 10" {
    flap 10
    agrees dofs 3667 0
    agrees goal 0.0236240888323 1e-10
    agrees eta_c_mom -9.15e-6 1e-8
    agrees eta_c_con -5.05e-6 1e-8
    agrees eta_d 0 0
    has_E_h_near 1.41e-2
}

@test "flap, n = 20" {
    long
    flap 20
    agrees dofs 14099 0
    agrees goal 0.0221898639756 1e-10
    agrees eta_c_mom -2.86e-5 1e-7
    agrees eta_c_con -4.9e-7 1e-8
    agrees eta_d 0 0
    has_E_h_near 9.29e-3
}

@test "cavity, n = 8" {
    level "$CAVITY" parameters.n=8 time.adaptive=no
    agrees dofs 659 0
    agrees goal -0.0392536037646 1e-10
    agrees eta_c_mom -3.22e-5 1e-7
    agrees eta_c_con 1.021e-4 1e-7
    agrees eta_d -1.990e-4 1e-7
    has_E_h_near 5.9e-4
}

@test "cavity, n = 16" {
    level "$CAVITY" parameters.n=16 time.adaptive=no
    agrees dofs 2467 0
    agrees goal -0.0392122302405 1e-10
    agrees eta_c_mom -4.14e-5 1e-7
    agrees eta_c_con 6.28e-5 1e-7
    agrees eta_d -1.991e-4 1e-7
    has_E_h_near 4.6e-5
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
