// A round pipe of radius 1/2 and length 1, along x.
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.35 ];
Cylinder(1) = {0, 0, 0, 1, 0, 0, 0.5};
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
Physical Surface("wall") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("fluid") = {1};
