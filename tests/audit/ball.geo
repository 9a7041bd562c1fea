// The quarter with y, z > 0 of the space between two spheres around the origin, of radii 1/2 and R.
SetFactory("OpenCASCADE");
DefineConstant[ R = 1.5, h = 0.6 ];
Sphere(1) = {0, 0, 0, R};
Sphere(2) = {0, 0, 0, 0.5};
Box(3) = {-2*R, 0, 0, 4*R, 2*R, 2*R};
BooleanIntersection(4) = {Volume{1}; Delete;}{Volume{3}; Delete;};
BooleanDifference(5) = {Volume{4}; Delete;}{Volume{2}; Delete;};
e = 1e-3;
Physical Surface("sphere") = Surface In BoundingBox{-0.6, -0.6, -0.6, 0.6, 0.6, 0.6};
Physical Surface("sides") = {Surface In BoundingBox{-2*R, -e, -e, 2*R, e, 2*R}, Surface In BoundingBox{-2*R, -e, -e, 2*R, 2*R, e}};
Physical Volume("fluid") = {5};
Mesh.MeshSizeMax = h;
Mesh.MeshSizeFromCurvature = 6;
