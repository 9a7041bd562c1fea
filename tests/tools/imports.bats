# Whatever a geometry file holds is used, or else named. Poiseuille flow is exact on every mesh.
load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    poiseuille_case
}

flows() {
    holds 'abs(flux - 1/6) < 1e-8' "flux=$(with ns-mesh case.ini "$@" 2>warnings | ns-primal | ns-info - goal)"
}

variant() {
    { cat square.geo && printf '%s\n' "${@:2}"; } >"$1"
}

cells() {
    with ns-mesh "$@" | ns-info - cells
}

@test "periodic sides and a group inside the fluid get a warning if the case ignores them" {
    variant periodic.geo 'Periodic Curve{2} = {-4} Translate{1, 0, 0};'
    variant plate.geo 'Point(8) = {0.5, 0.3, 0}; Point(9) = {0.5, 0.7, 0}; Line(8) = {8, 9}; Curve{8} In Surface{1};' \
        'Physical Curve("plate") = {8};'
    sed -i '/Transfinite/d' plate.geo
    for name in periodic plate; do
        gmsh -2 -v 1 $name.geo -format msh22 -o $name-2.msh
        gmsh -2 -v 1 $name.geo -o $name-4.msh
        for file in $name.geo $name-2.msh $name-4.msh; do
            flows "mesh.file=$file"
            grep -E 'warning: .*(Periodic sides|"plate", lies inside the fluid)' warnings
            ns-mesh --init "$file" >first.ini
            if [ $name = plate ]; then grep -Fx '; [boundary plate]' first.ini; else grep -F '[boundary right, left]' first.ini; fi
            [ "$(grep -c '^periodic = yes' first.ini)" -le 1 ]
        done
    done
    variant turned.geo 'Periodic Curve{2} = {1} Rotate{{0, 0, 1}, {0.5, 0.5, 0}, Pi/2};'
    flows mesh.file=turned.geo
    [ ! -s warnings ]
}

@test "size_factor holds after Mesh 2, and says that it cannot apply to a merged mesh" {
    printf 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMax = 0.1;\n' >box.geo
    { cat box.geo && echo 'Mesh 2;'; } >early.geo
    printf '[mesh]\nfile = box.geo\n[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\nvelocity = 0, 0, 0\n' >box.ini
    [ "$(cells box.ini mesh.size_factor=4 mesh.file=early.geo)" -eq "$(cells box.ini mesh.size_factor=4)" ]
    gmsh -2 -v 1 square.geo -o square.msh
    echo 'Merge "square.msh";' >merged.geo
    flows mesh.file=merged.geo
    refuses 'merges a finished mesh' ns-mesh case.ini --set mesh.file=merged.geo --set mesh.size_factor=2 -o out.h5
    gmsh -2 -v 1 box.geo -clscale 3 -o box.stl
    printf 'Merge "box.stl"; Surface Loop(1) = {1}; Volume(1) = {1};\n' >skin.geo
    cells box.ini mesh.file=skin.geo mesh.size_factor=2 2>&1 | grep -q 'cannot apply to the boundary that it merges'
}

@test "STEP, BREP, IGES, STL and UNV are read, with a group for each face" {
    printf 'SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 3, 0, 0, 0.5}; Mesh.MeshSizeMax = 0.2;\n' >pipe.geo
    for format in step brep; do gmsh -0 -v 1 pipe.geo -o pipe.$format >/dev/null; done
    gmsh -2 -v 1 pipe.geo -o pipe.stl
    gmsh -3 -v 1 pipe.geo -clscale 2 -o pipe.unv
    cp "$CASES/pipe.iges" .
    for format in step brep iges stl unv; do
        ns-mesh --init pipe.$format -o $format.ini 2>faces
        cat faces
        inlet=$(sed -n 's/.* \(face[0-9]*\): .* from (-\?[0-9.]*\(e-[0-9]*\)\?, [^)]*) to (-\?\(0\|[0-9.]*e-[0-9]*\), .*area 0\.7.*/\1/p' faces)
        outlet=$(sed -n 's/.* \(face[0-9]*\): .* from (3, .*area 0\.7.*/\1/p' faces)
        printf '[mesh]\nfile = pipe.%s\ncurved = %s\n[flow]\nviscosity = 1\nend_time = 0.5\n[boundary *]\nvelocity = 0, 0, 0\n' \
            $format "$([ $format = unv ] && echo smooth || echo yes)" >pipe.ini
        printf '[boundary %s]\npressure = 1\n[boundary %s]\npressure = 0\n[goal]\ntype = flux\nboundary = %s\nwhen = final\n' \
            "$inlet" "$outlet" "$outlet" >>pipe.ini
        printf '[time]\nscheme = rotational\nstep = 0.025\n' >>pipe.ini
        # Hagen and Poiseuille. The STL is a polyhedron inside the pipe.
        holds 'abs(flux / (3.14159265 * 0.5^4 / 24) - 1) < within' "within=$([ $format = stl ] && echo 0.06 || echo 0.01)" \
            "flux=$(ns-mesh pipe.ini | ns-primal | ns-info - goal)"
    done
    touch pipe.su2
    refuses 'convert a mesh to .msh' ns-mesh --init pipe.su2
    refuses 'is a geometry' ns-mesh pipe.step -o out.h5
}

