# Instabilities that long steps would hide.
load common

WAKE=$CASES/wake.ini

@test "long steps on an unstable wake are found out, and the next level resolves its period" {
    level "$WAKE"
    read -r rate frequency long caveats < <(ns-info estimate.h5 growth_rate frequency largest_step caveats)
    holds 'rate > 0.05 && rate < 0.25 && frequency > 0.7 && frequency < 1.1 && long > 2' "rate=$rate" \
        "frequency=$frequency" "long=$long"
    [ "$caveats" = 'unconfirmed unstable' ]
    holds 'step * frequency < 0.31' "frequency=$frequency" \
        "step=$(ns-mark estimate.h5 | ns-refine | ns-primal | ns-info - largest_step)"
}

@test "fixed steps that hide it end the run, with the step that would not" {
    run -1 adapt "$WAKE" "boundary inlet.velocity=tanh(t/20), 0" time.adaptive=no time.step=1 adapt.tolerance=10
    [[ ${lines[-1]} == *"caveat unstable"*"steps of at most 0."* ]]
}

@test "a stable wake keeps its long steps" {
    long
    adapt "$WAKE" flow.viscosity=0.04
    read -r rate long caveats < <(ns-info "run/level-$(printf %02d "$(last level)")/marks.h5" growth_rate largest_step caveats)
    holds 'rate == 0 && long > 1.5' "rate=$rate" "long=$long"
    [ -z "$caveats" ]
}

@test "an instability in the middle of a run is found too" {
    long
    level "$WAKE" "boundary inlet.velocity=sin(pi*t/400)^2, 0" flow.end_time=400
    holds 'rate > 0.05' "rate=$(ns-info estimate.h5 growth_rate)"
}

@test "an undisturbed wake says so, under either scheme and dual" {
    slow
    for settings in "time.scheme=rotational adapt.dual=enriched" "time.scheme=ipcs adapt.dual=extrapolated"; do
        run ns-adapt "$WAKE" -o run --no-report --set-all "$settings"
        [[ ${lines[-1]} == *"caveat unstable"*"disturb it"* ]]
    done
}

@test "once disturbed as advised, it sheds, and its drag is the higher one" {
    slow
    adapt "$WAKE" "flow.force=0, (t < 2)*exp(-(x - 1.5)^2 - (y - 0.3)^2)" >lines
    [[ $(tail -n 1 lines) == *"within the tolerance 0.1" ]]
    holds 'goal - E > 1.42' "goal=$(last goal)" "E=$(last E)"
}
