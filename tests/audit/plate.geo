// The square from -1 to 1, or a box of that depth, with a plate from its left side to the origin.
SetFactory("OpenCASCADE");
DefineConstant[ h = 0.5, depth = 0 ];
e = 1e-4;
If (depth > 0)
  Box(1) = {-1, -1, 0, 2, 2, depth};
  Rectangle(20) = {-1, 0, 0, 1, depth};
  Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} { Surface{20}; }
  BooleanFragments{ Volume{1}; Delete; }{ Surface{20}; Delete; }
  Physical Surface("plate") = Surface In BoundingBox{-2, -e, -1, 2, e, 2};
  Physical Surface("sides") = {Surface In BoundingBox{-2, -2, -e, 2, 2, e}, Surface In BoundingBox{-2, -2, depth - e, 2, 2, 2}};
  Physical Volume("fluid") = Volume{:};
Else
  Rectangle(1) = {-1, -1, 0, 2, 2};
  Point(10) = {-1, 0, 0}; Point(11) = {0, 0, 0}; Line(10) = {10, 11};
  BooleanFragments{ Surface{1}; Delete; }{ Curve{10}; Delete; }
  Physical Curve("plate") = Curve In BoundingBox{-2, -e, -1, 2, e, 1};
  Physical Surface("fluid") = Surface{:};
EndIf
Mesh.MeshSizeMax = h;