@test "hexahedra, prisms and pyramids become tetrahedra, in either order and format" {
    export ASAN_OPTIONS=alloc_dealloc_mismatch=0 # Gmsh 4.8 pairs new[] with delete in its basis of a curved prism
    local sides='Physical Surface("back") = {1, e[0]}; Physical Surface("bottom") = {e[2]}; Physical Surface("right") = {e[3]};'
    sides+=' Physical Surface("top") = {e[4]}; Physical Surface("left") = {e[5]}; Physical Volume("fluid") = {e[1]};'
    sed -i '/Physical/d' square.geo
    sed -i 's/^velocity = 0, 0/&, 0\n[boundary back]\nslip = yes/; s/^initial_velocity.*/&, 0/; s/^file.*/&\n[parameters]\nn = 3/' case.ini
    variant prisms.geo 'e[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; };' "$sides"
    variant bricks.geo 'Recombine Surface{1};' 'e[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; };' "$sides"
    variant pyramids.geo 'e[] = Extrude {0, 0, 1} { Surface{1}; };' 'Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:};' "$sides"
    for name in prisms bricks pyramids; do flows mesh.file=$name.geo; done
    sed -i '/^.parameters/,+1d' case.ini
    for name in prisms bricks pyramids; do
        gmsh -3 -v 1 $name.geo -setnumber n 2 -order 2 -format msh22 -o $name.msh
        flows mesh.file=$name.msh
    done
}

@test "a partitioned mesh keeps its groups" {
    sed -i 's/top/the_top/' square.geo case.ini
    for format in msh22 msh41; do
        gmsh -2 -v 1 square.geo -part 3 -format $format -o parts.msh
        flows mesh.file=parts.msh
        [ ! -s warnings ]
    done
}

@test "SaveAll, a Save that fails and an empty volume each get their cause and a remedy" {
    gmsh -2 -v 1 square.geo -save_all -format msh22 -o all.msh
    refuses 'save it without that option, or as MSH 4.1' ns-mesh case.ini --set mesh.file=all.msh -o out.h5
    gmsh -2 -v 1 square.geo -save_all -format msh41 -o all.msh
    flows mesh.file=all.msh
    variant saves.geo 'Mesh 2; Save "no/such/folder.msh";'
    refuses 'its Save line, remove the line' ns-mesh case.ini --set mesh.file=saves.geo -o out.h5
    variant open.geo 'e[] = Extrude {0, 0, 1} { Surface{1}; }; Delete { Volume{e[1]}; }' \
        'Surface Loop(9) = {1, e[{2:5}]}; Volume(9) = {9};'
    refuses 'list every face in its Surface Loop' ns-mesh case.ini --set mesh.file=open.geo -o out.h5
    run -2 ns-mesh --init square.geo --set mesh.size_factor=2
    [[ $output == *'takes no --set'* ]]
}

@test "a mesh that is far too fine is refused before it is made, and a fine one is not" {
    refuses 'it is mesh.scale that converts units' timeout 60 ns-mesh case.ini --set mesh.size_factor=1e-4 -o out.h5
    printf 'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 100}; Mesh.MeshSizeMax = 0.01;\n' >millimetres.geo
    refuses 'in another unit than the shape' timeout 60 ns-mesh --init millimetres.geo
    sed -i '/Transfinite/d' square.geo
    holds 'cells > 1e5' "cells=$(cells case.ini parameters.n=260 adapt.max_dofs=8e5)"
}

@test "a monitor's name stays text in a spreadsheet" {
    printf '[monitor =1+1]\ntype = flux\nboundary = left\n[monitor a=b]\ntype = flux\nboundary = left\n' >>case.ini
    ns-mesh case.ini | ns-primal | ns-info - --series >series.tsv
    [ "$(head -1 series.tsv | cut -f5-)" = $'\'=1+1\ta=b' ]
}
