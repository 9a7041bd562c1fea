// A vessel of radius 2 mm with a side branch of radius 1.3 mm.
SetFactory("OpenCASCADE");
DefineConstant[h = 1.6];
Cylinder(1) = {0, 0, 0, 18, 0, 0, 2};
Cylinder(2) = {6, 0, 0, 7, 7, 0, 1.3};
// Gmsh meshes the junction better if no seam of a cylinder runs into it.
Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} { Volume{1}; }
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Mesh.MeshSizeMax = h;
Mesh.MeshSizeFromCurvature = 7;

e = 0.01;
Physical Surface("inlet") = Surface In BoundingBox{-e, -3, -3, e, 3, 3};
Physical Surface("main") = Surface In BoundingBox{18 - e, -3, -3, 18 + e, 3, 3};
Physical Surface("branch") = Surface In BoundingBox{11, 5, -2, 15, 9, 2};
Physical Volume("fluid") = {3};
