// A round pipe of radius 1 along x. Its groups are named as those of box.geo, taken as half a section of it.
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.7, length = 1 ];
Cylinder(1) = {0, 0, 0, length, 0, 0, 1};
Mesh.MeshSizeMax = h;
Periodic Surface{2} = {3} Translate{length, 0, 0};
Physical Surface("top") = {1};
Physical Surface("right") = {2};
Physical Surface("left") = {3};
Physical Volume("fluid") = {1};
