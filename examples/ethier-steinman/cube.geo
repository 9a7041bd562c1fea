// The cube from -1 to 1, in n^3 small cubes of six tetrahedra.
DefineConstant[ n = 3 ];
Point(1) = {-1, -1, -1};
edge[] = Extrude {2, 0, 0} { Point{1}; Layers{n}; };
face[] = Extrude {0, 2, 0} { Curve{edge[1]}; Layers{n}; };
cube[] = Extrude {0, 0, 2} { Surface{face[1]}; Layers{n}; };
Physical Surface("walls") = Surface{:};
Physical Volume("fluid") = {cube[1]};
