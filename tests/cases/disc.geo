// The unit disc, from the built-in kernel.
DefineConstant[ n = 4 ];
Point(1) = {0, 0, 0};
For i In {1:3}
  Point(1 + i) = {Cos(2*Pi*i/3), Sin(2*Pi*i/3), 0, 1/n};
EndFor
For i In {1:3}
  Circle(i) = {1 + i, 1, 2 + i % 3};
EndFor
Curve Loop(1) = {1:3};
Plane Surface(1) = {1};
Physical Curve("wall") = {1:3};
Physical Surface("fluid") = {1};
