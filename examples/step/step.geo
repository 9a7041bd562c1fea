// A backward-facing step of height 1/2 in a channel of height 1.
DefineConstant[ h = 0.25 ];

Point(1) = {-1, 0.5, 0, h};
Point(2) = {0, 0.5, 0, h};
Point(3) = {0, 0, 0, h};
Point(4) = {8, 0, 0, 2*h};
Point(5) = {8, 1, 0, 2*h};
Point(6) = {-1, 1, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Curve("inlet") = {6};
Physical Curve("outlet") = {4};
Physical Curve("floor") = {3};
Physical Curve("walls") = {1, 2, 5};
Physical Surface("fluid") = {1};
