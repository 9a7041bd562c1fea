// A rectangle of this length and a height of 1, or a box of that depth; `grid` makes the cells regular.
DefineConstant[ h = 0.25, length = 1, depth = 0, grid = 0 ];
Point(1) = {0, 0, 0, h};
Point(2) = {length, 0, 0, h};
Point(3) = {length, 1, 0, h};
Point(4) = {0, 1, 0, h};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (grid)
  Transfinite Curve{1, 3} = Ceil(length/h) + 1;
  Transfinite Curve{2, 4} = Ceil(1/h) + 1;
  Transfinite Surface{1};
EndIf
If (depth > 0)
  made[] = Extrude {0, 0, depth} { Surface{1}; };
  Physical Surface("bottom") = {made[2]};
  Physical Surface("right") = {made[3]};
  Physical Surface("top") = {made[4]};
  Physical Surface("left") = {made[5]};
  Physical Surface("sides") = {1, made[0]};
  Physical Volume("fluid") = {made[1]};
Else
  Physical Curve("bottom") = {1};
  Physical Curve("right") = {2};
  Physical Curve("top") = {3};
  Physical Curve("left") = {4};
  Physical Surface("fluid") = {1};
EndIf
