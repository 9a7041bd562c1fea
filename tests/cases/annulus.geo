// The ring between the radii 1/2 and 1, from OpenCASCADE.
SetFactory("OpenCASCADE");
DefineConstant[ n = 6 ];
Circle(7) = {0, 0, 0, 1};
Circle(3) = {0, 0, 0, 0.5};
Curve Loop(1) = {7};
Curve Loop(2) = {3};
Plane Surface(1) = {1, 2};
Mesh.MeshSizeMin = 1/n;
Mesh.MeshSizeMax = 1/n;
Physical Curve("outer") = {7};
Physical Curve("inner") = {3};
Physical Surface("fluid") = {1};
