// The unit square, meshed without structure in cells of size 1/n.
DefineConstant[ n = 8 ];
Point(1) = {0, 0, 0, 1/n};
Point(2) = {1, 0, 0, 1/n};
Point(3) = {1, 1, 0, 1/n};
Point(4) = {0, 1, 0, 1/n};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Surface("fluid") = {1};
