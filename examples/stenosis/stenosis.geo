// Half a section through an artery of radius R, in millimetres. A cosine-shaped stenosis narrows it to the radius `throat`.
DefineConstant[R = 2, throat = 1.2, h = 1];
half = 4;  // of the stenosis's length
n = 16;
Point(1) = {-10, 0, 0, h}; Point(2) = {30, 0, 0, h}; Point(3) = {30, R, 0, h}; Point(4) = {-10, R, 0, h};
For i In {0:n}
  Point(10 + i) = {half*(1 - 2*i/n), R - (R - throat)*(1 - Cos(2*Pi*i/n))/2, 0, h/2};
EndFor
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 10};
Spline(4) = {10:10 + n};
Line(5) = {10 + n, 4}; Line(6) = {4, 1};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};

// The axis needs no group.
Physical Curve("inlet") = {6}; Physical Curve("outlet") = {2};
Physical Curve("stenosis") = {4}; Physical Curve("wall") = {3, 5};
Physical Surface("fluid") = {1};
