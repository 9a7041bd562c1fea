// The flap's channel in squares of side 1/n, each cut from lower left to upper right. n is a multiple of 5.
DefineConstant[ n = 5 ];
x[] = {0, 1.4, 1.8, 4};
y[] = {0, 0.6, 1};
For i In {0:3}
  For j In {0:2}
    Point(1 + i + 4*j) = {x[i], y[j], 0};
  EndFor
EndFor
For i In {0:3}
  For j In {0:2}
    p = 1 + i + 4*j;
    If (i < 3 && p != 2)
      Line(p) = {p, p + 1};
      Transfinite Curve{p} = Round(n*(x[i + 1] - x[i])) + 1;
    EndIf
    If (j < 2)
      Line(20 + p) = {p, p + 4};
      Transfinite Curve{20 + p} = Round(n*(y[j + 1] - y[j])) + 1;
    EndIf
  EndFor
EndFor
blocks[] = {1, 3, 5, 6, 7};
For b In {0:4}
  p = blocks[b];
  Curve Loop(p) = {p, 21 + p, -(p + 4), -(20 + p)};
  Plane Surface(p) = {p};
  Transfinite Surface{p} = {p, p + 1, p + 5, p + 4} Right;
EndFor

Physical Curve("inlet") = {21, 25};
Physical Curve("outlet") = {24, 28};
Physical Curve("walls") = {1, 3, 9, 10, 11, 22, 23};
Physical Curve("flap_top") = {6};
Physical Surface("fluid") = {blocks[]};
