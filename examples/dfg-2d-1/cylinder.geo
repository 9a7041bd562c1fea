// The channel of the Schaefer-Turek (DFG) benchmarks, with a cylinder of diameter 0.1 at (0.2, 0.2).
DefineConstant[ h = 0.12, near = 0.04 ];

Point(1) = {0, 0, 0, 0.7*h};
Point(2) = {2.2, 0, 0, h};
Point(3) = {2.2, 0.41, 0, h};
Point(4) = {0, 0.41, 0, 0.7*h};
Point(5) = {0.2, 0.2, 0};
For i In {1:4}
  Point(5 + i) = {0.2 + 0.05*Cos(Pi*i/2), 0.2 + 0.05*Sin(Pi*i/2), 0, near};
EndFor
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Circle(4 + i) = {5 + i, 5, 6 + i % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5:8};
Physical Surface("fluid") = {1};
