# adapt.mk and ns-adapt.
load common

make_run() {
    make -s -f "$ROOT/pipelines/adapt.mk" BIN="$BUILD/bin" REPORT=no "$@"
}

stamps() {
    find run -type f ! -name .lock -printf '%p %T@\n' | sort
}

@test "make leaves the levels, a summary and a last line; a second call does nothing" {
    run -0 make_run CASE="$CAVITY" OUT=run SET='adapt.tolerance=1.2e-3 time.step=0.02'
    [[ ${lines[0]} == "level  0 "* && ${lines[-1]} == "goal = -0.039"*" +/- "*"within the tolerance 0.0012" ]]
    [ "$(head -n 1 run/summary.tsv | xargs)" = 'level cells vertices dofs steps goal E E_h E_k E_c E_c_mom E_c_con E_d' ]
    [ "$(wc -l <run/summary.tsv)" -eq "${#lines[@]}" ]
    ls run/level-0{0,1}/{mesh,primal,dual,estimate,marks}.h5
    before=$(stamps)
    adapt "$CAVITY" adapt.tolerance=1.2e-3 time.step=0.02
    [ "$before" = "$(stamps)" ]
}

@test "a run above its tolerance says so, and a higher limit goes on from there" {
    run -1 adapt "$CAVITY" adapt.max_levels=2 adapt.dual=enriched
    [[ ${lines[-1]} == *corrected*"above the tolerance"*max_levels* ]]
    [ "$(last corrected)" != none ]
    before=$(stamps | grep level-01)
    run -1 adapt "$CAVITY" adapt.max_dofs=400 adapt.dual=enriched
    [[ ${lines[-1]} == *max_dofs* ]]
    holds 'level > 1 && dofs <= 400' "level=$(last level)" "dofs=$(last dofs)"
    [ "$before" = "$(stamps | grep level-01)" ]
    rm -r run
    run -1 adapt "$CAVITY" adapt.max_dofs=200 adapt.tolerance=1e-3
    adapt "$CAVITY" adapt.tolerance=1e-3
}

@test "a changed case, geometry, included file or SET starts afresh; a comment or a mistake does not" {
    small_case
    mv square.geo shape.geo
    echo 'Include "shape.geo";' >square.geo
    echo 'Mesh.MeshSizeFactor = 0.7;' >options
    adapt case.ini adapt.tolerance=1
    for change in 'sed -i s/0.1/0.2/ case.ini' 'sed -i s/8/5/ shape.geo' 'cp options square.geo.opt'; do
        goal=$(last goal)
        $change
        adapt case.ini adapt.tolerance=1
        [ "$goal" != "$(last goal)" ]
    done
    before=$(stamps)
    echo '; a comment' >>case.ini
    run -1 adapt case.ini "boundary nowhere.pressure=1"
    [ "${#lines[@]}" -eq 1 ]
    adapt case.ini adapt.tolerance=1
    [ "$before" = "$(stamps)" ]
    adapt case.ini adapt.tolerance=1 flow.end_time=0.1
    [ "$(last steps)" -eq 5 ]
}

@test "each file is a make target" {
    make_run CASE="$CAVITY" OUT=run run/level-01/primal.h5
    [ -f run/level-01/primal.h5 ] && [ ! -e run/level-01/dual.h5 ]
    rm run/level-00/dual.h5
    make_run CASE="$CAVITY" OUT=run run/level-00/dual.h5
    [ -f run/level-00/dual.h5 ]
}

@test "dropped histories are not made again" {
    run -1 ns-adapt "$CAVITY" -o run --no-report --drop-histories --set adapt.max_levels=2
    [ ! -e run/level-00/primal.h5 ] && [ -e run/level-01/dual.h5 ]
    before=$(stamps | grep level-00)
    run -1 adapt "$CAVITY" adapt.max_levels=3
    [ "$(last level)" -eq 2 ]
    [ "$before" = "$(stamps | grep level-00)" ]
}

@test "names and values stay text" {
    # shellcheck disable=SC2016
    name='a b'\''c $(touch made) `touch made` $(shell touch made);#%'
    mkdir "$name"
    (cd "$name" && small_case)
    make_run CASE="$name/case.ini" OUT="$name/out put" SET='adapt.tolerance=1 flow.force=max(0, 1), 0 "boundary left.pressure=2 * 1"'
    [ -f "$name/out put/summary.tsv" ]
    # shellcheck disable=SC2016
    run -2 make_run CASE="$name/case.ini" OUT=run SET='flow.viscosity=$(shell touch made)'
    [ -z "$(find . -name made)" ]
}

@test "LAUNCH runs the heavy stages through a prefix, and make -j runs cases side by side" {
    small_case
    # shellcheck disable=SC2016
    printf '#!/bin/sh\nbasename "$2" >>"$1" && shift && exec "$@"\n' >launcher
    chmod +x launcher
    # shellcheck disable=SC2016
    printf 'all: 0.1 0.2\n0.%%:\n\t$(MAKE) -f %s CASE=case.ini OUT=$@ SET="adapt.tolerance=1 flow.viscosity=$@" REPORT=no LAUNCH="%s"\n' \
        "$ROOT/pipelines/adapt.mk" "$PWD/launcher $PWD/log" >Makefile
    BIN=$BUILD/bin make -s -j2
    levels=$(find 0.1 0.2 -name 'level-*' | wc -l)
    [ "$(sort log | uniq -c | xargs)" = "$levels ns-dual $levels ns-estimate $levels ns-primal" ]
    run -1 cmp -s 0.1/summary.tsv 0.2/summary.tsv
}
