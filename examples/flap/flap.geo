// A channel of 4 by 1 with a flap of 0.4 by 0.6 on its floor.
DefineConstant[ h = 0.2 ];

Point(1) = {0, 0, 0, h};
Point(2) = {1.4, 0, 0, h};
Point(3) = {1.4, 0.6, 0, h};
Point(4) = {1.8, 0.6, 0, h};
Point(5) = {1.8, 0, 0, h};
Point(6) = {4, 0, 0, h};
Point(7) = {4, 1, 0, h};
Point(8) = {0, 1, 0, h};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};

Physical Curve("inlet") = {8};
Physical Curve("outlet") = {6};
Physical Curve("walls") = {1, 2, 4, 5, 7};
Physical Curve("flap_top") = {3};
Physical Surface("fluid") = {1};
