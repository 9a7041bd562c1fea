// An ellipse with a tight nose, under a boundary layer whose cells are far thinner than the nose rises over them.
// With a depth, it is a wing between two flat walls.
SetFactory("OpenCASCADE");
DefineConstant[ depth = 0, along = 0.12, first = 4e-4 ];
Rectangle(1) = {-1.5, -1.5, 0, 4, 3};
Disk(2) = {0, 0, 0, 0.5, 0.09};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
foil() = Curve In BoundingBox{-1, -1, -1, 1, 1, 1};
MeshSize{Point{:}} = 1;
MeshSize{PointsOf{Curve{foil()};}} = along;
Field[1] = BoundaryLayer;
Field[1].CurvesList = {foil()};
Field[1].Size = first;
Field[1].Ratio = 2;
Field[1].Thickness = 0.03;
Field[1].Quads = 1;
BoundaryLayer Field = 1;
If (depth > 0)
  Extrude {0, 0, depth} { Surface{3}; Layers{1}; Recombine; }
EndIf
