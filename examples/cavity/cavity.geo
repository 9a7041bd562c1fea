// The unit square, in n by n squares that are each cut from lower left to upper right.
DefineConstant[ n = 4 ];

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 1, 0};
Point(4) = {0, 1, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1:4} = n + 1;
Transfinite Surface{1} = {1, 2, 3, 4} Right;

Physical Curve("bottom") = {1};
Physical Curve("sides") = {2, 4};
Physical Curve("lid") = {3};
Physical Surface("fluid") = {1};
