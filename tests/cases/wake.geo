// A disc of diameter 1 in a strip, on a coarse mesh whose lower half mirrors the upper one.
Point(1) = {0, 0, 0};
x[] = {-4, -0.5, 0.5, 10};
size[] = {2, 0.3, 0.3, 1};
For i In {0:3}
  Point(2 + i) = {x[i], 0, 0, size[i]};
EndFor
Line(1) = {2, 3};
Line(2) = {4, 5};
For half In {1:2}
  side = 3 - 2*half;
  n = 10*half;
  Point(n) = {0, 0.5*side, 0, 0.3};
  Point(n + 1) = {10, 4*side, 0, 2};
  Point(n + 2) = {-4, 4*side, 0, 2};
  Circle(n) = {3, 1, n};
  Circle(n + 1) = {n, 1, 4};
  Line(n + 2) = {5, n + 1};
  Line(n + 3) = {n + 1, n + 2};
  Line(n + 4) = {n + 2, 2};
  Curve Loop(half) = {1, n, n + 1, 2, n + 2:n + 4};
  Plane Surface(half) = {half};
EndFor
Periodic Surface{2} = {1} Affine{1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
Physical Curve("body") = {10, 11, 20, 21};
Physical Curve("outlet") = {12, 22};
Physical Curve("sides") = {13, 23};
Physical Curve("inlet") = {14, 24};
