# ns-export, ns-report and the installation.
load common

# exports DIM SIZE CASE key=value...
exports() {
    need_python 'vtk, meshio'
    level "${@:3}" flow.end_time=0.05 time.step=0.01 time.adaptive=no goal.from=0
    ns-mark estimate.h5 -o marks.h5
    mkdir first
    for format in pvd xdmf; do ns-export dual.h5 --every 2 -o "first/a & b.$format"; done
    for format in vtu xdmf msh; do ns-export marks.h5 -o "marks.$format"; done
    mv first moved
    /usr/bin/python3 "$BATS_TEST_DIRNAME/read_exports.py" 'moved/a & b' "$1" "$2" 0 0.02 0.04 0.05
    [ "$(with ns-mesh "${@:3}" "mesh.file=$PWD/marks.msh" | ns-info - dofs facets)" = "$(ns-info mesh.h5 dofs facets)" ]
}

@test "VTK and meshio read the exports in two dimensions" {
    exports 2 3.14159 "$CASES/spin-down.ini" "flow.initial_velocity=-y, x" "boundary.velocity=-y, x"
}

@test "VTK and meshio read the exports in three dimensions" {
    exports 3 0.785398 "$ROOT/examples/pipe/case.ini" "flow.initial_velocity=-y, x, 0" "boundary *.velocity=-y, x, 0" \
        "boundary wall.velocity=-y, x, 0" "boundary inlet.velocity=-y, x, 0" "boundary inlet.pressure=" \
        "boundary outlet.velocity=-y, x, 0" "boundary outlet.pressure="
}

@test "an export takes the time it is given, and refuses options that it cannot honour" {
    small_case
    level case.ini
    ns-export primal.h5 -o end.vtu
    ns-export primal.h5 --time 0.2 | cmp - end.vtu
    ns-export primal.h5 --time 0.1 -o middle.vtu
    run -1 cmp middle.vtu end.vtu
    while IFS='|' read -r words options; do
        read -ra options <<<"$options"
        run -2 ns-export "${options[@]}"
        [[ $output == *"$words"* ]]
        run -1 compgen -G 'out*'
    done <<'EOF'
outside the run|primal.h5 --time 0.3 -o out.vtu
outside the run|dual.h5 --time -1 -o out.vtu
one time of a .vtu|primal.h5 --time 0.1 -o out.pvd
no fields in time|estimate.h5 --time 0.1 -o out.vtu
thins a time series|primal.h5 --every 2 -o out.vtu
EOF
}

@test "the pipeline makes a self-contained report, in which names stay text" {
    small_case
    # shellcheck disable=SC2016
    printf '[monitor <script>alert(1)</script> `touch made`]\ntype = flux\nboundary = left\n' >>case.ini
    sed -i 's/"top"/"<script>top"/' square.geo
    sed -i 's/boundary top,/boundary <script>top,/' case.ini
    ns-adapt case.ini -o run --set adapt.tolerance=1 --set goal.from=0.1 >lines 2>warnings
    grep -qF 'The wall <i>&#60;script&#62;top</i> from (0, 1) to (1, 1)' run/report.html
    grep -qF 'The means are over the time from 0.1 to 0.2' run/report.html
    grep -qF 'with streamlines' run/report.html
    [ ! -s warnings ]
    grep -qF "$(tail -n 1 lines | cut -d : -f 1)" run/report.html
    [ "$(grep -o 'src="data:image/svg' run/report.html | wc -l)" -eq 7 ]
    [ "$(grep -o 'src="data:image/png;base64,iVBOR' run/report.html | wc -l)" -eq 6 ]
    run ! grep -E '<script|src="[^d]|href=' run/report.html
    [ ! -e made ] && [ ! -e run/made ]
}

@test "a report on a solid shows slices, and its walls from two sides" {
    ns-adapt "$ROOT/examples/pipe/case.ini" -o run --set adapt.tolerance=1
    grep -q 'in a slice' run/report.html
    grep -q 'streamlines of the velocity within the slice' run/report.html
    grep -q 'wall shear stress, from the opposite side' run/report.html
}

@test "installed from the tarball, an example runs anywhere, and uninstall leaves nothing" {
    make -s -C "$ROOT" dist BUILD="$PWD/dist" >/dev/null
    tar -xzf dist/*.tar.gz
    cp -a "$BUILD" built
    touch built/libraries-found && find built -name '*.o' -exec touch {} + && touch built/libns.a built/bin/*
    make -s -C ns-adapt-* install BUILD="$PWD/built" DESTDIR="$PWD/stage area" PREFIX=/opt/ns >/dev/null
    rm -r built ns-adapt-*/
    prefix="$PWD/stage area/opt/ns"
    [ -s "$prefix/share/man/man1/ns-primal.1" ]
    PATH=/usr/bin:/bin "$prefix/bin/ns-adapt" "$prefix/share/ns-adapt/examples/cavity/case.ini" --set adapt.tolerance=1 --no-report
    PATH=/usr/bin:/bin make -s -f "$prefix/share/ns-adapt/adapt.mk" CASE="$CAVITY" OUT=run SET=adapt.tolerance=1 REPORT=no
    cmp runs/cavity/summary.tsv run/summary.tsv
    make -s -C "$ROOT" uninstall DESTDIR="$PWD/stage area" PREFIX=/opt/ns
    [ -z "$(find 'stage area' -type f)" ]
}

@test "a missing library is named" {
    run -2 make -s -C "$ROOT" BUILD="$PWD/built" SUITESPARSE_CFLAGS=-nostdinc
    [[ $output == *"missing:"*UMFPACK* ]]
}
