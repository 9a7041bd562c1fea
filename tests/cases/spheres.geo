// The unit cell of a cubic array of spheres, which take up the given fraction of it.
SetFactory("OpenCASCADE");
DefineConstant[fraction = 0.125, h = 0.3];
r = (3*fraction/(4*Pi))^(1/3);
Box(1) = {0, 0, 0, 1, 1, 1};
Sphere(2) = {0.5, 0.5, 0.5, r};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Mesh.MeshSizeMax = h;
e = 1e-4;
x0() = Surface In BoundingBox{-e, -e, -e, e, 1 + e, 1 + e}; x1() = Surface In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, 1 + e};
y0() = Surface In BoundingBox{-e, -e, -e, 1 + e, e, 1 + e}; y1() = Surface In BoundingBox{-e, 1 - e, -e, 1 + e, 1 + e, 1 + e};
z0() = Surface In BoundingBox{-e, -e, -e, 1 + e, 1 + e, e}; z1() = Surface In BoundingBox{-e, -e, 1 - e, 1 + e, 1 + e, 1 + e};
Periodic Surface{x1()} = {x0()} Translate{1, 0, 0};
Periodic Surface{y1()} = {y0()} Translate{0, 1, 0};
Periodic Surface{z1()} = {z0()} Translate{0, 0, 1};
Physical Surface("left") = {x0()}; Physical Surface("right") = {x1()};
Physical Surface("bottom") = {y0()}; Physical Surface("top") = {y1()};
Physical Surface("back") = {z0()}; Physical Surface("front") = {z1()};
Physical Volume("fluid") = {3};
