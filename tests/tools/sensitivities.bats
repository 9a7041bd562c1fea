# Derivatives by constants and by the position of the walls, against finite differences and exact values.
load common

# agree 'CONSTANT...' CASE key=value...: each sensitivity in dual.h5 is within 1% of the central difference.
agree() {
    local name value
    for name in $1; do
        value=$(sed -n "s/^$name = //p" "$2")
        local sides=()
        for factor in 0.99 1.01; do
            sides+=("$(with ns-mesh "${@:2}" "constants.$name=$value*$factor" | ns-primal | ns-info - goal)")
        done
        echo "by $name"
        holds 'abs(derivative * 0.02 * value / (high - low) - 1) < 0.01' "derivative=$(ns-info dual.h5 "sensitivity.$name")" \
            "value=$value" "low=${sides[0]}" "high=${sides[1]}"
    done
}

@test "a steady goal's sensitivities to each kind of datum" {
    local keys=("$CASES/every-datum.ini" flow.steady=yes parameters.n=12)
    level "${keys[@]}" adapt.dual=enriched
    agree 'nu rho push inflow lid back R slip tilt' "${keys[@]}"
}

@test "the same in time, with the initial velocity" {
    slow
    long
    local keys=("$CASES/every-datum.ini" parameters.n=10)
    level "${keys[@]}"
    agree 'nu rho push swirl inflow lid back R slip tilt' "${keys[@]}"
}

@test "the sensitivities of a force's peak, with the enriched dual" {
    long
    local keys=("$CASES/every-datum.ini" parameters.n=10 adapt.dual=enriched flow.end_time=0.8 goal.type=force goal.velocity= goal.pressure=
        goal.boundary=top 'goal.direction=sin(pi*x)^2, 0' goal.evaluation=residual goal.when=max goal.from=0.2 'sensitivity.to=nu, inflow, lid')
    level "${keys[@]}"
    agree 'nu inflow lid' "${keys[@]}"
}

@test "a pipe's flux by its viscosity and its radius, in three dimensions and around an axis" {
    # Hagen and Poiseuille: the flux goes as R^4 / nu.
    check() {
        local wall=$1 radius=$2
        level "${@:3}" flow.steady=yes constants.mu=0.1 flow.viscosity=mu sensitivity.to=mu
        holds 'abs(slope * 0.1 / goal + 1) < 0.01 && abs(wall * radius / goal + 4) < 0.08' "goal=$(ns-info dual.h5 goal)" "radius=$radius" \
            "slope=$(ns-info dual.h5 sensitivity.mu)" "wall=$(ns-info dual.h5 "wall_sensitivity.$wall")"
    }
    small_case
    check top 1 case.ini flow.axisymmetric=yes
    check wall 0.5 "$ROOT/examples/pipe/case.ini"
    ns-mark estimate.h5 | ns-export --boundary wall -o wall.vtu
    grep -aq 'Name="wall_sensitivity"' wall.vtu
}

@test "the wall's field gives the change of a torque with either radius" {
    # The torque is -4 pi nu a^2 b^2 / (b^2 - a^2), for a = 1/2 and b = 1. The outer wall moves inward.
    for dual in enriched extrapolated; do
        level "$CASES/couette.ini" flow.steady=yes "adapt.dual=$dual"
        holds 'abs(inner / -2.2340214 - 1) < 0.02 && abs(outer / -0.2792527 - 1) < 0.02' \
            "inner=$(ns-info dual.h5 wall_sensitivity.inner)" "outer=$(ns-info dual.h5 wall_sensitivity.outer)"
    done
    ns-export dual.h5 --boundary inner -o inner.tsv
    # shellcheck disable=SC2016
    mean=$(awk -F'\t' 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == "wall_sensitivity") c = i; next } { sum += $c } END { print sum / (NR - 1) }' inner.tsv)
    holds 'abs(mean * 3.14159265 / -2.2340214 - 1) < 0.03' "mean=$mean"
}

@test "the wall's field predicts the drag of a larger cylinder, and the report shows it" {
    slow
    long
    local case=$ROOT/examples/dfg-2d-1/steady.ini drag=()
    for radius in 0.049 0.051 0.05; do
        ns-adapt "$case" -o run --set adapt.tolerance=2e-4 --set "parameters.radius=$radius" --set sensitivity.to=U \
            --set "monitor p_front.at=0.2 - $radius, 0.2" --set "monitor p_back.at=0.2 + $radius, 0.2" >lines
        drag+=("$(last goal)")
    done
    holds 'abs(field * 0.002 / (large - small) - 1) < 0.02' "small=${drag[0]}" "large=${drag[1]}" \
        "field=$(ns-info "run/level-0$(last level)/marks.h5" wall_sensitivity.cylinder)"
    grep -q '^d goal / d U = .*no error bar; it changed by' lines
    grep -q '<h2>Wall sensitivity' run/report.html
}

@test "a name that is no constant, or one that moves the geometry, is refused" {
    small_case
    refuses 'nothing' ns-mesh case.ini --set sensitivity.to=nothing -o out.h5
    refuses 'moves the geometry' ns-mesh case.ini --set constants.L=2 --set mesh.scale=L --set sensitivity.to=L -o out.h5
}
